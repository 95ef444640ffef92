"""The grammar of periods: years, half years, quarters, months and dates, as people and programs label them."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from isofile.errors import quoted
from isofile.figures.dates import month_end, months_between
from isofile.reading.dates import ORDERS, DateOrder, month_named, parse_date

_START = date(2000, 1, 1)
_DAYS_IN_MONTH = 365.25 / 12
_FOOTNOTE = re.compile(r"(?:[ *#†‡§⁰¹²³⁴-⁹]| ?[(\[][a-z]+\.?[)\]]|(?<=[0-9]{4}) ?[efpr])+$")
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
_BY_SLASH = r"(?P<part>[0-9]{1,2})/(?P<year>[0-9]{2})"
_YYMM = r"(?P<year>[0-9]{2})(?P<part>[0-9]{2})"
_MMYYYY = r"(?P<part>[0-9]{1,2})(?P<year>[0-9]{4})"
_SHORT_FORMS = (
    *(_YYMM, _MMYYYY, r"(?P<part>[0-9]{1,2})[-/. ]?(?P<year>[0-9]{2})"),
    r"(?P<year>[0-9]{2})[-/. ]?(?P<part>[0-9]{1,2})",
)
"""These have no letter to tell the year from its part, so most are read only under a heading that names the part."""
_TIME_WORD = re.compile(r"date|period|ending|time|week|origin|^per$|(?<![a-z])t(?![a-z])")


class Part(NamedTuple):
    """What a heading says that the plain numbers under it count."""

    letter: str
    months: int | None


_PARTS_IN_HEADINGS = {
    r"quarter|qtr|(?<![a-z])(?:[acfp]|y+)?q(?:y+)?(?![a-z])": Part("Q", 3),
    r"month|(?<![a-z])(?:mn?th|mon?|[acfp]?m|y+mm?|mmy+|yrmo)(?![a-z])": Part("M", 1),
    r"half|semester|(?<![a-z])h(?![a-z])": Part("H", 6),
}
_YEAR_WORD = re.compile(r"year|(?<![a-z])(?:yr|[acfpu]y)(?![a-z])")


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
def parse_year(text: str, order: DateOrder | None = None) -> int:
    """A year under any prefix, or the date on which it ends."""
    with suppress(ValueError):
        return parse_date(text, order).year
    with suppress(ValueError):
        return 2000 + int(_year(text)) // 12
    raise ValueError(f"{quoted(text)} is not a year such as 2017")


def parse_year_end(text: str) -> date:
    """The last day of a year, which is written as that day or as a calendar year."""
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            day = _date(order, text.lower())
            if day == month_end(day):
                return day
    with suppress(ValueError):
        return date(2000 + int(_year(text)) // 12, 12, 31)
    raise ValueError(f"{quoted(text)} is not a year such as 2017, or a year's last day such as 2017-09-30")


@lru_cache(maxsize=4096)
def parse_month(text: str, order: DateOrder | None = None) -> date:
    """The first day of a month written as Oct-92, 199210, 1992-10, 1992M10 or OCT1992, or as any date in it."""
    with suppress(ValueError):
        years, month = divmod(int(_part_of_year(1, text)), 12)
        return date(2000 + years, month + 1, 1)
    try:
        return parse_date(text, order).replace(day=1)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a month such as 2017-09 or Sep-17") from None


def parse_quarter_end(text: str, order: DateOrder | None = None) -> date:
    """The last day of a quarter, written as a date or as 2017Q3, Q3 2017 or 3Q17."""
    if "q" not in text.lower():
        return parse_date(text, order)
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


def periods_of(labels: Sequence[str], order: DateOrder | None = None, heading: str = "") -> Periods | None:
    """The reading that fits most labels. Of several, the heading chooses, or else the one with the fewest gaps."""
    distinct = tuple(dict.fromkeys(labels))
    best = _best_reading(distinct, order, _months_meant(heading, distinct))
    if not best.known or 2 * len(best.known) < len(distinct):
        return None
    places = dict(zip(distinct, best.places, strict=True))
    return Periods([places[label] for label in labels], best.length)


def _months_meant(heading: str, labels: Sequence[str]) -> int | None:
    """The length of period that a heading gives its labels. 'AY at 15 months' does not make 2003 a month."""
    if re.search(r"week|\bwk\b", heading.lower()):
        return 0
    is_qualified = re.search(r"[0-9]|twelve|year|end|(?<![a-z])(?:yr|[acfpu]y)(?![a-z])", heading.lower())
    return None if is_qualified and all(map(_FULL_YEAR.fullmatch, labels)) else part_of(heading).months


def part_of(heading: str) -> Part:
    """Of two parts of a year, the heading's last word decides, as in 'Quarter ending month'."""
    found = {
        match.end(): part for words, part in _PARTS_IN_HEADINGS.items() for match in re.finditer(words, heading.lower())
    }
    if found:
        return found[max(found)]
    return Part("", 12 if _YEAR_WORD.search(heading.lower()) else None)


