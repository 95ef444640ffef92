"""Loss triangles, laid out wide or long, as one table keyed by origin and age."""

import re
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from itertools import accumulate, pairwise

from isofile.errors import IsofileError, map_collecting_errors, quoted
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure
from isofile.reading.dates import ORDERS, DateOrder
from isofile.reading.fields import TableSpec, squashed_names
from isofile.reading.grid import Grid, Location, find_columns, header_test, read_grid
from isofile.reading.periods import labels_of, own_or_above, parse_year, periods_of
from isofile.reading.receipt import Receipt
from isofile.reading.tables.ages import age_of, latest_ages, oldest_first, origin_starts, valuations_of, with_plain_ages
from isofile.reading.tables.reader import table_from
from isofile.reading.tables.table import Table
from isofile.reading.tables.wide import PRIOR, from_wide, header_by_shape, is_wide_header
from isofile.reading.values import squashed, unmarked

ORIGIN_NAMES = (
    *("year", "accident_year", "origin", "year_ending", "ay", "acc_year", "accident_yr", "origin_year"),
    *("origin_period", "accident_period", "accident_quarter", "loss_year", "policy_year", "underwriting_year", "uy"),
    *("accident_date", "origin_date", "accident_month", "origin_quarter", "origin_month", "report_year"),
    *("acc_yr", "acc_qtr", "loss_yr", "py", "uwy", "uw_year", "year_of_account", "yoa"),
)
AGE_NAMES = (
    *("age", "age_months", "months", "development", "dev", "lag", "development_lag", "dev_lag", "maturity"),
    *("development_period", "dev_period", "development_months", "dev_months", "development_age", "development_year"),
    *("dev_year", "valuation", "valuation_date", "valuation_year", "evaluation", "evaluation_date", "eval_date"),
    *("as_of", "as_of_date", "calendar_year", "cal_year", "cy", "eval_dt", "eval_year", "val_date", "valuation_dt"),
)
VALUE_NAMES = (
    *("losses", "value", "amount", "incurred", "incurred_losses", "cumulative", "values", "loss", "incurred_loss"),
    *("reported", "reported_losses", "paid", "paid_losses", "paid_loss", "cumulative_paid", "cum_paid", "incremental"),
)
"""What the columns of a long triangle may be called."""

_ORIGIN = "(?:accident|acc|origin|loss|policy|report|underwriting)?"
_YEAR = re.compile(f"{_ORIGIN}(?:year|yr)|[apu]y")
_PART = re.compile(f"{_ORIGIN}(?:quarter|qtr|half|month)|a?q")


def read_triangle(
    location: Location, spec: TableSpec, long_only: bool = False, hint: str = "", is_all_actual: bool = False
) -> Table:
    """`spec` describes the long layout: origin and age keys, and one value. `is_all_actual` keeps repeated figures."""
    origin, age = spec.keys
    as_labels = spec._replace(keys=[origin._replace(type="period"), age._replace(type="period")])
    fields = [*as_labels.keys, *spec.fields]
    long_likeness = header_test(fields)

    def likeness(cells: list[str]) -> float:
        cells = unmarked(cells)
        return 1.0 if not long_only and is_wide_header(with_plain_ages(cells)) else long_likeness(cells)

    grid = read_grid(location, likeness)
    if origin.type != "year":
        grid = _with_parts_joined(grid, [*squashed_names(age), *(squashed(column) for column, _ in location.where)])
    receipt = Receipt(grid.file)
    if long_only or long_likeness(grid.header) == 1:
        table = _from_long(grid, as_labels, hint)
    elif wide := grid if likeness(grid.header) == 1 else header_by_shape(grid, receipt):
        table = from_wide(wide, as_labels, receipt)
    else:
        absent = [field.name for field in fields if not header_test([field])(grid.header)]
        lack = f" It has no column for {absent[0]}." if len(absent) == 1 else ""
        raise IsofileError(
            f"{grid.file}, line {grid.header_line}: is not a triangle's header.{lack} Give the origin and then the "
            f"ages (year, 15, 27, 39), or the columns {', '.join(field.name for field in fields)}.{hint}"
        )
    earlier = {label for label in table.levels(origin.name) if PRIOR.search(label)}
    prior = {record.line for record in table if record.key[0] in earlier}
    table.receipt.set_aside(prior, "the earlier years taken together, which are no origin")
    table.receipt.rows_used -= len(prior)
    table.records = [record for record in table if record.line not in prior]
    if not any(record.figures for record in table):
        raise IsofileError(f"{grid.file}: has no rows of data.")
    _to_ages(table, location.dates)
    _clear_future_cells(table, is_all_actual, location)
    _clear_interim_valuation(table, location.dates)
    if origin.type == "year":
        _to_years(table, location)
    return table


