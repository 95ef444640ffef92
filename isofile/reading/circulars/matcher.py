"""Finds each printed table's lines, reads them by its declaration, and accounts for every line of figures."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product, takewhile
from typing import NamedTuple

from isofile.reading.circulars.lines import (
    BLANK,
    DATE,
    CircularLine,
    PrintedValue,
    TextCell,
    first_figure,
    has_figures,
    is_amount,
    is_bare,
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
    settings_in,
)

ABOVE, BELOW = 12, 4
"""How many lines of a row may lie above and below its first figures."""

_UNFINISHED = re.compile(r"(\d,|&| of)$")
_CODED = re.compile(r".*\d ")


def unwrapped(
    above: Sequence[CircularLine], line: CircularLine, below: Sequence[CircularLine]
) -> Iterator[tuple[str, int]]:
    """What the line's row may be, the likeliest first. With each text, how many of `below` it takes."""
    rest = list(takewhile(is_bare, below))
    for count in range(len(rest), 0, -1):
        yield joined(each.text for each in (line, *rest[:count])), count
    yield from _with_its_label(above, line, list(takewhile(lambda each: not has_figures(each), below)))
    for count in range(1, len(below) + 1) if has_figures(line) else ():
        for text in filter(
            None, (_stacked([line, *below[:count]]), joined(each.text for each in (line, *below[:count])))
        ):
            yield text, count


def _with_its_label(
    above: Sequence[CircularLine], line: CircularLine, below: Sequence[CircularLine]
) -> Iterator[tuple[str, int]]:
    words = line.text.split()
    start = first_figure(words)
    has_code = re.match(r"0\d ", " ".join(words[start:]))
    least = sum(1 for _ in takewhile(lambda each: _UNFINISHED.search(each.text), reversed(above)))
    joins = product(range(min(len(above), ABOVE) + 1), range(len(below) + 1))
    # A line beneath may be the start of the next row's label, so those above are tried sooner.
    for up, down in sorted(joins, key=lambda join: (join[0] < least, join[0] + 3.5 * join[1])):
        before, after = above[len(above) - up :], below[:down]
        if (up or down) and (text := _stacked([*before, line, *after])):
            yield text, down
        length = start + 1 if has_code and down else start  # a class's name may be beneath its code
        label = joined((*(each.text for each in before), " ".join(words[:length]), *(each.text for each in after)))
        yield " ".join((label, *words[length:])).strip(), down


def _stacked(lines: Sequence[CircularLine]) -> str:
    """Each cell with those beneath it. Empty unless the lines' columns are known."""
    if any(line.page != lines[0].page or not all(cell.right for cell in line.cells) for line in lines):
        return ""
    columns: list[TextCell] = []
    for cell in (cell for line in lines for cell in line.cells):
        at = next((at for at, column in enumerate(columns) if column.overlaps(cell)), None)
        if at is None:
            columns.append(cell)
        else:
            text, left, right = columns[at]
            columns[at] = TextCell(joined((text, cell.text)), min(left, cell.left), max(right, cell.right))
    return text_of(sorted(columns, key=lambda column: column.left))


def rest_of_name(name: str, own: Sequence[CircularLine], below: Sequence[CircularLine]) -> str:
    """A class's name with the words that wrapped beneath it. The next class would start with its code."""
    if name.endswith(")"):
        return name
    cells = ((cell, text_of([cell])) for line in reversed(own) for cell in line.cells)
    cell = next((cell for cell, text in cells if text.isupper() and name.endswith(_CODED.sub("", text))), None)
    for line in takewhile(lambda line: line.text.isupper() and line.page == own[-1].page, below):
        beneath = [each for each in line.cells if cell and cell.overlaps(each)]
        if len(beneath) != 1 or any(map(str.isdigit, line.text)) or line.number - own[-1].number > BELOW:
            break
        name = joined((name, text_of(beneath)))
    return name


_NUMBER = r"([A-D]?) ?(\d{1,2}[A-Z]?)(?: ?- ?(\d)\b)?"
_NO_MENTION = r"(?<!\b(?:TO|IN|ON|OF) )(?<!SEE )(?<!FROM )"
_HEADING = re.compile(rf"{_NO_MENTION}\bTABLE {_NUMBER}(?![\w.]\w)|^Table {_NUMBER}(?: \(Cont.*|(?: -|:) [A-Z].*)?$")
_BEFORE, _AFTER = 3, 12
"""How far from a table's number its title may be, in lines."""


def find_regions(
    lines: Sequence[CircularLine], tables: Sequence[PrintedTable], ends: str
) -> dict[PrintedTable, list[CircularLine]]:
    """A table runs from each of its headings to the next table's, or to a line that has `ends`.

    A numbered table that is not among `tables` comes back as one with no kinds of row.
    """
    numbers = {at: number for at, line in enumerate(lines) if (number := _number(line))}
    owners = _owners({at: (number, _title(lines, at)) for at, number in numbers.items()}, tables)
    starts = [(re.compile("|".join(table.title)), table) for table in tables if not table.number]
    regions: dict[PrintedTable, list[CircularLine]] = {}
    current, ending = None, re.compile(ends)
    for at, line in enumerate(lines):
        if line.is_furniture:
            continue
        if at in numbers:
            current = owners[numbers[at]]
        elif ending.search(line.text):
            current = None
        else:
            current = next((table for start, table in starts if start.search(line.text)), current)
        if current:
            regions.setdefault(current, []).append(line)
    return regions


