"""Table C5: loss trend adjustments, which move the external trend toward the selected one. C1-1 to C3-1 restate it."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import INDEXED_TYPES, WORDING
from isofile.bop.stages.cost_factors import cost_factors, coverage_columns, months_from_quarter
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, FOUR_PLACES, TWO_PLACES
from isofile.figures.functions import months_between, r3, weighted_average
from isofile.figures.layout import Column, numbered
from isofile.methods.trend import annualized, projected
from isofile.reading.configs.schema import day_of


class Adjustment(NamedTuple):
    external: Figure
    severity: Figure
    final: Figure


class _Basis(NamedTuple):
    current_factors: list[Figure]
    annual_change: Figure
    projection_months: Figure


@stage("trend-adjustments", "Loss trend adjustments (C5)")
def trend_adjustments(run: Run[BopConfig]) -> dict[tuple[str, str], Adjustment]:
    """By coverage and type of loss."""
    config = run.config
    if not config.covered("property"):
        return {}
    external = _external_trends(run)
    exhibit = run.exhibit(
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
        f"(9) = (8) / (7). (10) keeps {FACTOR.shown(config.trend_adjustments.internal_weight.value)} of the distance "
        "from 1 to (9). (12) = (10) × (11).",
    )
    adjustments = {}
    for coverage, trend in external.items():
        for kind in INDEXED_TYPES:
            selection, row = config.trend[f"{kind}_{coverage}"], exhibit.row(coverage, kind)
            outside = row.put("external", trend)
            indicated = row.put("indicated_lta", r3(row.put("internal", r3(1 + selection.severity_pct)) / outside))
            severity = row.put("formula_lta", r3(1 + config.trend_adjustments.internal_weight * (indicated - 1)))
            frequency = r3(1 + selection.frequency_pct) if selection.frequency_pct else constant(1)
            final = row.put("final_lta", r3(severity * row.put("frequency_effect", frequency)))
            adjustments[coverage, kind] = Adjustment(outside, severity, final)
    _summaries(run, adjustments)
    return adjustments


def _basis(run: Run[BopConfig], coverage: str, years: list[str]) -> _Basis:
    carried = run.config.trend_adjustments.carried
    if carried is None:
        own = run.result(cost_factors)[coverage]
        return _Basis(list(own.current.values()), own.annual_change, own.projection_months)
    if coverage not in carried.annual_change:
        raise run.error(f"trend_adjustments.carried.annual_change.{coverage}", "is missing. Add it.")
    records = run.table("tables.carried_cost_factors").rows([(year,) for year in years])
    months = months_from_quarter(carried.index_ending, carried.effective, run.config.dates)
    return _Basis([record[coverage] for record in records], carried.annual_change[coverage], months)


def _external_trends(run: Run[BopConfig]) -> dict[str, Figure]:
    config, coverages = run.config, run.config.covered("property")
    dates = config.trend_adjustments.carried or config.dates
    years_back = list(reversed(range(len(config.year_weights))))
    years = [str(day_of(dates.experience_ending).year - back) for back in years_back]
    by_year = run.exhibit(
        "C5_cost-factor-weights",
        "Current cost factors and their weights",
        [("year", "Year")],
        [
            Column("weight", "Weight", TWO_PLACES, "1"),
            *(Column(f"{each}_ccf", WORDING[each], FACTOR, "2" + "ab"[at]) for at, each in enumerate(coverages)),
        ],
        "The years are weighted as in Table B1.",
    )
    weights = [by_year.row(year).put("weight", weight) for year, weight in zip(years, config.year_weights, strict=True)]
    lines = run.exhibit(
        "C5_external-trend",
        "External rate of change",
        [("line", "")],
        coverage_columns(config, FACTOR),
        "(4b) runs from the middle of the last index quarter, and (5b) from the weighted middle of the experience, "
        "to the average accident date.",
    )
    if config.trend_adjustments.carried:
        lines.notes.append("The cost factors, annual changes and dates are another review's, not Table C4's.")
    lag = weighted_average([constant(12 * back + 6) for back in years_back], weights)
    lag.named("Months from the weighted middle of the experience to its end")
    trends = {}
    for coverage in coverages:
        basis = _basis(run, coverage, years)
        factors = [
            by_year.row(year).put(f"{coverage}_ccf", each)
            for year, each in zip(years, basis.current_factors, strict=True)
        ]
        span = lag + months_between(dates.experience_ending, dates.effective) + config.dates.months_to_average_accident
        trends[coverage] = _annual_trend(lines, coverage, r3(weighted_average(factors, weights)), basis, span)
    return trends


def _annual_trend(lines: Exhibit, coverage: str, average: Figure, basis: _Basis, span: Figure) -> Figure:
    put = lines.liner(coverage)
    average = put("average_ccf", "(3) Average current cost factor", average)
    change = put("annual_change", "(4a) Annual rate of change", basis.annual_change, FOUR_PLACES)
    months = put("projection_months", "(4b) Months of projection", basis.projection_months, TWO_PLACES)
    projection = put("loss_projection_factor", "(4c) Loss projection factor", r3(projected(1 + change, months)))
    whole = put("total_trend", "(5a) Total trend, (3) × (4c)", r3(average * projection))
    span = put("trend_months", "(5b) Months of trend", span, TWO_PLACES)
    return put("annual_external_trend", "(5c) Annual external trend", r3(annualized(whole, span)))


def _summaries(run: Run[BopConfig], adjustments: dict[tuple[str, str], Adjustment]) -> None:
    for number, kind in enumerate(INDEXED_TYPES, 1):
        exhibit = run.exhibit(
            f"C{number}-1_{kind}-trend-summary",
            f"{WORDING[kind]}: summary of loss trend",
            [("line", "")],
            coverage_columns(run.config, FACTOR),
            "Restated from Tables C4 and C5.",
        )
        for coverage, factors in run.result(cost_factors).items():
            put = exhibit.liner(coverage)
            for year, factor in factors.current.items():
                put(year, f"Current cost factor, {year}", factor)
            put("loss_projection_factor", "Loss projection factor", factors.projection)
            put(
                "loss_trend_adjustment_pct",
                "Annual loss trend adjustment",
                adjustments[coverage, kind].final - 1,
                CHANGE,
            )
