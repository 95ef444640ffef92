"""What a file's columns must hold, and the headings and labels that they go by."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from isofile.reading.values import bare, parse_code, squashed

FieldType = Literal["code", "text", "date", "month", "end", "year", "period", "amount", "factor", "percent", "number"]
"""A month is kept as its first day, an end is a date that may be open, and a period keeps its label."""
NUMERIC = ("amount", "factor", "percent", "number")
DATED = ("date", "month", "end")
TIMES = (*DATED, "year", "period")

_NUMBERING = re.compile(r"^\((?:[0-9]{1,2}[a-z]?|[a-z])\)|\([a-z]\)$")
_CODE_FIRST = re.compile(r"\(?([0-9]+)\)?(?: [-–:])? +([^\W\d].*)")
_CODE_LAST = re.compile(r"([^\W\d].*?) +\(?([0-9]+)\)?[ *]*")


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
    has_two_units: bool = False
    """Dollars on one row and a percent on another, as with a deductible."""
    in_year: Literal["start", "middle", "end"] | None = None
    """The day that is assumed where a column of dates has only years. With None, such a column is refused."""
    is_lenient: bool = False
    """It may go unused, so a cell that cannot be read is blank, and its fault waits until the column is needed."""
    headings: Sequence[str] | None = None
    """The headings that it answers to under the user's config, best first, in place of its name and aliases."""
    is_mapped: bool = False
    """The config names the first of those headings."""
    meanings: Mapping[str, str] = {}
    """The code that each of the user's own codes means."""
    constant: str | None = None
    """Its value in every row of a file that lacks the column."""
    hint: str = ""
    """A sentence for the user whose file lacks the column."""

    @property
    def is_required(self) -> bool:
        """Whether every row must have it."""
        return not (self.optional or self.blank or self.type == "end")

    @property
    def adds_up(self) -> bool:
        """Whether a total row may have the sum of its figures."""
        return self.type in ("amount", "number") and not self.has_two_units

    @property
    def is_label(self) -> bool:
        """Whether it stays text, and is not read as a number or a date."""
        return self.type in ("code", "text", "period")


class TableSpec(NamedTuple):
    about: str
    keys: Sequence[Field]
    fields: Sequence[Field]
    is_triangle: bool = False
    alike: Sequence[str] = ()
    """The tables whose columns would pass for this one's. A sheet that is named for one of them is not taken."""
    printed_beside: str = ""
    """A pattern for the titles and headings of what a filing prints with this table, but is no part of it."""
    has_open_keys: bool = False
    """Every other column of the file is a key, and may be blank."""

    @property
    def may_be_printed(self) -> bool:
        return any(field.printed or field.labels for field in (*self.keys, *self.fields))


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """In small letters, without punctuation or a column's number: '(1) AGGREG- ATE' is 'aggregate'."""
    plain = re.sub(r"(?<=[a-z])- (?=[a-z])", "", _NUMBERING.sub("", text.casefold())).replace("%", " pct ")
    return " ".join(re.findall(r"[^\W_]+", plain))


def squashed_names(field: Field) -> list[str]:
    return [squashed(name) for name in ((field.name, *field.aliases) if field.headings is None else field.headings)]


def is_heading_of(text: str, field: Field) -> bool:
    words = words_of(text)
    return squashed(words) in squashed_names(field) or bool(field.printed and re.fullmatch(field.printed, words))


def code_and_name(text: str) -> tuple[str, str]:
    """Parts '31 MOTEL/HOTEL' or 'MOTEL/HOTEL (31)'. Any other text is all code."""
    if match := _CODE_FIRST.fullmatch(text):
        return match[1], match[2]
    match = _CODE_LAST.fullmatch(text)
    return (match[2], match[1]) if match else (text, "")


def label_of(text: str, field: Field) -> str | None:
    """The one code that is printed so."""
    found = [code for code, printed in field.labels.items() if re.fullmatch(printed, words_of(text))]
    return found[0] if len(found) == 1 else None


def choices_for(text: str, field: Field) -> list[str]:
    """The choices that a label may mean. A code beside another code's name means neither."""
    if text in field.choices:
        return [str(text)]
    if not field.choices:
        return []
    plain = bare(squashed(parse_code(text)))
    if fitting := [choice for choice in field.choices if bare(squashed(choice)) == plain]:
        return fitting
    code, name = code_and_name(text)
    if name and (fitting := [choice for choice in field.choices if bare(choice) == bare(code)]):
        return fitting if label_of(name, field) in (None, *fitting) else []
    label = label_of(text, field)
    return [label] if label is not None and label in field.choices else []
