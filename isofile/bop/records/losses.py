"""Tables R2 and R3: loss records, trended, smoothed, developed and loaded for expense."""

from collections.abc import Sequence
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records import loss_factors
from isofile.bop.records.completeness import warn_of_gaps, warn_of_labels
from isofile.bop.records.config import Records
from isofile.bop.records.layout import LAYOUTS
from isofile.bop.records.loss_factors import type_of_loss
from isofile.bop.records.loss_query import Limits, Summary, summarise
from isofile.bop.records.sorting import Sorter, opened
from isofile.bop.stages.expenses import expenses
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, each_of
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3
from isofile.figures.layout import Column, numbered

_KEYS = [("coverage", "Coverage"), ("loss_type", "Type of loss")]
_YEAR = ("year_ending", "Year ending")


class Pass(NamedTuple):
    sorter: Sorter
    summary: Summary
    settings_used: Figure

    def result(self, value: float, note: str) -> Figure:
        return self.sorter.result(value, note, self.settings_used)


class Losses(NamedTuple):
    exhibit: Exhibit
    state: Pass
    multistate: Pass | None


@stage("loss-records", "Loss records (R2, R3)")
def loss_records(run: Run[BopConfig]) -> Losses | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    factors = _factors(run, settings)
    limits = loss_factors.large_loss_limits(run, settings)
    keys = ["losses", *["multistate_losses"] * bool(settings.multistate_losses)]
    passes = each_of(lambda key: _read(run, settings, key, factors, limits), keys)
    state, multistate = passes["losses"], passes.get("multistate_losses")
    _excess_factors(run, settings, factors, multistate)
    return Losses(_adjusted(run, factors, state), state, multistate)


def _factors(run: Run[BopConfig], settings: Records) -> Exhibit:
    exhibit = run.exhibit(
        "R2_loss-factors",
        "Factors applied to the loss records",
        [*_KEYS, _YEAR],
        numbered(
            Column("severity_trend", "Severity trend"),
            Column("normal_share", "Normal share"),
            Column("excess_factor", "Excess factor"),
            Column("frequency_trend", "Frequency trend"),
            Column("development", "Development"),
            Column("expense", "Expense load"),
        ),
        "Trends run from the middle of the year to the average accident date. (2) is from Tables C2-4 and C3-4; "
        "other types of loss are split occurrence by occurrence.",
    )
    months, loads = loss_factors.trend_months(run.config), run.result(expenses)
    for coverage, kind in loss_factors.loss_kinds(run.config):
        if type_of_loss(kind) not in loads:
            raise run.error(f"expense_factors.{type_of_loss(kind)}", "is missing. Loss records need it.")
        for year in run.config.years:
            row, trends = (
                exhibit.row(coverage, kind, year),
                loss_factors.trends(run, coverage, kind, year, months[year]),
            )
            row.put_all({"severity_trend": trends.severity, "frequency_trend": trends.frequency})
            row.put("development", loss_factors.to_ultimate(run, settings, GROUP_OF[coverage], year))
            row.put("expense", loads[type_of_loss(kind)])
            if type_of_loss(kind) in ("ec", "aop"):
                share, multiplier = loss_factors.long_term_smoothing(run, type_of_loss(kind), year)
                row.put_all({"normal_share": share, "excess_factor": multiplier})
    return exhibit


def _read(run: Run[BopConfig], settings: Records, key: str, factors: Exhibit, limits: Sequence[Figure]) -> Pass:
    from isofile.reading.records.reader import Rule

    trends = {
        kind: [factors.rows[*kind, year]["severity_trend"].value for year in run.config.years]
        for kind in loss_factors.loss_kinds(run.config)
    }
    values = Limits(*(limit.value for limit in limits))
    if limits and values.fire_maximum <= values.fire_breakpoint:
        raise run.error("overrides", "leave the fire maximum no higher than the breakpoint.")
    mangled = Rule("contains(occurrence, 'E+')", "occurrence", "Excel has cut this code short, as in 1.23457E+11")
    with opened(run, settings, key, LAYOUTS["losses"].fields, mangled) as sorter:
        summary = summarise(run.config, sorter, trends, values, multistate=key != "losses")
    warn_of_labels(sorter)
    warn_of_gaps(sorter, are_policies=False)
    used = [*limits, settings.base_deductible, settings.liability.limit, settings.liability.normal_limit]
    used += [row["severity_trend"] for row in factors.rows.values()]
    return Pass(
        sorter, summary, sorter.result(len(used), "the pass over the records", *used).named("Limits and trends used")
    )


