"""Finds the columns that date a series, in any place and order, and puts its rows on a line of time."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, permutations
from typing import NamedTuple

from isofile.calc.answer import where_hint
from isofile.errors import IsofileError, listing, quoted
from isofile.reading.dates import DateOrder, month_named
from isofile.reading.periods import Periods, labels_of, names_time, own_or_above, part_of, periods_of
from isofile.reading.receipt import UnreadColumn
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import is_figure

_FISCAL = re.compile(r"fiscal|(?<![a-z])fy(?![a-z])", re.IGNORECASE)
_WAY_OUT = "Name the column with --period, or give --per-year N to take the rows as they stand, oldest first."


class Timeline(NamedTuple):
    records: list[Record]
    """Oldest first."""
    places: Sequence[float]
    months: float | None
    """In one unit of `places`, where that is known."""
    remarks: Sequence[str] = ()
    warnings: Sequence[str] = ()


def time_columns(header: Sequence[str], spare: Sequence[int], rows: Sequence[Sequence[str]]) -> list[tuple[int, ...]]:
    """The column, or the year and its part, that tells the most rows apart as periods.

    After it come any that do as well, but would give another fit.
    """
    cells = {at: [row[at] for row in rows] for at in spare}
    best: dict[tuple[float, ...], tuple[int, ...]] = {}
    best_merit = (0, False, False, 0)
    for choice in _choices(header, cells):
        columns = [list(accumulate(cells[at], own_or_above)) for at in choice]
        labels = labels_of([header[at] for at in choice], columns)
        periods = periods_of(labels, heading=header[choice[0]] if len(choice) == 1 else "")
        is_named = all(names_time(header[at]) for at in choice)
        are_numbers = all(map(is_figure, columns[-1][:3]))
        if periods and _is_credible(periods, is_named, are_numbers):
            is_dated = periods.length is not None and (is_named or not are_numbers)
            merit = (len(set(periods.known)), is_dated, is_named, -(periods.length or 0))
            if merit >= best_merit and (len(choice) == 1 or periods.length in (1, 3, 6)):
                if merit > best_merit:
                    best, best_merit = {}, merit
                best.setdefault(tuple(round(place - periods.known[0]) for place in periods.known), choice)
    return list(best.values())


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
    span = max(places) - min(places)
    thinness = (span / periods.spacing + 1 if span else 1) / len(places)
    if periods.length is None:
        return is_named and thinness <= 2 and span < 12 * len(places)
    return not are_numbers or (thinness < 9 if is_named else thinness <= 2 and periods.spacing <= 12)


def timeline(table: Table, per_year: int | None, order: DateOrder | None) -> Timeline:
    """The table's keys are its columns of time. It has none where no column could be read as periods."""
    records, keys = table.records, table.key_names
    labels = labels_of(keys, [[record.key[at] for record in records] for at in range(len(keys))]) if keys else []
    periods = periods_of(labels, order, keys[0] if len(keys) == 1 else "")
    if periods is None:
        return _as_they_stand(table, per_year)
    places = _through_fiscal_years(periods) if len(keys) == 2 else periods.known
    if len(set(places)) < len(records):
        return _evenly(table, labels, periods, per_year)
    by_time = sorted(range(len(records)), key=places.__getitem__)
    steps = ((places[later] - places[earlier], labels[earlier], labels[later]) for earlier, later in pairwise(by_time))
    gaps = [f"between {earlier} and {later}" for step, earlier, later in steps if step > 1.5 * periods.spacing]
    warnings = [f"{table.file}: a period is missing {listing(gaps, 6)}. The fit is on the true times."] if gaps else []
    if len(keys) == 2 and places == periods.known and _FISCAL.search(f"{keys[0]} {labels[0]}"):
        warnings += _fiscal_doubt(table)
    return Timeline(
        [records[at] for at in by_time],
        sorted(places),
        1 if periods.length is not None else part_of(keys[0]).months,
        ["The rows were put in order of time."] if by_time != sorted(by_time) else [],
        warnings,
    )


def _fiscal_doubt(table: Table) -> list[str]:
    doubt = "each fiscal year is assumed to start in January. If it does not, list its months in their order."
    return [f"{table.file}: {doubt}"] if month_named(table.records[0].key[1].lower()) else []


def _evenly(table: Table, labels: Sequence[str], periods: Periods, per_year: int | None) -> Timeline:
    """Some labels are no periods, or do not tell their rows apart. They can still show which end is the latest."""
    records, known = table.records, periods.known
    if None in periods.places:
        at = periods.places.index(None)
        cause, hint = f"{quoted(labels[at])} is not a period, as the other rows' are.", " Correct it."
    else:
        at = next(at for at, place in enumerate(known) if place in known[:at])
        cause, hint = f"{labels[at]} is repeated from line {records[known.index(known[at])].line}.", where_hint(table)
    fault = f"{table.file}, line {records[at].line}: {cause}"
    is_rising, is_falling = known == sorted(known), known == sorted(known, reverse=True)
    is_cycle = periods.length is None and len(set(known)) == per_year
    if not per_year:
        raise IsofileError(f"{fault}{hint} Rows that are evenly spaced in time can be fitted with --per-year N.")
    if not is_cycle and (not (is_rising or is_falling) or max(Counter(known).values()) > per_year):
        raise IsofileError(f"{fault}{hint}")
    ordered = records[::-1] if is_falling and not is_rising else records
    return Timeline(ordered, range(len(records)), None, warnings=[f"{fault} The rows are taken as evenly spaced."])


def _through_fiscal_years(periods: Periods) -> list[float]:
    """Where July to June run on under one year's label, the label's calendar year is not theirs."""
    known = periods.known
    for way in (1, -1) if periods.length == 1 else ():
        steps = [way * (later - earlier) % 12 for earlier, later in pairwise(known)]
        places = list(accumulate((way * step for step in steps), initial=known[0]))
        # Each month must move alike in every year, and the early months a year further than the late ones.
        moves = sorted({(month % 12, place - month) for month, place in zip(known, places, strict=True)})
        turns = [earlier[1] - later[1] for earlier, later in pairwise(moves) if earlier[1] != later[1]]
        if turns == [12] and all(0 < step <= max(periods.spacing, 3) for step in steps):
            return places
    return known


def _as_they_stand(table: Table, per_year: int | None) -> Timeline:
    records = table.records
    if per_year:
        return Timeline(records, range(len(records)), None, ["The rows are taken as they stand, oldest first."])
    unread = dict(zip(table.key_names, records[0].key, strict=True)) | {
        column.heading: column.cells[0]
        for column in table.receipt.unread.values()
        if column.cells and _could_be_periods(column)
    }
    for heading, label in unread.items():
        cause = f"labels such as {quoted(label)} cannot be read as periods"
        raise IsofileError(f"{table.file}, column {heading or 1}: {cause}. {_WAY_OUT}")
    warning = f"{table.file}: has no periods, so its rows are taken as years, oldest first. If not, give --per-year."
    return Timeline(records, range(len(records)), None, warnings=[warning])


def _could_be_periods(column: UnreadColumn) -> bool:
    return names_time(column.heading) or (not column.has_figures and len(set(column.cells)) > 1)
