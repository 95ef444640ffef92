"""Figures that a circular implies but does not print."""

import math
from collections.abc import Sequence
from decimal import Decimal

from isofile.reading.circulars.lines import Entry

Span = tuple[float, float]
"""The least and the greatest value that would give a printed figure."""


def shifted(entry: Entry, plus: int, power: int) -> Entry:
    """The same figure in other terms, exactly: (1.06 - 1) × 10 ^ 2 is 6."""
    return entry._replace(text=f"{(Decimal(entry.text) + plus).scaleb(power):f}")


def within(value: float, spans: Sequence[Span]) -> int:
    return sum(low <= value <= high for low, high in spans)


def most_agreed(spans: Sequence[Span]) -> Span:
    """What the most spans have in common, so that a misprint does not spoil it."""
    low = max((low for low, _ in spans), key=lambda low: within(low, spans))
    return low, min((high for start, high in spans if start <= low <= high), default=low)


def roundest(spans: Sequence[Span], least_digits: int = 1) -> str:
    """The number with the fewest digits, of those on which the most spans agree. Empty if they set no bounds."""
    low, high = most_agreed(spans) if spans else (0, 0)
    if not 0 < low <= high < math.inf:
        return ""
    candidates = (Decimal(f"{(low + high) / 2:.{digits}e}") for digits in range(least_digits - 1, 16))
    return next((f"{each:f}" for each in candidates if low <= each <= high), "")
