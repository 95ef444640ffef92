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

KINDS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "data": ("Data", "Experience that was supplied. Change it freely.", {"font_color": "#0000FF"}),
    "selection": (
        "Selection",
        "A judgement or a constant from the config.",
        {"font_color": "#0000FF", "bg_color": "#FFF8DC"},
    ),
    "carried": (
        "Carried",
        "A result that is supplied, because the data behind it is not.",
        {"font_color": "#6B2FA0", "bg_color": "#F1EAF7", "italic": True},
    ),
    "result": (
        "Result",
        "A value from an iteration or from raw records. It does not recalculate.",
        {"font_color": "#1E5C2E", "bg_color": "#E6F2E6"},
    ),
    "override": (
        "Override",
        "Replaces the formula, for the reason given.",
        {"font_color": "#8A3B00", "bg_color": "#FCE0C0"},
    ),
    "computed": ("Formula", "Recalculates from the cells that it came from.", {}),
}
OK, RERUN = "OK", "RUN AGAIN"
GREY, RED = "#555555", "#C00000"
DATE = "yyyy-mm-dd"


@cache
def number_format(format: Format, mark: str = "", room: str = "") -> str:
    """The mark is part of the format, so the cell stays a number. `room` leaves the width of other cells' marks."""
    digits = ("0" if format.percent else "#,##0") + ("." + "0" * format.decimals if format.decimals else "")
    beside = (f'" {mark}"' if mark else "_ " if room else "") + "".join(f"_{each}" for each in room[len(mark) :])
    plain = digits + ("%" if format.percent else "") + beside
    return f"+{plain};-{plain};{plain}" if format.signed else f"{plain};-{plain};" if format.blank_zero else plain


def free_format(figure: Figure, mark: str = "") -> str:
    """For a figure that no exhibit shows."""
    unit = figure.source.unit if figure.source else "number"
    if unit == "date":
        return f'{DATE}" {mark}"' if mark else DATE
    if figure.home:
        return number_format(figure.home.format._replace(blank_zero=False, signed=False), mark)
    if figure.source:
        return number_format(Format(1 if unit == "percent" else 0, unit == "percent").widened_for(figure.value), mark)
    return number_format(Format(0 if abs(figure.value) >= 1000 else 4), mark)


class Styles:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, **style: Any) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]


@contextmanager
def new_workbook(buffer: io.BytesIO, **properties: str) -> Iterator[Styles]:
    font = {"font_name": "Arial", "font_size": 10}
    book = Workbook(buffer, {"in_memory": True, "default_format_properties": font})
    book.set_properties({**properties, "created": datetime(2000, 1, 1)})  # a fixed date gives the same bytes every time
    yield Styles(book)
    book.close()


HEADER_ROW = 3
_LONGEST_TEXT = 32_000
_TALLEST_ROW = 409
_HEADING = {"bold": True, "text_wrap": True, "valign": "bottom", "bottom": 1, "bg_color": "#E8ECF1"}


class SheetHeading(NamedTuple):
    text: str
    width: float
    align: str = "left"


def sheet_name(words: Sequence[str], taken: set[str], joint: str = " ") -> str:
    """Within Excel's 31 characters. Words go from the middle, since the last one tells a table's sheets apart."""
    words = [re.sub(r"[][:*?/\\']", "-", word) for word in words]
    while len(joint.join(words)) > 31 and len(words) > 2:
        del words[-2]
    name, count = joint.join(words)[:31], 1
    while name.lower() in taken:
        count += 1
        name = f"{joint.join(words)[:27]}{joint}{count}"
    taken.add(name.lower())
    return name


def count_lines(text: str, width: float) -> int:
    """How many lines the text takes when it wraps at `width` characters."""
    lines = 0
    for part in text.split("\n"):
        lines, used = lines + 1, -1
        for word in part.split() if len(part) > width else ():
            if used >= 0 and used + 1 + len(word) > width:
                lines, used = lines + 1, -1
            used += 1 + len(word)
    return lines


