"""`calc trend`: exponential fits to the latest points."""

from collections.abc import Sequence
from itertools import pairwise

from isofile.calc.answer import Answer, new_exhibit, require_distinct
from isofile.errors import IsofileError, quoted
from isofile.figures.formats import CHANGE
from isofile.figures.layout import Column
from isofile.methods.trend import Series
from isofile.reading.periods import periods_of
from isofile.reading.tables.grid import Location, read_grid
from isofile.reading.tables.reader import find_columns, header_test, table_from
from isofile.reading.tables.spec import Field, TableSpec
from isofile.reading.tables.table import Record
from isofile.reading.values import squashed

USUAL_POINTS = (10, 8, 6)
_PERIOD_WORDS = ("year", "quarter", "month", "date", "period", "ending")


def trend(
    location: Location, value: str, per: str | None, per_year: int | None, points: Sequence[int], decimals: int | None
) -> Answer:
    fields = [Field(name, "number", sign="any", blank=True) for name in (value, per) if name]
    require_distinct(fields)
    grid = read_grid(location, header_test(fields))
    columns = list(find_columns(grid, fields))
    spare = [at for at, name in enumerate(grid.header) if name and at not in dict(columns)]
    timed = [at for at in spare if any(word in squashed(grid.header[at]) for word in _PERIOD_WORDS)]
    keys = [(at, Field(grid.header[at], "text", blank=True)) for at in timed[:2] or [0] * (0 in spare)]
    table = table_from(grid, location, TableSpec("", [field for _, field in keys], fields), [*keys, *columns])
    records, spacing, remarks = _in_order(table.records, bool(timed))
    if per_year is None:
        per_year = round(12 / spacing) if spacing in (1, 2, 3, 4, 6) else 1
        remarks += [f"The periods show {per_year} points a year."] * (per_year > 1)
        if spacing and per_year * spacing != 12:
            raise IsofileError(
                f"{table.file}: its periods are {spacing:g} months apart. State --per-year to fit them anyway."
            )
    elif spacing and per_year * spacing != 12:
        remarks.append(f"The periods are {spacing:g} months apart, but --per-year is {per_year}.")
    spans = list(points) or [len(records), *(each for each in USUAL_POINTS if each < len(records))]
    if max(*spans, 2) > len(records):
        raise IsofileError(f"{table.file}: has {len(records)} points, and the fit needs {max(*spans, 2)}.")
    series = Series([each[value] / each[per] if per else each[value] for each in records[-max(spans) :]], per_year)
    exhibit = new_exhibit(
        f"Exponential trend in {value}{f' per {per}' if per else ''}",
        ["points"],
        [Column("annual_change_pct", "Annual change", CHANGE), Column("r_squared", "R-squared")],
        decimals,
        f"Least squares on the logarithms of the latest points, at {per_year} a year.",
        *remarks,
    )
    for span in spans:
        exhibit.row(str(span)).put_all(dict(zip(exhibit.columns, series.fit(span), strict=True)))
    return Answer(exhibit, remarks)


def _in_order(records: list[Record], is_named: bool) -> tuple[list[Record], float | None, list[str]]:
    """The rows oldest first, their spacing in months if that is known, and any remarks.

    A period is in the first key, or in two together: a year and its quarter or month. Plain numbers count as
    periods only under a heading that says so (`is_named`).
    """
    choices = [
        [" ".join(key) for key in keys]
        for keys in ([each.key for each in records], [each.key[::-1] for each in records])
    ]
    choices.append([each.key[0] if each.key else "" for each in records])
    labels, periods = next(((each, found) for each in choices if (found := periods_of(each))), ([], None))
    if periods is None or len(records) < 2 or not (periods.length is not None or is_named):
        return records, None, ["No column was recognised as periods, so the last row is taken as the latest."]
    for record, label, place in zip(records, labels, periods.places, strict=True):
        if place is None:
            raise IsofileError(
                f"{record.file}, line {record.line}: {quoted(label)} is not a period, as the other rows' are."
            )
    ordered = sorted(zip(periods.known, labels, records, strict=True), key=lambda each: each[0])
    spacing = min(later[0] - earlier[0] for earlier, later in pairwise(ordered))
    for (before, earlier, _), (place, label, record) in pairwise(ordered):
        if place == before or (spacing and place - before != spacing):
            cause = f"{label} is repeated" if place == before else f"a period is missing between {earlier} and {label}"
            raise IsofileError(f"{record.file}, line {record.line}: {cause}.")
    remarks = ["The rows were put in order of time."] * (periods.known != sorted(periods.known))
    return [each[2] for each in ordered], spacing if periods.length is not None else None, remarks
