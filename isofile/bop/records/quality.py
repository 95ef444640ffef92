"""Table R5: what an actuary should see of the records before relying on them.

It lists what the passes over the records found, and applies the checks that need no further query: what looks missing,
and how the records compare with what else the filing is given.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate
from math import fsum, sqrt
from statistics import median
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records import checks
from isofile.bop.records.claims import ClaimTotals, claims
from isofile.bop.records.codes import RecordCodes, plain
from isofile.bop.records.files import Finding, OpenedFile, RecordCounts, RecordPass, dollars
from isofile.bop.records.layout import type_of_loss
from isofile.bop.records.monthly import monthly_experience
from isofile.bop.records.premiums import (
    Earned,
    coverages_of,
    exposure_unit,
    other_loss_costs,
    premium_records,
    state_name,
)
from isofile.bop.stages.excess import excess_multipliers
from isofile.engine.documents import Chart, Panel, column_series
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import counted, listing, quoted, runs_of
from isofile.figures.formats import WHOLE
from isofile.figures.layout import Column, Layout, numbered

FINDINGS = Layout(
    "R5-1_data-quality",
    "Data quality: what the checks found",
    [("check", "Check"), ("item", "Item")],
    [Column("records", "Records", WHOLE), Column("amount", "Amount", WHOLE), Column("finding", "Finding", None)],
    ["Nothing here changes a figure. Whatever could move the indication is also a warning."],
    is_workpaper=True,
)
EXPOSURE = Layout(
    "R5-2_exposure-by-month",
    "Data quality: exposure by month",
    [("month", "Month")],
    notes=["The average in force, unrated, in hundreds of dollars (thousands for sales and payroll)."],
    is_workpaper=True,
)
LOSSES = Layout(
    "R5-3_losses-by-month",
    "Data quality: losses by month",
    [("month", "Month")],
    notes=["As reported, with LAE, by the month of the accident."],
    is_workpaper=True,
)
LARGEST = Layout(
    "R5-4_largest-occurrences",
    "Data quality: the largest occurrences",
    [("rank", "Rank")],
    [
        Column("occurrence", "Occurrence", None),
        Column("accident_date", "Accident date", None),
        Column("losses", "Coverage and type", None),
        Column("reported", "Reported", WHOLE),
    ],
    ["With LAE, and before any limit."],
    is_workpaper=True,
)
HISTORY = Layout(
    "R5-5_records-against-history",
    "Data quality: the loss records against the long-term history",
    [("loss_type", "Type of loss"), ("year_ending", "Year ending")],
    numbered(
        Column("records", "In the loss records", WHOLE),
        Column("history", "In the history", WHOLE),
        Column("difference", "Difference", WHOLE),
    ),
    ["The history, in Tables C2-4 and C3-4, sets the share of the records' losses that is normal. (3) = (1) - (2)."],
    is_workpaper=True,
)
CONTROL_TOTALS = Layout(
    "R5-6_control-totals",
    "Data quality: control totals",
    [("file", "Records"), ("measure", "Total")],
    numbered(
        Column("in_files", "In the files", WHOLE),
        Column("control", "Control total", WHOLE),
        Column("difference", "Difference", WHOLE),
    ),
    ["(1) is of all states, coverages and dates. Losses are as valued at the evaluation date. (3) = (1) - (2)."],
    is_workpaper=True,
)

_YEAR, _HALF_YEAR = 365, 183
_THIN = 0.5
"""A month is thin below this share of the usual."""
_DIP = 0.75
"""So is exposure below this share of what is in force both before and after it."""
_DEVIATIONS = 3.5
"""How many standard deviations a count must fall short by, to be more than chance."""
_HISTORY_TOLERANCE = 0.1
"""The long-term history may be of another valuation, or have minor coverages in it."""


class _ByMonth(NamedTuple):
    """One coverage's number of records, and their amount, in each month of the experience."""

    counts: list[int]
    amounts: list[float]


@stage("data-quality", "Data quality of the records (R5)")
def data_quality(run: Run[BopConfig]) -> list[Finding]:
    premiums, netted, monthly = run.result(premium_records), run.result(claims), run.result(monthly_experience)
    if premiums is None or netted is None:
        return []
    findings = []
    for source in (premiums.state, netted.state, premiums.multistate, netted.multistate):
        if source:
            findings += findings_of(run, source.reading)
    if monthly:
        findings += monthly.reading.findings.found
    findings += _check_months(run, premiums.state, netted.state)
    findings += _losses_without_exposure(premiums.state, netted.state)
    findings += _against_history(run, netted.state)
    findings += _against_control_totals(run, premiums.state.reading, netted.state.reading)
    if other_loss_costs(run) and premiums.multistate and netted.multistate:
        findings += _check_other_states(run, premiums.multistate, netted.multistate)
    elif premiums.multistate or premiums.state.reading.codes.other_states:
        findings += _other_states_unused(run, premiums.state.file)
    _list_largest(run, netted.state)
    _list_findings(run, findings)
    return findings


