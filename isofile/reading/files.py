"""Files as bytes and as text."""

import codecs
import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from isofile.errors import IsofileError, closest

MEGABYTE = 1_000_000

_WESTERN_STARTS = (b"\xc2", b"\xc3", b"\xc5", b"\xe2", b"\xef")
"""In UTF-8, one of these starts each Western letter or sign that is not ASCII."""
_PIECE_BYTES = 4096
"""Decoding is slow, and most pieces of this size have nothing to decode."""
_LONE_RETURN = re.compile(rb"\r(?!\n)")
_NOT_UTF_8 = re.compile("[\udc80-\udcff]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class LocationError(IsofileError):
    """The fault is in where a file was said to be, and not in what it holds."""


def shown_path(path: Path) -> str:
    """A path for a message: from the current folder, if it lies under it."""
    whole, here = os.path.abspath(path), os.path.join(os.getcwd(), "")  # noqa: PTH100, PTH109, PTH118 (speed)
    return whole.removeprefix(here)


def require_file(path: Path) -> None:
    if path.is_file():
        return
    if path.exists():
        raise LocationError(f"{shown_path(path)}: is not a file.")
    near = closest(path.name, [entry.name for entry in path.parent.iterdir()], 0.8) if path.parent.is_dir() else None
    raise LocationError(f"{shown_path(path)}: no such file." + (f" Did you mean '{near}'?" if near else ""))


def read_bytes(path: Path, limit: int) -> bytes:
    require_file(path)
    try:
        if path.stat().st_size > limit:
            raise IsofileError(f"{shown_path(path)}: is larger than the limit of {limit // MEGABYTE} MB.")
        return path.read_bytes()
    except OSError as error:
        raise IsofileError(f"{shown_path(path)}: cannot be read ({error.strerror}).") from None


def encoding_of(start: bytes) -> str | None:
    """The encoding that a file's first bytes declare or give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:200]
    for zeros, encoding in ((sample[1::2], "utf-16-le"), (sample[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) * 0.6:
            return encoding
    return None


def decode(content: bytes, file: str) -> str:
    """A whole file's text, in the encoding that it declares, or else as `in_utf_8` takes it."""
    try:
        if declared := encoding_of(content):
            content = content.decode(declared).encode()
    except UnicodeError:
        if declared != "utf-8-sig":
            raise not_text(file) from None
    return in_utf_8(content.rstrip(b"\x1a\0"), file).decode().lstrip("\ufeff")


def in_utf_8(text: bytes, file: str) -> bytes:
    """What is not UTF-8 is taken as Windows-1252, which Excel writes. Files that were joined may have some of each."""
    if b"\0" in text:
        if b"\0\0" in text or text.count(b"\0") >= len(text) / 4:
            raise not_text(file)
        text = text.replace(b"\0", b"")  # SQL Server writes one for empty text
    if text.isascii():
        return text
    with suppress(UnicodeDecodeError):
        text.decode()
        return text
    if not any(start in text for start in _WESTERN_STARTS):
        pieces = (text[start : start + _PIECE_BYTES] for start in range(0, len(text), _PIECE_BYTES))
        return b"".join(piece if piece.isascii() else piece.decode("cp1252", "replace").encode() for piece in pieces)
    return _NOT_UTF_8.sub(_from_windows_1252, text.decode(errors="surrogateescape")).encode()


def _from_windows_1252(escaped: re.Match[str]) -> str:
    return escaped[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def not_text(file: str) -> IsofileError:
    return IsofileError(f"{file}: is not text in UTF-8, UTF-16 or Windows-1252, or is damaged. Save it again as UTF-8.")


def with_plain_line_ends(text: bytes) -> bytes:
    """Without the return of each Windows line end."""
    if b"\r" not in text:
        return text
    return text.replace(b"\r\n", b"\n") if _LONE_RETURN.search(text) else text.replace(b"\r", b"")  # this is quicker


def checksum_of(content: bytes | Path, plain_line_ends: bool = False) -> str:
    """With `plain_line_ends`, that of the file as it was before git gave it Windows line ends."""
    if isinstance(content, bytes):
        return hashlib.sha256(with_plain_line_ends(content) if plain_line_ends else content).hexdigest()
    digest = hashlib.sha256()
    with content.open("rb") as file:
        while block := file.read(MEGABYTE):
            while block.endswith(b"\r") and (more := file.read(1)):
                block += more
            digest.update(with_plain_line_ends(block) if plain_line_ends else block)
    return digest.hexdigest()
