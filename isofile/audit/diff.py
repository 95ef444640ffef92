"""What differs between two runs, or between two trees of output folders."""

import re
import typing
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from isofile.audit.saved_exhibits import SavedCell, SavedExhibit, from_grid, matching_key, read_saved
from isofile.audit.walk import WalkLine, walk
from isofile.engine.experience_factors import FACTORS_TABLE
from isofile.engine.filing import PATH_KEYS, load_filing
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import exhibit_rows
from isofile.figures.exhibit import MANUAL_PREFIX, find_exhibits, key_text
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.files import checksum_of, shown_path
from isofile.reading.grid import Grid, Location
from isofile.reviews import find_filing, review_named
from isofile.scratch import scratch_folder
from isofile.writing.manifest import MANIFEST, Manifest, manifest_of, mismatched_files, read_manifest

_SECTIONS = ("headline", "file", "assumption", "input", "manual", "exhibit")
_STORAGE_KEYS = (*PATH_KEYS, "sheet", "decimal", "dates")
"""Config keys that say where and how a table is saved. What it holds is compared instead."""
_PROVENANCE_KEYS = ("copied_", "inferred.", "cautions.", "real_codes", FACTORS_TABLE)
"""The starts of config keys that say where figures came from, and move none."""
_DESCRIPTIONS = re.compile(r"(^|\.)basis\.|\.credit_legend$|^coverages\.\w+\.name$")
"""Config keys that only word the exhibits. Each release words its shipped filings in its own way."""


class Difference(NamedTuple):
    """One line of a diff. The fields are the columns of `diff --csv`."""

    section: str
    status: str
    """changed, added or removed; for a headline, perhaps same; for a file, edited or missing."""
    table: str
    """Or the headline's label, the file's name or the config's key."""
    row: str = ""
    column: str = ""
    a: str = ""
    b: str = ""
    change: Decimal | None = None


class Diff(NamedTuple):
    """All that differs between two runs of a filing."""

    differences: list[Difference]
    walk: list[WalkLine]
    is_same: bool
    notes: list[str]
    """What was seen, and not counted."""

    def of(self, section: str) -> list[Difference]:
        return [difference for difference in self.differences if difference.section == section]


class FilingDiff(NamedTuple):
    """One filing of two trees of output folders."""

    filing: str
    """Its folder, from the top of the tree."""
    status: str
    """same, changed, added, removed or unreadable."""
    diff: Diff
    """For a filing in one tree only, its headlines. For one that is unreadable, the reason is its note."""


class TreeDiff(NamedTuple):
    """All that differs between two trees of output folders."""

    filings: list[FilingDiff]
    notes: list[str]

    @property
    def is_same(self) -> bool:
        return all(filing.status == "same" for filing in self.filings)


class Snapshot:
    """One of the two runs that a diff compares: its manifest, and its exhibits as their CSV files have them."""

    run: Run[Any] | None = None

    def __init__(self, name: str, manifest: Manifest) -> None:
        self.name, self.manifest = name, manifest
        self.streams: list[str] = []
        """Tables too large to compare by cell, named without .csv."""
        self.mismatched: dict[str, str] = {}
        """The files that are not as the manifest lists them, each edited or missing."""
        self._exhibits: dict[str, SavedExhibit | None] = {}

    @property
    def tables(self) -> list[str]:
        return [*self.manifest["keys"], *self.streams]

    @cached_property
    def release(self) -> list[int]:
        """The version of isofile that made it."""
        return [int(number) for number in re.findall(r"\d+", str(self.manifest.get("isofile")))]

    def exhibit(self, name: str) -> SavedExhibit | None:
        if name not in self._exhibits:
            self._exhibits[name] = self._read(name) if name in self.manifest["keys"] else None
        return self._exhibits[name]

    def headline(self, label: str) -> SavedCell | None:
        table, *key, column = self.manifest["headlines"].get(label, ["", ""])
        exhibit = self.exhibit(table)
        row = exhibit.rows.get(matching_key(key)) if exhibit else None
        return row.cells.get(column) if row else None

    def setting(self, key: str) -> SavedCell | None:
        value = self.manifest["config"].get(key)
        return None if value is None else SavedCell(str(value), None)

    def has_by_default(self, key: str) -> bool:
        """Whether a setting has the value that it would have if it were left out."""
        schema: Any = review_named(self.manifest["review"]).schema
        default = None
        for part in key.split("."):
            if is_section(schema) and part in schema.model_fields:
                field = schema.model_fields[part]
                schema, default = bare_type(field.annotation), field.default
            elif typing.get_origin(schema) in (dict, list):
                schema = bare_type(typing.get_args(schema)[-1])
                default = dict(enumerate(default)).get(int(part)) if isinstance(default, list) else None
            else:
                return False
        return str(default).lower() == str(self.manifest["config"].get(key, "")).lower()

    def checksum(self, name: str) -> str | None:
        """The checksum of a table's CSV file, where that is known."""
        raise NotImplementedError

    def _read(self, name: str) -> SavedExhibit | None:
        raise NotImplementedError


