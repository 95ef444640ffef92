"""Gives every figure one cell, and writes each formula over the cells of its operands.

A figure that no exhibit shows is written into the formula that uses it, or gets a line on the Workings or Inputs sheet.
So does a figure of another run, such as an adopted filing's, which enters as a value.
Lists become ranges. Where a list's cells are scattered, it is gathered into a block on the Workings sheet.
"""

from collections import Counter, deque
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

from isofile.figures import operations as ops
from isofile.figures.exhibit import Exhibit, home_of
from isofile.figures.figure import INPUT_KINDS, Figure, precedents
from isofile.figures.formula import Notation, formula, operand, operand_lists

WORKINGS, INPUTS = "Workings", "Inputs"
FIRST_ROW = 4
_MOST_PIECES = 5
_quoted_name = lru_cache(maxsize=512)(quote_sheetname)


class Spot(NamedTuple):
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
    if figure.name or not figure.operands:
        source = figure.source
        return figure.name or (f"{source.field} {source.row}".strip() or source.note if source else "")
    first = next((each for each in figure.operands if each.kind != "constant"), figure.operands[0])
    prefix = "Logarithm of " if figure.operation is ops.LOG else "From "
    return prefix + label_of(first).removeprefix("From ")


class Formulas:
    def __init__(self, figures: Iterable[Figure], exhibits: Collection[Exhibit]) -> None:
        self._exhibits = set(exhibits)
        self.spots: dict[Figure, Spot] = {}
        """Where each figure's own value or formula stands."""
        self.lines: dict[str, list[WorkingLine]] = {WORKINGS: [], INPUTS: []}
        self.pending: deque[tuple[Spot, Figure]] = deque()
        """Cells on those two sheets that are still to be written."""
        self._shown: dict[Figure, dict[Spot, None]] = {}
        self.figures = list(precedents(figures, self.is_of_another_run))
        self._uses = Counter([each for figure in self.figures for each in figure.operands])
        self._sheet = ""
        self._subject: Figure | str = ""
        self._notation = Notation(True, self._term, self._ranges, self._written_out)

    def is_of_another_run(self, figure: Figure) -> bool:
        return (home := home_of(figure)) is not None and home.exhibit not in self._exhibits

    def is_given(self, figure: Figure) -> bool:
        """Whether it stands as a value that the user or another run supplied."""
        return figure.kind in INPUT_KINDS or self.is_of_another_run(figure)

    def place(self, figure: Figure, spot: Spot, is_own: bool = True) -> None:
        if is_own:
            self.spots.setdefault(figure, spot)
        self._shown.setdefault(figure, {})[spot] = None

    def formula_at(self, spot: Spot, figure: Figure) -> str | None:
        """None for a cell that holds a value."""
        self._sheet, self._subject = spot.sheet, figure
        if self.spots.get(figure) != spot:
            return None if figure.kind == "constant" else "=" + operand(figure, self._notation)
        is_formula = figure.operation and not self.is_of_another_run(figure)
        return "=" + formula(figure, self._notation) if is_formula else None

    def expression(self, sheet: str, subject: str, figure: Figure) -> str:
        self._sheet, self._subject = sheet, subject
        return operand(figure, self._notation, ops.PRODUCT_LEVEL)

    def _reference(self, first: Spot, last: Spot | None = None) -> str:
        sheet = "" if first.sheet == self._sheet else f"{_quoted_name(first.sheet)}!"
        start: str = sheet + xl_rowcol_to_cell(first.row, first.column)
        return start if last is None or last == first else f"{start}:{xl_rowcol_to_cell(last.row, last.column)}"

    def _add_line(self, sheet: str, line: WorkingLine) -> int:
        row = FIRST_ROW + len(self.lines[sheet])
        self.lines[sheet].append(line)
        for column, figure in enumerate(line.figures, 1):
            self.place(figure, Spot(sheet, row, column))
            self.pending.append((Spot(sheet, row, column), figure))
        return row

    def _needs_a_cell(self, figure: Figure) -> bool:
        if self.is_of_another_run(figure):
            return True
        if figure.operation is None:
            return figure.kind != "constant"
        is_small = figure.operation.infix and all(each in self.spots or not each.operation for each in figure.operands)
        return bool(figure.name) or (self._uses[figure] > 1 and not is_small)

    def _term(self, figure: Figure) -> str | None:
        if figure.kind == "constant" and not figure.home:
            return None
        if figure not in self.spots:
            if not self._needs_a_cell(figure):
                return None
            self._add_line(INPUTS if self.is_given(figure) else WORKINGS, WorkingLine(label_of(figure), [figure]))
        return self._reference(self.spots[figure])

    def _range(self, figures: Sequence[Figure], across: bool = False) -> str | None:
        """The figures as a range, if they stand together anywhere: best of all, on this sheet."""
        starts = sorted(self._shown.get(figures[0], ()), key=lambda spot: spot.sheet != self._sheet)
        for sheet, row, column in starts:
            spots = [
                Spot(sheet, row, column + at) if across else Spot(sheet, row + at, column) for at in range(len(figures))
            ]
            if all(spot in self._shown.get(figure, ()) for spot, figure in zip(spots, figures, strict=True)):
                return self._reference(spots[0], spots[-1])
        return None

    def _ranges(self, lists: Sequence[Sequence[Figure]]) -> list[str]:
        ranges = [self._range(figures) for figures in lists]
        scattered = [figures for figures, found in zip(lists, ranges, strict=True) if found is None]
        if scattered:
            for figure in (each for figures in scattered for each in figures if self.is_given(each)):
                self._term(figure)  # an input belongs on the Inputs sheet, not among the workings
            subject = self._subject if isinstance(self._subject, str) else label_of(self._subject)
            self._add_line(WORKINGS, WorkingLine(f"For {subject}"))
            for figures in zip(*scattered, strict=True):
                self._add_line(
                    WORKINGS,
                    WorkingLine(
                        label_of(next((each for each in figures if each.operands or each.home), figures[0])), figures
                    ),
                )
            self._add_line(WORKINGS, WorkingLine(""))
        return [found or self._range(figures) or "" for figures, found in zip(lists, ranges, strict=True)]

    def _written_out(self, figure: Figure) -> str | None:
        """A few scattered terms read better in the formula than in a block of their own."""
        lists = operand_lists(figure)
        if figure.operation in (ops.SUM, ops.AVERAGE):
            assert figure.operation
            whole = self._range(lists[0]) or self._range(lists[0], across=True)
            pieces = [whole] if whole else self._pieces(lists[0])
            return figure.operation.excel.format(",".join(pieces)) if pieces else None
        if (
            figure.operation in (ops.SUM_PRODUCT, ops.WEIGHTED_AVERAGE)
            and len(lists[0]) < 4
            and not all(map(self._range, lists))
        ):
            values, weights = (
                [operand(each, self._notation, ops.POWER_LEVEL) for each in figures] for figures in lists
            )
            products = "+".join(map("*".join, zip(values, weights, strict=True)))
            is_average = figure.operation is ops.WEIGHTED_AVERAGE
            return f"({products})/({'+'.join(weights)})" if is_average else f"({products})"
        return None

    def _pieces(self, figures: Sequence[Figure]) -> list[str] | None:
        """Runs of cells and single terms, if there are only a few."""
        runs: list[list[Figure]] = []
        for figure in figures:
            spot, above = self.spots.get(figure), self.spots.get(runs[-1][-1]) if runs else None
            if spot and above and spot == above._replace(row=above.row + 1):
                runs[-1].append(figure)
            else:
                runs.append([figure])
        if len(runs) > (_MOST_PIECES if all(each in self.spots for each in figures) else 2):
            return None
        return [
            self._reference(self.spots[run[0]], self.spots[run[-1]]) if run[1:] else operand(run[0], self._notation)
            for run in runs
        ]
