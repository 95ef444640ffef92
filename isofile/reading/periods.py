"""The one parser of periods: years, half years, quarters, months and dates, as people and programs label them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from isofile.errors import quoted
from isofile.figures.dates import month_end, months_between
from isofile.reading.dates import DateOrder, month_named, parse_date

_START = date(2000, 1, 1)
_DAYS_IN_MONTH = 365.25 / 12
_FOOTNOTE = re.compile(r"(?:[ *#†‡¹²³]| ?[(\[][a-z]+\.?[)\]]|(?<=[0-9]{4}) ?[efpr])+$")
_ENDING = re.compile(r"^(?:[a-z]{0,2}[yq]e|(?:[a-z0-9]+ ){0,2}end(?:ing|ed)?) ")
_TO_A_DATE = re.compile(r"(?<=[0-9])(?: ?[-–] ?| to | through )[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}$")
_FISCAL_SPAN = re.compile(r"(?<=[0-9]{4})[-/](?:[0-9]{2}){1,2}(?= ?[qh][1-4]$)")
_WORDS = re.compile(r"[^\W\d_]+|[0-9]+|[<>≤≥+&%$=]")
_FULL_YEAR = re.compile(r"(?:19|2[01])[0-9]{2}")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4", "i": "1", "ii": "2", "iii": "3", "iv": "4"}
_PARTS = {
    6: ("h", "hy", "half", "s", "sem", "semi", "semester"),
    3: ("q", "qtr", "qrt", "quarter", "aq", "cq", "fq", "pq"),
    1: ("m", "mo", "mon", "mth", "month"),
}
"""What a part of a year is called, by its length in months."""
_FILLER = re.compile(
    r"[0-9]+|[a-z]?y|yr|year|accident|calendar|fiscal|policy|st|nd|rd|th|of|p|period|t|x|end(?:ing|ed)?"
)
"""The other words that a year and its part may come with. A week's W is not among them."""
_NOT_ONE_PERIOD = re.compile(
    r"prior|pre|before|earlier|older|after|later|since|post|all|(?:sub)?totals?|sum|avg|average|mean|ytd|[<>≤≥+&%$=]"
)


class Periods(NamedTuple):
    places: list[float | None]
    """Where each label's period starts, in months from the start of 2000. None for one that is unlike the others."""
    length: int | None
    """The months in a period: 0 for dates, and None where the labels are only numbered."""

    @property
    def known(self) -> list[float]:
        return [place for place in self.places if place is not None]

    @property
    def spacing(self) -> float:
        """The least step from one period to another."""
        return min((later - earlier for earlier, later in pairwise(sorted(set(self.known)))), default=0)


@lru_cache(maxsize=4096)
def parse_year(text: str, order: DateOrder = "mdy") -> int:
    """A year under any prefix, or the date on which it ends."""
    with suppress(ValueError):
        return parse_date(text, order).year
    with suppress(ValueError):
        return 2000 + int(_year(text)) // 12
    raise ValueError(f"{quoted(text)} is not a year such as 2017")


@lru_cache(maxsize=4096)
def parse_month(text: str, order: DateOrder = "mdy") -> date:
    """The first day of a month written as Oct-92, 199210, 1992-10, 1992M10 or OCT1992, or as any date in it."""
    with suppress(ValueError):
        years, month = divmod(int(_part_of_year(1, text)), 12)
        return date(2000 + years, month + 1, 1)
    try:
        return parse_date(text, order).replace(day=1)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a month such as 2017-09 or Sep-17") from None


def parse_quarter_end(text: str) -> date:
    """The last day of a quarter written as 2017Q3, Q3 2017 or 3Q17."""
    try:
        return month_end(_START, int(_part_of_year(3, text)) + 2)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a quarter such as 2017Q3") from None


def is_period_end(text: str) -> bool:
    """Whether a label is the last day of a month."""
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            day = _date(order, text.lower())
            return day == month_end(day)
    return False


