"""The pass that values dated liability records at each anniversary of the evaluation date."""

from collections import defaultdict

from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.ledger import UNITS, Ledger
from isofile.bop.records.loss_factors import LossKind
from isofile.bop.records.loss_query import Losses
from isofile.bop.records.loss_rows import Sorted
from isofile.bop.records.period import year_sql
from isofile.bop.records.sorting import Sorter
from isofile.figures.dates import month_end, months_between
from isofile.reading.configs.schema import day_of
from isofile.reading.records.sql import values_of

Valuations = dict[int, dict[int, Losses]]
"""By accident year, oldest first, and by age in months."""
_MOST_YEARS = 15

_VALUED = """
SELECT group_name, {year} AS year, back, sum(whole), sum(least(whole, {layer})), count_if(whole > 0)
FROM (
    SELECT group_name, accident_date, back, least(sum(indemnity), {limit}) + sum(expense) AS whole
    FROM ledger {joins} JOIN {groups} USING (kind) JOIN {days} ON since <= day::DATE AND until > day::DATE
    WHERE accident_date >= '{start}' AND accident_date < '{end}'
    GROUP BY group_name, state_id, occurrence, accident_date, back
) GROUP BY ALL"""
"""At each valuation, an occurrence's indemnity is limited and its defence costs are added."""


def value_yearly(sorter: Sorter, ledger: Ledger, rows: Sorted, kinds: list[LossKind]) -> dict[str, Valuations]:
    """By liability group. Snapshots give only the valuations that they have."""
    period, limits, evaluated = sorter.period, sorter.settings.liability, day_of(sorter.settings.evaluated)
    groups = [(at, GROUP_OF[coverage]) for at, (coverage, kind) in enumerate(kinds) if kind == "liability"]
    least_age = months_between(period.last_day, evaluated) + 12
    if ledger.shape == "undated" or not groups or least_age % 1:
        return {}
    years = range(max(rows.first_year, min(period.years - _MOST_YEARS, 0)), period.years)
    days = {back: month_end(evaluated, -12 * back) for back in range(len(years))}
    if evaluated != days[0]:
        days = {back: day.replace(day=min(evaluated.day, day.day)) for back, day in days.items()}
    if ledger.shape == "snapshots":
        taken = [day for (day,) in sorter.records.query("SELECT DISTINCT since FROM ledger")]
        days = {
            back: day for back, day in days.items() if not back or any(0 <= (day - each).days <= 15 for each in taken)
        }
    sql = _VALUED.format(
        year=year_sql(period.month_sql("accident_date")),
        layer=round(limits.normal_limit.value * UNITS),
        limit=round(limits.limit.value * UNITS),
        joins=rows.joins,
        groups=values_of(groups, "liability(kind, group_name)"),
        days=values_of([(back, str(day)) for back, day in days.items()], "valuations(back, day)"),
        start=period.year_start(years[0]),
        end=period.end,
    )
    valued: dict[tuple[str, int, int], Losses] = defaultdict(lambda: Losses(0, 0, 0))
    for group, year, back, total, normal, count in sorter.records.query(sql):
        valued[group, year, back] = Losses(total / UNITS, normal / UNITS, count)
    return {
        group: {
            year: {
                int(least_age) + 12 * (years[-1] - year - back): valued[group, year, back]
                for back in reversed(days)
                if year + back <= years[-1]
            }
            for year in years
        }
        for _, group in groups
    }
