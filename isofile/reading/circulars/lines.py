"""A circular's lines, without the marks that a converter added, and where the figures on them are.

The patterns here only find a figure among words. `reading.values` and `reading.dates` give its value.
"""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from isofile.reading.dates import parse_date
from isofile.reading.values import PLAIN, clean, parse_number

WHOLE = r"(?:\d{1,3}(?:,\d{3})+|\d+)"
NUMBER = rf"(?:{WHOLE}?\.\d+|{WHOLE})"
NO_CHANGE = r"N[./]?C\.?"
PERCENT = rf"(?:[-+]?(?:\d*\.\d+|\d+)%?|\((?:\d*\.\d+|\d+)%\)|{NO_CHANGE})"
DATE = r"(?:\d\d?/\d\d?/(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)"
NOT_APPLICABLE = r"[Nn][./]?[Aa]\.?"
BLANK = rf"(?:-+|{NOT_APPLICABLE})"
AMOUNT = rf"[-+]?(?:{WHOLE}?\.\d+%?|\d{{1,3}}(?:,\d{{3}})+|\d+%|\d{{6,}})"
"""A figure that cannot be a code, a year or a page number."""

_AMOUNT = re.compile(AMOUNT)
_FIGURE = re.compile(rf"[-+]?{NUMBER}|{PERCENT}|{DATE}|{BLANK}")
_MARKUP = re.compile(
    r"</?(?:[abipu]|br|del|div|em|font|h\d|ins|li|span|strong|su[bp]|t[dhr]|table|tbody|thead)\b[^<>]*>"
    r"|\]\([^()\s]*\)|\\(?:underline|textbf|mathbf|text)\b|[\u00b2\u00b3\u00b9\u0332\u2070-\u2079]",
    re.IGNORECASE,
)
_SOFT_HYPHEN_IN_A_WORD = re.compile(r"(?<=[^\W\d_])\u00ad+(?=[^\W\d_])")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_DECORATION = re.compile(
    r"[$*#=_\\{}\"†‡•·\u2500-\u257f\x00-\x1f]|\.{2,}|(?: \.){3,}|^(?:- |> )+(?=[A-Za-z(\[])(?![A-Z]+$)"
)
_LOOSE_SIGN = re.compile(r"(?<!\S)([-+]) (?=[\d.]+ ?%)|(?<=\d) (?=%)")
_NO_CHANGE_IN_WORDS = re.compile(r"\bN(?i:o change)(?=$| [-+.\d]| N(?i:o change))")
_MID_WORD = re.compile(r"\n(?:(?<=\w-\n)(?=\w)|(?<=[-+]\n)(?=[\d.]+%)|(?:(?<=\d,\d\n)|(?<=\d,\d\d\n))(?=\d))")
_FEWEST_SCATTERED_FIGURES = 100


class TextCell(NamedTuple):
    """A run of words. Its left and right edges are known only in fixed-width text and in a PDF."""

    text: str
    left: float = 0
    right: float = 0

    def overlaps(self, other: "TextCell") -> bool:
        return self.left < other.right and other.left < self.right


RawLine = tuple[int | str, int, list[TextCell]]
"""A page, a line's number, and its cells as the file has them."""


@dataclass(eq=False, slots=True)
class CircularLine:
    """A line of a page, or a row of a sheet."""

    page: int | str
    """A page's number, or a sheet's name."""
    number: int
    cells: tuple[TextCell, ...]
    text: str
    """The cells' words and figures, one space apart, without currency signs, footnote marks and leaders."""
    is_header_or_footer: bool = False
    """A running head, a footer or a page number."""
    file: str = ""
    """Its file's name, where the circular came as several files."""

    @property
    def printed(self) -> str:
        return " ".join(cell.text for cell in self.cells)

    @property
    def place(self) -> str:
        file = f"{self.file}, " if self.file else ""
        if isinstance(self.page, str):
            return f"{file}sheet {self.page}, row {self.number}"
        return f"{file}page {self.page}, line {self.number}"


class PrintedValue(NamedTuple):
    """A figure, date or name as a CSV file or a config would have it, and where it is printed."""

    text: str
    line: CircularLine
    sentence: str = ""
    """The sentence that has it, if it is in a note."""

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def meaning(self) -> float | str:
        """The same for 0.5 as for 0.500."""
        return self.value if PLAIN.fullmatch(self.text) else self.text

    def says(self, text: str) -> bool:
        return self.meaning == self._replace(text=text).meaning


