"""A workbook's sheets as rows of text. Each is read once, and only when it is asked for."""

import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cache
from itertools import islice
from zipfile import BadZipFile, ZipFile

from isofile.errors import IsofileError, listing
from isofile.figures.rounding import shortest
from isofile.reading.files import LocationError
from isofile.reading.tables.xlsx import BOOK, MAX_UNPACKED_BYTES, Xlsx
from isofile.reading.values import TypedDate, UnknownFormat, clean, squashed

_Row = tuple[int, list[str]]


class Workbook:
    def __init__(self, content: bytes, file: str) -> None:
        self.file = file
        self._read: dict[tuple[str, int | None], list[_Row]] = {}
        self._lines: Callable[[str, bool], Iterator[_Row]]
        with self._opening():
            archive = ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
            if archive and BOOK in archive.namelist():
                book = Xlsx(archive, file)
                self.names, self._lines = list(book.parts), book.lines
            elif archive and sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise IsofileError(f"{file}: unpacks to more than the limit for its kind. Save it as .xlsx.")
            else:
                self.names, self._lines = _open_other_kind(content)
        if not self.names:
            raise IsofileError(f"{file}: has no sheets of cells.")

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except (BadZipFile, zlib.error, LookupError, ValueError, SyntaxError, OSError, EOFError, RuntimeError) as error:
            cause = f"cannot be opened as a workbook ({error}). Is it damaged or protected?"
            raise IsofileError(f"{self.file}: {cause}") from None

    def find(self, sheet: str) -> str:
        """The sheet that a user means, whatever its case and punctuation."""
        for spelling in (str, str.casefold, squashed):
            if len(found := [name for name in self.names if spelling(name.strip()) == spelling(sheet.strip())]) == 1:
                return found[0]
        raise LocationError(f"{self.file}: has no sheet '{sheet}'. Its sheets are: {listing(self.names, 40)}.")

    def lines(self, sheet: str, most: int | None = None) -> list[_Row]:
        """The rows that hold something, or the first `most` of them. Rows may differ in length."""
        if (sheet, None) not in self._read and (sheet, most) not in self._read:
            with self._opening():
                rows = list(islice(self._lines(sheet, most is None), most))
            self._read[sheet, most if len(rows) == most else None] = rows
        return self._read[sheet, None][:most] if (sheet, None) in self._read else self._read[sheet, most]


def _open_other_kind(content: bytes) -> tuple[list[str], Callable[[str, bool], Iterator[_Row]]]:
    """An .xls, .xlsb or .ods file, whose number formats cannot be seen."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    except CalamineError as error:
        raise ValueError(error) from None
    sheet_named = cache(book.get_sheet_by_name)

    def lines(sheet: str, _: bool) -> Iterator[_Row]:
        try:
            rows = sheet_named(sheet).to_python(False)
        except CalamineError as error:
            raise ValueError(error) from None
        return ((line, list(map(_text, row))) for line, row in enumerate(rows, 1) if row.count("") < len(row))

    return [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet], lines


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return UnknownFormat(shortest(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return TypedDate(cell.isoformat()) if isinstance(cell, date) else clean(str(cell))
