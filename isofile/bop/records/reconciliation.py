"""Table R4: what became of every record, and each step from reported to adjusted losses."""

from math import fsum

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF, WORDING
from isofile.bop.records.losses import Losses
from isofile.bop.records.sorting import OUTCOMES, USED, Sorter
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout, numbered

COUNTS = Layout(
    "R4_record-counts",
    "Records used and left out",
    [("file", "Records"), ("outcome", "Outcome")],
    numbered(Column("records", "Number", WHOLE), Column("amount", "Exposure or loss", WHOLE)),
    ["A record is counted under the first reason that applies."],
)
RECONCILIATION = Layout(
    "R4_loss-reconciliation",
    "From reported to adjusted losses",
    [("step", "Step")],
    notes=[
        "Each step is the difference between two columns of Table R3. The last line is this state's losses in Table B1."
    ],
)
_STEPS = {
    "indemnity": ("property_expense", "Expense on property claims"),
    "limited": ("limits", "Liability limit, property floor"),
    "trended": ("severity_trend", "Severity trend and base deductible"),
    "normal": ("actual_excess", "Actual excess losses"),
    "smoothed": ("expected_excess", "Expected excess losses"),
    "projected": ("frequency_trend", "Frequency trend"),
    "developed": ("development", "Development to ultimate"),
    "adjusted": ("expense", "Loss adjustment expense"),
}


def record_counts(run: Run[BopConfig], sorters: dict[str, Sorter]) -> Exhibit:
    exhibit = run.open(COUNTS)
    exhibit.wording = {key: key.replace("_", " ").capitalize() for key in (*sorters, USED, "total")} | OUTCOMES
    for key, sorter in sorters.items():
        exhibit.notes.append(f"{exhibit.wording[key]} in use are dated from {min(sorter.days)} to {max(sorter.days)}.")
        if sorter.other_states:
            exhibit.notes[-1] += f" The other states are {listing(sorted(sorter.other_states), 60)}."
        rows = [
            exhibit.row(key, outcome).put_all(
                {
                    "records": sorter.result(sorter.counts[outcome], "records, counted"),
                    "amount": sorter.result(sorter.amounts[outcome], "records, added up"),
                }
            )
            for outcome in sorter.counts
        ]
        exhibit.row(key, "total", total=True).put_all(
            {name: total(row[name] for row in rows) for name in exhibit.columns}
        )
    return exhibit


def loss_reconciliation(run: Run[BopConfig], losses: Losses, counts: Exhibit) -> None:
    groups = run.config.record_groups
    exhibit = run.open(RECONCILIATION, [Column(name, WORDING[name], WHOLE) for name in (*groups, "total")])
    exhibit.row("in_file", label="In the file", total=True).put("total", counts.rows["losses", "total"]["amount"])
    for reason in (each for each in losses.state.sorter.counts if each != USED):
        exhibit.row(reason, label=OUTCOMES[reason]).put("total", 0 - counts.rows["losses", reason]["amount"])
    lines: dict[tuple[str, str], dict[str, Figure]] = {}
    for group in groups:
        rows = [row for key, row in losses.exhibit.rows.items() if GROUP_OF[key[0]] == group]
        amounts = [each for key, each in losses.state.summary.amounts.items() if GROUP_OF[key[0]] == group]
        sums = {name: total(row[name] for row in rows) for name in losses.exhibit.columns}
        sums["indemnity"] = losses.state.sorter.result(
            fsum(each.indemnity for each in amounts), "loss records, added up"
        )
        before = lines.setdefault(("reported", "Reported losses under review"), {})[group] = sums["reported"]
        for name, step in _STEPS.items():
            lines.setdefault(step, {})[group] = sums[name].named(f"{WORDING[group]} losses, {name}") - before
            before = sums[name]
        lines.setdefault(("adjusted", "Adjusted losses"), {})[group] = before
    for (key, label), figures in lines.items():
        row = exhibit.row(key, label=label, total=key in ("reported", "adjusted")).put_all(figures)
        row.put("total", total(row[group] for group in groups))
