"""A triangle's ages: from their labels or from valuation dates, and where the latest diagonal lies."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from isofile.reading.dates import DateOrder
from isofile.reading.periods import Periods, is_period_end, periods_of
from isofile.reading.values import is_figure

_AGE = re.compile(
    r"([^\W\d][^\d$%(-]*?|@)?[ _+.-]*([0-9]{1,3})(?:[.,]0+)?(?:st|nd|rd|th)?[ _-]*([^\d$%]*)", re.IGNORECASE
)
_MONTHS = re.compile(r"\b(?:m|mos?|mths?|months?|age)\b|s\b|[\W_]+")
_AS_OF = re.compile(r"^(?:(?:valued |evaluated )?(?:as )?(?:of|at) |@ ?|x(?=[0-9]))", re.IGNORECASE)
_DEVELOPMENT_YEAR = re.compile(r"[ad]y\W?[0-9]{2}", re.IGNORECASE)
_DATED = re.compile(r"[0-9]{4}|[0-9][-/.][0-9]+[-/.][0-9]|[0-9]Q|Q[1-4].[0-9]|[A-Za-z]{3}-[0-9]{2}$")
_COUNTS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_IN_YEARS = re.compile(r"([0-9]{1,2}) ?(?:y|yrs?|years?)", re.IGNORECASE)
_IN_MONTHS = re.compile(r"[0-9]+ ?(?:m|mos?|mths?|months?)", re.IGNORECASE)
_LATEST_FIRST_AGE = 36


@lru_cache(maxsize=1024)
def age_of(label: str) -> tuple[str, int] | None:
    """The words around an age, and the age: 12, 12 months, Dev 1, AY+0, X12, 1st report."""
    match = _AGE.fullmatch(label)
    if not match or re.match(r"[-(]", label):
        return None
    return _MONTHS.sub("", f"{match[1] or ''} {match[3]}".lower().replace("_", " ")), int(match[2])


def with_plain_ages(header: list[str]) -> list[str]:
    """Intervals from 0-12 on become their ends, years among months become months, and words become numbers."""
    if any(map(_IN_MONTHS.fullmatch, header)):
        return [f"{12 * int(years[1])} months" if (years := _IN_YEARS.fullmatch(cell)) else cell for cell in header]
    firsts = [cell.lower().partition(" ")[0] for cell in header]
    if set(_ORDINALS[:2]) <= set(firsts):
        return [
            f"{_ORDINALS.index(first) + 1}{cell[len(first) :]}" if first in _ORDINALS else cell
            for first, cell in zip(firsts, header, strict=True)
        ]
    if any(re.fullmatch(r"0 ?(?:-|to) ?[0-9]+\D*", cell) for cell in header):
        return [re.sub(r"^[0-9]+ ?(?:-|to) ?(?=[0-9]+\D*$)", "", cell) for cell in header]
    later = [at for at, cell in enumerate(header) if cell.lower().endswith(("year later", "years later"))]
    counts = [header[at].lower().split()[0] for at in later]
    if not later or counts != list(_COUNTS[: len(later)]) or not re.search(r"\bend\b", header[later[0] - 1].lower()):
        return header
    ages = {at: str(12 * count) for count, at in enumerate((later[0] - 1, *later), 1)}
    return [ages.get(at, cell) for at, cell in enumerate(header)]


def valuations_of(labels: Sequence[str], order: DateOrder | None = None) -> list[float | None]:
    """The moment of each valuation: its date, or the end of its year, quarter or month."""
    dates = ["" if _DEVELOPMENT_YEAR.fullmatch(label) else _AS_OF.sub("", label) for label in labels]
    periods = periods_of(dates, order)
    if periods is None or periods.length is None:
        return [None] * len(labels)
    return [None if place is None else place + periods.length for place in periods.places]


def age_columns(header: Sequence[str]) -> list[int]:
    """The most headings that are ages worded alike, or valuations. Amounts are neither."""
    dated = [at for at, cell in enumerate(header) if _DATED.search(cell)]
    moments = valuations_of([header[at] for at in dated])
    valued = {at: moment for at, moment in zip(dated, moments, strict=True) if moment is not None}
    steps = {later - earlier for earlier, later in pairwise(sorted(valued.values()))}
    are_numbers = all(is_figure(header[at]) for at in valued)
    if steps and (not are_numbers or min(steps) in (1, 3, 6, 12)):
        return list(valued)
    ages = {at: age for at, cell in enumerate(header) if (age := age_of(cell))}
    words = Counter(word for word, _ in ages.values()).most_common(1)
    return [at for at, (word, _) in ages.items() if word == words[0][0]]


def are_regular(labels: Sequence[str]) -> bool:
    """Whether bare numbers run as ages do, by ones or by whole quarters. Any others might be amounts."""
    ages = sorted(age[1] for label in labels if (age := age_of(label)))
    steps = [later - earlier for earlier, later in pairwise(ages)]
    if not steps:  # they are years or day numbers
        moments = sorted(moment for moment in valuations_of(labels) if moment is not None)
        return len({later - earlier for earlier, later in pairwise(moments)}) < 3
    is_even = set(steps) == {1} or (0 < steps[0] <= 12 and all(step % 3 == 0 for step in steps))
    return is_even and ages[0] <= _LATEST_FIRST_AGE


def origin_starts(origins: Sequence[str], order: DateOrder | None) -> dict[str, float]:
    """When each origin began, where its label tells. A month's last day is when one ended."""
    periods = periods_of(origins, order)
    if periods and periods.length is None and all(len(origin) < 3 for origin in origins):
        periods = periods_of([f"AY{origin.zfill(2)}" for origin in origins])
    if periods is None or periods.length is None:
        return {}
    is_end = not periods.length and all(map(is_period_end, origins))
    back = (periods.spacing or 12) if is_end else 0
    return {name: place - back for name, place in zip(origins, periods.places, strict=True) if place is not None}


