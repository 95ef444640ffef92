"""The loss costs now in the manual, which also fix the state's territories."""

from collections.abc import Iterable

from isofile.bop.config import BopConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.figure import Figure
from isofile.reading.tables.table import Record, Table


def territories(run: Run[BopConfig]) -> list[str]:
    """The state's territories, in the order of the present loss costs."""
    table = run.table("tables.present_loss_costs")
    found = list(dict.fromkeys(record.key[1] for record in table.where("coverage", *run.config.coverages)))
    if not found:
        raise IsofileError(f"{table.file}: has no rows for the coverages under review.")
    return found


def refuse_other_territories(
    run: Run[BopConfig], table: Table, records: Iterable[Record], column: str = "territory"
) -> None:
    """Raises an error for any of the rows whose territory has no present loss costs."""
    table.refuse_others(records, column, territories(run), run.table("tables.present_loss_costs").file)


def present_loss_costs(run: Run[BopConfig], coverage: str) -> dict[str, Figure]:
    """One coverage's present loss costs, by territory."""
    keys = [(coverage, territory) for territory in territories(run)]
    return {record.key[1]: record["loss_cost"] for record in run.table("tables.present_loss_costs").rows(keys)}
