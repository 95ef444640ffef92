"""The parallelogram method: the average rate level at which a year's premium was earned.

Policies are assumed to be written evenly, and time is counted in months.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from isofile.figures.dates import month_end
from isofile.figures.figure import Figure, constant, result
from isofile.figures.functions import rounded, total


class RateChange(NamedTuple):
    effective: date
    change: Figure
    applies_in_force: bool = False
    """It changes every policy on its date, and not only those written from then on."""


class Level(NamedTuple):
    """A cumulative rate level, and the month from which it holds."""

    start: float
    factor: Figure


def month_of(day: date) -> float:
    """The start of a day, in months."""
    return 12 * day.year + day.month - 1 + (day.day - 1) / month_end(day).day


def end_of(last_day: date) -> float:
    return month_of(last_day + timedelta(days=1))


class RateHistory:
    """The rate levels, of which the one before the first change is 1. With `places`, each is rounded as it is found."""

    def __init__(self, changes: Sequence[RateChange], policy_months: int, places: int | None = None) -> None:
        self._places = places
        self.changes, self.policy_months = sorted(changes, key=lambda change: change.effective), policy_months
        self._by_writing = self._levels(applies_in_force=False)
        self._by_earning = self._levels(applies_in_force=True)
        self.current = self._by_writing[-1].factor
        if self._by_earning[1:]:
            self.current = rounded(self.current * self._by_earning[-1].factor, places)

    def _levels(self, applies_in_force: bool) -> list[Level]:
        levels = [Level(0, constant(1))]
        for change in self.changes:
            if change.applies_in_force == applies_in_force:
                index = rounded(levels[-1].factor * (1 + change.change), self._places)
                levels.append(Level(month_of(change.effective), index.named(f"Rate level from {change.effective}")))
        return levels

    def average_level(self, year_ending: date, is_policy_year: bool = False) -> Figure:
        """Each level, weighted by its share of the exposure that was earned in the year, or written in it."""
        end, term = end_of(year_ending), self.policy_months
        written = (end - 12, end) if is_policy_year else (end - 12 - term, end)
        earned = (end - 12, end + term) if is_policy_year else (end - 12, end)
        parts = []
        for written_span, by_writing in _spans(self._by_writing, *written):
            for earned_span, by_earning in _spans(self._by_earning, *earned):
                share = _exposure(written_span, earned_span, term) / 12
                if share > 1e-12:
                    index = by_writing * by_earning if self._by_earning[1:] else by_writing
                    parts.append(
                        result(share, "the parallelogram method").named("Share of the year's exposure") * index
                    )
        return rounded(total(parts), self._places)


def _spans(levels: Sequence[Level], start: float, end: float) -> list[tuple[tuple[float, float], Figure]]:
    """The parts of a period, each with the level that holds throughout it."""
    spans = []
    for level, next_start in zip(levels, [*(level.start for level in levels[1:]), end], strict=True):
        if max(level.start, start) < min(next_start, end):
            spans.append(((max(level.start, start), min(next_start, end)), level.factor))
    return spans


def _exposure(written: tuple[float, float], earned: tuple[float, float], term: int) -> float:
    """How much of the policies written in one period, at one a month, is earned in another."""

    def earned_within(months: float) -> float:
        """Of all the policies written since so many months ago: a triangle, less its part beyond their terms."""
        return (max(months, 0) ** 2 - max(months - term, 0) ** 2) / (2 * term)

    def earned_by(month: float) -> float:
        return earned_within(month - written[0]) - earned_within(month - written[1])

    return earned_by(earned[1]) - earned_by(earned[0])
