"""What differs between two runs, each an output folder or a filing."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from isofile.audit.sheet import Entry, Sheet, matching_key, read_sheet, sheet_of
from isofile.audit.walk import WalkLine, walk
from isofile.engine.filing import PATH_KEYS, load_filing
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError
from isofile.figures.csv_text import exhibit_rows
from isofile.figures.exhibit import find_exhibits, key_text
from isofile.reading.files import shown_path
from isofile.reading.tables.grid import Grid
from isofile.reviews import find_filing
from isofile.writing.manifest import MANIFEST, Manifest, manifest_of, read_manifest

SECTIONS = ("headline", "assumption", "input", "manual", "exhibit")
_PLACES = (*PATH_KEYS, "sheet", "decimal", "dates")
"""Config keys that say where and how a table is saved. What it holds is compared instead."""


class Side(NamedTuple):
    manifest: Manifest
    sheets: dict[str, Sheet]
    run: Run[Any] | None

    def headline(self, label: str) -> Entry | None:
        table, *key, column = self.manifest["headlines"].get(label, ["", ""])
        row = self.sheets[table].rows.get(matching_key(key)) if table in self.sheets else None
        return row.entries.get(column) if row else None


class Difference(NamedTuple):
    section: str
    status: str
    """changed, added, removed, or (for a headline) same."""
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


def load_side(reference: str) -> Side:
    folder = Path(reference)
    if folder.is_dir() and (folder / MANIFEST).exists():
        manifest = read_manifest(folder)
        paths = {name: folder / f"{name}.csv" for name in manifest["keys"]}
        if not any(path.name in manifest["files"] for path in paths.values()):
            raise IsofileError(f"{shown_path(folder)}: has no CSV exhibits to compare. Run it again with --format csv.")
        sheets = {
            name: read_sheet(path, manifest["keys"][name].split(",")) for name, path in paths.items() if path.exists()
        }
        return Side(manifest, sheets, None)
    try:
        found = find_filing(reference)
    except IsofileError:
        if folder.is_dir():
            raise IsofileError(
                f"{shown_path(folder)}: has no {MANIFEST}, so it is not a run's output folder."
            ) from None
        raise
    run, sheets = Run(load_filing(*found)).complete(), {}
    for name, exhibit in run.exhibits.items():
        header, *rows = exhibit_rows(exhibit, run.config.synthetic)
        sheets[name] = sheet_of(
            Grid(name, "", ",", 1, header, list(enumerate(rows, 2))), [key.name for key in exhibit.keys]
        )
    return Side(manifest_of(run, {}), sheets, run)


def diff(a: Side, b: Side, tables: Sequence[str] = (), tolerance: Decimal | None = None) -> Diff:
    """With `tables`, only those are compared. With them or a tolerance, the exhibits alone decide `is_same`."""
    if a.manifest["review"] != b.manifest["review"]:
        raise IsofileError(
            f"One is a {a.manifest['review']} filing and the other {b.manifest['review']}: they share no tables."
        )
    names = sorted(a.sheets | b.sheets, key=filing_order)
    chosen = [name for query in tables for name in find_exhibits(names, query)] or names
    cells = [
        each
        for name in dict.fromkeys(chosen)
        for each in _table(name, a.sheets.get(name), b.sheets.get(name), tolerance)
    ]
    cells.sort(key=lambda each: SECTIONS.index(each.section))
    if tables:
        return Diff(cells, [], not cells)
    causes = [*_assumptions(a, b), *_inputs(a, b)]
    is_same = not cells and (tolerance is not None or not causes)
    lines = walk(a.run, b.run) if a.run and b.run and not is_same else []
    return Diff([*_headlines(a, b), *causes, *cells], lines, is_same)


def _compared(section: str, place: Sequence[str], a: Entry | None, b: Entry | None) -> Difference:
    change = b.number - a.number if a and b and a.number is not None and b.number is not None else None
    status = "same" if a == b or change == 0 else "changed" if a and b else "added" if b else "removed"
    table, row, column = [*place, "", ""][:3]
    return Difference(section, status, table, row, column, a.text if a else "", b.text if b else "", change)


def _headlines(a: Side, b: Side) -> Iterator[Difference]:
    for label in a.manifest["headlines"] | b.manifest["headlines"]:
        yield _compared("headline", [label], a.headline(label), b.headline(label))


def _assumptions(a: Side, b: Side) -> Iterator[Difference]:
    for key in a.manifest["config"] | b.manifest["config"]:
        values = [side.manifest["config"].get(key) for side in (a, b)]
        if values[0] != values[1] and key.rpartition(".")[2] not in _PLACES and not key.startswith("copied_tables."):
            yield _compared("assumption", [key], *(None if each is None else Entry(str(each), None) for each in values))


def _inputs(a: Side, b: Side) -> Iterator[Difference]:
    for key in a.manifest["inputs"] | b.manifest["inputs"]:
        digests = [side.manifest["inputs"].get(key, {}).get("figures") for side in (a, b)]
        if digests[0] != digests[1]:
            files = [side.manifest["config"].get(f"{key}.file", key) for side in (a, b)]
            entries = [
                Entry(f"{file} ({digest[:8]})", None) if digest else None
                for file, digest in zip(files, digests, strict=True)
            ]
            yield _compared("input", [key], *entries)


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
