"""A chart's scale of values, and the room that its words take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isofile.figures.formats import Format

SIZE = 7.5
"""Of a chart's type."""


class Scale(NamedTuple):
    ticks: Sequence[float]
    labels: Sequence[str]

    def share(self, value: float) -> float:
        """From 0 at the lowest tick to 1 at the highest."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


def scale_of(values: Sequence[float], is_percent: bool, margin: float, floor: float | None = None) -> Scale:
    """Round ticks that take in every value, with a margin, as a share of their range, at each end but `floor`."""
    low, high = min(values, default=0.0), max(values, default=0.0)
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        spread = abs(low) / 20 or 0.01
        low, high = low - spread, high + spread
    room = (high - low) * margin
    low = low if low == floor else max(low - room, 0) if low >= 0 else low - room
    high = high if high == floor else high + room
    power = math.floor(math.log10((high - low) / 6))
    step = next(each * 10.0**power for each in (1, 2, 5, 10) if (high - low) / (each * 10.0**power) <= 6)
    ticks = [at * step for at in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
    places = max(0, -math.floor(math.log10(step) + 1e-9) - (2 if is_percent else 0))
    format = Format(places, percent=is_percent, signed=is_percent and low < 0)
    return Scale(ticks, [format.shown(each) for each in ticks])


def width_of(text: str, size: float = SIZE) -> float:
    """Nearly that of Arial and its like. A report's font is the browser's to choose, so no width is exact."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in " .,:;/()-'fijlrtI":
        return 0.3
    if letter in "%mwMW" or letter > "\u2e7f":
        return 0.9
    return 0.7 if letter.isupper() else 0.56


def shortened(text: str, room: float, size: float = SIZE) -> str:
    text = " ".join(text.split())
    if width_of(text, size) <= room:
        return text
    text = text[: int(room / size / 0.3)]
    while text and width_of(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text.rstrip()}…"
