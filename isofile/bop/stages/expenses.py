"""Table C11: loss adjustment expense ratios, beside the LAE factors that were selected."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import PROPERTY_TYPES
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import map_collecting_errors
from isofile.figures.figure import Figure
from isofile.figures.formats import PERCENT, WHOLE
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.tables.table import consecutive_years

_YEAR = ("year", "Year")
_LOSSES, _RATIO = Column("losses", "Losses", WHOLE), Column("lae_pct", "LAE ratio", PERCENT)
FIRE_AND_ALLIED = Layout(
    "C11-1_fire-allied-lae",
    "Fire and allied lines: loss adjustment expense",
    [("line", "Line"), _YEAR],
    numbered(
        Column("agency_losses", "Agency companies' losses", WHOLE),
        Column("direct_losses", "Direct writers' losses", WHOLE),
        Column("losses", "Total losses", WHOLE),
        Column("agency_lae", "Agency companies' LAE", WHOLE),
        Column("direct_lae", "Direct writers' LAE", WHOLE),
        Column("lae", "Total LAE", WHOLE),
        _RATIO,
    ),
    ["(7) = (6) / (3)."],
)
BURGLARY = Layout(
    "C11-2_burglary-lae",
    "Burglary: loss adjustment expense",
    [_YEAR],
    numbered(_LOSSES, Column("lae", "LAE", WHOLE), _RATIO),
    ["(3) = (2) / (1)."],
)
LIABILITY = Layout(
    "C11-3_liability-ulae",
    "Liability: unallocated loss adjustment expense",
    [_YEAR],
    numbered(
        _LOSSES,
        Column("alae", "Allocated LAE", WHOLE),
        Column("ulae", "Unallocated LAE", WHOLE),
        Column("ulae_pct", "Unallocated LAE ratio", PERCENT),
    ),
    ["(4) = (3) / ((1) + (2))."],
)
SELECTED = Layout(
    "C11_selected-factors",
    "Selected loss adjustment expense factors",
    [("loss_type", "Type of loss")],
    [Column("factor", "Factor")],
    ["The liability factor is for unallocated LAE only, since allocated LAE is in the losses."],
)


@stage("expenses", "Loss adjustment expense (C11)")
def expenses(run: Run[BopConfig]) -> dict[str, Figure]:
    """The selected LAE factor, by type of loss."""
    config, kinds, studies = run.config, [], []
    if config.groups != ["property"]:
        kinds.append("liability")
        studies.append(_liability)
    if "property" in config.groups:
        kinds += PROPERTY_TYPES
        studies += [_fire_and_allied, _burglary]
    map_collecting_errors(lambda study: study(run), studies)
    selected = {kind: config.expense_factors[kind] for kind in kinds if kind in config.expense_factors}
    if selected:
        exhibit = run.open(SELECTED)
        for kind, factor in selected.items():
            exhibit.row(kind).put("factor", factor)
    return selected


def _fire_and_allied(run: Run[BopConfig]) -> None:
    if table := run.optional_table("tables.fire_allied_expenses"):
        exhibit = run.open(FIRE_AND_ALLIED)
        for line in ("fire", "allied"):
            for record in consecutive_years(table.where("line", line)):
                row = exhibit.row(*record.key).put_all(record.figures)
                losses = row.put("losses", row["agency_losses"] + row["direct_losses"])
                expense = row.put("lae", row["agency_lae"] + row["direct_lae"])
                row.put("lae_pct", expense / losses)


def _burglary(run: Run[BopConfig]) -> None:
    if table := run.optional_table("tables.burglary_expenses"):
        exhibit = run.open(BURGLARY)
        for record in consecutive_years(table.records):
            exhibit.row(*record.key).put_all(record.figures).put("lae_pct", record["lae"] / record["losses"])


def _liability(run: Run[BopConfig]) -> None:
    if table := run.optional_table("tables.liability_expenses"):
        exhibit = run.open(LIABILITY)
        for record in consecutive_years(table.records):
            row = exhibit.row(*record.key)
            if list(record.figures) == ["ulae_pct"]:
                row.put_all(record.figures)
            else:
                row.put_all({name: record[name] for name in ("losses", "alae", "ulae")})
                row.put("ulae_pct", row["ulae"] / (row["losses"] + row["alae"]))
