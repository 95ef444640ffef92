"""The filing that a workbook was written from, with edits: its config, its files, and a trial run."""

import copy
import json
import os
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from isofile.engine.filing import PATH_KEYS, Filing, load_filing
from isofile.engine.locate import CONFIG_SUFFIXES, SHIPPED, project
from isofile.engine.new_filing import paths_of
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import csv_bytes
from isofile.figures.exhibit import is_named
from isofile.importing.workbook.edits import Datum, Edit, NewOverride, SettingEdit
from isofile.reading.configs.document import Document, KeyPath, dotted, parse_document
from isofile.reading.configs.editing import ConfigText
from isofile.reading.configs.schema import Section, TableFile, leaves
from isofile.reading.files import shown_path
from isofile.reviews import review_named
from isofile.scratch import scratch_folder
from isofile.writing.workbook.origin import SIDE_FILES, Origin, name_of, rewritten


class Outside(NamedTuple):
    key: KeyPath
    path: Path
    beside_config: bool
    """The config names it from its own folder, not the inputs folder."""

    @property
    def is_shipped(self) -> bool:
        return self.path.is_relative_to(SHIPPED / "inputs") and self.path.is_file()


def outside_files(filing: Filing[Any], held: Collection[str], workbook: Path) -> list[Outside]:
    """`held` are the config keys of the tables that the workbook has."""
    found, missing = [], []
    projects = (workbook.parent / "../../..", project(), SHIPPED)  # the first, if it is still in its outputs folder
    folders = [*(each / "configs" / filing.review.name for each in projects), Path()]
    for key, written, beside_config in _named(filing, held):
        file = PureWindowsPath(written)
        start = "." if beside_config else PureWindowsPath(filing.config.inputs).as_posix()
        beside = workbook.parent / file.name
        usual = [folder / start / file.as_posix() for folder in folders]
        places = [beside] if beside.exists() else [*usual, beside]
        if there := [each for each in map(Path, map(os.path.abspath, places)) if _holds_files(each)]:
            found.append(Outside(key, there[0], beside_config))
        else:
            missing.append(file.name)
    if missing:
        raise IsofileError(
            f"{shown_path(workbook)}: its filing reads {listing(dict.fromkeys(missing))}, which a workbook does not "
            "hold. Import it in the filing's own project, or put a copy of each beside the workbook."
        )
    return found


def _named(filing: Filing[Any], held: Collection[str]) -> Iterator[tuple[KeyPath, str, bool]]:
    for key, value in leaves(filing.config):
        if isinstance(value, TableFile) and dotted(key) not in held:
            yield from ((path, name, False) for path, name in leaves(value.file, (*key, "file")))
        elif isinstance(value, str) and key[-1] in PATH_KEYS and value.lower().endswith(CONFIG_SUFFIXES):
            yield key, value, True


def _holds_files(path: Path) -> bool:
    """Records may be named by a pattern."""
    return path.exists() or any(Path(path.anchor).glob(str(path.relative_to(path.anchor))))


_OF_CONFIG = re.compile(r"the config, line 1, (overrides\.[0-9]+: )?")
_ASKING = "# Replaces a computed figure. Put the reason in place of each one that asks for it.\n"


