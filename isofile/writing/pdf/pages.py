"""Blocks of shapes, such as titles, notices and charts, and how they are broken into pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isofile.figures.notice import Notice
from isofile.writing.outline import Picture, is_grave, sign_of, split_mark
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import BLUE, BROWN, CREAM, INK, ORANGE, QUIET, RULE, WASH, Box, Label, Shape, across, moved

MARGIN = 54


class Paper(NamedTuple):
    width: float
    height: float
    top: float = 62
    bottom: float = 56
    """What the page's head and its foot take."""

    @property
    def measure(self) -> float:
        return self.width - 2 * MARGIN

    @property
    def depth(self) -> float:
        return self.height - self.top - self.bottom


PORTRAIT, LANDSCAPE = Paper(612, 792), Paper(792, 612)


class Bookmark(NamedTuple):
    key: str
    title: str
    level: int


@dataclass(slots=True)
class Block:
    """A strip across the page, which is never split. Its shapes are placed from its own top left."""

    height: float
    shapes: Sequence[Shape] = ()
    space: float = 0
    """Above it, except at the top of a page."""
    is_kept: bool = False
    """It stays on one page with the next."""
    resumed: Callable[[], Sequence["Block"]] | None = None
    """What takes its place at the top of a page: for a table's row, the headings and then the row."""
    bookmark: Bookmark | None = None
    link: str = ""
    """The key of the bookmark to which a click goes."""


@dataclass
class PdfPage:
    paper: Paper
    blocks: list[tuple[float, Block]] = field(default_factory=list)
    """Each with its distance from the top of the page."""


def paragraph(
    text: str, room: float, size: float, space: float = 0, colour: str = INK, is_bold: bool = False
) -> list[Block]:
    """A block for each line. Neither the first line nor the last is left alone on a page."""
    lines, leading = lines_of(text, room, size, is_bold), size * (1.2 if is_bold else 1.4)
    return [
        Block(
            leading,
            [Label(0, size, line, size, colour, is_bold=is_bold)],
            space if at == 0 else 0,
            is_kept=at < len(lines) - 1 and at in (0, len(lines) - 2),
        )
        for at, line in enumerate(lines)
    ]


def heading(text: str, room: float, size: float, space: float, colour: str = INK) -> list[Block]:
    return kept([*paragraph(text, room, size, space, colour, is_bold=True), Block(size * 0.35)])


def kept(blocks: Sequence[Block]) -> list[Block]:
    """On one page with each other, and with what follows."""
    return [each if each.is_kept else replace(each, is_kept=True) for each in blocks]


def together(blocks: Sequence[Block], room: float) -> list[Block]:
    """On one page, if they fit in so much room."""
    return [*kept(blocks[:-1]), *blocks[-1:]] if height_of(blocks) <= room else list(blocks)


def height_of(blocks: Sequence[Block]) -> float:
    return sum(each.space + each.height for each in blocks)


def paginate(blocks: Sequence[Block], paper: Paper) -> list[PdfPage]:
    sheets, used = [PdfPage(paper)], 0.0
    for chain in _chains(blocks, paper.depth):
        if used and used + height_of(chain) > paper.depth:
            sheets.append(PdfPage(paper))
            used, chain = 0, _at_top(chain)
        for block in chain:
            used += block.space if used else 0
            sheets[-1].blocks.append((paper.top + used, block))
            used += block.height
    return sheets


def _at_top(chain: Sequence[Block]) -> Sequence[Block]:
    return [*chain[0].resumed(), *chain[1:]] if chain[0].resumed else chain


def _chains(blocks: Sequence[Block], depth: float) -> Iterator[Sequence[Block]]:
    """The runs of blocks that stay together. One that no page could hold is let go."""
    start = 0
    for end, block in enumerate(blocks, 1):
        if not block.is_kept or end == len(blocks):
            chain, start = blocks[start:end], end
            if len(chain) == 1 or height_of(_at_top(chain)) <= depth:
                yield chain
            else:
                yield from ([each] for each in chain)


_NOTICE_SIZE, _NOTICE_LINE, _NOTICE_INDENT = 8.5, 11.5, 92
_SHARE_KEPT_WHOLE = 0.8
"""Of a page, up to which a chart's panels stay together. The rest is for its table's last rows."""


def bookmarked(blocks: Sequence[Block], bookmark: Bookmark) -> list[Block]:
    return [replace(blocks[0], bookmark=bookmark), *blocks[1:]]


def section_title(title: str, room: float) -> list[Block]:
    blocks = [*heading(title, room, 15, 0, BLUE), Block(2, [across(0, room, 0, BLUE, 1.2)], is_kept=True)]
    return bookmarked(blocks, Bookmark(f"section {title}", title, 0))


def notes(texts: Iterable[str], room: float) -> list[Block]:
    blocks = []
    for sign, text in map(split_mark, texts):
        indent = 8 if sign else 0
        lines = paragraph(text, room - indent, 7.5, 3.5, QUIET)
        for line in lines:
            line.shapes = [moved(each, indent) for each in line.shapes]
        if sign:
            lines[0].shapes = [Label(0, 6.5, sign, 7, BROWN, is_bold=True), *lines[0].shapes]
        blocks += lines
    return blocks


def notices(own: Iterable[Notice], room: float) -> list[Block]:
    """Each with its title, and the mark that it has beside a figure."""
    blocks = []
    for notice in own:
        wash, bar = (CREAM, ORANGE) if is_grave(notice) else (WASH, RULE)
        lines = lines_of(notice.text, room - _NOTICE_INDENT - 6, _NOTICE_SIZE)
        for at, line in enumerate(lines):
            above, is_last = 3 if at == 0 else 0, at == len(lines) - 1
            height, y = above + _NOTICE_LINE + (3 if is_last else 0), above + 8.7
            shapes: list[Shape] = [Box(0, 0, room, height + 0.3, wash), Box(0, 0, 2.5, height + 0.3, bar)]
            if at == 0:
                after = 9 + width_of(f"{notice.title} ", _NOTICE_SIZE, True)
                shapes.append(Label(9, y, notice.title, _NOTICE_SIZE, is_bold=True))
                shapes.append(Label(after, y - 2, sign_of(notice), 6.5, BROWN, is_bold=True))
            shapes.append(Label(_NOTICE_INDENT, y, line, _NOTICE_SIZE))
            blocks.append(Block(height, shapes, 3 if at == 0 else 0, is_kept=not is_last))
    return blocks


def picture(own: Picture, paper: Paper) -> list[Block]:
    blocks = [Block(each.height, each.shapes, 9) for each in own.drawings]
    caption = notes([own.caption], paper.measure)
    return together([*blocks[:-1], *kept(blocks[-1:]), *caption], paper.depth * _SHARE_KEPT_WHOLE)
