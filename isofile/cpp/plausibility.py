"""Warns of results that are possible, but more likely to be a mistake in the inputs."""

from collections.abc import Callable
from typing import Any

from isofile.cpp.config import CppConfig
from isofile.engine.review import Stage
from isofile.engine.run import Run

JUDGES: dict[Stage[Run[CppConfig], Any], Callable[[Run[CppConfig], Any], None]] = {}
