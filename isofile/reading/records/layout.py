"""One record file as its first rows show it: its header, and where its rows come from."""

import base64
import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import chain
from pathlib import Path
from urllib.parse import unquote

from isofile.errors import IsofileError, listing, quoted
from isofile.reading.dates import DateOrder
from isofile.reading.files import read_bytes, shown_path
from isofile.reading.records.cells import is_parsed
from isofile.reading.records.database import Database
from isofile.reading.records.lines import row_blocks, text_blocks
from isofile.reading.records.sources import Form, form_of, unpacked
from isofile.reading.records.sql import path_to_read
from isofile.reading.tables.grid import (
    MAX_TABLE_BYTES,
    HeaderTest,
    Line,
    Location,
    Shelf,
    find_delimiter,
    find_header,
    read_grid,
    split_lines,
)
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import DecimalMark, clean, is_missing

FILE_BITS = 40
"""A record's number is its file's position, shifted by so many bits, plus its line."""
ZONED = ("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS")
_SAMPLE_BYTES = 100_000
_SAMPLE_ROWS = 500
_NUMBER_TYPE = re.compile(r"FLOAT|DOUBLE|DECIMAL\(.*\)|[A-Z]*INT(EGER)?")
_DATE_TYPE = re.compile("DATE|TIMESTAMP[A-Z_ ]*")
_ZONE = re.compile(rb"\0((?:[A-Z][A-Za-z]+/[A-Za-z_/+0-9-]+)|[-+][0-9]{2}:[0-9]{2})\0")


@dataclass
class Layout:
    location: Location
    form: Form
    file: str
    header: list[str]
    header_line: int = 0
    delimiter: str = ","
    titles: list[Line] = field(default_factory=list)
    """The rows above the header."""
    rows: list[Line] = field(default_factory=list)
    """The first rows of a text file, or all of a workbook's."""
    other_sheets: list[str] = field(default_factory=list)
    """Those of its workbook that hold something, and are not read."""
    types: list[str] = field(default_factory=list)
    """Those of a Parquet file's columns."""
    partitions: dict[str, str] = field(default_factory=dict)
    """The columns that a Parquet file has in its folders' names, as in state=OR."""
    zone: str | None = None
    """The one in which a Parquet file's moments were written, where it says."""
    start: int = 0
    """The number that its line 0 would have as a record."""
    columns: dict[str, int] = field(default_factory=dict)
    """Each field's position in the header."""
    mark: DecimalMark | None = None
    order: DateOrder = "mdy"

    def place(self, line: int) -> str:
        return f"{self.file}, {'record' if self.form == 'parquet' else 'line'} {line}" if line else self.file

    def is_text(self, wanted: Field) -> bool:
        """Whether this is a number or a date that the file holds as text, to be parsed."""
        if wanted.name not in self.columns or not is_parsed(wanted):
            return False
        stored = self.types[self.columns[wanted.name]] if self.types else "VARCHAR"
        return not (_NUMBER_TYPE if wanted.type in NUMERIC else _DATE_TYPE).fullmatch(stored)

    @property
    def headings(self) -> list[str]:
        """The header, with a name for each column that has cells but no heading."""
        return [
            heading or (f"column {at + 1}" if any(any(cells[at : at + 1]) for _, cells in self.rows) else "")
            for at, heading in enumerate(self.header)
        ]

    @property
    def width(self) -> int:
        """The cells in a row: more than the header has, where every row ends in a delimiter."""
        filled = (len(cells) for _, cells in self.rows if sum(map(bool, cells)) > 1 and cells != self.header)
        return max(len(self.header), min(filled, default=0))

    def sample(self, database: Database) -> dict[str, list[str]]:
        """Each heading, with the filled cells of its first rows."""
        rows: Sequence[Sequence[str | None]] = [cells for _, cells in self.rows[:_SAMPLE_ROWS]]
        if self.form == "parquet":
            source = parquet_source(self.location.path)
            rows = database.query(f"SELECT COLUMNS(*)::VARCHAR FROM {source} LIMIT {_SAMPLE_ROWS}")
        return {
            heading: [cell for row in rows if at < len(row) and not is_missing(cell := clean(row[at] or ""))]
            for at, heading in enumerate(self.header)
            if heading
        }

    def blocks(self) -> Iterator[tuple[range, bytes]]:
        """The rows of a text file, in blocks, each with its lines' numbers."""
        if not self.rows:
            return
        first = self.rows[0][0]
        with unpacked(self.location.path) as content:
            blocks = text_blocks(content, self.file)
            yield from row_blocks(_after(blocks, first - 1), self.delimiter, self.file, first)


