"""Runs a filing with changes to its settings or input cells, and tells why a change does less than expected."""

import re
import typing
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from isofile.engine.filing import Filing, load_filing, with_settings
from isofile.engine.inputs import Inputs, read_inputs
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.errors import IsofileError, listing, quoted, suggestion
from isofile.figures.exhibit import Exhibit, key_text
from isofile.figures.figure import Figure, Source, precedents
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import Section, TableFile
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.fields import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import bare, parse_number, squashed

EVERY = "*"
_FORM = "Write TABLE.ROW.COLUMN, with / between the parts of the row's key."


class CellChange(NamedTuple):
    key: str
    table: str
    """The config key that names the table's file."""
    row: str
    column: str
    text: str

    def error(self, cause: str) -> IsofileError:
        return IsofileError(f"--set {self.key}: {cause}")


def cell_change(schema: type[Section], key: str, text: str) -> CellChange | None:
    """The change, if the key goes on past a table to a row and a column."""
    parts = key.split(".")
    current: Any = schema
    for at, part in enumerate(parts):
        if is_section(current) and part in current.model_fields:
            current = bare_type(current.model_fields[part].annotation)
        elif typing.get_origin(current) is dict:
            current = bare_type(typing.get_args(current)[-1])
        elif current is TableFile and (at < len(parts) - 1 or re.search(r"[/*\d]", part)):
            row, _, column = ".".join(parts[at:]).rpartition(".")
            return CellChange(key, ".".join(parts[:at]), row, column, text.strip().strip("\"'"))
        else:
            break
    return None


def change_cells(run: Run[Any], changes: Sequence[CellChange]) -> None:
    """Puts changed copies in place of the run's tables, before any stage has run."""
    for change in changes:
        named, field = _cells(run, change)
        table, changed = run.table(change.table), {record.key: _changed(change, record, field) for record in named}
        records = [changed.get(record.key, record) for record in table]
        run.inputs.tables[change.table] = replace(table, records=records, _by_key=None)
    figures = list(dict.fromkeys(figure for change in changes for figure in changed_figures(run, change)))
    count = "1 cell of the inputs is" if len(figures) == 1 else f"{len(figures)} cells of the inputs are"
    run.tell("what-if", f"{count} changed. Other cells that hold the same amounts stay as they are.", *figures)


def changed_figures(run: Run[Any], change: CellChange) -> list[Figure]:
    records, field = _cells(run, change)
    return [record[field.name] for record in records]


def _cells(run: Run[Any], change: CellChange) -> tuple[list[Record], Field]:
    specs = {each.key: each.spec for each in run.filing.review.tables(run.config)}
    if change.table not in specs:
        raise change.error(f"the config has no {change.table}. {suggestion(change.table, specs)}")
    table, spec = run.table(change.table), specs[change.table]
    if not change.row:
        raise change.error(f"names no cell. {_FORM}")
    if spec.is_triangle and (change.column.isdecimal() or change.column == EVERY):  # its file has the ages across
        change = change._replace(row=f"{change.row}/{change.column}", column=spec.fields[0].name)
    field = _field(change, spec)
    return _records(change, table, field), field


def _field(change: CellChange, spec: TableSpec) -> Field:
    fields = {field.name: field for field in spec.fields if field.type in NUMERIC}
    for field in fields.values():
        if squashed(change.column) in map(squashed, (field.name, *field.aliases)):
            return field
    raise change.error(
        f"{change.table} has no column of figures '{change.column}'. {suggestion(change.column, fields)}"
    )


def _records(change: CellChange, table: Table, field: Field) -> list[Record]:
    """The row as it is written; or else each that fits it, where a year may stand for a date and * for anything."""
    records = [record for record in table if key_text(record.key).lower() == change.row.lower()]
    parts = change.row.split("/" if "/" in change.row else ".")
    if not records and len(parts) <= len(table.key_names):
        records = [record for record in table if all(map(_fits, parts, record.key))]
    if not records:
        rows = listing((key_text(record.key) for record in table), 24)
        raise change.error(f"{table.file} has no row '{change.row}'. Its rows are: {rows}.")
    if len(records) > 1 and EVERY not in parts:
        rows = listing((key_text(record.key) for record in records), 3)
        raise change.error(f"'{change.row}' fits {rows}. Name one, or write {change.row}/* for all of them.")
    if _multiplier(change, field) is not None:
        records = [record for record in records if field.name in record.figures]
    if not records:
        raise change.error(f"is blank in {table.file}, so there is nothing to scale.")
    return records


