"""Table A3: the revised loss costs, within any swing caps."""

from typing import NamedTuple

from isofile.bop.config import BopConfig, SwingCap
from isofile.bop.coverages import BY_TERRITORY, WHOLE_STATE, WORDING, slug
from isofile.bop.experience_tables import latest_loss_costs
from isofile.bop.present_loss_costs import present_loss_costs
from isofile.bop.stages.indications import indications
from isofile.bop.stages.relative_changes import relative_changes
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Condition, Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FINE_CHANGE, FOUR_PLACES
from isofile.figures.functions import absolute, limited, r3, rounded_down, rounded_up, total
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.build_back import BoundedTerm, attainable_range, build_back

_KEYS = [("coverage", "Coverage"), ("territory", "Territory")]
LOSS_COSTS = Layout(
    "A3_present-and-revised",
    "Present and revised loss costs",
    _KEYS,
    numbered(Column("present", "Present"), Column("revised", "Revised")),
    ["(2) = (1) × (1 + the selected statewide change) × any of Table B2's changes for the territory and coverage."],
)
BUILD_BACK = Layout(
    "A3_{slug}-build-back",
    "{Group}: swing caps and build-back",
    _KEYS,
    numbered(
        Column("uncapped", "Before caps", FOUR_PLACES),
        Column("lowest", "Minimum allowed"),
        Column("highest", "Maximum allowed"),
        Column("build_back", "Build-back factor", FOUR_PLACES, is_internal=True),
        Column("capped", "After build-back", FOUR_PLACES),
    ),
)
_NO_CAP_BINDS = "No cap binds, so there is no build-back."
_BUILT_BACK = (
    "(5) is (1) × (4), limited to the range from (2) to (3). The factor makes the changes average {} on the latest "
    "year's loss costs."
)
_SEE_BUILD_BACK = "{} loss costs are capped and built back, as the exhibit of swing caps shows."
CellKey = tuple[str, str]
"""Coverage and territory."""


class LossCost(NamedTuple):
    """The base loss cost of one coverage in one territory."""

    present: Figure
    revised: Figure


@stage("loss-costs", "Revised loss costs (A3)")
def loss_costs(run: Run[BopConfig]) -> dict[CellKey, LossCost]:
    statewide, relative = run.result(indications), run.result(relative_changes)
    exhibit, found = run.open(LOSS_COSTS), {}
    for group in run.config.groups:
        selected, present, revised = 1 + statewide[group].selected_change, {}, {}
        for coverage in run.config.covered(group):
            for territory, figure in present_loss_costs(run, coverage).items():
                key = coverage, territory
                present[key] = exhibit.row(*key).put("present", figure)
                revised[key] = present[key] * selected
                if group in BY_TERRITORY:
                    revised[key] *= relative[group, "territory", territory].change
                    revised[key] *= relative[group, "coverage", coverage].change
        cap = run.config.swing_caps.get(group)
        if cap and (cap.max_increase_pct or cap.max_decrease_pct):
            revised = _within_caps(run, group, cap, present, revised, selected)
        for key, figure in revised.items():
            found[key] = LossCost(present[key], exhibit.row(*key).put("revised", r3(figure)))
    return found


def _within_caps(
    run: Run[BopConfig],
    group: str,
    cap: SwingCap,
    present: dict[CellKey, Figure],
    indicated: dict[CellKey, Figure],
    selected: Figure,
) -> dict[CellKey, Figure]:
    """Caps a group's loss costs, and builds back what the caps take off the statewide change.

    The limits are loss costs that the manual can print, so that rounding never carries one past its cap. No cap
    binds where every loss cost is within them both before and after it is rounded.
    """
    exhibit = run.open(BUILD_BACK, slug=slug(group), Group=WORDING[group])
    latest = {coverage: latest_loss_costs(run, coverage) for coverage in run.config.covered(group)}
    decrease, increase = cap.max_decrease_pct, cap.max_increase_pct
    cells, volumes, excesses = [], [], []
    for (coverage, territory), loss_cost in present.items():
        row = exhibit.row(coverage, territory)
        volume = constant(1) if WHOLE_STATE in latest[coverage] else latest[coverage][territory]
        least = loss_cost * (1 - decrease) if decrease else None
        most = loss_cost * (1 + increase) if increase else None
        lowest = row.put("lowest", rounded_up(least, 3)) if least else None
        highest = row.put("highest", rounded_down(most, 3)) if most else None
        uncapped = row.put("uncapped", indicated[coverage, territory])
        cells.append(BoundedTerm(uncapped, volume / loss_cost, lowest, highest))
        volumes.append(volume)
        excesses += [_beyond(r3(uncapped), lowest, highest), _beyond(uncapped, least, most)]
    excess = total(excesses)
    if excess.value == 0:
        exhibit.conditions.append(Condition("No swing cap binds", excess, constant(0)))
        exhibit.notes.append(_NO_CAP_BINDS)
        values = [cell.value for cell in cells]
    else:
        values = _built_back(run, exhibit, group, cells, selected, total(volumes))
    return {key: exhibit.row(*key).put("capped", value) for key, value in zip(present, values, strict=True)}


def _beyond(loss_cost: Figure, least: Figure | None, most: Figure | None) -> Figure:
    return absolute(limited(loss_cost, least, most) - loss_cost)


def _built_back(
    run: Run[BopConfig], exhibit: Exhibit, group: str, cells: list[BoundedTerm], selected: Figure, volume: Figure
) -> list[Figure]:
    _require_reachable(run, group, cells, selected.value, volume.value)
    values, factor, condition = build_back(cells, selected * volume, f"{WORDING[group]} build-back factor")
    if factor:
        for row in exhibit.rows.values():
            row.put("build_back", factor)
    exhibit.conditions.append(condition)
    exhibit.notes.append(_BUILT_BACK.format(CHANGE.shown(selected.value - 1)))
    run.exhibits[LOSS_COSTS.name].notes.append(_SEE_BUILD_BACK.format(WORDING[group]))
    return values


def _require_reachable(
    run: Run[BopConfig], group: str, cells: list[BoundedTerm], selected: float, volume: float
) -> None:
    """Refuses caps under which no build-back factor gives the selected statewide change."""
    if volume == 0:
        raise run.error(
            f"swing_caps.{group}", "a build-back needs loss costs in the latest year, and these are all zero."
        )
    least, most = (end / volume for end in attainable_range(cells))
    if not least - 1e-12 <= selected <= most + 1e-12:
        low, high = FINE_CHANGE.shown(least - 1), FINE_CHANGE.shown(most - 1)
        span = f"{low} to {high}" if most < 1e6 else f"{low} or more"
        raise run.error(
            f"swing_caps.{group}",
            f"these caps can reach a statewide change of {span}, not the selected {FINE_CHANGE.shown(selected - 1)}. "
            f"Widen the caps, or set selected_change_pct.{group}.",
        )
