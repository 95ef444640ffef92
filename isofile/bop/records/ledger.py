"""Brings loss records of any shape to one, the view `ledger`: rows that count from `since` up to `until`.

A transaction counts from the day it was booked. A snapshot counts until its claim's next one. So the losses as valued
on any day are the sum of the rows that count on it.
"""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from isofile.bop.records.findings import Finding
from isofile.bop.records.sorting import Sorter, words_of
from isofile.errors import IsofileError, quoted
from isofile.reading.configs.schema import day_of
from isofile.reading.receipt import UnreadColumn
from isofile.reading.values import is_missing, number_or_none

UNITS = 10_000
"""Money is added up as whole hundredths of a cent, so that sums come out the same in any order."""
MONEY = f"(indemnity + expense) / {UNITS}"
_NEVER = "DATE '9999-12-31'"
_VALUATION = re.compile(r"valuation|valued|evaluated|snap|\be?valn?( ?(d|mo|q|y|per)|$)|\bas ?(of|at)")
_ADJUSTMENTS = ("case_reserve", "alae_reserve", "recovery")
_DATES = ("valuation_date", "transaction_date")


class Ledger(NamedTuple):
    shape: Literal["undated", "transactions", "snapshots"]
    counts: str
    """SQL that holds for the rows that count at `records.evaluated`."""
    amounts: set[str]
    """Among these columns are those that make up the losses."""


def looks_like_valuation(heading: str) -> bool:
    return bool(_VALUATION.search(" ".join(words_of(heading))))


def _may_be_times(cells: Sequence[str]) -> bool:
    """Dates, periods or ages, as against a basis of valuation, such as RC and ACV, or a building's value."""
    numbers = [abs(number) for cell in cells if (number := number_or_none(cell, ".")) is not None]
    are_values = 2 * sum(number >= 10_000 and number % 100 == 0 for number in numbers) > len(cells)
    return not cells or (any(re.search("[0-9]", cell) for cell in cells) and not are_values)


def open_ledger(sorter: Sorter) -> Ledger:
    records, evaluated = sorter.records, day_of(sorter.settings.evaluated)
    _refuse_doubtful_columns(sorter)
    present = records.present - _find_other_contents(sorter)
    dated = _date_column(sorter, present)
    amounts = present - _amounts_left_alone(sorter, present, dated)
    records.require(*(each for each in _ADJUSTMENTS if each in amounts))

    def added(*columns: str) -> str:
        terms = [f"coalesce(TRY_CAST({each} * {UNITS} AS BIGINT), 0)" for each in columns if each in amounts]
        return f"({' + '.join(terms) or 0})"

    rows = f"SELECT {_with_occurrences(sorter, dated)}, "
    rows += f"{added('loss', 'case_reserve')} - {added('recovery')} AS indemnity, "
    rows += f"{added('alae', 'alae_reserve')} AS expense"
    if dated is None:
        records.query(f"CREATE TEMP VIEW ledger AS {rows} FROM records")
        return Ledger("undated", "true", amounts)
    records.check()
    if dated == "valuation_date" or sorter.is_named(dated) or sorter.settings.loss_rows:
        records.require(dated)
        early = f"({rows} FROM records) WHERE {_is_early(dated)} AND (indemnity <> 0 OR expense <> 0)"
        sorter.refuse(early, dated, "is before the accident date")
    if dated == "transaction_date" or sorter.settings.loss_rows == "transactions":
        _follow_transactions(sorter, rows, dated)
        return Ledger("transactions", f"since <= '{evaluated}'", amounts)
    sorter.refuse(f"records WHERE {dated} IS NULL", dated, "is blank")
    _follow_snapshots(sorter, f"{rows}, {dated} AS since")
    return Ledger("snapshots", f"(since <= '{evaluated}' AND until > '{evaluated}')", amounts)


def _with_occurrences(sorter: Sorter, dated: str | None) -> str:
    """SQL for every column. Under `row_per_claim`, a row with no occurrence code is given one of its own."""
    if not sorter.settings.row_per_claim:
        return "*"
    uncoded = "records WHERE occurrence IS NULL"
    if dated:
        sorter.refuse(uncoded, "occurrence", f"is needed to follow a claim from one {dated} to the next")
    text = "has no occurrence code on {rows}, with losses of {amount}. Each is assumed to be an occurrence by itself."
    sorter.find("shape", uncoded, "loss", text, is_warning=False)
    return "* REPLACE (coalesce(occurrence, 'record ' || (record + 1)) AS occurrence)"


