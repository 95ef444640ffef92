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


def rewritten(text: str, data: dict[str, Any]) -> str:
    config = ConfigText(text)
    for key in [key for key in config.data if key not in data]:
        config.remove(key)
    for key, value in list(_differences(config.data, data, "")):
        config.set(key, value)
    return config.text


def _differences(old: dict[str, Any], new: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in new.items():
        before = old.get(key)
        if key in old and before == value:
            continue
        is_nested = isinstance(before, dict) and isinstance(value, dict) and before and before.keys() <= value.keys()
        if is_nested and not any("." in each for each in value):
            yield from _differences(old[key], value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Plain(NamedTuple):
    columns: list[Field]
    rows: list[list[Figure | str]]

    def texts(self) -> list[list[str]]:
        """For a CSV file, with its header."""
        rows = [
            [
                as_text(cell) if isinstance(cell, str) else written(cell, column)
                for cell, column in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        return [[column.name for column in self.columns], *rows]


def laid_out(table: Table, spec: TableSpec) -> Plain:
    keys = [field for name in table.key_names for field in spec.keys if field.name == name]
    if spec.is_triangle and not _is_long(table, spec.fields[0].name):
        return _wide(table, keys[0], spec.fields[0])
    fields = [
        field
        for field in spec.fields
        if not field.optional or any(field.name in each.figures or field.name in each.texts for each in table)
    ]
    rows: list[list[Figure | str]] = [
        [*record.key, *[record.figures.get(each.name) or record.texts.get(each.name, "") for each in fields]]
        for record in table
    ]
    return Plain([*keys, *fields], rows)


def _is_long(triangle: Table, value: str) -> bool:
    """A triangle keeps its shape, since citations name a figure by its row and its column."""
    return any(each.source and each.source.field == value for record in triangle for each in record.figures.values())


def _wide(triangle: Table, origin: Field, value: Field) -> Plain:
    ages = sorted(triangle.levels(triangle.key_names[1]), key=float)
    figures = {record.key: record.figures.get(value.name) for record in triangle}
    rows: list[list[Figure | str]] = [
        [year, *[figures.get((year, age)) or "" for age in ages]] for year in triangle.levels(origin.name)
    ]
    return Plain([origin, *(value._replace(name=age, about=f"{value.about}, at age {age}") for age in ages)], rows)


def written(figure: Figure, column: Field) -> str:
    """With its trailing zeros, which tell how far it was rounded."""
    source = figure.source
    assert source
    is_percent = source.unit == "percent"
    text = shortest(figure.value * 100 if is_percent else figure.value)
    if not is_percent and float(text) != figure.value:
        return repr(figure.value)
    places = round(-math.log10(2 * source.slack)) if source.slack else 3 if column.type == "factor" else 0
    whole, _, fraction = text.partition(".")
    text = f"{whole}.{fraction.ljust(places - 2 if is_percent else places, '0')}".removesuffix(".")
    return f"{text}%" if is_percent and column.type != "percent" else text


def name_of(key: str) -> str:
    """A table's name from its config key: experience, or bg1_cells."""
    return key.removeprefix("coverages.").removeprefix("tables.").replace(".analysis.", "_").replace(".", "_")


ORIGIN = "isofile"
SIGNATURE = "Written by isofile"
LAYOUT = 1
"""The version of what the sheet holds. A release reads every earlier one."""
SIDE_FILES = (CITATIONS, COPIED_ROWS)
SETTING, INPUT, SHOWN = "setting", "input", "shown"
_CHUNK = 8_000

Role = tuple[str | int, ...]
"""(SETTING, *the key's path), (INPUT, the table's key, row, column), or (SHOWN, exhibit, column, *the row's key)."""


class KeptTable(NamedTuple):
    file: str
    rows: list[list[str]]
    beside_config: bool


class KeptCell(NamedTuple):
    row: int
    column: int
    text: str
    formula: str
    value: float | None
    role: Role


class KeptSheet(NamedTuple):
    label_columns: int
    cells: list[KeptCell]


class Origin(NamedTuple):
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


def write_origin(book: Workbook, run: Run[Any], sheets: Iterable[Sheet], names: Mapping[Exhibit, str]) -> None:
    text = base64.b64encode(zlib.compress(json.dumps(_origin(run, sheets, names)).encode(), 3)).decode()
    sheet = book.add_worksheet(ORIGIN)
    sheet.write_string(0, 0, "`isofile import` needs this sheet. Leave it as it is.")
    sheet.write_string(1, 0, f"layout {LAYOUT}")
    for row, start in enumerate(range(0, len(text), _CHUNK), 2):
        sheet.write_string(row, 0, "z" + text[start : start + _CHUNK])  # no program takes this for a formula
    sheet.hide()


def _origin(run: Run[Any], sheets: Iterable[Sheet], names: Mapping[Exhibit, str]) -> Origin:
    filing, tables = run.filing, {}
    inputs: dict[Figure, Role] = {
        each: (SETTING, *path) for path, each in leaves(run.config) if isinstance(each, Figure)
    }
    for key, file, spec, beside_config in filing.review.tables(run.config):
        if key in run.inputs.tables:
            plain = laid_out(run.inputs.tables[key], spec)
            tables[key] = KeptTable(PureWindowsPath(file.file).name, plain.texts(), beside_config)
            for at, row in enumerate(plain.rows, 1):
                inputs |= {
                    each: (INPUT, key, at, column) for column, each in enumerate(row) if isinstance(each, Figure)
                }
    paths = [filing.inputs_folder / name for name in SIDE_FILES]
    return Origin(
        __version__,
        filing.review.name,
        filing.name,
        _config(filing),
        [dotted(path) for path in filing.document.changed],
        run.filed is not None,
        tables,
        {path.name: decode(read_bytes(path, 100 * MEGABYTE), path.name) for path in paths if path.is_file()},
        {sheet.name: _kept(sheet, names, inputs) for sheet in sheets},
    )


def _kept(sheet: Sheet, names: Mapping[Exhibit, str], inputs: Mapping[Figure, Role]) -> KeptSheet:
    shown: dict[tuple[int, int], Cell] = {}
    for exhibit in (each for each, name in names.items() if name == sheet.name):
        columns = {name: column for column, name in enumerate(exhibit.columns, len(exhibit.keys))}
        for at, row in enumerate(exhibit.rows.values(), FIRST_ROW):
            shown |= {(at, columns[name]): cell for name, cell in row.cells.items()}
    cells = [KeptCell(*place, text, "", None, ()) for place, text in sheet.texts.items()]
    cells += [
        KeptCell(*place, "", text, None, ()) for place, text in sheet.formulas.items() if place not in sheet.figures
    ]
    for place, figure in sheet.figures.items():
        formula, role = sheet.formulas.get(place, ""), inputs.get(figure, ())
        if not role and (cell := shown.get(place) or home_of(figure)) and cell.exhibit in names:
            role = (SHOWN, cell.exhibit.name, cell.column.name, *cell.row.key)
        cells.append(KeptCell(*place, "", formula, float(f"{figure.value:.15g}"), role))
    return KeptSheet(sheet.label_columns, cells)


def _config(filing: Filing[Any]) -> str:
    try:
        text = read_text(filing.document.path)
    except IsofileError:  # `impact` makes its config from the command line
        text = f"review: {filing.review.name}\n"
    paths = [value for path, value in leaves(filing.config) if isinstance(value, str) and set(path[-2:]) & {*PATH_KEYS}]
    names = {each: PureWindowsPath(each).name for each in paths if PureWindowsPath(each).anchor}
    return rewritten(text, _replaced(filing.document.data, names))


def _replaced(data: Any, texts: Mapping[str, str]) -> Any:
    if isinstance(data, dict):
        return {key: _replaced(each, texts) for key, each in data.items()}
    return [_replaced(each, texts) for each in data] if isinstance(data, list) else texts.get(data, data)
