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


def restate_rows(draft: Draft, run: Run[BopConfig]) -> None:
    """Call it once the draft has its dates, before any copying."""
    groups = [group for group in run.config.groups if group not in run.config.record_groups]
    if not groups:
        draft.notes.append("There was nothing to restate: every run adjusts the records afresh.")
        return
    _roll_experience(draft, run, groups)
    _roll_relativities(draft, run, [group for group in groups if group in run.config.territory_groups])


def _write(draft: Draft, name: str, rows: Sequence[Sequence[str]]) -> None:
    """The table is then at the new level, and lacks only the new year."""
    spec = TABLES[name]
    draft.write_table(f"tables.{name}", [[field.name for field in (*spec.keys, *spec.fields)], *rows])
    draft.copied[f"tables.{name}"] = "short"


def _roll_experience(draft: Draft, run: Run[BopConfig], groups: list[str]) -> None:
    """Without its oldest year."""
    settings = [
        ("dates.effective", draft.config.get("dates.effective")),
        ("trend_adjustments.carried", ""),
        ("tables.carried_cost_factors", ""),
        ("overrides", "[]"),
    ]
    later = Trials(run.filing.review, run.filing.document).start(settings, restate=True)
    years = later.result(indications)
    _write(draft, "experience", [_row(run, later, record) for group in groups for record in years[group].years[1:]])
    filed = [record for group in groups for record in run.result(indications)[group].years[1:]]
    draft.derive(
        "tables.experience", {each.key: [*filter(None, map(home_of, each.figures.values()))] for each in filed}
    )
    draft.notes.append(
        "The older years of the experience are restated at the new present loss costs and trended to the new dates, "
        "at last year's selections and indices (an estimate, for property). Add the new year's rows at those "
        "selections too. Editing a selection in the config leaves the rows as they are: to try others, use --set with "
        "--restate."
    )


def _row(run: Run[BopConfig], later: Run[BopConfig], record: Record) -> list[str]:
    """Loss costs also take the group's filed change, so the partial ratios fall by it."""
    level = 1 + run.exhibits["A1_summary"].rows[record.key[0],]["filed_pct"].value
    row, ratios = later.exhibits[RESTATED.name].rows[record.key], later.exhibits[RATIOS.name].rows
    texts = {"loss_costs": WHOLE.plain(row["loss_costs"].value * level), "losses": WHOLE.plain(row["losses"].value)}
    for name, partial in record.figures.items():
        if own := ratios.get((*record.key, name.removesuffix("_ratio"))):
            change = own["loss_factor_ratio"].value / (row["exposure_trend_ratio"].value * level)
            texts[name] = FACTOR.plain(partial.value * change)
    return [*record.key, *(texts.get(field.name, "") for field in TABLES["experience"].fields)]


def _roll_relativities(draft: Draft, run: Run[BopConfig], groups: list[str]) -> None:
    """Table B2's experience, which at last year's loss costs would call for last year's relative changes again."""
    changes = {key: cost.revised / cost.present for key, cost in run.result(loss_costs).items()}
    cells = {group: supplied.cells(run, group) for group in groups}
    tables = {
        "cells": [
            [*map(as_text, cell.key), *_amounts(cell.figures, changes[cell.key[0], cell.key[1]])]
            for own in cells.values()
            for cell in own
        ],
        "margins": [row for group in groups if not cells[group] for row in _margins(run, group, changes)],
    }
    for name, rows in tables.items():
        if rows:
            _write(draft, name, rows)
    if groups:
        draft.notes.append(
            "Table B2's experience is at the new present loss costs too, so that last year's relative changes are not "
            "made twice. It still covers last year's accident years: replace it when you have this year's."
        )


def _amounts(figures: dict[str, Figure], change: Figure) -> list[str]:
    others = (shortest(figures[name].value) for name in ("losses", "earned_risks"))
    return [WHOLE.plain((figures["loss_costs"] * change).value), *others]


def _margins(run: Run[BopConfig], group: str, changes: dict[tuple[str, str], Figure]) -> Iterator[list[str]]:
    """The changes that were filed, caps and rounding included, are split by territory and coverage as losses are."""
    latest = supplied.latest_by_cell(run, group)
    keys = [(coverage, territory) for (coverage, territory), weight in latest.items() if weight.value]
    filed, weights = [changes[key] for key in keys], [latest[key] for key in keys]
    levels = {"coverage": [key[0] for key in keys], "territory": [key[1] for key in keys]}
    made = fit_relativities(levels, filed, weights, "bailey", run.filing.document.file, balance_on=weights)
    statewide = weighted_average(filed, weights)
    for variable, by_level in supplied.margins(run, group).items():
        for level, figures in by_level.items():
            relative = made[variable].get(level, 1)
            left = FACTOR.plain((figures["minimum_bias"] / relative).value)
            yield [group, variable, as_text(level), *_amounts(figures, statewide * relative), left]
