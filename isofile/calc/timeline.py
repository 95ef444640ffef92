"""Finds the columns that date a series, in any place and order, and puts its rows on a line of time."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

from isofile.calc.answer import where_hint
from isofile.errors import IsofileError, listing, quoted
from isofile.reading.periods import Periods, periods_of
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import is_figure

_TIME_WORD = re.compile(
    r"year|quarter|qtr|month|date|period|ending|time|half|semester|week|origin|(?<![a-z])(?:[acfpu][yqhm]|yr|mo|mon|mth|t)(?![a-z])"
)
_PARTS = (("quarter|qtr|^[acfp]?q$", "Q", 3), ("month|^mth$|^mon?$|^[acfp]?m$", "M", 1), ("half|semester|^h$", "H", 6))
"""What a heading says of the plain numbers under it: their letter, and the months in each."""
_WAY_OUT = "Name the column with --period, or give --per-year N to take the rows as they stand, oldest first."


class Timeline(NamedTuple):
    records: list[Record]
    """Oldest first."""
    places: Sequence[float]
    months: float | None
    """In one unit of `places`, where that is known."""
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()


def names_time(heading: str) -> bool:
    return bool(_TIME_WORD.search(heading.lower())) or _part(heading) is not None


def _part(heading: str) -> tuple[str, int] | None:
    return next(((letter, months) for words, letter, months in _PARTS if re.search(words, heading.lower())), None)


def labels_of(headings: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
    """One label for each row, from a column of periods or from a year and its part."""
    if len(columns) == 1:
        return list(columns[0])
    letter = (_part(headings[1]) or ("", 0))[0]
    years, parts = ([cell.removesuffix(".0") for cell in column] for column in columns)
    return [f"{year} {letter if part.isdigit() else ''}{part}".strip() for year, part in zip(years, parts, strict=True)]


def time_columns(header: Sequence[str], spare: Sequence[int], rows: Sequence[Sequence[str]]) -> tuple[int, ...]:
    """The column, or the year and its part, that tells the most rows apart as periods."""
    cells = {at: [row[at] for row in rows] for at in spare}
    best: tuple[int, ...] = ()
    best_merit = (0, False, False, 0)
    for choice in _choices(header, cells):
        columns = [list(accumulate(cells[at], _own_or_above)) for at in choice]
        periods = periods_of(labels_of([header[at] for at in choice], columns))
        is_named = all(names_time(header[at]) for at in choice)
        if periods and _is_credible(periods, is_named, all(map(is_figure, columns[-1][:3]))):
            merit = (len(set(periods.known)), periods.length is not None, is_named, -(periods.length or 0))
            if len(choice) == 2 and periods.length not in (1, 3, 6):
                continue
            if merit > best_merit:
                best, best_merit = choice, merit
    return best


def _own_or_above(above: str, own: str) -> str:
    return own or above


def _choices(header: Sequence[str], cells: dict[int, list[str]]) -> Iterator[tuple[int, ...]]:
    yield from ((at,) for at in cells)
    years = [
        at for at in cells if (found := periods_of(cells[at][:50])) and (found.length == 12 or names_time(header[at]))
    ]
    for year, part in permutations(cells, 2):
        # Plain numbers beside a year are as likely to be territories, unless their heading says otherwise.
        is_part = names_time(header[part]) or not any(map(is_figure, cells[part][:3]))
        if year in years and is_part and len(set(cells[part])) < 20:
            yield year, part


def _is_credible(periods: Periods, is_named: bool, are_numbers: bool) -> bool:
    """Amounts and counts can pass for years, day numbers or numbered periods, but they do not run evenly."""
    places = set(periods.known)
    slots = (max(places) - min(places)) / periods.spacing + 1 if periods.spacing else 1
    if periods.length is None:
        return is_named and max(places) - min(places) < 12 * len(places) and slots <= 2 * len(places)
    return (
        not are_numbers
        or (slots <= 2 * len(places) and periods.spacing <= 12)
        or (is_named and slots < 9 * len(places))
    )


def timeline(table: Table, per_year: int | None) -> Timeline:
    """The table's keys are its columns of time. It has none where no column could be read as periods."""
    records = table.records
    labels = (
        labels_of(table.key_names, list(zip(*(record.key for record in records), strict=True)))
        if table.key_names
        else []
    )
    periods = periods_of(labels) if labels else None
    if periods is None or (
        periods.length is None
        and per_year
        and len(set(periods.known)) < len(periods.known)
        and len(set(periods.known)) <= per_year
    ):
        return _as_they_stand(table, per_year)
    if None in periods.places:
        at = periods.places.index(None)
        stray = f"{table.file}, line {records[at].line}: {quoted(labels[at])} is not a period, as the other rows' are."
        is_rising, is_falling = (periods.known == sorted(periods.known, reverse=each) for each in (False, True))
        if not per_year or not (is_rising or is_falling):
            raise IsofileError(f"{stray} Correct it, or give --per-year N to take the rows as evenly spaced.")
        ordered = records if is_rising else records[::-1]
        return Timeline(ordered, range(len(records)), None, warnings=[f"{stray} It is fitted in its place."])
    places = _through_fiscal_years(periods) if len(table.key_names) == 2 else periods.known
    order = sorted(range(len(records)), key=places.__getitem__)
    for earlier, later in pairwise(order):
        if places[earlier] == places[later]:
            place = f"{table.file}, line {records[later].line}"
            raise IsofileError(
                f"{place}: {labels[later]} is repeated from line {records[earlier].line}.{where_hint(table)}"
            )
    gaps = [
        f"between {labels[a]} and {labels[b]}"
        for a, b in pairwise(order)
        if places[b] - places[a] > 1.5 * periods.spacing
    ]
    part = _part(table.key_names[0])
    return Timeline(
        [records[at] for at in order],
        sorted(places),
        1 if periods.length is not None else part[1] if part else None,
        ["The rows were put in order of time."] if order != sorted(order) else [],
        [f"{table.file}: a period is missing {listing(gaps, 6)}. The fit is on the true times."] if gaps else [],
    )


def _through_fiscal_years(periods: Periods) -> list[float]:
    """Where July to June run on under one year's label, the label's calendar year is not theirs."""
    steps = [later - earlier for earlier, later in pairwise(periods.known)]
    for step, turn in ((periods.spacing, 12), (-periods.spacing, -12)):
        if periods.length == 1 and {step, step - turn} <= set(steps) <= {step, step - turn, step + turn}:
            return [step * at for at in range(len(periods.known))]
    return periods.known


def _as_they_stand(table: Table, per_year: int | None) -> Timeline:
    records = table.records
    if per_year:
        return Timeline(records, range(len(records)), None, ["The rows are taken as they stand, oldest first."])
    unread = [
        column
        for column in table.unread.columns.values()
        if names_time(column.heading) or (not column.has_figures and len(set(column.cells)) == len(records))
    ]
    if table.key_names or unread:
        heading, label = (
            (table.key_names[0], records[0].key[0]) if table.key_names else (unread[0].heading, unread[0].cells[0])
        )
        raise IsofileError(
            f"{table.file}, column {heading or 1}: labels such as {quoted(label)} cannot be read as periods. {_WAY_OUT}"
        )
    warning = f"{table.file}: has no periods, so its rows are taken as years, oldest first. If not, give --per-year."
    return Timeline(records, range(len(records)), None, warnings=[warning])