def findings_of(run: Run[BopConfig], reading: RecordPass) -> list[Finding]:
    """What one premium or loss file shows by itself."""
    file, codes, counts, findings = reading
    return [*findings.found, *_short_dates(file, counts), *_state_misnamed(file, codes, run.config.state)]


def _short_dates(file: OpenedFile, counts: RecordCounts) -> Iterator[Finding]:
    """Dates that stop short of either end of the experience, by more than the gaps between them explain."""
    period, first, last = file.period, min(counts.days), max(counts.days)
    are_policies = file.key.endswith("premiums")
    column, what = ("effective", "effective date") if are_policies else ("accident_date", "accident date")
    has_only_years = file.records.has_only_years(column)
    if has_only_years and period.last_day.month != 12:
        yield file.finding(checks.ONLY_YEARS, what=what, last_day=period.last_day)
    step = _YEAR if has_only_years or counts.has_common_term else _usual_step(counts.days)
    gap = max(period.gap_by_chance(counts.used), step)
    if (period.last_day - last).days > gap:
        yield file.finding(checks.ENDS_EARLY, what=what, last=last, last_day=period.last_day)
    has_common_start = first == period.start and step == _YEAR
    if are_policies and first >= period.start and not has_common_start:
        yield file.finding(checks.NONE_IN_FORCE_AT_START, what=what, first=first)
    elif (first - period.start).days > gap:
        yield file.finding(checks.STARTS_LATE, what=what, first=first)


def _usual_step(days: Collection[date]) -> int:
    """The days between dates that keep to a calendar, such as each January 1. Others have none."""
    if len(days) > 1 and len({(day.month, day.day) for day in days}) == 1:
        return _YEAR
    keeps_to_quarters = len({(day.month % 3, day.day) for day in days}) == 1
    return _HALF_YEAR if keeps_to_quarters else 0


def _state_misnamed(file: OpenedFile, codes: RecordCodes, review_state: str) -> Iterator[Finding]:
    """Codes that were taken for another state's, and look like this one's."""
    for code in sorted(codes.other_states):
        words = [plain(word) for word in re.split(r"\W+", code)]
        if plain(code) == plain(review_state) or plain(codes.state) in words:
            yield file.finding(checks.STATE_MISNAMED, code=quoted(code), state=codes.state)


def _check_months(run: Run[BopConfig], earned: Earned, netted: ClaimTotals) -> Iterator[Finding]:
    """Makes Tables R5-2 and R5-3, and finds the thin months in them."""
    coverages = coverages_of(run.config)
    in_force = {coverage: _exposure_by_month(earned, coverage) for coverage in coverages}
    reported = {coverage: _claims_by_month(netted, coverage) for coverage in coverages}
    units = {coverage: [amount / exposure_unit(coverage) for amount in in_force[coverage]] for coverage in coverages}
    losses = {coverage: reported[coverage].amounts for coverage in coverages}
    _list_months(run, EXPOSURE, earned.file, units, "Exposure in force")
    _list_months(run, LOSSES, netted.file, losses, "Reported losses")
    for coverage in coverages:
        thin = list(_thin_exposure(earned.file, coverage, in_force[coverage], losses[coverage]))
        yield from thin or _few_records(earned.file, f"new {coverage} record", _starts_by_month(earned, coverage))
        yield from _few_records(netted.file, f"{coverage} claim", reported[coverage])


def _exposure_by_month(earned: Earned, coverage: str) -> list[float]:
    by_territory = [amounts for (covered, _), amounts in earned.months.items() if covered == coverage]
    return [fsum(amounts[month] for amounts in by_territory) for month in range(earned.file.period.months)]


def _starts_by_month(earned: Earned, coverage: str) -> _ByMonth:
    starts = [earned.policies.starts.get((coverage, month), (0, 0.0)) for month in range(earned.file.period.months)]
    return _ByMonth([count for count, _ in starts], [exposure for _, exposure in starts])


def _claims_by_month(netted: ClaimTotals, coverage: str) -> _ByMonth:
    months = netted.file.period.months
    by_month = _ByMonth([0] * months, [0.0] * months)
    for (covered, _, month), (count, amount) in netted.months.items():
        if covered == coverage:
            by_month.counts[month] += count
            by_month.amounts[month] += amount
    return by_month


