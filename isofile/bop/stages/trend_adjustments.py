"""Table C5: loss trend adjustments, which move the external trend toward the selected one. C1-1 to C3-1 restate it."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import INDEXED_TYPES, WORDING
from isofile.bop.stages.cost_factors import cost_factors, coverage_columns, months_from_quarter, quarter_midpoint
from isofile.engine.documents import long_date
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.dates import months_later
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, FOUR_PLACES, TWO_PLACES
from isofile.figures.functions import months_between, r3, weighted_average
from isofile.figures.layout import LINE, Column, ExhibitLine, Layout, numbered
from isofile.methods.trend import annualized, projected
from isofile.reading.configs.schema import day_of

WEIGHTS = Layout(
    "C5_cost-factor-weights",
    "Current cost factors and their weights",
    [("year", "Year")],
    notes=["The years are weighted as in Table B1."],
)
EXTERNAL = Layout(
    "C5_external-trend",
    "External rate of change",
    LINE,
    notes=["(4c) = (1 + (4a)) ^ ((4b) / 12). (5c) = (5a) ^ (12 / (5b))."],
    lines={
        "average_ccf": "(3) Average current cost factor",
        "annual_change": ExhibitLine("(4a) Annual rate of change", FOUR_PLACES),
        "projection_months": ExhibitLine("(4b) Months of projection", TWO_PLACES),
        "loss_projection_factor": "(4c) Loss projection factor",
        "total_trend": "(5a) Total trend, (3) × (4c)",
        "trend_months": ExhibitLine("(5b) Months of trend", TWO_PLACES),
        "annual_external_trend": "(5c) Annual external trend",
    },
)
_OF_ANOTHER_REVIEW = "The cost factors, annual changes and dates are this table's own, and differ from Table C4's."
ADJUSTMENTS = Layout(
    "C5_loss-trend-adjustments",
    "Loss trend adjustments (LTA)",
    [("coverage", "Coverage"), ("loss_type", "Type of loss")],
    numbered(
        Column("external", "Annual external"),
        Column("internal", "Annual internal"),
        Column("indicated_lta", "Indicated severity LTA"),
        Column("formula_lta", "Formula severity LTA"),
        Column("frequency_effect", "Frequency effect"),
        Column("final_lta", "Final LTA"),
        start=7,
    ),
    [
        "(8) is the selected severity trend, which is ISO's line (6). (9) = (8) / (7). (10) = 1 + {weight} × ((9) - "
        "1). (12) = (10) × (11)."
    ],
)
SUMMARY = Layout(
    "C{number}-1_{kind}-trend-summary",
    "{Kind}: summary of loss trend",
    LINE,
    notes=["These are from Tables C4 and C5."],
    lines={
        "loss_projection_factor": "Loss projection factor",
        "loss_trend_adjustment_pct": ExhibitLine("Annual loss trend adjustment", CHANGE),
    },
)


class Adjustment(NamedTuple):
    """Columns 7, 10 and 12, for one coverage and type of loss."""

    external: Figure
    severity: Figure
    final: Figure


class _Basis(NamedTuple):
    """What a coverage's external trend starts from: Table C4's figures, or another review's."""

    current_factors: list[Figure]
    annual_change: Figure
    projection_months: Figure


@stage("trend-adjustments", "Loss trend adjustments (C5)")
def trend_adjustments(run: Run[BopConfig]) -> dict[tuple[str, str], Adjustment]:
    """By coverage and type of loss."""
    if not run.config.covered("property"):
        return {}
    external = _external_trends(run)
    exhibit = run.open(ADJUSTMENTS, weight=FACTOR.shown(run.config.trend_adjustments.internal_weight.value))
    adjustments = {
        (coverage, kind): _adjustment(run.config, exhibit.row(coverage, kind), trend)
        for coverage, trend in external.items()
        for kind in INDEXED_TYPES
    }
    _summaries(run, adjustments)
    return adjustments


def _adjustment(config: BopConfig, row: Row, external: Figure) -> Adjustment:
    """Columns 7 to 12."""
    coverage, kind = row.key
    selected, weight = config.trend[f"{kind}_{coverage}"], config.trend_adjustments.internal_weight
    external = row.put("external", external)
    internal = row.put("internal", r3(1 + selected.severity_pct))
    indicated = row.put("indicated_lta", r3(internal / external))
    severity = row.put("formula_lta", r3(1 + weight * (indicated - 1)))
    frequency = row.put("frequency_effect", r3(1 + selected.frequency_pct) if selected.frequency_pct else constant(1))
    return Adjustment(external, severity, row.put("final_lta", r3(severity * frequency)))


