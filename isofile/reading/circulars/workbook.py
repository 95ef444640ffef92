"""A workbook's rows as lines, with each number as its cell shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator

from isofile.figures.rounding import round_half_up
from isofile.reading.circulars.lines import Cell
from isofile.reading.tables.sheets import Workbook
from isofile.reading.values import PLAIN, Typed, parse_number

_TABLE_NUMBER = re.compile(r"(?:table[ _]?)?([A-C]\d\d?(?:-\d)?)|table[ _]?(\d\d?C?)", re.IGNORECASE)
_DIGITS = re.compile(r"(,##)?(0+)(?:\.(0+))?(?![.0#E])")
_MOST_PLACES = 4
"""No figure is printed with more, so a longer one is a formula's unrounded result."""


def workbook_lines(content: bytes, file: str) -> Iterator[tuple[str, int, list[Cell]]]:
    book = Workbook(content, file)
    sheets = {name: book.lines(name) for name in book.names}
    formats = _number_formats(content)
    headed = {name for name, rows in sheets.items() if any("TABLE " in cell for _, cells in rows for cell in cells)}
    for name, rows in sheets.items():
        # Converters name sheets Table 1, Table 2 and so on, whatever they hold.
        number = _TABLE_NUMBER.fullmatch(name.strip())
        if number and (name not in headed if number[1] else not headed):
            yield name, 1, [Cell(f"TABLE {(number[1] or number[2]).upper()}")]
        for row, cells in rows:
            shown = (_shown(cell, formats.get((name, row, at), "")) for at, cell in enumerate(cells, 1))
            yield name, row, [Cell(" ".join(text.split())) for text in shown]


def _number_formats(content: bytes) -> dict[tuple[str, int, int], str]:
    """By sheet, row and column. Only an .xlsx file tells them."""
    if not content.startswith(b"PK") or "xl/workbook.xml" not in zipfile.ZipFile(io.BytesIO(content)).namelist():
        return {}
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sheets = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()
        return {
            (sheet.title, cell.row, cell.column): cell.number_format
            for sheet in sheets
            for row in sheet.iter_rows()
            for cell in row
            if isinstance(cell.value, int | float)
        }


def _shown(cell: str, number_format: str) -> str:
    """The format keeps the zeros of 01 and 1.000, and hides the digits that a formula leaves."""
    digits = _DIGITS.search(re.sub(r'".*?"|\[.*?]|\\.', "", number_format))
    if not digits or not isinstance(cell, Typed) or not PLAIN.fullmatch(cell.removesuffix("%")):
        return cell
    (value, stored, is_percent), places = parse_number(cell), len(digits[3] or "")
    places = places if stored > _MOST_PLACES else max(places, stored)
    value, sign = round_half_up(value, places), "%" if is_percent else ""
    return f"{value:{',' if digits[1] else ''}.{places}f}".zfill(len(digits[2])) + sign
