"""One file or sheet of records: its header, its first rows, and the blocks in which the rest of its rows come."""

import base64
import csv
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import accumulate, chain
from urllib.parse import unquote

from isofile.errors import IsofileError, listing, quoted
from isofile.reading.columns import InputColumn
from isofile.reading.conventions import FileColumns
from isofile.reading.fields import NUMERIC
from isofile.reading.files import read_bytes, shown_path
from isofile.reading.grid import (
    MAX_TABLE_BYTES,
    Grid,
    HeaderTest,
    Location,
    SharedWorkbooks,
    find_delimiter,
    grid_of,
    read_grid,
    split_lines,
)
from isofile.reading.receipt import Receipt
from isofile.reading.records.database import Database
from isofile.reading.records.sources import Form, form_of, unpacked
from isofile.reading.records.sql import literal, name, path_to_read
from isofile.reading.records.text import row_blocks, text_blocks, written
from isofile.reading.values import Typed, TypedDate, clean
from isofile.reading.workbooks.workbook import Workbook

_SAMPLE_BYTES = 100_000
_SAMPLE_ROWS = 500
_SHEET_ROWS = 100_000
_NUMBER_TYPE = re.compile(r"FLOAT|DOUBLE|DECIMAL\(.*\)|[A-Z]*INT(EGER)?")
_DATE_TYPE = re.compile("DATE|TIMESTAMP[A-Z_ ]*")
_ZONED = ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS")
_ZONE = re.compile(rb"\0((?:[A-Z][A-Za-z]+/[A-Za-z_/+0-9-]+)|[-+][0-9]{2}:[0-9]{2})\0")


@dataclass
class RecordSource:
    grid: Grid
    """It has the first rows of a text or Parquet file, and all of a sheet's."""
    form: Form
    receipt: Receipt
    stored: list[tuple[str, str]] = field(default_factory=list)
    """For each column of a Parquet file: its type, and SQL for its value."""
    is_padded: bool = False
    """Its first rows have spaces beside their delimiters."""
    columns: dict[str, InputColumn] = field(default_factory=dict)
    """By the name of the field."""
    rows: int = 0
    """How many rows have been staged."""
    _block_starts: list[int] = field(default_factory=list)
    _block_lines: list[tuple[Sequence[int], Sequence[int]]] = field(default_factory=list)

    @property
    def all_columns(self) -> list[InputColumn]:
        return list(self.columns.values())

    @property
    def keys(self) -> list[InputColumn]:
        """The columns that label a row, and so may say that it is a total."""
        return [column for column in self.all_columns if column.field.type not in NUMERIC]

    @property
    def file_columns(self) -> FileColumns:
        return FileColumns(self.all_columns, self.receipt)

    def add_rows(self, lines: Sequence[int], empty: Sequence[int] = ()) -> None:
        """Takes the lines that have just been staged, and the empty ones among them as `empty_lines` gives those."""
        self._block_starts.append(self.rows)
        self._block_lines.append((lines, empty))
        self.rows += len(lines) - len(empty)

    def line_of(self, row: int) -> int:
        block = bisect_right(self._block_starts, row) - 1
        lines, empty = self._block_lines[block]
        row_in_block = row - self._block_starts[block]
        return lines[row_in_block + bisect_right(empty, row_in_block)]

    def is_typed(self, column: InputColumn) -> bool:
        """Whether Parquet stores a column as the numbers or the dates that it must hold."""
        wanted = _NUMBER_TYPE if column.field.type in NUMERIC else _DATE_TYPE
        return bool(self.stored and not column.field.is_label and wanted.fullmatch(self.stored[column.position][0]))

    def parquet_text(self, at: int) -> str:
        """SQL for a Parquet column as text. A whole number that is stored as a float loses its '.0'."""
        kind, value = self.stored[at]
        if kind in ("FLOAT", "DOUBLE"):
            return f"regexp_replace({value}::VARCHAR, '\\.0$', '')"
        return f"decode({value})" if kind == "BLOB" else f"{value}::VARCHAR"

    @property
    def parquet(self) -> str:
        return f"read_parquet({path_to_read(self.grid.location.path)}, hive_partitioning = false)"

    def blocks(self) -> Iterator[tuple[Sequence[int], bytes]]:
        """The rows of a text file or a sheet, as blocks of CSV, each with the numbers of its lines."""
        grid = self.grid
        if self.form == "workbook":
            for start in range(0, len(grid.lines), _SHEET_ROWS):
                lines = grid.lines[start : start + _SHEET_ROWS]
                yield [line for line, _ in lines], written((self._as_text(cells) for _, cells in lines), ",")
        elif grid.lines:
            with unpacked(grid.location.path) as content:
                blocks = _after(text_blocks(content, grid.file), grid.lines[0][0] - 1)
                yield from row_blocks(blocks, grid.delimiter, grid.file, grid.lines[0][0])

    def _as_text(self, cells: list[str]) -> list[str]:
        """A sheet's row, with its stored numbers written as their column's text is."""
        cells = cells[: len(self.grid.header)]
        for column in self.columns.values():
            if column.mark == "," and column.field.type in NUMERIC and type(column.cell(cells)) is Typed:
                cells[column.position] = cells[column.position].replace(".", ",")
        return cells


