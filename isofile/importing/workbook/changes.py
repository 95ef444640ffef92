"""Compares a workbook with the cells as they were written. Each difference is a typed number, or else is named."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from isofile.errors import quoted
from isofile.importing.workbook.alignment import Alignment, Moves, aligned, label
from isofile.importing.workbook.formulas import is_same_formula
from isofile.reading.values import clean
from isofile.reading.workbooks.cells import Cells, Content, Formula
from isofile.writing.workbook.origin import KeptCell, KeptSheet

_A_NUMBER = re.compile(r"=\+?(-?[0-9]*\.?[0-9]+)(%?)")
_A_REFERENCE = re.compile(r"=('[^']+'!|\w+!)?[A-Z]+[0-9]+")


class Typed(NamedTuple):
    """A number that stands where a figure was written."""

    sheet: str
    address: str
    value: float
    over: KeptCell

    @property
    def place(self) -> str:
        return f"'{self.sheet}'!{self.address}"

    @property
    def is_over_a_repeat(self) -> bool:
        """Whether the cell only showed another's figure, as most on a manual page do."""
        return bool(_A_REFERENCE.fullmatch(self.over.formula))


class Left(NamedTuple):
    """A change that is not carried."""

    sheet: str
    address: str
    cause: str


def changes_in(found: Mapping[str, Cells], kept: Mapping[str, KeptSheet]) -> Iterator[Typed | Left]:
    written = {name: {(cell.row, cell.column): _content(cell) for cell in each.cells} for name, each in kept.items()}
    alignments = aligned(written, found, {name: each.label_columns for name, each in kept.items()})
    for name, sheet in kept.items():
        if name not in alignments:
            yield Left(name, "", "the sheet was deleted")
            continue
        alignment = alignments[name]
        cells = found[alignment.sheet]
        yield from _of_shape(written[name], cells, alignment)
        for cell in sorted(sheet.cells):
            if place := alignment.place(cell.row, cell.column):
                now = cells.get(place)
                is_same = isinstance(now, Formula) and is_same_formula(cell.formula, now.text, name, alignments)
                if not is_same and (change := _of_cell(cell, now, alignment.sheet, _address(*place))):
                    yield change
    for name in found:
        if all(name != each.sheet for each in alignments.values()):
            yield Left(name, "", "the sheet was added")


def _content(cell: KeptCell) -> Content:
    if cell.formula:
        return Formula(cell.formula)
    return " ".join(clean(cell.text).split()) if cell.value is None else cell.value


def _address(row: int, column: int) -> str:
    return f"{xl_col_to_name(column)}{row + 1}"


def _of_cell(cell: KeptCell, now: Content | None, sheet: str, address: str) -> Typed | Left | None:
    if cell.text:
        if now == _content(cell) or (isinstance(now, float) and label(now) == label(cell.text)):
            return None
        return Left(sheet, address, f"the text {quoted(cell.text, 40)} was changed. Change words in the config")
    if isinstance(now, Formula) and (number := _A_NUMBER.fullmatch(now.text)):
        now = float(number[1]) / (100 if number[2] else 1)
    if now is None:
        return Left(sheet, address, "emptied. For a zero, type 0")
    if isinstance(now, str):
        return Left(sheet, address, f"holds the text {quoted(now, 40)}, where a figure was")
    if isinstance(now, Formula):
        what = "the formula was rewritten" if cell.formula else "a formula was put in place of a number"
        return Left(sheet, address, f"{what}. Type its result as a number")
    if not cell.formula and cell.value is not None and math.isclose(now, cell.value, rel_tol=2e-14):
        return None
    return Typed(sheet, address, now, cell)


def _of_shape(old: Cells, new: Cells, alignment: Alignment) -> Iterator[Left]:
    """Rows and columns that came or went, and whatever stands where nothing was written."""
    sheet, rows, columns = alignment
    if not rows:
        yield Left(sheet, "", "its labels or headings were changed, so nothing on it could be read")
        return
    known = {alignment.place(*place) for place in old}
    extra = [place for place in sorted(new) if place not in known]
    old_rows, old_columns = {row for row, _ in old}, {column for _, column in old}
    new_rows = {row for row, _ in extra} - {rows.get(row) for row in old_rows} | _gaps(rows, old_rows)
    new_columns = {column for _, column in extra if column <= max(old_columns)} - {*columns.values()}
    new_columns |= _gaps(columns, columns)
    for row, cause in _came_and_went("row", old_rows, rows, new_rows):
        yield Left(sheet, f"row {row + 1}", cause)
    for column, cause in _came_and_went("column", old_columns, columns, new_columns):
        yield Left(sheet, f"column {xl_col_to_name(column)}", cause)
    for row, column in extra:
        if row not in new_rows and column not in new_columns:
            yield Left(sheet, _address(row, column), "filled in where isofile wrote nothing")


def _came_and_went(what: str, old: set[int], moves: Moves, new: set[int]) -> Iterator[tuple[int, str]]:
    unexplained, shift = set(new), 0
    for each in sorted(old):
        if each in moves:
            shift = moves[each] - each
        elif each + shift in unexplained:
            unexplained.remove(each + shift)
            yield each + shift, f"another label or another {what} stands here now, so none of it was read"
        else:
            yield each, f"the {what} that was written here has been deleted or moved"
    for each in sorted(unexplained):
        yield each, f"a new {what}. Put new data in the new filing's tables"


def _gaps(moves: Mapping[int, int], filled: Iterable[int]) -> set[int]:
    """What has been inserted between the written ones, though it may be empty."""
    found = [(each, moves[each]) for each in sorted(filled) if each in moves]
    return {
        at for (first, now), (second, then) in pairwise([(-1, -1), *found]) for at in range(now + second - first, then)
    }


def worded(left: Iterable[Left]) -> list[str]:
    """A line for each sheet and cause, with all its cells."""
    addresses = defaultdict(list)
    for each in left:
        addresses[each.sheet, each.cause].append(each.address)
    return [
        f"'{sheet}'{' ' if any(cells) else ''}{', '.join(cells)}: {cause.rstrip('.')}."
        for (sheet, cause), cells in addresses.items()
    ]
