"""How a review declares its printed tables: their titles, headings and rows, and where each figure goes.

A pattern is a regular expression for a line's text, in any case. In it, ~ stands for any further words.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from isofile.reading.circulars.lines import AMOUNT, BLANK, DATE, NOT_APPLICABLE, NUMBER, PERCENT, WHOLE

Context = Mapping[str, str]
"""What the headings and rows so far have said, such as the coverage. Keys and columns draw on it: "{coverage}"."""
HEADINGS, ORDINAL = "headings", "ordinal"
"""Always in the context: the text above the table's first row, and a row's place among those of its kind."""

_WORDS = rf"(?:(?!(?<!\S){AMOUNT}(?!\S)).){{0,250}}?"
_MARKS = "$@'"
PLACE = r"\w~"
"""A territory's code or name."""


def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern.replace("~", _WORDS), re.IGNORECASE)


def context_of(text: str) -> dict[str, str]:
    """'side=property part=1' as a mapping."""
    return dict(pair.split("=") for pair in text.split())


class TargetTable(NamedTuple):
    """Where figures are put: a file of published/, or with a name that has no underscore, a working list.

    Keys and columns are separated by spaces. $ starts a column of amounts, @ of dates and ' of names. A column that
    ends in ? is written only if it has a figure.
    """

    name: str
    keys: str
    columns: str = ""

    @property
    def is_published(self) -> bool:
        return "_" in self.name

    @property
    def names(self) -> list[tuple[str, bool]]:
        """Each column's name, and whether it is left out when empty."""
        return [(column.strip(f"{_MARKS}?"), column.endswith("?")) for column in self.columns.split()]

    def at(self, key: str, columns: str = "") -> list["Slot"]:
        """The places of a row's figures: these columns, or else all. One that ends in ? may be blank."""
        declared = {column.strip(f"{_MARKS}?"): column.rstrip("?") for column in self.columns.split()}
        names = columns.split() or [name for name, marked in declared.items() if not marked.startswith("'")]
        slots = []
        for name in names:
            marked = declared.get(name.rstrip("?"), name.rstrip("?"))
            number = PERCENT if re.search(r"_pct\b", f"{key} {name}") else f"-?{NUMBER}"
            pattern = {"$": WHOLE, "@": DATE}.get(marked[0], number)
            slots.append(Slot(self, tuple(key.split("/")), marked.lstrip(_MARKS), pattern, name.endswith("?")))
        return slots


class Slot(NamedTuple):
    """Where one figure of a printed row goes, and the pattern that the figure must fit."""

    sheet: TargetTable
    key: tuple[str, ...]
    column: str
    pattern: str
    may_be_blank: bool = False

    def filled(self, context: Context) -> "Slot":
        key = tuple(part.format_map(context) for part in self.key)
        return self._replace(key=key, column=self.column.format_map(context))


Spread = Callable[[Sequence[Slot], Sequence[str], Context], Sequence[Slot]]
"""Gives a place to each of a row's figures, where the headings decide how many there are. Empty if they do not fit."""


def across(heading: str, name: str) -> Spread:
    """One figure under each word of a heading, such as its years. The row's slot has {`name`} for the word."""
    return lambda slots, _, context: [
        slots[0].filled({**context, name: word}) for word in context.get(heading, "").split()
    ]


@dataclass(frozen=True, eq=False)
class PrintedRow:
    """A kind of row. Its figures follow the label, unless the label has a # in the place of each.

    The label's named groups join the context, and are kept with the row, where they may fill a column of names.
    """

    label: str
    slots: Sequence[Slot]
    when: str = ""
    """What the context must have, as name=value."""
    sets: str = ""
    """What it adds to the context, likewise."""
    spread: Spread | None = None
    optional: bool = False
    """The table need not have such a row."""
    is_extra: bool = False
    """Its figures are printed for only some of the rows that a run gives them."""

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Matches the whole row, with its figures in the groups _0, _1 and so on. With `spread`, only the label."""
        is_inline = "#" in self.label
        pattern = self.label if is_inline else f"(?:{self.label})"
        for at, slot in enumerate(() if self.spread else self.slots):
            # A dash before a row's first figure may end its label.
            figure = f"(?P<_{at}>{slot.pattern}|{BLANK if at or is_inline or slot.may_be_blank else NOT_APPLICABLE})"
            if is_inline:
                pattern = pattern.replace("#", figure, 1)
            else:
                pattern += f"(?: {figure})?" if slot.may_be_blank else f"(?:^| ){figure}"
        return _compiled(pattern)

    @cached_property
    def fewest_last_figures(self) -> int:
        """How many figures the row must end in. Counting them is far quicker than trying the pattern."""
        if self.spread:
            return 1
        return 0 if "#" in self.label else sum(not slot.may_be_blank for slot in self.slots)

    @cached_property
    def needs(self) -> dict[str, str]:
        return context_of(self.when)

    @property
    def has_variable_label(self) -> bool:
        """Whether its label is the state's own word, such as a territory. Fixed labels are tried first."""
        return "(?P<" in self.label


@dataclass(frozen=True)
class PrintedHeading:
    """Words within a table that say what the next rows are of. Named groups join the context, as `sets` does."""

    words: str
    sets: str = ""
    once: bool = False
    """It never returns to an earlier value, as a first heading repeated atop a page would have it do."""

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return _compiled(self.words)


@dataclass(frozen=True, eq=False)
class PrintedTable:
    """A table of the circular."""

    number: str
    """Empty for one that has none."""
    name: str
    title: Sequence[str]
    """Patterns that are all found around its number. Without a number, any one starts it, and case matters."""
    rows: Sequence[PrintedRow]
    headings: Sequence[PrintedHeading] = ()
    context: str = ""
    """What the context has at the start of the table."""
    is_optional: bool = False
    """Some states' circulars do not have it."""

    @property
    def caption(self) -> str:
        return f"Table {self.number} ({self.name})" if self.number else self.name.capitalize()
