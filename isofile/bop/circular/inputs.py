"""The Businessowners input tables, from the printed ones."""

import re
from datetime import date

from isofile.bop.circular import changes, pages, supporting, trends
from isofile.bop.circular.settings import CARRIED, reviewed
from isofile.bop.coverages import BY_TERRITORY, COVERAGES, GROUP_OF, GROUPS, INDEXED_TYPES, PROPERTY_TYPES
from isofile.bop.tables import TABLES
from isofile.errors import listing
from isofile.figures.dates import month_end
from isofile.reading.circulars.cover import HISTORY
from isofile.reading.circulars.transcript import InputTable, Transcript
from isofile.reading.values import bare

_COPIED = {
    "ec_excess": trends.EXCESS["ec"],
    "aop_excess": trends.EXCESS["aop"],
    "fire_allied_expenses": supporting.FIRE_EXPENSES,
    "burglary_expenses": supporting.BURGLARY_EXPENSES,
    "wind_hail": pages.WIND_HAIL,
    "permanent_yards": pages.YARDS,
    "employment_practices": pages.EMPLOYMENT,
    "prior_factors": pages.FACTORS,
    "loss_shares": pages.LOSS_SHARES,
    "history": HISTORY,
}
"""The optional tables whose keys and columns are as printed."""


def draw_up_inputs(transcript: Transcript) -> None:
    coverages = reviewed(transcript)
    groups = [group for group in GROUPS if group in map(GROUP_OF.get, coverages)]
    _loss_costs(transcript, coverages)
    _experience(transcript, groups)
    _credibility(transcript, groups)
    if "property" in groups:
        _losses_by_type(transcript)
        _indices(transcript)
    _histories(transcript)
    _yards(transcript)
    for name, sheet in _COPIED.items():
        _table(transcript, name).add_all({key: row for key, row in transcript.rows(sheet).items() if key != ("total",)})


def _table(transcript: Transcript, name: str, required: bool = False) -> InputTable:
    return transcript.input_table(f"tables.{name}", TABLES[name], required)


def _territories(transcript: Transcript) -> list[str]:
    found = [key[1] for key in transcript.rows(changes.LOSS_COSTS)] or [key[0] for key in transcript.rows(pages.BASE)]
    return list(dict.fromkeys(found))


def _loss_costs(transcript: Transcript, coverages: list[str]) -> None:
    present, territories = _table(transcript, "present_loss_costs", True), _territories(transcript)
    for key, cells in sorted(transcript.rows(changes.LOSS_COSTS).items(), key=lambda row: COVERAGES.index(row[0][0])):
        present.add(key, cells, loss_cost="present")
    if not present.rows:
        present.expect(changes.A3, ((each, territory) for each in coverages for territory in territories))
    latest = _table(transcript, "latest_loss_costs", True)
    for printed, own in zip(changes.A2, (COVERAGES[:2], COVERAGES[2:4], COVERAGES[4:]), strict=True):
        rows = transcript.rows(printed.rows[0].slots[0].sheet)
        for coverage in (each for each in own if each in coverages):
            found = {key: cells for key, cells in rows.items() if key[0] == coverage and key[1] != "total"}
            statewide = rows.get((coverage, "total")) or transcript.rows(changes.SUMMARY).get((coverage,))
            if found:
                latest.add_all(found)
            elif GROUP_OF[coverage] in BY_TERRITORY:
                latest.expect(printed, ((coverage, territory) for territory in territories))
            elif statewide:
                latest.add((coverage, "statewide"), statewide)
            else:
                latest.expect(printed, [(coverage, "statewide")])


def _experience(transcript: Transcript, groups: list[str]) -> None:
    experience, margins = _table(transcript, "experience", True), _table(transcript, "margins", True)
    years = sorted({key[0] for sheet in changes.EXPERIENCE.values() for key in transcript.rows(sheet)})
    for group in groups:
        rows = transcript.rows(changes.EXPERIENCE[group])
        experience.add_all({(group, *key): cells for key, cells in rows.items()})
        if not rows:
            experience.expect(changes.B1[group], ((group, year) for year in years))
    for group in (group for group in groups if group in BY_TERRITORY):
        rows = transcript.rows(changes.RELATIVE_CHANGES[group])
        margins.add_all({(group, *key): cells for key, cells in rows.items() if key[1] != "total"})
        if not rows:
            levels = {"territory": _territories(transcript), "coverage": GROUPS[group]}
            margins.expect(changes.B2[group], ((group, name, each) for name, own in levels.items() for each in own))


