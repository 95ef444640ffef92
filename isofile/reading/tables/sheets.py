"""A workbook's sheets as rows of text."""

import io
import re
import warnings
import zipfile
from datetime import date, datetime, time

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from isofile.errors import IsofileError, listing
from isofile.figures.rounding import shortest
from isofile.reading.files import MEGABYTE
from isofile.reading.values import Typed, TypedDate, UnknownFormat, clean

MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_SHEET_CELLS = 50_000_000


def read_sheets(content: bytes, file: str, sheet: str | None) -> dict[str, list[tuple[int, list[str]]]]:
    """The named sheet, or every sheet."""
    try:
        is_xlsx, has_hidden_meaning = _inspect(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        wanted = [name for name in names if sheet is None or name.strip().casefold() == sheet.strip().casefold()]
        if not wanted:
            raise IsofileError(f"{file}: has no sheet '{sheet}'. Its sheets are: {listing(names)}.")
        number = Typed if is_xlsx else UnknownFormat
        sheets = {
            name: [[_text(cell, number) for cell in row] for row in book.get_sheet_by_name(name).to_python(False)]
            for name in wanted
        }
        if has_hidden_meaning:
            _restore_percents_and_errors(content, sheets)
    except (CalamineError, zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise IsofileError(f"{file}: cannot be opened as a workbook ({error}). Is it damaged or protected?") from None
    return {name: list(enumerate(rows, 1)) for name, rows in sheets.items()}


def _inspect(content: bytes, file: str) -> tuple[bool, bool]:
    """Whether this is an .xlsx file, and whether it has percents, errors or formulas. Refuses an outsize one."""
    if not content.startswith(b"PK"):
        return False, False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise IsofileError(f"{file}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB.")
        names = archive.namelist()
        if "xl/workbook.xml" not in names:
            return False, False
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
        hidden = bool(re.search(rb'numFmtId="(9|10)"|formatCode="[^"]*%', styles))
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                part = archive.read(name)
                _refuse_outsize(part, file)
                hidden = hidden or b't="e"' in part or bool(re.search(rb"<f[ >]", part))
    return True, hidden


def _refuse_outsize(sheet: bytes, file: str) -> None:
    """One stray cell in a far corner would have the reader lay out billions of empty ones."""
    filled = re.findall(rb'<c r="([A-Z]{1,3})([0-9]+)"[^>/]*>', sheet)
    if filled:
        letters = max((column for column, _ in filled), key=lambda column: (len(column), column))
        columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        if columns * int(filled[-1][1]) > MAX_SHEET_CELLS:
            corner = (letters + filled[-1][1]).decode()
            raise IsofileError(f"{file}: a sheet reaches to {corner}, beyond the limit of {MAX_SHEET_CELLS:,} cells.")


def _text(cell: object, number: type[Typed]) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return number(shortest(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return TypedDate(cell.isoformat()) if isinstance(cell, date) else clean(str(cell))


def _restore_percents_and_errors(content: bytes, sheets: dict[str, list[list[str]]]) -> None:
    """Calamine gives 0.044 for 4.4%, and a blank for #REF! or an uncalculated formula. Each would be misread."""
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored) for stored in (True, False)
        )
        for name, rows in sheets.items():
            extent = {
                "min_row": 1,
                "min_col": 1,
                "max_row": len(rows) + 1,
                "max_col": max(map(len, rows), default=0) + 1,
            }
            pairs = zip(values[name].iter_rows(**extent), formulas[name].iter_rows(**extent), strict=False)
            for index, (stored_row, written_row) in enumerate(pairs):
                for column, (stored, written) in enumerate(zip(stored_row, written_row, strict=False)):
                    if stored.data_type == "e":
                        text = str(stored.value)
                    elif written.data_type == "f" and stored.value is None and stored.data_type == "n":
                        text = "a formula that was never calculated"
                    elif isinstance(stored.value, int | float) and "%" in re.sub(
                        r'".*?"|\\.', "", stored.number_format
                    ):
                        text = Typed(shortest(stored.value * 100) + "%")
                    else:
                        continue
                    rows.extend([] for _ in range(index + 1 - len(rows)))
                    rows[index].extend([""] * (column + 1 - len(rows[index])))
                    rows[index][column] = text
