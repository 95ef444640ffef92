"""Brings files of every form into one view, `staged`, parsing each once.

SQL reads only the plainest spellings of an amount or a date, by an exact pattern. Every other cell stays text, for
`InputColumn.read`. So the field at position n has `text{n}`, and a number or a date has `value{n}` too.
A row also has its `file` and its `record` number. One that lacks a needed cell, has too many, or repeats a heading
`is_doubtful`, and keeps its `cells`.
"""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.columns import OPEN_END, InputColumn
from isofile.reading.dates import TIME
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.records.database import Database, csv_source
from isofile.reading.records.files import RecordSource, Sources
from isofile.reading.records.sql import any_of, literal
from isofile.reading.records.text import empty_lines, has_loose_quotes, requoted, rows_if_clean
from isofile.reading.rows import usual_width
from isofile.reading.values import DecimalMark, is_figure

_MOST_IN_PLACE = 32
"""Each Parquet file that is read where it lies makes every query longer."""
_BLOCKS_IN_BATCH = 64
_RARELY = 0.01
_ISO_DATE = "[0-9]{4}-[0-9]{2}-[0-9]{2}"


def sql_type(field: Field) -> str:
    return "DOUBLE" if field.type in NUMERIC else "DATE" if field.type in DATED else "VARCHAR"


def _accountants_pattern(mark: DecimalMark, signs: str) -> str:
    """An amount such as ($1,234.50). Its thousands are parted only if `signs` has the mark for that."""
    between = "," if mark == "." else "."
    grouped = rf"|[1-9][0-9]{{0,2}}(?:\{between}[0-9]{{3}}){{1,4}}" if between in signs else ""
    body = rf"(?:[0-9]{{1,15}}{grouped})(?:\{mark}[0-9]*)?"
    if "(" not in signs and " " not in signs:
        return rf"-?\$?{body}"
    return rf" *(?:-?(?:\$ *)?{body}|\$ *-{body}|\(\$?{body}\)|\$ *\({body}\)) *"


def amount_sql(cell: str, mark: DecimalMark, signs: str, pattern: str = "") -> str:
    """An amount that fits the pattern and has no signs but these, or else NULL."""
    digits = cell
    for sign in signs.replace(mark, ""):
        digits = f"replace({digits}, {literal(sign)}, {literal('-' if sign == '(' else '')})"
    digits = f"replace({digits}, ',', '.')" if mark == "," else digits
    fits = f"regexp_full_match({cell}, {literal(pattern or _accountants_pattern(mark, signs))})"
    return f"CASE WHEN {fits} THEN TRY_CAST({digits} AS DOUBLE) END"  # the cast fails on a sign that is left in


def _signs_in(column: InputColumn) -> str:
    """The signs other than a minus that the amounts in a column's first rows have."""
    if not column.mark or column.field.sign != "any":
        return ""
    shown = "".join(text for text in column.written if is_figure(text))
    between = column.thousands if column.thousands in (",", ".") else ""
    return "".join(sign for sign in f"$(){between}" if sign in shown) + (" " if "$ " in shown or "(" in shown else "")


def _pattern(column: InputColumn) -> str | None:
    """The spellings that SQL reads in a column. It reads no percent, and no figure that has bounds."""
    field = column.field
    if field.type in DATED:
        return _ISO_DATE
    if field.type != "amount" or field.sign == "positive" or field.most is not None:
        return None
    if column.mark and (signs := _signs_in(column)):
        return _accountants_pattern(column.mark, signs)
    fraction = rf"(?:\{column.mark}[0-9]*)?" if column.mark else ""
    return f"{'-?' if field.sign == 'any' else ''}[0-9]{{1,15}}{fraction}"


def _is_plain(column: InputColumn) -> bool:
    """Whether SQL reads nearly all of a column's first rows."""
    pattern, lines = _pattern(column), column.grid.lines
    others = {text for text in column.written if text and not (pattern and re.fullmatch(pattern, text))}
    return pattern is not None and sum(column.cell(cells) in others for _, cells in lines) <= _RARELY * len(lines)


def _value_sql(source: RecordSource, column: InputColumn, cell: str) -> str:
    """A number or a date, or NULL where SQL leaves it to Python."""
    field, pattern = column.field, _pattern(column)
    if source.is_typed(column):
        kind, stored = source.stored[column.position]
        value = f"{cell if kind == 'FLOAT' else stored}::{sql_type(field)}"  # through its text, 0.1 stays 0.1
        return value if field.is_required or field.type in DATED else f"nullif({value}, 'nan')"
    cell = f"trim({cell})" if source.is_padded else cell
    if field.type in DATED:  # this is quicker than the pattern, and the cast refuses whatever else it lets through
        return f"CASE WHEN {cell} LIKE '____-__-__' THEN TRY_CAST({cell} AS DATE) END"
    if pattern is None:
        return "NULL::DOUBLE"
    return amount_sql(cell, column.mark or ".", _signs_in(column), pattern)


