"""Accident years and months, numbered from the start of the experience. Earlier ones are negative."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import groupby

from isofile.bop.config import BopConfig
from isofile.figures.dates import month_end
from isofile.reading.configs.schema import day_of


class Period:
    def __init__(self, config: BopConfig) -> None:
        self.years = len(config.years)
        self.months = 12 * self.years
        self.last_day = day_of(config.dates.experience_ending)
        self.start, self.end = self.year_start(0), self.year_start(self.years)
        self.wants_history = not config.tables.get("trend_history")
        self.older = max([self.years, *config.trend_fit_years]) - self.years if self.wants_history else 0
        """How many years before the experience the trend history could use."""

    def month_start(self, month: int) -> date:
        return month_end(self.last_day, month - self.months) + timedelta(days=1)

    def year_start(self, year: int) -> date:
        return self.month_start(12 * year)

    def year_ending(self, year: int) -> str:
        return month_end(self.last_day, 12 * (year + 1 - self.years)).isoformat()

    def month_name(self, month: int) -> str:
        return f"{self.month_start(month):%Y-%m}"

    def spans(self, months: Iterable[int]) -> list[str]:
        """Months in words, with each unbroken run as its first and last."""
        return [" to ".join(dict.fromkeys(map(self.month_name, (run[0], run[-1])))) for run in runs_of(months)]

    def month_sql(self, day: str) -> str:
        return f"(12 * year({day}) + month({day}) - {12 * self.start.year + self.start.month})"


def year_sql(month: str) -> str:
    """SQL's division rounds toward zero, so the month is first moved up by a thousand years."""
    return f"(({month} + 12000) // 12 - 1000)"


def runs_of(numbers: Iterable[int]) -> list[list[int]]:
    runs = groupby(enumerate(sorted(numbers)), lambda each: each[1] - each[0])
    return [[number for _, number in run] for _, run in runs]
