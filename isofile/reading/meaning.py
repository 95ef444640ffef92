"""Checks of what a file's figures mean, made after it is read. They catch a misreading whatever its cause was.

| of | check | warns of |
|---|---|---|
| a table | `check_series` | a figure, or all from one on, about ten times its neighbors or a tenth of them |
| a triangle | `check_triangle` | the same; figures past its diagonal; amounts that look incremental |
| losses | `check_period` | most records falling outside the years that the review can use |
| losses | `check_occurrences` | one occurrence that spans many policies |
| a book | `check_largest` | a premium that is a hundred times the next |
| a book | `check_premium_columns` | a column of premium that is the total of the others |
| a book | `check_repeats` | rows that repeat others in every cell |
| a book | `check_unread` | an unread column that looks like a state, status, company, sign, term or amount |
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from isofile.errors import counted, listing, quoted
from isofile.figures.figure import Figure
from isofile.figures.formats import TWO_PLACES
from isofile.reading.dates import parse_date
from isofile.reading.fields import words_of
from isofile.reading.receipt import UnreadColumn
from isofile.reading.states import STATES
from isofile.reading.tables.ages import oldest_first
from isofile.reading.tables.table import Record, Table
from isofile.reading.tables.triangles import triangle_cells
from isofile.reading.values import is_missing

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

_FAR = 7
"""A slip of one digit makes a figure about ten times its neighbors. This leaves room for growth between them."""
_STEADY = 2.5
"""Where other neighbors differ by more than this ratio, the figures are just volatile."""
_DECREASE = 0.9
_OUTSIZE = 100
_MANY_POLICIES = 10
_WEATHER = ("wind_hail", "ec", "aop")
"""One storm or freeze does strike many policies, and these losses are not limited by occurrence."""

_PERIOD = re.compile("(?:19|20)[0-9]{2}(?:-[0-9]{2}-[0-9]{2})?")
_STATE_HEADING = re.compile(r"\b(?:state|st|jurisdiction)\b")
_STATUS_HEADING = re.compile(r"\b(?:status|stat|active|in ?force|canc\w*|cxl|cx|terminat\w+|void\w*)\b")
_INACTIVE = re.compile(r"cancel|cxl|canc$|expired|lapse|non.?renew|void|inactive|terminated|quote", re.IGNORECASE)
_NO = re.compile("n|no|0|f|false", re.IGNORECASE)
_DEBIT_OR_CREDIT = re.compile(r"dr|cr|debit|credit", re.IGNORECASE)
_TERM_HEADING = re.compile(r"\b(?:eff\w*|exp|expir\w+|term|incep\w*|start|end|from|to)\b")
_LENGTH_HEADING = re.compile(r"\b(?:terms?|months|mos|policy (?:year|period)|renewal (?:no|number|count))\b")
_COMPANY_HEADING = re.compile(r"\b(?:co|company|carrier|insurer|naic)\b")
_AMOUNT_HEADING = re.compile(r"\b(?:\w*prem\w*|[gnd]?wp|fees?|surcharges?|amount|amt)\b")
_NOT_PREMIUM = re.compile(r"\b(?:premises|insur\w+|limit|deduct\w+|coverage|loss\w*|claims?)\b")
_FEW = 20
"""A status or a company has fewer values than this."""
_LOOKALIKES = {
    "state": "has more than one state, and every state's rows count. Name it in {key}.columns.state",
    "status": "looks like a status, and rows count whether or not they are in force. List those to keep in {key}.where",
    "company": "may name the company, and policies of one number count as one. Name it in {key}.columns.company",
    "sign": "marks debits and credits, and every amount counts as it is signed. Sign the amounts",
    "date": "has dates a year or more apart, and every term counts. Name it in {key}.columns.effective or .expiration",
    "term": "may number the terms or give their length. Use it in {key}.where or {key}.columns.term_months",
    "amount": "looks like another amount, which does not count. To count it, use {key}.premium_columns",
}
Lookalike = Literal["state", "status", "company", "sign", "date", "term", "amount"]
Rows = list[dict[int, Figure]]
"""A triangle's origins, oldest first, each with its figures by age."""


