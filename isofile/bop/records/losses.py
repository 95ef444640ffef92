"""Tables R2, R3 and R6: trended claims, smoothed, trended for frequency, developed and loaded for LAE."""

from collections.abc import Mapping
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.claims import ClaimTotals, LossAmounts, LossCell, claims
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.loss_factors import LOSS_KEYS, YEAR, LossKind, loss_kinds
from isofile.bop.records.premiums import other_loss_costs, state_name
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.expenses import expenses
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import listing, map_collecting_errors
from isofile.figures.dates import month_end
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between, r3
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.configs.schema import day_of

EXCESS_FACTORS = Layout(
    "R2_excess-factors",
    "Excess factors from the multistate loss records",
    [("loss_type", "Type of loss"), YEAR],
    numbered(
        Column("trended", "Trended losses", WHOLE), Column("normal", "Normal losses", WHOLE), Column("factor", "Factor")
    ),
    ["(3) = (1) / (2), or 1 where there are no losses."],
)
_STEPS = numbered(
    Column("reported", "Reported", WHOLE),
    Column("limited", "Within limits", WHOLE),
    Column("trended", "Trended for severity", WHOLE),
    Column("normal", "Normal", WHOLE),
    Column("smoothed", "With expected excess", WHOLE),
    Column("projected", "Trended for frequency", WHOLE),
    Column("developed", "Developed", WHOLE),
    Column("adjusted", "With LAE", WHOLE),
)
ADJUSTED = Layout(
    "R3_adjusted-losses",
    "Adjusted losses, from the loss records",
    [*LOSS_KEYS, ("territory", "Territory"), YEAR],
    _STEPS,
    [
        "A property claim is trended as (loss + its share of the deductible) × trend - that share of the base "
        "deductible, and never below zero. Liability is limited and split at its own cost level, and then trended. "
        "(5) to (8) apply Table R2's factors."
    ],
)
OTHER_LOSSES = Layout(
    "R6_other-states-losses",
    "Other states' sales and payroll: adjusted losses",
    [*LOSS_KEYS, ("state", "State"), YEAR],
    _STEPS,
    ["As in Table R3. Table B1 adds these to this state's."],
)


class AdjustedLosses(NamedTuple):
    """Table R3, the claims behind it, Table R6 for other states, and any excess factors made from the records."""

    exhibit: Exhibit
    state: ClaimTotals
    multistate: ClaimTotals | None
    other_states: Exhibit | None
    excess_factors: Exhibit | None


@stage("loss-records", "Loss records (R2, R3)")
def loss_records(run: Run[BopConfig]) -> AdjustedLosses | None:
    settings, netted = run.config.records, run.result(claims)
    if settings is None or netted is None:
        return None
    factors, state, multistate = netted
    map_collecting_errors(lambda key: _fill_factors(run, settings, factors.rows[key], multistate), factors.rows)
    exhibit = _adjust(run.open(ADJUSTED), factors, state, _in_order(run, state.amounts))
    other_states = _other_states(run, factors, multistate) if multistate else None
    return AdjustedLosses(exhibit, state, multistate, other_states, run.exhibits.get(EXCESS_FACTORS.name))


def _adjust(exhibit: Exhibit, factors: Exhibit, totals: ClaimTotals, cells: Mapping[LossCell, LossAmounts]) -> Exhibit:
    """Takes each cell's losses from reported to adjusted."""
    for cell, amounts in cells.items():
        row, factor = exhibit.row(*cell), factors.rows[cell.coverage, cell.loss_type, cell.year]
        row.put("reported", totals.file.result(amounts.reported, "loss records, added up"))
        row.put("limited", totals.result(amounts.limited, "claims netted, and liability limited by occurrence"))
        trended = row.put("trended", totals.result(amounts.trended, "claims trended one by one"))
        if "normal_share" in factor.cells:
            normal = row.put("normal", trended * factor["normal_share"])
        else:
            normal = row.put("normal", totals.result(amounts.normal, "occurrences, split"))
        smoothed = row.put("smoothed", normal * factor["excess_factor"])
        projected = row.put("projected", smoothed * factor["frequency_trend"])
        developed = row.put("developed", projected * factor["development"])
        row.put("adjusted", developed * factor["expense"])
    return exhibit


def _in_order(run: Run[BopConfig], amounts: Mapping[LossCell, LossAmounts]) -> dict[LossCell, LossAmounts]:
    """By kind of loss, and then by territory in the order of the present loss costs."""
    kinds = loss_kinds(run.config)
    places = {territory: position for position, territory in enumerate(territories(run))}
    cells = sorted(amounts, key=lambda cell: (kinds.index(LossKind(cell.coverage, cell.loss_type)), places[cell.place]))
    return {cell: amounts[cell] for cell in cells}


