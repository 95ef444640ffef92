"""Lays out the workbook: contents, assumptions, the exhibits and manual pages, and the sheets that support them."""

import io
import re
from typing import Any

from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.version import __version__
from isofile.writing.layout import NOTICE_MARKS
from isofile.writing.manual import manual_pages
from isofile.writing.workbook.assumptions import Assumption, assumptions, source_of
from isofile.writing.workbook.checks import checks_of
from isofile.writing.workbook.exhibits import CONTENTS, look_of, mark_of, write_exhibit, write_manual_page
from isofile.writing.workbook.formulas import FIRST_ROW, INPUTS, WORKINGS, Formulas, Spot, label_of
from isofile.writing.workbook.origin import ORIGIN, SIGNATURE, write_origin
from isofile.writing.workbook.sheet import Heading, Sheet, sheet_name
from isofile.writing.workbook.styles import (
    GREY,
    KINDS,
    OK,
    RED,
    RERUN,
    Styles,
    free_format,
    new_workbook,
    number_format,
)

ASSUMPTIONS, CHECKS = "Assumptions", "Checks"
_SUPPORT = {
    INPUTS: "Inputs that no exhibit shows",
    WORKINGS: "Steps that no exhibit shows, and lists gathered for a formula",
    CHECKS: "When to run isofile again",
}
_SMALL = {"font_size": 8, "font_color": GREY}
_ADVICE = (
    f"Where a check says {RERUN}, save the workbook, make a filing of it with `isofile import`, and run that. Or make "
    "the same change in the config or the inputs."
)


def workbook_bytes(run: Run[Any]) -> bytes:
    """Call `mark_cells` first."""
    buffer = io.BytesIO()
    with new_workbook(buffer, title=run.filing.heading, comments=f"isofile {__version__}") as styles:
        _Book(run, styles).write()
    return buffer.getvalue()


def _name_of(exhibit: Exhibit, taken: set[str]) -> str:
    prefix, _, rest = exhibit.name.partition("_")
    return sheet_name([prefix.capitalize() if prefix.islower() else prefix, *re.split("[-_]", rest)], taken)


