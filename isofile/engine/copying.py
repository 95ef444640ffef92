"""`init --copy`: an exact copy of a filing, to edit."""

import os
from pathlib import Path, PureWindowsPath
from typing import Any

from isofile.engine.citations import CITATIONS
from isofile.engine.filing import Filing
from isofile.engine.new_filing import paths_of, require_free, write_filing
from isofile.engine.sample_data import COPIED_ROWS
from isofile.reading.configs.document import KeyPath, read_text
from isofile.reading.configs.editing import ConfigText
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.records.sources import matching

_FROM_THE_CONFIG = ("prior_run", "adopts")
"""Keys that may hold a path from the config's own folder."""


def copy_filing(filing: Filing[Any], name: str) -> tuple[Path, int]:
    """Returns the new config, and how many files were copied. A file outside the inputs folder is copied into it."""
    review, folder = filing.review.name, filing.inputs_folder
    require_free(review, name)
    config, beside = ConfigText(read_text(filing.document.path)), paths_of(review, name)[0].parent
    config.set("inputs", f"../../inputs/{review}/{name}")
    config.set("copied_from", filing.config.copied_from or filing.config.state)
    own = [folder / CITATIONS, folder / COPIED_ROWS, *sorted((folder / "published").glob("*"))]
    files = {path.relative_to(folder).as_posix(): path for path in own if path.is_file()}
    for path, value in leaves(filing.config):
        if isinstance(value, TableFile):
            _copy_files(filing, config, path, value.file, files)
    for key in _FROM_THE_CONFIG:
        written = config.get(key)
        if isinstance(written, str) and (other := filing.path_of(written, filing.document.path.parent)).exists():
            config.set(key, relative(other, beside))
    return write_filing(review, name, config.text, files), len(files)


def _copy_files(filing: Filing[Any], config: ConfigText, key: KeyPath, given: Any, files: dict[str, Path]) -> None:
    names = []
    for written in [given] if isinstance(given, str) else given:
        found = matching(filing.inputs_folder, [written])
        parts = PureWindowsPath(written)
        if not (parts.anchor or ".." in parts.parts):
            files |= {each.relative_to(filing.inputs_folder).as_posix(): each for each in found}
            names.append(written)
            continue
        for each in found:
            name = each.name
            while files.get(name, each) != each or (filing.inputs_folder / name).exists():
                name = f"copied-{name}"
            files[name] = each
            names.append(name)
    if names != ([given] if isinstance(given, str) else given):
        parts_of_key = tuple(map(str, key))
        where = (*parts_of_key, "file") if isinstance(config.get(parts_of_key), dict) else parts_of_key
        config.set(where, names[0] if len(names) == 1 else names)


def relative(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # on another drive
        return path.absolute().as_posix()
