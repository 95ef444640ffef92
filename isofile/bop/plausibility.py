"""Warns of results that are possible, but more likely to be a mistake in the inputs."""

from collections.abc import Callable
from typing import Any

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.experience import optional
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.development import development
from isofile.bop.stages.indications import PARTIAL_RATIOS, Indication, indications
from isofile.bop.stages.level_changes import level_changes
from isofile.bop.stages.loss_costs import CellKey, LossCost, loss_costs
from isofile.bop.stages.relative_changes import AMOUNTS, NAMES, relative_changes
from isofile.bop.stages.trend_fits import trend_fits
from isofile.engine.plausibility import judge_relativity, warn_unless_equal
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import CHANGE
from isofile.reading.tables.table import Record

_IMPLAUSIBLE_FACTOR, _IMPLAUSIBLE_TREND = 1.5, 0.5
_ROUNDING_OF_PARTS = len(PARTIAL_RATIOS) * 0.0005 + 1e-9


def _selected_trends(run: Run[BopConfig], _: None) -> None:
    for key, change in run.filing.figures.items():
        if (
            key.startswith(("trend.", "exposure_trend_pct."))
            and "_pct" in key
            and abs(change.value) > _IMPLAUSIBLE_TREND
        ):
            run.warn(f"{change.source}: {CHANGE.shown(change.value)} a year is an implausible trend.", change)


def _triangles(run: Run[BopConfig], _: object) -> None:
    for exhibit in run.made_by.get(development.name, ()):
        if exhibit.name.endswith("-triangle"):
            _triangle(run, exhibit)


def _triangle(run: Run[BopConfig], exhibit: Exhibit) -> None:
    cells = list(exhibit.cells())
    valued = max(12 * int(cell.row.key[0]) + int(cell.column.name) for cell in cells)
    file = next((cell.figure.source.file for cell in cells if cell.figure.source), exhibit.name)
    for (year,), row in exhibit.rows.items():
        first = min(map(int, row.cells), default=valued)
        due = [age for age in exhibit.columns if first < int(age) <= valued - 12 * int(year)]
        if holes := [age for age in due if age not in row.cells]:
            run.warn(f"{file}: year {year} is blank at age {listing(holes)}, so its link ratios there are left out.")
    for zero in (cell.figure for cell in cells if cell.figure.kind == "data" and not cell.figure.value):
        run.warn(f"{zero.source}: is zero, which counts as a value. A cell not yet known must be blank.", zero)


def _indications(run: Run[BopConfig], found: dict[str, Indication]) -> None:
    table, first = optional(run, "experience"), run.config.years[0]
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
    for group in run.config.territory_groups:
        years, earned_risks = supplied.experience(run, group), run.result(credibility)[group].earned_risks
        stated = {name: [year[name] for year in years] for name in AMOUNTS[:2]} | {"earned_risks": [earned_risks]}
        if cells := supplied.cells(run, group):
            parts = {"": [cell.figures for cell in cells]}
        else:
            parts = {f" by {name}": list(rows.values()) for name, rows in supplied.margins(run, group).items()}
        for how, rows in parts.items():
            for name, figures in stated.items():
                what = f"The {group} {name.replace('_', ' ')}{how}"
                warn_unless_equal(run, what, [row[name] for row in rows], figures)
        for row in (row for row in run.exhibits[NAMES[group]].rows.values() if not row.is_total):
            judge_relativity(run, row, row["minimum_bias"], "final_change")


def _loss_costs(run: Run[BopConfig], found: dict[CellKey, LossCost]) -> None:
    for (coverage, territory), (_, revised) in found.items():
        if revised.value <= 0:
            run.warn(f"The revised {coverage} loss cost for territory {territory} is zero. Set swing_caps.", revised)


def _level_changes(run: Run[BopConfig], _: None) -> None:
    for group in run.config.territory_groups:
        weights, latest = supplied.latest_by_cell(run, group), run.result(indications)[group].years[-1]
        warn_unless_equal(run, f"The latest year's {group} loss costs", list(weights.values()), [latest["loss_costs"]])


JUDGES: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {
    trend_fits: _selected_trends,
    development: _triangles,
    indications: _indications,
    relative_changes: _relative_changes,
    loss_costs: _loss_costs,
    level_changes: _level_changes,
}
