"""A table as a filing prints it, turned into rows with a cell for each key and field.

Each figure is placed by the words around it: its column's headings, its row's labels and the titles above.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isofile.errors import listing, quoted
from isofile.figures.exhibit import Key
from isofile.reading.fields import NUMERIC, Field, TableSpec, choices_for, code_and_name, is_heading_of, words_of
from isofile.reading.grid import Line
from isofile.reading.periods import parse_year
from isofile.reading.receipt import Receipt
from isofile.reading.rows import is_numbering
from isofile.reading.tables.table import FaultyTableError, Record, Table
from isofile.reading.totals import total_of
from isofile.reading.values import is_figure, unmarked

_LONGEST_TITLE = 8
_NUMBERED_LINE = re.compile(r"\([0-9A-Za-z]{1,2}\) ")
_CODES = re.compile(r"[0-9]+(?:, [0-9]+)+")


class KeyLabel(NamedTuple):
    """A key's name, and one of its codes."""

    key: str
    code: str


class ColumnHeading(NamedTuple):
    """What the words above a column say of it."""

    text: str
    """Empty over a column of labels that has no heading of its own."""
    key: Field | None = None
    """The column has this key's labels."""
    field: Field | None = None
    """It has this field's figures."""
    label: KeyLabel | None = None
    """Its figures belong to this key and code."""

    @property
    def has_figures(self) -> bool:
        return bool(self.field or self.label)


def is_time(text: str) -> bool:
    """A year or a date, and not an amount that could pass for a day number."""
    try:
        parse_year(text)
    except ValueError:
        return False
    return not re.fullmatch(r"[0-9]{5}(?:\.0+)?|[0-9],[0-9]{3}", text)


def is_beside(text: str, spec: TableSpec) -> bool:
    return bool(spec.printed_beside and re.fullmatch(spec.printed_beside, words_of(text)))


def columns_beside(stack: Sequence[list[str]], spec: TableSpec) -> dict[int, str]:
    """The columns under a heading such as Revised Loss Costs, which reaches to the next heading on its line."""
    found = {}
    for cells in stack:
        over = ""
        for at in range(max(map(len, stack))):
            over = "".join(cells[at : at + 1]) or over
            if is_beside(over, spec):
                found[at] = over
    return found


def read_headings(stack: Sequence[list[str]], spec: TableSpec, beside: dict[int, str]) -> dict[int, ColumnHeading]:
    """By column, the meaning of some lines of headings."""
    texts, headings = {}, {}
    for at in range(max(map(len, stack))):
        texts[at] = [cells[at] for cells in reversed(stack) if any(cells[at : at + 1])]
        if texts[at]:
            headings[at] = ColumnHeading(beside[at]) if at in beside else _named(texts[at], spec)
    open_keys = [key for key in spec.keys if all(heading.key != key for heading in headings.values())]
    for at, heading in headings.items():
        if not heading.key and at not in beside:
            headings[at] = heading._replace(label=_label(texts[at], open_keys, spec))
    if _has_label_in_corner(*headings.values()):
        headings[min(headings)] = ColumnHeading("")
    return _on_its_side(headings, spec)


def _has_label_in_corner(corner: ColumnHeading, *others: ColumnHeading) -> bool:
    """A label in the corner, of a key that no other heading has, speaks for the whole table."""
    across = {heading.label.key for heading in others if heading.label}
    return corner.label is not None and not corner.field and corner.label.key not in across


def _on_its_side(headings: dict[int, ColumnHeading], spec: TableSpec) -> dict[int, ColumnHeading]:
    """Where no heading names a field, the corner may name a key whose labels run across. The rows are then fields."""
    keys = {at: heading.key for at, heading in headings.items() if heading.key}
    if len(spec.fields) < 2 or len(keys) != 1 or any(heading.has_figures for heading in headings.values()):
        return headings
    ((corner, key),) = keys.items()
    texts = {at: heading.text for at, heading in headings.items() if at > corner}
    return {at: ColumnHeading(text, label=KeyLabel(key.name, text)) for at, text in texts.items()}