def _thin_exposure(
    file: OpenedFile, coverage: str, in_force: Sequence[float], losses: Sequence[float]
) -> Iterator[Finding]:
    usual = median(in_force)
    most_before = accumulate(in_force, max)
    most_after = reversed(list(accumulate(reversed(in_force), max)))
    around = list(map(min, most_before, most_after))
    empty = [month for month, amount in enumerate(in_force) if amount <= 0]
    thin = [month for month, amount in enumerate(in_force) if 0 < amount < max(_THIN * usual, _DIP * around[month])]
    for months, how_much in ((empty, "no"), (thin, "little")):
        if months:
            yield file.finding(
                checks.THIN_EXPOSURE,
                amount=fsum(max(usual, around[month]) - in_force[month] for month in months) / 12,
                how_much=how_much,
                coverage=coverage,
                months=listing(file.period.spans(months)),
                losses=dollars(fsum(losses[month] for month in months)),
            )


def _few_records(file: OpenedFile, noun: str, by_month: _ByMonth) -> Iterator[Finding]:
    """Runs of months with far fewer records than the same months have in the other years."""
    period, (counts, amounts) = file.period, by_month
    if period.years < 2:
        return

    def usual(values: Sequence[float], month: int) -> float:
        return median(values[other] for other in range(month % 12, period.months, 12) if other != month)

    expected = [usual(counts, month) for month in range(period.months)]
    months: list[int] = []
    for thin in runs_of(month for month, count in enumerate(counts) if count <= _THIN * expected[month]):
        due = fsum(expected[month] for month in thin)
        if due - sum(counts[month] for month in thin) > _DEVIATIONS * sqrt(due):
            months += thin
    if months:
        found = sum(counts[month] for month in months)
        yield file.finding(
            checks.FEW_RECORDS,
            count=found,
            amount=fsum(usual(amounts, month) - amounts[month] for month in months),
            found=counted(found, noun),
            months=listing(period.spans(months)),
            expected=fsum(expected[month] for month in months),
        )