class _OutputFolder(Snapshot):
    """What an earlier run wrote."""

    def __init__(self, folder: Path) -> None:
        super().__init__(shown_path(folder), read_manifest(folder))
        self.folder = folder
        exhibits = self.manifest["keys"]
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
            return read_saved(path, self.manifest["keys"][name].split(",")) if path.exists() else None
        except IsofileError as error:
            if path.name not in self.mismatched:
                raise
            raise IsofileError(f"{error.problems[0]} It does not match its manifest: run the filing again.") from None


class _FreshRun(Snapshot):
    """A filing that is run for the diff, and not written."""

    run: Run[Any]

    def __init__(self, name: str, run: Run[Any]) -> None:
        super().__init__(name, manifest_of(run, {}))
        self.run = run
        self.streams = [name.removesuffix(".csv") for name in run.streams]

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
        grid = Grid(Location(Path(name)), name, ",", 1, header, list(enumerate(rows, 2)))
        return from_grid(grid, [key.name for key in exhibit.keys])


def load_snapshot(reference: str) -> Snapshot:
    """Reads an output folder, or runs a filing."""
    folder = Path(reference)
    if folder.is_dir() and (folder / MANIFEST).exists():
        return _OutputFolder(folder)
    try:
        review, document = find_filing(reference)
    except IsofileError:
        if folder.is_dir():
            raise IsofileError(
                f"{shown_path(folder)}: has no {MANIFEST}, so it is not a run's output folder. A tree of such "
                "folders is compared only with another tree."
            ) from None
        raise
    return _FreshRun(reference, Run(load_filing(review, document)).complete())


