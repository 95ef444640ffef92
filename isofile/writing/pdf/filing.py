"""Puts a run's PDF files together: the front pages and exhibits of the filing, and its manual pages alone."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from isofile.engine.documents import long_date
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.writing.charts import shortened
from isofile.writing.layout import footnotes, mark
from isofile.writing.manual import UNFIT_TO_FILE
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline, Picture
from isofile.writing.pdf.file import pdf_bytes
from isofile.writing.pdf.manual import manual_sheets
from isofile.writing.pdf.pages import (
    PORTRAIT,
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
    picture,
    section_title,
    together,
)
from isofile.writing.pdf.tables import ExhibitGrid, grids_of, smaller, table
from isofile.writing.pdf.typeface import lacking, lines_of, width_of
from isofile.writing.shapes import BLUE, BROWN, FAINT, INK, QUIET, WASH, Box, Label, Shape, across

_ROOM = PORTRAIT.measure


def cover_blocks(outline: Outline, run: Run[Any]) -> list[Block]:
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


def summary_blocks(outline: Outline) -> Iterator[Block]:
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


def contents_blocks(entries: Sequence[tuple[Bookmark, int]]) -> Iterator[Block]:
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


def memorandum_blocks(outline: Outline) -> Iterator[Block]:
    yield from section_title(MEMORANDUM, _ROOM)
    for passage in outline.memorandum:
        yield from heading(passage.heading, _ROOM, 11, 13)
        blocks = [block for text in passage.paragraphs for block in paragraph(text, _ROOM, 10, 4)]
        yield from kept(blocks) if passage is outline.memorandum[-1] else blocks
    for name in SIGNATURE:
        yield Block(32, [Label(0, 29, name, 9, QUIET), across(110, 380, 30)], is_kept=True)


_SHARE_KEPT_WHOLE = 0.7
"""A table without a chart is split between pages, to fill them, only if it takes more of a page than this."""


def section_sheets(title: str, exhibits: Sequence[Exhibit], pictures: Mapping[str, Sequence[Picture]]) -> list[PdfPage]:
    """A wide table turns its page. Exhibits that share a table number share a page, where they fit."""
    sheets: list[PdfPage] = []
    for paper, turned in groupby(map(grids_of, exhibits), lambda grids: grids[0].paper):
        blocks = [] if sheets else section_title(title, paper.measure)
        room = paper.depth - height_of(blocks)
        for _, numbered in groupby(turned, lambda grids: grids[0].exhibit.number or grids[0].exhibit.name):
            own = [_exhibit(grids, pictures.get(grids[0].exhibit.name, ()), room) for grids in numbered]
            blocks += own[0] if len(own) == 1 else together([block for each in own for block in each], room)
            room = paper.depth
        sheets += paginate(blocks, paper)
    return sheets


def _exhibit(grids: Sequence[ExhibitGrid], pictures: Sequence[Picture], room: float) -> list[Block]:
    """In smaller type, if that puts the whole table on one page with its chart. If not, its last rows are there."""
    blocks = _blocks(grids, pictures)
    if not pictures:
        return together(blocks, min(room, grids[0].paper.depth * _SHARE_KEPT_WHOLE))
    if room < height_of(blocks) < room * 1.2:
        trials = (_blocks([smaller(each, size) for each in grids], pictures) for size in (7.5, 7))
        blocks = next((each for each in trials if height_of(each) <= room), blocks)
    return together(blocks, room)


def _blocks(grids: Sequence[ExhibitGrid], pictures: Sequence[Picture]) -> list[Block]:
    exhibit, paper = grids[0].exhibit, grids[0].paper
    blocks = bookmarked(list(_tables(grids, paper)), Bookmark(f"exhibit {exhibit.name}", exhibit.heading, 1))
    blocks += kept(notes(footnotes(exhibit), paper.measure))
    for each in pictures:
        blocks += picture(each, paper)
    blocks[-1].is_kept = False
    return blocks


def _tables(grids: Sequence[ExhibitGrid], paper: Paper) -> Iterator[Block]:
    for at, grid in enumerate(grids, 1):
        title = grid.exhibit.heading if len(grids) == 1 else f"{grid.exhibit.heading}, part {at} of {len(grids)}"
        continued = heading(f"{title} (continued)", paper.measure, 10, 0)
        blocks = [*heading(title, paper.measure, 10, 18), *table(grid, continued)]
        blocks[-1].is_kept = at == len(grids)
        yield from blocks


_MANUALS = (("manual", "Manual pages", False), ("manual-marked-up", "Manual pages, marked up", True))


def pdf_files(run: Run[Any], outline: Outline, stem: str) -> dict[str, bytes]:
    """By name. Letters that the font lacks add a warning to the run's."""
    sheets = _filing(run, outline)
    files = {f"{stem}.pdf": pdf_bytes(sheets, outline.heading)}
    for suffix, title, is_marked_up in _MANUALS if outline.pages else ():
        alone = manual_sheets(outline.pages, is_marked_up, 0)
        files[f"{stem}-{suffix}.pdf"] = pdf_bytes(alone, f"{outline.heading}: {title.lower()}")
    shapes = (shape for sheet in sheets for _, block in sheet.blocks for shape in block.shapes)
    if letters := sorted(set(lacking("".join([each.text for each in shapes if isinstance(each, Label)])))):
        codes = listing([f"U+{ord(each):04X}" for each in letters], 8)
        run.warnings.append(f"The PDF cannot show some letters, and gives their codes in their place: {codes}.")
    return files


