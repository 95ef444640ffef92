"""Every operation on figures, defined once: its value, its wording and its spreadsheet formula."""

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from isofile.figures import dates, rounding

# How tightly a formula holds together, which decides where brackets go.
SUM_LEVEL, PRODUCT_LEVEL, POWER_LEVEL, CALL_LEVEL = 1, 2, 3, 4


@dataclass(frozen=True, eq=False)
class Operation:
    """One arithmetic step or function.

    In `words` and `excel`, {0} and {1} are the operands. A function of lists has their number in `lists`, and {0} and
    {1} are then whole lists. `level` and `excel_level` say how tightly each of the two forms binds.
    """

    evaluate: Callable[..., float]
    words: str
    excel: str
    level: int = CALL_LEVEL
    infix: bool = False
    lists: int = 0
    excel_level: int = CALL_LEVEL


def _halves(values: tuple[float, ...]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    return values[: len(values) // 2], values[len(values) // 2 :]


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return math.fsum(map(operator.mul, first, second))


def _sum_product(*values: float) -> float:
    return _dot(*_halves(values))


def _weighted_average(*values: float) -> float:
    figures, weights = _halves(values)
    return _dot(figures, weights) / math.fsum(weights)


def _trimmed_mean(*values: float) -> float:
    return math.fsum(sorted(values)[1:-1]) / (len(values) - 2)


def _moments(values: tuple[float, ...]) -> tuple[float, float, float]:
    """Centered sums of y×y, x×y and x×x."""
    ys, xs = _halves(values)
    mean_y, mean_x = math.fsum(ys) / len(ys), math.fsum(xs) / len(xs)
    dy, dx = [y - mean_y for y in ys], [x - mean_x for x in xs]
    return _dot(dy, dy), _dot(dx, dy), _dot(dx, dx)


def _slope(*values: float) -> float:
    _, xy, xx = _moments(values)
    return xy / xx


def _r_squared(*values: float) -> float:
    yy, xy, xx = _moments(values)
    return xy * xy / (xx * yy) if yy > 1e-24 else 1.0  # a flat line fits a flat series exactly


def _normal_quantile(probability: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(probability)


def _months(start: float, end: float) -> float:
    return dates.months_between(dates.from_serial(start), dates.from_serial(end))


def _infix(evaluate: Callable[..., float], word: str, sign: str, level: int) -> Operation:
    return Operation(evaluate, f"{{0}}{word}{{1}}", f"{{0}}{sign}{{1}}", level, infix=True, excel_level=level)


def _rounding(function: Callable[[float, int], float], word: str, name: str) -> Operation:
    return Operation(lambda value, places: function(value, int(places)), word + "({0}, {1})", name + "({0},{1})")


ADD = _infix(operator.add, " + ", "+", SUM_LEVEL)
SUBTRACT = _infix(operator.sub, " - ", "-", SUM_LEVEL)
MULTIPLY = _infix(operator.mul, " × ", "*", PRODUCT_LEVEL)
DIVIDE = _infix(operator.truediv, " / ", "/", PRODUCT_LEVEL)
POWER = _infix(math.pow, " ^ ", "^", POWER_LEVEL)

ROUND = _rounding(rounding.round_half_up, "round", "ROUND")
ROUND_DOWN = _rounding(rounding.round_down, "round down", "ROUNDDOWN")
ROUND_UP = _rounding(rounding.round_up, "round up", "ROUNDUP")
ROUNDINGS = (ROUND, ROUND_DOWN, ROUND_UP)

SQRT = Operation(math.sqrt, "sqrt({0})", "SQRT({0})")
ABSOLUTE = Operation(abs, "abs({0})", "ABS({0})")
LOG = Operation(math.log, "ln({0})", "LN({0})")
EXP = Operation(math.exp, "exp({0})", "EXP({0})")
LESSER = Operation(min, "min({0}, {1})", "MIN({0},{1})")
GREATER = Operation(max, "max({0}, {1})", "MAX({0},{1})")
UNLESS = Operation(
    lambda value, test: 0.0 if test > 0 else value, "{0}, or 0 where {1} is above 0", "IF({1}>0,0,{0})", level=0
)
NORMAL_QUANTILE = Operation(_normal_quantile, "normal quantile({0})", "NORMSINV({0})")
MONTHS = Operation(
    _months,
    "months from {0} to {1}",
    "12*(YEAR({1})-YEAR({0}))+MONTH({1})-MONTH({0})+(ROUND((DAY({1})-1)/15,0)-ROUND((DAY({0})-1)/15,0))/2",
    level=0,
    excel_level=SUM_LEVEL,
)

SUM = Operation(lambda *values: math.fsum(values), "sum({0})", "SUM({0})", lists=1)
AVERAGE = Operation(lambda *values: math.fsum(values) / len(values), "average({0})", "AVERAGE({0})", lists=1)
TRIMMED_MEAN = Operation(
    _trimmed_mean,
    "average without the highest and lowest({0})",
    "(SUM({0})-MAX({0})-MIN({0}))/(COUNT({0})-2)",
    lists=1,
    excel_level=PRODUCT_LEVEL,
)
SUM_PRODUCT = Operation(_sum_product, "sum of products({0}; {1})", "SUMPRODUCT({0},{1})", lists=2)
WEIGHTED_AVERAGE = Operation(
    _weighted_average, "average({0}; weights {1})", "SUMPRODUCT({0},{1})/SUM({1})", lists=2, excel_level=PRODUCT_LEVEL
)
SLOPE = Operation(_slope, "slope({0}; against {1})", "SLOPE({0},{1})", lists=2)
R_SQUARED = Operation(_r_squared, "R-squared({0}; against {1})", "IF(MAX({0})=MIN({0}),1,RSQ({0},{1}))", lists=2)