def _number(line: CircularLine) -> str:
    heading = _HEADING.search(line.text)
    if heading is None:
        return ""
    letter, number, part = heading.groups()[:3] if heading[2] else heading.groups()[3:]
    return f"{letter}{number}-{part}" if part else f"{letter}{number}"


def _title(lines: Sequence[CircularLine], at: int) -> str:
    def is_heading(line: CircularLine) -> bool:
        return not has_figures(line) and not line.text.endswith(".")

    before = list(takewhile(is_heading, reversed(lines[max(at - _BEFORE, 0) : at])))
    after = takewhile(lambda line: not has_figures(line), lines[at : at + _AFTER])
    return " ".join(line.text for line in (*reversed(before), *after))


def _owners(headings: dict[int, tuple[str, str]], tables: Sequence[PrintedTable]) -> dict[str, PrintedTable]:
    """By printed number. Where a circular numbers its tables otherwise, their titles decide."""
    usual = {table.number: table for table in tables if table.number}
    fitting: dict[str, list[PrintedTable]] = {}
    for number, title in dict.fromkeys(headings.values()):
        fits = (each for each in usual.values() if all(re.search(part, title, re.IGNORECASE) for part in each.title))
        fitting[number] = list(dict.fromkeys((*fitting.get(number, ()), *fits)))
    owners = {number: usual[number] for number, fits in fitting.items() if usual.get(number) in fits}
    for number, titled in fitting.items():
        free = [table for table in titled if table not in owners.values() and fitting.get(table.number) != []]
        if number not in owners and len(free) == 1:
            owners[number] = free[0]
    for number in (number for number in fitting if number not in owners):
        is_free = number in usual and usual[number] not in owners.values()
        owners[number] = usual[number] if is_free else PrintedTable(number, "not one that isofile knows", (), ())
    return owners


Key = tuple[str, ...]
Rows = dict[Key, dict[str, PrintedValue]]

_NAMES = {"name", "state"}
"""The groups of a label that are kept with its row."""
_HEADINGS_KEPT = 5000
NO_FIT = "fits none of the table's rows"


class Unplaced(NamedTuple):
    line: CircularLine
    cause: str


class _Match(NamedTuple):
    row: PrintedRow
    groups: dict[str, str]
    figures: list[tuple[Slot, str]]


