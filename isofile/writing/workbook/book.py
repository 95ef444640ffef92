"""Lays out the workbook: contents, assumptions, the exhibits and manual pages, and the sheets that support them."""

import io
import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from isofile.engine.filing import Filing
from isofile.engine.notices import notices_of
from isofile.engine.run import Run
from isofile.errors import capitalized
from isofile.figures.exhibit import Exhibit, home_of
from isofile.figures.figure import Figure
from isofile.figures.notice import Notice
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import Section, leaves
from isofile.reading.records.mapping import RecordFile
from isofile.version import __version__
from isofile.writing.layout import NOTICE_MARKS
from isofile.writing.manual import manual_pages
from isofile.writing.workbook.exhibits import (
    CONTENTS,
    cell_kind,
    checks_of,
    workbook_mark,
    write_exhibit,
    write_manual_page,
)
from isofile.writing.workbook.formulas import FIRST_ROW, INPUTS, WORKINGS, Formulas, Position, label_of
from isofile.writing.workbook.origin import ORIGIN, SIGNATURE, write_origin
from isofile.writing.workbook.sheet import (
    GRAY,
    KINDS,
    OK,
    RED,
    RERUN,
    Sheet,
    SheetHeading,
    Styles,
    default_format,
    new_workbook,
    number_format,
    sheet_name,
)

_ASSUMPTIONS, _CHECKS = "Assumptions", "Checks"
_SUPPORT_TITLES = {
    INPUTS: "Inputs that no exhibit shows",
    WORKINGS: "Steps that no exhibit shows, and lists gathered for a formula",
    _CHECKS: "When to run isofile again",
}
_SMALL_STYLE = {"font_size": 8, "font_color": GRAY}
_RERUN_ADVICE = (
    f"Where a check says {RERUN}, save the workbook, make a filing of it with `isofile import`, and run that. Or make "
    "the same change in the config or the inputs."
)
# The Assumptions sheet leaves out these top-level keys and these fields, which say nothing about the method.
_OMITTED_KEYS = {"format", "review", "inputs", "tables", "overrides", "prior_run", "types_of_policy", "manual_pages"}
_OMITTED_KEYS |= {"inferred", "circular", "copied_tables", "copied_settings", "copied_from", "cautions", "memorandum"}
_OMITTED_KEYS |= {"basis", "workpapers_in_pdf"}
_OMITTED_FIELDS = {"digits", "name", "table_numbers", "real_codes", *RecordFile.model_fields}


class _Assumption(NamedTuple):
    """A setting, as a row of the Assumptions sheet."""

    path: KeyPath
    value: Figure | str
    meaning: str


def workbook_bytes(run: Run[Any]) -> bytes:
    """The run as an .xlsx file. Call `annotate` first."""
    buffer = io.BytesIO()
    with new_workbook(buffer, title=run.filing.heading, comments=f"isofile {__version__}") as styles:
        _WorkbookWriter(run, styles).write()
    return buffer.getvalue()


