"""Reads a table of printed figures, whose rows and columns go by their keys or by the names that isofile prints."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import TypeVar

from isofile.audit.sheet import Sheet, matching_key, sheet_of
from isofile.figures.exhibit import Exhibit, Key, is_named
from isofile.figures.layout import Column
from isofile.reading.grid import Location, read_grid
from isofile.reading.values import parse_text, squashed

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


def read_published(path: Path, exhibit: Exhibit) -> Sheet:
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
