"""Finds each printed table's lines, reads them by its declaration, and accounts for every line of figures."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product, takewhile, tee
from typing import NamedTuple

from isofile.reading.circulars.lines import (
    BLANK,
    DATE,
    NO_CHANGE,
    NOT_APPLICABLE,
    CircularLine,
    PrintedValue,
    TextCell,
    first_figure,
    has_figures,
    is_amount,
    is_unlabeled,
    joined,
    label_length,
    plain,
    text_of,
)
from isofile.reading.circulars.printed import (
    HEADINGS,
    ORDINAL,
    PrintedRow,
    PrintedTable,
    Slot,
    TargetTable,
    context_of,
)

Key = tuple[str, ...]
Rows = dict[Key, dict[str, PrintedValue]]

_NUMBER = r"([A-D]?) ?(\d{1,2}[A-Z]?)(?: ?- ?(\d)\b)?"
_NOT_A_REFERENCE = r"(?<!\b(?:TO|IN|ON|OF) )(?<!SEE )(?<!FROM )"
_HEADING = re.compile(
    rf"{_NOT_A_REFERENCE}\bTABLE {_NUMBER}(?![\w.]\w)|^Table {_NUMBER}(?: \(Cont.*|(?: -|:) [A-Z].*)?$"
)
_TITLE_ABOVE, _TITLE_BELOW = 3, 12
"""How far from a table's number its title may be, in lines."""
_ROW_ABOVE, _ROW_BELOW = 12, 4
"""How many lines of a wrapped row may lie above and below its first figures."""
_UNFINISHED = re.compile(r"(\d,|&| of)$")
_IN_PLACE_OF_A_FIGURE = re.compile(rf" (?:{NO_CHANGE}|{NOT_APPLICABLE})$")
_LEADING_CODE = re.compile(r".*\d ")
_NAME_GROUPS = {"name", "state"}
"""The groups of a label that are kept with its row."""
_MOST_HEADING_CHARACTERS = 5000
_MOST_SLIPS_TRIED = 6
_TRIES, _FEWEST_TRIES = 4096, 3
"""How many ways of unwrapping a line are tried. Each line that fits nothing halves this, until a row is placed."""
_NO_FIT = "fits none of the table's rows"


def find_regions(
    lines: Sequence[CircularLine], tables: Sequence[PrintedTable], ends: str
) -> dict[PrintedTable, list[CircularLine]]:
    """Each table's lines, from any of its headings to the next table's, or to a line that has `ends`.

    A numbered table that is not among `tables` comes back as one with no kinds of row.
    """
    numbers = {at: number for at, line in enumerate(lines) if (number := _table_number(line))}
    by_number = _identify_tables([(number, _title(lines, at)) for at, number in numbers.items()], tables)
    starts = [(re.compile("|".join(table.title)), table) for table in tables if not table.number]
    regions: dict[PrintedTable, list[CircularLine]] = {}
    current, ending = None, re.compile(ends)
    for at, line in enumerate(lines):
        if line.is_header_or_footer:
            continue
        if at in numbers:
            current = by_number[numbers[at]]
        elif ending.search(line.text):
            current = None
        else:
            current = next((table for start, table in starts if start.search(line.text)), current)
        if current:
            regions.setdefault(current, []).append(line)
    return regions


def _table_number(line: CircularLine) -> str:
    heading = _HEADING.search(line.text)
    if heading is None:
        return ""
    letter, number, part = heading.group(1, 2, 3) if heading[2] else heading.group(4, 5, 6)
    return f"{letter}{number}-{part}" if part else f"{letter}{number}"


def _title(lines: Sequence[CircularLine], at: int) -> str:
    """The words around the table number on line `at`."""
    upward = reversed(lines[max(at - _TITLE_ABOVE, 0) : at])
    above = list(takewhile(lambda line: not has_figures(line) and not line.text.endswith("."), upward))
    below = takewhile(lambda line: not has_figures(line), lines[at : at + _TITLE_BELOW])
    return " ".join(line.text for line in (*reversed(above), *below))


