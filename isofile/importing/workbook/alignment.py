"""Finds each written sheet, row and column again, by what it says, since some may have been moved or renamed."""

from collections import Counter
from collections.abc import Container, Hashable, Mapping
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from isofile.figures.rounding import shortest
from isofile.reading.values import bare
from isofile.reading.workbooks.cells import Cells, Content, Formula
from isofile.writing.workbook.sheet import HEADER_ROW

Moves = dict[int, int]
"""Where each written row or column is now. One that cannot be told for certain is absent."""


class Alignment(NamedTuple):
    sheet: str
    rows: Moves
    columns: Moves

    def place(self, row: int, column: int) -> tuple[int, int] | None:
        return (self.rows[row], self.columns[column]) if row in self.rows and column in self.columns else None


def aligned(
    written: Mapping[str, Cells], found: Mapping[str, Cells], labels: Mapping[str, int]
) -> dict[str, Alignment]:
    """By the written sheet's name. `labels` is how many columns label each sheet's rows."""
    alignments = {}
    strangers = {name: cells for name, cells in found.items() if name not in written}
    for name, old in written.items():
        now = name if name in found else _renamed(old, strangers)
        if now is not None:
            strangers.pop(now, None)
            columns = _columns(old, found[now])
            alignments[name] = Alignment(now, _rows(old, found[now], columns, labels[name]), columns)
    return alignments


def label(content: Content | None) -> str:
    """A program may turn the code 010 into the number 10."""
    text = shortest(content) if isinstance(content, float) else content if isinstance(content, str) else ""
    return bare(text) if text.isdigit() else text


def _renamed(old: Cells, strangers: Mapping[str, Cells]) -> str | None:
    """The one new sheet that has this one's title and most of its words."""
    words = {each for each in old.values() if isinstance(each, str)}
    fitting = [
        name
        for name, cells in strangers.items()
        if old.get((0, 0)) in cells.values() and len(words & set(cells.values())) > 0.8 * len(words)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _by_row(cells: Cells) -> dict[int, dict[int, Content]]:
    rows: dict[int, dict[int, Content]] = {}
    for (row, column), content in sorted(cells.items()):
        rows.setdefault(row, {})[column] = content
    return rows


def _columns(old: Cells, new: Cells) -> Moves:
    headings = {place: label(each) for place, each in old.items() if place[0] == HEADER_ROW and isinstance(each, str)}
    if old.get((0, 0)) == new.get((0, 0)) and all(label(new.get(place)) == each for place, each in headings.items()):
        return {column: column for column in range(max(column for _, column in old) + 1)}
    rows = _by_row(new)
    header = max(
        rows, key=lambda row: len({*headings.values()} & {*map(label, rows[row].values())}), default=HEADER_ROW
    )
    return _matched(_column_labels(old, HEADER_ROW), _column_labels(new, header))


def _column_labels(cells: Cells, header: int) -> dict[int, str]:
    """Each column's heading, or else its first words."""
    labels: dict[int, str] = {}
    for (row, column), content in sorted(cells.items()):
        if row == header or (row > header and isinstance(content, str)):
            labels.setdefault(column, label(content))
    return dict(sorted(labels.items()))


def _rows(old: Cells, new: Cells, columns: Moves, label_columns: int) -> Moves:
    """By their labels while those all stand. Otherwise by all that they hold, and then by their labels in between."""
    if any(column not in columns for column in range(label_columns)):
        return {}
    back = {now: column for column, now in columns.items()}
    before = _by_row({place: each for place, each in old.items() if place[1] in columns})
    after = _by_row({(row, back[column]): each for (row, column), each in new.items() if column in back})
    old_labels, new_labels = (
        {row: tuple(label(cells.get(column)) for column in range(label_columns)) for row, cells in rows.items()}
        for rows in (before, after)
    )
    if all(new_labels.get(row) == each for row, each in old_labels.items() if any(each)):
        return {row: row for row in range(max(before) + 1)}
    moves = _matched(*({row: _holding(cells) for row, cells in rows.items()} for rows in (before, after)))
    for (start, now), (end, then) in pairwise([(-1, -1), *moves.items(), (max(before) + 1, max(after, default=0) + 1)]):
        lost = {row: old_labels[row] for row in range(start + 1, end) if row in before}
        spare = {row: new_labels[row] for row in range(now + 1, then) if row in after}
        moves |= _matched(_unique(lost), _unique(spare))
    return moves | _blank_rows(moves, before)


def _holding(cells: Mapping[int, Content]) -> Hashable:
    return tuple((column, "=" if isinstance(each, Formula) else label(each)) for column, each in cells.items())


def _unique(labels: Mapping[int, Hashable]) -> dict[int, Hashable]:
    counts = Counter(labels.values())
    return {row: each for row, each in labels.items() if counts[each] == 1}


def _blank_rows(moves: Moves, filled: Container[int]) -> Moves:
    """A range may end on one."""
    return {row + 1: now + 1 for row, now in moves.items() if row + 1 not in filled}


def _matched(old: Mapping[int, Hashable], new: Mapping[int, Hashable]) -> Moves:
    before, after = list(old), list(new)
    blocks = SequenceMatcher(None, list(old.values()), list(new.values()), autojunk=False).get_matching_blocks()
    return {before[start + at]: after[now + at] for start, now, size in blocks for at in range(size)}
