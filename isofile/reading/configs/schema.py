"""The building blocks of a config's schema. Numbers and dates become figures that know their key and line."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator
from pydantic_core import CoreSchema, core_schema

from isofile.errors import quoted, suggestion
from isofile.figures.dates import from_serial, is_quarter_end, to_serial
from isofile.figures.figure import Figure, Source
from isofile.figures.rounding import shortest
from isofile.reading.dates import ORDERS, DateOrder, parse_lone_date
from isofile.reading.values import DecimalMark, parse_number


class UnusableSettingError(Exception):
    """A setting was needed that the config gets wrong. Only `check` carries on far enough to meet this."""


class Section(BaseModel):
    """A group of keys. Asking for one that failed its check raises `UnusableSettingError`."""

    model_config = ConfigDict(extra="forbid", validate_default=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_absent(cls, data: Any) -> Any:
        """A key with nothing after it takes its default."""
        if isinstance(data, dict):
            return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}
        return data

    def problems(self) -> Iterable[tuple[str, str]]:
        """What is wrong between this section's keys: the key at fault, and the cause."""
        return ()

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name in type(self).model_fields:
                raise UnusableSettingError(name)
            return super().__getattr__(name)


def setting(about: str, default: Any = ...) -> Any:
    """A key and what the config reference says of it. A default is written as it would be in the file."""
    return Field(default, description=about)


class Reads:
    """Marks a key that is read from its text by `read`, and described in the reference by `str`."""

    def read(self, text: str) -> Any:
        raise NotImplementedError

    def _validate(self, value: Any) -> Any:
        if not isinstance(value, str):
            raise ValueError(f"must be {self}")
        return self.read(value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self._validate)


@dataclass(frozen=True)
class Number(Reads):
    """A number or a fraction such as 1/3. A `carried` one may be off by its rounding."""

    least: float
    most: float = math.inf
    strict: bool = False
    """The value must lie between the bounds, and on neither."""
    percent: bool = False
    carried: bool = False

    def __str__(self) -> str:
        what, least = "a percent" if self.percent else "a number", f"{self.least:,g}"
        if math.isinf(self.most):
            return f"{what} above {least}" if self.strict else f"{what} of {least} or more"
        most = f"{self.most:,g}"
        return f"{what} above {least} and below {most}" if self.strict else f"{what} from {least} to {most}"

    def read(self, text: str) -> Figure:
        top, slash, bottom = _without_underscores(text).partition("/")
        try:
            value, decimals, has_percent_sign = parse_number(top.strip())
            value /= parse_number(bottom.strip()).value if slash else 1
        except (ValueError, ZeroDivisionError):
            raise ValueError(f"{quoted(text)} is not a number. Write {self}, with a point for decimals") from None
        if has_percent_sign and not self.percent:
            value = float(shortest(value / 100))
        if not self.least <= value <= self.most or (self.strict and value in (self.least, self.most)):
            raise ValueError(f"{text} is out of range. Write {self}")
        slack = 0.5 * 10.0 ** -max(decimals + 2 * self.percent, 3) if self.carried else 0.0
        source = Source("carried" if self.carried else "selection", unit="percent" if self.percent else "number")
        return Figure(float(shortest(value / 100)) if self.percent else value, source=source._replace(slack=slack))


@dataclass(frozen=True)
class _Day(Reads):
    quarter_end: bool = False

    def __str__(self) -> str:
        return "the last day of a quarter" if self.quarter_end else "a date"

    def read(self, text: str) -> Figure:
        day = parse_lone_date(text)
        if self.quarter_end and not is_quarter_end(day):
            quarter_ends = "March 31, June 30, September 30 or December 31"
            raise ValueError(f"{text} is not the end of a quarter. Write {quarter_ends}")
        return Figure(to_serial(day), source=Source("selection", unit="date"))


@dataclass(frozen=True)
class Whole(Reads):
    least: int
    most: int

    def __str__(self) -> str:
        return f"a whole number from {self.least:,} to {self.most:,}"

    def read(self, text: str) -> int:
        value = parse_number(_without_underscores(text)).value
        if value % 1 or not self.least <= value <= self.most:
            raise ValueError(f"{text} is out of range. Write {self}")
        return int(value)


@dataclass(frozen=True)
class OneOf(Reads):
    choices: tuple[str, ...]

    def __str__(self) -> str:
        return f"one of {', '.join(self.choices)}"

    def read(self, text: str) -> str:
        if text not in self.choices:
            raise ValueError(f"{quoted(text)} is not known. {suggestion(text, self.choices)}")
        return text


def _without_underscores(text: str) -> str:
    """YAML's 1_000_000 has them between its thousands."""
    return re.sub(r"(?<=[0-9])_(?=[0-9]{3}(?![0-9]))", "", text)


def day_of(figure: Figure) -> date:
    return from_serial(figure.value)


def _adds_to_one(weights: list[Figure]) -> list[Figure]:
    added = math.fsum(weight.value for weight in weights)
    if abs(added - 1) > 1e-9:
        change = f"Add {shortest(round(1 - added, 9))}" if added < 1 else f"Take away {shortest(round(added - 1, 9))}"
        raise ValueError(f"the weights add up to {shortest(round(added, 9))}, not 1. {change}")
    return weights


Text = Annotated[str, Field(min_length=1)]
Date = Annotated[Figure, _Day()]
QuarterEnd = Annotated[Figure, _Day(quarter_end=True)]
Positive = Annotated[Figure, Number(0, strict=True)]
NotNegative = Annotated[Figure, Number(0)]
Factor = Annotated[Figure, Number(0, 10, strict=True)]
CarriedFactor = Annotated[Figure, Number(0, 10, strict=True, carried=True)]
Share = Annotated[Figure, Number(0, 1)]
Change = Annotated[Figure, Number(-100, 1000, strict=True, percent=True)]
Weights = Annotated[list[Share], AfterValidator(_adds_to_one)]


class TableFile(Section):
    """Where a table is. The file's name alone will do."""

    file: Text = setting("The file, from the inputs folder.")
    sheet: Text | None = setting("The sheet, where a workbook has more than one that fits.", None)
    decimal: Annotated[DecimalMark, OneOf((".", ","))] | None = setting(
        "The decimal mark, where the file leaves it in doubt.", None
    )
    dates: Annotated[DateOrder, OneOf(tuple(ORDERS))] | None = setting(
        "Month, day or year first, where the file leaves it in doubt.", None
    )
    real_codes: list[Text] = setting("Labels such as NA or Total that are real codes in this table.", [])

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


def leaves(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    """Every section and single value of a validated config, with its key."""
    stack = [(path, value)]
    while stack:
        path, value = stack.pop()
        if isinstance(value, Section):
            yield path, value
            value = value.__dict__
        if isinstance(value, dict | list):
            children = value.items() if isinstance(value, dict) else enumerate(value)
            stack += reversed([((*path, key), child) for key, child in children])
        else:
            yield path, value
