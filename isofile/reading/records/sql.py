"""Values, names and paths as DuckDB's SQL writes them."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from isofile.figures.csv_text import FORMULA_STARTS


def literal(value: object) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool | int):
        return str(value)
    if isinstance(value, float):
        return f"'{value!r}'::DOUBLE"
    if isinstance(value, date):
        return f"DATE '{value}'"
    return "'" + str(value).replace("'", "''") + "'"


def name(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def literals(values: Iterable[object]) -> str:
    return ", ".join(map(literal, values))


def values_of(rows: Sequence[Sequence[object]], alias: str) -> str:
    """A small lookup table, written into a query."""
    return "(VALUES " + ", ".join(f"({literals(row)})" for row in rows) + f") {alias}"


def any_of(conditions: Iterable[str]) -> str:
    return "(" + (" OR ".join(f"({condition})" for condition in conditions) or "false") + ")"


def path_to_read(path: Path) -> str:
    """DuckDB would take the brackets in 'book [2018].csv' for a pattern."""
    return literal(re.sub(r"([*?\[])", r"[\1]", path.absolute().as_posix()))


def guarded(text: str) -> str:
    """A user's text for a CSV file, which a spreadsheet must not take for a formula."""
    starts = ", ".join(str(ord(sign)) for sign in FORMULA_STARTS)
    return f"CASE WHEN unicode({text}) IN ({starts}) THEN '''' || {text} ELSE {text} END"
