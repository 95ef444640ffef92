"""What every kind of workbook has in common: cells, their text, and the ways in which a sheet hides them."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter
from typing import NamedTuple, Protocol

from isofile.reading.values import Typed, clean

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384

Line = tuple[int, list[str]]
"""A row's number, from 1, and its cells as far as the last that holds something."""
Row = tuple[int, dict[int, str]]
"""A row's number, and only the cells that hold something, by their columns from 0."""

_RAISED_DIGITS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Formula(NamedTuple):
    text: str


Content = str | float | Formula
Cells = dict[tuple[int, int], Content]
"""By row and column, from zero. Empty cells are absent."""


class PasswordError(Exception):
    """The workbook is encrypted."""


class Concealed(NamedTuple):
    """The places that hold something and do not show it. Lines count from 1, and columns from 0."""

    hidden_rows: list[int]
    hidden_columns: list[int]
    covered: list[tuple[int, int]]
    """The line and column of each value under a merged cell, but for text that repeats the merged cell's."""


class Merge(NamedTuple):
    """The first and last lines and columns of a merged cell."""

    top: int
    bottom: int
    left: int
    right: int


class Hiding:
    """The rows and columns that a sheet hides and the cells that it merges, whether or not they hold anything."""

    def __init__(self) -> None:
        self.rows: set[int] = set()
        self.columns: set[int] = set()
        self.merges: list[Merge] = []

    def hide_columns(self, first: int, last: int) -> None:
        self.columns.update(range(max(first, 0), min(last + 1, MAX_COLUMNS)))

    def concealed(self, lines: list[Line]) -> Concealed:
        lines = sorted(lines, key=itemgetter(0))
        numbers = [line for line, _ in lines]
        columns = set()
        if self.columns:
            filled = {column for _, cells in lines for column, text in enumerate(cells) if text}
            columns = self.columns & filled
        covered: set[tuple[int, int]] = set()
        for merge in self.merges:
            within = lines[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]
            covered.update(_covered(merge, within))
        return Concealed(sorted(self.rows.intersection(numbers)), sorted(columns), sorted(covered))


def _covered(merge: Merge, lines: list[Line]) -> Iterator[tuple[int, int]]:
    shown = ""
    for line, cells in lines:
        for column, text in enumerate(cells[merge.left : merge.right + 1], merge.left):
            if (line, column) == (merge.top, merge.left):
                shown = text
            elif text and (text != shown or isinstance(text, Typed)):
                yield line, column


class Reader(Protocol):
    """An open workbook of one kind."""

    names: list[str]
    counts_from_1904: bool

    def rows(self, sheet: str, hiding: Hiding, is_whole: bool) -> Iterator[Row]:
        """Fills in `hiding` as it goes. Unless `is_whole`, only the first few rows will be taken."""


class TextRun(NamedTuple):
    """A stretch of a cell's text that is in one type."""

    text: str
    is_raised: bool


def text_of_runs(runs: Iterable[TextRun]) -> str:
    """Raised text is a footnote mark, and must not join the number before it: 260¹ or 260(a), but 1st."""
    text = ""
    for is_raised, group in groupby(runs, lambda run: run.is_raised):
        part = "".join(run.text for run in group)
        mark = part.strip()
        is_ordinal = text[-1:].isdigit() and mark.lower() in ("st", "nd", "rd", "th")
        if is_raised and mark and not is_ordinal:
            if not mark.isdigit() and not mark.startswith(("(", "[")):
                part = part.replace(mark, f"({mark})")
            part = part.translate(_RAISED_DIGITS)
        text += part
    return clean(text)


def text_in_fonts(text: str, changes: Sequence[tuple[int, int]], raised_fonts: Container[int]) -> str:
    """For the binary kinds, which list each position in a text where the font changes, with the font's number."""
    if not changes:
        return clean(text)
    runs = [TextRun(text[: changes[0][0]], False)]
    for (start, font), (end, _) in pairwise([*changes, (len(text), 0)]):
        runs.append(TextRun(text[start:end], font in raised_fonts))
    return text_of_runs(runs)
