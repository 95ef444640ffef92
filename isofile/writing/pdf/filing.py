"""Puts a run's PDF files together: the whole filing, and its manual pages alone, both clean and marked up."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import Any

from isofile.engine.documents import Unsupplied, long_date
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.notice import NOTICES_TITLE
from isofile.writing.charts import shortened
from isofile.writing.layout import footnotes, mark
from isofile.writing.manual import UNFIT_TO_FILE
from isofile.writing.outline import MEMORANDUM, SIGNATURE, Outline, Picture
from isofile.writing.pdf.file import pdf_bytes
from isofile.writing.pdf.manual import lay_out_manual
from isofile.writing.pdf.pages import (
    PORTRAIT,
    Block,
    Bookmark,
    PdfPage,
    bookmarked,
    heading,
    height_of,
    kept_together,
    kept_with_next,
    note_blocks,
    notice_blocks,
    paginate,
    paragraph,
    picture_blocks,
    section_title,
)
from isofile.writing.pdf.tables import ExhibitGrid, grids_of, table_blocks
from isofile.writing.pdf.typeface import lines_of, missing_letters, width_of
from isofile.writing.shapes import BLUE, BROWN, GRAY, INK, PALE_GRAY, SHADE, Box, Label, Shape, horizontal_line

_ROOM = PORTRAIT.text_width
_HEADLINES_IN_ROW = 4
_SHARE_KEPT_WHOLE = 0.7
"""A table without a chart is split between pages, to fill them, only if it takes more of a page than this."""
_MANUALS = (("manual", "Manual pages", False), ("manual-marked-up", "Manual pages, marked up", True))
"""Each version's file suffix and title, and whether it is marked up."""


def pdf_files(run: Run[Any], outline: Outline, stem: str) -> dict[str, bytes]:
    """The PDF files by name. Letters that the font lacks add a warning to the run's."""
    pages = _filing_pages(run, outline)
    files = {f"{stem}.pdf": pdf_bytes(pages, outline.heading)}
    if outline.manual_pages:
        for suffix, title, is_marked_up in _MANUALS:
            manual = lay_out_manual(outline.manual_pages, is_marked_up, bookmark_level=0)
            files[f"{stem}-{suffix}.pdf"] = pdf_bytes(manual, f"{outline.heading}: {title.lower()}")
    if letters := missing_letters(_all_text(pages)):
        codes = listing([f"U+{ord(letter):04X}" for letter in sorted(set(letters))], 8)
        run.warnings.append(f"The PDF cannot show some letters, and gives their codes in their place: {codes}.")
    return files


def _all_text(pages: Sequence[PdfPage]) -> str:
    texts = []
    for page in pages:
        for _, block in page.blocks:
            texts += [shape.text for shape in block.shapes if isinstance(shape, Label)]
    return "".join(texts)


def _filing_pages(run: Run[Any], outline: Outline) -> list[PdfPage]:
    cover = paginate(_cover(run, outline), PORTRAIT)
    summary = paginate(list(_summary(outline)), PORTRAIT) if outline.headlines or outline.summary else []
    body = paginate(list(_memorandum(outline)), PORTRAIT) if outline.memorandum else []
    for title, exhibits in outline.sections.items():
        body += section_pages(title, exhibits, outline.pictures, outline.explanatory_notes[title])
    manuals = _both_manuals(outline) if outline.manual_pages else []
    contents: list[PdfPage] = []
    for _ in range(2):  # the first time only to learn how many pages the contents take
        placeholders = [PdfPage(PORTRAIT)] * len(contents)
        contents = paginate(list(_contents([*cover, *summary, *placeholders, *body, *manuals])), PORTRAIT)
    for page in (*summary, *contents, *body):
        page.blocks.insert(0, (34, _running_header(outline, page.paper.text_width)))
    pages = [*cover, *summary, *contents, *body, *manuals]
    for number, page in enumerate(pages[1:], 2):
        label = Label(page.paper.text_width, 0, f"Page {number} of {len(pages)}", 7.5, GRAY, "end")
        page.blocks.append((page.paper.height - 32, Block(0, [label])))
    return pages


def _both_manuals(outline: Outline) -> list[PdfPage]:
    pages = []
    for _, title, is_marked_up in _MANUALS:
        manual = lay_out_manual(outline.manual_pages, is_marked_up, bookmark_level=1)
        manual[0].blocks.insert(0, (0, Block(0, bookmark=Bookmark(f"manual {title}", title, 0))))
        pages += manual
    return pages


