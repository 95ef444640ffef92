"""`isofile bop init --records`: a filing that starts from raw records."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from pathlib import Path

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES
from isofile.bop.records import synthetic
from isofile.bop.records.drafting import Files, as_yaml, lines_of, names_of, sort_files
from isofile.engine.starter import Draft
from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import a_year_on, month_end
from isofile.reading.configs.schema import day_of

_RECORD_FILES = ("premiums", "losses", "multistate_premiums", "multistate_losses", "monthly")
_ZIP_TABLE = "zip-territories.csv"

_SYNTHETIC = """\
# Raw records. These are synthetic: put your own in their place, and remove `synthetic`.
synthetic: true
records:
  premiums: synthetic-premiums.csv
  losses: synthetic-losses.csv
  multistate_losses: synthetic-multistate-losses.csv    # or give excess_factors
  monthly: synthetic-monthly.csv    # or give tables.ec_excess, tables.aop_excess and excess.regional_component
"""
_SETTINGS = """\
  state_code: {state}                    # as in the records' state column; other states are left out
  evaluated: {evaluated}             # must put each year at one of the triangles' ages
  # premium_rows: changes           # or images, if each row restates its policy
  # premium_amounts: annual         # or written, if exposure is for the row's own term
  # loss_rows: transactions         # or snapshots; a valuation date alone means snapshots
  # control_totals: {{premiums: {{records: 0, amount: 0}}, losses: {{amount: 0}}}}    # from your ledger
  base_deductible: 500
  # Limits are stated at an old cost level, and trended to the prospective one.
  fire: {{normal_breakpoint: 50000, maximum_normal: 250000, cost_level_date: 2008-07-01, cost_level_index: 100}}
  burglary: {{cutoff: 20000, cost_level_date: 1989-07-01}}
  liability: {{limit: 300000, normal_limit: 50000}}
  # For example: {{fire: 1.425, burglary: 1.07, lessors_occupants: 1.9, sales: 1.6, payroll: 2.0}}, or for each year
  excess_factors: {{}}
"""


def add_records(draft: Draft, files: Sequence[Path]) -> None:
    """Points a draft at the user's record files, or with none, at a synthetic book. It has no state tables by now."""
    for key in ("development.k", "development.credibility_years", "credibility.selected_standards"):
        draft.config.remove(key)
    if files:
        _add_own(draft, sort_files(files))
    else:
        _add_synthetic(draft)


def _add_synthetic(draft: Draft) -> None:
    config: BopConfig = draft.source.config
    draft.config.remove("excess")
    draft.config.set("state", "Synthetic State")
    book = synthetic.Book(config)
    for table, rows in (("present_loss_costs", book.present_loss_costs()), ("rating_factors", book.rating_factors())):
        draft.write_table(f"tables.{table}", rows, "synthetic-")
        draft.needs_data[f"tables.{table}"] = draft.config.get(f"tables.{table}")
    for name, content in book.record_files().items():
        file = draft.needs_data[f"records.{name}"] = f"synthetic-{name}.csv"
        draft.files[file] = content
    draft.config.append(_SYNTHETIC + _SETTINGS.format(state=synthetic.STATE, evaluated=book.evaluated))
    draft.notes.append(
        "The records, the present loss costs and the rating factors are synthetic. The indices, the multistate "
        f"tables and the selections are from ISO's filing {config.filing}."
    )


def _add_own(draft: Draft, files: dict[str, Files]) -> None:
    if missing := [kind for kind in ("premiums", "losses") if kind not in files]:
        found = [f"{each.paths[0].name} holds {kind}" for kind, each in files.items()]
        raise IsofileError(
            f"--records needs a file of {' and one of '.join(missing)}. By its columns, {listing(found)}."
        )
    folder, (end, evaluated) = draft.inputs_folder.absolute(), _set_dates(draft, files["losses"])
    _add_tables(draft, files)
    states = (
        files["premiums"].states or files["losses"].states or (files["monthly"].states if "monthly" in files else [])
    )
    lines = ["# Raw records. The mapping is drafted from their headings and values.", "records:", "  to_confirm:"]
    lines += [f"    - {as_yaml(each)}" for each in _guesses(files, states, end, evaluated)]
    lines += [line for key in _RECORD_FILES if key in files for line in lines_of(key, files[key], folder, _ZIP_TABLE)]
    if "multistate_losses" not in files:
        lines.append(f"  multistate_losses: {names_of(files['losses'], folder)}    # read as above")
    settings = _SETTINGS.format(state=as_yaml(states[0]) if states else "", evaluated=evaluated)
    draft.config.append("\n".join([*lines, settings]))
    taken = [f"{listing(path.name for path in each.paths)} as {key.replace('_', ' ')}" for key, each in files.items()]
    draft.notes.append(f"By their columns, init takes {'; '.join(taken)}.")
    draft.notes.append(
        "The files stay where they are. Check how the config reads them, under `records`: a run warns until you delete "
        f"`to_confirm`. The indices, the multistate tables and the selections are from ISO's filing "
        f"{draft.source.config.filing}. Delete the lines for the triangles or trend_history to have them built from "
        "your records instead."
    )


