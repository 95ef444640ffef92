"""A CSV, TSV or Excel file as rows of text under a header."""

import csv
import hashlib
import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from isofile.errors import IsofileError, listing
from isofile.reading.dates import DateOrder
from isofile.reading.files import MEGABYTE, LocationError, decode, read_bytes, shown_path
from isofile.reading.values import DecimalMark, clean, squashed

if TYPE_CHECKING:
    from isofile.reading.workbooks.workbook import Workbook

MAX_TABLE_BYTES = 100 * MEGABYTE
DELIMITERS = (",", ";", "\t", "|")
HEADER_WITHIN = 100
_LONGEST_SHEET_NAME = 31

Line = tuple[int, list[str]]
HeaderTest = Callable[[list[str]], float]
"""How like the wanted header a row is, from 0 to 1."""


@dataclass
class Shelf:
    """What a filing's tables share: each workbook, opened once, and the names that reserve a sheet for a table."""

    reserved: dict[Path, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The names of the tables that each file holds, or could be taken to."""
    books: dict[Path, tuple["Workbook", str]] = field(default_factory=dict)
    """Each with its checksum."""


class Location(NamedTuple):
    path: Path
    sheet: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    codes: Sequence[str] = ()
    """Labels such as NA or Total that are real codes here."""
    where: Sequence[tuple[str, str]] = ()
    """Columns and the values that a row must have in them. Two values for one column are alternatives."""
    shelf: Shelf | None = None
    name: str = ""
    """The table's own name, as a sheet may have it."""


class Grid(NamedTuple):
    file: str
    checksum: str
    delimiter: str
    """Empty for a workbook."""
    header_line: int
    header: list[str]
    """The best match for the header, which the caller must still check."""
    lines: list[Line]
    above: Sequence[Line] = ()


def is_workbook(start: bytes) -> bool:
    """By its first bytes: a zip archive, or the older Excel format."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grid(location: Location, likeness: HeaderTest, fits: Callable[[list[Line]], bool] | None = None) -> Grid:
    """`fits` tells the right sheet or delimiter from its first lines, where none has the very header."""
    file, books = shown_path(location.path), location.shelf.books if location.shelf else {}
    if location.path not in books:
        content = read_bytes(location.path, MAX_TABLE_BYTES)
        checksum = hashlib.sha256(content).hexdigest()
        if not is_workbook(content):
            if location.sheet:
                raise IsofileError(f"{file}: is not a workbook, so it has no sheet '{location.sheet}'.")
            text = decode(content, file)
            delimiter = find_delimiter(text, likeness, fits)
            return _grid(file, checksum, delimiter, _split(text, delimiter, file), likeness)
        from isofile.reading.workbooks.workbook import Workbook

        books[location.path] = Workbook(content, file), checksum
    book, checksum = books[location.path]
    sheet = book.find(location.sheet) if location.sheet else _find_sheet(book, location, likeness, fits)
    return _grid(f"{file} [{sheet}]", checksum, "", book.lines(sheet), likeness)


def _grid(file: str, checksum: str, delimiter: str, lines: list[Line], likeness: HeaderTest) -> Grid:
    if not any(any(cells) for _, cells in lines):
        raise IsofileError(f"{file}: is empty.")
    index = find_header(lines, likeness)[1]
    return Grid(file, checksum, delimiter, *lines[index], lines[index + 1 :], lines[:index])


def _find_sheet(
    book: "Workbook", location: Location, likeness: HeaderTest, fits: Callable[[list[Line]], bool] | None
) -> str:
    """The sheet that is named for the table, or else the only one that holds such a table and is not another's."""
    reserved = location.shelf.reserved[location.path] if location.shelf else set()
    own = [sheet for sheet in book.names if location.name and _is_named(sheet, location.name)]
    free = own or [sheet for sheet in book.names if not any(_is_named(sheet, name) for name in reserved)]
    if len(free) == 1:
        return free[0]
    scores = {sheet: find_header(book.lines(sheet, HEADER_WITHIN), likeness)[0] for sheet in free}
    fitting = [sheet for sheet in free if scores[sheet] == 1]
    fitting = fitting or [sheet for sheet in free if fits and fits(book.lines(sheet, HEADER_WITHIN))]
    if len(fitting) == 1 or (free and not fitting):
        return fitting[0] if fitting else max(free, key=scores.__getitem__)
    way = f"{{file: {location.path.name}, sheet: NAME}} in a config, or --sheet NAME for calc"
    if location.name:
        way = f"call it {location.name}, or write {{file: {location.path.name}, sheet: NAME}}"
    if not free:
        raise LocationError(f"{book.file}: each sheet is named for another table. Add one for this table: {way}.")
    raise LocationError(
        f"{book.file}: more than one sheet holds such a table ({listing(fitting)}). Say which is meant: {way}."
    )


def _is_named(sheet: str, name: str) -> bool:
    """In any case and punctuation, perhaps after the file that it was, and cut to the length that Excel allows."""
    return squashed(sheet.lower().removesuffix(".csv")) in (squashed(name), squashed(name[:_LONGEST_SHEET_NAME]))


def find_header(lines: list[Line], likeness: HeaderTest) -> tuple[float, int]:
    """The score and the index of the first row that is most like the header."""
    best, best_index = (-1.0, False), 0
    for index, (_, cells) in enumerate(lines[:HEADER_WITHIN]):
        if any(cells) and (score := (likeness(cells), sum(map(bool, cells)) > 1)) > best:
            best, best_index = score, index
            if score == (1, True):
                break
    return best[0], best_index


def find_delimiter(text: str, likeness: HeaderTest, fits: Callable[[list[Line]], bool] | None = None) -> str:
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]
    start = text[:20_000]
    present = [delimiter for delimiter in DELIMITERS if delimiter in start]
    if len(present) < 2:
        return present[0] if present else ","

    def fit(delimiter: str) -> tuple[bool, bool, float, int]:
        lines = list(islice(split_lines(start, delimiter), HEADER_WITHIN))
        score, index = find_header(lines, likeness)
        return score == 1, score < 1 and fits is not None and fits(lines), score, len(lines[index][1])

    return max(present, key=fit)


def split_lines(text: str, delimiter: str, strict: bool = False) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, tidy = 1, str.strip if text.isascii() else clean
    try:
        for cells in reader:
            yield line, list(map(tidy, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(line, str(error)) from None


def _split(text: str, delimiter: str, file: str) -> list[Line]:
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
    raise IsofileError(f"{file}, line {line}: a quotation mark opens here and never closes, or a cell is far too long.")
