"""Exhibits as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence

from isofile.figures.exhibit import Exhibit, Row

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
OVERRIDDEN, DATA = "overridden", "data"
"""Columns that are added only where a figure is overridden, or the data is synthetic."""


def as_text(text: str) -> str:
    """Users' text, which a spreadsheet must not take for a formula."""
    return f"'{text}" if text.startswith(FORMULA_STARTS) else text


def override_marks(row: Row) -> str:
    """Each overridden column of a row, with the reason."""
    return " ".join([f"{name}: {cell.override.note}" for name, cell in row.cells.items() if cell.override])


def exhibit_rows(exhibit: Exhibit, synthetic: bool = False, has_overrides: bool = True) -> list[list[str]]:
    """The header, then each row at its printed precision. Without `has_overrides`, none are looked for."""
    lines = [[*(key.name for key in exhibit.keys), *exhibit.columns]]
    for key, row in exhibit.rows.items():
        line = [*map(as_text, key)]
        for name in exhibit.columns:
            cell = row.cells.get(name)
            line.append(cell.format.plain(cell.figure.value) if cell else as_text(row.texts.get(name, "")))
        lines.append(line)
    if has_overrides:
        _add_column(lines, OVERRIDDEN, [override_marks(row) for row in exhibit.rows.values()])
    if synthetic:
        _add_column(lines, DATA, ["synthetic"] * len(exhibit.rows))
    return lines


def _add_column(lines: list[list[str]], name: str, texts: list[str]) -> None:
    """Adds a last column, unless it would be blank."""
    if any(texts):
        for line, text in zip(lines, [name, *texts], strict=True):
            line.append(text)


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """UTF-8. Excel needs a byte-order mark to see that, so a file that goes beyond ASCII gets one."""
    text = csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
