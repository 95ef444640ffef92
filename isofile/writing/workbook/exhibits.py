"""The sheet of an exhibit or a manual page: its figures and formulas, its notes, and its check cells."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from isofile.figures.exhibit import Cell, Condition, Exhibit, home_of
from isofile.figures.figure import Figure, constant, precedents
from isofile.figures.functions import absolute, total
from isofile.figures.operations import ROUND
from isofile.writing.layout import CARRIED_MARK, footnotes, mark, row_labels
from isofile.writing.manual import Page
from isofile.writing.workbook.formulas import FIRST_ROW, Formulas, Spot
from isofile.writing.workbook.sheet import HEADER_ROW, KINDS, RED, Sheet, SheetHeading, number_format


class Check(NamedTuple):
    exhibit: Exhibit
    condition: Condition


def checks_of(exhibits: Sequence[Exhibit]) -> list[Check]:
    found = [Check(exhibit, each) for exhibit in exhibits for each in exhibit.conditions]
    seen: set[tuple[Figure, ...]] = set()
    for exhibit in exhibits:
        for figure in _results_made_in(exhibit):
            given = tuple(each for each in figure.operands if each.kind != "result" or each.home)
            if given and given not in seen:
                seen.add(given)
                found += [Check(exhibit, each) for each in _unchanged(figure, given)]
    return found


def _results_made_in(exhibit: Exhibit) -> Iterator[Figure]:
    def is_elsewhere(figure: Figure) -> bool:
        return (home := home_of(figure)) is not None and home.exhibit is not exhibit

    made = precedents((cell.figure for cell in exhibit.cells() if cell.figure.operands), is_elsewhere)
    return (each for each in made if each.source and each.source.kind == "result" and not is_elsewhere(each))


def _unchanged(result: Figure, given: Sequence[Figure]) -> Iterator[Condition]:
    """Amounts and factors are added up apart, or a change in a factor would be lost among the millions."""
    note = result.source.note if result.source else ""
    for what, is_large in (("amounts", True), ("factors", False)):
        if figures := [each for each in dict.fromkeys(given) if (abs(each.value) >= 1000) == is_large]:
            added = total(figures).named(f"Sum of the {what} that went into {result.name.lower() or note}")
            text = f"The {what} behind its results ({note}) are unchanged"
            yield Condition(text, absolute(added - constant(added.value)), constant(1e-12 * abs(added.value)), False)


RULED = {"border": 1}
_WIDTH = 96
_FOOTER_ROOM = 250
"""Excel's limit on a printed footer, which a long legend can pass."""


def head_page(sheet: Sheet, page: Page, columns: Sequence[SheetHeading]) -> None:
    """It all fits above the header row, so the figures stand where they do on any other sheet."""
    spare = max(_WIDTH - sum(each.width for each in columns), 0) / len(columns)
    columns = [SheetHeading(each.text, each.width + spare, "center") for each in columns]
    sheet.set_up([each.width for each in columns], _printed_footer(page))
    split, rule = max(len(columns) * 2 // 3, 1), {"bold": True, "bottom": 2}
    lines = max(
        sheet.span(0, range(split), "\n".join(page.masthead).upper(), **rule),
        sheet.span(0, range(split, len(columns)), page.state.upper(), align="right", **rule),
    )
    sheet.worksheet.set_row(0, 13.5 * lines + 6)
    sheet.paragraph(1, f"\n{page.rule}" if page.rule else "", bold=True)
    notices = "\n".join(f"{each.title}: {each.text}" for each in page.notices)
    sheet.paragraph(2, notices, font_size=9, font_color=RED)
    labels = len(page.exhibit.keys)
    sheet.head(columns, labels, bold=True, text_wrap=True, valign="vcenter", **RULED)
    sheet.worksheet.repeat_rows(0, HEADER_ROW)
    sheet.worksheet.freeze_panes(HEADER_ROW + 1, labels)


def foot_page(sheet: Sheet, page: Page, row: int) -> int:
    """The footer, in cells for the screen. Print has it on every page already. Returns the next free row."""
    sheet.paragraph(row, page.legend, font_size=8, align="center", top=1)
    sheet.paragraph(row + 1, "      ".join(_footer_parts(page)), bold=True, font_size=9, align="center")
    last = row if page.legend and not _has_room_for_legend(page) else row - 1
    sheet.worksheet.print_area(0, 0, last, len(sheet.widths) - 1)
    return row + 2


def _footer_parts(page: Page) -> list[str]:
    return [each for each in (page.number, page.edition, page.effective) if each]


def _footer(page: Page, legend: str) -> str:
    number, edition, legend = (
        text.replace("&", "&&") for text in (page.number[:40], f"{page.edition[:40]}\n{page.effective}".strip(), legend)
    )
    return f"&L&8 {number}&C&7 {legend}&R&8 {edition}"


def _has_room_for_legend(page: Page) -> bool:
    return len(_footer(page, page.legend)) <= _FOOTER_ROOM


def _printed_footer(page: Page) -> str:
    return _footer(page, page.legend if _has_room_for_legend(page) else "")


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


def _headings(exhibit: Exhibit, labels: list[list[str]], words: Mapping[str, str]) -> list[SheetHeading]:
    headings = []
    for at, key in enumerate(exhibit.keys):
        text = words.get(key.name, key.heading)
        headings.append(SheetHeading(text, min(max(len(text), 9, *(len(each[at]) for each in labels)) + 2, 62)))
    for name, column in exhibit.columns.items():
        text, rows = words.get(name, column.heading), exhibit.rows.values()
        texts = [
            cell.shown + mark_of(cell) if (cell := row.cells.get(name)) else row.texts.get(name, "") for row in rows
        ]
        longest = max(len(text) // 3 + 2, 9, *map(len, (*texts, *text.split())))
        width = min(int(longest * (1 if column.format else 1.2)) + 3, 50)
        number = f"({column.number})\n" if column.number else ""
        headings.append(SheetHeading(number + text, width, "right" if column.format else "left"))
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
