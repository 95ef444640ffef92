"""The hidden sheet: the config and tables that a workbook was written from, and every cell as it was written.

Other programs drop a file's custom parts when they save it, but all keep a sheet of text. It holds compressed JSON.
"""

import base64
import json
import math
import zlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from isofile.engine.citations import CITATIONS
from isofile.engine.filing import PATH_KEYS, Filing
from isofile.engine.run import Run
from isofile.engine.sample_data import COPIED_ROWS
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text
from isofile.figures.exhibit import Cell, Exhibit, home_of
from isofile.figures.figure import Figure
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import dotted, read_text
from isofile.reading.configs.editing import ConfigText
from isofile.reading.configs.schema import leaves
from isofile.reading.fields import Field, TableSpec
from isofile.reading.files import MEGABYTE, decode, read_bytes
from isofile.reading.tables.table import Table
from isofile.version import __version__
from isofile.writing.workbook.formulas import FIRST_ROW
from isofile.writing.workbook.sheet import Sheet

ORIGIN = "isofile"
SIGNATURE = "Written by isofile"
LAYOUT = 1
"""The version of what the sheet holds. A release reads every earlier one."""
SIDE_FILES = (CITATIONS, COPIED_ROWS)
SETTING, INPUT, SHOWN = "setting", "input", "shown"
_CHARACTERS_PER_CELL = 8_000

Role = tuple[str | int, ...]
"""(SETTING, *the key's path), (INPUT, the table's key, row, column), or (SHOWN, exhibit, column, *the row's key)."""


class KeptTable(NamedTuple):
    """An input table, as the rows of a CSV file."""

    file: str
    rows: list[list[str]]
    beside_config: bool


class KeptCell(NamedTuple):
    """A cell as it was written: text, a number, or a formula with its value."""

    row: int
    column: int
    text: str
    formula: str
    value: float | None
    role: Role


class KeptSheet(NamedTuple):
    """A sheet's cells, and how many of its columns label the rows."""

    label_columns: int
    cells: list[KeptCell]


class Origin(NamedTuple):
    """All that the hidden sheet holds. These tuples are stored, so their fields keep their order."""

    isofile: str
    review: str
    name: str
    config: str
    """With the settings of a what-if run in place, and no absolute path."""
    what_if: list[str]
    is_restated: bool
    tables: dict[str, KeptTable]
    files: dict[str, str]
    sheets: dict[str, KeptSheet]


class PlainTable(NamedTuple):
    """An input table in isofile's own layout, whatever the layout of its file."""

    columns: list[Field]
    rows: list[list[Figure | str]]

    def texts(self) -> list[list[str]]:
        """For a CSV file, with its header."""
        lines = [[column.name for column in self.columns]]
        for row in self.rows:
            cells = zip(row, self.columns, strict=True)
            lines.append(
                [as_text(cell) if isinstance(cell, str) else figure_text(cell, field) for cell, field in cells]
            )
        return lines

    def figures(self) -> Iterator[tuple[int, int, Figure]]:
        """Each figure, after its row and column in `texts`."""
        for row, cells in enumerate(self.rows, 1):
            for column, cell in enumerate(cells):
                if isinstance(cell, Figure):
                    yield row, column, cell


def write_origin(book: Workbook, run: Run[Any], sheets: Iterable[Sheet], names: Mapping[Exhibit, str]) -> None:
    """Adds the hidden sheet. `names` has the sheet that each exhibit is on."""
    text = base64.b64encode(zlib.compress(json.dumps(_origin(run, sheets, names)).encode(), 3)).decode()
    sheet = book.add_worksheet(ORIGIN)
    sheet.write_string(0, 0, "`isofile import` needs this sheet. Leave it as it is.")
    sheet.write_string(1, 0, f"layout {LAYOUT}")
    for row, start in enumerate(range(0, len(text), _CHARACTERS_PER_CELL), 2):
        sheet.write_string(
            row, 0, "z" + text[start : start + _CHARACTERS_PER_CELL]
        )  # no program takes this for a formula
    sheet.hide()


def _origin(run: Run[Any], sheets: Iterable[Sheet], names: Mapping[Exhibit, str]) -> Origin:
    filing, tables = run.filing, {}
    roles: dict[Figure, Role] = {
        value: (SETTING, *path) for path, value in leaves(run.config) if isinstance(value, Figure)
    }
    for key, file, spec, beside_config in filing.review.tables(run.config):
        if key in run.inputs.tables:
            plain = laid_out(run.inputs.tables[key], spec)
            tables[key] = KeptTable(PureWindowsPath(file.file).name, plain.texts(), beside_config)
            roles |= {figure: (INPUT, key, row, column) for row, column, figure in plain.figures()}
    paths = [filing.inputs_folder / name for name in SIDE_FILES]
    return Origin(
        isofile=__version__,
        review=filing.review.name,
        name=filing.name,
        config=_portable_config(filing),
        what_if=[dotted(path) for path in filing.document.changed],
        is_restated=run.filed is not None,
        tables=tables,
        files={path.name: decode(read_bytes(path, 100 * MEGABYTE), path.name) for path in paths if path.is_file()},
        sheets={sheet.name: _kept_sheet(sheet, names, roles) for sheet in sheets},
    )