def _basis(run: Run[BopConfig], coverage: str, years: list[str]) -> _Basis:
    earlier = run.config.trend_adjustments.carried
    if earlier is None:
        factors = run.result(cost_factors)[coverage]
        return _Basis(list(factors.current.values()), factors.annual_change, factors.projection_months)
    if coverage not in earlier.annual_change:
        raise run.error(f"trend_adjustments.carried.annual_change.{coverage}", "is missing. Add it.")
    records = run.table("tables.carried_cost_factors").rows([(year,) for year in years])
    months = months_from_quarter(earlier.index_ending, earlier.effective, run.config.dates)
    return _Basis([record[coverage] for record in records], earlier.annual_change[coverage], months)


def _external_trends(run: Run[BopConfig]) -> dict[str, Figure]:
    """Lines 1 to 5."""
    config, coverages = run.config, run.config.covered("property")
    columns = [Column("weight", "Weight", TWO_PLACES, "1")]
    for coverage, number in zip(coverages, ("2a", "2b"), strict=False):
        columns.append(Column(f"{coverage}_ccf", WORDING[coverage], FACTOR, number))
    by_year = run.open(WEIGHTS, columns)
    lines = run.open(EXTERNAL, coverage_columns(config, FACTOR))
    if config.trend_adjustments.carried:
        lines.notes.append(_OF_ANOTHER_REVIEW)
    dates = config.trend_adjustments.carried or config.dates
    years_back = range(len(config.year_weights))[::-1]
    years = [str(day_of(dates.experience_ending).year - back) for back in years_back]
    rows = [by_year.row(year) for year in years]
    scaled_up = FACTOR if config.excluded_years else None
    weights = [row.put("weight", weight, scaled_up) for row, weight in zip(rows, config.weights, strict=True)]
    lag = weighted_average([constant(12 * back + 6) for back in years_back], weights)
    lag.named("Months from the weighted midpoint of the experience to its end")
    lines.notes.append(_periods_note(run, lag))
    trends = {}
    for coverage in coverages:
        basis, put = _basis(run, coverage, years), lines.lines(coverage)
        factors = [row.put(f"{coverage}_ccf", factor) for row, factor in zip(rows, basis.current_factors, strict=True)]
        current = put("average_ccf", r3(weighted_average(factors, weights)))
        change = put("annual_change", basis.annual_change)
        months = put("projection_months", basis.projection_months)
        projection = put("loss_projection_factor", r3(projected(1 + change, months)))
        total_trend = put("total_trend", r3(current * projection))
        span = lag + months_between(dates.experience_ending, dates.effective) + config.dates.months_to_average_accident
        span = put("trend_months", span)
        trends[coverage] = put("annual_external_trend", r3(annualized(total_trend, span)))
    return trends


def _periods_note(run: Run[BopConfig], lag: Figure) -> str:
    """`lag` is the months from the weighted midpoint of the experience to its end."""
    config, earlier = run.config, run.config.trend_adjustments.carried
    dates = earlier or config.dates
    quarter = (
        day_of(earlier.index_ending)
        if earlier
        else max(factors.quarter for factors in run.result(cost_factors).values())
    )
    midpoint = months_later(day_of(dates.experience_ending), -lag.value)
    accident = months_later(day_of(dates.effective), config.dates.months_to_average_accident.value)
    return (
        f"(4b) runs from the midpoint of the last index quarter, {long_date(quarter_midpoint(quarter))}, and (5b) from "
        f"the weighted midpoint of the experience, {long_date(midpoint)}. Both end at an average accident date of "
        f"{long_date(accident)}."
    )


def _summaries(run: Run[BopConfig], adjustments: dict[tuple[str, str], Adjustment]) -> None:
    """Tables C1-1, C2-1 and C3-1."""
    for number, kind in enumerate(INDEXED_TYPES, 1):
        exhibit = run.open(SUMMARY, coverage_columns(run.config, FACTOR), number=number, kind=kind, Kind=WORDING[kind])
        for coverage, factors in run.result(cost_factors).items():
            for year, factor in factors.current.items():
                exhibit.row(year, label=f"Current cost factor, {year}").put(coverage, factor)
            put = exhibit.lines(coverage)
            put("loss_projection_factor", factors.projection)
            put("loss_trend_adjustment_pct", adjustments[coverage, kind].final - 1)
