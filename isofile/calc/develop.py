"""`calc develop`: link ratios, their averages, and factors to ultimate."""

from collections.abc import Sequence
from itertools import pairwise

from isofile.calc.answer import Answer, new_exhibit, require_distinct
from isofile.errors import IsofileError, quoted
from isofile.figures.figure import constant
from isofile.figures.formats import FOUR_PLACES
from isofile.figures.functions import rounded
from isofile.figures.layout import Column
from isofile.methods.development import Average, average_link, describe, links_of
from isofile.reading.periods import periods_of
from isofile.reading.tables.grid import Location
from isofile.reading.tables.spec import Field, TableSpec
from isofile.reading.tables.triangles import AGE_NAMES, ORIGIN_NAMES, VALUE_NAMES, read_triangle, triangle_cells


def develop(
    location: Location,
    names: Sequence[str],
    method: Average,
    latest: int | None,
    tail: float | None,
    decimals: int | None,
) -> Answer:
    """`names` are the origin, age and value columns of a long triangle, or none."""
    if method == "best-3-of-5" and latest is not None and latest < 3:
        raise IsofileError("--latest must be 3 or more for best-3-of-5, which drops the highest and the lowest.")
    choices: list[tuple[str, ...]] = [(name,) for name in names] or [ORIGIN_NAMES, AGE_NAMES, VALUE_NAMES]
    origin, age, value = (Field(first, "text", aliases=others) for first, *others in choices)
    require_distinct([origin, age, value])
    spec = TableSpec("", [origin, age], [value._replace(type="amount", blank=True, sign="any")], True)
    table = read_triangle(
        location, spec, long_only=bool(names), hint=" Or name yours with --origin, --age and --value."
    )
    table.refuse_repeats()
    cells = triangle_cells(table)
    origins, remarks = _in_order(list(cells), {name: max(ages, default=0) for name, ages in cells.items()}, table.file)
    links = links_of({name: cells[name] for name in origins})
    if not links:
        raise IsofileError(f"{table.file}: has figures at fewer than two ages, so there is nothing to develop.")
    columns = [Column(link.name, f"{link.start} to {link.end}", FOUR_PLACES) for link in links]
    ratios = new_exhibit("Link ratios", ["origin"], columns, decimals)
    for name in (name for name in origins if any(name in link.pairs for link in links)):
        ratios.row(name)
    columns = [Column("link", "Average link ratio", FOUR_PLACES), Column("to_ultimate", "To ultimate", FOUR_PLACES)]
    exhibit = new_exhibit("Development factors", ["age"], columns, decimals, describe(method, latest) + ".")
    for link in links:
        own = {name: ratios.row(name).put(link.name, ratio) for name, ratio in link.ratios(decimals).items()}
        factor, more = average_link(link, own, method, latest, decimals, table.file)
        exhibit.row(str(link.start)).put("link", factor)
        remarks += more
    rows, factor = list(exhibit.rows.values()), constant(1 if tail is None else tail)
    if tail is not None:
        exhibit.row(str(links[-1].end), label=f"{links[-1].end} (tail)").put_all(
            {"link": factor, "to_ultimate": factor}
        )
    for row in reversed(rows):
        factor = row.put("to_ultimate", rounded(row["link"] * factor, decimals))
    exhibit.notes += [f"Rounded to {decimals} places at every step."] * (decimals is not None) + remarks
    return Answer(exhibit, remarks, [ratios])


def _in_order(origins: list[str], reached: dict[str, int], file: str) -> tuple[list[str], list[str]]:
    """Oldest first: by their periods or numbers where they have them, and otherwise by how far they have developed."""
    periods = periods_of(origins)
    if periods is None:
        is_newest_first = reached[origins[0]] < reached[origins[-1]]
        return origins[::-1] if is_newest_first else origins, [
            "The last row was taken as the oldest."
        ] * is_newest_first
    if strays := [name for name, place in zip(origins, periods.places, strict=True) if place is None]:
        raise IsofileError(f"{file}: the origin {quoted(strays[0])} is not a period, as the others are.")
    ordered = sorted(zip(periods.known, origins, strict=True))
    step = min((later[0] - earlier[0] for earlier, later in pairwise(ordered)), default=0)
    gaps = [
        f"An origin is missing between {a} and {b}."
        for (first, a), (second, b) in pairwise(ordered)
        if second - first > step
    ]
    return [name for _, name in ordered], gaps