def _other_states(run: Run[BopConfig], factors: Exhibit, multistate: ClaimTotals) -> Exhibit | None:
    loss_costs = other_loss_costs(run)
    if not loss_costs:
        return None
    cells = {}
    for cell, amounts in multistate.amounts.items():
        if (cell.place, cell.coverage) in loss_costs:
            cells[cell._replace(place=state_name(loss_costs[cell.place, cell.coverage]))] = amounts
    return _adjust(run.open(OTHER_LOSSES), factors, multistate, cells)


def _fill_factors(run: Run[BopConfig], settings: RecordSettings, row: Row, multistate: ClaimTotals | None) -> None:
    """Completes a row of Table R2, which has its trends already."""
    coverage, cause, year = row.key
    loss_type, lae_factors = type_of_loss(cause), run.result(expenses)
    if loss_type not in lae_factors:
        raise run.error(f"expense_factors.{loss_type}", "is missing. Loss records need it.")
    row.put("development", _to_ultimate(run, settings, GROUP_OF[coverage], year))
    row.put("expense", lae_factors[loss_type])
    name = GROUP_OF[coverage] if loss_type == "liability" else loss_type
    if loss_type in ("ec", "aop"):
        row.put_all(_long_term_smoothing(run, loss_type, year))
    elif name in settings.excess_factors:
        row.put("excess_factor", _given_excess_factor(run, name, settings.excess_factors[name], year))
    elif multistate:
        period = year if loss_type == "liability" else "all"
        row.put("excess_factor", _multistate_excess_factor(run, multistate, name, period))
    else:
        raise run.error(f"records.excess_factors.{name}", "is missing. Give it, or multistate_losses.")


def _long_term_smoothing(run: Run[BopConfig], loss_type: str, year: str) -> dict[str, Figure]:
    smoothing = run.result(excess_multipliers).get(loss_type)
    if smoothing is None:
        raise run.error(f"tables.{loss_type}_excess", "is missing. Property records need it, or records.monthly.")
    record = smoothing.history.row(year)
    has_losses = record["incurred_losses"].value > 0
    share = record["normal_losses"] / record["incurred_losses"] if has_losses else constant(1)
    return {"normal_share": share, "excess_factor": smoothing.multiplier}


def _given_excess_factor(run: Run[BopConfig], name: str, given: Figure | dict[str, Figure], year: str) -> Figure:
    """A year is named by the date on which it ends, or by that date's year."""
    if isinstance(given, Figure):
        return given
    found = [given[key] for key in (year, year[:4]) if key in given]
    if len(found) != 1:
        cause = "has two factors" if found else "has no factor"
        raise run.error(f"records.excess_factors.{name}", f"{cause} for {year[:4]}, the year ending {year}.")
    return found[0]


def _multistate_excess_factor(run: Run[BopConfig], multistate: ClaimTotals, name: str, period: str) -> Figure:
    """Fire and burglary have one factor for all the years. Liability has one for each."""
    exhibit = run.exhibits.get(EXCESS_FACTORS.name) or run.open(EXCESS_FACTORS)
    row = exhibit.row(name, period, label="All years" if period == "all" else "")
    if not row.cells:
        cells = [
            amounts
            for cell, amounts in multistate.amounts.items()
            if name in (cell.loss_type, GROUP_OF[cell.coverage]) and period in ("all", cell.year)
        ]
        trended = row.put("trended", multistate.result(fsum(cell.trended for cell in cells), "records, trended"))
        normal = row.put("normal", multistate.result(fsum(cell.normal for cell in cells), "occurrences, split"))
        row.put("factor", r3(trended / normal) if normal.value > 0 else constant(1))
    return row["factor"]


def _to_ultimate(run: Run[BopConfig], settings: RecordSettings, group: str, year: str) -> Figure:
    """The development factor for an accident year's age at the evaluation date."""
    if group == "property":
        return constant(1)
    if group not in run.result(development):
        cause = "is missing. Give it, or loss records that are dated at each anniversary of records.evaluated."
        raise run.error(f"tables.{group}_triangle", cause)
    factors, years, end = run.result(development)[group], run.config.years, run.config.dates.experience_ending
    age = months_between(end, settings.evaluated).value + 12 * (len(years) - years.index(year))
    if age < max(factors) and age not in factors:
        latest = age - 12 * (len(years) - 1 - years.index(year))
        raise run.error(
            "records.evaluated",
            f"makes the latest year {latest:g} months old, but the {group} triangle has ages {listing(factors)}. "
            f"That year is {min(factors)} months old on {month_end(day_of(end), min(factors) - 12)}.",
        )
    return factors[int(min(age, max(factors)))]
