"""An exhibit as a table on paper: the type size and column widths at which it fits, and its drawing."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.layout import Column
from isofile.writing.layout import filled_columns, mark, row_labels
from isofile.writing.manual import is_new, struck
from isofile.writing.pdf.pages import LANDSCAPE, PORTRAIT, Block, Paper
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import BROWN, FAINT, INK, QUIET, RED, WASH, Box, Label, Shape, across, down, parts_of

MARK_SIZE, PAD = 0.75, 4.0
"""A mark's size as a share of the type's, and the least room on each side of an entry."""
_TRIALS = ((PORTRAIT, 8.5), (PORTRAIT, 8), (PORTRAIT, 7.5), (LANDSCAPE, 8.5), (LANDSCAPE, 7.5), (LANDSCAPE, 7))
# In ems: the widest word or text that stays on one line, the least for longer text, and the most for a heading.
_WORD, _NARROW_TEXT, _HEADING = 14, 10, 8


class GridCell(NamedTuple):
    text: str
    mark: str = ""
    struck: str = ""
    is_new: bool = False


class GridColumn(NamedTuple):
    """One column of a grid. Its widths are in ems."""

    column: Column
    entries: Sequence[GridCell]
    least: float
    most: float
    marks: float
    """Kept free on the right, so that marked and unmarked figures line up."""


class ExhibitGrid(NamedTuple):
    exhibit: Exhibit
    strips: Sequence[GridColumn]
    """The keys first."""
    paper: Paper
    size: float
    widths: Sequence[float]
    gap: float
    """The part of each width that only keeps the columns apart."""


def grids_of(exhibit: Exhibit, headings: Mapping[str, str] = {}, is_marked_up: bool = False) -> list[ExhibitGrid]:
    """One grid, or several with the same keys where no page is wide enough. `headings` are a manual page's."""
    strips, count = list(_strips(exhibit, headings, is_marked_up)), len(exhibit.keys)
    for paper, size in ((PORTRAIT, 9), *_TRIALS) if headings else _TRIALS:
        if _least(strips, size) <= paper.measure:
            break
    parts: list[list[GridColumn]] = [strips[:count]]
    for strip in strips[count:]:
        if len(parts[-1]) > count and _least([*parts[-1], strip], size) > paper.measure:
            parts.append(strips[:count])
        parts[-1].append(strip)
    return [
        ExhibitGrid(exhibit, part, paper, size, *_widths(part, size, paper.measure, bool(headings))) for part in parts
    ]


def smaller(grid: ExhibitGrid, size: float) -> ExhibitGrid:
    size = min(size, grid.size)
    return ExhibitGrid(
        grid.exhibit, grid.strips, grid.paper, size, *_widths(grid.strips, size, grid.paper.measure, False)
    )


def _strips(exhibit: Exhibit, headings: Mapping[str, str], is_marked_up: bool) -> Iterator[GridColumn]:
    rows = list(exhibit.rows.values())
    labels = [list(row.labels) for row in rows] if headings else row_labels(exhibit)
    for at, column in enumerate([*exhibit.keys, *filled_columns(exhibit).values()]):
        if at < len(exhibit.keys):
            entries = [GridCell(each[at]) for each in labels]
        else:
            entries = [_entry(row, column.name, is_marked_up) for row in rows]
        yield _strip(column._replace(heading=headings.get(column.name, column.heading)), entries, rows)


def _entry(row: Row, name: str, is_marked_up: bool) -> GridCell:
    cell = row.cells.get(name)
    if cell is None:
        return GridCell(row.texts.get(name, ""))
    if is_marked_up:
        return GridCell(cell.shown, mark(cell), struck(cell), is_new(cell))
    return GridCell(cell.shown, mark(cell))


def _strip(column: Column, entries: Sequence[GridCell], rows: Sequence[Row]) -> GridColumn:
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
    return GridColumn(column, entries, least + marks, max(least, widest, min(heading, _HEADING)) + marks, marks)


def _least(strips: Sequence[GridColumn], size: float) -> float:
    return sum(each.least * size + 2 * PAD for each in strips)


def _widths(strips: Sequence[GridColumn], size: float, room: float, fills: bool) -> tuple[list[float], float]:
    """Spare room goes first to text that would wrap, then to the gaps between columns."""
    spare, wanted = room - _least(strips, size), sum(each.most - each.least for each in strips) * size
    if spare < 0:  # only very many keys, or very long ones, which then wrap more
        return [(each.least * size + 2 * PAD) * room / (room - spare) for each in strips], 0
    share = min(1, spare / wanted) if wanted else 0
    gap = (spare - share * wanted) / len(strips)
    gap = gap if fills else min(gap, 22)
    return [(each.least + share * (each.most - each.least)) * size + 2 * PAD + gap for each in strips], gap


_MOST_LINES, _FEWEST_ROWS = 24, 3
"""In one block of a row, and on one page of a table."""


def table(grid: ExhibitGrid, continued: Sequence[Block], is_ruled: bool = False) -> list[Block]:
    """`continued` goes above the headings on each later page."""
    drawer, rows = _Drawer(grid, is_ruled), list(grid.exhibit.rows.values())
    head = drawer.head()

    def resumed(row: Row, entries: Sequence[GridCell], part: int) -> list[Block]:
        """With the labels that the row would leave to the one above."""
        whole = [*map(GridCell, row.labels), *entries[len(row.key) :]]
        return [*continued, head, list(drawer.row(entries if part else whole, row.is_total))[part]]

    blocks = [head]
    for at, row in enumerate(rows):
        entries = [each.entries[at] for each in grid.strips]
        for part, block in enumerate(drawer.row(entries, row.is_total)):
            block.is_kept = _stays_with_next(rows, at)
            block.resumed = partial(resumed, row, entries, part)
            blocks.append(block)
    return blocks


