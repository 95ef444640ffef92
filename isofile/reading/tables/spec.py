"""What an input table must hold."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

FieldType = Literal["code", "text", "date", "month", "end", "year", "period", "amount", "factor", "percent", "number"]
"""A month is kept as its first day, an end is a date that may be open, and a period keeps its label."""
NUMERIC = ("amount", "factor", "percent", "number")


class Field(NamedTuple):
    """A column. Amounts add up to a TOTAL row, factors stay below 1,000, and percents are in points."""

    name: str
    type: FieldType
    about: str = ""
    kind: Literal["data", "carried"] = "data"
    optional: bool = False
    """The column may be absent, and its cells blank."""
    blank: bool = False
    """Its cells may be blank."""
    sign: Literal["positive", "not negative", "any"] = "not negative"
    most: float | None = None
    exact: bool = False
    """The figure is as written (a manual loss cost), not a rounded print of a longer one."""
    choices: Sequence[str] = ()
    domain: str = ""
    """Codes of one domain are the same codes in every table of a filing."""
    digits: int = 0
    aliases: Sequence[str] = ()


class TableSpec(NamedTuple):
    about: str
    keys: Sequence[Field]
    fields: Sequence[Field]
    is_triangle: bool = False
    total_words: Sequence[str] = ()
    """Keys that mark a total row here, besides TOTAL and its like."""
