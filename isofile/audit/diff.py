"""What differs between two runs, or between two trees of output folders."""

import re
import typing
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from isofile.audit.saved_exhibits import SavedCell, SavedExhibit, matching_key, read_sheet, sheet_of
from isofile.audit.walk import WalkLine, walk
from isofile.engine.filing import PATH_KEYS, load_filing
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import exhibit_rows
from isofile.figures.exhibit import find_exhibits, key_text
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.files import checksum_of, shown_path
from isofile.reading.grid import Grid, Location
from isofile.reviews import find_filing, review_named
from isofile.scratch import scratch_folder
from isofile.writing.manifest import MANIFEST, Manifest, manifest_of, mismatched_files, read_manifest


class Side:
    run: Run[Any] | None = None

    def __init__(self, name: str, manifest: Manifest) -> None:
        self.name, self.manifest = name, manifest
        self.streams: list[str] = []
        """Tables too large to compare by cell, named without .csv."""
        self.mismatched: dict[str, str] = {}
        """The files that are not as the manifest lists them, each edited or missing."""
        self._sheets: dict[str, SavedExhibit | None] = {}

    @property
    def tables(self) -> list[str]:
        return [*self.manifest["keys"], *self.streams]

    @cached_property
    def release(self) -> list[int]:
        return [int(each) for each in re.findall(r"\d+", str(self.manifest.get("isofile")))]

    def sheet(self, name: str) -> SavedExhibit | None:
        if name not in self._sheets:
            self._sheets[name] = self._read(name) if name in self.manifest["keys"] else None
        return self._sheets[name]

    def headline(self, label: str) -> SavedCell | None:
        table, *key, column = self.manifest["headlines"].get(label, ["", ""])
        row = sheet.rows.get(matching_key(key)) if (sheet := self.sheet(table)) else None
        return row.entries.get(column) if row else None

    def has_by_default(self, key: str) -> bool:
        """Whether a setting has the value that it would have if it were left out."""
        current: Any = review_named(self.manifest["review"]).schema
        default = None
        for part in key.split("."):
            if is_section(current) and part in current.model_fields:
                field = current.model_fields[part]
                current, default = bare_type(field.annotation), field.default
            elif typing.get_origin(current) in (dict, list):
                current = bare_type(typing.get_args(current)[-1])
                default = dict(enumerate(default)).get(int(part)) if isinstance(default, list) else None
            else:
                return False
        return str(default).lower() == str(self.manifest["config"].get(key, "")).lower()

    def checksum(self, name: str) -> str | None:
        """Of a table's CSV file, where that is known."""
        raise NotImplementedError

    def _read(self, name: str) -> SavedExhibit | None:
        raise NotImplementedError


class Folder(Side):
    def __init__(self, folder: Path) -> None:
        super().__init__(shown_path(folder), read_manifest(folder))
        self.folder, exhibits = folder, self.manifest["keys"]
        listed = [name.removesuffix(".csv") for name in self.manifest["files"] if name.endswith(".csv")]
        if not any(name in exhibits for name in listed):
            raise IsofileError(f"{self.name}: has no CSV exhibits to compare. Run it again with --format csv.")
        self.streams = [name for name in listed if name not in exhibits]
        for name in mismatched_files(folder, self.manifest):
            if (folder / name).exists():
                self.mismatched[name] = "edited"
            elif name.removesuffix(".csv") in exhibits:  # documents and streams are often kept out of git
                self.mismatched[name] = "missing"

    def checksum(self, name: str) -> str | None:
        path = self.folder / f"{name}.csv"
        if path.name in self.mismatched:
            return checksum_of(path) if path.is_file() else None
        return self.manifest["files"].get(path.name) or None

    def _read(self, name: str) -> SavedExhibit | None:
        path = self.folder / f"{name}.csv"
        try:
            return read_sheet(path, self.manifest["keys"][name].split(",")) if path.exists() else None
        except IsofileError as error:
            if path.name in self.mismatched:
                raise IsofileError(
                    f"{error.problems[0]} It does not match its manifest: run the filing again."
                ) from None
            raise


class Live(Side):
    run: Run[Any]

    def __init__(self, name: str, run: Run[Any]) -> None:
        super().__init__(name, manifest_of(run, {}))
        self.run, self.streams = run, [name.removesuffix(".csv") for name in run.streams]

    def checksum(self, name: str) -> str | None:
        if name not in self.streams:
            return None
        with scratch_folder() as scratch:
            path = scratch / f"{name}.csv"
            self.run.streams[path.name](path)
            return checksum_of(path)

    def _read(self, name: str) -> SavedExhibit:
        exhibit = self.run.exhibits[name]
        header, *rows = exhibit_rows(exhibit, self.run.config.synthetic)
        return sheet_of(
            Grid(Location(Path(name)), name, ",", 1, header, list(enumerate(rows, 2))),
            [key.name for key in exhibit.keys],
        )


