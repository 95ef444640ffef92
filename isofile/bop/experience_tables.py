"""The experience tables as the stages see them: supplied by the user, or made from raw records."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import BY_TERRITORY, GROUP_OF, WHOLE_STATE
from isofile.bop.present_loss_costs import refuse_other_territories, territories, territories_with
from isofile.bop.records.premiums import other_loss_costs
from isofile.bop.records.reconciliation import summaries
from isofile.bop.tables import TABLES
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.reading.tables.table import Table

_NEEDED_BY_EVERY_GROUP = ("experience", "credibility", "latest_loss_costs")


def optional_table(run: Run[BopConfig], name: str) -> Table | None:
    """The rows made from records, with the supplied table's rows for any other group."""
    given = run.optional_table(f"tables.{name}")
    from_records = run.result(summaries).get(name)
    if not from_records:
        return given
    groups, keys = run.config.record_groups, [field.name for field in TABLES[name].keys]
    if not given:
        if name in _NEEDED_BY_EVERY_GROUP and groups != run.config.groups:
            raise run.error(f"tables.{name}", "is missing. The groups outside records.groups need it.")
        return Table(from_records[0].file, keys, list(from_records))
    # A row's first key is either a coverage or a group.
    others = [record for record in given if GROUP_OF.get(record.key[0], record.key[0]) not in groups]
    if len(others) < len(given.records) and name != "credibility":
        run.warn(f"{given.file}: its rows for {', '.join(groups)} are not used, because the records give them.")
    return Table(given.file, keys, [*from_records, *others])


def required_table(run: Run[BopConfig], name: str) -> Table:
    """As `optional_table`, but a table that is missing is an error."""
    return optional_table(run, name) or run.table(f"tables.{name}")


def latest_loss_costs(run: Run[BopConfig], coverage: str) -> dict[str, Figure]:
    """The latest year's loss costs by territory; or, for sales and payroll, perhaps one figure for the state."""
    table, names = required_table(run, "latest_loss_costs"), territories_with(run, coverage)
    records = table.where("coverage", coverage)
    if GROUP_OF[coverage] not in BY_TERRITORY and [record.key[1].lower() for record in records] == ["statewide"]:
        return {WHOLE_STATE: records[0]["loss_costs"]}
    refuse_other_territories(run, table, records)
    lacking = set(territories(run)) - set(names)
    for record in records:
        if record["loss_costs"].value and record.key[1] in lacking:
            raise record.error("loss_costs", f"is not zero, though territories_without lists it under {coverage}.")
    return {record.key[1]: record["loss_costs"] for record in table.rows((coverage, name) for name in names)}


def is_multistate(run: Run[BopConfig], group: str) -> bool:
    """Whether a group's experience is that of all states together, as the filings have it for sales and payroll."""
    has_other_states = any(coverage == group for _, coverage in other_loss_costs(run))
    return group not in BY_TERRITORY and (group not in run.config.record_groups or has_other_states)


def loss_shares(run: Run[BopConfig]) -> Table | None:
    """The supplement's shares. A table that the user gives wins."""
    return run.optional_table("tables.loss_shares") or optional_table(run, "loss_shares")
