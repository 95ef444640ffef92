"""A triangle with a row for each origin and a column for each age or valuation, and how its header is found."""

import re

from isofile.errors import IsofileError, quoted
from isofile.reading.fields import TableSpec, squashed_names
from isofile.reading.grid import Grid, Line
from isofile.reading.periods import periods_of
from isofile.reading.receipt import Receipt
from isofile.reading.rows import is_numbering
from isofile.reading.tables.ages import age_columns, age_of, are_regular, valuations_of, with_plain_ages
from isofile.reading.tables.reader import table_from
from isofile.reading.tables.table import Record, Table
from isofile.reading.totals import is_average
from isofile.reading.values import is_figure, is_missing, number_or_none, squashed, unmarked

PRIOR = re.compile(r"\b(?:prior|earlier|before|older|pre)\b|^[<≤]", re.IGNORECASE)
_CORNER = re.compile(r"year|yr|origin|cohort|period|quarter|half|month|date|lag|dev|age|label|^[acpu]y$", re.IGNORECASE)
_LINK = re.compile(r"[0-9]+ ?(?:[-:/]|to) ?(?:[0-9]+|ult.*)", re.IGNORECASE)
_FACTORS = re.compile(
    r"\b(?:links?|ratios?|factors?|[lc]dfs?|ata|selected|age.to.\w+|ultimate|latest|diagonal|wtd|weighted)\b",
    re.IGNORECASE,
)
_LINE_NUMBER = re.compile(r"^[0-9]{1,2}\.[ .]+(?=\S)")
_LARGEST_FACTOR = 20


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


def header_by_shape(grid: Grid, receipt: Receipt) -> Grid | None:
    """Where no row reads as a header, the first that is wide enough may be one: rising ages over a row as full."""
    all_lines = (*grid.above, (grid.header_line, grid.header), *grid.lines)
    lines = [(line, cells) for line, cells in all_lines if any(cells)]
    at = next((at for at, (_, cells) in enumerate(lines[:-1]) if any(cells[2:]) and cells[1]), None)
    if at is None:
        return None
    (line, header), rows = lines[at], [cells for _, cells in lines[at + 1 :]]
    corner, labels = header[0], [cell for cell in header[1:] if cell]
    ages = _rising_ages(labels)
    is_as_full = sum(map(is_figure, rows[0][1:])) >= len(labels)
    if not ages or not is_as_full or PRIOR.search(corner):
        return None
    if periods_of([corner]) or not periods_of([cells[0] for cells in rows]):  # the label could be an origin's
        if any(age % 3 for age in ages) and not are_regular(labels):
            return None
        receipt.warn([line], "is taken as the header, since it runs as ages do. To settle it, start it with 'origin'.")
    return grid._replace(header_line=line, header=["origin", *header[1:]], lines=lines[at + 1 :], above=lines[:at])


def _rising_ages(labels: list[str]) -> list[int]:
    """The ages that the labels give, if every one is an age and later than the one before."""
    ages = [age[1] for label in labels if (age := age_of(label))]
    return ages if len(ages) == len(labels) and ages == sorted(set(ages)) else []


def _under_numbering(grid: Grid, receipt: Receipt) -> Grid:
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
        receipt.warn([line], "runs as ages do, but is read as amounts. If it is the header, delete the line above it.")
        return grid
    receipt.set_aside([grid.header_line], "a title above the header", grid.header)
    return grid._replace(header_line=line, header=cells, lines=grid.lines[1:])


