"""Compares a workbook with the cells as they were written, wherever they have moved, to find what was typed."""

import ast
import math
import re
from collections import Counter, defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from isofile.errors import quoted
from isofile.figures.rounding import shortest
from isofile.reading.values import bare, clean
from isofile.reading.workbooks.addresses import column_index
from isofile.reading.workbooks.cells import Cells, Content, Formula
from isofile.writing.workbook.origin import KeptCell, KeptSheet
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


_PART = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")
    |(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?(?P<cells>\$?[A-Z]{1,3}\$?[0-9]+(?::\$?[A-Z]{1,3}\$?[0-9]+)?)(?![\w(!])
    |(?P<number>[0-9]*\.?[0-9]+(?:E[-+]?[0-9]+)?)
    |(?P<name>[A-Z_][\w.]*)
    |(?P<sign><=|>=|<>|\S)""",
    re.VERBOSE | re.IGNORECASE,
)
_IN_PYTHON = {"^": "**", "&": "|", "=": "==", "<>": "!=", "@": ""}
_JOINING: dict[type, tuple[type, ...]] = {ast.Add: (ast.Add, ast.Sub), ast.Mult: (ast.Mult, ast.Div)}
_RENAMED = {"NORM.S.INV": "NORMSINV", "SINGLE": ""}


def is_same_formula(written: str, found: str, sheet: str, alignments: Mapping[str, Alignment]) -> bool:
    """`sheet` is the written name of the sheet that they are on. Not every program follows cells as they move."""
    if written == found:
        return True
    now = _spelled(found, alignments[sheet].sheet, {})
    return any(_is_same(_spelled(written, sheet, each), now) for each in (alignments, {}))


def _is_same(first: str, second: str) -> bool:
    """Python's parser sees through brackets that a program has dropped or added."""
    try:
        return first == second or _shape(first) == _shape(second)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False


def _shape(formula: str) -> str:
    return ast.dump(_LeftToRight().visit(ast.parse(formula)))


class _LeftToRight(ast.NodeTransformer):
    """Reads a + (b - c) as a + b - c, and a * (b / c) as a * b / c."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        while isinstance(right := node.right, ast.BinOp) and type(right.op) in _JOINING.get(type(node.op), ()):
            node = ast.BinOp(ast.BinOp(node.left, node.op, right.left), right.op, right.right)
        return self.generic_visit(node)


def _spelled(formula: str, sheet: str, alignments: Mapping[str, Alignment]) -> str:
    parts = []
    for part in _PART.finditer(formula.lstrip("=+")):
        if part["cells"]:
            name = re.sub("^'|'$", "", part["sheet"]).replace("''", "'") if part["sheet"] else sheet
            parts.append(_reference(name, part["cells"], alignments))
        elif part["number"]:
            parts.append(repr(round(float(part["number"]), 14)))
        elif part["name"]:
            name = part["name"].upper().removeprefix("_XLFN.")
            parts.append(_RENAMED.get(name, name))
        else:
            parts.append(repr(part["text"]) if part["text"] else _IN_PYTHON.get(part["sign"], part["sign"]))
    return " ".join(filter(None, parts))


def _reference(sheet: str, cells: str, alignments: Mapping[str, Alignment]) -> str:
    ends = [(int(row) - 1, column_index(letters)) for letters, row in re.findall(r"([A-Z]+)\$?([0-9]+)", cells.upper())]
    if moved := alignments.get(sheet):
        # A row with a changed label is most likely where it was.
        ends = [(moved.rows.get(row, row), moved.columns.get(column, column)) for row, column in ends]
    return f"cells({(moved.sheet if moved else sheet).casefold()!r}, {ends[0]}, {ends[-1]})"


_A_NUMBER = re.compile(r"=\+?(-?[0-9]*\.?[0-9]+)(%?)")
_A_REFERENCE = re.compile(r"=('[^']+'!|\w+!)?[A-Z]+[0-9]+")


class TypedNumber(NamedTuple):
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


def changes_in(found: Mapping[str, Cells], kept: Mapping[str, KeptSheet]) -> Iterator[TypedNumber | Left]:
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


def _of_cell(cell: KeptCell, now: Content | None, sheet: str, address: str) -> TypedNumber | Left | None:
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
    return TypedNumber(sheet, address, now, cell)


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
