"""The filled cells of an .ods sheet, the format of LibreOffice. It writes like rows or cells once, with their count."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from isofile.figures.rounding import shortest
from isofile.reading.values import Typed, TypedDate, UnknownFormat, clean
from isofile.reading.workbooks.cells import (
    MAX_COLUMNS,
    MAX_ROWS,
    Hiding,
    Merge,
    PasswordError,
    Row,
    TextRun,
    text_of_runs,
)
from isofile.reading.workbooks.package import Archive

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_SPACES = {_TEXT + "s": " ", _TEXT + "tab": "\t", _TEXT + "line-break": "\n"}
_MANIFEST = "meta-inf/manifest.xml"


class _Rows(NamedTuple):
    """One or more rows that are alike."""

    repeats: int
    is_hidden: bool
    filled: dict[int, str]
    merges: list[Merge]
    """With their lines counted from the row itself, as 0."""


class Ods:
    """All the sheets are in one part, so they are read together."""

    def __init__(self, package: Archive, as_displayed: bool) -> None:
        self._as_displayed = as_displayed
        if package.has(_MANIFEST) and b"encryption-data" in package.read(_MANIFEST):
            raise PasswordError
        package.require_small("content.xml", "its content")
        self.counts_from_1904 = False
        self._raised_styles: set[str] = set()
        self._sheets: dict[str, tuple[list[Element], list[_Rows]]] = {}
        columns, rows = [], []
        for element in package.elements("content.xml", "table-row", "table-column", "table", "style", "null-date"):
            if element.tag == _TABLE + "table-row":
                rows.append(self._row(element))
            elif element.tag == _TABLE + "table-column":
                columns.append(Element(element.tag, element.attrib))
            elif element.tag == _TABLE + "table":
                self._sheets[element.get(_TABLE + "name", "")] = columns, rows
                columns, rows = [], []
            elif element.tag == _TABLE + "null-date":
                self.counts_from_1904 = element.get(_TABLE + "date-value", "").startswith("1904")
            elif any(re.match("super|[1-9]", look.get(_STYLE + "text-position", "")) for look in element):
                self._raised_styles.add(element.attrib[_STYLE + "name"])
        self.names = [name for name in self._sheets if name]

    def rows(self, sheet: str, hiding: Hiding, is_whole: bool) -> Iterator[Row]:
        columns, rows = self._sheets[sheet]
        end = 0
        for column in columns:
            start, end = end, end + _count(column, "columns-repeated")
            if _is_hidden(column):
                hiding.hide_columns(start, end - 1)
        last = 0
        for row in rows:
            first, last = last + 1, last + row.repeats
            if row.filled and last > MAX_ROWS:
                raise ValueError(f"there is no row {last}")
            for line in range(first if row.filled else last, last + 1):
                if row.is_hidden:
                    hiding.rows.add(line)
                hiding.merges += [merge._replace(top=line, bottom=line + merge.bottom) for merge in row.merges]
                yield line, row.filled

    def _row(self, row: Element) -> _Rows:
        filled, merges, end = {}, [], 0
        for cell in row:
            start, end = end, end + _count(cell, "columns-repeated")
            height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if height > 1 or width > 1:
                merges.append(Merge(0, height - 1, start, start + width - 1))
            if text := self._text(cell):
                if end > MAX_COLUMNS:
                    raise ValueError(f"there is no column {end}")
                filled.update(dict.fromkeys(range(start, end), text))
        return _Rows(_count(row, "rows-repeated"), _is_hidden(row), filled, merges)

    def _text(self, cell: Element) -> str:
        kind, runs = cell.get(_OFFICE + "value-type"), []
        for paragraph in cell.findall(_TEXT + "p"):
            runs += [*self._runs(paragraph, False), TextRun("\n", False)]
        shown = text_of_runs(runs)
        if kind in ("float", "currency", "percentage"):
            value = float(cell.attrib[_OFFICE + "value"])
            displayed = _displayed(value, shown) if self._as_displayed else ""
            return displayed or _number(value, kind == "percentage", shown)
        if kind == "date":
            return TypedDate(cell.attrib[_OFFICE + "date-value"][:10])
        if kind == "boolean":
            return cell.attrib[_OFFICE + "boolean-value"].upper()
        return clean(cell.get(_OFFICE + "string-value", "")) or shown

    def _runs(self, element: Element, is_raised: bool) -> Iterator[TextRun]:
        is_raised = is_raised or element.get(_TEXT + "style-name") in self._raised_styles
        if element.tag in _SPACES:
            yield TextRun(_SPACES[element.tag] * min(int(element.get(_TEXT + "c", 1)), 1000), is_raised)
        yield TextRun(element.text or "", is_raised)
        for child in element:
            yield from self._runs(child, is_raised)
            yield TextRun(child.tail or "", is_raised)


def _number(value: float, is_percent: bool, shown: str) -> str:
    """Under a format with conditions, a cell's declared kind may disagree with the text that it shows."""
    if re.search("[0-9]", shown) and is_percent != ("%" in shown):
        return UnknownFormat(shortest(value))
    return Typed(shortest(value * 100) + "%" if is_percent else shortest(value))


def _displayed(value: float, shown: str) -> str:
    """The digits that the file shows for a number. Empty unless they are its own, written the American way."""
    found = re.fullmatch(r"[-+($\s]*(\d[\d,]*\.?(\d*)|\.(\d+))(%?)[)\s]*", shown)
    if not found:
        return ""
    digits, percent, places = found[1], found[4], len(found[2] or found[3] or "")
    error = abs(float(digits.replace(",", "")) - abs(value) * (100 if percent else 1))
    return Typed(("-" if value < 0 else "") + digits + percent) if error <= 0.501 * 10**-places else ""


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(row_or_column: Element) -> bool:
    return row_or_column.get(_TABLE + "visibility", "visible") != "visible"
