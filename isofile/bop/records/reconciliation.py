"""Table R4, which accounts for every record and each step to adjusted losses, and the experience that results.

The experience is Tables R1, R3 and R6 added up into the tables that a user without records would supply.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from math import fsum

from isofile.bop.config import BopConfig
from isofile.bop.coverages import BY_TERRITORY, GROUP_OF, PROPERTY_TYPES, WORDING
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.claims import ClaimTotals, LossCell, Severity
from isofile.bop.records.codes import REASONS, USED
from isofile.bop.records.files import RecordPass
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.losses import AdjustedLosses, loss_records
from isofile.bop.records.premiums import Premiums, coverages_of, other_loss_costs, premium_records
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Key, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, rounded, total
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.tables.table import Record

COUNTS = Layout(
    "R4_record-counts",
    "Records used and excluded",
    [("file", "Records"), ("outcome", "Outcome")],
    numbered(Column("records", "Number", WHOLE), Column("amount", "Exposure or loss", WHOLE)),
    ["A record is counted under the first reason that applies."],
)
RECONCILIATION = Layout(
    "R4_loss-reconciliation",
    "From reported to adjusted losses",
    [("step", "Step")],
    notes=[
        "Each step is the difference between two columns of Table R3. The last line is this state's losses in Table B1."
    ],
)
_STEPS = {
    "indemnity": ("property_expense", "LAE on property claims"),
    "limited": ("limits", "Liability limit, property floor"),
    "trended": ("severity_trend", "Severity trend and base deductible"),
    "normal": ("actual_excess", "Actual excess losses"),
    "smoothed": ("expected_excess", "Expected excess losses"),
    "projected": ("frequency_trend", "Frequency trend"),
    "developed": ("development", "Development to ultimate"),
    "adjusted": ("expense", "Loss adjustment expense"),
}
"""By the losses that a step arrives at: the key and the label of its row."""

_Rows = dict[Key, dict[str, Figure]]
"""A table's figures, by row and column."""
_Terms = dict[Key, list[Figure]]
"""Figures to be added up, by the row that they go to."""


@stage("reconciliation", "Reconciliation of the records (R4)")
def summaries(run: Run[BopConfig]) -> dict[str, list[Record]]:
    """Rows for the tables named in the config's `tables`. Empty without records."""
    premiums, losses = run.result(premium_records), run.result(loss_records)
    if premiums is None or losses is None:
        return {}
    sources = premiums.state, losses.state, premiums.multistate, losses.multistate
    counts = _record_counts(run, [source.reading for source in sources if source])
    _reconcile_losses(run, losses, counts)
    tables: dict[str, _Rows] = {
        "experience": _experience(run, premiums, losses),
        "cells": _cells(run, premiums, losses),
        "latest_loss_costs": _latest_loss_costs(run, premiums),
        "credibility": {(group,): _credibility(run, premiums, losses, group) for group in run.config.record_groups},
        **_by_type(run, losses),
        "loss_shares": _loss_shares(run, losses),
    }
    file = premiums.state.file.name
    return {name: [Record(file, 0, key, figures) for key, figures in rows.items()] for name, rows in tables.items()}


def _record_counts(run: Run[BopConfig], readings: Sequence[RecordPass]) -> Exhibit:
    exhibit = run.open(COUNTS)
    keys = [reading.file.key for reading in readings]
    exhibit.wording = {key: key.replace("_", " ").capitalize() for key in (*keys, USED, "total")} | REASONS
    for file, codes, counts, _ in readings:
        note = f"{exhibit.wording[file.key]} in use are dated from {min(counts.days)} to {max(counts.days)}."
        if codes.other_states:
            note += f" The other states are {listing(sorted(codes.other_states), 60)}."
        exhibit.notes.append(note)
        rows = [exhibit.row(file.key, outcome) for outcome in counts.records]
        for row, (outcome, records) in zip(rows, counts.records.items(), strict=True):
            row.put("records", file.result(records, "records, counted"))
            row.put("amount", file.result(counts.amounts[outcome], "records, added up"))
        total_row = exhibit.row(file.key, "total", total=True)
        for column in exhibit.columns:
            total_row.put(column, total(row[column] for row in rows))
    return exhibit


def _reconcile_losses(run: Run[BopConfig], losses: AdjustedLosses, counts: Exhibit) -> None:
    groups = run.config.record_groups
    exhibit = run.open(RECONCILIATION, [Column(name, WORDING[name], WHOLE) for name in (*groups, "total")])
    exhibit.row("in_file", label="In the file", total=True).put("total", counts.rows["losses", "total"]["amount"])
    for reason in losses.state.reading.counts.records:
        if reason != USED:
            exhibit.row(reason, label=REASONS[reason]).put("total", 0 - counts.rows["losses", reason]["amount"])
    steps = {group: _steps_to_adjusted(losses, group) for group in groups}
    for key, label in (("reported", "Reported losses under review"), *_STEPS.values(), ("adjusted", "Adjusted losses")):
        row = exhibit.row(key, label=label, total=key in ("reported", "adjusted"))
        row.put_all({group: steps[group][key] for group in groups})
        row.put("total", total(row[group] for group in groups))


