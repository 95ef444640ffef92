"""Loss triangles, laid out wide or long, as one table keyed by origin and age."""

import re
from collections.abc import Sequence
from itertools import accumulate, pairwise

from isofile.errors import IsofileError, each_of, quoted
from isofile.figures.figure import Figure
from isofile.reading.period_columns import labels_of, own_or_above
from isofile.reading.periods import parse_year, periods_of
from isofile.reading.tables.ages import age_of, latest_ages, oldest_first, origin_starts, valuations_of, with_plain_ages
from isofile.reading.tables.grid import Grid, Location, read_grid
from isofile.reading.tables.labels import squashed_names, unmarked
from isofile.reading.tables.reader import find_columns, header_test, table_from
from isofile.reading.tables.spec import TableSpec
from isofile.reading.tables.table import Table
from isofile.reading.tables.unread import Unread
from isofile.reading.tables.wide import from_wide
from isofile.reading.tables.wide_header import PRIOR, header_by_shape, is_wide_header
from isofile.reading.values import squashed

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
_FALL = 0.9


def read_triangle(location: Location, spec: TableSpec, long_only: bool = False, hint: str = "") -> Table:
    """`spec` describes the long layout: origin and age keys, and one value."""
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
    unread = Unread(grid.file)
    if long_only or long_likeness(grid.header) == 1:
        table = _from_long(grid, location, as_labels, hint)
    elif wide := grid if likeness(grid.header) == 1 else header_by_shape(grid, unread):
        table = from_wide(wide, location, as_labels, unread)
    else:
        absent = [field.name for field in fields if not header_test([field])(grid.header)]
        lack = f" It has no column for {absent[0]}." if len(absent) == 1 else ""
        raise IsofileError(
            f"{grid.file}, line {grid.header_line}: is not a triangle's header.{lack} Give the origin and then the "
            f"ages (year, 15, 27, 39), or the columns {', '.join(field.name for field in fields)}.{hint}"
        )
    earlier = {label for label in table.levels(origin.name) if PRIOR.search(label)}
    prior = {record.line for record in table if record.key[0] in earlier}
    table.unread.note(prior, "not read, because the earlier years taken together are no origin.")
    table.records = [record for record in table if record.line not in prior]
    if not any(record.figures for record in table):
        raise IsofileError(f"{grid.file}: has no rows of data.")
    _to_ages(table)
    if origin.type == "year":
        _to_years(table, location)
    _clear_future_zeros(table)
    _doubt_alignment(table)
    return table


def _with_parts_joined(grid: Grid, taken: Sequence[str]) -> Grid:
    """An origin in two columns, a year and its quarter, half or month, becomes one label under the year.

    A part that tells no more rows apart than the `taken` columns do may be of the age, and is left.
    """
    free = [(at, name) for at, name in enumerate(map(squashed, grid.header)) if name not in taken]
    found = [[at for at, name in free if pattern.fullmatch(name)] for pattern in (_YEAR, _PART)]
    if any(len(each) != 1 for each in found):
        return grid
    [year], [part] = found
    rows = {line: cells for line, cells in grid.lines if len(cells) > max(year, part) and cells[part]}
    years = list(accumulate((cells[year] for cells in rows.values()), own_or_above))
    parts = [cells[part] for cells in rows.values()]
    labels = labels_of([grid.header[year], grid.header[part]], [years, parts])
    others = [[cell for at, cell in enumerate(cells) if at not in dict(free)] for cells in rows.values()]
    without, with_part = ({(label, *row) for label, row in zip(each, others, strict=True)} for each in (years, labels))
    periods = periods_of(labels)
    if periods is None or periods.length not in (1, 3, 6) or len(with_part) == len(without):
        return grid
    joined = {
        line: [{year: label, part: ""}.get(at, cell) for at, cell in enumerate(cells)]
        for (line, cells), label, place in zip(rows.items(), labels, periods.places, strict=True)
        if place is not None
    }
    return grid._replace(lines=[(line, joined.get(line, cells)) for line, cells in grid.lines])


