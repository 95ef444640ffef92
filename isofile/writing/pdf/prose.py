"""The parts of a page that are not tables: titles, notices, notes and charts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from isofile.figures.notice import Notice
from isofile.writing.outline import Picture, is_grave, sign_of, split_mark
from isofile.writing.pdf.flow import Block, Bookmark, Paper, heading, kept, paragraph, together
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import BLUE, BROWN, CREAM, ORANGE, QUIET, RULE, WASH, Box, Label, Shape, across, moved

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