def _filing(run: Run[Any], outline: Outline) -> list[PdfPage]:
    cover = paginate(cover_blocks(outline, run), PORTRAIT)
    summary = paginate(list(summary_blocks(outline)), PORTRAIT) if outline.headlines or outline.in_brief else []
    body = paginate(list(memorandum_blocks(outline)), PORTRAIT) if outline.memorandum else []
    for title, exhibits in outline.sections.items():
        body += section_sheets(title, exhibits, outline.pictures)
    manual = []
    for _, title, is_marked_up in _MANUALS if outline.pages else ():
        own = manual_sheets(outline.pages, is_marked_up, 1)
        own[0].blocks.insert(0, (0, Block(0, bookmark=Bookmark(f"manual {title}", title, 0))))
        manual += own
    contents: list[PdfPage] = []
    for _ in range(2):  # once to learn how many pages the contents take
        entries = _bookmarks([*cover, *summary, *(PdfPage(PORTRAIT) for _ in contents), *body, *manual])
        contents = paginate(list(contents_blocks(entries)), PORTRAIT)
    for sheet in (*summary, *contents, *body):
        sheet.blocks.insert(0, (34, _head(outline, sheet.paper.measure)))
    sheets = [*cover, *summary, *contents, *body, *manual]
    for number, sheet in enumerate(sheets[1:], 2):
        page = Label(sheet.paper.measure, 0, f"Page {number} of {len(sheets)}", 7.5, QUIET, "end")
        sheet.blocks.append((sheet.paper.height - 32, Block(0, [page])))
    return sheets


def _bookmarks(sheets: Sequence[PdfPage]) -> list[tuple[Bookmark, int]]:
    return [(each.bookmark, page) for page, sheet in enumerate(sheets, 1) for _, each in sheet.blocks if each.bookmark]


def _head(outline: Outline, room: float) -> Block:
    """A page that is pulled out of the filing still says whether its figures are the filing's own."""
    flags = ", ".join(dict.fromkeys(each.title for each in outline.notices if each.kind in UNFIT_TO_FILE))
    shapes = [
        Label(0, 8, shortened(outline.heading, room - 4.5 * len(flags) - 70), 7.5, QUIET),
        Label(room, 8, f"{flags}: see page 1" if flags else "", 7.5, BROWN, "end", True),
    ]
    return Block(13, [*shapes, across(0, room, 13, FAINT)])
