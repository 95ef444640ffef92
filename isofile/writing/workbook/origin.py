"""The hidden sheet: the filing that a workbook was written from, and every cell as it was written.

Other programs drop a file's custom parts when they save it, but all keep a sheet of text. It holds compressed JSON.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from isofile.engine.citations import CITATIONS
from isofile.engine.copied import COPIED_ROWS
from isofile.engine.filing import PATH_KEYS, Filing
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Cell, Exhibit, home_of
from isofile.figures.figure import Figure
from isofile.reading.configs.document import dotted, read_text
from isofile.reading.configs.schema import leaves
from isofile.reading.files import MEGABYTE, decode, read_bytes
from isofile.version import __version__
from isofile.writing.workbook.formulas import FIRST_ROW
from isofile.writing.workbook.rewriting import rewritten
from isofile.writing.workbook.sheet import Sheet
from isofile.writing.workbook.tables import laid_out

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