class _WorkbookWriter:
    """Gives every figure its cell when it is made, so that `write` can refer to any cell from any formula."""

    def __init__(self, run: Run[Any], styles: Styles) -> None:
        self.run, self.styles = run, styles
        self.pages = {page.exhibit: page for page in manual_pages(run)}
        # The manual pages take the same places among the exhibits, but in the manual's order.
        in_page_order = iter(self.pages)
        exhibits = [next(in_page_order) if exhibit in self.pages else exhibit for exhibit in run.exhibits.values()]
        self.checks, self.notices = checks_of(exhibits), notices_of(run)
        self.marks = _marks_by_figure(self.notices)
        self.figure_settings, self.text_settings = _assumptions(run.filing)
        taken = {name.lower() for name in (CONTENTS, _ASSUMPTIONS, *_SUPPORT_TITLES, ORIGIN)}
        self.sheet_names = {exhibit: _exhibit_sheet_name(exhibit, taken) for exhibit in exhibits}

        figures = [cell.figure for cell in run.cells()]
        for check in self.checks:
            figures += [check.condition.smaller, check.condition.larger]
        self.formulas = Formulas(figures, exhibits)
        self._place_figures()
        self.sheets = self._add_sheets()

    def _place_figures(self) -> None:
        for row, setting in enumerate(self.figure_settings, FIRST_ROW):
            assert isinstance(setting.value, Figure)
            self.formulas.place(setting.value, Position(_ASSUMPTIONS, row, 1))
        for exhibit, name in self.sheet_names.items():
            for row, exhibit_row in enumerate(exhibit.rows.values(), FIRST_ROW):
                for column, key in enumerate(exhibit.columns, len(exhibit.keys)):
                    if cell := exhibit_row.cells.get(key):
                        self.formulas.place(cell.figure, Position(name, row, column), cell.figure.home is cell)

    def _add_sheets(self) -> dict[str, Sheet]:
        """By name, in the workbook's order. There is no Inputs sheet if every input has a cell already."""
        heading, formulas = self.run.filing.heading, self.formulas
        titles = {CONTENTS: heading, _ASSUMPTIONS: "Assumptions"}
        titles |= {name: exhibit.heading for exhibit, name in self.sheet_names.items()}
        titles |= _SUPPORT_TITLES
        if not any(figure not in formulas.positions and formulas.is_given(figure) for figure in formulas.figures):
            del titles[INPUTS]
        return {name: Sheet(self.styles, name, title, heading) for name, title in titles.items()}

    def write(self) -> None:
        for exhibit, name in self.sheet_names.items():
            if exhibit in self.pages:
                write_manual_page(self.sheets[name], self.pages[exhibit], self.formulas)
            else:
                checks = [check for check in self.checks if check.exhibit is exhibit]
                is_summary = exhibit.name in self.run.filing.review.summary
                write_exhibit(self.sheets[name], exhibit, self.formulas, checks, is_summary)
            if exhibit.name == self.run.filing.review.documents.first_sheet:
                self.sheets[name].worksheet.activate()
        self._write_contents()
        self._write_assumptions()
        self._write_checks()
        while self.formulas.pending:  # last, since writing any formula may add a line to Inputs or Workings
            self._write_figure(*self.formulas.pending.popleft())
        self._label_lines(INPUTS, SheetHeading("  Source", 56))
        self._label_lines(WORKINGS, SheetHeading("Paired with", 17, "right"))
        for name in (_ASSUMPTIONS, *_SUPPORT_TITLES):
            if name in self.sheets:
                self.sheets[name].link(2, 0, CONTENTS)
        write_origin(self.styles.book, self.run, self.sheets.values(), self.sheet_names)

    def _write_figure(self, position: Position, figure: Figure, format_code: str = "", **style: Any) -> None:
        formula = self.formulas.formula_at(position, figure)
        format_code = format_code or default_format(figure, self.marks.get(figure, ""))
        kind = "computed" if formula else cell_kind(figure, position, self.formulas)
        self.sheets[position.sheet].figure(position.row, position.column, figure, formula, format_code, kind, **style)

    def _write_contents(self) -> None:
        sheet = self.sheets[CONTENTS]
        headlines = {f"{self.run.filing.review.change}, {label}": cell for label, cell in self.run.headlines()}
        sheet.start([SheetHeading("", max([34, *map(len, headlines)]) + 4), SheetHeading("", 78)])
        sheet.text(1, 0, f"{SIGNATURE} {__version__}, with live formulas.", font_color=GRAY)
        sheet.text(2, 0, "Checks", bold=True)
        statuses = f"{_CHECKS}!C{FIRST_ROW + 1}:C{FIRST_ROW + len(self.checks) + 1}"
        sheet.status(2, 1, f'=IF(COUNTIF({statuses},"{RERUN}")=0,"{OK}","{RERUN}")')
        row = 3
        for label, cell in headlines.items():
            sheet.text(row, 0, label, bold=True)
            format_code = number_format(cell.format, workbook_mark(cell))
            self._write_figure(Position(CONTENTS, row, 1), cell.figure, format_code, bold=True, align="left")
            sheet.unsigned_zero(row, 1, cell.figure, cell.format, workbook_mark(cell))
            row += 1
        if self.notices:
            row = _write_notices(sheet, row + 1, self.notices)
        row = _write_legend(sheet, row + 1)
        _write_sheet_list(sheet, row + 1, [other for other in self.sheets.values() if other is not sheet])

    def _write_assumptions(self) -> None:
        sheet = self.sheets[_ASSUMPTIONS]
        value = SheetHeading("Value", 30, "right")
        sheet.start(
            [SheetHeading("Assumption", 46), value, SheetHeading("  Meaning", 74), SheetHeading("Config key", 58)]
        )
        row = self._write_settings(FIRST_ROW, self.figure_settings)
        if overrides := self.run.overridden():
            sheet.text(row + 1, 0, "Overrides, with what the formula gives", bold=True)
            row += 2
        for cell, _ in overrides:
            sheet.text(row, 0, label_of(cell.figure))
            self._write_figure(Position(_ASSUMPTIONS, row, 1), cell.figure.operands[0], number_format(cell.format))
            sheet.text(row, 2, f"Overridden to {cell.shown}", indent=1, **_SMALL_STYLE)
            row += 1
        sheet.text(row + 1, 0, "Settings that shaped the formulas. To change one, run isofile again.", bold=True)
        self._write_settings(row + 2, self.text_settings)

    def _write_settings(self, first_row: int, settings: Sequence[_Assumption]) -> int:
        """Returns the next free row."""
        sheet = self.sheets[_ASSUMPTIONS]
        for row, setting in enumerate(settings, first_row):
            sheet.text(row, 0, _key_in_words(setting.path))
            if isinstance(setting.value, Figure):
                self._write_figure(Position(_ASSUMPTIONS, row, 1), setting.value)
            else:
                sheet.wrapped(row, 1, setting.value, align="right")
            sheet.wrapped(row, 2, setting.meaning, indent=1, **_SMALL_STYLE)
            sheet.text(row, 3, dotted(setting.path), **_SMALL_STYLE)
        return first_row + len(settings)

    def _write_checks(self) -> None:
        sheet = self.sheets[_CHECKS]
        widths = {"Sheet": 32, "The formulas are right while this holds": 88, "Check": 14}
        sheet.start([SheetHeading(text, width) for text, width in widths.items()])
        for row, (exhibit, condition) in enumerate(self.checks, FIRST_ROW):
            sheet.link(row, 0, self.sheet_names[exhibit])
            sheet.text(row, 1, condition.text)
            subject = f"the check on {self.sheet_names[exhibit]}"
            smaller = self.formulas.expression(_CHECKS, subject, condition.smaller)
            larger = self.formulas.expression(_CHECKS, subject, condition.larger)
            sheet.status(row, 2, f'=IFERROR(IF({smaller}<={larger}+0.000001,"{OK}","{RERUN}"),"{RERUN}")')
        sheet.note(FIRST_ROW + len(self.checks) + 1, _RERUN_ADVICE)

    def _label_lines(self, name: str, last_heading: SheetHeading) -> None:
        """Writes the text around the figures of the Inputs or the Workings sheet."""
        if name not in self.sheets:
            return
        sheet, lines = self.sheets[name], self.formulas.lines[name]
        sheet.start([SheetHeading("Figure", 78), SheetHeading("Value", 17, "right"), last_heading])
        for row, line in enumerate(lines, FIRST_ROW):
            sheet.text(row, 0, line.label, bold=not line.figures)
            if name == INPUTS:
                sheet.text(row, 2, _source_in_words(line.figures[0]), indent=1, font_color=GRAY)
        if not lines:
            sheet.text(FIRST_ROW, 0, "None.")


