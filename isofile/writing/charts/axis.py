"""A chart's scale of values, and the room that its words take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from isofile.engine.charts import Panel
from isofile.figures.formats import Format

SIZE = 7.5
"""Of a chart's type."""


class Scale(NamedTuple):
    ticks: Sequence[float]
    labels: Sequence[str]
    is_signed: bool

    def share(self, value: float) -> float:
        """From 0 at the lowest tick to 1 at the highest."""
        return (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


def scale_of(panel: Panel) -> Scale:
    """Round ticks that take in every value and the baseline, with a margin at each end that is not zero."""
    values = [value for each in panel.series for _, value in each.points]
    if panel.baseline is not None or any(each.style == "bars" for each in panel.series):
        values.append(panel.baseline or 0.0)
    low, high, is_percent = min(values), max(values), panel.is_percent
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-9):
        spread = abs(low) / 20 if abs(low) > 1e-6 else 0.01
        low, high = low - spread, high + spread
    room = (high - low) * (0.1 if is_percent else 0.03)
    low, high = max(low - room, 0) if low >= 0 else low - room, high + room if high else high
    power = math.floor(math.log10((high - low) / 7))
    step = next(each * 10.0**power for each in (1, 2, 5, 10) if (high - low) / (each * 10.0**power) <= 7)
    ticks = [at * step for at in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]
    places = max(0, -math.floor(math.log10(step) + 1e-9) - (2 if is_percent else 0))
    format = Format(places, percent=is_percent, signed=is_percent and (panel.is_signed or low < 0))
    return Scale(ticks, [format.shown(each) for each in ticks], format.signed)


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