def diff(a: Snapshot, b: Snapshot, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> Diff:
    """With `tables`, only those are compared. With them or a tolerance, the exhibits alone decide `is_same`."""
    if a.manifest["review"] != b.manifest["review"]:
        raise IsofileError(
            f"One is a {a.manifest['review']} filing and the other {b.manifest['review']}: they share no tables."
        )
    names = sorted(dict.fromkeys([*a.tables, *b.tables]), key=filing_order)
    chosen = [name for query in tables for name in find_exhibits(names, query)] or names
    cells: list[Difference] = []
    for name in dict.fromkeys(chosen):
        cells += _table_differences(a, b, name, tolerance)
    cells.sort(key=lambda difference: _SECTIONS.index(difference.section))
    changes = [*_assumptions(a, b), *_inputs(a, b)]
    cells, notes = _without_release_additions(a, b, cells, is_same_filing=not changes)
    files = [Difference("file", status, name, a=a.name) for name, status in a.mismatched.items()]
    files += [Difference("file", status, name, b=b.name) for name, status in b.mismatched.items()]
    if tables:
        return Diff([*files, *cells], [], not cells, notes)
    causes = [*files, *changes]
    is_same = not cells and (tolerance is not None or not causes)
    walk_lines = walk(a.run, b.run) if a.run and b.run and not is_same else []
    notes += [] if is_same else _new_warnings(a, b)
    return Diff([*_headlines(a, b), *causes, *cells], walk_lines, is_same, notes)


def _new_warnings(a: Snapshot, b: Snapshot) -> list[str]:
    """One may say why a change did less than expected, as where experience was not restated."""
    earlier = a.manifest.get("notices", [])
    new = [notice for notice in b.manifest.get("notices", []) if notice not in earlier]
    return [f"New warning: {notice['text']}" for notice in new if notice["kind"] == "warning"]


def _compare(
    section: str, table: str, a: SavedCell | None, b: SavedCell | None, row: str = "", column: str = ""
) -> Difference:
    change = None
    if a and b and a.number is not None and b.number is not None:
        change = b.number - a.number
    if a == b or change == 0:
        status = "same"
    elif a and b:
        status = "changed"
    else:
        status = "added" if b else "removed"
    return Difference(section, status, table, row, column, a.text if a else "", b.text if b else "", change)


def _headlines(a: Snapshot, b: Snapshot) -> Iterator[Difference]:
    for label in a.manifest["headlines"] | b.manifest["headlines"]:
        yield _compare("headline", label, a.headline(label), b.headline(label))


def _assumptions(a: Snapshot, b: Snapshot) -> Iterator[Difference]:
    """The settings that differ. One that a later release added counts only if it is not at its default."""
    newer = _newer(a, b)
    for key in a.manifest["config"] | b.manifest["config"]:
        in_a, in_b = a.manifest["config"].get(key), b.manifest["config"].get(key)
        if in_a == in_b or key.startswith(_PROVENANCE_KEYS) or (newer and _DESCRIPTIONS.search(key)):
            continue
        last_name = re.sub(r"\.\d+$", "", key).rpartition(".")[2]
        if last_name in _STORAGE_KEYS or (newer and None in (in_a, in_b) and newer.has_by_default(key)):
            continue
        yield _compare("assumption", key, a.setting(key), b.setting(key))


def _inputs(a: Snapshot, b: Snapshot) -> Iterator[Difference]:
    """The input tables that differ. Releases may read one file differently, so between them only the file counts.

    Nor do two releases agree on an adopted filing's settings, which are known only by one checksum.
    """
    for key in a.manifest["inputs"] | b.manifest["inputs"]:
        if a.release != b.release and key == "adopts.config":
            continue
        in_a, in_b = a.manifest["inputs"].get(key, {}), b.manifest["inputs"].get(key, {})
        is_same_file = a.release != b.release and in_a.get("sha256") == in_b.get("sha256")
        if in_a.get("figures") != in_b.get("figures") and not is_same_file and not key.endswith(FACTORS_TABLE):
            yield _compare("input", key, _input_cell(a, key), _input_cell(b, key))


def _input_cell(snapshot: Snapshot, key: str) -> SavedCell | None:
    """An input table's file, with the start of its figures' checksum."""
    entry = snapshot.manifest["inputs"].get(key)
    file = snapshot.manifest["config"].get(f"{key}.file", key)
    return SavedCell(f"{file} ({entry['figures'][:8]})", None) if entry else None


def _newer(a: Snapshot, b: Snapshot) -> Snapshot | None:
    """The one that a later release made, if they come from two."""
    return None if a.release == b.release else max(a, b, key=lambda snapshot: snapshot.release)


def _without_release_additions(
    a: Snapshot, b: Snapshot, cells: list[Difference], is_same_filing: bool
) -> tuple[list[Difference], list[str]]:
    """An exhibit or a column that only a later release writes is no change in the filing, and becomes a note.

    So does a row or a manual page, where no setting or input could have brought it.
    """
    newer = _newer(a, b)
    if newer is None:
        return cells, []
    older = b if newer is a else a
    kept, additions = [], []
    for cell in cells:
        old = older.exhibit(cell.table)
        if cell.section == "exhibit" and cell.table not in older.tables:
            additions.append(cell.table)
        elif cell.section == "exhibit" and old and cell.column and cell.column not in old.columns:
            additions.append(f"{cell.table} {cell.column}")
        elif is_same_filing and not cell.column and cell.status == ("added" if newer is b else "removed"):
            additions.append(f"{cell.table} {cell.row}".strip())
        else:
            kept.append(cell)
    names = listing(dict.fromkeys(additions))
    note = f"Only isofile {newer.manifest['isofile']} wrote these, so they are not counted: {names}."
    return kept, [note] if additions else []


def _table_differences(a: Snapshot, b: Snapshot, name: str, tolerance: Decimal | None) -> Iterator[Difference]:
    checksum_a, checksum_b = a.checksum(name), b.checksum(name)
    if checksum_a and checksum_a == checksum_b:
        return
    if name in a.streams or name in b.streams:
        yield _compare("exhibit", name, _checksum_cell(checksum_a), _checksum_cell(checksum_b))
        return
    section = "manual" if name.startswith(MANUAL_PREFIX) else "exhibit"
    in_a, in_b = a.exhibit(name), b.exhibit(name)
    if in_a and in_b:
        for difference in _compare_rows(section, name, in_a, in_b):
            is_tolerated = tolerance and difference.change is not None and abs(difference.change) <= tolerance
            if difference.status != "same" and not is_tolerated:
                yield difference
    elif in_a or in_b:
        yield Difference(section, "added" if in_b else "removed", name)


def _checksum_cell(checksum: str | None) -> SavedCell | None:
    return SavedCell(f"checksum {checksum[:8]}", None) if checksum else None


def _compare_rows(section: str, name: str, a: SavedExhibit, b: SavedExhibit) -> Iterator[Difference]:
    """Every cell of the rows that both have, and every row that only one has."""
    columns = dict.fromkeys([*a.columns, *b.columns])
    for key, row in (a.rows | b.rows).items():
        row_text = key_text(row.key)
        if key in a.rows and key in b.rows:
            cells_a, cells_b = a.rows[key].cells, b.rows[key].cells
            for column in columns:
                yield _compare(section, name, cells_a.get(column), cells_b.get(column), row_text, column)
        else:
            figures = " ".join(cell.text for cell in row.cells.values())
            yield _added_or_removed(section, name, row_text, figures, is_added=key in b.rows)


def _added_or_removed(section: str, table: str, row: str, text: str, is_added: bool) -> Difference:
    if is_added:
        return Difference(section, "added", table, row, b=text)
    return Difference(section, "removed", table, row, a=text)


def are_trees(a: Path, b: Path) -> bool:
    """Whether both hold output folders. One of them may be empty, as before the first outputs are committed."""
    if not all(root.is_dir() and not (root / MANIFEST).exists() for root in (a, b)):
        return False
    holding = [root for root in (a, b) if _output_folders(root)]
    return bool(holding) and all(root in holding or not any(root.glob("[!.]*")) for root in (a, b))


def diff_trees(a: Path, b: Path, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> TreeDiff:
    """Compares the folders that have the same path in both trees. A what-if in only one of them is not counted."""
    old, new = _output_folders(a), _output_folders(b)
    filings, notes = [], []
    compared: set[str] = set()
    for name, folder in sorted((old | new).items()):
        try:
            if name in old and name in new:
                first, second = _OutputFolder(old[name]), _OutputFolder(new[name])
                queries = _matching_queries(tables, [*first.tables, *second.tables])
                if queries or not tables:
                    found = diff(first, second, queries, tolerance)
                    filings.append(FilingDiff(name, "same" if found.is_same else "changed", found))
                    compared.update(queries)
            elif name.endswith("-what-if"):
                notes.append(f"{name} is a what-if on one side only, and is not counted.")
            else:
                filings.append(_in_one_tree(name, _OutputFolder(folder), is_added=name in new))
        except IsofileError as error:
            filings.append(FilingDiff(name, "unreadable", Diff([], [], False, error.problems)))
    for query in tables:
        if query not in compared:
            raise IsofileError(f"No filing that is in both trees has a table '{query}'.")
    return TreeDiff(filings, notes)


def _output_folders(root: Path) -> dict[str, Path]:
    """The output folders that are not hidden, by their paths from the top of a tree."""
    found = {path.parent.relative_to(root).as_posix(): path.parent for path in root.rglob(MANIFEST)}
    return {name: path for name, path in found.items() if "/." not in f"/{name}"}


def _matching_queries(queries: Sequence[str], names: Sequence[str]) -> list[str]:
    """The queries that name at least one of these tables."""
    matching = []
    for query in queries:
        with suppress(IsofileError):
            find_exhibits(names, query)
            matching.append(query)
    return matching


def _in_one_tree(name: str, folder: _OutputFolder, is_added: bool) -> FilingDiff:
    headlines = []
    for label in folder.manifest["headlines"]:
        cell = folder.headline(label)
        headlines.append(_added_or_removed("headline", label, "", cell.text if cell else "", is_added))
    return FilingDiff(name, "added" if is_added else "removed", Diff(headlines, [], False, []))
