"""Lays out the workbook: contents, assumptions, the exhibits and manual pages, and the sheets that support them."""

import io
import re
from datetime import datetime
from typing import Any

from xlsxwriter import Workbook

from isofile.engine.run import Run
from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.figure import INPUT_KINDS, Figure, precedents
from isofile.figures.operations import ROUND
from isofile.version import __version__
from isofile.writing.layout import footnotes, row_labels
from isofile.writing.workbook.assumptions import Assumption, assumptions, source_of
from isofile.writing.workbook.checks import checks_of
from isofile.writing.workbook.formulas import FIRST_ROW, INPUTS, WORKINGS, Formulas, Spot, label_of
from isofile.writing.workbook.styles import KINDS, OK, RERUN, Page, Styles, free_format, number_format

CONTENTS, ASSUMPTIONS, CHECKS = "Contents", "Assumptions", "Checks"
_SUPPORT = {
    INPUTS: "Inputs that no exhibit shows",
    WORKINGS: "Steps that no exhibit shows, and lists gathered for a formula",
    CHECKS: "When to run isofile again",
}


def workbook_bytes(run: Run[Any]) -> bytes:
    buffer = io.BytesIO()
    with Workbook(
        buffer, {"in_memory": True, "default_format_properties": {"font_name": "Arial", "font_size": 10}}
    ) as book:
        # A fixed date keeps the file the same from run to run.
        book.set_properties(
            {"title": run.filing.heading, "comments": f"isofile {__version__}", "created": datetime(2000, 1, 1)}
        )
        _Book(run, book).write()
    return buffer.getvalue()


def _sheet_name(exhibit: Exhibit, taken: set[str]) -> str:
    """Within Excel's 31 characters. Words go from the middle, since the last one tells a table's sheets apart."""
    prefix, _, rest = exhibit.name.partition("_")
    words = [prefix.capitalize() if prefix.islower() else prefix, *re.split("[-_]", rest)]
    while len(" ".join(words)) > 31 and len(words) > 2:
        del words[-2]
    name, count = " ".join(words)[:31], 1
    while name.lower() in taken:
        count += 1
        name = f"{' '.join(words)[:27]} {count}"
    taken.add(name.lower())
    return name


