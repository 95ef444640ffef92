"""Rounding as the filings do it: on the decimal value, with ties away from zero."""

import math
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Context, Decimal

_WIDE = Context(prec=400)


def decimal_value(value: float) -> Decimal:
    """The decimal that a float stands for: 15 significant digits, counted from the units place at the latest.

    Counting from the units place matters for changes: in binary, 1.0025 - 1 is 0.002499999999999947.
    """
    return Decimal(f"{value:.15g}" if abs(value) >= 1 else f"{value:.14f}")


def _quantize(value: Decimal, places: int, mode: str) -> float:
    return float(value.quantize(Decimal(1).scaleb(-places), mode, _WIDE)) + 0.0  # adding zero clears a -0.0


def round_half_up(value: float, places: int) -> float:
    scale: float = 10.0**places
    scaled = abs(value) * scale
    if scaled < 1e9 and 0 <= places <= 6:
        whole = math.floor(scaled)
        if abs(scaled - whole - 0.5) > 1e-5:  # far from a tie, floats are right and ten times faster
            return math.copysign((whole + (scaled - whole > 0.5)) / scale, value) + 0.0
    return _quantize(decimal_value(value), places, ROUND_HALF_UP)


def round_down(value: float, places: int) -> float:
    """Toward zero."""
    return _quantize(decimal_value(value), places, ROUND_DOWN)


def round_up(value: float, places: int) -> float:
    """Away from zero."""
    return _quantize(decimal_value(value), places, ROUND_UP)


def shortest(value: float) -> str:
    """The value with no exponent and no binary noise: 0.30000000000000004 gives 0.3."""
    return f"{Decimal(f'{value + 0.0:.15g}'):f}"
