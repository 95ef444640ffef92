"""The one reader of tables: finds the columns, sets aside what is not data, and reads each cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from isofile.errors import IsofileError, closest, listing, quoted, sentence, suggestion
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure, Source, Unit
from isofile.figures.rounding import shortest
from isofile.reading import values
from isofile.reading.dates import DateOrder, parse_date
from isofile.reading.periods import parse_year
from isofile.reading.tables.conventions import Columns, date_order, decimal_mark
from isofile.reading.tables.grid import Grid, HeaderTest, Line, Location, read_grid
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.tables.totals import total_of, unfooted
from isofile.reading.values import BLANKS, DecimalMark, squashed

_NOTE_MARK = re.compile(r"[*#†‡]|\([a-z]\) |(notes?|sources?|footnotes?)\b", re.IGNORECASE)
_LEAST_PLACES = {"amount": 0, "number": 0, "factor": 3, "percent": 1}
"""Spreadsheets drop trailing zeros, so a factor written as 1 was still printed as 1.000."""


def read_table(location: Location, spec: TableSpec) -> Table:
    grid = read_grid(location, header_test([*spec.keys, *spec.fields]))
    return table_from(grid, location, spec, find_columns(grid, [*spec.keys, *spec.fields]))


def squashed_names(field: Field) -> list[str]:
    return [squashed(name) for name in (field.name, *field.aliases)]


def header_test(fields: Sequence[Field]) -> HeaderTest:
    required = [squashed_names(field) for field in fields if not field.optional]

    def likeness(cells: list[str]) -> float:
        present = set(map(squashed, cells))
        return sum(not present.isdisjoint(names) for names in required) / len(required)

    return likeness


def find_columns(grid: Grid, fields: Sequence[Field]) -> Columns:
    header = [squashed(values.parse_text(cell)) for cell in grid.header]
    known = {name for field in fields for name in squashed_names(field)}
    spare = [cell for cell, name in zip(grid.header, header, strict=True) if cell and name not in known]
    place = f"{grid.file}, line {grid.header_line}"
    columns, problems = [], []
    for field in fields:
        name = next((name for name in squashed_names(field) if name in header), None)
        if name is not None:
            columns.append((header.index(name), field))
            if header.count(name) > 1:
                problems.append(f"{place}: there is more than one column '{field.name}'.")
        elif spare and (near := closest(field.name, spare, 0.9 if field.optional else 0.75)):
            problems.append(f"{place}: there is no column '{field.name}'. Should {quoted(near)} be called that?")
        elif not field.optional:
            found = listing(quoted(cell, 30) for cell in grid.header if cell)
            problems.append(f"{place}: there is no column '{field.name}'. The header has: {found}.")
    if problems:
        raise IsofileError(*problems)
    return columns


def table_from(grid: Grid, location: Location, spec: TableSpec, columns: Columns) -> Table:
    """Reads every row, and reports every problem at once. Repeated keys are left to the caller."""
    lines, problems = _data_lines(grid, columns)
    reader = _RowReader(
        grid.file,
        spec,
        columns,
        location.decimal or decimal_mark(grid, lines, columns),
        location.dates or date_order(grid, lines, columns),
        problems,
    )
    records: list[Record] = []
    totals: list[Record] = []
    for line, cells in lines:
        is_total = reader.is_total(cells)
        (totals if is_total else records).append(reader.record(line, cells, is_total))
    if not problems:
        problems.extend(unfooted(totals, records, spec.fields) if records else [f"{grid.file}: has no rows of data."])
    if problems:
        raise IsofileError(*problems)
    unused = [name for index, name in enumerate(grid.header) if name and index not in dict(columns)]
    return Table(grid.file, [field.name for field in spec.keys], records, grid.checksum, unused)


def _data_lines(grid: Grid, columns: Columns) -> tuple[list[Line], list[str]]:
    """The rows under the header, without blank rows, repeats of the header, and footnotes."""
    width = len(grid.header)
    lines = [(line, cells) for line, cells in grid.lines if any(cells) and cells != grid.header]
    end = len(lines)
    while end and _is_footnote(lines[end - 1][1], columns):
        end -= 1
    lines = [(line, cells) for line, cells in lines[:end] if not _is_aside(cells)]
    usual = max(width, min((len(cells) for _, cells in lines), default=0))
    overlong = {
        line: len(cells) for line, cells in lines if grid.delimiter and (len(cells) > usual or any(cells[width:]))
    }
    problems = [
        f"{grid.file}, line {line}: has {count} cells under a header of {width}. A number with commas needs quotes."
        for line, count in overlong.items()
    ]
    return [(line, cells + [""] * (width - len(cells))) for line, cells in lines if line not in overlong], problems


def _is_aside(cells: list[str]) -> bool:
    """A comment or a ruled line, wherever it stands."""
    return cells[0].startswith("# ") or (cells[0].startswith(("---", "===")) and not "".join(cells).strip("-= "))


def _is_footnote(cells: list[str], columns: Columns) -> bool:
    """Words with no figures beside them. A row that has lost its figures still starts with a key, and stays."""
    first = next(cell for cell in cells if cell)
    is_prose = sum(word.rstrip(".,:;").isalpha() for word in first.split()) > 1
    if _NOTE_MARK.match(first) and is_prose:
        return True
    numbers = [cells[index] for index, field in columns if field.type in NUMERIC and index < len(cells)]
    if any(values.number_or_none(text, mark) is not None for text in numbers for mark in (".", ",")):
        return False
    # A spreadsheet pads every row to the header's width, so only the count of filled cells tells.
    is_alone = sum(map(bool, cells)) == 1 and cells[0] == first
    if not any(field.type in NUMERIC for _, field in columns) and not is_alone:
        return False
    is_key = any(squashed(first) in map(squashed, field.choices) for _, field in columns)
    leads_with_time = any(index == 0 and field.type in ("date", "year") for index, field in columns)
    is_wordy = len(first.split()) > 3 or first.endswith((".", ":")) or (is_prose and is_alone)
    return not is_key and bool(_NOTE_MARK.match(first) or is_wordy or (leads_with_time and first.isalpha()))


@dataclass
class _RowReader:
    file: str
    spec: TableSpec
    columns: Columns
    mark: DecimalMark
    order: DateOrder
    problems: list[str]

    def __post_init__(self) -> None:
        names = {field.name for field in self.spec.keys}
        self.keys = [(index, field) for index, field in self.columns if field.name in names]
        self.others = [(index, field) for index, field in self.columns if field.name not in names]

    def is_total(self, cells: list[str]) -> bool:
        keys = [cells[index] for index, _ in self.keys]
        for key in keys:
            if not key.isdigit() and total_of(key, self.spec.total_words) is not None:
                return True
        return not any(keys) and any(total_of(cell) == "" for cell in cells)

    def record(self, line: int, cells: list[str], is_total: bool) -> Record:
        record = Record(self.file, line, ())
        key = []
        for index, field in self.keys:
            text = cells[index]
            try:
                if is_total and (subject := total_of(text, self.spec.total_words)) is not None:
                    text = subject
                if not text and not (is_total or field.blank):
                    raise ValueError("is blank")
                key.append(self._text(text, field) if text else "")
            except ValueError as error:
                key.append("" if is_total else text)
                if not is_total:
                    self.problems.append(f"{record.place(field.name)}: {sentence(str(error))}")
        record.key = tuple(key)
        row = key_text(key)
        for index, field in self.others:
            text = cells[index]
            try:
                if text in BLANKS or (is_total and field.type not in ("amount", "number")):
                    if not (is_total or field.optional or field.blank):
                        raise ValueError(f"is blank ({quoted(text)}). Write 0 for none" if text else "is blank")
                elif field.type in NUMERIC:
                    record.figures[field.name] = self._figure(text, field, line, row)
                else:
                    record.texts[field.name] = self._text(text, field)
            except ValueError as error:
                self.problems.append(f"{record.place(field.name)}: {sentence(str(error))}")
        return record

    def _text(self, text: str, field: Field) -> str:
        if field.type == "date":
            return parse_date(text, self.order).isoformat()
        if field.type == "year":
            return str(parse_year(text, self.order))
        if field.type == "text":
            return str(values.parse_text(text))
        if field.choices:
            if text in field.choices:
                return str(text)
            plain = values.bare(squashed(values.parse_code(text)))
            fitting = [choice for choice in field.choices if values.bare(squashed(choice)) == plain]
            if len(fitting) != 1:
                raise ValueError(f"{quoted(text)} is not known. {suggestion(text, fitting or field.choices)}")
            return fitting[0]
        if isinstance(text, values.TypedDate):
            raise ValueError(
                f"Excel has turned this code into the date {text}. Format the column as text and retype it"
            )
        return str(values.parse_code(text, field.digits))

    def _figure(self, text: str, field: Field, line: int, row: str) -> Figure:
        if text.isdigit() and text.isascii() and field.type == "amount" and text[0] != "0" and len(text) < 15:
            return Figure(float(text), None, (), Source(field.kind, self.file, line, field.name, row, "number", 0.5))
        value, decimals, has_sign = values.parse_number(text, "." if isinstance(text, values.Typed) else self.mark)
        decimals = max(decimals, _LEAST_PLACES[field.type] - 2 * (has_sign and field.type != "percent"))
        if has_sign and field.type == "amount":
            raise ValueError(f"{quoted(text)} is a percent, where an amount belongs")
        if field.type == "percent" and isinstance(text, values.UnknownFormat) and 0 < abs(value) < 1:
            raise ValueError(f"{text} could be {text}% or {shortest(value * 100)}%. Save the workbook as .xlsx")
        if field.sign != "any" and (value < 0 or (value == 0 and field.sign == "positive")):
            raise ValueError(f"is {text}, and must be {'above zero' if field.sign == 'positive' else 'zero or more'}")
        is_percent = has_sign or field.type == "percent"
        if is_percent:
            value, decimals = float(shortest(value / 100)), decimals + 2
        if field.most is not None and value > field.most:
            raise ValueError(f"is {text}, and must be at most {shortest(field.most * (100 if is_percent else 1))}")
        slack = 0.0 if field.exact else 0.5 * 10.0**-decimals
        unit: Unit = "percent" if is_percent else "number"
        return Figure(value, None, (), Source(field.kind, self.file, line, field.name, row, unit, slack))


def date_figure(record: Record, column: str) -> Figure:
    """A row's date key as a figure, for periods that are measured from it."""
    source = Source("data", record.file, record.line, column, key_text(record.key), "date")
    return Figure(to_serial(parse_date(record.key[-1])), source=source)
