"""Draws a grid as blocks: open for an exhibit, and ruled for a manual page."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate

from isofile.figures.exhibit import Row
from isofile.writing.pdf.flow import Block
from isofile.writing.pdf.grid import MARK_SIZE, PAD, Entry, Grid
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import BROWN, FAINT, INK, QUIET, RED, WASH, Box, Label, Shape, across, down

_MOST_LINES, _FEWEST_ROWS = 24, 3
"""In one block of a row, and on one page of a table."""


def table(grid: Grid, continued: Sequence[Block], is_ruled: bool = False) -> list[Block]:
    """`continued` goes above the headings on each later page."""
    drawer, rows = _Drawer(grid, is_ruled), list(grid.exhibit.rows.values())
    head = drawer.head()

    def resumed(row: Row, entries: Sequence[Entry], part: int) -> list[Block]:
        """With the labels that the row would leave to the one above."""
        whole = [*map(Entry, row.labels), *entries[len(row.key) :]]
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
    def __init__(self, grid: Grid, is_ruled: bool) -> None:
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

    def row(self, entries: Sequence[Entry], is_total: bool) -> Iterator[Block]:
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


def _markings(entry: Entry, label: Label) -> Iterator[Shape]:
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
