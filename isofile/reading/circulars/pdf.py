"""A PDF's text layer as lines. The order in which a page was drawn keeps a wrapped cell's words together."""

import ctypes
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import pypdfium2
from pypdfium2 import raw

from isofile.errors import IsofileError
from isofile.reading.circulars.lines import TextCell, is_amount, joined

MAX_PAGES = 2000

_LINE_END_HYPHENS = "\x02\ufffe"
_WORD = re.compile(rf"[^\s{_LINE_END_HYPHENS}]+[{_LINE_END_HYPHENS}]?")
_HYPHENS = str.maketrans(dict.fromkeys(_LINE_END_HYPHENS, "-"))
_AWAITS_FIGURE = re.compile(r"(?:[-+$=]|\bor|\d,\d\d?)$")
_LEAST_WORDS = 30
"""A page with a picture and fewer words than this, such as a stamp's, is a scan."""


@dataclass(slots=True)
class Phrase:
    """Words that follow one another on a line. `level` grows down the page."""

    text: str
    left: float
    right: float
    level: float
    height: float

    def is_level_with(self, other: "Phrase") -> bool:
        return abs(self.level - other.level) < 0.45 * max(self.height, other.height)


def pdf_lines(
    content: bytes, file: str, progress: Callable[[float], None]
) -> Iterator[tuple[int, int, list[TextCell]]]:
    try:
        with pypdfium2.PdfDocument(content) as document:
            yield from _lines(document, file, progress)
    except pypdfium2.PdfiumError as error:
        if re.search("password|security", str(error), re.IGNORECASE):
            raise IsofileError(f"{file}: is a protected PDF, which needs a password. Get an open copy.") from None
        raise IsofileError(f"{file}: is a damaged PDF, and cannot be opened. Download it again.") from None


