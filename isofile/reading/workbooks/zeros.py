"""Tells a formula's true zero from the zero that a program stores in place of a result.

XlsxWriter stores 0 unless it is given the result, and the file does not say which it was. A zero is trusted where
plain arithmetic on the sheet's cells gives it. A formula beyond that is trusted where its like has a result.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from isofile.figures.rounding import round_half_up
from isofile.reading.workbooks.addresses import column_index

Place = tuple[int, int]
"""A cell's row and column."""

_CELL = r"(?<![\w.])\$?([A-Z]{1,3})\$?([0-9]+)(?![\w(])"
_RANGE = re.compile(f"{_CELL}(?::{_CELL})?")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "MIN": min,
    "MAX": max,
    "ABS": lambda values: abs(*values),
    "ROUND": lambda values: round_half_up(values[0], int(values[1])),
}
_NOISE = 1e-12


class Stored(NamedTuple):
    number: float | None
    """None for text, or for a formula with no result."""
    formula: str | None


class Zeros:
    def __init__(self, cells: Mapping[Place, Stored]) -> None:
        self._cells = cells
        self._with_results = {_shape(cell.formula) for cell in cells.values() if cell.formula and cell.number}
        self._verdicts: dict[Place, bool] = {}

    def is_true(self, place: Place) -> bool:
        if place not in self._verdicts:
            self._verdicts[place] = False  # as it stays, if the formula leads back to its own cell
            formula = self._cells[place].formula or ""
            try:
                tree = ast.parse(_RANGE.sub(r"'\g<0>'", formula.upper()).lstrip("= "), mode="eval")
                self._verdicts[place] = abs(self._value(tree.body)) < _NOISE
            except (ArithmeticError, LookupError, RecursionError, MemoryError):
                pass
            except (SyntaxError, TypeError, ValueError):
                self._verdicts[place] = _shape(formula) in self._with_results
        return self._verdicts[place]

    def _value(self, node: ast.expr) -> float:
        """Raises ValueError for what is not plain arithmetic, and LookupError for a cell that has no result."""
        match node:
            case ast.Constant(int(number) | float(number)):
                return float(number)
            case ast.Constant(str(address)) if ":" not in address:
                return sum(self._numbers(address))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(operand))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](self._value(left), self._value(right))
            case ast.Call(ast.Name(name), arguments) if name in _FUNCTIONS:
                return _FUNCTIONS[name]([value for argument in arguments for value in self._values(argument)])
        raise ValueError(node)

    def _values(self, node: ast.expr) -> list[float]:
        match node:
            case ast.Constant(str(address)):
                return list(self._numbers(address))
        return [self._value(node)]

    def _numbers(self, address: str) -> Iterator[float]:
        if not (match := _RANGE.fullmatch(address)):
            raise ValueError(address)
        top, bottom = sorted((int(match[2]), int(match[4] or match[2])))
        left, right = sorted((column_index(match[1]), column_index(match[3] or match[1])))
        rows, columns = range(top, bottom + 1), range(left, right + 1)
        is_small = len(rows) * len(columns) < len(self._cells)
        for place in ((row, column) for row in rows for column in columns) if is_small else self._cells:
            if place[0] in rows and place[1] in columns and (cell := self._cells.get(place)):
                if cell.formula is not None and cell.number == 0 and not self.is_true(place):
                    raise LookupError(place)
                if cell.number is not None:
                    yield cell.number
                elif cell.formula is not None or not match[3]:  # a range passes over text, but '+' may convert it
                    raise ValueError(place)


def _shape(formula: str) -> str:
    """What stays the same when a formula is filled down or across."""
    return _RANGE.sub("@", formula.upper())
