"""Brings files of every form to one shape, a block at a time, so that text is parsed once and memory is bounded.

A staged row has its `record` number, and for the field at each position n its `value{n}`. Where SQL could not read a
number or a date, `left{n}` has the text. A row that may not be a record at all has its `cells`.
"""

import os
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from pathlib import Path

import duckdb

from isofile.reading.records import cells as sql
from isofile.reading.records.cells import DATED
from isofile.reading.records.database import Database, csv_source
from isofile.reading.records.layout import ZONED, Layout, parquet_source
from isofile.reading.records.lines import requoted, without_empty_lines, written
from isofile.reading.records.sql import any_of, literal, name
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import Typed, TypedDate

SEPARATOR = "\x1f"
"""Stands between a row's `cells`."""
_WORKERS = min(os.cpu_count() or 1, 4)
_MOST_IN_PLACE = 32
"""Each Parquet file that is read where it lies makes every query longer."""
_SHEET_ROWS = 100_000
_GROUP_ROWS = 122_880
"""DuckDB's own size for a group of Parquet rows. A block of text is quicker as one group, however many it has."""
_TOTAL_WORDS = ("otal", "OTAL")
_FLOATS = ("FLOAT", "DOUBLE")
_serial = count()


class Stager:
    def __init__(
        self,
        database: Database,
        fields: Sequence[Field],
        constants: Mapping[str, object],
        real_codes: Sequence[str] = (),
    ) -> None:
        self.database, self.fields, self.constants, self.real_codes = database, fields, constants, real_codes
        self.pieces: dict[int, list[Path]] = {}
        """By each file's first record number."""
        self.in_place: list[str] = []

    def stage(self, layout: Layout) -> None:
        """A file that is staged again replaces its earlier pieces."""
        with self.database.about(layout.file):
            for piece in self.pieces.pop(layout.start, []):
                piece.unlink()
            if layout.form != "parquet":
                self.pieces[layout.start] = self._stage_text(layout)
            elif len(self.in_place) >= _MOST_IN_PLACE or any(map(layout.is_text, self.fields)):
                self.pieces[layout.start] = [piece := self._new_piece()]
                self.database.query(_copy(self._from_parquet(layout), piece))
            else:
                self.in_place.append(self._from_parquet(layout))

    @property
    def parsed(self) -> str | None:
        """The rows that were parsed from text, if there are any."""
        pieces = [piece for each in self.pieces.values() for piece in each]
        return parquet_source(*pieces) if pieces else None

    def parsed_from(self, layout: Layout) -> str:
        return parquet_source(*self.pieces[layout.start])

    @property
    def whole(self) -> str | None:
        parts = [f"FROM {self.parsed}", *self.in_place] if self.parsed else self.in_place
        return "(" + " UNION ALL ".join(f"({part})" for part in parts) + ")" if parts else None

    def _new_piece(self) -> Path:
        return self.database.scratch / f"{next(_serial)}.parquet"

    def _stage_text(self, layout: Layout) -> list[Path]:
        blocks = layout.blocks() if layout.form == "text" else self._sheet_blocks(layout)
        size, done, width = layout.location.path.stat().st_size, 0, layout.width
        pieces, working = [], deque[Future[None]]()
        try:
            with ThreadPoolExecutor(_WORKERS) as threads:
                for lines, block in blocks:
                    pieces.append(self._new_piece())
                    working.append(threads.submit(self._stage_block, layout, width, lines, block, pieces[-1]))
                    done += len(block)
                    if len(working) > _WORKERS:
                        working.popleft().result()
                        self.database.progress(min(done / size, 1))
                for work in working:
                    work.result()
        finally:
            self.database.progress(None)
        return pieces

    def _sheet_blocks(self, layout: Layout) -> Iterator[tuple[range, bytes]]:
        amounts = [
            layout.columns[each.name] for each in self.fields if each.type in NUMERIC and each.name in layout.columns
        ]
        for start in range(0, len(layout.rows), _SHEET_ROWS):
            rows = dict(layout.rows[start : start + _SHEET_ROWS])
            for cells in rows.values() if layout.mark == "," else ():
                for at in amounts:
                    if at < len(cells) and isinstance(cells[at], Typed) and not isinstance(cells[at], TypedDate):
                        cells[at] = cells[at].replace(".", ",")
            lines = range(min(rows), max(rows) + 1)
            yield lines, written((rows.get(line, []) for line in lines), ",")

    def _stage_block(self, layout: Layout, width: int, lines: range, block: bytes, piece: Path) -> None:
        text, delimiter = piece.with_suffix(".csv"), layout.delimiter
        cells = [f"cell{at}" for at in range(width + 1)]
        source = csv_source(text, dict.fromkeys(cells, "VARCHAR"), delimiter)
        numbered = f"SELECT {layout.start + lines.start - 1} + row_number() OVER () AS record, * FROM {source}"
        doubts = [f"{cells[-1]} IS NOT NULL", *(f"{cell} <> ''" for cell in cells[len(layout.header) : -1])]
        if any(word.encode() in block for word in _TOTAL_WORDS):
            doubts += self._total_signs(layout)
        select = self._select(layout, numbered, cells, doubts, _dress_in(block, delimiter))
        statement = _copy(select, piece, max(len(lines), _GROUP_ROWS))

        def is_copied(rows: bytes) -> bool:
            text.write_bytes(without_empty_lines(rows, delimiter))
            with self.database.connection.cursor() as cursor:
                return cursor.execute(statement).fetchall() == [(len(lines),)]

        is_done = False
        if b'"' not in block or f'{delimiter} "'.encode() not in block:
            with suppress(duckdb.InvalidInputException):
                is_done = is_copied(block)
        if not is_done and not is_copied(requoted(block, delimiter, len(cells), layout.file, lines.start)):
            raise duckdb.InvalidInputException(f"its rows cannot be told apart after line {lines.start}")
        text.unlink()

    def _from_parquet(self, layout: Layout) -> str:
        cells = [f"cell{at}" if at in layout.columns.values() else "''" for at in range(len(layout.header))]
        columns = [f"{layout.start + 1} + file_row_number AS record"]
        for at in set(layout.columns.values()):
            heading, stored = layout.header[at], layout.types[at]
            column = literal(layout.partitions[heading]) if heading in layout.partitions else name(heading)
            if stored in ZONED:
                column = _wall_clock(f"{column}::TIMESTAMPTZ", layout.zone)
            text = f"regexp_replace({column}::VARCHAR, '\\.0$', '')" if stored in _FLOATS else f"{column}::VARCHAR"
            text = f"decode({column})" if stored == "BLOB" else text
            columns += [f"{text} AS cell{at}", f"{text if stored == 'FLOAT' else column} AS stored{at}"]
        source = f"SELECT {', '.join(columns)} FROM {parquet_source(layout.location.path)}"
        return self._select(layout, source, cells, self._total_signs(layout), sql.DRESS)

    def _total_signs(self, layout: Layout) -> list[str]:
        labels = [each for each in self.fields if each.type not in NUMERIC and each.name in layout.columns]
        labels = [each for each in labels if sql.is_required(each) or each.type == "text"]
        return [f"contains(cell{layout.columns[each.name]}, '{word}')" for each in labels for word in _TOTAL_WORDS]

    def _select(self, layout: Layout, source: str, cells: Sequence[str], row_doubts: Sequence[str], dress: str) -> str:
        reads, lefts, values, doubts = [], [], [], list(row_doubts)
        for at, field in enumerate(self.fields):
            read, left, value = self._reading(layout, field, f"read{at}", f"left{at}", dress)
            reads.append(f"{read} AS read{at}")
            lefts.append(f"{left} AS left{at}")
            values.append(f"{value} AS value{at}" + (f", left{at}" if sql.is_parsed(field) else ""))
            if field.name in layout.columns:
                doubts += _doubts(field, f"read{at}", f"left{at}")
        written_cells = [f"coalesce({cell}, '')" for cell in cells] if layout.types else cells
        joined = f"concat_ws({literal(SEPARATOR)}, {', '.join(written_cells)})"
        has_text = not layout.types or any(layout.is_text(field) for field in self.fields)
        doubtful = f"CASE WHEN {any_of(doubts)} THEN {joined} END" if has_text else "NULL::VARCHAR"
        return (
            f"SELECT record, {', '.join(values)}, {doubtful} AS cells "
            f"FROM (SELECT *, {', '.join(lefts)} FROM (SELECT *, {', '.join(reads)} FROM ({source})))"
        )

    def _reading(self, layout: Layout, field: Field, read: str, left: str, dress: str) -> tuple[str, str, str]:
        """SQL for what is read, for what is left unread, and for the value, which may use the other two by name."""
        nothing = "NULL::VARCHAR"
        if field.name not in layout.columns:
            return f"{literal(self.constants.get(field.name))}::{sql.sql_type(field)}", nothing, read
        cell, stored = (f"{kind}{layout.columns[field.name]}" for kind in ("cell", "stored"))

        def unread(text: str) -> str:
            return f"CASE WHEN {read} IS NULL THEN CASE WHEN NOT {sql.is_blank(cell)} THEN {text} END END"

        if field.type in NUMERIC and layout.is_text(field):
            return sql.number(cell, layout.mark, dress), unread(cell), read
        if field.type in NUMERIC:
            return f"{stored}::DOUBLE", nothing, read if sql.is_required(field) else f"nullif({read}, 'nan')"
        if field.type in DATED and layout.is_text(field):
            day = f"CASE WHEN {left} IS NULL THEN {sql.typed_date(read, field)} END"
            return sql.iso_date(cell), unread(sql.day_text(cell)), day
        if field.type in DATED:
            return f"{stored}::DATE", nothing, sql.typed_date(read, field)
        if field.type == "text":
            return sql.identifier(cell, self.real_codes), nothing, read
        return cell if layout.types else f"nullif({cell}, '')", nothing, read


