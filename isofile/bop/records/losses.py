"""Tables R2 and R3: loss records, trended, smoothed, developed and loaded for expense."""

from collections.abc import Callable, Iterable
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.claims import LOSS_KEYS, YEAR, Pass, claims
from isofile.bop.records.config import Records
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.loss_query import Amounts
from isofile.bop.records.other_states import other_loss_costs
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.expenses import expenses
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import each_of, listing
from isofile.figures.dates import month_end
from isofile.figures.exhibit import Exhibit, Key, Row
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
    Column("adjusted", "With expense", WHOLE),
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


class Losses(NamedTuple):
    exhibit: Exhibit
    state: Pass
    multistate: Pass | None
    other_states: Exhibit | None
    excess_factors: Exhibit | None


@stage("loss-records", "Loss records (R2, R3)")
def loss_records(run: Run[BopConfig]) -> Losses | None:
    settings, read = run.config.records, run.result(claims)
    if settings is None or read is None:
        return None
    factors, state, multistate = read
    each_of(lambda key: _fill_factors(run, settings, factors.rows[key], multistate), factors.rows)
    exhibit = _adjusted(
        run.open(ADJUSTED), factors, state, sorted(state.summary.amounts.items(), key=_order(run, factors))
    )
    others, names = None, {key: next(iter(each.values())).key[0] for key, each in other_loss_costs(run).items()}
    if multistate and names:
        amounts = [
            ((coverage, kind, names[place, coverage], year), each)
            for (coverage, kind, place, year), each in multistate.summary.amounts.items()
            if (place, coverage) in names
        ]
        others = _adjusted(run.open(OTHER_LOSSES), factors, multistate, amounts)
    return Losses(exhibit, state, multistate, others, run.exhibits.get(EXCESS_FACTORS.name))


def _order(run: Run[BopConfig], factors: Exhibit) -> Callable[[tuple[Key, Amounts]], tuple[int, int]]:
    kinds = {key[:2]: at for at, key in enumerate(factors.rows)}
    places = {name: at for at, name in enumerate(territories(run))}
    return lambda item: (kinds[item[0][:2]], places[item[0][2]])


def _adjusted(exhibit: Exhibit, factors: Exhibit, read: Pass, cells: Iterable[tuple[Key, Amounts]]) -> Exhibit:
    for (coverage, kind, place, year), amounts in cells:
        row, factor = exhibit.row(coverage, kind, place, year), factors.rows[coverage, kind, year]
        row.put("reported", read.sorter.result(amounts.reported, "loss records, added up"))
        row.put("limited", read.result(amounts.limited, "claims netted, and liability limited by occurrence"))
        trended = row.put("trended", read.result(amounts.trended, "claims trended one by one"))
        is_by_month = "normal_share" in factor.cells
        amount = trended * factor["normal_share"] if is_by_month else read.result(amounts.normal, "occurrences, split")
        amount = row.put("smoothed", row.put("normal", amount) * factor["excess_factor"])
        for column, name in (("projected", "frequency_trend"), ("developed", "development"), ("adjusted", "expense")):
            amount = row.put(column, amount * factor[name])
    return exhibit


def _fill_factors(run: Run[BopConfig], settings: Records, row: Row, multistate: Pass | None) -> None:
    coverage, cause, year = row.key
    kind, loads = type_of_loss(cause), run.result(expenses)
    if kind not in loads:
        raise run.error(f"expense_factors.{kind}", "is missing. Loss records need it.")
    row.put("development", _to_ultimate(run, settings, GROUP_OF[coverage], year))
    row.put("expense", loads[kind])
    name = GROUP_OF[coverage] if kind == "liability" else kind
    if kind in ("ec", "aop"):
        row.put_all(_long_term_smoothing(run, kind, year))
    elif name in settings.excess_factors:
        row.put("excess_factor", _given_excess_factor(run, name, settings.excess_factors[name], year))
    elif multistate:
        row.put(
            "excess_factor", _multistate_excess_factor(run, multistate, name, year if kind == "liability" else "all")
        )
    else:
        raise run.error(f"records.excess_factors.{name}", "is missing. Give it, or multistate_losses.")


def _long_term_smoothing(run: Run[BopConfig], kind: str, year: str) -> dict[str, Figure]:
    smoothing = run.result(excess_multipliers).get(kind)
    if smoothing is None:
        raise run.error(f"tables.{kind}_excess", "is missing. Property records need it, or records.monthly.")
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


def _multistate_excess_factor(run: Run[BopConfig], multistate: Pass, name: str, period: str) -> Figure:
    """Fire and burglary have one factor for all the years. Liability has one for each."""
    exhibit = run.exhibits.get(EXCESS_FACTORS.name) or run.open(EXCESS_FACTORS)
    row = exhibit.row(name, period, label="All years" if period == "all" else "")
    if not row.cells:
        amounts = [
            each
            for (coverage, kind, _, year), each in multistate.summary.amounts.items()
            if name in (kind, GROUP_OF[coverage]) and period in ("all", year)
        ]
        trended = row.put("trended", multistate.result(fsum(each.trended for each in amounts), "records, trended"))
        normal = row.put("normal", multistate.result(fsum(each.normal for each in amounts), "occurrences, split"))
        row.put("factor", r3(trended / normal) if normal.value > 0 else constant(1))
    return row["factor"]


def _to_ultimate(run: Run[BopConfig], settings: Records, group: str, year: str) -> Figure:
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
