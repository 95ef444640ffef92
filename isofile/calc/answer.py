"""What a calculation gives back, and the reading of its table."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from isofile.errors import IsofileError, listing
from isofile.figures.csv_text import as_text
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.layout import Column
from isofile.figures.rounding import shortest
from isofile.reading.fields import Field
from isofile.reading.receipt import Receipt, notices_in
from isofile.reading.tables.table import Table
from isofile.reading.values import squashed


class Answer(NamedTuple):
    exhibit: Exhibit
    receipt: Receipt
    remarks: Sequence[str] = ()
    """What a script's user must not miss. The exhibit's notes have them too."""
    warnings: Sequence[str] = ()
    before: Sequence[Exhibit] = ()
    after: Sequence[Exhibit] = ()
    """What a screen shows around the answer."""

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
            [*map(as_text, key), *(row.texts.get(name) or text(row.cells.get(name)) for name in exhibit.columns)]
            for key, row in exhibit.rows.items()
        ]
        return [[*(key.name for key in exhibit.keys), *exhibit.columns], *rows]


def new_exhibit(
    title: str, keys: Sequence[str], columns: Sequence[Column], decimals: int | None, *notes: str
) -> Exhibit:
    if decimals is not None:
        columns = [
            column._replace(format=column.format._replace(decimals=decimals)) for column in columns if column.format
        ]
    headings = [Column(key, key.capitalize(), None) for key in keys]
    return Exhibit("calc", title, headings, {column.name: column for column in columns}, list(notes))


def answer_from(table: Table, exhibit: Exhibit, remarks: Sequence[str], warnings: Sequence[str] = ()) -> Answer:
    """With an account of what the table holds that was not used."""
    notices = notices_in([table.receipt])
    remarks = [*remarks, *(notice.for_console for notice in notices if notice.kind == "note")]
    exhibit.notes += remarks
    doubts = [notice.for_console for notice in notices if notice.kind == "warning"]
    return Answer(exhibit, table.receipt, remarks, [*doubts, *warnings])


def groupings(table: Table) -> dict[str, list[str]]:
    """The unread columns that part the rows into a few named groups, such as lines of business."""
    found = {}
    for column in table.receipt.unread.values():
        counts = Counter(column.cells)
        if column.heading and not column.has_figures and 1 < len(counts) < 0.6 * len(column.cells) and "" not in counts:
            found[column.heading] = list(counts)
    return found


def where_hint(table: Table) -> str:
    """A sentence on how to choose one of the groups that a table mixes."""
    for heading, values in groupings(table).items():
        option = f"{heading}={values[0]}"
        option = f'"{option}"' if " " in option else option
        return f" The rows mix {heading} {listing(values)}. Choose one, as with --where {option}."
    return " If the rows mix several series, choose one with --where COLUMN=VALUE." if table.unused else ""


def mixed_warning(table: Table) -> list[str]:
    return [f"{table.file}: is taken as one series.{where_hint(table)}"] if groupings(table) else []


def require_distinct(fields: Sequence[Field]) -> None:
    names = [squashed(field.name) for field in fields]
    for field in fields:
        if names.count(squashed(field.name)) > 1:
            raise IsofileError(f"The column '{field.name}' is given for two purposes. Each needs a column of its own.")