def _dress_in(block: bytes, delimiter: str) -> str:
    """The signs that a block's cells may hold. Only a cell in quotes can hold the delimiter."""
    return "".join(sign for sign in sql.DRESS if sign.encode() in block and (sign != delimiter or b'"' in block))


def _doubts(field: Field, read: str, left: str) -> Iterator[str]:
    """Signs that a row is blank, or is a header or a note."""
    if sql.is_required(field):
        yield f"{read} IS NULL AND {left} IS NULL"
    if field.type in NUMERIC:
        yield f"CASE WHEN {left} IS NOT NULL THEN regexp_matches({left}, '[A-Za-z].*[A-Za-z]|^[^0-9]*$') END"


def _wall_clock(moment: str, zone: str | None) -> str:
    """The time in the zone that the file names, or else in UTC: never in this machine's."""
    if zone and zone[0] not in "+-":
        return f"timezone({literal(zone)}, {moment})"
    minutes = int(zone[:3]) * 60 + int(zone[0] + zone[4:]) if zone else 0
    return f"(make_timestamp(epoch_us({moment})) + to_minutes({minutes}))"


def _copy(select: str, piece: Path, group_rows: int = _GROUP_ROWS) -> str:
    options = f"FORMAT parquet, COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 4000, ROW_GROUP_SIZE {group_rows}"
    return f"COPY ({select}) TO {literal(piece)} ({options})"
