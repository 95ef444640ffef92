"""An exhibit as a table on paper: the type size and column widths at which it fits, and its drawing."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.layout import Column
from isofile.writing.layout import filled_columns, in_print, mark, row_labels
from isofile.writing.manual import is_new, struck
from isofile.writing.pdf.pages import LANDSCAPE, PORTRAIT, Block, Paper
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import (
    BROWN,
    GRAY,
    INK,
    PALE_GRAY,
    RED,
    SHADE,
    Box,
    Label,
    Shape,
    horizontal_line,
    vertical_line,
    word_parts,
)

_MARK_SIZE = 0.75
"""As a share of the type size."""
_PADDING, _WIDEST_GAP = 4.0, 22
"""In points: the least room on each side of a cell's text, and the most that is added between columns."""
_WIDEST_UNBROKEN, _NARROWEST_WRAPPED, _WIDEST_HEADING = 14, 10, 8
"""In ems: the widest text that stays on one line, the least width for longer text, and the most for a heading."""
_PAPERS_AND_SIZES = (
    (PORTRAIT, 8.5),
    (PORTRAIT, 8),
    (PORTRAIT, 7.5),
    (LANDSCAPE, 8.5),
    (LANDSCAPE, 7.5),
    (LANDSCAPE, 7),
)
"""In the order in which they are tried."""
_MOST_LINES_IN_BLOCK, _FEWEST_ROWS_ON_PAGE = 24, 3


class _GridCell(NamedTuple):
    """What a cell prints. On a marked-up page, `struck` is the figure that it replaces."""

    text: str
    mark: str = ""
    struck: str = ""
    is_new: bool = False

    def width(self, size: float, is_bold: bool = False) -> float:
        """Without the mark."""
        return width_of(f"{self.struck}  {self.text}" if self.struck else self.text, size, is_bold)


class _GridColumn(NamedTuple):
    """One column of a grid. Its widths are in ems."""

    column: Column
    cells: Sequence[_GridCell]
    least_width: float
    best_width: float
    mark_width: float
    """Kept free on the right, so that marked and unmarked figures line up."""


class ExhibitGrid(NamedTuple):
    """The columns of an exhibit that are printed side by side, the keys first, with their paper and type size."""

    exhibit: Exhibit
    columns: Sequence[_GridColumn]
    paper: Paper
    size: float

    def no_larger_than(self, size: float) -> "ExhibitGrid":
        return self._replace(size=min(size, self.size))


def grids_of(
    exhibit: Exhibit, manual_headings: Mapping[str, str] = {}, is_marked_up: bool = False
) -> list[ExhibitGrid]:
    """One grid, or several with the same keys where no page is wide enough."""
    columns = list(_grid_columns(exhibit, manual_headings, is_marked_up))
    choices = ((PORTRAIT, 9), *_PAPERS_AND_SIZES) if manual_headings else _PAPERS_AND_SIZES
    for paper, size in choices:  # the last is used if none fits
        if _least_width(columns, size) <= paper.text_width:
            break
    key_count = len(exhibit.keys)
    parts = [columns[:key_count]]
    for column in columns[key_count:]:
        if len(parts[-1]) > key_count and _least_width([*parts[-1], column], size) > paper.text_width:
            parts.append(columns[:key_count])
        parts[-1].append(column)
    return [ExhibitGrid(exhibit, part, paper, size) for part in parts]


def _grid_columns(exhibit: Exhibit, manual_headings: Mapping[str, str], is_marked_up: bool) -> Iterator[_GridColumn]:
    rows = list(exhibit.rows.values())
    all_labels = [list(row.labels) for row in rows] if manual_headings else row_labels(exhibit)
    all_labels = [list(map(in_print, labels)) for labels in all_labels]
    columns = [column for column in filled_columns(exhibit).values() if not column.is_for_user]
    for index, column in enumerate([*exhibit.keys, *columns]):
        if index < len(exhibit.keys):
            cells = [_GridCell(labels[index]) for labels in all_labels]
        else:
            cells = [_grid_cell(row, column.name, is_marked_up) for row in rows]
        yield _measured(column._replace(heading=manual_headings.get(column.name, column.heading)), cells, rows)


def _grid_cell(row: Row, name: str, is_marked_up: bool) -> _GridCell:
    cell = row.cells.get(name)
    if cell is None:
        return _GridCell(in_print(row.texts.get(name, "")))
    if is_marked_up:
        return _GridCell(cell.shown, mark(cell), struck(cell), is_new(cell))
    return _GridCell(cell.shown, mark(cell))


