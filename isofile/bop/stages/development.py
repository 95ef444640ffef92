"""Table C8: liability loss development."""

from collections.abc import Mapping

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING, slug
from isofile.bop.histories import history_table
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, total
from isofile.figures.layout import Column
from isofile.methods.credibility import blend, buhlmann_rule
from isofile.methods.development import Link, Triangle, ages_of, average_link, describe, links_of
from isofile.reading.tables.table import Table
from isofile.reading.tables.triangles import triangle_cells

NUMBERS = {"lessors_occupants": "C8-2", "sales": "C8-3", "payroll": "C8-4"}
Links = dict[tuple[int, int], Figure]


@stage("development", "Loss development (C8)")
def development(run: Run[BopConfig]) -> dict[str, dict[int, Figure]]:
    """Each group's factors to ultimate, by age."""
    found = {}
    for group in run.config.groups:
        if table := history_table(run, f"{group}_triangle"):
            name, title = f"{NUMBERS[group]}_{slug(group)}", f"{WORDING[group]}, multistate"
            _, _, links = _averages(run, name, title, table, "average", "Average")
            found[group] = _to_ultimate(run, name, title, links)
            if group == "lessors_occupants" and (state := history_table(run, "state_triangle")):
                found[group] = _state_factors(run, state, links, found[group])
        elif group == "lessors_occupants" and history_table(run, "state_triangle"):
            run.table(f"tables.{group}_triangle")
    return found


def _triangle(run: Run[BopConfig], table: Table) -> Triangle:
    cells = dict(sorted(triangle_cells(table).items()))
    years, ages = [int(year) for year in cells], ages_of(cells)
    if missing := sorted(set(range(years[0], years[-1])) - set(years)):
        raise IsofileError(f"{table.file}: has no row for year {listing(missing)}.")
    if len(ages) < 2:
        raise IsofileError(f"{table.file}: has losses at fewer than two ages, so there is nothing to develop.")
    valued = max(12 * int(year) + age for year, row in cells.items() for age in row)
    for year, row in cells.items():
        if holes := [
            age for age in ages if age not in row and row and age > min(row) and 12 * int(year) + age <= valued
        ]:
            run.warn(
                f"{table.file}: year {year} is blank at age {listing(holes)}, so its link ratios there are left out."
            )
        for figure in (figure for figure in row.values() if not figure.value):
            run.warn(f"{figure.source}: is zero, which counts as a value. A cell not yet known must be blank.")
    return cells


def _averages(
    run: Run[BopConfig], name: str, title: str, table: Table, key: str, label: str
) -> tuple[Exhibit, list[Link], Links]:
    settings, triangle = run.config.development, _triangle(run, table)
    columns = [Column(str(age), f"{age} months", WHOLE) for age in ages_of(triangle)]
    losses = run.exhibit(
        f"{name}-triangle",
        f"{title}: incurred losses",
        [("year", "Year")],
        columns,
        "Each accident year's basic-limit losses, as valued at each age.",
    )
    for year, row in triangle.items():
        losses.row(year).put_all({str(age): figure for age, figure in row.items()})
    links = links_of(triangle)
    exhibit = run.exhibit(
        f"{name}-links",
        f"{title}: link ratios",
        [("year", "Year")],
        [Column(link.name, f"{link.start} to {link.end}") for link in links],
        describe(settings.average, settings.latest) + ".",
    )
    for year in triangle:
        if any(year in link.pairs for link in links):
            exhibit.row(year)
    averages = {}
    for link in links:
        ratios = {year: exhibit.row(year).put(link.name, ratio) for year, ratio in link.ratios(3).items()}
        factor, remarks = average_link(link, ratios, settings.average, settings.latest, 3, table.file)
        averages[link.start, link.end] = exhibit.row(key, label=label, total=True).put(link.name, factor)
        exhibit.notes += remarks
    return exhibit, links, averages


def _to_ultimate(
    run: Run[BopConfig], name: str, title: str, links: Links, later: Mapping[int, Figure] | None = None
) -> dict[int, Figure]:
    """Rounded after each multiplication. `later` has the factors for the ages beyond `links`."""
    factors = dict(later or {max(links)[1]: run.config.development.tail})
    exhibit = run.exhibit(
        f"{name}-factors",
        f"{title}: factors to ultimate",
        [("age", "Months")],
        [Column("to_ultimate", "To ultimate")],
        "The link ratios from this age on, multiplied together and rounded at each step.",
    )
    ages = sorted({start for start, _ in links} | set(sorted(later or ())[: len(run.config.years)]))
    rows = {age: exhibit.row(str(age)) for age in ages}
    for (start, end), link in sorted(links.items(), reverse=True):
        factors[start] = rows.pop(start).put("to_ultimate", r3(link * factors[end]))
    for age, row in rows.items():
        row.put("to_ultimate", factors[age])
    if rows:
        exhibit.notes.append(f"From {min(rows)} months on, the factors are multistate.")
    return dict(sorted(factors.items()))


def _state_factors(run: Run[BopConfig], table: Table, multistate: Links, later: dict[int, Figure]) -> dict[int, Figure]:
    settings, title = run.config.development, f"Lessors/occupants, {run.config.state}"
    exhibit, links, averages = _averages(run, "C8-1_state", title, table, "state_average", "State average")
    if list(averages) != list(multistate)[: len(averages)]:
        raise IsofileError(f"{table.file}: its ages must be the multistate triangle's first ones: {listing(later)}.")
    starts = [str(link.start) for link in links]
    if not settings.k:
        raise run.error("development.k", f"is missing. Add a K for the state's ages: {listing(starts)}.")
    for age in settings.k:
        if age not in starts:
            raise run.error(
                f"development.k.{age}", f"no state link ratio starts there. Choose from: {listing(starts)}."
            )
    blended = {}
    for link in links[: max(map(starts.index, settings.k)) + 1]:
        if str(link.start) not in settings.k:
            raise run.error(f"development.k.{link.start}", "is missing, though a later age has a K. Add it.")
        put, ages = exhibit.liner(link.name), (link.start, link.end)
        complement = put("multistate_average", "Multistate average", multistate[ages])
        volume = total(earlier for earlier, _ in list(link.pairs.values())[-settings.credibility_years :])
        z = put("credibility", "Credibility", r3(buhlmann_rule(volume, settings.k[str(link.start)])))
        blended[ages] = put("weighted_average", "Weighted average", r3(blend(averages[ages], complement, z)))
    exhibit.notes.append(
        f"Credibility is L / (L + K), with L the latest {settings.credibility_years} years' losses at the earlier age."
    )
    return _to_ultimate(run, "C8-1_state", title, blended, later)
