"""Brings files of every form into one view, `staged`, parsing each once.

SQL reads only the plainest spelling of an amount or a date, by an exact pattern. Every other cell stays text, for
`Column.read`. So the field at position n has `value{n}`, `text{n}` or neither. A row also has its `file` and its
`record` number, which counts the rows of all the files. One that lacks a needed cell, or has too many, `is_doubtful`
and keeps all of its `cells`.
"""

import re
from array import array
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import compress

from isofile.errors import IsofileError
from isofile.reading.columns import OPEN_END, Column
from isofile.reading.dates import TIME
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.records.database import Database, csv_source
from isofile.reading.records.files import RecordSource, Sources
from isofile.reading.records.sql import any_of, literal
from isofile.reading.records.text import requoted
from isofile.reading.rows import usual_width

_MOST_IN_PLACE = 32
"""Each Parquet file that is read where it lies makes every query longer."""
_ISO_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"


def sql_type(field: Field) -> str:
    return "DOUBLE" if field.type in NUMERIC else "DATE" if field.type in DATED else "VARCHAR"


def plain_pattern(column: Column) -> str | None:
    """The spelling that SQL reads. A percent, or a figure with bounds, is never plain."""
    field = column.field
    if field.type in DATED:
        return _ISO_DATE
    if field.type != "amount" or field.sign == "positive" or field.most is not None:
        return None
    fraction = rf"(?:\{column.mark}[0-9]*)?" if column.mark else ""
    return f"{'-?' if field.sign == 'any' else ''}[0-9]{{1,15}}{fraction}"


def amount_sql(cell: str, column: Column, has_other_spellings: bool) -> str:
    """A plain amount, or else NULL. A column with other spellings may have an accountant's, such as ($1,234.50)."""
    pattern, digits = plain_pattern(column), cell
    if pattern is None:
        return "NULL::DOUBLE"
    if has_other_spellings and column.mark and column.field.sign == "any":
        between = column.thousands if column.thousands in ".,".replace(column.mark, "") else ""
        grouped = rf"|[1-9][0-9]{{0,2}}(?:\{between}[0-9]{{3}}){{1,4}}" if between else ""
        body = rf"(?:[0-9]{{1,15}}{grouped})(?:\{column.mark}[0-9]*)?"
        pattern = rf" *(?:-?(?:\$ *)?{body}|\$ *-{body}|\(\$?{body}\)|\$ *\({body}\)) *"
        shown = "".join(column.written)
        for sign in f"$) {between}":
            if sign in shown:
                digits = f"replace({digits}, {literal(sign)}, '')"
        digits = f"replace({digits}, '(', '-')" if "(" in shown else digits
    digits = f"replace({digits}, ',', '.')" if column.mark == "," else digits
    return f"CASE WHEN regexp_full_match({cell}, {literal(pattern)}) THEN TRY_CAST({digits} AS DOUBLE) END"


def _day_sql(day: str, field: Field) -> str:
    if field.type == "end":
        return f"CASE WHEN {day} >= DATE '2200-01-01' THEN {literal(OPEN_END)} ELSE {day} END"
    return f"date_trunc('month', {day})::DATE" if field.type == "month" else day


def _is_plain(column: Column) -> bool:
    """Whether SQL would read all of a column's first rows."""
    pattern = plain_pattern(column)
    return pattern is not None and all(re.fullmatch(pattern, text) for text in column.written if text)


