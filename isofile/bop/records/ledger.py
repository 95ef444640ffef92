"""Brings loss records of any shape to one, the ledger: rows that count from `since` up to `until`.

A transaction counts from the day it was booked. A snapshot counts until its claim's next one. So the losses as valued
on any day are the sum of the rows that count on it. `read_ledger` makes two views or tables from `records`:

    loss_rows  each record with its `indemnity` and `expense`, which take in any reserves and recoveries
    ledger     the same, with `since` and `until` if the records are dated; `claims` nets these
"""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from math import fsum
from typing import Literal, NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records import checks
from isofile.bop.records.codes import (
    EXCLUDED_COVERAGE,
    OTHER_VALUATION,
    OUTSIDE_PERIOD,
    USED,
    RecordCodes,
    heading_words,
    plain,
)
from isofile.bop.records.files import FileFindings, OpenedFile, RecordPass
from isofile.bop.records.layout import LOSS_TYPES, NEVER, UNITS
from isofile.bop.records.loss_factors import LossKind
from isofile.bop.records.period import year_sql
from isofile.engine.run import Run
from isofile.errors import IsofileError, quoted
from isofile.reading.receipt import UnreadColumn
from isofile.reading.records.sql import literals, values_of
from isofile.reading.values import is_missing, number_or_none

VALUATION_DAYS = 15
"""A valuation up to this many days before a date serves for that date."""
_VALUATION_HEADING = re.compile(r"valuation|valued|evaluated|snap|\be?valn?( ?(d|mo|q|y|per)|$)|\bas ?(of|at)")
_ADJUSTMENTS = ("case_reserve", "alae_reserve", "recovery")
_DATES = ("valuation_date", "transaction_date")
_LEAST_SHARE = 0.25
"""An old year with fewer records than this share of the next year's holds only the claims that stayed open."""
_REPORTING_DAYS = 61
"""An extract that starts at a booking date is taken to be whole for accidents up to this long before it."""

_Shape = Literal["undated", "transactions", "snapshots"]


class Ledger(NamedTuple):
    """How to query one file's ledger."""

    shape: _Shape
    is_valued: str
    """SQL that holds for the rows that count at `records.evaluated`."""
    used: str
    """SQL to follow FROM: those rows, for the states, coverages and accident years under review."""
    joins: str
    """SQL to follow `FROM ledger`. It keeps the rows in use, and adds state_id, territory_id, is_time_element, and
    `place` and `kind`, which are positions in the two lists below."""
    places: list[str]
    """This state's territories, or the states of multistate records."""
    kinds: list[LossKind]
    first_year: int
    """The first accident year that the records cover whole."""


class _LedgerTotal(NamedTuple):
    """A row from SQL: the ledger's rows that have the same codes and accident year. A blank code is ''."""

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
    has_faults: bool
    has_tiny_deductibles: bool


class _Meanings(NamedTuple):
    """What the codes in use mean, by the file's own spelling of them."""

    places: dict[tuple[str, str], str]
    """By state and territory. It is '' for a territory that is found only outside the experience."""
    kinds: dict[tuple[str, str], LossKind]
    """By coverage and type of loss."""


def read_ledger(run: Run[BopConfig], reading: RecordPass, kinds: list[LossKind]) -> Ledger:
    """Makes the ledger, and counts and checks its rows."""
    file, codes, counts, findings = reading
    _refuse_doubtful_columns(file)
    columns = file.records.present - _columns_of_other_things(file)
    dated = _date_column(run, file, columns)
    columns -= _adjustments_left_out(file, findings, columns, dated)
    _add_up_amounts(file, findings, columns, dated)
    shape, is_valued = _date_rows(file, findings, dated)

    groups = _tally(file, findings, is_valued)
    if shape != "undated":
        counts.records[OTHER_VALUATION] = 0
    wanted, meanings = _count(reading, groups)
    _find_excluded_time_element(codes, findings, groups, file.period.years)
    first_year = _first_whole_year(file, shape, wanted, meanings, file.period.gap_by_chance(counts.used))

    in_period = _rows_in_period(file, meanings)
    used = f"{in_period} AND {is_valued}"
    if "recovery" in columns:
        _refuse_negative_recoveries(file, used)
    if shape != "undated":
        _find_stale_valuation(file, findings, used, file.period.gap_by_chance(counts.used))
    if shape == "snapshots":
        _check_snapshots(file, findings, in_period, used)
    elif "case_reserve" in columns:
        findings.search(checks.RESERVES_NEVER_DECREASE, used=used)
    places = list(dict.fromkeys(meanings.places.values()))
    return Ledger(shape, is_valued, used, _joins(codes, meanings, places, kinds), places, kinds, first_year)


