"""The histories behind the selected trends, for as many years as the records reach."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile
from math import fsum, prod

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUP_OF, GROUPS
from isofile.bop.records.claims import Pass, claims, missing_histories
from isofile.bop.records.earning import Earned
from isofile.bop.records.loss_factors import series_of
from isofile.bop.records.loss_query import Losses
from isofile.bop.records.premiums import exposure_unit, premium_records
from isofile.bop.records.triangles import Built, linked_ages
from isofile.bop.records.valuations import Valuations
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.reading.tables.table import Record, Table

_LEAST_YEARS = 3
_NOTE = (
    "From the records, at each year's own cost level. Liability is developed on the records' own volume-weighted "
    "link ratios. Before the experience, exposures are trended back at the projected rate."
)


@stage("record-histories", "Trend histories from the records")
def record_histories(run: Run[BopConfig]) -> Built | None:
    if "trend_history" not in missing_histories(run.config):
        return None
    premiums, read = run.result(premium_records), run.result(claims)
    assert premiums
    assert read
    source, earned = read.state, premiums.state
    if read.multistate and premiums.multistate and _states(read.multistate) == premiums.multistate.states:
        source, earned = read.multistate, premiums.multistate
    by_series = _property(run, source) | {group: _developed(each) for group, each in source.valuations.items()}
    records = [record for series, years in by_series.items() for record in _rows(run, source, earned, series, years)]
    if not records:
        return None
    table = Table(source.sorter.records.file, ["series", "accident_year"], records)
    return Built(table, source is read.multistate and bool(source.sorter.other_states), _NOTE)


def _states(source: Pass) -> set[str]:
    return {key[2] for key in source.summary.amounts}


def _property(run: Run[BopConfig], source: Pass) -> dict[str, dict[int, Losses]]:
    """Extended coverage and all other property take the year's normal share from their long-term experience."""
    parts: dict[tuple[str, int], list[Losses]] = defaultdict(list)
    for (kind, year), losses in source.summary.history.items():
        if GROUP_OF[kind[0]] == "property":
            parts[series_of(*kind), year].append(losses)
    found: dict[str, dict[int, Losses]] = defaultdict(dict)
    for (series, year), own in parts.items():
        losses = Losses(*map(fsum, zip(*own, strict=True)))
        if smoothing := run.result(excess_multipliers).get(series.partition("_")[0]):
            record = smoothing.history.get(source.sorter.period.year_ending(year))
            if record is None:
                continue
            if (incurred := record["incurred_losses"].value) > 0:
                losses = losses._replace(normal=losses.total * record["normal_losses"].value / incurred)
        found[series][year] = losses
    return found


def _developed(valuations: Valuations) -> dict[int, Losses]:
    """Losses, normal losses and occurrences, each to the last age. Nothing where the valuations do not link up."""
    ages = linked_ages(valuations)
    if len(ages) < _LEAST_YEARS:
        return {}

    def link(start: int, end: int, at: int) -> float:
        rows = [row for row in valuations.values() if start in row and end in row]
        earlier = fsum(row[start][at] for row in rows)
        return fsum(row[end][at] for row in rows) / earlier if earlier > 0 else 1.0

    return {
        year: Losses(
            *(
                amount * prod(link(start, end, at) for start, end in pairwise(ages) if start >= max(row))
                for at, amount in enumerate(row[max(row)])
            )
        )
        for year, row in valuations.items()
    }


def _rows(
    run: Run[BopConfig], source: Pass, earned: Earned, series: str, losses: dict[int, Losses]
) -> Iterator[Record]:
    """The latest unbroken run of years that have losses and a full year's exposure."""
    sorter, period = source.sorter, source.sorter.period
    exposures = _exposures(run, earned, series)

    def is_whole(year: int) -> bool:
        was_in_force = year >= 0 or (period.year_start(year) - earned.first_day).days >= 335
        return was_in_force and year in losses and min(losses[year]) > 0 and exposures[year] > 0

    years = list(takewhile(is_whole, reversed(exposures)))
    for year in reversed(years if len(years) >= _LEAST_YEARS else []):
        figures = {
            "exposures": earned.sorter.result(exposures[year], "premium records, earned and trended"),
            "total_losses": source.result(losses[year].total, "loss records, limited and developed"),
            "normal_losses": source.result(losses[year].normal, "occurrences, split and developed"),
            "occurrences": source.result(losses[year].occurrences, "occurrences, counted and developed"),
        }
        yield Record(sorter.records.file, 0, (series, period.year_ending(year)[:4]), figures)


def _exposures(run: Run[BopConfig], earned: Earned, series: str) -> dict[int, float]:
    config, period = run.config, earned.sorter.period
    group = "property" if series == "burglary" else series
    coverages = config.covered(group) if group in GROUPS else [series.partition("_")[2]]
    found = dict.fromkeys(range(-period.older, period.years), 0.0)
    for coverage in (each for each in coverages if each in earned.history):
        base = EXPOSURE_BASE[coverage]
        trends = [each.value for each in run.result(exposure_trend)[base].values()]
        for year, exposure in zip(found, earned.history[coverage], strict=True):
            trend = trends[max(year, 0)] * (1 + config.exposure_trend_pct[base].value) ** max(-year, 0)
            found[year] += exposure / exposure_unit(coverage) * trend
    return found
