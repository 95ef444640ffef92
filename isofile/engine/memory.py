"""Keeps Python's cycle collector out of a run."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_collection() -> Iterator[None]:
    """A run makes many small objects and keeps them all, so searching them for garbage again and again is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_seldom() -> None:
    """For a process that is isofile's alone. Importing makes no garbage, and none matters on the way out."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