@dataclass
class Files:
    """The files that are read together."""

    layouts: Sequence[Layout]
    POSITION = f"record >> {FILE_BITS}"
    """SQL for the position of a record's file."""

    def layout(self, record: int) -> Layout:
        return self.layouts[file_of(record)]

    def place(self, record: int, column: str = "", count: int = 1) -> str:
        """That of the first of `count` records."""
        place = self.layout(record).place(line_of(record))
        return place + (f" and {count - 1:,} more" if count > 1 else "") + (f", column {column}" if column else "")


def file_of(record: int) -> int:
    return record >> FILE_BITS


def line_of(record: int) -> int:
    return record % (1 << FILE_BITS)


def _after(blocks: Iterator[bytes], lines: int) -> Iterator[bytes]:
    for block in blocks:
        *skipped, rest = block.split(b"\n", lines)
        lines -= len(skipped)
        if not lines:
            return chain([rest], blocks)
    return blocks


def layouts_of(location: Location, likeness: HeaderTest, database: Database) -> list[Layout]:
    """One for a file, or one for each sheet that a pattern names."""
    file = shown_path(location.path)
    with database.about(file):
        form = form_of(location.path)
        if form == "workbook":
            return _sheet_layouts(location, likeness, file)
        return [
            _parquet_layout(location, file, database) if form == "parquet" else _text_layout(location, likeness, file)
        ]


def _sheet_layouts(location: Location, likeness: HeaderTest, file: str) -> list[Layout]:
    from isofile.reading.workbooks.workbook import Workbook

    book, sheets = Workbook(read_bytes(location.path, MAX_TABLE_BYTES), file), [location.sheet]
    if location.sheet and re.search("[*?]", location.sheet):  # no sheet's own name can have these
        sheets = [each for each in book.names if fnmatchcase(each.lower(), location.sheet.lower())]
        if not sheets:
            raise IsofileError(f"{file}: no sheet matches {quoted(location.sheet)}. It has: {listing(book.names)}.")
    layouts = []
    for sheet in sheets:
        grid = read_grid(location._replace(sheet=sheet, shelf=Shelf(books={location.path: (book, "")})), likeness)
        width = max((len(cells) for _, cells in grid.lines), default=0)
        header = grid.header + [""] * (width - len(grid.header))
        layouts.append(
            Layout(location, "workbook", grid.file, header, grid.header_line, ",", list(grid.above), grid.lines)
        )
    read = {layout.file for layout in layouts}
    layouts[0].other_sheets = [each for each in book.names if f"{file} [{each}]" not in read and book.lines(each, 1)]
    return layouts


def _text_layout(location: Location, likeness: HeaderTest, file: str) -> Layout:
    text = _first_lines(location.path, file)
    try:
        delimiter = find_delimiter(text, likeness)
        lines = list(split_lines(text, delimiter))
    except csv.Error:
        raise IsofileError(f"{file}: is not a CSV file: a cell near its start is far too long.") from None
    if not any(any(cells) for _, cells in lines):
        raise IsofileError(f"{file}: is empty.")
    at = find_header(lines, likeness)[1]
    line, header = lines[at]
    return Layout(location, "text", file, header, line, delimiter, lines[:at], lines[at + 1 :])


def _first_lines(path: Path, file: str) -> str:
    start = b""
    with unpacked(path) as content, closing(text_blocks(content, file, _SAMPLE_BYTES)) as blocks:
        while len(start) < _SAMPLE_BYTES // 2 and (block := next(blocks, b"")):
            start += block
    return start.decode()


def parquet_source(*paths: Path) -> str:
    return f"read_parquet([{', '.join(map(path_to_read, paths))}], hive_partitioning = false)"


def _parquet_layout(location: Location, file: str, database: Database) -> Layout:
    described = database.query(f"DESCRIBE FROM {parquet_source(location.path)}")
    layout = Layout(location, "parquet", file, [row[0] for row in described], types=[row[1] for row in described])
    for folder in location.path.parent.parts:
        heading, sign, value = folder.partition("=")
        if sign and heading not in layout.header:
            layout.partitions[heading] = "" if value == "__HIVE_DEFAULT_PARTITION__" else unquote(value)
            layout.header.append(heading)
            layout.types.append("VARCHAR")
    if any(each in ZONED for each in layout.types):
        database.query("SET Calendar = 'gregorian'")  # DuckDB would take the locale's
        notes = f"parquet_kv_metadata({path_to_read(location.path)})"
        schemas = database.query(f"SELECT value FROM {notes} WHERE key = 'ARROW:schema'")
        zones = {zone for (schema,) in schemas for zone in _ZONE.findall(base64.b64decode(schema))}
        layout.zone = zones.pop().decode() if len(zones) == 1 else None
    return layout
