"""A figure's formula as text, in words or for a spreadsheet."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from isofile.figures import operations as ops
from isofile.figures.dates import from_serial
from isofile.figures.figure import Figure
from isofile.figures.formats import Format
from isofile.figures.rounding import shortest


class Notation(NamedTuple):
    """How to write a formula: for a spreadsheet or in words, and how to refer to its operands."""

    excel: bool
    term: Callable[[Figure], str | None]
    """How to refer to an operand. None writes its own formula out in place."""
    terms: Callable[[Sequence[Sequence[Figure]]], Sequence[str]]
    """How to refer to the one or two lists that a function takes."""
    written_out: Callable[[Figure], str | None] = lambda figure: None
    """A function of short lists, term by term, where that reads better."""


def operand_lists(figure: Figure) -> list[tuple[Figure, ...]]:
    """The operands of a function of lists, as those lists."""
    count = figure.operation.lists if figure.operation else 0
    size = len(figure.operands) // max(count, 1)
    return [figure.operands[index * size : (index + 1) * size] for index in range(count)]


def formula(figure: Figure, notation: Notation) -> str:
    """The figure's operation on its operands, or its value if it has no operation."""
    operation = figure.operation
    if operation is None:
        return shortest(figure.value)
    template = operation.excel if notation.excel else operation.words
    if operation.lists:
        if written_out := notation.written_out(figure):
            return written_out
        return template.format(*notation.terms(operand_lists(figure)))
    if operation.infix:
        # The right operand is bracketed at its own level too, so that a spreadsheet works in the same order.
        left_level = operation.level + (operation is ops.POWER)
        first, second = figure.operands
        return template.format(operand(first, notation, left_level), operand(second, notation, operation.level + 1))
    parts = [operand(argument, notation) for argument in figure.operands]
    if notation.excel and operation is ops.ROUND and figure.operands[0].operation is ops.SUBTRACT:
        parts[0] = f"ROUND({parts[0]},14)"  # or a spreadsheet misses the tie in 0.081 / 0.080 - 1
    return template.format(*parts)


def operand(figure: Figure, notation: Notation, least_level: int = 0) -> str:
    """A figure as part of a formula, in brackets if it binds less tightly than `least_level`."""
    text = notation.term(figure)
    level = ops.CALL_LEVEL
    if text is None:
        text = formula(figure, notation)
        if figure.operation:
            level = figure.operation.excel_level if notation.excel else figure.operation.level
    if level < least_level or (least_level and level == ops.CALL_LEVEL and text.startswith("-")):
        return f"({text})"
    return text


def full_value(figure: Figure) -> str:
    """A figure as it enters a formula: every digit that it carries, up to six places."""
    if figure.source and figure.source.unit == "date":
        return from_serial(figure.value).isoformat()
    least_places = figure.home.format.places if figure.home and figure.home.format else 0
    format = Format(least_places).widened_for(figure.value)
    if abs(figure.value) >= 1000:
        format = Format(min(format.decimals, 2))
    return format.shown(figure.value)
