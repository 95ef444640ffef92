"""Where a figure came from: its formula with the numbers filled in, step by step down to the inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from isofile.audit.sheet import matching_key
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Cell, Row, find_exhibits, home_of, key_text
from isofile.figures.figure import Figure, precedents
from isofile.figures.formula import Notation, formula, full_value, operand
from isofile.figures.operations import ROUNDINGS
from isofile.reading.values import bare, squashed

READABLE_STEPS = 36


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
                lines += [f"{before} rounds to {after}"] * (float(before.replace(",", "")) != each.value)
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


def _step(figure: Figure, cell: Cell | None = None) -> Step:
    cell = cell or home_of(figure)
    if cell is None:
        source = figure.source
        name = (
            figure.name or (source and source.kind != "result" and f"{source.field} {source.row}".strip()) or "Formula"
        )
        return Step(f"{name} = {full_value(figure)}", "", _working(figure))
    shown = cell.format._replace(blank_zero=False).shown(figure.value)
    return Step(f"{cell.title} = {shown}", cell.address, _working(figure))


def explain(cell: Cell, depth: float | None = None) -> Step:
    """Each figure appears once, as near the top as it is used. With no depth, the tree stops while it is readable."""
    root = _step(cell.figure, cell)
    if cell.figure.home and cell.figure.home is not cell:
        root.lines.insert(0, f"restates {cell.figure.home.address}")
    level, seen, reached = [(cell.figure, root)], {cell.figure}, 0
    while level:
        below: dict[Figure, Step] = {}
        for figure, step in level:
            for each in figure.operands if figure.kind == "override" else steps_of(figure):
                if each not in seen:
                    below.setdefault(each, step)
        is_enough = reached > 0 and len(seen) + len(below) > READABLE_STEPS if depth is None else reached >= depth
        level, reached = [], reached + 1
        for each, parent in below.items():
            parent.is_cut = is_enough
            if not is_enough:
                seen.add(each)
                parent.children.append(_step(each))
                level.append((each, parent.children[-1]))
    return root


def find_cell(run: Run[Any], table: str, row: str, column: str) -> Cell:
    """The one cell that these words name. Rows and columns go by their keys or by their printed names."""
    names = find_exhibits(list(run.exhibits), table)
    every = [each for name in names for each in run.exhibits[name].rows.values()]
    rows = [each for each in every if each.has_key(row)] or [each for each in every if _fits(each, row)]
    if not rows:
        keys = dict.fromkeys(key_text(each.key) for each in every)
        raise IsofileError(f"{listing(names, 4)} has no row '{row}'. The rows are: {listing(keys, 150)}.")
    cells = [cell for each in rows for cell in each.cells.values()]
    found = [cell for cell in cells if squashed(cell.column.name) == squashed(column)]
    found = found or [cell for cell in cells if squashed(column) in (squashed(cell.column.heading), cell.column.number)]
    if not found:
        columns = dict.fromkeys(cell.column.name for cell in cells)
        raise IsofileError(
            f"Row '{row}' has no figure in a column '{column}'. Its columns are: {listing(columns, 40)}."
        )
    if len(found) > 1:
        raise IsofileError(f"That fits more than one figure: {'; '.join(cell.address for cell in found[:40])}.")
    return found[0]


def _fits(row: Row, query: str) -> bool:
    """Whether each part of the query is one of the row's keys or labels."""
    names = {bare(squashed(each)) for each in (*row.key, *row.labels)}
    names |= {squashed(label.removeprefix(key)) for key, label in zip(row.key, row.labels, strict=True)}
    splits = ([query], query.split("/"), query.split(","), query.split(":"), query.split())
    if matching_key(query.split("/") if query.count("/") != 2 else [query]) == matching_key(row.key):
        return True
    return bool(squashed(query)) and any(all(bare(squashed(part)) in names for part in parts) for parts in splits)
