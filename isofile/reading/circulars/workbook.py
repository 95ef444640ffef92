"""A workbook's rows as lines, with each number as its cell shows it."""

import re
from collections.abc import Iterator

from isofile.reading.circulars.lines import Cell
from isofile.reading.workbooks.workbook import Workbook

_TABLE_NUMBER = re.compile(r"(?:table[ _]?)?([A-C]\d\d?(?:-\d)?)|table[ _]?(\d\d?C?)", re.IGNORECASE)


def workbook_lines(content: bytes, file: str) -> Iterator[tuple[str, int, list[Cell]]]:
    book = Workbook(content, file, as_displayed=True)
    sheets = {name: book.lines(name) for name in book.names}
    headed = {name for name, rows in sheets.items() if any("TABLE " in cell for _, cells in rows for cell in cells)}
    for name, rows in sheets.items():
        # Converters name sheets Table 1, Table 2 and so on, whatever they hold.
        number = _TABLE_NUMBER.fullmatch(name.strip())
        if number and (name not in headed if number[1] else not headed):
            yield name, 1, [Cell(f"TABLE {(number[1] or number[2]).upper()}")]
        for row, cells in rows:
            yield name, row, [Cell(" ".join(text.split())) for text in cells]