def _named(texts: list[str], spec: TableSpec) -> ColumnHeading:
    """The lowest heading speaks first, and then all of them read as one."""
    for text in (*texts, " ".join(reversed(texts))):
        if key := next((key for key in spec.keys if is_heading_of(text, key)), None):
            return ColumnHeading(texts[0], key=key)
        if len(fields := [field for field in spec.fields if is_heading_of(text, field)]) == 1:
            return ColumnHeading(texts[0], field=fields[0])
    return ColumnHeading(texts[0])


def _label(texts: list[str], keys: Sequence[Field], spec: TableSpec) -> KeyLabel | None:
    for text in (*texts, " ".join(reversed(texts))):
        for key in keys:
            if len(found := choices_for(text, key)) == 1:
                return KeyLabel(key.name, found[0])
            if key.type in ("year", "date") and is_time(text) and len(text.split()) < 3:
                return KeyLabel(key.name, text)
    free = [key for key in keys if key.type == "code" and not key.choices]
    is_code = re.fullmatch(r"[0-9][0-9A-Za-z-]*", texts[0]) is not None
    return KeyLabel(free[0].name, texts[0]) if is_code and len(free) == 1 and len(spec.fields) == 1 else None


def choice_in_title(title: str, field: Field) -> str | None:
    """The one choice that a title speaks of. A longer name wins over one that is a part of it."""
    words, found = words_of(title), {}
    for choice in field.choices:
        names = [field.labels.get(choice), None if choice.isdigit() else re.escape(words_of(choice))]
        if match := re.search(rf"\b(?:{'|'.join(filter(None, names)) or '$^'})\b", words):
            found[choice] = match[0]
    whole = choices_for(title, field) or [
        choice for choice, name in found.items() if not any(name in other for other in set(found.values()) - {name})
    ]
    return whole[0] if len(whole) == 1 else None


def filled(cells: list[str]) -> dict[int, str]:
    """The cells that are neither blank nor ruled."""
    return {at: cell for at, cell in enumerate(cells) if cell.strip("-=:_* ")}


class HeadingsAbove:
    """The titles, headings and row labels that stand above the row being read."""

    def __init__(self, spec: TableSpec) -> None:
        self.spec = spec
        self.headings: dict[int, ColumnHeading] = {}
        self.is_beside = False
        """A title has opened something that is no part of the table."""
        self.labels_above: dict[int, str] = {}
        self._stack: list[list[str]] = []
        self._titles: list[str] = []
        self._in_corner: dict[str, str] = {}
        self._in_title: dict[str, str] = {}
        self._columns_beside: dict[int, str] = {}

    @property
    def codes(self) -> dict[str, str]:
        """The keys that a title, or the corner of the headings, gives to all the rows under it."""
        return self._in_corner | self._in_title

    @property
    def first_figure(self) -> int:
        return min((at for at, heading in self.headings.items() if heading.has_figures), default=0)

    def heading(self, at: int) -> ColumnHeading:
        return self.headings.get(at, ColumnHeading(""))

    def add(self, cells: list[str]) -> None:
        """Takes a line of words: headings, a title, or prose that says nothing of the rows."""
        words = filled(cells)
        if len(words) > 1 or (words and self._stack and min(words) > min(filled(self._stack[0]))):
            self._stack.append(cells)
        else:
            self._titles += [title for title in words.values() if len(title.split()) <= _LONGEST_TITLE]

    def settle(self) -> bool:
        """Works out what the lines since the last row of figures mean for the next. False if there were none."""
        if not self._stack and not self._titles:
            return False
        self._read_outer_label()
        if self._titles:
            self._read_titles()
        if self._stack:
            self._read_stack()
        self._stack, self._titles = [], []
        return True

    def _read_outer_label(self) -> None:
        """The first key's label may stand alone over its rows, and so may Total."""
        lines = [" ".join(filled(cells).values()) for cells in self._stack]
        corners = [cells[min(filled(cells))] for cells in self._stack]
        for at, key in [(at, heading.key) for at, heading in self.headings.items() if heading.key][:1]:
            for text in (*corners, *lines[-1:], *self._titles[-1:]):
                if total_of(text) == "" or choices_for(text, key):
                    self.labels_above[at] = text
        if lines and total_of(lines[-1]) == "" and len(filled(self._stack[-1])) <= len(self.spec.keys):
            self._stack.pop()

    def _read_titles(self) -> None:
        self.is_beside = any(is_beside(title, self.spec) for title in self._titles)
        texts = (*reversed(self._titles), " ".join(self._titles[-6:]))
        self._in_title = {
            key.name: choice
            for key in self.spec.keys
            if (choice := next(filter(None, (choice_in_title(text, key) for text in texts)), None))
        }
        if self._stack:
            self._columns_beside = {}

    def _read_stack(self) -> None:
        self._columns_beside |= columns_beside(self._stack, self.spec)
        self.headings = read_headings(self._stack, self.spec, self._columns_beside)
        corners = [cells[at] for cells in self._stack if (at := min(filled(cells))) < self.first_figure]
        self._in_corner = {
            key.name: found[0]
            for key in self.spec.keys
            for corner in corners
            if len(found := choices_for(corner, key)) == 1
        }
        self._in_title = {name: code for name, code in self._in_title.items() if name not in self._in_corner}

    def labels(self, cells: list[str]) -> dict[int, str]:
        """A row's labels by column. One that is left blank before another is the one above."""
        first = self.first_figure
        places = [at for at in range(len(cells)) if at < first or self.heading(at).key]
        start = next((at for at in places if cells[at]), 0)
        labels = {at: self.labels_above.get(at, "") if at < start else cells[at] for at in places}
        if any(labels.values()):
            self.labels_above = labels
        return labels


