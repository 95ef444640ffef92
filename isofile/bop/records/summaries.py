"""Adds the record exhibits up into the tables that a user would otherwise supply."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from math import fsum

from isofile.bop.config import BopConfig
from isofile.bop.coverages import BY_TERRITORY, GROUP_OF, PROPERTY_TYPES
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.claims import Pass
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.loss_query import Severity
from isofile.bop.records.losses import Losses, loss_records
from isofile.bop.records.other_states import other_loss_costs
from isofile.bop.records.premiums import Premiums, premium_records
from isofile.bop.records.reconciliation import loss_reconciliation, record_counts
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Key
from isofile.figures.figure import Figure
from isofile.figures.functions import r3, rounded, total
from isofile.reading.tables.table import Record


@stage("reconciliation", "Reconciliation of the records (R4)")
def summaries(run: Run[BopConfig]) -> dict[str, list[Record]]:
    """Rows for the tables named in the config's `tables`. Empty without records."""
    premiums, losses = run.result(premium_records), run.result(loss_records)
    if premiums is None or losses is None:
        return {}
    files = premiums.state, losses.state, premiums.multistate, losses.multistate
    sorters = {each.sorter.key: each.sorter for each in files if each}
    loss_reconciliation(run, losses, record_counts(run, sorters))
    file, latest = premiums.state.sorter.records.file, run.config.years[-1]
    tables: dict[str, dict[Key, dict[str, Figure]]] = {
        "experience": _experience(run, premiums, losses),
        "cells": _cells(run, premiums, losses),
        "latest_loss_costs": {
            key[:2]: {"loss_costs": row["loss_costs"]} for key, row in premiums.exhibit.rows.items() if key[2] == latest
        },
        "credibility": {(group,): _credibility(run, premiums, losses, group) for group in run.config.record_groups},
        **_by_type(run, losses),
        "loss_shares": _loss_shares(run, losses),
    }
    return {name: [Record(file, 0, key, figures) for key, figures in rows.items()] for name, rows in tables.items()}


def _sums(
    exhibit: Exhibit, column: str, by: Callable[..., Key], others: Exhibit | None = None
) -> Callable[..., Figure]:
    """A function that adds up the rows for which `by` gives a key, with those of the other states."""
    terms: dict[Key, list[Figure]] = defaultdict(list)
    for key, row in exhibit.rows.items():
        terms[by(*key)].append(row[column])
    for key, row in others.rows.items() if others else ():
        terms[by(*key[-len(exhibit.keys) :])].append(row[column])
    return lambda *key: total(terms[key])


def _experience(run: Run[BopConfig], premiums: Premiums, losses: Losses) -> dict[Key, dict[str, Figure]]:
    loss_costs = _sums(
        premiums.exhibit, "loss_costs", lambda coverage, _, year: (GROUP_OF[coverage], year), premiums.other_states
    )
    adjusted = _sums(
        losses.exhibit, "adjusted", lambda coverage, _, __, year: (GROUP_OF[coverage], year), losses.other_states
    )
    partial = _sums(losses.exhibit, "adjusted", lambda _, kind, __, year: (type_of_loss(kind), year))
    rows: dict[Key, dict[str, Figure]] = {}
    for group in run.config.record_groups:
        for year in run.config.years:
            volume = loss_costs(group, year)
            if volume.value <= 0:
                raise IsofileError(
                    f"{premiums.state.sorter.records.file}: earns no {group} exposure in the year ending {year}."
                )
            rows[group, year] = {"loss_costs": volume, "losses": adjusted(group, year)}
            if group == "property":
                rows[group, year] |= {f"{kind}_ratio": r3(partial(kind, year) / volume) for kind in PROPERTY_TYPES}
    return rows


def _cells(run: Run[BopConfig], premiums: Premiums, losses: Losses) -> dict[Key, dict[str, Figure]]:
    columns = {
        "loss_costs": _sums(premiums.exhibit, "loss_costs", lambda *key: key[:2]),
        "losses": _sums(losses.exhibit, "adjusted", lambda coverage, _, territory, __: (coverage, territory)),
        "earned_risks": _sums(premiums.exhibit, "earned_risks", lambda *key: key[:2]),
    }
    coverages = [
        each for group in run.config.record_groups if group in BY_TERRITORY for each in run.config.covered(group)
    ]
    cells: dict[Key, dict[str, Figure]] = {}
    for key in ((coverage, territory) for coverage in coverages for territory in territories(run)):
        cells[key] = {
            name: add(*key).named(f"{name.replace('_', ' ').capitalize()}, {' '.join(key)}")
            for name, add in columns.items()
        }
        for name, figure in cells[key].items():
            if figure.value < 0:
                file = (losses.state if name == "losses" else premiums.state).sorter.records.file
                raise IsofileError(
                    f"{file}: {key[0]} in territory {key[1]} has {name.replace('_', ' ')} below zero in all."
                )
    return cells