def _write_notices(sheet: Sheet, first_row: int, notices: Sequence[Notice]) -> int:
    """Returns the next free row."""
    sheet.text(first_row, 0, "Read this first", bold=True)
    for row, notice in enumerate(notices, first_row + 1):
        color = GRAY if notice.kind in ("override", "inferred", "note", "reliance") else RED
        letter = NOTICE_MARKS.get(notice.kind, "") if notice.about else ""
        title = f"{notice.title} (marked {letter})" if letter else notice.title
        sheet.text(row, 0, title, bold=True, font_color=color, valign="top")
        sheet.paragraph(row, notice.text, 1)
    return row + 1


def _write_legend(sheet: Sheet, first_row: int) -> int:
    """Returns the next free row."""
    sheet.text(first_row, 0, "Legend", bold=True)
    for row, kind in enumerate(KINDS.values(), first_row + 1):
        sheet.text(row, 0, kind.name, **kind.style)
        sheet.text(row, 1, kind.meaning)
    sheet.text(row + 1, 1, "Notices, marks and notes are as they were when the workbook was written.")
    return row + 2


def _write_sheet_list(sheet: Sheet, first_row: int, others: Sequence[Sheet]) -> None:
    sheet.text(first_row, 0, "Sheets", bold=True)
    for row, other in enumerate(others, first_row + 1):
        sheet.link(row, 0, other.name)
        sheet.text(row, 1, other.title)
    sheet.text(row + 1, 0, f"{ORIGIN} (hidden)", font_color=GRAY)
    sheet.text(row + 1, 1, "The filing's config and tables, so that `isofile import` can bring your edits back.")


