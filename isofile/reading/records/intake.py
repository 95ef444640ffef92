"""From the staged rows to the records: reads what SQL left as text, and sets aside the rows that are no records.

It makes two views. `kept` has the staged rows that are records, and `accepted` has their values, by field.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from isofile.errors import IsofileError, sentence
from isofile.reading.columns import OPEN_END, InputColumn, Measure, Value
from isofile.reading.conventions import settle
from isofile.reading.dates import parse_lone_date, separator_of
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.records.database import Database
from isofile.reading.records.files import RecordSource, Sources
from isofile.reading.records.sql import any_of, literal, literals, name
from isofile.reading.records.staging import sql_type
from isofile.reading.rows import RowSorter
from isofile.reading.totals import IN_ANY_TOTAL, Stretch, Totals, total_of
from isofile.reading.values import Typed, clean, squashed

_PLAIN_ID = "(?:[A-Za-z][ -*,-~]*)?[0-9](?:[ -*,-~]*[!-*,-~])?"
"""A policy or claim number that reads as itself: ASCII with a digit, and no guard, plus sign or space at its ends."""
_PLAINEST_ID = "[A-Z]{0,2}[0-9][-0-9]*"
"""Most are of this form, which is quicker to tell and has no room for a word."""
_MOST_PROBLEMS = 20
_FEW_CODES = 100
_MOST_UNSURE = 1000
"""Where more rows than this only might be totals, their labels are codes."""
_MOST_FAULTY_ROWS = 10_000
_MOST_QUERIES = 500
"""So many totals are checked against the rows with their codes, which takes a query each."""


class Spelling(NamedTuple):
    """One text that SQL left unread, and what its column makes of it. Labels read alike in every file."""

    text: str | None
    file: int
    value: Value = None
    fault: str = ""


class Fault(NamedTuple):
    record: int
    """The first that has it."""
    records: int
    field: Field
    cause: str


class Intake:
    """`fields` and the headings of the `spare` columns are those that are staged, in their order there."""

    def __init__(self, database: Database, sources: Sources, fields: Sequence[Field], spare: Sequence[str]) -> None:
        self.database, self.sources, self.fields, self.spare = database, sources, fields, spare
        self.problems: list[str] = []
        self._spellings: list[list[Spelling]] = []
        self._totals = [Totals(source.all_columns, source.keys, source.receipt, self.problems) for source in sources]
        self._held: list[dict[int, int]] = [{} for _ in sources]
        """By file and line, the record number of each row that may be a total."""
        self._left_out: set[int] = set()
        """The rows that are no records, besides the doubtful ones."""
        self._incomplete: dict[int, list[str]] = {}
        """The doubtful rows that are records, and so lack a cell."""
        self._queries = 0
        self._has_doubtful_rows = bool(database.query("SELECT 1 FROM staged WHERE is_doubtful LIMIT 1"))

    def accept(self, wanted: Sequence[Field], as_staged: Sequence[str]) -> dict[str, str]:
        """Makes the views. Returns the first fault of each lenient field, and raises the faults of the others.

        `as_staged` are the columns that go from `staged` to `accepted` as they are.
        """
        texts = [self._labels(at) if field.is_label else self._texts(at) for at, field in enumerate(self.fields)]
        settle([source.file_columns for source in self.sources])
        for field, spellings in zip(self.fields, texts, strict=True):
            self._spellings.append([self._read(field, spelling) for spelling in spellings])
        self._sort_rows()
        self._make_kept()
        self._make_accepted(wanted, as_staged)
        if any(totals.candidates for totals in self._totals):
            self._settle_totals()
            self._make_kept()
        waived: dict[str, str] = {}
        for record, count, field, cause in sorted(self._faults(), key=lambda fault: fault.record):
            problem = f"{self.sources.place(record, field.name, count)}: {cause}"
            if field.is_lenient:
                waived.setdefault(field.name, problem)
            else:
                self.problems.append(problem)
        if self.problems:
            raise IsofileError(*self.problems[:_MOST_PROBLEMS])
        return waived

    def _column(self, field: Field, file: int) -> InputColumn:
        """A file that lacks the column has another's, for its labels."""
        having = (source for source in (self.sources[file], *self.sources) if field.name in source.columns)
        return next(having).columns[field.name]

    def _labels(self, at: int) -> list[Spelling]:
        """A column's different codes, or those of its policy or claim numbers that are not plain."""
        field, text = self.fields[at], f"text{at}"
        early = [label for label in self._column(field, 0).written if label]
        if field.type == "text" and not field.meanings:
            is_plain = f"regexp_full_match({text}, {literal(_PLAIN_ID)})"
            early, is_new = [], f"NOT {is_plain} OR regexp_matches({text}, {literal(IN_ANY_TOTAL)})"
            is_new = f"CASE WHEN NOT regexp_full_match({text}, {literal(_PLAINEST_ID)}) THEN {is_new} END"
        elif 0 < len(early) <= _FEW_CODES:  # Parquet can tell from its dictionaries that a column has no others
            is_new = f"{text} NOT IN ({literals(early)})"
        else:
            early, is_new = [], f"{text} IS NOT NULL"
        is_new = f"({is_new}) AND NOT is_doubtful" if self._has_doubtful_rows else is_new
        later = [label for (label,) in self.database.query(f"SELECT DISTINCT {text} FROM staged WHERE {is_new}")]
        return [Spelling(label, 0) for label in dict.fromkeys([None, *early, *later])]

    def _texts(self, at: int) -> list[Spelling]:
        """The different texts in a column of numbers or dates. Its conventions are settled from them."""
        field = self.fields[at]
        unread = f"FROM staged WHERE value{at} IS NULL AND text{at} IS NOT NULL AND NOT is_doubtful"
        if self.sources.are_typed:
            return []
        found = self._note_texts(field, f"SELECT text{at}, file, min(record) {unread}")
        if field.type in DATED and any(character.isdigit() for spelling in found for character in spelling.text or ""):
            # The plain dates too, to find a column in two forms.
            self._note_texts(
                field, f"SELECT value{at}::VARCHAR, file, min(record) FROM staged WHERE value{at} NOT NULL"
            )
        return found

    def _note_texts(self, field: Field, select: str) -> list[Spelling]:
        spellings = []
        for text, file, record in self.database.rows(f"{select} GROUP BY ALL ORDER BY 3"):
            self._column(field, file).written.setdefault(clean(text), self.sources.locate(record)[1])
            spellings.append(Spelling(text, file))
        return spellings

    def _read(self, field: Field, spelling: Spelling) -> Spelling:
        """A blank is no fault of spelling. The row that has it is doubtful."""
        try:
            return spelling._replace(value=self._column(field, spelling.file).read(clean(spelling.text or "")))
        except ValueError as error:
            return spelling._replace(fault=sentence(str(error)) if spelling.text else "")

    def _among(self, table: str, at: int, texts: Sequence[str | None]) -> str:
        """SQL for whether a field has one of these texts."""
        is_among = f"text{at} IN ({literals(texts[:_FEW_CODES])})"
        if texts[_FEW_CODES:]:
            self.database.load(table, {"text": "VARCHAR"}, ([text] for text in texts))
            is_among = f"text{at} IN (FROM {table})"
        return is_among if self.fields[at].is_label else f"value{at} IS NULL AND {is_among}"

    def _suspicions(self, at: int) -> Iterator[str]:
        """SQL for the rows that have every needed cell, but whose text here may be a heading, a note or a total's."""
        field, sure, unsure = self.fields[at], [], []
        for text, file, _, fault in self._spellings[at]:
            column, label = self._column(field, file), clean(text or "")
            kind = self._totals[file].kind_of(column, label) if label and field.type not in NUMERIC else None
            is_words = fault and field.is_required and not any(map(str.isdigit, label))
            if kind in ("total", "worded") or is_words or (fault and squashed(label) == squashed(column.heading)):
                sure.append(text)
            elif kind:
                unsure.append(text)
        if sure:
            yield self._among(f"sure{at}", at, sure)
        if unsure:
            is_unsure = self._among(f"unsure{at}", at, unsure)
            if self.database.query(f"SELECT count(*) FROM staged WHERE {is_unsure}")[0][0] <= _MOST_UNSURE:
                yield is_unsure

    def _sort_rows(self) -> None:
        """Puts each row that may be no record to the rules for rows and totals."""
        sorters = [RowSorter(source.grid, source.all_columns, source.receipt, self.problems) for source in self.sources]
        for sorter in sorters:
            sorter.account_for_titles()
        for record, file, is_doubtful, kept, staged in self._rows_in_doubt():
            source, line = self.sources.locate(record)
            cells = [clean(cell) for cell in kept if cell is not None] if kept else self._rebuilt(source, staged)
            data = sorters[file].data_lines([(line, cells)])
            if data and self._totals[file].holds(*data[0]):
                self._held[file][line], data = record, []
            if not data and not is_doubtful:
                self._left_out.add(record)
            if data and is_doubtful:
                self._incomplete[record] = cells
            if len(self._incomplete) + len(self.problems) > _MOST_FAULTY_ROWS:
                break

    def _rows_in_doubt(self) -> Iterable[tuple[Any, ...]]:
        """Each with its number, its file, whether it is out of shape, any cells kept, and its fields as staged."""
        doubts, staged = [], []
        if self._has_doubtful_rows:
            doubts.append("is_doubtful AND trim(array_to_string(cells, '')) <> ''")
        for at, field in enumerate(self.fields):
            doubts += self._suspicions(at)
            staged.append(f"[text{at}, {'NULL' if field.is_label else f'value{at}::VARCHAR'}]")
        for at, heading in enumerate(self.spare):
            if labels := total_labels(self.sources, heading):
                doubts.append(f"trim(spare{at}) IN ({literals(labels)})")
            staged.append(f"[spare{at}, NULL]")
        select = f"SELECT record, file, is_doubtful, cells, [{', '.join(staged)}] FROM staged WHERE {any_of(doubts)}"
        return self.database.rows(f"{select} ORDER BY record") if doubts else ()

    def _rebuilt(self, source: RecordSource, staged: Sequence[Sequence[str | None]]) -> list[str]:
        """The cells of a row that did not keep them, from each field's text or value."""
        cells = [""] * len(source.grid.header)
        for heading, (text, _) in zip(self.spare, staged[len(self.fields) :], strict=True):
            if heading in source.grid.header:
                cells[source.grid.header.index(heading)] = clean(text or "")
        for field, (text, value) in zip(self.fields, staged, strict=False):
            if column := source.columns.get(field.name):
                cells[column.position] = clean(text) if text else Typed((value or "").removesuffix(".0"))
        return cells

    def _make_kept(self) -> None:
        is_record = "NOT is_doubtful" if self._has_doubtful_rows else "true"
        if self._left_out:
            self.database.load("left_out", {"record": "BIGINT"}, ([record] for record in self._left_out))
            is_record += " AND record NOT IN (FROM left_out)"
        self.database.query(f"CREATE OR REPLACE TEMP VIEW kept AS FROM staged WHERE {is_record}")

    def _make_accepted(self, wanted: Sequence[Field], as_staged: Sequence[str]) -> None:
        """Joins in what Python read. A file that lacks a field has its constant."""
        columns, joins = [], list[str]()
        for field in wanted:
            constant, is_percent = _for_sql(self._constant(field))
            value, percent = f"{literal(constant)}::{sql_type(field)}", literal(is_percent)
            if field in self.fields:
                own_value, own_percent = self._joined(self.fields.index(field), joins)
                lacking = [file for file, source in enumerate(self.sources) if field.name not in source.columns]
                is_lacking = f"kept.file IN ({literals(lacking)})" if lacking else "false"
                value, percent = (
                    f"if({is_lacking}, {value}, {own_value})",
                    f"if({is_lacking}, {percent}, {own_percent})",
                )
            if field.type == "end":
                value = f"coalesce({value}, {literal(OPEN_END)})"
            columns.append(f"{value} AS {name(field.name)}")
            if field.type == "number":
                columns.append(f"{percent} AS {name(f'{field.name}_is_percent')}")
        select = f"SELECT {', '.join([*columns, *as_staged])} FROM kept {' '.join(joins)}"
        self.database.query(f"CREATE TEMP VIEW accepted AS {select}")

    def _joined(self, at: int, joins: list[str]) -> tuple[str, str]:
        """SQL for a staged field's value, and for whether it is a percent. Adds the join that they need."""
        field, table = self.fields[at], f"read{at}"
        staged = f"text{at}" if field.is_label else f"value{at}"
        changed = [
            spelling for spelling in self._spellings[at] if not spelling.fault and spelling.value != spelling.text
        ]
        if not changed:
            return staged, "false"
        kinds = {"text": "VARCHAR", "file": "INTEGER", "value": sql_type(field), "is_percent": "BOOLEAN"}
        self.database.load(table, kinds, ((text, file, *_for_sql(value)) for text, file, value, _ in changed))
        is_same = f"IS NOT DISTINCT FROM text{at}" if field.is_label else f"= text{at} AND {table}.file = kept.file"
        joins.append(f"LEFT JOIN {table} ON {table}.text {is_same}")
        return f"if({table}.file IS NULL, {staged}, {table}.value)", f"{table}.is_percent IS TRUE"

    def _constant(self, field: Field) -> Value:
        if field.constant is None:
            return None
        grid, text = self.sources[0].grid, clean(field.constant)
        column = InputColumn(grid._replace(location=grid.location._replace(decimal=".", dates=None)), 0, field)
        try:
            return column.read(str(parse_lone_date(text)) if field.type == "date" and separator_of(text) else text)
        except ValueError as error:
            raise IsofileError(f"{grid.location.key}.constants.{field.name}: {sentence(str(error))}") from None

    def _settle_totals(self) -> None:
        faulty = {fault.field.name for fault in self._faults()}
        for file, (totals, held) in enumerate(zip(self._totals, self._held, strict=True)):
            if held:
                edges = [self.sources.starts[file], *held.values()]
                self.database.load("edges", {"edge": "BIGINT"}, ([record] for record in edges))
                for line, cells in totals.settle(partial(self._stretches, file), faulty, self._all_files(totals)):
                    if held[line] in self._left_out:
                        self._left_out.remove(held[line])
                    else:
                        self._incomplete[held[line]] = cells

    def _all_files(self, totals: Totals) -> Stretch | None:
        """The records of several files added up, since the last may end in a total of them all."""
        if not self.sources[1:]:
            return None
        names = [column.field.name for column in totals.added]
        ((rows, *amounts),) = self.database.query(f"SELECT {_sums_sql(names)} FROM accepted")
        return Stretch(0, rows, dict(zip(names, amounts, strict=True)))

    def _stretches(self, file: int, codes: Mapping[str, str]) -> Iterator[Stretch]:
        """A file's records with these codes, added up between the rows that may be totals."""
        self._queries += bool(codes)
        if codes and self._queries > _MOST_QUERIES:
            return
        conditions = [f"record >= {self.sources.starts[file]} AND record < {self.sources.starts[file + 1]}"]
        for column, code in codes.items():
            if self.sources[file].columns[column].field.type in DATED:  # a year stands for the dates in it
                conditions.append(f"starts_with({name(column)}::VARCHAR, {literal(code)})")
            else:
                conditions.append(f"{name(column)} = {literal(code)}")
        names = [column.field.name for column in self._totals[file].added]
        # Only the records near an edge are fetched one by one. The others go by thousands.
        position = "if(record >> 10 IN (SELECT edge >> 10 FROM edges), record, record >> 10 << 10)"
        select = f"SELECT {position}, {_sums_sql(names)} FROM accepted WHERE {' AND '.join(conditions)}"
        for record, rows, *amounts in self.database.rows(f"{select} GROUP BY 1 ORDER BY 1"):
            yield Stretch(self.sources.locate(record)[1], rows, dict(zip(names, amounts, strict=True)))

    def _faults(self) -> list[Fault]:
        """Of the texts that records have, and of the records that lack a cell."""
        faults: dict[tuple[str, str], Fault] = {}

        def add(record: int, count: int, field: Field, cause: str) -> None:
            first = faults.get((field.name, cause), Fault(record, 0, field, cause))
            faults[field.name, cause] = first._replace(record=min(first.record, record), records=first.records + count)

        for at, field in enumerate(self.fields):
            if causes := {(text, file): fault for text, file, _, fault in self._spellings[at] if fault}:
                is_faulty = self._among(f"faulty{at}", at, [text for text, _ in causes])
                select = f"SELECT text{at}, file, min(record), count(*) FROM kept WHERE {is_faulty} GROUP BY ALL"
                for text, file, record, count in self.database.rows(f"{select} ORDER BY 3"):
                    if cause := causes.get((text, 0 if field.is_label else file)):
                        add(record, count, field, cause)
        for record, cells in self._incomplete.items():
            source = self.sources.locate(record)[0]
            found = {column: cause for column in source.all_columns if (cause := column.fault_in(column.cell(cells)))}
            for column, cause in found.items():
                add(record, 1, column.field, cause)
            if all(column.field.is_lenient for column in found):  # the views lack this row, so it must not pass
                add(
                    record,
                    1,
                    self.fields[0]._replace(is_lenient=False),
                    "is in a row whose cells cannot be told apart.",
                )
        return list(faults.values())


def total_labels(sources: Sources, heading: str) -> list[str]:
    """The labels such as Total that an unread column has in its first rows."""
    columns = [column for source in sources for column in source.receipt.unread.values() if column.heading == heading]
    return sorted({cell for column in columns for cell in set(column.cells) if total_of(cell) == ""})


def _sums_sql(columns: Sequence[str]) -> str:
    return ", ".join(["count(*)", *(f"coalesce(fsum({name(column)}), 0)" for column in columns)])


def _for_sql(value: Value) -> tuple[object, bool]:
    """A value, and whether it is a percent."""
    return (value.value, value.unit == "percent") if isinstance(value, Measure) else (value, False)
