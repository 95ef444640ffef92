"""Finds what a filing reads and a workbook does not hold: raw records, a book of policies, an adopted filing."""

import os
from collections.abc import Collection, Iterator
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from isofile.engine.filing import PATH_KEYS, Filing
from isofile.engine.locate import CONFIG_SUFFIXES, SHIPPED, project
from isofile.errors import IsofileError, listing
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.files import shown_path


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
