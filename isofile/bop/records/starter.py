"""`isofile bop init --records`: a filing that starts from raw records."""

from collections.abc import Sequence
from pathlib import Path

from isofile.bop.config import BopConfig
from isofile.bop.records import synthetic
from isofile.engine.starter import Draft
from isofile.figures.dates import a_year_on
from isofile.reading.configs.schema import day_of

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


def add_records(draft: Draft, files: Sequence[Path]) -> None:
    """Points a draft at the user's record files, or with none, at a synthetic book. It has no state tables by now."""
    config: BopConfig = draft.source.config
    for key in ("excess", "development.k", "development.credibility_years", "credibility.selected_standards"):
        draft.config.remove(key)
    draft.config.set("state", "Synthetic State")
    book = synthetic.Book(config)
    draft.write_table("tables.present_loss_costs", book.present_loss_costs(), "synthetic-")
    draft.write_table("tables.rating_factors", book.rating_factors(), "synthetic-")
    draft.files |= {f"synthetic-{name}.csv": content for name, content in book.record_files().items()}
    draft.config.append(_RECORDS.format(state=synthetic.STATE, evaluated=book.evaluated))
    draft.notes.append(
        "The records, the present loss costs and the rating factors are synthetic. The indices, the multistate "
        f"tables and the selections are from ISO's filing {config.filing}."
    )
    keys = {
        f"synthetic-{name.replace('_', '-')}.csv": f"tables.{name}" for name in ("present_loss_costs", "rating_factors")
    }
    draft.needs_data |= {keys.get(name, name): name for name in draft.files}


def roll_records(draft: Draft) -> None:
    """Moves the `records` section on a year, for `init --from`."""
    run = draft.source
    if records := run.config.records:
        draft.config.set("records.evaluated", a_year_on(day_of(records.evaluated)).isoformat())
        for key in (key for key in _RECORD_FILES if getattr(records, key)):
            file = draft.needs_data[f"records.{key}"] = run.filing.location(getattr(records, key)).path.name
            draft.config.set(f"records.{key}" + ".file" * isinstance(draft.config.get(f"records.{key}"), dict), file)
        draft.notes.append("The record files were not copied.")
