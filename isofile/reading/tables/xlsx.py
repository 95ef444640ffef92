"""The filled cells of an .xlsx sheet, as they show.

The libraries lay out every empty cell up to the farthest one, or lose what a reader must know: that 0.044 shows as
4.4%, that a blank is #REF!, or that a zero is a formula which was never calculated.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from isofile.errors import IsofileError
from isofile.figures.dates import from_serial
from isofile.figures.rounding import shortest
from isofile.reading.files import MEGABYTE
from isofile.reading.tables.zeros import Place, Stored, Zeros
from isofile.reading.values import UNCALCULATED, Typed, TypedDate, clean

MAX_UNPACKED_BYTES = 500 * MEGABYTE
MAX_SHEET_CELLS = 50_000_000
BOOK = "xl/workbook.xml"

_BUILT_IN = {9: "%", 10: "%"} | dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "d")
_LITERAL = re.compile(r'".*?"|\\.|[_*].|\[.*?\]')
_ESCAPED = re.compile(r"_x([0-9A-F]{4})_")
_MANUAL = {"calcId": "124519", "calcMode": "manual", "calcOnSave": "0"}
"""What XlsxWriter leaves when it is told not to ask for a calculation on opening."""
_DAYS_TO_1904 = 1462
_LAST_DAY = 2_950_000


class Xlsx:
    def __init__(self, archive: ZipFile, file: str) -> None:
        self.archive, self.file = archive, file
        book = self._whole(BOOK)
        links = {each.get("Id"): each for each in self._whole("xl/_rels/workbook.xml.rels")}
        self.parts = {
            sheet.attrib["name"]: _path(link)
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id") and (link := links.get(value)) is not None and _kind(link) == "worksheet"
        }
        self.shared = {_kind(link): _path(link) for link in links.values()}
        calculation = book.find("{*}calcPr")
        is_manual = calculation is not None and calculation.attrib == _MANUAL
        self.is_stale = is_manual or _is_set(calculation, "fullCalcOnLoad")
        """A program that writes formulas leaves no result or a zero, for Excel to calculate."""
        self._zeros: dict[str, Zeros] = {}
        self.first_day = _DAYS_TO_1904 if _is_set(book.find("{*}workbookPr"), "date1904") else 0

    def _require_small(self, part: str, what: str) -> None:
        if self.archive.getinfo(part).file_size > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MEGABYTE
            raise IsofileError(f"{self.file}: {what} unpacks to more than the limit of {limit} MB.")

    def _whole(self, part: str) -> Element:
        self._require_small(part, part)
        return fromstring(self.archive.read(part))

    def _each(self, part: str, tag: str) -> Iterator[Element]:
        with self.archive.open(part) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith(tag):
                    yield element
                    element.clear()

    @cached_property
    def _strings(self) -> list[str]:
        if part := self.shared.get("sharedStrings"):
            self._require_small(part, "its text")
        return [_text_of(each) for each in self._each(part, "}si")] if part else []

    @cached_property
    def _formats(self) -> dict[str, Callable[[str], str]]:
        """For each style, what makes text of a stored number."""
        if "styles" not in self.shared:
            return {}
        styles = self._whole(self.shared["styles"])
        codes = _BUILT_IN | {
            int(each.attrib["numFmtId"]): _LITERAL.sub("", each.attrib["formatCode"]).lower()
            for each in styles.iterfind("{*}numFmts/{*}numFmt")
        }
        shown = (codes.get(int(each.get("numFmtId", 0)), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))
        return {
            str(at): _percent if "%" in code else self._date if re.search("[dy]|mmm", code) else _number
            for at, code in enumerate(shown)
        }

    def _date(self, stored: str) -> str:
        day = float(stored) + self.first_day
        return TypedDate(from_serial(day).isoformat()) if 1 <= day < _LAST_DAY else _number(stored)

    def lines(self, sheet: str, is_whole: bool) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold something. A look at the first few is free of the limits."""
        if is_whole:
            self._require_small(self.parts[sheet], f"the sheet '{sheet}'")
        count = 0
        for line, space, filled in self._rows(sheet):
            cells: list[str] = []
            for at, cell in filled:
                if (
                    text := UNCALCULATED
                    if self._is_unworked(cell, space, sheet, (line, at))
                    else self._text(cell, space)
                ):
                    if at > len(cells):
                        cells += [""] * (at - len(cells))
                    cells.append(text)
            count += len(cells)
            if count > MAX_SHEET_CELLS:
                raise IsofileError(
                    f"{self.file}: the sheet '{sheet}' is beyond the limit of {MAX_SHEET_CELLS:,} cells."
                )
            if cells:
                yield line, cells

    def _rows(self, sheet: str) -> Iterator[tuple[int, str, list[tuple[int, Element]]]]:
        """Each row's line, its XML namespace, and its filled cells with their columns."""
        line = 0
        for row in self._each(self.parts[sheet], "}row"):
            line, at, filled = int(row.get("r") or line + 1), -1, []
            for cell in row:
                address = cell.get("r")
                at = _column(address.rstrip("0123456789")) if address else at + 1
                if len(cell):
                    filled.append((at, cell))
            yield line, row.tag.removesuffix("row"), filled

    def _is_unworked(self, cell: Element, space: str, sheet: str, place: Place) -> bool:
        if cell.find(space + "f") is None or cell.get("t", "n") != "n":
            return False
        stored = cell.findtext(space + "v")
        return not stored or (self.is_stale and not float(stored) and not self._zeros_of(sheet).is_true(place))

    def _zeros_of(self, sheet: str) -> Zeros:
        if sheet not in self._zeros:
            self._require_small(self.parts[sheet], f"the sheet '{sheet}'")
            cells = {
                (line, at): _stored(cell, space) for line, space, filled in self._rows(sheet) for at, cell in filled
            }
            self._zeros[sheet] = Zeros(cells, _column)
        return self._zeros[sheet]

    def _text(self, cell: Element, space: str) -> str:
        kind, stored = cell.get("t", "n"), cell.findtext(space + "v")
        if kind == "inlineStr":
            return "".join(map(_text_of, cell.iterfind(space + "is")))
        if not stored:
            return ""
        if kind == "n":
            return self._formats.get(cell.get("s", "0"), _number)(stored)
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "b":
            return "FALSE" if stored == "0" else "TRUE"
        return TypedDate(stored[:10]) if kind == "d" else clean(stored)


