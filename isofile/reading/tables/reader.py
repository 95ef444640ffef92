"""The one reader of tables: finds the columns, sets aside what is not data, and accounts for the rest."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from isofile.errors import IsofileError, closest, listing, quoted
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure, Source
from isofile.reading.dates import parse_date
from isofile.reading.tables.cells import Conventions, RowReader
from isofile.reading.tables.conventions import Columns, date_order, decimal_mark
from isofile.reading.tables.grid import Grid, HeaderTest, Line, Location, read_grid
from isofile.reading.tables.labels import is_heading_of, squashed_names
from isofile.reading.tables.rows import chosen, conditions, data_lines, filled_down
from isofile.reading.tables.sifting import sift
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import FaultyTableError, Record, Table
from isofile.reading.tables.unread import SpareColumn, Unread
from isofile.reading.values import is_figure, parse_text, squashed

if TYPE_CHECKING:
    from isofile.reading.tables.printed import Printed


def read_table(location: Location, spec: TableSpec) -> Table:
    """A column for each key and field, or else the table as a filing prints it."""
    fields = [*spec.keys, *spec.fields]
    fits = (lambda lines: _printed(spec, "", lines).is_whole) if spec.may_be_printed else None
    grid = read_grid(location, header_test(fields), fits)
    columns, problems = _match_columns(grid, fields)
    score = header_test(fields)(grid.header) if problems else 1
    if spec.may_be_printed and (score < 1 or _has_printed_headings(grid, fields, columns)):
        printed = _printed(spec, grid.file, [*grid.above, (grid.header_line, grid.header), *grid.lines])
        if printed.is_whole:
            return _from_printed(printed, grid, location, spec)
    if score <= 0.5:  # so unlike the header that the rows under it would only give false faults
        raise IsofileError(*problems)
    return table_from(grid, location, spec, columns, problems=problems)


def _printed(spec: TableSpec, file: str, lines: list[Line]) -> "Printed":
    from isofile.reading.tables.printed import Printed

    return Printed(spec, file, lines)


def _has_printed_headings(grid: Grid, fields: Sequence[Field], columns: Columns) -> bool:
    """Whether a column or a second row of headings has a field that the header does not name."""
    found = dict(columns)
    absent = [field for field in fields if field not in found.values() and field.type in NUMERIC]
    cells = [cell for at, cell in enumerate(grid.header) if at not in found and cell]
    cells += grid.lines[0][1] if grid.lines and not any(map(is_figure, grid.lines[0][1])) else []
    return any(is_heading_of(cell, field) for field in absent for cell in cells)


def _from_printed(printed: "Printed", grid: Grid, location: Location, spec: TableSpec) -> Table:
    from isofile.reading.tables.printed import joined

    fields = [field._replace(blank=True) for field in spec.fields]
    columns = list(enumerate([*spec.keys, *fields]))
    header = [field.name for _, field in columns]
    plain = Grid(grid.file, grid.checksum, grid.delimiter, 0, header, printed.rows)
    return joined(table_from(plain, location, spec._replace(fields=fields), columns, printed.unread), spec)


def header_test(fields: Sequence[Field]) -> HeaderTest:
    required = [squashed_names(field) for field in fields if not field.optional]

    def likeness(cells: list[str]) -> float:
        present = set(map(squashed, cells))
        return sum(not present.isdisjoint(names) for names in required) / len(required)

    return likeness


def find_columns(grid: Grid, fields: Sequence[Field]) -> Columns:
    columns, problems = _match_columns(grid, fields)
    if problems:
        raise IsofileError(*problems)
    return columns


def _match_columns(grid: Grid, fields: Sequence[Field]) -> tuple[Columns, list[str]]:
    header = [squashed(parse_text(cell)) for cell in grid.header]
    known = {name for field in fields for name in squashed_names(field)}
    spare = [cell for cell, name in zip(grid.header, header, strict=True) if cell and name not in known]
    place = f"{grid.file}, line {grid.header_line}"
    columns, problems = [], []
    for field in fields:
        name = next((name for name in squashed_names(field) if name in header), None)
        if name is not None:
            columns.append((header.index(name), field))
            if header.count(name) > 1:
                problems.append(f"{place}: there is more than one column '{field.name}'.")
        elif spare and (near := closest(field.name, spare, 0.9 if field.optional else 0.75)):
            problems.append(f"{place}: there is no column '{field.name}'. Should {quoted(near)} be called that?")
        elif not field.optional:
            found = listing(quoted(cell, 30) for cell in grid.header if cell)
            problems.append(f"{place}: there is no column '{field.name}'. The header has: {found}.")
    return columns, problems


def table_from(
    grid: Grid,
    location: Location,
    spec: TableSpec,
    columns: Columns,
    unread: Unread | None = None,
    problems: Sequence[str] = (),
) -> Table:
    """Reads every row, and reports every problem at once. Repeated keys are left to the caller."""
    unread, found = unread or Unread(grid.file), list(problems)
    keys = [index for index, field in columns if field in spec.keys]
    lines = rows_under(grid, location, columns, keys, unread, found)
    conventions = Conventions(
        location.decimal or decimal_mark(grid, lines, columns),
        location.dates or date_order(grid, lines, columns),
        frozenset(map(str.upper, location.codes)),
    )
    reader = RowReader(grid.file, spec, columns, conventions, found)
    records = sift(reader, lines, unread, is_whole=len(found) == len(problems))
    if not records and not found:
        found.append(f"{grid.file}: has no rows of data.")
    unread.columns = _spare_columns(grid, spec, columns, lines, conditions(grid, location.where))
    table = Table(grid.file, [field.name for field in spec.keys], records, grid.checksum, unread)
    if found:
        found = list(dict.fromkeys(found))
        raise FaultyTableError(table, *found) if len(keys) == len(spec.keys) else IsofileError(*found)
    return table


def rows_under(
    grid: Grid, location: Location, columns: Columns, keys: Sequence[int], unread: Unread, problems: list[str]
) -> list[Line]:
    """The rows that the location asks for, with their labels filled in. `keys` are the indices of the key columns."""
    wanted = conditions(grid, location.where)
    return chosen(
        filled_down(data_lines(grid, columns, unread, problems), [*keys, *wanted], unread), grid, wanted, unread
    )


def _spare_columns(
    grid: Grid, spec: TableSpec, columns: Columns, lines: list[Line], wanted: dict[int, list[str]]
) -> dict[int, SpareColumn]:
    used, width = dict(columns), len(grid.header)
    absent = [field.name for field in spec.fields if field.type in NUMERIC and field not in used.values()]
    doubt = f". Is one of these meant: {listing(absent)}?" if absent else ""
    unheaded = ", because there is no heading."
    spare = {}
    for index in (index for index in range(width) if index not in used and index not in wanted):
        cells = [cells[index] for _, cells in lines]
        is_index = index < min(used, default=0)  # pandas and R number their rows, under no heading
        why = doubt if grid.header[index] else "" if is_index else unheaded
        spare[index] = SpareColumn(grid.header[index], cells, any(map(is_figure, set(cells))), why)
    for _, cells in () if grid.delimiter else grid.lines:
        for index in (index for index in range(width, len(cells)) if cells[index] and is_figure(cells[index])):
            spare[index] = SpareColumn("", (), True, unheaded)
    return spare


def date_figure(record: Record, column: str) -> Figure:
    """A row's date key as a figure, for periods that are measured from it."""
    source = Source("data", record.file, record.line, column, key_text(record.key), "date")
    return Figure(to_serial(parse_date(record.key[-1])), source=source)
