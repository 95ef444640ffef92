"""The filing that a workbook was written from, with edits: its config, its files, and a trial run."""

import copy
import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from isofile.engine.filing import PATH_KEYS, Filing, load_filing
from isofile.engine.inputs import table_name
from isofile.engine.locate import CONFIG_SUFFIXES, SHIPPED, project
from isofile.engine.new_filing import NewFiling, paths_of, relative_path, write_files
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import csv_bytes
from isofile.figures.exhibit import is_named
from isofile.importing.workbook.edits import Edit, InputEdit, NewOverride, SettingEdit
from isofile.reading.configs.document import Document, KeyPath, dotted, parse_document
from isofile.reading.configs.editing import as_yaml
from isofile.reading.configs.schema import Section, TableFile, leaves
from isofile.reading.files import shown_path
from isofile.reviews import review_named
from isofile.scratch import scratch_folder
from isofile.writing.workbook.origin import SIDE_FILES, Origin, rewritten

_PLACE_IN_CONFIG = re.compile(r"the config, line 1, (overrides\.[0-9]+: )?")
_OVERRIDES_COMMENT = "# Replaces a computed figure. Put the reason in place of each one that asks for it.\n"


class OutsideFile(NamedTuple):
    """A file that the filing reads and a workbook does not hold: records, or another filing."""

    key: KeyPath
    path: Path
    beside_config: bool
    """The config names it from its own folder, not the inputs folder."""

    @property
    def is_shipped(self) -> bool:
        return self.path.is_relative_to(SHIPPED / "inputs") and self.path.is_file()


class RebuiltFiling:
    """Makes the workbook's filing under a new name, with any set of edits."""

    def __init__(self, origin: Origin, name: str, workbook: Path) -> None:
        self.origin, self.review, self.name = origin, review_named(origin.review), name
        self.config_path, self.inputs_folder = paths_of(origin.review, name)
        self.filing = load_filing(self.review, parse_document(origin.config, self.config_path, "the config"))
        self.file_names = dict(_file_names(origin))
        self.outside = _outside_files(self.filing, origin.tables, workbook)

    def edited(self, edits: Sequence[Edit]) -> NewFiling:
        """The filing with these edits, ready to write."""
        data = self._data(edits, self.inputs_folder)
        has_new_overrides = any(isinstance(edit.change, NewOverride) for edit in edits)
        overrides = data.pop("overrides") if has_new_overrides else []
        filing = NewFiling(self.origin.review, self.name, rewritten(self.origin.config, data))
        if overrides:
            filing.config.append(_overrides_block(overrides))
        filing.files |= self._files(edits)
        return filing

    def run(self, edits: Sequence[Edit]) -> Run[Any]:
        """A trial run with these edits. It leaves nothing on disk, and its errors name no folder."""
        with scratch_folder() as folder:
            write_files(folder, self._files(edits))
            document = Document(self.config_path, "the config", self._data(edits, folder))
            try:
                return Run(load_filing(self.review, document)).complete()
            except IsofileError as error:
                prefix = shown_path(folder / "_").removesuffix("_")
                problems = [_PLACE_IN_CONFIG.sub("", problem.replace(prefix, "")) for problem in error.problems]
                raise IsofileError(*problems) from None

    def _files(self, edits: Sequence[Edit]) -> dict[str, bytes]:
        tables = {key: [list(row) for row in table.rows] for key, table in self.origin.tables.items()}
        for edit in edits:
            if isinstance(edit.change, InputEdit):
                key, row, column, text = edit.change
                tables[key][row][column] = text
        files = {self.file_names[key]: csv_bytes(rows) for key, rows in tables.items()}
        files |= {name: text.encode() for name, text in self.origin.files.items() if name in SIDE_FILES}
        files |= {file.path.name: file.path.read_bytes() for file in self.outside if file.is_shipped}
        return files

    def _data(self, edits: Sequence[Edit], folder: Path) -> dict[str, Any]:
        """The config's data with these edits, for inputs in `folder`."""
        data: dict[str, Any] = copy.deepcopy(self.filing.document.data)
        data["inputs"] = relative_path(folder, self.config_path.parent)
        for key, table in self.origin.tables.items():
            name = self.file_names[key]
            if table.beside_config:  # the key names the table's folder
                name = relative_path((folder / name).parent, self.config_path.parent)
            self._put(data, tuple(key.split(".")), name)
        for file in self.outside:
            self._put_outside_file(data, file, folder)
        for change in (edit.change for edit in edits):
            if isinstance(change, SettingEdit):
                self._put(data, change.path, change.text)
            elif isinstance(change, NewOverride):
                others = [entry for entry in data.get("overrides") or [] if not _is_of_same_cell(entry, change)]
                data["overrides"] = [*others, change._asdict()]
        return data

    def _put_outside_file(self, data: dict[str, Any], file: OutsideFile, folder: Path) -> None:
        """Points the config at the file where it is. A config may give a file by its name alone, with no key `file`."""
        key = file.key
        if file.beside_config:
            self._put(data, key, relative_path(file.path, self.config_path.parent))
            return
        owner = key[:-1] if key[-1] == "file" else key[:-2]
        if not isinstance(self._parent(data, owner)[owner[-1]], dict):
            key = (*owner, *key[len(owner) + 1 :])
        self._put(data, key, file.path.name if file.is_shipped else relative_path(file.path, folder))

    def _put(self, data: dict[str, Any], path: KeyPath, text: str) -> None:
        self._parent(data, path)[path[-1]] = text

    def _parent(self, data: Any, path: KeyPath) -> Any:
        """What holds a key. Defaults on the way are written out, so that the key's neighbors keep theirs."""
        section: Any = self.filing.config
        for step in path[:-1]:
            is_section = isinstance(section, Section)
            if isinstance(data, dict) and data.get(step) is None:
                default = type(section).model_fields[str(step)].default if is_section else None
                data[step] = copy.deepcopy(default) or {}
            data, section = data[step], getattr(section, str(step)) if is_section else section[step]
        return data


