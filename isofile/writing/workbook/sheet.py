"""One sheet of a run's workbook, and how its cells look. It remembers what is written, for `import`."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from isofile.figures.figure import Figure
from isofile.figures.formats import Format
from isofile.figures.operations import ROUNDINGS

HEADER_ROW = 3
OK, RERUN = "OK", "RUN AGAIN"
GRAY, RED = "#555555", "#C00000"
DATE = "yyyy-mm-dd"
_LONGEST_NAME, _LONGEST_TEXT, _TALLEST_ROW = 31, 32_000, 409
"""Within Excel's limits on a sheet's name, a cell's text and a row's height."""
_LETTER_PAPER = 1
_HEADING_STYLE = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#E8ECF1"}


class CellKind(NamedTuple):
    """How one kind of figure is colored, and what the legend says of it."""

    name: str
    meaning: str
    style: dict[str, Any]


KINDS = {
    "data": CellKind("Data", "Experience that was supplied. Change it freely.", {"font_color": "#0000FF"}),
    "selection": CellKind(
        "Selection", "A judgment or a constant from the config.", {"font_color": "#0000FF", "bg_color": "#FFF8DC"}
    ),
    "carried": CellKind(
        "As published",
        "A published result whose underlying data is not published.",
        {"font_color": "#6B2FA0", "bg_color": "#F1EAF7", "italic": True},
    ),
    "result": CellKind(
        "Result",
        "A value from an iteration or from raw records. It does not recalculate.",
        {"font_color": "#1E5C2E", "bg_color": "#E6F2E6"},
    ),
    "override": CellKind(
        "Override", "Replaces the formula, for the reason given.", {"font_color": "#8A3B00", "bg_color": "#FCE0C0"}
    ),
    "computed": CellKind("Formula", "Recalculates from the cells that it came from.", {}),
}


class SheetHeading(NamedTuple):
    """A column's heading, with its width in characters."""

    text: str
    width: float
    align: str = "left"


class Styles:
    """A workbook and its cell formats, each of which is made only once."""

    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, **style: Any) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]


@cache
def number_format(format: Format, mark: str = "", longest_mark: str = "") -> str:
    """Excel's code for a format. The mark is part of it, so the cell stays a number.

    A mark shorter than the column's longest is padded, so that the digits line up: _x is a space as wide as x.
    """
    code = "0" if format.percent else "#,##0"
    if format.decimals:
        code += "." + "0" * format.decimals
    if format.percent:
        code += "%"
    if mark:
        code += f'" {mark}"'
    elif longest_mark:
        code += "_ "
    code += "".join(f"_{letter}" for letter in longest_mark[len(mark) :])
    if format.signed:
        return f"+{code};-{code};{code}"
    return f"{code};-{code};" if format.blank_zero else code


def default_format(figure: Figure, mark: str = "") -> str:
    """Excel's format code for a figure that stands outside the exhibits."""
    unit = figure.source.unit if figure.source else "number"
    if unit == "date":
        return f'{DATE}" {mark}"' if mark else DATE
    if figure.home:
        format = figure.home.format._replace(blank_zero=False, signed=False)
    elif figure.source:
        format = (Format(1, percent=True) if unit == "percent" else Format(0)).widened_for(figure.value)
    else:
        format = Format(0 if abs(figure.value) >= 1000 else 4)
    return number_format(format, mark)


@contextmanager
def new_workbook(buffer: io.BytesIO, **properties: str) -> Iterator[Styles]:
    """Opens a workbook, which is written to the buffer when the block ends."""
    font = {"font_name": "Arial", "font_size": 10}
    book = Workbook(buffer, {"in_memory": True, "default_format_properties": font})
    book.set_properties({**properties, "created": datetime(2000, 1, 1)})  # a fixed date gives the same bytes every time
    yield Styles(book)
    book.close()


