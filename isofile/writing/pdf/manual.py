"""The manual pages, each with the manual's own head and foot."""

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
    kept,
    notes,
    notices,
    paginate,
    paragraph,
)
from isofile.writing.pdf.tables import ExhibitGrid, grids_of, table
from isofile.writing.pdf.typeface import lines_of
from isofile.writing.shapes import QUIET, RED, Anchor, Label, Shape, across

_TOP, _BOTTOM, _LINE = 44, 46, 12
_MOST_NOTICES = 150
"""The height up to which every sheet repeats the notices in full."""
_AROUND_TABLE = 70
"""About what the rule, the caption and the notes take. A table that needs more sheets is named on the first too."""


def manual_sheets(pages: Sequence[Page], is_marked_up: bool, level: int) -> list[PdfPage]:
    """Tables that have one page number share a page. `level` is that of their bookmarks."""
    sheets = []
    for _, same in groupby(pages, lambda page: page.number):
        tables = [(page, grids_of(page.exhibit, page.headings, is_marked_up)) for page in same]
        first, paper = tables[0][0], max(grids[0].paper for _, grids in tables)
        head, below = _head(first, is_marked_up, paper.measure), height_of(_foot(first, "", paper.measure))
        told = notices(first.notices, paper.measure)
        above, body = (told, []) if height_of(told) <= _MOST_NOTICES else (_in_short(first, paper.measure), told)
        paper = paper._replace(top=_TOP + height_of([*head, *above]) + 14, bottom=_BOTTOM + below + 10)
        for page, grids in tables:
            key = f"{'marked up' if is_marked_up else 'clean'} {page.exhibit.name}"
            blocks = list(_body(page, grids, is_marked_up, paper))
            body += bookmarked(blocks, Bookmark(key, f"{page.number}: {page.caption}", level))
        own = paginate(body, paper)
        for at, sheet in enumerate(own, 1):
            number = first.number if len(own) == 1 else f"{first.number} ({at} of {len(own)})"
            sheet.blocks[:0] = _stacked([*head, *above] if at > 1 or above is told else head, _TOP)
            sheet.blocks += _stacked(_foot(first, number, paper.measure), paper.height - _BOTTOM - below)
        sheets += own
    return sheets


def _stacked(blocks: Sequence[Block], top: float) -> Iterator[tuple[float, Block]]:
    for block in blocks:
        yield top + block.space, block
        top += block.space + block.height


def _in_short(page: Page, room: float) -> list[Block]:
    """For notices too long to repeat on every sheet."""
    kinds = {each.kind: each._replace(text="See the notices on this page's first sheet.") for each in page.notices}
    return notices(kinds.values(), room)


def _head(page: Page, is_marked_up: bool, room: float) -> list[Block]:
    left = [line for each in page.masthead for line in lines_of(each.upper(), room * 0.62, 9.5, True)]
    right = lines_of(page.state.upper(), room * 0.35, 9.5, True)
    shapes: list[Shape] = [Label(0, 10 + _LINE * at, line, 9.5, is_bold=True) for at, line in enumerate(left)]
    shapes += [Label(room, 10 + _LINE * at, line, 9.5, anchor="end", is_bold=True) for at, line in enumerate(right)]
    if is_marked_up:
        shapes.append(Label(room, 10 + _LINE * len(right), "Marked up to show changes", 9, RED, "end"))
    height = _LINE * max(len(left), len(right) + 1) + 6
    return [Block(height + 3, [*shapes, across(0, room, height, width=1.2)])]


def _foot(page: Page, number: str, room: float) -> list[Block]:
    third = room / 3 - 6
    parts: list[tuple[float, Anchor, list[str]]] = [
        (0, "start", lines_of(page.edition, third, 8.5, True)),
        (room / 2, "middle", lines_of(page.effective, third, 8.5, True)),
        (room, "end", lines_of(number or f"{page.number} (99 of 99)", third, 8.5, True)),
    ]
    shapes: list[Shape] = [across(0, room, 0, width=1.2)]
    for x, anchor, lines in parts:
        shapes += [Label(x, 13 + 10 * at, line, 8.5, anchor=anchor, is_bold=True) for at, line in enumerate(lines)]
    legend = [line for each in page.legend.splitlines() for line in lines_of(each, room, 7.5)]
    return [
        Block(7 + 10 * max(len(lines) for *_, lines in parts), shapes),
        *(Block(10, [Label(room / 2, 8, line, 7.5, anchor="middle")]) for line in legend),
    ]


def _body(page: Page, grids: Sequence[ExhibitGrid], is_marked_up: bool, paper: Paper) -> Iterator[Block]:
    room = paper.measure
    yield Block(0, space=20, is_kept=True)
    if page.rule:
        yield from heading(page.rule.upper(), room, 10.5, 0)
    continued = heading(f"{page.caption} (continued)", room, 9, 0)
    for grid in grids:
        blocks = table(grid, continued, is_ruled=True)
        is_split = height_of(blocks) > paper.depth - _AROUND_TABLE
        yield from heading(page.caption, room, 9, 5) if is_split else [Block(5, is_kept=True)]
        yield from blocks
        caption = paragraph(page.caption, room, 9, 6, is_bold=True)
        yield from kept(caption) if page.notes or is_marked_up else caption
    yield from notes(page.notes, room)
    if is_marked_up:
        yield from paragraph(key_to_marks(page.exhibit), room, 7.5, 3.5, QUIET)
