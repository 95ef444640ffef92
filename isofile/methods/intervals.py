"""How far a weighted average of a few years can be trusted."""

import math
from collections.abc import Sequence
from functools import cache

from isofile.figures.figure import Figure
from isofile.figures.functions import average, sqrt, sum_product, total


def standard_deviation(figures: Sequence[Figure]) -> Figure:
    """The sample standard deviation, with n - 1 as its divisor."""
    mean = average(figures)
    return sqrt(total((figure - mean) ** 2 for figure in figures) / (len(figures) - 1))


def effective_count(weights: Sequence[Figure]) -> Figure:
    """How many equally weighted figures would give an average as steady."""
    return total(weights) ** 2 / sum_product(weights, weights)


@cache
def student_multiple(coverage: float, freedom: int) -> float:
    """The t such that Student's distribution has `coverage` between -t and t."""
    low, high = 0.0, math.pi / 2
    for _ in range(52):
        angle = (low + high) / 2
        if _coverage(angle, freedom) < coverage:
            low = angle
        else:
            high = angle
    return math.sqrt(freedom) * math.tan(low)


def _coverage(angle: float, freedom: int) -> float:
    """With t = √freedom × tan(angle), the density is a power of the cosine, which integrates by a recurrence."""
    is_odd = freedom % 2 == 1
    cosine = math.cos(angle)
    term = cosine if is_odd else 1.0
    series = 0.0
    for power in range(freedom % 2, freedom - 1, 2):
        series += term
        term *= cosine**2 * (power + 1) / (power + 2)
    return (angle + math.sin(angle) * series) * 2 / math.pi if is_odd else math.sin(angle) * series
