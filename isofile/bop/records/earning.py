"""The pass over premium records: adds up each amount times its days in force, by year and by month.

Among records that start in one month and end in one other, the days in any period are a difference of two dates.
So three sums of whole numbers serve for every period, and come out the same in any order.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from isofile.bop.records.period import year_sql
from isofile.bop.records.premium_rows import AMOUNT, RISK, Starting, Written
from isofile.bop.records.sorting import USED, Sorter, plain
from isofile.errors import IsofileError

Place = tuple[str, str, str]
"""State, coverage and territory."""
Rating = Callable[[str, str, str, Sequence[str | None]], tuple[Place, float] | None]
"""From a record's state, coverage, territory code and levels: its place and its factor, unless it is not rated."""
_ROUNDING = 0.01
"""Pro rata cancellations can leave a month this share of a place's largest month below zero."""


class Days:
    """Amounts times days in force, in the periods between some edges."""

    def __init__(self, edges: Sequence[int]) -> None:
        self.edges = edges
        self.steps = [0] * len(edges)
        self.parts = [0] * len(edges)

    def add(self, start: int, end: int, amount: int, to_start: int, to_end: int) -> None:
        """Records that start in one period and end in one other, and their sums of amount times each date."""
        for at, change, to_date in ((start, amount, to_start), (end, -amount, -to_end)):
            if at < 0:
                self.steps[0] += change
            elif at < len(self.edges) - 1:
                self.parts[at] += change * self.edges[at + 1] - to_date
                self.steps[at + 1] += change

    def in_force(self, unit: int) -> list[float]:
        """Each period's average amount."""
        periods = zip(pairwise(self.edges), accumulate(self.steps), self.parts, strict=False)
        return [(level * (end - start) + part) / (unit * (end - start)) for (start, end), level, part in periods]


class Earned(NamedTuple):
    sorter: Sorter
    rated: dict[Place, list[list[float]]]
    """Exposures times their rating factors: lists to add up, each with a figure for each year."""
    risks: dict[Place, list[float]]
    history: dict[str, list[float]]
    """Each coverage's exposures by year, with the older years first."""
    first_day: date
    """The earliest effective date, in the experience or before it."""
    months: dict[tuple[str, str], list[float]]
    """The average exposure in force in each month, by coverage and territory. Multistate records have none."""
    starting: Starting
    states: set[str]


def earn(written: Written, rating: Rating) -> Earned:
    sorter, period = written.sorter, written.sorter.period
    edges = [(period.year_start(at) - period.start).days for at in range(-period.older, period.years + 1)]
    own_edges = edges[period.older :]
    rated: dict[tuple[Place, float], Days] = defaultdict(lambda: Days(own_edges))
    risks: dict[Place, Days] = defaultdict(lambda: Days(own_edges))
    history: dict[str, Days] = defaultdict(lambda: Days(edges))
    groups = ", ".join(
        ["state", "coverage", "territory", year_sql("start_month"), year_sql("end_month"), *written.levels]
    )
    sums = "sum(amount), sum(to_start), sum(to_end), sum(risks), sum(risks_to_start), sum(risks_to_end), sum(records)"
    states = set()
    rows = sorter.records.query(f"SELECT {groups}, {sums} FROM earning GROUP BY ALL ORDER BY ALL")
    for state, code, territory, start, end, *rest in rows:
        reason, coverage = sorter.sort(state, code)
        if reason != USED:
            continue
        levels, exposure_sums, risk_sums, is_rated = rest[:-7], rest[-7:-4], rest[-4:-1], rest[-1]
        history[coverage].add(start + period.older, end + period.older, *exposure_sums)
        if start >= period.years or end < 0:
            continue
        states.add(sorter.state_of(state))
        if found := rating(sorter.state_of(state), coverage, territory, levels if is_rated else ()):
            rated[found].add(start, end, *exposure_sums)
            risks[found[0]].add(start, end, *risk_sums)
    sorter.finish()
    terms = defaultdict(list)
    for (place, factor), days in rated.items():
        terms[place].append([factor * each for each in days.in_force(AMOUNT)])
    return Earned(
        sorter,
        terms,
        {place: days.in_force(RISK) for place, days in risks.items()},
        {coverage: days.in_force(AMOUNT) for coverage, days in history.items()},
        written.first_day,
        {} if sorter.is_multistate else _by_month(written),
        written.starting,
        states,
    )


def _by_month(written: Written) -> dict[tuple[str, str], list[float]]:
    sorter, period = written.sorter, written.sorter.period
    edges = [(period.month_start(at) - period.start).days for at in range(period.months + 1)]
    cells: dict[tuple[str, str], Days] = defaultdict(lambda: Days(edges))
    rows = sorter.records.query(
        "SELECT coverage, territory, list((start_month, end_month, amount, to_start, to_end)) FROM ("
        "SELECT coverage, territory, start_month, end_month, sum(amount) AS amount, sum(to_start) AS to_start, "
        f"sum(to_end) AS to_end FROM earning WHERE {written.is_wanted} AND start_month < {period.months} "
        "AND end_month >= 0 GROUP BY ALL) GROUP BY ALL ORDER BY coverage, territory"
    )
    for code, territory, groups in rows:
        days = cells[sorter.sort(sorter.state, code)[1], sorter.territory(territory) or ""]
        for group in groups:
            days.add(*group)
    months = {key: days.in_force(AMOUNT) for key, days in cells.items()}
    for key, amounts in months.items():
        if below := [at for at, each in enumerate(amounts) if each < -_ROUNDING * max(amounts)]:
            _refuse_negative(sorter, *key, below)
    return months


def _refuse_negative(sorter: Sorter, coverage: str, territory: str, months: list[int]) -> None:
    period = sorter.period
    last_day = period.month_start(months[0] + 1) - timedelta(days=1)
    rows = sorter.records.query(
        "SELECT coverage, territory, min(record) FROM wanted WHERE exposure < 0 "
        f"AND effective <= '{last_day}' AND expiration >= '{period.month_start(months[0])}' GROUP BY ALL"
    )
    own = [row[2] for row in rows if plain(row[0]) == plain(coverage) and plain(row[1]) == plain(territory)]
    place = sorter.records.place(min(own)) if own else sorter.records.file
    raise IsofileError(
        f"{place}, column exposure: earned {coverage} exposure in territory {territory} is below zero in "
        f"{', '.join(period.spans(months))}. Is a cancellation there twice, or its policy missing?"
    )
