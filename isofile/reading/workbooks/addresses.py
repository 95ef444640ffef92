"""Column letters, and the cell addresses in formulas."""

import re
from functools import cache

_REFERENCE = re.compile(
    r"""("[^"]*"|'[^']*'|\[[^]]*\])  # text, a sheet's name or a table's column, which stay as they are
    |(?<![\w.$])(\$?[A-Z]{1,3}\$?[0-9]+|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?[0-9]+:\$?[0-9]+)(?![\w.(!])""",
    re.VERBOSE,
)


@cache
def column_index(letters: str) -> int:
    """A is 0."""
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(f"there is no column {letters}")
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def filled_formula(formula: str, down: int, across: int) -> str:
    """What a formula becomes when it is filled into a cell so many rows down and columns across."""
    from xlsxwriter.utility import xl_col_to_name

    def moved(part: re.Match[str]) -> str:
        if part[0].startswith("$"):
            return part[0]
        if part[0].isdigit():
            return str(int(part[0]) + down)
        return str(xl_col_to_name(column_index(part[0]) + across))

    return _REFERENCE.sub(lambda found: found[1] or re.sub(r"\$?([A-Z]+|[0-9]+)", moved, found[2]), formula)
