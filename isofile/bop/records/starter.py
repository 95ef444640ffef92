"""`isofile bop init --records`: a filing that starts from raw records."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES
from isofile.bop.records import synthetic, usual_names
from isofile.bop.records.column_matching import match_code
from isofile.bop.records.config_drafting import ZIP_TABLE, as_yaml, lines_of, names_of
from isofile.bop.records.user_files import Files, sort_files
from isofile.engine.starter import Draft
from isofile.errors import listing, quoted
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import a_year_on, month_end
from isofile.reading.configs.schema import day_of

_RECORD_FILES = ("premiums", "losses", "multistate_premiums", "multistate_losses", "monthly")
_DATED_TABLES = ("indices", "index_averages", "exposure_increases", "ec_excess", "aop_excess")
_WEIGHTS = {1: "1", 2: "0.4 0.6", 3: "0.2 0.3 0.5", 4: "0.1 0.2 0.3 0.4"}
"""For records with fewer years than the sample has."""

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


def add_records(draft: Draft, files: Mapping[str, Sequence[Path]]) -> None:
    """Points a draft at the user's record files, or with none, at a synthetic book. It has no state tables by now."""
    for key in ("development.k", "development.credibility_years", "credibility.selected_standards"):
        draft.config.remove(key)
    if any(files.values()):
        _add_own(draft, sort_files(files, draft.name))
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
    folder, constants = draft.inputs_folder.absolute(), _add_tables(draft, files)
    end = _experience_end(draft, files["premiums"], files["losses"])
    evaluated = month_end(end, 3)
    _move_dates(draft, end, _has_only_years(files["premiums"], files["losses"]))
    states = (
        files["premiums"].states or files["losses"].states or (files["monthly"].states if "monthly" in files else [])
    )
    lines = ["# Raw records. The mapping is drafted from their headings and values.", "records:", "  to_confirm:"]
    lines += [f"    - {as_yaml(guess)}" for guess in _guesses(files, states, end, evaluated)]
    lines += [line for key in _RECORD_FILES if key in files for line in lines_of(key, files[key], folder, constants)]
    if files["losses"].has_row_per_claim:
        lines.append("  row_per_claim: true")
    if "multistate_losses" not in files:
        lines.append(f"  multistate_losses: {names_of(files['losses'], folder)}    # read as above")
    settings = _SETTINGS.format(state=as_yaml(states[0]) if states else "", evaluated=evaluated)
    draft.config.append("\n".join([*lines, settings]))
    taken = [f"{listing(path.name for path in own.paths)} as {key.replace('_', ' ')}" for key, own in files.items()]
    draft.notes.append(f"init takes {'; '.join(taken)}.")
    draft.notes.append(
        "The files stay where they are. Check how the config reads them, under `records`, and fill in each line that "
        "has a `?`. A run warns until you delete "
        f"`to_confirm`. The indices, the multistate tables and the selections are from ISO's filing "
        f"{draft.source.config.filing}. Delete the lines for the triangles or trend_history to have them built from "
        "your records instead."
    )


def _guesses(files: dict[str, Files], states: Sequence[str], end: date, evaluated: date) -> Iterator[str]:
    for key, own in files.items():
        kind = key.replace("_", " ")
        yield f"The columns and codes of the {kind} are as mapped."
        for heading, reason in own.ignored.items():
            yield f"The column {quoted(heading)} of the {kind} is ignored, since it {reason}."
        if own.has_only_years("effective"):
            yield f"{quoted(own.headings['effective'])} is the year of the {kind}, and each term is that calendar year."
        if own.has_only_years("accident_date"):
            yield f"{quoted(own.headings['accident_date'])} is the accident year of the {kind}, and July 1 is assumed."
    if _has_only_years(files["premiums"], files["losses"]):
        yield "The experience is in calendar years, with the weights under `year_weights`."
        yield "The placeholder tables are the sample's with their dates moved. They are not the figures of those years."
    if files["losses"].has_row_per_claim:
        yield "No claim number was found, so each row of the losses is a whole claim and its own occurrence."
    if "coverage" not in files["premiums"].headings:
        yield "The premiums are all for the one coverage under `coverages`. Losses of any other are left out."
    yield "Premium rows are changes, with annual amounts in dollars, and need no rating factors."
    yield f"The experience ends on {end}, and losses are valued at {evaluated}, net of deductibles, with case reserves."
    if states[1:]:
        yield f"This state is {states[0]}, among {listing(states)}."
    if "multistate_losses" not in files and not files["losses"].states[1:]:
        yield "Excess factors come from this book's own losses, which smooths little. Give multistate ones if you can."


