"""Checks of what a file's figures mean, made after it is read. They catch a misreading whatever its cause was.

| of | check | warns of |
|---|---|---|
| a table | `check_series` | a figure that is about ten times its neighbors, or a tenth of them |
| a triangle | `check_triangle` | the same; figures past its diagonal; amounts that look incremental |
| losses | `check_period` | most records falling outside the years that the review can use |
| losses | `check_occurrences` | one occurrence that spans many policies |
| a book | `check_unread` | an unread column that looks like a state, a status, a term's date or another amount |
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from operator import attrgetter
from typing import TYPE_CHECKING, TypeVar

from isofile.errors import listing, quoted
from isofile.figures.figure import Figure
from isofile.reading.dates import parse_date
from isofile.reading.fields import words_of
from isofile.reading.receipt import UnreadColumn
from isofile.reading.tables.ages import oldest_first
from isofile.reading.tables.table import Record, Table
from isofile.reading.tables.triangles import triangle_cells
from isofile.reading.values import is_missing

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

T = TypeVar("T")

_FAR = 7
"""A slip of one digit makes a figure about ten times its neighbors. This leaves room for growth between them."""
_STEADY = 2
"""The neighbors of such a figure are within this ratio of one another, or the series is just volatile."""
_DECREASE = 0.9
_MANY_POLICIES = 10
_WEATHER = ("wind_hail", "ec", "aop")
"""One storm or freeze does strike many policies, and these losses are not limited by occurrence."""

_PERIOD = re.compile("(?:19|20)[0-9]{2}(?:-[0-9]{2}-[0-9]{2})?")
_STATES = (
    "AL AK AZ AR CA CO CT DE DC FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH OK OR "
    "PA PR RI SC SD TN TX UT VT VA WA WV WI WY"
)
_STATE_HEADING = re.compile(r"\b(?:state|st|jurisdiction)\b")
_STATUS_HEADING = re.compile(r"\b(?:status|stat|active|in ?force|cancel\w*)\b")
_INACTIVE = re.compile(r"cancel|cxl|canc$|expired|lapse|non.?renew|void|inactive|terminated|quote", re.IGNORECASE)
_TERM_HEADING = re.compile(r"\b(?:eff\w*|exp|expir\w+|term|incep\w*|start|end|from|to)\b")
_AMOUNT_HEADING = re.compile(r"\b(?:\w*prem\w*|[gnd]?wp|fees?|surcharges?|amount|amt)\b")
_NOT_PREMIUM = re.compile(r"\b(?:premises|insur\w+|limit|deduct\w+|coverage|loss\w*|claims?)\b")


def _is_out_of_line(figure: Figure, neighbors: Sequence[Figure], may_be_low: bool = True) -> bool:
    sizes, size = [abs(neighbor.value) for neighbor in neighbors], abs(figure.value)
    if len(sizes) < 2 or not size or not min(sizes) or max(sizes) > _STEADY * min(sizes):
        return False
    return size > _FAR * max(sizes) or (may_be_low and size < min(sizes) / _FAR)


def _warn_out_of_line(table: Table, figures: Sequence[Figure]) -> None:
    for source in (figure.source for figure in figures if figure.source):
        text = f"the figure in column {source.field} is out of line with its neighbors, by a factor of {_FAR} or more."
        table.receipt.warn([source.line], f"{text} Check its digits and its units.")


def check_series(table: Table, in_order: Sequence[Record] = ()) -> None:
    """A series is the rows that differ only in their period, or else the rows that are given `in_order` of time."""
    series: dict[tuple[str, ...], list[Figure]] = defaultdict(list)
    for record in in_order or sorted(table, key=attrgetter("key")):
        if in_order or _PERIOD.fullmatch(record.key[-1]):
            for name, figure in record.figures.items():
                series[*(() if in_order else record.key[:-1]), name].append(figure)
    for figures in (figures for figures in series.values() if len(figures) > 3):
        odd = [figure for at, figure in enumerate(figures) if _is_out_of_line(figure, _around(figures, at))]
        steps = [sorted((abs(earlier.value), abs(later.value))) for earlier, later in pairwise(figures)] if odd else []
        if sum(high > _STEADY * low for low, high in steps) <= 2 * len(odd):
            _warn_out_of_line(table, odd)


def _around(items: list[T], at: int) -> list[T]:
    return items[max(at - 2, 0) : at] + items[at + 1 : at + 3]


def _figure_out_of_triangle(table: Table) -> None:
    """Beside the ages next to it, and the origins next to it. An origin's first age may well be small."""
    cells = triangle_cells(table)
    rows = [cells[origin] for origin in _origins(cells)]
    for at, row in enumerate(rows):
        ages = sorted(row)
        for step, age in enumerate(ages):
            neighbors = [row[other] for other in ages[max(step - 1, 0) : step + 2] if other != age]
            neighbors += [other[age] for other in _around(rows, at) if age in other]
            if len(neighbors) < 2:  # a corner of the triangle
                neighbors += [other[max(other)] for other in _around(rows, at)[:1]]
            if _is_out_of_line(row[age], neighbors, may_be_low=step > 0):
                _warn_out_of_line(table, [row[age]])


def _origins(cells: dict[str, dict[int, Figure]]) -> list[str]:
    filled = {origin: max(row) for origin, row in cells.items() if row}
    return oldest_first(filled)[0] if filled else []


