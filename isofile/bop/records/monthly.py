"""The monthly procedure behind Tables C2-4 and C3-4, and the region's excess component."""

from collections import defaultdict
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.records import checks
from isofile.bop.records.codes import plain
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.files import FileFindings, OpenedFile, RecordPass, opened
from isofile.bop.records.layout import LAYOUTS
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.excess import Layers, monthly_layers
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
        "is (3) over (2), each weighted on (1)."
    ],
)
_LOSSES = ("total_losses", "ec_losses", "aop_losses")
_AMOUNTS = ("earned_premium", *_LOSSES)

_Months = dict[int, dict[str, float]]
"""Amounts by month, counted back from the end of the experience: 0 is its last month."""


class Monthly(NamedTuple):
    """The long-term experience of extended coverage and all other property, made from the monthly records."""

    tables: dict[str, Table]
    regional_component: Figure | None
    """There is one only if the file has other states."""
    reading: RecordPass


class _Year(NamedTuple):
    """One type of loss in one accident year."""

    premium: float
    losses: float
    layers: Layers


@stage("monthly", "Monthly excess procedure")
def monthly_experience(run: Run[BopConfig]) -> Monthly | None:
    settings = run.config.records
    if not (settings and settings.monthly and run.config.covered("property")):
        return None
    with opened(run, settings, "monthly", LAYOUTS["monthly"].fields) as reading:
        by_state = _read(reading)
    file, this_state = reading.file, reading.codes.state
    if this_state not in by_state:
        raise IsofileError(f"{file.name}: has rows for {listing(by_state)}, and none for {this_state}.")
    by_state = {state: _whole_years(file, reading.findings, state, by_state[state]) for state in sorted(by_state)}
    tables = {loss_type: _table(file, by_state[this_state], loss_type) for loss_type in ("ec", "aop")}
    return Monthly(tables, _regional_component(run, file, by_state) if len(by_state) > 1 else None, reading)


def _read(reading: RecordPass) -> dict[str, _Months]:
    """Each state's months. Another state is named by the first spelling of its code."""
    file, codes, _, findings = reading
    end = file.period.last_day
    months_back = f"{12 * end.year + end.month} - 12 * year(month) - month(month)"
    rows = file.records.tally(["state", months_back], [f"sum(({column} * 100)::BIGINT)" for column in _AMOUNTS])
    by_state: dict[str, _Months] = defaultdict(lambda: defaultdict(lambda: dict.fromkeys(_AMOUNTS, 0.0)))
    names = {plain(codes.state): codes.state}
    for code, back, _records, *sums in rows:
        state = names.setdefault(codes.state_of(code), code)
        for column, cents in zip(_AMOUNTS, sums, strict=True):
            by_state[state][back][column] += cents / 100
    codes.refuse_unknown(file.records)
    findings.search_repeats(checks.REPEATED_MONTHS)
    return by_state


def _whole_years(file: OpenedFile, findings: FileFindings, state: str, months: _Months) -> _Months:
    """The months that make up whole accident years. Refuses a gap, or a history that the procedure cannot divide by."""
    end = file.period.last_day
    wanted = range(12 * max((max(months) + 1) // 12, 1))
    missing = [f"{month_end(end, -back):%Y-%m}" for back in reversed(wanted) if back not in months]
    if missing:
        raise IsofileError(f"{file.name}: {state} has no row for {listing(missing)}.")
    if len(months) > len(wanted):
        losses = fsum(month["total_losses"] for back, month in months.items() if back not in wanted)
        findings.add(checks.PART_OF_A_YEAR, amount=losses, months=len(months) - len(wanted), state=state)
    kept = {back: months[back] for back in wanted}
    for last in wanted[::12]:
        if fsum(kept[back]["earned_premium"] for back in range(last, last + 12)) <= 0:
            raise IsofileError(
                f"{file.name}: {state} has no earned premium in the year ending {month_end(end, -last)}."
            )
    for column in _LOSSES:
        if _total(kept, column) <= 0:
            raise IsofileError(f"{file.name}, column {column}: {state} has none, so it has no share of the premium.")
    return kept


def _total(months: _Months, column: str) -> float:
    return fsum(month[column] for month in months.values())


def _years(settings: RecordSettings, months: _Months, loss_type: str) -> list[_Year]:
    """The accident years, latest first. A type of loss takes the share of premium that it has of long-run losses."""
    column = f"{loss_type}_losses"
    share = _total(months, column) / _total(months, "total_losses")
    years = []
    for last in range(0, len(months), 12):
        losses = [months[back][column] for back in range(last, last + 12)]
        premiums = [months[back]["earned_premium"] * share for back in range(last, last + 12)]
        by_month = [
            monthly_layers(loss, premium, settings.normal_loss_ratio.value, settings.state_excess_limit.value)
            for loss, premium in zip(losses, premiums, strict=True)
        ]
        layers = Layers(
            normal=fsum(month.normal for month in by_month),
            state_excess=fsum(month.state_excess for month in by_month),
            regional_excess=fsum(month.regional_excess for month in by_month),
        )
        years.append(_Year(fsum(premiums), fsum(losses), layers))
    return years


def _table(file: OpenedFile, months: _Months, loss_type: str) -> Table:
    """The table that a user without monthly records would give as `ec_excess` or `aop_excess`."""
    settings, records = file.settings, []
    for back, year in enumerate(_years(settings, months, loss_type)):
        ending = month_end(file.period.last_day, -12 * back).isoformat()
        figures = {
            "earned_premium": file.result(year.premium, "monthly premium times this type's share of losses"),
            "incurred_losses": file.result(year.losses, "monthly losses, added up"),
            "normal_losses": file.result(year.layers.normal, "each month's normal losses", settings.normal_loss_ratio),
        }
        if loss_type == "ec":
            limits = settings.normal_loss_ratio, settings.state_excess_limit
            excess = file.result(year.layers.state_excess, "each month's state excess losses", *limits)
            excess.named(f"State excess losses, {ending}")
            figures["state_excess_ratio"] = r3(excess / figures["earned_premium"])
        records.append(Record(file.name, 0, (ending,), figures))
    return Table(file.name, ["year_ending"], records)


def _regional_component(run: Run[BopConfig], file: OpenedFile, by_state: dict[str, _Months]) -> Figure:
    """The region's excess ratios over those that its states retain, each weighted by the latest year's premium."""
    exhibit = run.open(REGION)
    limits = file.settings.normal_loss_ratio, file.settings.state_excess_limit
    for state, months in by_state.items():
        years = _years(file.settings, months, "ec")
        regional = fsum(year.layers.regional_excess / year.premium for year in years)
        retained = fsum(year.losses / year.premium for year in years) - regional
        row = exhibit.row(state)
        row.put("earned_premium", file.result(years[0].premium, "monthly premium times this type's share of losses"))
        row.put("retained_ratios", file.result(retained, "the monthly procedure, year by year", *limits))
        row.put("regional_ratios", file.result(regional, "the monthly procedure, year by year", *limits))
    rows = exhibit.rows.values()
    premiums = [row["earned_premium"] for row in rows]
    regional_ratio = weighted_average([row["regional_ratios"] for row in rows], premiums)
    retained_ratio = weighted_average([row["retained_ratios"] for row in rows], premiums)
    return r3(regional_ratio / retained_ratio)
