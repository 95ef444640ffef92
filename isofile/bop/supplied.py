"""The rows that each stage takes from the input tables. A row that is missing or does not belong is refused here."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

from isofile.bop.config import BopConfig
from isofile.bop.coverages import INDEXED_TYPES, PROPERTY_TYPES
from isofile.bop.experience_tables import latest_loss_costs, optional_table, required_table
from isofile.bop.present_loss_costs import present_loss_costs, refuse_other_territories, territories, territories_with
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.figure import Figure
from isofile.reading.tables.table import Record, Table


def experience(run: Run[BopConfig], group: str) -> list[Record]:
    """Table B1's years, oldest first."""
    table, years = required_table(run, "experience"), run.config.years
    keys = [(group, year) for year in years]
    unexpected = [
        f"{record.place('year_ending')}: is not one of the config's accident years: {listing(years)}."
        for record in table.where("group", group)
        if record.key[1] > years[0] and record.key not in keys
    ]
    records = table.rows(keys, "which the config's dates and year_weights call for")
    if unexpected:
        raise IsofileError(*unexpected)
    return records


def credibility(run: Run[BopConfig]) -> list[Record]:
    return required_table(run, "credibility").rows((group,) for group in run.config.groups)


def losses_by_type(run: Run[BopConfig]) -> Table:
    table = required_table(run, "losses_by_type")
    kinds = {"buildings": INDEXED_TYPES, "contents": PROPERTY_TYPES}
    table.rows((coverage, kind) for coverage in run.config.covered("property") for kind in kinds[coverage])
    has_burglary = any(table.get(coverage, "burglary") for coverage in run.config.coverages)
    if "burglary" not in run.config.trend and has_burglary:
        raise run.error("trend.burglary", f"is missing, and {table.file} has burglary losses. Add it.")
    return table


def levels(run: Run[BopConfig], group: str) -> dict[str, list[str]]:
    """Table B2's variables, each with its levels."""
    return {"territory": territories_with(run, *run.config.covered(group)), "coverage": run.config.covered(group)}


def cells(run: Run[BopConfig], group: str) -> list[Record]:
    """The group's experience by coverage and territory. Empty where only the totals are supplied."""
    table = optional_table(run, "cells")
    records = table.where("coverage", *run.config.covered(group)) if table else []
    if not (table and records):
        return []
    refuse_other_territories(run, table, records)
    latest = latest_by_cell(run, group)
    table.rows((key for key, weight in latest.items() if weight.value), "which has loss costs in the latest year")
    for cell in records:
        if cell.key not in latest:
            if cell["loss_costs"].value or cell["losses"].value:
                raise cell.error("loss_costs", "is experience of a coverage that the config says this territory lacks.")
        elif not cell["loss_costs"].value and (cell["losses"].value or latest[cell.key].value):
            raise cell.error("loss_costs", "is zero, though the cell has losses or loss costs in the latest year.")
    return [cell for cell in records if cell.key in latest]


def latest_by_cell(run: Run[BopConfig], group: str) -> dict[tuple[str, ...], Figure]:
    """The group's aggregate loss costs in the latest year, by coverage and territory."""
    return {
        (coverage, territory): weight
        for coverage in run.config.covered(group)
        for territory, weight in latest_loss_costs(run, coverage).items()
    }


def margins(run: Run[BopConfig], group: str) -> dict[str, dict[str, dict[str, Figure]]]:
    """Table B2's territory and coverage totals as supplied, by variable, level and column."""
    table, wanted = required_table(run, "margins"), levels(run, group)
    by_territory = [record for record in table.where("group", group) if record.key[1] == "territory"]
    refuse_other_territories(run, table, by_territory, "level")
    table.rows((group, variable, level) for variable, names in wanted.items() for level in names)
    return {
        variable: {level: table.row(group, variable, level).figures for level in names}
        for variable, names in wanted.items()
    }


def wind_hail_losses(run: Run[BopConfig]) -> list[Record]:
    coverages = run.config.covered("property")
    table = optional_table(run, "wind_hail") if coverages else None
    return table.rows((coverage,) for coverage in coverages) if table else []


def permanent_yards(run: Run[BopConfig]) -> list[Record]:
    table = run.optional_table("tables.permanent_yards")
    if table is None:
        return []
    refuse_other_territories(run, table, table)
    return table.rows(product(territories(run), table.levels("protection_class")))


def checks(run: Run[BopConfig]) -> Iterator[Callable[[], object]]:
    """For `check`, which tries each alone, so that a fault in one table cannot hide a fault in another."""
    config = run.config
    for coverage in config.reviewed:
        yield partial(present_loss_costs, run, coverage)
        yield partial(latest_loss_costs, run, coverage)
    for group in config.groups:
        yield partial(experience, run, group)
    for group in config.territory_groups:
        yield partial(_cells_or_margins, run, group)
    for fetch in (credibility, wind_hail_losses, permanent_yards):
        yield partial(fetch, run)
    if "property" in config.groups:
        yield partial(losses_by_type, run)


def _cells_or_margins(run: Run[BopConfig], group: str) -> object:
    return cells(run, group) or margins(run, group)
