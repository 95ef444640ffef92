"""A circular's lines, without the marks that a converter added, and the look of the figures on them."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from isofile.reading.dates import parse_date
from isofile.reading.values import PLAIN, clean, parse_number

WHOLE = r"(?:\d{1,3}(?:,\d{3})+|\d+)"
NUMBER = rf"(?:{WHOLE}?\.\d+|{WHOLE})"
PERCENT = r"(?:[-+]?(?:\d*\.\d+|\d+)%?|\((?:\d*\.\d+|\d+)%\))"
DATE = r"(?:\d\d?/\d\d?/(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)"
YEAR = r"(?:19|20)\d\d"
BLANK = r"(?:-+|N/?A)"
AMOUNT = rf"[-+]?(?:{WHOLE}?\.\d+%?|\d{{1,3}}(?:,\d{{3}})+|\d+%|\d{{6,}})"
"""A figure that cannot be a code, a year or a page number."""

_AMOUNT = re.compile(AMOUNT)
_FIGURE = re.compile(rf"[-+]?{NUMBER}|{PERCENT}|{DATE}|{BLANK}")
_BREAKS = re.compile(r"\t|[|¦\u2502\u2503\u2551]|</t[dh]>", re.IGNORECASE)
_PHRASE = re.compile(r"\S+(?:\s\S+)*")
_MARKUP = re.compile(
    r"</?(?:[abipu]|br|del|div|em|font|h\d|ins|li|span|strong|su[bp]|t[dhr]|table|tbody|thead)\b[^<>]*>"
    r"|\]\([^()\s]*\)|\\(?:underline|textbf|mathbf|text)\b|[\u00ad\u00b2\u00b3\u00b9\u0332\u2070-\u2079]",
    re.IGNORECASE,
)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_DRESS = re.compile(r"[$*#=_\\{}\"†‡•·\u2500-\u257f\x00-\x1f]|\.{2,}|(?: \.){3,}|^(?:- |> )+(?=[A-Za-z(\[])(?![A-Z]+$)")
_LOOSE_SIGN = re.compile(r"(?<!\S)([-+]) (?=[\d.]+ ?%)|(?<=\d) (?=%)")
_MID_WORD = re.compile(r"(?<=\w-)\n(?=\w)|(?<=[-+])\n(?=[\d.]+%)|(?:(?<=\d,\d)|(?<=\d,\d\d))\n(?=\d)")
_FURNITURE = re.compile(
    r"©|^.{0,20}Insurance Services Office, Inc\W+\d{4}|\bLI-[A-Z]{2}-\d{4}-"
    r"|(?<!Statement )\bPage \d+( of \d+)?\b|^[A-D]-\d+$|^- ?\d+ ?-$"
)
_FEW_FIGURES = 100
_EDGE = 3
"""How many lines at the top or the foot of a page may be running heads."""


class TextCell(NamedTuple):
    text: str
    left: float = 0
    right: float = 0
    """Known only in fixed-width text and in a PDF."""

    def overlaps(self, other: "TextCell") -> bool:
        return self.left < other.right and other.left < self.right


@dataclass(eq=False, slots=True)
class CircularLine:
    page: int | str
    """A page's number, or a sheet's name."""
    number: int
    cells: tuple[TextCell, ...]
    text: str
    """The cells' words and figures, one space apart, without currency signs, footnote marks and leaders."""
    is_furniture: bool = False
    """A running head, a footer or a page number."""

    @property
    def printed(self) -> str:
        return " ".join(cell.text for cell in self.cells)

    @property
    def place(self) -> str:
        if isinstance(self.page, str):
            return f"sheet {self.page}, row {self.number}"
        return f"page {self.page}, line {self.number}"


class PrintedValue(NamedTuple):
    """A figure, date or name as a CSV file or a config would have it, and where it is printed."""

    text: str
    line: CircularLine

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def meaning(self) -> float | str:
        """The same for 0.5 as for 0.500."""
        return self.value if PLAIN.fullmatch(self.text) else self.text

    def says(self, text: str) -> bool:
        return self.meaning == self._replace(text=text).meaning


