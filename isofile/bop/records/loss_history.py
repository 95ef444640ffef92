"""The tables that the records can stand in for: Table C8's triangles, and the histories behind the selected trends."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile
from math import fsum, prod
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUP_OF, GROUPS
from isofile.bop.records.claims import ClaimTotals, Valuations, YearLosses, claims, missing_histories
from isofile.bop.records.files import dollars
from isofile.bop.records.loss_factors import series_of
from isofile.bop.records.premiums import Earned, exposure_unit, premium_records
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.reading.tables.table import Record, Table
from isofile.reading.tables.triangles import triangle_cells

_LEAST_YEARS = 3
"""A shorter trend history is not made."""
_IN_FORCE_AFTER_DAYS = 335
"""The book is taken to be wholly in force this long after its earliest effective date."""
_TREND_NOTE = (
    "From the records, at each year's own cost level. Liability is developed on the records' own volume-weighted "
    "link ratios. Before the experience, exposures are trended back at the projected rate."
)


class HistoryTable(NamedTuple):
    """A triangle or a trend history that was made from the records."""

    table: Table
    is_multistate: bool
    note: str
    ages: Sequence[int] = ()
    """A triangle's ages, in months."""


@stage("record-triangles", "Triangles from the loss records")
def record_triangles(run: Run[BopConfig]) -> dict[str, HistoryTable]:
    """Triangles from dated loss records, by the name that each would have under `tables`."""
    wanted = [name for name in missing_histories(run.config) if name.endswith("_triangle")]
    netted = run.result(claims) if wanted else None
    if netted is None:
        return {}
    source = netted.multistate if netted.multistate and netted.multistate.valuations else netted.state
    triangles = {}
    for group, valuations in source.valuations.items():
        ages = _linked_ages(valuations)
        if f"{group}_triangle" in wanted and len(ages) > 1:
            triangles[f"{group}_triangle"] = _triangle(source, valuations, ages)
    if "state_triangle" in wanted:
        state_triangle = _state_triangle(run, netted.state, triangles.get("lessors_occupants_triangle"))
        if state_triangle:
            triangles["state_triangle"] = state_triangle
    return triangles


def _state_triangle(run: Run[BopConfig], state: ClaimTotals, from_records: HistoryTable | None) -> HistoryTable | None:
    """The state's lessors/occupants triangle, if it has the ages at which it is blended with the multistate one."""
    valuations = state.valuations.get("lessors_occupants")
    if not valuations:
        return None
    if from_records and from_records.is_multistate:
        multistate: Table | None = from_records.table
    else:
        multistate = run.optional_table("tables.lessors_occupants_triangle")
    needed = len(run.config.development.k) + 1
    ages = _linked_ages(valuations)[:needed]
    if not multistate:
        return None
    multistate_ages = sorted({age for row in triangle_cells(multistate).values() for age in row})
    if len(ages) < needed or ages != multistate_ages[:needed]:
        return None
    return _triangle(state, valuations, ages)


def _linked_ages(valuations: Valuations) -> list[int]:
    """The ages from the first, for as long as some year has losses at one and is valued a year later."""
    ages = sorted({age for row in valuations.values() for age in row})
    for count, (start, end) in enumerate(pairwise(ages), 1):
        is_linked = any(start in row and end in row and row[start].total > 0 for row in valuations.values())
        if end != start + 12 or not is_linked:
            return ages[:count]
    return ages


def _triangle(source: ClaimTotals, valuations: Valuations, ages: list[int]) -> HistoryTable:
    """A year's cells are blank until it first has losses."""
    file, records = source.file, []
    limit = file.settings.liability.limit
    for year, row in valuations.items():
        has_begun = False
        for age in ages:
            if age in row:
                has_begun |= row[age].total > 0
                losses = file.result(row[age].total, "loss records as then valued, limited by occurrence", limit)
                key = file.period.year_ending(year)[:4], str(age)
                records.append(Record(file.name, 0, key, {"losses": losses} if has_begun else {}))
    note = f"From the loss records: each occurrence's indemnity up to {dollars(limit.value)}, with its allocated LAE."
    return HistoryTable(Table(file.name, ["year", "age"], records), _is_multistate(source), note, ages)


def _is_multistate(source: ClaimTotals) -> bool:
    return source.file.is_multistate and bool(source.reading.codes.other_states)


