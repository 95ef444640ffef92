"""Excel's number formats, which say whether a stored number is a percent or a date, and what digits it displays."""

import operator
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from isofile.figures.dates import from_serial
from isofile.figures.rounding import round_half_up, shortest
from isofile.reading.dates import DAYS_TO_1904
from isofile.reading.values import Typed, TypedDate

_BUILT_IN = (
    {1: "0", 2: "0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 48: "##0.0E+0"}
    | dict.fromkeys((3, 5, 6, 37, 38, 41, 42), "#,##0")
    | dict.fromkeys((4, 7, 8, 39, 40, 43, 44), "#,##0.00")
    | dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "m/d/yyyy")
)
"""The formats that a file gives only by number, without their currency signs and padding."""
_LITERAL = re.compile(r'".*?"|\\.|[_*].|\[(?![<>=]).*?\]')
_CONDITION = re.compile(r"\[([<>=]+)(.*?)\]")
_DATE = re.compile("[dy]|mmm")
_DIGITS = re.compile(
    r"(?=\.?[0#?])(?P<whole>[0#?,]*?)(?:\.(?P<decimals>[0#?]*))?(?P<thousands>,*+)(?![0#?.])(?P<exponent>e[-+])?"
)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_IMPLIED = {1: [""], 2: [">=", ""], 3: [">", "<", ""]}
"""By the count of sections, how each compares a number with zero where it states no condition."""
_LAST_DAY = 2_950_000
_GENERAL_DIGITS = 10
"""The most that Excel shows of a number that has no format."""


class FormatSection(NamedTuple):
    """One of a format's parts between semicolons, and the numbers that it applies to."""

    comparison: str
    """Empty if it applies to any number."""
    limit: float
    pattern: str
    """In lower case, and without its literal text, color and condition."""
    is_date: bool
    literal: str = ""
    """The text that it adds, such as a unit."""


_GENERAL = FormatSection("", 0, "", False)
_HIDDEN = ";;;"


class NumberFormats:
    """A workbook's formats. `codes` has its own by their numbers, and `styles` has each style's format number."""

    def __init__(
        self, codes: Mapping[int, str], styles: Iterable[int], counts_from_1904: bool, as_displayed: bool
    ) -> None:
        codes = {**_BUILT_IN, **codes}
        self._sections = {style: _sections(codes.get(number, "")) for style, number in enumerate(styles)}
        self._first_day = DAYS_TO_1904 if counts_from_1904 else 0
        self._as_displayed = as_displayed

    def text(self, stored: str, style: int) -> str:
        """A stored number as a date, a percent or a plain number."""
        value = float(stored)
        for section in self._sections.get(style, ()):
            if not section.comparison or _COMPARISONS[section.comparison](value, section.limit):
                break
        else:
            section = _GENERAL
        if self._as_displayed and section.pattern == _HIDDEN:
            return ""
        if "%" in section.pattern:
            number, sign = _plain(value * 100), "%"
        elif section.is_date and 1 <= value + self._first_day < _LAST_DAY:
            day = _date(int(value) + self._first_day)
            return Typed(day[:4]) if self._as_displayed and section.pattern.strip() == "yyyy" else day
        else:
            number, sign = stored if stored.isdigit() else _plain(value), ""
        return Typed((_displayed(number, section) if self._as_displayed else number) + sign)


@cache
def _date(day: int) -> str:
    return TypedDate(from_serial(day).isoformat())


def _plain(value: float) -> str:
    """The same as `shortest`, and quicker for the many numbers that need no exponent."""
    text = f"{value + 0.0:.15g}"
    return shortest(value) if "e" in text else text


@cache
def _sections(code: str) -> list[FormatSection]:
    if code in (_HIDDEN, ";;"):
        return [FormatSection("", 0, _HIDDEN, False)]
    literal = "".join(text for text in _LITERAL.findall(code.partition(";")[0]) if text[0] in '"\\')
    parts = _LITERAL.sub("", code).lower().split(";")[:3]
    if len(parts) > 1 and "@" in parts[-1]:  # the section for text
        parts.pop()
    sections = []
    for part, implied in zip(parts, _IMPLIED[len(parts)], strict=True):
        pattern = _CONDITION.sub("", part)
        if not re.search("[0#dmy]|general", pattern) and not _CONDITION.search(parts[0]):
            pattern = parts[0]  # a number that shows as a dash or a blank is of the same kind as the others
        comparison, limit = implied, 0.0
        if (condition := _CONDITION.search(part)) and condition[1] in _COMPARISONS:
            comparison, limit = condition[1], float(condition[2].replace(",", "."))
        sections.append(FormatSection(comparison, limit, pattern, bool(_DATE.search(pattern)), literal))
    return sections


def _displayed(number: str, section: FormatSection) -> str:
    """The digits that a format shows: the zeros of 01 and 1.000, and none that it rounds away. A minus is kept."""
    digits, exact = _DIGITS.search(section.pattern), Decimal(number)
    if "/" in section.pattern or not exact.is_finite() or abs(exact) >= 1e15:
        return number
    if not digits:
        return shortest(round_half_up(float(exact), max(_GENERAL_DIGITS - 1 - max(exact.adjusted(), 0), 0)))
    decimals = digits["decimals"] or ""
    fewest, most = decimals.count("0"), len(decimals)
    if digits["exponent"]:
        fewest = most = max(most - exact.adjusted(), 0)
    scale = 3 * len(digits["thousands"])
    rounded = Decimal(shortest(round_half_up(float(exact.scaleb(-scale)), most)))
    if scale and re.search("[A-Za-z]", section.literal):  # 17.1M means 17,100,000
        return f"{rounded.scaleb(scale):,.0f}"
    separator = "," if "," in digits["whole"] else ""
    places = len(f"{rounded:f}".partition(".")[2])
    whole, point, fraction = f"{abs(rounded):{separator}.{max(fewest, places)}f}".partition(".")
    sign = "-" if rounded < 0 else ""
    percent = "%" if "%" in section.literal and "%" not in section.pattern else ""
    return sign + whole.zfill(digits["whole"].count("0")) + point + fraction + percent
