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
    return " ".join([f"{name}: {source.note}" for name, cell in row.cells.items() if (source := cell.override)])


def exhibit_rows(exhibit: Exhibit, synthetic: bool = False, has_overrides: bool = True) -> list[list[str]]:
    """The header, then each row at its printed precision."""
    lines = [[*(key.name for key in exhibit.keys), *exhibit.columns]]
    for key, row in exhibit.rows.items():
        cells, texts = row.cells, row.texts
        figures = [
            cell.format.plain(cell.figure.value) if (cell := cells.get(name)) else as_text(texts.get(name, ""))
            for name in exhibit.columns
        ]
        lines.append([*map(as_text, key), *figures])
    marks = [override_marks(row) for row in exhibit.rows.values()] if has_overrides else []
    for name, texts_down in ((OVERRIDDEN, marks), (DATA, ["synthetic" if synthetic else ""] * len(exhibit.rows))):
        if any(texts_down):
            for line, text in zip(lines, [name, *texts_down], strict=True):
                line.append(text)
    return lines


def csv_text(rows: Iterable[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """UTF-8. Excel needs a byte-order mark to see that, so a file that goes beyond ASCII gets one."""
    text = csv_text(rows)
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
