"""From files to the view `records`: stages them, sets aside what is no record, and reads what SQL left unread."""

from collections.abc import Iterator, Sequence
from itertools import islice

from isofile.errors import IsofileError, sentence
from isofile.reading.records import cells as sql
from isofile.reading.records.asides import Sieve
from isofile.reading.records.conventions import Written, shown_mark, usual_mark
from isofile.reading.records.database import Database
from isofile.reading.records.footing import unfooted
from isofile.reading.records.layout import Files, Layout, line_of
from isofile.reading.records.mapping import Codes, Translation
from isofile.reading.records.spellings import MOST_PROBLEMS, Spellings
from isofile.reading.records.sql import literal, name
from isofile.reading.records.staging import SEPARATOR, Stager
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import clean

_SAMPLE = 1000
_READS_BOTH_WAYS = "^[^.,]*([.,][0-9]{3})?[^0-9.,]*$"


class Intake:
    def __init__(self, database: Database, files: Files, fields: Sequence[Field], translation: Translation) -> None:
        self.database, self.files, self.wanted, self.translation = database, files, fields, translation
        self.fields = [field for field in fields if any(field.name in layout.columns for layout in files.layouts)]
        self.codes = {
            field.name: Codes(field, translation.codes.get(field.name, {}), translation.real_codes)
            for field in fields
            if not sql.is_parsed(field)
        }
        self.constants = {each.name: self._constant(each) for each in fields if each.name in translation.constants}
        values = {column: value for column, (value, _) in self.constants.items()}
        self.stager = Stager(database, self.fields, values, translation.real_codes)
        self.sieve = Sieve(files, self.fields, self.codes)
        self.doubts: list[str] = []
        self.waived: dict[str, str] = {}

    def make_view(self, faulty: str) -> None:
        for layout in self.files.layouts:
            self._stage(layout)
        if self.stager.whole is None:
            raise IsofileError(f"{self.database.subject}: has no records.")
        self.database.query(f"CREATE TEMP VIEW _staged AS FROM {self.stager.whole} WHERE {self._sift()}")
        spellings = Spellings(self.database, self.files, self.fields, self.translation, self.codes)
        self.doubts = spellings.settle_dates()
        read = {field.name: spellings.column(at) for at, field in enumerate(self.fields)}
        columns = [each for field in self.wanted for each in _named(field, *read.get(field.name) or self._same(field))]
        _refuse(spellings.problems)
        self.waived = spellings.waived
        self.database.query(
            f"CREATE TEMP VIEW records AS SELECT *, {faulty} IS TRUE AS faulty "
            f"FROM (SELECT {', '.join(columns)}, record FROM _staged {' '.join(spellings.joins)})"
        )
        faults = islice(unfooted(self.sieve.totals, self.database, self.codes), MOST_PROBLEMS)
        _refuse([f"{self.files.place(record, column)}: {cause}" for record, column, cause in faults])

    def _stage(self, layout: Layout) -> None:
        """The first rows usually show the decimal mark. Where only later ones do, the file is staged again."""
        amounts = {at: each for at, each in enumerate(self.fields) if each.type in NUMERIC and layout.is_text(each)}
        sample = [
            Written(cells[layout.columns[field.name]], line, field)
            for line, cells in layout.rows[:_SAMPLE]
            for field in amounts.values()
            if layout.columns[field.name] < len(cells)
        ]
        shown = layout.location.decimal or shown_mark(sample, layout)
        layout.mark = first = shown or (None if layout.delimiter == ";" else ".")
        self.stager.stage(layout)
        if shown or not self.stager.pieces.get(layout.start):
            return
        unread = [
            Written(clean(text), line_of(record), field)
            for at, field in amounts.items()
            for text, record in self.database.query(
                f"SELECT left{at}, min(record) FROM {self.stager.parsed_from(layout)} WHERE left{at} IS NOT NULL "
                f"GROUP BY 1 ORDER BY regexp_matches(left{at}, {literal(_READS_BOTH_WAYS)}), 2 LIMIT {_SAMPLE}"
            )
        ]
        layout.mark = shown_mark([*sample, *unread], layout) or usual_mark(unread, layout, self.translation.key)
        if unread and layout.mark != first:
            self.stager.stage(layout)

    def _sift(self) -> str:
        """Judges each row that may be no record, and returns the condition that records meet."""
        filled = f"CASE WHEN cells IS NOT NULL THEN trim(cells, {literal(SEPARATOR + ' ')}) <> '' END"
        doubtful = f"SELECT record, cells FROM {self.stager.parsed} WHERE cells IS NOT NULL AND {filled} ORDER BY 1"
        rows = self.database.rows(doubtful) if self.stager.parsed else ()
        kept = self.sieve.sift((record, list(map(clean, cells.split(SEPARATOR)))) for record, cells in rows)
        if not kept:
            return "cells IS NULL"
        self.database.load("_kept", {"record": "BIGINT"}, ([record] for record in kept))
        return "cells IS NULL OR record IN (FROM _kept)"

    def _constant(self, field: Field) -> tuple[object, bool]:
        """The value, and whether it is a percent."""
        text = self.translation.constants[field.name]
        try:
            if sql.is_parsed(field):
                return sql.parsed(text, field, ".", "mdy")
            return (text if field in self.fields else self.codes[field.name].read(text)), False
        except ValueError as error:
            raise IsofileError(f"{self.translation.key}.constants.{field.name}: {sentence(str(error))}") from None

    def _same(self, field: Field) -> tuple[str, str]:
        """SQL for a field that no file has."""
        value, is_percent = self.constants.get(field.name, (None, False))
        return f"{literal(value)}::{sql.sql_type(field)}", literal(is_percent)


def _named(field: Field, value: str, is_percent: str) -> Iterator[str]:
    yield f"{value} AS {name(field.name)}"
    if field.type == "number":
        yield f"{is_percent} AS {name(f'{field.name}_is_percent')}"


def _refuse(problems: Sequence[str]) -> None:
    if problems:
        raise IsofileError(*problems)
