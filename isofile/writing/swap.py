"""Changes a folder's files all together or not at all."""

import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isofile.engine.folder_lock import locked
from isofile.errors import IsofileError, cannot_write
from isofile.reading.files import checksum_of, shown_path

_SCRATCH = ".isofile-swap"
_PROGRAMS = {".xlsx": "Excel", ".csv": "Excel", ".html": "a viewer", ".pdf": "a viewer"}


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