def load_side(reference: str) -> Side:
    folder = Path(reference)
    if folder.is_dir() and (folder / MANIFEST).exists():
        return Folder(folder)
    try:
        found = find_filing(reference)
    except IsofileError:
        if folder.is_dir():
            raise IsofileError(
                f"{shown_path(folder)}: has no {MANIFEST}, so it is not a run's output folder. A tree of such "
                "folders is compared only with another tree."
            ) from None
        raise
    return Live(reference, Run(load_filing(*found)).complete())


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


def _compared(section: str, place: Sequence[str], a: SavedCell | None, b: SavedCell | None) -> Difference:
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
            yield _compared(
                "assumption", [key], *(None if each is None else SavedCell(str(each), None) for each in values)
            )


def _inputs(a: Side, b: Side) -> Iterator[Difference]:
    """Releases may read one file differently, so between them the same file is the same input."""
    for key in a.manifest["inputs"] | b.manifest["inputs"]:
        first, second = (side.manifest["inputs"].get(key, {}) for side in (a, b))
        is_same_file = a.release != b.release and first.get("sha256") == second.get("sha256")
        if first.get("figures") != second.get("figures") and not is_same_file:
            entries = [
                SavedCell(f"{side.manifest['config'].get(f'{key}.file', key)} ({own['figures'][:8]})", None)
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
            "exhibit", [name], *(SavedCell(f"checksum {each[:8]}", None) if each else None for each in checksums)
        )
    elif (sheets := (a.sheet(name), b.sheet(name))) != (None, None):
        yield from _table(name, *sheets, tolerance)


def _table(
    name: str, a: SavedExhibit | None, b: SavedExhibit | None, tolerance: Decimal | None
) -> Iterator[Difference]:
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


class Branch(NamedTuple):
    filing: str
    """Its folder, from the top of the tree."""
    status: str
    """same, changed, added, removed or unreadable."""
    found: Diff
    """For a filing on one side only, its headlines. For one that is unreadable, the reason is its note."""


class Trees(NamedTuple):
    branches: list[Branch]
    notes: list[str]

    @property
    def is_same(self) -> bool:
        return all(each.status == "same" for each in self.branches)


def _folders(root: Path) -> dict[str, Path]:
    found = {path.parent.relative_to(root).as_posix(): path.parent for path in root.rglob(MANIFEST)}
    return {name: path for name, path in found.items() if "/." not in f"/{name}"}


def are_trees(a: Path, b: Path) -> bool:
    """One of them may be empty, as before the first outputs are committed."""
    if not all(root.is_dir() and not (root / MANIFEST).exists() for root in (a, b)):
        return False
    holding = [root for root in (a, b) if _folders(root)]
    return bool(holding) and all(root in holding or not any(root.glob("[!.]*")) for root in (a, b))


def diff_trees(a: Path, b: Path, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> Trees:
    """A what-if's folder on one side only is a trial, and no filing."""
    old, new, branches, notes = _folders(a), _folders(b), [], []
    met: set[str] = set()
    for name in sorted(old | new):
        try:
            if name in old and name in new:
                first, second = Folder(old[name]), Folder(new[name])
                if (own := _present(tables, [*first.tables, *second.tables])) or not tables:
                    found = diff(first, second, own, tolerance)
                    branches.append(Branch(name, "same" if found.is_same else "changed", found))
                    met.update(own)
            elif name.endswith("-what-if"):
                notes.append(f"{name} is a what-if on one side only, and is not counted.")
            else:
                branches.append(_alone(name, Folder((old | new)[name]), name in new))
        except IsofileError as error:
            branches.append(Branch(name, "unreadable", Diff([], [], False, error.problems)))
    if unknown := [query for query in tables if query not in met]:
        raise IsofileError(f"No filing that is in both trees has a table '{unknown[0]}'.")
    return Trees(branches, notes)


def _present(tables: Sequence[str], names: Sequence[str]) -> list[str]:
    found = []
    for query in tables:
        with suppress(IsofileError):
            find_exhibits(names, query)
            found.append(query)
    return found


def _alone(name: str, side: Folder, is_new: bool) -> Branch:
    status, headlines = "added" if is_new else "removed", []
    for label in side.manifest["headlines"]:
        text = entry.text if (entry := side.headline(label)) else ""
        headlines.append(Difference("headline", status, label, a="" if is_new else text, b=text if is_new else ""))
    return Branch(name, status, Diff(headlines, [], False, []))
