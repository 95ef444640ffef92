"""A CSV, TSV or Excel file as rows of text under a header."""

import csv
import hashlib
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError, listing
from isofile.reading.dates import DateOrder
from isofile.reading.files import MEGABYTE, LocationError, decode, read_bytes, shown_path
from isofile.reading.values import DecimalMark, clean

MAX_TABLE_BYTES = 100 * MEGABYTE
DELIMITERS = (",", ";", "\t", "|")
_HEADER_WITHIN = 100

Line = tuple[int, list[str]]
HeaderTest = Callable[[list[str]], float]
"""How like the wanted header a row is, from 0 to 1."""


class Location(NamedTuple):
    path: Path
    sheet: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None


class Grid(NamedTuple):
    file: str
    checksum: str
    delimiter: str
    """Empty for a workbook."""
    header_line: int
    header: list[str]
    """The best match for the header, which the caller must still check."""
    lines: list[Line]


def is_workbook(start: bytes) -> bool:
    """By its first bytes: a zip archive, or the older Excel format."""
    return start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_grid(location: Location, likeness: HeaderTest) -> Grid:
    content = read_bytes(location.path, MAX_TABLE_BYTES)
    file, checksum = shown_path(location.path), hashlib.sha256(content).hexdigest()
    if is_workbook(content):
        from isofile.reading.tables.sheets import read_sheets

        sheets = read_sheets(content, file, location.sheet)
        scores = {name: find_header(lines, likeness)[0] for name, lines in sheets.items()}
        if len(fitting := [name for name, score in scores.items() if score == 1]) > 1:
            raise LocationError(
                f"{file}: more than one sheet holds such a table ({listing(fitting)}). "
                f"Name one: {{file: {location.path.name}, sheet: {fitting[0]}}} in a config, or --sheet for calc."
            )
        sheet = max(scores, key=scores.__getitem__)
        file, delimiter, lines = f"{file} [{sheet}]", "", sheets[sheet]
    elif location.sheet:
        raise IsofileError(f"{file}: is not a workbook, so it has no sheet '{location.sheet}'.")
    else:
        text = decode(content, file)
        delimiter = find_delimiter(text, likeness)
        lines = _split(text, delimiter, file)
    if not any(any(cells) for _, cells in lines):
        raise IsofileError(f"{file}: is empty.")
    index = find_header(lines, likeness)[1]
    return Grid(file, checksum, delimiter, *lines[index], lines[index + 1 :])


def find_header(lines: list[Line], likeness: HeaderTest) -> tuple[float, int]:
    """The score and the index of the first row that is most like the header."""
    best, best_index = (-1.0, False), 0
    for index, (_, cells) in enumerate(lines[:_HEADER_WITHIN]):
        if any(cells) and (score := (likeness(cells), sum(map(bool, cells)) > 1)) > best:
            best, best_index = score, index
            if score == (1, True):
                break
    return best[0], best_index


def find_delimiter(text: str, likeness: HeaderTest) -> str:
    if declared := re.match(r'"?sep=(.)"?\s', text):
        return declared[1]
    start = text[:20_000]
    present = [delimiter for delimiter in DELIMITERS if delimiter in start]
    if len(present) < 2:
        return present[0] if present else ","

    def fit(delimiter: str) -> tuple[float, int]:
        lines = list(split_lines(start, delimiter))
        score, index = find_header(lines, likeness)
        return score, len(lines[index][1])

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
