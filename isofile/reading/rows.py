"""Tells the rows of data from titles, notes, ruled lines and repeats of the header, in tables and records alike.

A row with a figure is never dropped for its words alone: it stays, to be read, refused, or tested as a total.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress

from isofile.errors import listing
from isofile.reading.columns import YEAR, InputColumn
from isofile.reading.dates import ORDERS
from isofile.reading.fields import DATED, NUMERIC, TIMES
from isofile.reading.grid import DELIMITERS, Grid, Line
from isofile.reading.receipt import Receipt, UnreadColumn
from isofile.reading.totals import total_of
from isofile.reading.values import is_figure, is_missing, squashed

_NOTE_MARK = re.compile(r"[*#†‡¹²³]|\([a-z]\) |(?:notes?|sources?|footnotes?)\b", re.IGNORECASE)
_CITATION = re.compile(r"(?:notes?|sources?|footnotes?) ?:", re.IGNORECASE)
_UNQUOTED_THOUSANDS = re.compile(r"[-($]*[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?\)?")
_RULE = "-=_:+| "
_NOTE = "a note with no figures"
_CUT_SHORT = "a single cell, which may be a row cut short or run together"


class RowSorter:
    """Sorts the rows of one file, and enters what it sets aside on the receipt."""

    def __init__(self, grid: Grid, columns: Sequence[InputColumn], receipt: Receipt, problems: list[str]) -> None:
        self.grid, self.columns, self.receipt, self.problems = grid, columns, receipt, problems
        self.numbers = [column for column in columns if column.field.type in NUMERIC]
        self.keys = [column for column in columns if column.field.is_required and column not in self.numbers]
        self.width = usual_width(grid)
        self._titles = {_words(cells) for _, cells in grid.above}

    def account_for_titles(self) -> None:
        for line, cells in self.grid.above:
            if not any(cells) or cells[0].startswith("sep="):
                continue
            figures = [] if is_numbering(cells) else self._figures(cells)
            if figures and self._is_whole_row(cells):
                self.problems.append(f"{self.grid.place(line)}: is a row of data, but stands above the header.")
            elif figures[1:] or not all(map(YEAR.fullmatch, figures)):
                self.receipt.set_aside([line], "figures above the header", cells, is_warning=True)
            else:
                self.receipt.set_aside([line], "a title above the header", cells)

    def account_for_concealed(self, used: Iterable[int]) -> None:
        """What a sheet holds and does not show is read, with a warning. `used` are the lines of its rows of data."""
        concealed, lines = self.grid.concealed, set(used)
        if concealed is None:
            return
        headings = {column.position: column.heading for column in self.columns}
        self.receipt.warn(
            lines.intersection(concealed.hidden_rows),
            "hidden in the sheet or filtered out, but read like any other row. Delete a row that is not wanted.",
        )
        self.receipt.warn(
            (line for line, at in concealed.covered if line in lines and at in headings),
            "a value that a merged cell covers is read, though the sheet does not show it. Unmerge the cell to see it.",
        )
        if hidden := [headings[at] for at in concealed.hidden_columns if at in headings]:
            self.receipt.warn(None, f"these columns are hidden in the sheet, but are read: {listing(hidden)}.")

    def data_lines(self, lines: Iterable[Line]) -> list[Line]:
        """The rows that are data or totals, each as wide as the header."""
        kept, header = [], self.grid.header
        for line, cells in lines:
            if not self._is_plainly_data(cells):
                if not any(cell.strip(_RULE) and not is_missing(cell) for cell in cells):
                    continue
                if reason := self._reason_to_set_aside(cells):
                    self.receipt.set_aside([line], reason, cells, is_warning=reason == _CUT_SHORT)
                    continue
            if self.grid.delimiter and (len(cells) > self.width or any(cells[len(header) :])):
                cause = f"has more cells than the header's {len(header)}. A number with commas needs quotes."
                self.problems.append(f"{self.grid.place(line)}: {cause}")
            else:
                kept.append((line, cells if len(cells) >= len(header) else cells + [""] * (len(header) - len(cells))))
        return kept

    def _is_plainly_data(self, cells: list[str]) -> bool:
        """A quick test, which most rows pass."""
        if not cells or not self.numbers or " " in cells[0] or not cells[0][:1].isalnum():
            return False
        return is_figure(self.numbers[0].cell(cells)) and cells[0] != self.grid.header[0]

    def _figures(self, cells: list[str]) -> list[str]:
        return [cell for column in self.numbers if is_figure(cell := column.cell(cells))]

    def _is_whole_row(self, cells: list[str]) -> bool:
        needed = [column for column in self.numbers if column.field.is_required]
        has_figures = bool(needed) and all(is_figure(column.cell(cells)) for column in needed)
        is_total = any(total_of(cell) is not None for cell in cells)
        return has_figures and not is_total and all(_holds(column, cells) for column in self.keys)

    def _reason_to_set_aside(self, cells: list[str]) -> str | None:
        if all(squashed(column.cell(cells)) == squashed(column.heading) for column in self.columns):
            return "a repeat of the header"
        if self._figures(cells):
            return "a note" if self._is_dated_note(cells) else None
        if _words(cells) in self._titles or not any(column.cell(cells) for column in self.columns):
            return _NOTE
        if self._starts_a_row(cells):
            return None
        first, *others = filter(None, cells)
        if _NOTE_MARK.match(first) and (_is_prose(first) or not others or first[0] == "#"):
            return _NOTE
        if not others:
            return self._reason_for_one_cell(first, cells)
        has_digits = any(re.match("[^A-Za-z]*[0-9]", column.cell(cells)) for column in self.numbers)
        is_sentence = len(first.split()) > 3 and bool(self.numbers)
        return _NOTE if is_sentence or (_is_worded(first) and not self._has_keys(cells) and not has_digits) else None

    def _reason_for_one_cell(self, text: str, cells: list[str]) -> str | None:
        words = text.split()
        if len(words) == len(self.grid.header) > 2 and is_figure(words[-1]) and "page" not in text.lower():
            return _CUT_SHORT  # a row that was pasted with spaces between its cells
        if _is_worded(text) or (text.isalpha() and not self._has_keys(cells)):
            return _NOTE
        return None if self._has_keys(cells) else _CUT_SHORT

    def _has_keys(self, cells: list[str]) -> bool:
        return bool(self.keys) and all(_holds(column, cells) for column in self.keys)

    def _is_dated_note(self, cells: list[str]) -> bool:
        """Only a comma before a year, as in 'Source: ISO, 2018', can give a note the look of a row."""
        first = next(filter(None, cells))
        is_marked = _is_prose(first) and first[0] in "*#†‡" and not self._is_whole_row(cells)
        has_only_years = all(YEAR.fullmatch(cell.rstrip(".")) for cell in cells if is_figure(cell))
        return self.grid.delimiter == "," and has_only_years and bool(is_marked or _CITATION.match(first))

    def _starts_a_row(self, cells: list[str]) -> bool:
        """A row that has lost its figures still has a date or its codes, or else its cells have run together."""
        for delimiter in (delimiter for delimiter in DELIMITERS if delimiter != self.grid.delimiter):
            if cells[0].count(delimiter) >= max(2, self.width / 2) and cells[0].count(", ") < 2:
                return True
        for key in self.keys:
            is_known = key.field.choices or key.field.digits or key.field.type in (*DATED, "year")
            if is_known and " " not in key.cell(cells) and _holds(key, cells):
                return True
        return self._has_keys(cells) and any(map(is_figure, cells[1:])) and not _CITATION.match(cells[0])


def _is_prose(text: str) -> bool:
    return sum(word.strip(".,:;()").isalpha() for word in text.split()) > 1


def _is_worded(text: str) -> bool:
    return " " in text or text.endswith((".", ":")) or total_of(text) is not None


def _holds(column: InputColumn, cells: list[str]) -> bool:
    """Whether a row has something that could be this key, whatever the column's conventions."""
    text = column.cell(cells)
    if column.field.type in TIMES:
        return not column.lacks_value(text) and _may_be_time(text, column)
    value = column.read_or_none(text)
    return value is not None and (not column.field.digits or str(value).isdigit())


