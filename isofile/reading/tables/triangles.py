"""Loss triangles, laid out wide or long, as one table keyed by origin and age."""

import re

from isofile.errors import IsofileError, quoted
from isofile.figures.figure import Figure
from isofile.reading.tables.grid import Grid, Location, read_grid
from isofile.reading.tables.reader import find_columns, header_test, squashed_names, table_from
from isofile.reading.tables.spec import Field, TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import number_or_none, squashed

ORIGIN_NAMES = ("year", "accident_year", "origin", "year_ending")
AGE_NAMES = ("age", "age_months", "months", "development")
VALUE_NAMES = ("losses", "value", "amount", "incurred", "incurred_losses", "cumulative")
"""What the columns of a long triangle may be called."""

_AGE = re.compile(r"(?:(?:age|dev|lag|months?)[ _]?)?([0-9]{1,4})(?:[.,]0+)?[ _]?(?:m|mos?\.?|mths?|months?)?", re.I)
_FIRST_YEAR = 1900
_LINK = re.compile(r"[0-9]+ ?(?:[-:/]|to) ?[0-9]+")


def _age(text: str) -> int | None:
    match = _AGE.fullmatch(text)
    return int(match[1]) if match else None


def _is_wide_header(cells: list[str]) -> bool:
    """Ages across, beside a word or a blank. A row of data has its origin there."""
    others = [cell for cell in cells if _age(cell) is None]
    are_words = all(number_or_none(cell, ".") is None for cell in others)
    return len(cells) - len(others) > 1 and are_words and (any(others) or not cells[0])


def read_triangle(location: Location, spec: TableSpec, long_only: bool = False, hint: str = "") -> Table:
    """`spec` describes the long layout: origin and age keys, and one value."""
    fields = [*spec.keys, *spec.fields]
    long_likeness = header_test(fields)

    def likeness(cells: list[str]) -> float:
        return 1.0 if not long_only and _is_wide_header(cells) else long_likeness(cells)

    grid = read_grid(location, likeness)
    if not long_only and long_likeness(grid.header) < 1:
        if not _is_wide_header(grid.header):
            raise IsofileError(
                f"{grid.file}, line {grid.header_line}: is not a triangle's header. Give the origin and then the ages "
                f"(year, 15, 27, 39), or the columns {', '.join(field.name for field in fields)}.{hint}"
            )
        return _by_age(_from_wide(grid, location, spec))
    table = table_from(grid, location, spec, find_columns(grid, fields))
    for record in table:
        age = _age(record.key[1])
        if age is None:
            raise record.error(spec.keys[1].name, f"{quoted(record.key[1])} is not an age in whole periods.")
        record.key = (record.key[0], str(age))
    return _by_age(table)


def _by_age(table: Table) -> Table:
    """A triangle may be laid out by calendar year. A year's own calendar year is then age 12."""
    if any(int(record.key[1]) < _FIRST_YEAR for record in table):
        return table
    table.records = [record for record in table if record.figures]
    for record in table:
        origin, year = record.key
        if not (origin.isdecimal() and _FIRST_YEAR <= int(origin) <= int(year)):
            raise record.error(
                table.key_names[1], f"{year} is not an age, nor a calendar year from the origin year on."
            )
        record.key = (origin, str(12 * (int(year) - int(origin) + 1)))
    return table


def _from_wide(grid: Grid, location: Location, spec: TableSpec) -> Table:
    origin, value = spec.keys[0], spec.fields[0]
    place = f"{grid.file}, line {grid.header_line}"
    ages = {index: age for index, cell in enumerate(grid.header) if (age := _age(cell)) is not None}
    if len(set(ages.values())) < len(ages):
        raise IsofileError(f"{place}: an age heads more than one column.")
    others = [index for index in range(len(grid.header)) if index not in ages]
    names = squashed_names(origin)
    rows = [cells for _, cells in grid.lines if sum(map(bool, cells)) > 1]
    filled = [index for index in others if any(any(cells[index : index + 1]) for cells in rows)]
    origin_index = next((index for index in others if squashed(grid.header[index]) in names), (filled or others)[0])
    for index in others:
        cell = grid.header[index]
        has_numbers = any(number_or_none("".join(cells[index : index + 1]), ".") is not None for cells in rows)
        is_among_ages = has_numbers and ((not cell and index > origin_index) or min(ages) < index < max(ages))
        if index != origin_index and (is_among_ages or cell[:1].isdigit()) and not _LINK.fullmatch(cell):
            raise IsofileError(f"{place}: the heading {quoted(cell)} is not an age in whole periods.")
    by_age: list[tuple[int, Field]] = [
        (index, value._replace(name=str(age), blank=True)) for index, age in ages.items()
    ]
    wide_spec = TableSpec(spec.about, [origin], [field for _, field in by_age])
    wide = table_from(grid, location, wide_spec, [(origin_index, origin), *by_age])
    wide.refuse_repeats()
    records = [
        Record(row.file, row.line, (row.key[0], age), {value.name: row[age]} if age in row.figures else {})
        for row in wide
        for age in (field.name for _, field in by_age)
    ]
    return Table(grid.file, [field.name for field in spec.keys], records, grid.checksum)


def triangle_cells(table: Table) -> dict[str, dict[int, Figure]]:
    """Each origin's figures by age, with origins in the order of the file. A blank is absent; a zero is there."""
    cells: dict[str, dict[int, Figure]] = {origin: {} for origin in table.levels(table.key_names[0])}
    for record in table:
        for figure in record.figures.values():
            cells[record.key[0]][int(record.key[1])] = figure
    return cells
