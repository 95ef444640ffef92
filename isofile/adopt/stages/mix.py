"""The company's change beside the circular's statewide one, with the difference traced to its mix."""

from collections.abc import Iterable

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import RatingCell, Statewide
from isofile.adopt.stages.book import book
from isofile.adopt.stages.circular import AdoptedFiling, circular
from isofile.adopt.stages.summary import summary
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, PERCENT
from isofile.figures.functions import r3, sum_product, total, weighted_average
from isofile.figures.layout import Column, Layout

MIX = Layout(
    "impact_mix",
    "The company's distribution and ISO's statewide distribution",
    [],
    [
        Column("statewide_share_pct", "Statewide share", PERCENT),
        Column("company_share_pct", "Company share", PERCENT),
        Column("statewide_change_pct", "Statewide change", CHANGE),
        Column("company_change_pct", "Company change", CHANGE),
    ],
    [
        "The changes are in {product} alone. The statewide shares are of aggregate loss costs. The company's are of "
        "the premium that the reference filing revises."
    ],
)
RECONCILIATION = Layout(
    "impact_against-statewide",
    "From the statewide change to the company's",
    [("step", "Step")],
    [Column("points_pct", "Effect", CHANGE), Column("change_pct", "Cumulative change", CHANGE)],
    ["Each effect is the step in the change as printed, so that they add up exactly."],
    {
        "statewide": "ISO's statewide change",
        "rounding": "Rounding in ISO's averages",
        "coverage_mix": "The company's distribution by {coverage}",
        "segment_mix": "Its distribution by {segment}",
        "own_present": "Its own present {product}",
        "redrawn": "Redrawn territories",
        "unrevised": "Premium that the reference filing does not revise",
        "deviations": "The change in its deviations",
        "company_terms": "LCM, expense constant, minimum premium and caps",
    },
)


@stage("mix", "The company's change and the statewide change")
def mix(run: Run[AdoptConfig]) -> Exhibit:
    """Returns the exhibit that goes from the statewide change to the company's."""
    adopted, company_book = run.result(circular), run.result(book)
    program = adopted.program
    statewide = {}
    for coverage in adopted.coverages:
        if in_circular := program.statewide(adopted.run, coverage):
            statewide[coverage] = in_circular
    revised_cells = {
        (segment, coverage): row
        for (segment, coverage), row in company_book.cells.items()
        if (segment, coverage) in adopted.rows and coverage in statewide
    }

    changes = [state.change for state in statewide.values()]
    weights = [state.loss_costs for state in statewide.values()]
    change_after = {
        "statewide": adopted.run.headlines()[-1].cell.figure,
        "rounding": weighted_average(changes, weights),
    }
    if _sum(revised_cells.values(), "premium").value > 0:
        change_after |= _changes_by_mix(run, adopted, statewide, revised_cells)
    change_after["unrevised"] = company_book.total["change_pct"]
    if company_book.deviations:
        deviated = total(part.rerated() for part in company_book.parts).named("Premium at the proposed deviations")
        change_after["deviations"] = deviated / company_book.total["premium"] - 1
    change_after["company_terms"] = run.result(summary).rows["rate_impact_pct",]["value"]

    words = {"coverage": program.coverage.about.lower(), "segment": program.segment.about.lower()}
    exhibit = run.open(RECONCILIATION, product=program.product, **words)
    before = None
    for step, change in change_after.items():
        after = exhibit.lines("change_pct")(step, r3(change))
        if before:
            exhibit.row(step).put("points_pct", after - before)
        before = after
    return exhibit


def _sum(rows: Iterable[Row], column: str) -> Figure:
    return total(row[column] for row in rows)


def _changes_by_mix(
    run: Run[AdoptConfig], adopted: AdoptedFiling, statewide: dict[str, Statewide], cells: dict[RatingCell, Row]
) -> dict[str, Figure]:
    """The change in the premium that the circular revises, as the company's weights replace the state's."""
    program = adopted.program
    keys = [(program.coverage.name, program.coverage.about)]
    exhibit = run.open(MIX._replace(keys=keys), product=program.product)
    premium = _sum(cells.values(), "premium").named("Premium that the circular revises")
    loss_costs = total(state.loss_costs for state in statewide.values()).named("Statewide loss costs")
    shares = []
    for coverage, state in statewide.items():
        rows = [row for (_, row_coverage), row in cells.items() if row_coverage == coverage]
        line = exhibit.row(coverage)
        line.put("statewide_share_pct", state.loss_costs / loss_costs)
        shares.append(line.put("company_share_pct", _sum(rows, "premium") / premium))
        line.put("statewide_change_pct", r3(state.change))
        if _sum(rows, "premium").value > 0:
            line.put("company_change_pct", _sum(rows, "revised_premium") / _sum(rows, "premium") - 1)
    coverage_mix = sum_product((state.change for state in statewide.values()), shares)
    company_change = _sum(cells.values(), "revised_premium") / premium - 1
    if not (adopted.has_own_present or run.result(book).is_redrawn):
        return {"coverage_mix": coverage_mix, "segment_mix": company_change}
    present = "circular_present" if adopted.has_own_present else "present"
    factors = [adopted.rows[key]["revised"] / adopted.rows[key][present] for key in cells]
    segment_mix = weighted_average(factors, (row["premium"] for row in cells.values())) - 1
    last_step = "own_present" if adopted.has_own_present else "redrawn"
    return {"coverage_mix": coverage_mix, "segment_mix": segment_mix, last_step: company_change}