def _may_be_time(text: str, column: InputColumn) -> bool:
    if column.field.type == "period":
        return bool(re.search("[0-9]", text))
    for order in ORDERS:
        with suppress(ValueError):
            return bool(column.read_time(text, order))
    return False


def _words(cells: Sequence[str]) -> tuple[str, ...]:
    return tuple(squashed(cell) for cell in cells if cell)


def usual_width(grid: Grid) -> int:
    """The cells in a row: more than the header has, where every row ends in a delimiter."""
    header = grid.header
    if not grid.delimiter or not any(len(cells) > len(header) for _, cells in grid.lines):
        return len(header)
    filled = (len(cells) for _, cells in grid.lines if sum(map(bool, cells)) > 1 and cells != header)
    return max(len(header), min(filled, default=0))


def is_numbering(cells: Sequence[str]) -> bool:
    """Column numbers as a filing prints them, (1), (2), (3a), which would read as amounts below zero."""
    figures = [cell for cell in cells if cell.startswith("(") and is_figure(cell)]
    numbers = [f"({number})" for number in range(1, len(figures) + 1)]
    return len(figures) > 1 and figures == numbers and sum(map(is_figure, cells)) == len(figures)


def unread_columns(
    grid: Grid, used: Collection[int], lines: Sequence[Line], doubt: str = ""
) -> dict[int, UnreadColumn]:
    """The other columns that hold something. `doubt` says why the figures under a heading may be a loss."""
    headings = dict(enumerate(grid.header))
    for _, cells in () if grid.delimiter else grid.lines:
        headings |= {at: "" for at in range(len(grid.header), len(cells)) if cells[at]}
    unread = {}
    for at in (at for at in headings if at not in used):
        held = [cells[at] if at < len(cells) else "" for _, cells in lines]
        if grid.delimiter == "," and at - 1 in used and _has_spilled(at, lines):
            why = ", though they look like the thousands of the column before. A number with commas needs quotes."
        elif headings[at]:
            why = doubt
        else:  # pandas and R number their rows in a first column, under no heading
            why = ", because there is no heading." if at > min(used, default=0) else ""
        if headings[at] or any(held):
            unread[at] = UnreadColumn(headings[at], held, any(map(is_figure, set(held))), why)
    return unread


def _has_spilled(at: int, lines: Sequence[Line]) -> bool:
    """Whether a column is filled only on some rows, and there with the last three digits of the cell before it."""
    pairs = [",".join(cells[at - 1 : at + 1]) for _, cells in lines if any(cells[at : at + 1])]
    return len(pairs) < len(lines) and all(map(_UNQUOTED_THOUSANDS.fullmatch, pairs))