def _file_names(origin: Origin) -> Iterator[tuple[str, str]]:
    """Each table's key and its file. A CSV file keeps its name, by which citations know it."""
    taken = set(SIDE_FILES)
    for key, table in origin.tables.items():
        stem = re.sub(r"[^\w-]|_", "-", table_name(key))
        name = table.file if re.fullmatch(r"\w[\w .-]*\.csv", table.file, re.IGNORECASE) else f"{stem}.csv"
        while name.lower() in taken:
            name = f"{stem}-{name}"
        taken.add(name.lower())
        yield key, f"{stem}/{name}" if table.beside_config else name


def _is_of_same_cell(entry: dict[str, str], override: NewOverride) -> bool:
    is_same_row = entry["row"].lower() == override.row.lower()
    return is_named(override.table, entry["table"]) and is_same_row and entry["column"] == override.column


def _overrides_block(overrides: Sequence[dict[str, str]]) -> str:
    entries = []
    for override in overrides:
        lines = [f"{key}: {as_yaml(text, quote=True)}" for key, text in override.items()]
        entries.append("  - " + "\n    ".join(lines) + "\n")
    return f"{_OVERRIDES_COMMENT}overrides:\n{''.join(entries)}"


def _outside_files(filing: Filing[Any], held: Collection[str], workbook: Path) -> list[OutsideFile]:
    """Finds each one, beside the workbook or in a project. `held` has the keys of the workbook's tables."""
    found, missing = [], []
    projects = (workbook.parent / "../../..", project(), SHIPPED)  # the first, if it is still in its outputs folder
    folders = [*(root / "configs" / filing.review.name for root in projects), Path()]
    for key, written, beside_config in _paths_not_held(filing, held):
        file = PureWindowsPath(written)
        start = "." if beside_config else PureWindowsPath(filing.config.inputs).as_posix()
        beside = workbook.parent / file.name
        usual = [folder / start / file.as_posix() for folder in folders]
        places = [beside] if beside.exists() else [*usual, beside]
        absolute = map(Path, map(os.path.abspath, places))
        place = next(filter(_holds_files, absolute), None)
        if place:
            found.append(OutsideFile(key, place, beside_config))
        else:
            missing.append(file.name)
    if missing:
        raise IsofileError(
            f"{shown_path(workbook)}: its filing reads {listing(dict.fromkeys(missing))}, which a workbook does not "
            "hold. Import it in the filing's own project, or put a copy of each beside the workbook."
        )
    return found


def _paths_not_held(filing: Filing[Any], held: Collection[str]) -> Iterator[tuple[KeyPath, str, bool]]:
    """Each one's key, its path as written, and whether that starts from the config's folder."""
    for key, value in leaves(filing.config):
        if isinstance(value, TableFile) and dotted(key) not in held:
            yield from ((path, name, False) for path, name in leaves(value.file, (*key, "file")))
        elif isinstance(value, str) and key[-1] in PATH_KEYS and value.lower().endswith(CONFIG_SUFFIXES):
            yield key, value, True


def _holds_files(path: Path) -> bool:
    """Whether the path exists, or is a pattern that matches."""
    return path.exists() or any(Path(path.anchor).glob(str(path.relative_to(path.anchor))))