class Stager:
    """`spare` are the headings of unread columns to keep as text, as `spare{n}`."""

    def __init__(self, database: Database, sources: Sources, fields: Sequence[Field], spare: Sequence[str]) -> None:
        self.database, self.sources, self.fields, self.spare = database, sources, fields, spare
        # A column of text takes room even where it is empty. The rare odd cell of a plain column is found in `cells`.
        self.plain = {
            column.field.name: column.position
            for column in sources[0].columns.values()
            if len(sources) == 1 and not sources[0].stored and _is_plain(column)
        }

    def stage(self) -> None:
        in_place, first = [], 0
        for number, source in enumerate(self.sources):
            with self.database.about(source.grid.file):
                if source.form == "parquet":
                    ((rows,),) = self.database.query(f"SELECT count(*) FROM {source.parquet}")
                    source.add_rows(range(1, rows + 1))
                if self.sources.are_typed and len(self.sources) <= _MOST_IN_PLACE:
                    in_place.append(f"({self._from_parquet(number, f'{first} + file_row_number AS record')})")
                else:
                    self._load(number)
            first += source.rows
        odd = [
            f", CASE WHEN value{at} IS NULL THEN nullif(cells[{self.plain[field.name] + 1}], '') END AS text{at}"
            for at, field in enumerate(self.fields)
            if field.name in self.plain
        ]
        select = " UNION ALL ".join(in_place) or f"SELECT rowid AS record, *{''.join(odd)} FROM loaded"
        self.database.query(f"CREATE TEMP VIEW staged AS {select}")

    def _load(self, number: int) -> None:
        source = self.sources[number]
        width, delimiter = usual_width(source.grid) + 1, source.grid.delimiter or ","
        path, cells = self.database.scratch / "block.csv", [f"cell{at}" for at in range(width)]
        path.touch()
        if source.form == "parquet":
            select = self._from_parquet(number)
        else:
            select = self._select(
                number, cells, csv_source(path, dict.fromkeys(cells, "VARCHAR"), delimiter, is_parallel=True)
            )
        self.database.query(f"CREATE TEMP TABLE IF NOT EXISTS loaded AS {select} LIMIT 0")
        insert = f"INSERT INTO loaded {select}"
        if source.form == "parquet":
            self.database.query(insert)
            return
        blocks, size, done = source.blocks(), source.grid.location.path.stat().st_size, 0
        with ThreadPoolExecutor(1) as thread:
            coming = thread.submit(next, blocks, None)
            while found := coming.result():
                coming, (lines, block) = thread.submit(next, blocks, None), found
                path.write_bytes(block)
                has_loose_quotes = b'"' in block and f'{delimiter} "'.encode() in block
                rows = None if has_loose_quotes else self.database.attempt(insert)
                if rows is None:
                    path.write_bytes(block := requoted(block, delimiter, width, source.grid.file, lines[0]))
                    rows = self.database.attempt(insert)
                if rows != len(lines):  # DuckDB passes over an empty line
                    lines = array("q", compress(lines, block.split(b"\n")))
                if rows != len(lines):
                    raise IsofileError(f"{source.grid.place(lines[0])}: the rows after this cannot be told apart.")
                source.add_rows(lines)
                if done:
                    self.database.progress(min(done / size, 1))
                done += len(block)
        self.database.progress(None)

    def _from_parquet(self, number: int, record: str = "") -> str:
        source = self.sources[number]
        cells = [source.parquet_text(at) for at in range(len(source.stored))]
        return self._select(number, cells, source.parquet, record)

    def _select(self, number: int, cells: Sequence[str], rows: str, record: str = "") -> str:
        """`cells` is SQL for the text of each of a file's columns, and for one more in a text file."""
        source = self.sources[number]
        header = source.grid.header
        inner, outer, doubts, misses = [], [f"{number}::INTEGER AS file"], [], []
        for at, field in enumerate(self.fields):
            column = source.columns.get(field.name)
            cell = f"nullif({cells[column.position]}, '')" if column else "NULL::VARCHAR"
            if field.is_label:
                outer.append(f"{cell if source.stored else _trimmed(cell)} AS text{at}")
            else:
                inner.append(
                    f"{self._value(source, column, cell) if column else f'NULL::{sql_type(field)}'} AS read{at}"
                )
                outer.append(f"{_day_sql(f'read{at}', field)} AS value{at}")
                if field.name in self.plain:
                    misses.append(f"read{at} IS NULL AND {cell} IS NOT NULL")
                else:
                    text = f"regexp_replace({cell}, {literal(TIME)}, '\\1')" if field.type in DATED else cell
                    text = "NULL::VARCHAR" if column and source.is_typed(column) else text
                    outer.append(f"CASE WHEN read{at} IS NULL THEN {text} END AS text{at}")
            if column and field.is_required and column.lacks_value("") and not source.stored:
                doubts.append(f"coalesce({cells[column.position]}, '') = ''")
        for at, heading in enumerate(self.spare):
            outer.append(f"{cells[header.index(heading)] if heading in header else 'NULL::VARCHAR'} AS spare{at}")
        if not source.stored:
            doubts += [f"{cells[-1]} IS NOT NULL", *(f"{cell} <> ''" for cell in cells[len(header) : -1])]
        kept = "NULL::VARCHAR[]" if source.stored else f"[{', '.join(cells)}]"
        outer += ["is_doubtful", f"CASE WHEN {any_of(['is_doubtful', *misses])} THEN {kept} END AS cells"]
        inner.append(f"{any_of(doubts)} IS TRUE AS is_doubtful")
        if record:
            inner, outer = [*inner, record], ["record", *outer]
        return f"SELECT {', '.join(outer)} FROM (SELECT {', '.join(inner)}, * FROM {rows})"

    def _value(self, source: RecordSource, column: Column, cell: str) -> str:
        if source.is_typed(column) and column.field.type in NUMERIC:
            kind, stored = source.stored[column.position]
            number = f"{cell if kind == 'FLOAT' else stored}::DOUBLE"  # through its text, 0.1 stays 0.1
            return number if column.field.is_required else f"nullif({number}, 'nan')"
        if source.is_typed(column):
            return f"{source.stored[column.position][1]}::DATE"
        if column.field.type in NUMERIC:
            return amount_sql(cell, column, has_other_spellings=not _is_plain(column))
        return f"CASE WHEN {cell} LIKE '____-__-__' THEN TRY_CAST({cell} AS DATE) END"  # quicker than its pattern


def _trimmed(cell: str) -> str:
    return f"CASE WHEN suffix({cell}, ' ') OR prefix({cell}, ' ') THEN trim({cell}) ELSE {cell} END"