def _measured(column: Column, cells: Sequence[_GridCell], rows: Sequence[Row]) -> _GridColumn:
    """A column with its widths. A figure never wraps, but a heading or a long text may."""
    widest_cell = max((cell.width(1, row.is_total) for cell, row in zip(cells, rows, strict=True)), default=0)
    mark_width = max((width_of(f" {cell.mark}", _MARK_SIZE, is_bold=True) for cell in cells if cell.mark), default=0)
    heading_width = width_of(column.heading, 1, is_bold=True)
    is_text = not any(column.name in row.cells for row in rows)
    words = {*column.heading.split(), f"({column.number})"}
    if is_text:
        words.update(word for cell in cells for word in cell.text.split())
    widest_word = max(width_of(part, 1, is_bold=True) for word in words for part in word_parts(word))
    least = max(
        _NARROWEST_WRAPPED if is_text and widest_cell > _WIDEST_UNBROKEN else widest_cell,
        min(widest_word, _WIDEST_UNBROKEN),
        min(heading_width / 3.2, _WIDEST_HEADING),
    )
    best = max(least, widest_cell, min(heading_width, _WIDEST_HEADING))
    return _GridColumn(column, cells, least + mark_width, best + mark_width, mark_width)


def _least_width(columns: Sequence[_GridColumn], size: float) -> float:
    return sum(column.least_width * size + 2 * _PADDING for column in columns)


def _column_widths(grid: ExhibitGrid, fills_page: bool) -> tuple[list[float], float]:
    """The widths in points, and the part of each that is only a gap. Spare room goes first to text that would wrap."""
    columns, size, room = grid.columns, grid.size, grid.paper.text_width
    spare = room - _least_width(columns, size)
    if spare < 0:  # only very many keys, or very long ones, which then wrap more
        return [(column.least_width * size + 2 * _PADDING) * room / (room - spare) for column in columns], 0
    wanted = sum(column.best_width - column.least_width for column in columns) * size
    share = min(1, spare / wanted) if wanted else 0
    gap = (spare - share * wanted) / len(columns)
    if not fills_page:
        gap = min(gap, _WIDEST_GAP)
    widths_in_ems = [column.least_width + share * (column.best_width - column.least_width) for column in columns]
    return [ems * size + 2 * _PADDING + gap for ems in widths_in_ems], gap


def table_blocks(grid: ExhibitGrid, continued: Sequence[Block], is_ruled: bool = False) -> list[Block]:
    """The headings and the rows. `continued` goes above the headings on each later page."""
    painter, rows = _TablePainter(grid, is_ruled), list(grid.exhibit.rows.values())
    headings = painter.headings()

    def at_page_top(row: Row, cells: Sequence[_GridCell], part: int) -> list[Block]:
        """A row that starts a page has the labels that it would otherwise leave to the row above."""
        if part == 0:
            cells = [*map(_GridCell, row.labels), *cells[len(row.key) :]]
        return [*continued, headings, list(painter.row(cells, row.is_total))[part]]

    blocks = [headings]
    for index, row in enumerate(rows):
        cells = [column.cells[index] for column in grid.columns]
        for part, block in enumerate(painter.row(cells, row.is_total)):
            block.keep_with_next = _stays_with_next(rows, index)
            block.at_page_top = partial(at_page_top, row, cells, part)
            blocks.append(block)
    return blocks


def _stays_with_next(rows: Sequence[Row], index: int) -> bool:
    """No page ends among a table's first or last rows, just before a total, or just after a group's first row."""
    if index < _FEWEST_ROWS_ON_PAGE - 1 or index >= len(rows) - _FEWEST_ROWS_ON_PAGE:
        return True
    before, row, after = rows[index - 1 : index + 2]
    starts_group = row.key[0] != before.key[0] and row.key[0] == after.key[0]
    return starts_group or (after.is_total and not row.is_total)