class Reading:
    """What one table's lines give."""

    def __init__(self, table: PrintedTable, lines: Sequence[CircularLine]) -> None:
        self.table, self.lines = table, lines
        self.sheets: dict[TargetTable, Rows] = {}
        self.placed: list[CircularLine] = []
        self.unplaced: list[Unplaced] = []
        self.counts: Counter[PrintedRow] = Counter()
        self.context = {HEADINGS: ""} | settings_in(table.context)
        self._said: set[tuple[str, str]] = set()
        self._above: list[CircularLine] = []
        self._headings: set[str] = set()
        self._row_ends = 0
        for at, line in enumerate(lines):
            is_heading = self._note_headings(line)
            if at >= self._row_ends:
                self._take(at, line, is_heading)

    @property
    def lacking(self) -> list[PrintedRow]:
        return [row for row in self.table.rows if not row.optional and not self.counts[row]]

    def _note_headings(self, line: CircularLine) -> bool:
        """Whether the line ends with a heading, such as a list of years. One may have wrapped."""
        is_heading = False
        for heading in self.table.headings:
            found = heading.pattern.search(line.text)
            if not found and self._above and not heading.pattern.search(self._above[-1].text):
                found = heading.pattern.search(f"{self._above[-1].text} {line.text}")
            said = settings_in(heading.sets) | found.groupdict() if found else {}
            if not heading.once or self._said.isdisjoint(said.items()):
                self._said.update(said.items())
                self.context |= said
            is_heading |= bool(found and found.end() == len(found.string))
        return is_heading

    def _take(self, at: int, line: CircularLine, is_heading: bool) -> None:
        words = line.text.split()
        could_be_row = any(map(is_amount, words)) or (not is_heading and _ends_in_figures(line, words))
        if could_be_row and self.placed and line.text == self.placed[-1].text and not self._above:
            self.unplaced.append(Unplaced(line, "repeats the line before it"))
        elif could_be_row and (match := self._match(at, line)):
            self._place(line, match)
        elif has_figures(line) and not self._is_heading(line.text, words):
            self.unplaced.append(Unplaced(line, NO_FIT))
        else:
            self._above.append(line)
            if not self.placed:
                self._headings.add(line.text)
                self.context[HEADINGS] = f"{self.context[HEADINGS]} {line.text}"[-_HEADINGS_KEPT:]
            return
        self._above.clear()

    def _is_heading(self, text: str, words: Sequence[str]) -> bool:
        """A column's heading may hold one figure, or units such as $1,000, and is repeated on later pages."""
        amounts = [word for word in words if is_amount(word) and not word.endswith(",000")]
        return text in self._headings or (not self.placed and len(amounts) < 2 and not (amounts and text[0].isdigit()))

    def _match(self, at: int, line: CircularLine) -> _Match | None:
        rows = [row for row in self.table.rows if row.needs.items() <= self.context.items()]
        below = self.lines[at + 1 : at + 1 + BELOW]
        for kinds in ([row for row in rows if not row.is_open], [row for row in rows if row.is_open]):
            for text, taken in unwrapped(self._above, line, below) if kinds else ():
                if match := next(filter(None, (self._fit(row, text) for row in kinds)), None):
                    if "name" in match.groups:
                        own = [*self._above[-2:], line, *below[:taken]]
                        match.groups["name"] = rest_of_name(match.groups["name"], own, below[taken:])
                    self._row_ends = at + 1 + taken
                    return match
        return None

    def _fit(self, row: PrintedRow, text: str) -> _Match | None:
        if row.spread is None:
            found = row.pattern.fullmatch(text)
            return found and self._checked(row, found, [found[f"_{at}"] or "-" for at in range(len(row.slots))])
        words = text.split()
        for length in range(label_length(words), len(words)):
            found = row.pattern.fullmatch(" ".join(words[:length]))
            if found and (match := self._checked(row, found, words[length:])):
                return match
        return None

    def _checked(self, row: PrintedRow, found: re.Match[str], figures: Sequence[str]) -> _Match | None:
        """Nothing if the figures do not fit their places, a date is no date, or a needed heading has not come."""
        said = {name: text for name, text in found.groupdict().items() if text and not name.startswith("_")}
        try:
            groups = {name: plain(text) if re.fullmatch(DATE, text) else text for name, text in said.items()}
            context = self.context | settings_in(row.sets) | groups | {ORDINAL: str(self.counts[row] + 1)}
            slots = row.spread(row.slots, figures, context) if row.spread else [s.filled(context) for s in row.slots]
            pairs = [(slot, text) for slot, text in zip(slots, figures, strict=True) if not re.fullmatch(BLANK, text)]
            fit = pairs and all(re.fullmatch(slot.look, text) for slot, text in pairs)
            return _Match(row, groups, [(slot, plain(text)) for slot, text in pairs]) if fit else None
        except (KeyError, ValueError):
            return None

    def _place(self, line: CircularLine, match: _Match) -> None:
        """Where a figure is printed twice, the first stands."""
        self.context |= settings_in(match.row.sets) | match.groups
        self.counts[match.row] += 1
        self.placed.append(line)
        clashes = []
        for slot, text in match.figures:
            cells = self.sheets.setdefault(slot.sheet, {}).setdefault(slot.key, {})
            first = cells.setdefault(slot.column, PrintedValue(text, line))
            if not first.says(text):
                clashes.append(f"has {text} where {first.line.place} has {first.text}")
            for name in match.groups.keys() & _NAMES:
                cells.setdefault(name, PrintedValue(match.groups[name], line))
        if clashes:
            self.unplaced.append(Unplaced(line, clashes[0]))


def _ends_in_figures(line: CircularLine, words: Sequence[str]) -> bool:
    """Of a line with no amounts. A footer may end in a year and a page, but a workbook may show 1.000 as 1."""
    count = len(words) - label_length(words)
    return count > (0 if isinstance(line.page, str) or re.fullmatch(DATE, words[-1]) else 2)


_MOST_TRIED = 6
"""How many of a table's lines without a label are looked into."""


def best_reading(table: PrintedTable, lines: Sequence[CircularLine]) -> tuple[Reading, list[CircularLine]]:
    """With it, the lines at which labels had slipped. No digit is ever changed."""
    best, slipped = Reading(table, lines), []
    for loose in [line for line, cause in best.unplaced if cause == NO_FIT and is_bare(line)][:_MOST_TRIED]:
        layouts = _slipped(best.lines, best.lines.index(loose)) if loose in best.lines else ()
        other = min((Reading(table, each) for each in layouts), key=_faults, default=best)
        if _faults(other) < _faults(best):
            best = other
            slipped.append(loose)
    return best, slipped


def _faults(reading: Reading) -> int:
    return len(reading.unplaced) + len(reading.lacking)


def _slipped(lines: Sequence[CircularLine], at: int) -> Iterator[list[CircularLine]]:
    """Figures with no label, a run of rows, and a label with no figures: in that order, or the reverse."""
    for step in (1, -1):
        end = at + step
        while 0 <= end < len(lines) and has_figures(lines[end]):
            end += step
        if 0 <= end < len(lines) and end != at + step:
            moved = {each: _relabelled(lines[each], lines[each + step]) for each in range(at, end, step)}
            yield [moved.get(each, line) for each, line in enumerate(lines) if each != end]


def _relabelled(line: CircularLine, labelled: CircularLine) -> CircularLine:
    own, other = line.text.split(), labelled.text.split()
    label = other[: first_figure(other)] if has_figures(labelled) else other
    return CircularLine(line.page, line.number, line.cells, " ".join((*label, *own[first_figure(own) :])))
