"""What an input table must hold."""

from collections.abc import Mapping, Sequence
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
    printed: str = ""
    """A pattern for its heading in a filing, in small letters and without punctuation."""
    labels: Mapping[str, str] = {}
    """Such a pattern for each code that a filing prints in other words."""
    is_weight: bool = False
    """A number that adds up to a TOTAL row, as an amount does."""


class TableSpec(NamedTuple):
    about: str
    keys: Sequence[Field]
    fields: Sequence[Field]
    is_triangle: bool = False
    total_words: Sequence[str] = ()
    """Keys that mark a total row here, besides TOTAL and its like."""
    alike: Sequence[str] = ()
    """The tables whose columns would pass for this one's. A sheet that is named for one of them is not taken."""
    printed_beside: str = ""
    """A pattern for the titles and headings of what a filing prints with this table, but is no part of it."""

    @property
    def may_be_printed(self) -> bool:
        return any(field.printed or field.labels for field in (*self.keys, *self.fields))
