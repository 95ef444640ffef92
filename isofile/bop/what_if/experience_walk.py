"""The first steps of a walk between two years' filings, which take the experience apart."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WHOLE_STATE
from isofile.bop.experience_tables import latest_loss_costs
from isofile.bop.stages.indications import indications
from isofile.bop.stages.loss_costs import loss_costs
from isofile.bop.what_if.restating import STAND_IN
from isofile.engine.review import ExperienceStep
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import weighted_average, weighted_or_plain_average
from isofile.reading.tables.table import Record, Table

_Years = list[Record]
_LINES = ("Last year's rate change", "Older years, trended and developed", "Dropped year", "New year")


def experience_steps(old: Run[BopConfig], new: Run[BopConfig]) -> Sequence[ExperienceStep]:
    """Each step's experience is keyed by the old filing's years, so that its other tables and dates still fit."""
    groups = [group for group in old.config.groups if group in new.config.groups]
    if old.config.years[-1] == new.config.years[-1] or not groups:
        return ()
    records: dict[str, _Years] = {line: [] for line in _LINES}
    for group in groups:
        for line, years in zip(_LINES, _experience_by_line(old, new, group), strict=True):
            records[line] += years
    return [ExperienceStep(line, {STAND_IN: Table(line, ["group", "year_ending"], records[line])}) for line in _LINES]


def _experience_by_line(old: Run[BopConfig], new: Run[BopConfig], group: str) -> list[_Years]:
    """A group's experience after each of the lines."""
    weights, level = old.config.weights, _rate_level(old, new, group)
    new_years = new.result(indications)[group].years
    new_by_key = {year.key: year for year in new_years}

    old_years = old.result(indications)[group].years
    on_level = [_with_amounts(year, year["loss_costs"] * level, year["losses"]) for year in old_years]
    revalued = [new_by_key.get(year.key, year) for year in on_level]
    without_dropped = _leaving_out(revalued, weights, [year.key in new_by_key for year in revalued])
    return [on_level, revalued, without_dropped, _moved_up(without_dropped, new_years, weights)]


def _rate_level(old: Run[BopConfig], new: Run[BopConfig], group: str) -> Figure:
    """The new filing's present loss costs over the old one's, on the old one's latest weights."""
    old_costs, new_costs = old.result(loss_costs), new.result(loss_costs)
    ratios, weights = [], []
    for coverage in old.config.covered(group):
        latest = latest_loss_costs(old, coverage)
        for key, cost in old_costs.items():
            its_coverage, territory = key
            if its_coverage == coverage and key in new_costs:
                ratios.append(new_costs[key].present / cost.present)
                weights.append(latest.get(territory) or latest[WHOLE_STATE])
    return weighted_or_plain_average(ratios, weights) if ratios else constant(1)


def _with_amounts(year: Record, volume: Figure, losses: Figure) -> Record:
    return replace(year, figures={"loss_costs": volume, "losses": losses})


def _leaving_out(years: _Years, weights: Sequence[Figure], kept: Sequence[bool]) -> _Years:
    """Gives each year that is not kept the average ratio of the others, so that it counts for nothing."""
    kept_weights = list(compress(weights, kept))
    if not any(weight.value for weight in kept_weights):
        return years
    ratio = weighted_average((year["losses"] / year["loss_costs"] for year in compress(years, kept)), kept_weights)
    return [
        year if is_kept else _with_amounts(year, year["loss_costs"], year["loss_costs"] * ratio)
        for year, is_kept in zip(years, kept, strict=True)
    ]


def _moved_up(old_years: _Years, new_years: _Years, weights: Sequence[Figure]) -> _Years:
    """The new years take the places and weights of the old, the latest last."""
    spare = max(len(old_years) - len(new_years), 0)
    pairs = zip(old_years[spare:], new_years[-len(old_years) :], strict=True)
    years = [*old_years[:spare], *(replace(new, key=old.key) for old, new in pairs)]
    return _leaving_out(years, weights, [place >= spare for place in range(len(years))])
