"""A number that knows how it was made."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple, Protocol

from isofile.errors import IsofileError
from isofile.figures import operations as ops
from isofile.figures.formats import Format
from isofile.figures.operations import Operation
from isofile.figures.rounding import shortest

Kind = Literal["data", "selection", "carried", "override", "result", "constant"]
Unit = Literal["number", "percent", "date"]
INPUT_KINDS = ("data", "selection", "carried")


class Source(NamedTuple):
    """Where a figure that has no formula came from.

    A "result" is the outcome of heavy work (an iterative fit, a pass over raw records) that enters as one step.
    """

    kind: Kind
    file: str = ""
    line: int = 0
    field: str = ""
    """The table's column, or the config's key."""
    row: str = ""
    """The key of the table's row."""
    unit: Unit = "number"
    slack: float = 0.0
    """How far the true value may lie from this one: half the last place of a rounded input, or a fit's tolerance."""
    note: str = ""

    def __str__(self) -> str:
        if not self.file:
            return self.field or self.note
        place = f"{self.file}, line {self.line}" if self.line else self.file
        if self.row:
            return f"{place} ({self.row}), column {self.field}"
        return f"{place}, {self.field}" if self.field else place


class Home(Protocol):
    """What a figure knows of the exhibit cell that first shows it."""

    format: Format

    @property
    def address(self) -> str: ...

    @property
    def title(self) -> str: ...


class Figure:
    """A value with either an operation and its operands, or a source.

    The value never changes. `name` and `home` (the exhibit cell that first shows it) are each set once.
    """

    __slots__ = ("home", "name", "operands", "operation", "source", "value")

    def __init__(
        self,
        value: float,
        operation: Operation | None = None,
        operands: tuple[Figure, ...] = (),
        source: Source | None = None,
    ) -> None:
        self.value = value
        self.operation = operation
        self.operands = operands
        self.source = source
        self.name = ""
        self.home: Home | None = None

    @property
    def kind(self) -> Kind | Literal["computed"]:
        return self.source.kind if self.source else "computed"

    def named(self, name: str) -> Figure:
        """Names a step that no exhibit shows, for explanations and the workbook."""
        if not self.name and self.kind not in INPUT_KINDS and self.kind != "constant":
            self.name = name
        return self

    def __repr__(self) -> str:
        return f"Figure({self.value!r}, {self.kind})"

    def __add__(self, other: Number) -> Figure:
        return apply(ops.ADD, self, as_figure(other))

    def __radd__(self, other: float) -> Figure:
        return apply(ops.ADD, constant(other), self)

    def __sub__(self, other: Number) -> Figure:
        return apply(ops.SUBTRACT, self, as_figure(other))

    def __rsub__(self, other: float) -> Figure:
        return apply(ops.SUBTRACT, constant(other), self)

    def __mul__(self, other: Number) -> Figure:
        return apply(ops.MULTIPLY, self, as_figure(other))

    def __rmul__(self, other: float) -> Figure:
        return apply(ops.MULTIPLY, constant(other), self)

    def __truediv__(self, other: Number) -> Figure:
        return apply(ops.DIVIDE, self, as_figure(other))

    def __rtruediv__(self, other: float) -> Figure:
        return apply(ops.DIVIDE, constant(other), self)

    def __pow__(self, other: Number) -> Figure:
        return apply(ops.POWER, self, as_figure(other))


Number = Figure | float
_CONSTANT = Source("constant", note="a constant of the method")


def constant(value: float) -> Figure:
    return Figure(float(value), None, (), _CONSTANT)


def as_figure(number: Number) -> Figure:
    return number if isinstance(number, Figure) else constant(number)


def result(value: float, note: str, operands: Iterable[Figure] = (), file: str = "", slack: float = 0.0) -> Figure:
    """The outcome of work done outside figures. `operands` are the figures that went into it."""
    if not math.isfinite(value):
        raise IsofileError(f"{file or 'the calculation'}: {note} is not a finite number.")
    return Figure(float(value), None, tuple(operands), Source("result", file, slack=slack, note=note))


def apply(operation: Operation, *operands: Figure) -> Figure:
    """The figure that an operation gives. Where it has no finite value, the error names the input to look at."""
    try:
        if len(operands) == 2:  # most are, and this spares a list
            value = operation.evaluate(operands[0].value, operands[1].value)
        else:
            value = operation.evaluate(*[operand.value for operand in operands])
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise IsofileError(_why_undefined(operation, operands))
    return Figure(value, operation, operands)


def _why_undefined(operation: Operation, operands: tuple[Figure, ...]) -> str:
    if operation is ops.DIVIDE and operands[1].value == 0:
        return f"{whereabouts(operands[1])}: is zero, and the calculation divides by it."
    if operation is ops.WEIGHTED_AVERAGE:
        return f"{whereabouts(operands[-1])}: this weight and the others of its average add up to zero."
    if operation in (ops.LOG, ops.SQRT, ops.POWER) and operands[0].value <= 0:
        return f"{whereabouts(operands[0])}: is {shortest(operands[0].value)}, and must be above zero here."
    return f"{whereabouts(operands[0])}: leads to a number too large to calculate with."


def restated(figure: Figure) -> Figure:
    """The figure that this one only restates: as a change (x - 1), as a factor (1 + x), or rounded again."""
    while figure.operation in (ops.ADD, ops.SUBTRACT, ops.ROUND):
        first, second = figure.operands
        inner, other = (second, first) if figure.operation is ops.ADD else (first, second)
        is_same = figure.value == inner.value if figure.operation is ops.ROUND else other.value == 1
        if other.source is not _CONSTANT or not is_same:
            break
        figure = inner
    return figure


def whereabouts(figure: Figure) -> str:
    """The place to look for a figure: its file and line, or else its cell and the input behind it."""
    if figure.source and figure.source.kind != "constant":
        return str(figure.source)
    name = figure.home.address if figure.home else figure.name or "a figure"
    inputs = [precedent for precedent in precedents([figure]) if precedent.source and precedent.source.file]
    if not inputs:
        return name
    culprit = next((given for given in inputs if given.value <= 0), inputs[0])
    return f"{name} (from {culprit.source})"


def precedents(figures: Iterable[Figure], stop: Callable[[Figure], bool] | None = None) -> Iterator[Figure]:
    """The figures and all that they rest on, each once and after its operands. `stop` marks where to go no deeper."""
    seen: set[Figure] = set()
    stack = [(figure, False) for figure in reversed(list(figures))]
    while stack:
        figure, expanded = stack.pop()
        if expanded:
            yield figure
        elif figure not in seen:
            seen.add(figure)
            stack.append((figure, True))
            if not (stop and stop(figure)):
                stack.extend((operand, False) for operand in reversed(figure.operands) if operand not in seen)
