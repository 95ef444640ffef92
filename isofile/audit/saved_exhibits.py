"""An exhibit as it was printed or saved: its text and figures by row and column, and how it is read from a file."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

from isofile.audit.former_labels import wordings
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Key, is_named, key_text
from isofile.figures.layout import Column
from isofile.figures.rounding import shortest
from isofile.reading.columns import InputColumn
from isofile.reading.conventions import FileColumns, note_cells, settle
from isofile.reading.dates import parse_date
from isofile.reading.fields import Field
from isofile.reading.grid import Grid, Location, find_columns, header_test, read_grid
from isofile.reading.receipt import Receipt
from isofile.reading.values import (
    DecimalMark,
    Typed,
    bare,
    is_missing,
    parse_code,
    parse_number,
    parse_text,
    squashed,
    without_footnote,
)

_Lines = list[tuple[int, list[str]]]
"""Each line's number and cells."""
_Name = TypeVar("_Name")
_Meaning = TypeVar("_Meaning")


class SavedCell(NamedTuple):
    """A cell's text, and its number to the printed places if it is one."""

    text: str
    number: Decimal | None


class SavedRow(NamedTuple):
    """A row's key as the file has it, its line, and by column the cells that are not blank."""

    key: Key
    line: int
    cells: dict[str, SavedCell]


class SavedExhibit(NamedTuple):
    """An exhibit as a file has it. `columns` leaves out the keys."""

    file: str
    columns: list[str]
    rows: dict[Key, SavedRow]
    """By `matching_key`."""


def matching_key(key: Sequence[str]) -> Key:
    """A key that still matches after a spreadsheet has dropped zeros and rewritten dates."""
    return tuple(map(_matching_part, key))


@cache
def _matching_part(part: str) -> str:
    if sum(map(str.isdigit, part)) > 2:
        for order in (None, "dmy"):
            with suppress(ValueError):
                return parse_date(part, order).isoformat()
    return bare(parse_code(part))


def read_saved(path: Path, key_names: Sequence[str]) -> SavedExhibit:
    """Reads a CSV file that a run wrote."""
    fields = [Field(name, "text") for name in key_names]
    return from_grid(read_grid(Location(path), header_test(fields)), key_names)


def from_grid(grid: Grid, key_names: Sequence[str], known_columns: Sequence[str] = ()) -> SavedExhibit:
    """The exhibit that a grid holds. `known_columns` gives columns their usual spelling."""
    key_indexes = [index for index, _ in find_columns(grid, [Field(name, "text") for name in key_names])]
    columns = _figure_columns(grid, key_indexes, known_columns)
    width = len(grid.header)
    lines = [(line, texts + [""] * (width - len(texts))) for line, texts in grid.lines if any(texts[1:])]
    marks = _decimal_marks(grid, columns, lines)
    rows: dict[Key, SavedRow] = {}
    for line, texts in lines:
        if grid.delimiter and any(texts[width:]):
            raise IsofileError(
                f"{grid.file}, line {line}: has more cells than the header. A number with commas needs quotes."
            )
        key = tuple(parse_text(texts[index]) for index in key_indexes)
        row = SavedRow(key, line, {})
        for index, name in columns.items():
            if not is_missing(texts[index]):
                row.cells[name] = _parse_cell(texts[index], marks[index])
        earlier = rows.setdefault(matching_key(key), row)
        if earlier is row:
            continue
        if earlier.key == key:
            raise IsofileError(f"{grid.file}, line {line}: row {key_text(key)} is repeated from line {earlier.line}.")
        # Codes such as 01 and 001 differ by their zeros alone, so each is matched exactly.
        rows[("", *key)] = row
    return SavedExhibit(grid.file, list(columns.values()), rows)


def _figure_columns(grid: Grid, key_indexes: Sequence[int], known_columns: Sequence[str]) -> dict[int, str]:
    """The name of each column that is not a key, by its index."""
    spelling = {squashed(name): name for name in known_columns}
    columns = {}
    for index, name in enumerate(grid.header):
        if name and index not in key_indexes:
            columns[index] = spelling.get(squashed(name), str(name))
    if len(set(columns.values())) < len(columns):
        raise IsofileError(f"{grid.file}, line {grid.header_line}: two columns have the same name.")
    return columns


def _decimal_marks(grid: Grid, columns: Mapping[int, str], lines: _Lines) -> dict[int, DecimalMark]:
    """Whether each column has decimal points or commas, decided as for an input table."""
    inputs = [InputColumn(grid, index, Field(name, "number")) for index, name in columns.items()]
    note_cells(inputs, lines)
    settle([FileColumns(inputs, Receipt(grid.file))])
    return {index: column.mark or "." for index, column in zip(columns, inputs, strict=True)}