def _has_only_years(premiums: Files, losses: Files) -> bool:
    return premiums.has_only_years("effective") or losses.has_only_years("accident_date")


def _experience_end(draft: Draft, premiums: Files, losses: Files) -> date:
    """The sample's date if the losses end near it, or else a quarter's end. Bare years need a year's end."""
    end = day_of(draft.source.config.dates.experience_ending)
    first, last = losses.spans.get("accident_date", (date.min, end))
    if _has_only_years(premiums, losses):
        is_whole = losses.has_only_years("accident_date") or last.month == 12
        last_year = last.year if is_whole else last.year - 1
        if premiums.has_only_years("effective") and "effective" in premiums.spans:
            last_year = min(last_year, premiums.spans["effective"][1].year)
        if weights := _WEIGHTS.get(last_year - first.year + 1):
            draft.config.set("year_weights", weights.split())
        return date(last_year, 12, 31)
    if month_end(end, -6) < last < month_end(end, 12):
        return end
    last += timedelta(days=15)
    if valued := losses.spans.get("valuation_date") or losses.spans.get("transaction_date"):
        last = min(last, month_end(valued[1], -3))
    months = 12 * (last.year - end.year) + last.month - end.month - (last != month_end(last))
    return month_end(end, months // 3 * 3)


def _move_dates(draft: Draft, end: date, with_tables: bool) -> None:
    """The sample's other dates keep their distance from the end of the experience, in its tables too if asked."""
    dates = draft.source.config.dates
    sample_end = day_of(dates.experience_ending)
    years = end.year - sample_end.year
    if months := 12 * years + end.month - sample_end.month:
        draft.config.set("dates.experience_ending", end.isoformat())
        for key in ("last_approval", "effective"):
            draft.config.set(f"dates.{key}", month_end(day_of(getattr(dates, key)), months).replace(day=1).isoformat())
        for key in filter(draft.config.get, (f"tables.{table}" for table in _DATED_TABLES)):
            if with_tables:
                path = draft.source.filing.path_of(draft.config.get(key))
                header, *rows = (line.split(",") for line in path.read_text(encoding="utf-8").splitlines())
                for row in rows:
                    is_year = row[0].isdigit()
                    row[0] = str(int(row[0]) + years if is_year else month_end(date.fromisoformat(row[0]), months))
                draft.write_table(key, [header, *rows], "placeholder-")
            draft.needs_data[key] = draft.config.get(key)


def _add_tables(draft: Draft, files: dict[str, Files]) -> dict[str, str]:
    """Samples for what the records cannot give, marked until replaced. It gives the constants that suit them."""
    source, coded = draft.source, [files["premiums"], files["losses"]]
    codes = files["premiums"].codes.get("coverage", ["buildings"])
    found = [match_code(code, usual_names.CODES["coverage"]) for code in codes]
    coverages = [coverage for coverage in COVERAGES if coverage in found or None in found] or list(COVERAGES)
    draft.config.set("coverages", coverages)
    if zips := sorted({code for own in files.values() if own.has_zip_codes for code in own.codes["territory"]}):
        draft.files[ZIP_TABLE] = csv_bytes([["code", "territory"], *([as_text(code), ""] for code in zips)])
        draft.needs_data["records.code_tables"] = ZIP_TABLE
    listed = (own.codes["territory"] for own in coded if own.codes.get("territory") and not own.has_zip_codes)
    names = next(listed, ["001"])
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
    return {"territory": names[0], "coverage": coverages[0], "loss_type": "aop", "risks": "1"}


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
