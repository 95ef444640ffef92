"""Warns of results that are possible, but more likely to be a mistake in the inputs."""

from collections.abc import Callable
from typing import Any

from isofile.bop.config import BopConfig
from isofile.engine.review import Stage
from isofile.engine.run import Run

JUDGES: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {}
