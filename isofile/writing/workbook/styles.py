"""How the workbook's cells look, and the writing of one cell."""

from collections.abc import Sequence
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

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
HEADER_ROW = 3


def number_format(format: Format) -> str:
    plain = (
        ("0" if format.percent else "#,##0")
        + ("." + "0" * format.decimals) * bool(format.decimals)
        + "%" * format.percent
    )
    return f"+{plain};-{plain};{plain}" if format.signed else f"{plain};-{plain};" if format.blank_zero else plain


def free_format(figure: Figure) -> str:
    """For a figure that no exhibit shows."""
    unit = figure.source.unit if figure.source else "number"
    if unit == "date":
        return "yyyy-mm-dd"
    if figure.home:
        return number_format(figure.home.format._replace(blank_zero=False, signed=False))
    if figure.source:
        return number_format(Format(1 if unit == "percent" else 0, unit == "percent").widened_for(figure.value))
    return "#,##0" if abs(figure.value) >= 1000 else "0.0000"


class Page:
    """One sheet, with the set-up that every sheet shares."""

    def __init__(self, styles: "Styles", name: str, title: str, subtitle: str) -> None:
        self.styles, self.name = styles, name
        self.sheet: Worksheet = styles.book.add_worksheet(name)
        self.widths: list[float] = []
        self.title, self.subtitle = title, subtitle
        self.sheet.hide_gridlines(2)
        self.sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def start(self, widths: Sequence[float], headings: Sequence[tuple[str, str]] = (), frozen_columns: int = 0) -> None:
        """`headings` are each column's text and alignment."""
        sheet, self.widths = self.sheet, list(widths)
        if (short := max(72, 1.25 * len(self.title)) - sum(self.widths)) > 0:  # room for the title and the notes
            self.widths.append(min(short, 60))
        for column, width in enumerate(self.widths):
            sheet.set_column(column, column, width)
        self.text(0, 0, self.title, bold=True, font_size=13)
        self.text(1, 0, self.subtitle, font_color="#555555")
        for column, (heading, align) in enumerate(headings):
            self.text(
                HEADER_ROW,
                column,
                heading,
                bold=True,
                text_wrap=True,
                align=align,
                valign="bottom",
                bottom=1,
                bg_color="#E8ECF1",
            )
        if headings:
            lines = max(
                sum(_lines(part, width) for part in text.split("\n"))
                for (text, _), width in zip(headings, widths, strict=True)
            )
            sheet.set_row(HEADER_ROW, 13.5 * lines + 4)
            sheet.freeze_panes(HEADER_ROW + 1, frozen_columns)
            sheet.repeat_rows(HEADER_ROW)
        sheet.set_paper(1)
        sheet.set_landscape() if sum(self.widths) > 125 else sheet.set_portrait()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.6, 0.6, 0.7, 0.8)
        sheet.set_footer(f"&L&8 {self.subtitle[:80].replace('&', '&&')}&R&8 &A, page &P of &N")

    def text(self, row: int, column: int, text: str, **style: Any) -> None:
        guard = {"quote_prefix": True} if text.startswith(("=", "+", "-", "@")) else {}
        if text:
            self.sheet.write_string(row, column, text[:32_000], self.styles.get(**style, **guard))
        elif style:
            self.sheet.write_blank(row, column, None, self.styles.get(**style))

    def link(self, row: int, column: int, sheet: str, text: str) -> None:
        self.sheet.write_url(
            row, column, f"internal:'{sheet}'!A1", self.styles.get(font_color="#0B5CAD", underline=1), text
        )

    def note(self, row: int, text: str) -> None:
        style = self.styles.get(text_wrap=True, valign="top", font_size=9, font_color="#444444")
        self.sheet.merge_range(row, 0, row, len(self.widths) - 1, "", style)
        self.sheet.write_string(row, 0, text[:32_000], style)
        self.sheet.set_row(row, 12.5 * _lines(text, sum(self.widths) * 1.12) + 2)

    def figure(
        self, row: int, column: int, figure: Figure, formula: str | None, numbers: str, look: str = "", **style: Any
    ) -> None:
        """`look` is the kind to show it as, where that is not simply its own."""
        look = look or (figure.kind if formula is None and figure.kind in KINDS else "computed")
        cell_style = self.styles.get(num_format=numbers, **KINDS[look][2], **style)
        if formula is None:
            self.sheet.write_number(row, column, figure.value, cell_style)
        else:
            self.sheet.write_formula(row, column, formula, cell_style, figure.value)

    def unsigned_zero(self, row: int, column: int, figure: Figure, format: Format) -> None:
        """A change that rounds to nothing shows as 0.0%, never -0.0%."""
        if format.signed and figure.operation and figure.operation not in ROUNDINGS:
            half = 0.4999 * 10.0**-format.places
            plain = number_format(format._replace(signed=False))
            rule = {"type": "cell", "criteria": "between", "minimum": -half, "maximum": half}
            self.sheet.conditional_format(
                row, column, row, column, rule | {"format": self.styles.get(num_format=f"{plain};{plain}")}
            )

    def status(self, row: int, column: int, formula: str) -> None:
        self.sheet.write_formula(
            row, column, formula, self.styles.get(bold=True, font_color="#1E5C2E", align="left"), OK
        )
        alarm = self.styles.book.add_format({"font_color": "#FFFFFF", "bg_color": "#C00000"})
        self.sheet.conditional_format(
            row, column, row, column, {"type": "cell", "criteria": "!=", "value": f'"{OK}"', "format": alarm}
        )


def _lines(text: str, width: float) -> int:
    lines, used = 1, 0
    for word in text.split():
        lines, used = (
            (lines + 1, len(word)) if used and used + 1 + len(word) > width else (lines, used + bool(used) + len(word))
        )
    return lines


class Styles:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def get(self, **style: Any) -> Any:
        key = tuple(sorted(style.items()))
        if key not in self._formats:
            self._formats[key] = self.book.add_format(style)
        return self._formats[key]
