"""Knows isofile's own workbook, and reads its cells."""

from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.files import MEGABYTE, read_bytes, shown_path
from isofile.reading.workbooks.cells import Cells
from isofile.reading.workbooks.workbook import Workbook, is_workbook

_MOST_BYTES = 100 * MEGABYTE


def is_own_workbook(path: Path) -> bool:
    """Whether a run of any release wrote it, whatever has saved it since."""
    try:
        content = read_bytes(path, _MOST_BYTES)
        if not is_workbook(content[:2000]):
            return False
        names = set(Workbook(content, shown_path(path)).names)
    except IsofileError:
        return False
    from isofile.writing.workbook.origin import ORIGIN

    return ORIGIN in names or {"Contents", "Assumptions", "Workings", "Checks"} <= names


def read_cells(path: Path) -> dict[str, Cells]:
    book = Workbook(read_bytes(path, _MOST_BYTES), shown_path(path))
    return {sheet: book.contents(sheet) for sheet in book.names}
