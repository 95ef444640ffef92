"""Reads one table's lines by its declaration, and accounts for every line of figures."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product, takewhile
from typing import NamedTuple

from isofile.reading.circulars.lines import BLANK, DATE, Entry, Line, has_figures, is_amount, label_length, plain
from isofile.reading.circulars.printed import HEADINGS, ORDINAL, Printed, Row, Sheet, Slot, expanded, settings_in

Key = tuple[str, ...]
Rows = dict[Key, dict[str, Entry]]

_NAMES = {"name", "state"}
"""The groups of a label that are kept with its row."""
_ABOVE, _BELOW = 8, 4
"""How many lines of a wrapped label may lie above and below its figures."""
_JOINS = sorted(product(range(_ABOVE + 1), range(_BELOW + 1)), key=lambda join: (sum(join), join[1]))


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
        self._left: set[tuple[str, str]] = set()
        self._above: list[str] = []
        self._headings: set[str] = set()
        self._label_ends = 0
        for at, line in enumerate(lines):
            self._note_headings(line.text)
            if at >= self._label_ends:
                self._take(at, line)

    @property
    def lacking(self) -> list[Row]:
        return [row for row in self.table.rows if not row.optional and not self.counts[row]]

    def _note_headings(self, text: str) -> None:
        for words, sets, once in self.table.headings:
            pattern = re.compile(expanded(words), re.IGNORECASE)
            found = pattern.search(text)
            if not found and self._above and not pattern.search(self._above[-1]):
                found = pattern.search(f"{self._above[-1]} {text}")
            said = settings_in(sets) | {name: each for name, each in found.groupdict().items() if each} if found else {}
            if not once or self._left.isdisjoint(said.items()):
                self._left.update(said.items() if once else ())
                self.context |= said

    def _take(self, at: int, line: Line) -> None:
        words = line.text.split()
        could_be_row = label_length(words) < len(words) or any(map(is_amount, words))
        if could_be_row and self.placed and line.text == self.placed[-1].text and not self._above:
            self.unplaced.append(Unplaced(line, "repeats the line before it"))
        elif could_be_row and (match := self._match(at, words)):
            self._place(line, match)
        elif has_figures(line) and not self._is_heading(line.text, words):
            self.unplaced.append(Unplaced(line, "fits none of the table's rows"))
        else:
            self._above.append(line.text)
            if not self.placed:
                self._headings.add(line.text)
                self.context[HEADINGS] = f"{self.context[HEADINGS]} {line.text}"[-5000:]
            return
        self._above.clear()

    def _is_heading(self, text: str, words: Sequence[str]) -> bool:
        """A column's heading may hold one figure, and is repeated on later pages."""
        return text in self._headings or (not self.placed and sum(map(is_amount, words)) == 1 and not text[0].isdigit())

    def _match(self, at: int, words: list[str]) -> _Match | None:
        rows = [row for row in self.table.rows if row.needs.items() <= self.context.items()]
        for is_open in (False, True):
            for text, below in self._texts(at, words):
                for row in rows:
                    if row.is_open == is_open and (match := self._fit(row, text)):
                        self._label_ends = at + 1 + below
                        return match
        return None

    def _texts(self, at: int, words: list[str]) -> Iterator[tuple[str, int]]:
        """The line alone, then with more and more of the lines around it as its wrapped label."""
        length = first_figure(words)
        after = islice(self.lines, at + 1, at + 1 + _BELOW)
        below = [line.text for line in takewhile(lambda line: not has_figures(line), after)]
        least = sum(1 for _ in takewhile(re.compile(r"\d,$").search, reversed(self._above)))
        for up, down in _JOINS:
            if least <= up <= len(self._above) and down <= len(below):
                above = self._above[len(self._above) - up :]
                yield " ".join((*above, *words[:length], *below[:down], *words[length:])), down

    def _fit(self, row: Row, text: str) -> _Match | None:
        if row.spread is None:
            found = row.pattern.fullmatch(text)
            figures = [found[f"_{at}"] or "-" for at in range(len(row.slots))] if found else []
            return self._checked(row, found, row.slots, figures) if found else None
        words = text.split()
        for length in range(label_length(words), len(words)):
            if found := row.pattern.fullmatch(" ".join(words[:length])):
                slots = row.spread(row.slots, words[length:], self.context | found.groupdict(""))
                if len(slots) == len(words) - length and (match := self._checked(row, found, slots, words[length:])):
                    return match
        return None

    def _checked(self, row: Row, found: re.Match[str], slots: Sequence[Slot], figures: Sequence[str]) -> _Match | None:
        """Nothing if a figure or a date is not a real one, or a heading that the row needs has not come."""
        pairs = [(slot, text) for slot, text in zip(slots, figures, strict=True) if not re.fullmatch(BLANK, text)]
        if not pairs or not all(re.fullmatch(slot.look, text) for slot, text in pairs):
            return None
        try:
            groups = {
                name: plain(text) if re.fullmatch(DATE, text) else text
                for name, text in found.groupdict().items()
                if text and not name.startswith("_")
            }
            context = self.context | settings_in(row.sets) | groups | {ORDINAL: str(self.counts[row] + 1)}
            return _Match(
                row, groups, [(each if row.spread else each.filled(context), plain(text)) for each, text in pairs]
            )
        except (KeyError, ValueError):
            return None

    def _place(self, line: Line, match: _Match) -> None:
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


def first_figure(words: Sequence[str]) -> int:
    """Where a line's figures start. A leading code or year is its label."""
    length = label_length(words)
    return 1 if length == 0 and not is_amount(words[0]) else length
