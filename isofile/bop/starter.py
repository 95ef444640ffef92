"""`isofile bop init`: a sample filing, a synthetic one on raw records, or last year's rolled forward."""

from isofile.bop.config import BopConfig
from isofile.bop.records import synthetic
from isofile.bop.review import REVIEW
from isofile.engine.run import Run
from isofile.engine.starter import Draft, shipped_run
from isofile.figures.csv_text import as_text
from isofile.figures.dates import a_year_on
from isofile.reading.settings import day_of

_FROM_RECORDS = (
    "latest_loss_costs",
    "experience",
    "margins",
    "cells",
    "losses_by_type",
    "credibility",
    "wind_hail",
    "ec_excess",
    "aop_excess",
)
_STATE_TABLES = (
    *_FROM_RECORDS,
    "present_loss_costs",
    "state_triangle",
    "permanent_yards",
    "employment_practices",
    "loss_shares",
)
_LASTING = (
    "present_loss_costs",
    "index_averages",
    "permanent_yards",
    "employment_practices",
    "rating_factors",
    "prior_factors",
    "history",
)
_RECORD_FILES = ("premiums", "losses", "multistate_losses", "monthly")
_RECORDS = """\
# Raw records, in CSV or Parquet. These are synthetic: put your own in their place, and remove `synthetic`.
synthetic: true
records:
  premiums: synthetic-premiums.csv
  losses: synthetic-losses.csv
  multistate_losses: synthetic-multistate-losses.csv    # or give excess_factors
  monthly: synthetic-monthly.csv    # or give tables.ec_excess, tables.aop_excess and excess.regional_component
  state_code: {state}                    # as in the records' state column; other states are left out
  evaluated: {evaluated}             # must put each year at one of the triangles' ages
  base_deductible: 500
  # Limits are stated at an old cost level, and trended to the prospective one.
  fire: {{normal_breakpoint: 50000, maximum_normal: 250000, cost_level_date: 2008-07-01, cost_level_index: 100}}
  burglary: {{cutoff: 20000, cost_level_date: 1989-07-01}}
  liability: {{limit: 300000, normal_limit: 50000}}
  # For example: {{fire: 1.425, burglary: 1.07, lessors_occupants: 1.9, sales: 1.6, payroll: 2.0}}
  excess_factors: {{}}
"""


def _use_own_cost_factors(draft: Draft) -> None:
    for key in ("trend_adjustments.carried", "tables.carried_cost_factors", "prior_run"):
        draft.config.remove(key)


def fresh(name: str, records: bool) -> Draft:
    source = shipped_run(REVIEW)
    draft = Draft(source, name)
    draft.as_sample()
    _use_own_cost_factors(draft)
    draft.config.remove("tables.prior_factors")
    origin = f"ISO's filing {source.config.filing}"
    if records:
        _add_records(draft, source.config)
        draft.notes.append(
            "The records, the present loss costs and the rating factors are synthetic. The indices, the multistate "
            f"tables and the selections are from {origin}."
        )
        draft.needs_data |= {name: name for name in draft.files}
    else:
        draft.notes.append(
            f"It runs as it is, on the figures of {origin}. Edit the config's state, dates and selections. The "
            "indices and the multistate tables serve any state for the same years. To do without an optional "
            "table, delete its line under `tables`."
        )
    draft.copy_tables(lambda key: not records and key.removeprefix("tables.") in _STATE_TABLES)
    return draft


def _add_records(draft: Draft, config: BopConfig) -> None:
    for name in _STATE_TABLES:
        if name != "present_loss_costs":
            draft.config.remove(f"tables.{name}")
    for key in ("excess", "development.k", "development.credibility_years", "credibility.selected_standards"):
        draft.config.remove(key)
    draft.config.set("state", "Synthetic State")
    book = synthetic.Book(config)
    draft.write_table("tables.present_loss_costs", book.present_loss_costs(), "synthetic-")
    draft.write_table("tables.rating_factors", book.rating_factors(), "synthetic-")
    draft.files |= {f"synthetic-{name}.csv": content for name, content in book.record_files().items()}
    draft.config.append(_RECORDS.format(state=synthetic.STATE, evaluated=book.evaluated))


def rolled_forward(run: Run[BopConfig], name: str) -> Draft:
    draft, dates = Draft(run, name), run.config.dates
    _use_own_cost_factors(draft)
    draft.config.set("dates.last_approval", day_of(dates.effective).isoformat())
    for key in ("effective", "experience_ending"):
        draft.config.set(f"dates.{key}", a_year_on(day_of(getattr(dates, key))).isoformat())
    draft.config.set("selected_change_pct", {})
    overall = run.exhibits["A1_summary"].rows["total",].cells
    draft.add_history(day_of(dates.effective).isoformat(), overall["indicated_pct"].plain, overall["filed_pct"].plain)
    for key, header, exhibit, column in (
        ("present_loss_costs", ["coverage", "territory", "loss_cost"], "A3_present-and-revised", "revised"),
        ("prior_factors", ["factor", "item", "prior"], "supplement_factors", "current"),
    ):
        rows = [[*map(as_text, row.key), row.cells[column].plain] for row in run.exhibits[exhibit].rows.values()]
        draft.write_table(f"tables.{key}", [header, *rows])
    draft.copy_tables(lambda key: key.removeprefix("tables.") not in _LASTING)
    draft.notes.append(
        "The revised loss costs are now the present ones, the dates have moved on a year, and the history and the "
        "prior factors are up to date. Review the selections. Restate every year's aggregate loss costs at the new "
        "present level. Table C5 now follows Table C4."
    )
    if records := run.config.records:
        draft.config.set("records.evaluated", a_year_on(day_of(records.evaluated)).isoformat())
        for key in (key for key in _RECORD_FILES if getattr(records, key)):
            file = draft.needs_data[f"records.{key}"] = run.filing.location(getattr(records, key)).path.name
            draft.config.set(f"records.{key}" + ".file" * isinstance(draft.config.get(f"records.{key}"), dict), file)
        draft.notes.append("The record files were not copied.")
    return draft