# Which columns are read.


def _refuse_doubtful_columns(file: OpenedFile) -> None:
    """Refuses columns whose headings suggest that a loss would be counted more than once."""
    records, key = file.records, f"records.{file.key}"
    if not file.has("valuation_date"):
        for heading, column in records.unread.items():
            if _VALUATION_HEADING.search(" ".join(heading_words(heading))) and _may_be_times(column.cells):
                raise IsofileError(
                    f"{file.name}: the column {quoted(heading)} looks like a valuation date, and snapshots must not "
                    f"be added up. Name it as {key}.columns.valuation_date, or list it under {key}.ignore."
                )
    for paid, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
        if file.has(paid) and file.has(reserve) and "incurred" in records.headings.get(paid, "").lower():
            raise IsofileError(
                f"{file.name}: {quoted(records.headings[paid])} would already hold the reserve that is added to it. "
                f"Name the paid amount as {key}.columns.{paid}, or list the reserve under {key}.ignore."
            )


def _may_be_times(cells: Sequence[str]) -> bool:
    """Dates, periods or ages, as against a basis of valuation, such as RC and ACV, or a building's value."""
    filled = [cell for cell in cells if not is_missing(cell)]
    if not filled:
        return True
    numbers = [abs(number_or_none(cell, ".") or 0) for cell in filled]
    round_values = sum(number >= 10_000 and number % 100 == 0 for number in numbers)
    return any(re.search("[0-9]", cell) for cell in filled) and 2 * round_values <= len(filled)


def _columns_of_other_things(file: OpenedFile) -> set[str]:
    """The columns that have one of isofile's headings and none of its values, such as a `recovery` of Y or N."""
    records, found = file.records, set()
    for column in (*_ADJUSTMENTS, *_DATES):
        if column not in records.headings or file.is_named(column):
            continue
        if not file.has_any(f"records WHERE {column} IS NOT NULL"):
            found.add(column)
            if column in records.waived:
                heading = records.headings[column]
                records.unread[heading] = UnreadColumn(heading, (), has_figures=False)
    return found


def _date_column(run: Run[BopConfig], file: OpenedFile, columns: set[str]) -> str | None:
    """The column that says when a row starts to count, if there is one."""
    shape = file.settings.loss_rows
    if "valuation_date" not in columns:
        if shape == "snapshots":
            raise IsofileError(f"{file.name}: there is no column 'valuation_date', which snapshots need.")
        return "transaction_date" if "transaction_date" in columns else None
    if "transaction_date" not in columns or shape == "snapshots":
        return "valuation_date"
    if shape == "transactions":
        file.refuse(checks.SEVERAL_EXTRACTS)
        return "transaction_date"
    ((first, last),) = file.query("SELECT min(valuation_date), max(valuation_date) FROM records")
    if first and first == last <= file.evaluated:
        return "valuation_date"  # every row counts, whichever shape it is
    cause = f"is missing, and {file.name} has both valuation and transaction dates. Say transactions or snapshots."
    raise run.error("records.loss_rows", cause)


def _adjustments_left_out(file: OpenedFile, findings: FileFindings, columns: set[str], dated: str | None) -> set[str]:
    """The reserves and recoveries that `loss` is assumed to include already.

    The config settles the question by naming `loss`, or the other column.
    """
    if file.is_named("loss") or dated == "valuation_date" or (dated and file.settings.loss_rows):
        return set()
    unnamed = [column for column in _ADJUSTMENTS if column in columns and not file.is_named(column)]
    assumption = "not yet in the losses, and so counted" if dated else "in the losses already"
    for column in unnamed:
        findings.search(checks.UNNAMED_ADJUSTMENT, column=column, assumption=assumption)
    return set() if dated else set(unnamed)


