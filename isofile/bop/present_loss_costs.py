"""The loss costs now in the manual, which also fix the state's territories."""

from collections.abc import Iterable

from isofile.bop.config import BopConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.figure import Figure
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import bare


def territories(run: Run[BopConfig]) -> list[str]:
    """The state's territories, in the order of the present loss costs."""
    table = run.table("tables.present_loss_costs")
    records = table.where("coverage", *run.config.coverages)
    if partial := run.config.territories_without:
        records.sort(key=lambda record: record.key[0] in partial)  # a coverage that has them all gives the order
    found = list(dict.fromkeys([record.key[1] for record in records]))
    if not found:
        raise IsofileError(f"{table.file}: has no rows for the coverages under review.")
    return found


def territories_with(run: Run[BopConfig], *coverages: str) -> list[str]:
    """The territories that have a loss cost for any of these coverages."""
    lacking = [set(map(bare, run.config.territories_without.get(coverage, ()))) for coverage in coverages]
    return [name for name in territories(run) if not all(bare(name) in codes for codes in lacking)]


def refuse_other_territories(
    run: Run[BopConfig], table: Table, records: Iterable[Record], column: str = "territory"
) -> None:
    """Raises an error for any of the rows whose territory has no present loss costs."""
    table.refuse_others(records, column, territories(run), run.table("tables.present_loss_costs").file)


def present_loss_costs(run: Run[BopConfig], coverage: str) -> dict[str, Figure]:
    """One coverage's present loss costs, by territory."""
    table, names = run.table("tables.present_loss_costs"), territories_with(run, coverage)
    if not names or len(table.where("coverage", coverage)) > len(names):
        cause = f"must leave some territory, and name none that has a {coverage} loss cost in {table.file}."
        raise run.error(f"territories_without.{coverage}", cause)
    return {record.key[1]: record["loss_cost"] for record in table.rows((coverage, name) for name in names)}
