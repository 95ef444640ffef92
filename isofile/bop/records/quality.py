"""Table R5: what an actuary should see of the records before relying on them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from math import fsum

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records import completeness
from isofile.bop.records.agreement import against_control_totals, against_history, other_states_findings
from isofile.bop.records.claims import Pass, claims
from isofile.bop.records.earning import Earned
from isofile.bop.records.findings import CHECKS, Finding
from isofile.bop.records.monthly import monthly_experience
from isofile.bop.records.premiums import exposure_unit, premium_records
from isofile.bop.records.sorting import Sorter
from isofile.engine.documents import Chart, Panel, column_series
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.formats import WHOLE
from isofile.figures.layout import Column, Layout

FINDINGS = Layout(
    "R5-1_data-quality",
    "Data quality: what the checks found",
    [("check", "Check"), ("item", "Item")],
    [Column("records", "Records", WHOLE), Column("amount", "Amount", WHOLE), Column("finding", "Finding", None)],
    ["Nothing here changes a figure. Whatever could move the indication is also a warning."],
)
EXPOSURE = Layout(
    "R5-2_exposure-by-month",
    "Data quality: exposure by month",
    [("month", "Month")],
    notes=["The average in force, unrated, in hundreds of dollars (thousands for sales and payroll)."],
)
LOSSES = Layout(
    "R5-3_losses-by-month",
    "Data quality: losses by month",
    [("month", "Month")],
    notes=["As reported, with expense, by the month of the accident."],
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
    ["With expense, and before any limit."],
)

Found = list[tuple[Sorter, Finding]]


@stage("data-quality", "Data quality of the records (R5)")
def data_quality(run: Run[BopConfig]) -> Found:
    premiums, read, monthly = run.result(premium_records), run.result(claims), run.result(monthly_experience)
    if premiums is None or read is None:
        return []
    files = [each.sorter for each in (premiums.state, read.state, premiums.multistate, read.multistate) if each]
    found = [(sorter, each) for sorter in files for each in findings_of(sorter)]
    found += [(monthly.sorter, each) for each in monthly.sorter.findings] if monthly else []
    found += _by_month(run, premiums.state, read.state)
    found += [(read.state.sorter, each) for each in against_history(run, read.state)]
    found += against_control_totals(run, files[:2])
    found += other_states_findings(run, premiums, read)
    _largest(run, read.state)
    _list(run, found)
    return found


def findings_of(sorter: Sorter) -> list[Finding]:
    """What one file shows by itself."""
    return [*sorter.findings, *completeness.short_dates(sorter), *completeness.own_state_misnamed(sorter)]


def _by_month(run: Run[BopConfig], earned: Earned, read: Pass) -> Iterator[tuple[Sorter, Finding]]:
    period = read.sorter.period
    coverages = [each for group in run.config.record_groups for each in run.config.covered(group)]
    in_force = {
        coverage: [
            fsum(own[at] for key, own in earned.months.items() if key[0] == coverage) for at in range(period.months)
        ]
        for coverage in coverages
    }
    counts, losses = (
        {coverage: [0] * period.months for coverage in coverages},
        {coverage: [0.0] * period.months for coverage in coverages},
    )
    for (coverage, _, month), (count, amount) in read.summary.months.items():
        counts[coverage][month] += count
        losses[coverage][month] += amount
    units = {coverage: [each / exposure_unit(coverage) for each in own] for coverage, own in in_force.items()}
    _monthly_exhibit(run, EXPOSURE, earned.sorter, units, "Exposure in force")
    _monthly_exhibit(run, LOSSES, read.sorter, losses, "Reported losses")
    for coverage in coverages:
        starts, amounts = zip(
            *(earned.starting.get((coverage, at), (0, 0.0)) for at in range(period.months)), strict=True
        )
        thin = list(completeness.thin_exposure(period, coverage, in_force[coverage], losses[coverage]))
        thin = thin or list(completeness.thin_counts(period, f"new {coverage} record", starts, amounts))
        yield from ((earned.sorter, each) for each in thin)
        yield from (
            (read.sorter, each)
            for each in completeness.thin_counts(period, f"{coverage} claim", counts[coverage], losses[coverage])
        )
    for finding in completeness.losses_without_exposure(read.sorter, earned.months, read.summary.months):
        yield read.sorter, finding


def _monthly_exhibit(
    run: Run[BopConfig], layout: Layout, sorter: Sorter, amounts: Mapping[str, Sequence[float]], what: str
) -> None:
    exhibit = run.open(layout, [Column(coverage, WORDING[coverage], WHOLE) for coverage in amounts])
    months = [sorter.period.month_name(at) for at in range(sorter.period.months)]
    rows = [
        exhibit.row(month).put_all(
            {coverage: sorter.result(own[at], "records, by month") for coverage, own in amounts.items()}
        )
        for at, month in enumerate(months)
    ]
    panels = [Panel(WORDING[each], months, [column_series(what, "line", rows, each)], 0.0) for each in amounts]
    run.charts.append(Chart(exhibit.name, f"{what}, month by month.", panels))


def _largest(run: Run[BopConfig], read: Pass) -> None:
    exhibit = run.open(LARGEST)
    for rank, (code, day, kinds, reported) in enumerate(read.summary.largest, 1):
        row = exhibit.row(str(rank))
        row.put("reported", read.sorter.result(reported, "an occurrence's records, added up"))
        losses = "; ".join(f"{WORDING[coverage]}, {WORDING[kind].lower()}" for coverage, kind in kinds)
        row.texts |= {"occurrence": code, "accident_date": day.isoformat(), "losses": losses}


def _list(run: Run[BopConfig], found: Found) -> None:
    exhibit, items = run.open(FINDINGS), Counter[str]()
    exhibit.wording = CHECKS
    for check in CHECKS:
        for sorter, finding in (each for each in found if each[1].check == check):
            items[check] += 1
            row = exhibit.row(check, str(items[check]))
            figures = {"records": finding.records, "amount": finding.amount}
            row.put_all(
                {
                    name: sorter.result(each, "a check of the records")
                    for name, each in figures.items()
                    if each is not None
                }
            )
            row.texts["finding"] = run.filing.portable(f"{sorter.records.file}: {finding.text}")
        if not items[check]:
            exhibit.row(check, "").texts["finding"] = "Nothing found."
