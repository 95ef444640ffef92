"""`isofile bop init`: a sample filing, a synthetic one on raw records, or last year's rolled forward."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from isofile.bop.config import BopConfig
from isofile.bop.init_records.drafting import RECORD_FILES, add_records
from isofile.bop.review import REVIEW
from isofile.bop.what_if.roll_forward import restate_rows
from isofile.engine.experience_factors import FACTORS_TABLE, add_own_record, add_record
from isofile.engine.run import Run
from isofile.engine.starter import Draft, mapping_tables, shipped_run
from isofile.errors import listing
from isofile.figures.csv_text import as_text
from isofile.figures.dates import a_year_on
from isofile.reading.configs.schema import day_of

_ADJUSTED_TABLES = (
    "latest_loss_costs",
    "experience",
    "margins",
    "cells",
    "losses_by_type",
    "credibility",
    "wind_hail",
    "loss_shares",
)
"""Each review has these afresh, at its own loss cost level and dates. The other tables only gain rows."""
_STATE_TABLES = (
    *_ADJUSTED_TABLES,
    "ec_excess",
    "aop_excess",
    "present_loss_costs",
    "state_triangle",
    "permanent_yards",
    "employment_practices",
)
"""The tables that hold one state's data."""
_LASTING_TABLES = (
    "present_loss_costs",
    "index_averages",
    "permanent_yards",
    "employment_practices",
    "rating_factors",
    "prior_factors",
    "history",
)
"""The tables that need no new data in a filing that is rolled forward."""


def fresh(name: str, records: Mapping[str, Sequence[Path]] | None) -> Draft:
    """The sample filing. With `records`, it starts from those files, or from synthetic ones."""
    source = shipped_run(REVIEW, "oregon-2018")
    draft = Draft(source, name)
    draft.make_sample()
    _use_own_cost_factors(draft)
    draft.config.remove("tables.prior_factors")
    draft.config.remove(FACTORS_TABLE)
    origin = f"ISO's filing {source.config.filing}"
    if records is not None:
        for table in _STATE_TABLES:
            if table != "present_loss_costs":
                draft.config.remove(f"tables.{table}")
        add_records(draft, records)
    else:
        draft.notes.append(
            f"It runs as it is, on the figures of {origin}. Edit the config's state, dates and selections. The "
            "indices and the multistate tables serve any state for the same years. To do without an optional "
            "table, delete its line under `tables`. Once your own experience is in, and the config has the selections "
            f"that it was adjusted with, run `isofile bop record-factors {name}`."
        )
    draft.copy_tables(lambda key: records is None and key.removeprefix("tables.") in _STATE_TABLES)
    if records is None:
        add_own_record(draft, REVIEW)
    return draft


def rolled_forward(run: Run[BopConfig], name: str, restate: bool = False) -> Draft:
    """Next year's filing, in which the revised loss costs are the present ones."""
    draft, dates = Draft(run, name), run.config.dates
    _use_own_cost_factors(draft)
    draft.config.set("dates.last_approval", day_of(run.config.takes_effect or dates.effective).isoformat())
    for key in ("effective", "experience_ending"):
        draft.config.set(f"dates.{key}", a_year_on(day_of(getattr(dates, key))).isoformat())
    draft.config.remove("basis.large_losses.fire_excess_factor")  # each review calculates its own
    if evaluated := run.config.basis.evaluated:
        draft.config.set("basis.evaluated", a_year_on(day_of(evaluated)).isoformat())
    draft.config.set("selected_change_pct", {})
    overall = run.exhibits["A1_summary"].rows["total",].cells
    draft.add_history(overall["indicated_pct"], overall["filed_pct"])
    for key, header, exhibit, column in (
        ("present_loss_costs", ["coverage", "territory", "loss_cost"], "A3_present-and-revised", "revised"),
        ("prior_factors", ["factor", "item", "prior"], "supplement_factors", "current"),
    ):
        rows = run.exhibits[exhibit].rows.values()
        texts = [[*map(as_text, row.key), row.cells[column].plain] for row in rows]
        draft.write_table(f"tables.{key}", [header, *texts])
        draft.derive(f"tables.{key}", {row.key: [row.cells[column]] for row in rows})
    if excluded := run.config.excluded_years:
        draft.config.set("excluded_years", [str(year) for year in excluded if year > int(run.config.years[0][:4])])
    draft.config.remove(FACTORS_TABLE)
    adjusted_by = restate_rows(draft, run) if restate else run
    draft.copy_tables(lambda key: key.removeprefix("tables.") not in _LASTING_TABLES)
    add_record(draft, adjusted_by)
    for key in draft.needs_data:
        if key.removeprefix("tables.") not in _ADJUSTED_TABLES:
            draft.table_kinds[key] = "short"
    draft.notes.append(
        "The revised loss costs are now the present ones, the dates have moved on a year, and the history and the "
        "prior factors are up to date. Review the selections. Table C5 now follows Table C4."
    )
    if not restate and not run.config.record_groups:
        draft.notes.append(
            "The older years still stand at last year's loss cost level and trend date, and every run says so until "
            "they change. Replace them, or start again with --restate to have them brought up to date."
        )
    _roll_records(draft)
    return draft


def _use_own_cost_factors(draft: Draft) -> None:
    """Has Table C5 follow Table C4, in place of carried factors or a prior run's."""
    for key in ("trend_adjustments.carried", "tables.carried_cost_factors", "prior_run"):
        draft.config.remove(key)


def _roll_records(draft: Draft) -> None:
    """Moves the `records` section on a year. The mappings go along, and the records do not."""
    filing, records = draft.source.filing, draft.source.config.records
    if records is None:
        return
    draft.config.set("records.evaluated", a_year_on(day_of(records.evaluated)).isoformat())
    draft.config.remove("records.control_totals")
    for kind in RECORD_FILES:
        key, file = f"records.{kind}", getattr(records, kind)
        if not file:
            continue
        names = [filing.path_of(name).name for name in file.names]
        draft.needs_data[key] = listing(names)
        draft.set_files(key, names)
        for table_key, path in mapping_tables(filing, key, file).items():
            draft.set_files(table_key, [draft.add_file(path.name, path.read_bytes())])
    draft.notes.append("The record files were not copied.")
