"""What an exhibit looks like, declared apart from the calculation that fills it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from isofile.figures.formats import FACTOR, Format


class Column(NamedTuple):
    name: str
    heading: str
    format: Format | None = FACTOR
    """None for a column of text."""
    number: str = ""
    """The column's number in the filing."""
    is_internal: bool = False
    """It shows a step inside a method, which has already been used and so cannot be overridden."""


def numbered(*columns: Column, start: int = 1) -> list[Column]:
    return [column._replace(number=str(number)) for number, column in enumerate(columns, start)]


class ExhibitLine(NamedTuple):
    label: str
    format: Format | None = None


class Layout(NamedTuple):
    """The name, the title, the notes and the lines' labels may hold {words}, which a stage fills in."""

    name: str
    """The CSV file's name, which starts with the filing's table number."""
    title: str
    keys: Sequence[tuple[str, str]]
    """Each key column's name and heading."""
    columns: Sequence[Column] = ()
    notes: Sequence[str] = ()
    lines: Mapping[str, str | ExhibitLine] = {}
    """For an exhibit of numbered lines: each one's label by its key."""

    def labels(self, words: Mapping[str, object]) -> dict[str, ExhibitLine]:
        lines = {key: ExhibitLine(each) if isinstance(each, str) else each for key, each in self.lines.items()}
        return {key: ExhibitLine(label.format_map(words), format) for key, (label, format) in lines.items()}


LINE = [("line", "")]
"""The keys of an exhibit of numbered lines."""
VALUE = [Column("value", "Value")]
