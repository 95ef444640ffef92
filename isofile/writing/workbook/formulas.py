"""Gives every figure one cell, and writes each formula over the cells of its operands.

A figure that no exhibit shows is written into the formula that uses it, or gets a line on the Workings or Inputs sheet.
So does a figure of another run, such as an adopted filing's, which enters as a value.
Lists become ranges. Where a list's cells are scattered, it is gathered into a block on the Workings sheet.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from isofile.figures import operations as ops
from isofile.figures.exhibit import Exhibit, home_of
from isofile.figures.figure import INPUT_KINDS, Figure, precedents
from isofile.figures.formula import Notation, formula, operand, operand_lists

WORKINGS, INPUTS = "Workings", "Inputs"
FIRST_ROW = 4
_MOST_ARGUMENTS = 5
"""A sum or an average that would take more is gathered into a block."""
_quoted_name = lru_cache(maxsize=512)(quote_sheetname)


class Position(NamedTuple):
    """A cell of the workbook. Rows and columns count from 0."""

    sheet: str
    row: int
    column: int


class WorkingLine(NamedTuple):
    """A row of the Workings or the Inputs sheet. With no figures, it heads a block."""

    label: str
    figures: Sequence[Figure] = ()


def label_of(figure: Figure) -> str:
    """A figure's name, or else that of the first figure that it is made from."""
    if figure.home:
        return figure.home.title
    if figure.name:
        return figure.name
    if not figure.operands:
        source = figure.source
        return (f"{source.field} {source.row}".strip() or source.note) if source else ""
    first = next((term for term in figure.operands if term.kind != "constant"), figure.operands[0])
    prefix = "Logarithm of " if figure.operation is ops.LOG else "From "
    return prefix + label_of(first).removeprefix("From ")


