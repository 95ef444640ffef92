"""The zip archive that an .xlsx, .xlsb, .ods or .docx file is. The files in it are called parts."""

import io
import posixpath
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from isofile.errors import IsofileError
from isofile.reading.files import MEGABYTE

MAX_UNPACKED_BYTES = 500 * MEGABYTE


class Relationship(NamedTuple):
    """A relationship, by which one part names another."""

    kind: str
    part: str


class Archive:
    """As in Excel, the case of a part's name does not matter."""

    def __init__(self, content: bytes, file: str, limit: int = 0) -> None:
        self._limit = limit or MAX_UNPACKED_BYTES
        self._archive, self._file = ZipFile(io.BytesIO(content)), file
        self._parts = {entry.filename.replace("\\", "/").lower(): entry for entry in self._archive.infolist()}
        self.size = sum(entry.file_size for entry in self._parts.values())
        """Unpacked."""
        books = [link.part for link in self._links_of("").values() if link.kind == "officeDocument"]
        self.book = books[0] if books else "xl/workbook.xml"
        """The part that lists the sheets, or a document's text."""
        self.links = links = self._links_of(self.book)
        self.sheets = {key: link.part for key, link in links.items() if link.kind == "worksheet"}
        """The parts that are sheets of cells, by the keys that the book has for them."""
        self.shared = {link.kind: link.part for link in links.values()}
        """The parts that serve every sheet, such as `styles`, by their kinds."""

    def _links_of(self, part: str) -> dict[str, Relationship]:
        folder, name = posixpath.split(part)
        listed = posixpath.join(folder, "_rels", f"{name}.rels")
        links = {}
        if self.has(listed):
            for link in fromstring(self.read(listed)):
                target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
                links[link.attrib["Id"]] = Relationship(link.attrib["Type"].rpartition("/")[2], target.lower())
        return links

    def has(self, part: str) -> bool:
        return part in self._parts

    def require_small(self, part: str, what: str) -> None:
        if self._parts[part].file_size > self._limit:
            limit = self._limit // MEGABYTE
            raise IsofileError(f"{self._file}: {what} unpacks to more than the limit of {limit} MB.")

    def read(self, part: str) -> bytes:
        self.require_small(part, part)
        with self._archive.open(self._parts[part]) as stream:
            return stream.read(self._parts[part].file_size)  # no more than it claims to hold

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """A part's XML elements that have these tags, one at a time, so that a large part is never held whole."""
        is_wanted = cache(lambda tag: tag.rpartition("}")[2] in tags)
        with self._archive.open(self._parts[part]) as stream:
            for _, element in iterparse(stream):
                if is_wanted(element.tag):
                    yield element
                    element.clear()
