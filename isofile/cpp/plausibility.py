"""Warns of results that are possible, but more likely to be a mistake in the inputs."""

from collections.abc import Callable
from typing import Any

from isofile.cpp.analysis.cells import LATEST, VOLUME
from isofile.cpp.config import SIDES, CppConfig
from isofile.cpp.stages.analyses import Indications, liability_analyses, property_analyses
from isofile.cpp.stages.manual import PAGE, manual_page
from isofile.cpp.stages.pmfs import (
    CAPPED,
    CURRENT,
    INDICATED,
    LOSS_COSTS,
    PackageRows,
    Pmfs,
    pmfs,
    redistribution,
    revenue,
)
from isofile.engine.plausibility import check_relativity
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Row
from isofile.figures.formats import FACTOR, WHOLE
from isofile.figures.functions import weighted_average
from isofile.reading.tables.table import Table

_USUAL_DRIFT = 0.1
"""A current PMF drifts from the average of its implicit PMFs as the mix of business changes, but seldom this far."""
_NO_CREDIBILITY = " The analysis gives it full credibility: set credibility, and for inland marine, fit: marginal."


def _check_analyses(run: Run[CppConfig], indications: Indications) -> None:
    for key in dict.fromkeys(key for _, key in indications):
        if analysis := run.config.coverages[key].analysis:
            if analysis.fit != "one-way":
                _check_cells(run, key, is_fitted=not analysis.carried and analysis.fit != "marginal")
            _check_relativities(run, key, "" if analysis.carried or analysis.applies_credibility else _NO_CREDIBILITY)
    for (top, key), indication in indications.items():
        if indication.uncapped:
            coverage = run.config.coverages[key]
            whose = "the packages" if coverage.analysis and coverage.analysis.pooled else f"type of policy {top}"
            indicated = FACTOR.shown(indication.uncapped.value)
            message = f"{coverage.name}: the implicit PMF of {whose} would be {indicated}, and is set to its limit."
            run.warn(message, indication.change)


def _check_cells(run: Run[CppConfig], key: str, is_fitted: bool) -> None:
    for name in ("cells", "state_cells", "yearly_cells"):
        table = run.optional_table(f"coverages.{key}.analysis.{name}")
        if table and name != "yearly_cells":
            too_large = [record for record in table if record[LATEST].value > record[VOLUME].value]
            if too_large:
                message = f"{too_large[0].place(LATEST)}: is more than {VOLUME}, as in {len(too_large)} of the rows."
                run.warn(message, *(record[LATEST] for record in too_large))
        if table and is_fitted:
            _check_latest_year(run, table)


def _check_latest_year(run: Run[CppConfig], table: Table) -> None:
    """Warns of levels that have loss costs, but none in the latest year, on which the fit is weighted."""
    if "year" in table.key_names:
        year = max(table.levels("year"))
        in_any_year = [record.key for record in table if record["loss_costs"].value]
        in_latest_year = [key for key in in_any_year if key[-1] == year]
    else:
        in_any_year = [record.key for record in table if record[VOLUME].value]
        in_latest_year = [record.key for record in table if record[LATEST].value]
    for at, variable in enumerate(table.key_names):
        current = {key[at] for key in in_latest_year}
        gone = dict.fromkeys(key[at] for key in in_any_year if key[at] not in current)
        if gone and variable != "year":
            cause = "no loss costs in the latest year, so the fit gives a relativity of 1"
            run.warn(f"{table.file}: {variable} {listing(gone)} has {cause}.")


def _check_relativities(run: Run[CppConfig], key: str, remedy: str) -> None:
    names = [f"{key.replace('_', '-')}-{suffix}" for suffix in ("relativities", "states")]
    for name, exhibit in run.exhibits.items():
        if name.partition("_")[2] in names:
            for row in exhibit.rows.values():
                check_relativity(run, row, row.basis, "balanced_relativity", remedy)


