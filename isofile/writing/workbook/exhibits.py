"""The sheet of an exhibit or a manual page: its figures and formulas, its notes, and the checks that it needs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from isofile.figures.exhibit import Cell, Condition, Exhibit, home_of
from isofile.figures.figure import Figure, constant, precedents
from isofile.figures.functions import absolute, total
from isofile.figures.operations import ROUND
from isofile.writing.layout import CARRIED_MARK, Footnote, footnotes, mark, row_labels
from isofile.writing.manual import Page
from isofile.writing.workbook.formulas import FIRST_ROW, Formulas, Position
from isofile.writing.workbook.sheet import HEADER_ROW, KINDS, RED, Sheet, SheetHeading, number_format

CONTENTS = "Contents"
_OVERALL_STATUS = f"{CONTENTS}!B3"
_MANUAL_PAGE_WIDTH = 96
_LONGEST_FOOTER = 250
"""Excel's limit on a printed footer, which a long legend can pass."""
_TOTAL_STYLE = {"bold": True, "top": 1, "top_color": "#9AA5B1"}
_COLOR_NOTES = {
    "result": "Green figures come from an iteration or from raw records. They are values, and do not recalculate.",
    "carried": "Purple figures are as published. Their underlying data is not published.",
}
_CAPS_NOTE = "These formulas hold only while the same caps and limits bind. See the check at the top."


class WorkbookCheck(NamedTuple):
    """A condition that must hold for an exhibit's formulas to be right."""

    exhibit: Exhibit
    condition: Condition


def checks_of(exhibits: Sequence[Exhibit]) -> list[WorkbookCheck]:
    """The exhibits' own conditions, and that nothing has changed behind a result, which does not recalculate."""
    checks = [WorkbookCheck(exhibit, condition) for exhibit in exhibits for condition in exhibit.conditions]
    seen: set[tuple[Figure, ...]] = set()
    for exhibit in exhibits:
        for result in _results_made_in(exhibit):
            inputs = tuple(operand for operand in result.operands if operand.kind != "result" or operand.home)
            if inputs and inputs not in seen:
                seen.add(inputs)
                checks += [WorkbookCheck(exhibit, condition) for condition in _inputs_unchanged(result, inputs)]
    return checks


def _results_made_in(exhibit: Exhibit) -> Iterator[Figure]:
    def is_elsewhere(figure: Figure) -> bool:
        home = home_of(figure)
        return home is not None and home.exhibit is not exhibit

    calculated = (cell.figure for cell in exhibit.cells() if cell.figure.operands)
    for figure in precedents(calculated, is_elsewhere):
        if figure.source and figure.source.kind == "result" and not is_elsewhere(figure):
            yield figure


def _inputs_unchanged(result: Figure, inputs: Sequence[Figure]) -> Iterator[Condition]:
    """Amounts and factors are added up apart, or a change in a factor would be lost among the millions."""
    note = result.source.note if result.source else ""
    groups: dict[str, list[Figure]] = {"amounts": [], "factors": []}
    for figure in dict.fromkeys(inputs):
        groups["amounts" if abs(figure.value) >= 1000 else "factors"].append(figure)
    for noun, figures in groups.items():
        if figures:
            checksum = total(figures).named(f"Sum of the {noun} that went into {result.name.lower() or note}")
            difference = absolute(checksum - constant(checksum.value))
            text = f"The {noun} behind its results ({note}) are unchanged"
            yield Condition(text, difference, constant(1e-12 * abs(checksum.value)), is_of_caps=False)


def workbook_mark(cell: Cell) -> str:
    """A cell's mark, without the letter for a carried figure, which the workbook shows by color."""
    return mark(cell).removeprefix(CARRIED_MARK) if cell.notices or cell.override else ""


def cell_kind(figure: Figure, position: Position, formulas: Formulas) -> str:
    """Which of `KINDS` colors the figure in this cell."""
    if formulas.positions.get(figure) != position:
        return "computed"
    if formulas.is_of_another_run(figure):
        return "carried"
    if figure.operation is ROUND and figure.operands[0].kind == "result":
        return "result"
    return figure.kind if figure.kind in KINDS else "computed"


def write_exhibit(
    sheet: Sheet, exhibit: Exhibit, formulas: Formulas, checks: Sequence[WorkbookCheck], is_summary: bool
) -> None:
    labels = row_labels(exhibit)
    sheet.start(_headings(exhibit, labels, {}), len(exhibit.keys))
    kinds = _write_table(sheet, exhibit, labels, formulas, {})
    notes = _notes([Footnote(exhibit.basis), *footnotes(exhibit)] if exhibit.basis else footnotes(exhibit), kinds)
    if any(check.condition.is_of_caps for check in checks):
        notes.append(_CAPS_NOTE)
    for row, note in enumerate(notes, FIRST_ROW + len(labels) + 1):
        sheet.note(row, note)
    sheet.link(2, 0, CONTENTS)
    if checks or is_summary:
        sheet.overall_status(2, max(len(exhibit.keys) + len(exhibit.columns) - 2, 1), _OVERALL_STATUS)


def write_manual_page(sheet: Sheet, page: Page, formulas: Formulas) -> None:
    labels = [list(row.labels) for row in page.exhibit.rows.values()]
    _write_page_header(sheet, page, _headings(page.exhibit, labels, page.headings))
    kinds = _write_table(sheet, page.exhibit, labels, formulas, {"border": 1, "align": "center"})
    row = FIRST_ROW + len(labels)
    sheet.paragraph(row, page.caption, bold=True)
    for note in _notes(page.notes, kinds):
        row += 1
        sheet.note(row, note)
    sheet.overall_status(row + 2, 0, _OVERALL_STATUS, is_filed=True)
    _write_page_footer(sheet, page, row + 4)
    sheet.link(row + 7, 0, CONTENTS)


