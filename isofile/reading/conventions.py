"""Settles how each column is written, from all of its cells: decimal mark, percent or fraction, and order of dates.

The convention that fits most cells is used. If several fit and give different figures, a setting decides, then the
heading, the file's other columns, and the files that are read with it. Failing those, the American reading is taken,
and where there is none the column is refused. A column in two forms at once is reported.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from statistics import median
from typing import NamedTuple, TypeVar

from isofile.errors import IsofileError, listing, quoted
from isofile.figures.dates import month_end
from isofile.reading.columns import YEAR, InputColumn
from isofile.reading.dates import ORDERS, DateOrder, is_day_number, parse_date, separator_of
from isofile.reading.fields import NUMERIC
from isofile.reading.grid import Line
from isofile.reading.receipt import Receipt
from isofile.reading.values import (
    DecimalMark,
    Typed,
    TypedDate,
    number_or_none,
    thousands_mark,
    without_footnote,
)

Option = TypeVar("Option", DecimalMark, DateOrder)
Readings = dict[str, dict[Option, object]]
"""The cells that depend on the convention, each with its value under every convention that fits it."""

_MARKS: tuple[DecimalMark, ...] = (".", ",")
_USUAL_ORDERS: tuple[DateOrder, ...] = ("mdy", "dmy")
_ORDER_IN_HEADING = re.compile(r"(?<![a-z])(?=[dmy]{2})([dmy])\1{1,3}\W?([dmy])\2{1,2}\W?([dmy])\3{1,3}(?![a-z])")
_READS_ONE_WAY = re.compile("[0-9]*|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_LARGEST_FACTOR = 1000
_DAYS_ASSUMED = {"start": "January 1", "middle": "July 1", "end": "the next January 1"}


class FileColumns(NamedTuple):
    """The columns that are read from one file or sheet."""

    columns: Sequence[InputColumn]
    receipt: Receipt

    @property
    def numbers(self) -> list[InputColumn]:
        return [column for column in self.columns if column.field.type in NUMERIC]

    @property
    def times(self) -> list[InputColumn]:
        return [column for column in self.columns if column.field.type not in NUMERIC and not column.field.is_label]


def note_cells(columns: Sequence[InputColumn], lines: Sequence[Line]) -> None:
    """Gives the columns the cells of these rows, to be settled from."""
    for column in columns:
        at, written = column.position, column.written
        for line, cells in lines:
            written.setdefault(cells[at] if at < len(cells) else "", line)


def settle(files: Sequence[FileColumns]) -> None:
    """Gives each column of files that are read together its conventions."""
    marks: set[DecimalMark] = set()
    for file in files if len(files) > 1 else ():
        take_shown_marks(file)
        marks |= {column.mark for column in file.numbers if column.mark and _number_readings(column)}
    for file in files:
        _settle_numbers(file, min(marks) if len(marks) == 1 else None)
    shown = [_shown_orders(file) for file in files]
    elsewhere = {orders[0] for by_column in shown for orders in by_column.values() if len(orders) == 1}
    for file, by_column in zip(files, shown, strict=True):
        for column, orders in by_column.items():
            column.order = column.order or _chosen_order(column, orders, elsewhere, file)
            _settle_years(column, file)
            _report_date_forms(column, file.receipt)
        _report_differences(file)


def _readings(
    column: InputColumn, options: Sequence[Option], read: Callable[[str, Option], object]
) -> Readings[Option]:
    found: Readings[Option] = {}
    for text in column.written:
        if isinstance(text, Typed) or _READS_ONE_WAY.fullmatch(text):
            continue
        values: dict[Option, object] = {}
        for option in options:
            with suppress(ValueError):
                values[option] = read(text, option)
        if values and (len(values) < len(options) or len(set(values.values())) > 1):
            found[text] = values
    return found


def _best(cells: Iterable[Mapping[Option, object]], options: Sequence[Option]) -> list[Option]:
    """The conventions that fit the most cells."""
    counts = dict.fromkeys(options, 0)
    for values in cells:
        for option in values:
            counts[option] += 1
    return [option for option in options if counts[option] == max(counts.values())]


def _overturns(cells: Iterable[Mapping[Option, object]], option: Option) -> bool:
    """Whether the cells that fit only this convention are too many to be slips, beside those that it would change."""
    fitting = [values for values in cells if option in values]
    proofs = sum(len(values) == 1 for values in fitting)
    return proofs > max(1, len(fitting) - proofs)


def _narrowed(readings: Readings[Option], of_file: list[Option], options: Sequence[Option]) -> list[Option]:
    """A column's conventions, among those that fit its file. It has another only if its own cells insist."""
    best = _best(readings.values(), options)
    agreed = [option for option in best if option in of_file]
    return agreed or (best if _overturns(readings.values(), best[0]) else of_file)


