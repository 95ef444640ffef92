"""`init --from FILING --restate`: brings last year's experience to this year's level and dates."""

from collections.abc import Iterator, Sequence

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.stages.indications import indications
from isofile.bop.stages.loss_costs import loss_costs
from isofile.bop.tables import TABLES
from isofile.bop.what_if.restating import RATIOS, RESTATED
from isofile.engine.run import Run
from isofile.engine.starter import Draft
from isofile.engine.what_if import Trials
from isofile.figures.csv_text import as_text
from isofile.figures.exhibit import home_of
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, WHOLE
from isofile.figures.functions import weighted_average
from isofile.figures.rounding import shortest
from isofile.methods.relativities import fit_relativities
from isofile.reading.tables.table import Record


def restate_rows(draft: Draft, run: Run[BopConfig]) -> Run[BopConfig]:
    """Writes the restated tables, and returns the run at whose factors they stand.

    Call it once the draft has its dates, before any copying.
    """
    groups = [group for group in run.config.groups if group not in run.config.record_groups]
    if not groups:
        draft.notes.append("There was nothing to restate: every run adjusts the records afresh.")
        return run
    later = _roll_experience(draft, run, groups)
    _roll_relativities(draft, run, [group for group in groups if group in run.config.territory_groups])
    return later


def _write_restated(draft: Draft, name: str, rows: Sequence[Sequence[str]]) -> None:
    """Writes a table that is at the new level, and so lacks only the new year."""
    spec = TABLES[name]
    draft.write_table(f"tables.{name}", [[field.name for field in (*spec.keys, *spec.fields)], *rows])
    draft.table_kinds[f"tables.{name}"] = "short"


def _roll_experience(draft: Draft, run: Run[BopConfig], groups: list[str]) -> Run[BopConfig]:
    """Restates the experience at the new dates, and drops its oldest year."""
    settings = [
        ("dates.effective", draft.config.get("dates.effective")),
        ("trend_adjustments.carried", ""),
        ("tables.carried_cost_factors", ""),
        ("overrides", "[]"),
    ]
    later = Trials(run.filing.review, run.filing.document).start(settings, restate=True)
    rows, source_cells = [], {}
    for group in groups:
        for record in later.result(indications)[group].years[1:]:
            rows.append(_restated_row(run, later, record))
        for record in run.result(indications)[group].years[1:]:
            homes = [home_of(figure) for figure in record.figures.values()]
            source_cells[record.key] = [cell for cell in homes if cell]
    _write_restated(draft, "experience", rows)
    draft.derive("tables.experience", source_cells)
    draft.notes.append(
        "The older years of the experience are restated at the new present loss costs and trended to the new dates, "
        "at last year's selections and indices (an estimate, for property). Add the new year's rows at this "
        f"year's, and record that with `isofile bop record-factors {draft.name} --year "
        f"{int(run.config.years[-1][:4]) + 1}`. `run --restate` then brings the older years to this year's factors."
    )
    return later


def _restated_row(run: Run[BopConfig], later: Run[BopConfig], record: Record) -> list[str]:
    """One year's row. Loss costs also take the group's filed change, so the partial ratios fall by it."""
    level = 1 + run.exhibits["A1_summary"].rows[record.key[0],]["filed_pct"].value
    row, ratios = later.exhibits[RESTATED.name].rows[record.key], later.exhibits[RATIOS.name].rows
    texts = {"loss_costs": WHOLE.plain(row["loss_costs"].value * level), "losses": WHOLE.plain(row["losses"].value)}
    for name, partial in record.figures.items():
        type_ratios = ratios.get((*record.key, name.removesuffix("_ratio")))
        if type_ratios:
            change = type_ratios["loss_factor_ratio"].value / (row["exposure_trend_ratio"].value * level)
            texts[name] = FACTOR.plain(partial.value * change)
    return [*record.key, *(texts.get(field.name, "") for field in TABLES["experience"].fields)]


def _roll_relativities(draft: Draft, run: Run[BopConfig], groups: list[str]) -> None:
    """Restates Table B2's experience, which would otherwise call for last year's relative changes again."""
    changes = {key: cost.revised / cost.present for key, cost in run.result(loss_costs).items()}
    tables: dict[str, list[list[str]]] = {"cells": [], "margins": []}
    for group in groups:
        cells = supplied.cells(run, group)
        for cell in cells:
            coverage, territory, *_ = cell.key
            tables["cells"].append([*map(as_text, cell.key), *_amounts(cell.figures, changes[coverage, territory])])
        if not cells:
            tables["margins"] += _restated_totals(run, group, changes)
    for name, rows in tables.items():
        if rows:
            _write_restated(draft, name, rows)
    if groups:
        draft.notes.append(
            "Table B2's experience is at the new present loss costs too, so that last year's relative changes are not "
            "made twice. It still covers last year's accident years: replace it when you have this year's."
        )


def _amounts(figures: dict[str, Figure], change: Figure) -> list[str]:
    """A row's loss costs after the change, its losses and its earned risks."""
    others = (shortest(figures[name].value) for name in ("losses", "earned_risks"))
    return [WHOLE.plain((figures["loss_costs"] * change).value), *others]


def _restated_totals(run: Run[BopConfig], group: str, changes: dict[tuple[str, str], Figure]) -> Iterator[list[str]]:
    """The territory and coverage totals.

    The changes that were filed, caps and rounding included, are split between the two as losses are.
    """
    latest = supplied.latest_by_cell(run, group)
    keys = [(coverage, territory) for (coverage, territory), weight in latest.items() if weight.value]
    filed, weights = [changes[key] for key in keys], [latest[key] for key in keys]
    levels = {"coverage": [coverage for coverage, _ in keys], "territory": [territory for _, territory in keys]}
    relative_changes = fit_relativities(levels, filed, weights, "bailey", run.filing.document.file, balance_on=weights)
    statewide = weighted_average(filed, weights)
    for variable, by_level in supplied.margins(run, group).items():
        for level, figures in by_level.items():
            relative = relative_changes[variable].get(level, 1)
            remaining = FACTOR.plain((figures["minimum_bias"] / relative).value)
            yield [group, variable, as_text(level), *_amounts(figures, statewide * relative), remaining]