def _by_type(run: Run[BopConfig], losses: Losses) -> dict[str, dict[Key, dict[str, Figure]]]:
    """As in the filing, burglary is all counted with contents."""
    if "property" not in run.config.record_groups:
        return {}
    coverages = run.config.covered("property")
    by_type = _sums(
        losses.exhibit,
        "adjusted",
        lambda coverage, kind, *_: (coverages[-1] if kind == "burglary" else coverage, type_of_loss(kind)),
    )
    by_cause = _sums(losses.exhibit, "adjusted", lambda *key: key[:2])
    keys = [
        (each, kind) for each in coverages for kind in PROPERTY_TYPES if kind != "burglary" or each == coverages[-1]
    ]
    return {
        "losses_by_type": {key: {"losses": by_type(*key)} for key in keys},
        "wind_hail": {(each,): {"wind_hail_losses": by_cause(each, "wind_hail")} for each in coverages},
    }


def _loss_shares(run: Run[BopConfig], losses: Losses) -> dict[Key, dict[str, Figure]]:
    """Time element's share of each type's adjusted losses. There are none unless the records have time element."""
    parts: dict[Key, list[Figure]] = defaultdict(list)
    for key, amounts in losses.state.summary.amounts.items():
        if amounts.time_element:
            share = losses.state.result(amounts.time_element / amounts.normal, "time element's share of normal losses")
            parts[key[0], type_of_loss(key[1])].append(losses.exhibit.rows[key]["adjusted"] * share)
    adjusted = _sums(losses.exhibit, "adjusted", lambda coverage, kind, *_: (coverage, type_of_loss(kind)))
    rows: dict[Key, dict[str, Figure]] = {}
    for coverage in run.config.covered("property") if parts else ():
        wholes = {kind: whole for kind in PROPERTY_TYPES if (whole := adjusted(coverage, kind)).value}
        shares = {f"{kind}_pct": r3(total(parts[coverage, kind]) / whole) for kind, whole in wholes.items()}
        rows[coverage, "property_damage"] = {column: 1 - share for column, share in shares.items()}
        rows[coverage, "business_interruption"] = shares
    return rows


def _severity(source: Pass, group: str, places: Iterable[str] | None = None) -> Severity:
    own = [
        each
        for key, each in source.summary.severities.items()
        if key[0] == group and (places is None or key[1] in places)
    ]
    return Severity(sum(each[0] for each in own), fsum(each.total for each in own), fsum(each.squares for each in own))


def _credibility(run: Run[BopConfig], premiums: Premiums, losses: Losses, group: str) -> dict[str, Figure]:
    """The severity factor is 1 + variance / mean², on multistate occurrences where there are any records of them."""
    risks = _sums(premiums.exhibit, "earned_risks", lambda coverage, *_: (GROUP_OF[coverage],), premiums.other_states)(
        group
    )
    table, source = run.optional_table("tables.credibility"), losses.multistate or losses.state
    given = record.figures if table and (record := table.get(group)) else {}
    figures = given | {"earned_risks": risks}

    def count_of(read: Pass, occurrences: int, needed_for: str) -> Figure:
        if not occurrences:
            raise IsofileError(
                f"{read.sorter.records.file}: has no {group} losses. Give {needed_for} in tables.credibility."
            )
        return read.result(occurrences, "occurrences, counted").named(f"Occurrences, {group}")

    severity = _severity(source, group)
    if severity.occurrences or "severity_factor" not in given:
        added = source.result(severity.total, "occurrences, split").named(f"Normal losses, {group}")
        squares = source.result(severity.squares, "occurrences, split").named(f"Squared normal losses, {group}")
        figures["severity_factor"] = r3(count_of(source, severity.occurrences, "severity_factor") * squares / added**2)
    if "risks_per_occurrence" not in given:
        others = [state for state, coverage in other_loss_costs(run) if coverage == group]
        count = _severity(losses.state, group).occurrences + _severity(source, group, others).occurrences
        figures["risks_per_occurrence"] = rounded(risks / count_of(losses.state, count, "risks_per_occurrence"), 1)
    return figures