def _in_doubt(readings: Readings[Option], options: Sequence[Option]) -> str | None:
    """The first cell on which the conventions that are left disagree."""
    return next((text for text, values in readings.items() if len(options) > 1 and len(values) > 1), None)


def _refusal(column: InputColumn, text: str, cause: str) -> IsofileError:
    return IsofileError(
        f"{column.grid.place(column.written[text])}, column {column.field.name}: {quoted(text)} {cause}."
    )


def _number_readings(column: InputColumn) -> Readings[DecimalMark]:
    def read(text: str, mark: DecimalMark) -> float:
        value = number_or_none(text, mark)
        is_small = column.field.type in ("factor", "percent")
        if value is None or (is_small and abs(value) >= _LARGEST_FACTOR and thousands_mark(text, mark)):
            raise ValueError(text)
        return value

    return _readings(column, _MARKS, read)


def take_shown_marks(file: FileColumns) -> None:
    """Gives the columns the decimal mark and the thousands mark that their cells so far show, if they show any."""
    if not all(column.mark for column in file.numbers):
        readings = {column: _number_readings(column) for column in file.numbers}
        cells = [values for of_column in readings.values() for values in of_column.values()]
        of_file = _best(cells, _MARKS)
        has_small = any(
            of_column and column.field.type in ("factor", "percent") for column, of_column in readings.items()
        )
        is_american = file.numbers[0].grid.delimiter in (",", "")
        if of_file == [","] and is_american and not has_small and not _overturns(cells, ","):
            of_file = ["."]  # here a lone 12,34 is a slip of the finger
        for column, of_column in readings.items():
            if len(marks := _narrowed(of_column, of_file, _MARKS)) == 1:
                column.mark = column.mark or marks[0]
    usual = next((between for between, _, _ in _thousands(file) if between.strip()), "")
    for column in file.numbers:
        column.thousands = usual


def _thousands(file: FileColumns) -> Iterator[tuple[str, InputColumn, str]]:
    """Each cell of a thousand or more, after what stands between its thousands."""
    for column in file.numbers:
        mark = column.mark or "."
        for text in column.written:
            if len(text) > 3 and (text.isdigit() or abs(number_or_none(text, mark) or 0) >= 1000):
                yield "" if isinstance(text, Typed) or text.isdigit() else thousands_mark(text, mark), column, text


def _settle_numbers(file: FileColumns, elsewhere: DecimalMark | None) -> None:
    """`elsewhere` is the decimal mark that the files which are read with this one show."""
    if not all(column.grid.delimiter == "," and column.is_plain for column in file.numbers):
        take_shown_marks(file)
        for column in file.numbers:
            column.mark = column.mark or elsewhere or _usual_mark(column, file.receipt)
        _doubt_spaces(file)
    for column in file.numbers:
        column.mark = column.mark or "."
        column.convention = "decimal comma" if column.mark == "," else "decimal point"
        _settle_percents(column, file.receipt)


def _usual_mark(column: InputColumn, receipt: Receipt) -> DecimalMark:
    """For a file that does not show its mark. One with semicolons between its columns has no American reading."""
    doubt, delimiter = _in_doubt(_number_readings(column), _MARKS), column.grid.delimiter
    if doubt is None:
        return "."
    is_amount, way = column.field.type == "amount", f"State the file's decimal mark in {column.setting('decimal')}"
    if delimiter == ";" and (is_amount or "." in doubt):
        raise _refusal(column, doubt, f"could have a decimal mark or a thousands separator. {way}")
    if delimiter not in (",", ";") and is_amount and "." in doubt:
        text = f"the point in column {column.field.name} could part thousands, and is read as a decimal point."
        receipt.warn([column.written[doubt]], f"{text} {way}.", doubt)
    return "," if delimiter == ";" else "."


