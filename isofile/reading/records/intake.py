"""From files to the view `records`: stages them, sets aside what is no record, and reads what SQL left unread."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from isofile.errors import IsofileError, sentence
from isofile.reading.records import cells as sql
from isofile.reading.records.asides import Rows, SetAside
from isofile.reading.records.cells import DATED
from isofile.reading.records.conventions import Written, first_in_doubt, shown_mark, shown_order, usual_mark
from isofile.reading.records.database import Database
from isofile.reading.records.footing import Total, unfooted
from isofile.reading.records.layout import FILE_BITS, Layout
from isofile.reading.records.mapping import Codes, Translation
from isofile.reading.records.sql import literal, name
from isofile.reading.records.staging import SEPARATOR, Stager
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import DecimalMark, clean, number_or_none

_MOST_PROBLEMS = 20
_MOST_INCOMPLETE = 10_000
_SAMPLE = 1000
_LINE = (1 << FILE_BITS) - 1
_REASONS = {"header": "a repeat of the header", "note": "a note with no amount", "total": "a total that adds up"}


class Intake:
    def __init__(
        self, database: Database, layouts: Sequence[Layout], fields: Sequence[Field], translation: Translation
    ) -> None:
        self.database, self.layouts, self.fields, self.translation = database, layouts, fields, translation
        self.codes = {
            field.name: Codes(field, translation.codes.get(field.name, {}), translation.real_codes)
            for field in fields
            if sql.sql_type(field) == "VARCHAR"
        }
        self.constants = {each.name: self._constant(each) for each in fields if each.name in translation.constants}
        self.stager = Stager(database, fields, self.constants, translation.real_codes)
        self.problems: list[str] = []
        self.doubts: list[str] = []
        self.set_aside: dict[tuple[str, str], SetAside] = {}
        self.totals: list[Total] = []
        self._joins: list[str] = []

    def _constant(self, field: Field) -> object:
        text = self.translation.constants[field.name]
        try:
            return text if sql.sql_type(field) == "VARCHAR" else sql.parsed(text, field, ".", "mdy")[0]
        except ValueError as error:
            raise IsofileError(f"{self.translation.key}.constants.{field.name}: {sentence(str(error))}") from None

    def place(self, record: int, column: str = "", others: int = 0) -> str:
        place = self.layouts[record >> FILE_BITS].place(record & _LINE)
        return place + (f" and {others:,} more" if others else "") + (f", column {column}" if column else "")

    def make_view(self, faulty: str) -> None:
        for layout in self.layouts:
            self._stage(layout)
        if self.stager.whole is None:
            raise IsofileError(f"{self.database.subject}: has no records.")
        self.database.query(f"CREATE TEMP VIEW staged AS FROM {self.stager.whole} WHERE {self._sift()}")
        self._raise()
        unread = self._unread_fields()
        self._settle_orders([at for at in unread if self.fields[at].type in DATED])
        columns = [each for at, field in enumerate(self.fields) for each in self._columns(at, field, at in unread)]
        self._raise()
        self.database.query(
            f"CREATE TEMP VIEW records AS SELECT *, {faulty} IS TRUE AS faulty "
            f"FROM (SELECT {', '.join(columns)}, record FROM staged {' '.join(self._joins)})"
        )
        if self.totals:
            faults = islice(unfooted(self.totals, self.database, self.codes), _MOST_PROBLEMS)
            self.problems += [f"{self.place(record, column)}: {cause}" for record, column, cause in faults]
        self._raise()

    def _raise(self) -> None:
        if self.problems:
            raise IsofileError(*self.problems)

    def _stage(self, layout: Layout) -> None:
        """The first rows usually show the decimal mark. Where only later ones do, the file is staged again."""
        amounts = [
            (at, each) for at, each in enumerate(self.fields) if each.type in NUMERIC and each.name in layout.columns
        ]
        sample = [
            Written(cells[layout.columns[field.name]], line, field)
            for line, cells in layout.rows[:_SAMPLE]
            for _, field in amounts
            if layout.columns[field.name] < len(cells)
        ]
        shown = layout.location.decimal or shown_mark(sample, layout)
        layout.mark = first = shown or (None if layout.delimiter == ";" else ".")
        self.stager.stage(layout)
        if shown or not self.stager.pieces.get(layout.start) or (layout.delimiter == "," and not layout.types):
            return
        unread = [
            Written(clean(text), record & _LINE, field)
            for at, field in amounts
            for text, record in self.database.query(
                f"SELECT left{at}, min(record) FROM {self.stager.parsed_from(layout)} WHERE left{at} IS NOT NULL "
                f"GROUP BY 1 ORDER BY regexp_matches(left{at}, '^[^.,]*([.,][0-9]{{3}})?[^0-9.,]*$'), 2 LIMIT {_SAMPLE}"
            )
        ]
        layout.mark = shown_mark(unread, layout) or usual_mark(unread, layout, self.translation.key)
        if unread and layout.mark != first:
            self.stager.stage(layout)

    def _sift(self) -> str:
        """Judges each row that may be no record, and returns the condition that records meet."""
        judges = [Rows(layout, self.fields, self.codes) for layout in self.layouts]
        for judge in judges:
            self._sift_titles(judge)
        if not self.stager.parsed:
            return "true"
        kept = self.database.load("kept", {"record": "BIGINT"}, ([record] for record in self._kept(judges)))
        return "cells IS NULL OR record IN (FROM kept)" if kept else "cells IS NULL"

    def _sift_titles(self, judge: Rows) -> None:
        for line, cells in judge.layout.titles:
            if judge.is_whole_record(cells):
                self.problems.append(f"{judge.layout.place(line)}: is a record, but stands above the header.")
            elif any(cells) and not cells[0].startswith("sep="):
                self._put_aside(judge.layout, "a title above the header", line, cells)

    def _kept(self, judges: Sequence[Rows]) -> list[int]:
        kept, incomplete = [], 0
        filled = f"trim(cells, {literal(SEPARATOR + ' ')}) <> ''"
        doubtful = f"SELECT record, cells FROM {self.stager.parsed} WHERE cells IS NOT NULL AND {filled} ORDER BY 1"
        for record, text in self.database.rows(doubtful):
            judge, cells = judges[record >> FILE_BITS], list(map(clean, text.split(SEPARATOR)))
            kind = judge.kind(cells)
            if kind in _REASONS:
                self._put_aside(judge.layout, _REASONS[kind], record & _LINE, cells)
            if kind == "total":
                self.totals.append(judge.total(record, cells))
            elif kind == "overlong":
                cause = f"has more cells than the header's {len(judge.layout.header)}"
                self.problems.append(f"{self.place(record)}: {cause}. A number with commas needs quotes.")
            elif kind in ("record", "incomplete"):
                kept.append(record)
            if kind == "incomplete" and (incomplete := incomplete + 1) == 1:
                first_blank = self.place(record, judge.lacking(cells)[0])
            if incomplete == _MOST_INCOMPLETE:
                raise IsofileError(f"{first_blank}: is blank. So is a needed cell in thousands of other rows.")
            if len(self.problems) >= _MOST_PROBLEMS:
                break
        return kept

    def _put_aside(self, layout: Layout, reason: str, line: int, cells: Sequence[str]) -> None:
        first = SetAside(layout.file, reason, 0, line, " ".join(filter(None, cells)))
        first = self.set_aside.get((layout.file, reason), first)
        self.set_aside[layout.file, reason] = first._replace(rows=first.rows + 1)

    def _unread_fields(self) -> list[int]:
        """The positions of the fields in which SQL left something."""
        if not self.stager.parsed:
            return []
        counts = ", ".join(f"count(left{at})" for at in range(len(self.fields)))
        return [at for at, count in enumerate(self.database.query(f"SELECT {counts} FROM staged")[0]) if count]

    def _spellings(self, at: int) -> str:
        return (
            f"SELECT left{at}, min(record), count(*) FROM staged WHERE left{at} IS NOT NULL "
            f"GROUP BY 1, record >> {FILE_BITS} ORDER BY 2"
        )

    def _settle_orders(self, positions: Sequence[int]) -> None:
        """By the config, by all of a file's dates, or by the files that come with it. Else the month is first."""
        dates: dict[int, list[Written]] = defaultdict(list)
        for at in positions:
            for text, record, _ in self.database.rows(f"FROM ({self._spellings(at)}) LIMIT 500000"):
                dates[record >> FILE_BITS].append(Written(text, record & _LINE, self.fields[at]))
        shown = {at: self.layouts[at].location.dates or shown_order(dates[at], self.layouts[at]) for at in dates}
        common = set(filter(None, shown.values()))
        for at, order in shown.items():
            layout = self.layouts[at]
            layout.order = order or (min(common) if len(common) == 1 else "mdy")
            if order or len(common) == 1 or not (doubt := first_in_doubt(dates[at])):
                continue
            cause, key = f"{doubt.place(layout)} could be month first or day first", f"{self.translation.key}.dates"
            if common or layout.delimiter == ";" or layout.mark == ",":
                raise IsofileError(f"{cause}. Set {key} to mdy or dmy.")
            self.doubts.append(f"{cause}, and no other date settles it. It is read month first, unless {key} is dmy.")

    def _columns(self, at: int, field: Field, has_unread: bool) -> Iterator[str]:
        value, is_percent = f"value{at}", "false"
        if has_unread:
            kinds = {"file": "BIGINT", "text": "VARCHAR", "value": sql.sql_type(field), "is_percent": "BOOLEAN"}
            self.database.load(f"read{at}", kinds, self._parsed(at, field))
            same_file = f"read{at}.file = record >> {FILE_BITS}" if len(self.layouts) > 1 else "true"
            self._joins.append(f"LEFT JOIN read{at} ON read{at}.text = left{at} AND {same_file}")
            value, is_percent = f"coalesce(read{at}.value, {value})", f"read{at}.is_percent IS TRUE"
        elif field.name in self.codes and (field.type != "text" or field.name in self.translation.codes):
            value = self._recoded(at, field)
        yield f"{value} AS {name(field.name)}"
        if field.type == "number":
            yield f"{is_percent} AS {name(f'{field.name}_is_percent')}"

    def _parsed(self, at: int, field: Field) -> Iterator[tuple[object, ...]]:
        for text, record, count in self.database.rows(self._spellings(at)):
            layout = self.layouts[record >> FILE_BITS]
            try:
                yield record >> FILE_BITS, text, *sql.parsed(text, field, layout.mark or ".", layout.order)
            except ValueError as error:
                hint = self._mark_hint(text, field, layout)
                self.problems.append(f"{self.place(record, field.name, count - 1)}: {sentence(str(error))}{hint}")
                if len(self.problems) >= _MOST_PROBLEMS:
                    return

    def _mark_hint(self, text: str, field: Field, layout: Layout) -> str:
        other: DecimalMark = "." if layout.mark == "," else ","
        if (
            field.type not in NUMERIC
            or number_or_none(text, other) is None
            or number_or_none(text, layout.mark or ".") is not None
        ):
            return ""
        return f" If the file's decimal mark is '{other}', say so in {self.translation.key}.decimal."

    def _recoded(self, at: int, field: Field) -> str:
        codes, value = self.codes[field.name], f"value{at}"
        if not any(field.name in layout.columns for layout in self.layouts):
            return literal(codes.read(str(self.constants.get(field.name, "")))) + "::VARCHAR"
        may_change = "true" if codes.exact or field.digits else f"NOT {sql.is_plain_code(value)}"
        changes = []
        for (text,) in self.database.rows(f"SELECT DISTINCT {value} FROM staged WHERE {may_change} ORDER BY 1"):
            try:
                if (code := codes.read(text or "")) != text:
                    changes.append((text, code))
            except ValueError as error:
                record, count = self.database.query(
                    f"SELECT min(record), count(*) FROM staged WHERE {value} = {literal(text)}"
                )[0]
                self.problems.append(f"{self.place(record, field.name, count - 1)}: {sentence(str(error))}")
                if len(self.problems) >= _MOST_PROBLEMS:
                    break
        if not changes:
            return value
        self.database.load(
            f"codes{at}",
            {"text": "VARCHAR", "code": "VARCHAR", "is_changed": "BOOLEAN"},
            [(*each, True) for each in changes],
        )
        self._joins.append(f"LEFT JOIN codes{at} ON codes{at}.text IS NOT DISTINCT FROM {value}")
        return f"CASE WHEN codes{at}.is_changed THEN codes{at}.code ELSE {value} END"
