"""An exhibit's sheet: its figures, each with its formula and its marks, and the notes under them."""

from collections.abc import Mapping, Sequence
from typing import Any

from isofile.figures.exhibit import Cell, Exhibit
from isofile.figures.figure import Figure
from isofile.figures.operations import ROUND
from isofile.writing.layout import CARRIED_MARK, footnotes, mark, row_labels
from isofile.writing.manual import Page
from isofile.writing.workbook.checks import Check
from isofile.writing.workbook.formulas import FIRST_ROW, Formulas, Spot
from isofile.writing.workbook.manual import RULED, foot_page, head_page
from isofile.writing.workbook.sheet import Heading, Sheet
from isofile.writing.workbook.styles import KINDS, number_format

CONTENTS = "Contents"
VERDICT = f"{CONTENTS}!B3"
_TOTAL = {"bold": True, "top": 1, "top_color": "#9AA5B1"}
_OF_LOOKS = {
    "result": "Green figures come from an iteration or from raw records. They are values, and do not recalculate.",
    "carried": "Purple figures are carried: they are supplied, because the data behind them is not.",
}
_OF_CAPS = "These formulas hold only while the same caps and limits bind. See the check at the top."


def mark_of(cell: Cell) -> str:
    """A carried figure is told by its colour."""
    return mark(cell).removeprefix(CARRIED_MARK) if cell.notices or cell.override else ""


def look_of(figure: Figure, spot: Spot, formulas: Formulas) -> str:
    if formulas.spots.get(figure) != spot:
        return "computed"
    if formulas.is_of_another_run(figure):
        return "carried"
    if figure.operation is ROUND and figure.operands[0].kind == "result":
        return "result"
    return figure.kind if figure.kind in KINDS else "computed"


def write_exhibit(
    sheet: Sheet, exhibit: Exhibit, formulas: Formulas, checks: Sequence[Check], is_summary: bool
) -> None:
    labels = row_labels(exhibit)
    sheet.start(_headings(exhibit, labels, {}), len(exhibit.keys))
    notes = [*footnotes(exhibit, with_carried=False), *_table(sheet, exhibit, labels, formulas, {})]
    if any(check.condition.is_of_caps for check in checks):
        notes.append(_OF_CAPS)
    for row, note in enumerate(notes, FIRST_ROW + len(labels) + 1):
        sheet.note(row, note)
    sheet.link(2, 0, CONTENTS)
    if checks or is_summary:
        sheet.verdict(2, max(len(exhibit.keys) + len(exhibit.columns) - 2, 1), VERDICT)


def write_manual_page(sheet: Sheet, page: Page, formulas: Formulas) -> None:
    exhibit, labels = page.exhibit, [list(row.labels) for row in page.exhibit.rows.values()]
    head_page(sheet, page, _headings(exhibit, labels, page.headings))
    of_looks = _table(sheet, exhibit, labels, formulas, {**RULED, "align": "center"})
    row = FIRST_ROW + len(labels)
    sheet.paragraph(row, page.caption, bold=True)
    for note in (*(each for each in page.notes if not each.startswith(f"{CARRIED_MARK} Carried:")), *of_looks):
        sheet.note(row := row + 1, note)
    sheet.verdict(row + 2, 0, VERDICT, is_filed=True)
    sheet.link(foot_page(sheet, page, row + 4) + 1, 0, CONTENTS)


def _headings(exhibit: Exhibit, labels: list[list[str]], words: Mapping[str, str]) -> list[Heading]:
    headings = []
    for at, key in enumerate(exhibit.keys):
        text = words.get(key.name, key.heading)
        headings.append(Heading(text, min(max(len(text), 9, *(len(each[at]) for each in labels)) + 2, 62)))
    for name, column in exhibit.columns.items():
        text, rows = words.get(name, column.heading), exhibit.rows.values()
        texts = [
            cell.shown + mark_of(cell) if (cell := row.cells.get(name)) else row.texts.get(name, "") for row in rows
        ]
        longest = max(len(text) // 3 + 2, 9, *map(len, (*texts, *text.split())))
        width = min(int(longest * (1 if column.format else 1.2)) + 3, 50)
        number = f"({column.number})\n" if column.number else ""
        headings.append(Heading(number + text, width, "right" if column.format else "left"))
    return headings


def _table(
    sheet: Sheet, exhibit: Exhibit, labels: list[list[str]], formulas: Formulas, ruling: dict[str, Any]
) -> list[str]:
    """Returns the notes that its colours call for."""
    rows, looks = list(exhibit.rows.values()), set()
    styles = [_TOTAL | ruling if row.is_total else ruling for row in rows]
    for at, own in enumerate(labels):
        for column, text in enumerate(own):
            sheet.text(FIRST_ROW + at, column, text, **styles[at])
    for column, name in enumerate(exhibit.columns, len(exhibit.keys)):
        marks = [mark_of(row.cells[name]) if name in row.cells else "" for row in rows]
        room = max(marks, key=len, default="")
        for at, (row, own_mark, style) in enumerate(zip(rows, marks, styles, strict=True), FIRST_ROW):
            if cell := row.cells.get(name):
                spot, figure = Spot(sheet.name, at, column), cell.figure
                looks.add(look := "override" if own_mark and cell.override else look_of(figure, spot, formulas))
                numbers = number_format(cell.format, own_mark, room)
                sheet.figure(at, column, figure, formulas.formula_at(spot, figure), numbers, look, **style)
                sheet.unsigned_zero(at, column, figure, cell.format, own_mark, room)
            else:
                sheet.text(at, column, row.texts.get(name, ""), **style)
    return [note for look, note in _OF_LOOKS.items() if look in looks]
