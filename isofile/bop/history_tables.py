"""The triangles and the trend histories as the stages see them: supplied by the user, or made from raw records."""

from isofile.bop.config import BopConfig
from isofile.bop.records.claims import missing_histories
from isofile.bop.records.loss_history import HistoryTable, record_histories, record_triangles
from isofile.engine.run import Run
from isofile.reading.tables.table import Table


def _from_records(run: Run[BopConfig], name: str) -> HistoryTable | None:
    if name not in missing_histories(run.config):
        return None
    return run.result(record_histories) if name == "trend_history" else run.result(record_triangles).get(name)


def is_from_records(run: Run[BopConfig], name: str) -> bool:
    return _from_records(run, name) is not None


def history_table(run: Run[BopConfig], name: str) -> Table | None:
    """A triangle or the trend history. One that the user gives is preferred to one from records."""
    history = _from_records(run, name)
    return history.table if history else run.optional_table(f"tables.{name}")


def is_multistate_history(run: Run[BopConfig], name: str) -> bool:
    """Whether a triangle or the trend history is of many states together."""
    history = _from_records(run, name)
    return history.is_multistate if history else name != "state_triangle"


def history_notes(run: Run[BopConfig], name: str) -> list[str]:
    """A note on how the table was made from the records, if it was."""
    history = _from_records(run, name)
    return [history.note] if history else []
