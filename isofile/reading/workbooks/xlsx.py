"""The filled cells of an .xlsx sheet, as they show.

The libraries lay out every empty cell up to the farthest one, or lose what a reader must know: that 0.044 shows as
4.4%, that a blank is #REF!, or that a zero is a formula which was never calculated.
"""

import re
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring

from isofile.figures.dates import to_serial
from isofile.reading.values import UNCALCULATED, TypedDate, clean
from isofile.reading.workbooks.addresses import column_index, filled_formula
from isofile.reading.workbooks.cells import Cells, Formula, Hiding, Merge, Row, TextRun, text_of_runs
from isofile.reading.workbooks.number_formats import NumberFormats
from isofile.reading.workbooks.package import Archive
from isofile.reading.workbooks.zeros import Stored, Zeros

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_AREA = re.compile(r"([A-Z]*)([0-9]*):([A-Z]*)([0-9]*)")
_MANUAL = {"calcId": "124519", "calcMode": "manual", "calcOnSave": "0"}
"""What XlsxWriter leaves when it is told not to ask for a calculation on opening."""


class Xlsx:
    def __init__(self, package: Archive, as_displayed: bool) -> None:
        self._package, self._as_displayed = package, as_displayed
        book = fromstring(package.read(package.book))
        self._parts = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            for attribute, key in sheet.items():
                if attribute.endswith("}id") and key in package.sheets:
                    self._parts[sheet.attrib["name"]] = package.sheets[key]
        self.names = list(self._parts)
        self.counts_from_1904 = _is_set(book.find("{*}workbookPr"), "date1904")
        calculation = book.find("{*}calcPr")
        is_manual = calculation is not None and calculation.attrib == _MANUAL
        self._is_stale = is_manual or _is_set(calculation, "fullCalcOnLoad")
        """A program that writes formulas leaves no result or a zero, for Excel to calculate."""
        self._zeros: dict[str, Zeros] = {}

    @cached_property
    def _strings(self) -> list[str]:
        if not (part := self._package.shared.get("sharedStrings")):
            return []
        self._package.require_small(part, "its text")
        return [_text_of(item) for item in self._package.elements(part, "si")]

    @cached_property
    def _formats(self) -> NumberFormats:
        part = self._package.shared.get("styles")
        styles = fromstring(self._package.read(part)) if part else Element("none")
        custom = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = {int(code.attrib["numFmtId"]): code.attrib["formatCode"] for code in custom}
        numbers = [int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf")]
        return NumberFormats(codes, numbers, self.counts_from_1904, self._as_displayed)

    def rows(self, sheet: str, hiding: Hiding, is_whole: bool) -> Iterator[Row]:
        for line, space, cells in self._elements(sheet, hiding, is_whole):
            filled = {}
            for column, cell in cells:
                if cell.find(space + "f") is not None and self._is_unworked(cell, space, sheet, line, column):
                    filled[column] = UNCALCULATED
                elif text := self._text(cell, space):
                    filled[column] = text
            yield line, filled

    def contents(self, sheet: str) -> Cells:
        contents: Cells = {}
        shared: dict[str, tuple[str, int, int]] = {}
        for line, space, cells in self._elements(sheet, Hiding()):
            for column, cell in cells:
                if (formula := cell.find(space + "f")) is not None:
                    text = formula.text or "?"  # a what-if data table has no text
                    if formula.get("t") == "shared":  # of those filled from one cell, only the first has its text
                        first, top, left = shared.setdefault(formula.attrib["si"], (text, line, column))
                        text = formula.text or filled_formula(first, line - top, column - left)
                    contents[line - 1, column] = Formula("=" + text)
                elif isinstance(text := self._text(cell, space), TypedDate):
                    contents[line - 1, column] = to_serial(date.fromisoformat(text))
                elif text:
                    number = _stored(cell, space).number
                    contents[line - 1, column] = " ".join(text.split()) if number is None else number
        return contents

    def _elements(
        self, sheet: str, hiding: Hiding, is_whole: bool = True
    ) -> Iterator[tuple[int, str, list[tuple[int, Element]]]]:
        """Each row's line, its XML namespace, and its filled cells with their columns."""
        if is_whole:
            self._package.require_small(self._parts[sheet], f"the sheet '{sheet}'")
        line = 0
        for element in self._package.elements(self._parts[sheet], "row", "col", "mergeCell"):
            if element.tag.endswith("row"):
                line = int(element.get("r") or line + 1)
                if _is_hidden(element, "ht"):
                    hiding.rows.add(line)
                yield line, element.tag.removesuffix("row"), _filled_cells(element)
            elif _is_hidden(element, "width"):
                hiding.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]) - 1)
            elif area := _AREA.fullmatch(element.get("ref", "")):
                left, top, right, bottom = area.groups()  # whole rows have no letters, and whole columns no digits
                columns = column_index(left or "A"), column_index(right or "XFD")
                hiding.merges.append(Merge(int(top or 1), int(bottom or line), *columns))

    def _is_unworked(self, cell: Element, space: str, sheet: str, line: int, column: int) -> bool:
        """Whether a formula's cell lacks its result."""
        if cell.get("t", "n") != "n":
            return False
        if not (stored := cell.findtext(space + "v")):
            return True
        return self._is_stale and not float(stored) and not self._zeros_of(sheet).is_true((line, column))

    def _zeros_of(self, sheet: str) -> Zeros:
        if sheet not in self._zeros:
            stored = {}
            for line, space, cells in self._elements(sheet, Hiding()):
                for column, cell in cells:
                    stored[line, column] = _stored(cell, space)
            self._zeros[sheet] = Zeros(stored)
        return self._zeros[sheet]

    def _text(self, cell: Element, space: str) -> str:
        kind, stored = cell.get("t", "n"), cell.findtext(space + "v")
        if kind == "inlineStr":
            return "".join(map(_text_of, cell.findall(space + "is")))
        if not stored:
            return ""
        if kind == "n":
            return self._formats.text(stored, int(cell.get("s") or 0))
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "FALSE" if stored == "0" else "TRUE"
        return TypedDate(stored[:10]) if kind == "d" else clean(_unescaped(stored))


def _filled_cells(row: Element) -> list[tuple[int, Element]]:
    column, filled = -1, []
    for cell in row:
        address = cell.get("r")
        column = column_index(address.rstrip("0123456789")) if address else column + 1
        if len(cell):
            filled.append((column, cell))
    return filled


def _stored(cell: Element, space: str) -> Stored:
    number = cell.findtext(space + "v") if cell.get("t", "n") == "n" else None
    return Stored(float(number) if number else None, cell.findtext(space + "f"))


def _is_set(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


def _is_hidden(row_or_column: Element, size: str) -> bool:
    return _is_set(row_or_column, "hidden") or row_or_column.get(size) in ("0", "0.0")


def _text_of(item: Element) -> str:
    """Plain or in runs of different type, and without a phonetic guide."""
    if len(item) == 1 and item[0].tag.endswith("}t"):
        return clean(_unescaped(item[0].text or ""))
    runs = [TextRun(_unescaped(item.findtext("{*}t", "")), False)]
    for run in item.iterfind("{*}r"):
        is_raised = run.find("{*}rPr/{*}vertAlign[@val='superscript']") is not None
        runs.append(TextRun(_unescaped(run.findtext("{*}t", "")), is_raised))
    return text_of_runs(runs)


def _unescaped(text: str) -> str:
    """Excel writes a character that XML cannot hold by its code, as _x000D_."""
    if "_x" not in text:
        return text
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text).encode(errors="replace").decode()
