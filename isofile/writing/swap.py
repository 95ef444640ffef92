"""Changes a folder's files all together or not at all, one process at a time."""

import json
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isofile.errors import IsofileError, cannot_write
from isofile.reading.files import checksum_of, shown_path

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
