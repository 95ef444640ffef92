"""Text and tables on the console. A table that is too wide is split into panels, so that no digit is ever cut."""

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

from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.layout import Column
from isofile.writing.layout import filled_columns, footnotes, mark, row_labels

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class ConsoleColumn(NamedTuple):
    """One column of a table, as text."""

    heading: str
    texts: Sequence[str]
    is_number: bool = False
    number: str = ""
    """The column's number in the filing."""

    def width(self, text_limit: int, heading_limit: int) -> int:
        """Words wrap beyond `text_limit`, and the heading beyond `heading_limit`. Numbers are never narrowed."""
        longest_text = max(map(cell_len, self.texts), default=0)
        longest_word = max(map(cell_len, re.split(r"(?<=-)| ", self.heading)))
        heading = max(longest_word, len(self.heading) // 3 + 2, min(len(self.heading), heading_limit))
        wanted = max(longest_text, heading, len(self.number) + 2)
        return wanted if self.is_number else min(wanted, text_limit)


class _ConsolePanel(NamedTuple):
    """The columns that are printed side by side, with their widths and the gap between them."""

    columns: list[ConsoleColumn]
    widths: list[int]
    gap: int

    @property
    def width(self) -> int:
        return sum(self.widths) + self.gap * (len(self.widths) - 1)


def printable(text: str) -> str:
    """Users' text, without the control characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


class Screen:
    """Prints to standard output or standard error. No text is read as markup."""

    def __init__(self, stderr: bool = False) -> None:
        self.console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)

    def line(self, text: str = "", style: str = "") -> None:
        """Prints one line however long, so that a path or an address can be copied whole."""
        self.console.print(Text(printable(text), style), soft_wrap=True)

    def paragraph(self, text: str, style: str = "", indent: str = "") -> None:
        width = min(self.console.width, 100)
        filled = textwrap.fill(
            text, width, initial_indent=indent, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        self.line(filled, style)

    def items(self, heading: str, lines: Sequence[str]) -> None:
        """Prints a heading and its lines, or nothing where there are none."""
        if lines:
            self.line(f"\n{heading}:", "bold")
        for line in lines:
            self.line(f"  {line}")

    def exhibit(self, exhibit: Exhibit, subtitle: str = "") -> None:
        rows, all_labels = list(exhibit.rows.values()), row_labels(exhibit)
        columns = []
        for index, key in enumerate(exhibit.keys):
            columns.append(ConsoleColumn(key.heading, [labels[index] for labels in all_labels]))
        columns += [_column_as_text(column, rows) for column in filled_columns(exhibit).values()]
        self.line()
        self.paragraph(exhibit.heading, "bold")
        for text in filter(None, (subtitle, exhibit.basis)):
            self.paragraph(text, "dim")
        self.table(columns, len(exhibit.keys), [row.is_total for row in rows])
        for note in footnotes(exhibit):
            self.paragraph(str(note), "dim")

    def table(self, columns: Sequence[ConsoleColumn], keys: int, totals: Sequence[bool] = ()) -> None:
        """The first `keys` columns are repeated in every panel. A later panel ends at its last figure."""
        for number, panel in enumerate(_panels(columns, keys, self.console.width)):
            row_count = _last_filled_row(panel.columns[keys:]) if number else None
            table = _rich_table(panel, row_count, totals)
            self.line()
            self.console.print(table, crop=False, width=max(self.console.width, panel.width + panel.gap))
        self.line()


class Bar:
    """A progress bar on stderr. Off a terminal it is nothing."""

    def __init__(self, task: str) -> None:
        self.bar = None
        console = Screen(stderr=True).console
        if console.is_terminal:
            from rich import progress

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
            self.bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False), *columns, console=console, transient=True
            )
            self.task = self.bar.add_task(printable(task), total=1)
            self.bar.start()

    def show(self, fraction: float) -> None:
        if self.bar:
            self.bar.update(self.task, completed=fraction)

    def close(self) -> None:
        if self.bar:
            self.bar.stop()


def _column_as_text(column: Column, rows: Sequence[Row]) -> ConsoleColumn:
    """Marks are padded to one length, so that the digits line up."""
    if column.format is None:
        return ConsoleColumn(column.heading, [row.texts.get(column.name, "") for row in rows])
    cells = [row.cells.get(column.name) for row in rows]
    mark_width = max((len(mark(cell)) for cell in cells if cell), default=0)
    texts = [cell.shown + mark(cell).ljust(mark_width) if cell else "" for cell in cells]
    return ConsoleColumn(column.heading, texts, is_number=True, number=column.number)


def _rich_table(panel: _ConsolePanel, row_count: int | None, totals: Sequence[bool]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, panel.gap - 1, 0, 0))
    padded_columns = []
    for column, width in zip(panel.columns, panel.widths, strict=True):
        heading = textwrap.wrap(printable(column.heading), width)
        if column.number:
            heading.insert(0, f"({column.number})")
        # Padded here, since rich would drop the space that keeps digits in line beside a mark.
        align = str.rjust if column.is_number else str.ljust
        table.add_column(Text("\n".join(align(line, width) for line in heading)), width=width, overflow="fold")
        padded_width = width if column.is_number else 0
        padded_columns.append([Text(printable(text).rjust(padded_width)) for text in column.texts[:row_count]])
    for index, cells in enumerate(zip(*padded_columns, strict=True)):
        table.add_row(*cells, style="bold" if totals and totals[index] else "")
    return table


def _last_filled_row(columns: Sequence[ConsoleColumn]) -> int:
    """Counted from 1, or 0 if every row is blank."""
    filled = [number for column in columns for number, text in enumerate(column.texts, 1) if text.strip()]
    return max(filled, default=0)


def _panels(columns: Sequence[ConsoleColumn], keys: int, room: int) -> list[_ConsolePanel]:
    """The fewest panels that fit, as loosely spaced as they can be. Failing that, the most and the tightest."""
    key_columns, others = list(columns[:keys]), list(columns[keys:])
    narrowest = max(room // (2 * max(keys, 1)), 12)
    spacings = [(room, 13, 3), (room, 0, 3), (room, 0, 2), (room, 0, 1)]
    spacings += [(text_limit, 0, 2) for text_limit in range(room, narrowest - 1, -2)]
    spacings.append((narrowest, 0, 1))
    for count in range(1, max(len(others), 1) + 1):
        breaks = [len(others) * index // count for index in range(count + 1)]
        groups = [key_columns + others[start:end] for start, end in pairwise(breaks)]
        for text_limit, heading_limit, gap in spacings:
            panels = []
            for group in groups:
                widths = [column.width(text_limit, heading_limit) for column in group]
                panels.append(_ConsolePanel(group, widths, gap))
            if all(panel.width <= room for panel in panels):
                return panels
    return panels