def _lines(
    document: pypdfium2.PdfDocument, file: str, progress: Callable[[float], None]
) -> Iterator[tuple[int, int, list[TextCell]]]:
    count, scanned, has_text = len(document), 0, False
    if count > MAX_PAGES:
        raise IsofileError(f"{file}: has {count:,} pages, more than the limit of {MAX_PAGES:,}.")
    if not raw.FPDF_GetDocPermissions(document) & 0b10000:
        raise IsofileError(f"{file}: is a protected PDF, whose text may not be copied. Get an open copy.")
    for number in range(1, count + 1):
        page = document[number - 1]
        words = list(_words(page.get_textpage()))
        scanned += len(words) < _LEAST_WORDS and any(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
        has_text |= bool(words)
        page.close()
        for at, row in enumerate(_rows(words), 1):
            yield number, at, [TextCell(each.text, each.left, each.right) for each in row]
        progress(number / count)
    if not has_text or scanned > 0.9 * count:
        raise IsofileError(f"{file}: is a scan, with no text layer. Get the circular's own PDF.")


def _words(page: pypdfium2.PdfTextPage) -> Iterator[Phrase]:
    """Placed as the page is read, however it is turned. A slanting watermark is left out."""
    text = _text(page)
    spans = [each for word in _WORD.finditer(text) for each in _by_turn(page, *word.span())]
    turn = max(turns := Counter(turn for turn, _ in spans), key=turns.__getitem__, default=0)
    cos, sin, box = math.cos(math.radians(turn)), math.sin(math.radians(turn)), raw.FS_RECTF()
    for places in (places for own, places in spans if own == turn):
        across, down = [], []
        for at in (places[0], places[-1]):
            raw.FPDFText_GetLooseCharBox(page.raw, at, ctypes.byref(box))
            for x, y in ((box.left, box.top), (box.right, box.bottom)):
                across.append(x * cos + y * sin)
                down.append(x * sin - y * cos)
        word, (top, bottom) = text[places[0] : places[-1] + 1].translate(_HYPHENS), sorted(down[:2])
        yield Phrase(word, min(across), max(across), (top + bottom) / 2, bottom - top)


def _text(page: pypdfium2.PdfTextPage) -> str:
    """With one character for each of the page's, which its text as a whole does not always have."""
    text: str = page.get_text_range()
    if len(text) == page.count_chars():
        return text
    codes = (raw.FPDFText_GetUnicode(page.raw, at) for at in range(page.count_chars()))
    return "".join(chr(code) if code < 0xD800 or 0xE000 <= code <= 0xFFFF else " " for code in codes)


def _by_turn(page: pypdfium2.PdfTextPage, start: int, end: int) -> list[tuple[int, Sequence[int]]]:
    """A word's angle to the nearest ten degrees, and its characters' places. A watermark may run on from a word."""
    matrix = raw.FS_MATRIX()

    def turn(at: int) -> int:
        raw.FPDFText_GetMatrix(page.raw, at, ctypes.byref(matrix))
        return int(round(math.degrees(math.atan2(matrix.b, matrix.a)), -1)) % 360

    if (first := turn(start)) == turn(end - 1):
        return [(first, range(start, end))]
    return [(own, list(places)) for own, places in groupby(range(start, end), turn)]


def _rows(words: list[Phrase]) -> list[list[Phrase]]:
    if not _is_drawn_by_rows(words):
        words = _in_reading_order(words)
    rows: list[list[Phrase]] = []
    for phrase in _phrases(words):
        row = rows[-1] if rows else []
        if len(row) > 1 and _wraps(row, phrase):
            row[-1].text, row[-1].level = joined((row[-1].text, phrase.text)), phrase.level
        elif row and _is_beside(row, phrase):
            row.append(phrase)
        else:
            rows.append([phrase])
    return sorted(rows, key=lambda row: row[0].level)


def _is_drawn_by_rows(words: Sequence[Phrase]) -> bool:
    """Figures that jump up the page, or back along a line, were drawn by columns or in no order."""
    amounts = [word for word in words if is_amount(word.text.lstrip("$"))]
    lowest = accumulate((word.level for word in amounts), max)
    return not any(
        later.level < low - 2.2 * later.height or (later.is_level_with(earlier) and later.right < earlier.left)
        for low, (earlier, later) in zip(lowest, pairwise(amounts), strict=False)
    )


def _in_reading_order(words: list[Phrase]) -> list[Phrase]:
    lines: list[list[Phrase]] = []
    for word in sorted(words, key=lambda word: word.level):
        if lines and word.is_level_with(lines[-1][0]):
            lines[-1].append(word)
        else:
            lines.append([word])
    return [word for line in lines for word in sorted(line, key=lambda word: word.left)]


def _phrases(words: Sequence[Phrase]) -> list[Phrase]:
    phrases: list[Phrase] = []
    for word in words:
        last = phrases[-1] if phrases else None
        if last and word.is_level_with(last) and -0.3 < (gap := (word.left - last.right) / max(word.height, 0.1)) < 0.8:
            is_one_number = abs(gap) < 0.05 and last.text[-1].isdigit()  # a blank was drawn over it
            last.text, last.right = ("" if is_one_number else " ").join((last.text, word.text)), word.right
        else:
            phrases.append(word)
    return phrases


def _wraps(row: Sequence[Phrase], phrase: Phrase) -> bool:
    """Whether a phrase is the next line of the row's last cell. A figure is, only after a sign or the like."""
    before, last = row[-2:]
    is_beneath = 0.45 < (phrase.level - last.level) / max(last.height, 0.1) < 1.6
    is_within = before.right <= phrase.left < last.right and phrase.right > last.left
    has_figure = any(is_amount(word.lstrip("$")) for word in (last.text.split()[-1], *phrase.text.split()))
    return is_beneath and is_within and (not has_figure or bool(_AWAITS_FIGURE.search(last.text)))


def _is_beside(row: Sequence[Phrase], phrase: Phrase) -> bool:
    """Whether a phrase is the row's next cell. It may start higher than a wrapped cell ends."""
    if phrase.is_level_with(row[-1]):
        return phrase.left > row[-1].left
    lowest = max(cell.level for cell in row)
    return phrase.left >= row[-1].right and -8 < (phrase.level - lowest) / max(phrase.height, 0.1) < 0.45
