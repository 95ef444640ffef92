"""Raw records, from any number of CSV, Parquet and Excel files, as a DuckDB view named `records`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from isofile.errors import IsofileError, listing
from isofile.reading.files import shown_path
from isofile.reading.records.cells import DATED, OPEN_END, is_required
from isofile.reading.records.database import Database, Progress, Row
from isofile.reading.records.intake import Intake
from isofile.reading.records.layout import FILE_BITS, Files, Layout, layouts_of, line_of
from isofile.reading.records.mapping import Translation
from isofile.reading.records.sql import any_of, guarded, literal, name, values_of
from isofile.reading.records.staging import Stager
from isofile.reading.tables.grid import Location
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import squashed

__all__ = ["OPEN_END", "Records", "Rule", "guarded", "literal", "name", "values_of"]


class Rule(NamedTuple):
    broken: str
    """An SQL condition on one record."""
    column: str
    cause: str


class Records:
    """The view has every field as a column, with NULL for one that is absent.

    It also has `record`, which rises with the file and the line, and `faulty` for a record that breaks a rule.
    A field of the type `number` may be a percent, and comes with a column `<name>_is_percent`.
    """

    def __init__(
        self,
        locations: Sequence[Location],
        fields: Sequence[Field],
        rules: Sequence[Rule] = (),
        translation: Translation | None = None,
        progress: Progress = lambda _: None,
    ) -> None:
        self.fields, self._translation = fields, translation or Translation()
        others = len(locations) - 1
        more = "" if not others else " and 1 other file" if others == 1 else f" and {others} other files"
        self.file = shown_path(locations[0].path) + more
        self._database = database = Database(self.file, progress)
        self.query, self.copy, self.close = database.query, database.copy, database.close
        try:
            self._layouts = self._lay_out(locations)
            self._files = Files(self._layouts)
            self.file = self._layouts[0].file if len(self._layouts) == 1 else self.file
            self._require_mapped()
            self.headings = {
                column: layout.header[at] for layout in reversed(self._layouts) for column, at in layout.columns.items()
            }
            """The file's own heading for each field that it has."""
            self.present = {*self.headings, *self._translation.constants}
            strict = [field for field in fields if field.name not in self._translation.lenient]
            self.rules = [rule for rule in (*_rules_of(strict), *rules) if rule.column in self.present]
            intake = Intake(database, self._files, fields, self._translation)
            intake.make_view(any_of(rule.broken for rule in self.rules))
        except BaseException:
            self.close()
            raise
        self.unused = list(dict.fromkeys(heading for layout in self._layouts for heading in self._unused(layout)))
        """The headings of the other columns."""
        self.waived = intake.waived
        """By lenient field: the first cell that could not be read, and was taken as blank."""
        self.set_aside = list(intake.sieve.set_aside.values())
        self.other_sheets = {each.location.path.name: each.other_sheets for each in self._layouts if each.other_sheets}
        self.doubts = [*intake.doubts, *self._uneven_columns()]
        """What was read one way, and could be meant another."""

    def _lay_out(self, locations: Sequence[Location]) -> list[Layout]:
        likeness = self._translation.header_test(self.fields)
        layouts = [layout for location in locations for layout in layouts_of(location, likeness, self._database)]
        for at, layout in enumerate(layouts):
            layout.start = at << FILE_BITS
            layout.columns = self._translation.find_columns(
                layout.header, self.fields, layout.place(layout.header_line)
            )
        return layouts

    def _require_mapped(self) -> None:
        """A heading that the config names is in at least one of the files."""
        first, translation = self._layouts[0], self._translation
        headings = {squashed(heading) for layout in self._layouts for heading in layout.header}
        if absent := [column for column, heading in translation.columns.items() if squashed(heading) not in headings]:
            place = first.place(first.header_line)
            raise IsofileError(
                *(translation.absence(each, first.header, self._unused(first), place) for each in absent)
            )

    def _unused(self, layout: Layout) -> list[str]:
        ignored = set(map(squashed, self._translation.ignore))
        spare = [heading for at, heading in enumerate(layout.headings) if at not in layout.columns.values()]
        return [heading for heading in spare if heading and squashed(heading) not in ignored]

    def _uneven_columns(self) -> Iterator[str]:
        for column in (column for column in self.headings if column not in self._translation.constants):
            if lacking := [layout.file for layout in self._layouts if column not in layout.columns]:
                yield f"{listing(lacking)}: no column '{column}', which the other files have. It is taken as blank."

    def first_cells(self, heading: str) -> list[str]:
        """What a column holds in the first rows of each file."""
        layouts = (layout for layout in self._layouts if heading in layout.header)
        return [cell for layout in layouts for cell in layout.sample(self._database)[heading]]

    def unused_totals(self, headings: Sequence[str]) -> dict[str, float]:
        """The sum of each of these unread columns that holds nothing but numbers. It reads the files again."""
        fields = [Field(heading, "amount", optional=True) for heading in headings]
        stager = Stager(self._database, fields, {})
        for layout in self._layouts:
            columns = {heading: at for at, heading in enumerate(layout.headings) if heading in headings}
            if columns:
                stager.stage(replace(layout, columns=columns))
        if stager.whole is None:
            return {}
        sums = [f"CASE WHEN count(left{at}) = 0 THEN round(fsum(value{at}), 2) END" for at in range(len(fields))]
        (totals,) = self.query(f"SELECT {', '.join(sums)} FROM {stager.whole} SEMI JOIN _staged USING (record)")
        return {heading: total for heading, total in zip(headings, totals, strict=True) if total is not None}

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
            f"{self._files.place(record, rule.column, many)}: {rule.cause}."
            for rule, (record, many) in zip(rules, breaches, strict=True)
            if many
        ]
        if problems or not count:
            raise IsofileError(*problems or [f"{self.file}: has no records."])

    def first(self, condition: str, column: str) -> str | None:
        """The place of the first record that meets a condition, and how many others do."""
        record, count = self.query(f"SELECT min(record), count(*) FROM records WHERE {condition}")[0]
        return self._files.place(record, column, count) if count else None

    def place(self, record: int) -> str:
        return self._files.place(record)

    def source(self, record: int) -> tuple[str, int]:
        """A record's file, and its line or its position in a Parquet file."""
        return self._files.layout(record).file, line_of(record)


def _rules_of(fields: Sequence[Field]) -> Iterator[Rule]:
    for field in fields:
        column = name(field.name)
        if is_required(field):
            yield Rule(f"{column} IS NULL", field.name, "is blank")
        if field.type in DATED:
            last = OPEN_END if field.type == "end" else date(2199, 12, 31)
            outside = f"{column} NOT BETWEEN DATE '1901-01-01' AND {literal(last)}"
            yield Rule(outside, field.name, "is not a date between 1901 and 2199")
        elif field.type in NUMERIC:
            yield Rule(f"abs({column}) > 1e11", field.name, "is too large, or is not a number")
            if field.sign != "any":
                yield Rule(f"{column} < 0", field.name, "is below zero")
        elif field.type == "text":
            rounded = (
                f"CASE WHEN contains({column}, 'E+') THEN regexp_full_match({column}, '[0-9][.,][0-9]+E\\+[0-9]+') END"
            )
            yield Rule(rounded, field.name, "has lost digits in a spreadsheet. Export the column again, as text")
            failed = f"CASE WHEN prefix({column}, '#') THEN regexp_full_match({column}, '#[A-Z/0_]+[!?]|###+') END"
            yield Rule(failed, field.name, "is a spreadsheet's error, or a formula that was never calculated")
