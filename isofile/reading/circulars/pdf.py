"""A PDF's text layer as lines. The order in which a page was drawn keeps a wrapped cell's words together."""

import base64
import ctypes
import math
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import pypdfium2
from pypdfium2 import raw

from isofile.errors import IsofileError, listing
from isofile.reading.circulars.download import MAX_BYTES, UnreadableKindError
from isofile.reading.circulars.lines import RawLine, TextCell, is_amount, joined, without_soft_hyphens

MAX_PAGES = 2000

_MAY_COPY_TEXT = 0b10000
_LINE_END_HYPHENS = "\x02\ufffe"
_WORD = re.compile(rf"[^\s{_LINE_END_HYPHENS}]+[{_LINE_END_HYPHENS}]?")
_HYPHENS = str.maketrans(dict.fromkeys(_LINE_END_HYPHENS, "-"))
_AWAITS_FIGURE = re.compile(r"(?:[-+$=]|\bor|\d,\d\d?)$")
_FEWEST_WORDS = 30
"""A page with a picture and fewer words than this, such as a stamp's, is a scan."""
_MOST_EMPTY = 0.25
"""The share of a sound PDF's pages that may have nothing at all on them."""
_PACKED_PAGE = re.compile(rb"\bobj\s*<<([^<>]{0,200}/FlateDecode[^<>]{0,200})>>\s*stream\r?\n")


@dataclass(slots=True)
class _Phrase:
    """Words that follow one another on a line. `level` grows down the page."""

    text: str
    left: float
    right: float
    level: float
    height: float

    def is_level_with(self, other: "_Phrase") -> bool:
        return abs(self.level - other.level) < 0.45 * max(self.height, other.height)


def pdf_lines(content: bytes, file: str, progress: Callable[[float], None], remarks: list[str]) -> Iterator[RawLine]:
    try:
        with pypdfium2.PdfDocument(content) as document:
            is_encrypted = raw.FPDF_GetSecurityHandlerRevision(document) >= 0
            if not is_encrypted and _has_broken_page(content):
                raise IsofileError(f"{file}: is a damaged PDF, with pages that cannot be read. Download it again.")
            yield from _lines(document, file, progress, remarks)
    except pypdfium2.PdfiumError as error:
        if re.search("password|security", str(error), re.IGNORECASE):
            raise IsofileError(f"{file}: is a protected PDF, which needs a password. Get an open copy.") from None
        raise IsofileError(f"{file}: is a damaged PDF, and cannot be opened. Download it again.") from None


def _has_broken_page(content: bytes) -> bool:
    """Whether a page's compressed text fails to unpack. pdfium would show what it could of that, and say nothing."""
    room, end = 5 * MAX_BYTES, 0
    while found := _PACKED_PAGE.search(content, end):
        end = content.find(b"endstream", found.end())
        if end < 0:
            return True
        if not set(re.findall(rb"/(\w+)", found[1])) <= {b"Filter", b"Length", b"FlateDecode", b"ASCII85Decode"}:
            continue  # a font or a picture
        packed = content[found.end() : end].lstrip(b"\r\n")
        try:
            if b"ASCII85" in found[1]:
                packed = base64.a85decode(packed.strip(), adobe=True)
            room -= len(zlib.decompressobj().decompress(packed, max(min(room, MAX_BYTES), 1)))
        except (zlib.error, ValueError):
            return True
    return False


def _lines(
    document: pypdfium2.PdfDocument, file: str, progress: Callable[[float], None], remarks: list[str]
) -> Iterator[RawLine]:
    count, scanned, has_text, empty = len(document), 0, False, []
    if count > MAX_PAGES:
        raise IsofileError(f"{file}: has {count:,} pages, more than the limit of {MAX_PAGES:,}.")
    if not raw.FPDF_GetDocPermissions(document) & _MAY_COPY_TEXT:
        raise IsofileError(f"{file}: is a protected PDF, whose text may not be copied. Get an open copy.")
    for number in range(1, count + 1):
        page = document[number - 1]
        words = list(_words(page.get_textpage()))
        scanned += len(words) < _FEWEST_WORDS and any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
        has_text |= bool(words)
        if not raw.FPDFPage_CountObjects(page):
            empty.append(number)
        page.close()
        for at, row in enumerate(_rows(words), 1):
            yield number, at, [TextCell(phrase.text, phrase.left, phrase.right) for phrase in row]
        progress(number / count)
    pages = f"{'page' if len(empty) == 1 else 'pages'} {listing(empty)}"
    if len(empty) == count or len(empty) > max(_MOST_EMPTY * count, 1):
        raise IsofileError(f"{file}: is a damaged PDF, with nothing that can be read on {pages}. Download it again.")
    if not has_text or scanned > 0.9 * count:
        raise UnreadableKindError(f"{file}: is a scan, with no text layer. Get the circular's own PDF.")
    if empty:
        remarks.append(f"{file} has nothing on {pages}. Unless that was left blank, the PDF is damaged.")