def _figures_past_diagonal(table: Table) -> None:
    """A newer origin has developed for less time than an older one, unless the older has reached the last age."""
    cells = triangle_cells(table)
    origins, ages = _origins(cells), sorted({age for row in cells.values() for age in row})
    reached = {origin: max(cells[origin]) for origin in origins}
    if len(origins) > 2 and len(set(reached.values())) == 1:
        firsts = [min((age for age in cells[origin] if cells[origin][age].value), default=-1) for origin in origins]
        if firsts == sorted(set(firsts)):
            cause = "each origin starts at a later age than the last, as if the columns were valuations"
            table.receipt.warn(None, f"{cause}. If so, head them with their dates.")
        elif len(ages) > 2:
            cause = "every origin has a figure at the last age, so some may be past the latest diagonal"
            table.receipt.warn(None, f"{cause}. All are read as actual. Delete any that are projections.")
    for older, newer in pairwise(origins):
        source = cells[newer][reached[newer]].source
        if source and reached[older] <= reached[newer] and reached[older] < ages[-1]:
            cause = f"{newer} has reached as late an age as {older}"
            table.receipt.warn([source.line], f"{cause}. A figure may be past the latest diagonal, or missing from it.")


def decreases(table: Table) -> tuple[int, int]:
    """How many steps from one age to the next decrease by more than a tenth, and how many steps there are."""
    links = [
        row[later].value / row[earlier].value
        for row in triangle_cells(table).values()
        for earlier, later in pairwise(sorted(row))
        if row[earlier].value
    ]
    return sum(link < _DECREASE for link in links), len(links)


def check_triangle(table: Table, if_incremental: str) -> None:
    """Of a triangle that should be cumulative. `if_incremental` says what to do about one that is not."""
    lower, steps = decreases(table)
    if lower > 1 and 3 * lower >= steps:
        table.receipt.warn(
            None, f"{lower} of its {steps} steps to the next age decrease, as if it were incremental. {if_incremental}"
        )
    else:
        _figure_out_of_triangle(table)
    _figures_past_diagonal(table)


def check_period(records: Records, start: date, end: date) -> None:
    is_outside = f"accident_date NOT BETWEEN '{start}' AND '{end}'"
    select = f"SELECT count(*) FILTER ({is_outside}), count(*), min(accident_date), max(accident_date) FROM records"
    ((outside, count, first, last),) = records.query(select)
    if 2 * outside > count:
        text = f"{outside:,} of its {count:,} records fall outside {start} to {end}. Its accident dates are read as "
        records.receipts[0].warn(
            None, f"{text}running from {first} to {last}. If they do not, set {records.key}.dates."
        )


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
        file, line = records.source(record)
        text = f"one occurrence spans {many:,} {what}, and its claims of one date share a limit."
        receipt = next(receipt for receipt in records.receipts if receipt.file == file)
        receipt.warn([line], f"{text} If its number is a placeholder, give each claim its own.", occurrence)


def is_lookalike(column: UnreadColumn) -> bool:
    return _seems(column) is not None


def _seems(column: UnreadColumn) -> str | None:
    """What an unread column seems to be, if that could change which rows count, or for how much."""
    heading = words_of(re.sub("(?<=[a-z])(?=[A-Z])", " ", column.heading))
    cells = {cell for cell in column.cells if not is_missing(cell)}
    if _dates_of(cells):
        return "date" if _TERM_HEADING.search(heading) else None
    if _STATE_HEADING.search(heading) or (cells and cells <= set(_STATES.split())):
        return "state"
    if _STATUS_HEADING.search(heading) or (len(cells) < 20 and any(map(_INACTIVE.match, cells))):
        return "status"
    is_amount = column.has_figures and _AMOUNT_HEADING.search(heading) and not _NOT_PREMIUM.search(heading)
    return "amount" if is_amount else None


def _dates_of(cells: set[str]) -> list[date]:
    """Empty unless most of the cells are dates, and not amounts that could pass for day numbers."""
    days = []
    for cell in (cell for cell in cells if not re.fullmatch(r"[0-9]{1,5}(?:\.[0-9]*)?", cell)):
        for order in (None, "dmy"):
            with suppress(ValueError):
                days.append(parse_date(cell, order))
                break
    return days if 2 * len(days) > len(cells) else []


def check_unread(records: Records) -> None:
    """Every row counts, whatever such a column says. One that says the same of all the rows is harmless."""
    for heading, column in records.unread.items():
        kind, cells = _seems(column), {cell for cell in column.cells if not is_missing(cell)}
        days = _dates_of(cells) if kind == "date" else []
        if kind == "state" and len(set(map(str.upper, cells))) > 1:
            cause = "has more than one state, and every state's rows count"
        elif kind == "status" and (any(map(_INACTIVE.match, cells)) or len(set(map(str.upper, cells))) > 1):
            cause = "looks like a status, and rows count whether or not they are in force"
        elif days and (max(days) - min(days)).days >= 365:
            cause = "has dates a year or more apart, and every term counts"
        elif kind == "amount" and column.total != 0:
            cause = "looks like another amount, which does not count"
        else:
            continue
        text = (
            f"column {quoted(heading)} is not read, but {cause}. If that is meant, list it under {records.key}.ignore."
        )
        records.receipts[0].warn(None, text, listing(sorted(cells), 5) if kind in ("state", "status") else "")
