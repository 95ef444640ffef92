"""Reads the loss records: all that is done claim by claim, and so before any factor that the records may yield."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.records import loss_factors
from isofile.bop.records.config import Records
from isofile.bop.records.layout import LAYOUTS
from isofile.bop.records.ledger import check_ledger, open_ledger
from isofile.bop.records.loss_factors import LossKind, series_of
from isofile.bop.records.loss_query import Limits, Summary, summarise
from isofile.bop.records.loss_rows import IS_PERCENT, sort_rows
from isofile.bop.records.period import Period
from isofile.bop.records.sorting import Sorter, opened, record_file
from isofile.bop.records.valuations import Valuations, value_yearly
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import each_of
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.configs.schema import day_of
from isofile.reading.meaning import check_occurrences, check_period

_LONG_HISTORY = 12
"""The years of losses that the triangles and the trend history can use."""
LOSS_KEYS = [("coverage", "Coverage"), ("loss_type", "Type of loss")]
YEAR = ("year_ending", "Year ending")
FACTORS = Layout(
    "R2_loss-factors",
    "Factors applied to the loss records",
    [*LOSS_KEYS, YEAR],
    numbered(
        Column("severity_trend", "Severity trend"),
        Column("normal_share", "Normal share"),
        Column("excess_factor", "Excess factor"),
        Column("frequency_trend", "Frequency trend"),
        Column("development", "Development"),
        Column("expense", "Expense load"),
    ),
    [
        "Trends run from the middle of the year to the average accident date. (2) is from Tables C2-4 and C3-4; "
        "other types of loss are split occurrence by occurrence."
    ],
)


class Pass(NamedTuple):
    sorter: Sorter
    summary: Summary
    valuations: dict[str, Valuations]
    """By liability group, where the records are dated and a table is wanted from them."""
    settings_used: Figure

    def result(self, value: float, note: str) -> Figure:
        return self.sorter.result(value, note, self.settings_used)


class Claims(NamedTuple):
    factors: Exhibit
    """So far, it has only the trends."""
    state: Pass
    multistate: Pass | None


@stage("claims", "Claims, netted and trended (R2)")
def claims(run: Run[BopConfig]) -> Claims | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    factors, months = run.open(FACTORS), loss_factors.trend_months(config)
    for coverage, kind in loss_factors.loss_kinds(config):
        for year in config.years:
            trends = loss_factors.trends(run, coverage, kind, year, months[year])
            factors.row(coverage, kind, year).put_all(
                {"severity_trend": trends.severity, "frequency_trend": trends.frequency}
            )
    limits = loss_factors.large_loss_limits(run, settings)
    keys = [key for key in ("losses", "multistate_losses") if record_file(config, key)]
    if record_file(config, "multistate_losses") is settings.losses:  # its faults are reported once, under `losses`
        passes = {key: _read(run, settings, key, factors, limits) for key in keys}
    else:
        passes = each_of(lambda key: _read(run, settings, key, factors, limits), keys)
    return Claims(factors, passes["losses"], passes.get("multistate_losses"))


def _severity_trends(config: BopConfig, factors: Exhibit, kind: LossKind) -> dict[int, float]:
    """Years before the experience go on back at the selected rate. That only sets their normal part."""
    trends = [factors.rows[*kind, year]["severity_trend"].value for year in config.years]
    annual = 1 + config.trend[series_of(*kind)].severity_pct.value
    return {-back: trends[0] * annual**back for back in range(1, Period(config).older + 1)} | dict(enumerate(trends))


def _read(run: Run[BopConfig], settings: Records, key: str, factors: Exhibit, limits: Sequence[Figure]) -> Pass:
    from isofile.reading.records.reader import Rule

    config, kinds, values = run.config, loss_factors.loss_kinds(run.config), Limits(*(each.value for each in limits))
    if limits and values.fire_maximum <= values.fire_breakpoint:
        raise run.error("overrides", "leave the fire maximum no higher than the breakpoint.")
    rules = (
        Rule(
            f'{IS_PERCENT} AND deductible > 0 AND coalesce("limit", 0) NOT BETWEEN 1 AND 1e11',
            "deductible",
            "is a percent, so the claim needs a limit, as one amount in dollars",
        ),
        Rule(f"{IS_PERCENT} AND deductible > 1", "deductible", "is more than 100%"),
    )
    fields = [
        field._replace(optional=bool(settings.row_per_claim)) if field.name == "occurrence" else field
        for field in LAYOUTS["losses"].fields
    ]
    with opened(run, settings, key, fields, *rules) as sorter:
        ledger = open_ledger(sorter)
        rows = sort_rows(sorter, ledger, kinds)
        check_ledger(sorter, ledger, rows.is_wanted)
        earliest = sorter.period.year_start(sorter.period.years - max(_LONG_HISTORY, *config.trend_fit_years))
        check_period(sorter.records, earliest, day_of(settings.evaluated))
        if not settings.row_per_claim:
            check_occurrences(sorter.records)
        summary = summarise(
            sorter, ledger, rows, {kind: _severity_trends(config, factors, kind) for kind in kinds}, values
        )
        valuations = value_yearly(sorter, ledger, rows, kinds) if missing_histories(config) else {}
    used = [*limits, settings.base_deductible, settings.liability.limit, settings.liability.normal_limit]
    used += [row["severity_trend"] for row in factors.rows.values()]
    settings_used = sorter.result(len(used), "the pass over the records", *used).named("Limits and trends used")
    return Pass(sorter, summary, valuations, settings_used)


def missing_histories(config: BopConfig) -> list[str]:
    """The tables that the user does not give, and that the records might."""
    names = [f"{group}_triangle" for group in config.record_groups if group != "property"]
    if "lessors_occupants" in config.record_groups and config.development.k:
        names.append("state_triangle")
    if config.record_groups:
        names.append("trend_history")
    return [name for name in names if not config.tables.get(name)]