def from_wide(grid: Grid, spec: TableSpec, receipt: Receipt) -> Table:
    """`spec` describes the long layout. Each record's age is still its column's heading."""
    origin, value = spec.keys[0], spec.fields[0]
    grid = _squared_up(grid, receipt)
    header, ages = grid.header, age_columns(grid.header)
    at_origin = _origin_column(grid, ages, squashed_names(origin))
    _require_ages(grid, ages, at_origin)
    grid = grid._replace(lines=_origin_rows(grid, ages, at_origin, receipt))
    by_age = [(at, value._replace(name=header[at], blank=True)) for at in ages]
    wide_spec = TableSpec(spec.about, [origin], [field for _, field in by_age])
    wide = table_from(grid, wide_spec, [(at_origin, origin), *by_age], receipt)
    _doubt_neighbors(grid, ages, receipt)
    wide.refuse_repeats(" Choose one with --where." if not grid.location.key else "")
    is_dated = valuations_of([header[ages[0]]]) != [None]
    is_transposed = is_dated and (_has_ages_down(wide, header[at_origin], spec) or _has_valuations_down(wide))
    records = []
    for row in wide:
        for heading in (header[at] for at in ages):
            key = (heading, row.key[0]) if is_transposed else (row.key[0], heading)
            records.append(
                Record(row.file, row.line, key, {value.name: row[heading]} if heading in row.figures else {})
            )
    return Table(grid.file, [field.name for field in spec.keys], records, grid.checksum, receipt)


def _squared_up(grid: Grid, receipt: Receipt) -> Grid:
    """The grid without footnote marks, with one row of headings, and with every row as wide as that."""
    lines = [(line, unmarked(cells)) for line, cells in grid.lines if any(cells)]
    grid = _under_numbering(grid._replace(header=with_plain_ages(unmarked(grid.header)), lines=lines), receipt)
    header, lines = grid.header, grid.lines
    if age_columns(header)[0] == 0 and max((len(cells) for _, cells in lines), default=0) == len(header) + 1:
        header.insert(0, "")  # R's write.table has no heading over the row names
    lines = [(line, cells + [""] * (len(header) - len(cells))) for line, cells in lines]
    for at, under in enumerate(lines[0][1][: len(header)] if lines else ()):
        if not header[at] and _LINK.fullmatch(under):  # the links have a second row of headings
            header[at] = under
    return grid._replace(header=header, lines=lines)


def _doubt_neighbors(grid: Grid, ages: list[int], receipt: Receipt) -> None:
    """A column that carries on the triangle's shape, or has a number in its heading, may be an age."""
    reached = sum(is_figure(cells[ages[-1]]) for _, cells in grid.lines)
    for at in (at for at in (ages[0] - 1, ages[-1] + 1) if at in receipt.unread):
        column = receipt.unread[at]
        is_in_shape = at > ages[-1] and sum(map(is_figure, column.cells)) <= reached
        if (is_in_shape or re.search("[0-9]", column.heading)) and not _LINK.fullmatch(column.heading):
            receipt.unread[at] = column._replace(doubt=", because the heading is not an age like the others.")


def _has_ages_down(wide: Table, corner: str, spec: TableSpec) -> bool:
    """Whether the rows are ages, by their heading or because they run as months do. The origins are then across."""
    labels = [row.key[0] for row in wide]
    ages = [age[1] for label in labels if (age := age_of(label))]
    are_months = all(age % 3 == 0 for age in ages) and len(ages) > 1 and are_regular(labels)
    return len(ages) == len(labels) and (are_months or squashed(corner) in squashed_names(spec.keys[1]))


def _has_valuations_down(wide: Table) -> bool:
    """Whether no row has an amount for a period later than its own, as origins would. The origins are then across."""
    cells = [(row.key[0], heading) for row in wide for heading, figure in row.figures.items() if figure.value]
    rows, columns = (valuations_of([cell[at] for cell in cells]) for at in (0, 1))
    lags = [row - column for row, column in zip(rows, columns, strict=True) if row is not None and column is not None]
    return 0 < len(lags) == len(cells) and -12 < min(lags) < max(lags) and max(lags) >= 12