def _identify_tables(titles: Sequence[tuple[str, str]], tables: Sequence[PrintedTable]) -> dict[str, PrintedTable]:
    """The table that each printed number stands for. Where a circular numbers them otherwise, titles decide."""
    usual = {table.number: table for table in tables if table.number}
    fitting: dict[str, set[PrintedTable]] = {number: set() for number, _ in titles}
    for (number, title), table in product(set(titles), usual.values()):
        if all(re.search(part, title, re.IGNORECASE) for part in table.title):
            fitting[number].add(table)
    found = {number: usual[number] for number, fits in fitting.items() if usual.get(number) in fits}
    for number, fits in fitting.items():
        # A table whose usual number is printed with no known title is taken to be there.
        free = [table for table in fits if table not in found.values() and fitting.get(table.number) != set()]
        if len(free) == 1:
            found.setdefault(number, free[0])
    for number in fitting:
        if number in usual and usual[number] not in found.values():
            found.setdefault(number, usual[number])
        found.setdefault(number, PrintedTable(number, "not one that isofile knows", (), ()))
    return found


class Unplaced(NamedTuple):
    """A line of figures that was not used, and why."""

    line: CircularLine
    cause: str


class _Match(NamedTuple):
    """A line read as a kind of row: what its label's groups say, and each figure with its slot."""

    row: PrintedRow
    groups: dict[str, str]
    figures: list[tuple[Slot, str]]
    blank: list[Slot]