def _doubt_spaces(file: FileColumns) -> None:
    """A space may part thousands, or two figures. Beside another thousands mark, `InputColumn.read` refuses it."""
    if any(" " in text for column in file.numbers for text in column.written):
        large = list(_thousands(file))
        spaced = {text: column.written[text] for between, column, text in large if between == " "}
        first = file.numbers[0]
        if spaced and (first.grid.location.decimal if first.thousands else 2 * len(spaced) < len(large)):
            text = "a figure with a space in it is read as one number, though the others have none."
            file.receipt.warn(spaced.values(), text, next(iter(spaced)))


def _settle_percents(column: InputColumn, receipt: Receipt) -> None:
    """Where only some figures have a percent sign, the others are in points or are fractions, whichever is nearer."""
    field, sizes = column.field, {}
    if field.type != "amount" and not field.has_two_units and "%" in "".join(column.written):
        sizes = {text: abs(value) for text in column.written if (value := number_or_none(text, column.mark or "."))}
    signed = [size for text, size in sizes.items() if "%" in text]
    unsigned = [size for text, size in sizes.items() if "%" not in text]
    if signed and unsigned:
        is_as_printed = len(signed) == 1 and "%" in next(iter(sizes))  # a filing signs only a column's first figure
        _settle_unsigned(column, median(unsigned) / median(signed), is_as_printed, receipt)
    if field.type == "percent" or column.has_bare_percents or (signed and not unsigned):
        column.convention += ", in percent"


def _settle_unsigned(column: InputColumn, ratio: float, is_as_printed: bool, receipt: Receipt) -> None:
    """`ratio` is of the unsigned figures to the signed ones: about 1 if they are points, and 0.01 if fractions."""
    seem_points, seem_fractions = (1 / 30 if is_as_printed else 1 / 3) < ratio < 30, 1 / 300 < ratio < 1 / 30
    is_headed = column.field.type == "percent"
    column.has_bare_percents = seem_points or is_headed
    is_clear = ratio > 1 / 30 if is_headed else seem_points or seem_fractions
    reading = "percents too" if column.has_bare_percents else "they stand, so that 1 is 100%"
    text = f"only some figures in column {column.field.name} have a percent sign. The others are read as {reading}."
    (receipt.note if is_clear else receipt.warn)(None, text)


def _shown_orders(file: FileColumns) -> dict[InputColumn, list[DateOrder]]:
    """The orders that fit each column of dates. The year is first only where a setting or the heading says so."""
    for column in file.times:
        stated = _ORDER_IN_HEADING.search(column.heading.lower())
        column.order = column.order or next(
            (order for order in ORDERS if stated and tuple(order) == stated.groups()), None
        )
    readings = {column: _readings(column, _USUAL_ORDERS, column.read_time) for column in file.times}
    of_file = _best((values for of_column in readings.values() for values in of_column.values()), _USUAL_ORDERS)
    return {column: _narrowed(of_column, of_file, _USUAL_ORDERS) for column, of_column in readings.items()}


def _chosen_order(
    column: InputColumn, orders: list[DateOrder], elsewhere: set[DateOrder], file: FileColumns
) -> DateOrder:
    readings = _readings(column, _USUAL_ORDERS, column.read_time)
    doubt, order = _in_doubt(readings, orders), orders[0]
    way = f"Set {column.setting('dates')} to mdy or dmy"
    if doubt and len(elsewhere) == 1:
        order = min(elsewhere)
    elif doubt and column.field.type == "month" and len(readings) > 1:  # such a column has each month's first day
        order = "dmy" if len({values.get("mdy") for values in readings.values()}) < len(readings) else "mdy"
    elif doubt:
        is_european = column.grid.delimiter == ";" or any(other.mark == "," for other in file.numbers)
        if elsewhere or is_european != (separator_of(doubt) == "."):
            raise _refusal(column, doubt, f"could be month first or day first. {way}")
        if is_european:
            order = "dmy"
        else:
            cause = f"the dates in column {column.field.name} could be month first or day first"
            file.receipt.warn([column.written[doubt]], f"{cause}, and are read month first. {way}.", doubt)
    if order == "dmy":
        _refuse_year_first(column)
    return order


