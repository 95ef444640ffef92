"""The monthly procedure behind Tables C2-4 and C3-4, and the region's excess component."""

from collections import defaultdict
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.layout import LAYOUTS
from isofile.bop.records.sorting import Sorter, opened, plain
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.excess import Layers, monthly_layers
from isofile.reading.configs.schema import day_of
from isofile.reading.tables.table import Record, Table

REGION = Layout(
    "C2-5_ec-region",
    "Extended coverage: the region's states",
    [("state", "State")],
    numbered(
        Column("earned_premium", "Latest year's premium", WHOLE),
        Column("retained_ratios", "Normal and state excess ratios"),
        Column("regional_ratios", "Regional excess ratios"),
    ),
    [
        "(1) is the extended coverage share of premium. (2) and (3) add up each year's ratios. The regional component "
        "is (3) over (2), each averaged on (1)."
    ],
)
_AMOUNTS = ("earned_premium", "total_losses", "ec_losses", "aop_losses")
Months = dict[int, dict[str, float]]
"""Amounts by month, counted back from the end of the experience: 0 is its last month."""


class Monthly(NamedTuple):
    tables: dict[str, Table]
    regional_component: Figure | None
    sorter: Sorter


class _Year(NamedTuple):
    premium: float
    losses: float
    layers: Layers


@stage("monthly", "Monthly excess procedure")
def monthly_experience(run: Run[BopConfig]) -> Monthly | None:
    settings = run.config.records
    if not (settings and settings.monthly and run.config.covered("property")):
        return None
    end = day_of(run.config.dates.experience_ending)
    with opened(run, settings, "monthly", LAYOUTS["monthly"].fields) as sorter:
        back = f"{12 * end.year + end.month} - 12 * year(month) - month(month)"
        rows = sorter.records.tally(["state", back], [f"sum(({each} * 100)::BIGINT)" for each in _AMOUNTS])
        codes = {state: sorter.state_of(state) for state, *_ in rows}
        sorter.refuse_unknown_codes()
        sorter.find_repeats("records", "total_losses", "losses")
    states: dict[str, Months] = defaultdict(lambda: defaultdict(lambda: dict.fromkeys(_AMOUNTS, 0.0)))
    names = {plain(sorter.state): sorter.state}
    for state, month, _, *cents in rows:
        own = names.setdefault(codes[state], state)
        for column, amount in zip(_AMOUNTS, cents, strict=True):
            states[own][month][column] += amount / 100
    if sorter.state not in states:
        raise IsofileError(f"{sorter.records.file}: has rows for {listing(states)}, and none for {sorter.state}.")
    whole = {state: _whole_years(run, sorter, state, months) for state, months in sorted(states.items())}
    tables = {kind: _table(run, sorter, kind, _years(sorter, whole[sorter.state], kind)) for kind in ("ec", "aop")}
    return Monthly(tables, _regional_component(run, sorter, whole) if len(whole) > 1 else None, sorter)


def _whole_years(run: Run[BopConfig], sorter: Sorter, state: str, months: Months) -> Months:
    end, file = day_of(run.config.dates.experience_ending), sorter.records.file
    wanted = range(12 * max((max(months) + 1) // 12, 1))
    if missing := [f"{month_end(end, -back):%Y-%m}" for back in reversed(wanted) if back not in months]:
        raise IsofileError(f"{file}: {state} has no row for {listing(missing)}.")
    if len(months) > len(wanted):
        losses = fsum(month["total_losses"] for back, month in months.items() if back not in wanted)
        text = f"{len(months) - len(wanted)} of {state}'s months lie outside whole accident years, and are left out "
        sorter.findings.append(Finding("left_out", f"{text}with losses of {dollars(losses)}.", amount=losses))
    kept = {back: months[back] for back in wanted}
    for start in wanted[::12]:
        if fsum(kept[back]["earned_premium"] for back in range(start, start + 12)) <= 0:
            raise IsofileError(f"{file}: {state} has no earned premium in the year ending {month_end(end, -start)}.")
    for column in _AMOUNTS[1:]:
        if fsum(month[column] for month in kept.values()) <= 0:
            raise IsofileError(f"{file}, column {column}: {state} has none, so it has no share of the premium.")
    return kept


def _years(sorter: Sorter, months: Months, kind: str) -> list[_Year]:
    """Latest first. A type of loss takes the share of premium that it has of the losses in the long run."""
    column, settings = f"{kind}_losses", sorter.settings
    share = fsum(each[column] for each in months.values()) / fsum(each["total_losses"] for each in months.values())
    years = []
    for start in range(0, len(months), 12):
        year = [(months[back][column], months[back]["earned_premium"] * share) for back in range(start, start + 12)]
        layers = [
            monthly_layers(*month, settings.normal_loss_ratio.value, settings.state_excess_limit.value)
            for month in year
        ]
        losses, premium = map(fsum, zip(*year, strict=True))
        years.append(_Year(premium, losses, Layers(*map(fsum, zip(*layers, strict=True)))))
    return years


def _table(run: Run[BopConfig], sorter: Sorter, kind: str, years: list[_Year]) -> Table:
    end, settings, records = day_of(run.config.dates.experience_ending), sorter.settings, []
    for back, year in enumerate(years):
        key = month_end(end, -12 * back).isoformat()
        figures = {
            "earned_premium": sorter.result(year.premium, "monthly premium times this type's share of losses"),
            "incurred_losses": sorter.result(year.losses, "monthly losses, added up"),
            "normal_losses": sorter.result(
                year.layers.normal, "each month's normal losses", settings.normal_loss_ratio
            ),
        }
        if kind == "ec":
            limits = settings.normal_loss_ratio, settings.state_excess_limit
            excess = sorter.result(year.layers.state_excess, "each month's state excess losses", *limits)
            figures["state_excess_ratio"] = r3(excess.named(f"State excess losses, {key}") / figures["earned_premium"])
        records.append(Record(sorter.records.file, 0, (key,), figures))
    return Table(sorter.records.file, ["year_ending"], records)


def _regional_component(run: Run[BopConfig], sorter: Sorter, states: dict[str, Months]) -> Figure:
    exhibit = run.open(REGION)
    limits = sorter.settings.normal_loss_ratio, sorter.settings.state_excess_limit
    for state, months in states.items():
        years = _years(sorter, months, "ec")
        regional = fsum(year.layers.regional_excess / year.premium for year in years)
        retained = fsum(year.losses / year.premium for year in years) - regional
        exhibit.row(state).put_all(
            {
                "earned_premium": sorter.result(years[0].premium, "monthly premium times this type's share of losses"),
                "retained_ratios": sorter.result(retained, "the monthly procedure, year by year", *limits),
                "regional_ratios": sorter.result(regional, "the monthly procedure, year by year", *limits),
            }
        )
    premiums, retained_sums, regional_sums = ([row[name] for row in exhibit.rows.values()] for name in exhibit.columns)
    return r3(weighted_average(regional_sums, premiums) / weighted_average(retained_sums, premiums))
