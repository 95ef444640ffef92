"""Lets one process at a time write in a folder. The lock dies with its process."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.files import shown_path

LOCK = ".isofile-lock"
_SECONDS_TO_WAIT = 120


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be, and holds its lock.

    The lock's file goes with the lock. So a process that waited must see that it holds the file
    that is there now.
    """
    from filelock import FileLock, Timeout

    path = folder / LOCK
    lock = FileLock(path, timeout=_SECONDS_TO_WAIT)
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