def names_time(heading: str) -> bool:
    return bool(_TIME_WORD.search(heading.lower()) or part_of(heading).months)


def part_columns(header: Sequence[str]) -> list[int]:
    """The columns that are headed by all of a year's months, quarters or halves."""
    words = [(at, periods_of([f"2000 {cell}"])) for at, cell in enumerate(header) if at and cell[:1].isalpha()]
    for months in (1, 3, 6):
        found = [at for at, periods in words if periods and periods.length == months]
        if len(found) == 12 // months:
            return found
    return []


def labels_of(headings: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
    """One label for each row, from a column of periods or from a year and its part."""
    if len(columns) == 1:
        return list(columns[0])
    letter = part_of(headings[1]).letter
    years, parts = ([cell.removesuffix(".0") for cell in column] for column in columns)
    return [f"{year} {letter if part.isdigit() else ''}{part}".strip() for year, part in zip(years, parts, strict=True)]


def own_or_above(above: str, own: str) -> str:
    """A pivot writes each year once, over its parts."""
    return own or above


@lru_cache(maxsize=1024)
def _best_reading(labels: tuple[str, ...], order: DateOrder | None, months: int | None) -> Periods:
    best = Periods([None] * len(labels), None)
    if not any(character.isdigit() for label in labels for character in label):
        return best
    if months in _PARTS:
        for reader in (partial(_part_of_year, months), *(partial(_short, months, form) for form in _SHORT_FORMS)):
            best = max(best, Periods(_places(labels, reader), months), key=_fit)
        count, minus_gaps, _ = _fit(best)
        if count == len(labels) > -minus_gaps and best.spacing < 12:
            return best
        best = Periods([None] * len(labels), None)
    for reading in _readings(labels, order):
        if months == 0 and reading.length:  # weeks are placed by their dates, or are only numbered
            continue
        best = max(best, reading, key=_fit)
        if _fit(best) == (len(labels), 0, True):
            break
    return best


def _fit(periods: Periods) -> tuple[int, int, bool]:
    """How many different periods are read, and how few are missing between them."""
    places, spacing = set(periods.known), periods.spacing
    missing = round((max(places) - min(places)) / spacing) + 1 - len(places) if spacing else 0
    return len(places), -missing, not 0 < spacing < 1


def _places(labels: Sequence[str], reader: Callable[[str], float]) -> list[float | None]:
    places: list[float | None] = [None] * len(labels)
    for at, label in enumerate(labels):
        with suppress(ValueError):
            places[at] = reader(_FOOTNOTE.sub("", label.lower()))
    return places


def _readings(labels: Sequence[str], stated: DateOrder | None) -> Iterator[Periods]:
    """The likeliest first, since the first of equals is taken."""
    read = partial(_places, labels)
    yield Periods(read(_year), 12)
    is_padded = any(re.search(r"[0-9]{4}\W?0[1-4]$", label) for label in labels)
    for months in (1, 3, 6) if is_padded else (3, 6, 1):
        yield Periods(read(partial(_part_of_year, months)), months)
    for months in (3, 6):
        yield Periods(read(partial(_short, months, _BY_SLASH)), months)
    yield Periods(read(_decimal_month), 1)
    if len({label[:2] for label in labels if label.isdigit()}) > 1:  # 1001 to 1012 are as likely serial numbers
        yield from (Periods(read(partial(_short, 1, form)), 1) for form in (_YYMM, _MMYYYY))
    yield Periods(read(_fractional_year), 0)
    for order in (stated,) if stated else (None, *ORDERS):
        days = Periods(read(partial(_day, order)), 0)
        is_within_months = 0 < days.spacing * _DAYS_IN_MONTH < 25
        yield days if is_within_months else Periods(read(partial(_half_month, order)), 0)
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
    plain = re.sub(r"(?<=[0-9]{5})[.,]0+$", "", label.lower())
    words = _words(_FISCAL_SPAN.sub("", _ENDING.sub("", plain)))
    numbers = [word for word in words if word.isdigit()]
    named = [month for word in words if (month := month_named(word))]
    marks = [word for word in words if any(word in names for names in _PARTS.values())]
    if not set(marks) <= set(_PARTS[months]):
        raise ValueError(label)
    if named:
        if months > 1 or len(named) > 2 or len(numbers) != 1:
            raise ValueError(label)
        year, part = numbers[0], str(named[-1])  # Jan-Mar 2019 is placed by its last month
    elif all(word in marks or _FILLER.fullmatch(word) for word in words):
        year, part = _year_and_part(months, label, numbers, words.index(marks[0]) if marks else None)
    else:
        raise ValueError(label)
    if not 0 < int(part) <= 12 // months or len(part) > 2:
        raise ValueError(label)
    return _start_of(year) + months * (int(part) - 1)


def _year_and_part(months: int, label: str, numbers: list[str], mark_at: int | None) -> tuple[str, str]:
    """`mark_at` is the place among the label's words of the one that names its part, such as Q."""
    if len(numbers) == 1 and len(numbers[0]) in ((5, 6) if months > 1 else (6,)):
        return numbers[0][:4], numbers[0][4:]
    if len(numbers) != 2:
        raise ValueError(label)
    first, second = numbers
    if 4 in (len(first), len(second)):
        is_part_first = len(first) <= len(second)
    elif mark_at is not None:  # 3Q17, Q3 17, 17Q3, 92M10
        is_part_first = mark_at == 0 or len(first) == 1
    elif months == 1 and re.fullmatch(_BY_SLASH, label):
        is_part_first = True
    else:
        raise ValueError(label)
    return (second, first) if is_part_first else (first, second)


def _decimal_month(label: str) -> float:
    """2019.01 to 2019.12, where a spreadsheet shows October as 2019.1."""
    if not (match := re.fullmatch(r"([0-9]{4})[.,]([0-9]{1,2})", label)):
        raise ValueError(label)
    return _part_of_year(1, match[1] + match[2].ljust(2, "0"))


def _short(months: int, form: str, label: str) -> float:
    """A year and its part in one of the short forms, such as 1910 for October 2019."""
    match = re.fullmatch(form, label)
    if not match or not 0 < int(match["part"]) <= 12 // months:
        raise ValueError(label)
    return _start_of(match["year"]) + months * (int(match["part"]) - 1)


def _fractional_year(label: str) -> float:
    """2021.25, as R's time() gives it. 2021.083 is February, to within its rounding."""
    if not (match := re.fullmatch(r"([0-9]{4})(?:[.,]([0-9]+))?", label)):
        raise ValueError(label)
    fraction = match[2] or "0"
    months = 12 * float(f"0.{fraction}")
    nearest = round(2 * months) / 2
    return _start_of(match[1]) + (nearest if abs(months - nearest) < 12 * 0.1 ** max(len(fraction), 2) else months)


def _day(order: DateOrder | None, label: str) -> float:
    return (_date(order, label) - _START).days / _DAYS_IN_MONTH


def _half_month(order: DateOrder | None, label: str) -> float:
    return months_between(_START, _date(order, label))


def _date(order: DateOrder | None, label: str) -> date:
    """Perhaps under a prefix, such as YE or Quarter ending. A span of dates is placed by its first."""
    return parse_date(_TO_A_DATE.sub("", _ENDING.sub("", label)).upper(), order)


def _count(label: str) -> float:
    """7, Year 7 or t=7."""
    if not (match := re.fullmatch(r"(?:(?:year|yr|period|time|t|origin|[acpu]?y)[ _=]?)?(-?[0-9]+)(?:\.0+)?", label)):
        raise ValueError(label)
    return int(match[1])
