"""The files of `scenarios`: a response to send, with each change in words and one exhibit."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from isofile.engine.documents import Passage
from isofile.engine.run import Run
from isofile.figures.csv_text import csv_bytes
from isofile.figures.exhibit import Exhibit
from isofile.figures.notice import NOTICES_TITLE, Notice
from isofile.reading.files import checksum_of
from isofile.writing.folder import write_folder
from isofile.writing.layout import footnotes, mark, row_labels
from isofile.writing.manifest import manifest_of

_TITLE = "Response: alternative scenarios"


class Response(NamedTuple):
    """The filed result and the scenarios, ready for any format."""

    filed: Run[Any]
    runs: Mapping[str, Run[Any]]
    """By name, with the filed run first."""
    exhibit: Exhibit
    passages: Sequence[Passage]
    """For each scenario, its changes and any new warnings."""
    notices: Sequence[Notice]
    """The filing's own."""
    changes: list[list[str]]
    """The rows of the CSV file."""


def write_response(response: Response, folder: Path, formats: Sequence[str]) -> tuple[list[str], list[str]]:
    """Writes the files with a manifest. Returns their names, and any warnings."""
    filing = response.filed.filing
    writers = {"csv": lambda response: csv_bytes(response.changes), "xlsx": _workbook, "html": _report, "pdf": _pdf}
    files = {f"{filing.review.name}-{filing.name}-scenarios.{name}": writers[name](response) for name in formats}
    manifest = manifest_of(response.filed, files)
    manifest.update(headlines={}, keys={})
    checksum = checksum_of(repr(response.passages).encode())
    manifest["inputs"]["scenarios"] = {"sha256": checksum, "figures": checksum}
    return list(files), write_folder(folder, files, {}, manifest)


def _pdf(response: Response) -> bytes:
    from isofile.writing.pdf.file import pdf_bytes
    from isofile.writing.pdf.filing import section_pages
    from isofile.writing.pdf.pages import PORTRAIT, Block, heading, notice_blocks, paginate, paragraph, section_title
    from isofile.writing.shapes import GRAY, Label

    room, title = PORTRAIT.text_width, response.filed.filing.heading
    blocks = [*section_title(_TITLE, room), *paragraph(title, room, 11.5, space_above=6)]
    blocks += paragraph(response.exhibit.notes[0], room, 10, space_above=8)
    for passage in response.passages:
        blocks += heading(passage.heading, room, 10.5, space_above=12)
        for text in passage.paragraphs:
            blocks += paragraph(text, room, 9.5, space_above=1)
    if response.notices:
        blocks += [*heading(NOTICES_TITLE, room, 10.5, space_above=20), *notice_blocks(response.notices, room)]
    exhibit = replace(response.exhibit, notes=response.exhibit.notes[1:])
    pages = [*paginate(blocks, PORTRAIT), *section_pages("Exhibit", [exhibit], {})]
    for number, page in enumerate(pages, 1):
        footer = Label(page.paper.text_width, 0, f"{title}. Page {number} of {len(pages)}", 7.5, GRAY, "end")
        page.blocks.append((page.paper.height - 32, Block(0, [footer])))
    return pdf_bytes(pages, f"{title}: {_TITLE}")


def _workbook(response: Response) -> bytes:
    """One sheet of values. A scenario's live formulas are in the workbook of its own run."""
    from isofile.writing.workbook.formulas import FIRST_ROW
    from isofile.writing.workbook.sheet import Sheet, SheetHeading, new_workbook, number_format

    buffer, exhibit, title = io.BytesIO(), response.exhibit, response.filed.filing.heading
    with new_workbook(buffer, title=f"{title}: {_TITLE}") as styles:
        sheet, headings = Sheet(styles, "Scenarios", _TITLE, title), [SheetHeading("", 36), SheetHeading("", 46)]
        for column in exhibit.columns.values():
            headings.append(SheetHeading(f"({column.number})\n{column.heading}".removeprefix("()\n"), 16, "right"))
        sheet.start(headings, len(exhibit.keys))
        for line, (row, labels) in enumerate(zip(exhibit.rows.values(), row_labels(exhibit), strict=True), FIRST_ROW):
            for place, label in enumerate(labels):
                sheet.text(line, place, label)
            for place, name in enumerate(exhibit.columns, len(labels)):
                if cell := row.cells.get(name):
                    sheet.figure(
                        line, place, cell.figure, None, number_format(cell.format, mark(cell), "e"), "computed"
                    )
        notices = [f"{notice.title}: {notice.text}" for notice in response.notices]
        line = FIRST_ROW + len(exhibit.rows)
        for heading, texts in (*response.passages, (NOTICES_TITLE, [*map(str, footnotes(exhibit)), *notices])):
            sheet.paragraph(line + 1, heading, bold=True)
            for offset, text in enumerate(texts, 2):
                sheet.paragraph(line + offset, text)
            line += len(texts) + 2
    return buffer.getvalue()


def _report(response: Response) -> bytes:
    from isofile.writing.outline import outline_of
    from isofile.writing.report.page import report_bytes

    outline = outline_of(response.filed)._replace(
        notices=response.notices,
        headlines=(),
        summary=[f"{passage.heading}. {' '.join(passage.paragraphs)}" for passage in response.passages],
        summary_picture=None,
        memorandum=(),
        sections={_TITLE: [response.exhibit]},
        manual_pages=(),
    )
    return report_bytes(response.filed, outline)
