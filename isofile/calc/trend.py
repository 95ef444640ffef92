"""`calc trend`: exponential fits to the latest points, on their true times."""

import re
from collections.abc import Sequence
from itertools import pairwise

from isofile.calc.answer import Answer, answer_from, mixed_warning, new_exhibit, require_distinct
from isofile.calc.timeline import Timeline, time_columns, timeline
from isofile.errors import IsofileError, quoted
from isofile.figures.formats import CHANGE
from isofile.figures.layout import Column
from isofile.methods.trend import Series
from isofile.reading.columns import InputColumn
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Grid, Location, find_columns, header_test, read_grid
from isofile.reading.meaning import check_series
from isofile.reading.periods import names_time, part_columns
from isofile.reading.receipt import Receipt
from isofile.reading.tables.reader import rows_under, table_from
from isofile.reading.tables.table import Record, Table
from isofile.reading.totals import is_average, total_of
from isofile.reading.values import is_figure

USUAL_POINTS = (10, 8, 6)
_COLUMNS = [Column("annual_change_pct", "Annual change", CHANGE), Column("r_squared", "R-squared")]
_ALMOST = 0.9
"""A header of months is taken only where none has the column that was asked for."""
_ANNUAL_AVERAGE = re.compile("M13|Q05|S03|annual", re.IGNORECASE)
"""How the Bureau of Labor Statistics labels a year's average among its months, quarters or halves."""


def trend(
    location: Location,
    value: str,
    per: str | None,
    period: Sequence[str],
    per_year: int | None,
    points: Sequence[int],
    decimals: int | None,
) -> Answer:
    table = _read(location, [name for name in (value, per) if name], period)
    spans = list(points) or [len(table.records), *(span for span in USUAL_POINTS if span < len(table.records))]
    if max(*spans, 2) > len(table.records):
        raise IsofileError(f"{table.file}: has {len(table.records)} points, and the fit needs {max(*spans, 2)}.")
    line = timeline(table, per_year, location.dates)
    check_series(table, line.records)
    spacing = min(later - earlier for earlier, later in pairwise(line.places))
    in_a_year, remarks, warnings = _points_in_a_year(line, spacing, per_year, bool(table.key_names))
    series = Series(
        [row[value] / row[per] if per else row[value] for row in line.records[-max(spans) :]],
        in_a_year,
        [(place - line.places[0]) / spacing for place in line.places[-max(spans) :]],
    )
    dated = f", dated by {' and '.join(table.key_names)}" if table.key_names else ""
    exhibit = new_exhibit(
        f"Exponential trend in {value}{f' per {per}' if per else ''}",
        ["points"],
        _COLUMNS,
        decimals,
        f"Least squares on the logarithms of the latest points, at {in_a_year:.4g} a year{dated}.",
    )
    for span in spans:
        exhibit.row(str(span)).put_all(dict(zip(exhibit.columns, series.fit(span), strict=True)))
    return answer_from(table, exhibit, [*line.remarks, *remarks], [*line.warnings, *warnings, *mixed_warning(table)])


def _read(location: Location, names: Sequence[str], period: Sequence[str]) -> Table:
    """The rows that have a point, keyed by their columns of time."""
    fields = [Field(name, "number", sign="any", blank=True) for name in names]
    keys = [Field(name, "period", blank=True) for name in period]
    if len(keys) > 2:
        raise IsofileError("--period takes one column, or a year's and then its part's.")
    require_distinct([*keys, *fields])
    likeness = header_test([*keys, *fields])
    grid = read_grid(location, lambda cells: max(likeness(cells), _ALMOST if part_columns(cells) else 0))
    if likeness(grid.header) < 1 and len(names) == 1 and part_columns(grid.header):
        return _from_calendar(grid, fields[0])
    columns = list(find_columns(grid, [*keys, *fields]))
    if _runs_across(grid, columns[-1][0]):
        cause = f"{quoted(names[-1])} runs across a row. Give a row for each period, and a column for each series."
        raise IsofileError(f"{grid.file}, line {grid.header_line}: {cause}")
    receipt = Receipt(grid.file)
    if not keys:
        time = _time_columns(grid, columns, receipt)
        keys, columns = [field for _, field in time], [*time, *columns]
    table = table_from(grid, TableSpec("", keys, fields), columns, receipt)
    _keep_points(table, names)
    return table


