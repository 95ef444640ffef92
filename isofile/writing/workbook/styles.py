"""How the workbook's cells look."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from isofile.figures.figure import Figure
from isofile.figures.formats import Format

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