def _excess_factors(run: Run[BopConfig], settings: Records, factors: Exhibit, multistate: Pass | None) -> None:
    """Fire and burglary have one factor for all the years. Liability has one for each."""
    exhibit: Exhibit | None = None
    missing = []
    for (coverage, kind, year), row in factors.rows.items():
        name, period = (GROUP_OF[coverage], year) if kind == "liability" else (kind, "all")
        if "excess_factor" in row.cells:
            continue
        if name in settings.excess_factors:
            row.put("excess_factor", settings.excess_factors[name])
            continue
        if multistate is None:
            missing += run.error(
                f"records.excess_factors.{name}", "is missing. Give it, or multistate_losses."
            ).problems
            continue
        exhibit = exhibit or run.exhibit(
            "R2_excess-factors",
            "Excess factors from the multistate loss records",
            [("loss_type", "Type of loss"), _YEAR],
            numbered(
                Column("trended", "Trended losses", WHOLE),
                Column("normal", "Normal losses", WHOLE),
                Column("factor", "Factor"),
            ),
            "(3) = (1) / (2), or 1 where there are no losses.",
        )
        own = exhibit.row(name, period, label="All years" * (period == "all"))
        if not own.cells:
            amounts = [
                each
                for key, each in multistate.summary.amounts.items()
                if key[1] == kind and GROUP_OF[key[0]] == GROUP_OF[coverage] and period in ("all", key[3])
            ]
            trended = own.put("trended", multistate.result(fsum(each.trended for each in amounts), "records, trended"))
            normal = own.put("normal", multistate.result(fsum(each.normal for each in amounts), "occurrences, split"))
            own.put("factor", r3(trended / normal) if normal.value > 0 else constant(1))
            if normal.value <= 0:
                run.warn(
                    f"{multistate.sorter.records.file}: has no {name} losses ({period}), so their excess factor is 1."
                )
        row.put("excess_factor", own["factor"])
    if missing:
        raise IsofileError(*dict.fromkeys(missing))


def _adjusted(run: Run[BopConfig], factors: Exhibit, state: Pass) -> Exhibit:
    exhibit = run.exhibit(
        "R3_adjusted-losses",
        "Adjusted losses, from the loss records",
        [*_KEYS, ("territory", "Territory"), _YEAR],
        numbered(
            Column("reported", "Reported", WHOLE),
            Column("limited", "Within limits", WHOLE),
            Column("trended", "Trended for severity", WHOLE),
            Column("normal", "Normal", WHOLE),
            Column("smoothed", "With expected excess", WHOLE),
            Column("projected", "Trended for frequency", WHOLE),
            Column("developed", "Developed", WHOLE),
            Column("adjusted", "With expense", WHOLE),
        ),
        "A property claim is trended as (loss + its deductible) × trend - the base deductible, and never below zero. "
        "Liability is limited and split at its own cost level, and then trended. (5) to (8) apply Table R2's factors.",
    )
    for (coverage, kind, territory, year), amounts in state.summary.amounts.items():
        row, factor = exhibit.row(coverage, kind, territory, year), factors.rows[coverage, kind, year]
        row.put("reported", state.sorter.result(amounts.reported, "loss records, added up"))
        row.put("limited", state.result(amounts.limited, "claims netted, and liability limited by occurrence"))
        trended = row.put("trended", state.result(amounts.trended, "claims trended one by one"))
        is_by_month = "normal_share" in factor.cells
        amount = trended * factor["normal_share"] if is_by_month else state.result(amounts.normal, "occurrences, split")
        amount = row.put("smoothed", row.put("normal", amount) * factor["excess_factor"])
        for column, name in (("projected", "frequency_trend"), ("developed", "development"), ("adjusted", "expense")):
            amount = row.put(column, amount * factor[name])
    return exhibit
