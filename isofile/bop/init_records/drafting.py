"""Drafts a filing that starts from raw records: its `records` section, its dates and its tables."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES
from isofile.bop.init_records import synthetic
from isofile.bop.init_records.column_matching import USUAL_CODES, USUAL_COVERAGES, answers_to, match_code
from isofile.bop.init_records.user_files import UserFiles, sort_files
from isofile.bop.records.codes import plain
from isofile.engine.new_filing import relative_path
from isofile.engine.starter import Draft
from isofile.errors import listing, quoted
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.figures.dates import month_end
from isofile.reading.configs.editing import as_yaml
from isofile.reading.configs.schema import day_of

RECORD_FILES = ("premiums", "losses", "multistate_premiums", "multistate_losses", "monthly")
"""The keys under `records` that name files."""
_ZIP_TABLE = "zip-territories.csv"
_MOST_CODES = 40
"""More unknown codes than this are not listed in the config."""
_DATED_TABLES = ("indices", "index_averages", "exposure_increases", "ec_excess", "aop_excess")
_YEAR_WEIGHTS = {1: "1", 2: "0.4 0.6", 3: "0.2 0.3 0.5", 4: "0.1 0.2 0.3 0.4"}
"""For records with fewer years than the sample has."""

_SYNTHETIC_SECTION = """\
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
        _add_user_files(draft, sort_files(files, draft.name))
    else:
        _add_synthetic(draft)


def _add_synthetic(draft: Draft) -> None:
    config: BopConfig = draft.source.config
    draft.config.remove("excess")
    draft.config.set("state", "Synthetic State")
    book = synthetic.SyntheticBook(config)
    tables = {"tables.present_loss_costs": book.present_loss_costs(), "tables.rating_factors": book.rating_factors()}
    for key, rows in tables.items():
        draft.needs_data[key] = draft.write_table(key, rows, "synthetic-")
    for name, content in book.record_files().items():
        draft.needs_data[f"records.{name}"] = draft.add_file(f"synthetic-{name}.csv", content)
    draft.config.append(_SYNTHETIC_SECTION + _SETTINGS.format(state=synthetic.STATE, evaluated=book.evaluated))
    draft.notes.append(
        "The records, the present loss costs and the rating factors are synthetic. The indices, the multistate "
        f"tables and the selections are from ISO's filing {config.filing}."
    )


def _add_user_files(draft: Draft, by_key: Mapping[str, UserFiles]) -> None:
    """`by_key` has the files for each key under `records`."""
    premiums, losses = by_key["premiums"], by_key["losses"]
    constants = _add_tables(draft, by_key)
    end = _experience_end(draft, premiums, losses)
    _move_dates(draft, end, with_tables=_has_only_years(premiums, losses))
    draft.config.append(_records_section(by_key, draft.inputs_folder.absolute(), constants, end))
    taken = [
        f"{listing(path.name for path in files.paths)} as {key.replace('_', ' ')}" for key, files in by_key.items()
    ]
    draft.notes.append(f"init takes {'; '.join(taken)}.")
    draft.notes.append(
        "The files stay where they are. Check how the config reads them, under `records`, and fill in each line that "
        "has a `?`. A run warns until you delete `to_confirm`. The indices, the multistate tables and the selections "
        f"are from ISO's filing {draft.source.config.filing}. Delete the lines for the triangles or trend_history to "
        "have them built from your records instead."
    )


def _add_tables(draft: Draft, by_key: Mapping[str, UserFiles]) -> dict[str, str]:
    """Adds samples of what the records cannot give. Returns a value to suggest for each missing column."""
    coverages, territories = _coverages(by_key["premiums"]), _territories(by_key["premiums"], by_key["losses"])
    draft.config.set("coverages", coverages)
    zip_codes = {code for files in by_key.values() if files.has_zip_codes for code in files.codes["territory"]}
    if zip_codes:
        rows = [["code", "territory"], *([as_text(code), ""] for code in sorted(zip_codes))]
        draft.needs_data["records.code_tables"] = draft.add_file(_ZIP_TABLE, csv_bytes(rows))
    key = "tables.present_loss_costs"
    samples = {record.key[0]: record["loss_cost"].value for record in draft.source.table(key)}
    rows = [["coverage", "territory", "loss_cost"]]
    for coverage in coverages:
        rows += [[coverage, as_text(territory), f"{samples[coverage]:.3f}"] for territory in territories]
    draft.needs_data[key] = draft.write_table(key, rows)
    if "monthly" not in by_key:
        for table in ("ec_excess", "aop_excess"):
            file = draft.needs_data[f"tables.{table}"] = draft.source.config.tables[table].file
            draft.config.set(f"tables.{table}", file)
    elif len(by_key["monthly"].states) > 1:
        draft.config.remove("excess")
    return {"territory": territories[0], "coverage": coverages[0], "loss_type": "aop", "risks": "1"}


