"""Whether two formulas are the same, however a program has spelled them and wherever their cells have moved."""

import ast
import re
from collections.abc import Mapping

from isofile.importing.workbook.alignment import Alignment
from isofile.reading.workbooks.addresses import column_index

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
