"""An exhibit as it was printed or saved: its text and figures by row and column, and how it is read from a file."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple, TypeVar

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


class SavedCell(NamedTuple):
    text: str
    number: Decimal | None


class SavedRow(NamedTuple):
    key: Key
    line: int
    entries: dict[str, SavedCell]
    """Without the blanks."""


class SavedExhibit(NamedTuple):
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


def read_sheet(path: Path, key_names: Sequence[str], known: Sequence[str] = ()) -> SavedExhibit:
    """`known` gives columns their usual spelling."""
    fields = [Field(name, "text") for name in key_names]
    return sheet_of(read_grid(Location(path), header_test(fields)), key_names, known)


def sheet_of(grid: Grid, key_names: Sequence[str], known: Sequence[str] = ()) -> SavedExhibit:
    keys = [index for index, _ in find_columns(grid, [Field(name, "text") for name in key_names])]
    spelling = {squashed(name): name for name in known}
    columns = {
        at: spelling.get(squashed(name), str(name)) for at, name in enumerate(grid.header) if name and at not in keys
    }
    if len(set(columns.values())) < len(columns):
        raise IsofileError(f"{grid.file}, line {grid.header_line}: two columns have the same name.")
    width = len(grid.header)
    lines = [(line, cells + [""] * (width - len(cells))) for line, cells in grid.lines if any(cells[1:])]
    numbers = {at: InputColumn(grid, at, Field(name, "number")) for at, name in columns.items()}
    note_cells(list(numbers.values()), lines)
    settle([FileColumns(list(numbers.values()), Receipt(grid.file))])
    rows: dict[Key, SavedRow] = {}
    for line, cells in lines:
        if grid.delimiter and any(cells[width:]):
            raise IsofileError(
                f"{grid.file}, line {line}: has more cells than the header. A number with commas needs quotes."
            )
        key = tuple(parse_text(cells[at]) for at in keys)
        row = SavedRow(
            key,
            line,
            {
                name: _entry(cells[at], numbers[at].mark or ".")
                for at, name in columns.items()
                if not is_missing(cells[at])
            },
        )
        earlier = rows.setdefault(matching_key(key), row)
        if earlier is not row:
            if earlier.key == key:
                raise IsofileError(
                    f"{grid.file}, line {line}: row {key_text(key)} is repeated from line {earlier.line}."
                )
            # Codes such as 01 and 001 differ by their zeros alone, so each is matched exactly.
            rows[("", *key)] = row
    return SavedExhibit(grid.file, list(columns.values()), rows)


def _entry(text: str, mark: DecimalMark) -> SavedCell:
    try:
        value, decimals, _ = parse_number(without_footnote(text), "." if isinstance(text, Typed) else mark)
    except ValueError:
        return SavedCell(parse_text(text), None)
    number = Decimal(f"{Decimal(shortest(value)):.{min(max(decimals, 0), 15)}f}")
    return SavedCell(f"{number:f}", number)


Name = TypeVar("Name")
Meant = TypeVar("Meant")


def _unambiguous(pairs: Iterable[tuple[Name, Meant]]) -> dict[Name, Meant]:
    meanings: dict[Name, set[Meant]] = {}
    for name, meant in pairs:
        meanings.setdefault(name, set()).add(meant)
    return {name: meant.pop() for name, meant in meanings.items() if len(meant) == 1}


def exhibit_of(path: Path, exhibits: Mapping[str, Exhibit]) -> Exhibit | None:
    """The one that a file is named for: by its own file's name, its heading, its title, or its table number."""
    stem = squashed(path.stem)
    found = [each for name, each in exhibits.items() if name.lower() == path.stem.lower()] or [
        each
        for name, each in exhibits.items()
        if is_named(name, path.stem) or stem in (squashed(each.heading), squashed(each.title))
    ]
    return found[0] if len(found) == 1 else None


def _headings(column: Column) -> Iterator[tuple[str, str]]:
    for heading in (column.heading, f"{column.number} {column.heading}", column.number):
        if name := squashed(heading):
            yield name, column.name


def _row_names(exhibit: Exhibit) -> Iterator[tuple[Key, Key]]:
    for key, row in exhibit.rows.items():
        parts = [
            {squashed(each) for each in (part, label, label.removeprefix(part), re.sub(r"^\(\w+\)", "", label)) if each}
            for part, label in zip(key, row.labels, strict=True)
        ]
        yield from ((name, key) for name in product(*(each - {""} or {""} for each in parts)))


def read_published(path: Path, exhibit: Exhibit) -> SavedExhibit:
    columns = [*exhibit.keys, *exhibit.columns.values()]
    names = _unambiguous(pair for each in columns for pair in _headings(each))
    names |= {squashed(each.name): each.name for each in columns}
    key_names = [key.name for key in exhibit.keys]

    def header_of(cells: list[str]) -> list[str]:
        header = [names.get(squashed(cell), cell) for cell in cells]
        is_unheaded = (
            header[:1] == [""] and not exhibit.keys[0].heading and not exhibit.columns.keys().isdisjoint(header)
        )
        return [key_names[0], *header[1:]] if is_unheaded and key_names[0] not in header else header

    grid = read_grid(Location(path), lambda cells: len({*key_names} & {*header_of(cells)}) / len(key_names))
    header = header_of(grid.header)
    lines = grid.lines
    if {*key_names} <= {*header}:
        lines = list(_keyed(exhibit, lines, [header.index(name) for name in key_names]))
    return sheet_of(grid._replace(header=header, lines=lines), key_names, list(exhibit.columns))


def _keyed(exhibit: Exhibit, lines: list[tuple[int, list[str]]], places: list[int]) -> Iterator[tuple[int, list[str]]]:
    """With keys in place of labels. As in print, a label that only repeats the row above may be left blank."""
    keys, labelled = set(map(matching_key, exhibit.rows)), None
    above = [""] * len(places)
    for line, cells in lines:
        if len(cells) > max(places) and any(cells[at] for at in places):
            given = [parse_text(cells[at]) for at in places]
            if matching_key(given) not in keys:
                labelled = labelled or _unambiguous(_row_names(exhibit))
                blanks = next(at for at, part in enumerate(given) if part)
                given = above[:blanks] + given[blanks:]
                given = list(labelled.get(tuple(map(squashed, given)), given))
                cells = [dict(zip(places, given, strict=True)).get(at, cell) for at, cell in enumerate(cells)]
            above = given
        yield line, cells
