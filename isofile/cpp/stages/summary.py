"""Table 1: the capped PMFs, and the changes that they make."""

from isofile.cpp.config import SIDES, TOP, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, CURRENT, LOSS_COSTS, of_side, pmfs
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, TWO_PLACES
from isofile.figures.functions import weighted_average
from isofile.figures.layout import Column, Layout, numbered

_SUMMARY = Layout(
    "01_summary",
    "Summary of package modification factors",
    [(TOP, "Type of policy")],
    notes=[
        "Total changes are averages weighted on loss costs. The statewide line compares the unrounded capped PMFs "
        "with the statewide current PMF. The line below it averages the changes that the two-place factors make."
    ],
)


def _columns(sides: list[str]) -> list[Column]:
    columns = []
    for side in sides:
        columns += [
            Column(f"{side}_current", f"{side.capitalize()} current", TWO_PLACES),
            Column(f"{side}_capped", f"{side.capitalize()} capped", TWO_PLACES),
            Column(f"{side}_change_pct", f"{side.capitalize()} change", CHANGE),
        ]
    return numbered(*columns, Column("total_change_pct", "Total change", CHANGE))


@stage("summary", "Summary (1)")
def summary(run: Run[CppConfig]) -> None:
    table_2, packages = run.result(pmfs).exhibit, run.result(pmfs).packages
    sides = [side for side in SIDES if of_side(packages, side)]
    exhibit = run.open(_SUMMARY, _columns(sides))
    for top in run.config.types_of_policy:
        row = exhibit.row(top)
        totals = {side: packages[top, side].total for side in sides if (top, side) in packages}
        for side, source in totals.items():
            row.put_all({f"{side}_current": source[CURRENT], f"{side}_capped": source[CAPPED]})
        _put_changes(row, _capped_changes(totals), totals)
    totals = {side: table_2.rows["statewide", side, "total"] for side in sides}
    _put_changes(exhibit.row("statewide", total=True), _capped_changes(totals), totals)
    changes = {}
    for side in sides:
        sources = [rows.total for rows in of_side(packages, side)]
        filed = [exhibit.row(source.key[0])[f"{side}_change_pct"] for source in sources]
        changes[side] = weighted_average(filed, [source[LOSS_COSTS] for source in sources])
    _put_changes(exhibit.row("statewide_as_filed", label="Using rounded factors"), changes, totals)


def _capped_changes(totals: dict[str, Row]) -> dict[str, Figure]:
    return {side: row[CAPPED] / row[CURRENT] - 1 for side, row in totals.items()}


def _put_changes(row: Row, changes: dict[str, Figure], sources: dict[str, Row]) -> None:
    shown = [row.put(f"{side}_change_pct", change) for side, change in changes.items()]
    row.put("total_change_pct", weighted_average(shown, [sources[side][LOSS_COSTS] for side in changes]))
