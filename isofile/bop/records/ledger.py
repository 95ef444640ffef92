"""Brings loss records of any shape to one, the view `ledger`: rows that count from `since` up to `until`.

A transaction counts from the day it was booked. A snapshot counts until its claim's next one. So the losses as valued
on any day are the sum of the rows that count on it.
"""

import re
from datetime import date
from typing import Literal, NamedTuple

from isofile.bop.records.findings import Finding
from isofile.bop.records.sorting import Sorter, record_file, words_of
from isofile.errors import IsofileError, quoted
from isofile.reading.configs.schema import day_of
from isofile.reading.values import squashed

UNITS = 10_000
"""Money is added up as whole hundredths of a cent, so that sums come out the same in any order."""
MONEY = f"(indemnity + expense) / {UNITS}"
_NEVER = "DATE '9999-12-31'"
_VALUATION = re.compile(r"valuation|valued|evaluated|snap|\be?valn?( ?(d|mo|q|y|per)|$)|\bas ?(of|at)")
_ADJUSTMENTS = ("case_reserve", "alae_reserve", "recovery")


class Ledger(NamedTuple):
    shape: Literal["undated", "transactions", "snapshots"]
    counts: str
    """SQL that holds for the rows that count at `records.evaluated`."""
    amounts: set[str]
    """Among these columns are those that make up the losses."""


def looks_like_valuation(heading: str) -> bool:
    return bool(_VALUATION.search(" ".join(words_of(heading))))


def open_ledger(sorter: Sorter) -> Ledger:
    records, evaluated = sorter.records, day_of(sorter.settings.evaluated)
    _refuse_doubtful_columns(sorter)
    dated = _date_column(sorter)
    amounts = records.present - (set() if dated else _unconfirmed_amounts(sorter))

    def added(*columns: str) -> str:
        terms = [f"coalesce(TRY_CAST({each} * {UNITS} AS BIGINT), 0)" for each in columns if each in amounts]
        return f"({' + '.join(terms) or 0})"

    rows = f"SELECT *, {added('loss', 'case_reserve')} - {added('recovery')} AS indemnity, "
    rows += f"{added('alae', 'alae_reserve')} AS expense"
    if dated is None:
        records.query(f"CREATE TEMP VIEW ledger AS {rows} FROM records")
        return Ledger("undated", "true", amounts)
    records.check()
    early = f"({rows} FROM records) WHERE {dated} < accident_date AND (indemnity <> 0 OR expense <> 0)"
    sorter.refuse(early, dated, "is before the accident date")
    if (sorter.settings.loss_rows or ("snapshots" if dated == "valuation_date" else "transactions")) == "transactions":
        text = "has no date of booking on {rows}, with losses of {amount}. They count from the accident date."
        sorter.find("dates", f"({rows} FROM records) WHERE {dated} IS NULL", MONEY, text)
        since = f"coalesce({dated}, accident_date) AS since"
        records.query(f"CREATE TEMP VIEW ledger AS {rows}, {since}, {_NEVER} AS until FROM records")
        return Ledger("transactions", f"since <= '{evaluated}'", amounts)
    sorter.refuse(f"records WHERE {dated} IS NULL", dated, "is blank")
    _follow_snapshots(sorter, f"{rows}, {dated} AS since")
    return Ledger("snapshots", f"(since <= '{evaluated}' AND until > '{evaluated}')", amounts)


def _unconfirmed_amounts(sorter: Sorter) -> set[str]:
    """Undated losses may be incurred and net already. The config settles it by naming `loss`, or the other column."""
    file = record_file(sorter.run.config, sorter.key)
    named = set(map(squashed, file.columns)) if file else set()
    if "loss" in named or (file and file.column_table):
        return set()
    doubtful = [each for each in _ADJUSTMENTS if each in sorter.records.present and squashed(each) not in named]
    for column in doubtful:
        text = (
            f"has {column} of {{amount}} on {{rows}}, taken to be in the losses already. If it is not, name it under "
        )
        text += f"records.{sorter.key}.columns; if it is, list it under `ignore`."
        sorter.find("shape", f"records WHERE abs({column}) BETWEEN 0.005 AND 1e11", column, text)
    return set(doubtful)


def _refuse_doubtful_columns(sorter: Sorter) -> None:
    records, key = sorter.records, f"records.{sorter.key}"
    if "valuation_date" not in records.present:
        for heading in filter(looks_like_valuation, records.unused):
            raise IsofileError(
                f"{records.file}: the column {quoted(heading)} looks like a valuation date, and snapshots must not be "
                f"added up. Name it as {key}.columns.valuation_date, or list it under {key}.ignore."
            )
    for paid, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
        if {paid, reserve} <= records.present and "incurred" in records.headings.get(paid, "").lower():
            raise IsofileError(
                f"{records.file}: {quoted(records.headings[paid])} would already hold the reserve that is added to it. "
                f"Name the paid amount as {key}.columns.{paid}, or list the reserve under {key}.ignore."
            )


def _date_column(sorter: Sorter) -> str | None:
    """The column that says when a row starts to count."""
    records, shape = sorter.records, sorter.settings.loss_rows
    present = [each for each in ("valuation_date", "transaction_date") if each in records.present]
    if not present and shape == "snapshots":
        raise IsofileError(f"{records.file}: there is no column 'valuation_date', which snapshots need.")
    if len(present) < 2:
        return present[0] if present else None
    if shape is None:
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


def _follow_snapshots(sorter: Sorter, rows: str) -> None:
    """A claim whose date, territory or type of loss is corrected ends where the corrected one first appears."""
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
    latest: date = sorter.records.query(f"SELECT max({'valuation_date' if has_extract_date else 'since'}) FROM {used}")[
        0
    ][0]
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
