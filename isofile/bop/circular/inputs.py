"""The Businessowners input tables, from the printed ones."""

import re
from datetime import date
from itertools import product

from isofile.bop.circular.printed import changes, manual, supporting, trends
from isofile.bop.circular.settings import reviewed_coverages
from isofile.bop.circular.trend_settings import CARRIED
from isofile.bop.coverages import BY_TERRITORY, COVERAGES, GROUP_OF, GROUPS, INDEXED_TYPES, PROPERTY_TYPES
from isofile.bop.tables import TABLES
from isofile.engine.circular_cover import HISTORY
from isofile.errors import listing
from isofile.figures.dates import month_end
from isofile.reading.circulars.transcript import InputTable, Transcript
from isofile.reading.values import bare

_COPIED = {
    "ec_excess": trends.EXCESS["ec"],
    "aop_excess": trends.EXCESS["aop"],
    "fire_allied_expenses": supporting.FIRE_EXPENSES,
    "burglary_expenses": supporting.BURGLARY_EXPENSES,
    "wind_hail": manual.WIND_HAIL,
    "permanent_yards": manual.YARDS,
    "employment_practices": manual.EMPLOYMENT,
    "prior_factors": manual.FACTORS,
    "loss_shares": manual.LOSS_SHARES,
    "history": HISTORY,
}
"""The optional tables whose keys and columns are as printed."""


def read_inputs(transcript: Transcript) -> None:
    coverages = reviewed_coverages(transcript)
    groups = [group for group in GROUPS if group in map(GROUP_OF.get, coverages)]
    _present_loss_costs(transcript, coverages)
    _latest_loss_costs(transcript, coverages)
    _experience(transcript, groups)
    _margins(transcript, groups)
    _credibility(transcript, groups)
    if "property" in groups:
        _losses_by_type(transcript)
        _indices(transcript)
    _histories(transcript)
    _triangles(transcript)
    _liability_expenses(transcript)
    _permanent_yards(transcript)
    for name, sheet in _COPIED.items():
        _table(transcript, name).add_all({key: row for key, row in transcript.rows(sheet).items() if key != ("total",)})


def _table(transcript: Transcript, name: str, required: bool = False) -> InputTable:
    return transcript.input_table(f"tables.{name}", TABLES[name], required)


def _territories(transcript: Transcript) -> list[str]:
    """Those of Table A3, or else of the manual pages."""
    found = [territory for _, territory in transcript.rows(changes.LOSS_COSTS)]
    return list(dict.fromkeys(found)) or [territory for (territory,) in transcript.rows(manual.BASE)]


def _present_loss_costs(transcript: Transcript, coverages: list[str]) -> None:
    table, rows = _table(transcript, "present_loss_costs", required=True), transcript.rows(changes.LOSS_COSTS)
    for key in sorted(rows, key=lambda key: COVERAGES.index(key[0])):
        table.add(key, rows[key], loss_cost="present")
    if not table.rows:
        table.expect(changes.A3, product(coverages, _territories(transcript)))


def _latest_loss_costs(transcript: Transcript, coverages: list[str]) -> None:
    """By territory, from Table A2. A coverage with no relative change analysis needs only its statewide total."""
    table = _table(transcript, "latest_loss_costs", required=True)
    part_of = {coverage: part for part in changes.A2 for coverage in part.coverages}
    for coverage in coverages:
        printed, rows = part_of[coverage].printed, transcript.rows(part_of[coverage].sheet)
        by_territory = {key: cells for key, cells in rows.items() if key[0] == coverage and key[1] != "total"}
        statewide = rows.get((coverage, "total")) or transcript.rows(changes.SUMMARY).get((coverage,))
        if by_territory:
            table.add_all(by_territory)
        elif GROUP_OF[coverage] in BY_TERRITORY:
            table.expect(printed, product([coverage], _territories(transcript)))
        elif statewide:
            table.add((coverage, "statewide"), statewide)
        else:
            table.expect(printed, [(coverage, "statewide")])