def _columns(exhibit: Exhibit, labels: list[list[str]]) -> tuple[list[int], list[tuple[str, str]]]:
    """Each column's width, and its heading with its alignment."""
    widths, headings = [], []
    for at, key in enumerate(exhibit.keys):
        widths.append(min(max(len(key.heading), 9, *(len(each[at]) for each in labels)) + 2, 62))
        headings.append((key.heading, "left"))
    for name, column in exhibit.columns.items():
        texts = [
            row.cells[name].shown if name in row.cells else row.texts.get(name, "") for row in exhibit.rows.values()
        ]
        longest = max(len(column.heading) // 3 + 2, 9, *map(len, (*texts, *column.heading.split())))
        widths.append(min(int(longest * (1 if column.format else 1.2)) + 3, 50))
        number = f"({column.number})\n" if column.number else ""
        headings.append((number + column.heading, "right" if column.format else "left"))
    return widths, headings


class _Book:
    def __init__(self, run: Run[Any], book: Workbook) -> None:
        self.run, self.exhibits = run, list(run.exhibits.values())
        self.checks = checks_of(self.exhibits)
        tested = [figure for check in self.checks for figure in (check.condition.smaller, check.condition.larger)]
        everything = [*(cell.figure for cell in run.cells()), *tested]
        self.formulas = Formulas(everything)
        styles, heading, taken = Styles(book), run.filing.heading, set[str]()
        self.names = {exhibit: _sheet_name(exhibit, taken) for exhibit in self.exhibits}
        titles = {
            CONTENTS: heading,
            ASSUMPTIONS: "Assumptions",
            **{name: each.heading for each, name in self.names.items()},
            **_SUPPORT,
        }
        self.settings, self.shaping = assumptions(run.filing)
        stated = {each.value for each in self.settings}
        inputs = (each for each in precedents(everything) if each.kind in INPUT_KINDS)
        if all(each.home or each in stated for each in inputs):
            del titles[INPUTS]
        self.pages = {name: Page(styles, name, title, heading) for name, title in titles.items()}

    def write(self) -> None:
        for row, each in enumerate(self.settings, FIRST_ROW):
            assert isinstance(each.value, Figure)
            self.formulas.place(each.value, Spot(ASSUMPTIONS, row, 1))
        for exhibit, name in self.names.items():
            for row, line in enumerate(exhibit.rows.values(), FIRST_ROW):
                for column, key in enumerate(exhibit.columns, len(exhibit.keys)):
                    if cell := line.cells.get(key):
                        self.formulas.place(cell.figure, Spot(name, row, column), cell.figure.home is cell)
        for exhibit in self.exhibits:
            self._exhibit(exhibit)
        self._contents()
        self._assumptions()
        self._checks()
        self._support()
        for page in list(self.pages.values())[1:]:
            page.link(2, 0, CONTENTS, "Contents")

    def _figure(self, spot: Spot, figure: Figure, numbers: str = "", look: str = "", **style: Any) -> None:
        formula = self.formulas.formula_at(spot, figure)
        self.pages[spot.sheet].figure(
            spot.row, spot.column, figure, formula, numbers or free_format(figure), look, **style
        )

    @property
    def _all_checks(self) -> str:
        return (
            f'=IF(COUNTIF({CHECKS}!C{FIRST_ROW + 1}:C{FIRST_ROW + len(self.checks) + 1},"{RERUN}")=0,"{OK}","{RERUN}")'
        )

    def _exhibit(self, exhibit: Exhibit) -> None:
        page, labels, looks = self.pages[self.names[exhibit]], row_labels(exhibit), set()
        page.start(*_columns(exhibit, labels), len(exhibit.keys))
        for at, (row, own) in enumerate(zip(exhibit.rows.values(), labels, strict=True), FIRST_ROW):
            style = {"bold": True, "top": 1, "top_color": "#9AA5B1"} if row.is_total else {}
            for column, text in enumerate([*own, *(row.texts.get(name, "") for name in exhibit.columns)]):
                page.text(at, column, text, **style)
            for column, name in enumerate(exhibit.columns, len(exhibit.keys)):
                if cell := row.cells.get(name):
                    spot = Spot(page.name, at, column)
                    looks.add(look := self._look(cell, spot))
                    self._figure(spot, cell.figure, number_format(cell.format), look, **style)
                    page.unsigned_zero(at, column, cell.figure, cell.format)
        self._under(exhibit, page, FIRST_ROW + len(labels) + 1, looks)

    def _look(self, cell: Cell, spot: Spot) -> str:
        figure = cell.figure
        if cell.override:
            return "override"
        if self.formulas.spots.get(figure) != spot or figure.kind == "constant":
            return "computed"
        is_rounded_result = figure.operation is ROUND and figure.operands[0].kind == "result"
        return "result" if is_rounded_result else figure.kind

    def _under(self, exhibit: Exhibit, page: Page, row: int, looks: set[str]) -> None:
        notes, own = (
            footnotes(exhibit, with_carried=False),
            [check for check in self.checks if check.exhibit is exhibit],
        )
        if "result" in looks:
            notes.append(
                "Green figures come from an iteration or from raw records. They are values, and do not recalculate."
            )
        if "carried" in looks:
            notes.append("Purple figures are carried: they are supplied, because the data behind them is not.")
        if any(check.condition.is_of_caps for check in own):
            notes.append("These formulas hold only while the same caps and limits bind. See the check at the top.")
        for at, note in enumerate(notes, row):
            page.note(at, note)
        if own or exhibit.is_manual_page or exhibit.name in self.run.filing.review.summary:
            last = len(exhibit.keys) + len(exhibit.columns) - 1
            page.sheet.write_formula(
                2,
                max(last - 1, 1),
                f'="Checks: "&{CONTENTS}!B3',
                page.styles.get(font_color="#555555"),
                f"Checks: {OK}",
            )
            alarm = page.styles.book.add_format({"font_color": "#C00000", "bold": True})
            page.sheet.conditional_format(
                2, 1, 2, last, {"type": "text", "criteria": "containing", "value": RERUN, "format": alarm}
            )

    def _contents(self) -> None:
        page, row = self.pages[CONTENTS], 2
        page.start([34, 70])
        page.text(1, 0, f"Written by isofile {__version__}, with live formulas.", font_color="#555555")
        page.text(row, 0, "Checks", bold=True)
        page.status(row, 1, self._all_checks)
        for label, cell in self.run.headlines():
            row += 1
            page.text(row, 0, f"Statewide change, {label}", bold=True)
            self._figure(Spot(CONTENTS, row, 1), cell.figure, number_format(cell.format), bold=True, align="left")
            page.unsigned_zero(row, 1, cell.figure, cell.format)
        page.text(row := row + 2, 0, "Legend", bold=True)
        for name, meaning, style in KINDS.values():
            page.text(row := row + 1, 0, name, **style)
            page.text(row, 1, meaning)
        page.text(row := row + 1, 1, "Notes under the tables quote the settings as they were when written.")
        page.text(row := row + 2, 0, "Sheets", bold=True)
        for other in list(self.pages.values())[1:]:
            page.link(row := row + 1, 0, other.name, other.name)
            page.text(row, 1, other.title)

    def _assumptions(self) -> None:
        page, row = self.pages[ASSUMPTIONS], FIRST_ROW - 1
        headings = [("Assumption", "left"), ("Value", "right"), ("  Meaning", "left"), ("Config key", "left")]
        page.start([46, 16, 74, 58], headings)

        def line(each: Assumption) -> None:
            page.text(row, 0, each.name)
            if isinstance(each.value, Figure):
                self._figure(Spot(ASSUMPTIONS, row, 1), each.value)
            else:
                page.text(row, 1, each.value, align="right", text_wrap=True)
            page.text(row, 2, each.meaning, indent=1, font_size=8, font_color="#555555", shrink=True)
            page.text(row, 3, each.key, font_size=8, font_color="#555555")

        for each in self.settings:
            row += 1
            line(each)
        if overrides := self.run.overridden():
            page.text(row := row + 2, 0, "Overrides, with what the formula gives", bold=True)
        for cell, _ in overrides:
            page.text(row := row + 1, 0, label_of(cell.figure))
            self._figure(Spot(ASSUMPTIONS, row, 1), cell.figure.operands[0], number_format(cell.format))
            page.text(row, 2, f"Overridden to {cell.shown}", indent=1, font_size=8, font_color="#555555")
        page.text(row := row + 2, 0, "Settings that shaped the formulas. To change one, run isofile again.", bold=True)
        for each in self.shaping:
            row += 1
            line(each)

    def _checks(self) -> None:
        page = self.pages[CHECKS]
        page.start(
            [32, 88, 14], [("Sheet", "left"), ("The formulas are right while this holds", "left"), ("Check", "left")]
        )
        for row, (exhibit, (text, smaller, larger, _)) in enumerate(self.checks, FIRST_ROW):
            page.link(row, 0, self.names[exhibit], self.names[exhibit])
            page.text(row, 1, text)
            left, right = (
                self.formulas.expression(CHECKS, f"the check on {self.names[exhibit]}", each)
                for each in (smaller, larger)
            )
            page.status(row, 2, f'=IFERROR(IF({left}<={right}+0.000001,"{OK}","{RERUN}"),"{RERUN}")')
        advice = f"Where a check says {RERUN}, make the same change in the config or the inputs, and run isofile."
        page.note(FIRST_ROW + len(self.checks) + 1, advice)

    def _support(self) -> None:
        """Last, since writing any formula may add a line to these."""
        while self.formulas.pending:
            self._figure(*self.formulas.pending.popleft())
        for name in (name for name in (INPUTS, WORKINGS) if name in self.pages):
            lines = self.formulas.lines[name]
            page, second = self.pages[name], ("  Source", "left") if name == INPUTS else ("Paired with", "right")
            page.start([78, 17, 44 if name == INPUTS else 17], [("Figure", "left"), ("Value", "right"), second])
            for row, line in enumerate(lines, FIRST_ROW):
                page.text(row, 0, line.label, bold=not line.figures)
                if name == INPUTS:
                    page.text(row, 2, source_of(line.figures[0]), indent=1, font_color="#555555")
            if not lines:
                page.text(FIRST_ROW, 0, "None.")
