"""A filing: one review's config, checked and ready to run."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any, Generic

from isofile.engine.review import C, Review
from isofile.errors import IsofileError
from isofile.figures.figure import Figure
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import Document, KeyPath, dotted
from isofile.reading.configs.schema import Section, TableFile, day_of, leaves
from isofile.reading.configs.validation import validated
from isofile.reading.files import shown_path
from isofile.reading.grid import Location
from isofile.reading.values import Parsed

PATH_KEYS = ("inputs", "file", "prior_run", "adopts")
"""Config keys that hold paths."""


@dataclass(frozen=True)
class Filing(Generic[C]):
    """A config, both as written (`document`) and as checked and typed (`config`), with its review."""

    review: Review[C, Any]
    document: Document
    config: C

    @property
    def name(self) -> str:
        return self.document.path.stem

    @property
    def heading(self) -> str:
        label = " (synthetic data)" if self.config.synthetic else ""
        filer = f"{self.config.filer()}: " if self.config.filer() else ""
        return f"{filer}{self.config.state} {self.review.title}, {self.config.filing}{label}"

    @cached_property
    def inputs_folder(self) -> Path:
        return _joined(self.document.path.parent, self.config.inputs)

    def location(self, table: TableFile, beside_config: bool = False, key: str = "") -> Location:
        """Where a table is, and how the config says to read it."""
        folder = self.document.path.parent if beside_config else self.inputs_folder
        path = self.path_of(table.file, folder)
        return Location(path, table.sheet, table.decimal, table.dates, table.real_codes, key=key)

    def path_of(self, written: str, folder: Path | None = None) -> Path:
        """A path that the config gives, from the inputs folder unless another is named."""
        path = _joined(folder or self.inputs_folder, written)
        self._folders.add(path.parent)
        return path

    @cached_property
    def _folders(self) -> set[Path]:
        return {self.document.path.parent}

    def portable(self, text: str) -> str:
        """A message with its files named alone, so that it reads the same wherever the run was made."""
        prefixes = {shown_path(folder / "_").removesuffix("_") for folder in self._folders}
        for prefix in sorted(prefixes - {"", os.sep}, key=len, reverse=True):
            text = text.replace(prefix, "")
        return text

    def place(self, key: str) -> str:
        """A key's file and line, for the start of a message."""
        return self.document.place(tuple(key.split(".")))

    def settings(self) -> dict[str, str]:
        """Every key with its value as text, defaults included. An absolute path is cut to its last part."""
        return dict(self._settings)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """The settings that are numbers or dates, by key."""
        return {dotted(path): value for path, value in self._leaves if isinstance(value, Figure)}

    @cached_property
    def _leaves(self) -> list[tuple[KeyPath, Any]]:
        return list(leaves(self.config))

    @cached_property
    def _settings(self) -> dict[str, str]:
        settings = {}
        for path, value in self._leaves:
            if value is not None and not isinstance(value, Section):
                name = path[-2] if isinstance(path[-1], int) else path[-1]  # an item of a list goes by the list's name
                settings[dotted(path)] = _as_text(value, is_path=name in PATH_KEYS)
        return settings | self.document.beyond


def require_review(review: Review[C, Any], document: Document) -> None:
    """Refuses a config that says it is for another review."""
    stated = document.data.get("review") if isinstance(document.data, dict) else None
    if isinstance(stated, str) and stated.lower() != review.name:
        raise IsofileError(f"{document.place(('review',))}: says '{stated}', but this command is for '{review.name}'.")


def load_filing(review: Review[C, Any], document: Document) -> Filing[C]:
    require_review(review, document)
    document = review.completed(document)
    return Filing(review, document, validated(review.schema, document))


def _joined(folder: Path, written: str) -> Path:
    """A config written on Windows has backslashes."""
    return Path(os.path.normpath(folder / written.replace("\\", "/")))


def _as_text(value: Any, is_path: bool) -> str:
    if isinstance(value, Figure) and value.source:
        if value.source.unit == "date":
            return day_of(value).isoformat()
        return shortest(value.value * (100 if value.source.unit == "percent" else 1))
    if isinstance(value, Parsed):
        return shortest(value.value) + ("%" if value.has_percent_sign else "")
    if is_path:
        path = PureWindowsPath(value)
        return path.name if path.root or path.drive else path.as_posix()
    return str(value).lower() if isinstance(value, bool) else str(value)