def oldest_first(reached: Mapping[str, int]) -> tuple[list[str], Periods | None]:
    """Origins by their periods where all have one, and otherwise by the age that the first and last have reached."""
    origins = list(reached)
    periods = periods_of(origins)
    if periods is None or None in periods.places or _are_parts(periods.known, list(reached.values())):
        return origins[::-1] if reached[origins[0]] < reached[origins[-1]] else origins, None
    return [name for _, name in sorted(zip(periods.known, origins, strict=True))], periods


def _are_parts(places: Sequence[float], ages: Sequence[int]) -> bool:
    """Spring 2019 and Fall 2019 read as one year, but the one has developed further than the other."""
    shared = [place for place, count in Counter(places).items() if count > 1]
    return len(shared) > 1 and len({age for place, age in zip(places, ages, strict=True) if place == max(shared)}) > 1


def latest_ages(reached: Mapping[str, int], ages: Sequence[int]) -> dict[str, float]:
    """Each origin's age on the latest diagonal, given the last age at which it has an amount (or -1)."""
    origins, periods = oldest_first(reached)
    times = dict(zip(origins, sorted(periods.known) if periods else range(len(origins)), strict=True))
    step = min((later - earlier for earlier, later in pairwise(ages)), default=1)
    if periods and periods.length is not None and step > 2:
        pace = 1.0
    else:  # the ages are counted in periods of their own, and the shape shows how many go to an origin
        paces = [
            (reached[older] - reached[newer]) / (times[newer] - times[older])
            for older, newer in pairwise(origins)
            if reached[older] > reached[newer] >= 0 and times[newer] > times[older]
        ]
        spacing = (periods.spacing if periods else 0) or 1
        pace = sorted(paces)[len(paces) // 2] if len(paces) > 2 else min(paces, default=step / spacing)
    valued = max((pace * times[name] + age for name, age in reached.items() if age >= 0), default=0)
    return {name: round(valued - pace * times[name], 6) for name in origins}