def _notes(table_notes: Sequence[Footnote], kinds: set[str]) -> list[str]:
    """A table's footnotes, and what its colors mean. The note on purple replaces that on the carried mark."""
    notes = [str(note) for note in table_notes if note.mark != CARRIED_MARK]
    return notes + [note for kind, note in _COLOR_NOTES.items() if kind in kinds]


def _headings(exhibit: Exhibit, all_labels: list[list[str]], manual_headings: Mapping[str, str]) -> list[SheetHeading]:
    """Each column's heading, with a width that fits what is under it."""
    headings = []
    for index, key in enumerate(exhibit.keys):
        text = manual_headings.get(key.name, key.heading)
        longest = max(len(text), 9, *(len(labels[index]) for labels in all_labels))
        headings.append(SheetHeading(text, min(longest + 2, 62)))
    for name, column in exhibit.columns.items():
        text = manual_headings.get(name, column.heading)
        unbroken = text.split()
        for row in exhibit.rows.values():
            cell = row.cells.get(name)
            unbroken.append(cell.shown + workbook_mark(cell) if cell else row.texts.get(name, ""))
        longest = max(len(text) // 3 + 2, 9, *map(len, unbroken))
        width = min(int(longest * (1 if column.format else 1.2)) + 3, 50)
        number = f"({column.number})\n" if column.number else ""
        headings.append(SheetHeading(number + text, width, "right" if column.format else "left"))
    return headings


def _write_table(
    sheet: Sheet, exhibit: Exhibit, all_labels: list[list[str]], formulas: Formulas, base_style: dict[str, Any]
) -> set[str]:
    """Writes the rows under the headings, and returns the kinds of cell among them."""
    rows, kinds = list(exhibit.rows.values()), set()
    styles = [_TOTAL_STYLE | base_style if row.is_total else base_style for row in rows]
    for index, labels in enumerate(all_labels):
        for column, label in enumerate(labels):
            sheet.wrapped(FIRST_ROW + index, column, label, **styles[index])
    for column, name in enumerate(exhibit.columns, len(exhibit.keys)):
        marks = [workbook_mark(row.cells[name]) if name in row.cells else "" for row in rows]
        longest_mark = max(marks, key=len, default="")
        for sheet_row, (row, cell_mark, style) in enumerate(zip(rows, marks, styles, strict=True), FIRST_ROW):
            cell = row.cells.get(name)
            if cell is None:
                sheet.wrapped(sheet_row, column, row.texts.get(name, ""), **style)
                continue
            position, figure = Position(sheet.name, sheet_row, column), cell.figure
            kind = "override" if cell_mark and cell.override else cell_kind(figure, position, formulas)
            kinds.add(kind)
            format_code = number_format(cell.format, cell_mark, longest_mark)
            sheet.figure(sheet_row, column, figure, formulas.formula_at(position, figure), format_code, kind, **style)
            sheet.unsigned_zero(sheet_row, column, figure, cell.format, cell_mark, longest_mark)
    return kinds


def _write_page_header(sheet: Sheet, page: Page, columns: Sequence[SheetHeading]) -> None:
    """All of it fits above the header row, so the figures stand where they do on any other sheet."""
    spare = max(_MANUAL_PAGE_WIDTH - sum(column.width for column in columns), 0) / len(columns)
    columns = [SheetHeading(column.text, column.width + spare, "center") for column in columns]
    footer = _printed_footer(page, page.legend if _legend_fits_footer(page) else "")
    sheet.set_up_page([column.width for column in columns], footer)
    split, style = max(len(columns) * 2 // 3, 1), {"bold": True, "bottom": 2}
    left_lines = sheet.span(0, range(split), "\n".join(page.masthead).upper(), **style)
    right_lines = sheet.span(0, range(split, len(columns)), page.state.upper(), align="right", **style)
    sheet.worksheet.set_row(0, 13.5 * max(left_lines, right_lines) + 6)
    sheet.paragraph(1, f"\n{page.rule}" if page.rule else "", bold=True)
    notices = "\n".join(f"{notice.title}: {notice.text}" for notice in page.notices)
    sheet.paragraph(2, notices, font_size=9, font_color=RED)
    label_columns = len(page.exhibit.keys)
    sheet.headings(columns, label_columns, bold=True, text_wrap=True, valign="vcenter", border=1)
    sheet.worksheet.repeat_rows(0, HEADER_ROW)
    sheet.worksheet.freeze_panes(HEADER_ROW + 1, label_columns)


def _write_page_footer(sheet: Sheet, page: Page, row: int) -> None:
    """Two rows for the screen. Print has its own footer, and takes only a legend that is too long for that."""
    sheet.paragraph(row, page.legend, font_size=8, align="center", top=1)
    parts = [part for part in (page.number, page.edition, page.effective) if part]
    sheet.paragraph(row + 1, "      ".join(parts), bold=True, font_size=9, align="center")
    last_printed = row if page.legend and not _legend_fits_footer(page) else row - 1
    sheet.worksheet.print_area(0, 0, last_printed, len(sheet.widths) - 1)


def _printed_footer(page: Page, legend: str) -> str:
    """In Excel's codes: &L, &C and &R start the three parts, &8 is a type size, and && is an ampersand."""
    edition = f"{page.edition[:40]}\n{page.effective}".strip()
    left, center, right = (text.replace("&", "&&") for text in (page.number[:40], legend, edition))
    return f"&L&8 {left}&C&7 {center}&R&8 {right}"


def _legend_fits_footer(page: Page) -> bool:
    return len(_printed_footer(page, page.legend)) <= _LONGEST_FOOTER
