"""Table C4: current cost factors and loss projection factors, from the external indices."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from isofile.bop.config import BopConfig, Dates
from isofile.bop.coverages import WORDING
from isofile.engine.documents import in_series, long_date
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, map_collecting_errors
from isofile.figures.dates import is_quarter_end, month_end, months_later
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, FINE_CHANGE, ONE_PLACE, PERCENT, Format
from isofile.figures.functions import average, months_between, r3, rounded, weighted_average
from isofile.figures.layout import LINE, Column, ExhibitLine, Layout, numbered
from isofile.methods.trend import Series, projected
from isofile.reading.configs.schema import day_of
from isofile.reading.tables.table import Record, date_figure

INDICES = Layout(
    "C4_quarterly-indices",
    "Quarterly cost indices",
    [("quarter_ending", "Quarter ending")],
    notes=["Each index is for the quarter that ends on the date shown."],
)
CURRENT_COST = Layout(
    "C4_current-cost-factors",
    "Current cost factors",
    [("year_ending", "Year ending")],
    notes=["A current cost factor is the latest index, as the next table has it, over the year's average index."],
)
PROJECTION = Layout(
    "C4_loss-projection",
    "Loss projection factors",
    LINE,
    notes=[
        "The annual change is an exponential fit to the latest {quarters} quarters. It is projected for {months:g} "
        "months, from the midpoint of the last quarter, {midpoint}, to the average accident date, {accident}."
    ],
    lines={
        "latest_index": ExhibitLine("Latest index", ONE_PLACE),
        "annual_change_pct": ExhibitLine("Annual change", FINE_CHANGE),
        "loss_projection_factor": "Loss projection factor",
    },
)


class CostFactors(NamedTuple):
    """One coverage's figures in Table C4."""

    quarter: date
    """The end of the latest one."""
    latest_index: Figure
    current: dict[str, Figure]
    """The current cost factors, by accident year."""
    annual_change: Figure
    projection_months: Figure
    projection: Figure


@stage("cost-factors", "Cost factors (C4)")
def cost_factors(run: Run[BopConfig]) -> dict[str, CostFactors]:
    config, coverages = run.config, run.config.covered("property")
    if not coverages:
        return {}
    quarters = _quarters(run)
    indices = run.open(INDICES, coverage_columns(config, ONE_PLACE))
    factors = run.open(CURRENT_COST, _current_cost_columns(coverages))
    for record in quarters:
        indices.row(*record.key).put_all({coverage: record[coverage] for coverage in coverages})
    ending = date_figure(quarters[-1], "quarter_ending")
    months = months_from_quarter(ending, config.dates.effective, config.dates)
    months.named("Months from the last index quarter to the average accident")
    lines = run.open(
        PROJECTION,
        coverage_columns(config, FACTOR),
        quarters=config.cost_factors.quarters,
        months=months.value,
        midpoint=long_date(quarter_midpoint(day_of(ending))),
        accident=long_date(config.dates.average_accident),
    )
    return {coverage: _factors(run, coverage, indices, factors, lines, months) for coverage in coverages}


def coverage_columns(config: BopConfig, format: Format) -> list[Column]:
    return [Column(coverage, WORDING[coverage], format) for coverage in config.covered("property")]


def quarter_midpoint(ending: date) -> date:
    return months_later(ending, -1.5)


def months_from_quarter(quarter_ending: Figure, effective: Figure, dates: Dates) -> Figure:
    """Months from the midpoint of a quarter to the average accident date."""
    return months_between(quarter_ending, effective) + 1.5 + dates.months_to_average_accident


def _current_cost_columns(coverages: Sequence[str]) -> list[Column]:
    return numbered(
        *(Column(f"{coverage}_average", f"{WORDING[coverage]} average index", ONE_PLACE) for coverage in coverages),
        *(Column(f"{coverage}_ccf", f"{WORDING[coverage]} current cost factor") for coverage in coverages),
    )


def _quarters(run: Run[BopConfig]) -> list[Record]:
    """The rows of the indices in order, checked to be consecutive, and enough for the fit."""
    table = run.table("tables.indices")
    records = sorted(table, key=lambda record: record.key)
    days = [date.fromisoformat(record.key[0]) for record in records]
    for record, day in zip(records, days, strict=True):
        if not is_quarter_end(day):
            raise record.error("quarter_ending", "is not the last day of a quarter.")
    table.rows([(month_end(before, 3).isoformat(),) for before, _ in pairwise(days)])  # refuses a gap
    settings = run.config.cost_factors
    needed = max([settings.quarters, *map(len, settings.latest_point_weights.values())])
    if len(records) < needed:
        raise IsofileError(f"{table.file}: has {len(records)} quarters, and cost_factors in the config needs {needed}.")
    if records[-1].key[0] < run.config.years[-1]:
        raise IsofileError(f"{table.file}: ends at {days[-1]}, before the experience does. Add the later quarters.")
    return records


def _factors(
    run: Run[BopConfig], coverage: str, indices: Exhibit, factors: Exhibit, lines: Exhibit, months: Figure
) -> CostFactors:
    settings, put = run.config.cost_factors, lines.lines(coverage)
    points = [row[coverage] for row in indices.rows.values()]
    weights = settings.latest_point_weights.get(coverage)
    latest = weighted_average(points[-len(weights) :], weights) if weights else points[-1]
    if weights and weights[1:]:
        shown = in_series([PERCENT.shown(weight.value) for weight in weights])
        lines.notes.append(f"The latest index for {coverage} weights the last quarters {shown}, oldest first.")
    latest = put("latest_index", rounded(latest, 1))
    current = {}
    for year, mean in map_collecting_errors(partial(_year_average, run, coverage, indices), run.config.years).items():
        row = factors.row(year)
        mean = row.put(f"{coverage}_average", mean)
        current[year] = row.put(f"{coverage}_ccf", r3(latest / mean))
    fit = Series(points[-settings.quarters :], per_year=4).fit(settings.quarters)
    change = put("annual_change_pct", rounded(fit.annual_change, 4))
    projection = put("loss_projection_factor", r3(projected(1 + change, months)))
    return CostFactors(date.fromisoformat(max(indices.rows)[0]), latest, current, change, months, projection)


def _year_average(run: Run[BopConfig], coverage: str, indices: Exhibit, year: str) -> Figure:
    """An accident year's average index: of its four quarters, or else as published."""
    quarters = [(month_end(date.fromisoformat(year), -back).isoformat(),) for back in (9, 6, 3, 0)]
    if all(quarter in indices.rows for quarter in quarters):
        return rounded(average(indices.rows[quarter][coverage] for quarter in quarters), 1)
    if published := run.optional_table("tables.index_averages"):
        return published.rows([(year,)], "a year whose four quarters are not all among the indices")[0][coverage]
    missing = [quarter for quarter in quarters if quarter not in indices.rows]
    return run.table("tables.indices").rows(missing, "and the config has no tables.index_averages")[0][coverage]