def _running_header(outline: Outline, room: float) -> Block:
    """A page that is pulled out of the filing still says whether its figures are the filing's own."""
    flags = ", ".join(dict.fromkeys(notice.title for notice in outline.notices if notice.kind in UNFIT_TO_FILE))
    title = Label(0, 8, shortened(outline.heading, room - 4.5 * len(flags) - 70), 7.5, GRAY)
    warning = Label(room, 8, f"{flags}: see page 1" if flags else "", 7.5, BROWN, "end", is_bold=True)
    return Block(13, [title, warning, horizontal_line(0, room, 13, PALE_GRAY)])


def _cover(run: Run[Any], outline: Outline) -> list[Block]:
    """The title moves up to leave room for the notices."""
    config, review = run.config, run.filing.review
    facts = [*review.documents.cover(run), f"Filing {config.filing}"]
    if config.takes_effect:
        facts.append(f"Effective {long_date(config.takes_effect)}")
    blocks = [
        Block(22, [Box(0, 0, 64, 5, BLUE)]),
        *paragraph(config.state, _ROOM, 20, color=GRAY),
        *paragraph(review.title, _ROOM, 30, color=BLUE, is_bold=True),
        *paragraph(f"Revision of {review.product}", _ROOM, 15, space_above=6),
        Block(16),
    ]
    for fact in facts:
        blocks += paragraph(fact, _ROOM, 11.5)
    blocks += paragraph(outline.origin, _ROOM, 8.5, space_above=14, color=GRAY)
    if outline.notices:
        blocks += heading(NOTICES_TITLE, _ROOM, 10.5, space_above=36)
        blocks += notice_blocks(outline.notices, _ROOM)
    spare = max(0, PORTRAIT.text_height - height_of(blocks) - 1)
    return [Block(min(150, spare)), *blocks]


def _summary(outline: Outline) -> Iterator[Block]:
    yield from section_title("Summary", _ROOM)
    for start in range(0, len(outline.headlines), _HEADLINES_IN_ROW):
        yield _headline_row(outline.headlines[start : start + _HEADLINES_IN_ROW])
    for text in outline.summary:
        yield from paragraph(text, _ROOM, 10, space_above=7)
    if outline.summary_picture:
        yield Block(4)
        yield from picture_blocks(outline.summary_picture, PORTRAIT)


def _headline_row(headlines: Sequence[Headline]) -> Block:
    """Shaded boxes side by side, each with a label and its figure in large type."""
    gap, padding = 8, 9
    width = (_ROOM + gap) / len(headlines) - gap
    labels = [lines_of(headline.label, width - 2 * padding, 8.5) for headline in headlines]
    height = 40 + 10 * max(map(len, labels))
    shapes: list[Shape] = []
    for index, (_, cell) in enumerate(headlines):
        x, y = index * (width + gap) + padding, height - 10
        shapes.append(Box(x - padding, 0, width, height, SHADE))
        shapes += [Label(x, 16 + 10 * line, text, 8.5, GRAY) for line, text in enumerate(labels[index])]
        shapes.append(Label(x, y, cell.shown, 20, BLUE, is_bold=True))
        shapes.append(Label(x + width_of(cell.shown, 20, is_bold=True) + 2, y - 7, mark(cell), 9, BROWN, is_bold=True))
    return Block(height + 4, shapes, space_above=10)


def _contents(pages: Sequence[PdfPage]) -> Iterator[Block]:
    """Every bookmark, with the number of its page. A section's title stays with its first entry."""
    bookmarks: list[tuple[Bookmark, int]] = []
    for number, page in enumerate(pages, 1):
        bookmarks += [(block.bookmark, number) for _, block in page.blocks if block.bookmark]
    next_levels = [bookmark.level for bookmark, _ in bookmarks[1:]] + [0]
    yield from section_title("Contents", _ROOM)
    for (bookmark, number), next_level in zip(bookmarks, next_levels, strict=False):
        entry = _contents_entry(bookmark, number)
        entry.keep_with_next = next_level > bookmark.level
        yield entry


