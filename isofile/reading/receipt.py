"""The reader's account of one file: the rows used and set aside, how each column was read, and what was not read.

Its notices cite the user's lines. Their words are kept apart, as a quote that only the console shows.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from isofile.errors import listing, quoted, runs_of
from isofile.figures.notice import Notice, NoticeKind


class ReadColumn(NamedTuple):
    heading: str
    name: str
    convention: str
    total: float | None = None


class UnreadColumn(NamedTuple):
    heading: str
    cells: Sequence[str]
    """In the rows that were read. Of a large file, these are its different values or a sample of them."""
    has_figures: bool
    doubt: str = ""
    """Why its figures may be a loss, as the end of a sentence."""
    total: float | None = None


@dataclass
class SetAside:
    """The rows that are left out for one reason."""

    kind: NoticeKind
    quote: str
    """The words of the first of them."""
    lines: list[int] = field(default_factory=list)


@dataclass
class Receipt:
    file: str
    rows_used: int = 0
    rows_aside: dict[str, SetAside] = field(default_factory=dict)
    """By reason."""
    columns: list[ReadColumn] = field(default_factory=list)
    unread: dict[int, UnreadColumn] = field(default_factory=dict)
    """By position in the header."""
    others: list[Notice] = field(default_factory=list)
    unit: str = "line"
    """What places a row. A Parquet file has records, and no lines."""

    def set_aside(self, lines: Iterable[int], reason: str, cells: Sequence[str] = (), is_warning: bool = False) -> None:
        """`reason` follows the words 'set aside as'. `cells` are those of the first row."""
        if lines := list(lines):
            if reason not in self.rows_aside:
                self.rows_aside[reason] = SetAside("warning" if is_warning else "note", " ".join(filter(None, cells)))
            self.rows_aside[reason].lines += lines

    def warn(self, lines: Iterable[int] | None, text: str, quote: str = "") -> None:
        """Of what may make a figure wrong: in the whole file, or in these lines if there are any."""
        self._notice(lines, Notice("warning", text, quote=quote))

    def note(self, lines: Iterable[int] | None, text: str, quote: str = "") -> None:
        """Of what was understood, in the same way."""
        self._notice(lines, Notice("note", text, quote=quote))

    def _notice(self, lines: Iterable[int] | None, notice: Notice) -> None:
        if lines is None or (lines := list(lines)):
            self.others.append(notice._replace(text=f"{self.place(lines or ())}: {notice.text}"))

    def place(self, lines: Iterable[int]) -> str:
        """Such as 'book.csv, lines 4, 7-9'."""
        runs = runs_of(set(lines))
        if not runs:
            return self.file
        unit = f"{self.unit}s" if runs[1:] or runs[0][1:] else self.unit
        spans = (f"{run[0]}-{run[-1]}" if run[1:] else run[0] for run in runs)
        return f"{self.file}, {unit} {listing(spans)}"

    @property
    def notices(self) -> list[Notice]:
        aside = [
            Notice(rows.kind, f"{self.place(rows.lines)}: set aside as {reason}.", quote=rows.quote)
            for reason, rows in self.rows_aside.items()
        ]
        return aside + self.others


def notices_in(receipts: Iterable[Receipt]) -> list[Notice]:
    """With the unread columns of figures. A column that another table reads from the same file is not unread."""
    by_file: dict[str, list[Receipt]] = defaultdict(list)
    for receipt in receipts:
        by_file[receipt.file].append(receipt)
    notices: list[Notice] = []
    for file, of_file in by_file.items():
        notices += [notice for receipt in of_file for notice in receipt.notices]
        by_doubt: dict[str, list[str]] = defaultdict(list)
        for at, column in of_file[0].unread.items():
            if column.has_figures and all(at in receipt.unread for receipt in of_file):
                by_doubt[column.doubt].append(quoted(column.heading) if column.heading else f"number {at + 1}")
        for doubt, names in by_doubt.items():
            text = f"{file}: the figures in {'columns' if names[1:] else 'column'} {listing(names, 100)} are not read"
            notices.append(Notice("warning" if doubt else "note", text + (doubt or ".")))
    return list(dict.fromkeys(notices))
