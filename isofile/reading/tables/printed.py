"""A table as a filing prints it, turned into rows with a cell for each key and field.

Each figure is placed by the words around it: its column's headings, its row's labels and the titles above.
"""

import re
from collections.abc import Iterator, Sequence

from isofile.errors import listing, quoted
from isofile.figures.exhibit import Key
from isofile.reading.tables.grid import Line
from isofile.reading.tables.headings import Heading, is_beside, is_time
from isofile.reading.tables.labels import choices_for, code_and_name, is_heading_of, unmarked
from isofile.reading.tables.rows import is_numbering
from isofile.reading.tables.spec import NUMERIC, Field, TableSpec
from isofile.reading.tables.surroundings import Surroundings, filled
from isofile.reading.tables.table import FaultyTableError, Record, Table
from isofile.reading.tables.totals import total_of
from isofile.reading.tables.unread import Unread
from isofile.reading.values import is_figure

_NUMBERED_LINE = re.compile(r"\([0-9A-Za-z]{1,2}\) ")
_CODES = re.compile(r"[0-9]+(?:, [0-9]+)+")


class Printed:
    def __init__(self, spec: TableSpec, file: str, lines: Sequence[Line]) -> None:
        self.spec, self.unread = spec, Unread(file)
        self.rows: list[Line] = []
        self._over = Surroundings(spec)
        self._name = next((field for field in spec.fields if field.name == "name"), None)
        self._keys_above: dict[str, str] = {}
        self._passed_over: dict[str, None] = {}
        self._unplaced: list[int] = []
        self._others: list[int] = []
        headed: list[Line] = []
        for line, marked in lines:
            cells = unmarked([cell[2:] if cell.startswith("= ") else cell for cell in marked])
            if self._is_data(list(filled(cells).values())):
                if self._over.settle():
                    self._keys_above = {}
                    self._name_idle(headed)
                    headed.clear()
                self._place(line, cells + [""] * (max(self._over.headings, default=0) + 1 - len(cells)))
            else:
                self._over.hear(cells)
                headed.append((line, cells))
        self._unplaced += [line for line, cells in headed if any(map(is_figure, cells))]
        cause = "because no heading, label or title says where the figures belong"
        self.unread.warn(self._unplaced, f"not read, {cause}.")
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

    def _is_data(self, cells: list[str]) -> bool:
        """A line of column numbers, years or codes is a heading, though it holds figures."""
        if not cells or is_numbering(cells) or (len(cells) > 1 and all(map(is_time, cells))):
            return False
        if self._fields(cells[:1]) and len(cells) > 1 and is_time(cells[1]):
            return True
        figures = [cell for cell in cells if is_figure(cell)]
        is_corner = any(is_heading_of(cells[0], key) for key in self.spec.keys)
        return bool(figures) and not (is_corner and all(map(str.isdigit, figures)))

    def _name_idle(self, headed: list[Line]) -> None:
        """A line that was taken for headings, but has figures that head no column."""
        for line, cells in (each for each in headed if not is_numbering(each[1])):
            labels = {at: (self._over.heading(at).label or ("", ""))[1] for at in range(len(cells))}
            if any(is_figure(cell) and labels[at] != cell for at, cell in enumerate(cells)):
                self._unplaced.append(line)

    def _fields(self, labels: list[str]) -> list[Field]:
        """The fields that a row's labels name, in a table that lies on its side."""
        texts = (*labels, " ".join(labels))
        return [field for field in self.spec.fields if any(is_heading_of(text, field) for text in texts)]

    def _place(self, line: int, cells: list[str]) -> None:
        over, cells = self._over, self._aligned(cells)
        had_labels, labels = any(over.labels_above.values()), over.labels(cells)
        loose = [text for at, text in labels.items() if text and not over.heading(at).key]
        named, first = self._fields(loose), next(filter(None, cells))
        if over.is_beside or is_beside(first, self.spec) or (_NUMBERED_LINE.match(first) and not named):
            self._others.append(line)
            return
        if not over.first_figure or (had_labels and not any(labels.values())):
            self._unplaced.append(line)
            return
        keys = self._keys(labels, bool(named))
        rows: dict[Key, list[str]] = {}
        for at, text in enumerate(cells):
            heading = over.heading(at)
            field = self._field(heading, named, text) if heading.has_figures else None
            own = keys | dict([heading.label] if heading.label else [])
            if field and (text or not heading.label) and all(key.name in own for key in self.spec.keys):
                self._put(line, rows, tuple(own[key.name] for key in self.spec.keys), field, text)
            elif heading.has_figures and text:
                (self._others if loose and not field else self._unplaced).append(line)
            elif is_figure(text) and not heading.key and not (at in labels and text in keys.values()):
                self._passed_over[quoted(heading.text) if heading.text else f"column {at + 1}"] = None

    def _aligned(self, cells: list[str]) -> list[str]:
        """Where classes have names, the label before the figures is the class, in whatever cell it has landed."""
        start = self._over.first_figure
        above = self._over.labels_above.get(start - 1, "")
        figure = next((at for at, cell in enumerate(cells) if is_figure(cell)), 0)
        labels = list(filter(None, cells[:figure]))
        if not (self._name and labels and len(labels) <= start and above and not is_figure(above)):
            return cells
        rest = cells[figure:] if figure < start or any(cells[start:figure]) else cells[start:]
        aligned = [""] * (start - len(labels)) + labels + rest
        return aligned + [""] * (len(cells) - len(aligned))

    def _keys(self, labels: dict[int, str], names_field: bool) -> dict[str, str]:
        """From the key columns, then from labels that are a key's choices, then from the titles."""
        over = self._over
        keys = {heading.key.name: labels[at] for at, heading in over.headings.items() if heading.key}
        across = {heading.label[0] for heading in over.headings.values() if heading.label}
        loose = [text for at, text in labels.items() if text and not over.heading(at).text and not names_field]
        usable = [*loose, *keys.values()]
        for key in (key for key in self.spec.keys if key.name not in keys and key.name not in across):
            if label := next((text for text in usable if choices_for(text, key)), None):
                keys[key.name], loose = label, [text for text in loose if text != label]
        is_total = any(total_of(text) is not None for text in labels.values())
        above = {name: code for name, code in self._keys_above.items() if keys and is_total and total_of(code) is None}
        keys = over.codes | above | keys
        unknown = [key.name for key in self.spec.keys if key.name not in keys and key.name not in across]
        if len(unknown) == len(loose) or is_total:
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
