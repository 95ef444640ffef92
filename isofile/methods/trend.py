"""Exponential trend: fitting it, and projecting with it."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.figures.figure import Figure, constant
from isofile.figures.functions import exp, log, r_squared, slope


class Fit(NamedTuple):
    """A fitted exponential trend."""

    annual_change: Figure
    r_squared: Figure


class Series:
    """Points, oldest first, for least-squares lines through their logarithms."""

    def __init__(self, points: Sequence[Figure], per_year: float = 1, periods: Sequence[float] = ()) -> None:
        """`periods` number the points, where they are not evenly spaced."""
        self.logs = [log(point) for point in points]
        self.periods = [constant(period) for period in periods or range(1, len(points) + 1)]
        self.per_year = per_year

    def fit(self, latest: int) -> Fit:
        """The trend through the `latest` points."""
        logs, periods = self.logs[-latest:], self.periods[-latest:]
        per_period = slope(logs, periods)
        per_year = per_period if self.per_year == 1 else per_period * self.per_year
        return Fit(exp(per_year) - 1, r_squared(logs, periods))


def projected(annual_factor: Figure, months: Figure) -> Figure:
    return annual_factor ** (months / 12)


def annualized(factor: Figure, months: Figure) -> Figure:
    return factor ** (12 / months)
