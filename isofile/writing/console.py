"""Exhibits on the console. A table that is too wide is split into panels, so that no digit is ever cut."""

import re
import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from isofile.figures.exhibit import Exhibit
from isofile.writing.layout import filled_columns, footnotes, mark, row_labels

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Users' text, without what a terminal would obey."""
    return _CONTROL.sub(" ", text)


class Screen:
    def __init__(self, stderr: bool = False) -> None:
        self.console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)

    def line(self, text: str = "", style: str = "") -> None:
        """One line however long, so that a path or an address can be copied whole."""
        self.console.print(Text(printable(text), style), soft_wrap=True)

    def paragraph(self, text: str, style: str = "", indent: str = "") -> None:
        width = min(self.console.width, 100)
        self.line(
            textwrap.fill(
                text,
                width,
                initial_indent=indent,
                subsequent_indent=indent,
                break_long_words=False,
                break_on_hyphens=False,
            ),
            style,
        )

    def items(self, heading: str, lines: Sequence[str]) -> None:
        """A heading and its lines, or nothing where there are none."""
        if lines:
            self.line(f"\n{heading}:", "bold")
        for line in lines:
            self.line(f"  {line}")

    def exhibit(self, exhibit: Exhibit, subtitle: str = "") -> None:
        rows, labels = list(exhibit.rows.values()), row_labels(exhibit)
        columns = [Strip(key.heading, [each[at] for each in labels]) for at, key in enumerate(exhibit.keys)]
        for name, column in filled_columns(exhibit).items():
            if column.format is None:
                columns.append(Strip(column.heading, [row.texts.get(name, "") for row in rows]))
            else:
                marks = [mark(row.cells[name]) if name in row.cells else "" for row in rows]
                room = max(map(len, marks))
                texts = [
                    row.cells[name].shown + each.ljust(room) if name in row.cells else ""
                    for row, each in zip(rows, marks, strict=True)
                ]
                columns.append(Strip(column.heading, texts, True, column.number))
        self.line()
        self.paragraph(exhibit.heading, "bold")
        if subtitle:
            self.paragraph(subtitle, "dim")
        self.table(columns, len(exhibit.keys), [row.is_total for row in rows])
        for note in footnotes(exhibit):
            self.paragraph(note, "dim")

    def table(self, columns: Sequence["Strip"], keys: int, totals: Sequence[bool] = ()) -> None:
        """The first `keys` columns are repeated in every panel. A later panel ends at its last figure."""
        for number, (panel, widths, gap) in enumerate(_panels(columns, keys, self.console.width)):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, gap - 1, 0, 0))
            texts = []
            for strip, width in zip(panel, widths, strict=True):
                heading = textwrap.wrap(printable(strip.heading), width)
                if strip.number:
                    heading.insert(0, f"({strip.number})")
                # Padded here, since rich would drop the space that keeps digits in line beside a mark.
                align = str.rjust if strip.is_number else str.ljust
                table.add_column(Text("\n".join(align(line, width) for line in heading)), width=width, overflow="fold")
                texts.append([Text(printable(each).rjust(width if strip.is_number else 0)) for each in strip.texts])
            rows = list(zip(*texts, strict=True))
            for at, cells in enumerate(rows[: _filled_rows(panel[keys:])] if number else rows):
                table.add_row(*cells, style="bold" if totals and totals[at] else "")
            self.line()
            self.console.print(table, crop=False, width=max(self.console.width, sum(widths) + gap * len(widths)))
        self.line()


class Strip(NamedTuple):
    """One column of a table, as text."""

    heading: str
    texts: Sequence[str]
    is_number: bool = False
    number: str = ""

    def width(self, most: int, heading: int) -> int:
        """Numbers are never narrowed. Words wrap beyond `most`, and a heading beyond `heading`."""
        content = max(map(cell_len, self.texts), default=0)
        word = max(map(cell_len, re.split(r"(?<=-)| ", self.heading)))
        wanted = max(content, word, len(self.heading) // 3 + 2, len(self.number) + 2, min(len(self.heading), heading))
        return wanted if self.is_number else min(wanted, most)


def _filled_rows(strips: Sequence[Strip]) -> int:
    return max((at for strip in strips for at, text in enumerate(strip.texts, 1) if text.strip()), default=0)


def _panels(columns: Sequence[Strip], keys: int, room: int) -> list[tuple[list[Strip], list[int], int]]:
    """The fewest panels that fit, with their columns' widths and the gap between columns."""
    fixed, rest = list(columns[:keys]), list(columns[keys:])
    narrowest = max(room // (2 * max(keys, 1)), 12)
    squeezes = [(room, 13, 3), (room, 0, 3), (room, 0, 2), (room, 0, 1)]
    squeezes += [*((most, 0, 2) for most in range(room, narrowest - 1, -2)), (narrowest, 0, 1)]
    for count in range(1, max(len(rest), 1) + 1):
        ends = [len(rest) * at // count for at in range(count + 1)]
        panels = [fixed + rest[start:end] for start, end in pairwise(ends)]
        for most, heading, gap in squeezes:
            widths = [[strip.width(most, heading) for strip in panel] for panel in panels]
            if all(sum(each) + gap * (len(each) - 1) <= room for each in widths):
                return [(panel, each, gap) for panel, each in zip(panels, widths, strict=True)]
    return [(panel, each, 1) for panel, each in zip(panels, widths, strict=True)]