def _stored(cell: Element, space: str) -> Stored:
    number = cell.findtext(space + "v") if cell.get("t", "n") == "n" else None
    return Stored(float(number) if number else None, cell.findtext(space + "f"))


def _kind(link: Element) -> str:
    return link.attrib["Type"].rpartition("/")[2]


def _path(link: Element) -> str:
    return posixpath.normpath(posixpath.join("xl", link.attrib["Target"])).lstrip("/")


def _is_set(element: Element | None, attribute: str) -> bool:
    return element is not None and element.get(attribute) in ("1", "true")


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters}")
    return sum((ord(letter) - 64) * int(26**power) for power, letter in enumerate(reversed(letters))) - 1


def _text_of(item: Element) -> str:
    """Plain or in runs of different type, and without a phonetic guide."""
    runs = (each for child in item if not child.tag.endswith("}rPh") for each in child.iter())
    text = "".join(each.text or "" for each in runs if each.tag.endswith("}t"))
    return clean(_ESCAPED.sub(lambda match: chr(int(match[1], 16)), text).encode(errors="replace").decode())


def _number(stored: str) -> str:
    return Typed(stored if stored.isdigit() else shortest(float(stored)))


def _percent(stored: str) -> str:
    return Typed(shortest(float(stored) * 100) + "%")