@stage("record-histories", "Trend histories from the records")
def record_histories(run: Run[BopConfig]) -> HistoryTable | None:
    """Each trend's history, for as many years as the records cover. It is multistate if both files' states agree."""
    if "trend_history" not in missing_histories(run.config):
        return None
    premiums, netted = run.result(premium_records), run.result(claims)
    assert premiums
    assert netted
    source, earned = netted.state, premiums.state
    if netted.multistate and premiums.multistate:
        states_with_losses = {cell.place for cell in netted.multistate.amounts}
        if states_with_losses == premiums.multistate.states:
            source, earned = netted.multistate, premiums.multistate
    by_series = _property_losses(run, source)
    by_series |= {group: _developed(valuations) for group, valuations in source.valuations.items()}
    records: list[Record] = []
    for series, losses in by_series.items():
        records += _history_rows(run, source, earned, series, losses)
    if not records:
        return None
    table = Table(source.file.name, ["series", "accident_year"], records)
    return HistoryTable(table, _is_multistate(source), _TREND_NOTE)


def _property_losses(run: Run[BopConfig], source: ClaimTotals) -> dict[str, dict[int, YearLosses]]:
    """Extended coverage and all other property take the year's normal share from their long-term experience."""
    parts_of: dict[tuple[str, int], list[YearLosses]] = defaultdict(list)
    for (kind, year), losses in source.history.items():
        if GROUP_OF[kind.coverage] == "property":
            parts_of[series_of(*kind), year].append(losses)
    by_series: dict[str, dict[int, YearLosses]] = defaultdict(dict)
    for (series, year), parts in parts_of.items():
        total, normal = fsum(part.total for part in parts), fsum(part.normal for part in parts)
        loss_type, _, _ = series.partition("_")
        smoothing = run.result(excess_multipliers).get(loss_type)
        if smoothing:
            record = smoothing.history.get(source.file.period.year_ending(year))
            if record is None:
                continue
            if record["incurred_losses"].value > 0:
                normal = total * record["normal_losses"].value / record["incurred_losses"].value
        by_series[series][year] = YearLosses(total, normal, fsum(part.occurrences for part in parts))
    return by_series


def _developed(valuations: Valuations) -> dict[int, YearLosses]:
    """Losses, normal losses and occurrences, each to the last age. Nothing where the valuations do not link up."""
    ages = _linked_ages(valuations)
    if len(ages) < _LEAST_YEARS:
        return {}

    def link_ratio(measure: str, start: int, end: int) -> float:
        rows = [row for row in valuations.values() if start in row and end in row]
        earlier = fsum(getattr(row[start], measure) for row in rows)
        later = fsum(getattr(row[end], measure) for row in rows)
        return later / earlier if earlier > 0 else 1.0

    developed = {}
    for year, row in valuations.items():
        age = max(row)
        links = [(start, end) for start, end in pairwise(ages) if start >= age]
        developed[year] = YearLosses._make(
            amount * prod(link_ratio(measure, start, end) for start, end in links)
            for measure, amount in row[age]._asdict().items()
        )
    return developed


def _history_rows(
    run: Run[BopConfig], source: ClaimTotals, earned: Earned, series: str, losses: dict[int, YearLosses]
) -> Iterator[Record]:
    """The latest unbroken run of years that have losses and a full year's exposure."""
    period = source.file.period
    exposures = _trended_exposures(run, earned, series)

    def is_whole(year: int) -> bool:
        was_in_force = year >= 0 or (period.year_start(year) - earned.policies.first_day).days >= _IN_FORCE_AFTER_DAYS
        return was_in_force and year in losses and min(losses[year]) > 0 and exposures[year] > 0

    years = sorted(takewhile(is_whole, reversed(exposures)))
    if len(years) < _LEAST_YEARS:
        return
    for year in years:
        figures = {
            "exposures": earned.file.result(exposures[year], "premium records, earned and trended"),
            "total_losses": source.result(losses[year].total, "loss records, limited and developed"),
            "normal_losses": source.result(losses[year].normal, "occurrences, split and developed"),
            "occurrences": source.result(losses[year].occurrences, "occurrences, counted and developed"),
        }
        yield Record(source.file.name, 0, (series, period.year_ending(year)[:4]), figures)


def _trended_exposures(run: Run[BopConfig], earned: Earned, series: str) -> dict[int, float]:
    """By accident year, oldest first. Before the experience, the trend goes on back at the projected rate."""
    config, period = run.config, earned.file.period
    group = "property" if series == "burglary" else series
    _, _, series_coverage = series.partition("_")
    exposures = dict.fromkeys(range(-period.older_years, period.years), 0.0)
    for coverage in config.covered(group) if group in GROUPS else [series_coverage]:
        if coverage not in earned.history:
            continue
        base = EXPOSURE_BASE[coverage]
        trends = [trend.value for trend in run.result(exposure_trend)[base].values()]
        for year, exposure in zip(exposures, earned.history[coverage], strict=True):
            trend = trends[max(year, 0)] * (1 + config.exposure_trend_pct[base].value) ** max(-year, 0)
            exposures[year] += exposure / exposure_unit(coverage) * trend
    return exposures
