"""Compares a workbook with the cells as they were written, wherever they have moved, to find what was typed."""

import ast
import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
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

_FORMULA_PART = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")
    |(?:(?P<sheet>'(?:[^']|'')+'|[\w.]+)!)?(?P<cells>\$?[A-Z]{1,3}\$?[0-9]+(?::\$?[A-Z]{1,3}\$?[0-9]+)?)(?![\w(!])
    |(?P<number>[0-9]*\.?[0-9]+(?:E[-+]?[0-9]+)?)
    |(?P<name>[A-Z_][\w.]*)
    |(?P<sign><=|>=|<>|\S)""",
    re.VERBOSE | re.IGNORECASE,
)
_IN_PYTHON = {"^": "**", "&": "|", "=": "==", "<>": "!=", "@": ""}
_REGROUPABLE: dict[type, tuple[type, ...]] = {ast.Add: (ast.Add, ast.Sub), ast.Mult: (ast.Mult, ast.Div)}
_FUNCTION_SYNONYMS = {"NORM.S.INV": "NORMSINV", "SINGLE": ""}
_A_NUMBER = re.compile(r"=\+?(-?[0-9]*\.?[0-9]+)(%?)")
_A_REFERENCE = re.compile(r"=('[^']+'!|\w+!)?[A-Z]+[0-9]+")

Moves = dict[int, int]
"""Where each written row or column is now. One that cannot be told for certain is absent."""
_Rows = dict[int, dict[int, Content]]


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


class NotCarried(NamedTuple):
    """A change that is not carried."""

    sheet: str
    address: str
    cause: str


class Alignment(NamedTuple):
    """Where a written sheet is now: its name, its rows and its columns."""

    sheet: str
    rows: Moves
    columns: Moves

    def place(self, row: int, column: int) -> tuple[int, int] | None:
        return (self.rows[row], self.columns[column]) if row in self.rows and column in self.columns else None


def changes_in(found: Mapping[str, Cells], kept: Mapping[str, KeptSheet]) -> Iterator[TypedNumber | NotCarried]:
    """Every difference between the sheets that were found and those that were written."""
    written = {name: {(cell.row, cell.column): _content(cell) for cell in sheet.cells} for name, sheet in kept.items()}
    alignments = _aligned(written, found, {name: sheet.label_columns for name, sheet in kept.items()})
    for name, sheet in kept.items():
        if name not in alignments:
            yield NotCarried(name, "", "the sheet was deleted")
            continue
        alignment = alignments[name]
        cells = found[alignment.sheet]
        yield from _changes_in_shape(written[name], cells, alignment)
        for cell in sorted(sheet.cells):
            place = alignment.place(cell.row, cell.column)
            if place is None:
                continue
            now = cells.get(place)
            if isinstance(now, Formula) and is_same_formula(cell.formula, now.text, name, alignments):
                continue
            if change := _change_in_cell(cell, now, alignment.sheet, _address(*place)):
                yield change
    known = {alignment.sheet for alignment in alignments.values()}
    yield from (NotCarried(name, "", "the sheet was added") for name in found if name not in known)


def worded(changes: Iterable[NotCarried]) -> list[str]:
    """A line for each sheet and cause, with all its cells."""
    addresses = defaultdict(list)
    for change in changes:
        addresses[change.sheet, change.cause].append(change.address)
    return [
        f"'{sheet}'{' ' if any(cells) else ''}{', '.join(cells)}: {cause.rstrip('.')}."
        for (sheet, cause), cells in addresses.items()
    ]


def _content(cell: KeptCell) -> Content:
    if cell.formula:
        return Formula(cell.formula)
    return " ".join(clean(cell.text).split()) if cell.value is None else cell.value


def _address(row: int, column: int) -> str:
    return f"{xl_col_to_name(column)}{row + 1}"


def _change_in_cell(cell: KeptCell, now: Content | None, sheet: str, address: str) -> TypedNumber | NotCarried | None:
    """How a written cell differs from what is there now, if it does."""
    if cell.text:
        if now == _content(cell) or (isinstance(now, float) and _label(now) == _label(cell.text)):
            return None
        return NotCarried(sheet, address, f"the text {quoted(cell.text, 40)} was changed. Change words in the config")
    if isinstance(now, Formula) and (number := _A_NUMBER.fullmatch(now.text)):
        now = float(number[1]) / (100 if number[2] else 1)
    if now is None:
        return NotCarried(sheet, address, "emptied. For a zero, type 0")
    if isinstance(now, str):
        return NotCarried(sheet, address, f"holds the text {quoted(now, 40)}, where a figure was")
    if isinstance(now, Formula):
        what = "the formula was rewritten" if cell.formula else "a formula was put in place of a number"
        return NotCarried(sheet, address, f"{what}. Type its result as a number")
    if not cell.formula and cell.value is not None and math.isclose(now, cell.value, rel_tol=2e-14):
        return None
    return TypedNumber(sheet, address, now, cell)


def _changes_in_shape(old: Cells, new: Cells, alignment: Alignment) -> Iterator[NotCarried]:
    """Rows and columns that came or went, and whatever stands where nothing was written."""
    sheet, rows, columns = alignment
    if not rows:
        yield NotCarried(sheet, "", "its labels or headings were changed, so nothing on it could be read")
        return
    known = {alignment.place(*place) for place in old}
    extra = [place for place in sorted(new) if place not in known]
    old_rows, old_columns = {row for row, _ in old}, {column for _, column in old}
    new_rows = {row for row, _ in extra} - {rows.get(row) for row in old_rows} | _inserted(rows, old_rows)
    new_columns = {column for _, column in extra if column <= max(old_columns)} - {*columns.values()}
    new_columns |= _inserted(columns, columns)
    for row, cause in _added_and_removed("row", old_rows, rows, new_rows):
        yield NotCarried(sheet, f"row {row + 1}", cause)
    for column, cause in _added_and_removed("column", old_columns, columns, new_columns):
        yield NotCarried(sheet, f"column {xl_col_to_name(column)}", cause)
    for row, column in extra:
        if row not in new_rows and column not in new_columns:
            yield NotCarried(sheet, _address(row, column), "filled in where isofile wrote nothing")


def _added_and_removed(what: str, old: set[int], moves: Moves, new: set[int]) -> Iterator[tuple[int, str]]:
    """Each row or column that cannot be read, with the cause. `what` is "row" or "column"."""
    unexplained, shift = set(new), 0
    for index in sorted(old):
        if index in moves:
            shift = moves[index] - index
        elif index + shift in unexplained:
            unexplained.remove(index + shift)
            yield index + shift, f"another label or another {what} stands here now, so none of it was read"
        else:
            yield index, f"the {what} that was written here has been deleted or moved"
    for index in sorted(unexplained):
        yield index, f"a new {what}. Put new data in the new filing's tables"


def _inserted(moves: Moves, filled: Iterable[int]) -> set[int]:
    """The rows or columns that have been put between the written ones, though they may be empty."""
    anchors = [(-1, -1), *((index, moves[index]) for index in sorted(filled) if index in moves)]
    inserted: set[int] = set()
    for (old_start, new_start), (old_end, new_end) in pairwise(anchors):
        inserted.update(range(new_start + old_end - old_start, new_end))
    return inserted


# Finding the sheets, rows and columns where they are now


def _aligned(
    written: Mapping[str, Cells], found: Mapping[str, Cells], labels: Mapping[str, int]
) -> dict[str, Alignment]:
    """By the written sheet's name. `labels` is how many columns label each sheet's rows."""
    alignments = {}
    new_sheets = {name: cells for name, cells in found.items() if name not in written}
    for name, old in written.items():
        now = name if name in found else _new_name(old, new_sheets)
        if now is not None:
            new_sheets.pop(now, None)
            columns = _column_moves(old, found[now])
            alignments[name] = Alignment(now, _row_moves(old, found[now], columns, labels[name]), columns)
    return alignments


def _label(content: Content | None) -> str:
    """A cell as a label to compare. A program may turn the code 010 into the number 10."""
    if not isinstance(content, float | str):
        return ""
    text = shortest(content) if isinstance(content, float) else content
    return bare(text) if text.isdigit() else text


def _new_name(old: Cells, new_sheets: Mapping[str, Cells]) -> str | None:
    """The one new sheet that has this one's title and most of its words."""
    words = {content for content in old.values() if isinstance(content, str)}
    fitting = [
        name
        for name, cells in new_sheets.items()
        if old.get((0, 0)) in cells.values() and len(words & set(cells.values())) > 0.8 * len(words)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _by_row(cells: Cells) -> _Rows:
    rows: _Rows = {}
    for (row, column), content in sorted(cells.items()):
        rows.setdefault(row, {})[column] = content
    return rows


def _column_moves(old: Cells, new: Cells) -> Moves:
    """Columns are where they were while the title and the headings are. Otherwise they go by heading."""
    headings = {place: _label(text) for place, text in old.items() if place[0] == HEADER_ROW and isinstance(text, str)}
    if old.get((0, 0)) == new.get((0, 0)) and all(_label(new.get(place)) == text for place, text in headings.items()):
        return {column: column for column in range(max(column for _, column in old) + 1)}
    wanted = set(headings.values())
    matches = {row: len(wanted.intersection(map(_label, cells.values()))) for row, cells in _by_row(new).items()}
    header = max(matches, key=matches.__getitem__, default=HEADER_ROW)
    return _matched(_column_labels(old, HEADER_ROW), _column_labels(new, header))


def _column_labels(cells: Cells, header: int) -> dict[int, str]:
    """Each column's heading, or else its first words."""
    labels: dict[int, str] = {}
    for (row, column), content in sorted(cells.items()):
        if row == header or (row > header and isinstance(content, str)):
            labels.setdefault(column, _label(content))
    return dict(sorted(labels.items()))


def _row_moves(old: Cells, new: Cells, columns: Moves, label_columns: int) -> Moves:
    """Rows are where they were while all their labels are. Otherwise they go by content, and then by label."""
    if any(column not in columns for column in range(label_columns)):
        return {}
    was = {now: column for column, now in columns.items()}
    before = _by_row({(row, column): content for (row, column), content in old.items() if column in columns})
    after = _by_row({(row, was[column]): content for (row, column), content in new.items() if column in was})
    old_labels, new_labels = _row_labels(before, label_columns), _row_labels(after, label_columns)
    if all(new_labels.get(row) == labels for row, labels in old_labels.items() if any(labels)):
        return {row: row for row in range(max(before) + 1)}
    moves = _matched(_row_contents(before), _row_contents(after))
    anchors = [(-1, -1), *moves.items(), (max(before) + 1, max(after, default=0) + 1)]
    for (old_start, new_start), (old_end, new_end) in pairwise(anchors):
        moves |= _matched(_unique(old_labels, old_start, old_end), _unique(new_labels, new_start, new_end))
    blank_rows = {row + 1: now + 1 for row, now in moves.items() if row + 1 not in before}  # a range may end on one
    return moves | blank_rows


def _row_labels(rows: _Rows, label_columns: int) -> dict[int, tuple[str, ...]]:
    return {row: tuple(_label(cells.get(column)) for column in range(label_columns)) for row, cells in rows.items()}


def _row_contents(rows: _Rows) -> dict[int, Hashable]:
    """All formulas count as alike, since their references change when rows move."""
    return {
        row: tuple((column, "=" if isinstance(cell, Formula) else _label(cell)) for column, cell in cells.items())
        for row, cells in rows.items()
    }


def _unique(labels: Mapping[int, Hashable], start: int, end: int) -> dict[int, Hashable]:
    """Of the rows between two others, those whose labels occur there only once."""
    between = {row: labels[row] for row in range(start + 1, end) if row in labels}
    counts = Counter(between.values())
    return {row: label for row, label in between.items() if counts[label] == 1}


def _matched(old: Mapping[int, Hashable], new: Mapping[int, Hashable]) -> Moves:
    """Pairs the rows or columns that are alike, keeping their order."""
    before, after = list(old), list(new)
    blocks = SequenceMatcher(None, list(old.values()), list(new.values()), autojunk=False).get_matching_blocks()
    return {before[start + step]: after[now + step] for start, now, size in blocks for step in range(size)}


# Telling a rewritten formula from one that a program has only respelled


def is_same_formula(written: str, found: str, sheet: str, alignments: Mapping[str, Alignment]) -> bool:
    """`sheet` is the written name of the sheet that they are on. Not every program follows cells as they move."""
    if written == found:
        return True
    now = _as_python(found, alignments[sheet].sheet, {})
    return any(_is_same(_as_python(written, sheet, moves), now) for moves in (alignments, {}))


def _is_same(first: str, second: str) -> bool:
    """Python's parser sees through brackets that a program has dropped or added."""
    try:
        return first == second or _syntax_tree(first) == _syntax_tree(second)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False


def _syntax_tree(formula: str) -> str:
    return ast.dump(_LeftToRight().visit(ast.parse(formula)))


class _LeftToRight(ast.NodeTransformer):
    """Reads a + (b - c) as a + b - c, and a * (b / c) as a * b / c."""

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        while isinstance(right := node.right, ast.BinOp) and type(right.op) in _REGROUPABLE.get(type(node.op), ()):
            node = ast.BinOp(ast.BinOp(node.left, node.op, right.left), right.op, right.right)
        return self.generic_visit(node)


def _as_python(formula: str, sheet: str, alignments: Mapping[str, Alignment]) -> str:
    """A formula in one spelling that Python can parse, with its references moved by `alignments`."""
    parts = []
    for part in _FORMULA_PART.finditer(formula.lstrip("=+")):
        if part["cells"]:
            name = re.sub("^'|'$", "", part["sheet"]).replace("''", "'") if part["sheet"] else sheet
            parts.append(_reference(name, part["cells"], alignments))
        elif part["number"]:
            parts.append(repr(round(float(part["number"]), 14)))
        elif part["name"]:
            name = part["name"].upper().removeprefix("_XLFN.")
            parts.append(_FUNCTION_SYNONYMS.get(name, name))
        else:
            parts.append(repr(part["text"]) if part["text"] else _IN_PYTHON.get(part["sign"], part["sign"]))
    return " ".join(filter(None, parts))


def _reference(sheet: str, cells: str, alignments: Mapping[str, Alignment]) -> str:
    ends = [(int(row) - 1, column_index(letters)) for letters, row in re.findall(r"([A-Z]+)\$?([0-9]+)", cells.upper())]
    if moved := alignments.get(sheet):
        # A row with a changed label is most likely where it was.
        ends = [(moved.rows.get(row, row), moved.columns.get(column, column)) for row, column in ends]
    return f"cells({(moved.sheet if moved else sheet).casefold()!r}, {ends[0]}, {ends[-1]})"
