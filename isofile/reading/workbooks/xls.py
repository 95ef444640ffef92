"""The filled cells of an .xls sheet, the format of Excel 2003 and earlier, which xlrd reads."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import xlrd

from isofile.reading.workbooks.cells import Hiding, Merge, PasswordError, Row, text_in_fonts
from isofile.reading.workbooks.number_formats import NumberFormats

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
"""An .xlsx file with a password is kept under this name, in the same container as an .xls file."""
_SUPERSCRIPT = 1


class Xls:
    def __init__(self, content: bytes, as_displayed: bool) -> None:
        with _plain_errors(content):
            self._book = book = xlrd.open_workbook(
                file_contents=content,
                logfile=io.StringIO(),
                formatting_info=True,
                on_demand=True,
                ragged_rows=True,
                ignore_workbook_corruption=True,  # a fault in the container that many exports have, and Excel allows
            )
        self.names: list[str] = book.sheet_names()
        self.counts_from_1904 = bool(book.datemode)
        codes = {number: code.format_str for number, code in book.format_map.items() if code.format_str}
        numbers = [style.format_key for style in book.xf_list]
        self._formats = NumberFormats(codes, numbers, self.counts_from_1904, as_displayed)
        self._raised_fonts = {font.font_index for font in book.font_list if font.escapement == _SUPERSCRIPT}

    def rows(self, sheet: str, hiding: Hiding, is_whole: bool) -> Iterator[Row]:
        with _plain_errors():
            page = self._book.sheet_by_name(sheet)
        hiding.rows.update(row + 1 for row, look in page.rowinfo_map.items() if look.hidden or not look.height)
        hiding.columns.update(column for column, look in page.colinfo_map.items() if look.hidden or not look.width)
        hiding.merges += [Merge(top + 1, bottom, left, end - 1) for top, bottom, left, end in page.merged_cells]
        for row in range(page.nrows):
            filled = {}
            for column, value in enumerate(page.row_values(row)):
                if value != "" and (text := self._text(page, row, column)):
                    filled[column] = text
            yield row + 1, filled

    def _text(self, page: xlrd.sheet.Sheet, row: int, column: int) -> str:
        kind, value = page.cell_type(row, column), page.cell_value(row, column)
        if kind == xlrd.XL_CELL_TEXT:
            return text_in_fonts(value, page.rich_text_runlist_map.get((row, column), ()), self._raised_fonts)
        if kind == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if value else "FALSE"
        if kind == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code.get(value, "#VALUE!"))
        return self._formats.text(str(value), page.cell_xf_index(row, column))


@contextmanager
def _plain_errors(content: bytes = b"") -> Iterator[None]:
    """xlrd meets a damaged file with errors of every kind."""
    try:
        yield
    except Exception as error:
        if "encrypted" in str(error) or _ENCRYPTED in content:
            raise PasswordError from None
        raise ValueError(error) from None
