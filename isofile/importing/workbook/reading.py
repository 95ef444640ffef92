"""Knows isofile's own workbook, and reads its cells."""

import io
import warnings
import zipfile
import zlib
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from isofile.errors import IsofileError
from isofile.figures.dates import to_serial
from isofile.reading.files import MEGABYTE, read_bytes, shown_path
from isofile.reading.tables.grid import is_workbook

_MOST_BYTES = 100 * MEGABYTE
MOST_UNPACKED = 500 * MEGABYTE


class Formula(NamedTuple):
    text: str


Content = str | float | Formula
Cells = dict[tuple[int, int], Content]
"""By row and column, from zero. Empty cells are absent."""


def is_own_workbook(path: Path) -> bool:
    """Whether a run of any release wrote it, whatever has saved it since."""
    try:
        with path.open("rb") as file:
            if not is_workbook(file.read(4)):
                return False
    except OSError:
        return False
    from python_calamine import CalamineError, CalamineWorkbook

    from isofile.writing.workbook.origin import ORIGIN

    try:
        with path.open("rb") as file:
            names = set(CalamineWorkbook.from_filelike(file).sheet_names)
    except (CalamineError, OSError):
        return False
    return ORIGIN in names or {"Contents", "Assumptions", "Workings", "Checks"} <= names


def read_cells(path: Path) -> dict[str, Cells]:
    import openpyxl

    file, content = shown_path(path), read_bytes(path, _MOST_BYTES)
    try:
        _require_xlsx(content, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
            return {sheet.title: _cells(sheet) for sheet in book.worksheets}
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, SyntaxError, OSError) as error:
        raise IsofileError(f"{file}: cannot be opened as a workbook ({error}). Is it damaged?") from None


def _require_xlsx(content: bytes, file: str) -> None:
    parts = zipfile.ZipFile(io.BytesIO(content)).infolist() if content.startswith(b"PK") else []
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise IsofileError(f"{file}: isofile reads formulas only from .xlsx files. Save it as an Excel Workbook.")
    if sum(part.file_size for part in parts) > MOST_UNPACKED:
        raise IsofileError(f"{file}: unpacks to more than the limit of {MOST_UNPACKED // MEGABYTE} MB.")


def _cells(sheet: Any) -> Cells:
    sheet.reset_dimensions()  # programs misstate a sheet's extent
    found = (cell for row in sheet.iter_rows() for cell in row if cell.value is not None)
    return {(cell.row - 1, cell.column - 1): content for cell in found if (content := _content(cell)) != ""}


def _content(cell: Any) -> Content:
    value = cell.value
    if cell.data_type == "f":
        return Formula(value if isinstance(value, str) else getattr(value, "text", None) or "=?")
    if isinstance(value, date):
        return float(to_serial(date(value.year, value.month, value.day)))
    return float(value) if type(value) in (int, float) else " ".join(str(value).split())