def _is_early(dated: str) -> str:
    """An accounting month is often written as its first day."""
    return f"{dated} < date_trunc('month', accident_date)"


def _find_other_contents(sorter: Sorter) -> set[str]:
    """The columns that have one of isofile's headings and none of its values, such as a `recovery` of Y or N."""
    records, found = sorter.records, set()
    for column in (each for each in (*_ADJUSTMENTS, *_DATES) if each in records.headings):
        if not sorter.is_named(column) and not records.query(f"FROM records WHERE {column} IS NOT NULL LIMIT 1"):
            found.add(column)
            if column in records.waived:
                heading = records.headings[column]
                records.unread[heading] = UnreadColumn(heading, (), has_figures=False)
    return found


def _amounts_left_alone(sorter: Sorter, present: set[str], dated: str | None) -> set[str]:
    """`loss` may be incurred and net already. The config settles it by naming `loss`, or the other column."""
    if sorter.is_named("loss") or dated == "valuation_date" or (dated and sorter.settings.loss_rows):
        return set()
    doubtful = [each for each in _ADJUSTMENTS if each in present and not sorter.is_named(each)]
    for column in doubtful:
        reading = "not yet in the losses, and so counted" if dated else "in the losses already"
        text = f"has {column} of {{amount}} on {{rows}}, taken to be {reading}. To count it, name it under "
        text += f"records.{sorter.key}.columns; to leave it out, list it under `ignore`."
        sorter.find("shape", f"records WHERE abs({column}) BETWEEN 0.005 AND 1e11", column, text)
    return set() if dated else set(doubtful)


def _refuse_doubtful_columns(sorter: Sorter) -> None:
    records, key = sorter.records, f"records.{sorter.key}"
    if "valuation_date" not in records.present:
        for heading in filter(looks_like_valuation, records.unread):
            if _may_be_times([cell for cell in records.unread[heading].cells if not is_missing(cell)]):
                raise IsofileError(
                    f"{records.file}: the column {quoted(heading)} looks like a valuation date, and snapshots must not "
                    f"be added up. Name it as {key}.columns.valuation_date, or list it under {key}.ignore."
                )
    for paid, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
        if {paid, reserve} <= records.present and "incurred" in records.headings.get(paid, "").lower():
            raise IsofileError(
                f"{records.file}: {quoted(records.headings[paid])} would already hold the reserve that is added to it. "
                f"Name the paid amount as {key}.columns.{paid}, or list the reserve under {key}.ignore."
            )


def _date_column(sorter: Sorter, columns: set[str]) -> str | None:
    """The column that says when a row starts to count."""
    records, shape = sorter.records, sorter.settings.loss_rows
    present = [each for each in _DATES if each in columns]
    if "valuation_date" not in present and shape == "snapshots":
        raise IsofileError(f"{records.file}: there is no column 'valuation_date', which snapshots need.")
    if len(present) < 2:
        return present[0] if present else None
    if shape is None:
        first, last = records.query("SELECT min(valuation_date), max(valuation_date) FROM records")[0]
        if first and first == last <= day_of(sorter.settings.evaluated):
            return "valuation_date"  # every row counts, whichever shape it is
        cause = (
            f"is missing, and {records.file} has both valuation and transaction dates. Say transactions or snapshots."
        )
        raise sorter.run.error("records.loss_rows", cause)
    if shape == "snapshots":
        return "valuation_date"
    sorter.refuse(
        "records WHERE valuation_date <> (SELECT max(valuation_date) FROM records)",
        "valuation_date",
        "is not the latest, so these transactions come from more than one extract. Keep only the latest",
    )
    return "transaction_date"


def _follow_transactions(sorter: Sorter, rows: str, dated: str) -> None:
    is_undated = f"({dated} IS NULL OR {_is_early(dated)} OR year({dated}) > 2199)"
    text = "has no possible date of booking on {rows}, with losses of {amount}. They count from the accident date."
    sorter.find("dates", f"({rows} FROM records) WHERE {is_undated}", MONEY, text)
    since = f"CASE WHEN {is_undated} THEN accident_date ELSE greatest({dated}, accident_date) END AS since"
    sorter.records.query(f"CREATE TEMP VIEW ledger AS {rows}, {since}, {_NEVER} AS until FROM records")


