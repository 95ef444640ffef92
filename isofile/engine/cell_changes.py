"""Changes cells of the input tables for one run, as in --set tables.experience.sales/2017.losses=+10%."""

import re
import typing
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from isofile.engine.run import Run
from isofile.errors import IsofileError, listing, quoted, suggestion
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure, Source
from isofile.figures.rounding import shortest
from isofile.reading.configs.schema import Section, TableFile
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.fields import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import bare, parse_number, squashed

_EVERY = "*"


class CellChange(NamedTuple):
    """One --set that names cells of a table. `text` is a new figure, or a scaling such as +10%."""

    key: str
    table: str
    """The config key that names the table's file."""
    row: str
    column: str
    text: str
    sign: str = ""
    """+ or -, where `text` is an amount to add or take away."""

    @property
    def stated(self) -> str:
        return {"+": "plus ", "-": "minus ", "": ""}[self.sign] + self.text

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
        records, field = _cells(run, change)
        changed = {record.key: _changed_record(change, record, field) for record in records}
        table = run.table(change.table)
        records = [changed.get(record.key, record) for record in table]
        run.inputs.tables[change.table] = replace(table, records=records, _by_key=None)
    figures = list(dict.fromkeys(figure for change in changes for figure in changed_figures(run, change)))
    count = "1 cell of the inputs is" if len(figures) == 1 else f"{len(figures)} cells of the inputs are"
    run.tell("what-if", f"{count} changed. Other cells that hold the same amounts stay as they are.", *figures)


def changed_figures(run: Run[Any], change: CellChange) -> list[Figure]:
    records, field = _cells(run, change)
    return [record[field.name] for record in records]


def _cells(run: Run[Any], change: CellChange) -> tuple[list[Record], Field]:
    """The rows and the column that a change names."""
    specs = {supplied.key: supplied.spec for supplied in run.filing.review.tables(run.config)}
    if change.table not in specs:
        raise change.error(f"the config has no {change.table}. {suggestion(change.table, specs)}")
    table, spec = run.table(change.table), specs[change.table]
    if not change.row:
        raise change.error("names no cell. Write TABLE.ROW.COLUMN, with / between the parts of the row's key.")
    if spec.is_triangle and (change.column.isdecimal() or change.column == _EVERY):
        # A triangle's file has the ages across, but its table has them in the row's key.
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
    if len(records) > 1 and _EVERY not in parts:
        rows = listing((key_text(record.key) for record in records), 3)
        raise change.error(f"'{change.row}' fits {rows}. Name one, or write {change.row}/* for all of them.")
    if change.sign or _multiplier(change, field) is not None:
        records = [record for record in records if field.name in record.figures]
    if not records:
        raise change.error(f"is blank in {table.file}, so there is nothing to {'move' if change.sign else 'scale'}.")
    return records


def _fits(written: str, part: str) -> bool:
    is_its_year = re.fullmatch(r"\d{4}-\d\d-\d\d", part) is not None and written == part[:4]
    return written == _EVERY or is_its_year or bare(squashed(written)) == bare(squashed(part))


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


def _changed_record(change: CellChange, record: Record, field: Field) -> Record:
    is_percent = field.type == "percent"
    scale = 100 if is_percent else 1
    operands: tuple[Figure, ...] = ()
    if change.sign:
        if "%" in change.text and not is_percent:
            raise change.error(f"{change.sign}={change.text} is unclear. To scale, write ={change.sign}{change.text}.")
        operands = (record[field.name],)
        exact = record[field.name].value + _number(change, change.text) / (scale if change.sign == "+" else -scale)
    elif (multiplier := _multiplier(change, field)) is None:
        exact = _number(change, change.text) / scale
    else:
        operands = (record[field.name],)
        exact = record[field.name].value * multiplier
    value = float(shortest(exact))
    _require_in_range(change, field, value, scale)

    old = record.figures.get(field.name)
    was = shortest(old.value * scale) if old else "a blank"
    source = Source(
        "selection",
        "--set",
        field=field.name,
        row=key_text(record.key),
        unit="percent" if is_percent else "number",
        slack=old.source.slack if old and old.source else 0.0,
        note=f"{change.stated} by --set, in place of {was}",
    )
    return replace(record, figures=record.figures | {field.name: Figure(value, None, operands, source)})


def _require_in_range(change: CellChange, field: Field, value: float, scale: int) -> None:
    if field.sign != "any" and (value < 0 or (value == 0 and field.sign == "positive")):
        least = "above zero" if field.sign == "positive" else "zero or more"
        raise change.error(f"gives {shortest(value * scale)}, and the figure must be {least}.")
    if field.most is not None and value > field.most:
        raise change.error(f"gives {shortest(value * scale)}, and the most is {shortest(field.most * scale)}.")