def _doubt_alignment(table: Table) -> None:
    """Amounts by calendar period, under headings that only number the columns, have their blanks on the left."""
    filled = {name: [age for age in row if row[age].value] for name, row in triangle_cells(table).items()}
    reached = {name: max(ages) for name, ages in filled.items() if ages}
    if len(reached) > 2 and len(set(reached.values())) == 1:
        firsts = [min(filled[name]) for name in oldest_first(reached)[0]]
        if firsts == sorted(set(firsts)):
            cause = "each origin starts at a later age than the last, as if the columns were valuations"
            table.unread.warnings.append(f"{table.file}: {cause}. If so, head them with their dates.")


def _from_long(grid: Grid, location: Location, spec: TableSpec, hint: str) -> Table:
    table = table_from(grid, location, spec, find_columns(grid, [*spec.keys, *spec.fields]))
    names = squashed_names(spec.fields[0])
    for at, column in table.unread.columns.items():
        if squashed(column.heading) in names:
            table.unread.columns[at] = column._replace(doubt=f", though they could be the triangle's.{hint}")
    return table


def _to_ages(table: Table) -> None:
    column = table.key_names[1]
    labels = table.levels(column)
    plain = zip(labels, with_plain_ages(labels), strict=True)
    ages = {label: str(age[1]) for label, each in plain if (age := age_of(each))}
    valued = dict(zip(labels, valuations_of(labels), strict=True)) if any(len(each) > 3 for each in labels) else {}
    moments = {label: moment for label, moment in valued.items() if moment is not None}
    if len(moments) == len(labels):
        _from_valuations(table, moments)
        return
    if len(ages) < len(labels):
        are_ages = len(ages) >= len(moments)
        strays = [label for label in labels if label not in (ages if are_ages else moments)]
        cause = "is not an age in whole periods" if are_ages else "is not a valuation date"
        raise IsofileError(
            *(f"{table.where(column, each)[0].place(column)}: {quoted(each)} {cause}." for each in strays)
        )
    for record in table:
        record.key = (record.key[0], ages[record.key[1]])


def _from_valuations(table: Table, moments: dict[str, float]) -> None:
    """An age is the months since the origin began, so a year's own calendar year is age 12."""
    starts = origin_starts(table.levels(table.key_names[0]))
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
    is_day_first = periods_of(list(first)) != periods_of(list(first), "mdy")

    def year(label: str) -> str:
        try:
            return str(parse_year(label, location.dates or ("dmy" if is_day_first else "mdy")))
        except ValueError as error:
            raise IsofileError(f"{table.file}, line {first[label].line}, column {column}: {error}.") from None

    years = each_of(year, reversed(first))
    for record in table:
        record.key = (years[record.key[0]], record.key[1])


def _clear_future_zeros(table: Table) -> None:
    """Excel's accounting format and a filled pivot show zeros beyond the latest diagonal, where nothing is known."""
    if all(figure.value for record in table for figure in record.figures.values()):
        return
    latest = diagonal(triangle_cells(table))
    future = [record for record in table if record.figures and int(record.key[1]) > latest[record.key[0]]]
    for record in future:
        record.figures = {}
    table.unread.note(
        (record.line for record in future), "zeros beyond the latest diagonal are taken as not yet known."
    )


def diagonal(cells: dict[str, dict[int, Figure]]) -> dict[str, float]:
    """Each origin's age at the latest valuation that shows an amount."""
    reached = {name: max((age for age in row if row[age].value), default=-1) for name, row in cells.items()}
    return latest_ages(reached, sorted({age for row in cells.values() for age in row}))


def triangle_cells(table: Table) -> dict[str, dict[int, Figure]]:
    """Each origin's figures by age, with origins in the order of the file. A blank is absent; a zero is there."""
    cells: dict[str, dict[int, Figure]] = {origin: {} for origin in table.levels(table.key_names[0])}
    for record in table:
        for figure in record.figures.values():
            cells[record.key[0]][int(record.key[1])] = figure
    return cells


def falls(cells: dict[str, dict[int, Figure]]) -> tuple[int, int]:
    """How many steps from one age to the next fall by more than a tenth, and how many steps there are."""
    steps = [(row[a].value, row[b].value) for row in cells.values() for a, b in pairwise(sorted(row)) if row[a].value]
    return sum(later / earlier < _FALL for earlier, later in steps), len(steps)


def incremental_warning(table: Table, way_out: str) -> list[str]:
    fallen, steps = falls(triangle_cells(table))
    text = f"{table.file}: {fallen} of its {steps} steps to the next age fall, as if it were incremental. {way_out}"
    return [text] if fallen > 1 and 3 * fallen >= steps else []
