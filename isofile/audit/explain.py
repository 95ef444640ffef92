"""Where a figure came from: its formula with the numbers filled in, step by step down to the inputs."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

from isofile.audit.former_labels import wordings
from isofile.audit.saved_exhibits import matching_key
from isofile.engine.annotations import exhibits_named
from isofile.engine.citations import Citations
from isofile.engine.explanations import Step, step_of, steps_of
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Cell, Row, key_text
from isofile.figures.figure import Figure
from isofile.reading.values import bare, squashed

_STEPS_ON_A_SCREEN = 10


def explain(cell: Cell, depth: float | None = None, citations: Citations | None = None) -> Step:
    """The tree of steps under a cell. Each figure appears once, as near the top as it is used.

    With no depth, the tree stops while it fits on a screen.
    """
    root = step_of(cell.figure, cell, citations)
    if cell.figure.home and cell.figure.home is not cell:
        root.lines.insert(0, f"restates {cell.figure.home.address}")
    level = {cell.figure: root}
    seen = {cell.figure}
    levels_down = 0
    while parents := _next_level(level, seen):
        if depth is None:
            is_deep_enough = levels_down > 0 and len(seen) + len(parents) > _STEPS_ON_A_SCREEN
        else:
            is_deep_enough = levels_down >= depth
        if is_deep_enough:
            for parent in parents.values():
                parent.is_cut = True
            break
        level = {figure: step_of(figure, None, citations) for figure in parents}
        for figure, parent in parents.items():
            parent.children.append(level[figure])
        seen.update(level)
        levels_down += 1
    return root


def _next_level(level: dict[Figure, Step], seen: set[Figure]) -> dict[Figure, Step]:
    """The operands of a level that are not yet in the tree, each with the first step that uses it."""
    parents: dict[Figure, Step] = {}
    for figure, step in level.items():
        operands = figure.operands if figure.kind == "override" else steps_of(figure)
        for operand in operands:
            if operand not in seen:
                parents.setdefault(operand, step)
    return parents


def find_cell(run: Run[Any], table: str, row: str, column: str) -> Cell:
    """The one cell that these words name. Rows and columns go by their keys or by their printed names."""
    cells = [cell for found_row in _find_rows(run, table, row) for cell in found_row.cells.values()]
    wanted = squashed(column)
    found = [cell for cell in cells if wanted == squashed(cell.column.name)]
    found = found or [cell for cell in cells if wanted in (squashed(cell.column.heading), cell.column.number)]
    found = found or [cell for cell in cells if wanted in map(squashed, wordings(cell.column.heading))]
    if not found:
        columns = listing(dict.fromkeys(cell.column.name for cell in cells), 40)
        raise IsofileError(f"Row '{row}' has no figure in a column '{column}'. Its columns are: {columns}.")
    if len(found) > 1:
        raise IsofileError(f"That fits more than one figure: {'; '.join(cell.address for cell in found[:40])}.")
    return found[0]


def _find_rows(run: Run[Any], table: str, query: str) -> list[Row]:
    names = exhibits_named(run, table)
    rows = [row for name in names for row in run.exhibits[name].rows.values()]
    found = [row for row in rows if row.has_key(query)] or [row for row in rows if _fits(row, query)]
    found = found or [row for row in rows if _fits(row, query, [*chain(*map(wordings, row.labels))])]
    if not found:
        keys = dict.fromkeys(key_text(row.key) for row in rows)
        raise IsofileError(f"{listing(names, 4)} has no row '{query}'. The rows are: {listing(keys, 150)}.")
    return found


def _fits(row: Row, query: str, former_labels: Sequence[str] = ()) -> bool:
    """Whether each part of the query is one of the row's keys or labels."""
    may_be_date = query.count("/") == 2
    if matching_key([query] if may_be_date else query.split("/")) == matching_key(row.key):
        return True
    names = {bare(squashed(name)) for name in (*row.key, *row.labels, *former_labels)}
    names |= {squashed(label.removeprefix(key)) for key, label in zip(row.key, row.labels, strict=True)}
    splits = ([query], query.split("/"), query.split(","), query.split(":"), query.split())
    return bool(squashed(query)) and any(all(bare(squashed(part)) in names for part in parts) for parts in splits)