def _guesses(files: dict[str, Files], states: Sequence[str], end: date, evaluated: date) -> Iterator[str]:
    for key, each in files.items():
        if each.drafted.columns or each.drafted.codes:
            yield f"The columns and codes of the {key.replace('_', ' ')} are as mapped."
    yield "Premium rows are changes, with annual amounts in dollars, and need no rating factors."
    yield f"The experience ends on {end}, and losses are valued at {evaluated}, net of deductibles, with case reserves."
    if states[1:]:
        yield f"This state is {states[0]}, among {listing(states)}."
    if "multistate_losses" not in files and not files["losses"].states[1:]:
        yield "Excess factors come from this book's own losses, which smooths little. Give multistate ones if you can."


def _set_dates(draft: Draft, losses: Files) -> tuple[date, date]:
    """The sample's dates stay if the losses end near them. Otherwise they all move by whole quarters."""
    dates, spans = draft.source.config.dates, losses.drafted.spans
    end = day_of(dates.experience_ending)
    last = spans["accident_date"][1] if "accident_date" in spans else end
    if month_end(end, -6) < last < month_end(end, 12):
        return end, month_end(end, 3)
    last += timedelta(days=15)
    if valued := spans.get("valuation_date") or spans.get("transaction_date"):
        last = min(last, month_end(valued[1], -3))
    months = (12 * (last.year - end.year) + last.month - end.month - (last != month_end(last))) // 3 * 3
    draft.config.set("dates.experience_ending", month_end(end, months).isoformat())
    for key in ("last_approval", "effective"):
        draft.config.set(f"dates.{key}", month_end(day_of(getattr(dates, key)), months).replace(day=1).isoformat())
    for table in ("indices", "index_averages", "exposure_increases"):
        draft.needs_data[f"tables.{table}"] = draft.config.get(f"tables.{table}")
    return month_end(end, months), month_end(end, months + 3)


def _add_tables(draft: Draft, files: dict[str, Files]) -> None:
    """What the records cannot give starts as a sample, which every output marks until it is replaced."""
    premiums, source = files["premiums"].drafted, draft.source
    found = [premiums.codes.get("coverage", {}).get(code, code).lower() for code in premiums.values.get("coverage", ())]
    coverages = [each for each in COVERAGES if each in found or premiums.unmatched] or list(COVERAGES)
    draft.config.set("coverages", coverages)
    coded = [each for key, each in files.items() if key in ("premiums", "losses")]
    if zips := sorted(
        {code for each in files.values() if each.has_zip_codes for code in each.drafted.values["territory"]}
    ):
        draft.files[_ZIP_TABLE] = csv_bytes([["code", "territory"], *([as_text(code), ""] for code in zips)])
        draft.needs_data["records.code_tables"] = _ZIP_TABLE
    names = next((each.drafted.values.get("territory") for each in coded if not each.has_zip_codes), None) or ["001"]
    samples = {record.key[0]: record["loss_cost"].value for record in source.table("tables.present_loss_costs")}
    rows = [[coverage, as_text(name), f"{samples[coverage]:.3f}"] for coverage in coverages for name in names]
    draft.write_table("tables.present_loss_costs", [["coverage", "territory", "loss_cost"], *rows])
    draft.needs_data["tables.present_loss_costs"] = draft.config.get("tables.present_loss_costs")
    if "monthly" not in files:
        for table in ("ec_excess", "aop_excess"):
            draft.needs_data[f"tables.{table}"] = source.config.tables[table].file
            draft.config.set(f"tables.{table}", draft.needs_data[f"tables.{table}"])
    elif files["monthly"].states[1:]:
        draft.config.remove("excess")


def roll_records(draft: Draft) -> None:
    """Moves the `records` section on a year, for `init --from`. The mappings go along, and the records do not."""
    filing, records = draft.source.filing, draft.source.config.records
    if records is None:
        return
    draft.config.set("records.evaluated", a_year_on(day_of(records.evaluated)).isoformat())
    draft.config.remove("records.control_totals")
    for key, file in ((f"records.{name}", file) for name in _RECORD_FILES if (file := getattr(records, name))):
        names = [filing.path_of(name).name for name in file.names]
        draft.needs_data[key] = listing(names)
        _rename(draft, key, names if names[1:] else names[0])
        tables = {f"code_tables.{column}": table for column, table in file.code_tables.items()}
        for setting, table in (tables | {"column_table": file.column_table}).items():
            if table:
                path = filing.location(table).path
                draft.files[path.name] = path.read_bytes()
                _rename(draft, f"{key}.{setting}", path.name)
    draft.notes.append("The record files were not copied.")


def _rename(draft: Draft, key: str, file: str | list[str]) -> None:
    draft.config.set(f"{key}.file" if isinstance(draft.config.get(key), dict) else key, file)
