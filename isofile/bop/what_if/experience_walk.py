"""The first steps of a walk between two years' filings, which take the experience apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WHOLE_STATE
from isofile.bop.experience import latest_loss_costs
from isofile.bop.stages.indications import indications
from isofile.bop.stages.loss_costs import loss_costs
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import weighted_average, weighted_or_plain_average
from isofile.reading.tables.table import Record, Table

Years = list[Record]


def bridge(a: Run[BopConfig], b: Run[BopConfig]) -> Sequence[tuple[str, Table]]:
    """Each step's experience is keyed by A's years, so that A's other tables and dates still fit it."""
    groups = [group for group in a.config.groups if group in b.config.groups]
    if a.config.years[-1] == b.config.years[-1] or not groups:
        return ()
    steps: dict[str, Callable[[str, Years, Years], Years]] = {
        "Last year's rate change": lambda group, own, _: _at_level(own, _level(a, b, group)),
        "Older years, trended and developed": lambda _, own, other: _revalued(own, other),
        "Dropped year": lambda _, own, other: _without_dropped(own, other, a.config.year_weights),
        "New year": lambda _, own, other: _moved_up(own, other, a.config.year_weights),
    }
    held, tables = {group: a.result(indications)[group].years for group in groups}, []
    for name, step in steps.items():
        held = {group: step(group, own, b.result(indications)[group].years) for group, own in held.items()}
        tables.append((name, Table(name, ["group", "year_ending"], [each for own in held.values() for each in own])))
    return tables


def _level(a: Run[BopConfig], b: Run[BopConfig], group: str) -> Figure:
    """B's present loss costs over A's, on A's latest weights."""
    old, new, ratios, weights = a.result(loss_costs), b.result(loss_costs), [], []
    for coverage in a.config.covered(group):
        latest = latest_loss_costs(a, coverage)
        for key in (key for key in old if key[0] == coverage and key in new):
            ratios.append(new[key].present / old[key].present)
            weights.append(latest.get(key[1]) or latest[WHOLE_STATE])
    return weighted_or_plain_average(ratios, weights) if ratios else constant(1)


def _holding(record: Record, volume: Figure, losses: Figure) -> Record:
    return replace(record, figures={"loss_costs": volume, "losses": losses})


def _at_level(years: Years, level: Figure) -> Years:
    return [_holding(each, each["loss_costs"] * level, each["losses"]) for each in years]


def _revalued(own: Years, other: Years) -> Years:
    later = {each.key: each for each in other}
    return [later.get(each.key, each) for each in own]


def _at_average(years: Years, weights: Sequence[Figure], kept: Sequence[bool]) -> Years:
    """A year at the average ratio of those that are kept counts for nothing."""
    pairs = [(each, weight) for each, weight, is_kept in zip(years, weights, kept, strict=True) if is_kept]
    if not any(weight.value for _, weight in pairs):
        return years
    ratio = weighted_average((each["losses"] / each["loss_costs"] for each, _ in pairs), (each for _, each in pairs))
    return [
        each if is_kept else _holding(each, each["loss_costs"], each["loss_costs"] * ratio)
        for each, is_kept in zip(years, kept, strict=True)
    ]


def _without_dropped(own: Years, other: Years, weights: Sequence[Figure]) -> Years:
    keys = {each.key for each in other}
    return _at_average(own, weights, [each.key in keys for each in own])


def _moved_up(own: Years, other: Years, weights: Sequence[Figure]) -> Years:
    """B's years take A's places and weights, the latest last."""
    spare = max(len(own) - len(other), 0)
    years = [replace(new, key=old.key) for old, new in zip(own[spare:], other[-len(own) :], strict=True)]
    return _at_average([*own[:spare], *years], weights, [at >= spare for at in range(len(own))])
