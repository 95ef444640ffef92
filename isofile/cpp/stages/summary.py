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

SUMMARY = Layout(
    "01_summary",
    "Summary of package modification factors",
    [(TOP, "Type of policy")],
    notes=[
        "Total changes are averages on loss costs. The statewide line compares the unrounded capped PMFs with the "
        "statewide current PMF. The line below it averages the changes that the two-place factors make."
    ],
)


def _columns(sides: list[str]) -> list[Column]:
    by_side = (
        Column(f"{side}_{name}", f"{side.capitalize()} {name.removesuffix('_pct')}", format)
        for side in sides
        for name, format in (("current", TWO_PLACES), ("capped", TWO_PLACES), ("change_pct", CHANGE))
    )
    return numbered(*by_side, Column("total_change_pct", "Total change", CHANGE))


@stage("summary", "Summary (1)")
def summary(run: Run[CppConfig]) -> None:
    table, packages, _ = run.result(pmfs)
    sides = [side for side in SIDES if of_side(packages, side)]
    exhibit = run.open(SUMMARY, _columns(sides))
    for top in run.config.types_of_policy:
        row, own = exhibit.row(top), {side: packages[top, side].total for side in sides if (top, side) in packages}
        for side, source in own.items():
            row.put_all({f"{side}_current": source[CURRENT], f"{side}_capped": source[CAPPED]})
        _put_changes(row, {side: source[CAPPED] / source[CURRENT] - 1 for side, source in own.items()}, own)
    totals = {side: table.rows["statewide", side, "total"] for side in sides}
    changes = {side: source[CAPPED] / source[CURRENT] - 1 for side, source in totals.items()}
    _put_changes(exhibit.row("statewide", total=True), changes, totals)
    for side in sides:
        sources = [each.total for each in of_side(packages, side)]
        filed = [exhibit.row(source.key[0])[f"{side}_change_pct"] for source in sources]
        changes[side] = weighted_average(filed, [source[LOSS_COSTS] for source in sources])
    _put_changes(exhibit.row("statewide_as_filed", label="As filed"), changes, totals)


def _put_changes(row: Row, changes: dict[str, Figure], sources: dict[str, Row]) -> None:
    shown = [row.put(f"{side}_change_pct", change) for side, change in changes.items()]
    row.put("total_change_pct", weighted_average(shown, [sources[side][LOSS_COSTS] for side in changes]))
