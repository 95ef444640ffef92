"""Raw records, from any number of CSV, Parquet and Excel files, as a DuckDB view named `records`."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from isofile.errors import IsofileError, counted, listing, quoted
from isofile.reading.columns import OPEN_END, InputColumn
from isofile.reading.conventions import note_cells, take_shown_marks
from isofile.reading.fields import DATED, NUMERIC, Field, squashed_names
from isofile.reading.files import shown_path
from isofile.reading.grid import Location, absence, find_columns, header_test
from isofile.reading.receipt import ReadColumn, UnreadColumn
from isofile.reading.records.database import Database, Progress, Row
from isofile.reading.records.files import RecordSource, Sources, sources_at
from isofile.reading.records.intake import Intake, total_labels
from isofile.reading.records.sql import any_of, literal, literals, name
from isofile.reading.records.staging import Stager, amount_sql
from isofile.reading.rows import RowSorter, unread_columns
from isofile.reading.values import MISSING, DecimalMark, Typed, clean, squashed

_MOST_VALUES = 5000


class Rule(NamedTuple):
    broken: str
    """An SQL condition on one record."""
    column: str
    cause: str


class Records:
    """The view has every field as a column, with NULL for one that is absent.

    It also has `record`, which rises with the file and the line, and `faulty` for a record that breaks a rule.
    A field of the type `number` may be a percent, and comes with a column `<name>_is_percent`.
    An unread column is known by its first rows, unless `is_watched` asks for all of it. With `hashes_unread`,
    the view also has `unread_cells`, a hash by which a repeated row is told from one that is only alike.
    """

    def __init__(
        self,
        locations: Sequence[Location],
        fields: Sequence[Field],
        rules: Sequence[Rule] = (),
        progress: Progress = lambda _: None,
        ignore: Sequence[str] = (),
        is_watched: Callable[[UnreadColumn], object] | None = None,
        hashes_unread: bool = False,
    ) -> None:
        self.fields, self.key = fields, locations[0].key
        more = f" and {counted(len(locations) - 1, 'other file')}" if locations[1:] else ""
        self.file = shown_path(locations[0].path) + more
        self._database = database = Database(self.file, progress)
        self.query, self.copy, self.close = database.query, database.copy, database.close
        try:
            self._open(locations, set(map(squashed, ignore)))
            self._load(is_watched, hashes_unread)
            strict = [field for field in fields if not field.is_lenient]
            self.rules = [rule for rule in (*_rules_of(strict), *rules) if rule.column in self.present]
            faulty = any_of(rule.broken for rule in self.rules)
            self.query(f"CREATE TEMP VIEW records AS SELECT *, {faulty} IS TRUE AS faulty FROM accepted")
            self._fill_receipts()
        except BaseException:
            self.close()
            raise

    def _open(self, locations: Sequence[Location], ignored: set[str]) -> None:
        """Finds each file's header and columns."""
        self._sources = Sources()
        for location in locations:
            self._sources += sources_at(location, header_test(self.fields), self._database)
        self.receipts = [source.receipt for source in self._sources]
        self.file = self.file if self._sources[1:] else self.receipts[0].file
        self.headings: dict[str, str] = {}
        """The file's own heading for each field that it has."""
        self.unread: dict[str, UnreadColumn] = {}
        """The other columns, by heading."""
        for source in self._sources:
            _find_columns(source, self.fields, ignored)
            self.headings = {column.field.name: column.heading for column in source.all_columns} | self.headings
            self.unread = {column.heading: column for column in source.receipt.unread.values()} | self.unread
        self.present = {*self.headings, *(field.name for field in self.fields if field.constant is not None)}
        self._require_even()

    def _load(self, is_watched: Callable[[UnreadColumn], object] | None, hashes_unread: bool) -> None:
        staged = [field for field in self.fields if field.name in self.headings]
        spare = [
            heading
            for heading, column in self.unread.items()
            if (is_watched and is_watched(column)) or total_labels(self._sources, heading)
        ]
        Stager(self._database, self._sources, staged, spare, hashes_unread).stage()
        as_staged = ["record", "unread_cells"] if hashes_unread else ["record"]
        self.waived = Intake(self._database, self._sources, staged, spare).accept(self.fields, as_staged)
        """By lenient field: the first cell that could not be read."""
        self._look_at_unread(spare)

    def _require_even(self) -> None:
        """A heading that the config names is in at least one of the files. A column that only some have is reported."""
        first = self._sources[0].grid
        present = {squashed(heading) for source in self._sources for heading in source.grid.header}
        absent = [field for field in self.fields if field.is_mapped and squashed_names(field)[0] not in present]
        if absent:
            raise IsofileError(*(absence(first, field, list(self.unread), can_map=True) for field in absent))
        for source in self._sources:
            lacking = [
                field.name
                for field in self.fields
                if field.name in self.headings.keys() - source.columns.keys() and field.constant is None
            ]
            if lacking:
                source.receipt.warn(
                    None, f"has no column for {listing(lacking)}, as the other files have. It is taken as blank."
                )

    def _look_at_unread(self, watched: Sequence[str]) -> None:
        """Gives each watched column its different values, and its total if it has nothing but amounts."""
        for at, heading in enumerate(watched):
            column, cell = self.unread[heading], f"spare{at}"
            values = self.query(f"SELECT DISTINCT {cell} FROM kept WHERE {cell} <> '' LIMIT {_MOST_VALUES}")
            mark: DecimalMark = next((number.mark for number in self._sources[0].all_columns if number.mark), ".")
            amount = amount_sql(cell, mark, "$ (),.")
            is_other = f"{amount} IS NULL AND upper(trim({cell})) NOT IN ({literals(sorted(MISSING))})"
            sums = f"SELECT CASE WHEN count(*) FILTER ({is_other}) = 0 THEN round(fsum({amount}), 2) END FROM kept"
            total = self.query(sums)[0][0] if column.has_figures else None
            self.unread[heading] = column._replace(cells=sorted(clean(text) for (text,) in values), total=total)

    def _fill_receipts(self) -> None:
        amounts = [field.name for field in self.fields if field.type == "amount" and field.name in self.headings]
        sums = "".join(f", round(sum({name(column)}), 2)" for column in amounts)
        starts = self._sources.starts
        file = " + ".join(["0", *(f"(record >= {start})::INT" for start in starts[1:-1])])
        added = {
            number: rest
            for number, *rest in self.query(f"SELECT ({file})::INT, count(*){sums} FROM accepted GROUP BY 1")
        }
        for number, source in enumerate(self._sources):
            source.receipt.rows_used, *totals = added.get(number, [0] * (len(amounts) + 1))
            by_name = dict(zip(amounts, totals, strict=True))
            source.receipt.columns = [
                ReadColumn(column.heading, field, column.convention, by_name.get(field))
                for field, column in source.columns.items()
            ]
            aside = {line for rows in source.receipt.rows_aside.values() for line in rows.lines}
            sorter = RowSorter(source.grid, source.all_columns, source.receipt, [])
            sorter.account_for_concealed(line for line, _ in source.grid.lines if line not in aside)

    def tally(self, groups: Sequence[str], sums: Sequence[str], into: str | None = None) -> list[Row]:
        """A pass that also checks every record: each group, its count of records and its sums, in order.

        With `into` they are kept in a table of that name instead, where the count is the column `records`.
        """
        parts = ", ".join([*groups, "count(*) AS records", *sums, "bool_or(faulty) AS any_faulty"])
        select = f"SELECT {parts} FROM records GROUP BY ALL"
        try:
            if into:
                self.query(f"CREATE TEMP TABLE {name(into)} AS {select}")
            rows = self.query(f"SELECT bool_or(any_faulty) FROM {name(into)}" if into else f"{select} ORDER BY ALL")
        except IsofileError:
            self.check()  # a sum can fail on the very value that a rule refuses
            raise
        if not rows or any(row[-1] is not False for row in rows):
            self.check()
        return [] if into else [row[:-1] for row in rows]

    def check(self) -> None:
        """Raises the problems of the records that break a rule."""
        self._check(self.rules)

    def require(self, *columns: str) -> None:
        """Raises the problems of lenient fields that turn out to be needed."""
        if problems := [self.waived[column] for column in columns if column in self.waived]:
            raise IsofileError(*problems)
        if rules := list(_rules_of([field for field in self.fields if field.name in self.present & {*columns}])):
            self._check(rules)

    def _check(self, rules: Sequence[Rule]) -> None:
        found = [f"[min(record) FILTER ({rule.broken}), count(*) FILTER ({rule.broken})]" for rule in rules]
        count, *breaches = self.query(f"SELECT {', '.join(['count(*)', *found])} FROM records")[0]
        problems = [
            f"{self._sources.place(record, rule.column, many)}: {rule.cause}."
            for rule, (record, many) in zip(rules, breaches, strict=True)
            if many
        ]
        if problems or not count:
            raise IsofileError(*problems or [f"{self.file}: has no records."])

    def first(self, condition: str, column: str) -> str | None:
        """The place of the first record that meets a condition, and how many others do."""
        record, count = self.query(f"SELECT min(record), count(*) FROM records WHERE {condition}")[0]
        return self._sources.place(record, column, count) if count else None

    def place(self, record: int) -> str:
        return self._sources.place(record)

    def source(self, record: int) -> tuple[str, int]:
        """A record's file, and its line or its position in a Parquet file."""
        source, line = self._sources.locate(record)
        return source.grid.file, line

    def warn(self, record: int, text: str, quote: str = "") -> None:
        """Puts a warning about one record on its file's receipt."""
        source, line = self._sources.locate(record)
        source.receipt.warn([line], text, quote)

    def has_only_years(self, column: str) -> bool:
        """Whether a file gives this date as a year, so that its day is assumed."""
        return any(source.columns[column].has_only_years for source in self._sources if column in source.columns)


