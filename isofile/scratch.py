"""Temporary folders. They may hold policy data, so those that a killed run leaves are removed by a later one."""

import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isofile.errors import cannot_write

_LOCK = ".isofile-lock"
_MARK = ".isofile-scratch"
"""An empty file, which says that the folder is isofile's and that its lock has been taken."""
_DAY = 24 * 60 * 60


class Scratch:
    """A temporary folder that is locked while in use. It is marked only once locked, so no sweep takes a new one."""

    def __init__(self) -> None:
        from filelock import FileLock

        self.path = Path(tempfile.mkdtemp(prefix="isofile-"))
        self._lock = FileLock(self.path / _LOCK, timeout=0, thread_local=False)
        with suppress(OSError):  # a disk that has no locks still serves
            self._lock.acquire()
            (self.path / _MARK).touch()

    def remove(self) -> None:
        self._lock.release()
        with suppress(OSError):
            _remove(self.path)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder for the length of a block."""
    place = f"The temporary folder {tempfile.gettempdir()}"
    try:
        scratch = Scratch()
        try:
            yield scratch.path
        finally:
            scratch.remove()
    except OSError as error:
        raise cannot_write(place, error, "Make room there, or set the environment variable TMPDIR.") from None


def sweep() -> None:
    """Removes the temporary folders of this user's runs that were killed, as far as it can."""
    with suppress(OSError):
        for folder in Path(tempfile.gettempdir()).resolve().glob("isofile-" + "[a-z0-9_]" * 8):
            with suppress(OSError, RuntimeError):  # the second is a loop of links, or a lock that cannot be tried
                is_this_users = sys.platform == "win32" or folder.lstat().st_uid == os.getuid()
                if is_this_users and folder.resolve() == folder and _is_abandoned(folder):
                    _remove(folder)


def _is_abandoned(folder: Path) -> bool:
    """Whether the run that made a folder has ended, which frees its lock."""
    from filelock import FileLock, Timeout

    if not (folder / _MARK).exists():
        return _is_left_by_1_1_0(folder)
    with suppress(Timeout), FileLock(folder / _LOCK, timeout=0):
        return True
    return False


def _is_left_by_1_1_0(folder: Path) -> bool:
    """That release took no lock, so only the files and their age tell. CSV files alone might be anyone's."""
    paths = list(folder.iterdir())
    return (
        all(re.fullmatch(r"[0-9]+\.(parquet|csv)|loading\.csv|spill", path.name) for path in paths)
        and any(path.suffix == ".parquet" or path.name == "loading.csv" for path in paths)
        and all(path.lstat().st_mtime < time.time() - _DAY for path in [folder, *paths])
    )


def _remove(folder: Path) -> None:
    """The mark goes last, so that a later sweep finishes a removal that is cut short."""
    for path in sorted(folder.iterdir(), key=lambda path: path.name == _MARK):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    folder.rmdir()
