"""Table C8: liability loss development."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING, slug
from isofile.bop.history_tables import history_notes, history_table, is_multistate_history
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing, map_collecting_errors
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, total
from isofile.figures.layout import Column, ExhibitLine, Layout
from isofile.methods.credibility import blend, buhlmann_rule
from isofile.methods.development import Link, Triangle, ages_of, average_link, describe, links_of
from isofile.reading.tables.table import Table
from isofile.reading.tables.triangles import triangle_cells

_TABLE_NUMBERS = {"lessors_occupants": "C8-2", "sales": "C8-3", "payroll": "C8-4"}
_YEAR = [("year", "Year")]
LOSSES = Layout(
    "{name}-triangle",
    "{title}: incurred losses",
    _YEAR,
    notes=["Each accident year's losses are shown as valued at each age."],
)
LINKS = Layout(
    "{name}-links",
    "{title}: link ratios",
    _YEAR,
    notes=["{method}."],
    lines={
        "multistate_average": "Multistate average",
        "credibility": ExhibitLine("Credibility", is_credibility=True),
        "weighted_average": "Credibility-weighted average",
    },
)
FACTORS = Layout(
    "{name}-factors",
    "{title}: factors to ultimate",
    [("age", "Months")],
    [Column("to_ultimate", "To ultimate")],
    ["Each factor is the product of the link ratios from its age on, rounded at each step."],
)
_MULTISTATE_FROM = "From {} months on, the factors are multistate."
_STATE_CREDIBILITY = (
    "Credibility is L / (L + K). L is the losses, at the earlier age, of the latest {} years with the link ratio."
)

_LinkRatios = dict[tuple[int, int], Figure]
"""Average link ratios, by their earlier and later ages."""


class _Names(NamedTuple):
    """What a triangle's exhibits are called, and its key under `tables`."""

    exhibit: str
    title: str
    table: str


@stage("development", "Loss development (C8)")
def development(run: Run[BopConfig]) -> dict[str, dict[int, Figure]]:
    """Each group's factors to ultimate, by age."""
    found = map_collecting_errors(
        partial(_factors, run), [group for group in run.config.groups if group in _TABLE_NUMBERS]
    )
    return {group: factors for group, factors in found.items() if factors}


def _factors(run: Run[BopConfig], group: str) -> dict[int, Figure]:
    table = history_table(run, f"{group}_triangle")
    state = history_table(run, "state_triangle") if group == "lessors_occupants" else None
    if not (table or state):
        return {}
    scope = "multistate" if is_multistate_history(run, f"{group}_triangle") else run.config.state
    names = _Names(f"{_TABLE_NUMBERS[group]}_{slug(group)}", f"{WORDING[group]}, {scope}", f"{group}_triangle")
    _, _, links = _averages(run, names, table or run.table(f"tables.{names.table}"), "average", "Average")
    factors = _to_ultimate(run, names, links)
    return _state_factors(run, state, links, factors) if state else factors


def _triangle(table: Table) -> Triangle:
    cells = dict(sorted(triangle_cells(table).items()))
    years = [int(year) for year in cells]
    if missing := sorted(set(range(years[0], years[-1])) - set(years)):
        raise IsofileError(f"{table.file}: has no row for year {listing(missing)}.")
    if len(ages_of(cells)) < 2:
        raise IsofileError(f"{table.file}: has losses at fewer than two ages, so there is nothing to develop.")
    return cells


def _averages(
    run: Run[BopConfig], names: _Names, table: Table, key: str, label: str
) -> tuple[Exhibit, list[Link], _LinkRatios]:
    """Shows a triangle and its link ratios, with their averages in the row that `key` and `label` name."""
    settings, triangle = run.config.development, _triangle(table)
    links, method = links_of(triangle), describe(settings.average, settings.latest)
    age_columns = [Column(str(age), f"{age} months", WHOLE) for age in ages_of(triangle)]
    link_columns = [Column(link.name, f"{link.start} to {link.end}") for link in links]
    losses = run.open(LOSSES, age_columns, name=names.exhibit, title=names.title)
    exhibit = run.open(LINKS, link_columns, name=names.exhibit, title=names.title, method=method)
    losses.notes += history_notes(run, names.table)
    for year, row in triangle.items():
        losses.row(year).put_all({str(age): figure for age, figure in row.items()})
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
    run: Run[BopConfig], names: _Names, links: _LinkRatios, later: Mapping[int, Figure] | None = None
) -> dict[int, Figure]:
    """Factors to ultimate, rounded at each step. `later` has those for the ages beyond `links`."""
    exhibit = run.open(FACTORS, name=names.exhibit, title=names.title)
    ages = {start for start, _ in links}
    if later:
        factors = dict(later)
        ages.update(sorted(later)[: len(run.config.years)])  # an age for every accident year
    else:
        _, last_age = max(links)
        factors = {last_age: run.config.development.tail}
    rows = {age: exhibit.row(str(age)) for age in sorted(ages)}
    for (start, end), link in sorted(links.items(), reverse=True):
        factors[start] = rows.pop(start).put("to_ultimate", r3(link * factors[end]))
    for age, row in rows.items():
        row.put("to_ultimate", factors[age])
    if rows:
        exhibit.notes.append(_MULTISTATE_FROM.format(min(rows)))
    return dict(sorted(factors.items()))


def _state_factors(
    run: Run[BopConfig], table: Table, multistate: _LinkRatios, later: dict[int, Figure]
) -> dict[int, Figure]:
    """Table C8-1: the state's link ratios, credibility-weighted with the multistate ones."""
    settings = run.config.development
    names = _Names("C8-1_state", f"Lessors/occupants, {run.config.state}", "state_triangle")
    exhibit, links, averages = _averages(run, names, table, "state_average", "State average")
    if list(averages) != list(multistate)[: len(averages)]:
        raise IsofileError(f"{table.file}: its ages must be the multistate triangle's first ones: {listing(later)}.")
    blended = {}
    for link in _links_with_k(run, links):
        put, ages = exhibit.lines(link.name), (link.start, link.end)
        complement = put("multistate_average", multistate[ages])
        volume = total(earlier for earlier, _ in list(link.pairs.values())[-settings.credibility_years :])
        z = put("credibility", r3(buhlmann_rule(volume, settings.k[str(link.start)])))
        blended[ages] = put("weighted_average", r3(blend(averages[ages], complement, z)))
    exhibit.notes.append(_STATE_CREDIBILITY.format(settings.credibility_years))
    return _to_ultimate(run, names, blended, later)


def _links_with_k(run: Run[BopConfig], links: list[Link]) -> list[Link]:
    """The first links, as far as the config gives them a K."""
    k, starts = run.config.development.k, [str(link.start) for link in links]
    if not k:
        raise run.error("development.k", f"is missing. Add a K for the state's ages: {listing(starts)}.")
    for age in k:
        if age not in starts:
            problem = f"no state link ratio starts there. Choose from: {listing(starts)}."
            raise run.error(f"development.k.{age}", problem)
    count = max(map(starts.index, k)) + 1
    for age in starts[:count]:
        if age not in k:
            raise run.error(f"development.k.{age}", "is missing, though a later age has a K. Add it.")
    return links[:count]
