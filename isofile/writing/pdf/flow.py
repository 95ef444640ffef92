"""Blocks of shapes, and how they are broken into pages."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from isofile.writing.pdf.typeface import lines_of
from isofile.writing.shapes import INK, Label, Shape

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
class Sheet:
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


def paginate(blocks: Sequence[Block], paper: Paper) -> list[Sheet]:
    sheets, used = [Sheet(paper)], 0.0
    for chain in _chains(blocks, paper.depth):
        if used and used + height_of(chain) > paper.depth:
            sheets.append(Sheet(paper))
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