def _follow_snapshots(sorter: Sorter, rows: str) -> None:
    """A claim whose date, territory or type of loss is corrected ends where the corrected one first appears."""
    sorter.records.require("claim", "policy")
    sorter.records.query(f"""CREATE TEMP TABLE ledger AS
        WITH snapshots AS (
            {rows}, hash(lower(state), occurrence, claim, policy, lower(coverage)) AS claim_id,
                hash(claim_id, accident_date, territory, loss_type) AS coding
            FROM records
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
        SELECT *, coalesce(next, corrected, {_NEVER}) AS until
        FROM snapshots JOIN valuations USING (coding, since) LEFT JOIN corrections USING (coding)""")


def check_ledger(sorter: Sorter, ledger: Ledger, is_wanted: str) -> None:
    """Finds what leaves the reading of the rows in doubt. `is_wanted` holds for the states and coverages in use."""
    period, records = sorter.period, sorter.records
    rows = f"ledger WHERE {is_wanted} AND accident_date >= '{period.start}' AND accident_date < '{period.end}'"
    used = f"{rows} AND {ledger.counts}"
    if "recovery" in ledger.amounts and records.query(f"SELECT sum(recovery) < 0 FROM {used}")[0][0]:
        sorter.refuse(f"{used} AND recovery < 0", "recovery", "is below zero, though recoveries are taken off the loss")
    if ledger.shape != "undated":
        _find_stale_valuation(sorter, used)
    if ledger.shape == "snapshots":
        _check_snapshots(sorter, rows, used)
    elif "case_reserve" in ledger.amounts:
        _check_reserves(sorter, used)


def _find_stale_valuation(sorter: Sorter, used: str) -> None:
    evaluated, has_extract_date = day_of(sorter.settings.evaluated), "valuation_date" in sorter.records.present
    column = "valuation_date" if has_extract_date else "since"
    ((latest,),) = sorter.records.query(f"SELECT coalesce(max({column}), max(since)) FROM {used}")
    allowed = 15 if has_extract_date else sorter.gap_by_chance
    if (evaluated - latest).days > allowed:
        text = f"values the losses at {latest}, but they are developed from records.evaluated, {evaluated}."
        sorter.findings.append(Finding("dates", text))


def _check_snapshots(sorter: Sorter, rows: str, used: str) -> None:
    evaluated = day_of(sorter.settings.evaluated)
    valued = f"SELECT claim_id FROM ledger WHERE since <= '{evaluated}'"
    for where, text in (
        (
            f"{used} AND since < (SELECT max(since) FROM {used})",
            "has claims that the latest valuation lacks. They count as last valued: {rows}, {amount}.",
        ),
        (
            f"{rows} AND next IS NULL AND until <= '{evaluated}'",
            "has claims whose date, territory or type of loss changes between valuations. The new coding replaces "
            "the old: {rows}, {amount}.",
        ),
        (
            f"{rows} AND until = {_NEVER} AND claim_id NOT IN ({valued})",
            f"has claims first valued after {evaluated}. They are left out: {{rows}}, {{amount}}.",
        ),
    ):
        sorter.find("shape", f"{where} AND {MONEY} <> 0", MONEY, text)
    paid = f"SELECT coding, since, sum(({UNITS} * loss)::BIGINT) AS paid FROM {rows} GROUP BY ALL"
    steps = f"SELECT paid - lag(paid) OVER (PARTITION BY coding ORDER BY since) AS step FROM ({paid})"
    if (
        sorter.settings.loss_rows is None
        and sorter.records.query(f"SELECT 3 * count_if(step < 0) > count_if(step <> 0) FROM ({steps})")[0][0]
    ):
        text = "is read as snapshots, but its losses often fall between valuations, and {rows} of {amount} are "
        text += "superseded. If they are changes, set records.loss_rows to transactions; if not, to snapshots."
        sorter.find("shape", f"{rows} AND until <= '{evaluated}'", MONEY, text)


def _check_reserves(sorter: Sorter, used: str) -> None:
    """A reserve that only ever rises, row after row, is a balance and not a change."""
    claim = "state, occurrence, claim, accident_date, coverage, loss_type"
    sorter.find(
        "shape",
        f"(SELECT * FROM {used} AND NOT EXISTS (FROM ledger WHERE case_reserve < 0) "
        f"QUALIFY count(*) OVER (PARTITION BY {claim}) > 1) WHERE case_reserve > 0",
        "case_reserve",
        "never takes a case reserve down, yet adds up reserves of {amount} on {rows} as changes. If they are "
        "balances, give snapshots by valuation date instead.",
    )
