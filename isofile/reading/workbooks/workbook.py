"""A workbook's sheets as rows of text. Each is read once, and only when it is asked for."""

import re
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from isofile.errors import IsofileError, listing
from isofile.reading.files import LocationError, encoding_of
from isofile.reading.values import squashed
from isofile.reading.workbooks.cells import Cells, Concealed, Hiding, Line, PasswordError, Reader

MAX_SHEET_CELLS = 50_000_000

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = {
    r"(<[?!][^>]*>\s*)*<(!doctype html|html|head|meta|title|style|body|div|table)\b": "a web page",
    r"([\w-]+:.*\n([ \t].*\n)*)*content-type: *multipart/related": "a single-file web page",
    r"<(?s:.*)urn:schemas-microsoft-com:office:spreadsheet": "an XML Spreadsheet 2003 file",
}
"""How the files start that Excel opens as if they were workbooks, and that are often named .xls."""
DAMAGE = (zlib.error, struct.error, LookupError, ValueError, SyntaxError, OSError, EOFError, RuntimeError)


def is_workbook(start: bytes) -> bool:
    """Whether a file's first 2,000 bytes are a workbook's, or those of markup that passes for one."""
    return start.startswith((ZIP, OLD_OFFICE)) or _markup_of(start) is not None


def _markup_of(content: bytes) -> str | None:
    start = content[:2000].decode(encoding_of(content) or "ascii", errors="replace").lstrip()
    for pattern, name in _MARKUP.items():
        if re.match(pattern, start, re.IGNORECASE):
            return name
    return None


class Workbook:
    """With `as_displayed`, numbers are padded and rounded by their formats, as a circular prints them."""

    def __init__(self, content: bytes, file: str, as_displayed: bool = False) -> None:
        if markup := _markup_of(content):
            raise IsofileError(
                f"{file}: is {markup}, and not a workbook. Open it in Excel and save it as .xlsx or CSV."
            )
        self.file = file
        with self._refusing_damage():
            self._reader = _reader_of(content, file, as_displayed)
        self.names = self._reader.names
        self.counts_from_1904 = self._reader.counts_from_1904
        self._read: dict[tuple[str, int | None], list[Line]] = {}
        self._hiding: dict[str, Hiding] = {}
        if not self.names:
            raise IsofileError(f"{file}: has no sheets of cells.")

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        from zipfile import BadZipFile

        try:
            yield
        except PasswordError:
            raise IsofileError(
                f"{self.file}: is password-protected. Open it in Excel and save a copy without the password."
            ) from None
        except (BadZipFile, *DAMAGE) as error:
            raise IsofileError(f"{self.file}: cannot be opened as a workbook ({error}). Is it damaged?") from None

    def find(self, sheet: str) -> str:
        """The sheet that a user means, whatever its case and punctuation."""
        for spelling in (str, str.casefold, squashed):
            if len(found := [name for name in self.names if spelling(name.strip()) == spelling(sheet.strip())]) == 1:
                return found[0]
        raise LocationError(f"{self.file}: has no sheet '{sheet}'. Its sheets are: {listing(self.names, 40)}.")

    def lines(self, sheet: str, most: int | None = None) -> list[Line]:
        """The rows that hold something, or the first `most` of them. Rows may differ in length."""
        if (sheet, None) in self._read:
            return self._read[sheet, None][:most]
        if (sheet, most) in self._read:
            return self._read[sheet, most]
        with self._refusing_damage():
            lines = list(islice(self._lines(sheet, is_whole=most is None), most))
        self._read[sheet, most if len(lines) == most else None] = lines
        return lines[:]

    def _lines(self, sheet: str, is_whole: bool) -> Iterator[Line]:
        self._hiding[sheet] = Hiding()
        count = 0
        for line, filled in self._reader.rows(sheet, self._hiding[sheet], is_whole):
            if not filled:
                continue
            cells = [""] * (max(filled) + 1)
            for column, text in filled.items():
                cells[column] = text
            count += len(cells)
            if count > MAX_SHEET_CELLS:
                limit = f"the limit of {MAX_SHEET_CELLS:,} cells"
                raise IsofileError(f"{self.file}: the sheet '{sheet}' is beyond {limit}.")
            yield line, cells

    def concealed(self, sheet: str) -> Concealed:
        """What `lines` gives that someone looking at the sheet would not see."""
        lines = self.lines(sheet)
        return self._hiding[sheet].concealed(lines)

    def contents(self, sheet: str) -> Cells:
        """The cells as they were typed: a formula in place of its result, and a number without its format."""
        from isofile.reading.workbooks.xlsx import Xlsx

        if not isinstance(self._reader, Xlsx):
            raise IsofileError(
                f"{self.file}: isofile reads formulas only from .xlsx files. Save it as an Excel Workbook."
            )
        with self._refusing_damage():
            return self._reader.contents(sheet)


def _reader_of(content: bytes, file: str, as_displayed: bool) -> Reader:
    """The kind of workbook is told by what the file holds, whatever its name."""
    if not content.startswith(ZIP):
        from isofile.reading.workbooks.xls import Xls

        return Xls(content, as_displayed)
    from isofile.reading.workbooks.package import Archive

    package = Archive(content, file)
    if not package.has(package.book) and (package.has("content.xml") or package.has("encrypted-package")):
        from isofile.reading.workbooks.ods import Ods

        return Ods(package, as_displayed)
    if package.book.endswith(".bin"):
        from isofile.reading.workbooks.xlsb import Xlsb

        return Xlsb(package, as_displayed)
    from isofile.reading.workbooks.xlsx import Xlsx

    return Xlsx(package, as_displayed)
