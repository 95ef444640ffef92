"""A CSV, TSV or Excel file as rows of text under a header, and the column of each field in that header."""

import csv
import hashlib
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError, closest, listing, quoted
from isofile.reading.dates import DateOrder
from isofile.reading.fields import Field, squashed_names
from isofile.reading.files import MEGABYTE, LocationError, decode, read_bytes, shown_path
from isofile.reading.values import DecimalMark, clean, parse_text, squashed
from isofile.reading.workbooks.cells import Concealed
from isofile.reading.workbooks.workbook import Workbook, is_workbook

MAX_TABLE_BYTES = 100 * MEGABYTE
DELIMITERS = (",", ";", "\t", "|")
HEADER_WITHIN = 100
_LONGEST_SHEET_NAME = 31
_FLAGS = {"decimal": "--decimal-mark", "dates": "--dates", "real_codes": "--real-code"}

Line = tuple[int, list[str]]
"""A row's cells, after the number of the line on which it starts."""
HeaderTest = Callable[[list[str]], float]
"""How like the wanted header a row is, from 0 to 1."""
LayoutTest = Callable[[list[Line]], bool]
"""Whether a file's first lines hold the wanted table, in a layout that has no single header."""
Positions = list[tuple[int, Field]]
"""Each field that a header has, after its position there."""


