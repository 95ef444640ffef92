"""One step of an explanation: a figure with its formula and the numbers in it, or with its source."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from isofile.engine.citations import Citations
from isofile.figures.exhibit import Cell, home_of
from isofile.figures.figure import Figure, Source, precedents
from isofile.figures.formula import Notation, formula, full_value, operand
from isofile.figures.operations import ROUNDINGS


@dataclass
class Step:
    """One figure of an explanation, with the steps that it rests on."""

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


def steps_of(figure: Figure) -> list[Figure]:
    """The steps that a figure's formula names."""
    return [part for part in _parts_of_formula(figure) if part is not figure and is_step(part)]


def step_of(figure: Figure, cell: Cell | None = None, citations: Citations | None = None) -> Step:
    """`cell` is where the reader met the figure, if that is not its home."""
    cell = cell or home_of(figure)
    lines = _source_lines(figure.source) if figure.source else _formula_lines(figure)
    if citations and (printed := citations.of(figure)):
        lines.append(f"printed in {printed}")
    if cell is None:
        return Step(f"{_name_of(figure)} = {full_value(figure)}", "", lines)
    shown = cell.format._replace(blank_zero=False).shown(figure.value)
    return Step(f"{cell.title} = {shown}", cell.address, lines)


def _name_of(figure: Figure) -> str:
    """For a figure that no exhibit shows."""
    name, source = figure.name, figure.source
    if not name and source and source.kind != "result":
        name = f"{source.field} {source.row}".strip()
    return name or "Formula"


def _parts_of_formula(figure: Figure) -> Iterator[Figure]:
    """The figure and what it rests on, down to the nearest steps."""
    return precedents([figure], lambda part: part is not figure and is_step(part))


def _number_for(figure: Figure) -> str | None:
    """None for a part that is written out as a formula. Thousands separators would read as the commas of a list."""
    return full_value(figure).replace(",", "") if is_step(figure) or not figure.operation else None


def _lists(lists: Sequence[Sequence[Figure]]) -> list[str]:
    return [", ".join(operand(figure, _WITH_NUMBERS) for figure in figures) for figures in lists]


_WITH_NUMBERS = Notation(False, _number_for, _lists)


def _formula_lines(figure: Figure) -> list[str]:
    lines = [f"= {formula(figure, _WITH_NUMBERS)}"]
    for part in _parts_of_formula(figure):
        if part.operation in ROUNDINGS and (part is figure or not is_step(part)):
            before = full_value(Figure(part.operands[0].value))
            if float(before.replace(",", "")) != part.value:
                lines.append(f"{before} rounds to {full_value(part)}")
    if figure.home and figure.home.format.hides_part_of(figure.value):
        lines.append(f"used unrounded, as {full_value(figure)}")
    home = home_of(figure)
    remark = home and home.exhibit.remarks.get((home.row.key, home.column.name))
    return [remark, *lines] if remark else lines


def _source_lines(source: Source) -> list[str]:
    if source.kind == "override":
        return [f"overridden at {source}: {source.note}", "the formula that it replaces:"]
    if source.kind == "result":
        return [f"result of {source.note}" + (f", from {source.file}" if source.file else "")]
    if source.kind == "constant":
        return [source.note]
    kind = "as published" if source.kind == "carried" else source.kind
    return [f"{kind}: {source}" + (f" ({source.note})" if source.note else "")]