class Rebuilt:
    def __init__(self, origin: Origin, name: str, workbook: Path) -> None:
        self.origin, self.review = origin, review_named(origin.review)
        self.config_path, self.folder = paths_of(origin.review, name)
        self.filing = load_filing(self.review, parse_document(origin.config, self.config_path, "the config"))
        self.names = dict(_file_names(origin))
        self.outside = outside_files(self.filing, origin.tables, workbook)

    def files(self, edits: Sequence[Edit]) -> dict[str, bytes]:
        rows = {key: [list(row) for row in table.rows] for key, table in self.origin.tables.items()}
        for each in (edit.change for edit in edits if isinstance(edit.change, Datum)):
            rows[each.table][each.row][each.column] = each.text
        side = {name: text.encode() for name, text in self.origin.files.items() if name in SIDE_FILES}
        shipped = {each.path.name: each.path.read_bytes() for each in self.outside if each.is_shipped}
        return {self.names[key]: csv_bytes(each) for key, each in rows.items()} | side | shipped

    def config(self, edits: Sequence[Edit]) -> str:
        data = self._data(edits, self.folder)
        if not any(isinstance(edit.change, NewOverride) for edit in edits):
            return rewritten(self.origin.config, data)
        overrides = data.pop("overrides")
        config = ConfigText(rewritten(self.origin.config, data))
        entries = [
            [f"{key}: {json.dumps(text, ensure_ascii=False)}" for key, text in each.items()] for each in overrides
        ]
        config.append(_ASKING + "overrides:\n" + "".join("  - " + "\n    ".join(each) + "\n" for each in entries))
        return config.text

    def run(self, edits: Sequence[Edit]) -> Run[Any]:
        """Leaves nothing on disk. Its errors name no folder."""
        with scratch_folder() as folder:
            for name, content in self.files(edits).items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(content)
            document = Document(self.config_path, "the config", self._data(edits, folder))
            try:
                return Run(load_filing(self.review, document)).complete()
            except IsofileError as error:
                prefix = shown_path(folder / "_").removesuffix("_")
                texts = [_OF_CONFIG.sub("", each.replace(prefix, "")) for each in error.problems]
                raise IsofileError(*texts) from None

    def _data(self, edits: Sequence[Edit], folder: Path) -> dict[str, Any]:
        data: dict[str, Any] = copy.deepcopy(self.filing.document.data)
        data["inputs"] = _from(self.config_path.parent, folder)
        for key, table in self.origin.tables.items():
            name = self.names[key]
            beside = _from(self.config_path.parent, (folder / name).parent)
            self._put(data, tuple(key.split(".")), beside if table.beside_config else name)
        for each in self.outside:
            self._point(data, each, folder)
        for change in (edit.change for edit in edits):
            if isinstance(change, SettingEdit):
                self._put(data, change.path, change.text)
            elif isinstance(change, NewOverride):
                others = [each for each in data.get("overrides") or [] if not _is_of_same_cell(each, change)]
                data["overrides"] = [*others, change._asdict()]
        return data

    def _point(self, data: dict[str, Any], file: Outside, folder: Path) -> None:
        """A config may give a file by its name alone, with no key `file`."""
        key = file.key
        if file.beside_config:
            self._put(data, key, _from(self.config_path.parent, file.path))
            return
        owner = key[:-1] if key[-1] == "file" else key[:-2]
        if not isinstance(self._parent(data, owner)[owner[-1]], dict):
            key = (*owner, *key[len(owner) + 1 :])
        self._put(data, key, file.path.name if file.is_shipped else _from(folder, file.path))

    def _put(self, data: dict[str, Any], path: KeyPath, text: str) -> None:
        self._parent(data, path)[path[-1]] = text

    def _parent(self, data: Any, path: KeyPath) -> Any:
        """What holds a key. Defaults on the way are written out, so that the key's neighbours keep theirs."""
        section: Any = self.filing.config
        for step in path[:-1]:
            is_section = isinstance(section, Section)
            if isinstance(data, dict) and data.get(step) is None:
                default = type(section).model_fields[str(step)].default if is_section else None
                data[step] = copy.deepcopy(default) or {}
            data, section = data[step], getattr(section, str(step)) if is_section else section[step]
        return data


def _file_names(origin: Origin) -> Iterator[tuple[str, str]]:
    """A CSV file keeps its name, by which citations know it."""
    taken = set(SIDE_FILES)
    for key, table in origin.tables.items():
        own = re.sub(r"[^\w-]|_", "-", name_of(key))
        name = table.file if re.fullmatch(r"\w[\w .-]*\.csv", table.file, re.IGNORECASE) else f"{own}.csv"
        while name.lower() in taken:
            name = f"{own}-{name}"
        taken.add(name.lower())
        yield key, f"{own}/{name}" if table.beside_config else name


def _is_of_same_cell(entry: dict[str, str], override: NewOverride) -> bool:
    is_same_row = entry["row"].lower() == override.row.lower()
    return is_named(override.table, entry["table"]) and is_same_row and entry["column"] == override.column


def _from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # they are on different drives
        return path.absolute().as_posix()