def _coverages(premiums: UserFiles) -> list[str]:
    """Those that the premiums have, or all of them if any code is not understood."""
    meanings = [match_code(code, USUAL_CODES["coverage"]) for code in premiums.codes.get("coverage", ["buildings"])]
    coverages = [coverage for coverage in COVERAGES if coverage in meanings]
    return coverages if coverages and None not in meanings else list(COVERAGES)


def _territories(premiums: UserFiles, losses: UserFiles) -> list[str]:
    for files in (premiums, losses):
        if files.codes.get("territory") and not files.has_zip_codes:
            return files.codes["territory"]
    return ["001"]


def _has_only_years(premiums: UserFiles, losses: UserFiles) -> bool:
    return premiums.has_only_years("effective") or losses.has_only_years("accident_date")


def _experience_end(draft: Draft, premiums: UserFiles, losses: UserFiles) -> date:
    """The sample's date if the losses end near it, or else a quarter's end.

    Records that give only years need a year's end. If they have few years, this sets the weights too.
    """
    sample_end = day_of(draft.source.config.dates.experience_ending)
    first, last = losses.spans.get("accident_date", (date.min, sample_end))
    if _has_only_years(premiums, losses):
        is_whole = losses.has_only_years("accident_date") or last.month == 12
        last_year = last.year if is_whole else last.year - 1
        if premiums.has_only_years("effective") and "effective" in premiums.spans:
            last_year = min(last_year, premiums.spans["effective"].last.year)
        if weights := _YEAR_WEIGHTS.get(last_year - first.year + 1):
            draft.config.set("year_weights", weights.split())
        return date(last_year, 12, 31)
    if month_end(sample_end, -6) < last < month_end(sample_end, 12):
        return sample_end
    last += timedelta(days=15)
    if valuations := losses.spans.get("valuation_date") or losses.spans.get("transaction_date"):
        last = min(last, month_end(valuations.last, -3))
    whole_months = 12 * (last.year - sample_end.year) + last.month - sample_end.month
    if last != month_end(last):
        whole_months -= 1
    return month_end(sample_end, whole_months // 3 * 3)


def _move_dates(draft: Draft, end: date, with_tables: bool) -> None:
    """Keeps the sample's other dates at their distance from the end of the experience."""
    dates = draft.source.config.dates
    sample_end = day_of(dates.experience_ending)
    years = end.year - sample_end.year
    months = 12 * years + end.month - sample_end.month
    if not months:
        return
    draft.config.set("dates.experience_ending", end.isoformat())
    for key in ("last_approval", "effective"):
        moved = month_end(day_of(getattr(dates, key)), months)
        draft.config.set(f"dates.{key}", moved.replace(day=1).isoformat())
    for table in _DATED_TABLES:
        key = f"tables.{table}"
        file = draft.config.get(key)
        if file and with_tables:
            file = draft.write_table(key, _moved_rows(draft.source.filing.path_of(file), years, months), "placeholder-")
        if file:
            draft.needs_data[key] = file


def _moved_rows(path: Path, years: int, months: int) -> Iterator[list[str]]:
    """A sample table, with the year or the date in its first column moved."""
    header, *rows = (line.split(",") for line in path.read_text(encoding="utf-8").splitlines())
    yield header
    for period, *figures in rows:
        moved = int(period) + years if period.isdigit() else month_end(date.fromisoformat(period), months)
        yield [str(moved), *figures]


def _records_section(by_key: Mapping[str, UserFiles], folder: Path, constants: Mapping[str, str], end: date) -> str:
    """The config's text under `records`. Files are named from `folder`."""
    losses, evaluated = by_key["losses"], month_end(end, 3)
    states = by_key["premiums"].states or losses.states
    if not states and "monthly" in by_key:
        states = by_key["monthly"].states
    lines = ["# Raw records. The mapping is drafted from their headings and values.", "records:", "  to_confirm:"]
    lines += [f"    - {as_yaml(assumption)}" for assumption in _assumptions(by_key, states, end, evaluated)]
    for key in RECORD_FILES:
        if key in by_key:
            lines += _file_lines(key, by_key[key], folder, constants)
    if losses.has_row_per_claim:
        lines.append("  row_per_claim: true")
    if "multistate_losses" not in by_key:
        lines.append(f"  multistate_losses: {_file_names(losses, folder)}    # read as above")
    lines.append(_SETTINGS.format(state=as_yaml(states[0]) if states else "", evaluated=evaluated))
    return "\n".join(lines)


def _assumptions(by_key: Mapping[str, UserFiles], states: Sequence[str], end: date, evaluated: date) -> Iterator[str]:
    """What the draft takes for granted, for the user to confirm."""
    premiums, losses = by_key["premiums"], by_key["losses"]
    for key, files in by_key.items():
        yield from _column_assumptions(key.replace("_", " "), files)
    if _has_only_years(premiums, losses):
        yield "The experience is in calendar years, with the weights under `year_weights`."
        yield "The placeholder tables are the sample's with their dates moved. They are not the figures of those years."
    if losses.has_row_per_claim:
        yield "No claim number was found, so each row of the losses is a whole claim and its own occurrence."
    if "coverage" not in premiums.headings:
        yield "The premiums are all for the one coverage under `coverages`. Losses of any other are left out."
    yield "Premium rows are changes, with annual amounts in dollars, and need no rating factors."
    yield f"The experience ends on {end}, and losses are valued at {evaluated}, net of deductibles, with case reserves."
    if len(states) > 1:
        yield f"This state is {states[0]}, among {listing(states)}."
    if "multistate_losses" not in by_key and len(losses.states) <= 1:
        yield "Excess factors come from this book's own losses, which smooths little. Give multistate ones if you can."


def _column_assumptions(kind: str, files: UserFiles) -> Iterator[str]:
    yield f"The columns and codes of the {kind} are as mapped."
    for heading, reason in files.ignored.items():
        yield f"The column {quoted(heading)} of the {kind} is ignored, since it {reason}."
    if files.has_only_years("effective"):
        yield f"{quoted(files.headings['effective'])} is the year of the {kind}, and each term is that calendar year."
    if files.has_only_years("accident_date"):
        yield f"{quoted(files.headings['accident_date'])} is the accident year of the {kind}, and July 1 is assumed."


def _file_names(files: UserFiles, folder: Path) -> str:
    names = [relative_path(path.absolute(), folder) for path in files.paths]
    return as_yaml(names if len(names) > 1 else names[0])


def _file_lines(key: str, files: UserFiles, folder: Path, constants: Mapping[str, str]) -> Iterator[str]:
    """One entry of `records`. What could not be drafted is left as a comment, and a run refuses or warns of it."""
    yield f"  {key}:"
    yield f"    file: {_file_names(files, folder)}"
    yield from _column_lines(files, constants)
    if code_lines := [*_code_lines(files, "coverage"), *_code_lines(files, "loss_type")]:
        yield "    codes:    # your code, and then isofile's"
        yield from code_lines
    if files.has_zip_codes:
        yield f"    code_tables: {{territory: {_ZIP_TABLE}}}"
    yield f"    ignore: {as_yaml(list(files.ignored))}"
    known = {"data", *files.headings.values(), *files.ignored}
    if unread := [heading for heading in files.samples if heading not in known]:
        yield f"    # Not read, and warned of until each is mapped or listed under `ignore`: {as_yaml(unread)}"


def _column_lines(files: UserFiles, constants: Mapping[str, str]) -> Iterator[str]:
    """`constants` has a value to suggest for each column that may be the same in every row."""
    lines, suggested = [], []
    for field in files.fields:
        heading = files.headings.get(field.name)
        is_needed = not field.optional or (field.name == "risks" and "policy" not in files.headings)
        if heading and (files.has_only_years(field.name) or not answers_to(field, heading)):
            lines.append(f"      {field.name}: {as_yaml(heading)}")
        elif not heading and is_needed and not (field.name == "occurrence" and files.has_row_per_claim):
            lines.append(f"      # {field.name}: ?    # needed ({field.about})")
            if field.name in constants:
                suggested.append(f"      # {field.name}: {as_yaml(constants[field.name])}")
    if lines:
        yield "    columns:    # isofile's name, and then yours"
        yield from lines
    if suggested:
        yield "    constants:    # if the file has no such column, the value in every row"
        yield from suggested


def _code_lines(files: UserFiles, column: str) -> Iterator[str]:
    """Maps a column's codes to isofile's, and lists those that are not understood as comments."""
    meanings = {code: match_code(code, USUAL_CODES[column]) for code in files.codes.get(column, ())}
    mapped = {code: meaning for code, meaning in meanings.items() if meaning and plain(meaning) != plain(code)}
    unknown = [code for code, meaning in meanings.items() if not meaning]
    if mapped or unknown:
        yield f"      {column}:" if mapped else f"      # {column}:"
    for code, meaning in mapped.items():
        yield f"        {as_yaml(code)}: {meaning}"
    if unknown and column == "loss_type":
        yield "        # A cause that only liability claims have needs no line."
    choices = USUAL_COVERAGES if column == "coverage" else USUAL_CODES[column]
    for code in unknown[:_MOST_CODES]:
        yield f"        # {as_yaml(code)}: ?    # {', '.join(choices)}"