def check_series(table: Table, in_order: Sequence[Record] = ()) -> None:
    """A series is the rows that differ only in their period, or else the rows that are given `in_order` of time."""
    series: dict[tuple[tuple[str, ...], str], list[Figure]] = defaultdict(list)
    dated = (record for record in table if record.key and _PERIOD.fullmatch(record.key[-1]))
    for record in in_order or sorted(dated, key=attrgetter("key")):
        others = () if in_order else record.key[:-1]
        for name, figure in record.figures.items():
            series[others, name].append(figure)
    for figures in series.values():
        _check_steps(table, figures)


def _check_steps(table: Table, figures: Sequence[Figure]) -> None:
    """One or two jumps, in a series that is otherwise steady."""
    sizes = [abs(figure.value) for figure in figures]
    if len(sizes) < 4 or not all(sizes) or max(sizes) <= _FAR * min(sizes):
        return
    steps = [max(pair) / min(pair) for pair in pairwise(sizes)]
    jumps = [at for at, step in enumerate(steps) if step > _STEADY]
    if 0 < len(jumps) < min(3, len(steps)) and all(steps[at] > _FAR for at in jumps):
        _warn_out_of_line(table, figures[0 if jumps == [0] else jumps[0] + 1])


def _warn_out_of_line(table: Table, figure: Figure) -> None:
    if figure.source:
        text = f"the figure in column {figure.source.field} is out of line with its neighbors"
        table.receipt.warn([figure.source.line], f"{text}, by a factor of over {_FAR}. Check its digits and its units.")


def check_triangle(table: Table, if_incremental: str, is_all_actual: bool = False, is_filings: bool = False) -> None:
    """Of a triangle that should be cumulative. `if_incremental` says what to do about one that is not.

    In a filing's triangle, the latest origin stands at the first age.
    """
    cells = triangle_cells(table)
    origins = oldest_first({origin: max(row) for origin, row in cells.items() if row})[0]
    rows = [cells[origin] for origin in origins]
    lower, steps = decreases(rows)
    if lower > 1 and 3 * lower >= steps:
        text = f"{lower} of its {steps} steps to the next age decrease, as if it were incremental."
        table.receipt.warn(None, f"{text} {if_incremental}")
    else:
        _check_neighbors(table, rows)
        _check_steps(table, [row[min(row)] for row in rows if min(row) == min(rows[0])])
    if not is_all_actual:
        _check_diagonal(table, rows, is_filings)


def decreases(rows: Iterable[dict[int, Figure]]) -> tuple[int, int]:
    """How many steps from one age to the next decrease by more than a tenth, and how many steps there are."""
    links = []
    for row in rows:
        pairs = pairwise(row[age].value for age in sorted(row))
        links += [later / earlier for earlier, later in pairs if earlier]
    return sum(link < _DECREASE for link in links), len(links)


def _check_neighbors(table: Table, rows: Rows) -> None:
    """Each figure after an origin's first, beside the ages next to it and the origins near it."""
    for at, row in enumerate(rows):
        ages, nearby = sorted(row), rows[max(at - 2, 0) : at] + rows[at + 1 : at + 3]
        for step, age in enumerate(ages[1:], 1):
            size, before = abs(row[age].value), abs(row[ages[step - 1]].value)
            if not size or before / _FAR <= size <= before * _FAR:
                continue
            neighbors = [row[other] for other in ages[step - 1 : step + 2] if other != age]
            neighbors += [other[age] for other in nearby if age in other] or [other[max(other)] for other in nearby[:1]]
            least, most = (bound(abs(figure.value) for figure in neighbors) for bound in (min, max))
            is_steady = len(neighbors) > 1 and 0 < most <= _STEADY * least
            if is_steady and not least / _FAR <= size <= most * _FAR:
                _warn_out_of_line(table, row[age])