class _Book:
    def __init__(self, run: Run[Any], styles: Styles) -> None:
        self.run, self.styles = run, styles
        self.pages = {page.exhibit: page for page in manual_pages(run)}
        in_page_order = iter(self.pages)
        exhibits = [next(in_page_order) if each in self.pages else each for each in run.exhibits.values()]
        self.checks, self.notices = checks_of(exhibits), notices_of(run)
        tested = [figure for check in self.checks for figure in (check.condition.smaller, check.condition.larger)]
        self.formulas = Formulas([*(cell.figure for cell in run.cells()), *tested], exhibits)
        self.settings, self.shaping = assumptions(run.filing)
        self.marks: dict[Figure, str] = {}
        """For inputs that stand outside the exhibits."""
        for notice in self.notices:
            letter = NOTICE_MARKS.get(notice.kind, "")
            self.marks |= {each: self.marks.get(each, "").replace(letter, "") + letter for each in notice.about}
        taken = {name.lower() for name in (CONTENTS, ASSUMPTIONS, *_SUPPORT, ORIGIN)}
        self.names = {exhibit: _name_of(exhibit, taken) for exhibit in exhibits}
        heading = run.filing.heading
        titles = {CONTENTS: heading, ASSUMPTIONS: "Assumptions"}
        titles |= {name: exhibit.heading for exhibit, name in self.names.items()} | _SUPPORT
        self._place_figures()
        if all(each in self.formulas.spots or not self.formulas.is_given(each) for each in self.formulas.figures):
            del titles[INPUTS]
        self.sheets = {name: Sheet(styles, name, title, heading) for name, title in titles.items()}

    def _place_figures(self) -> None:
        for row, each in enumerate(self.settings, FIRST_ROW):
            assert isinstance(each.value, Figure)
            self.formulas.place(each.value, Spot(ASSUMPTIONS, row, 1))
        for exhibit, name in self.names.items():
            for row, line in enumerate(exhibit.rows.values(), FIRST_ROW):
                for column, key in enumerate(exhibit.columns, len(exhibit.keys)):
                    if cell := line.cells.get(key):
                        self.formulas.place(cell.figure, Spot(name, row, column), cell.figure.home is cell)

    def write(self) -> None:
        for exhibit, name in self.names.items():
            if exhibit in self.pages:
                write_manual_page(self.sheets[name], self.pages[exhibit], self.formulas)
            else:
                checks = [check for check in self.checks if check.exhibit is exhibit]
                is_summary = exhibit.name in self.run.filing.review.summary
                write_exhibit(self.sheets[name], exhibit, self.formulas, checks, is_summary)
        self._contents()
        self._assumptions()
        self._checks()
        self._support()
        for name in (ASSUMPTIONS, *_SUPPORT):
            if name in self.sheets:
                self.sheets[name].link(2, 0, CONTENTS)
        write_origin(self.styles.book, self.run, self.sheets.values(), self.names)

    def _figure(self, spot: Spot, figure: Figure, numbers: str = "", **style: Any) -> None:
        formula = self.formulas.formula_at(spot, figure)
        numbers = numbers or free_format(figure, self.marks.get(figure, ""))
        look = "computed" if formula else look_of(figure, spot, self.formulas)
        self.sheets[spot.sheet].figure(spot.row, spot.column, figure, formula, numbers, look, **style)

    def _contents(self) -> None:
        sheet, row = self.sheets[CONTENTS], 2
        headlines = {f"{self.run.filing.review.change}, {label}": cell for label, cell in self.run.headlines()}
        sheet.start([Heading("", max([34, *map(len, headlines)]) + 4), Heading("", 78)])
        sheet.text(1, 0, f"{SIGNATURE} {__version__}, with live formulas.", font_color=GREY)
        sheet.text(row, 0, "Checks", bold=True)
        statuses = f"{CHECKS}!C{FIRST_ROW + 1}:C{FIRST_ROW + len(self.checks) + 1}"
        sheet.status(row, 1, f'=IF(COUNTIF({statuses},"{RERUN}")=0,"{OK}","{RERUN}")')
        for label, cell in headlines.items():
            sheet.text(row := row + 1, 0, label, bold=True)
            numbers = number_format(cell.format, mark_of(cell))
            self._figure(Spot(CONTENTS, row, 1), cell.figure, numbers, bold=True, align="left")
            sheet.unsigned_zero(row, 1, cell.figure, cell.format, mark_of(cell))
        row = self._legend(sheet, self._notices(sheet, row))
        sheet.text(row := row + 2, 0, "Sheets", bold=True)
        for other in list(self.sheets.values())[1:]:
            sheet.link(row := row + 1, 0, other.name)
            sheet.text(row, 1, other.title)
        sheet.text(row := row + 1, 0, f"{ORIGIN} (hidden)", font_color=GREY)
        sheet.text(row, 1, "The filing's config and tables, so that `isofile import` can bring your edits back.")

    def _notices(self, sheet: Sheet, row: int) -> int:
        if self.notices:
            sheet.text(row := row + 2, 0, "Read this first", bold=True)
        for each in self.notices:
            colour = GREY if each.kind in ("override", "inferred", "note") else RED
            letter = NOTICE_MARKS.get(each.kind, "") if each.about else ""
            title = f"{each.title} (marked {letter})" if letter else each.title
            sheet.text(row := row + 1, 0, title, bold=True, font_color=colour, valign="top")
            sheet.paragraph(row, each.text, 1)
        return row

    def _legend(self, sheet: Sheet, row: int) -> int:
        sheet.text(row := row + 2, 0, "Legend", bold=True)
        for name, meaning, style in KINDS.values():
            sheet.text(row := row + 1, 0, name, **style)
            sheet.text(row, 1, meaning)
        sheet.text(row + 1, 1, "Notices, marks and notes are as they were when the workbook was written.")
        return row + 1

    def _assumptions(self) -> None:
        sheet, row = self.sheets[ASSUMPTIONS], FIRST_ROW - 1
        value = Heading("Value", 16, "right")
        sheet.start([Heading("Assumption", 46), value, Heading("  Meaning", 74), Heading("Config key", 58)])
        for each in self.settings:
            self._assumption(row := row + 1, each)
        if overrides := self.run.overridden():
            sheet.text(row := row + 2, 0, "Overrides, with what the formula gives", bold=True)
        for cell, _ in overrides:
            sheet.text(row := row + 1, 0, label_of(cell.figure))
            self._figure(Spot(ASSUMPTIONS, row, 1), cell.figure.operands[0], number_format(cell.format))
            sheet.text(row, 2, f"Overridden to {cell.shown}", indent=1, **_SMALL)
        sheet.text(row := row + 2, 0, "Settings that shaped the formulas. To change one, run isofile again.", bold=True)
        for each in self.shaping:
            self._assumption(row := row + 1, each)

    def _assumption(self, row: int, assumption: Assumption) -> None:
        sheet = self.sheets[ASSUMPTIONS]
        sheet.text(row, 0, assumption.name)
        if isinstance(assumption.value, Figure):
            self._figure(Spot(ASSUMPTIONS, row, 1), assumption.value)
        else:
            sheet.text(row, 1, assumption.value, align="right", text_wrap=True)
        sheet.text(row, 2, assumption.meaning, indent=1, shrink=True, **_SMALL)
        sheet.text(row, 3, assumption.key, **_SMALL)

    def _checks(self) -> None:
        sheet = self.sheets[CHECKS]
        sheet.start(
            [Heading("Sheet", 32), Heading("The formulas are right while this holds", 88), Heading("Check", 14)]
        )
        for row, (exhibit, condition) in enumerate(self.checks, FIRST_ROW):
            sheet.link(row, 0, self.names[exhibit])
            sheet.text(row, 1, condition.text)
            left, right = (
                self.formulas.expression(CHECKS, f"the check on {self.names[exhibit]}", each)
                for each in (condition.smaller, condition.larger)
            )
            sheet.status(row, 2, f'=IFERROR(IF({left}<={right}+0.000001,"{OK}","{RERUN}"),"{RERUN}")')
        sheet.note(FIRST_ROW + len(self.checks) + 1, _ADVICE)

    def _support(self) -> None:
        """Last, since writing any formula may add a line to these."""
        while self.formulas.pending:
            self._figure(*self.formulas.pending.popleft())
        for name in (name for name in (INPUTS, WORKINGS) if name in self.sheets):
            sheet, lines = self.sheets[name], self.formulas.lines[name]
            last = Heading("  Source", 56) if name == INPUTS else Heading("Paired with", 17, "right")
            sheet.start([Heading("Figure", 78), Heading("Value", 17, "right"), last])
            for row, line in enumerate(lines, FIRST_ROW):
                sheet.text(row, 0, line.label, bold=not line.figures)
                if name == INPUTS:
                    sheet.text(row, 2, source_of(line.figures[0]), indent=1, font_color=GREY)
            if not lines:
                sheet.text(FIRST_ROW, 0, "None.")