class Sheet:
    def __init__(self, styles: Styles, name: str, title: str, subtitle: str) -> None:
        self.styles, self.name, self.title, self.subtitle = styles, name, title, subtitle
        self.worksheet = styles.book.add_worksheet(name)
        self.widths: list[float] = []
        self.label_columns = 1
        self.texts: dict[tuple[int, int], str] = {}
        self.formulas: dict[tuple[int, int], str] = {}
        self.figures: dict[tuple[int, int], Figure] = {}
        self.worksheet.hide_gridlines(2)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def start(self, columns: Sequence[SheetHeading], label_columns: int = 0) -> None:
        """The title, the headings and the print set-up."""
        widths = [each.width for each in columns]
        if (short := max(72, 1.25 * len(self.title)) - sum(widths)) > 0:  # room for the title and the notes
            widths.append(min(short, 60))
        self.set_up(widths, f"&L&8 {self.subtitle[:80].replace('&', '&&')}&R&8 &A, page &P of &N")
        self.text(0, 0, self.title, bold=True, font_size=13)
        self.text(1, 0, self.subtitle, font_color=GREY)
        if any(each.text for each in columns):
            self.head(columns, label_columns, **_HEADING)
            self.worksheet.freeze_panes(HEADER_ROW + 1, label_columns)
            self.worksheet.repeat_rows(HEADER_ROW)

    def set_up(self, widths: Sequence[float], footer: str) -> None:
        self.widths, sheet = list(widths), self.worksheet
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(1)
        if sum(widths) > 125:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.6, 0.6, 0.7, 0.8)
        sheet.set_footer(footer)

    def head(self, columns: Sequence[SheetHeading], label_columns: int, **style: Any) -> None:
        self.label_columns = max(label_columns, 1)
        for column, each in enumerate(columns):
            self.text(HEADER_ROW, column, each.text, align=each.align, **style)
        self.worksheet.set_row(HEADER_ROW, 13.5 * max(count_lines(each.text, each.width) for each in columns) + 4)

    def text(self, row: int, column: int, text: str, **style: Any) -> None:
        if text:
            if text[0] in "=+-@":
                style["quote_prefix"] = True
            text = self.texts[row, column] = text[:_LONGEST_TEXT]
            self.worksheet.write_string(row, column, text, self.styles.get(**style))
        elif style:
            self.worksheet.write_blank(row, column, None, self.styles.get(**style))

    def link(self, row: int, column: int, sheet: str) -> None:
        style = self.styles.get(font_color="#0B5CAD", underline=1)
        self.texts[row, column] = sheet
        self.worksheet.write_url(row, column, f"internal:'{sheet}'!A1", style, sheet)

    def span(self, row: int, columns: range, text: str, **style: Any) -> int:
        """Text that wraps across some columns. Returns its number of lines."""
        style |= {"text_wrap": True, "valign": "top"}
        if len(columns) > 1:
            self.worksheet.merge_range(row, columns[0], row, columns[-1], "", self.styles.get(**style))
        self.text(row, columns[0], text, **style)
        fit = 10 / style.get("font_size", 10) * (0.88 if style.get("bold") else 1)
        return count_lines(text, fit * sum(self.widths[columns.start : columns.stop]))

    def paragraph(self, row: int, text: str, start: int = 0, **style: Any) -> None:
        lines = self.span(row, range(start, len(self.widths)), text, **style)
        self.worksheet.set_row(row, min((style.get("font_size", 10) + 3.5) * lines + 2, _TALLEST_ROW))

    def note(self, row: int, text: str) -> None:
        self.paragraph(row, text, font_size=9, font_color="#444444")

    def figure(
        self, row: int, column: int, figure: Figure, formula: str | None, numbers: str, look: str, **style: Any
    ) -> None:
        cell_style = self.styles.get(num_format=numbers, **KINDS[look][2], **style)
        self.figures[row, column] = figure
        if formula is None:
            self.worksheet.write_number(row, column, figure.value, cell_style)
        else:
            self.formulas[row, column] = formula
            self.worksheet.write_formula(row, column, formula, cell_style, figure.value)

    def unsigned_zero(self, row: int, column: int, figure: Figure, format: Format, mark: str, room: str = "") -> None:
        """A change that rounds to nothing shows as 0.0%, never -0.0%."""
        if format.signed and figure.operation and figure.operation not in ROUNDINGS:
            half = 0.4999 * 10.0**-format.places
            plain = number_format(format._replace(signed=False), mark, room)
            rule = {"type": "cell", "criteria": "between", "minimum": -half, "maximum": half}
            self.worksheet.conditional_format(
                row, column, row, column, rule | {"format": self.styles.get(num_format=f"{plain};{plain}")}
            )

    def status(self, row: int, column: int, formula: str) -> None:
        self.formulas[row, column] = formula
        style = self.styles.get(bold=True, font_color="#1E5C2E", align="left")
        self.worksheet.write_formula(row, column, formula, style, OK)
        alarm = self.styles.get(font_color="#FFFFFF", bg_color=RED)
        self.worksheet.conditional_format(
            row, column, row, column, {"type": "cell", "criteria": "!=", "value": f'"{OK}"', "format": alarm}
        )

    def verdict(self, row: int, column: int, status: str, is_filed: bool = False) -> None:
        """Repeats the cell that sums up the checks. A page that is filed shows it only when one fails."""
        formula = self.formulas[row, column] = f'="Checks: "&{status}'
        style = self.styles.get(font_color="#FFFFFF" if is_filed else GREY)
        self.worksheet.write_formula(row, column, formula, style, f"Checks: {OK}")
        alarm = self.styles.get(font_color=RED, bold=True)
        self.worksheet.conditional_format(
            row, column, row, column, {"type": "text", "criteria": "containing", "value": RERUN, "format": alarm}
        )
