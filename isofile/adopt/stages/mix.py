"""The company's change beside the circular's statewide one, with the difference traced to its mix."""

from collections.abc import Sequence

from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import Statewide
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
    "The company's mix beside the state's",
    [],
    [
        Column("statewide_share_pct", "Statewide share", PERCENT),
        Column("company_share_pct", "Company share", PERCENT),
        Column("statewide_change_pct", "Statewide change", CHANGE),
        Column("company_change_pct", "Company change", CHANGE),
    ],
    [
        "The changes are in {product} alone. The state's shares are of loss costs. The company's are of the premium "
        "that the circular revises."
    ],
)
WALK = Layout(
    "impact_against-statewide",
    "From the statewide change to the company's",
    [("step", "Step")],
    [Column("points_pct", "Effect", CHANGE), Column("change_pct", "Change after it", CHANGE)],
    ["Each effect is the step in the change as printed, so that they add up exactly."],
    {
        "statewide": "The circular's statewide change",
        "rounding": "Rounding in the circular's averages",
        "coverage_mix": "The company's mix by {coverage}",
        "segment_mix": "Its mix by {segment}",
        "own_present": "Its own present {product}",
        "unrevised": "Premium that the circular does not revise",
        "company_terms": "Multiplier, expense constant, minimum and caps",
    },
)


@stage("mix", "The company's change beside the state's")
def mix(run: Run[AdoptConfig]) -> Exhibit:
    adopted, own = run.result(circular), run.result(book)
    program = adopted.program
    statewide = {name: found for name in adopted.coverages if (found := program.statewide(adopted.run, name))}
    revised = {key: row for key, row in own.cells.items() if key in adopted.rows and key[1] in statewide}
    weights, changes = zip(*statewide.values(), strict=True)
    steps = {"statewide": adopted.run.headlines()[-1].cell.figure, "rounding": weighted_average(changes, weights)}
    if _sum(list(revised.values())).value > 0:
        steps |= _by_mix(run, adopted, statewide, list(revised.values()))
    steps["unrevised"] = own.total["change_pct"]
    steps["company_terms"] = run.result(summary).rows["rate_impact_pct",]["value"]
    words = {"coverage": program.coverage.about.lower(), "segment": program.segment.about.lower()}
    exhibit, before = run.open(WALK, product=program.product, **words), None
    for step, change in steps.items():
        after = exhibit.lines("change_pct")(step, r3(change))
        if before:
            exhibit.row(step).put("points_pct", after - before)
        before = after
    return exhibit


def _sum(rows: Sequence[Row], column: str = "premium") -> Figure:
    return total(row[column] for row in rows)


def _by_mix(
    run: Run[AdoptConfig], adopted: AdoptedFiling, statewide: dict[str, Statewide], rows: Sequence[Row]
) -> dict[str, Figure]:
    """The change in the premium that the circular revises, as the company's weights replace the state's."""
    exhibit = run.open(MIX._replace(keys=adopted.program.keys[1:]), product=adopted.program.product)
    premium = _sum(rows).named("Premium that the circular revises")
    loss_costs = total(each.loss_costs for each in statewide.values()).named("Statewide loss costs")
    for coverage, each in statewide.items():
        own = [row for row in rows if row.key[1] == coverage]
        line = exhibit.row(coverage)
        line.put("statewide_share_pct", each.loss_costs / loss_costs)
        line.put("company_share_pct", _sum(own) / premium)
        line.put("statewide_change_pct", r3(each.change))
        if _sum(own).value > 0:
            line.put("company_change_pct", _sum(own, "revised_premium") / _sum(own) - 1)
    shares = [line["company_share_pct"] for line in exhibit.rows.values()]
    steps = {"coverage_mix": sum_product((each.change for each in statewide.values()), shares)}
    company = _sum(rows, "revised_premium") / premium - 1
    if not adopted.has_own_present:
        return steps | {"segment_mix": company}
    printed = [adopted.rows[row.key[0], row.key[1]] for row in rows]
    factors = [each["revised"] / each["circular_present"] for each in printed]
    return steps | {
        "segment_mix": weighted_average(factors, (row["premium"] for row in rows)) - 1,
        "own_present": company,
    }