class _TablePainter:
    """Draws a grid's headings and rows. A ruled table, as in a manual, fills the page's width and boxes every cell."""

    def __init__(self, grid: ExhibitGrid, is_ruled: bool) -> None:
        self.columns, self.size, self.is_ruled = grid.columns, grid.size, is_ruled
        widths, gap = _column_widths(grid, fills_page=is_ruled)
        if is_ruled:
            gap = 0
        self.edges = [0.0, *accumulate(widths)]
        self.width = self.edges[-1]
        self.line_height = grid.size * 1.17
        self.row_padding = 2.4 if is_ruled else grid.size * 0.17
        self.text_widths = [
            max(width - 2 * _PADDING - gap - column.mark_width * grid.size, grid.size)
            for column, width in zip(grid.columns, widths, strict=True)
        ]
        self.figure_ends = [self._figure_end(index) for index in range(len(grid.columns))]

    def _figure_end(self, index: int) -> float:
        """The x at which a column's figures end. A ruled table has them in the middle of their boxes."""
        column = self.columns[index]
        end = self.edges[index + 1] - _PADDING - column.mark_width * self.size
        if not self.is_ruled:
            return end
        widest = max((cell.width(self.size) for cell in column.cells), default=0)
        return end - max(0, self.text_widths[index] - widest) / 2

    def headings(self) -> Block:
        """The headings end on one line, and the columns' numbers have a line above them all."""
        columns = [grid_column.column for grid_column in self.columns]
        wrapped = self._wrapped([column.heading for column in columns], is_bold=True)
        line_count = max(map(len, wrapped)) + (1 if any(column.number for column in columns) else 0)
        height = line_count * self.line_height + 2 * self.row_padding + 2
        shapes: list[Shape] = [Box(0, 0, self.width, height, SHADE)] if self.is_ruled else []
        for index, (column, lines) in enumerate(zip(columns, wrapped, strict=True)):
            if column.number:
                shapes.append(self._heading(index, 0, f"({column.number})")._replace(color=GRAY, is_bold=False))
            shapes += [self._heading(index, line, text) for line, text in enumerate(lines, line_count - len(lines))]
        if self.is_ruled:
            shapes += [horizontal_line(0, self.width, 0), *self._rules(height)]
        shapes.append(horizontal_line(0, self.width, height - 0.4, INK, 0.8))
        return Block(height, shapes, keep_with_next=True)

    def row(self, cells: Sequence[_GridCell], is_total: bool) -> Iterator[Block]:
        """One block, or several if the row's text is very long."""
        wrapped = self._wrapped([cell.text for cell in cells], is_total)
        line_count = max(map(len, wrapped))
        for start in range(0, line_count, _MOST_LINES_IN_BLOCK):
            end = min(start + _MOST_LINES_IN_BLOCK, line_count)
            height = (end - start) * self.line_height + 2 * self.row_padding
            shapes: list[Shape] = [Box(0, 0.3, self.width, height - 0.3, SHADE)] if is_total else []
            for index, cell in enumerate(cells):
                if not cell.text:
                    continue
                for line, text in enumerate(wrapped[index][start:end]):
                    label = self._label(index, line, text, is_total)
                    shapes.append(label)
                    if cell.mark or cell.is_new:
                        shapes += _markings(cell, label)
            yield Block(height, [*shapes, *self._rules(height)])

    def _wrapped(self, texts: Sequence[str], is_bold: bool) -> list[list[str]]:
        """The lines of one text in each column."""
        return [lines_of(text, room, self.size, is_bold) for text, room in zip(texts, self.text_widths, strict=True)]

    def _heading(self, index: int, line: int, text: str) -> Label:
        label = self._label(index, line, text, is_bold=True)
        if self.is_ruled and self.columns[index].column.format:
            return label._replace(x=(self.edges[index] + self.edges[index + 1]) / 2, anchor="middle")
        return label

    def _label(self, index: int, line: int, text: str, is_bold: bool) -> Label:
        y = self.row_padding + self.size * 0.93 + line * self.line_height
        if self.columns[index].column.format:
            return Label(self.figure_ends[index], y, text, self.size, INK, "end", is_bold)
        return Label(self.edges[index] + _PADDING, y, text, self.size, INK, "start", is_bold)

    def _rules(self, height: float) -> list[Shape]:
        if self.is_ruled:
            return [horizontal_line(0, self.width, height), *(vertical_line(x, 0, height) for x in self.edges)]
        return [horizontal_line(0, self.width, height, PALE_GRAY, 0.4)]


def _markings(cell: _GridCell, label: Label) -> Iterator[Shape]:
    """The mark after a figure, the line under a new one, and the old one struck out before it."""
    y, size = label.y, label.size
    width = width_of(label.text, size, label.is_bold)
    left = label.x - width if label.anchor == "end" else label.x
    if cell.mark:
        yield Label(left + width, y - size * 0.25, f" {cell.mark}", size * _MARK_SIZE, BROWN, is_bold=True)
    if cell.is_new:
        yield horizontal_line(left, left + width, y + 1.6, INK, 0.7)
    if cell.struck:
        end = left - width_of("  ", size)
        yield Label(end, y, cell.struck, size, RED, "end")
        yield horizontal_line(end - width_of(cell.struck, size) - 0.5, end + 0.5, y - size * 0.33, RED, 0.7)
