"""The reader of tables: finds the columns, applies the rules for rows, columns and totals, and fills the receipt."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter

from isofile.errors import IsofileError, listing, quoted, sentence, suggestion
from isofile.figures.exhibit import key_text
from isofile.figures.figure import Figure, Source
from isofile.reading.columns import InputColumn, Measure
from isofile.reading.conventions import FileColumns, note_cells, settle
from isofile.reading.fields import NUMERIC, Field, TableSpec, is_heading_of
from isofile.reading.grid import Grid, Line, Location, Positions, header_test, match_columns, read_grid
from isofile.reading.receipt import ReadColumn, Receipt
from isofile.reading.rows import RowSorter, unread_columns
from isofile.reading.tables.table import FaultyTableError, Record, Table
from isofile.reading.totals import Stretch, Totals, total_of
from isofile.reading.values import bare, is_figure, is_missing, parse_code, parse_text, squashed


def read_table(location: Location, spec: TableSpec) -> Table:
    """A column for each key and field, or else the table as a filing prints it."""
    fields = [*spec.keys, *spec.fields]

    def is_printed(lines: list[Line]) -> bool:
        from isofile.reading.tables.printed import PastedTable

        return PastedTable(spec, "", lines).is_whole

    grid = read_grid(location, header_test(fields), is_printed if spec.may_be_printed else None)
    if spec.has_open_keys:
        others = [text for text in grid.header if text and not any(is_heading_of(text, field) for field in fields)]
        spec = spec._replace(keys=[Field(heading, "code", blank=True, optional=True) for heading in others])
        fields = [*spec.keys, *spec.fields]
    positions, problems = match_columns(grid, fields)
    score = header_test(fields)(grid.header) if problems else 1
    may_be_printed = spec.may_be_printed and (score < 1 or _has_printed_headings(grid, fields, positions))
    if may_be_printed and (table := _as_printed(grid, spec)):
        return table
    if score <= 0.5:  # so unlike the header that the rows under it would only give false faults
        raise IsofileError(*problems)
    return table_from(grid, spec, positions, problems=problems)


def _has_printed_headings(grid: Grid, fields: Sequence[Field], positions: Positions) -> bool:
    """Whether a column or a second row of headings has a field that the header does not name."""
    found = dict(positions)
    absent = [field for field in fields if field not in found.values() and field.type in NUMERIC]
    cells = [cell for at, cell in enumerate(grid.header) if at not in found and cell]
    if grid.lines and not any(map(is_figure, grid.lines[0][1])):
        cells += grid.lines[0][1]
    return any(is_heading_of(cell, field) for field in absent for cell in cells)


def _as_printed(grid: Grid, spec: TableSpec) -> Table | None:
    from isofile.reading.tables.printed import PastedTable, joined

    printed = PastedTable(spec, grid.file, [*grid.above, (grid.header_line, grid.header), *grid.lines])
    if not printed.is_whole:
        return None
    fields = [field._replace(blank=True) for field in spec.fields]
    positions = list(enumerate([*spec.keys, *fields]))
    plain = grid._replace(header_line=0, header=[field.name for _, field in positions], lines=printed.rows, above=())
    return joined(table_from(plain, spec._replace(fields=fields), positions, printed.receipt), spec)


def table_from(
    grid: Grid, spec: TableSpec, positions: Positions, receipt: Receipt | None = None, problems: Sequence[str] = ()
) -> Table:
    """Reads every row, and reports every problem at once. Repeated keys are left to the caller."""
    receipt, found = receipt or Receipt(grid.file), list(problems)
    columns = [InputColumn(grid, at, field) for at, field in positions]
    keys = [column for column in columns if column.field in spec.keys]
    lines = rows_under(grid, columns, keys, receipt, found)
    note_cells(columns, lines)
    settle([FileColumns(columns, receipt)])
    reader = _RowReader(columns, keys, found)
    if len(found) > len(problems):  # some rows could not be split into their cells, so no total can be checked
        reader.faulty.update(column.field.name for column in columns)
    reader.read(lines, Totals(columns, keys, receipt, found))
    if not reader.records and not found:
        found.append(f"{grid.file}: has no rows of data.")
    _fill_receipt(receipt, reader.records, columns)
    absent = [field.name for field in spec.fields if field.type in NUMERIC and field not in dict(positions).values()]
    doubt = f". Is one of these meant: {listing(absent)}?" if absent else ""
    receipt.unread = unread_columns(grid, [*dict(positions), *_conditions(grid)], lines, doubt)
    key_names = [field.name for field in spec.keys if field in dict(positions).values() or not field.optional]
    table = Table(grid.file, key_names, reader.records, grid.checksum, receipt)
    if found:
        found = list(dict.fromkeys(found))
        raise FaultyTableError(table, *found) if len(keys) == len(key_names) else IsofileError(*found)
    return table


def rows_under(
    grid: Grid, columns: Sequence[InputColumn], keys: Sequence[InputColumn], receipt: Receipt, problems: list[str]
) -> list[Line]:
    """The rows that are data or totals, and that the location asks for, with their labels filled in."""
    sorter, wanted = RowSorter(grid, columns, receipt, problems), _conditions(grid)
    sorter.account_for_titles()
    labels = [key.position for key in keys if not key.field.optional]  # an optional key may be left blank
    lines = _filled_down(sorter.data_lines(grid.lines), [*labels, *wanted], receipt)
    for at, values in wanted.items():
        lines = _chosen(lines, grid, at, values, receipt)
    sorter.account_for_concealed(line for line, _ in lines)
    return lines


class _RowReader:
    """Makes records of rows. A fault is kept among the problems, and reading goes on."""

    def __init__(self, columns: Sequence[InputColumn], keys: Sequence[InputColumn], problems: list[str]) -> None:
        self.keys, self.problems, self.file = keys, problems, columns[0].grid.file
        self.others = [column for column in columns if column not in keys]
        self.records: list[Record] = []
        self.faulty: set[str] = set()
        """The columns in which a cell of data could not be read."""
        self._known: dict[InputColumn, dict[str, str]] = defaultdict(dict)
        """What the labels and the dates were read as, since most come again."""

    def read(self, lines: Sequence[Line], totals: Totals) -> None:
        suspects = [(key, {text for text in key.written if not text or totals.kind_of(key, text)}) for key in self.keys]
        has_other_columns = bool(lines) and len(lines[0][1]) > len(self.keys) + len(self.others)
        for line, cells in lines:
            may_be_total = (
                has_other_columns or not self.keys or any(cells[key.position] in labels for key, labels in suspects)
            )
            if not (may_be_total and totals.holds(line, cells)):
                self._add(line, cells)
        if totals.candidates:
            for line, cells in totals.settle(self._stretches, self.faulty):
                # A statewide total that stands alone is the statewide figure.
                self._add(line, ["statewide" if re.match("(?i)statewide.tot", cell) else cell for cell in cells])
            self.records.sort(key=attrgetter("line"))

    def _add(self, line: int, cells: list[str]) -> None:
        record, key = Record(self.file, line, ()), []
        for column in self.keys:
            try:
                key.append(self._text(column, cells[column.position]))
            except ValueError as error:
                key.append(cells[column.position])
                self.problems.append(f"{record.place(column.field.name)}: {sentence(str(error))}")
        record.key = tuple(key)
        row = key_text(record.key)
        for column in self.others:
            field, cell = column.field, cells[column.position]
            try:
                if field.type not in NUMERIC:
                    if text := self._text(column, cell):
                        record.texts[field.name] = text
                elif isinstance(measure := column.read(cell), Measure):
                    value, unit, slack = measure
                    source = Source(field.kind, self.file, line, field.name, row, unit, 0.0 if field.exact else slack)
                    record.figures[field.name] = Figure(value, None, (), source)
            except ValueError as error:
                self.problems.append(f"{record.place(field.name)}: {sentence(str(error))}")
                self.faulty.add(field.name)
        self.records.append(record)

    def _text(self, column: InputColumn, cell: str) -> str:
        known = self._known[column]
        if cell not in known:
            known[cell] = str(column.read(cell) or "")
        return known[cell]

    def _stretches(self, codes: Mapping[str, str]) -> Iterator[Stretch]:
        wanted = [(at, codes[key.field.name]) for at, key in enumerate(self.keys) if key.field.name in codes]
        for record in self.records:
            if all(record.key[at] == code for at, code in wanted):
                yield Stretch(record.line, 1, {name: figure.value for name, figure in record.figures.items()})


def _fill_receipt(receipt: Receipt, records: Sequence[Record], columns: Sequence[InputColumn]) -> None:
    receipt.rows_used = len({record.line for record in records})
    for column in columns:
        name, total = column.field.name, None
        if column.field.type in NUMERIC:
            total = math.fsum(record.figures[name].value for record in records if name in record.figures)
        receipt.columns.append(ReadColumn(column.heading, name, column.convention, total))


def _filled_down(lines: list[Line], labels: Sequence[int], receipt: Receipt) -> list[Line]:
    """A pivot table or a merged cell writes an outer label once, over its rows. A blank of any other kind stays."""
    labels = sorted(set(labels))
    if not any(not cells[at] for at in labels[:-1] for _, cells in lines):
        return lines
    filled, changed = [], []
    written: list[tuple[str, ...]] = []
    above = [""] * len(labels)
    for line, cells in lines:
        in_row = [cells[at] for at in labels]
        start = next((at for at, label in enumerate(in_row) if label), 0)
        if any(in_row) and total_of(in_row[start]) is None:
            above = [*above[:start], *in_row[start:]]
            written += [tuple(above[: at + 1]) for at in range(start, len(in_row))]
            if start and all(above[:start]):
                changed.append(line)
                cells = list(cells)
                for at, label in zip(labels, above, strict=True):
                    cells[at] = label
        filled.append((line, cells))
    if len(changed) < 2 or len(set(written)) < len(written):
        return lines
    receipt.note(changed, "a blank label is taken from the row above.")
    return filled


def _conditions(grid: Grid) -> dict[int, list[str]]:
    """The values that `--where` asks for, by the position of their column."""
    header = [squashed(parse_text(cell)) for cell in grid.header]
    wanted = defaultdict(list)
    for column, value in grid.location.where:
        if header.count(squashed(column)) != 1:
            cause = "more than one column" if squashed(column) in header else "no column"
            hint = "" if squashed(column) in header else f" {suggestion(column, filter(None, grid.header))}"
            raise IsofileError(f"{grid.place(grid.header_line)}: --where finds {cause} '{column}'.{hint}")
        wanted[header.index(squashed(column))].append(value)
    return wanted


def _chosen(lines: list[Line], grid: Grid, at: int, values: list[str], receipt: Receipt) -> list[Line]:
    """The rows that have one of these values in a column."""
    heading = grid.header[at]
    found = {label: bare(parse_code(label)) for label in dict.fromkeys(cells[at] for _, cells in lines)}
    codes = {bare(parse_code(value)): value for value in values}
    for code, value in codes.items():
        if code not in found.values():
            raise IsofileError(f"{grid.file}: no row has {heading} {quoted(value)}. {suggestion(value, found)}")
    for line, cells in lines:
        if is_missing(cells[at]) and found[cells[at]] not in codes:
            receipt.set_aside([line], f"having no {heading}", is_warning=True)
        elif found[cells[at]] not in codes:
            receipt.set_aside([line], f"having a {heading} other than {listing(values)}")
    return [(line, cells) for line, cells in lines if found[cells[at]] in codes]
