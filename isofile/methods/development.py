"""Loss development: link ratios and their averages."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from isofile.errors import IsofileError, listing
from isofile.figures.figure import Figure, whereabouts
from isofile.figures.functions import average, rounded, total, trimmed_mean

Average = Literal["best-3-of-5", "simple", "volume"]
Triangle = Mapping[str, Mapping[int, Figure]]
"""Each origin's losses by age, oldest origin first."""

BEST_OF = 5


class Link:
    """The step from one age to the next, for the origins that have losses at both."""

    def __init__(self, triangle: Triangle, start: int, end: int) -> None:
        self.start, self.end = start, end
        self.name = f"{start}-{end}"
        self.origins = list(triangle)
        self.excluded: set[str] = set()
        """Origins whose ratio is left out by judgement. Like a blank, it is not made up from older years."""
        self.pairs = {
            origin: (ages[start], ages[end]) for origin, ages in triangle.items() if start in ages and end in ages
        }

    def ratios(self, places: int | None) -> dict[str, Figure]:
        """A fall to zero is a ratio of zero. A rise from zero has no ratio."""
        return {
            origin: rounded(later / earlier, places) for origin, (earlier, later) in self.pairs.items() if earlier.value
        }

    def window(self, latest: int | None) -> list[str]:
        """The latest origins to have reached the later age. A blank among them is not made up from older years."""
        reached = [index for index, origin in enumerate(self.origins) if origin in self.pairs]
        origins = self.origins[reached[0] : reached[-1] + 1] if reached else []
        return origins[-latest:] if latest else origins


class Selection(NamedTuple):
    factor: Figure
    remarks: list[str]
    """What was done where the data fell short of the method."""


def ages_of(triangle: Triangle) -> list[int]:
    return sorted({age for ages in triangle.values() for age in ages})


def links_of(triangle: Triangle) -> list[Link]:
    return [Link(triangle, start, end) for start, end in pairwise(ages_of(triangle))]


def describe(method: Average, latest: int | None) -> str:
    if method == "best-3-of-5":
        count = latest or BEST_OF
        return f"Best {count - 2} of {count}: the latest {count} link ratios, without one highest and one lowest"
    years = f"the latest {latest} years" if latest else "all years"
    return f"{'Simple' if method == 'simple' else 'Volume-weighted'} average of {years}"


def average_link(
    link: Link, ratios: Mapping[str, Figure], method: Average, latest: int | None, places: int | None, file: str
) -> Selection:
    is_best = method == "best-3-of-5"
    latest = latest or (BEST_OF if is_best else None)
    window = [origin for origin in link.window(latest) if origin not in link.excluded]
    if link.excluded and not window:
        raise IsofileError(f"{file}: every link ratio for {link.name} that the average takes is excluded.")
    pairs = [link.pairs[origin] for origin in window if origin in link.pairs]
    found = [ratios[origin] for origin in window if origin in ratios]
    if not found:
        where = whereabouts(pairs[0][0]) if pairs else file
        cause = f"losses at age {link.start} are zero" if pairs else "no origin has losses at both ages"
        raise IsofileError(f"{where}: there is no link ratio for {link.name}, because {cause}.")
    remarks = []
    if blank := [origin for origin in window if origin not in link.pairs]:
        remarks.append(f"{link.name}: no ratio for {listing(blank)}, where a cell is blank.")
    if zero := [origin for origin in window if origin in link.pairs and origin not in ratios]:
        kept = " Its losses still count in the average." if method == "volume" else ""
        remarks.append(f"{link.name}: no ratio for {listing(zero)}, which is zero at age {link.start}.{kept}")
    if fallen := [origin for origin in window if origin in ratios and not link.pairs[origin][1].value]:
        remarks.append(
            f"{link.name}: {listing(fallen)} falls to zero, which counts. A cell not yet known must be blank."
        )
    if method == "volume":
        factor, count = total(later for _, later in pairs) / total(earlier for earlier, _ in pairs), len(pairs)
    else:
        factor, count = trimmed_mean(found) if is_best and len(found) > 2 else average(found), len(found)
    if count < (latest or BEST_OF):
        remarks.append(f"{link.name}: {_shortfall(count, is_best)}")
    return Selection(rounded(factor, places), remarks)


def _shortfall(count: int, drops_extremes: bool) -> str:
    if count == 1:
        return "only 1 ratio exists, so it is used as it is."
    if drops_extremes and count > 2:
        middle = "the middle one is used" if count == 3 else f"the middle {count - 2} are averaged"
        return f"only {count} ratios exist; the highest and lowest are dropped and {middle}."
    return f"only {count} ratios exist, so {'both' if count == 2 else 'all'} are averaged."


def dropped(ratios: Sequence[Figure]) -> list[Figure]:
    """The one lowest and one highest ratio that a best-of average leaves out."""
    ordered = sorted(ratios, key=lambda ratio: ratio.value)
    return [ordered[0], ordered[-1]] if len(ordered) > 2 else []
