"""The account of a table's figures that were not used: each row and column, with the reason."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from isofile.errors import listing, quoted


class SpareColumn(NamedTuple):
    heading: str
    cells: Sequence[str]
    """In the rows that were read."""
    has_figures: bool
    doubt: str = ""
    """Why its figures may be a loss, as the end of a sentence."""


@dataclass
class Unread:
    file: str
    warnings: list[str] = field(default_factory=list)
    """What may be a loss."""
    notes: list[str] = field(default_factory=list)
    """What was understood and set aside."""
    columns: dict[int, SpareColumn] = field(default_factory=dict)

    def warn(self, lines: Iterable[int], text: str) -> None:
        if span := _span(lines):
            self.warnings.append(f"{self.file}, {span}: {text}")

    def note(self, lines: Iterable[int], text: str) -> None:
        if span := _span(lines):
            self.notes.append(f"{self.file}, {span}: {text}")


def _span(lines: Iterable[int]) -> str:
    """Such as line 4, or lines 4, 7-9."""
    ordered = sorted(set(lines))
    runs = [[line for _, line in run] for _, run in groupby(enumerate(ordered), lambda each: each[1] - each[0])]
    parts = (str(run[0]) if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
    return f"{'line' if len(ordered) == 1 else 'lines'} {listing(parts, 30)}" if ordered else ""


def account(tables: Iterable[Unread]) -> tuple[list[str], list[str]]:
    """The warnings and the notes. A column that another table reads from the same file is not unread."""
    by_file: dict[str, list[Unread]] = defaultdict(list)
    for table in tables:
        by_file[table.file].append(table)
    warnings: list[str] = []
    notes: list[str] = []
    for file, readings in by_file.items():
        warnings += [text for each in readings for text in each.warnings]
        notes += [text for each in readings for text in each.notes]
        by_doubt: dict[str, list[str]] = defaultdict(list)
        for index, column in readings[0].columns.items():
            if column.has_figures and all(index in each.columns for each in readings):
                by_doubt[column.doubt].append(quoted(column.heading) if column.heading else f"number {index + 1}")
        for doubt, names in by_doubt.items():
            text = f"{file}: the figures in {'column' if len(names) == 1 else 'columns'} {listing(names, 100)}"
            (warnings if doubt else notes).append(f"{text} are not read{doubt or '.'}")
    return list(dict.fromkeys(warnings)), list(dict.fromkeys(notes))
