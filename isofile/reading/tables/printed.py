"""A table as a filing prints it, turned into rows with a cell for each key and field.

Each figure is placed by the words around it: its column's headings, its row's labels and the titles above.
"""

import re
from collections.abc import Iterator, Sequence

from isofile.errors import listing, quoted
from isofile.figures.exhibit import Key
from isofile.reading.tables.grid import Line
from isofile.reading.tables.headings import Heading, columns_beside, is_beside, is_time, read_headings
from isofile.reading.tables.labels import choice_in_title, choices_for, code_and_name, is_heading_of, unmarked
from isofile.reading.tables.rows import is_numbering
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec
from isofile.reading.tables.table import FaultyTableError, Record, Table
from isofile.reading.tables.totals import total_of
from isofile.reading.tables.unread import Unread
from isofile.reading.values import is_figure

_NUMBERED_LINE = re.compile(r"\([0-9A-Za-z]{1,2}\) ")
_CODES = re.compile(r"[0-9]+(?:, [0-9]+)+")
_LONGEST_TITLE = 8


class Printed:
    def __init__(self, spec: TableSpec, file: str, lines: Sequence[Line]) -> None:
        self.spec, self.unread = spec, Unread(file)
        self.rows: list[Line] = []
        self._name = next((field for field in spec.fields if field.name == "name"), None)
        self._stack: list[list[str]] = []
        self._titles: list[str] = []
        self._headings: dict[int, Heading] = {}
        self._in_corner: dict[str, str] = {}
        self._in_title: dict[str, str] = {}
        self._columns_beside: set[int] = set()
        self._is_beside = False
        self._labels_above: dict[int, str] = {}
        self._keys_above: dict[str, str] = {}
        self._passed_over: dict[str, None] = {}
        self._unplaced: list[int] = []
        self._others: list[int] = []
        for line, cells in lines:
            self._take(line, list(map(unmarked, cells)))
        self.unread.warn(self._unplaced, "not read, because no heading, label or title says where the figures belong.")
        self.unread.note(self._others, "not read, being no input of this table.")
        if self._passed_over:
            self.unread.notes.append(f"{file}: the figures under {listing(self._passed_over, 100)} are not read.")

    @property
    def is_whole(self) -> bool:
        """Whether the rows have figures, and every field that the table must have."""
        start = len(self.spec.keys)
        found = [field for at, field in enumerate(self.spec.fields, start) if any(cells[at] for _, cells in self.rows)]
        is_complete = all(field in found or field.optional for field in self.spec.fields)
        return is_complete and any(field.type in NUMERIC for field in found)

    def _take(self, line: int, cells: list[str]) -> None:
        filled = [cell for cell in cells if cell.strip("-=:_* ")]
        if self._is_data(filled):
            self._read_titles()
            self._read_stack()
            self._place(line, cells)
        elif len(filled) > 1 or (filled and self._stack and cells.index(filled[0]) > self._corner(self._stack[0])):
            self._stack.append(cells)
        elif filled and len(filled[0].split()) <= _LONGEST_TITLE:
            self._titles.append(filled[0])

    @staticmethod
    def _corner(cells: list[str]) -> int:
        return next(at for at, cell in enumerate(cells) if cell.strip("-=:_* "))

    def _is_data(self, filled: list[str]) -> bool:
        """A line of column numbers, years or codes is a heading, though it holds figures."""
        if not filled or is_numbering(filled) or (len(filled) > 1 and all(map(is_time, filled))):
            return False
        if self._fields(filled[:1]) and len(filled) > 1 and is_time(filled[1]):
            return True
        is_corner = any(is_heading_of(filled[0], key) for key in self.spec.keys)
        return any(map(is_figure, filled)) and not (
            is_corner and all(re.search("[,.$%]", cell) is None for cell in filled if is_figure(cell))
        )

    def _fields(self, labels: list[str]) -> list[Field]:
        """The fields that a row's labels name, in a table that lies on its side."""
        texts = (*labels, " ".join(labels))
        return [field for field in self.spec.fields if any(is_heading_of(text, field) for text in texts)]

    def _read_titles(self) -> None:
        if titles := self._titles:
            self._is_beside = any(is_beside(title, self.spec) for title in titles)
            texts = (*reversed(titles), " ".join(titles[-6:]))
            self._in_title = {
                key.name: choice
                for key in self.spec.keys
                if (choice := next(filter(None, (choice_in_title(text, key) for text in texts)), None))
            }
            self._titles, self._columns_beside = [], set() if self._stack else self._columns_beside

    def _read_stack(self) -> None:
        if stack := self._stack:
            self._columns_beside |= columns_beside(stack, self.spec)
            self._headings = read_headings(stack, self.spec, self._columns_beside)
            corners = [cells[at] for cells in stack if (at := self._corner(cells)) < self._first_figure]
            self._in_corner = {
                key.name: found[0]
                for key in self.spec.keys
                for corner in corners
                if len(found := choices_for(corner, key)) == 1
            }
            self._in_title = {name: code for name, code in self._in_title.items() if name not in self._in_corner}
            self._stack, self._keys_above = [], {}

    @property
    def _first_figure(self) -> int:
        return min((at for at, each in self._headings.items() if each.has_figures), default=0)

    def _place(self, line: int, cells: list[str]) -> None:
        cells = self._aligned(cells + [""] * (max(self._headings, default=0) + 1 - len(cells)))
        labels = self._labels(cells)
        loose = [text for at, text in labels.items() if not self._headings.get(at, Heading("")).key]
        named, first = self._fields(loose), next(filter(None, cells))
        if self._is_beside or is_beside(first, self.spec) or (_NUMBERED_LINE.match(first) and not named):
            self._others.append(line)
            return
        keys = self._keys(labels, [] if named else loose)
        rows: dict[Key, list[str]] = {}
        for at, heading in self._headings.items():
            field = self._field(heading, named, cells[at]) if heading.has_figures else None
            own = keys | dict([heading.label] if heading.label else [])
            if field and (cells[at] or not heading.label) and all(key.name in own for key in self.spec.keys):
                self._put(line, rows, tuple(own[key.name] for key in self.spec.keys), field, cells[at])
            elif heading.has_figures and cells[at]:
                (self._unplaced if field else self._others).append(line)
        if not self._first_figure:
            self._unplaced.append(line)
        for at, cell in enumerate(cells if rows else ()):
            heading = self._headings.get(at, Heading(""))
            if is_figure(cell) and not heading.has_figures and not heading.key and cell not in keys.values():
                self._passed_over[quoted(heading.text) if heading.text else f"column {at + 1}"] = None

    def _aligned(self, cells: list[str]) -> list[str]:
        """Where classes have names, the label before the figures is the class, in whatever cell it has landed."""
        start = self._first_figure
        above = self._labels_above.get(start - 1, "")
        figure = next((at for at, cell in enumerate(cells) if is_figure(cell)), 0)
        labels = list(filter(None, cells[:figure]))
        if not (self._name and labels and len(labels) <= start and above and not is_figure(above)):
            return cells
        rest = cells[figure:] if figure < start or any(cells[start:figure]) else cells[start:]
        return [*[""] * (start - len(labels)), *labels, *rest, *[""] * len(cells)][: max(len(cells), start + len(rest))]

    def _labels(self, cells: list[str]) -> dict[int, str]:
        """A label that is left blank before another is the one above."""
        places = [at for at in range(len(cells)) if at < self._first_figure or self._headings.get(at, Heading("")).key]
        start = next((at for at in places if cells[at]), 0)
        labels = {at: self._labels_above.get(at, "") if at < start else cells[at] for at in places}
        self._labels_above = labels
        return labels

    def _keys(self, labels: dict[int, str], loose: list[str]) -> dict[str, str]:
        keys = {heading.key.name: labels[at] for at, heading in self._headings.items() if heading.key}
        across = {heading.label[0] for heading in self._headings.values() if heading.label}
        loose = list(filter(None, loose))
        for key in (key for key in self.spec.keys if key.name not in keys and key.name not in across):
            if label := next((text for text in filter(None, labels.values()) if choices_for(text, key)), None):
                keys[key.name], loose = label, [text for text in loose if text != label]
        is_total = any(total_of(text) is not None for text in labels.values())
        above = {name: code for name, code in self._keys_above.items() if is_total and total_of(code) is None}
        keys = self._in_corner | self._in_title | (above if keys else {}) | keys
        unknown = [key.name for key in self.spec.keys if key.name not in keys and key.name not in across]
        if loose and unknown and (len(unknown) == len(loose) or is_total):
            keys |= zip(unknown[::-1], loose[::-1], strict=False)
        self._keys_above = keys
        return keys

    def _field(self, heading: Heading, named: list[Field], text: str) -> Field | None:
        if heading.field or len(self.spec.fields) == 1:
            return heading.field or self.spec.fields[0]
        fitting = [field for field in named if len(named) == 1 or (field.type in NUMERIC) == is_figure(text)]
        return fitting[0] if len(fitting) == 1 else None

    def _put(self, line: int, rows: dict[Key, list[str]], key: Key, field: Field, text: str) -> None:
        """A second figure for one place gets a row of its own, to be reported as a repeat."""
        index = len(key) + self.spec.fields.index(field)
        for each in _each_key(key):
            if each not in rows or rows[each][index]:
                rows[each] = self._new_row(each)
                self.rows.append((line, rows[each]))
            rows[each][index] = text

    def _new_row(self, key: Key) -> list[str]:
        row = [*key, *[""] * len(self.spec.fields)]
        is_class = self._name and len(key) > 1 and not self.spec.keys[1].choices and total_of(key[1]) is None
        if self._name and is_class:
            row[1], row[len(key) + self.spec.fields.index(self._name)] = code_and_name(key[1])
        return row


def _each_key(key: Key) -> Iterator[Key]:
    """A manual page has one row for territories 701, 702."""
    at = next((at for at, label in enumerate(key) if _CODES.fullmatch(label)), None)
    if at is None:
        yield key
    else:
        yield from ((*key[:at], code, *key[at + 1 :]) for code in key[at].split(", "))


def joined(table: Table, spec: TableSpec) -> Table:
    """One record for each key, from the lines that each have some of its figures."""
    records: list[Record] = []
    by_key: dict[Key, Record] = {}
    for record in table:
        first = by_key.setdefault(record.key, record)
        if first is record or not record.figures.keys().isdisjoint(first.figures):
            records.append(record)
        else:
            first.figures |= record.figures
            first.texts |= record.texts
    table.records = records
    problems = [
        f"{record.place(field.name)}: is blank."
        for record in records
        for field in spec.fields
        if not (field.optional or field.blank or field.name in record.figures or field.name in record.texts)
    ]
    for record in records:
        record.figures = {field.name: record[field.name] for field in spec.fields if field.name in record.figures}
    if problems:
        raise FaultyTableError(table, *problems)
    return table
