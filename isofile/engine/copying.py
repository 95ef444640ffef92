"""`init --copy`: an exact copy of a filing, to edit."""

from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Any

from isofile.engine.citations import CITATIONS
from isofile.engine.experience_factors import FACTORS_TABLE, add_record
from isofile.engine.filing import Filing
from isofile.engine.new_filing import NewFiling, relative_path
from isofile.engine.run import Run
from isofile.engine.sample_data import COPIED_ROWS
from isofile.errors import IsofileError
from isofile.reading.configs.document import read_text
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.records.sources import matching

_PATHS_FROM_CONFIG = ("prior_run", "adopts")
"""Keys that may hold a path from the config's own folder."""


def copy_of(filing: Filing[Any], name: str) -> NewFiling:
    """The copy, ready to write. A file outside the inputs folder is copied into it."""
    copy = NewFiling(filing.review.name, name, read_text(filing.document.path))
    copy.config.set("copied_from", filing.config.copied_from or filing.config.state)
    folder = filing.inputs_folder
    for path in (folder / CITATIONS, folder / COPIED_ROWS, *sorted((folder / "published").glob("*"))):
        if path.is_file():
            copy.files[path.relative_to(folder).as_posix()] = path
    for key_path, table in leaves(filing.config):
        if isinstance(table, TableFile):
            patterns = [table.file] if isinstance(table.file, str) else table.file
            names = [name for pattern in patterns for name in _add_files(copy, filing, pattern)]
            if names != patterns:
                copy.set_files(tuple(map(str, key_path)), names)
    for key in _PATHS_FROM_CONFIG:
        written = copy.config.get(key)
        if isinstance(written, str):
            target = filing.path_of(written, filing.document.path.parent)
            if target.exists():
                copy.config.set(key, relative_path(target, copy.config_path.parent))
    if not copy.config.get(FACTORS_TABLE):
        with suppress(IsofileError):  # a filing with a faulty table can still be copied
            add_record(copy, Run(filing))
    return copy


def _add_files(copy: NewFiling, filing: Filing[Any], pattern: str) -> list[str]:
    """Adds the files that a name or a pattern stands for. Returns what the copy's config calls them."""
    folder = filing.inputs_folder
    paths, written = matching(folder, [pattern]), PureWindowsPath(pattern)
    if not written.anchor and ".." not in written.parts:
        copy.files |= {path.relative_to(folder).as_posix(): path for path in paths}
        return [pattern]
    names = []
    for path in paths:
        name = path.name
        while copy.files.get(name, path) != path or (folder / name).exists():
            name = f"copied-{name}"
        copy.files[name] = path
        names.append(name)
    return names
