"""Puts a run's files into a folder, all together or not at all, and loses nothing there that isofile did not write."""

import json
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from isofile.engine.folder_lock import locked
from isofile.errors import IsofileError, cannot_write
from isofile.reading.files import checksum_of, shown_path
from isofile.writing.manifest import (
    MANIFEST,
    DamagedManifestError,
    Manifest,
    is_as_listed,
    is_same_calculation,
    manifest_bytes,
    read_manifest,
)

_SCRATCH = ".isofile-swap"
_PROGRAMS = {".xlsx": "Excel", ".csv": "Excel", ".html": "a viewer", ".pdf": "a viewer"}


class _FolderContents(NamedTuple):
    """What an output folder holds before a run writes there."""

    names: set[str]
    manifest: Manifest
    listed: dict[str, list[str]]
    """The files that the manifest says are isofile's, with their checksums. A merge conflict may give several."""
    is_damaged: bool = False


class Swap:
    """New files are staged, and `commit` swaps them in. While a journal exists, the swap can be undone from it.

    The scratch folder is made in the ordinary way. On Windows, files from mkdtemp stay private after they are moved.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.scratch = folder, folder / _SCRATCH
        self.journal = self.scratch / "journal"
        self.changes: dict[str, str | None] = {}
        """By name, the new file's checksum. None removes the file."""

    def _scratch_path(self, name: str, age: str = "new") -> Path:
        return self.scratch / f"{age}-{name}"

    def stage(self, name: str, content: bytes | Callable[[Path], None]) -> str:
        """Stages a file and returns its checksum. `content` may be a function that writes to a given path."""
        if not self.changes:
            self.scratch.mkdir(exist_ok=True)
        path = self._scratch_path(name)
        if isinstance(content, bytes):
            path.write_bytes(content)
            checksum = checksum_of(content)
        else:
            content(path)
            checksum = checksum_of(path)
        self.changes[name] = checksum
        return checksum

    def remove(self, name: str) -> None:
        self.scratch.mkdir(exist_ok=True)
        self.changes[name] = None

    def commit(self) -> None:
        if not self.changes:
            return
        present = {path.name for path in self.folder.iterdir()}
        draft = self.scratch / "draft"
        draft.write_text(json.dumps(self.changes), encoding="ascii")
        draft.replace(self.journal)
        for name, checksum in self.changes.items():
            if name in present:
                (self.folder / name).replace(self._scratch_path(name, "old"))
            if checksum:
                self._scratch_path(name).replace(self.folder / name)
        self.journal.unlink()

    def clear(self) -> None:
        """Undoes a swap that did not finish. A file that has been edited since then stays."""
        if self.journal.exists():
            for name, checksum in self._read_journal().items():
                path, new, old = self.folder / name, self._scratch_path(name), self._scratch_path(name, "old")
                was_moved_in = checksum and not new.exists() and path.is_file()
                if was_moved_in and checksum_of(path) == checksum:
                    path.replace(new)
                if old.exists() and not path.exists():
                    old.replace(path)
            self.journal.unlink()
        for scratch in self.folder.glob(".isofile-*/"):  # release 1.0 gave each its own name
            shutil.rmtree(scratch, ignore_errors=True)

    def _read_journal(self) -> dict[str, str | None]:
        try:
            changes = dict(json.loads(self.journal.read_bytes()))
        except (ValueError, TypeError):
            return {}
        return {name: checksum for name, checksum in changes.items() if Path(name).name == name}


@contextmanager
def swapping(folder: Path) -> Iterator[Swap]:
    """Holds the folder's lock. An error or Ctrl-C puts the old files back at once, and a kill does at the next run."""
    swap, is_new = Swap(folder), not folder.exists()
    try:
        if not (is_new or folder.is_dir()):
            raise IsofileError(f"{shown_path(folder)}: is a file, and the outputs need a folder.")
        with locked(folder):
            swap.clear()
            try:
                yield swap
                swap.commit()
            finally:
                swap.clear()
    except OSError as error:
        raise _write_error(error, folder) from None
    finally:
        if is_new:
            with suppress(OSError):  # it goes only if it is still empty
                folder.rmdir()


def _write_error(error: OSError, folder: Path) -> IsofileError:
    """The error in the user's terms. An output that cannot be replaced is usually open in another program."""
    named = [Path(name) for name in (error.filename, error.filename2) if name]
    paths = [path for path in named if _SCRATCH not in path.parts]
    if isinstance(error, PermissionError) and paths and paths[-1].suffix in _PROGRAMS:
        advice = f"If it is open in {_PROGRAMS[paths[-1].suffix]}, close it and run again."
        return IsofileError(f"{shown_path(paths[-1])}: cannot be replaced. {advice}")
    return cannot_write(shown_path(folder), error)


