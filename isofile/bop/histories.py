"""The triangles and the trend histories as the stages see them: supplied by the user, or made from raw records."""

from isofile.bop.config import BopConfig
from isofile.engine.run import Run
from isofile.reading.tables.table import Table


def history_table(run: Run[BopConfig], name: str) -> Table | None:
    """A table that the user gives wins."""
    return run.optional_table(f"tables.{name}")


def is_multistate_history(run: Run[BopConfig], name: str) -> bool:
    """Whether a triangle or the trend history is of many states together."""
    return name != "state_triangle"


def history_notes(run: Run[BopConfig], name: str) -> list[str]:
    """How a table was made from the records."""
    return []