# What each row amounts to, and when it counts.


def _add_up_amounts(file: OpenedFile, findings: FileFindings, columns: set[str], dated: str | None) -> None:
    """Makes `loss_rows`. Under `row_per_claim`, a row with no occurrence code is given one of its own."""
    file.records.require(*(column for column in _ADJUSTMENTS if column in columns))
    all_columns = "*"
    if file.settings.row_per_claim:
        if dated:
            file.refuse(checks.DATED_WITHOUT_OCCURRENCE, dated=dated)
        findings.search(checks.NO_OCCURRENCE_CODE)
        all_columns = "* REPLACE (coalesce(occurrence, 'record ' || (record + 1)) AS occurrence)"

    def added(*parts: str) -> str:
        terms = [f"coalesce(TRY_CAST({part} * {UNITS} AS BIGINT), 0)" for part in parts if part in columns]
        return f"({' + '.join(terms) or 0})"

    file.query(f"""CREATE TEMP VIEW loss_rows AS
        SELECT {all_columns}, {added("loss", "case_reserve")} - {added("recovery")} AS indemnity,
            {added("alae", "alae_reserve")} AS expense
        FROM records""")


def _date_rows(file: OpenedFile, findings: FileFindings, dated: str | None) -> tuple[_Shape, str]:
    """Makes `ledger`. Gives its shape, and SQL that holds for the rows that count at the evaluation date."""
    if dated is None:
        file.query("CREATE TEMP VIEW ledger AS FROM loss_rows")
        return "undated", "true"
    file.records.check()
    if dated == "valuation_date" or file.is_named(dated) or file.settings.loss_rows:
        file.records.require(dated)
        file.refuse(checks.DATED_BEFORE_ACCIDENT, dated=dated)
    if dated == "transaction_date" or file.settings.loss_rows == "transactions":
        _date_transactions(file, findings, dated)
        return "transactions", f"since <= '{file.evaluated}'"
    _date_snapshots(file)
    return "snapshots", f"(since <= '{file.evaluated}' AND until > '{file.evaluated}')"


def _date_transactions(file: OpenedFile, findings: FileFindings, dated: str) -> None:
    findings.search(checks.NO_BOOKING_DATE, dated=dated)
    is_undated = checks.IS_UNDATED.format(dated=dated)
    since = f"CASE WHEN {is_undated} THEN accident_date ELSE greatest({dated}, accident_date) END"
    file.query(f"CREATE TEMP VIEW ledger AS SELECT *, {since} AS since, {NEVER} AS until FROM loss_rows")


def _date_snapshots(file: OpenedFile) -> None:
    """A claim whose date, territory or type of loss is corrected ends where the corrected one first appears."""
    file.refuse(checks.BLANK, column="valuation_date")
    file.records.require("claim", "policy")
    file.query(f"""CREATE TEMP TABLE ledger AS
        WITH snapshots AS (
            SELECT *, valuation_date AS since,
                hash(lower(state), occurrence, claim, policy, lower(coverage)) AS claim_id,
                hash(claim_id, accident_date, territory, loss_type) AS coding
            FROM loss_rows
        ), valuations AS (
            SELECT *, lead(since) OVER (PARTITION BY coding ORDER BY since) AS next
            FROM (SELECT DISTINCT coding, since FROM snapshots)
        ), codings AS (
            SELECT claim_id, coding, accident_date, min(since) AS first_seen, max(since) AS last_seen
            FROM snapshots GROUP BY ALL
        ), corrections AS (
            SELECT was.coding, min(now.first_seen) AS corrected FROM codings was JOIN codings now USING (claim_id)
            WHERE now.first_seen > was.last_seen AND now.accident_date <= was.last_seen GROUP BY ALL
        )
        SELECT *, coalesce(next, corrected, {NEVER}) AS until
        FROM snapshots JOIN valuations USING (coding, since) LEFT JOIN corrections USING (coding)""")


# Which rows are used.


