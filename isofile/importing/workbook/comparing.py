"""Compares the new filing's figures with those that the workbook was written with, and those it recalculates to."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from isofile.engine.run import Run
from isofile.figures.exhibit import Cell
from isofile.figures.figure import Figure, precedents
from isofile.importing.workbook.edits import Edit, shown_at
from isofile.writing.workbook.origin import Origin


class Difference(NamedTuple):
    cell: Cell
    """In the run."""
    other: float
    """What the workbook has."""

    def __str__(self) -> str:
        other = self.cell.format.shown(self.other) if math.isfinite(self.other) else "an error"
        return f"{self.cell.title} is {self.cell.shown or 0}, where the workbook has {other or 0}"


def _differs(cell: Cell, value: float) -> bool:
    if not math.isfinite(value):
        return True
    return not math.isclose(cell.figure.value, value, rel_tol=1e-12) and cell.plain != cell.format.plain(value)


def from_written(run: Run[Any], origin: Origin) -> Iterator[Difference]:
    written = {each.role: each.value for sheet in origin.sheets.values() for each in sheet.cells}
    for role, value in written.items():
        if (cell := shown_at(run, role)) and value is not None and _differs(cell, value):
            yield Difference(cell, value)


def from_recalculated(run: Run[Any], unedited: Run[Any], edits: Sequence[Edit]) -> Iterator[Difference]:
    """The workbook's formulas are the unedited run's, so working that trace again is what a spreadsheet does."""
    values = {edit.figure: edit.typed.value for edit in edits}
    for figure in precedents(cell.figure for cell in unedited.cells()):
        if figure not in values and figure.operation and any(each in values for each in figure.operands):
            values[figure] = _worked(figure, [values.get(each, each.value) for each in figure.operands])
    recalculated = {cell.address: values.get(cell.figure, cell.figure.value) for cell in unedited.cells()}
    for cell in run.cells():
        if cell.address in recalculated and _differs(cell, recalculated[cell.address]):
            yield Difference(cell, recalculated[cell.address])


def _worked(figure: Figure, operands: list[float]) -> float:
    assert figure.operation
    try:
        return figure.operation.evaluate(*operands)
    except (ArithmeticError, ValueError):
        return math.nan