class Sources(list[RecordSource]):
    """The files that are read together. A record's number counts the rows of them all, from zero."""

    @cached_property
    def starts(self) -> list[int]:
        """The number of each file's first row, and then of the row after the last. They must all be staged."""
        return [0, *accumulate(source.rows for source in self)]

    @property
    def are_typed(self) -> bool:
        """Whether all are Parquet, with no number or date stored as text."""
        columns = ((source, column) for source in self for column in source.all_columns)
        return all(source.stored and (column.field.is_label or source.is_typed(column)) for source, column in columns)

    def locate(self, record: int) -> tuple[RecordSource, int]:
        """A record's file, and its line there."""
        file = bisect_right(self.starts, record) - 1
        return self[file], self[file].line_of(record - self.starts[file])

    def place(self, record: int, column: str = "", count: int = 1) -> str:
        """That of the first of `count` records."""
        source, line = self.locate(record)
        more = f" and {count - 1:,} more" if count > 1 else ""
        return source.receipt.place([line]) + more + (f", column {column}" if column else "")


def _after(blocks: Iterator[bytes], lines: int) -> Iterator[bytes]:
    for block in blocks:
        *skipped, rest = block.split(b"\n", lines)
        lines -= len(skipped)
        if not lines:
            return chain([rest], blocks)
    return blocks


def sources_at(location: Location, likeness: HeaderTest, database: Database) -> list[RecordSource]:
    """One for a file, or one for each sheet that a pattern names."""
    file = shown_path(location.path)
    with database.about(file):
        form = form_of(location.path)
        if form == "workbook":
            return _sheets(location, likeness, file)
        return [_parquet(location, file, database) if form == "parquet" else _text(location, likeness, file)]


def _sheets(location: Location, likeness: HeaderTest, file: str) -> list[RecordSource]:
    book, sheets = Workbook(read_bytes(location.path, MAX_TABLE_BYTES), file), [location.sheet]
    if location.sheet and re.search("[*?]", location.sheet):  # no sheet's own name can have these
        sheets = [sheet for sheet in book.names if fnmatchcase(sheet.lower(), location.sheet.lower())]
        if not sheets:
            raise IsofileError(f"{file}: no sheet matches {quoted(location.sheet)}. It has: {listing(book.names)}.")
    opened = SharedWorkbooks(opened={location.path: (book, "")})
    grids = [read_grid(location._replace(sheet=sheet, workbooks=opened), likeness) for sheet in sheets]
    sources = [RecordSource(grid, "workbook", Receipt(grid.file)) for grid in grids]
    read = {grid.file for grid in grids}
    if others := [sheet for sheet in book.names if f"{file} [{sheet}]" not in read and book.lines(sheet, 1)]:
        sources[0].receipt.note(None, f"the workbook's other sheets are not read as these records: {listing(others)}.")
    return sources


def _text(location: Location, likeness: HeaderTest, file: str) -> RecordSource:
    start = b""
    with unpacked(location.path) as content, closing(text_blocks(content, file, _SAMPLE_BYTES)) as blocks:
        while len(start) < _SAMPLE_BYTES // 2 and (block := next(blocks, b"")):
            start += block
    try:
        delimiter = find_delimiter(start.decode(), likeness)
        lines = list(split_lines(start.decode(), delimiter))
    except csv.Error:
        raise IsofileError(f"{file}: is not a CSV file: a cell near its start is far too long.") from None
    is_padded = any(pair.encode() in start for pair in (f" {delimiter}", f"{delimiter} ", " \n"))
    return RecordSource(grid_of(location, file, delimiter, lines, likeness), "text", Receipt(file), is_padded=is_padded)


def _parquet(location: Location, file: str, database: Database) -> RecordSource:
    source = RecordSource(Grid(location, file, "", 0, [], []), "parquet", Receipt(file, unit="record"))
    header = source.grid.header
    for heading, kind, *_ in database.query(f"DESCRIBE FROM {source.parquet}"):
        header.append(heading)
        source.stored.append((kind, _wall_clock(heading, location, database) if kind in _ZONED else name(heading)))
    for folder in location.path.parent.parts:  # as in state=OR
        heading, sign, value = folder.partition("=")
        if sign and heading not in header:
            header.append(heading)
            source.stored.append(("VARCHAR", literal("" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value))))
    texts = ", ".join(f"TRY({source.parquet_text(at)})" for at in range(len(header)))
    types = [
        TypedDate if _DATE_TYPE.fullmatch(kind) else Typed if _NUMBER_TYPE.fullmatch(kind) else clean
        for kind, _ in source.stored
    ]
    for line, row in enumerate(database.query(f"SELECT {texts} FROM {source.parquet} LIMIT {_SAMPLE_ROWS}"), 1):
        source.grid.lines.append((line, [as_cell(text or "") for as_cell, text in zip(types, row, strict=True)]))
    return source


def _wall_clock(heading: str, location: Location, database: Database) -> str:
    """SQL for a moment's time in the zone that the file names, or else in UTC: never in this machine's."""
    database.query("SET Calendar = 'gregorian'")  # DuckDB would take the locale's
    notes = f"parquet_kv_metadata({path_to_read(location.path)})"
    schemas = database.query(f"SELECT value FROM {notes} WHERE key = 'ARROW:schema'")
    zones = {zone for (schema,) in schemas for zone in _ZONE.findall(base64.b64decode(schema))}
    zone, moment = zones.pop().decode() if len(zones) == 1 else "+00:00", f"{name(heading)}::TIMESTAMPTZ"
    if zone[0] not in "+-":
        return f"timezone({literal(zone)}, {moment})"
    return f"(make_timestamp(epoch_us({moment})) + to_minutes({int(zone[:3]) * 60 + int(zone[0] + zone[4:])}))"
