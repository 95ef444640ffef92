"""One side of a diff: an output folder, or a filing that is run for the purpose."""

import re
import typing
from functools import cached_property
from pathlib import Path
from typing import Any

from isofile.audit.sheet import Entry, Sheet, matching_key, read_sheet, sheet_of
from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.csv_text import exhibit_rows
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.files import checksum_of, shown_path
from isofile.reading.grid import Grid, Location
from isofile.reading.scratch import scratch_folder
from isofile.reviews import find_filing, review_named
from isofile.writing.manifest import MANIFEST, Manifest, manifest_of, mismatched_files, read_manifest


class Side:
    run: Run[Any] | None = None

    def __init__(self, name: str, manifest: Manifest) -> None:
        self.name, self.manifest = name, manifest
        self.streams: list[str] = []
        """Tables too large to compare by cell, named without .csv."""
        self.mismatched: dict[str, str] = {}
        """The files that are not as the manifest lists them, each edited or missing."""
        self._sheets: dict[str, Sheet | None] = {}

    @property
    def tables(self) -> list[str]:
        return [*self.manifest["keys"], *self.streams]

    @cached_property
    def release(self) -> list[int]:
        return [int(each) for each in re.findall(r"\d+", str(self.manifest.get("isofile")))]

    def sheet(self, name: str) -> Sheet | None:
        if name not in self._sheets:
            self._sheets[name] = self._read(name) if name in self.manifest["keys"] else None
        return self._sheets[name]

    def headline(self, label: str) -> Entry | None:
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

    def _read(self, name: str) -> Sheet | None:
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

    def _read(self, name: str) -> Sheet | None:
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

    def _read(self, name: str) -> Sheet:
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
