"""Lays out the workbook: contents, assumptions, the exhibits and manual pages, and the sheets that support them."""

import io
import re
from pathlib import PurePath
from typing import Any, NamedTuple

from isofile.engine.filing import Filing
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, home_of
from isofile.figures.figure import Figure
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import Section, leaves
from isofile.reading.records.mapping import RecordFile
from isofile.version import __version__
from isofile.writing.layout import NOTICE_MARKS
from isofile.writing.manual import manual_pages
from isofile.writing.workbook.exhibits import CONTENTS, checks_of, look_of, mark_of, write_exhibit, write_manual_page
from isofile.writing.workbook.formulas import FIRST_ROW, INPUTS, WORKINGS, Formulas, Spot, label_of
from isofile.writing.workbook.origin import ORIGIN, SIGNATURE, write_origin
from isofile.writing.workbook.sheet import (
    GREY,
    KINDS,
    OK,
    RED,
    RERUN,
    Sheet,
    SheetHeading,
    Styles,
    free_format,
    new_workbook,
    number_format,
    sheet_name,
)

_HOUSEKEEPING = {"format", "review", "inputs", "tables", "overrides", "prior_run", "types_of_policy", "manual_pages"}
_HOUSEKEEPING |= {"inferred", "circular", "copied_tables", "copied_settings", "copied_from", "cautions"}
_OF_LAYOUT = {"digits", "name", "table_numbers", "real_codes", *RecordFile.model_fields}


class Assumption(NamedTuple):
    name: str
    value: Figure | str
    meaning: str
    key: str


def assumptions(filing: Filing[Any]) -> tuple[list[Assumption], list[Assumption]]:
    """The figures that formulas use, and the settings that shaped the formulas."""
    sections: dict[KeyPath, Section] = {}
    others: dict[KeyPath, Assumption] = {}
    texts, figures = filing.settings(), []
    for path, value in leaves(filing.config):
        if isinstance(value, Section):
            sections[path] = value
            continue
        owner = next(path[:end] for end in reversed(range(len(path))) if path[:end] in sections)
        field = str(path[len(owner)])
        meaning = type(sections[owner]).model_fields[field].description or ""
        if isinstance(value, Figure):
            figures.append(Assumption(_in_words(path), value, meaning, dotted(path)))
        elif value not in (None, False) and path[0] not in _HOUSEKEEPING and field not in _OF_LAYOUT:
            whole = path[:-1] if isinstance(path[-1], int) else path
            text = f"{others[whole].value}, {texts[dotted(path)]}" if whole in others else texts[dotted(path)]
            others[whole] = Assumption(_in_words(whole), text, meaning, dotted(whole))
    return figures, list(others.values())


def _in_words(path: KeyPath) -> str:
    parts = [f"no. {part + 1}" if isinstance(part, int) else part.removesuffix("_pct") for part in path]
    shown = [part for part in parts if part not in ("analysis", "variables", "coverages")] or parts
    words = ", ".join("K" if part == "k" else part for part in shown).replace("_", " ")
    return words[0].upper() + words[1:]


def source_of(figure: Figure) -> str:
    """For the Inputs sheet. A figure that has a home there has it in another run."""
    source = figure.source
    if home := home_of(figure):
        return f"The underlying filing, {home.exhibit.name}"
    if source is None or source.note:
        return source.note if source else ""
    return PurePath(source.file).name + (f", line {source.line}" if source.line else "")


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
        sheet.start([SheetHeading("", max([34, *map(len, headlines)]) + 4), SheetHeading("", 78)])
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
        value = SheetHeading("Value", 16, "right")
        sheet.start(
            [SheetHeading("Assumption", 46), value, SheetHeading("  Meaning", 74), SheetHeading("Config key", 58)]
        )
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
            [
                SheetHeading("Sheet", 32),
                SheetHeading("The formulas are right while this holds", 88),
                SheetHeading("Check", 14),
            ]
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
            last = SheetHeading("  Source", 56) if name == INPUTS else SheetHeading("Paired with", 17, "right")
            sheet.start([SheetHeading("Figure", 78), SheetHeading("Value", 17, "right"), last])
            for row, line in enumerate(lines, FIRST_ROW):
                sheet.text(row, 0, line.label, bold=not line.figures)
                if name == INPUTS:
                    sheet.text(row, 2, source_of(line.figures[0]), indent=1, font_color=GREY)
            if not lines:
                sheet.text(FIRST_ROW, 0, "None.")