def _kept_sheet(sheet: Sheet, names: Mapping[Exhibit, str], input_roles: Mapping[Figure, Role]) -> KeptSheet:
    """`names` has each exhibit's sheet."""
    shown: dict[tuple[int, int], Cell] = {}
    for exhibit, sheet_name in names.items():
        if sheet_name == sheet.name:
            columns = {name: column for column, name in enumerate(exhibit.columns, len(exhibit.keys))}
            for number, row in enumerate(exhibit.rows.values(), FIRST_ROW):
                shown |= {(number, columns[name]): cell for name, cell in row.cells.items()}
    cells = [KeptCell(*place, text, "", None, ()) for place, text in sheet.texts.items()]
    for place, formula in sheet.formulas.items():
        if place not in sheet.figures:
            cells.append(KeptCell(*place, "", formula, None, ()))
    for place, figure in sheet.figures.items():
        role = input_roles.get(figure, ())
        cell = None if role else shown.get(place) or home_of(figure)
        if cell and cell.exhibit in names:
            role = (SHOWN, cell.exhibit.name, cell.column.name, *cell.row.key)
        cells.append(KeptCell(*place, "", sheet.formulas.get(place, ""), float(f"{figure.value:.15g}"), role))
    return KeptSheet(sheet.label_columns, cells)


def _portable_config(filing: Filing[Any]) -> str:
    """The config's text as it was run, with each absolute path cut to its last part."""
    try:
        text = read_text(filing.document.path)
    except IsofileError:  # `impact` makes its config from the command line
        text = f"review: {filing.review.name}\n"
    paths = [value for path, value in leaves(filing.config) if isinstance(value, str) and set(path[-2:]) & {*PATH_KEYS}]
    names = {path: PureWindowsPath(path).name for path in paths if PureWindowsPath(path).anchor}
    return rewritten(text, _replaced(filing.document.data, names))


def _replaced(data: Any, texts: Mapping[str, str]) -> Any:
    if isinstance(data, dict):
        return {key: _replaced(value, texts) for key, value in data.items()}
    if isinstance(data, list):
        return [_replaced(value, texts) for value in data]
    return texts.get(data, data)


def rewritten(text: str, data: dict[str, Any]) -> str:
    """A config's text, edited only where it differs from `data`."""
    config = ConfigText(text)
    for key in [key for key in config.data if key not in data]:
        config.remove(key)
    for key, value in list(_differences(config.data, data, "")):
        config.set(key, value)
    return config.text


def _differences(old: dict[str, Any], new: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    """The dotted keys to set, and their values. A section that loses a key is set as a whole."""
    for key, value in new.items():
        before = old.get(key)
        if key in old and before == value:
            continue
        is_nested = isinstance(before, dict) and isinstance(value, dict) and before and before.keys() <= value.keys()
        if is_nested and not any("." in name for name in value):
            yield from _differences(old[key], value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def laid_out(table: Table, spec: TableSpec) -> PlainTable:
    """A table with its keys first, and without the optional columns that it leaves empty."""
    declared = {field.name: field for field in spec.keys}
    keys = [declared.get(name, Field(name, "code", blank=True)) for name in table.key_names]
    if spec.is_triangle and not _is_long(table, spec.fields[0].name):
        return _wide(table, keys[0], spec.fields[0])
    fields = [
        field
        for field in spec.fields
        if not field.optional or any(field.name in record.figures or field.name in record.texts for record in table)
    ]
    rows: list[list[Figure | str]] = [
        [*record.key, *[record.figures.get(field.name) or record.texts.get(field.name, "") for field in fields]]
        for record in table
    ]
    return PlainTable([*keys, *fields], rows)


def _is_long(triangle: Table, value: str) -> bool:
    """Whether a triangle came with a row for each age. It keeps that shape, by which citations know it."""
    figures = (figure for record in triangle for figure in record.figures.values())
    return any(figure.source and figure.source.field == value for figure in figures)


def _wide(triangle: Table, origin: Field, value: Field) -> PlainTable:
    ages = sorted(triangle.levels(triangle.key_names[1]), key=float)
    figures = {record.key: record.figures.get(value.name) for record in triangle}
    rows: list[list[Figure | str]] = [
        [year, *[figures.get((year, age)) or "" for age in ages]] for year in triangle.levels(origin.name)
    ]
    return PlainTable([origin, *(value._replace(name=age, about=f"{value.about}, at age {age}") for age in ages)], rows)


def figure_text(figure: Figure, column: Field) -> str:
    """An input as its table would have it, with the trailing zeros that tell how far it was rounded."""
    source = figure.source
    assert source
    is_percent = source.unit == "percent"
    text = shortest(figure.value * 100 if is_percent else figure.value)
    if not is_percent and float(text) != figure.value:
        return repr(figure.value)
    places = 3 if column.type == "factor" else 0
    if source.slack:
        places = round(-math.log10(2 * source.slack))
    whole, _, fraction = text.partition(".")
    text = f"{whole}.{fraction.ljust(places - 2 if is_percent else places, '0')}".removesuffix(".")
    return f"{text}%" if is_percent and column.type != "percent" else text