def _check_diagonal(table: Table, rows: Rows, is_filings: bool) -> None:
    """A newer origin has developed for less time than an older one, unless the older has reached the last age."""
    ages, reached = {age for row in rows for age in row}, [max(row) for row in rows]
    firsts = [min((age for age in row if row[age].value), default=-1) for row in rows]
    is_full = len(rows) > 2 and len(set(reached)) == 1
    is_square = len(ages) > 2 and len(rows) <= len(ages) + 1
    if is_full and firsts == sorted(set(firsts)):
        cause = "each origin starts at a later age than the last, as if the columns were valuations"
        table.receipt.warn(None, f"{cause}. If so, head them with their dates.")
    elif (is_square and is_full) or (is_filings and len(rows[-1]) > 1):
        way = "" if is_filings else ", or else give --all-actual"
        cause = "even the latest origin has developed, so some figures may be past the latest diagonal"
        table.receipt.warn(None, f"{cause}. All are read as actual. Delete any that are projections{way}.")
    _check_ages_reached(table, rows, is_square)


def _check_ages_reached(table: Table, rows: Rows, is_square: bool) -> None:
    reached = [max(row) for row in rows]
    for (older, newer), row in zip(pairwise(reached), rows[1:], strict=True):
        source = row[newer].source
        if source and (older < newer or (is_square and older == newer < max(reached))):
            cause = "has reached as late an age as the origin before it"
            table.receipt.warn([source.line], f"{cause}. A figure may be past the latest diagonal, or missing from it.")


def check_period(records: Records, start: date, end: date) -> None:
    is_outside = f"accident_date NOT BETWEEN '{start}' AND '{end}'"
    select = f"SELECT count(*) FILTER ({is_outside}), count(*), min(accident_date), max(accident_date) FROM records"
    ((outside, count, first, last),) = records.query(select)
    if 2 * outside > count:
        text = f"{outside:,} of its {count:,} records fall outside {start} to {end}."
        text += f" Its accident dates are read as running from {first} to {last}."
        records.receipts[0].warn(None, f"{text} If they do not, set {records.key}.dates.")


def check_occurrences(records: Records) -> None:
    """A placeholder for the claim number joins unrelated claims under one limit. Without policies, dates show it."""
    limited = f"records WHERE coalesce(lower(loss_type), '') NOT IN {_WEATHER}"
    frequent = f"SELECT hash(occurrence) FROM {limited} GROUP BY ALL HAVING count(*) >= {_MANY_POLICIES}"
    apart, what = ("policy", "policies") if "policy" in records.headings else ("accident_date", "accident dates")
    shares_a_date = f"count(DISTINCT (accident_date, {apart}, territory, coverage)) > count(DISTINCT accident_date)"
    shared = records.query(
        f"SELECT occurrence, count(DISTINCT {apart}) AS many, min(record) FROM {limited} "
        f"AND hash(occurrence) IN ({frequent}) GROUP BY ALL HAVING many >= {_MANY_POLICIES} AND {shares_a_date} "
        "ORDER BY many DESC, occurrence LIMIT 1"
    )
    for occurrence, many, record in shared:
        text = f"one occurrence spans {many:,} {what}, and its claims of one date share a limit."
        records.warn(record, f"{text} If its number is a placeholder, give each claim its own.", occurrence)


def check_largest(records: Records, rows: str) -> None:
    """A date or two figures in a premium's cell make it many times any other. `rows` is SQL for those that count."""
    top = records.query(f"SELECT premium, record FROM {rows} ORDER BY premium DESC LIMIT 2")
    if len(top) > 1 and top[0][0] > _OUTSIZE * top[1][0] > 0:
        records.warn(top[0][1], f"the premium is over {_OUTSIZE} times any other. Check its digits and its units.")


def check_premium_columns(records: Records, names: Collection[str]) -> None:
    """Of the fields that are added together."""
    totals: dict[str, float] = defaultdict(float)
    for receipt in records.receipts:
        for column in receipt.columns:
            if column.name in names and column.total:
                totals[column.heading] += column.total
    for heading, total in totals.items() if len(totals) > 2 else ():
        if abs(2 * total - sum(totals.values())) < 0.001 * abs(total):
            text = f"column {quoted(heading)} adds up to the other columns of premium, so they count twice."
            records.receipts[0].warn(
                None, f"{text} If it is their total, take it out of {records.key}.premium_columns."
            )


