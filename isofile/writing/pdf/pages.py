"""Blocks of shapes, such as paragraphs, notices and charts, and how they are broken into pages.

Lengths are in points. Throughout the PDF's modules, `room` is the width or the height that is available.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isofile.figures.notice import Notice
from isofile.writing.layout import Footnote
from isofile.writing.outline import Picture, is_serious, notice_mark
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import (
    BLUE,
    BROWN,
    CREAM,
    GRAY,
    INK,
    LIGHT_GRAY,
    ORANGE,
    SHADE,
    Box,
    Label,
    Shape,
    horizontal_line,
    moved_right,
)

MARGIN = 54
_NOTICE_SIZE, _NOTICE_LINE, _NOTICE_INDENT = 8.5, 11.5, 92
_SHARE_KEPT_WHOLE = 0.8
"""A chart's panels stay together up to this share of a page. The rest is for its table's last rows."""


class Paper(NamedTuple):
    """A page's size, and the margins that hold its header and its footer."""

    width: float
    height: float
    top: float = 62
    bottom: float = 56

    @property
    def text_width(self) -> float:
        return self.width - 2 * MARGIN

    @property
    def text_height(self) -> float:
        return self.height - self.top - self.bottom


PORTRAIT, LANDSCAPE = Paper(612, 792), Paper(792, 612)


class Bookmark(NamedTuple):
    """An entry in the PDF's outline and in its table of contents. Level 0 is the outermost."""

    key: str
    title: str
    level: int


@dataclass(slots=True)
class Block:
    """A strip across the page, which is never split. Its shapes are placed from its own top left."""

    height: float
    shapes: Sequence[Shape] = ()
    space_above: float = 0
    """Left out at the top of a page."""
    keep_with_next: bool = False
    at_page_top: Callable[[], Sequence["Block"]] | None = None
    """What takes its place at the top of a page: for a table's row, the headings and then the row."""
    bookmark: Bookmark | None = None
    link: str = ""
    """The key of the bookmark to which a click goes."""


@dataclass
class PdfPage:
    """One page of a PDF file. Each block comes after its distance from the top of the page."""

    paper: Paper
    blocks: list[tuple[float, Block]] = field(default_factory=list)


def paginate(blocks: Sequence[Block], paper: Paper) -> list[PdfPage]:
    pages, used = [PdfPage(paper)], 0.0
    for group in _unbroken_groups(blocks, paper.text_height):
        if used and used + height_of(group) > paper.text_height:
            pages.append(PdfPage(paper))
            used = 0
            group = _at_page_top(group)
        for block in group:
            if used:
                used += block.space_above
            pages[-1].blocks.append((paper.top + used, block))
            used += block.height
    return pages


def _at_page_top(group: Sequence[Block]) -> Sequence[Block]:
    return [*group[0].at_page_top(), *group[1:]] if group[0].at_page_top else group


def _unbroken_groups(blocks: Sequence[Block], room: float) -> Iterator[Sequence[Block]]:
    """The groups of blocks that stay on one page. A group that no page could hold may break anywhere."""
    group = []
    for number, block in enumerate(blocks, 1):
        group.append(block)
        if block.keep_with_next and number < len(blocks):
            continue
        if len(group) == 1 or height_of(_at_page_top(group)) <= room:
            yield group
        else:
            yield from ([member] for member in group)
        group = []


def height_of(blocks: Sequence[Block]) -> float:
    return sum(block.space_above + block.height for block in blocks)


def kept_with_next(blocks: Sequence[Block]) -> list[Block]:
    """The blocks, kept on one page with each other and with what follows."""
    return [block if block.keep_with_next else replace(block, keep_with_next=True) for block in blocks]


def kept_together(blocks: Sequence[Block], room: float) -> list[Block]:
    """The blocks, kept on one page if they are no taller than `room`."""
    return [*kept_with_next(blocks[:-1]), *blocks[-1:]] if height_of(blocks) <= room else list(blocks)


def bookmarked(blocks: Sequence[Block], bookmark: Bookmark) -> list[Block]:
    return [replace(blocks[0], bookmark=bookmark), *blocks[1:]]


def paragraph(
    text: str, room: float, size: float, space_above: float = 0, color: str = INK, is_bold: bool = False
) -> list[Block]:
    """A block for each line. Neither the first line nor the last is left alone on a page."""
    line_height = size * (1.2 if is_bold else 1.4)
    lines = lines_of(text, room, size, is_bold)
    blocks = [Block(line_height, [Label(0, size, line, size, color, is_bold=is_bold)]) for line in lines]
    blocks[0].space_above = space_above
    if len(blocks) > 1:
        blocks[0].keep_with_next = blocks[-2].keep_with_next = True
    return blocks


def heading(text: str, room: float, size: float, space_above: float = 0, color: str = INK) -> list[Block]:
    return kept_with_next([*paragraph(text, room, size, space_above, color, is_bold=True), Block(size * 0.35)])


def section_title(title: str, room: float) -> list[Block]:
    underline = Block(2, [horizontal_line(0, room, 0, BLUE, 1.2)], keep_with_next=True)
    return bookmarked([*heading(title, room, 15, color=BLUE), underline], Bookmark(f"section {title}", title, 0))


def note_blocks(notes: Iterable[Footnote], room: float) -> list[Block]:
    """Notes in small type. A note's mark hangs to the left of its text."""
    blocks = []
    for note in notes:
        indent = 8 if note.mark else 0
        lines = paragraph(note.text, room - indent, 7.5, 3.5, GRAY)
        for line in lines:
            line.shapes = [moved_right(shape, indent) for shape in line.shapes]
        if note.mark:
            lines[0].shapes = [Label(0, 6.5, note.mark, 7, BROWN, is_bold=True), *lines[0].shapes]
        blocks += lines
    return blocks


def notice_blocks(notices: Iterable[Notice], room: float) -> list[Block]:
    """Notices on shaded bands, each with its title and the mark that it has beside a figure."""
    blocks = []
    for notice in notices:
        shade, edge = (CREAM, ORANGE) if is_serious(notice) else (SHADE, LIGHT_GRAY)
        lines = lines_of(notice.text, room - _NOTICE_INDENT - 6, _NOTICE_SIZE)
        for number, line in enumerate(lines, 1):
            is_first, is_last = number == 1, number == len(lines)
            padding = 3 if is_first else 0
            height = padding + _NOTICE_LINE + (3 if is_last else 0)
            y = padding + 8.7
            shapes: list[Shape] = [Box(0, 0, room, height + 0.3, shade), Box(0, 0, 2.5, height + 0.3, edge)]
            if is_first:
                title_end = 9 + width_of(f"{notice.title} ", _NOTICE_SIZE, is_bold=True)
                shapes.append(Label(9, y, notice.title, _NOTICE_SIZE, is_bold=True))
                shapes.append(Label(title_end, y - 2, notice_mark(notice), 6.5, BROWN, is_bold=True))
            shapes.append(Label(_NOTICE_INDENT, y, line, _NOTICE_SIZE))
            blocks.append(Block(height, shapes, space_above=padding, keep_with_next=not is_last))
    return blocks


def picture_blocks(picture: Picture, paper: Paper) -> list[Block]:
    blocks = [Block(drawing.height, drawing.shapes, space_above=9) for drawing in picture.drawings]
    blocks[-1].keep_with_next = True
    blocks += note_blocks([Footnote(picture.caption)], paper.text_width)
    return kept_together(blocks, paper.text_height * _SHARE_KEPT_WHOLE)
