"""Figures in sentences, for a review's summary."""

from collections.abc import Sequence

from isofile.figures.exhibit import Cell
from isofile.figures.figure import Figure
from isofile.figures.formats import PERCENT
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.schema import day_of

_MONTHS = "January February March April May June July August September October November December"


def long_date(setting: Figure) -> str:
    """April 1, 2019, whatever the machine's language."""
    day = day_of(setting)
    return f"{_MONTHS.split()[day.month - 1]} {day.day}, {day.year}"


def movement(change: Cell) -> str:
    """rise by 4.5%, fall by 0.1%, or do not change."""
    value = round_half_up(change.figure.value, PERCENT.places)
    return f"{'rise' if value > 0 else 'fall'} by {PERCENT.shown(abs(value))}" if value else "do not change"


def spread(what: str, changes: Sequence[tuple[float, str]]) -> str:
    """How many figures move each way, and which move most. Each change comes with words for it."""
    rises, falls = sum(each > 0 for each, _ in changes), sum(each < 0 for each, _ in changes)
    up, down, same = (count or "none" for count in (rises, falls, len(changes) - rises - falls))
    sentences = [f"Of the {what}, the revision raises {up}, lowers {down} and leaves {same} unchanged."]
    if rises:
        sentences.append(f"The largest rise is {max(changes)[1]}.")
    if falls:
        sentences.append(f"The largest fall is {min(changes)[1]}.")
    return " ".join(sentences)


def in_series(phrases: Sequence[str]) -> str:
    """a, b and c."""
    return " and ".join([", ".join(phrases[:-1]), phrases[-1]] if len(phrases) > 2 else phrases)