def _origin_column(grid: Grid, ages: list[int], names: list[str]) -> int:
    """The one that is named so, or else the first with periods, or else the first with any labels."""
    others = [at for at in range(len(grid.header)) if at not in ages]
    if not others:
        raise IsofileError(f"{grid.file}, line {grid.header_line}: has ages, but no column of origins before them.")
    rows = [cells for _, cells in grid.lines if any(is_figure(cells[at]) for at in ages)]

    def merit(at: int) -> tuple[bool, bool, bool, bool]:
        labels = [_LINE_NUMBER.sub("", cells[at]) for cells in rows if cells[at]]
        periods = periods_of(labels) if at < ages[0] and len(set(labels)) > 1 else None
        is_timed = periods is not None and periods.length is not None
        return squashed(grid.header[at]) in names, is_timed, at < ages[0] and len(set(labels)) > 1, bool(labels)

    return max(others, key=merit) if len(others) > 1 else others[0]


def _require_ages(grid: Grid, ages: list[int], at_origin: int) -> None:
    place = f"{grid.file}, line {grid.header_line}"
    labels = [grid.header[at] for at in ages]
    if len({age_of(label) or label for label in labels}) < len(labels):
        raise IsofileError(f"{place}: an age heads more than one column.")
    for at, heading in enumerate(grid.header):
        if at not in ages and at != at_origin and not _LINK.fullmatch(heading):
            has_figures = any(is_figure(cells[at]) for _, cells in grid.lines)
            is_among = has_figures and ((not heading and at > ages[0]) or ages[0] < at < ages[-1])
            is_like = has_figures and at == ages[0] - 1 > at_origin and not heading
            if is_among or is_like or (heading[:1].isdigit() and at > at_origin and not _is_apart(at, ages, grid)):
                raise IsofileError(f"{place}: the heading {quoted(heading)} is not an age in whole periods.")


def _is_apart(at: int, ages: list[int], grid: Grid) -> bool:
    """Whether a worded column, such as a total, stands between this one and the ages."""
    return any(heading[:1].isalpha() for heading in grid.header[ages[-1] + 1 : at])


def _origin_rows(grid: Grid, ages: list[int], at_origin: int, receipt: Receipt) -> list[Line]:
    """Without further headings, and without the link ratios and their averages that follow a triangle."""
    rows: list[Line] = []
    others, is_past = [], False
    for line, cells in grid.lines:
        label = cells[at_origin] = _LINE_NUMBER.sub("", cells[at_origin])
        is_period = label.isdigit() or periods_of([label]) is not None
        if is_period and not is_past:
            rows.append((line, cells))
        elif not is_period and (is_numbering(cells) or all(_is_heading(cells[at], grid.header[at]) for at in ages)):
            is_past = bool(rows)
            others.append((line, cells))
        elif rows and _are_factors(cells, rows, ages, at_origin, is_past):
            others.append((line, cells))
        else:
            rows.append((line, cells))
    named = (line for line, cells in others if any(map(is_figure, cells)) and cells != grid.header)
    receipt.set_aside(named, "factors, a summary or headings, and no origin's amounts")
    return rows


def _are_factors(cells: list[str], rows: list[Line], ages: list[int], at_origin: int, is_past: bool) -> bool:
    """By their label, or by being small beside the amounts above, where they stand apart or break its shape."""

    def size(cells: list[str]) -> float:
        return max(abs(number_or_none(cells[at], ".") or number_or_none(cells[at], ",") or 0.0) for at in ages)

    if _FACTORS.search(cells[at_origin]):
        return True
    is_longer = sum(is_figure(cells[at]) - is_figure(rows[-1][1][at]) for at in ages) > 0
    is_odd = is_longer and not size(cells).is_integer() and 10 * size(cells) < size(rows[-1][1])
    return (is_past or is_odd) and size(cells) < _LARGEST_FACTOR <= max(size(above) for _, above in rows)


def _is_heading(cell: str, age: str) -> bool:
    """A blank, the age again, a link or words. Anything else under an age is an amount, perhaps gone wrong."""
    if is_missing(cell) or cell == age or _LINK.fullmatch(cell):
        return True
    return not is_figure(cell) and (" " in cell or not re.search("[0-9]", cell) or valuations_of([cell]) != [None])