class PastedTable:
    """Reads the lines when it is made. `rows` then have the keys and the fields, in the order of the spec."""

    def __init__(self, spec: TableSpec, file: str, lines: Sequence[Line]) -> None:
        self.spec, self.receipt = spec, Receipt(file)
        self.rows: list[Line] = []
        self._above = HeadingsAbove(spec)
        self._name = next((field for field in spec.fields if field.name == "name"), None)
        self._keys_above: dict[str, str] = {}
        self._passed_over: dict[str, None] = {}
        self._unplaced: list[int] = []
        self._others: list[int] = []
        headed: list[Line] = []
        for line, marked in lines:
            cells = unmarked([cell[2:] if cell.startswith("= ") else cell for cell in marked])
            if self._is_data(list(filled(cells).values())):
                if self._above.settle():
                    self._keys_above = {}
                    self._note_stray_figures(headed)
                    headed.clear()
                self._place(line, cells + [""] * (max(self._above.headings, default=0) + 1 - len(cells)))
            else:
                self._above.add(cells)
                headed.append((line, cells))
        self._unplaced += [line for line, cells in headed if any(map(is_figure, cells))]
        self.receipt.set_aside(self._unplaced, "figures that no heading, label or title places", is_warning=True)
        self.receipt.set_aside(self._others, "no input of this table")
        if self._passed_over:
            self.receipt.note(None, f"the figures under {listing(self._passed_over, 100)} are not read.")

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

    def _note_stray_figures(self, headed: list[Line]) -> None:
        """A line that was taken for headings, but has figures that head no column."""
        codes = {at: heading.label.code for at, heading in self._above.headings.items() if heading.label}
        for line, cells in headed:
            if not is_numbering(cells) and any(
                is_figure(cell) and codes.get(at) != cell for at, cell in enumerate(cells)
            ):
                self._unplaced.append(line)

    def _fields(self, labels: list[str]) -> list[Field]:
        """The fields that a row's labels name, in a table that lies on its side."""
        texts = (*labels, " ".join(labels))
        return [field for field in self.spec.fields if any(is_heading_of(text, field) for text in texts)]

    def _place(self, line: int, cells: list[str]) -> None:
        above, cells = self._above, self._aligned(cells)
        had_labels, labels = any(above.labels_above.values()), above.labels(cells)
        loose = [text for at, text in labels.items() if text and not above.heading(at).key]
        named, first = self._fields(loose), next(filter(None, cells))
        if above.is_beside or is_beside(first, self.spec) or (_NUMBERED_LINE.match(first) and not named):
            self._others.append(line)
            return
        if not above.first_figure or (had_labels and not any(labels.values())):
            self._unplaced.append(line)
            return
        self._place_figures(line, cells, labels, named, has_loose_labels=bool(loose))

    def _place_figures(
        self, line: int, cells: list[str], labels: dict[int, str], named: list[Field], has_loose_labels: bool
    ) -> None:
        """Gives each figure of a row its keys and its field, or else notes that it was not read."""
        row_keys = self._keys(labels, bool(named))
        rows: dict[Key, list[str]] = {}
        for at, text in enumerate(cells):
            heading = self._above.heading(at)
            if not heading.has_figures:
                if is_figure(text) and not heading.key and not (at in labels and text in row_keys.values()):
                    self._passed_over[quoted(heading.text) if heading.text else f"column {at + 1}"] = None
                continue
            field, key = self._field(heading, named, text), self._whole_key(row_keys, heading)
            if field and key is not None and (text or not heading.label):
                self._put(line, rows, key, field, text)
            elif text:
                (self._others if has_loose_labels and not field else self._unplaced).append(line)

    def _whole_key(self, row_keys: dict[str, str], heading: ColumnHeading) -> Key | None:
        """None where the row and the column leave a key unknown."""
        codes = row_keys | dict([heading.label] if heading.label else [])
        is_whole = all(key.name in codes for key in self.spec.keys)
        return tuple(codes[key.name] for key in self.spec.keys) if is_whole else None

    def _aligned(self, cells: list[str]) -> list[str]:
        """Where classes have names, the label before the figures is the class, in whatever cell it has landed."""
        start = self._above.first_figure
        above = self._above.labels_above.get(start - 1, "")
        figure = next((at for at, cell in enumerate(cells) if is_figure(cell)), 0)
        labels = list(filter(None, cells[:figure]))
        if not (self._name and labels and len(labels) <= start and above and not is_figure(above)):
            return cells
        rest = cells[figure:] if figure < start or any(cells[start:figure]) else cells[start:]
        aligned = [""] * (start - len(labels)) + labels + rest
        return aligned + [""] * (len(cells) - len(aligned))

    def _keys(self, labels: dict[int, str], names_field: bool) -> dict[str, str]:
        """From the key columns, then from labels that are a key's choices, then from the titles."""
        across = {heading.label.key for heading in self._above.headings.values() if heading.label}
        down = [key for key in self.spec.keys if key.name not in across]
        keys, loose = self._keys_in_row(labels, down, names_field)
        is_total = any(total_of(text) is not None for text in labels.values())
        above = {name: code for name, code in self._keys_above.items() if keys and is_total and total_of(code) is None}
        keys = self._above.codes | above | keys
        unknown = [key.name for key in down if key.name not in keys]
        if len(unknown) == len(loose) or is_total:
            keys |= zip(unknown[::-1], loose[::-1], strict=False)
        self._keys_above = keys
        return keys

    def _keys_in_row(
        self, labels: dict[int, str], wanted: list[Field], names_field: bool
    ) -> tuple[dict[str, str], list[str]]:
        """The keys that a row's own labels give, and the labels that are left over."""
        above = self._above
        keys = {heading.key.name: labels[at] for at, heading in above.headings.items() if heading.key}
        loose = [text for at, text in labels.items() if text and not above.heading(at).text and not names_field]
        usable = [*loose, *keys.values()]
        for key in wanted:
            if key.name not in keys and (label := next((text for text in usable if choices_for(text, key)), None)):
                keys[key.name], loose = label, [text for text in loose if text != label]
        return keys, loose

    def _field(self, heading: ColumnHeading, named: list[Field], text: str) -> Field | None:
        if heading.field or len(self.spec.fields) == 1:
            return heading.field or self.spec.fields[0]
        fitting = [field for field in named if len(named) == 1 or (field.type in NUMERIC) == is_figure(text)]
        return fitting[0] if len(fitting) == 1 else None

    def _put(self, line: int, rows: dict[Key, list[str]], key: Key, field: Field, text: str) -> None:
        """A second figure for one place gets a row of its own, to be reported as a repeat."""
        index = len(key) + self.spec.fields.index(field)
        for single in _single_keys(key):
            if single not in rows or rows[single][index]:
                rows[single] = self._new_row(single)
                self.rows.append((line, rows[single]))
            rows[single][index] = text

    def _new_row(self, key: Key) -> list[str]:
        row = [*key, *[""] * len(self.spec.fields)]
        is_class = self._name and len(key) > 1 and not self.spec.keys[1].choices and total_of(key[1]) is None
        if self._name and is_class:
            row[1], row[len(key) + self.spec.fields.index(self._name)] = code_and_name(key[1])
        return row


def _single_keys(key: Key) -> Iterator[Key]:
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
