"""The first pass over loss records: counts them, and finds the spellings of the places and kinds of loss in use."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from math import fsum
from typing import NamedTuple

from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.layout import LOSS_TYPES
from isofile.bop.records.ledger import UNITS, Ledger
from isofile.bop.records.loss_factors import LossKind
from isofile.bop.records.period import year_sql
from isofile.bop.records.sorting import OTHER_VALUATION, USED, Sorter, plain
from isofile.errors import counted
from isofile.reading.records.sql import literals, values_of

IS_PERCENT = "(coalesce(deductible_is_percent, false) OR deductible > 0 AND deductible < 1)"
"""A spreadsheet stores 2% as 0.02."""
_LEAST_DEDUCTIBLE = 25
_LEAST_SHARE = 0.25
"""An old year with fewer records than this share of the next year's holds only the claims that stayed open."""
_REPORTING_DAYS = 61


class Sorted(NamedTuple):
    joins: str
    """SQL to follow `FROM ledger`. It keeps the rows in use, with state_id, territory_id, place, kind and more."""
    places: list[str]
    """This state's territories, or the states of multistate records."""
    is_wanted: str
    """SQL that holds for the states and coverages in use."""
    first_year: int
    """The first accident year that the records cover whole."""


class _Group(NamedTuple):
    state: str
    territory: str
    coverage: str
    loss_type: str
    year: int
    is_valued: bool
    records: int
    units: int
    first_day: date
    last_day: date


def sort_rows(sorter: Sorter, ledger: Ledger, kinds: list[LossKind]) -> Sorted:
    """Unknown codes are refused within the experience. Before it, they only cut the history short."""
    groups, wanted = _tally(sorter, ledger), []
    if ledger.shape != "undated":
        sorter.counts[OTHER_VALUATION] = 0
    places: dict[tuple[str, str], str] = {}
    codes: dict[tuple[str, str], tuple[int, bool]] = {}
    for group in groups:
        reason, coverage = sorter.sort(group.state, group.coverage, with_time_element=True)
        if reason == USED:
            wanted.append(group)
            if not 0 <= group.year < sorter.period.years:
                reason = "outside_period"
            elif not group.is_valued:
                reason = OTHER_VALUATION
            spelling = group.state, group.territory
            places[spelling] = _place(sorter, group, reason == USED) or places.get(spelling, "")
            if kind := _kind(sorter, group, coverage, reason == USED):
                is_time_element = plain(group.coverage) in sorter.time_element
                codes[group.coverage, group.loss_type] = kinds.index((coverage, kind)), is_time_element
        sorter.count(reason, group.records, group.units / UNITS, group.first_day, group.last_day)
    sorter.finish()
    sorter.not_valued = sum(group.units for group in groups if not group.is_valued) / UNITS
    _find_excluded_time_element(sorter, groups)
    unknown = {each.year for each in wanted if each.is_valued and (each.coverage, each.loss_type) not in codes}
    names = list(dict.fromkeys(places.values()))
    states, coverages = (literals(sorted({key[0] for key in each})) for each in (places, codes))
    return Sorted(
        _joins(sorter, {key: names.index(name) for key, name in places.items()}, codes),
        names,
        f"(coalesce(state, '') IN ({states}) AND coverage IN ({coverages}))",
        _first_year(sorter, ledger, wanted, unknown),
    )


def _tally(sorter: Sorter, ledger: Ledger) -> list[_Group]:
    records, year = sorter.records, year_sql(sorter.period.month_sql("accident_date"))
    is_tiny = f"deductible > 0 AND deductible < {_LEAST_DEDUCTIBLE} AND NOT {IS_PERCENT}"
    rows = records.query(
        f"SELECT state, territory, coverage, loss_type, {year}, {ledger.counts}, count(*), sum(indemnity + expense), "
        f"min(accident_date), max(accident_date), bool_or(faulty), bool_or({is_tiny}) "
        "FROM ledger GROUP BY ALL ORDER BY ALL"
    )
    if not rows or any(row[-2] for row in rows):
        records.check()
    if any(row[-1] for row in rows):
        text = (
            f"has deductibles under ${_LEAST_DEDUCTIBLE} on {{rows}}, with losses of {{amount}}. Write a percent as 2%."
        )
        sorter.find("shape", f"ledger WHERE {is_tiny} AND {ledger.counts}", "loss", text)
    return [_Group._make([*(code or "" for code in row[:4]), *row[4:-2]]) for row in rows]


def _place(sorter: Sorter, group: _Group, is_used: bool) -> str | None:
    if sorter.is_multistate:
        return sorter.state_of(group.state)
    return sorter.territory(group.territory) if is_used else None


def _kind(sorter: Sorter, group: _Group, coverage: str, is_used: bool) -> str | None:
    if GROUP_OF[coverage] != "property":
        return "liability"
    if is_used:
        return sorter.match("loss_type", group.loss_type or None, LOSS_TYPES)
    return next((each for each in LOSS_TYPES if plain(each) == plain(group.loss_type)), None)


def _joins(sorter: Sorter, places: dict[tuple[str, str], int], codes: dict[tuple[str, str], tuple[int, bool]]) -> str:
    ids: dict[str, int] = {}
    place_rows = [
        (*key, *(ids.setdefault(each, len(ids)) for each in (sorter.state_of(key[0]), plain(key[1]))), place)
        for key, place in places.items()
    ]
    code_rows = [(*key, *meaning) for key, meaning in codes.items()]
    return f"""JOIN {values_of(place_rows, "places(state_code, territory_code, state_id, territory_id, place)")}
            ON coalesce(state, '') = state_code AND territory = territory_code
        JOIN {values_of(code_rows, "codes(coverage_code, type_code, kind, is_time_element)")}
            ON coverage = coverage_code AND coalesce(loss_type, '') = type_code"""


def _find_excluded_time_element(sorter: Sorter, groups: Sequence[_Group]) -> None:
    own = [
        each
        for each in groups
        if plain(each.coverage) in sorter.time_element
        and sorter.sort(each.state, each.coverage)[0] == "excluded_coverage"
        and each.is_valued
        and 0 <= each.year < sorter.period.years
    ]
    if own:
        count, amount = sum(each.records for each in own), fsum(each.units for each in own) / UNITS
        text = f"has time-element losses of {dollars(amount)} on {counted(count, 'row')}, which "
        text += "records.excluded_coverages leaves out. The filing counts them with property."
        sorter.findings.append(Finding("left_out", text, count, amount))


def _first_year(sorter: Sorter, ledger: Ledger, groups: Sequence[_Group], unknown: set[int]) -> int:
    first_day, by_year, year = min(each.first_day for each in groups), Counter[int](), 0
    for group in (each for each in groups if each.is_valued):
        by_year[group.year] += group.records
    if sorter.records.has_only_years("accident_date"):
        first_day = first_day.replace(month=1, day=1)
    if ledger.shape == "transactions":  # an extract that starts at a booking date lacks the early part of old claims
        first_day = max(first_day, sorter.records.query(f"SELECT min(since) - {_REPORTING_DAYS} FROM ledger")[0][0])
    while (
        by_year[year - 1] > _LEAST_SHARE * by_year[year]
        and year - 1 not in unknown
        and (first_day - sorter.period.year_start(year - 1)).days <= sorter.gap_by_chance
    ):
        year -= 1
    return year
