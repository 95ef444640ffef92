"""Works out a file's decimal mark and date order from its own cells, and refuses to guess."""

from collections.abc import Iterable, Sequence

from isofile.errors import IsofileError, quoted
from isofile.reading.dates import YEAR_LAST, DateOrder
from isofile.reading.tables.grid import Grid, Line
from isofile.reading.tables.spec import NUMERIC, Field
from isofile.reading.values import DecimalMark, Typed, number_or_none

Columns = Sequence[tuple[int, Field]]


def _cells(lines: Sequence[Line], columns: Columns, types: Sequence[str]) -> Iterable[tuple[int, Field, str]]:
    for index, field in columns:
        if field.type in types:
            yield from ((line, field, cells[index]) for line, cells in lines if not isinstance(cells[index], Typed))


def decimal_mark(grid: Grid, lines: Sequence[Line], columns: Columns) -> DecimalMark:
    """1,234 and 1.234 read both ways, so the cells that read only one way decide for the file."""
    has_semicolons = grid.delimiter == ";"
    if not has_semicolons and not any(
        "," in cells[index] for index, field in columns if field.type in NUMERIC for _, cells in lines
    ):
        return "."
    votes: dict[DecimalMark, int] = {".": 0, ",": 0}
    doubtful = []
    for line, field, text in _cells(lines, columns, NUMERIC):
        point, comma = number_or_none(text, "."), number_or_none(text, ",")
        if point == comma:
            continue
        if comma is None or (field.type in ("factor", "percent") and "." in text and point is not None):
            votes["."] += 1
        elif point is None or field.type in ("factor", "percent"):
            # Among commas between columns, a lone 12,34 is a slip of the finger rather than a decimal comma.
            if grid.delimiter not in (",", "") or field.type in ("factor", "percent"):
                votes[","] += 1
        else:
            doubtful.append((line, field, text))
    if votes["."] or votes[","]:
        return "," if votes[","] > votes["."] else "."
    for line, field, text in doubtful if has_semicolons else ():
        if field.type == "amount" or "." in text:
            raise IsofileError(
                f"{grid.file}, line {line}, column {field.name}: {quoted(text)} could have a decimal mark or a "
                "thousands separator. Save it without separators, or state the file's decimal mark."
            )
    return "," if has_semicolons else "."


def date_order(grid: Grid, lines: Sequence[Line], columns: Columns) -> DateOrder:
    """Month first, as the filings print dates, unless the file shows that it puts the day first."""
    doubtful = []
    shown: set[DateOrder] = set()
    for line, field, text in _cells(lines, columns, ("date", "year")):
        match = YEAR_LAST.match(text)
        if match and match[2] != "." and int(match[1]) != int(match[3]):
            if max(int(match[1]), int(match[3])) > 12:
                shown.add("dmy" if int(match[1]) > 12 else "mdy")
            elif field.type == "date":
                doubtful.append(f"{grid.file}, line {line}, column {field.name}: {quoted(text)}")
    if not shown and doubtful and grid.delimiter == ";":
        raise IsofileError(f"{doubtful[0]} could be month first or day first. Write it as year-month-day.")
    return "dmy" if shown == {"dmy"} else "mdy"
