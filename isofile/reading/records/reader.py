"""Raw records, in CSV or Parquet, as a DuckDB view named `records`.

DuckDB reads a clean file directly. A file as people save it (a title, dollar signs, UTF-16, a workbook) goes through
the one table reader first, which either tidies it or says exactly what is wrong.
"""

from __future__ import annotations

import csv
import hashlib
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from isofile.errors import IsofileError
from isofile.figures.rounding import shortest
from isofile.reading.files import MEGABYTE, encoding_of, require_file, shown_path
from isofile.reading.tables.grid import Grid, Location, find_delimiter, find_header, is_workbook, split_lines
from isofile.reading.tables.reader import find_columns, header_test, read_table
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec

MAX_UNTIDY_BYTES = 50 * MEGABYTE
MEMORY_LIMIT = "2GB"
"""Beyond this, DuckDB works through a temporary folder."""

Progress = Callable[[float | None], None]


class Rule(NamedTuple):
    broken: str
    """An SQL condition on one record."""
    column: str
    cause: str


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool | int):
        return str(value)
    if isinstance(value, float):
        return f"'{value!r}'::DOUBLE"
    return "'" + str(value).replace("'", "''") + "'"


def name(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def values_of(rows: Sequence[Sequence[object]], alias: str) -> str:
    """A small lookup table, written into a query."""
    return "(VALUES " + ", ".join(f"({', '.join(map(literal, row))})" for row in rows) + f") {alias}"


@contextmanager
def open_records(
    location: Location, fields: Sequence[Field], rules: Sequence[Rule], progress: Progress
) -> Iterator[Records]:
    require_file(location.path)
    with tempfile.TemporaryDirectory(prefix="isofile-") as scratch, ThreadPoolExecutor(2) as threads:
        settings = {
            "memory_limit": MEMORY_LIMIT,
            "temp_directory": str(Path(scratch, "spill")),
            "autoinstall_known_extensions": False,
            # DuckDB 2.0.1 can infer too narrow a range for a sum of whole numbers, and then casts it to fit.
            "disabled_optimizers": "statistics_propagation",
        }
        with duckdb.connect(config=settings) as connection:  # type: ignore[arg-type]
            connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
            try:
                yield Records(connection, location, fields, rules, Path(scratch), threads, progress)
            except OSError as error:
                raise IsofileError(f"{shown_path(location.path)}: cannot be read ({error.strerror}).") from None
            except duckdb.Error as error:
                raise IsofileError(_worded(shown_path(location.path), error)) from None
            finally:
                progress(None)


def _worded(file: str, error: duckdb.Error) -> str:
    text = str(error)
    line = re.search(r"Error on Line: (\d+)", text)
    if line is None:
        return f"{file}: cannot be read as records ({text.splitlines()[0][:200]})."
    cause = re.search(
        r"^(Error when converting.*|Expected Number.*|Invalid unicode.*|Value with.*)", text, re.MULTILINE
    )
    return (
        f"{file}, line {line[1]}: {cause[1].rstrip('.')[:200] if cause else 'cannot be read'}. A file of over "
        f"{MAX_UNTIDY_BYTES // MEGABYTE} MB must be UTF-8, with plain numbers and one kind of date."
    )


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Records:
    """The view has every field as a column, absent optional ones as NULL, and `faulty` for a record that is wrong."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        location: Location,
        fields: Sequence[Field],
        rules: Sequence[Rule],
        scratch: Path,
        threads: ThreadPoolExecutor,
        progress: Progress,
    ) -> None:
        self.connection, self.location, self.fields = connection, location, fields
        self.scratch, self.threads, self.progress = scratch, threads, progress
        self.file = shown_path(location.path)
        self.rules = [*_rules_of(fields), *rules]
        self.checksum = threads.submit(_checksum, location.path)
        self.present: set[str] = set()
        self.unused: Sequence[str] = ()
        """The headings of the file's other columns."""
        self.lines: list[int] = []
        """Each record's line in the user's file, once it has been tidied."""
        with location.path.open("rb") as file:
            start = file.read(200_000)
        self.can_tidy = not start.startswith(b"PAR1") and location.path.stat().st_size <= MAX_UNTIDY_BYTES
        if start.startswith(b"PAR1"):
            self._view_parquet()
        elif not self._view_csv(location, start):
            self._tidy()

    def _view(self, source: str, expressions: dict[str, str]) -> None:
        self.present = set(expressions)
        columns = ", ".join(
            f"{expressions.get(field.name, f'NULL::{_sql_type(field)}')} AS {name(field.name)}" for field in self.fields
        )
        faulty = " OR ".join(f"({rule.broken})" for rule in self.rules if rule.column in self.present)
        self.connection.execute(
            f"CREATE OR REPLACE VIEW records AS SELECT *, ({faulty}) IS TRUE AS faulty "
            f"FROM (SELECT {columns} FROM {source})"
        )

    def _view_parquet(self) -> None:
        source = f"read_parquet({_path(self.location.path)}, hive_partitioning = false)"
        described = self.connection.execute(f"DESCRIBE SELECT * FROM {source}").fetchall()
        expressions, self.unused = {}, [row[0] for row in described]
        for index, field in find_columns(Grid(self.file, "", "", 1, [row[0] for row in described], []), self.fields):
            column, stored = name(described[index][0]), described[index][1]
            if field.type == "date" and not stored.startswith(("DATE", "TIMESTAMP")):
                slashed = "%d/%m/%Y" if self.location.dates == "dmy" else "%m/%d/%Y"
                column = f"try_strptime({column}::VARCHAR, ['%Y-%m-%d', '{slashed}', '%Y%m%d'])"
            if field.type in NUMERIC and stored == "VARCHAR":  # text that is no number must not pass for a blank
                column = f"CASE WHEN trim({column}) <> '' THEN coalesce(TRY_CAST({column} AS DOUBLE), 'nan') END"
            expressions[field.name] = f"({column})::{_sql_type(field)}"
            self.unused = [each for each in self.unused if each != described[index][0]]
        self._view(source, expressions)

    def _view_csv(self, location: Location, start: bytes) -> bool:
        """False for a file that DuckDB cannot be trusted to read as it is."""
        if is_workbook(start) or encoding_of(start) not in (None, "utf-8-sig"):
            return False
        text, likeness = start.decode("utf-8-sig", errors="replace"), header_test(self.fields)
        try:
            delimiter = find_delimiter(text, likeness)
            lines = list(split_lines(text, delimiter))
        except csv.Error:
            return False
        score, at = find_header(lines, likeness)
        is_in_doubt = location.decimal == "," or (delimiter == ";" and not location.decimal)
        if self.can_tidy and (score < 1 or at or is_in_doubt):
            return False
        if delimiter == ";" and not location.decimal:
            raise IsofileError(f"{self.file}: has semicolons between columns. State its decimal mark in the config.")
        line, header = lines[at]
        columns = dict(find_columns(Grid(self.file, "", delimiter, line, header, []), self.fields))
        self.unused = [each for index, each in enumerate(header) if index not in columns]
        names = [columns[index].name if index in columns else f"unused {index}" for index in range(len(header))]
        types = [_sql_type(columns[index]) if index in columns else "VARCHAR" for index in range(len(header))]
        first = dict(enumerate(lines[at + 1][1])) if lines[at + 1 :] else {}
        has_slashes = any(
            re.match(r"\d\d?/", first.get(index, "")) for index, field in columns.items() if field.type == "date"
        )
        slashed = ", dateformat = " + ("'%d/%m/%Y'" if location.dates == "dmy" else "'%m/%d/%Y'")
        layout = ", ".join(f"{literal(each)}: '{kind}'" for each, kind in zip(names, types, strict=True))
        source = (
            f"read_csv({_path(location.path)}, auto_detect = false, header = true, skip = {line - 1}, "
            f"delim = {literal(delimiter)}, quote = '\"', escape = '\"', compression = 'none', "
            "hive_partitioning = false, "
            f"decimal_separator = '{location.decimal or '.'}', columns = {{{layout}}}{slashed * has_slashes})"
        )
        self._view(source, {field.name: name(field.name) for field in columns.values()})
        return True

    def _tidy(self) -> None:
        if not self.can_tidy:
            limit = MAX_UNTIDY_BYTES // MEGABYTE
            raise IsofileError(f"{self.file}: records of over {limit} MB must be Parquet, or CSV in UTF-8.")
        if self.location.path.stat().st_size > MEGABYTE:
            self.progress(0.0)
        table = read_table(self.location, TableSpec("", [], self.fields))
        self.file, self.lines, self.can_tidy = table.file, [record.line for record in table], False
        filled = {column for record in table for column in (*record.texts, *record.figures)}
        names = [field.name for field in self.fields if not field.optional or field.name in filled]
        path = self.scratch / "tidy.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(names)
            for record in table:
                cells = record.texts | {column: shortest(figure.value) for column, figure in record.figures.items()}
                writer.writerow([" ".join(cells.get(column, "").split()) for column in names])
        self._view_csv(Location(path), ",".join(map(name, names)).encode())
        self.unused = table.unused

    def query(self, sql: str) -> list[tuple[Any, ...]]:
        """Runs in a thread, so that progress can show and Ctrl-C can stop it."""
        work = self.threads.submit(lambda: self.connection.execute(sql).fetchall())
        try:
            while True:
                try:
                    return work.result(timeout=0.2)
                except TimeoutError:
                    self.progress(max(self.connection.query_progress(), 0) / 100)
        finally:
            if not work.done():
                self.connection.interrupt()

    def tally(self, groups: Sequence[str], sums: Sequence[str]) -> list[tuple[Any, ...]]:
        """The first pass, which also checks every record: each group, its count of records and its sums, in order."""
        parts = ", ".join([*groups, "count(*)", *sums, "bool_or(faulty)"])
        sql = f"SELECT {parts} FROM records GROUP BY ALL ORDER BY ALL"
        failure = None
        try:
            rows = self.query(sql)
            if rows and not any(row[-1] for row in rows):
                return [row[:-1] for row in rows]
        except (duckdb.ConversionException, duckdb.InvalidInputException, duckdb.OutOfRangeException) as error:
            failure = error
        if self.can_tidy:
            self._tidy()
            return self.tally(groups, sums)
        problems = [
            f"{place}: {rule.cause}."
            for rule in self.rules
            if rule.column in self.present and (place := self.first(rule.broken, rule.column))
        ]
        if failure and not problems:
            raise failure
        raise IsofileError(*problems or [f"{self.file}: has no records."])

    def first(self, condition: str, column: str) -> str | None:
        """The place of the first record that meets a condition, and how many others do."""
        numbered = "SELECT row_number() OVER () AS position, * FROM records"
        position, count = self.query(f"SELECT min(position), count(*) FROM ({numbered}) WHERE {condition}")[0]
        if not count:
            return None
        place = f"line {self.lines[position - 1]}" if self.lines else f"record {position}"
        return f"{self.file}, {place}{f' and {count - 1:,} more' * (count > 1)}, column {column}"


def _path(path: Path) -> str:
    """DuckDB would take the brackets in 'book [2018].csv' for a pattern."""
    return literal(re.sub(r"([*?\[])", r"[\1]", path.absolute().as_posix()))


def _sql_type(field: Field) -> str:
    return "DOUBLE" if field.type in NUMERIC else "DATE" if field.type == "date" else "VARCHAR"


def _rules_of(fields: Sequence[Field]) -> Iterator[Rule]:
    for field in fields:
        column = name(field.name)
        blank = "" if field.optional or field.blank else f"{column} IS NULL OR "
        if field.type == "date":
            broken = f"{blank}{column} NOT BETWEEN DATE '1901-01-01' AND DATE '2199-12-31'"
            yield Rule(broken, field.name, "is blank, or is not a date such as 2017-09-30")
        elif field.type in NUMERIC:
            least = "-1e11" if field.sign == "any" else "0"
            cause = "is blank, too large or not a number" + (", or is below zero" * (field.sign != "any"))
            yield Rule(f"{blank}{column} NOT BETWEEN {least} AND 1e11", field.name, cause)
        elif blank:
            yield Rule(f"{column} IS NULL OR {column} = ''", field.name, "is blank")
