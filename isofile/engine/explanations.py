"""One step of an explanation: a figure with its formula and the numbers in it, or with its source."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from isofile.engine.citations import Citations
from isofile.figures.exhibit import Cell, home_of
from isofile.figures.figure import Figure, precedents
from isofile.figures.formula import Notation, formula, full_value, operand
from isofile.figures.operations import ROUNDINGS


@dataclass
class Step:
    title: str
    """The figure's name and value."""
    address: str
    """Where `explain` can pick it up, if an exhibit shows it."""
    lines: list[str]
    children: list["Step"] = field(default_factory=list)
    is_cut: bool = False
    """It rests on steps beyond the depth."""


def is_step(figure: Figure) -> bool:
    """Whether an explanation gives a figure a line of its own, rather than writing it into a formula."""
    return bool(figure.home or figure.name or (figure.source and figure.kind != "constant"))


def _inlined(figure: Figure) -> list[Figure]:
    return list(precedents([figure], lambda each: each is not figure and is_step(each)))


def steps_of(figure: Figure) -> list[Figure]:
    return [each for each in _inlined(figure) if each is not figure and is_step(each)]


def _lists(lists: Sequence[Sequence[Figure]]) -> list[str]:
    return [", ".join(operand(each, _WORDS) for each in figures) for figures in lists]


# Thousands separators would read as the commas of a list.
_WORDS = Notation(
    False,
    lambda figure: full_value(figure).replace(",", "") if is_step(figure) or not figure.operation else None,
    _lists,
)


def _working(figure: Figure) -> list[str]:
    source = figure.source
    if source is None:
        lines = [f"= {formula(figure, _WORDS)}"]
        for each in _inlined(figure):
            if each.operation in ROUNDINGS and (each is figure or not is_step(each)):
                before, after = full_value(Figure(each.operands[0].value)), full_value(each)
                if float(before.replace(",", "")) != each.value:
                    lines.append(f"{before} rounds to {after}")
        if figure.home and figure.home.format.hides_part_of(figure.value):
            lines.append(f"carried forward unrounded, as {full_value(figure)}")
        home = home_of(figure)
        remark = home and home.exhibit.remarks.get((home.row.key, home.column.name))
        return [remark, *lines] if remark else lines
    if source.kind == "override":
        return [f"overridden at {source}: {source.note}", "the formula that it replaces:"]
    if source.kind == "result":
        return [f"result of {source.note}" + (f", from {source.file}" if source.file else "")]
    if source.kind == "constant":
        return [source.note]
    return [f"{source.kind}: {source}" + (f" ({source.note})" if source.note else "")]


def step_of(figure: Figure, cell: Cell | None = None, citations: Citations | None = None) -> Step:
    """`cell` is where the reader met the figure, if that is not its home."""
    cell, lines = cell or home_of(figure), _working(figure)
    if citations and (printed := citations.of(figure)):
        lines.append(f"printed in {printed}")
    if cell is None:
        source = figure.source
        name = (
            figure.name or (source and source.kind != "result" and f"{source.field} {source.row}".strip()) or "Formula"
        )
        return Step(f"{name} = {full_value(figure)}", "", lines)
    shown = cell.format._replace(blank_zero=False).shown(figure.value)
    return Step(f"{cell.title} = {shown}", cell.address, lines)