def periods_of(labels: Sequence[str], order: DateOrder | None = None) -> Periods | None:
    """The reading that fits most labels, and most evenly: 2011-12 may be a month or a fiscal year."""
    distinct = tuple(dict.fromkeys(labels))
    best = _best_reading(distinct, order)
    if not best.known or 2 * len(best.known) < len(distinct):
        return None
    places = dict(zip(distinct, best.places, strict=True))
    return Periods([places[label] for label in labels], best.length)


@lru_cache(maxsize=1024)
def _best_reading(labels: tuple[str, ...], order: DateOrder | None) -> Periods:
    best = Periods([None] * len(labels), None)
    if any(character.isdigit() for label in labels for character in label):
        for reading in _readings(labels, order):
            best = max(best, reading, key=_fit)
            if _fit(best) == (len(labels), 0, True):
                break
    return best


def _fit(periods: Periods) -> tuple[int, int, bool]:
    """How many different periods are read, and how few are missing between them."""
    places, spacing = set(periods.known), periods.spacing
    missing = round((max(places) - min(places)) / spacing) + 1 - len(places) if spacing else 0
    return len(places), -missing, not 0 < spacing < 1


def _readings(labels: Sequence[str], order: DateOrder | None) -> Iterator[Periods]:
    """The likeliest first, since the first of equals is taken."""

    def read(reader: Callable[[str], float]) -> list[float | None]:
        places: list[float | None] = [None] * len(labels)
        for at, label in enumerate(labels):
            with suppress(ValueError):
                places[at] = reader(_FOOTNOTE.sub("", label.lower()))
        return places

    yield Periods(read(_year), 12)
    is_padded = any(re.search(r"[0-9]{4}\W?0[1-4]$", label) for label in labels)
    for months in (1, 3, 6) if is_padded else (3, 6, 1):
        yield Periods(read(partial(_part_of_year, months)), months)
    yield Periods(read(_decimal_month), 1)
    if len({label[:2] for label in labels if label.isdigit()}) > 1:  # 1001 to 1012 are as likely serial numbers
        yield Periods(read(_short_month), 1)
    yield Periods(read(_fractional_year), 0)
    for each in (order,) if order else ("mdy", "dmy"):
        days = Periods(read(partial(_day, each)), 0)
        is_within_months = 0 < days.spacing * _DAYS_IN_MONTH < 25
        yield days if is_within_months else Periods(read(partial(_half_month, each)), 0)
    yield Periods(read(_count), None)
    yield Periods(read(_short_year), 12)


@lru_cache(maxsize=4096)
def _words(label: str) -> tuple[str, ...]:
    words = _WORDS.findall(_FOOTNOTE.sub("", label.lower()))
    if any(map(_NOT_ONE_PERIOD.fullmatch, words)):
        raise ValueError(label)
    return tuple(_ORDINALS.get(word, word) for word in words)


def _start_of(year: str) -> int:
    """Two digits are a year from 1950 to 2049."""
    if len(year) == 2:
        return 12 * (int(year) - (0 if int(year) < 50 else 100))
    if not _FULL_YEAR.fullmatch(year):
        raise ValueError(year)
    return 12 * (int(year) - 2000)


def _year(label: str) -> float:
    """2019, AY 2019, FY19, X2019, 2019.0, 2,019, or a fiscal year such as 2019/20."""
    words = _words(re.sub(r"^([12]),(?=[0-9]{3}$)|(?<=[0-9]{4})[.,]0+$", r"\1", label))
    numbers = [word for word in words if word.isdigit()]
    if not 0 < len(numbers) < 3 or any(map(month_named, words)) or (len(numbers) == 2 and not words[-2].isdigit()):
        raise ValueError(label)
    if len(numbers[0]) == 2 and not re.match(r"['’]|(?:[a-z]{1,2}y|ye)[ _'-]*[0-9]|[0-9]{2}/[0-9]{2}$", label.lower()):
        raise ValueError(label)
    start = _start_of(numbers[0])
    if len(numbers) == 2 and (_start_of(numbers[1]) != start + 12 or "." in label):
        raise ValueError(label)
    return start


