"""The functions that stages and methods apply to figures."""

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from operator import mul

from isofile.figures import operations as ops
from isofile.figures.figure import Figure, Number, apply, as_figure, constant

_places = cache(constant)


def rounded(figure: Figure, places: int | None) -> Figure:
    """Rounded, and carried forward rounded. With no places it stays as it is."""
    return figure if places is None else apply(ops.ROUND, figure, _places(places))


def r3(figure: Figure) -> Figure:
    """The filings' usual rounding: three places, carried forward."""
    return rounded(figure, 3)


def rounded_down(figure: Figure, places: int) -> Figure:
    return apply(ops.ROUND_DOWN, figure, constant(places))


def rounded_up(figure: Figure, places: int) -> Figure:
    return apply(ops.ROUND_UP, figure, constant(places))


def total(figures: Iterable[Figure]) -> Figure:
    terms = tuple(figures)
    return apply(ops.SUM, *terms) if terms else constant(0)


def product(figures: Iterable[Figure]) -> Figure:
    return reduce(mul, figures)


def average(figures: Iterable[Figure]) -> Figure:
    return apply(ops.AVERAGE, *figures)


def trimmed_mean(figures: Iterable[Figure]) -> Figure:
    """The average without one highest and one lowest."""
    return apply(ops.TRIMMED_MEAN, *figures)


def _paired(operation: ops.Operation, first: Iterable[Figure], second: Iterable[Figure]) -> Figure:
    """Applies a function of two lists, whose operands are the first list and then the second."""
    left, right = tuple(first), tuple(second)
    if len(left) != len(right):
        raise ValueError(f"{len(left)} figures are paired with {len(right)}")
    return apply(operation, *left, *right)


def sum_product(figures: Iterable[Figure], weights: Iterable[Figure]) -> Figure:
    return _paired(ops.SUM_PRODUCT, figures, weights)


def weighted_average(figures: Iterable[Figure], weights: Iterable[Figure]) -> Figure:
    return _paired(ops.WEIGHTED_AVERAGE, figures, weights)


def weighted_or_plain_average(figures: Iterable[Figure], weights: Iterable[Figure]) -> Figure:
    """For subtotals, which must show something even where none of their rows has any weight."""
    weights = list(weights)
    return weighted_average(figures, weights) if any(weight.value for weight in weights) else average(figures)


def slope(ys: Sequence[Figure], xs: Sequence[Figure]) -> Figure:
    return _paired(ops.SLOPE, ys, xs)


def r_squared(ys: Sequence[Figure], xs: Sequence[Figure]) -> Figure:
    return _paired(ops.R_SQUARED, ys, xs)


def lesser(first: Number, second: Number) -> Figure:
    return apply(ops.LESSER, as_figure(first), as_figure(second))


def greater(first: Number, second: Number) -> Figure:
    return apply(ops.GREATER, as_figure(first), as_figure(second))


def limited(figure: Figure, least: Figure | None, most: Figure | None) -> Figure:
    """The figure, held within whichever limits are given."""
    figure = figure if least is None else greater(figure, least)
    return figure if most is None else lesser(figure, most)


def unless(figure: Figure, test: Figure) -> Figure:
    """The figure, or zero where `test` is above zero."""
    return apply(ops.UNLESS, figure, test)


def absolute(figure: Figure) -> Figure:
    return apply(ops.ABSOLUTE, figure)


def sqrt(figure: Figure) -> Figure:
    return apply(ops.SQRT, figure)


def log(figure: Figure) -> Figure:
    return apply(ops.LOG, figure)


def exp(figure: Figure) -> Figure:
    return apply(ops.EXP, figure)


def normal_quantile(probability: Figure) -> Figure:
    return apply(ops.NORMAL_QUANTILE, probability)


def months_between(start: Figure, end: Figure) -> Figure:
    return apply(ops.MONTHS, start, end)