def _experience(transcript: Transcript, groups: list[str]) -> None:
    table = _table(transcript, "experience", required=True)
    years = sorted({year for sheet in changes.EXPERIENCE.values() for (year,) in transcript.rows(sheet)})
    for group in groups:
        rows = transcript.rows(changes.EXPERIENCE[group])
        table.add_all({(group, *key): cells for key, cells in rows.items()})
        if not rows:
            table.expect(changes.B1[group], product([group], years))


def _margins(transcript: Transcript, groups: list[str]) -> None:
    """The territory and coverage totals, from Table B2."""
    table = _table(transcript, "margins", required=True)
    for group in groups:
        if group in BY_TERRITORY:
            rows = transcript.rows(changes.RELATIVE_CHANGES[group])
            table.add_all({(group, *key): cells for key, cells in rows.items() if key[1] != "total"})
            if not rows:
                keys = [(group, "territory", territory) for territory in _territories(transcript)]
                keys += [(group, "coverage", coverage) for coverage in GROUPS[group]]
                table.expect(changes.B2[group], keys)


def _credibility(transcript: Transcript, groups: list[str]) -> None:
    table, lines = _table(transcript, "credibility", required=True), transcript.rows(supporting.CREDIBILITY)
    for group in groups:
        table.add((group,), {line: cells[group] for (line,), cells in lines.items() if group in cells})
    if not table.rows:
        table.expect(supporting.C10, ((group,) for group in groups))


def _losses_by_type(transcript: Transcript) -> None:
    table, rows = _table(transcript, "losses_by_type", required=True), transcript.rows(changes.LOSS_TREND)
    keys = [*product(["buildings"], INDEXED_TYPES), *product(["contents"], PROPERTY_TYPES)]
    for coverage, kind in keys:
        table.add((coverage, kind), rows.get((kind,), {}), losses=f"{coverage}_losses")
    if not table.rows:
        table.expect(changes.B3, keys)


def _indices(transcript: Transcript) -> None:
    """Table C4's indices, and its averages for years whose quarters are not all printed."""
    indices, averages = _table(transcript, "indices", required=True), _table(transcript, "index_averages")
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


def _triangles(transcript: Transcript) -> None:
    for name, sheet in supporting.TRIANGLES.items():
        if name == "state" and not transcript.rows(supporting.TRIANGLES["lessors_occupants"]):
            continue  # there is nothing to blend it with
        triangle = _table(transcript, f"{name}_triangle")
        for (year,), cells in transcript.rows(sheet).items():
            triangle.add_all({(year, age): {"losses": entry} for age, entry in cells.items()})


def _liability_expenses(transcript: Transcript) -> None:
    """A year's printed ULAE ratio is an input only where its amounts are not printed."""
    table = _table(transcript, "liability_expenses")
    for key, cells in sorted(transcript.rows(supporting.LIABILITY_EXPENSES).items()):
        amounts = {name: cell for name, cell in cells.items() if name != "ulae_pct"}
        table.add(key, amounts or cells)


def _permanent_yards(transcript: Transcript) -> None:
    """The manual gives one row to a list or a range of territories."""
    known, rows = _territories(transcript), transcript.rows(manual.YARDS_AS_PRINTED)
    found = {
        (territory, protection): cells
        for (listed, protection), cells in rows.items()
        for territory in _territories_in(listed, known)
    }
    if found:
        transcript.sheets[manual.YARDS] = dict(sorted(found.items(), key=lambda row: row[0][0]))
        priced = {bare(territory) for territory, _ in found}
        if absent := [territory for territory in known if bare(territory) not in priced]:
            transcript.gaps.append(f"Manual pages: no permanent yards' loss cost was found for {listing(absent)}.")


def _territories_in(text: str, known: list[str]) -> list[str]:
    """The territories that a label such as 701, 703-705 or Entire State names."""
    if re.fullmatch("all( territories)?|entire state|statewide", text, re.IGNORECASE):
        return known
    territories = []
    for part in [text] if text in known else re.split(r", ?(?:and )?| and | & |(?<=\d) (?=\d)", text):
        if part not in known and (span := re.fullmatch(r"(\d+) ?(?:-|through|to) ?(\d+)", part)):
            territories += [code for code in known if code.isdigit() and int(span[1]) <= int(code) <= int(span[2])]
        else:
            territories.append(part)
    return territories