def _short_year(label: str) -> float:
    """98, 99, 00 and 01, which a spreadsheet makes 98, 99, 0 and 1."""
    if not label.isdecimal():
        raise ValueError(label)
    return _start_of(label.zfill(2))


def _part_of_year(months: int, label: str) -> float:
    """A year and the number of one of its halves, quarters or months, in either order."""
    words = _words(_FISCAL_SPAN.sub("", _ENDING.sub("", re.sub(r"(?<=[0-9]{5})[.,]0+$", "", label.lower()))))
    numbers = [word for word in words if word.isdigit()]
    named = [month for word in words if (month := month_named(word))]
    marks = [at for at, word in enumerate(words) if any(word in names for names in _PARTS.values())]
    if any(words[at] not in _PARTS[months] for at in marks) or (named and months > 1):
        raise ValueError(label)
    if not named and not all(at in marks or _FILLER.fullmatch(word) for at, word in enumerate(words)):
        raise ValueError(label)
    if 0 < len(named) < 3 and len(numbers) == 1:  # Jan-Mar 2019 is placed by its last month
        year, part = numbers[0], str(named[-1])
    elif len(numbers) == 1 and len(numbers[0]) in (5, 6) and (months > 1 or len(numbers[0]) == 6):
        year, part = numbers[0][:4], numbers[0][4:]
    elif len(numbers) != 2 or named:
        raise ValueError(label)
    elif 4 in map(len, numbers):
        part, year = sorted(numbers, key=len)
    elif marks:  # 3Q17, Q3 17, 17Q3, 92M10
        is_part_first = marks[0] == 0 or len(numbers[0]) == 1
        part, year = numbers if is_part_first else numbers[::-1]
    elif months == 1 and re.fullmatch(r"[0-9]{1,2}/[0-9]{2}", label):
        part, year = numbers
    else:
        raise ValueError(label)
    if not 0 < int(part) <= 12 // months or len(part) > 2:
        raise ValueError(label)
    return _start_of(year) + months * (int(part) - 1)


def _decimal_month(label: str) -> float:
    """2019.01 to 2019.12, where a spreadsheet shows October as 2019.1."""
    if not (match := re.fullmatch(r"([0-9]{4})[.,]([0-9]{1,2})", label)):
        raise ValueError(label)
    return _part_of_year(1, match[1] + match[2].ljust(2, "0"))


def _short_month(label: str) -> float:
    """1910 or 102019, for October 2019."""
    if not (match := re.fullmatch(r"([0-9]{2})([0-9]{2})|([0-9]{1,2})([0-9]{4})", label)):
        raise ValueError(label)
    return _part_of_year(1, f"{match[1] or match[4]}m{match[2] or match[3]}")


def _fractional_year(label: str) -> float:
    """2021.25, as R's time() gives it. 2021.083 is February, to within its rounding."""
    if not (match := re.fullmatch(r"([0-9]{4})(?:[.,]([0-9]+))?", label)):
        raise ValueError(label)
    fraction = match[2] or "0"
    months = 12 * float(f"0.{fraction}")
    nearest = round(2 * months) / 2
    return _start_of(match[1]) + (nearest if abs(months - nearest) < 12 * 0.1 ** max(len(fraction), 2) else months)


def _day(order: DateOrder, label: str) -> float:
    return (_date(order, label) - _START).days / _DAYS_IN_MONTH


def _half_month(order: DateOrder, label: str) -> float:
    return months_between(_START, _date(order, label))


def _date(order: DateOrder, label: str) -> date:
    """Perhaps under a prefix, such as YE or Quarter ending. A span of dates is placed by its first."""
    return parse_date(_TO_A_DATE.sub("", _ENDING.sub("", label)).upper(), order)


def _count(label: str) -> float:
    """7, Year 7 or t=7."""
    if not (match := re.fullmatch(r"(?:(?:year|yr|period|time|t|origin|[acpu]?y)[ _=]?)?(-?[0-9]+)(?:\.0+)?", label)):
        raise ValueError(label)
    return int(match[1])
