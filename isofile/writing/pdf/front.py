"""The pages before the exhibits: the cover, the summary, the contents and the memorandum."""

from collections.abc import Iterator, Sequence
from typing import Any

from isofile.engine.prose import long_date
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.writing.layout import mark
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline
from isofile.writing.pdf.flow import PORTRAIT, Block, Bookmark, heading, height_of, kept, paragraph
from isofile.writing.pdf.prose import notices, picture, section_title
from isofile.writing.pdf.typeface import lines_of, width_of
from isofile.writing.shapes import BLUE, BROWN, FAINT, INK, QUIET, WASH, Box, Label, Shape, across

_ROOM = PORTRAIT.measure


def cover(outline: Outline, run: Run[Any]) -> list[Block]:
    """The title moves up to leave room for the notices."""
    config, review = run.config, run.filing.review
    facts = [*review.documents.cover(run), f"Filing {config.filing}"]
    if config.takes_effect:
        facts.append(f"Effective {long_date(config.takes_effect)}")
    blocks = [
        Block(22, [Box(0, 0, 64, 5, BLUE)]),
        *paragraph(config.state, _ROOM, 20, colour=QUIET),
        *paragraph(review.title, _ROOM, 30, colour=BLUE, is_bold=True),
        *paragraph(f"Revision of {review.product}", _ROOM, 15, 6),
        Block(16),
        *(block for each in facts for block in paragraph(each, _ROOM, 11.5)),
        *paragraph(outline.origin, _ROOM, 8.5, 14, QUIET),
    ]
    if outline.notices:
        blocks += [*heading("Read with these figures", _ROOM, 10.5, 36), *notices(outline.notices, _ROOM)]
    return [Block(min(150, max(0, PORTRAIT.depth - height_of(blocks) - 1))), *blocks]


def summary(outline: Outline) -> Iterator[Block]:
    yield from section_title("Summary", _ROOM)
    for at in range(0, len(outline.headlines), 4):
        yield _headlines(outline.headlines[at : at + 4])
    for text in outline.in_brief:
        yield from paragraph(text, _ROOM, 10, 7)
    if outline.opening:
        yield Block(4)
        yield from picture(outline.opening, PORTRAIT)


def _headlines(headlines: Sequence[Headline]) -> Block:
    width = (_ROOM + 8) / len(headlines) - 8
    labels = [lines_of(each.label, width - 18, 8.5) for each in headlines]
    height = 40 + 10 * max(map(len, labels))
    shapes: list[Shape] = []
    for at, ((_, cell), lines) in enumerate(zip(headlines, labels, strict=True)):
        x, y = at * (width + 8) + 9, height - 10
        shapes.append(Box(x - 9, 0, width, height, WASH))
        shapes += [Label(x, 16 + 10 * line, text, 8.5, QUIET) for line, text in enumerate(lines)]
        shapes.append(Label(x, y, cell.shown, 20, BLUE, is_bold=True))
        shapes.append(Label(x + width_of(cell.shown, 20, True) + 2, y - 7, mark(cell), 9, BROWN, is_bold=True))
    return Block(height + 4, shapes, 10)


def contents(entries: Sequence[tuple[Bookmark, int]]) -> Iterator[Block]:
    """Each bookmark, with the number of its page."""
    yield from section_title("Contents", _ROOM)
    for at, ((key, title, level), page) in enumerate(entries):
        indent, size, is_bold = (12, 8.5, False) if level else (0, 9.5, True)
        lines = lines_of(title, _ROOM - indent - 40, size, is_bold)
        y = 11.5 * len(lines) - 2.5
        end = indent + width_of(lines[-1], size, is_bold) + 4
        shapes: list[Shape] = [
            *(Label(indent, 9 + 11.5 * line, text, size, is_bold=is_bold) for line, text in enumerate(lines)),
            across(end, _ROOM - 20, y, FAINT),
            Label(_ROOM, y, str(page), size, INK, "end", is_bold),
        ]
        has_more = not level and at + 1 < len(entries) and entries[at + 1][0].level > 0
        yield Block(y + 2.5, shapes, 0 if level else 8, is_kept=has_more, link=key)


def memorandum(outline: Outline) -> Iterator[Block]:
    yield from section_title(MEMORANDUM, _ROOM)
    for passage in outline.memorandum:
        yield from heading(passage.heading, _ROOM, 11, 13)
        blocks = [block for text in passage.paragraphs for block in paragraph(text, _ROOM, 10, 4)]
        yield from kept(blocks) if passage is outline.memorandum[-1] else blocks
    for name in SIGNATURE:
        yield Block(32, [Label(0, 29, name, 9, QUIET), across(110, 380, 30)], is_kept=True)
