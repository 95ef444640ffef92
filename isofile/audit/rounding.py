"""The range that a figure can take, given only the rounding of its own printed operands."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from isofile.figures.figure import Figure, precedents
from isofile.figures.operations import ROUNDINGS

_JUST_SHORT = 1 - 1e-6
"""A figure that prints as 0.845 lies short of 0.8455, so a total of that one cell cannot be 0.846."""


class Operand(NamedTuple):
    value: float
    slack: float


class LocalFormula:
    """A figure's formula, cut off at the nearest figures that are printed or have no formula."""

    def __init__(self, figure: Figure, is_printed: Callable[[Figure], bool]) -> None:
        def is_operand(each: Figure) -> bool:
            return each.operation is None or (each is not figure and is_printed(each))

        nodes = list(precedents([figure], is_operand))
        self.figure = figure
        self.operands = [each for each in nodes if is_operand(each)]
        self.steps = [each for each in nodes if not is_operand(each)]

    def evaluate(self, values: Sequence[float], rounding: bool = True) -> float:
        known = dict(zip(self.operands, values, strict=True))
        for step in self.steps:
            arguments = [known[each] for each in step.operands]
            assert step.operation
            known[step] = (
                step.operation.evaluate(*arguments) if rounding or step.operation not in ROUNDINGS else arguments[0]
            )
        return known[self.figure]

    def span(self, operands: Sequence[Operand]) -> tuple[float, float]:
        """Each operand is pushed to whichever end of its slack lowers the result, and then to the end that raises it.

        Both ends are values that the formula really gives, so the range claims nothing that rounding cannot do.
        """
        centre = [each.value for each in operands]
        try:
            base, pushes = self.evaluate(centre, rounding=False), []
            for at, (value, slack) in enumerate(operands):
                moved = (
                    self.evaluate([*centre[:at], value + slack, *centre[at + 1 :]], rounding=False) if slack else base
                )
                pushes.append(_JUST_SHORT * (slack if moved >= base else -slack))
            ends = [
                self.evaluate([value + sign * push for value, push in zip(centre, pushes, strict=True)])
                for sign in (-1, 0, 1)
            ]
        except (ArithmeticError, ValueError):
            return math.nan, math.nan
        return min(ends), max(ends)