def _keep_points(table: Table, names: Sequence[str]) -> None:
    """Sets aside the years' averages, and the periods that lack a figure."""
    averages = {row.line for row in table if any(map(_ANNUAL_AVERAGE.fullmatch, row.key[1:]))}
    blanks = [row for row in table if len(row.figures) < len(names) and row.line not in averages]
    if blanks and not table.key_names:
        raise blanks[0].error(" or ".join(names), "is blank.")
    gap = f"having no {' or no '.join(names)}, which leaves a gap in the series"
    table.receipt.set_aside(averages, "a year's average")
    table.receipt.set_aside({row.line for row in blanks}, gap, is_warning=True)
    left_out = averages | {row.line for row in blanks}
    table.receipt.rows_used -= len(left_out)
    table.records = [row for row in table if row.line not in left_out]


def _runs_across(grid: Grid, at: int) -> bool:
    """Whether the series' name has figures beside it, and none under it."""
    under = (cells[at] for _, cells in grid.lines if at < len(cells))
    return sum(map(is_figure, grid.header)) > 1 and not any(map(is_figure, under))


def _from_calendar(grid: Grid, value: Field) -> Table:
    """A row for each year, and a column for each month or quarter."""
    parts = [(at, value._replace(name=grid.header[at])) for at in part_columns(grid.header)]
    year = Field("year", "period")
    at_year = next((at for at, heading in enumerate(grid.header[: parts[0][0]]) if names_time(heading)), 0)
    table = table_from(grid, TableSpec("", [year], [part for _, part in parts]), [(at_year, year), *parts])
    table.key_names = [year.name, "its columns"]
    table.records = [
        Record(row.file, row.line, (*row.key, part), {value.name: figure})
        for row in table
        for part, figure in row.figures.items()
    ]
    return table


def _time_columns(grid: Grid, columns: list[tuple[int, Field]], receipt: Receipt) -> list[tuple[int, Field]]:
    """The columns that date the rows, where the user has named none. Any other that could is a warning."""
    lines = rows_under(grid, [InputColumn(grid, *column) for column in columns], [], Receipt(grid.file), [])
    rows = [cells for _, cells in lines if is_figure(cells[columns[0][0]])]
    plain = [cells for cells in rows if total_of(cells[0]) is None and not is_average(cells[0])]
    unread = [at for at in range(len(grid.header)) if at not in dict(columns)]
    found, *rivals = time_columns(grid.header, unread, plain or rows) or [()]
    for rival in rivals:
        used, other = (" and ".join(quoted(grid.header[at]) for at in positions) for positions in (found, rival))
        receipt.warn(None, f"is dated by {used}, and not by {other}. Settle it with --period.")
    return [(at, Field(grid.header[at] or f"column {at + 1}", "period", blank=True)) for at in found]


def _points_in_a_year(
    line: Timeline, spacing: float, stated: int | None, is_dated: bool
) -> tuple[float, list[str], list[str]]:
    """With the remarks and the warnings that go with it."""
    if line.months is None:
        numbered = ["The periods are only numbered, and are taken as years. If they are not, give --per-year."]
        return stated or 1, [], numbered if is_dated and not stated else []
    shown = 12 / (spacing * line.months)
    if stated is None:
        return shown, [] if shown == 1 else [f"The periods show {shown:.4g} points a year."], []
    apart = f"The periods are {spacing * line.months:.3g} months apart, but --per-year is {stated}, and it is used."
    return stated, [], [apart] if abs(stated / shown - 1) > 0.02 else []
