"""Puts a run's PDF files together: the filing, and its manual pages alone, clean and marked up."""

from collections.abc import Sequence
from typing import Any

from isofile.engine.run import Run
from isofile.errors import listing
from isofile.writing.charts.axis import shortened
from isofile.writing.manual import UNFIT_TO_FILE
from isofile.writing.outline import Outline
from isofile.writing.pdf import front
from isofile.writing.pdf.exhibits import section_sheets
from isofile.writing.pdf.file import pdf_bytes
from isofile.writing.pdf.flow import PORTRAIT, Block, Bookmark, Sheet, paginate
from isofile.writing.pdf.manual import manual_sheets
from isofile.writing.pdf.typeface import lacking
from isofile.writing.shapes import BROWN, FAINT, QUIET, Label, across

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


def _filing(run: Run[Any], outline: Outline) -> list[Sheet]:
    cover = paginate(front.cover(outline, run), PORTRAIT)
    summary = paginate(list(front.summary(outline)), PORTRAIT) if outline.headlines or outline.in_brief else []
    body = paginate(list(front.memorandum(outline)), PORTRAIT) if outline.memorandum else []
    for title, exhibits in outline.sections.items():
        body += section_sheets(title, exhibits, outline.pictures)
    manual = []
    for _, title, is_marked_up in _MANUALS if outline.pages else ():
        own = manual_sheets(outline.pages, is_marked_up, 1)
        own[0].blocks.insert(0, (0, Block(0, bookmark=Bookmark(f"manual {title}", title, 0))))
        manual += own
    contents: list[Sheet] = []
    for _ in range(2):  # once to learn how many pages the contents take
        entries = _bookmarks([*cover, *summary, *(Sheet(PORTRAIT) for _ in contents), *body, *manual])
        contents = paginate(list(front.contents(entries)), PORTRAIT)
    for sheet in (*summary, *contents, *body):
        sheet.blocks.insert(0, (34, _head(outline, sheet.paper.measure)))
    sheets = [*cover, *summary, *contents, *body, *manual]
    for number, sheet in enumerate(sheets[1:], 2):
        page = Label(sheet.paper.measure, 0, f"Page {number} of {len(sheets)}", 7.5, QUIET, "end")
        sheet.blocks.append((sheet.paper.height - 32, Block(0, [page])))
    return sheets


def _bookmarks(sheets: Sequence[Sheet]) -> list[tuple[Bookmark, int]]:
    return [(each.bookmark, page) for page, sheet in enumerate(sheets, 1) for _, each in sheet.blocks if each.bookmark]


def _head(outline: Outline, room: float) -> Block:
    """A page that is pulled out of the filing still says whether its figures are the filing's own."""
    flags = ", ".join(dict.fromkeys(each.title for each in outline.notices if each.kind in UNFIT_TO_FILE))
    shapes = [
        Label(0, 8, shortened(outline.heading, room - 4.5 * len(flags) - 70), 7.5, QUIET),
        Label(room, 8, f"{flags}: see page 1" if flags else "", 7.5, BROWN, "end", True),
    ]
    return Block(13, [*shapes, across(0, room, 13, FAINT)])
