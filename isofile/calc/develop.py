"""`calc develop`: link ratios, their averages, factors to ultimate, and each origin's ultimate."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from isofile.calc.answer import Answer, answer_from, groupings, mixed_warning, new_exhibit, require_distinct, where_hint
from isofile.errors import IsofileError, listing, quoted, suggestion
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import FOUR_PLACES, TWO_PLACES, WHOLE
from isofile.figures.functions import rounded, total
from isofile.figures.layout import Column
from isofile.methods.development import Average, Link, Triangle, ages_of, average_link, describe, links_of
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.meaning import check_triangle, decreases
from isofile.reading.periods import periods_of
from isofile.reading.tables.ages import oldest_first
from isofile.reading.tables.table import Table
from isofile.reading.tables.triangles import (
    AGE_NAMES,
    ORIGIN_NAMES,
    VALUE_NAMES,
    diagonal,
    read_triangle,
    triangle_cells,
)
from isofile.reading.values import bare, squashed

_FACTORS = [Column("link", "Average link ratio", FOUR_PLACES), Column("to_ultimate", "To ultimate", FOUR_PLACES)]
_SMALL_AMOUNT = 1000


class Exclusion(NamedTuple):
    origin: str
    start: int
    end: int | None


class Judgment(NamedTuple):
    method: Average
    latest: int | None
    tail: float | None
    exclusions: Sequence[Exclusion]


def develop(
    location: Location,
    names: Sequence[str | None],
    is_incremental: bool,
    is_all_actual: bool,
    judgment: Judgment,
    answers_ultimates: bool,
    decimals: int | None,
) -> Answer:
    """`names` are the origin, age and value columns, where the user has named them."""
    if judgment.method == "best-3-of-5" and judgment.latest is not None and judgment.latest < 3:
        raise IsofileError("--latest must be 3 or more for best-3-of-5, which drops the highest and the lowest.")
    table = _read(location, names, is_all_actual)
    cells, remarks = _in_order(table)
    if is_incremental:
        cells = _accumulated(cells, table)
    else:
        check_triangle(table, "If so, give --incremental.", is_all_actual)
    links = links_of(cells)
    if not links:
        raise IsofileError(f"{table.file}: has figures at fewer than two ages, so there is nothing to develop.")
    remarks += [_exclude(links, exclusion, table.file) for exclusion in judgment.exclusions]
    ratios = _link_ratios(links, decimals)
    factors, more = _factors(links, ratios, judgment, decimals, table.file)
    ultimates = _ultimates(cells, factors, decimals)
    answer = answer_from(table, factors, remarks + more, mixed_warning(table))
    if answers_ultimates:
        return answer._replace(exhibit=ultimates, before=[ratios, factors])
    return answer._replace(before=[ratios], after=[ultimates])


def _read(location: Location, names: Sequence[str | None], is_all_actual: bool) -> Table:
    given = {squashed(name) for name in names if name}
    choices = [
        [name] if name else [heading for heading in usual if squashed(heading) not in given]
        for name, usual in zip(names, (ORIGIN_NAMES, AGE_NAMES, VALUE_NAMES), strict=True)
    ]
    origin, age, value = (Field(first, "text", aliases=others) for first, *others in choices)
    require_distinct([origin, age, value])
    spec = TableSpec("", [origin, age], [value._replace(type="amount", blank=True, sign="any")], True)
    hint = " Name the columns with --origin, --age and --value."
    table = read_triangle(location, spec, any(names[1:]), hint, is_all_actual)
    table.refuse_repeats(where_hint(table))
    return table


def _in_order(table: Table) -> tuple[dict[str, dict[int, Figure]], list[str]]:
    """Oldest first: by their periods or numbers where they have them, and otherwise by how far they have developed."""
    cells = triangle_cells(table)
    origins, periods = oldest_first({name: max(ages, default=0) for name, ages in cells.items()})
    if periods is None and (most := periods_of(list(cells))) and None in most.places:
        stray = list(cells)[most.places.index(None)]
        line = table.where(table.key_names[0], stray)[0].line
        raise IsofileError(f"{table.file}, line {line}: the origin {quoted(stray)} is not a period, as the others are.")
    remarks = ["The last row was taken as the oldest."] if periods is None and origins != list(cells) else []
    places = sorted(periods.known) if periods else ()
    for (before, earlier), (place, later) in pairwise(zip(places, origins, strict=False)):
        if place == before:
            raise IsofileError(f"{table.file}: the origins {quoted(earlier)} and {quoted(later)} are the same period.")
        if periods and place - before > 1.5 * periods.spacing:
            if groupings(table):
                raise IsofileError(f"{table.file}: has no origin between {earlier} and {later}.{where_hint(table)}")
            remarks.append(f"An origin is missing between {earlier} and {later}.")
    return {name: cells[name] for name in origins}, remarks


def _accumulated(cells: dict[str, dict[int, Figure]], table: Table) -> dict[str, dict[int, Figure]]:
    """A period in which nothing moved may have no cell, so a blank up to the latest diagonal is a zero."""
    latest, ages = diagonal(cells), ages_of(cells)
    sums: dict[str, dict[int, Figure]] = {}
    blanks = []
    for origin, row in cells.items():
        sums[origin], running = {}, constant(0)
        for age in (age for age in ages if row and age <= max(latest[origin], *row)):
            running = sums[origin][age] = running + row[age] if age in row else running
            if age not in row:
                blanks.append(f"{origin} at age {age}")
    if blanks:
        table.receipt.warn(None, f"a blank is taken as no movement for {listing(blanks)}.")
    lower, steps = decreases(triangle_cells(table).values())
    if steps > 2 and not lower:
        table.receipt.warn(
            None, "its amounts never decrease with age, as if cumulative. If so, leave out --incremental."
        )
    return sums


def _exclude(links: Sequence[Link], exclusion: Exclusion, file: str) -> str:
    asked = f"--exclude {exclusion.origin}:{exclusion.start}"
    link = next((link for link in links if link.start == exclusion.start and exclusion.end in (None, link.end)), None)
    if link is None:
        raise IsofileError(f"{asked}: {file} has no such link. Its links are {listing(link.name for link in links)}.")
    found = [name for name in link.pairs if bare(squashed(name)) == bare(squashed(exclusion.origin))]
    found = found or [name for name in link.pairs if _is_same_period(name, exclusion.origin)]
    if len(found) != 1:
        cause = f"{file} has no {link.name} ratio for that origin. {suggestion(exclusion.origin, link.pairs)}"
        raise IsofileError(f"{asked}: {cause}")
    link.excluded.add(found[0])
    return f"{link.name}: the ratio of {found[0]} is excluded."


def _is_same_period(*labels: str) -> bool:
    periods = periods_of(labels[:1])
    return periods is not None and periods == periods_of(labels[1:])


def _link_ratios(links: Sequence[Link], decimals: int | None) -> Exhibit:
    columns = [Column(link.name, f"{link.start} to {link.end}", FOUR_PLACES) for link in links]
    exhibit = new_exhibit("Link ratios", ["origin"], columns, decimals)
    for name in (name for name in links[0].origins if any(name in link.pairs for link in links)):
        exhibit.row(name)
    for link in links:
        for name, ratio in link.ratios(decimals).items():
            exhibit.row(name).put(link.name, ratio)
    return exhibit


def _factors(
    links: Sequence[Link], ratios: Exhibit, judgment: Judgment, decimals: int | None, file: str
) -> tuple[Exhibit, list[str]]:
    method, latest, tail, _ = judgment
    exhibit = new_exhibit("Development factors", ["age"], _FACTORS, decimals, describe(method, latest) + ".")
    remarks = []
    for link in links:
        by_origin = {name: row[link.name] for (name,), row in ratios.rows.items() if link.name in row.cells}
        average, more = average_link(link, by_origin, method, latest, decimals, file)
        exhibit.row(str(link.start)).put("link", average)
        remarks += more
    rows, factor = list(exhibit.rows.values()), constant(1 if tail is None else tail)
    if tail is not None:
        last = links[-1].end
        exhibit.row(str(last), label=f"{last} (tail)").put_all({"link": factor, "to_ultimate": factor})
    for row in reversed(rows):
        factor = row.put("to_ultimate", rounded(row["link"] * factor, decimals))
    if decimals is not None:
        exhibit.notes.append(f"Rounded to {decimals} places at every step.")
    return exhibit, remarks


def _ultimates(cells: Triangle, factors: Exhibit, decimals: int | None) -> Exhibit:
    latest = {origin: max(row.items()) for origin, row in cells.items() if row}
    money = WHOLE if max(abs(amount.value) for _, amount in latest.values()) >= _SMALL_AMOUNT else TWO_PLACES
    columns = [
        Column("age", "Age", None),
        Column("latest", "Latest", money),
        Column(
            "to_ultimate", "To ultimate", FOUR_PLACES if decimals is None else FOUR_PLACES._replace(decimals=decimals)
        ),
        Column("ultimate", "Ultimate", money),
        Column("development", "Expected development", money),
    ]
    exhibit = new_exhibit("Ultimates", ["origin"], columns, None)
    for origin, (age, amount) in latest.items():
        factor = factors.rows[str(age),]["to_ultimate"] if (str(age),) in factors.rows else constant(1)
        ultimate = amount * factor
        figures = {"latest": amount, "to_ultimate": factor, "ultimate": ultimate, "development": ultimate - amount}
        exhibit.row(origin).put_all(figures).texts["age"] = str(age)
    sums = {name: total(row[name] for row in exhibit.rows.values()) for name in ("latest", "ultimate", "development")}
    exhibit.row("Total", total=True).put_all(sums)
    return exhibit
