"""Table C8: liability loss development."""

from collections.abc import Mapping
from functools import partial

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING, slug
from isofile.bop.histories import history_notes, history_table, is_multistate_history
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, each_of, listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, total
from isofile.figures.layout import Column, Layout
from isofile.methods.credibility import blend, buhlmann_rule
from isofile.methods.development import Link, Triangle, ages_of, average_link, describe, links_of
from isofile.reading.tables.table import Table
from isofile.reading.tables.triangles import triangle_cells

NUMBERS = {"lessors_occupants": "C8-2", "sales": "C8-3", "payroll": "C8-4"}
_YEAR = [("year", "Year")]
LOSSES = Layout(
    "{name}-triangle",
    "{title}: incurred losses",
    _YEAR,
    notes=["Each accident year's basic-limit losses, as valued at each age."],
)
LINKS = Layout(
    "{name}-links",
    "{title}: link ratios",
    _YEAR,
    notes=["{method}."],
    lines={
        "multistate_average": "Multistate average",
        "credibility": "Credibility",
        "weighted_average": "Weighted average",
    },
)
FACTORS = Layout(
    "{name}-factors",
    "{title}: factors to ultimate",
    [("age", "Months")],
    [Column("to_ultimate", "To ultimate")],
    ["The link ratios from this age on, multiplied together and rounded at each step."],
)
_MULTISTATE_FROM = "From {} months on, the factors are multistate."
_STATE_CREDIBILITY = "Credibility is L / (L + K), with L the latest {} years' losses at the earlier age."

Links = dict[tuple[int, int], Figure]
Words = dict[str, str]
"""A triangle's name, its title, and its key under `tables`."""


@stage("development", "Loss development (C8)")
def development(run: Run[BopConfig]) -> dict[str, dict[int, Figure]]:
    """Each group's factors to ultimate, by age."""
    found = each_of(partial(_factors, run), [group for group in run.config.groups if group in NUMBERS])
    return {group: factors for group, factors in found.items() if factors}


def _factors(run: Run[BopConfig], group: str) -> dict[int, Figure]:
    table = history_table(run, f"{group}_triangle")
    state = history_table(run, "state_triangle") if group == "lessors_occupants" else None
    if not (table or state):
        return {}
    scope = "multistate" if is_multistate_history(run, f"{group}_triangle") else run.config.state
    words = {
        "name": f"{NUMBERS[group]}_{slug(group)}",
        "title": f"{WORDING[group]}, {scope}",
        "table": f"{group}_triangle",
    }
    _, _, links = _averages(run, words, table or run.table(f"tables.{group}_triangle"), "average", "Average")
    factors = _to_ultimate(run, words, links)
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
    run: Run[BopConfig], words: Words, table: Table, key: str, label: str
) -> tuple[Exhibit, list[Link], Links]:
    settings, triangle = run.config.development, _triangle(table)
    links, method = links_of(triangle), describe(settings.average, settings.latest)
    losses = run.open(LOSSES, [Column(str(age), f"{age} months", WHOLE) for age in ages_of(triangle)], **words)
    exhibit = run.open(
        LINKS, [Column(each.name, f"{each.start} to {each.end}") for each in links], method=method, **words
    )
    losses.notes += history_notes(run, words["table"])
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
    run: Run[BopConfig], words: Words, links: Links, later: Mapping[int, Figure] | None = None
) -> dict[int, Figure]:
    """Rounded after each multiplication. `later` has the factors for the ages beyond `links`."""
    factors, exhibit = dict(later or {max(links)[1]: run.config.development.tail}), run.open(FACTORS, **words)
    ages = sorted({start for start, _ in links} | set(sorted(later or ())[: len(run.config.years)]))
    rows = {age: exhibit.row(str(age)) for age in ages}
    for (start, end), link in sorted(links.items(), reverse=True):
        factors[start] = rows.pop(start).put("to_ultimate", r3(link * factors[end]))
    for age, row in rows.items():
        row.put("to_ultimate", factors[age])
    if rows:
        exhibit.notes.append(_MULTISTATE_FROM.format(min(rows)))
    return dict(sorted(factors.items()))


def _state_factors(run: Run[BopConfig], table: Table, multistate: Links, later: dict[int, Figure]) -> dict[int, Figure]:
    """Table C8-1."""
    settings, words = (
        run.config.development,
        {"name": "C8-1_state", "table": "state_triangle", "title": f"Lessors/occupants, {run.config.state}"},
    )
    exhibit, links, averages = _averages(run, words, table, "state_average", "State average")
    if list(averages) != list(multistate)[: len(averages)]:
        raise IsofileError(f"{table.file}: its ages must be the multistate triangle's first ones: {listing(later)}.")
    blended = {}
    for link in _with_k(run, links):
        put, ages = exhibit.lines(link.name), (link.start, link.end)
        complement = put("multistate_average", multistate[ages])
        volume = total(earlier for earlier, _ in list(link.pairs.values())[-settings.credibility_years :])
        z = put("credibility", r3(buhlmann_rule(volume, settings.k[str(link.start)])))
        blended[ages] = put("weighted_average", r3(blend(averages[ages], complement, z)))
    exhibit.notes.append(_STATE_CREDIBILITY.format(settings.credibility_years))
    return _to_ultimate(run, words, blended, later)


def _with_k(run: Run[BopConfig], links: list[Link]) -> list[Link]:
    """The first links, as far as the config gives them a K."""
    k, starts = run.config.development.k, [str(link.start) for link in links]
    if not k:
        raise run.error("development.k", f"is missing. Add a K for the state's ages: {listing(starts)}.")
    for age in (age for age in k if age not in starts):
        raise run.error(f"development.k.{age}", f"no state link ratio starts there. Choose from: {listing(starts)}.")
    count = max(map(starts.index, k)) + 1
    for age in (age for age in starts[:count] if age not in k):
        raise run.error(f"development.k.{age}", "is missing, though a later age has a K. Add it.")
    return links[:count]
