"""The other states whose sales and payroll records make that experience multistate, as it is in the filing."""

from collections.abc import Mapping

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.sorting import Sorter, plain
from isofile.engine.run import Run
from isofile.reading.tables.table import Record


def other_loss_costs(run: Run[BopConfig]) -> dict[tuple[str, str], dict[str, Record]]:
    """By the state's plain code, coverage and territory. This state's own are in present_loss_costs."""
    config = run.config
    own = plain((config.records and config.records.state_code) or config.state)
    found: dict[tuple[str, str], dict[str, Record]] = {}
    for record in run.optional_table("tables.multistate_loss_costs") or ():
        state, coverage, territory = record.key
        if plain(state) != own and GROUP_OF[coverage] in config.record_groups:
            found.setdefault((plain(state), coverage), {})[territory] = record
    return found


def other_territory(sorter: Sorter, known: Mapping[str, Record], code: str) -> str | None:
    """Among one state's loss costs for one coverage. A `statewide` row serves every territory that has none."""
    by_plain = {plain(territory): territory for territory in known}
    if not known or plain(code) in by_plain or "statewide" in by_plain:
        return by_plain.get(plain(code), by_plain.get("statewide"))
    state, coverage, _ = next(iter(known.values())).key
    return sorter.match("territory", code, known, f" among {state}'s {coverage} loss costs")