def _assumptions(filing: Filing[Any]) -> tuple[list[_Assumption], list[_Assumption]]:
    """The settings that formulas use as figures, and the others, of which a whole list takes one row."""
    sections: dict[KeyPath, Section] = {}
    figure_settings: list[_Assumption] = []
    text_settings: dict[KeyPath, _Assumption] = {}
    texts = filing.settings()
    for path, value in leaves(filing.config):
        if isinstance(value, Section):
            sections[path] = value
            continue
        depth = max(length for length in range(len(path)) if path[:length] in sections)
        section, field = sections[path[:depth]], str(path[depth])
        meaning = type(section).model_fields[field].description or ""
        if isinstance(value, Figure):
            figure_settings.append(_Assumption(path, value, meaning))
        elif value not in (None, False) and path[0] not in _OMITTED_KEYS and field not in _OMITTED_FIELDS:
            text = texts[dotted(path)]
            row_path = path[:-1] if isinstance(path[-1], int) else path
            if row_path in text_settings:
                text = f"{text_settings[row_path].value}, {text}"
            text_settings[row_path] = _Assumption(row_path, text, meaning)
    return figure_settings, list(text_settings.values())


def _key_in_words(path: KeyPath) -> str:
    """For example, trend.sales.severity_pct becomes "Trend, sales, severity"."""
    parts = [f"no. {part + 1}" if isinstance(part, int) else part.removesuffix("_pct") for part in path]
    shown = [part for part in parts if part not in ("analysis", "variables", "coverages")] or parts
    words = ", ".join("K" if part == "k" else part for part in shown).replace("_", " ")
    return capitalized(words)


def _source_in_words(figure: Figure) -> str:
    """Where a figure on the Inputs sheet comes from. If an exhibit shows it, that exhibit is another run's."""
    if home := home_of(figure):
        return f"The underlying filing, {home.exhibit.name}"
    source = figure.source
    if source is None:
        return ""
    return source.note or PurePath(source.file).name + (f", line {source.line}" if source.line else "")


def _marks_by_figure(notices: Sequence[Notice]) -> dict[Figure, str]:
    """The marks of the figures that notices are about, for inputs that stand outside the exhibits."""
    marks: dict[Figure, str] = {}
    for notice in notices:
        letter = NOTICE_MARKS.get(notice.kind, "")
        for figure in notice.about:
            if letter not in marks.get(figure, ""):
                marks[figure] = marks.get(figure, "") + letter
    return marks


def _exhibit_sheet_name(exhibit: Exhibit, taken: set[str]) -> str:
    prefix, _, rest = exhibit.name.partition("_")
    return sheet_name([prefix.capitalize() if prefix.islower() else prefix, *re.split("[-_]", rest)], taken)
