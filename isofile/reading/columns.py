"""One column of a file: the conventions that it is written in, and the reading of its cells.

Tables and records read every cell through `InputColumn.read`. conventions.py settles the conventions.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from functools import cached_property, lru_cache
from statistics import median_high
from typing import NamedTuple

from isofile.errors import listing, quoted, sentence, suggestion
from isofile.figures.figure import Unit
from isofile.figures.rounding import shortest
from isofile.reading import values
from isofile.reading.dates import DAYS_TO_1904, ORDERS, DateOrder, is_day_number, parse_date, parse_end, separator_of
from isofile.reading.fields import NUMERIC, Field, choices_for, code_and_name, label_of
from isofile.reading.grid import Grid
from isofile.reading.periods import parse_month, parse_quarter_end, parse_year
from isofile.reading.values import DecimalMark, Typed, bare, is_missing, parse_code, parse_text, without_footnote

OPEN_END = date.max
"""The end of a term that has none."""
YEAR = re.compile(r"(?:19|20)[0-9]{2}(?:\.0)?")
_LEAST_PLACES = {"amount": 0, "number": 0, "factor": 3, "percent": 1}
"""Spreadsheets drop trailing zeros, so a factor written as 1 was still printed as 1.000."""
_TIME_PARSERS: dict[str, Callable[[str, DateOrder | None], date | int]] = {
    "date": parse_date,
    "month": parse_month,
    "end": parse_end,
    "year": parse_year,
}
_ZIP_PLUS_FOUR = re.compile(r"([0-9]{4,5})[- ]?[0-9]{4}")
_LOST_DIGITS = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")


class Measure(NamedTuple):
    """A cell's figure. A percent's value is its fraction."""

    value: float
    unit: Unit
    slack: float
    """Half of its last place: how far rounding may have moved it."""


Value = Measure | date | int | str | None


class InputColumn:
    def __init__(self, grid: Grid, position: int, field: Field) -> None:
        self.grid, self.position, self.field = grid, position, field
        self.heading = grid.header[position]
        self.written: dict[str, int] = {}
        """The different cells that the conventions are settled from, each with the first line that has it."""
        self.mark: DecimalMark | None = grid.location.decimal
        self.thousands = ""
        """The mark other than a space that the file has between thousands."""
        self.order: DateOrder | None = grid.location.dates
        self.has_bare_percents = False
        """Its figures are percents, though only some have the sign."""
        self.has_only_years = False
        self.convention = "codes" if field.type == "code" else "text"
        """How it is read, in words for the receipt."""
        self._meanings = {parse_code(values.clean(written)): meant for written, meant in field.meanings.items()}
        self._loose_meanings: dict[str, set[str]] = defaultdict(set)
        for written, meant in self._meanings.items():
            self._loose_meanings[_loose(written)].add(meant)
        self._stated = {code.upper() for code in (*grid.location.codes, *field.choices, *field.meanings.values())}

    def cell(self, cells: list[str]) -> str:
        return cells[self.position] if self.position < len(cells) else ""

    def is_real_code(self, text: str) -> bool:
        """Whether the config or the review says that a label, even NA or Total, is one of this column's codes."""
        if not text or not self.field.is_label:
            return False
        return text.upper() in self._stated or _loose(text) in self._loose_meanings

    def lacks_value(self, text: str) -> bool:
        if self.field.type in ("code", "text"):
            return is_missing(text) and not self.is_real_code(text) and "" not in self._meanings
        return is_missing(text) or text in ("None", "NaT")  # as a code, None is as likely a class

    def read(self, text: str) -> Value:
        """A cleaned cell's value, or None if it has none and needs none. Raises ValueError with the cause."""
        if self.field.type in NUMERIC and text[-1:].isdecimal():  # no missing value or error ends in a digit
            return self._measure(text)
        if self.lacks_value(text):
            if self.field.is_required:
                raise ValueError(self._why_missing(text))
            return OPEN_END if self.field.type == "end" else None
        values.refuse_excel_error(text)
        if self.field.type in NUMERIC:
            return self._measure(text)
        return self._label(text) if self.field.is_label else self.read_time(text, self.order)

    def read_or_none(self, text: str) -> Value:
        try:
            return self.read(text)
        except ValueError:
            return None

    def fault_in(self, text: str) -> str:
        """Why a cell cannot be read, as a sentence. A sound cell has none."""
        try:
            self.read(text)
        except ValueError as error:
            return sentence(str(error))
        return ""

    @cached_property
    def is_plain(self) -> bool:
        """Whether each cell is blank or a number in its plainest spelling. Ask it once all the cells are noted."""
        return all(map(values.PLAIN.fullmatch, filter(None, self.written)))

    @cached_property
    def slack(self) -> float:
        """Half of the last place to which most of the column's figures are written."""
        measures = (self.read_or_none(text) for text in self.written)
        return median_high([measure.slack for measure in measures if isinstance(measure, Measure)] or [0.5])

    def _why_missing(self, text: str) -> str:
        if not text:
            return "is blank"
        if self.field.type in NUMERIC:
            is_word = any(map(str.isalpha, text))
            cause = f"{quoted(text)} is not a number, but a missing value" if is_word else f"is blank ({quoted(text)})"
            return f"{cause}. Write 0 for none"
        if self.field.type in ("code", "text") and text.isalpha() and not self.field.choices:
            return f"{quoted(text)} is a missing value. If it is a real code, say so in {self.setting('real_codes')}"
        return f"{quoted(text)} is a missing value"

    def setting(self, name: str) -> str:
        return self.grid.location.setting(name)

    def _measure(self, text: str) -> Measure:
        field, mark = self.field, "." if isinstance(text, Typed) else self.mark or "."
        try:
            measure = _measure_of(text, mark, field.type, self.has_bare_percents)
        except ValueError as error:
            other: DecimalMark = "." if mark == "," else ","
            if values.number_or_none(text, mark) is not None or values.number_or_none(text, other) is None:
                raise
            way = f"If the file's decimal mark is '{other}', say so in {self.setting('decimal')}"
            raise ValueError(f"{error}. {way}") from None
        if self.thousands and not self.grid.location.decimal and values.thousands_mark(text, mark) == " ":
            raise ValueError(
                f"{quoted(text)} may be two figures, since the file has '{self.thousands}' between thousands. If it "
                f"is one, state the file's decimal mark in {self.setting('decimal')}"
            )
        self._require_in_bounds(text, measure)
        return measure

    def _require_in_bounds(self, text: str, measure: Measure) -> None:
        field = self.field
        if field.sign != "any" and (measure.value < 0 or (measure.value == 0 and field.sign == "positive")):
            raise ValueError(f"is {text}, and must be {'above zero' if field.sign == 'positive' else 'zero or more'}")
        if field.most is not None and measure.value > field.most:
            most = field.most * (100 if measure.unit == "percent" else 1)
            raise ValueError(f"is {text}, and must be at most {shortest(most)}")
        if field.type == "percent" and isinstance(text, values.UnknownFormat) and 0 < abs(measure.value) < 0.01:
            other_reading = shortest(measure.value * 10_000)
            raise ValueError(f"{text} could be {text}% or {other_reading}%. Save the workbook as .xlsx")

    def read_time(self, text: str, order: DateOrder | None) -> date | int:
        """A date, a month, the end of a term or a year, under one order of day, month and year."""
        text, field = without_footnote(parse_text(text)), self.field
        if self.has_only_years and YEAR.fullmatch(text):
            year = int(text[:4])
            return date(year, 7, 1) if field.in_year == "middle" else date(year + (field.in_year == "end"), 1, 1)
        if self.grid.counts_from_1904 and is_day_number(text):
            text = (parse_date(text) + timedelta(DAYS_TO_1904)).isoformat()
        parse = parse_quarter_end if field.name.startswith("quarter") else _TIME_PARSERS[field.type]
        try:
            return parse(text, order)
        except ValueError as error:
            if not separator_of(text):
                raise
            raise ValueError(f"{error}. {self.setting('dates')} takes {listing(ORDERS)}") from None

    def _label(self, text: str) -> str:
        field = self.field
        if self._meanings and (meant := self._meaning(text)) is not None:
            return meant
        if field.type == "text" and _LOST_DIGITS.fullmatch(text):
            raise ValueError("has lost digits in a spreadsheet. Export the column again, as text")
        if field.type != "code":
            return str(parse_text(text))
        if field.choices:
            fitting = choices_for(text, field)
            if len(fitting) != 1:
                raise ValueError(f"{quoted(text)} is not known. {suggestion(text, fitting or field.choices)}")
            return fitting[0]
        if isinstance(text, values.TypedDate):
            raise ValueError(
                f"Excel has turned this code into the date {text}. Format the column as text and retype it"
            )
        if not text.isdigit() and text not in field.labels and (label := label_of(text, field)):
            return label
        is_named = field.digits and " " in text and len(code_and_name(text)[0]) == field.digits
        return str(parse_code(code_and_name(text)[0] if is_named else text, field.digits))

    def _meaning(self, text: str) -> str | None:
        """What the config maps a code to: as written, or else in any case and with or without its leading zeros."""
        code = parse_code(text)
        if code in self._meanings:
            return self._meanings[code]
        meant = self._loose_meanings.get(_loose(code))
        if not meant and (long := _ZIP_PLUS_FOUR.fullmatch(code)):
            meant = self._loose_meanings.get(bare(long[1]))
        if meant and len(meant) > 1:
            raise ValueError(f"{quoted(code)} could mean any of {listing(sorted(meant))}. Map it as it is written")
        if meant:
            return next(iter(meant))
        return self._meanings.get("") if is_missing(code) and not self.is_real_code(code) else None


def _loose(code: str) -> str:
    return bare(" ".join(code.split()))


@lru_cache(maxsize=8192)
def _measure_of(text: str, mark: DecimalMark, kind: str, is_percent: bool) -> Measure:
    value, decimals, has_sign = values.parse_number(without_footnote(parse_text(text)), mark)
    if has_sign and kind == "amount":
        raise ValueError(f"{quoted(text)} is a percent, where an amount belongs")
    if kind == "percent" or has_sign or is_percent:
        places = max(decimals, _LEAST_PLACES[kind] - (0 if kind == "percent" else 2)) + 2
        return Measure(float(shortest(value / 100)), "percent", 0.5 * 10.0**-places)
    return Measure(value, "number", 0.5 * 10.0 ** -max(decimals, _LEAST_PLACES[kind]))
