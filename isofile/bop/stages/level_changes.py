"""Tables A1 and A2: the changes that the rounded loss costs actually make."""

from collections.abc import Sequence

from isofile.bop.config import BopConfig
from isofile.bop.coverages import BY_TERRITORY, WHOLE_STATE
from isofile.bop.experience_tables import latest_loss_costs
from isofile.bop.present_loss_costs import territories_with
from isofile.bop.stages.indications import indications
from isofile.bop.stages.loss_costs import loss_costs
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.formats import CHANGE, WHOLE
from isofile.figures.functions import average, r3, total, weighted_or_plain_average
from isofile.figures.layout import Column, Layout, numbered

_LOSS_COSTS = Column("loss_costs", "Aggregate loss costs at current level", WHOLE)
CHANGES = Layout(
    "{name}",
    "{title}: loss cost level changes",
    [("coverage", "Coverage"), ("territory", "Territory")],
    numbered(_LOSS_COSTS, Column("change_pct", "Change", CHANGE)),
    [
        "A change compares the rounded loss costs. Each total is the average of the rounded changes above it, "
        "weighted on (1)."
    ],
)
_EXHIBITS = {
    "property": ("A2-1_property-changes", "Property"),
    "lessors_occupants": ("A2-2_liability-changes", "Lessors and occupants"),
    "sales": ("A2-3_sales-payroll-changes", "Sales and payroll"),
    "payroll": ("A2-3_sales-payroll-changes", "Sales and payroll"),
}
_EQUALLY = "Where loss costs are known only statewide, the territories' changes count equally."
SUMMARY = Layout(
    "A1_summary",
    "Summary of loss cost level changes",
    [("coverage", "Coverage")],
    numbered(
        _LOSS_COSTS,
        Column("indicated_pct", "Indicated", CHANGE),
        Column("filed_pct", "Filed", CHANGE, what_if_heading="What-if"),
    ),
    ["Filed changes are measured from the rounded loss costs, and so can differ from the indicated changes."],
)


@stage("level-changes", "Loss cost level changes (A1, A2)")
def level_changes(run: Run[BopConfig]) -> None:
    run.result(loss_costs)
    totals = {}
    for group in run.config.groups:
        name, title = _EXHIBITS[group]
        exhibit = run.exhibits.get(name) or run.open(CHANGES, name=name, title=title)
        totals[group] = _group_changes(run, exhibit, group)
    _summary(run, totals)


def _subtotal(row: Row, parts: Sequence[Row], *changes: str) -> Row:
    """Puts the parts' total loss costs in the row, and their weighted average in each column of changes."""
    weights = [part["loss_costs"] for part in parts]
    row.put("loss_costs", total(weights))
    for column in changes:
        row.put(column, r3(weighted_or_plain_average((part[column] for part in parts), weights)))
    return row


def _group_changes(run: Run[BopConfig], exhibit: Exhibit, group: str) -> Row:
    """Table A2, down to the group's total."""
    coverages = run.config.covered(group)
    totals = [_coverage_changes(run, exhibit, coverage) for coverage in coverages]
    if group not in BY_TERRITORY:
        return totals[0]
    rows = []
    for territory in territories_with(run, *coverages):
        parts = [exhibit.row(coverage, territory) for coverage in coverages if (coverage, territory) in exhibit.rows]
        rows.append(_subtotal(exhibit.row(group, territory), parts, "change_pct"))
    return _subtotal(exhibit.row(group, "total", total=True), rows, "change_pct")


def _coverage_changes(run: Run[BopConfig], exhibit: Exhibit, coverage: str) -> Row:
    weights, by_cell = latest_loss_costs(run, coverage), run.result(loss_costs)
    costs = {name: by_cell[coverage, name] for name in territories_with(run, coverage)}
    changes = {name: cost.revised / cost.present - 1 for name, cost in costs.items()}
    if WHOLE_STATE in weights:
        if _EQUALLY not in exhibit.notes:
            exhibit.notes.append(_EQUALLY)
        statewide = {"loss_costs": weights[WHOLE_STATE], "change_pct": r3(average(changes.values()))}
        return exhibit.row(coverage, "total").put_all(statewide)
    rows = [
        exhibit.row(coverage, name).put_all({"loss_costs": weights[name], "change_pct": r3(change)})
        for name, change in changes.items()
    ]
    return _subtotal(exhibit.row(coverage, "total", total=True), rows, "change_pct")


def _summary(run: Run[BopConfig], totals: dict[str, Row]) -> None:
    """Table A1."""
    exhibit = run.open(SUMMARY)
    subtotals, liability = [], []
    for group, group_total in totals.items():
        row = exhibit.row(group, total=group == "property")
        row.put("loss_costs", group_total["loss_costs"])
        row.put("indicated_pct", run.result(indications)[group].factor - 1)
        row.put("filed_pct", group_total["change_pct"])
        if group == "property":
            subtotals.append(row)
        else:
            liability.append(row)
    if liability:
        subtotals.append(_subtotal(exhibit.row("liability", total=True), liability, "indicated_pct", "filed_pct"))
    _subtotal(exhibit.row("total", label="All coverages", total=True), subtotals, "indicated_pct", "filed_pct")
