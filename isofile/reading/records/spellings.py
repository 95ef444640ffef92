"""Reads in Python each distinct spelling that SQL left unread, and each code, and joins the results to the rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from isofile.errors import sentence
from isofile.reading.records import cells as sql
from isofile.reading.records.conventions import Written, settle_orders
from isofile.reading.records.database import Database
from isofile.reading.records.layout import Files, Layout, file_of, line_of
from isofile.reading.records.mapping import Codes, Translation
from isofile.reading.records.sql import literal, literals
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import DecimalMark, number_or_none

MOST_PROBLEMS = 20
_FIRST_ROWS = 2000
_FEW_CODES = 100
_MOST_DAYS = 500_000


class Spellings:
    """Works on the view `_staged`, whose columns are numbered as `fields` are."""

    def __init__(
        self,
        database: Database,
        files: Files,
        fields: Sequence[Field],
        translation: Translation,
        codes: Mapping[str, Codes],
    ) -> None:
        self.database, self.files, self.fields, self.key = database, files, fields, translation.key
        self.codes = {
            at: codes[field.name]
            for at, field in enumerate(fields)
            if field.name in codes and (field.type != "text" or field.name in translation.codes)
        }
        self.unread = [
            at
            for at, field in enumerate(fields)
            if any(layout.is_text(field) for layout in files.layouts)
            and database.query(f"SELECT 1 FROM _staged WHERE left{at} IS NOT NULL LIMIT 1")
        ]
        self.joins: list[str] = []
        self.problems: list[str] = []
        self.lenient = translation.lenient
        self.waived: dict[str, str] = {}
        """The first cell that cannot be read, in each lenient field that has one."""

    def settle_dates(self) -> list[str]:
        """Gives each file its date order, and returns the doubts that remain."""
        dates: dict[int, list[Written]] = defaultdict(list)
        for at in (at for at in self.unread if self.fields[at].type in sql.DATED):
            for text, record, _ in self.database.rows(f"{self._left(at)} LIMIT {_MOST_DAYS}"):
                dates[file_of(record)].append(Written(text, line_of(record), self.fields[at]))
        return settle_orders([(self.files.layouts[at], each) for at, each in dates.items()], self.key)

    def column(self, at: int) -> tuple[str, str]:
        """SQL for a field's value, and for whether it is a percent."""
        if at in self.codes:
            return self._recoded(at), "false"
        if at not in self.unread:
            return f"value{at}", "false"
        kinds = {"file": "BIGINT", "text": "VARCHAR", "value": sql.sql_type(self.fields[at]), "is_percent": "BOOLEAN"}
        self.database.load(f"read{at}", kinds, self._parsed(at))
        same_file = f" AND read{at}.file = {Files.POSITION}" if len(self.files.layouts) > 1 else ""
        self.joins.append(f"LEFT JOIN read{at} ON read{at}.text = left{at}{same_file}")
        return f"coalesce(read{at}.value, value{at})", f"read{at}.is_percent IS TRUE"

    def _left(self, at: int) -> str:
        return (
            f"SELECT left{at}, min(record), count(*) FROM _staged WHERE left{at} IS NOT NULL "
            f"GROUP BY 1, {Files.POSITION} ORDER BY 2"
        )

    def _parsed(self, at: int) -> Iterator[tuple[object, ...]]:
        field = self.fields[at]
        for text, record, count in self.database.rows(self._left(at)):
            layout = self.files.layout(record)
            try:
                yield file_of(record), text, *sql.parsed(text, field, layout.mark or ".", layout.order)
            except ValueError as error:
                hint = self._hint(text, layout) if field.type in NUMERIC else ""
                problem = f"{self.files.place(record, field.name, count)}: {sentence(str(error))}{hint}"
                if field.name in self.lenient:
                    self.waived.setdefault(field.name, problem)
                    continue
                self.problems.append(problem)
                if len(self.problems) >= MOST_PROBLEMS:
                    return

    def _hint(self, text: str, layout: Layout) -> str:
        other: DecimalMark = "." if layout.mark == "," else ","
        if number_or_none(text, other) is None or number_or_none(text, layout.mark or ".") is not None:
            return ""
        return f" If the file's decimal mark is '{other}', say so in {self.key}.decimal."

    def _recoded(self, at: int) -> str:
        value, changes = f"value{at}", list(self._changes(at))
        if not changes:
            return value
        self.database.load(f"codes{at}", {"text": "VARCHAR", "code": "VARCHAR", "is_changed": "BOOLEAN"}, changes)
        self.joins.append(f"LEFT JOIN codes{at} ON codes{at}.text IS NOT DISTINCT FROM {value}")
        return f"CASE WHEN codes{at}.is_changed THEN codes{at}.code ELSE {value} END"

    def _changes(self, at: int) -> Iterator[tuple[str | None, str | None, bool]]:
        for text in self._distinct(at):
            try:
                if (code := self.codes[at].read(text or "")) != text:
                    yield text, code, True
            except ValueError as error:
                where = f"SELECT min(record), count(*) FROM _staged WHERE value{at} = {literal(text)}"
                ((record, count),) = self.database.query(where)
                self.problems.append(f"{self.files.place(record, self.fields[at].name, count)}: {sentence(str(error))}")
                if len(self.problems) >= MOST_PROBLEMS:
                    return

    @cached_property
    def _first_codes(self) -> dict[int, list[str]]:
        rows = self.database.query(
            f"SELECT {', '.join(f'value{at}' for at in self.codes)} FROM _staged LIMIT {_FIRST_ROWS}"
        )
        return {at: sorted({row[index] for row in rows} - {None}) for index, at in enumerate(self.codes)}

    def _distinct(self, at: int) -> list[str | None]:
        """Parquet can tell from its dictionaries that a column has no value beyond those of its first rows."""
        early = self._first_codes[at] if len(self._first_codes[at]) <= _FEW_CODES else []
        is_new = f"value{at} NOT IN ({literals(early)})" if early else f"value{at} IS NOT NULL"
        later = self.database.query(f"SELECT DISTINCT value{at} FROM _staged WHERE {is_new}")
        return [None, *early, *sorted(text for (text,) in later)]
