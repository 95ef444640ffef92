"""Where a figure came from: its formula with the numbers filled in, step by step down to the inputs."""

from typing import Any

from isofile.audit.saved_exhibits import matching_key
from isofile.engine.citations import Citations
from isofile.engine.explanations import Step, step_of, steps_of
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Cell, Row, find_exhibits, key_text
from isofile.figures.figure import Figure
from isofile.reading.values import bare, squashed

READABLE_STEPS = 36


def explain(cell: Cell, depth: float | None = None, citations: Citations | None = None) -> Step:
    """Each figure appears once, as near the top as it is used. With no depth, the tree stops while it is readable."""
    root = step_of(cell.figure, cell, citations)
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
                parent.children.append(step_of(each, None, citations))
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
