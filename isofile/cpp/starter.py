"""`isofile cpp init`: a sample filing, or last year's rolled forward."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isofile.cpp.analysis.cells import LATEST, OCCURRENCES, RATIO, VOLUME
from isofile.cpp.config import SIDES, TOP, Analysis, CppConfig
from isofile.cpp.review import REVIEW
from isofile.cpp.stages.pmfs import CAPPED, CHANGE_PCT, CURRENT
from isofile.engine.run import Run
from isofile.engine.starter import Draft, shipped_run
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text
from isofile.figures.dates import a_year_on
from isofile.figures.rounding import shortest
from isofile.reading.configs.schema import day_of


def fresh(name: str, records: Mapping[str, Sequence[Path]] | None) -> Draft:
    """The sample filing, with every relativity fitted from its cells."""
    if records is not None:
        raise IsofileError("--records is for the Businessowners review. This one starts from cells.")
    source: Run[CppConfig] = shipped_run(REVIEW, "oregon-2018")
    draft = Draft(source, name)
    draft.make_sample()
    draft.config.remove("statewide_current_pmf")
    for key, coverage in source.config.coverages.items():
        if coverage.analysis and coverage.analysis.carried:
            _fit_in_place_of_carried(draft, f"coverages.{key}.analysis", coverage.analysis)
    draft.copy_tables(lambda key: True)
    draft.notes.append(
        f"It runs as it is, on the cells of ISO's filing {source.config.filing}, with every relativity fitted from "
        "them. Edit the config's state, types of policy and constants, and delete the coverages that you do not "
        "write. To add territory or state to a fit, list it under `variables` and give the cells that column."
    )
    return draft


def rolled_forward(run: Run[CppConfig], name: str, restate: bool = False) -> Draft:
    """Next year's filing, in which the capped PMFs are the current ones."""
    if restate:
        raise IsofileError("--restate is for the Businessowners review. These cells hold no years to bring up to date.")
    draft, revised = Draft(run, name), run.exhibits["02_revised-pmfs"].rows
    draft.config.remove("statewide_current_pmf")
    indicated = revised["statewide", "both", "total"].cells[CHANGE_PCT]
    draft.add_history(indicated, run.headlines()[-1].cell)
    for key, day in run.filing.figures.items():
        if key.endswith((".basis.ending", ".basis.evaluated")):
            draft.config.set(key, a_year_on(day_of(day)).isoformat())
    _write_implicit_pmfs(draft, run)
    _write_current_pmfs(draft, run)
    draft.copy_tables(lambda key: key not in ("tables.current_pmfs", "tables.history"))
    draft.notes.append(
        "The capped PMFs and implicit PMFs are now the current ones. The history has a new line. "
        "Restate all loss costs at the new implicit PMFs, and replace any published relativities and "
        "balancing factors."
    )
    return draft


def _fit_in_place_of_carried(draft: Draft, key: str, analysis: Analysis) -> None:
    """Has an analysis fit its relativities, since carried ones would not follow the user's cells."""
    for name in ("carried", "carried_states", "state_cells", "table_numbers.states", "table_numbers.state_experience"):
        draft.config.remove(f"{key}.{name}")
    for name in analysis.variables:
        variable = f"{key}.variables.{name}"
        draft.config.remove(f"{variable}.balancing_factor" if name in analysis.in_cells else variable)
    columns = [LATEST, VOLUME, RATIO]
    if analysis.credibility == "occurrences":
        columns.append(OCCURRENCES)
    rows = [[*analysis.in_cells, "name", *columns]]
    for record in draft.source.table(f"{key}.state_cells" if analysis.state_cells else f"{key}.cells"):
        figures = [shortest(record[column].value) for column in columns]
        rows.append([*record.key, record.texts.get("name", ""), *figures])
    draft.write_table(f"{key}.cells", rows)


def _write_implicit_pmfs(draft: Draft, run: Run[CppConfig]) -> None:
    revised = run.exhibits["02_revised-pmfs"].rows
    rows = [[TOP, "coverage", "loss_costs", CURRENT]]
    for record in run.table("tables.implicit_pmfs"):
        policy_type, coverage = record.key
        loss_costs = shortest(record["loss_costs"].value) if "loss_costs" in record.figures else ""
        capped = revised[policy_type, run.config.coverages[coverage].side, coverage].cells[CAPPED]
        rows.append([as_text(policy_type), coverage, loss_costs, capped.plain])
    draft.write_table("tables.implicit_pmfs", rows)
    draft.derive(
        "tables.implicit_pmfs",
        {(policy_type, coverage): list(row.cells.values()) for (policy_type, _, coverage), row in revised.items()},
    )


def _write_current_pmfs(draft: Draft, run: Run[CppConfig]) -> None:
    page = run.exhibits["manual_package-modification-factors"].rows
    rows = [[TOP, *SIDES]]
    for policy_type in run.config.types_of_policy:
        cells = page[policy_type,].cells
        rows.append([as_text(policy_type), *(cells[side].plain if side in cells else "" for side in SIDES)])
    draft.write_table("tables.current_pmfs", rows)
    draft.derive("tables.current_pmfs", {key: list(row.cells.values()) for key, row in page.items()})
