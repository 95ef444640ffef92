"""Accident years and months, numbered from the start of the experience. Earlier ones are negative."""

from collections.abc import Iterable
from datetime import date, timedelta

from isofile.bop.config import BopConfig
from isofile.errors import runs_of
from isofile.figures.dates import month_end
from isofile.reading.configs.schema import day_of


class Period:
    """The experience period, which runs from `start` up to the day before `end`."""

    def __init__(self, config: BopConfig) -> None:
        self.years = len(config.years)
        self.months = 12 * self.years
        self.last_day = day_of(config.dates.experience_ending)
        self.start, self.end = self.year_start(0), self.year_start(self.years)
        longest_fit = max([self.years, *config.trend_fit_years])
        self.older_years = 0 if config.tables.get("trend_history") else longest_fit - self.years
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
        spans = []
        for run in runs_of(months):
            first, last = self.month_name(run[0]), self.month_name(run[-1])
            spans.append(first if first == last else f"{first} to {last}")
        return spans

    def gap_by_chance(self, records: int) -> float:
        """In days. Among records that fall at random, a gap of eight times the average has a chance of 1 in 3,000."""
        return max(31, 8 * (self.end - self.start).days / records)

    def month_sql(self, day: str) -> str:
        """SQL for the number of the month that a date is in."""
        return f"(12 * year({day}) + month({day}) - {12 * self.start.year + self.start.month})"


def year_sql(month: str) -> str:
    """SQL for a month's accident year. Division rounds toward zero, so a thousand years are added first."""
    return f"(({month} + 12000) // 12 - 1000)"