def _stays_with_next(rows: Sequence[Row], at: int) -> bool:
    """The first rows and the last, the row before a total, and the first of a group."""
    if at < _FEWEST_ROWS - 1 or at >= len(rows) - _FEWEST_ROWS:
        return True
    before, row, after = rows[at - 1 : at + 2]
    return (after.is_total and not row.is_total) or before.key[0] != row.key[0] == after.key[0]


class _Drawer:
    def __init__(self, grid: ExhibitGrid, is_ruled: bool) -> None:
        self.strips, self.size, self.is_ruled = grid.strips, grid.size, is_ruled
        self.edges = [0.0, *accumulate(grid.widths)]
        self.leading, self.pad = grid.size * 1.17, 2.4 if is_ruled else grid.size * 0.17
        self.gap = 0 if is_ruled else grid.gap
        self.rooms = [
            max(width - 2 * PAD - self.gap - each.marks * grid.size, grid.size)
            for each, width in zip(grid.strips, grid.widths, strict=True)
        ]
        self.ends = [self._end(at) for at in range(len(grid.strips))]

    def _end(self, at: int) -> float:
        """Where a column's figures end. A ruled table has them in the middle of their boxes."""
        strip = self.strips[at]
        end = self.edges[at + 1] - PAD - strip.marks * self.size
        if not self.is_ruled:
            return end
        texts = (f"{each.struck}  {each.text}" if each.struck else each.text for each in strip.entries)
        return end - max(0, self.rooms[at] - max((width_of(each, self.size) for each in texts), default=0)) / 2

    def head(self) -> Block:
        columns = [each.column for each in self.strips]
        lines = [lines_of(each.heading, room, self.size, True) for each, room in zip(columns, self.rooms, strict=True)]
        count = max(map(len, lines)) + (1 if any(each.number for each in columns) else 0)
        height = count * self.leading + 2 * self.pad + 2
        shapes: list[Shape] = [Box(0, 0, self.edges[-1], height, WASH)] if self.is_ruled else []
        for at, (column, own) in enumerate(zip(columns, lines, strict=True)):
            if column.number:
                shapes.append(self._heading(at, 0, f"({column.number})")._replace(colour=QUIET, is_bold=False))
            shapes += [self._heading(at, line, text) for line, text in enumerate(own, count - len(own))]
        if self.is_ruled:
            shapes += [across(0, self.edges[-1], 0), *self._rules(height)]
        return Block(height, [*shapes, across(0, self.edges[-1], height - 0.4, INK, 0.8)], is_kept=True)

    def _heading(self, at: int, line: int, text: str) -> Label:
        label = self._label(at, line, text, True)
        if self.is_ruled and self.strips[at].column.format:
            return label._replace(x=(self.edges[at] + self.edges[at + 1]) / 2, anchor="middle")
        return label

    def _label(self, at: int, line: int, text: str, is_bold: bool) -> Label:
        y = self.pad + self.size * 0.93 + line * self.leading
        if self.strips[at].column.format:
            return Label(self.ends[at], y, text, self.size, INK, "end", is_bold)
        return Label(self.edges[at] + PAD, y, text, self.size, INK, "start", is_bold)

    def row(self, entries: Sequence[GridCell], is_total: bool) -> Iterator[Block]:
        """One block, unless its text is very long."""
        lines = [lines_of(each.text, room, self.size, is_total) for each, room in zip(entries, self.rooms, strict=True)]
        count = max(map(len, lines))
        for start in range(0, count, _MOST_LINES):
            height = min(count - start, _MOST_LINES) * self.leading + 2 * self.pad
            shapes: list[Shape] = [Box(0, 0.3, self.edges[-1], height - 0.3, WASH)] if is_total else []
            for at, (entry, own) in enumerate(zip(entries, lines, strict=True)):
                for line, text in enumerate(own[start : start + _MOST_LINES] if entry.text else ()):
                    shapes.append(label := self._label(at, line, text, is_total))
                    if entry.mark or entry.is_new:
                        shapes += _markings(entry, label)
            yield Block(height, [*shapes, *self._rules(height)])

    def _rules(self, height: float) -> list[Shape]:
        if self.is_ruled:
            return [across(0, self.edges[-1], height), *(down(x, 0, height) for x in self.edges)]
        return [across(0, self.edges[-1], height, FAINT, 0.4)]


def _markings(entry: GridCell, label: Label) -> Iterator[Shape]:
    """The mark after a figure, the line under a new one, and the old one struck out before it."""
    width, y = width_of(label.text, label.size, label.is_bold), label.y
    left = label.x - width if label.anchor == "end" else label.x
    if entry.mark:
        yield Label(left + width, y - label.size * 0.25, f" {entry.mark}", label.size * MARK_SIZE, BROWN, is_bold=True)
    if entry.is_new:
        yield across(left, left + width, y + 1.6, INK, 0.7)
    if entry.struck:
        end = left - width_of("  ", label.size)
        yield Label(end, y, entry.struck, label.size, RED, "end")
        yield across(end - width_of(entry.struck, label.size) - 0.5, end + 0.5, y - label.size * 0.33, RED, 0.7)