def write_folder(
    folder: Path, files: Mapping[str, bytes], streams: Mapping[str, Callable[[Path], None]], manifest: Manifest
) -> list[str]:
    """Writes the files and their manifest, and returns any warnings. A stream is a function that writes its file."""
    with swapping(folder) as swap:
        contents = _read_contents(folder)
        checksums = manifest["files"]
        for name, write in streams.items():
            checksums[name] = swap.stage(name, write)
        warnings = _protect_users_files(swap, contents, checksums)
        for name, content in files.items():
            if name not in contents.names or checksum_of(folder / name) != checksums[name]:
                swap.stage(name, content)

        leftovers = [name for name in contents.listed if name in contents.names and name not in checksums]
        if leftovers and is_same_calculation(contents.manifest, manifest):
            _keep_listed(leftovers, contents.manifest, manifest)
        else:
            warnings += _remove_stale(swap, contents, leftovers)

        manifest["files"] = dict(sorted(checksums.items()))
        content = manifest_bytes(manifest)
        if MANIFEST not in contents.names or (folder / MANIFEST).read_bytes() != content:
            swap.stage(MANIFEST, content)
    return warnings


def _read_contents(folder: Path) -> _FolderContents:
    names = {path.name for path in folder.iterdir()}
    if MANIFEST not in names:
        return _FolderContents(names, {}, {})
    try:
        manifest = read_manifest(folder)
    except DamagedManifestError as error:
        return _FolderContents(names, {}, error.checksums, is_damaged=True)
    return _FolderContents(names, manifest, {name: [checksum] for name, checksum in manifest["files"].items()})


def _protect_users_files(swap: Swap, contents: _FolderContents, checksums: Mapping[str, str]) -> list[str]:
    """Refuses to replace a file that isofile did not write, and keeps a copy of an edited one. Returns warnings.

    A damaged manifest cannot say who wrote a file, so then any file in doubt is copied.
    """
    folder, warnings = swap.folder, []
    existing = [name for name in checksums if name in contents.names]
    replaced = [name for name in existing if not is_as_listed(folder / name, [checksums[name]])]
    unlisted = [name for name in replaced if name not in contents.listed]
    if contents.is_damaged:
        warnings.append(f"{shown_path(folder / MANIFEST)} was damaged, and has been written again.")
    elif unlisted:
        raise _in_the_way(folder, unlisted)
    for name in replaced:
        if not is_as_listed(folder / name, contents.listed.get(name, ())):
            backup = _backup_name(name, contents.names)
            swap.stage(backup, (folder / name).read_bytes())
            cause = "is not in what could be read of the manifest" if name in unlisted else "had been edited"
            warnings.append(f"{shown_path(folder / name)} {cause}. That version is kept as {backup}.")
    return warnings


def _in_the_way(folder: Path, names: list[str]) -> IsofileError:
    first = shown_path(folder / names[0])
    if len(names) == 1:
        return IsofileError(f"{first}: is in the way, and isofile did not write it. Move it, or use --out.")
    return IsofileError(
        f"{first}: is in the way, and as far as any manifest shows, isofile did not write it "
        f"or {len(names) - 1} more. Move or delete the whole folder, or use --out."
    )


def _backup_name(name: str, taken: set[str]) -> str:
    """A workbook's backup still opens in Excel, but that of a CSV file must not pass for an exhibit."""
    stem, suffix = (name.removesuffix(".xlsx"), "xlsx") if name.endswith(".xlsx") else (name, "bak")
    number = 1
    while f"{stem}.edited-{number}.{suffix}" in taken:
        number += 1
    return f"{stem}.edited-{number}.{suffix}"


def _keep_listed(names: list[str], earlier: Manifest, manifest: Manifest) -> None:
    """Files from another format or stage of the same calculation are not stale, so they stay in the manifest."""
    manifest["files"].update({name: earlier["files"][name] for name in names})
    if not earlier.get("stage"):
        manifest.update({field: earlier.get(field) for field in ("stage", "headlines", "keys")})


def _remove_stale(swap: Swap, contents: _FolderContents, names: list[str]) -> list[str]:
    """Removes an earlier run's files. One that has been edited stays, and a warning is returned for it."""
    warnings = []
    for name in names:
        path = swap.folder / name
        if is_as_listed(path, contents.listed[name]):
            swap.remove(name)
        else:
            warnings.append(f"{shown_path(path)} is from an earlier run. It has been edited, so it was left.")
    return warnings