def _steps_to_adjusted(losses: AdjustedLosses, group: str) -> dict[str, Figure]:
    """A group's reported losses, what each step adds to them, and its adjusted losses."""
    rows = [row for cell, row in _loss_rows(losses.exhibit) if GROUP_OF[cell.coverage] == group]
    sums = {column: total(row[column] for row in rows) for column in losses.exhibit.columns}
    indemnity = fsum(
        amounts.indemnity for cell, amounts in losses.state.amounts.items() if GROUP_OF[cell.coverage] == group
    )
    sums["indemnity"] = losses.state.file.result(indemnity, "loss records, added up")
    before = sums["reported"]
    steps = {"reported": before}
    for column, (step, _) in _STEPS.items():
        steps[step] = sums[column].named(f"{WORDING[group]} losses, {column}") - before
        before = sums[column]
    return steps | {"adjusted": before}


def _loss_rows(*exhibits: Exhibit | None) -> Iterator[tuple[LossCell, Row]]:
    for exhibit in filter(None, exhibits):
        for key, row in exhibit.rows.items():
            yield LossCell(*key), row


def _premium_rows(premiums: Premiums) -> Iterator[tuple[str, str, Row]]:
    """The rows of this state and then of the others, each with its group and year."""
    for (coverage, _, year), row in premiums.exhibit.rows.items():
        yield GROUP_OF[coverage], year, row
    if premiums.other_states:
        for (_, coverage, _, year), row in premiums.other_states.rows.items():
            yield GROUP_OF[coverage], year, row


def _experience(run: Run[BopConfig], premiums: Premiums, losses: AdjustedLosses) -> _Rows:
    """Table B1's figures, by group and year."""
    loss_costs: _Terms = defaultdict(list)
    by_group: _Terms = defaultdict(list)
    by_type: _Terms = defaultdict(list)
    for group, year, row in _premium_rows(premiums):
        loss_costs[group, year].append(row["loss_costs"])
    for cell, row in _loss_rows(losses.exhibit, losses.other_states):
        by_group[GROUP_OF[cell.coverage], cell.year].append(row["adjusted"])
        by_type[type_of_loss(cell.loss_type), cell.year].append(row["adjusted"])
    rows: _Rows = {}
    for group in run.config.record_groups:
        for year in run.config.years:
            volume = total(loss_costs[group, year])
            if volume.value <= 0:
                raise IsofileError(f"{premiums.state.file.name}: earns no {group} exposure in the year ending {year}.")
            rows[group, year] = {"loss_costs": volume, "losses": total(by_group[group, year])}
            if group == "property":
                for loss_type in PROPERTY_TYPES:
                    rows[group, year][f"{loss_type}_ratio"] = r3(total(by_type[loss_type, year]) / volume)
    return rows


def _cells(run: Run[BopConfig], premiums: Premiums, losses: AdjustedLosses) -> _Rows:
    """Table B2's figures, by coverage and territory, for all the years together."""
    terms: _Terms = defaultdict(list)
    for (coverage, territory, _), row in premiums.exhibit.rows.items():
        terms[coverage, territory, "loss_costs"].append(row["loss_costs"])
        terms[coverage, territory, "earned_risks"].append(row["earned_risks"])
    for cell, row in _loss_rows(losses.exhibit):
        terms[cell.coverage, cell.place, "losses"].append(row["adjusted"])
    files = {"loss_costs": premiums.state.file, "losses": losses.state.file, "earned_risks": premiums.state.file}
    rows: _Rows = defaultdict(dict)
    for coverage in coverages_of(run.config):
        if GROUP_OF[coverage] not in BY_TERRITORY:
            continue
        for territory in territories(run):
            for column, file in files.items():
                what = column.replace("_", " ")
                figure = total(terms[coverage, territory, column]).named(f"{what.capitalize()}, {coverage} {territory}")
                if figure.value < 0:
                    raise IsofileError(
                        f"{file.name}: {coverage} in territory {territory} has {what} below zero in all."
                    )
                rows[coverage, territory][column] = figure
    return rows


def _latest_loss_costs(run: Run[BopConfig], premiums: Premiums) -> _Rows:
    latest = run.config.years[-1]
    return {
        (coverage, territory): {"loss_costs": row["loss_costs"]}
        for (coverage, territory, year), row in premiums.exhibit.rows.items()
        if year == latest
    }


