"""Tells records from the other rows of an export: titles, repeated headers, notes and totals."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from isofile.reading.records.cells import DATED, is_required, parsed
from isofile.reading.records.footing import Total
from isofile.reading.records.layout import Layout
from isofile.reading.records.mapping import Codes
from isofile.reading.tables.grid import DELIMITERS
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.tables.totals import total_of
from isofile.reading.values import is_missing, squashed

Kind = Literal["blank", "header", "note", "total", "record", "incomplete", "overlong"]


class SetAside(NamedTuple):
    file: str
    reason: str
    rows: int
    line: int
    """That of the first of them."""
    text: str
    """What the first of them says."""


class Rows:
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
        return "incomplete" if lacking else "record"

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