class TableReading:
    """The figures that one table's lines give, and which of the lines were used."""

    def __init__(self, table: PrintedTable, lines: Sequence[CircularLine]) -> None:
        self.table, self.lines = table, lines
        self.sheets: dict[TargetTable, Rows] = {}
        self.placed: list[CircularLine] = []
        self.in_rows: set[CircularLine] = set()
        """The lines that were placed, and those that their rows wrapped onto below."""
        self.blank: list[Slot] = []
        """The places for which a row has N/A, a dash or nothing."""
        self.unplaced: list[Unplaced] = []
        self._counts: Counter[PrintedRow] = Counter()
        self._context = {HEADINGS: ""} | context_of(table.context)
        self._set_by_headings: set[tuple[str, str]] = set()
        self._above: list[CircularLine] = []  # the lines of words since the last row
        self._column_headings: set[str] = set()
        self._next_row, self._tries = 0, _TRIES
        for at, line in enumerate(lines):
            ends_with_heading = self._note_headings(line)
            if at >= self._next_row:
                self._read_line(at, line, ends_with_heading)

    @property
    def lacking(self) -> list[PrintedRow]:
        """The kinds of row that the table must have, and that were not found."""
        return [row for row in self.table.rows if not row.optional and not self._counts[row]]

    def _note_headings(self, line: CircularLine) -> bool:
        """Adds any headings, which may have wrapped, to the context. Returns whether one ends the line."""
        ends_with_heading = False
        for heading in self.table.headings:
            found = heading.pattern.search(line.text)
            if not found and self._above and not heading.pattern.search(self._above[-1].text):
                found = heading.pattern.search(f"{self._above[-1].text} {line.text}")
            if found:
                values = context_of(heading.sets) | found.groupdict()
                if not heading.once or self._set_by_headings.isdisjoint(values.items()):
                    self._set_by_headings.update(values.items())
                    self._context |= values
                ends_with_heading |= found.end() == len(found.string)
        return ends_with_heading

    def _read_line(self, at: int, line: CircularLine, ends_with_heading: bool) -> None:
        words = line.text.split()
        could_be_row = _has_amount(line) or (not ends_with_heading and _ends_in_figures(line, words))
        if could_be_row and self.placed and line.text == self.placed[-1].text and not self._above:
            self.unplaced.append(Unplaced(line, "repeats the line before it"))
        elif could_be_row and (match := self._match(at, line)):
            self._place(line, match)
            self.in_rows.update(self.lines[at : self._next_row])
        elif has_figures(line) and not self._is_column_heading(line.text, words):
            self.unplaced.append(Unplaced(line, _NO_FIT))
        else:
            self._above.append(line)
            if not self.placed:
                self._column_headings.add(line.text)
                self._context[HEADINGS] = f"{self._context[HEADINGS]} {line.text}"[-_MOST_HEADING_CHARACTERS:]
            return
        self._above.clear()

    def _is_column_heading(self, text: str, words: Sequence[str]) -> bool:
        """One may hold a single figure, or units such as $1,000, and is repeated on later pages."""
        if self.placed or text in self._column_headings:
            return text in self._column_headings
        amounts = [word for word in words if is_amount(word) and not word.endswith(",000")]
        return not amounts or (len(amounts) == 1 and not text[0].isdigit())

    def _match(self, at: int, line: CircularLine) -> _Match | None:
        """The first kind of row that the line fits, alone or with the lines that it wrapped onto."""
        allowed = [row for row in self.table.rows if row.needs.items() <= self._context.items()]
        below = self.lines[at + 1 : at + 1 + _ROW_BELOW]
        texts, again = tee(islice(_unwrapped(self._above, line, below), self._tries))
        for is_variable, ways in ((False, texts), (True, again)):
            rows = [row for row in allowed if row.has_variable_label == is_variable]
            for text, taken in ways if rows else ():
                words = text.split()
                last_figures = len(words) - label_length(words)
                for row in rows:
                    if last_figures >= row.fewest_last_figures and (match := self._fit(row, text)):
                        if "name" in match.groups:
                            row_lines = [*self._above[-2:], line, *below[:taken]]
                            match.groups["name"] = _whole_name(match.groups["name"], row_lines, below[taken:])
                        self._next_row, self._tries = at + 1 + taken, _TRIES
                        return match
        self._tries = max(self._tries // 2, _FEWEST_TRIES)
        return None

    def _fit(self, row: PrintedRow, text: str) -> _Match | None:
        if row.spread is None:
            found = row.pattern.fullmatch(text)
            return found and self._assign(row, found, [found[f"_{at}"] or "-" for at in range(len(row.slots))])
        words = text.split()
        for length in range(label_length(words), len(words)):
            found = row.pattern.fullmatch(" ".join(words[:length]))
            if found and (match := self._assign(row, found, words[length:])):
                return match
        return None

    def _assign(self, row: PrintedRow, found: re.Match[str], figures: Sequence[str]) -> _Match | None:
        """Gives each figure its slot. None if they do not fit, a date is no date, or a needed heading has not come."""
        label = {name: text for name, text in found.groupdict().items() if text and not name.startswith("_")}
        try:
            groups = {name: plain(text) if re.fullmatch(DATE, text) else text for name, text in label.items()}
            context = self._context | context_of(row.sets) | groups | {ORDINAL: str(self._counts[row] + 1)}
            if row.spread:
                slots = row.spread(row.slots, figures, context)
            else:
                slots = [slot.filled(context) for slot in row.slots]
            pairs = [(slot, text) for slot, text in zip(slots, figures, strict=True) if not re.fullmatch(BLANK, text)]
            is_filled = pairs or re.fullmatch(NOT_APPLICABLE, figures[-1])
            fits = is_filled and all(re.fullmatch(slot.pattern, text) for slot, text in pairs)
            blank = [slot for slot, text in zip(slots, figures, strict=True) if re.fullmatch(BLANK, text)]
            return _Match(row, groups, [(slot, plain(text)) for slot, text in pairs], blank) if fits else None
        except (KeyError, ValueError):
            return None

    def _place(self, line: CircularLine, match: _Match) -> None:
        """Stores a row's figures. Where one is printed twice, the first stands, and a difference is reported."""
        self._context |= context_of(match.row.sets) | match.groups
        self._counts[match.row] += 1
        self.placed.append(line)
        self.blank += match.blank
        conflicts = []
        for slot, text in match.figures:
            cells = self.sheets.setdefault(slot.sheet, {}).setdefault(slot.key, {})
            first = cells.setdefault(slot.column, PrintedValue(text, line))
            if not first.says(text):
                conflicts.append(f"has {text} where {first.line.place} has {first.text}")
            for name in match.groups.keys() & _NAME_GROUPS:
                cells.setdefault(name, PrintedValue(match.groups[name], line))
        if conflicts:
            self.unplaced.append(Unplaced(line, conflicts[0]))


def _has_amount(line: CircularLine) -> bool:
    return any(map(is_amount, line.text.split())) or bool(_IN_PLACE_OF_A_FIGURE.search(line.text))


def _ends_in_figures(line: CircularLine, words: Sequence[str]) -> bool:
    """For a line with no amounts. A footer may end in a year and a page, but a workbook may show 1.000 as 1."""
    fewest = 1 if isinstance(line.page, str) or re.fullmatch(DATE, words[-1]) else 3
    return len(words) - label_length(words) >= fewest


def _unwrapped(
    above: Sequence[CircularLine], line: CircularLine, below: Sequence[CircularLine]
) -> Iterator[tuple[str, int]]:
    """The texts that the line's whole row may have, likeliest first, each with how many of `below` it takes."""
    # Its figures wrapped.
    for down in range(len(list(takewhile(is_unlabeled, below))), 0, -1):
        yield joined(part.text for part in (line, *below[:down])), down
    # Its label wrapped, or nothing did.
    words = line.text.split()
    start = first_figure(words)
    has_code = re.match(r"0\d ", " ".join(words[start:]))
    unfinished = len(list(takewhile(lambda part: _UNFINISHED.search(part.text), reversed(above))))
    most_down = len(list(takewhile(lambda part: not has_figures(part), below)))
    joins = product(range(min(len(above), _ROW_ABOVE) + 1), range(most_down + 1))
    # A line beneath may be the start of the next row's label, so those above are tried sooner.
    for up, down in sorted(joins, key=lambda join: (join[0] < unfinished, join[0] + 3.5 * join[1])):
        parts = [*above[len(above) - up :], line, *below[:down]]
        if (up or down) and (text := _joined_by_column(parts)):
            yield text, down
        length = start + 1 if has_code and down else start  # a class's name may be beneath its code
        label = joined(" ".join(words[:length]) if part is line else part.text for part in parts)
        yield " ".join((label, *words[length:])).strip(), down
    # Both wrapped.
    for down in range(1, len(below) + 1) if has_figures(line) else ():
        parts = [line, *below[:down]]
        if text := _joined_by_column(parts):
            yield text, down
        yield joined(part.text for part in parts), down


def _joined_by_column(lines: Sequence[CircularLine]) -> str:
    """The text of each cell followed by those beneath it. Empty unless the lines' columns are known."""
    cells = [cell for line in lines for cell in line.cells]
    if not all(cell.right for cell in cells) or any(line.page != lines[0].page for line in lines):
        return ""
    columns: list[TextCell] = []
    for cell in cells:
        for at, column in enumerate(columns):
            if column.overlaps(cell):
                text = joined((column.text, cell.text))
                columns[at] = TextCell(text, min(column.left, cell.left), max(column.right, cell.right))
                break
        else:
            columns.append(cell)
    return text_of(sorted(columns, key=lambda column: column.left))


def _whole_name(name: str, row: Sequence[CircularLine], below: Sequence[CircularLine]) -> str:
    """A class's name with the words that wrapped beneath it. The next class would start with its code."""
    cells = ((cell, text_of([cell])) for line in reversed(row) for cell in line.cells)
    ending = next((cell for cell, text in cells if text.isupper() and name.endswith(_LEADING_CODE.sub("", text))), None)
    if ending is None or name.endswith(")"):
        return name
    for line in below:
        beneath = [cell for cell in line.cells if ending.overlaps(cell)]
        is_near = line.page == row[-1].page and line.number - row[-1].number <= _ROW_BELOW
        if not is_near or len(beneath) != 1 or not line.text.isupper() or any(map(str.isdigit, line.text)):
            break
        name = joined((name, text_of(beneath)))
    return name


def best_reading(table: PrintedTable, lines: Sequence[CircularLine]) -> tuple[TableReading, list[CircularLine]]:
    """Reads a table, putting back labels that slipped a row where that leaves fewer faults.

    Also returns the lines at which labels had slipped. No digit is ever changed.
    """
    best, slipped = TableReading(table, lines), []
    unlabeled = [line for line, cause in best.unplaced if cause == _NO_FIT and is_unlabeled(line)]
    for line in unlabeled[:_MOST_SLIPS_TRIED]:
        repairs = _labels_put_back(best.lines, best.lines.index(line)) if line in best.lines else ()
        repaired = min((TableReading(table, repair) for repair in repairs), key=_fault_count, default=best)
        if _fault_count(repaired) < _fault_count(best):
            best = repaired
            slipped.append(line)
    return best, slipped


def _fault_count(reading: TableReading) -> int:
    return len(reading.unplaced) + len(reading.lacking)


def _labels_put_back(lines: Sequence[CircularLine], start: int) -> Iterator[list[CircularLine]]:
    """The lines with labels moved by one row, from the unlabeled line `start` down or up to a label with no figures."""
    for step in (1, -1):
        end = start + step
        while 0 <= end < len(lines) and has_figures(lines[end]):
            end += step
        if 0 <= end < len(lines) and end != start + step:
            moved = {at: _relabeled(lines[at], lines[at + step]) for at in range(start, end, step)}
            yield [moved.get(at, line) for at, line in enumerate(lines) if at != end]


def _relabeled(line: CircularLine, neighbor: CircularLine) -> CircularLine:
    words, label = line.text.split(), neighbor.text.split()
    if has_figures(neighbor):
        label = label[: first_figure(label)]
    return CircularLine(line.page, line.number, line.cells, " ".join(label + words[first_figure(words) :]))