def _with_parts_joined(grid: Grid, taken: Sequence[str]) -> Grid:
    """An origin in two columns, a year and its quarter, half or month, becomes one label under the year.

    A part that tells no more rows apart than the `taken` columns do may be of the age, and is left.
    """
    free = {at: name for at, name in enumerate(map(squashed, grid.header)) if name not in taken}
    year_columns = [at for at, name in free.items() if _YEAR.fullmatch(name)]
    part_columns = [at for at, name in free.items() if _PART.fullmatch(name)]
    if len(year_columns) != 1 or len(part_columns) != 1:
        return grid
    year, part = year_columns[0], part_columns[0]
    rows = {line: cells for line, cells in grid.lines if len(cells) > max(year, part) and cells[part]}
    years = list(accumulate((cells[year] for cells in rows.values()), own_or_above))
    labels = labels_of([grid.header[year], grid.header[part]], [years, [cells[part] for cells in rows.values()]])
    periods = periods_of(labels)
    if periods is None or periods.length not in (1, 3, 6):
        return grid
    if _count_apart(labels, rows.values(), free) == _count_apart(years, rows.values(), free):
        return grid
    joined = dict(grid.lines)
    for (line, cells), label, place in zip(rows.items(), labels, periods.places, strict=True):
        if place is not None:
            joined[line] = list(cells)
            joined[line][year], joined[line][part] = label, ""
    return grid._replace(lines=list(joined.items()))


def _count_apart(labels: Sequence[str], rows: Iterable[list[str]], free: Collection[int]) -> int:
    """How many rows these labels tell apart, with the columns that are not `free`."""
    others = ([cell for at, cell in enumerate(cells) if at not in free] for cells in rows)
    return len({(label, *cells) for label, cells in zip(labels, others, strict=True)})


def _from_long(grid: Grid, spec: TableSpec, hint: str) -> Table:
    table = table_from(grid, spec, find_columns(grid, [*spec.keys, *spec.fields]))
    names = squashed_names(spec.fields[0])
    for at, column in table.receipt.unread.items():
        if squashed(column.heading) in names:
            table.receipt.unread[at] = column._replace(doubt=f", though they could be the triangle's.{hint}")
    return table


def _to_ages(table: Table, order: DateOrder | None) -> None:
    column = table.key_names[1]
    labels = table.levels(column)
    plain = zip(labels, with_plain_ages(labels), strict=True)
    ages = {label: str(age[1]) for label, text in plain if (age := age_of(text))}
    valued = (
        dict(zip(labels, valuations_of(labels, order), strict=True)) if any(len(label) > 3 for label in labels) else {}
    )
    moments = {label: moment for label, moment in valued.items() if moment is not None}
    if len(moments) == len(labels):
        _from_valuations(table, moments, order)
        return
    if len(ages) < len(labels):
        are_ages = len(ages) >= len(moments)
        strays = [label for label in labels if label not in (ages if are_ages else moments)]
        cause = "is not an age in whole periods" if are_ages else "is not a valuation date"
        raise IsofileError(
            *(f"{table.where(column, label)[0].place(column)}: {quoted(label)} {cause}." for label in strays)
        )
    for record in table:
        record.key = (record.key[0], ages[record.key[1]])


def _from_valuations(table: Table, moments: dict[str, float], order: DateOrder | None) -> None:
    """An age is the months since the origin began, so a year's own calendar year is age 12."""
    starts = origin_starts(table.levels(table.key_names[0]), order)
    kept, problems = [], {}
    for record in (record for record in table if record.figures):
        origin, label = record.key
        if origin not in starts:
            cause = f"{quoted(origin)} is not a period, so a valuation date gives it no age."
            problems[origin] = f"{record.place(table.key_names[0])}: {cause}"
        elif (months := moments[label] - starts[origin]) > 0:
            record.key = (origin, str(round(months)))
            kept.append(record)
        elif any(figure.value for figure in record.figures.values()):
            cause = f"{label} is not an age, nor a valuation from the origin's start on."
            problems[origin] = f"{record.place(table.key_names[1])}: {cause}"
    if problems:
        raise IsofileError(*problems.values())
    table.records = kept


