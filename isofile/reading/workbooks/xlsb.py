"""The filled cells of an .xlsb sheet. Its parts are those of an .xlsx file, with binary records in place of XML.

Microsoft's specification [MS-XLSB] gives the number and the layout of each kind of record.
"""

from collections.abc import Iterator
from struct import iter_unpack, unpack, unpack_from

from isofile.reading.values import clean
from isofile.reading.workbooks.cells import MAX_COLUMNS, Hiding, Merge, Row, text_in_fonts
from isofile.reading.workbooks.number_formats import NumberFormats
from isofile.reading.workbooks.package import Archive

_BOOK_PROPERTIES, _SHEET, _STRING = 153, 156, 19
_FONT, _FORMAT, _STYLE, _CELL_STYLES = 43, 44, 47, 617
_ROW, _COLUMNS, _MERGE = 0, 60, 176
_BLANK, _SHORT_NUMBER, _SHARED_TEXT, _RICH_TEXT = 1, 2, 7, 62
_ERROR, _BOOLEAN, _NUMBER, _TEXT = (3, 11), (4, 10), (5, 9), (6, 8)
"""Each is a constant, or a formula's result."""
_CELLS = {_BLANK, _SHORT_NUMBER, _SHARED_TEXT, _RICH_TEXT, *_ERROR, *_BOOLEAN, *_NUMBER, *_TEXT}
_NEXT_CELLS = range(12, 19)
"""The kinds 1 to 7 again, for a cell that leaves out its column because it follows the last."""
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Xlsb:
    def __init__(self, package: Archive, as_displayed: bool) -> None:
        self._package, self._parts, self.counts_from_1904 = package, {}, False
        for kind, data in self._records(package.book):
            if kind == _BOOK_PROPERTIES:
                self.counts_from_1904 = bool(data[0] & 1)
            elif kind == _SHEET:
                key, rest = _string(data[8:])
                if key in package.sheets:
                    self._parts[_string(rest)[0]] = package.sheets[key]
        self.names = list(self._parts)
        codes, numbers, fonts = {}, [], []
        for kind, data in self._records(package.shared.get("styles")):
            if kind == _FONT:
                fonts.append(data)
            elif kind == _FORMAT:
                codes[unpack_from("<H", data)[0]] = _string(data[2:])[0]
            elif kind == _STYLE:
                numbers.append(unpack_from("<H", data, 2)[0])
            elif kind == _CELL_STYLES:  # the styles before these are the named ones
                numbers.clear()
        self._formats = NumberFormats(codes, numbers, self.counts_from_1904, as_displayed)
        self._raised_fonts = {number for number, font in enumerate(fonts) if font[6] == 1}
        strings = self._records(package.shared.get("sharedStrings"))
        self._strings = [self._rich_text(data) for kind, data in strings if kind == _STRING]

    def _records(self, part: str | None) -> Iterator[tuple[int, bytes]]:
        content, at = self._package.read(part) if part else b"", 0
        while at < len(content):
            kind, at = _header_number(content, at)
            size, at = _header_number(content, at)
            yield kind, content[at : at + size]
            at += size

    def rows(self, sheet: str, hiding: Hiding, is_whole: bool) -> Iterator[Row]:
        line, column = 0, -1
        filled: dict[int, str] = {}
        for kind, data in self._records(self._parts[sheet]):
            if kind in _CELLS or kind in _NEXT_CELLS:
                if kind in _CELLS:
                    column, data = unpack_from("<I", data)[0], data[4:]
                else:
                    column, kind = column + 1, kind - _NEXT_CELLS.start + _BLANK
                if column >= MAX_COLUMNS:
                    raise ValueError(f"there is no column {column + 1}")
                if text := self._text(kind, int.from_bytes(data[:3], "little"), data[4:]):
                    filled[column] = text
            elif kind == _ROW:
                yield line, filled
                row, height, flags = unpack_from("<I4xHxB", data)
                line, column, filled = row + 1, -1, {}
                if flags & 0x10 or not height:
                    hiding.rows.add(line)
            else:
                _note_hiding(kind, data, hiding)
        yield line, filled

    def _text(self, kind: int, style: int, value: bytes) -> str:
        if kind == _SHARED_TEXT:
            return self._strings[int.from_bytes(value[:4], "little")]
        if kind == _SHORT_NUMBER:
            return self._formats.text(str(_short_number(value)), style)
        if kind in _NUMBER:
            return self._formats.text(str(unpack_from("<d", value)[0]), style)
        if kind in _TEXT:
            return clean(_string(value)[0])
        if kind in _BOOLEAN:
            return "TRUE" if value[0] else "FALSE"
        if kind in _ERROR:
            return _ERRORS.get(value[0], "#VALUE!")
        return self._rich_text(value) if kind == _RICH_TEXT else ""

    def _rich_text(self, data: bytes) -> str:
        text, rest = _string(data[1:])
        count = unpack_from("<I", rest)[0] if data[0] & 1 else 0
        return text_in_fonts(text, list(iter_unpack("<HH", rest[4 : 4 + 4 * count])), self._raised_fonts)


def _note_hiding(kind: int, data: bytes, hiding: Hiding) -> None:
    if kind == _COLUMNS:
        first, last, width, flags = unpack_from("<III4xH", data)
        if flags & 1 or not width:
            hiding.hide_columns(first, last)
    elif kind == _MERGE:
        top, bottom, left, right = unpack_from("<4I", data)
        hiding.merges.append(Merge(top + 1, bottom + 1, left, right))


def _header_number(content: bytes, start: int) -> tuple[int, int]:
    """A record's kind or size, and where it ends. Each byte gives seven bits, and the eighth says that more follow."""
    number = 0
    for count in range(4):
        byte = content[start + count]
        number |= (byte & 0x7F) << (7 * count)
        if byte < 0x80:
            break
    return number, start + count + 1


def _string(data: bytes) -> tuple[str, bytes]:
    """The text that the data starts with, and the rest of the data."""
    end = 4 + 2 * unpack_from("<I", data)[0]
    return data[4:end].decode("utf-16-le", errors="replace"), data[end:]


def _short_number(data: bytes) -> float:
    """Thirty bits that are a whole number or the start of a float, a bit that says which, and a bit for hundredths."""
    bits: int = unpack_from("<i", data)[0]
    number: float = bits >> 2 if bits & 2 else unpack("<d", (bits >> 2 << 34).to_bytes(8, "little", signed=True))[0]
    return number / 100 if bits & 1 else number