def _refuse_year_first(column: InputColumn) -> None:
    """15/08/01 may be August 15 or August 1. Days spread over the month or keep to its ends, as years do not."""
    texts = [text for text in column.written if separator_of(text)]
    days: dict[DateOrder, list[date]] = {"dmy": [], "ymd": []}
    for order, found in days.items():
        for text in texts:
            with suppress(ValueError):
                found.append(parse_date(text, order))
    if not days["ymd"] or len(days["ymd"]) < len(days["dmy"]):
        return
    at_ends = {order: all(day.day == 1 or day == month_end(day) for day in found) for order, found in days.items()}
    spread = {order: len({day.day for day in found}) for order, found in days.items()}
    if at_ends["ymd"] or not (at_ends["dmy"] or spread["dmy"] > 2 * spread["ymd"]):
        raise _refusal(
            column, texts[0], f"could be day first or year first. Set {column.setting('dates')} to dmy or ymd"
        )


def _form_of(text: str, column: InputColumn) -> str:
    if isinstance(text, TypedDate):
        return "workbook dates"
    if separator_of(text):
        return ORDERS[column.order or "mdy"]
    if is_day_number(text):
        return f"day numbers from {1904 if column.grid.counts_from_1904 else 1900}"
    if YEAR.fullmatch(text):
        return "years"
    return "year first" if text[:4].isdigit() else "in words"


def _settle_years(column: InputColumn, file: FileColumns) -> None:
    """A column of nothing but years is read as dates where its field says which day to assume."""
    field = column.field
    is_own_end = field.in_year == "end" and sum(other.position == column.position for other in file.columns) < 2
    if not field.in_year or is_own_end or not any(map(YEAR.fullmatch, column.written)):
        return
    if not any(column.read_or_none(text) for text in column.written if not column.lacks_value(text)):
        column.has_only_years = True
        text = f"column {field.name} has only years. Each is assumed to be {_DAYS_ASSUMED[field.in_year]}."
        file.receipt.note(None, text)


def _report_date_forms(column: InputColumn, receipt: Receipt) -> None:
    days = {text: day for text in column.written if isinstance(day := column.read_or_none(text), date)}
    days = {text: day for text, day in days.items() if day != date.max}
    forms = dict.fromkeys(_form_of(text, column) for text in days)
    column.convention = listing(forms) if forms else "years" if column.field.type == "year" else "dates"
    if len(forms) < 2:
        return
    # Excel makes a date of each text that fits its own order, swapping day and month, and leaves the rest as text.
    as_text = [day.day for text, day in days.items() if separator_of(text)]
    stored = [day.day for text, day in days.items() if not separator_of(text)]
    text = f"column {column.field.name} has dates in more than one form: {column.convention}."
    if as_text and stored and min(as_text) > 12 >= max(stored):
        cause = "Excel may have swapped the day and the month wherever it could, and left the other dates as text."
        receipt.warn(None, f"{text} {cause} Export the column again.")
    else:
        receipt.note(None, text)


def _report_differences(file: FileColumns) -> None:
    """Of columns that are written unlike one another, and of marks beside the figures."""
    ordered = [column for column in file.times if any(map(separator_of, column.written))]
    if len({column.mark for column in file.numbers}) > 1 or len({column.order for column in ordered}) > 1:
        said = (f"{column.field.name} ({column.convention})" for column in (*file.numbers, *ordered))
        file.receipt.warn(None, f"its columns are not all written one way: {listing(said)}.")
    marked = [
        (line, text)
        for column in (*file.numbers, *file.times)
        if not column.is_plain
        for text, line in column.written.items()
        if without_footnote(text) != text and column.read_or_none(text) is not None
    ]
    if marked:
        file.receipt.note((line for line, _ in marked), "a footnote mark is no part of its figure.", marked[0][1])
