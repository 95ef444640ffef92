"""Opens a circular's files as lines, whichever kind each is, and marks their pages' headers and footers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from isofile.errors import IsofileError
from isofile.reading.circulars.download import Download, SourceFile, UnreadableKindError, refusing_damage
from isofile.reading.circulars.lines import CircularLine, RawLine, TextCell, is_amount, line_of
from isofile.reading.circulars.word import WordDocument
from isofile.reading.files import decode, shown_path
from isofile.reading.workbooks.cells import Line
from isofile.reading.workbooks.workbook import Workbook

MAX_LINES = 200_000
MAX_LINE_LENGTH = 20_000

_RAISED_MARK = re.compile(r"(?<=[\d%])\([a-z*†‡,¹²³⁰-⁹]{1,3}\)$")
_TABLE_NUMBER = re.compile(r"(?:table[ _]?)?([A-C]\d\d?(?:-\d)?)|table[ _]?(\d\d?C?)", re.IGNORECASE)
_CELL_BREAK = re.compile(r"\t|[|¦\u2502\u2503\u2551]|</t[dh]>", re.IGNORECASE)
_PHRASE = re.compile(r"\S+(?:\s\S+)*")
_HEADER_OR_FOOTER = re.compile(
    r"©|^.{0,20}Insurance Services Office, Inc\W+\d{4}|\bLI-[A-Z]{2}-\d{4}-"
    r"|(?<!Statement )\bPage \d+( of \d+)?\b|^[A-D]-\d+$|^- ?\d+ ?-$"
)
_EDGE_LINES = 3
"""How many lines at the top or the bottom of a page may be a header or a footer."""


class Sources:
    """The lines that are not blank, of each file that can be read. `progress` hears how much of a PDF has been."""

    def __init__(self, paths: Sequence[Path], progress: Callable[[float], None]) -> None:
        download = Download(paths)
        self.remarks: list[str] = []
        self._progress, self._count = progress, 0
        names, by_name = download.names(), {}
        for file in sorted(download.files):
            with download.passing_over(file.is_named):
                by_name[names[file.path]] = self._read(file)
        self.passed_over = sorted(download.passed_over)
        self.given = ", ".join(map(shown_path, paths))
        """What the user gave, for messages."""
        if not by_name:
            raise IsofileError("\n".join([f"{self.given}: has no file that import can read.", *self.passed_over]))
        self.names = list(by_name)
        self.lines = [line for lines in by_name.values() for line in lines]
        for name, lines in by_name.items() if len(by_name) > 1 else ():
            for line in lines:
                line.file = name

    def _read(self, file: SourceFile) -> list[CircularLine]:
        raw_lines = []
        for page, number, cells in self._raw_lines(file):
            _require_short(sum(len(cell.text) for cell in cells), file.path, number)
            self._count += 1
            if self._count > MAX_LINES:
                raise IsofileError(f"{file.path}: gives the circular more than the limit of {MAX_LINES:,} lines.")
            raw_lines.append((page, number, cells))
        lines = [line for raw_line in raw_lines if (line := line_of(*raw_line))]
        if not lines:
            raise UnreadableKindError(f"{file.path}: is empty, or has only pictures.")
        _mark_headers_and_footers(lines)
        return lines

    def _raw_lines(self, file: SourceFile) -> Iterator[RawLine]:
        if file.kind == "pdf":
            from isofile.reading.circulars.pdf import pdf_lines

            return pdf_lines(file.content, file.path, self._progress, self.remarks)
        if file.kind == "word":
            return _word_lines(file.content, file.path, self.remarks)
        if file.kind == "workbook":
            return _workbook_lines(file.content, file.path, self.remarks)
        return _text_lines(decode(file.content, file.path), file.path)


def _require_short(length: int, file: str, number: int) -> None:
    if length > MAX_LINE_LENGTH:
        raise IsofileError(f"{file}, line {number}: is longer than the limit of {MAX_LINE_LENGTH:,} characters.")


def _text_lines(text: str, file: str) -> Iterator[RawLine]:
    """A form feed starts a page. Lines are numbered through the file, as an editor shows them."""
    page = 1
    for number, line in enumerate(re.split(r"(?<!\r)\r*+\n|\r", text), 1):
        for feeds, part in enumerate(line.split("\f")):
            page += min(feeds, 1)
            _require_short(len(part), file, number)
            if _CELL_BREAK.search(part):
                yield page, number, [TextCell(cell) for cell in _CELL_BREAK.split(part)]
            elif part.strip():
                yield page, number, [TextCell(found[0], *found.span()) for found in _PHRASE.finditer(part)]


def _word_lines(content: bytes, file: str, remarks: list[str]) -> Iterator[RawLine]:
    """Pages break where Word last broke them. Each paragraph or row is a line, counted from the top of its page."""
    with refusing_damage(file, "Word document"):
        document = WordDocument(content, file)
    if document.has_changes:
        remarks.append(f"{file} has tracked changes. It was read as if they were all accepted.")
    if document.has_struck_text:
        remarks.append(f"{file} has text that is struck through, which was not read.")
    if document.has_objects:
        remarks.append(f"{file} has embedded objects, such as equations or worksheets, which were not read.")
    for page, (_, lines) in enumerate(groupby(_text_lines(document.text, file), lambda line: line[0]), 1):
        for number, (_, _, cells) in enumerate(lines, 1):
            yield page, number, cells


def _shown_rows(book: Workbook, sheet: str, remarks: list[str]) -> list[Line]:
    """Without hidden rows and columns, and what merged cells cover."""
    rows = book.lines(sheet, MAX_LINES + 1)
    if len(rows) > MAX_LINES or not any(concealed := book.concealed(sheet)):
        return rows
    remarks.append(f"{book.file}, sheet {sheet}, has hidden or covered cells, which were not read.")
    hidden_rows, hidden_columns = set(concealed.hidden_rows), set(concealed.hidden_columns)
    covered = set(concealed.covered)
    return [
        (
            row,
            [
                text
                for column, text in enumerate(cells)
                if column not in hidden_columns and (row, column) not in covered
            ],
        )
        for row, cells in rows
        if row not in hidden_rows
    ]


def _workbook_lines(content: bytes, file: str, remarks: list[str]) -> Iterator[RawLine]:
    """A sheet that is named for a table, and has no heading, is given one."""
    book = Workbook(content, file, as_displayed=True)
    sheets = {name: _shown_rows(book, name, remarks) for name in book.names}
    headed = {name for name, rows in sheets.items() if any("TABLE " in cell for _, cells in rows for cell in cells)}
    for name, rows in sheets.items():
        number = _TABLE_NUMBER.fullmatch(name.strip())
        # Converters name sheets Table 1, Table 2 and so on, whatever they hold. So a number
        # without a letter is trusted only where no sheet has a heading.
        if number and name not in headed and (number[1] or not headed):
            yield name, 1, [TextCell(f"TABLE {(number[1] or number[2]).upper()}")]
        for row, cells in rows:
            _require_short(sum(map(len, cells)), f"{file}, sheet {name}", row)
            yield name, row, [TextCell(_RAISED_MARK.sub("", " ".join(text.split()))) for text in cells]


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
