"""Opens a circular as lines, whichever kind of file it is."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.circulars.lines import CircularLine, TextCell, cells_of, line_of, mark_furniture
from isofile.reading.files import MEGABYTE, decode, read_bytes, shown_path
from isofile.reading.workbooks.workbook import Workbook

_TABLE_NUMBER = re.compile(r"(?:table[ _]?)?([A-C]\d\d?(?:-\d)?)|table[ _]?(\d\d?C?)", re.IGNORECASE)


def workbook_lines(content: bytes, file: str) -> Iterator[tuple[str, int, list[TextCell]]]:
    book = Workbook(content, file, as_displayed=True)
    sheets = {name: book.lines(name) for name in book.names}
    headed = {name for name, rows in sheets.items() if any("TABLE " in cell for _, cells in rows for cell in cells)}
    for name, rows in sheets.items():
        # Converters name sheets Table 1, Table 2 and so on, whatever they hold.
        number = _TABLE_NUMBER.fullmatch(name.strip())
        if number and (name not in headed if number[1] else not headed):
            yield name, 1, [TextCell(f"TABLE {(number[1] or number[2]).upper()}")]
        for row, cells in rows:
            yield name, row, [TextCell(" ".join(text.split())) for text in cells]


MAX_BYTES = 100 * MEGABYTE
MAX_LINES = 200_000
MAX_LINE_LENGTH = 20_000

RawLine = tuple[int | str, int, list[TextCell]]
"""A page, a line's number, and its cells."""

_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"GIF8")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = (".doc", ".docx", ".odt", ".rtf", ".zip")


def read_lines(path: Path, progress: Callable[[float], None]) -> list[CircularLine]:
    """`progress` hears what fraction of a PDF's pages has been read."""
    file, lines = shown_path(path), []
    for page, number, cells in _raw_lines(path, file, progress):
        if sum(len(cell.text) for cell in cells) > MAX_LINE_LENGTH:
            raise IsofileError(f"{file}, line {number}: is longer than the limit of {MAX_LINE_LENGTH:,} characters.")
        if line := line_of(page, number, cells):
            lines.append(line)
        if len(lines) > MAX_LINES:
            raise IsofileError(f"{file}: has more than the limit of {MAX_LINES:,} lines.")
    if not lines:
        raise IsofileError(f"{file}: is empty.")
    mark_furniture(lines)
    return lines


def _raw_lines(path: Path, file: str, progress: Callable[[float], None]) -> Iterator[RawLine]:
    content, suffix = read_bytes(path, MAX_BYTES), path.suffix.lower()
    if b"%PDF-" in content[:1024]:
        from isofile.reading.circulars.pdf import pdf_lines

        return pdf_lines(content, file, progress)
    if content.startswith(_IMAGES):
        raise IsofileError(f"{file}: is a scan or a picture, with no text. Get the circular's own PDF.")
    if suffix in _DOCUMENTS:
        raise IsofileError(f"{file}: is a {suffix} file. Import reads a PDF, text or a workbook: save it as one.")
    if content.startswith(_WORKBOOKS):
        return workbook_lines(content, file)
    if suffix == ".pdf" and content:
        raise IsofileError(f"{file}: is named as a PDF, but is not one. Download it again.")
    return _text_lines(decode(content, file))


def _text_lines(text: str) -> Iterator[RawLine]:
    """A form feed starts a page. Lines are numbered through the file, as an editor shows them."""
    page = 1
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        for feeds, part in enumerate(line.split("\f")):
            page += min(feeds, 1)
            yield page, number, cells_of(part)