def _by_type(run: Run[BopConfig], losses: AdjustedLosses) -> dict[str, _Rows]:
    """Property losses by type, and those of wind and hail. As in the filing, burglary is all counted with contents."""
    if "property" not in run.config.record_groups:
        return {}
    coverages = run.config.covered("property")
    burglary_coverage = coverages[-1]
    by_type: _Terms = defaultdict(list)
    wind_hail = defaultdict(list)
    for cell, row in _loss_rows(losses.exhibit):
        coverage = burglary_coverage if cell.loss_type == "burglary" else cell.coverage
        by_type[coverage, type_of_loss(cell.loss_type)].append(row["adjusted"])
        if cell.loss_type == "wind_hail":
            wind_hail[coverage].append(row["adjusted"])
    tables: dict[str, _Rows] = {"losses_by_type": {}, "wind_hail": {}}
    for coverage in coverages:
        for loss_type in PROPERTY_TYPES:
            if loss_type != "burglary" or coverage == burglary_coverage:
                tables["losses_by_type"][coverage, loss_type] = {"losses": total(by_type[coverage, loss_type])}
        tables["wind_hail"][(coverage,)] = {"wind_hail_losses": total(wind_hail[coverage])}
    return tables


def _loss_shares(run: Run[BopConfig], losses: AdjustedLosses) -> _Rows:
    """Time element's share of each type's adjusted losses. There are none unless the records have time element."""
    time_element: _Terms = defaultdict(list)
    for cell, amounts in losses.state.amounts.items():
        if amounts.time_element:
            share = losses.state.result(amounts.time_element / amounts.normal, "time element's share of normal losses")
            part = losses.exhibit.rows[cell]["adjusted"] * share
            time_element[cell.coverage, type_of_loss(cell.loss_type)].append(part)
    if not time_element:
        return {}
    adjusted: _Terms = defaultdict(list)
    for cell, row in _loss_rows(losses.exhibit):
        adjusted[cell.coverage, type_of_loss(cell.loss_type)].append(row["adjusted"])
    rows: _Rows = {}
    for coverage in run.config.covered("property"):
        shares = {}
        for loss_type in PROPERTY_TYPES:
            whole = total(adjusted[coverage, loss_type])
            if whole.value:
                shares[f"{loss_type}_pct"] = r3(total(time_element[coverage, loss_type]) / whole)
        rows[coverage, "property_damage"] = {column: 1 - share for column, share in shares.items()}
        rows[coverage, "business_interruption"] = shares
    return rows


def _credibility(run: Run[BopConfig], premiums: Premiums, losses: AdjustedLosses, group: str) -> dict[str, Figure]:
    """The severity factor is 1 + variance / mean², on multistate occurrences where there are any records of them."""
    risks = total(row["earned_risks"] for row_group, _, row in _premium_rows(premiums) if row_group == group)
    table = run.optional_table("tables.credibility")
    record = table.get(group) if table else None
    given = record.figures if record else {}
    figures = given | {"earned_risks": risks}

    source = losses.multistate or losses.state
    severity = _severity(source, group)
    if severity.occurrences or "severity_factor" not in given:
        normal = source.result(severity.total, "occurrences, split").named(f"Normal losses, {group}")
        squares = source.result(severity.squares, "occurrences, split").named(f"Squared normal losses, {group}")
        occurrences = _occurrences(source, group, severity.occurrences, "severity_factor")
        figures["severity_factor"] = r3(occurrences * squares / normal**2)
    if "risks_per_occurrence" not in given:
        other_states = [state for state, coverage in other_loss_costs(run) if coverage == group]
        count = _severity(losses.state, group).occurrences + _severity(source, group, other_states).occurrences
        occurrences = _occurrences(losses.state, group, count, "risks_per_occurrence")
        figures["risks_per_occurrence"] = rounded(risks / occurrences, 1)
    return figures


def _severity(source: ClaimTotals, group: str, places: Collection[str] | None = None) -> Severity:
    """A group's occurrences in some places, or in all."""
    parts = [
        severity
        for (severity_group, place), severity in source.severities.items()
        if severity_group == group and (places is None or place in places)
    ]
    return Severity(
        occurrences=sum(part.occurrences for part in parts),
        total=fsum(part.total for part in parts),
        squares=fsum(part.squares for part in parts),
    )


def _occurrences(source: ClaimTotals, group: str, count: int, needed_for: str) -> Figure:
    if not count:
        raise IsofileError(f"{source.file.name}: has no {group} losses. Give {needed_for} in tables.credibility.")
    return source.result(count, "occurrences, counted").named(f"Occurrences, {group}")