def _words(page: pypdfium2.PdfTextPage) -> Iterator[_Phrase]:
    """The words at the page's commonest angle, placed as it is read. This leaves out a slanting watermark."""
    text = _text(page)
    by_angle: dict[int, list[Sequence[int]]] = {}
    for found in _WORD.finditer(text):
        for angle, characters in _split_by_angle(page, *found.span()):
            by_angle.setdefault(angle, []).append(characters)
    angle = max(by_angle, key=lambda angle: len(by_angle[angle]), default=0)
    cos, sin, box = math.cos(math.radians(angle)), math.sin(math.radians(angle)), raw.FS_RECTF()
    for characters in by_angle.get(angle, ()):
        first, last = characters[0], characters[-1]
        across, down = [], []
        for at in (first, last):
            raw.FPDFText_GetLooseCharBox(page.raw, at, ctypes.byref(box))
            for x, y in ((box.left, box.top), (box.right, box.bottom)):
                across.append(x * cos + y * sin)
                down.append(x * sin - y * cos)
        top, bottom = sorted(down[:2])  # of the first character
        word = without_soft_hyphens(text[first : last + 1]).translate(_HYPHENS)
        yield _Phrase(word, min(across), max(across), (top + bottom) / 2, bottom - top)


def _text(page: pypdfium2.PdfTextPage) -> str:
    """The text with exactly one character for each of the page's, which pdfium does not always give."""
    text: str = page.get_text_range()
    if len(text) == page.count_chars():
        return text
    codes = (raw.FPDFText_GetUnicode(page.raw, at) for at in range(page.count_chars()))
    return "".join(chr(code) if code < 0xD800 or 0xE000 <= code <= 0xFFFF else " " for code in codes)


def _split_by_angle(page: pypdfium2.PdfTextPage, start: int, end: int) -> list[tuple[int, Sequence[int]]]:
    """A word's characters by their angle, to the nearest ten degrees. A watermark may run on from a word."""
    matrix = raw.FS_MATRIX()

    def angle_at(at: int) -> int:
        raw.FPDFText_GetMatrix(page.raw, at, ctypes.byref(matrix))
        return int(round(math.degrees(math.atan2(matrix.b, matrix.a)), -1)) % 360

    angle = angle_at(start)
    if angle == angle_at(end - 1):
        return [(angle, range(start, end))]
    return [(angle, list(run)) for angle, run in groupby(range(start, end), angle_at)]


def _rows(words: list[_Phrase]) -> list[list[_Phrase]]:
    if not _is_drawn_by_rows(words):
        words = _in_reading_order(words)
    rows: list[list[_Phrase]] = []
    for phrase in _phrases(words):
        row = rows[-1] if rows else []
        if len(row) > 1 and _continues_last_cell(row, phrase):
            row[-1].text, row[-1].level = joined((row[-1].text, phrase.text)), phrase.level
        elif row and _is_next_cell(row, phrase):
            row.append(phrase)
        else:
            rows.append([phrase])
    return sorted(rows, key=lambda row: row[0].level)


def _is_drawn_by_rows(words: Sequence[_Phrase]) -> bool:
    """Figures that jump up the page, or back along a line, were drawn by columns or in no order."""
    amounts = [word for word in words if is_amount(word.text.lstrip("$"))]
    lowest = -math.inf
    for earlier, later in pairwise(amounts):
        lowest = max(lowest, earlier.level)
        jumps_back = later.is_level_with(earlier) and later.right < earlier.left
        if jumps_back or later.level < lowest - 2.2 * later.height:
            return False
    return True


def _in_reading_order(words: list[_Phrase]) -> list[_Phrase]:
    lines: list[list[_Phrase]] = []
    for word in sorted(words, key=lambda word: word.level):
        if lines and word.is_level_with(lines[-1][0]):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [word for line in lines for word in sorted(line, key=lambda word: word.left)]


def _phrases(words: Sequence[_Phrase]) -> list[_Phrase]:
    """Joins the words that are no more than a space apart."""
    phrases = list(words[:1])
    for word in words[1:]:
        last = phrases[-1]
        gap = (word.left - last.right) / max(word.height, 0.1)
        if word.is_level_with(last) and -0.3 < gap < 0.8:
            is_one_number = abs(gap) < 0.05 and last.text[-1].isdigit()  # a blank was drawn over it
            last.text += word.text if is_one_number else f" {word.text}"
            last.right = word.right
        else:
            phrases.append(word)
    return phrases


def _continues_last_cell(row: Sequence[_Phrase], phrase: _Phrase) -> bool:
    """Whether a phrase is the next line of the row's last cell. A figure is, only after a sign or the like."""
    before, last = row[-2:]
    is_beneath = 0.45 < (phrase.level - last.level) / max(last.height, 0.1) < 1.6
    is_within = before.right <= phrase.left < last.right and phrase.right > last.left
    has_figure = any(is_amount(word.lstrip("$")) for word in (last.text.split()[-1], *phrase.text.split()))
    return is_beneath and is_within and (not has_figure or bool(_AWAITS_FIGURE.search(last.text)))


def _is_next_cell(row: Sequence[_Phrase], phrase: _Phrase) -> bool:
    """Whether a phrase is the row's next cell. It may start higher than a wrapped cell ends."""
    if phrase.is_level_with(row[-1]):
        return phrase.left > row[-1].left
    lowest = max(cell.level for cell in row)
    return phrase.left >= row[-1].right and -8 < (phrase.level - lowest) / max(phrase.height, 0.1) < 0.45
