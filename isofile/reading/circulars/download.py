"""The files that a circular came as, out of their folders and zip archives. Each one's kind is told by its content."""

import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from isofile.errors import IsofileError
from isofile.reading.files import MEGABYTE, decode, read_bytes, shown_path
from isofile.reading.workbooks.package import Archive
from isofile.reading.workbooks.workbook import DAMAGE, OLD_OFFICE, ZIP

MAX_BYTES = 100 * MEGABYTE
"""Of all the files together, once they are unpacked."""
MAX_FILES = 200

Kind = Literal["pdf", "word", "workbook", "text", "zip"]

_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*", b"GIF8")
_LEFT_BY_A_PROGRAM = re.compile(r"(?:^|/)(?:__MACOSX/|\.[^/.]|~\$|(?:thumbs\.db|desktop\.ini)$)", re.IGNORECASE)
_SAVE_AS_DOCX = "Open it in Word, and save it as .docx."
_WORD_SUFFIXES = (".docx", ".docm")


class UnreadableKindError(IsofileError):
    """The file is sound, but of a kind that import does not read."""


class SourceFile(NamedTuple):
    """`path` is for messages, and goes through any zip archive as through a folder."""

    path: str
    kind: Kind
    content: bytes
    is_named: bool
    """The user gave it by name, and not within a folder or an archive."""


@contextmanager
def refusing_damage(file: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, *DAMAGE):
        raise IsofileError(f"{file}: is a damaged {kind}, and cannot be opened. Download it again.") from None


class Download:
    """Archives are unpacked in memory."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.files: list[SourceFile] = []
        self.passed_over: list[str] = []
        """A sentence for each file that is not read."""
        self._count = self._bytes = 0
        for path in dict.fromkeys(paths):
            if path.is_dir():
                for inner in filter(Path.is_file, path.rglob("*")):
                    if self._is_wanted(shown_path(inner), inner.relative_to(path).as_posix()):
                        self._add(shown_path(inner), read_bytes(inner, MAX_BYTES), False)
            elif len(paths) == 1 or self._is_wanted(shown_path(path), path.name):
                self._add(shown_path(path), read_bytes(path, MAX_BYTES), True)

    def names(self) -> dict[str, str]:
        """What citations call each file, by its path: its name alone, unless another has the same."""
        names = {file.path: Path(file.path).name for file in self.files}
        counts = Counter(names.values())
        return {path: name if counts[name] == 1 else path for path, name in names.items()}

    @contextmanager
    def passing_over(self, is_named: bool) -> Iterator[None]:
        """A file of a kind that is not read is refused only if the user named it."""
        try:
            yield
        except UnreadableKindError as error:
            if is_named:
                raise
            self.passed_over += error.problems

    def _is_wanted(self, file: str, name: str) -> bool:
        self._count += 1
        if self._count > MAX_FILES:
            raise IsofileError(f"{file}: is beyond the limit of {MAX_FILES} files. Name the circular's own files.")
        if _LEFT_BY_A_PROGRAM.search(name):
            self.passed_over.append(f"{file}: is a hidden or temporary file.")
            return False
        return True

    def _require_room(self, file: str, size: int) -> None:
        if self._bytes + size > MAX_BYTES:
            raise IsofileError(f"{file}: takes the circular beyond the limit of {MAX_BYTES // MEGABYTE} MB, unpacked.")

    def _add(self, file: str, content: bytes, is_named: bool) -> None:
        file = file.encode(errors="replace").decode()
        with self.passing_over(is_named):
            kind, size = self._kind_and_size(content, file)
            self._require_room(file, size)
            self._bytes += size
            if kind == "zip":
                with refusing_damage(file, "zip archive"):
                    self._unpack(file, ZipFile(io.BytesIO(content)))
            else:
                self.files.append(SourceFile(file, kind, content, is_named))

    def _unpack(self, file: str, archive: ZipFile) -> None:
        for entry in archive.infolist():
            name = entry.filename.replace("\\", "/")
            if name.endswith("/") or not self._is_wanted(f"{file}/{name}", name):
                continue
            if entry.flag_bits & 1 or entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise IsofileError(
                    f"{file}: has a password or an unusual compression. Unzip it, and import the folder."
                )
            self._require_room(f"{file}/{name}", entry.file_size)
            with archive.open(entry) as stream:
                self._add(f"{file}/{name}", stream.read(entry.file_size), False)

    def _kind_and_size(self, content: bytes, file: str) -> tuple[Kind, int]:
        """A Word document and a workbook are archives too, and count for what they unpack to."""
        suffix = PurePosixPath(file).suffix.lower()
        if not content.startswith((ZIP, b"PK\x05\x06")):
            return _plain_kind(content, file, suffix), len(content)
        try:
            package = Archive(content, file, MAX_BYTES)
        except (BadZipFile, *DAMAGE):
            if suffix.startswith((".xls", ".ods")):
                return "workbook", len(content)  # its reader says what is wrong
            return "word" if suffix in _WORD_SUFFIXES else "zip", len(content)
        if package.has("mimetype"):
            with refusing_damage(file, "OpenDocument file"):
                if b"spreadsheet" not in package.read("mimetype"):
                    raise UnreadableKindError(f"{file}: is an OpenDocument text or drawing. {_SAVE_AS_DOCX}")
            return "workbook", package.size
        if package.book.startswith("word/"):
            return "word", package.size
        if package.sheets or (package.has(package.book) and package.book.startswith("xl/")):
            return "workbook", package.size
        if package.has("[content_types].xml"):
            raise UnreadableKindError(f"{file}: is an Office file, but neither a Word document nor a workbook.")
        return "zip", len(content)


def _plain_kind(content: bytes, file: str, suffix: str) -> Kind:
    """The kind of a file that is no zip archive."""
    if content.startswith(OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in content and suffix in _WORD_SUFFIXES:
            raise IsofileError(f"{file}: is password-protected. Open it in Word, and save a copy without the password.")
        if suffix == ".doc" or ("WordDocument".encode("utf-16-le") in content and suffix != ".xls"):
            raise UnreadableKindError(f"{file}: is an old Word document (.doc). {_SAVE_AS_DOCX}")
        if suffix.startswith(".xls") or "Workbook".encode("utf-16-le") in content:
            return "workbook"
    if b"%PDF-" in content[:1024]:
        return "pdf"
    if content.startswith(_IMAGES):
        raise UnreadableKindError(f"{file}: is a scan or a picture, with no text. Get the circular's own files.")
    if content.startswith(rb"{\rtf"):
        raise UnreadableKindError(f"{file}: is a Rich Text document (.rtf). {_SAVE_AS_DOCX}")
    if content and (named := {".pdf": "a PDF", ".docx": "a Word document", ".zip": "a zip archive"}.get(suffix)):
        raise IsofileError(f"{file}: is named as {named}, but is not one. Download it again.")
    try:
        decode(content, file)
    except IsofileError as error:
        raise UnreadableKindError(*error.problems) from None
    return "text"