def _to_years(table: Table, location: Location) -> None:
    column = table.key_names[0]
    first = {record.key[0]: record for record in reversed(table.records)}
    best = periods_of(list(first), location.dates)
    order = location.dates or next((order for order in ORDERS if periods_of(list(first), order) == best), None)

    def year(label: str) -> str:
        try:
            return str(parse_year(label, order))
        except ValueError as error:
            raise IsofileError(f"{table.file}, line {first[label].line}, column {column}: {error}.") from None

    years = map_collecting_errors(year, reversed(first))
    for record in table:
        record.key = (years[record.key[0]], record.key[1])


def _clear_future_cells(table: Table, is_all_actual: bool, location: Location) -> None:
    """A pivot or a formula fills the cells past the latest diagonal with zeros, or carries the diagonal across."""
    cells = triangle_cells(table)
    is_carried = not is_all_actual and _is_carried_across(cells)
    if not is_carried and all(figure.value for row in cells.values() for figure in row.values()):
        return
    latest = diagonal(cells, is_carried)
    future = [record for record in table if record.figures and int(record.key[1]) > latest[record.key[0]]]
    if any(figure.value for record in future for figure in record.figures.values()):
        way = "Leave such cells blank." if location.key else "If they are actual, give --all-actual."
        text = f"figures past the latest diagonal only repeat it, and are taken as not yet known. {way}"
        table.receipt.warn((record.line for record in future), text)
    else:
        table.receipt.note(
            (record.line for record in future), "zeros beyond the latest diagonal are taken as not yet known."
        )
    for record in future:
        record.figures = {}


def _is_carried_across(cells: dict[str, dict[int, Figure]]) -> bool:
    """Whether the newest origin's last amount only repeats the one before it."""
    newest = oldest_first({origin: max(row, default=0) for origin, row in cells.items()})[0][-1]
    amounts = [figure for _, figure in sorted(cells[newest].items()) if figure.value]
    return len(cells) > 1 and len(amounts) > 1 and _repeats(amounts[-1], amounts[-2].value)


def _repeats(figure: Figure, before: float) -> bool:
    """Whether a figure is the one before it, to within its own rounding."""
    return abs(figure.value - before) <= (figure.source.slack if figure.source else 0)


def _clear_interim_valuation(table: Table, order: DateOrder | None) -> None:
    """A last valuation that falls between the regular ones would give each origin an age that no other has."""
    starts = origin_starts(table.levels(table.key_names[0]), order)
    valued = [
        (starts[record.key[0]] + int(record.key[1]), record)
        for record in table
        if record.figures and record.key[0] in starts
    ]
    moments = sorted({moment for moment, _ in valued})
    steps = [later - earlier for earlier, later in pairwise(moments)]
    spacing = min((later - earlier for earlier, later in pairwise(sorted(set(starts.values())))), default=0)
    if len(set(steps[:-1])) != 1 or steps[-1] >= steps[0] or (steps[0] != spacing and len(steps) < 3):
        return
    interim = [record for moment, record in valued if moment == moments[-1]]
    day = month_end(date(2000, 1, 1), round(moments[-1]) - 1)
    cause = f"it comes {steps[-1]:g} months after the one before, where the others are {steps[0]:g} apart"
    table.receipt.warn((record.line for record in interim), f"the valuation of {day} is left out, since {cause}.")
    for record in interim:
        record.figures = {}


def diagonal(cells: dict[str, dict[int, Figure]], is_carried: bool = False) -> dict[str, float]:
    """Each origin's age at the latest valuation that shows an amount, or with `is_carried`, that shows a change."""
    reached = {}
    for origin, row in cells.items():
        reached[origin], before = -1, 0.0
        for age in sorted(row):
            if row[age].value and not (is_carried and _repeats(row[age], before)):
                reached[origin], before = age, row[age].value
    return latest_ages(reached, sorted({age for row in cells.values() for age in row}))


def triangle_cells(table: Table) -> dict[str, dict[int, Figure]]:
    """Each origin's figures by age, with origins in the order of the file. A blank is absent; a zero is there."""
    cells: dict[str, dict[int, Figure]] = {}
    for record in table:
        origin, age = record.key
        row = cells.setdefault(origin, {})
        for figure in record.figures.values():
            row[int(age)] = figure
    return cells
