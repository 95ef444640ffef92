"""What differs between two runs."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from isofile.audit.sheet import Entry, Sheet
from isofile.audit.sides import Side
from isofile.audit.walk import WalkLine, walk
from isofile.engine.filing import PATH_KEYS
from isofile.engine.run import filing_order
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import find_exhibits, key_text

SECTIONS = ("headline", "file", "assumption", "input", "manual", "exhibit")
_PLACES = (*PATH_KEYS, "sheet", "decimal", "dates")
"""Config keys that say where and how a table is saved. What it holds is compared instead."""
_REMARKS = ("copied_", "inferred.", "cautions.", "real_codes")
"""Config keys that say where figures came from, and move none."""


class Difference(NamedTuple):
    section: str
    status: str
    """changed, added or removed; for a headline, perhaps same; for a file, edited or missing."""
    table: str
    row: str = ""
    column: str = ""
    a: str = ""
    b: str = ""
    change: Decimal | None = None


class Diff(NamedTuple):
    differences: list[Difference]
    walk: list[WalkLine]
    is_same: bool
    notes: list[str]
    """What was seen, and not counted."""

    def of(self, section: str) -> list[Difference]:
        return [each for each in self.differences if each.section == section]


def diff(a: Side, b: Side, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> Diff:
    """With `tables`, only those are compared. With them or a tolerance, the exhibits alone decide `is_same`."""
    if a.manifest["review"] != b.manifest["review"]:
        raise IsofileError(
            f"One is a {a.manifest['review']} filing and the other {b.manifest['review']}: they share no tables."
        )
    names = sorted(dict.fromkeys([*a.tables, *b.tables]), key=filing_order)
    chosen = dict.fromkeys([name for query in tables for name in find_exhibits(names, query)] or names)
    cells = [each for name in chosen for each in _exhibit(a, b, name, tolerance)]
    cells, notes = _without_novelties(a, b, sorted(cells, key=lambda each: SECTIONS.index(each.section)))
    files = list(_files(a, b))
    if tables:
        return Diff([*files, *cells], [], not cells, notes)
    causes = [*files, *_assumptions(a, b), *_inputs(a, b)]
    is_same = not cells and (tolerance is not None or not causes)
    lines = walk(a.run, b.run) if a.run and b.run and not is_same else []
    return Diff([*_headlines(a, b), *causes, *cells], lines, is_same, notes)


def _compared(section: str, place: Sequence[str], a: Entry | None, b: Entry | None) -> Difference:
    change = b.number - a.number if a and b and a.number is not None and b.number is not None else None
    status = "same" if a == b or change == 0 else "changed" if a and b else "added" if b else "removed"
    table, row, column = [*place, "", ""][:3]
    return Difference(section, status, table, row, column, a.text if a else "", b.text if b else "", change)


def _headlines(a: Side, b: Side) -> Iterator[Difference]:
    for label in a.manifest["headlines"] | b.manifest["headlines"]:
        yield _compared("headline", [label], a.headline(label), b.headline(label))


def _files(a: Side, b: Side) -> Iterator[Difference]:
    """The column of the side that holds the file has its folder."""
    yield from (Difference("file", status, name, a=a.name) for name, status in a.mismatched.items())
    yield from (Difference("file", status, name, b=b.name) for name, status in b.mismatched.items())


def _assumptions(a: Side, b: Side) -> Iterator[Difference]:
    newer = _newer(a, b)
    for key in a.manifest["config"] | b.manifest["config"]:
        values = [side.manifest["config"].get(key) for side in (a, b)]
        if (
            values[0] == values[1]
            or re.sub(r"\.\d+$", "", key).rpartition(".")[2] in _PLACES
            or key.startswith(_REMARKS)
        ):
            continue
        if not (newer and None in values and newer.has_by_default(key)):
            yield _compared("assumption", [key], *(None if each is None else Entry(str(each), None) for each in values))


def _inputs(a: Side, b: Side) -> Iterator[Difference]:
    """Releases may read one file differently, so between them the same file is the same input."""
    for key in a.manifest["inputs"] | b.manifest["inputs"]:
        first, second = (side.manifest["inputs"].get(key, {}) for side in (a, b))
        is_same_file = a.release != b.release and first.get("sha256") == second.get("sha256")
        if first.get("figures") != second.get("figures") and not is_same_file:
            entries = [
                Entry(f"{side.manifest['config'].get(f'{key}.file', key)} ({own['figures'][:8]})", None)
                if own
                else None
                for side, own in ((a, first), (b, second))
            ]
            yield _compared("input", [key], *entries)


def _newer(a: Side, b: Side) -> Side | None:
    return None if a.release == b.release else max(a, b, key=lambda side: side.release)


def _without_novelties(a: Side, b: Side, cells: list[Difference]) -> tuple[list[Difference], list[str]]:
    """An exhibit or a column that only a later release writes is no change in the filing."""
    newer = _newer(a, b)
    if newer is None:
        return cells, []
    older, kept, novel = b if newer is a else a, [], []
    for each in cells:
        old = older.sheet(each.table)
        if each.section == "exhibit" and each.table not in older.tables:
            novel.append(each.table)
        elif each.section == "exhibit" and old and each.column and each.column not in old.columns:
            novel.append(f"{each.table} {each.column}")
        else:
            kept.append(each)
    names = listing(dict.fromkeys(novel))
    note = f"Only isofile {newer.manifest['isofile']} wrote these, so they are not counted: {names}."
    return kept, [note] if novel else []


def _exhibit(a: Side, b: Side, name: str, tolerance: Decimal | None) -> Iterator[Difference]:
    checksums = a.checksum(name), b.checksum(name)
    if checksums[0] and checksums[0] == checksums[1]:
        return
    if name in a.streams or name in b.streams:
        yield _compared(
            "exhibit", [name], *(Entry(f"checksum {each[:8]}", None) if each else None for each in checksums)
        )
    elif (sheets := (a.sheet(name), b.sheet(name))) != (None, None):
        yield from _table(name, *sheets, tolerance)


def _table(name: str, a: Sheet | None, b: Sheet | None, tolerance: Decimal | None) -> Iterator[Difference]:
    section = "manual" if name.startswith("manual_") else "exhibit"
    if a is None or b is None:
        yield Difference(section, "added" if b else "removed", name)
        return
    for key, row in (a.rows | b.rows).items():
        if key not in a.rows or key not in b.rows:
            figures = " ".join(entry.text for entry in row.entries.values())
            status, sides = ("added", ("", figures)) if key in b.rows else ("removed", (figures, ""))
            yield Difference(section, status, name, key_text(row.key), "", *sides)
            continue
        for column in dict.fromkeys([*a.columns, *b.columns]):
            found = _compared(
                section, [name, key_text(row.key), column], a.rows[key].entries.get(column), row.entries.get(column)
            )
            if found.status != "same" and not (
                tolerance and found.change is not None and abs(found.change) <= tolerance
            ):
                yield found