def _find_columns(source: RecordSource, fields: Sequence[Field], ignored: set[str]) -> None:
    """Gives a file its columns, with what its first rows show of them."""
    grid = source.grid
    columns = [InputColumn(grid, at, field) for at, field in find_columns(grid, fields, can_map=True)]
    source.columns = {column.field.name: column for column in columns}
    note_cells(columns, grid.lines)
    take_shown_marks(source.file_columns)
    for column in columns if source.form == "workbook" else ():
        if all(isinstance(text, Typed) or "." not in text for text in column.written):
            column.mark = column.mark or "."  # all of a sheet's rows have been seen, and none is in doubt
    for at, unread in unread_columns(grid, [column.position for column in columns], grid.lines).items():
        if squashed(heading := unread.heading or f"column {at + 1}") not in ignored:
            source.receipt.unread[at] = unread._replace(heading=heading)
            if unread.has_figures and unread.doubt:
                source.receipt.warn(
                    None, f"the figures in column {quoted(unread.heading or str(at + 1))} are not read{unread.doubt}"
                )


def _rules_of(fields: Sequence[Field]) -> Iterator[Rule]:
    """For the values that SQL reads itself, or that Parquet stores."""
    for field in fields:
        column = name(field.name)
        if field.is_required:
            yield Rule(f"{column} IS NULL", field.name, "is blank")
        if field.type in DATED:
            last = OPEN_END if field.type == "end" else date(2199, 12, 31)
            outside = f"{column} NOT BETWEEN DATE '1901-01-01' AND {literal(last)}"
            yield Rule(outside, field.name, "is not a date between 1901 and 2199")
        elif field.type in NUMERIC:
            yield Rule(f"abs({column}) > 1e11", field.name, "is too large, or is not a number")
            if field.sign != "any":
                yield Rule(f"{column} < 0", field.name, "must be zero or more")
