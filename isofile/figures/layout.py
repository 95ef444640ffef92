"""What an exhibit looks like, declared apart from the calculation that fills it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from isofile.figures.formats import FACTOR, Format


class Column(NamedTuple):
    """An exhibit's column. `name` heads it in the CSV file, and `heading` in print."""

    name: str
    heading: str
    format: Format | None = FACTOR
    """None for a column of text."""
    number: str = ""
    """The column's number in the filing."""
    is_internal: bool = False
    """It shows a step inside a method, which has already been used and so cannot be overridden."""
    is_credibility: bool = False
    """An override of it must be from 0 to 1."""
    is_for_user: bool = False
    """It says what to type, and so stays out of the PDF."""
    what_if_heading: str = ""
    """For a heading that would be untrue of a run with changed settings."""


def numbered(*columns: Column, start: int = 1) -> list[Column]:
    return [column._replace(number=str(number)) for number, column in enumerate(columns, start)]


class ExhibitLine(NamedTuple):
    """A row of an exhibit of numbered lines. With no format, it takes its column's."""

    label: str
    format: Format | None = None
    is_credibility: bool = False
    """An override of it must be from 0 to 1."""


class Layout(NamedTuple):
    """An exhibit's look. The name, title, notes and lines' labels may hold {words}, which a stage fills in."""

    name: str
    """The CSV file's name, which starts with the filing's table number."""
    title: str
    keys: Sequence[tuple[str, str]]
    """Each key column's name and heading."""
    columns: Sequence[Column] = ()
    notes: Sequence[str] = ()
    lines: Mapping[str, str | ExhibitLine] = {}
    """For an exhibit of numbered lines: each one's label by its key."""
    is_workpaper: bool = False
    """It stays out of the PDF, which becomes public."""

    def labels(self, words: Mapping[str, object]) -> dict[str, ExhibitLine]:
        """The lines, with the words filled into their labels."""
        lines = {}
        for key, declared in self.lines.items():
            line = ExhibitLine(declared) if isinstance(declared, str) else declared
            lines[key] = line._replace(label=line.label.format_map(words))
        return lines


LINE = [("line", "")]
"""The keys of an exhibit of numbered lines."""
VALUE = [Column("value", "Value")]
