"""A user's own column names and codes, and what they mean."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from isofile.errors import IsofileError, closest, listing, quoted
from isofile.reading.tables.grid import HeaderTest, Location, read_grid
from isofile.reading.tables.spec import Field
from isofile.reading.values import (
    bare,
    clean,
    is_excel_error,
    is_missing,
    parse_code,
    parse_text,
    refuse_excel_error,
    squashed,
)

_ZIP_PLUS_FOUR = re.compile(r"([0-9]{5})[- ]?[0-9]{4}|([0-9]{4})[- ]?[0-9]{4}")


@dataclass
class Translation:
    key: str = "the config"
    """Where the config says all this, for messages."""
    columns: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    real_codes: Sequence[str] = ()
    lenient: Sequence[str] = ()
    """Optional fields that may go unused. A cell that cannot be read is blank, and a fault waits for `require`."""

    def headings(self, wanted: Field) -> list[str]:
        """The squashed headings that a field answers to, best first. One that is mapped to another field is not."""
        taken = set(map(squashed, (*self.columns.values(), *self.ignore)))
        own = [each for each in map(squashed, (wanted.name, *wanted.aliases)) if each not in taken]
        return [squashed(self.columns[wanted.name]), *own] if wanted.name in self.columns else own

    def header_test(self, fields: Sequence[Field]) -> HeaderTest:
        needed = [each for each in fields if not each.optional and each.name not in self.constants]
        names = [self.headings(each) for each in needed or fields]

        def likeness(cells: list[str]) -> float:
            present = set(map(squashed, cells))
            return sum(not present.isdisjoint(each) for each in names) / len(names)

        return likeness

    def find_columns(self, header: Sequence[str], fields: Sequence[Field], place: str) -> dict[str, int]:
        """Each field's position in a header. `place` is the header's, for messages."""
        names = [squashed(parse_text(cell)) for cell in header]
        columns, problems = {}, []
        for each in fields:
            found = next((heading for heading in self.headings(each) if heading in names), None)
            fitting = [at for at, name in enumerate(names) if name == found]
            exact = [at for at in fitting if header[at] == self.columns.get(each.name)]
            if len(exact or fitting) > 1 and each.name in self.lenient and each.name not in self.columns:
                continue
            if len(exact or fitting) > 1:
                problems.append(f"{place}: there is more than one column {quoted(header[fitting[0]])}.")
            if fitting:
                columns[each.name] = (exact or fitting)[0]
        spare = [cell for at, cell in enumerate(header) if cell and at not in columns.values()]
        absent = [each.name for each in fields if not (each.optional or each.name in {*columns, *self.constants})]
        problems += [self.absence(each, header, spare, place) for each in absent]
        if problems:
            raise IsofileError(*problems)
        return columns

    def absence(self, column: str, header: Sequence[str], spare: Sequence[str], place: str) -> str:
        heading = self.columns.get(column, column)
        lacks, key = f"{place}: there is no column {quoted(heading)}.", f"{self.key}.columns.{column}"
        if near := closest(heading, spare, 0.75):
            return f"{lacks} If {quoted(near)} is meant, say so in {key}."
        found = listing((quoted(cell, 30) for cell in header if cell), 30)
        return f"{lacks} The header has: {found}. Name the one that is meant in {key}."


class Codes:
    """Reads one column's codes. A code that the map lacks stays as it is, for the review to know or refuse."""

    def __init__(self, wanted: Field, meanings: Mapping[str, str], real_codes: Sequence[str] = ()) -> None:
        self.digits = wanted.digits
        self.exact = {parse_code(clean(own)): meant for own, meant in meanings.items()}
        self.loose: dict[str, set[str]] = defaultdict(set)
        for own, meant in self.exact.items():
            self.loose[_loose(own)].add(meant)
        self.known = {each.upper() for each in (*wanted.choices, *meanings.values(), *real_codes)}

    def knows(self, code: str) -> bool:
        return _loose(code) in self.loose or code.upper() in self.known

    def read(self, text: str) -> str | None:
        """Raises ValueError with the cause."""
        code = parse_code(clean(text))
        if code in self.exact:
            return self.exact[code]
        meant = self.loose.get(_loose(code))
        if not meant and (long := _ZIP_PLUS_FOUR.fullmatch(code)):
            meant = self.loose.get(bare(long[1] or long[2]))
        if meant and len(meant) > 1:
            raise ValueError(f"{quoted(code)} could mean any of {listing(sorted(meant))}. Map it as it is written")
        if meant:
            return next(iter(meant))
        if is_missing(code) and code.upper() not in self.known:
            return self.exact.get("")
        refuse_excel_error(code)
        return code.zfill(self.digits) if code.isdigit() else code


def _loose(code: str) -> str:
    return bare(" ".join(code.split()))


def read_pairs(location: Location, own: Sequence[str], meant: Sequence[str]) -> dict[str, str]:
    """Two columns of a table. Each is known by one of its headings, or as the other of two."""
    sides = [[squashed(each) for each in side] for side in (own, meant)]
    grid = read_grid(location, lambda cells: sum(any(squashed(c) in side for c in cells) for side in sides) / 2)
    names = {squashed(cell): at for at, cell in reversed(list(enumerate(grid.header))) if cell}
    right = next((names[each] for each in sides[1] if each in names), None)
    left = next((names[each] for each in sides[0] if names.get(each, right) != right), None)
    others = [at for at in names.values() if at not in (left, right)]
    if len(others) == 1 and (left is None) != (right is None):
        left, right = (others[0] if at is None else at for at in (left, right))
    if left is None or right is None:
        raise IsofileError(
            f"{grid.file}, line {grid.header_line}: needs the columns {quoted(own[0])} and {quoted(meant[0])}. "
            f"The header has: {listing(quoted(cell, 30) for cell in grid.header if cell)}."
        )
    pairs: dict[str, str] = {}
    for line, cells in grid.lines:
        key, value = (parse_code(cells[at]) if at < len(cells) else "" for at in (left, right))
        if value.startswith("#") and (is_missing(value) or is_excel_error(value)):
            raise IsofileError(f"{grid.file}, line {line}: {quoted(value)} is a spreadsheet's error, not a code.")
        if value and cells != grid.header and _loose(pairs.setdefault(key, value)) != _loose(value):
            both = f"{quoted(pairs[key])} and {quoted(value)}"
            raise IsofileError(f"{grid.file}, line {line}: {quoted(key)} is given two meanings, {both}.")
    return pairs
