"""What surrounds a manual page's table: the masthead, the rule, the caption and the footer."""

from collections.abc import Sequence

from isofile.writing.manual import Page
from isofile.writing.workbook.sheet import HEADER_ROW, Heading, Sheet
from isofile.writing.workbook.styles import RED

RULED = {"border": 1}
_WIDTH = 96
_FOOTER_ROOM = 250
"""Excel's limit on a printed footer, which a long legend can pass."""


def head_page(sheet: Sheet, page: Page, columns: Sequence[Heading]) -> None:
    """It all fits above the header row, so the figures stand where they do on any other sheet."""
    spare = max(_WIDTH - sum(each.width for each in columns), 0) / len(columns)
    columns = [Heading(each.text, each.width + spare, "center") for each in columns]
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