def _losses_without_exposure(earned: Earned, netted: ClaimTotals) -> Iterator[Finding]:
    """By territory. A loss that is dated only by its year needs exposure at some time in that year."""
    file = netted.file
    span = 12 if file.records.has_only_years("accident_date") else 1
    unexposed: dict[str, list[tuple[str, int, int, float]]] = defaultdict(list)
    for (coverage, territory, month), (count, amount) in netted.months.items():
        start = month - month % span
        in_force = earned.months.get((coverage, territory), [])[start : start + span]
        if amount and max(in_force, default=0) <= 0:
            unexposed[territory].append((coverage, month, count, amount))
    for territory in sorted(unexposed):
        coverages, months, counts, amounts = zip(*unexposed[territory], strict=True)
        endings = sorted({file.period.year_ending(month // 12) for month in months})
        yield file.finding(
            checks.LOSSES_WITHOUT_EXPOSURE,
            count=sum(counts),
            amount=fsum(amounts),
            territory=territory,
            coverages=listing(dict.fromkeys(coverages)),
            years="years" if len(endings) > 1 else "year",
            endings=listing(endings),
        )


def _against_history(run: Run[BopConfig], netted: ClaimTotals) -> Iterator[Finding]:
    """Table R5-5. A storm that only the records have goes unsmoothed. One that only the history has is taken out."""
    smoothings = run.result(excess_multipliers) if "property" in run.config.record_groups else {}
    if not smoothings:
        return
    exhibit = run.open(HISTORY)
    indemnity = defaultdict(list)
    for cell, amounts in netted.amounts.items():
        indemnity[type_of_loss(cell.loss_type), cell.year].append(amounts.indemnity)
    for loss_type, smoothing in smoothings.items():
        years, differences = [], []
        for year in run.config.years:
            row, record = exhibit.row(loss_type, year), smoothing.history.row(year)
            found = row.put("records", netted.file.result(fsum(indemnity[loss_type, year]), "loss records, added up"))
            stated = row.put("history", record["incurred_losses"])
            difference = row.put("difference", found - stated).value
            is_smoothed = found.value > 0 and record["normal_losses"].value < stated.value
            if abs(difference) > _HISTORY_TOLERANCE * stated.value and (difference > 0 or is_smoothed):
                years.append(f"{dollars(found.value)} against {dollars(stated.value)} in the year ending {year}")
                differences.append(difference)
        if years:
            yield netted.file.finding(
                checks.DIFFERS_FROM_HISTORY,
                amount=fsum(differences),
                loss_type=WORDING[loss_type].lower(),
                history=smoothing.history.file,
                years="; ".join(years),
            )


def _against_control_totals(run: Run[BopConfig], premiums: RecordPass, losses: RecordPass) -> Iterator[Finding]:
    """Table R5-6."""
    controls = premiums.file.settings.control_totals
    if not controls:
        yield premiums.file.finding(checks.NO_CONTROL_TOTALS)
        return
    exhibit = run.open(CONTROL_TOTALS)
    exhibit.wording = {"premiums": "Premiums", "losses": "Losses", "records": "Number", "amount": "Exposure or loss"}
    for file, _, counts, _ in (premiums, losses):
        if file.key not in controls:
            continue
        number, amount = sum(counts.records.values()), fsum(counts.amounts.values()) - counts.not_valued
        for measure, what, value, control in (
            ("records", "records number", number, controls[file.key].records),
            ("amount", "amounts add up to", amount, controls[file.key].amount),
        ):
            if control is None:
                continue
            row = exhibit.row(file.key, measure)
            found = row.put("in_files", file.result(value, "records, added up"))
            difference = row.put("difference", found - row.put("control", control)).value
            if abs(difference) >= 1:
                yield file.finding(
                    checks.DIFFERS_FROM_CONTROL_TOTAL,
                    amount=difference,
                    what=what,
                    found=dollars(value),
                    control=dollars(control.value),
                    difference=dollars(abs(difference)),
                    direction="more" if difference > 0 else "less",
                )


def _check_other_states(run: Run[BopConfig], earned: Earned, netted: ClaimTotals) -> Iterator[Finding]:
    """Multistate experience needs each state's loss costs, its premiums and its losses."""
    loss_costs = other_loss_costs(run)
    exposed = {(cell.state, cell.coverage) for cell in earned.rated}
    reported = defaultdict(list)
    for cell, amounts in netted.amounts.items():
        reported[cell.place, cell.coverage].append(amounts.reported)
    for (state, coverage), by_territory in loss_costs.items():
        name, losses = state_name(by_territory), fsum(reported[state, coverage])
        if (state, coverage) not in exposed:
            yield earned.file.finding(checks.STATE_WITHOUT_EXPOSURE, amount=losses, coverage=coverage, state=name)
        elif not losses:
            yield netted.file.finding(checks.STATE_WITHOUT_LOSSES, coverage=coverage, state=name)
    listed = {state for state, _ in loss_costs}
    unlisted = sorted(code for code in earned.reading.codes.other_states if plain(code) not in listed)
    if unlisted:
        yield earned.file.finding(checks.STATES_WITHOUT_LOSS_COSTS, states=listing(unlisted, 60))


def _other_states_unused(run: Run[BopConfig], file: OpenedFile) -> Iterator[Finding]:
    groups = [group for group in run.config.record_groups if group in ("sales", "payroll")]
    if groups:
        yield file.finding(checks.THIS_STATE_ALONE, groups=" and ".join(groups))


def _list_months(
    run: Run[BopConfig], layout: Layout, file: OpenedFile, amounts: Mapping[str, Sequence[float]], what: str
) -> None:
    """An exhibit of each coverage's amounts by month, with its chart."""
    exhibit = run.open(layout, [Column(coverage, WORDING[coverage], WHOLE) for coverage in amounts])
    names = [file.period.month_name(month) for month in range(file.period.months)]
    rows = [exhibit.row(name) for name in names]
    for month, row in enumerate(rows):
        for coverage in amounts:
            row.put(coverage, file.result(amounts[coverage][month], "records, by month"))
    panels = [
        Panel(WORDING[coverage], names, [column_series(what, "line", rows, coverage)], 0.0) for coverage in amounts
    ]
    run.charts.append(Chart(exhibit.name, f"{what}, month by month.", panels))


def _list_largest(run: Run[BopConfig], netted: ClaimTotals) -> None:
    exhibit = run.open(LARGEST)
    for rank, occurrence in enumerate(netted.largest, 1):
        row = exhibit.row(str(rank))
        row.put("reported", netted.file.result(occurrence.reported, "an occurrence's records, added up"))
        kinds = [f"{WORDING[kind.coverage]}, {WORDING[kind.loss_type].lower()}" for kind in occurrence.kinds]
        row.texts["occurrence"] = occurrence.code
        row.texts["accident_date"] = occurrence.day.isoformat()
        row.texts["losses"] = "; ".join(kinds)


def _list_findings(run: Run[BopConfig], findings: Sequence[Finding]) -> None:
    exhibit = run.open(FINDINGS)
    exhibit.wording = checks.TOPICS
    for topic in checks.TOPICS:
        on_topic = [finding for finding in findings if finding.topic == topic]
        for number, finding in enumerate(on_topic, 1):
            row = exhibit.row(topic, str(number))
            for column, value in (("records", finding.records), ("amount", finding.amount)):
                if value is not None:
                    row.put(column, finding.file.result(value, "a check of the records"))
            row.texts["finding"] = run.filing.portable(f"{finding.file.name}: {finding.text}")
        if not on_topic:
            exhibit.row(topic, "").texts["finding"] = "Nothing found."
