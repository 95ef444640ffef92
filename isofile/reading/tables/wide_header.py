"""Tells a wide triangle's header from a row of its amounts."""

import re

from isofile.reading.periods import periods_of
from isofile.reading.tables.ages import age_columns, age_of, are_regular
from isofile.reading.tables.grid import Grid
from isofile.reading.tables.totals import is_average
from isofile.reading.tables.unread import Unread
from isofile.reading.values import is_figure

PRIOR = re.compile(r"\b(?:prior|earlier|before|older|pre)\b|^[<≤]", re.IGNORECASE)
_CORNER = re.compile(r"year|yr|origin|cohort|period|quarter|half|month|date|lag|dev|age|label|^[acpu]y$", re.IGNORECASE)


def is_wide_header(cells: list[str]) -> bool:
    """Ages across, beside a word or a blank. A row of amounts has its origin there, or does not run as ages do."""
    ages = age_columns(cells)
    others = [cell for at, cell in enumerate(cells) if at not in ages and cell]
    if len(ages) < 2 or any(map(is_figure, others)):
        return False
    if not all(is_figure(cells[at]) for at in ages):
        return True
    corners = [cell for cell in cells[: ages[0]] if cell]
    is_origin = any(
        periods_of([cell]) and not re.search(r"\b(?:as (?:of|at)|valued)\b", cell.lower()) for cell in corners
    )
    return any(map(_is_corner, corners)) or (not is_origin and are_regular([cells[at] for at in ages]))


def _is_corner(cell: str) -> bool:
    return bool(_CORNER.search(cell)) and not re.search("[0-9]", cell) and not is_average(cell)


def header_by_shape(grid: Grid, unread: Unread) -> Grid | None:
    """Where no row reads as a header, the first that is wide enough may be one: rising ages over a row as full."""
    lines = [each for each in (*grid.above, (grid.header_line, grid.header), *grid.lines) if any(each[1])]
    at = next((at for at, (_, cells) in enumerate(lines[:-1]) if any(cells[2:]) and cells[1]), None)
    if at is None:
        return None
    (line, header), rows = lines[at], [cells for _, cells in lines[at + 1 :]]
    corner, labels = header[0], [cell for cell in header[1:] if cell]
    ages = [age[1] for label in labels if (age := age_of(label))]
    is_as_full = sum(map(is_figure, rows[0][1:])) >= len(labels)
    if len(ages) < len(labels) or ages != sorted(set(ages)) or not is_as_full or PRIOR.search(corner):
        return None
    if periods_of([corner]) or not periods_of([cells[0] for cells in rows]):  # the label could be an origin's
        if any(age % 3 for age in ages) and not are_regular(labels):
            return None
        unread.warn([line], "is taken as the header, since it runs as ages do. To settle it, start it with 'origin'.")
    return grid._replace(header_line=line, header=["origin", *header[1:]], lines=lines[at + 1 :], above=lines[:at])


def under_numbering(grid: Grid, unread: Unread) -> Grid:
    """Columns that are numbered from 0 or 1 may have their ages or valuations on the next line."""
    ages = age_columns(grid.header)
    numbers = [grid.header[at] for at in ages]
    if not grid.lines or numbers not in ([str(start + at) for at in range(len(ages))] for start in (0, 1)):
        return grid
    line, cells = grid.lines[0]
    if age_columns(cells) != ages or not is_wide_header(cells) or not are_regular([cells[at] for at in ages]):
        return grid
    corners = [cell for cell in cells[: ages[0]] if cell]
    if not all(map(_is_corner, corners)):
        unread.warn([line], "runs as ages do, but is read as amounts. If it is the header, delete the line above it.")
        return grid
    unread.note([grid.header_line], f"not read, being above the header on line {line}.")
    return grid._replace(header_line=line, header=cells, lines=grid.lines[1:])