def _tally(file: OpenedFile, findings: FileFindings, is_valued: str) -> list[_LedgerTotal]:
    """Adds up the ledger by its codes and accident years. The same pass finds any record that breaks a rule."""
    year = year_sql(file.period.month_sql("accident_date"))
    rows = file.query(
        f"SELECT state, territory, coverage, loss_type, {year}, {is_valued}, count(*), sum(indemnity + expense), "
        f"min(accident_date), max(accident_date), bool_or(faulty), bool_or({checks.IS_TINY_DEDUCTIBLE}) "
        "FROM ledger GROUP BY ALL ORDER BY ALL"
    )
    groups = [
        _LedgerTotal(state or "", territory or "", coverage or "", loss_type or "", *figures)
        for state, territory, coverage, loss_type, *figures in rows
    ]
    if not groups or any(group.has_faults for group in groups):
        file.records.check()
    if any(group.has_tiny_deductibles for group in groups):
        findings.search(checks.TINY_DEDUCTIBLES, is_valued=is_valued)
    return groups


def _count(reading: RecordPass, groups: Sequence[_LedgerTotal]) -> tuple[list[_LedgerTotal], _Meanings]:
    """Counts every record. Gives the groups of the states and coverages in use, and what their codes mean.

    Unknown codes are refused within the experience. Before it, they only cut the history short.
    """
    file, codes, counts, _ = reading
    wanted, meanings = [], _Meanings({}, {})
    for group in groups:
        outcome, coverage = codes.classify(group.state, group.coverage, with_time_element=True)
        if outcome == USED:
            wanted.append(group)
            if not 0 <= group.year < file.period.years:
                outcome = OUTSIDE_PERIOD
            elif not group.is_valued:
                outcome = OTHER_VALUATION
            spelling = group.state, group.territory
            place = _place(codes, group, file.is_multistate, is_used=outcome == USED)
            meanings.places[spelling] = place or meanings.places.get(spelling, "")
            loss_type = _loss_type(codes, group, coverage, is_used=outcome == USED)
            if loss_type:
                meanings.kinds[group.coverage, group.loss_type] = LossKind(coverage, loss_type)
        counts.add(outcome, group.records, group.first_day, group.last_day)
        counts.amounts[outcome] += group.units / UNITS
    reading.refuse_if_unusable()
    counts.not_valued = sum(group.units for group in groups if not group.is_valued) / UNITS
    return wanted, meanings


def _place(codes: RecordCodes, group: _LedgerTotal, is_multistate: bool, is_used: bool) -> str | None:
    if is_multistate:
        return codes.state_of(group.state)
    return codes.territory(group.territory) if is_used else None


def _loss_type(codes: RecordCodes, group: _LedgerTotal, coverage: str, is_used: bool) -> str | None:
    if GROUP_OF[coverage] != "property":
        return "liability"
    if is_used:
        return codes.match("loss_type", group.loss_type or None, LOSS_TYPES)
    return next((loss_type for loss_type in LOSS_TYPES if plain(loss_type) == plain(group.loss_type)), None)


def _first_whole_year(
    file: OpenedFile, shape: _Shape, groups: Sequence[_LedgerTotal], meanings: _Meanings, gap_by_chance: float
) -> int:
    """Goes back from the experience for as long as a year's records are all there, and their codes are known."""
    records, years_with_unknown_codes = Counter[int](), set()
    for group in groups:
        if group.is_valued:
            records[group.year] += group.records
            if (group.coverage, group.loss_type) not in meanings.kinds:
                years_with_unknown_codes.add(group.year)
    first_day = min(group.first_day for group in groups)
    if file.records.has_only_years("accident_date"):
        first_day = first_day.replace(month=1, day=1)
    if shape == "transactions":  # an extract that starts at a booking date lacks the early part of old claims
        ((whole_from,),) = file.query(f"SELECT min(since) - {_REPORTING_DAYS} FROM ledger")
        first_day = max(first_day, whole_from)
    year = 0
    while (
        records[year - 1] > _LEAST_SHARE * records[year]
        and year - 1 not in years_with_unknown_codes
        and (first_day - file.period.year_start(year - 1)).days <= gap_by_chance
    ):
        year -= 1
    return year