def commonest(values: Sequence[PrintedValue]) -> PrintedValue | None:
    """The value that is printed most often, at the first place that prints it."""
    counts = Counter(value.meaning for value in values)
    return max(values, key=lambda value: counts[value.meaning], default=None)


def line_of(page: int | str, number: int, raw_cells: Iterable[TextCell]) -> CircularLine | None:
    """The line without its markup, or None if it is blank or only a ruled line."""
    cells = []
    for cell in raw_cells:
        unmarked = html.unescape(_MARKUP.sub(_in_place_of_markup, cell.text))
        if text := clean(without_soft_hyphens(unmarked)):
            cells.append(TextCell(text, cell.left, cell.right))
    text = text_of(cells)
    return CircularLine(page, number, tuple(cells), text) if any(map(str.isalnum, text)) else None


def without_soft_hyphens(text: str) -> str:
    """Some fonts' minus signs extract as soft hyphens. Only between letters is one a place to break a word."""
    return _SOFT_HYPHEN_IN_A_WORD.sub("", text).replace("\u00ad", "-") if "\u00ad" in text else text


def text_of(cells: Iterable[TextCell]) -> str:
    return " ".join(word for cell in cells for word in _words(cell.text) if word != "+")


def joined(parts: Iterable[str]) -> str:
    """Wrapped text, made whole. There is no space where a line broke after a hyphen, a sign or part of a number."""
    return _MID_WORD.sub("", "\n".join(filter(None, parts))).replace("\n", " ")


def _in_place_of_markup(mark: re.Match[str]) -> str:
    return " " if mark[0].lower().startswith(("<br", "</p", "<sup")) else ""


@lru_cache(maxsize=4096)
def _words(text: str) -> list[str]:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    text = _DECORATION.sub(" ", text.replace("\\%", "%").replace("\\&", "&"))
    return _LOOSE_SIGN.sub(r"\1", _NO_CHANGE_IN_WORDS.sub("N.C.", text)).split()


def plain(printed: str) -> str:
    """A number or a date as a CSV file has it, with every digit. Raises ValueError for anything else."""
    if re.fullmatch(NO_CHANGE, printed, re.IGNORECASE):
        return "0.0"
    if re.fullmatch(rf"{DATE}|[A-Za-z].*", printed):
        return parse_date(printed).isoformat()
    value, decimals, _ = parse_number(printed)
    return f"{value:.{decimals}f}"


@lru_cache(maxsize=4096)
def is_amount(word: str) -> bool:
    return bool(_AMOUNT.fullmatch(word))


def label_length(words: Sequence[str]) -> int:
    """How many words come before the figures that end a line."""
    length = len(words)
    while length and _FIGURE.fullmatch(words[length - 1]):
        length -= 1
    return length


def first_figure(words: Sequence[str]) -> int:
    """Where a line's figures start. A leading code or year is its label, and so is a dash after the label."""
    length = label_length(words)
    if length == len(words):
        return length
    is_label = words[length] == "-" if length else not is_amount(words[0])
    return length + 1 if is_label else length


def is_unlabeled(line: CircularLine) -> bool:
    """Whether a line is figures without a label."""
    words = line.text.split()
    return label_length(words) == 0 and is_amount(words[0])


def are_scattered(lines: Sequence[CircularLine]) -> bool:
    """Whether most figures have a line to themselves, so that there are no rows."""
    alone = sum(is_amount(line.text) for line in lines)
    in_all = sum(is_amount(word) for line in lines for word in line.text.split())
    return alone > max(in_all - alone, _FEWEST_SCATTERED_FIGURES)


def has_figures(line: CircularLine) -> bool:
    """Whether a line reads as a table's row, and not as a heading or a sentence."""
    words = line.text.split()
    amounts = [at for at, word in enumerate(words) if is_amount(word)]
    if not amounts:
        return False
    if len(amounts) > 1 and (amounts[-1] - amounts[-2] == 1 or 3 * len(amounts) >= len(words)):
        return True
    is_sentence = sum(word.islower() for word in words) > 1 and len(line.cells) == 1
    return amounts[-1] == len(words) - 1 and not is_sentence and words[-2:-1] != ["/"]
