"""Opens a circular as lines, whichever kind of file it is, and marks its pages' headers and footers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.circulars.lines import CircularLine, RawLine, TextCell, is_amount, line_of
from isofile.reading.files import MEGABYTE, decode, read_bytes, shown_path
from isofile.reading.workbooks.workbook import Workbook

MAX_BYTES = 100 * MEGABYTE
MAX_LINES = 200_000
MAX_LINE_LENGTH = 20_000

_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"GIF8")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DOCUMENTS = (".doc", ".docx", ".odt", ".rtf", ".zip")
_TABLE_NUMBER = re.compile(r"(?:table[ _]?)?([A-C]\d\d?(?:-\d)?)|table[ _]?(\d\d?C?)", re.IGNORECASE)
_CELL_BREAK = re.compile(r"\t|[|¦\u2502\u2503\u2551]|</t[dh]>", re.IGNORECASE)
_PHRASE = re.compile(r"\S+(?:\s\S+)*")
_HEADER_OR_FOOTER = re.compile(
    r"©|^.{0,20}Insurance Services Office, Inc\W+\d{4}|\bLI-[A-Z]{2}-\d{4}-"
    r"|(?<!Statement )\bPage \d+( of \d+)?\b|^[A-D]-\d+$|^- ?\d+ ?-$"
)
_EDGE_LINES = 3
"""How many lines at the top or the bottom of a page may be a header or a footer."""


def read_lines(path: Path, progress: Callable[[float], None]) -> list[CircularLine]:
    """The lines that are not blank. `progress` is told what fraction of a PDF's pages has been read."""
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
    _mark_headers_and_footers(lines)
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
        return _workbook_lines(content, file)
    if suffix == ".pdf" and content:
        raise IsofileError(f"{file}: is named as a PDF, but is not one. Download it again.")
    return _text_lines(decode(content, file))


def _text_lines(text: str) -> Iterator[RawLine]:
    """A form feed starts a page. Lines are numbered through the file, as an editor shows them."""
    page = 1
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        for feeds, part in enumerate(line.split("\f")):
            page += min(feeds, 1)
            if _CELL_BREAK.search(part):
                yield page, number, [TextCell(cell) for cell in _CELL_BREAK.split(part)]
            else:
                yield page, number, [TextCell(found[0], *found.span()) for found in _PHRASE.finditer(part)]


def _workbook_lines(content: bytes, file: str) -> Iterator[RawLine]:
    """A sheet that is named for a table, and has no heading, is given one."""
    book = Workbook(content, file, as_displayed=True)
    sheets = {name: book.lines(name) for name in book.names}
    headed = {name for name, rows in sheets.items() if any("TABLE " in cell for _, cells in rows for cell in cells)}
    for name, rows in sheets.items():
        number = _TABLE_NUMBER.fullmatch(name.strip())
        # Converters name sheets Table 1, Table 2 and so on, whatever they hold. So a number
        # without a letter is trusted only where no sheet has a heading.
        if number and name not in headed and (number[1] or not headed):
            yield name, 1, [TextCell(f"TABLE {(number[1] or number[2]).upper()}")]
        for row, cells in rows:
            yield name, row, [TextCell(" ".join(text.split())) for text in cells]


def _mark_headers_and_footers(lines: Sequence[CircularLine]) -> None:
    """They are known by their wording, or by recurring at the edges of many pages."""
    pages = [list(page) for _, page in groupby(lines, lambda line: line.page)]
    if len(pages) == 1:  # text that has lost its form feeds is divided at its footers
        runs = groupby(lines, lambda line: bool(_HEADER_OR_FOOTER.search(line.text)))
        pages = [list(run) for is_footer, run in runs if not is_footer]
    shapes: dict[CircularLine, str] = {}
    counts: Counter[str] = Counter()
    for page in pages:
        edge = {line: re.sub(r"\d+", "0", line.text) for line in page[:_EDGE_LINES] + page[-_EDGE_LINES:]}
        shapes |= edge
        counts.update(set(edge.values()))
    for line in lines:
        recurs = line in shapes and counts[shapes[line]] >= max(5, 0.4 * len(pages))
        if (recurs or _HEADER_OR_FOOTER.search(line.text)) and len(line.text) < 200:
            line.is_header_or_footer = "TABLE" not in line.text and sum(map(is_amount, line.text.split())) < 2
