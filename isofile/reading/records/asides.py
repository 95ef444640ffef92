"""Tells records from the other rows of an export: titles, repeated headers, notes and totals."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from isofile.errors import IsofileError
from isofile.reading.records.cells import DATED, is_required, parsed
from isofile.reading.records.footing import Total
from isofile.reading.records.layout import Files, Layout, file_of, line_of
from isofile.reading.records.mapping import Codes
from isofile.reading.tables.grid import DELIMITERS
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.tables.totals import total_of
from isofile.reading.values import is_missing, squashed

Kind = Literal["blank", "header", "note", "total", "record", "overlong"]
_REASONS = {"header": "a repeat of the header", "note": "a note with no amount", "total": "a total that adds up"}
_MOST_BLANKS = 10_000


class SetAside(NamedTuple):
    file: str
    reason: str
    rows: int
    line: int
    """That of the first of them."""
    text: str
    """What the first of them says."""


class Sieve:
    """Sets rows aside, and keeps account of them."""

    def __init__(self, files: Files, fields: Sequence[Field], codes: Mapping[str, Codes]) -> None:
        self.files, self.fields, self.codes = files, fields, codes
        self.set_aside: dict[tuple[str, str], SetAside] = {}
        self.totals: list[Total] = []

    def sift(self, rows: Iterable[tuple[int, list[str]]]) -> list[int]:
        """Of rows that may be no records, those that are."""
        judges = [_Judge(layout, self.fields, self.codes) for layout in self.files.layouts]
        for judge in judges:
            self._sift_titles(judge)
        kept, blanks = [], []
        for record, cells in rows:
            judge = judges[file_of(record)]
            kind = judge.kind(cells)
            if kind == "overlong":
                cause = f"has more cells than the header's {len(judge.layout.header)}"
                raise IsofileError(f"{self.files.place(record)}: {cause}. A number with commas needs quotes.")
            if kind in _REASONS:
                self._put_aside(judge.layout, _REASONS[kind], line_of(record), cells)
            if kind == "total":
                self.totals.append(judge.total(record, cells))
            if kind == "record":
                kept.append(record)
                blanks += [self.files.place(record, column) for column in judge.lacking(cells)]
            if len(blanks) > _MOST_BLANKS:
                raise IsofileError(f"{blanks[0]}: is blank. So are thousands of other cells that are needed.")
        return kept

    def _sift_titles(self, judge: "_Judge") -> None:
        for line, cells in judge.layout.titles:
            if judge.is_whole_record(cells):
                raise IsofileError(f"{judge.layout.place(line)}: is a record, but stands above the header.")
            if any(cells) and not cells[0].startswith("sep="):
                self._put_aside(judge.layout, "a title above the header", line, cells)

    def _put_aside(self, layout: Layout, reason: str, line: int, cells: Sequence[str]) -> None:
        first = SetAside(layout.file, reason, 0, line, " ".join(filter(None, cells)))
        first = self.set_aside.get((layout.file, reason), first)
        self.set_aside[layout.file, reason] = first._replace(rows=first.rows + 1)


class _Judge:
    """Judges the rows of one file."""

    def __init__(self, layout: Layout, fields: Sequence[Field], codes: Mapping[str, Codes]) -> None:
        self.layout, self.codes, self.width = layout, codes, layout.width
        self.fields = [field for field in fields if field.name in layout.columns]
        self.header = _words(layout.header)
        self.titles = {_words(cells) for _, cells in layout.titles}

    def _cells(self, row: Sequence[str]) -> dict[str, str]:
        """Those that are filled, by field."""
        cells = {each.name: row[at] for each in self.fields if (at := self.layout.columns[each.name]) < len(row)}
        return {column: text for column, text in cells.items() if not is_missing(text) or self._is_code(column, text)}

    def _is_code(self, column: str, text: str) -> bool:
        """Whether the config or the review says that a word such as NA or Total is a real code."""
        return bool(text) and column in self.codes and self.codes[column].knows(text)

    def _values(self, cells: Mapping[str, str], types: Collection[str]) -> dict[str, object]:
        values: dict[str, object] = {}
        for field in self.fields:
            for order in ("mdy", "dmy") if field.type in types and field.name in cells else ():
                with suppress(ValueError):
                    values[field.name] = parsed(cells[field.name], field, self.layout.mark or ".", order)[0]
        return values

    def lacking(self, row: Sequence[str]) -> list[str]:
        cells = self._cells(row)
        return [field.name for field in self.fields if is_required(field) and field.name not in cells]

    def is_whole_record(self, row: Sequence[str]) -> bool:
        return not self.lacking(row) and bool(self._values(self._cells(row), NUMERIC)) and self.kind(row) == "record"

    def kind(self, row: Sequence[str]) -> Kind:
        filled = [cell for cell in row if not is_missing(cell) and cell.strip("-=_ +")]
        if not filled:
            return "blank"
        if _words(row) == self.header:
            return "header"
        cells = self._cells(row)
        figures, days = self._values(cells, NUMERIC), self._values(cells, DATED)
        lacking = self.lacking(row)
        if not figures and self._is_note(row, filled, cells, days):
            return "note"
        if len(row) > self.width or any(row[len(self.layout.header) :]):
            return "overlong"
        if figures and self._is_total(filled, cells, bool(lacking)):
            return "total"
        return "record"

    def _is_note(
        self, row: Sequence[str], filled: Sequence[str], cells: Mapping[str, str], days: Mapping[str, object]
    ) -> bool:
        """Words with no figure beside them. A record that has lost its figure still has its codes, and stays."""
        if _words(row) in self.titles:
            return True
        if any(
            2 * filled[0].count(each) >= len(self.layout.header) for each in DELIMITERS if each != self.layout.delimiter
        ):
            return False  # a record whose cells have run together
        if any(field.type in NUMERIC and any(map(str.isdigit, cells.get(field.name, ""))) for field in self.fields):
            return False
        keys = [field.name for field in self.fields if is_required(field) and field.type not in NUMERIC]
        is_prose = " " in filled[0] or filled[0].endswith(":") or total_of(filled[0]) is not None
        return len(filled) == 1 or (is_prose and not days and not set(keys) <= set(cells))

    def _is_total(self, filled: Sequence[str], cells: Mapping[str, str], is_lacking: bool) -> bool:
        labels = [field for field in self.fields if field.type not in NUMERIC and field.name in cells]
        if is_lacking:
            return not labels or any(total_of(cell) is not None for cell in filled)
        for field in labels:
            subject = total_of(cells[field.name])
            is_mapped = self._is_code(field.name, cells[field.name])
            if not is_mapped and (
                subject == "" if field.type == "text" else subject is not None and is_required(field)
            ):
                return True
        return False

    def total(self, record: int, row: Sequence[str]) -> Total:
        cells = self._cells(row)
        figures = {column: each for column, each in self._values(cells, ["amount"]).items() if isinstance(each, float)}
        labels = {
            each.name: cells[each.name] for each in self.fields if each.name in cells and each.type not in NUMERIC
        }
        return Total(record, figures, labels)


def _words(row: Sequence[str]) -> tuple[str, ...]:
    return tuple(squashed(cell) for cell in row if cell)