def _rows_in_period(file: OpenedFile, meanings: _Meanings) -> str:
    """SQL to follow FROM: the ledger's rows for the states, coverages and accident years under review."""
    states = literals(sorted({state for state, _ in meanings.places}))
    coverages = literals(sorted({coverage for coverage, _ in meanings.kinds}))
    return (
        f"ledger WHERE coalesce(state, '') IN ({states}) AND coverage IN ({coverages}) "
        f"AND accident_date >= '{file.period.start}' AND accident_date < '{file.period.end}'"
    )


def _joins(codes: RecordCodes, meanings: _Meanings, places: list[str], kinds: list[LossKind]) -> str:
    """SQL that gives each code a number, which is the same for all its spellings."""
    ids: dict[str, int] = {}
    place_rows = []
    for (state, territory), place in meanings.places.items():
        state_id = ids.setdefault(codes.state_of(state), len(ids))
        territory_id = ids.setdefault(plain(territory), len(ids))
        place_rows.append((state, territory, state_id, territory_id, places.index(place)))
    kind_rows = [
        (coverage, loss_type, kinds.index(kind), codes.is_time_element(coverage))
        for (coverage, loss_type), kind in meanings.kinds.items()
    ]
    return f"""JOIN {values_of(place_rows, "places(state_code, territory_code, state_id, territory_id, place)")}
            ON coalesce(state, '') = state_code AND territory = territory_code
        JOIN {values_of(kind_rows, "codes(coverage_code, type_code, kind, is_time_element)")}
            ON coverage = coverage_code AND coalesce(loss_type, '') = type_code"""


# What leaves the reading of the rows in doubt.


def _find_excluded_time_element(
    codes: RecordCodes, findings: FileFindings, groups: Sequence[_LedgerTotal], years: int
) -> None:
    excluded = []
    for group in groups:
        if codes.is_time_element(group.coverage) and group.is_valued and 0 <= group.year < years:
            outcome, _ = codes.classify(group.state, group.coverage)
            if outcome == EXCLUDED_COVERAGE:
                excluded.append(group)
    if excluded:
        amount = fsum(group.units for group in excluded) / UNITS
        findings.add(checks.TIME_ELEMENT_EXCLUDED, sum(group.records for group in excluded), amount)


def _refuse_negative_recoveries(file: OpenedFile, used: str) -> None:
    """One may be a reversal. If they are below zero in all, the column has the other sign."""
    ((are_negative,),) = file.query(f"SELECT sum(recovery) < 0 FROM {used}")
    if are_negative:
        file.refuse(checks.NEGATIVE_RECOVERIES, used=used)


def _find_stale_valuation(file: OpenedFile, findings: FileFindings, used: str, gap_by_chance: float) -> None:
    column, days_allowed = (
        ("valuation_date", VALUATION_DAYS) if file.has("valuation_date") else ("since", gap_by_chance)
    )
    ((latest,),) = file.query(f"SELECT coalesce(max({column}), max(since)) FROM {used}")
    if (file.evaluated - latest).days > days_allowed:
        findings.add(checks.STALE_VALUATION, latest=latest)


def _check_snapshots(file: OpenedFile, findings: FileFindings, in_period: str, used: str) -> None:
    findings.search(checks.NOT_IN_LATEST_VALUATION, used=used)
    findings.search(checks.RECODED_CLAIMS, in_period=in_period)
    findings.search(checks.FIRST_VALUED_LATER, in_period=in_period)
    if file.settings.loss_rows is None:
        paid = f"SELECT coding, since, sum(({UNITS} * loss)::BIGINT) AS paid FROM {in_period} GROUP BY ALL"
        steps = f"SELECT paid - lag(paid) OVER (PARTITION BY coding ORDER BY since) AS step FROM ({paid})"
        ((often_decrease,),) = file.query(f"SELECT 3 * count_if(step < 0) > count_if(step <> 0) FROM ({steps})")
        if often_decrease:
            findings.search(checks.SNAPSHOTS_LOOK_LIKE_CHANGES, in_period=in_period)