def _fits(written: str, part: str) -> bool:
    is_its_year = re.fullmatch(r"\d{4}-\d\d-\d\d", part) is not None and written == part[:4]
    return written == EVERY or is_its_year or bare(squashed(written)) == bare(squashed(part))


def _number(change: CellChange, text: str) -> float:
    try:
        return parse_number(text.strip()).value
    except ValueError:
        raise change.error(
            f"{quoted(change.text)} is not a number. Write a new figure, or a scaling such as +10% or x1.1."
        ) from None


def _multiplier(change: CellChange, field: Field) -> float | None:
    """What to scale by. None where the text is a new figure."""
    text = change.text.replace("−", "-")
    if text.lower().startswith(("x", "×", "*")) and not text.endswith("%"):
        return _number(change, text[1:])
    is_signed, is_percent = text.startswith(("+", "-")), text.endswith("%")
    if field.type == "percent":
        if is_signed and is_percent:
            raise change.error(
                f"in a column of percents, {text} is unclear. Write {text[:-1]} to set, or x1.1 to scale."
            )
        return None
    if is_signed and is_percent:
        return 1 + _number(change, text) / 100
    if is_percent or (text.startswith("+") and field.sign != "any"):
        raise change.error(f"{text} is unclear. Write a new figure with no sign, or a scaling such as +10% or -10%.")
    return None


def _changed(change: CellChange, record: Record, field: Field) -> Record:
    old, multiplier = record.figures.get(field.name), _multiplier(change, field)
    is_percent = field.type == "percent"
    scale = 100 if is_percent else 1
    exact = _number(change, change.text) / scale if multiplier is None else record[field.name].value * multiplier
    value = float(shortest(exact))
    if field.sign != "any" and (value < 0 or (value == 0 and field.sign == "positive")):
        least = "above zero" if field.sign == "positive" else "zero or more"
        raise change.error(f"gives {shortest(value * scale)}, and the figure must be {least}.")
    if field.most is not None and value > field.most:
        raise change.error(f"gives {shortest(value * scale)}, and the most is {shortest(field.most * scale)}.")
    was = shortest(old.value * scale) if old else "a blank"
    note = f"{change.text} by --set, in place of {was}"
    slack = old.source.slack if old and old.source else 0.0
    row = key_text(record.key)
    source = Source("selection", "--set", 0, field.name, row, "percent" if is_percent else "number", slack, note)
    figure = Figure(value, None, () if multiplier is None else (record[field.name],), source)
    return replace(record, figures=record.figures | {field.name: figure})


Settings = Sequence[tuple[str, str]]
RESTATE = "restate"
"""The flag's key among a run's settings. A review's `reach` answers it with what the flag does there."""
TRY_RESTATE = "Add --restate to carry it into the experience."
"""Ends a reason that restating removes."""
STAND_IN = "stand_in"
"""Among a run's tables: experience that a walk puts in place of the run's own, while it is for the same years."""
_TAKEN_UP = "It feeds them, but rounding, full credibility or a limit takes up the difference."