def _contents_entry(bookmark: Bookmark, page_number: int) -> Block:
    is_section = bookmark.level == 0
    indent, size = (0, 9.5) if is_section else (12, 8.5)
    lines = lines_of(bookmark.title, _ROOM - indent - 40, size, is_bold=is_section)
    shapes: list[Shape] = []
    for index, line in enumerate(lines):
        shapes.append(Label(indent, 9 + 11.5 * index, line, size, is_bold=is_section))
    y = 11.5 * len(lines) - 2.5
    title_end = indent + width_of(lines[-1], size, is_bold=is_section)
    shapes.append(horizontal_line(title_end + 4, _ROOM - 20, y, PALE_GRAY))
    shapes.append(Label(_ROOM, y, str(page_number), size, INK, "end", is_bold=is_section))
    return Block(y + 2.5, shapes, space_above=8 if is_section else 0, link=bookmark.key)


def _memorandum(outline: Outline) -> Iterator[Block]:
    """The last passage stays on one page with the lines for the signature."""
    yield from section_title(MEMORANDUM, _ROOM)
    for passage in outline.memorandum:
        yield from heading(passage.heading, _ROOM, 11, space_above=13)
        for text in passage.paragraphs:
            is_unsupplied = isinstance(text, Unsupplied)
            blocks = paragraph(text, _ROOM, 10, 4, BROWN if is_unsupplied else INK, is_bold=is_unsupplied)
            yield from kept_with_next(blocks) if passage is outline.memorandum[-1] else blocks
    for name in SIGNATURE:
        yield Block(32, [Label(0, 29, name, 9, GRAY), horizontal_line(110, 380, 30)], keep_with_next=True)


def section_pages(
    title: str, exhibits: Sequence[Exhibit], pictures: Mapping[str, Sequence[Picture]], notes: Sequence[str] = ()
) -> list[PdfPage]:
    """A wide table gets a landscape page. Exhibits that share a table number share a page, where they fit."""
    pages: list[PdfPage] = []
    for paper, same_paper in groupby(map(grids_of, exhibits), lambda grids: grids[0].paper):
        blocks = [] if pages else section_title(title, paper.text_width)
        for text in () if pages else notes:
            blocks += paragraph(text, paper.text_width, 9.5, space_above=6)
        room = paper.text_height - (0 if notes else height_of(blocks))  # a table may leave the notes a page alone
        for _, same_number in groupby(same_paper, lambda grids: grids[0].exhibit.number or grids[0].exhibit.name):
            tables = [_fitted_exhibit(grids, pictures.get(grids[0].exhibit.name, ()), room) for grids in same_number]
            blocks += tables[0] if len(tables) == 1 else kept_together(list(chain.from_iterable(tables)), room)
            room = paper.text_height
        pages += paginate(blocks, paper)
    return pages


def _fitted_exhibit(grids: Sequence[ExhibitGrid], pictures: Sequence[Picture], room: float) -> list[Block]:
    """Smaller type is used if it puts the whole table on one page with its chart. If not, its last rows are there."""
    blocks = _exhibit_blocks(grids, pictures)
    if not pictures:
        return kept_together(blocks, min(room, grids[0].paper.text_height * _SHARE_KEPT_WHOLE))
    if room < height_of(blocks) < room * 1.2:
        for size in (7.5, 7):
            smaller = _exhibit_blocks([grid.no_larger_than(size) for grid in grids], pictures)
            if height_of(smaller) <= room:
                return kept_together(smaller, room)
    return kept_together(blocks, room)


def _exhibit_blocks(grids: Sequence[ExhibitGrid], pictures: Sequence[Picture]) -> list[Block]:
    """An exhibit's table, in one part or several, and then its notes and its charts."""
    exhibit, paper = grids[0].exhibit, grids[0].paper
    blocks = []
    for part, grid in enumerate(grids, 1):
        title = exhibit.heading if len(grids) == 1 else f"{exhibit.heading}, part {part} of {len(grids)}"
        blocks += heading(title, paper.text_width, 10, space_above=18)
        if exhibit.basis:
            blocks += kept_with_next([*paragraph(exhibit.basis, paper.text_width, 8, color=GRAY), Block(4)])
        blocks += table_blocks(grid, heading(f"{title} (continued)", paper.text_width, 10))
        blocks[-1].keep_with_next = part == len(grids)
    blocks += kept_with_next(note_blocks(footnotes(exhibit), paper.text_width))
    for picture in pictures:
        blocks += picture_blocks(picture, paper)
    blocks[-1].keep_with_next = False
    return bookmarked(blocks, Bookmark(f"exhibit {exhibit.name}", exhibit.heading, 1))