def _credibility(transcript: Transcript, groups: list[str]) -> None:
    table, lines = _table(transcript, "credibility", True), transcript.rows(supporting.CREDIBILITY)
    for group in groups:
        table.add((group,), {key[0]: cells[group] for key, cells in lines.items() if group in cells})
    if not table.rows:
        table.expect(supporting.C10, ((group,) for group in groups))


def _losses_by_type(transcript: Transcript) -> None:
    table, rows = _table(transcript, "losses_by_type", True), transcript.rows(changes.LOSS_TREND)
    keys = [*(("buildings", kind) for kind in INDEXED_TYPES), *(("contents", kind) for kind in PROPERTY_TYPES)]
    for coverage, kind in keys:
        table.add((coverage, kind), rows.get((kind,), {}), losses=f"{coverage}_losses")
    if not table.rows:
        table.expect(changes.B3, keys)


def _indices(transcript: Transcript) -> None:
    indices, averages = _table(transcript, "indices", True), _table(transcript, "index_averages")
    indices.add_all(transcript.rows(trends.INDICES))
    if not indices.rows:
        indices.expect(trends.C4)
    for key, cells in transcript.rows(trends.CURRENT_FACTORS).items():
        quarters = [(month_end(date.fromisoformat(key[0]), -back).isoformat(),) for back in (0, 3, 6, 9)]
        if not all(quarter in indices.rows for quarter in quarters):
            averages.add(key, cells, buildings="buildings_average", contents="contents_average")
    if f"{CARRIED}.effective" in transcript.settings:
        carried = _table(transcript, "carried_cost_factors")
        for key, cells in transcript.rows(trends.WEIGHTS).items():
            carried.add(key, cells, buildings="buildings_ccf", contents="contents_ccf")


def _histories(transcript: Transcript) -> None:
    increases = _table(transcript, "exposure_increases")
    for (coverage, year), cells in transcript.rows(supporting.EXPOSURE).items():
        increases.add((year,), cells, **{f"{coverage}_pct": "annual_increase_pct"})
    history = _table(transcript, "trend_history")
    for series, sheet in trends.HISTORIES.items():
        history.add_all({(series, *key): cells for key, cells in transcript.rows(sheet).items()})
    for name, sheet in supporting.TRIANGLES.items():
        if name == "state" and not transcript.rows(supporting.TRIANGLES["lessors_occupants"]):
            continue  # there is nothing to blend it with
        triangle = _table(transcript, f"{name}_triangle")
        for (year,), cells in transcript.rows(sheet).items():
            triangle.add_all({(year, age): {"losses": entry} for age, entry in cells.items()})
    expenses = _table(transcript, "liability_expenses")
    for key, cells in sorted(transcript.rows(supporting.LIABILITY_EXPENSES).items()):
        expenses.add(key, {name: each for name, each in cells.items() if name != "ulae_pct" or len(cells) == 1})


def _yards(transcript: Transcript) -> None:
    """The manual gives one row to a list or a range of territories."""
    known, rows = _territories(transcript), transcript.rows(pages.YARDS_AS_PRINTED)
    found = {
        (territory, protection): cells
        for (listed, protection), cells in rows.items()
        for territory in _listed(listed, known)
    }
    if found:
        transcript.sheets[pages.YARDS] = dict(sorted(found.items(), key=lambda row: row[0][0]))
        priced = {bare(territory) for territory, _ in found}
        if absent := [each for each in known if bare(each) not in priced]:
            transcript.gaps.append(f"Manual pages: no permanent yards' loss cost was found for {listing(absent)}.")


def _listed(text: str, known: list[str]) -> list[str]:
    if re.fullmatch("all( territories)?|entire state|statewide", text, re.IGNORECASE):
        return known
    territories = []
    for part in [text] if text in known else re.split(r", ?(?:and )?| and | & |(?<=\d) (?=\d)", text):
        if part not in known and (span := re.fullmatch(r"(\d+) ?(?:-|through|to) ?(\d+)", part)):
            territories += [each for each in known if each.isdigit() and int(span[1]) <= int(each) <= int(span[2])]
        else:
            territories.append(part)
    return territories
