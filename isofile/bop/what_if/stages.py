"""The stages that question a finished indication. They run after the filing's own."""

from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.what_if.ranges import ranges
from isofile.bop.what_if.rounding import rounding
from isofile.engine.review import Stage
from isofile.engine.run import Run

QUESTIONING_STAGES: tuple[Stage[Run[BopConfig], Any], ...] = (ranges, rounding)
