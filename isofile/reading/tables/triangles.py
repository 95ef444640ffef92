"""Loss triangles, laid out wide or long, as one table keyed by origin and age."""

import re
from itertools import pairwise

from isofile.errors import IsofileError, quoted
from isofile.figures.figure import Figure
from isofile.reading.periods import parse_year, periods_of
from isofile.reading.tables.ages import age_of, latest_ages, origin_starts, valuations_of
from isofile.reading.tables.grid import Grid, Location, read_grid
from isofile.reading.tables.labels import squashed_names, unmarked
from isofile.reading.tables.reader import find_columns, header_test, table_from
from isofile.reading.tables.spec import TableSpec
from isofile.reading.tables.table import Table
from isofile.reading.tables.wide import from_wide, is_wide_header
from isofile.reading.values import squashed

ORIGIN_NAMES = (
    *("year", "accident_year", "origin", "year_ending", "ay", "acc_year", "accident_yr", "origin_year"),
    *("origin_period", "accident_period", "accident_quarter", "loss_year", "policy_year", "underwriting_year", "uy"),
)
AGE_NAMES = (
    *("age", "age_months", "months", "development", "dev", "lag", "development_lag", "dev_lag", "maturity"),
    *("development_period", "dev_period", "development_months", "dev_months", "development_age", "development_year"),
    *("dev_year", "valuation", "valuation_date", "valuation_year", "evaluation", "evaluation_date", "eval_date"),
    *("as_of", "as_of_date", "calendar_year"),
)
VALUE_NAMES = (
    *("losses", "value", "amount", "incurred", "incurred_losses", "cumulative", "values", "loss", "incurred_loss"),
    *("reported", "reported_losses", "paid", "paid_losses", "paid_loss", "cumulative_paid", "cum_paid", "incremental"),
)
"""What the columns of a long triangle may be called."""

_PRIOR = re.compile(r"\b(?:prior|earlier|before|older|pre)\b|^[<≤]", re.IGNORECASE)
_FALL = 0.9


def read_triangle(location: Location, spec: TableSpec, long_only: bool = False, hint: str = "") -> Table:
    """`spec` describes the long layout: origin and age keys, and one value."""
    origin, age = spec.keys
    as_labels = spec._replace(keys=[origin._replace(type="period"), age._replace(type="period")])
    fields = [*as_labels.keys, *spec.fields]
    long_likeness = header_test(fields)

    def likeness(cells: list[str]) -> float:
        cells = list(map(unmarked, cells))
        return 1.0 if not long_only and is_wide_header(cells) else long_likeness(cells)

    grid = read_grid(location, likeness)
    if long_only or long_likeness(grid.header) == 1:
        table = _from_long(grid, location, as_labels, hint)
    elif likeness(grid.header) == 1:
        table = from_wide(grid, location, as_labels)
    else:
        raise IsofileError(
            f"{grid.file}, line {grid.header_line}: is not a triangle's header. Give the origin and then the ages "
            f"(year, 15, 27, 39), or the columns {', '.join(field.name for field in fields)}.{hint}"
        )
    prior = {record.line for record in table if _PRIOR.search(record.key[0])}
    table.unread.note(prior, "not read, because the earlier years taken together are no origin.")
    table.records = [record for record in table if record.line not in prior]
    if not any(record.figures for record in table):
        raise IsofileError(f"{grid.file}: has no rows of data.")
    _to_ages(table)
    if origin.type == "year":
        _to_years(table, location)
    _clear_future_zeros(table)
    return table


def _from_long(grid: Grid, location: Location, spec: TableSpec, hint: str) -> Table:
    table = table_from(grid, location, spec, find_columns(grid, [*spec.keys, *spec.fields]))
    names = squashed_names(spec.fields[0])
    for at, column in table.unread.columns.items():
        if squashed(column.heading) in names:
            table.unread.columns[at] = column._replace(doubt=f", though they could be the triangle's.{hint}")
    return table


def _to_ages(table: Table) -> None:
    """A valuation becomes the months since its origin began, so a year's own calendar year is age 12."""
    labels = table.levels(table.key_names[1])
    valued = dict(zip(labels, valuations_of(labels), strict=True))
    is_dated = None not in valued.values() and not all(label.isdigit() and len(label) < 4 for label in labels)
    starts = origin_starts(table.levels(table.key_names[0])) if is_dated else {}
    kept, problems = [], {}
    for record in table:
        (origin, label), place = record.key, record.place(table.key_names[1])
        if not is_dated and (age := age_of(label)):
            months = float(age[1])
        elif not is_dated:
            if valued[label] is None or not any(valued.values()):
                problems[label] = f"{place}: {quoted(label)} is not an age in whole periods, nor a valuation date."
            continue
        elif origin not in starts:
            problems[origin] = f"{place}: {quoted(origin)} is not a period, so a valuation date gives it no age."
            continue
        elif (months := (valued[label] or 0) - starts[origin]) <= 0:
            if any(figure.value for figure in record.figures.values()):
                problems[place] = f"{place}: {label} is not an age, nor a valuation from the origin year on."
            continue
        if record.figures or not is_dated:
            record.key = (origin, str(round(months)))
            kept.append(record)
    if not is_dated and not problems and len(kept) < len(table.records):
        problems[""] = f"{table.file}, column {table.key_names[1]}: mixes ages with valuation dates."
    if problems:
        raise IsofileError(*problems.values())
    table.records = kept


def _to_years(table: Table, location: Location) -> None:
    labels = table.levels(table.key_names[0])
    periods = periods_of(labels, location.dates)
    order = location.dates or ("dmy" if periods and periods != periods_of(labels, "mdy") else "mdy")
    problems = {}
    for record in table:
        try:
            record.key = (str(parse_year(record.key[0], order)), record.key[1])
        except ValueError as error:
            problems[record.key[0]] = f"{table.file}, line {record.line}, column {table.key_names[0]}: {error}."
    if problems:
        raise IsofileError(*problems.values())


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