def check_repeats(records: Records, rows: str) -> None:
    """`rows` is SQL for the premiums, in cents, of the rows that may be repeats, each with a hash of its cells."""
    by_record = f"SELECT record, row_hash, fsum(premium) AS premium FROM {rows} GROUP BY ALL"
    repeats = f"""SELECT count(*) - 1 AS extra, any_value(premium) AS premium, min(record, 2)[2] AS record
        FROM ({by_record}) WHERE premium <> 0 GROUP BY row_hash HAVING extra > 0"""
    ((count, cents, first),) = records.query(f"SELECT sum(extra), fsum(extra * premium), min(record) FROM ({repeats})")
    if count:
        extent = f"{counted(count, 'row')} with {TWO_PLACES.shown(cents / 100)} of premium"
        records.warn(first, f"repeats an earlier row in every cell. The repeats, {extent}, all count.")


def check_unread(records: Records, total: float) -> None:
    """Every row counts, whatever such a column says.

    One that says the same of all the rows is harmless, and so is an amount that has the `total` of those read.
    """
    for heading, column in records.unread.items():
        kind, cells = lookalike_of(column), _filled(column)
        is_a_flag = kind == "status" and _INACTIVE.match(words_of(heading)) and not all(map(_NO.fullmatch, cells))
        if kind and (is_a_flag or _could_matter(kind, cells)) and column.total not in (0, round(total, 2)):
            text = f"column {quoted(heading)} is not read, but {_LOOKALIKES[kind].format(key=records.key)}"
            values = "" if kind in ("date", "amount") or _dates_of(cells) else listing(sorted(cells), 5)
            records.receipts[0].warn(None, f"{text}, or else list it under {records.key}.ignore.", values)


def _could_matter(kind: Lookalike, cells: set[str]) -> bool:
    if kind == "date":
        days = _dates_of(cells)
        return (max(days) - min(days)).days >= 365
    if kind == "term" and any(re.match("0?6|semi", cell, re.IGNORECASE) for cell in cells):
        return True
    return kind == "amount" or len(set(map(str.upper, cells))) > 1 or any(map(_INACTIVE.match, cells))


def lookalike_of(column: UnreadColumn) -> Lookalike | None:
    """What an unread column seems to be, if that could change which rows count, or for how much."""
    heading, cells = words_of(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.heading)), _filled(column)
    if _dates_of(cells) and not _INACTIVE.match(heading):
        return "date" if _TERM_HEADING.search(heading) else None
    if cells and all(map(_DEBIT_OR_CREDIT.fullmatch, cells)):
        return "sign"
    if _STATE_HEADING.search(heading) or (cells and cells <= STATES.keys()):
        return "state"
    if _STATUS_HEADING.search(heading) or (len(cells) < _FEW and any(map(_INACTIVE.match, cells))):
        return "status"
    if column.has_figures and _AMOUNT_HEADING.search(heading) and not _NOT_PREMIUM.search(heading):
        return "amount"
    if len(cells) < _FEW and _COMPANY_HEADING.search(heading):
        return "company"
    return "term" if _LENGTH_HEADING.search(heading) else None


def _filled(column: UnreadColumn) -> set[str]:
    return {cell for cell in column.cells if not is_missing(cell)}


def _dates_of(cells: set[str]) -> list[date]:
    """Empty unless most of the cells are dates, and not amounts that could pass for day numbers."""
    days = []
    for cell in (cell for cell in cells if not re.fullmatch(r"[0-9]{1,5}(?:\.[0-9]*)?", cell)):
        for order in (None, "dmy"):
            with suppress(ValueError):
                days.append(parse_date(cell, order))
                break
    return days if 2 * len(days) > len(cells) else []
