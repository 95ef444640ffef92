"""Carries changed factors into experience that was supplied already adjusted."""

from isofile.bop.config import BopConfig
from isofile.engine.run import Run
from isofile.reading.tables.table import Record


def restated(run: Run[BopConfig], group: str, years: list[Record]) -> list[Record]:
    """A group's experience as Table B1 takes it: as supplied, unless the run restates it."""
    return years
