"""Finds the rows of data under a header. A row that holds figures is kept, or else it is named."""

import re
from collections import defaultdict
from collections.abc import Sequence

from isofile.errors import IsofileError, listing, quoted, suggestion
from isofile.reading.tables.conventions import Columns
from isofile.reading.tables.grid import Grid, Line
from isofile.reading.tables.spec import NUMERIC
from isofile.reading.tables.totals import total_of
from isofile.reading.tables.unread import Unread
from isofile.reading.values import bare, is_figure, is_missing, parse_code, parse_text, squashed

_NOTE_MARK = re.compile(r"[*#†‡]|\([a-z]\) |(notes?|sources?|footnotes?)\b", re.IGNORECASE)
_CITATION = re.compile(r"(notes?|sources?|footnotes?) ?:", re.IGNORECASE)
_YEAR = re.compile(r"(?:19|20)[0-9]{2}\.?")
_ROW_COUNT = re.compile(r"\([0-9]+ rows?(?:\(s\))?(?: affected)?\)|[0-9]+ rows? selected\.?")
_RULE = "-=_:+| "


def data_lines(grid: Grid, columns: Columns, unread: Unread, problems: list[str]) -> list[Line]:
    """The rows of data, as wide as the header: without blank rows, rules, repeats of the header, and footnotes."""
    _name_titles(grid, unread)
    header, width = grid.header, len(grid.header)
    lines = [(line, cells) for line, cells in grid.lines if any(cells) and cells != header]
    asides = [each for each in lines if not each[1][0][:1].isalnum() and _is_aside(each[1], grid, columns)]
    if asides:
        numbers = {line for line, _ in asides}
        lines = [each for each in lines if each[0] not in numbers]
    while lines and _is_footnote(lines[-1][1], grid, columns):
        asides.append(lines.pop())
    unread.note((line for line, cells in asides if any(map(is_figure, cells))), "not read, being a note to the table.")
    commented = [line for line, cells in lines if cells[0][:1] == "#"]
    if len(commented) < len(lines):
        unread.warn(commented, "starts with #, but holds figures, so it is read. Delete a row that is not wanted.")
    if all(len(cells) == width for _, cells in lines):
        return lines
    usual = max(width, min(len(cells) for _, cells in lines))
    overlong = {
        line: len(cells) for line, cells in lines if grid.delimiter and (len(cells) > usual or any(cells[width:]))
    }
    problems += [
        f"{grid.file}, line {line}: has {count} cells under a header of {width}. A number with commas needs quotes."
        for line, count in overlong.items()
    ]
    return [(line, cells + [""] * (width - len(cells))) for line, cells in lines if line not in overlong]


def _name_titles(grid: Grid, unread: Unread) -> None:
    counts = {line: sum(map(is_figure, cells)) for line, cells in grid.above if not is_numbering(cells)}
    is_title = {line for line, cells in grid.above if counts.get(line) == 1 and any(map(_YEAR.fullmatch, cells[1:]))}
    text = f"not read, being above the header on line {grid.header_line}."
    unread.note([*is_title, *(line for line, cells in grid.above if is_numbering(cells))], text)
    unread.warn((line for line, count in counts.items() if count and line not in is_title), text)


def is_numbering(cells: Sequence[str]) -> bool:
    """Column numbers as a filing prints them, (1), (2), (3a), which would read as amounts below zero."""
    figures = [cell for cell in cells if cell.startswith("(") and is_figure(cell)]
    numbers = [f"({number})" for number in range(1, len(figures) + 1)]
    return len(figures) > 1 and figures == numbers and sum(map(is_figure, cells)) == len(figures)


def _holds_figures(cells: list[str], columns: Columns) -> bool:
    return any(is_figure(cells[index]) for index, field in columns if field.type in NUMERIC and index < len(cells))


def _is_aside(cells: list[str], grid: Grid, columns: Columns) -> bool:
    """A comment, a ruled line, or something beside the table, wherever it stands."""
    if cells[0].startswith("#") and not cells[0][1:2].isalnum():
        return _is_footnote(cells, grid, columns) or not _holds_figures(cells, columns)
    if not any(cells[index] for index, _ in columns if index < len(cells)):
        return not any(map(is_figure, cells[: len(grid.header)]))
    return not "".join(cells).strip(_RULE) and any(len(cell) > 2 for cell in cells)