def _label_sql(source: RecordSource, column: InputColumn, cell: str) -> str:
    """Python would trim a label too, but where many need that, SQL is quicker. A blank label is none."""
    if source.is_padded:
        cell = f"trim({cell})"
    if column.field.type != "text" and (column.field.is_required or source.stored):
        return cell  # Parquet's codes are grouped much sooner as they are stored, and Python finds any blank
    return f"nullif({cell}, '')"


def _day_sql(day: str, field: Field) -> str:
    if field.type == "end":
        return f"if({day} >= DATE '2200-01-01', {literal(OPEN_END)}, {day})"
    return f"date_trunc('month', {day})::DATE" if field.type == "month" else day


class Stager:
    """`spare` are the headings of unread columns to keep as text, as `spare{n}`.

    With `hashes_unread`, the column `unread_cells` has a hash of all the cells that are not read.
    """

    def __init__(
        self, database: Database, sources: Sources, fields: Sequence[Field], spare: Sequence[str], hashes_unread: bool
    ) -> None:
        self.database, self.sources, self.fields, self.spare = database, sources, fields, spare
        self.hashes_unread = hashes_unread
        self.plain: dict[str, int] = {}
        """The positions of the fields that get no column of text, which takes room even where it is empty.

        A row in which such a field is not plain keeps its `cells` instead.
        """
        if len(sources) == 1 and not sources[0].stored:
            self.plain = {column.field.name: column.position for column in sources[0].all_columns if _is_plain(column)}

    def stage(self) -> None:
        in_place, first = [], 0
        for file, source in enumerate(self.sources):
            with self.database.about(source.grid.file):
                if source.stored:
                    ((rows,),) = self.database.query(f"SELECT count(*) FROM {source.parquet}")
                    source.add_rows(range(1, rows + 1))
                if self.sources.are_typed and len(self.sources) <= _MOST_IN_PLACE:
                    in_place.append(f"({self._select(file, source.parquet, f'{first} + file_row_number')})")
                elif source.stored:
                    self.database.query(self._insert(file, source.parquet))
                elif not self._load_clean(file):
                    self._load_in_batches(file)
            first += source.rows
        texts = "".join(
            f", CASE WHEN value{at} IS NULL THEN nullif(cells[{self.plain[field.name] + 1}], '') END AS text{at}"
            for at, field in enumerate(self.fields)
            if field.name in self.plain
        )
        texts += "" if self.sources[1:] else ", 0 AS file"
        select = " UNION ALL ".join(in_place) or f"SELECT rowid AS record, *{texts} FROM loaded"
        self.database.query(f"CREATE TEMP VIEW staged AS {select}")

    def _insert(self, file: int, rows: str) -> str:
        select = self._select(file, rows)
        self.database.query(f"CREATE TEMP TABLE IF NOT EXISTS loaded AS {select} LIMIT 0")
        return f"INSERT INTO loaded {select}"

    def _from_csv(self, file: int, path: Path, skipped: int = 0, line_end: str = "\n") -> str:
        """It has one column more than a row should fill, so that a row with too many cells shows."""
        grid = self.sources[file].grid
        columns = {f"cell{at}": "VARCHAR" for at in range(usual_width(grid) + 1)}
        return self._insert(file, csv_source(path, columns, grid.delimiter or ",", skipped, line_end))

    def _load_clean(self, file: int) -> bool:
        """Parses a file where it lies, if each of its rows is one line of UTF-8."""
        source = self.sources[file]
        grid = source.grid
        clean = (
            rows_if_clean(grid.location.path, grid.delimiter, grid.lines[0][0])
            if grid.delimiter and grid.lines
            else None
        )
        if clean is None:
            return False
        rows = self.database.attempt(self._from_csv(file, grid.location.path, clean.lines.start - 1, clean.line_end))
        if rows == len(clean.lines):
            source.add_rows(clean.lines)
        elif rows is not None:
            for lines, block in source.blocks():
                source.add_rows(lines, empty_lines(block))
            self._require_located(source, rows)
        return rows is not None

    def _load_in_batches(self, file: int) -> None:
        """Python tidies each batch of blocks and writes it to a file, while DuckDB parses the batch before it."""
        source, rows, done = self.sources[file], 0, 0
        grid, blocks = source.grid, source.blocks()
        delimiter, size = grid.delimiter or ",", grid.location.path.stat().st_size
        paths = [self.database.scratch / f"{at}.csv" for at in range(2)]

        def requote(lines: Sequence[int], block: bytes) -> bytes:
            return requoted(block, delimiter, usual_width(grid) + 1, grid.file, lines[0])

        def write_batch(path: Path) -> list[tuple[Sequence[int], bytes]]:
            batch = []
            with path.open("wb") as written:
                for lines, block in islice(blocks, _BLOCKS_IN_BATCH):
                    written.write(block := requote(lines, block) if has_loose_quotes(block, delimiter) else block)
                    source.add_rows(lines, empty_lines(block))
                    batch.append((lines, block))
            return batch

        for path in paths:
            path.write_bytes(b"")
        inserts = {path: self._from_csv(file, path) for path in paths}
        with ThreadPoolExecutor(1) as thread:
            batch = write_batch(paths[0])
            while batch:
                coming, insert = thread.submit(write_batch, paths[1]), inserts[paths[0]]
                if (added := self.database.attempt(insert, is_long=False)) is None:
                    paths[0].write_bytes(b"".join(requote(lines, block) for lines, block in batch))
                    added = self.database.attempt(insert, is_long=False)
                rows, done = rows + (added or 0), done + sum(len(block) for _, block in batch)
                if batch := coming.result():
                    self.database.progress(min(done / size, 1))
                paths.reverse()
        self.database.progress(None)
        self._require_located(source, rows)

    def _require_located(self, source: RecordSource, rows: int) -> None:
        if rows != source.rows:
            raise IsofileError(f"{source.grid.file}: its rows cannot be told apart. Look for a stray quotation mark.")

    def _select(self, file: int, rows: str, record: str = "") -> str:
        source = self.sources[file]
        header = source.grid.header
        if source.stored:
            cells = [source.parquet_text(at) for at in range(len(header))]
        else:
            cells = [f"cell{at}" for at in range(usual_width(source.grid) + 1)]
        values, columns = [], [f"{record} AS record"] if record else []
        if record or self.sources[1:]:
            columns.append(f"{file}::INTEGER AS file")
        for at, field in enumerate(self.fields):
            column = source.columns.get(field.name)
            cell = cells[column.position] if column else "NULL::VARCHAR"
            if field.is_label:
                columns.append(f"{_label_sql(source, column, cell) if column else cell} AS text{at}")
                continue
            values.append(f"{_value_sql(source, column, cell) if column else f'NULL::{sql_type(field)}'} AS read{at}")
            columns.append(f"{_day_sql(f'read{at}', field)} AS value{at}")
            if field.name not in self.plain:
                text = f"regexp_replace({cell}, {literal(TIME)}, '\\1')" if field.type in DATED else cell
                text = "NULL::VARCHAR" if column and source.is_typed(column) else f"nullif({text}, '')"
                columns.append(f"CASE WHEN read{at} IS NULL THEN {text} END AS text{at}")
        for at, heading in enumerate(self.spare):
            columns.append(f"{cells[header.index(heading)] if heading in header else 'NULL::VARCHAR'} AS spare{at}")
        if self.hashes_unread:
            read = {column.position for column in source.all_columns}
            unread = [cells[at] for at in range(len(header)) if at not in read]
            columns.append(f"hash({', '.join(['0', *unread])}) AS unread_cells")
        if source.stored:
            columns += ["false AS is_doubtful", "NULL::VARCHAR[] AS cells"]
            rows = f"(SELECT *{', file_row_number' if record else ''} FROM {rows})"
        else:
            columns += self._doubts(source, cells)
        return f"SELECT {', '.join(columns)} FROM (SELECT {', '.join([*values, '*'])} FROM {rows})"

    def _doubts(self, source: RecordSource, cells: Sequence[str]) -> list[str]:
        """SQL for `is_doubtful` and `cells`. A cell that a short row lacks is NULL, and an empty one is ''."""
        needed = [column for column in source.all_columns if column.field.is_required and column.lacks_value("")]
        doubts = [f"{cells[-1]} IS NOT NULL", *(f"trim({cell}) <> ''" for cell in cells[len(source.grid.header) : -1])]
        doubts += [f"{cells[column.position]} = ''" for column in needed]
        doubts += [f"{cells[max(column.position for column in needed)]} IS NULL"] if needed else []
        headed = [column for column in needed if not column.field.is_label and not is_figure(column.heading)]
        doubts += [f"{cells[column.position]} = {literal(column.heading)}" for column in headed[:1]]
        is_odd = ["is_doubtful"]
        for at, field in enumerate(self.fields):
            if field.name in self.plain:
                is_odd.append(f"read{at} IS NULL AND {cells[self.plain[field.name]]} <> ''")
        return [
            f"if({any_of(doubts)}, true, false) AS is_doubtful",
            f"CASE WHEN {any_of(is_odd)} THEN [{', '.join(cells)}] END AS cells",
        ]
