"""An exhibit as it was printed or saved: text and decimal figures by row key and column."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.figures.exhibit import Key, key_text
from isofile.figures.rounding import shortest
from isofile.reading.columns import Column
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


class Entry(NamedTuple):
    text: str
    number: Decimal | None


class SheetRow(NamedTuple):
    key: Key
    line: int
    entries: dict[str, Entry]
    """Without the blanks."""


class Sheet(NamedTuple):
    file: str
    columns: list[str]
    rows: dict[Key, SheetRow]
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


def read_sheet(path: Path, key_names: Sequence[str], known: Sequence[str] = ()) -> Sheet:
    """`known` gives columns their usual spelling."""
    fields = [Field(name, "text") for name in key_names]
    return sheet_of(read_grid(Location(path), header_test(fields)), key_names, known)


def sheet_of(grid: Grid, key_names: Sequence[str], known: Sequence[str] = ()) -> Sheet:
    keys = [index for index, _ in find_columns(grid, [Field(name, "text") for name in key_names])]
    spelling = {squashed(name): name for name in known}
    columns = {
        at: spelling.get(squashed(name), str(name)) for at, name in enumerate(grid.header) if name and at not in keys
    }
    if len(set(columns.values())) < len(columns):
        raise IsofileError(f"{grid.file}, line {grid.header_line}: two columns have the same name.")
    width = len(grid.header)
    lines = [(line, cells + [""] * (width - len(cells))) for line, cells in grid.lines if any(cells[1:])]
    numbers = {at: Column(grid, at, Field(name, "number")) for at, name in columns.items()}
    note_cells(list(numbers.values()), lines)
    settle([FileColumns(list(numbers.values()), Receipt(grid.file))])
    rows: dict[Key, SheetRow] = {}
    for line, cells in lines:
        if grid.delimiter and any(cells[width:]):
            raise IsofileError(
                f"{grid.file}, line {line}: has more cells than the header. A number with commas needs quotes."
            )
        key = tuple(parse_text(cells[at]) for at in keys)
        row = SheetRow(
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
    return Sheet(grid.file, list(columns.values()), rows)


def _entry(text: str, mark: DecimalMark) -> Entry:
    try:
        value, decimals, _ = parse_number(without_footnote(text), "." if isinstance(text, Typed) else mark)
    except ValueError:
        return Entry(parse_text(text), None)
    number = Decimal(f"{Decimal(shortest(value)):.{min(max(decimals, 0), 15)}f}")
    return Entry(f"{number:f}", number)