def _parse_cell(text: str, mark: DecimalMark) -> SavedCell:
    try:
        value, decimals, _ = parse_number(without_footnote(text), "." if isinstance(text, Typed) else mark)
    except ValueError:
        return SavedCell(parse_text(text), None)
    places = min(max(decimals, 0), 15)
    number = Decimal(f"{Decimal(shortest(value)):.{places}f}")
    return SavedCell(f"{number:f}", number)


def exhibit_of(path: Path, exhibits: Mapping[str, Exhibit]) -> Exhibit | None:
    """The exhibit that a file is named for: by its own file's name, its heading, its title, or its table number."""
    stem = squashed(path.stem)
    found = [exhibit for name, exhibit in exhibits.items() if name.lower() == path.stem.lower()]
    if not found:
        for name, exhibit in exhibits.items():
            titles = [f"{start}{title}" for title in wordings(exhibit.title) for start in _starts(exhibit)]
            if is_named(name, path.stem) or stem in map(squashed, titles):
                found.append(exhibit)
    return found[0] if len(found) == 1 else None


def _starts(exhibit: Exhibit) -> tuple[str, ...]:
    return "", exhibit.label, f"Table {exhibit.number}"


def read_published(path: Path, exhibit: Exhibit) -> SavedExhibit:
    """Reads an exhibit's printed figures. Its rows and columns may go by their keys or by their printed names."""
    columns = [*exhibit.keys, *exhibit.columns.values()]
    names = _unambiguous(_printed_headings(columns))
    names |= {squashed(column.name): column.name for column in columns}
    key_names = [key.name for key in exhibit.keys]

    def header_of(texts: list[str]) -> list[str]:
        header = [names.get(squashed(text), text) for text in texts]
        starts_blank = header[:1] == [""] and not exhibit.keys[0].heading  # as print has it
        if starts_blank and key_names[0] not in header and not exhibit.columns.keys().isdisjoint(header):
            header[0] = key_names[0]
        return header

    def share_of_keys(texts: list[str]) -> float:
        return len(set(key_names).intersection(header_of(texts))) / len(key_names)

    grid = read_grid(Location(path), share_of_keys)
    header = header_of(grid.header)
    lines = grid.lines
    if set(key_names) <= set(header):
        lines = _with_keys(exhibit, lines, [header.index(name) for name in key_names])
    return from_grid(grid._replace(header=header, lines=lines), key_names, list(exhibit.columns))


def _with_keys(exhibit: Exhibit, lines: _Lines, key_indexes: list[int]) -> _Lines:
    """The lines with keys in place of labels. As in print, a label that repeats the row above may be left blank."""
    keys = set(map(matching_key, exhibit.rows))
    by_labels = None
    above = [""] * len(key_indexes)
    keyed = []
    for line, texts in lines:
        given = [parse_text(texts[index]) for index in key_indexes] if len(texts) > max(key_indexes) else []
        if any(given):
            if matching_key(given) not in keys:
                by_labels = by_labels or _unambiguous(_printed_labels(exhibit))
                blanks = next(position for position, part in enumerate(given) if part)
                given[:blanks] = above[:blanks]
                given = list(by_labels.get(tuple(map(squashed, given)), given))
                texts = list(texts)
                for index, part in zip(key_indexes, given, strict=True):
                    texts[index] = part
            above = given
        keyed.append((line, texts))
    return keyed


def _printed_headings(columns: Iterable[Column]) -> Iterator[tuple[str, str]]:
    """Every way in which print might head a column, with the column's name."""
    for column in columns:
        headings = [f"{number} {heading}" for heading in wordings(column.heading) for number in ("", column.number)]
        for heading in map(squashed, (*headings, column.number)):
            if heading:
                yield heading, column.name


def _printed_labels(exhibit: Exhibit) -> Iterator[tuple[Key, Key]]:
    """Every way in which print might label a row, with the row's key."""
    for key, row in exhibit.rows.items():
        choices = []
        for part, label in zip(key, row.labels, strict=True):
            spellings = {squashed(part)}
            for words in wordings(label):
                spellings.update(map(squashed, (words, words.removeprefix(part), re.sub(r"^\(\w+\)", "", words))))
            choices.append(spellings - {""} or {""})
        for labels in product(*choices):
            yield labels, key


def _unambiguous(pairs: Iterable[tuple[_Name, _Meaning]]) -> dict[_Name, _Meaning]:
    """The names that have only one meaning."""
    by_name: dict[_Name, set[_Meaning]] = {}
    for name, meaning in pairs:
        by_name.setdefault(name, set()).add(meaning)
    return {name: meanings.pop() for name, meanings in by_name.items() if len(meanings) == 1}