def _check_pmfs(run: Run[CppConfig], found: Pmfs) -> None:
    for rows in found.packages.values():
        _check_current(run, rows)
        _check_capped(run, rows)


def _check_current(run: Run[CppConfig], rows: PackageRows) -> None:
    caps, current = run.config.caps, rows.total[CURRENT]
    for row in rows.coverages:
        top, _, coverage = row.key
        if not caps.implicit_min.value <= row[CURRENT].value <= caps.implicit_max.value:
            message = f"{row[CURRENT].source}: {row[CURRENT].value:g} lies outside the limits on an implicit PMF."
            run.warn(message, row[CURRENT])
        if not row[LOSS_COSTS].value:
            message = f"{coverage} has no loss costs for type of policy {top}, so it has no weight in the PMF."
            run.warn(message, row[LOSS_COSTS])
    mean = weighted_average([row[CURRENT] for row in rows.coverages], rows.weights).value
    if abs(mean - current.value) > _USUAL_DRIFT:
        message = f"{current.source}: is {current.value:.2f}, though the current implicit PMFs average {mean:.2f}."
        run.warn(message, current)


def _check_capped(run: Run[CppConfig], rows: PackageRows) -> None:
    caps, name = run.config.caps, rows.package.name
    for row in rows.coverages:
        capped = row[CAPPED].value
        has_moved = all(abs(capped - row[column].value) > 1e-9 for column in (CURRENT, INDICATED))
        if has_moved and capped in (caps.implicit_min.value, caps.implicit_max.value):
            was = row.cells[INDICATED].shown
            subject = f"{name}: the {row.labels[2]} implicit PMF, indicated at {was}, is set to its limit"
            run.warn(f"{subject} of {FACTOR.shown(capped)}{_cause_of_limit(run, rows, row)}.", row[CAPPED])
    average = weighted_average([row[CAPPED] for row in rows.coverages], rows.weights).value
    if average > caps.pmf.value + 1e-9:
        message = f"{name}: the implicit PMFs cannot come down to the cap, and average {average:.3f}."
        run.warn(message, rows.total[CAPPED])


def _cause_of_limit(run: Run[CppConfig], rows: PackageRows, row: Row) -> str:
    """What took an implicit PMF to a limit that its indication was within."""
    caps = run.config.caps
    if not caps.implicit_min.value <= row[INDICATED].value <= caps.implicit_max.value:
        return ""
    if moves := redistribution(rows.package):
        return f" by the redistribution of the off-balance: of aggregate loss costs, this PMF {moves}"
    return " by the redistribution of the off-balance from this PMF's other coverages, which the limits hold"


def _check_redistribution(run: Run[CppConfig], _: None) -> None:
    for side, unplaced in run.result(pmfs).unplaced.items():
        amount = f"{WHOLE.shown(abs(unplaced.value))} of {side} revenue"
        if unplaced.value >= 0.5:
            run.warn(f"{amount} could not be redistributed under the cap and the limits.", unplaced)
        elif unplaced.value <= -0.5:
            run.warn(f"The lower limit on implicit PMFs adds {amount}.", unplaced)


def _check_manual_page(run: Run[CppConfig], _: None) -> None:
    for (top,), row in run.exhibits[PAGE.name].rows.items():
        for side in SIDES:
            if side in row.cells and row[side].value > run.config.caps.pmf.value:
                is_reviewed = (top, side) in run.result(pmfs).packages
                why = "is overridden" if is_reviewed else "has no coverage to review, and stays as it is"
                run.warn(f"The {side} PMF of type of policy {top} is above the cap: it {why}.", row[side])


PLAUSIBILITY_CHECKS: dict[Stage[Run[CppConfig], Any], Callable[[Run[CppConfig], Any], None]] = {
    property_analyses: _check_analyses,
    liability_analyses: _check_analyses,
    pmfs: _check_pmfs,
    revenue: _check_redistribution,
    manual_page: _check_manual_page,
}
