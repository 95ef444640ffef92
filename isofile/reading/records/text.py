"""A text file of any size as blocks of UTF-8 in which each line is one row, so that a row's place is its line."""

import codecs
import csv
import io
import re
from array import array
from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from io import BufferedIOBase
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.reading.files import MEGABYTE, encoding_of, in_utf_8, not_text, with_plain_line_ends
from isofile.reading.grid import never_closes

BLOCK_BYTES = MEGABYTE // 2
_LONGEST_ROW = 2 * MEGABYTE
_ALL_BUT_QUOTES_AND_ENDS = bytes(set(range(256)) - set(b'"\n'))


def text_blocks(content: BufferedIOBase, file: str, size: int = 0) -> Generator[bytes, None, None]:
    """Whole lines in UTF-8, each ending in a line feed, whatever the file's encoding and line ends."""
    rest = b""
    for chunk in _chunks(content, file, size or BLOCK_BYTES):
        block = rest + chunk
        end = max(block.rfind(b"\n"), block.rfind(b"\r", 0, -1)) + 1  # a last return may yet be followed by its feed
        block, rest = block[:end], block[end:]
        if len(rest) > _LONGEST_ROW:
            raise IsofileError(f"{file}: has a line of over {_LONGEST_ROW // MEGABYTE} MB, so it is not a CSV file.")
        if block:
            yield _plain(block, file)
    if rest := rest.rstrip(b"\x1a\0"):
        yield _plain(rest + b"\n", file)


def _chunks(content: BufferedIOBase, file: str, size: int) -> Iterator[bytes]:
    start = content.read(200)
    encoding, chunks = encoding_of(start), iter(partial(content.read, size), b"")
    start += next(chunks, b"")
    if encoding in (None, "utf-8-sig"):
        yield start.removeprefix(codecs.BOM_UTF8)
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        yield decoder.decode(start).encode()
        yield from (decoder.decode(chunk).encode() for chunk in chunks)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise not_text(file) from None


def _plain(block: bytes, file: str) -> bytes:
    return in_utf_8(with_plain_line_ends(block).replace(b"\r", b"\n"), file)


class CleanText(NamedTuple):
    lines: range
    line_end: str


def rows_if_clean(path: Path, delimiter: str, first: int) -> CleanText | None:
    """The lines from `first` on, if the file needs no tidying: UTF-8, with one kind of line end and a row to a line."""
    count, last = 0, b""
    with path.open("rb") as file:
        has_returns = b"\r" in file.peek(MEGABYTE)
        while block := file.read(MEGABYTE) + file.readline(_LONGEST_ROW):
            ends = block.count(b"\n")
            if b"\0" in block or b"\x1a" in block or not _is_utf_8(block):
                return None
            returns = block.count(b"\r") if b"\r" in block else 0
            if returns != (ends if has_returns else 0):
                return None
            if has_loose_quotes(block, delimiter) or b'"' in _unpaired_quotes(block):
                return None
            count, last = count + ends, block
    empty = last[len(last.rstrip(b"\r\n")) :].count(b"\n")
    return CleanText(range(first, count - empty + 2), "\r\n" if has_returns else "\n")


def _is_utf_8(block: bytes) -> bool:
    return block.isascii() or len(block.decode(errors="ignore").encode()) == len(block)


def has_loose_quotes(block: bytes, delimiter: str) -> bool:
    """Whether a space stands before an opening quote, which a spreadsheet allows and DuckDB may not."""
    return b'"' in block and f'{delimiter} "'.encode() in block


def _unpaired_quotes(block: bytes) -> bytes:
    """A block's line ends, with a quotation mark before each whose line has an odd number."""
    return block.translate(None, _ALL_BUT_QUOTES_AND_ENDS).replace(b'""', b"") if b'"' in block else b""


def empty_lines(block: bytes) -> Sequence[int]:
    """For each empty line of a block, the count of the rows above it. DuckDB passes over such lines."""
    rows_above, rows, start = array("i"), 0, 0
    for gap in re.finditer(b"\n\n+", b"\n" + block):
        rows += block.count(b"\n", start, gap.start())
        rows_above.extend([rows] * (len(gap[0]) - 1))
        start = gap.end() - 1
    return rows_above


def row_blocks(blocks: Iterable[bytes], delimiter: str, file: str, line: int) -> Iterator[tuple[range, bytes]]:
    """Each block with its lines' numbers. A row that ran over several lines is on one, above empty ones."""
    unclosed = b""
    for block in blocks:
        block, unclosed = _folded(unclosed + block, delimiter, file, line)
        if lines := range(line, line + block.count(b"\n")):
            yield lines, block
        line = lines.stop
    if unclosed:
        raise never_closes(file, line)


def _folded(block: bytes, delimiter: str, file: str, first: int) -> tuple[bytes, bytes]:
    """The block, and apart from it a last row that goes on in the next one."""
    unpaired = _unpaired_quotes(block)
    if b'"' not in unpaired:
        return block, b""
    lines, done = block.split(b"\n")[:-1], 0
    for at in (at for at, marks in enumerate(unpaired.split(b"\n")) if marks):
        if at < done:
            continue
        rows = csv.reader(_onward(lines, at), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            cells = next(rows)
        except csv.Error as error:
            if "end of data" in str(error):
                return _joined(lines[:at]), _joined(lines[at:])
            if rows.line_num > 1:
                raise never_closes(file, first + at) from None
            continue
        done = at + rows.line_num
        if done > at + 1 and all(line.count(delimiter.encode()) >= max(len(cells) - 1, 2) for line in lines[at:done]):
            raise never_closes(file, first + at)  # each line is a whole row, which a stray mark would swallow
        lines[at:done] = [written([cells], delimiter)[:-1], *[b""] * (rows.line_num - 1)]
    return _joined(lines), b""


def _onward(lines: Sequence[bytes], start: int) -> Iterator[str]:
    return (lines[at].decode() + "\n" for at in range(start, len(lines)))


def _joined(lines: Sequence[bytes]) -> bytes:
    return b"\n".join([*lines, b""])


def written(rows: Iterable[Sequence[str]], delimiter: str) -> bytes:
    """Rows as CSV, one to a line."""
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, lineterminator="\0").writerows(rows)
    return buffer.getvalue().replace("\r", " ").replace("\n", " ").replace("\0", "\n").encode()


def requoted(block: bytes, delimiter: str, width: int, file: str, first: int) -> bytes:
    """Line by line, for a block whose quoting or width only a spreadsheet would accept. Rows keep `width` cells."""
    rows = []
    for line, text in enumerate(block.decode().split("\n")[:-1], first):
        try:
            cells = next(csv.reader([text + "\n"], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            raise never_closes(file, line) from None
        if cells and cells[-1].endswith("\n"):
            raise never_closes(file, line)
        rows.append([*cells[: width - 1], " ".join(cells[width - 1 :])] if len(cells) > width else cells)
    return written(rows, delimiter)
