"""The manual pages on paper, each with the manual's own header and footer."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from isofile.writing.manual import Page, key_to_marks
from isofile.writing.pdf.pages import (
    Block,
    Bookmark,
    Paper,
    PdfPage,
    bookmarked,
    heading,
    height_of,
    kept_with_next,
    note_blocks,
    notice_blocks,
    paginate,
    paragraph,
)
from isofile.writing.pdf.tables import ExhibitGrid, grids_of, table_blocks
from isofile.writing.pdf.typeface import lines_of
from isofile.writing.shapes import GRAY, RED, Anchor, Label, Shape, horizontal_line

_TOP_MARGIN, _BOTTOM_MARGIN, _HEADER_LINE = 44, 46, 12
_TALLEST_NOTICES = 150
"""The height up to which every sheet repeats the notices in full."""
_AROUND_TABLE = 70
"""About what the rule, the caption and the notes take. A table that needs more sheets is named on the first too."""


def lay_out_manual(pages: Sequence[Page], is_marked_up: bool, bookmark_level: int) -> list[PdfPage]:
    """Tables that have one page number share a page, which may run to several sheets of paper."""
    sheets = []
    for _, same_number in groupby(pages, lambda page: page.number):
        sheets += _sheets_of_one_page(list(same_number), is_marked_up, bookmark_level)
    return sheets


def _sheets_of_one_page(pages: Sequence[Page], is_marked_up: bool, bookmark_level: int) -> list[PdfPage]:
    first = pages[0]
    all_grids = [grids_of(page.exhibit, page.headings, is_marked_up) for page in pages]
    paper = max((grids[0].paper for grids in all_grids), key=lambda paper: paper.width)
    room = paper.text_width

    header, notices = _header(first, is_marked_up, room), notice_blocks(first.notices, room)
    if height_of(notices) <= _TALLEST_NOTICES:
        first_header = later_header = [*header, *notices]
        body = []
    else:
        first_header, later_header = header, [*header, *_notice_reminders(first, room)]
        body = notices
    footer_height = height_of(_footer(first, f"{first.number} (99 of 99)", room))
    paper = paper._replace(top=_TOP_MARGIN + height_of(later_header) + 14, bottom=_BOTTOM_MARGIN + footer_height + 10)

    for page, grids in zip(pages, all_grids, strict=True):
        key = f"{'marked up' if is_marked_up else 'clean'} {page.exhibit.name}"
        bookmark = Bookmark(key, f"{page.number}: {page.caption}", bookmark_level)
        body += bookmarked(list(_body(page, grids, is_marked_up, paper)), bookmark)
    sheets = paginate(body, paper)
    for count, sheet in enumerate(sheets, 1):
        number = first.number if len(sheets) == 1 else f"{first.number} ({count} of {len(sheets)})"
        sheet.blocks = [
            *_stacked(first_header if count == 1 else later_header, _TOP_MARGIN),
            *sheet.blocks,
            *_stacked(_footer(first, number, room), paper.height - _BOTTOM_MARGIN - footer_height),
        ]
    return sheets


def _stacked(blocks: Sequence[Block], top: float) -> Iterator[tuple[float, Block]]:
    """Places blocks one below another, from `top` down."""
    for block in blocks:
        yield top + block.space_above, block
        top += block.space_above + block.height


def _notice_reminders(page: Page, room: float) -> list[Block]:
    """One line for each kind of notice, where the notices are too long to repeat on every sheet."""
    text = "See the notices on this page's first sheet."
    return notice_blocks({notice.kind: notice._replace(text=text) for notice in page.notices}.values(), room)


def _header(page: Page, is_marked_up: bool, room: float) -> list[Block]:
    left = [line for text in page.masthead for line in lines_of(text.upper(), room * 0.62, 9.5, is_bold=True)]
    right = lines_of(page.state.upper(), room * 0.35, 9.5, is_bold=True)
    shapes: list[Shape] = []
    for index, line in enumerate(left):
        shapes.append(Label(0, 10 + _HEADER_LINE * index, line, 9.5, is_bold=True))
    for index, line in enumerate(right):
        shapes.append(Label(room, 10 + _HEADER_LINE * index, line, 9.5, anchor="end", is_bold=True))
    if is_marked_up:
        shapes.append(Label(room, 10 + _HEADER_LINE * len(right), "Marked up to show changes", 9, RED, "end"))
    height = _HEADER_LINE * max(len(left), len(right) + 1) + 6
    return [Block(height + 3, [*shapes, horizontal_line(0, room, height, width=1.2)])]


def _footer(page: Page, number: str, room: float) -> list[Block]:
    parts: list[tuple[str, float, Anchor]] = [
        (page.edition, 0, "start"),
        (page.effective, room / 2, "middle"),
        (number, room, "end"),
    ]
    shapes: list[Shape] = [horizontal_line(0, room, 0, width=1.2)]
    line_count = 0
    for text, x, anchor in parts:
        lines = lines_of(text, room / 3 - 6, 8.5, is_bold=True)
        line_count = max(line_count, len(lines))
        for index, line in enumerate(lines):
            shapes.append(Label(x, 13 + 10 * index, line, 8.5, anchor=anchor, is_bold=True))
    blocks = [Block(7 + 10 * line_count, shapes)]
    for text in page.legend.splitlines():
        blocks += [Block(10, [Label(room / 2, 8, line, 7.5, anchor="middle")]) for line in lines_of(text, room, 7.5)]
    return blocks


def _body(page: Page, grids: Sequence[ExhibitGrid], is_marked_up: bool, paper: Paper) -> Iterator[Block]:
    """The rule's heading, the table with its caption below it, and the notes."""
    room = paper.text_width
    yield Block(0, space_above=20, keep_with_next=True)
    if page.rule:
        yield from heading(page.rule.upper(), room, 10.5)
    continued = heading(f"{page.caption} (continued)", room, 9)
    for grid in grids:
        table = table_blocks(grid, continued, is_ruled=True)
        if height_of(table) > paper.text_height - _AROUND_TABLE:
            yield from heading(page.caption, room, 9, space_above=5)
        else:
            yield Block(5, keep_with_next=True)
        yield from table
        caption = paragraph(page.caption, room, 9, space_above=6, is_bold=True)
        yield from kept_with_next(caption) if page.notes or is_marked_up else caption
    yield from note_blocks(page.notes, room)
    if is_marked_up:
        yield from paragraph(key_to_marks(page.exhibit), room, 7.5, 3.5, GRAY)
