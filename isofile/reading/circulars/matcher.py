"""Reads one table's lines by its declaration, and accounts for every line of figures."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from isofile.reading.circulars.lines import BLANK, DATE, Entry, Line, has_figures, is_amount, label_length, plain
from isofile.reading.circulars.printed import HEADINGS, ORDINAL, Printed, Row, Sheet, Slot, settings_in
from isofile.reading.circulars.wrapping import BELOW, rest_of_name, unwrapped

Key = tuple[str, ...]
Rows = dict[Key, dict[str, Entry]]

_NAMES = {"name", "state"}
"""The groups of a label that are kept with its row."""
_HEADINGS_KEPT = 5000
NO_FIT = "fits none of the table's rows"


class Unplaced(NamedTuple):
    line: Line
    cause: str


class _Match(NamedTuple):
    row: Row
    groups: dict[str, str]
    figures: list[tuple[Slot, str]]


class Reading:
    """What one table's lines give."""

    def __init__(self, table: Printed, lines: Sequence[Line]) -> None:
        self.table, self.lines = table, lines
        self.sheets: dict[Sheet, Rows] = {}
        self.placed: list[Line] = []
        self.unplaced: list[Unplaced] = []
        self.counts: Counter[Row] = Counter()
        self.context = {HEADINGS: ""} | settings_in(table.context)
        self._said: set[tuple[str, str]] = set()
        self._above: list[Line] = []
        self._headings: set[str] = set()
        self._row_ends = 0
        for at, line in enumerate(lines):
            is_heading = self._note_headings(line)
            if at >= self._row_ends:
                self._take(at, line, is_heading)

    @property
    def lacking(self) -> list[Row]:
        return [row for row in self.table.rows if not row.optional and not self.counts[row]]

    def _note_headings(self, line: Line) -> bool:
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

    def _take(self, at: int, line: Line, is_heading: bool) -> None:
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

    def _match(self, at: int, line: Line) -> _Match | None:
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

    def _fit(self, row: Row, text: str) -> _Match | None:
        if row.spread is None:
            found = row.pattern.fullmatch(text)
            return found and self._checked(row, found, [found[f"_{at}"] or "-" for at in range(len(row.slots))])
        words = text.split()
        for length in range(label_length(words), len(words)):
            found = row.pattern.fullmatch(" ".join(words[:length]))
            if found and (match := self._checked(row, found, words[length:])):
                return match
        return None

    def _checked(self, row: Row, found: re.Match[str], figures: Sequence[str]) -> _Match | None:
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

    def _place(self, line: Line, match: _Match) -> None:
        """Where a figure is printed twice, the first stands."""
        self.context |= settings_in(match.row.sets) | match.groups
        self.counts[match.row] += 1
        self.placed.append(line)
        clashes = []
        for slot, text in match.figures:
            cells = self.sheets.setdefault(slot.sheet, {}).setdefault(slot.key, {})
            first = cells.setdefault(slot.column, Entry(text, line))
            if not first.says(text):
                clashes.append(f"has {text} where {first.line.place} has {first.text}")
            for name in match.groups.keys() & _NAMES:
                cells.setdefault(name, Entry(match.groups[name], line))
        if clashes:
            self.unplaced.append(Unplaced(line, clashes[0]))


def _ends_in_figures(line: Line, words: Sequence[str]) -> bool:
    """Of a line with no amounts. A footer may end in a year and a page, but a workbook may show 1.000 as 1."""
    count = len(words) - label_length(words)
    return count > (0 if isinstance(line.page, str) or re.fullmatch(DATE, words[-1]) else 2)
