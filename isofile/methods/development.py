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

_BEST_OF = 5


class Link:
    """The step from one age to the next, for the origins that have losses at both."""

    def __init__(self, triangle: Triangle, start: int, end: int) -> None:
        self.start, self.end = start, end
        self.name = f"{start}-{end}"
        self.origins = list(triangle)
        self.excluded: set[str] = set()
        """Origins whose ratio is left out by judgment. Like a blank, it is not made up from older years."""
        self.pairs = {
            origin: (ages[start], ages[end]) for origin, ages in triangle.items() if start in ages and end in ages
        }

    def ratios(self, places: int | None) -> dict[str, Figure]:
        """The link ratios by origin. A decrease to zero is a ratio of zero. An increase from zero has no ratio."""
        return {
            origin: rounded(later / earlier, places) for origin, (earlier, later) in self.pairs.items() if earlier.value
        }

    def window(self, latest: int | None) -> list[str]:
        """The latest origins to have reached the later age. A blank among them is not made up from older years."""
        indexes = [index for index, origin in enumerate(self.origins) if origin in self.pairs]
        origins = self.origins[indexes[0] : indexes[-1] + 1] if indexes else []
        return origins[-latest:] if latest else origins


class Selection(NamedTuple):
    """The age-to-age factor that an average gives."""

    factor: Figure
    remarks: list[str]
    """What was done where the data fell short of the method."""


def ages_of(triangle: Triangle) -> list[int]:
    return sorted({age for ages in triangle.values() for age in ages})


def links_of(triangle: Triangle) -> list[Link]:
    return [Link(triangle, start, end) for start, end in pairwise(ages_of(triangle))]


def describe(method: Average, latest: int | None) -> str:
    """The average in words, for an exhibit's note."""
    if method == "best-3-of-5":
        count = latest or _BEST_OF
        return f"Best {count - 2} of {count}: the latest {count} link ratios, without one highest and one lowest"
    years = f"the latest {latest} years" if latest else "all years"
    return f"{'Simple' if method == 'simple' else 'Volume-weighted'} average of {years}"


def average_link(
    link: Link, ratios: Mapping[str, Figure], method: Average, latest: int | None, places: int | None, file: str
) -> Selection:
    """Averages a link's ratios over the `latest` origins, or over all of them."""
    drops_extremes = method == "best-3-of-5"
    if drops_extremes and not latest:
        latest = _BEST_OF
    window = [origin for origin in link.window(latest) if origin not in link.excluded]
    _require_ratio(link, ratios, window, file)
    if method == "volume":
        pairs = [link.pairs[origin] for origin in window if origin in link.pairs]
        count = len(pairs)
        factor = total(later for _, later in pairs) / total(earlier for earlier, _ in pairs)
    else:
        averaged = [ratios[origin] for origin in window if origin in ratios]
        count = len(averaged)
        factor = trimmed_mean(averaged) if drops_extremes and count > 2 else average(averaged)
    remarks = _gap_remarks(link, ratios, window, method)
    if count < (latest or _BEST_OF):
        remarks.append(_shortfall(count, drops_extremes))
    return Selection(rounded(factor, places), [f"{link.name}: {remark}" for remark in remarks])


def _require_ratio(link: Link, ratios: Mapping[str, Figure], window: Sequence[str], file: str) -> None:
    """Refuses a window that has no ratio to average, and says why it has none."""
    if any(origin in ratios for origin in window):
        return
    if link.excluded and not window:
        raise IsofileError(f"{file}: every link ratio for {link.name} that the average takes is excluded.")
    zeros = [link.pairs[origin][0] for origin in window if origin in link.pairs]
    where = whereabouts(zeros[0]) if zeros else file
    cause = f"losses at age {link.start} are zero" if zeros else "no origin has losses at both ages"
    raise IsofileError(f"{where}: there is no link ratio for {link.name}, because {cause}.")


def _gap_remarks(link: Link, ratios: Mapping[str, Figure], window: Sequence[str], method: Average) -> list[str]:
    """What was done about the blanks and zeros in the window."""
    blank, from_zero, to_zero = [], [], []
    for origin in window:
        if origin not in link.pairs:
            blank.append(origin)
        elif origin not in ratios:
            from_zero.append(origin)
        elif not link.pairs[origin][1].value:
            to_zero.append(origin)
    remarks = []
    if blank:
        remarks.append(f"no ratio for {listing(blank)}, where a cell is blank.")
    if from_zero:
        kept = " Its losses still count in the average." if method == "volume" else ""
        remarks.append(f"no ratio for {listing(from_zero)}, which is zero at age {link.start}.{kept}")
    if to_zero:
        remarks.append(f"{listing(to_zero)} decreases to zero, which counts. A cell not yet known must be blank.")
    return remarks


def _shortfall(count: int, drops_extremes: bool) -> str:
    """What was done with fewer ratios than the average calls for."""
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