@dataclass
class SharedWorkbooks:
    """What a filing's tables share: each workbook, opened once, and the names that reserve a sheet for a table."""

    reserved: dict[Path, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The names of the tables that each file holds, or could be taken to."""
    opened: dict[Path, tuple[Workbook, str]] = field(default_factory=dict)
    """Each with its checksum."""


class Location(NamedTuple):
    """Where a table or a file of records is, and all that the user has said about it."""

    path: Path
    sheet: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    codes: Sequence[str] = ()
    """Labels such as NA or Total that are real codes here."""
    where: Sequence[tuple[str, str]] = ()
    """Columns and the values that a row must have in them. Two values for one column are alternatives."""
    workbooks: SharedWorkbooks | None = None
    name: str = ""
    """The table's own name, as a sheet may have it."""
    key: str = ""
    """The config key that names the file. One that is named on the command line has none."""

    def setting(self, name: str) -> str:
        """What the user calls one of this file's settings, for a message."""
        return f"{self.key}.{name}" if self.key else _FLAGS[name]


class Grid(NamedTuple):
    location: Location
    file: str
    """Its name for messages, with its sheet."""
    delimiter: str
    """Empty unless the file is text."""
    header_line: int
    header: list[str]
    """The best match for the header, which the caller must still check."""
    lines: list[Line]
    above: Sequence[Line] = ()
    checksum: str = ""
    counts_from_1904: bool = False
    concealed: Concealed | None = None

    def place(self, line: int) -> str:
        return f"{self.file}, line {line}" if line else self.file


def read_grid(location: Location, likeness: HeaderTest, fits: LayoutTest | None = None) -> Grid:
    file, opened = shown_path(location.path), location.workbooks.opened if location.workbooks else {}
    if location.path not in opened:
        content = read_bytes(location.path, MAX_TABLE_BYTES)
        checksum = hashlib.sha256(content).hexdigest()
        if not is_workbook(content):
            if location.sheet:
                raise IsofileError(f"{file}: is not a workbook, so it has no sheet '{location.sheet}'.")
            text = decode(content, file)
            delimiter = find_delimiter(text, likeness, fits)
            lines = _split_whole(text, delimiter, file)
            return grid_of(location, file, delimiter, lines, likeness)._replace(checksum=checksum)
        opened[location.path] = Workbook(content, file), checksum
    book, checksum = opened[location.path]
    sheet = book.find(location.sheet) if location.sheet else _find_sheet(book, location, likeness, fits)
    grid = grid_of(location, f"{file} [{sheet}]", "", book.lines(sheet), likeness)
    return grid._replace(checksum=checksum, counts_from_1904=book.counts_from_1904, concealed=book.concealed(sheet))


def grid_of(location: Location, file: str, delimiter: str, lines: list[Line], likeness: HeaderTest) -> Grid:
    if not any(any(cells) for _, cells in lines):
        raise IsofileError(f"{file}: is empty.")
    at = _find_header(lines, likeness)[1]
    return Grid(location, file, delimiter, *lines[at], lines[at + 1 :], lines[:at])


def _find_sheet(book: Workbook, location: Location, likeness: HeaderTest, fits: LayoutTest | None) -> str:
    """The sheet that is named for the table, or else the only one that holds such a table and is not another's."""
    reserved = location.workbooks.reserved[location.path] if location.workbooks else set()
    named = [sheet for sheet in book.names if location.name and _is_named(sheet, location.name)]
    free = named or [sheet for sheet in book.names if not any(_is_named(sheet, name) for name in reserved)]
    if len(free) == 1:
        return free[0]
    way = f"call it {location.name}, or " if location.name else ""
    way += f"write {{file: {location.path.name}, sheet: NAME}}" if location.key else "give --sheet NAME"
    if not free:
        raise LocationError(f"{book.file}: each sheet is named for another table. Add one for this table: {way}.")
    fitting = _fitting_sheets(book, free, likeness, fits)
    if len(fitting) > 1:
        cause = f"more than one sheet holds such a table ({listing(fitting)})"
        raise LocationError(f"{book.file}: {cause}. Say which is meant: {way}.")
    return fitting[0]


def _fitting_sheets(book: Workbook, sheets: Sequence[str], likeness: HeaderTest, fits: LayoutTest | None) -> list[str]:
    """Those with the very header, or else with the layout, or else the one that comes nearest."""
    starts = {sheet: book.lines(sheet, HEADER_WITHIN) for sheet in sheets}
    scores = {sheet: _find_header(lines, likeness)[0] for sheet, lines in starts.items()}
    fitting = [sheet for sheet in sheets if scores[sheet] == 1]
    if fits and not fitting:
        fitting = [sheet for sheet in sheets if fits(starts[sheet])]
    return fitting or [max(sheets, key=scores.__getitem__)]


def _is_named(sheet: str, name: str) -> bool:
    """In any case and punctuation, perhaps after the file that it was, and cut to the length that Excel allows."""
    return squashed(sheet.lower().removesuffix(".csv")) in (squashed(name), squashed(name[:_LONGEST_SHEET_NAME]))


def header_test(fields: Sequence[Field]) -> HeaderTest:
    """Scores a row by the share of the needed columns that it names."""
    needed = [field for field in fields if not field.optional and field.constant is None]
    wanted = [squashed_names(field) for field in needed or fields]

    def likeness(cells: list[str]) -> float:
        present = set(map(squashed, cells))
        return sum(not present.isdisjoint(names) for names in wanted) / len(wanted)

    return likeness


def _find_header(lines: list[Line], likeness: HeaderTest) -> tuple[float, int]:
    """The score and the index of the first row that is most like the header."""
    best, best_index = (-1.0, False), 0
    for index, (_, cells) in enumerate(lines[:HEADER_WITHIN]):
        if any(cells) and (score := (likeness(cells), sum(map(bool, cells)) > 1)) > best:
            best, best_index = score, index
            if score == (1, True):
                break
    return best[0], best_index


def match_columns(grid: Grid, fields: Sequence[Field], can_map: bool = False) -> tuple[Positions, list[str]]:
    """With a problem for each field that is absent or there twice. `can_map` says that the config can name columns."""
    header = [squashed(parse_text(cell)) for cell in grid.header]
    known = {name for wanted in fields for name in squashed_names(wanted)}
    spare = [cell for cell, name in zip(grid.header, header, strict=True) if cell and name not in known]
    positions, problems = [], []
    for wanted in fields:
        fitting = _positions_of(wanted, grid.header, header)
        if fitting:
            positions.append((fitting[0], wanted))
        if len(fitting) > 1:
            problems.append(f"{grid.place(grid.header_line)}: there is more than one column '{wanted.name}'.")
        is_needed = not wanted.optional and wanted.constant is None
        if not fitting and (is_needed or (spare and not can_map and closest(wanted.name, spare, 0.9))):
            problems.append(absence(grid, wanted, spare, can_map))
    return positions, problems


def _positions_of(wanted: Field, header: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns under a field's best heading. A lenient field goes without, rather than choose among several."""
    name = next((name for name in squashed_names(wanted) if name in names), None)
    fitting = [at for at, other in enumerate(names) if other == name]
    if wanted.is_mapped and wanted.headings:
        return [at for at in fitting if header[at] == wanted.headings[0]] or fitting
    return [] if wanted.is_lenient and len(fitting) > 1 else fitting


def find_columns(grid: Grid, fields: Sequence[Field], can_map: bool = False) -> Positions:
    positions, problems = match_columns(grid, fields, can_map)
    if problems:
        raise IsofileError(*problems)
    return positions


def absence(grid: Grid, wanted: Field, spare: Sequence[str], can_map: bool) -> str:
    """The message for a column that the header lacks."""
    heading = wanted.headings[0] if wanted.headings and wanted.is_mapped else wanted.name
    lacks = f"{grid.place(grid.header_line)}: there is no column {quoted(heading)}."
    has = f"The header has: {listing((quoted(cell, 30) for cell in grid.header if cell), 30)}."
    near, key = closest(heading, spare, 0.9 if can_map else 0.75), grid.location.key
    if not can_map:
        return f"{lacks} Should {quoted(near)} be called that?" if near else f"{lacks} {has}"
    if near:
        return f"{lacks} If {quoted(near)} is meant, say so in {key}.columns.{wanted.name}."
    constant = f", or give the value of every row in {key}.constants.{wanted.name}" if wanted.type == "code" else ""
    return f"{lacks} {has} Name the one that is meant in {key}.columns.{wanted.name}{constant}. {wanted.hint}".strip()


def find_delimiter(text: str, likeness: HeaderTest, fits: LayoutTest | None = None) -> str:
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]
    start = text[:20_000]
    present = [delimiter for delimiter in DELIMITERS if delimiter in start]
    if len(present) < 2:
        return present[0] if present else ","

    def fit(delimiter: str) -> tuple[bool, bool, float, int]:
        lines = list(islice(split_lines(start, delimiter), HEADER_WITHIN))
        score, index = _find_header(lines, likeness)
        return score == 1, score < 1 and fits is not None and fits(lines), score, len(lines[index][1])

    return max(present, key=fit)


def split_lines(text: str, delimiter: str, strict: bool = False) -> Iterator[Line]:
    """Raises csv.Error with the line and the cause."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, tidy = 1, str.strip if text.isascii() else clean
    try:
        for cells in reader:
            yield line, list(map(tidy, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(line, str(error)) from None


def _split_whole(text: str, delimiter: str, file: str) -> list[Line]:
    try:
        return list(split_lines(text, delimiter, strict=True))
    except csv.Error as error:
        line, cause = error.args
    if "expected after" in cause:  # text follows a closing quote, which spreadsheets accept
        try:
            lines = list(split_lines(text + "\nend", delimiter))
            if lines[-1][1] == ["end"]:
                return lines[:-1]
            line = lines[-1][0]
        except csv.Error as error:
            line = error.args[0]
    raise never_closes(file, line)


def never_closes(file: str, line: int) -> IsofileError:
    cause = "a quotation mark opens here and never closes, or a cell is far too long"
    return IsofileError(f"{file}, line {line}: {cause}.")
