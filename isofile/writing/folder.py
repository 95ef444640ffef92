"""Puts a run's files into a folder, all together or not at all, and loses nothing there that isofile did not write."""

import json
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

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

LOCK, SCRATCH = ".isofile-lock", ".isofile-swap"
_PATIENCE = 120
"""Seconds to wait for another run."""


class Swap:
    """New files are staged, and `commit` swaps them in. While a journal exists, the swap can be undone from it.

    The scratch folder is made in the ordinary way. On Windows, files from mkdtemp stay private after they are moved.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self.scratch = folder, folder / SCRATCH
        self.journal = self.scratch / "journal"
        self.changes: dict[str, str | None] = {}
        """By name, the new file's checksum. None removes the file."""

    def _staged(self, name: str, age: str = "new") -> Path:
        return self.scratch / f"{age}-{name}"

    def stage(self, name: str, content: bytes | Callable[[Path], None]) -> str:
        """Returns the new file's checksum. A function is given the path to write."""
        if not self.changes:
            self.scratch.mkdir(exist_ok=True)
        path = self._staged(name)
        path.write_bytes(content) if isinstance(content, bytes) else content(path)
        checksum = self.changes[name] = checksum_of(content if isinstance(content, bytes) else path)
        return checksum

    def remove(self, name: str) -> None:
        self.scratch.mkdir(exist_ok=True)
        self.changes[name] = None

    def commit(self) -> None:
        if not self.changes:
            return
        draft, present = self.scratch / "draft", {path.name for path in self.folder.iterdir()}
        draft.write_text(json.dumps(self.changes), encoding="ascii")
        draft.replace(self.journal)
        for name, checksum in self.changes.items():
            if name in present:
                (self.folder / name).replace(self._staged(name, "old"))
            if checksum:
                self._staged(name).replace(self.folder / name)
        self.journal.unlink()

    def clear(self) -> None:
        """Undoes a swap that did not finish. A file that has been edited since then stays."""
        if self.journal.exists():
            for name, checksum in self._journalled().items():
                path, old = self.folder / name, self._staged(name, "old")
                if checksum and not self._staged(name).exists() and path.is_file() and checksum_of(path) == checksum:
                    path.replace(self._staged(name))
                if old.exists() and not path.exists():
                    old.replace(path)
            self.journal.unlink()
        for scratch in self.folder.glob(".isofile-*/"):  # release 1.0 gave each its own name
            shutil.rmtree(scratch, ignore_errors=True)

    def _journalled(self) -> dict[str, str | None]:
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
        with _locked(folder):
            swap.clear()
            try:
                yield swap
                swap.commit()
            finally:
                swap.clear()
    except OSError as error:
        raise _worded(error, folder) from None
    finally:
        if is_new:
            with suppress(OSError):  # it goes only if it is still empty
                folder.rmdir()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The lock's file goes with the lock. So a run that waited must see that it holds the file that is there now."""
    from filelock import FileLock, Timeout

    path = folder / LOCK
    lock = FileLock(path, timeout=_PATIENCE)
    while not lock.is_locked:
        folder.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as waited_for:
            try:
                lock.acquire()
            except Timeout:
                raise IsofileError(f"{shown_path(folder)}: another run is still writing there. Try again.") from None
            if not _is_at(path, waited_for.fileno()):
                lock.release()
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and there the release removes it
            path.unlink()
        lock.release()


def _is_at(path: Path, descriptor: int) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(descriptor))
    except FileNotFoundError:
        return False


def _worded(error: OSError, folder: Path) -> IsofileError:
    paths = [Path(each) for each in (error.filename, error.filename2) if each and SCRATCH not in Path(each).parts]
    if isinstance(error, PermissionError) and paths and paths[-1].suffix in (".xlsx", ".csv", ".html", ".pdf"):
        program = "a viewer" if paths[-1].suffix in (".html", ".pdf") else "Excel"
        return IsofileError(
            f"{shown_path(paths[-1])}: cannot be replaced. If it is open in {program}, close it and run again."
        )
    return cannot_write(shown_path(folder), error)


def write_folder(
    folder: Path, files: Mapping[str, bytes], streams: Mapping[str, Callable[[Path], None]], manifest: Manifest
) -> list[str]:
    """Returns any warnings. The earlier manifest says which files in the folder are isofile's own."""
    with swapping(folder) as swap:
        present = {path.name for path in folder.iterdir()}
        earlier, own, warnings = _earlier(folder) if MANIFEST in present else ({}, {}, [])
        is_recovering, new = bool(warnings), manifest["files"]
        new |= {name: swap.stage(name, write) for name, write in streams.items()}
        differing = [name for name in new if name in present and not is_as_listed(folder / name, [new[name]])]
        if (strange := [name for name in differing if name not in own]) and not is_recovering:
            raise IsofileError(_in_the_way(folder, strange))
        for name in (name for name in files if name not in present or checksum_of(folder / name) != new[name]):
            swap.stage(name, files[name])
        for name in (name for name in differing if not is_as_listed(folder / name, own.get(name, ()))):
            cause = "had been edited" if name in own else "is not in what could be read of the manifest"
            spare = _keep(swap, name, present)
            warnings.append(f"{shown_path(folder / name)} {cause}. That version is kept as {spare}.")
        for name in [name for name in own if name in present and name not in new]:
            if is_same_calculation(earlier, manifest):  # another format or stage of this very run is not stale
                new[name] = earlier["files"][name]
                if not earlier.get("stage"):
                    manifest.update({part: earlier.get(part) for part in ("stage", "headlines", "keys")})
            elif is_as_listed(folder / name, own[name]):
                swap.remove(name)
            else:
                warnings.append(
                    f"{shown_path(folder / name)} is from an earlier run. It has been edited, so it was left."
                )
        manifest["files"] = dict(sorted(new.items()))
        content = manifest_bytes(manifest)
        if MANIFEST not in present or (folder / MANIFEST).read_bytes() != content:
            swap.stage(MANIFEST, content)
    return warnings


def _earlier(folder: Path) -> tuple[Manifest, dict[str, list[str]], list[str]]:
    """The manifest that is there, each of its files with the checksums that it may have, and any warning."""
    try:
        manifest = read_manifest(folder)
    except DamagedManifestError as error:
        return {}, error.checksums, [f"{shown_path(folder / MANIFEST)} was damaged, and has been written again."]
    return manifest, {name: [checksum] for name, checksum in manifest["files"].items()}, []


def _in_the_way(folder: Path, names: list[str]) -> str:
    if len(names) == 1:
        return f"{shown_path(folder / names[0])}: is in the way, and isofile did not write it. Move it, or use --out."
    return (
        f"{shown_path(folder / names[0])}: is in the way, and as far as any manifest shows, isofile did not write it "
        f"or {len(names) - 1} more. Move or delete the whole folder, or use --out."
    )


def _keep(swap: Swap, name: str, taken: set[str]) -> str:
    """Keeps a file under a spare name. A workbook stays one that Excel opens, but CSV must not pass for an exhibit."""
    stem, suffix = (name.removesuffix(".xlsx"), "xlsx") if name.endswith(".xlsx") else (name, "bak")
    spare = next(spare for number in count(1) if (spare := f"{stem}.edited-{number}.{suffix}") not in taken)
    swap.stage(spare, (swap.folder / name).read_bytes())
    return spare