class Formulas:
    """Where every figure stands in the workbook, and so the formula for any cell."""

    def __init__(self, figures: Iterable[Figure], exhibits: Collection[Exhibit]) -> None:
        self._exhibits = set(exhibits)
        self.positions: dict[Figure, Position] = {}
        """Where each figure's own value or formula stands."""
        self.lines: dict[str, list[WorkingLine]] = {WORKINGS: [], INPUTS: []}
        self.pending: deque[tuple[Position, Figure]] = deque()
        """Cells on those two sheets that are still to be written."""
        self._appearances: dict[Figure, dict[Position, None]] = {}
        """Every cell that shows a figure, in the order of placing."""
        self.figures = list(precedents(figures, self.is_of_another_run))
        self._uses = Counter([term for figure in self.figures for term in figure.operands])
        self._sheet = ""
        self._subject: Figure | str = ""
        """With `_sheet`, what the formula now being written is for."""
        self._notation = Notation(True, self._term, self._ranges, self._inline_list)

    def is_of_another_run(self, figure: Figure) -> bool:
        return (home := home_of(figure)) is not None and home.exhibit not in self._exhibits

    def is_given(self, figure: Figure) -> bool:
        """Whether it stands as a value that the user or another run supplied."""
        return figure.kind in INPUT_KINDS or self.is_of_another_run(figure)

    def place(self, figure: Figure, position: Position, is_home: bool = True) -> None:
        """Records that a cell shows a figure. Formulas refer to the first cell that is placed as its home."""
        if is_home:
            self.positions.setdefault(figure, position)
        self._appearances.setdefault(figure, {})[position] = None

    def formula_at(self, position: Position, figure: Figure) -> str | None:
        """The figure's own formula in its home, and a reference to it elsewhere. None where a value is written."""
        self._sheet, self._subject = position.sheet, figure
        if self.positions.get(figure) != position:
            return None if figure.kind == "constant" else "=" + operand(figure, self._notation)
        is_formula = figure.operation and not self.is_of_another_run(figure)
        return "=" + formula(figure, self._notation) if is_formula else None

    def expression(self, sheet: str, subject: str, figure: Figure) -> str:
        """A figure as part of a formula on `sheet`. `subject` names any block of workings that it needs."""
        self._sheet, self._subject = sheet, subject
        return operand(figure, self._notation, ops.PRODUCT_LEVEL)

    def _reference(self, first: Position, last: Position | None = None) -> str:
        sheet = "" if first.sheet == self._sheet else f"{_quoted_name(first.sheet)}!"
        start: str = sheet + xl_rowcol_to_cell(first.row, first.column)
        return start if last is None or last == first else f"{start}:{xl_rowcol_to_cell(last.row, last.column)}"

    def _add_line(self, sheet: str, line: WorkingLine) -> None:
        row = FIRST_ROW + len(self.lines[sheet])
        self.lines[sheet].append(line)
        for column, figure in enumerate(line.figures, 1):
            self.place(figure, Position(sheet, row, column))
            self.pending.append((Position(sheet, row, column), figure))

    def _needs_a_cell(self, figure: Figure) -> bool:
        """Inputs and named steps get a line of their own, and so does a step that would be long to repeat."""
        if self.is_of_another_run(figure):
            return True
        if figure.operation is None:
            return figure.kind != "constant"
        is_small = figure.operation.infix and all(
            term in self.positions or not term.operation for term in figure.operands
        )
        return bool(figure.name) or (self._uses[figure] > 1 and not is_small)

    def _term(self, figure: Figure) -> str | None:
        """A reference to a figure's cell, or None if the figure is to be written into the formula."""
        if figure.kind == "constant" and not figure.home:
            return None
        if figure not in self.positions:
            if not self._needs_a_cell(figure):
                return None
            self._add_line(INPUTS if self.is_given(figure) else WORKINGS, WorkingLine(label_of(figure), [figure]))
        return self._reference(self.positions[figure])

    def _range(self, figures: Sequence[Figure], across: bool = False) -> str | None:
        """The figures as a range, if they stand together anywhere. One on this sheet is preferred."""
        starts = sorted(self._appearances.get(figures[0], ()), key=lambda start: start.sheet != self._sheet)
        for sheet, row, column in starts:
            if across:
                cells = [Position(sheet, row, column + offset) for offset in range(len(figures))]
            else:
                cells = [Position(sheet, row + offset, column) for offset in range(len(figures))]
            if all(cell in self._appearances.get(figure, ()) for cell, figure in zip(cells, figures, strict=True)):
                return self._reference(cells[0], cells[-1])
        return None

    def _ranges(self, lists: Sequence[Sequence[Figure]]) -> list[str]:
        """A range for each list, after gathering those that are scattered."""
        ranges = [self._range(figures) for figures in lists]
        scattered = [figures for figures, found in zip(lists, ranges, strict=True) if found is None]
        if scattered:
            self._gather(scattered)
        return [found or self._range(figures) or "" for figures, found in zip(lists, ranges, strict=True)]

    def _gather(self, lists: Sequence[Sequence[Figure]]) -> None:
        """Adds a block to the Workings sheet, with a column for each list."""
        for figure in chain.from_iterable(lists):
            if self.is_given(figure):
                self._term(figure)  # an input belongs on the Inputs sheet, not among the workings
        subject = self._subject if isinstance(self._subject, str) else label_of(self._subject)
        self._add_line(WORKINGS, WorkingLine(f"For {subject}"))
        for row in zip(*lists, strict=True):
            best_named = next((figure for figure in row if figure.operands or figure.home), row[0])
            self._add_line(WORKINGS, WorkingLine(label_of(best_named), row))
        self._add_line(WORKINGS, WorkingLine(""))

    def _inline_list(self, figure: Figure) -> str | None:
        """A formula over a list that needs no block of workings, since a few scattered terms read better in place."""
        operation, lists = figure.operation, operand_lists(figure)
        if operation is ops.SUM or operation is ops.AVERAGE:
            whole = self._range(lists[0]) or self._range(lists[0], across=True)
            arguments = [whole] if whole else self._few_arguments(lists[0])
            return operation.excel.format(",".join(arguments)) if arguments else None
        if operation not in (ops.SUM_PRODUCT, ops.WEIGHTED_AVERAGE):
            return None
        if len(lists[0]) > 3 or all(map(self._range, lists)):
            return None
        values = [operand(value, self._notation, ops.POWER_LEVEL) for value in lists[0]]
        weights = [operand(weight, self._notation, ops.POWER_LEVEL) for weight in lists[1]]
        products = "+".join(f"{value}*{weight}" for value, weight in zip(values, weights, strict=True))
        return f"({products})/({'+'.join(weights)})" if operation is ops.WEIGHTED_AVERAGE else f"({products})"

    def _few_arguments(self, figures: Sequence[Figure]) -> list[str] | None:
        """The figures as ranges and single terms, if that takes only a few."""
        groups: list[list[Figure]] = []
        for figure in figures:
            if groups and self._is_just_below(figure, groups[-1][-1]):
                groups[-1].append(figure)
            else:
                groups.append([figure])
        are_all_placed = all(figure in self.positions for figure in figures)
        if len(groups) > (_MOST_ARGUMENTS if are_all_placed else 2):
            return None
        arguments = []
        for group in groups:
            if len(group) == 1:
                arguments.append(operand(group[0], self._notation))
            else:
                arguments.append(self._reference(self.positions[group[0]], self.positions[group[-1]]))
        return arguments

    def _is_just_below(self, figure: Figure, other: Figure) -> bool:
        above = self.positions.get(other)
        return above is not None and self.positions.get(figure) == (above.sheet, above.row + 1, above.column)