def sheet_name(words: Sequence[str], taken: set[str], joint: str = " ") -> str:
    """A name that Excel accepts and that is not yet taken, which this adds to `taken`.

    Words are dropped from the middle of a long name, since the last word tells a table's sheets apart.
    """
    words = [re.sub(r"[][:*?/\\']", "-", word) for word in words]
    while len(joint.join(words)) > _LONGEST_NAME and len(words) > 2:
        del words[-2]
    name, count = joint.join(words)[:_LONGEST_NAME], 1
    while name.lower() in taken:
        count += 1
        name = f"{joint.join(words)[: _LONGEST_NAME - 4]}{joint}{count}"
    taken.add(name.lower())
    return name


def count_lines(text: str, width: float) -> int:
    """How many lines the text takes when it wraps at `width` characters."""
    count = 0
    for paragraph in text.split("\n"):
        count += 1
        if len(paragraph) <= width:
            continue
        used = 0  # with the space after the last word
        for word in paragraph.split():
            if used and used + len(word) > width:
                count += 1
                used = 0
            used += len(word) + 1
    return count


class Sheet:
    """A worksheet. Its texts, formulas and figures are also kept by row and column, for `origin` to store."""

    def __init__(self, styles: Styles, name: str, title: str, subtitle: str) -> None:
        self.styles, self.name, self.title, self.subtitle = styles, name, title, subtitle
        self.worksheet = styles.book.add_worksheet(name)
        self.widths: list[float] = []
        self._heights: dict[int, float] = {}
        self.label_columns = 1
        self.texts: dict[tuple[int, int], str] = {}
        self.formulas: dict[tuple[int, int], str] = {}
        self.figures: dict[tuple[int, int], Figure] = {}
        self.worksheet.hide_gridlines(2)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def start(self, columns: Sequence[SheetHeading], label_columns: int = 0) -> None:
        """Writes the title and the headings, and sets up the page for print."""
        widths = [column.width for column in columns]
        shortfall = max(72, 1.25 * len(self.title)) - sum(widths)
        if shortfall > 0:  # an empty column makes room for the title and the notes
            widths.append(min(shortfall, 60))
        self.set_up_page(widths, f"&L&8 {self.subtitle[:80].replace('&', '&&')}&R&8 &A, page &P of &N")
        self.text(0, 0, self.title, bold=True, font_size=13)
        self.text(1, 0, self.subtitle, font_color=GRAY)
        if any(column.text for column in columns):
            self.headings(columns, label_columns, **_HEADING_STYLE)
            self.worksheet.freeze_panes(HEADER_ROW + 1, label_columns)
            self.worksheet.repeat_rows(HEADER_ROW)

    def set_up_page(self, widths: Sequence[float], footer: str) -> None:
        self.widths = list(widths)
        sheet = self.worksheet
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(_LETTER_PAPER)
        if sum(widths) > 125:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.6, 0.6, 0.7, 0.8)
        sheet.set_footer(footer)

    def headings(self, columns: Sequence[SheetHeading], label_columns: int, **style: Any) -> None:
        self.label_columns = max(label_columns, 1)
        for index, column in enumerate(columns):
            self.text(HEADER_ROW, index, column.text, align=column.align, **style)
        line_count = max(count_lines(column.text, column.width) for column in columns)
        self.worksheet.set_row(HEADER_ROW, 13.5 * line_count + 4)

    def text(self, row: int, column: int, text: str, **style: Any) -> None:
        if text:
            if text[0] in "=+-@":  # or Excel would take it for a formula once it is edited
                style["quote_prefix"] = True
            text = self.texts[row, column] = text[:_LONGEST_TEXT]
            self.worksheet.write_string(row, column, text, self.styles.get(**style))
        elif style:
            self.worksheet.write_blank(row, column, None, self.styles.get(**style))

    def wrapped(self, row: int, column: int, text: str, **style: Any) -> None:
        """Writes text in one cell. Where it is too long for its column, it wraps and the row grows to hold it."""
        size = style.get("font_size", 10)
        lines = count_lines(text, self.widths[column] * 10 / size)
        if lines > 1:
            style |= {"text_wrap": True, "valign": "top"}
            self._heights[row] = max(self._heights.get(row, 0), (size + 3.5) * lines + 2)
            self.worksheet.set_row(row, min(self._heights[row], _TALLEST_ROW))
        self.text(row, column, text, **style)

    def link(self, row: int, column: int, sheet: str) -> None:
        style = self.styles.get(font_color="#0B5CAD", underline=1)
        self.texts[row, column] = sheet
        self.worksheet.write_url(row, column, f"internal:'{sheet}'!A1", style, sheet)

    def span(self, row: int, columns: range, text: str, **style: Any) -> int:
        """Writes text that wraps across some columns. Returns its number of lines."""
        style |= {"text_wrap": True, "valign": "top"}
        if len(columns) > 1:
            self.worksheet.merge_range(row, columns[0], row, columns[-1], "", self.styles.get(**style))
        self.text(row, columns[0], text, **style)
        letters_per_unit = 10 / style.get("font_size", 10) * (0.88 if style.get("bold") else 1)
        return count_lines(text, letters_per_unit * sum(self.widths[columns.start : columns.stop]))

    def paragraph(self, row: int, text: str, start: int = 0, **style: Any) -> None:
        """Writes text from column `start` to the sheet's last, in a row tall enough for it."""
        lines = self.span(row, range(start, len(self.widths)), text, **style)
        self.worksheet.set_row(row, min((style.get("font_size", 10) + 3.5) * lines + 2, _TALLEST_ROW))

    def note(self, row: int, text: str) -> None:
        self.paragraph(row, text, font_size=9, font_color="#444444")

    def figure(
        self, row: int, column: int, figure: Figure, formula: str | None, format_code: str, kind: str, **style: Any
    ) -> None:
        cell_style = self.styles.get(num_format=format_code, **KINDS[kind].style, **style)
        self.figures[row, column] = figure
        if formula is None:
            self.worksheet.write_number(row, column, figure.value, cell_style)
        else:
            self.formulas[row, column] = formula
            self.worksheet.write_formula(row, column, formula, cell_style, figure.value)

    def unsigned_zero(
        self, row: int, column: int, figure: Figure, format: Format, mark: str, longest_mark: str = ""
    ) -> None:
        """Has a change that rounds to nothing show as 0.0%, never -0.0%."""
        if format.signed and figure.operation and figure.operation not in ROUNDINGS:
            half = 0.4999 * 10.0**-format.places
            code = number_format(format._replace(signed=False), mark, longest_mark)
            style = self.styles.get(num_format=f"{code};{code}")
            self._format_when(row, column, style, type="cell", criteria="between", minimum=-half, maximum=half)

    def status(self, row: int, column: int, formula: str) -> None:
        """Writes a check cell, which turns red unless its formula gives OK."""
        self.formulas[row, column] = formula
        style = self.styles.get(bold=True, font_color="#1E5C2E", align="left")
        self.worksheet.write_formula(row, column, formula, style, OK)
        alarm = self.styles.get(font_color="#FFFFFF", bg_color=RED)
        self._format_when(row, column, alarm, type="cell", criteria="!=", value=f'"{OK}"')

    def overall_status(self, row: int, column: int, reference: str, is_filed: bool = False) -> None:
        """Repeats the cell that sums up the checks. A page that is filed shows it only when one fails."""
        formula = self.formulas[row, column] = f'="Checks: "&{reference}'
        style = self.styles.get(font_color="#FFFFFF" if is_filed else GRAY)
        self.worksheet.write_formula(row, column, formula, style, f"Checks: {OK}")
        alarm = self.styles.get(font_color=RED, bold=True)
        self._format_when(row, column, alarm, type="text", criteria="containing", value=RERUN)

    def _format_when(self, row: int, column: int, style: Any, **rule: Any) -> None:
        self.worksheet.conditional_format(row, column, row, column, rule | {"format": style})