class Trials:
    """Runs of one filing with changes. They share the tables that they read, so only a lone one is fit to write."""

    def __init__(self, review: AnyReview, original: Document) -> None:
        self.review, self.original = review, original
        self._read: list[tuple[object, Inputs]] = []

    @cached_property
    def filed(self) -> Run[Any]:
        """The filing as it stands. Its stages run as they are asked for."""
        return Run(load_filing(self.review, self.original))

    def start(self, settings: Settings, restate: bool = False, observer: Observer | None = None) -> Run[Any]:
        """A run that is ready for its stages."""
        changes = [cell_change(self.review.schema, key, text) for key, text in settings]
        cells = [each for each in changes if each]
        keys = [pair for pair, each in zip(settings, changes, strict=True) if not each]
        beyond = {RESTATE: "true"} if restate else {}
        for each in cells:
            beyond[each.key] = f"{beyond[each.key]}, then {each.text}" if each.key in beyond else each.text
        document = with_settings(self.original, keys)
        document = replace(document, changed=[*document.changed, *((key,) for key in beyond)], beyond=beyond)
        filing = load_filing(self.review, document)
        run = Run(filing, observer, self.filed if restate else None, self._inputs(filing))
        if cells:
            change_cells(run, cells)
        return run

    def _inputs(self, filing: Filing[Any]) -> Inputs:
        place = filing.inputs_folder, list(self.review.tables(filing.config))
        read = next((inputs for known, inputs in self._read if known == place), None)
        if read is None:
            read = read_inputs(filing)
            self._read.append((place, read))
        return replace(read, tables=dict(read.tables), checksums=dict(read.checksums), digests=dict(read.digests))


def run_with(
    review: AnyReview,
    original: Document,
    settings: Settings = (),
    restate: bool = False,
    stage: str | None = None,
    observer: Observer | None = None,
) -> Run[Any]:
    """Runs a filing with settings changed for this run. Its notices say what the changes did not reach."""
    run = Trials(review, original).start(settings, restate, observer).complete(stage)
    if restate:
        nothing = "--restate changes nothing here: this review has no experience of its own to restate."
        run.tell("what-if", _reason(run, RESTATE) or nothing)
    if settings and review.reach and not stage:
        for note in _reach_notes(run, Trials(review, original), settings):
            run.tell("what-if", note)
    return run


def needs_restating(run: Run[Any], key: str) -> bool:
    """Whether a change in this key reaches the supplied experience only by restating."""
    return TRY_RESTATE in (_reason(run, key) or "")


def _reason(run: Run[Any], key: str) -> str | None:
    reach = run.filing.review.reach
    return reach(run.config, key) if reach else None


def _reach_notes(run: Run[Any], trials: Trials, settings: Settings) -> Iterator[str]:
    """A note for each setting that needs one, found by running the filing again without that setting.

    Raw records are not read again for a setting that plainly feeds the manual pages.
    """
    manual = [cell.figure for cell in run.cells() if cell.exhibit.is_manual_page]
    feeding = {each for each in precedents(manual) if each.source and each.kind != "data"}
    for index, (key, text) in enumerate(settings):
        reason = None if run.filed and needs_restating(run, key) else _reason(run, key)
        feeds, others = _is_among(run, key, text, feeding), [*settings[:index], *settings[index + 1 :]]
        is_plain = feeds or key.startswith(("records", "tables"))
        moved = None if is_plain and run.inputs.digests else _moved_without(run, trials, others)
        if moved is None or any(exhibit.is_manual_page for exhibit in moved):
            if reason:
                yield f"--set {key}: {reason}"
            continue
        reason = reason or (_TAKEN_UP if feeds else "No formula leads from it to them.")
        tables = dict.fromkeys(exhibit.number or exhibit.name for exhibit in moved)
        effect = f"It changes {listing(tables)}." if tables else "It changes no exhibit."
        yield f"--set {key} does not move the {run.filing.review.product}. {reason} {effect}"


def _is_among(run: Run[Any], key: str, text: str, inputs: set[Figure]) -> bool:
    if change := cell_change(run.filing.review.schema, key, text):
        return not inputs.isdisjoint(changed_figures(run, change))
    return any(each.source and f"{each.source.field}.".startswith(f"{key}.") for each in inputs)


def _moved_without(run: Run[Any], trials: Trials, others: Settings) -> list[Exhibit] | None:
    """The exhibits that the setting changed. None if the other settings cannot run without it."""
    try:
        without = trials.start(others, run.filed is not None).complete()
    except IsofileError:
        return None
    before, after = ({cell.address: cell for cell in each.cells()} for each in (without, run))
    kept = {address for address, cell in after.items() if address in before and before[address].plain == cell.plain}
    return list(dict.fromkeys(cell.exhibit for address, cell in (after | before).items() if address not in kept))
