"""An exhibit as a grid of text, and the type size, paper and column widths at which it fits."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.layout import Column
from isofile.writing.layout import filled_columns, mark, row_labels
from isofile.writing.manual import is_new, struck
from isofile.writing.pdf.flow import LANDSCAPE, PORTRAIT, Paper
from isofile.writing.pdf.typeface import width_of
from isofile.writing.shapes import parts_of

MARK_SIZE, PAD = 0.75, 4.0
"""A mark's size as a share of the type's, and the least room on each side of an entry."""
_TRIALS = ((PORTRAIT, 8.5), (PORTRAIT, 8), (PORTRAIT, 7.5), (LANDSCAPE, 8.5), (LANDSCAPE, 7.5), (LANDSCAPE, 7))
# In ems: the widest word or text that stays on one line, the least for longer text, and the most for a heading.
_WORD, _NARROW_TEXT, _HEADING = 14, 10, 8


class Entry(NamedTuple):
    text: str
    mark: str = ""
    struck: str = ""
    is_new: bool = False


class Strip(NamedTuple):
    """One column of a grid. Its widths are in ems."""

    column: Column
    entries: Sequence[Entry]
    least: float
    most: float
    marks: float
    """Kept free on the right, so that marked and unmarked figures line up."""


class Grid(NamedTuple):
    exhibit: Exhibit
    strips: Sequence[Strip]
    """The keys first."""
    paper: Paper
    size: float
    widths: Sequence[float]
    gap: float
    """The part of each width that only keeps the columns apart."""


def grids_of(exhibit: Exhibit, headings: Mapping[str, str] = {}, is_marked_up: bool = False) -> list[Grid]:
    """One grid, or several with the same keys where no page is wide enough. `headings` are a manual page's."""
    strips, count = list(_strips(exhibit, headings, is_marked_up)), len(exhibit.keys)
    for paper, size in ((PORTRAIT, 9), *_TRIALS) if headings else _TRIALS:
        if _least(strips, size) <= paper.measure:
            break
    parts: list[list[Strip]] = [strips[:count]]
    for strip in strips[count:]:
        if len(parts[-1]) > count and _least([*parts[-1], strip], size) > paper.measure:
            parts.append(strips[:count])
        parts[-1].append(strip)
    return [Grid(exhibit, part, paper, size, *_widths(part, size, paper.measure, bool(headings))) for part in parts]


def smaller(grid: Grid, size: float) -> Grid:
    size = min(size, grid.size)
    return Grid(grid.exhibit, grid.strips, grid.paper, size, *_widths(grid.strips, size, grid.paper.measure, False))


def _strips(exhibit: Exhibit, headings: Mapping[str, str], is_marked_up: bool) -> Iterator[Strip]:
    rows = list(exhibit.rows.values())
    labels = [list(row.labels) for row in rows] if headings else row_labels(exhibit)
    for at, column in enumerate([*exhibit.keys, *filled_columns(exhibit).values()]):
        if at < len(exhibit.keys):
            entries = [Entry(each[at]) for each in labels]
        else:
            entries = [_entry(row, column.name, is_marked_up) for row in rows]
        yield _strip(column._replace(heading=headings.get(column.name, column.heading)), entries, rows)


def _entry(row: Row, name: str, is_marked_up: bool) -> Entry:
    cell = row.cells.get(name)
    if cell is None:
        return Entry(row.texts.get(name, ""))
    if is_marked_up:
        return Entry(cell.shown, mark(cell), struck(cell), is_new(cell))
    return Entry(cell.shown, mark(cell))


def _strip(column: Column, entries: Sequence[Entry], rows: Sequence[Row]) -> Strip:
    widths = [
        width_of(f"{each.struck}  {each.text}" if each.struck else each.text, 1, row.is_total)
        for each, row in zip(entries, rows, strict=True)
    ]
    marks = max((width_of(f" {each.mark}", MARK_SIZE, True) for each in entries if each.mark), default=0)
    widest, heading = max(widths, default=0), width_of(column.heading, 1, True)
    is_words = not any(column.name in row.cells for row in rows)
    texts = {column.heading, f"({column.number})", *(each.text for each in entries if is_words)}
    parts = (part for text in texts for word in text.split() for part in parts_of(word))
    word = min(max(width_of(each, 1, True) for each in parts), _WORD)
    least = max(_NARROW_TEXT if is_words and widest > _WORD else widest, word, min(heading / 3.2, _HEADING))
    return Strip(column, entries, least + marks, max(least, widest, min(heading, _HEADING)) + marks, marks)


def _least(strips: Sequence[Strip], size: float) -> float:
    return sum(each.least * size + 2 * PAD for each in strips)


def _widths(strips: Sequence[Strip], size: float, room: float, fills: bool) -> tuple[list[float], float]:
    """Spare room goes first to text that would wrap, then to the gaps between columns."""
    spare, wanted = room - _least(strips, size), sum(each.most - each.least for each in strips) * size
    if spare < 0:  # only very many keys, or very long ones, which then wrap more
        return [(each.least * size + 2 * PAD) * room / (room - spare) for each in strips], 0
    share = min(1, spare / wanted) if wanted else 0
    gap = (spare - share * wanted) / len(strips)
    gap = gap if fills else min(gap, 22)
    return [(each.least + share * (each.most - each.least)) * size + 2 * PAD + gap for each in strips], gap