def commonest(entries: Sequence[PrintedValue]) -> PrintedValue | None:
    """The first of those that say what is said most often."""
    counts = Counter(each.meaning for each in entries)
    return max(entries, key=lambda each: counts[each.meaning], default=None)


def cells_of(text: str) -> list[TextCell]:
    if _BREAKS.search(text):
        return [TextCell(each) for each in _BREAKS.split(text)]
    return [TextCell(found[0], *found.span()) for found in _PHRASE.finditer(text)]


def line_of(page: int | str, number: int, cells: Iterable[TextCell]) -> CircularLine | None:
    """Nothing for a blank line or a rule."""
    unmarked = (TextCell(clean(html.unescape(_MARKUP.sub(_unmarked, text))), *span) for text, *span in cells)
    kept = tuple(cell for cell in unmarked if cell.text)
    text = text_of(kept)
    return CircularLine(page, number, kept, text) if any(map(str.isalnum, text)) else None


def text_of(cells: Iterable[TextCell]) -> str:
    return " ".join(word for cell in cells for word in _words(cell.text) if word != "+")


def joined(parts: Iterable[str]) -> str:
    """Wrapped text, made whole. There is no space where a line broke after a hyphen, a sign or part of a number."""
    return _MID_WORD.sub("", "\n".join(filter(None, parts))).replace("\n", " ")


def _unmarked(mark: re.Match[str]) -> str:
    return " " if mark[0].lower().startswith(("<br", "</p", "<sup")) else ""


@lru_cache(maxsize=4096)
def _words(cell: str) -> list[str]:
    plain = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_DASHES)
    return _LOOSE_SIGN.sub(r"\1", _DRESS.sub(" ", plain.replace("\\%", "%").replace("\\&", "&"))).split()


def plain(printed: str) -> str:
    """A number or a date without its dress, and with every digit. Raises ValueError for anything else."""
    if re.fullmatch(rf"{DATE}|[A-Za-z].*", printed):
        return parse_date(printed).isoformat()
    value, decimals, _ = parse_number(f"-{printed[1:-1]}" if printed.startswith("(") else printed)
    return f"{value:.{decimals}f}"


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
    is_label = length < len(words) and (words[length] == "-" if length else not is_amount(words[0]))
    return length + 1 if is_label else length


def is_bare(line: CircularLine) -> bool:
    """Whether a line is figures without a label."""
    words = line.text.split()
    return label_length(words) == 0 and is_amount(words[0])


def are_scattered(lines: Sequence[CircularLine]) -> bool:
    """Whether most figures have a line to themselves, so that there are no rows."""
    figures = [" " in line.text for line in lines for word in line.text.split() if is_amount(word)]
    return figures.count(False) > max(figures.count(True), _FEW_FIGURES)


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


def _pages(lines: Sequence[CircularLine]) -> list[list[CircularLine]]:
    """Text that has lost its form feeds is parted at its footers."""
    pages = [list(own) for _, own in groupby(lines, lambda line: line.page)]
    if len(pages) > 1:
        return pages
    return [
        list(own) for is_footer, own in groupby(lines, lambda line: bool(_FURNITURE.search(line.text))) if not is_footer
    ]


def mark_furniture(lines: Sequence[CircularLine]) -> None:
    """Marks what is known by its look, and what recurs at the edges of many pages."""
    pages = _pages(lines)
    edges = [{line: re.sub(r"\d+", "0", line.text) for line in (*page[:_EDGE], *page[-_EDGE:])} for page in pages]
    counts = Counter(text for edge in edges for text in set(edge.values()))
    recurring = {line for edge in edges for line, text in edge.items() if counts[text] >= max(5, 0.4 * len(pages))}
    for line in lines:
        if (line in recurring or _FURNITURE.search(line.text)) and len(line.text) < 200:
            line.is_furniture = "TABLE" not in line.text and sum(map(is_amount, line.text.split())) < 2