def _is_footnote(cells: list[str], grid: Grid, columns: Columns) -> bool:
    """Words with no figures beside them. A row that has lost its figures still starts with a key, and stays."""
    first = next(cell for cell in cells if cell)
    is_prose = sum(word.rstrip(".,:;").isalpha() for word in first.split()) > 1
    is_full = all(index < len(cells) and cells[index] for index, field in columns if not field.optional)
    if _holds_figures(cells, columns):  # only a comma before a year can give a footnote the look of a row
        is_dated = grid.delimiter == "," and all(_YEAR.fullmatch(cell) for cell in cells if is_figure(cell))
        return is_dated and bool(_CITATION.match(first) or (is_prose and first[0] in "*#†‡" and not is_full))
    if (_NOTE_MARK.match(first) and is_prose and sum(map(is_figure, cells)) < 2) or _ROW_COUNT.fullmatch(first):
        return True
    # A spreadsheet pads every row to the header's width, so only the count of filled cells tells.
    is_alone = sum(map(bool, cells)) == 1 and cells[0] == first
    if not any(field.type in NUMERIC for _, field in columns) and not is_alone:
        return False
    is_key = any(squashed(first) in map(squashed, field.choices) for _, field in columns)
    leads_with_time = any(index == 0 and field.type in ("date", "year", "period") for index, field in columns)
    is_wordy = len(first.split()) > 3 or first.endswith((".", ":")) or (is_prose and is_alone)
    is_untimely = leads_with_time and first.isalpha() and is_alone
    return not is_key and bool(_NOTE_MARK.match(first) or is_wordy or is_untimely)


def filled_down(lines: list[Line], labels: Sequence[int], unread: Unread) -> list[Line]:
    """A pivot table or a merged cell writes an outer label once, over its rows. A blank of any other kind stays."""
    labels = sorted(set(labels))
    if not any("" in (cells[index] for _, cells in lines) for index in labels[:-1]):
        return lines
    filled, changed = [], []
    written: list[tuple[str, ...]] = []
    above = [""] * len(labels)
    for line, cells in lines:
        own = [cells[index] for index in labels]
        start = next((at for at, label in enumerate(own) if label), 0)
        if any(own) and total_of(own[start]) is None:
            above = [*above[:start], *own[start:]]
            written += [tuple(above[: at + 1]) for at in range(start, len(own))]
            if start and all(above[:start]):
                changed.append(line)
                cells = [dict(zip(labels, above, strict=True)).get(at, cell) for at, cell in enumerate(cells)]
        filled.append((line, cells))
    if len(changed) < 2 or len(set(written)) < len(written):
        return lines
    unread.note(changed, "a blank label is taken from the row above.")
    return filled


def conditions(grid: Grid, where: Sequence[tuple[str, str]]) -> dict[int, list[str]]:
    """The values that are wanted, by the index of their column."""
    header = [squashed(parse_text(cell)) for cell in grid.header]
    wanted = defaultdict(list)
    for column, value in where:
        if header.count(squashed(column)) != 1:
            cause = "more than one column" if squashed(column) in header else "no column"
            hint = "" if squashed(column) in header else f" {suggestion(column, filter(None, grid.header))}"
            raise IsofileError(f"{grid.file}, line {grid.header_line}: --where finds {cause} '{column}'.{hint}")
        wanted[header.index(squashed(column))].append(value)
    return wanted


def chosen(lines: list[Line], grid: Grid, wanted: dict[int, list[str]], unread: Unread) -> list[Line]:
    """The rows that meet every condition."""
    for index, values in wanted.items():
        heading = grid.header[index]
        found = {label: bare(parse_code(label)) for label in dict.fromkeys(cells[index] for _, cells in lines)}
        codes = {bare(parse_code(value)): value for value in values}
        for value in (value for code, value in codes.items() if code not in found.values()):
            raise IsofileError(f"{grid.file}: no row has {heading} {quoted(value)}. {suggestion(value, found)}")
        others = [(line, is_missing(cells[index])) for line, cells in lines if found[cells[index]] not in codes]
        unread.warn((line for line, is_blank in others if is_blank), f"left out, having no {heading}.")
        unread.note(
            (line for line, is_blank in others if not is_blank), f"left out, where {heading} is not {listing(values)}."
        )
        lines = [(line, cells) for line, cells in lines if found[cells[index]] in codes]
    return lines
