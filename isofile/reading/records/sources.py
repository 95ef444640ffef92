"""Record files as bytes: which files a pattern means, what form each has, and its checksums."""

import glob
import gzip
import hashlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from io import BufferedIOBase
from pathlib import Path
from threading import Event
from typing import Literal, NamedTuple, cast

from isofile.errors import IsofileError, listing
from isofile.reading.files import MEGABYTE, LocationError, encoding_of, require_file, shown_path, with_plain_line_ends
from isofile.reading.workbooks.workbook import is_workbook

Form = Literal["parquet", "workbook", "text"]
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"


class Checksums(NamedTuple):
    exact: str
    plain: str
    """That of the files as they were before git gave them Windows line ends."""


def matching(folder: Path, names: Sequence[str]) -> list[Path]:
    """The files that names and patterns mean, in the order given. A name that exists is never a pattern."""
    paths: dict[Path, Path] = {}
    for written in (name.replace("\\", "/") for name in names):
        path = Path(os.path.normpath(folder / written))
        if path.exists() or not re.search(r"[*?]|\[.*\]", written):
            if path.is_dir():
                raise LocationError(f"{shown_path(path)}: is a folder. Name its files, as in {written}/*.csv.")
            require_file(path)
            found = [path]
        elif not (found := _matches(folder, written)):
            raise LocationError(f"{shown_path(path)}: no file has this name, or matches it as a pattern.")
        for file in found:
            if paths.setdefault(file.resolve(), file) is not file:
                raise LocationError(f"{shown_path(file)}: is named twice, so its records would count twice.")
    return list(paths.values())


def _matches(folder: Path, pattern: str) -> list[Path]:
    """In any case and in one order on every system, without the lock files that Excel leaves."""
    parts = pattern.split("/")
    for brackets in ("[", "[[]"):  # they may belong to the name of a folder
        caseless = "/".join(part.replace("[", brackets) if "[" in part else _caseless(part) for part in parts)
        names = glob.glob(caseless, root_dir=folder, recursive=True)  # noqa: PTH207 (absolute patterns)
        paths = [Path(os.path.normpath(folder / name)) for name in names]
        if files := [path for path in paths if path.is_file() and not path.name.startswith("~$")]:
            return sorted(files, key=_natural)
    return []


def _caseless(part: str) -> str:
    if not re.search(r"[*?]", part):
        return part
    return re.sub("[A-Za-z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", part)


def _natural(path: Path) -> list[str | int]:
    """part-2 comes before part-10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split("([0-9]+)", path.as_posix()))]


def form_of(path: Path) -> Form:
    with unpacked(path) as file:
        start = file.read(2000)
    return "parquet" if start.startswith(b"PAR1") else "workbook" if is_workbook(start) else "text"


@contextmanager
def unpacked(path: Path) -> Iterator[BufferedIOBase]:
    """The file's content, out of its gzip or zip wrapping if it has one."""
    with ExitStack() as stack:
        try:
            file: BufferedIOBase = stack.enter_context(path.open("rb"))
            start = file.read(4)
            file.seek(0)
        except OSError as error:
            raise IsofileError(f"{shown_path(path)}: cannot be read ({error.strerror}).") from None
        try:
            if start.startswith(_GZIP):
                file = stack.enter_context(gzip.GzipFile(fileobj=file))
            elif start == _ZIP and path.suffix.lower() == ".zip":
                file = stack.enter_context(_only_member(stack.enter_context(zipfile.ZipFile(file)), path))
            yield file
        except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, EOFError):
            raise IsofileError(f"{shown_path(path)}: cannot be unpacked. It is damaged or cut short.") from None


def _only_member(archive: zipfile.ZipFile, path: Path) -> BufferedIOBase:
    names = [member for member in archive.namelist() if not member.endswith("/") and not member.startswith("__MACOSX/")]
    if len(names) != 1:
        raise IsofileError(f"{shown_path(path)}: holds {listing(names)}. Unpack it, and name the files to read.")
    try:
        return cast(BufferedIOBase, archive.open(names[0]))
    except RuntimeError:
        raise IsofileError(f"{shown_path(path)}: has a password or an unusual packing. Unpack it first.") from None


def checksums_of(paths: Sequence[Path], stop: Event) -> list[Checksums]:
    return [_checksums(path, stop) for path in paths]


def combined(checksums: Sequence[Checksums]) -> Checksums:
    """One file's are its own. Those of several files are the checksums of theirs, in order."""
    if len(checksums) == 1:
        return checksums[0]
    return Checksums(*(hashlib.sha256(" ".join(kind).encode()).hexdigest() for kind in zip(*checksums, strict=True)))


def _checksums(path: Path, stop: Event) -> Checksums:
    """Both in one reading, which costs no more than one where there is no Windows line end."""
    exact = plain = hashlib.sha256()
    with path.open("rb") as file:
        start = file.peek(200)[:200]
        is_text = not (start.startswith((b"PAR1", _GZIP)) or is_workbook(start))
        is_text = is_text and encoding_of(start) in (None, "utf-8-sig")
        while not stop.is_set() and (block := file.read(MEGABYTE)):
            while block.endswith(b"\r") and (more := file.read(1)):
                block += more
            if is_text and plain is exact and b"\r" in block:
                plain = exact.copy()
            exact.update(block)
            if plain is not exact:
                plain.update(with_plain_line_ends(block))
    return Checksums(exact.hexdigest(), plain.hexdigest())
