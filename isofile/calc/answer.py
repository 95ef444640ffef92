"""What a calculation gives back, and the reading of its table."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.layout import Column
from isofile.figures.rounding import shortest
from isofile.reading.tables.spec import Field
from isofile.reading.values import squashed


class Answer(NamedTuple):
    exhibit: Exhibit
    remarks: Sequence[str] = ()
    """What a script's user must not miss. The exhibit's notes have them too."""
    working: Sequence[Exhibit] = ()

    def csv_rows(self, decimals: int | None) -> list[list[str]]:
        def text(cell: Cell | None) -> str:
            if cell is None:
                return ""
            value = cell.figure.value
            return (
                shortest(value * cell.format.scale)
                if decimals is None
                else cell.format._replace(decimals=decimals).plain(value)
            )

        exhibit = self.exhibit
        rows = [
            [*map(as_text, key), *(text(row.cells.get(name)) for name in exhibit.columns)]
            for key, row in exhibit.rows.items()
        ]
        return [[*(key.name for key in exhibit.keys), *exhibit.columns], *rows]


def new_exhibit(
    title: str, keys: Sequence[str], columns: Sequence[Column], decimals: int | None, *notes: str
) -> Exhibit:
    if decimals is not None:
        columns = [each._replace(format=each.format._replace(decimals=decimals)) for each in columns if each.format]
    headings = [Column(key, key.capitalize(), None) for key in keys]
    return Exhibit("calc", title, headings, {each.name: each for each in columns}, list(notes))


def require_distinct(fields: Sequence[Field]) -> None:
    names = [squashed(field.name) for field in fields]
    for field in fields:
        if names.count(squashed(field.name)) > 1:
            raise IsofileError(f"The column '{field.name}' is given for two purposes. Each needs a column of its own.")
