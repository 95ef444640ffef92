"""Warns of results that are possible, but more likely to be a mistake in the inputs."""

from collections.abc import Callable, Iterator
from typing import Any

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.experience_tables import optional_table
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.development import development
from isofile.bop.stages.indications import PARTIAL_RATIOS, Indication, indications
from isofile.bop.stages.level_changes import level_changes
from isofile.bop.stages.loss_costs import CellKey, LossCost, loss_costs
from isofile.bop.stages.relative_changes import EXHIBIT_NAMES, relative_changes
from isofile.bop.stages.trend_fits import trend_fits
from isofile.engine.plausibility import Totals, check_relativity, warn_unless_equal
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import CHANGE
from isofile.reading.tables.table import Record

_IMPLAUSIBLE_FACTOR, _IMPLAUSIBLE_TREND = 1.5, 0.5
_ROUNDING_OF_PARTS = len(PARTIAL_RATIOS) * 0.0005 + 1e-9
"""The most by which the rounded partial ratios can miss the whole experience ratio."""


def _selected_trends(run: Run[BopConfig], _: None) -> None:
    for key, change in run.filing.figures.items():
        is_trend = key.startswith(("trend.", "exposure_trend_pct.")) and "_pct" in key
        if is_trend and abs(change.value) > _IMPLAUSIBLE_TREND:
            run.warn(f"{change.source}: {CHANGE.shown(change.value)} a year is an implausible trend.", change)


def _triangles(run: Run[BopConfig], _: object) -> None:
    for exhibit in run.made_by.get(development.name, ()):
        if exhibit.name.endswith("-triangle"):
            _triangle(run, exhibit)


def _triangle(run: Run[BopConfig], exhibit: Exhibit) -> None:
    """Warns of blanks at ages that a year has reached, and of zeros that may stand for blanks."""
    cells = list(exhibit.cells())
    latest_valuation = max(12 * int(cell.row.key[0]) + int(cell.column.name) for cell in cells)
    file = next((cell.figure.source.file for cell in cells if cell.figure.source), exhibit.name)
    for (year,), row in exhibit.rows.items():
        first = min(map(int, row.cells), default=latest_valuation)
        due = [age for age in exhibit.columns if first < int(age) <= latest_valuation - 12 * int(year)]
        blanks = [age for age in due if age not in row.cells]
        if blanks:
            run.warn(f"{file}: year {year} is blank at age {listing(blanks)}, so its link ratios there are left out.")
    for cell in cells:
        figure = cell.figure
        if figure.kind == "data" and not figure.value:
            run.warn(f"{figure.source}: is zero, which counts as a value. A cell not yet known must be blank.", figure)


def _indications(run: Run[BopConfig], found: dict[str, Indication]) -> None:
    table, first = optional_table(run, "experience"), run.config.years[0]
    if table and any(record.key[1] < first for record in table.where("group", *found)):
        run.warn(f"{table.file}: years before {first} have no weight in year_weights, and are left out.")
    for group, indication in found.items():
        for year in indication.years:
            _partial_ratios(run, year)
        if not 1 / _IMPLAUSIBLE_FACTOR < indication.factor.value < _IMPLAUSIBLE_FACTOR:
            change = CHANGE.shown(indication.factor.value - 1)
            run.warn(f"The indicated {group} change is {change}. Check the inputs' units and dates.", indication.factor)


def _partial_ratios(run: Run[BopConfig], year: Record) -> None:
    is_as_supplied = year["losses"].kind == year["loss_costs"].kind == "data"
    if is_as_supplied and all(column.name in year.figures for column in PARTIAL_RATIOS):
        parts = sum(year[column.name].value for column in PARTIAL_RATIOS)
        whole = year["losses"].value / year["loss_costs"].value
        if abs(parts - whole) > _ROUNDING_OF_PARTS:
            run.warn(
                f"{year.place('losses')}: the partial ratios add up to {parts:.3f}, not {whole:.3f}.", year["losses"]
            )


def _relative_changes(run: Run[BopConfig], _: object) -> None:
    groups = run.config.territory_groups
    warn_unless_equal(run, [totals for group in groups for totals in _statewide_totals(run, group)])
    for group in groups:
        for row in run.exhibits[EXHIBIT_NAMES[group]].rows.values():
            if not row.is_total:
                check_relativity(run, row, row["minimum_bias"], "final_change")


def _statewide_totals(run: Run[BopConfig], group: str) -> Iterator[Totals]:
    """Table B2's amounts should add up to those of Tables B1 and C10."""
    years = supplied.experience(run, group)
    statewide = {
        "loss_costs": [year["loss_costs"] for year in years],
        "losses": [year["losses"] for year in years],
        "earned_risks": [run.result(credibility)[group].earned_risks],
    }
    if cells := supplied.cells(run, group):
        breakdowns = {"": [cell.figures for cell in cells]}
    else:
        totals = supplied.margins(run, group)
        breakdowns = {f" by {variable}": list(rows.values()) for variable, rows in totals.items()}
    for by_what, rows in breakdowns.items():
        for amount, figures in statewide.items():
            subject = f"The {WORDING[group].lower()} {amount.replace('_', ' ')}{by_what}"
            yield Totals(subject, [row[amount] for row in rows], figures)


def _loss_costs(run: Run[BopConfig], found: dict[CellKey, LossCost]) -> None:
    for (coverage, territory), (_, revised) in found.items():
        if revised.value <= 0:
            run.warn(f"The revised {coverage} loss cost for territory {territory} is zero. Set swing_caps.", revised)


def _level_changes(run: Run[BopConfig], _: None) -> None:
    comparisons = []
    for group in run.config.territory_groups:
        weights, latest = supplied.latest_by_cell(run, group), run.result(indications)[group].years[-1]
        what = f"The latest year's {WORDING[group].lower()} loss costs"
        comparisons.append(Totals(what, list(weights.values()), [latest["loss_costs"]]))
    warn_unless_equal(run, comparisons)


PLAUSIBILITY_CHECKS: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {
    trend_fits: _selected_trends,
    development: _triangles,
    indications: _indications,
    relative_changes: _relative_changes,
    loss_costs: _loss_costs,
    level_changes: _level_changes,
}
"""By stage, the check that is run on its result."""
