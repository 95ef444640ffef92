"""A YAML file as plain text values that remember their lines.

Nothing is typed here. YAML's own rules would read the code 010 as 8 and the state NO as false.
"""

from __future__ import annotations

import copy
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import yaml

from isofile.errors import IsofileError, quoted
from isofile.reading.files import MEGABYTE, decode, read_bytes, require_file, shown_path
from isofile.reading.values import clean

_MAX_BYTES = 2 * MEGABYTE
_MAX_DEPTH = 20
_MAX_ALIASES = 200
_MAX_VALUES = 100_000

KeyPath = tuple[str | int, ...]
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TOO_DEEP = f"is nested deeper than the limit of {_MAX_DEPTH} levels"
_TABLE_KEYS = re.compile("file|sheet|decimal|dates|real_codes|columns|column_table|ignore|constants|codes|code_tables")
"""Keys that may be set under a table that the config gives by its name alone."""
_WORKBOOK_OR_PDF = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")
_QUOTED_PATH = re.compile(
    r""""(?:[A-Za-z]:|\.\.?)\\[^\\]"""  # from a drive or from this folder
    r'''|"[^"]*[^"\\]\\[^"\\][^"]*\.[A-Za-z]{2,7}"'''  # to a file
    r"""|^ *(?:inputs|prior_run): *"[^"\\]+\\[^\\]"""  # to a folder
)
_BACKSLASHES = "in double quotes, a Windows path's backslashes are taken as escapes. Use single quotes, none, or /"
_ALLOWED_TAG = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|timestamp|map|seq)")
_NULLS = ("", "~", "null", "Null", "NULL")


def dotted(path: KeyPath) -> str:
    return ".".join(map(str, path))


@dataclass
class Document:
    """A config's data, with the line of each key. `file` is its name in messages."""

    path: Path
    file: str
    data: Any = None
    lines: dict[KeyPath, int] = field(default_factory=dict)
    changed: list[KeyPath] = field(default_factory=list)
    """Keys that were set for this run only."""
    problems: list[str] = field(default_factory=list)
    beyond: dict[str, str] = field(default_factory=dict)
    """What else was asked of this run only: changes to cells of tables, and restating."""

    def origin(self, path: KeyPath) -> tuple[str, int]:
        """The file and line of a key, or of the nearest one above it."""
        for key in self.changed:
            if path[: len(key)] == key or (path not in self.lines and key[: len(path)] == path):
                return "--set", 0
        while path and path not in self.lines:
            path = path[:-1]
        return self.file, self.lines.get(path, 1)

    def place(self, path: KeyPath) -> str:
        file, line = self.origin(path)
        if not line:
            return f"{file} {dotted(path)}"
        return f"{file}, line {line}" + (f", {dotted(path)}" if path else "")

    def with_setting(self, key: str, text: str) -> Document:
        """A copy with one key changed. The value is YAML, so it may be a list, but a lone comma is a decimal mark."""
        value = text if text == "," else parse_document(text, self.path, f"--set {key}").data
        data = node = copy.deepcopy(self.data)
        path: list[str | int] = []
        parts = key.split(".")
        for depth, part in enumerate(parts, 1):
            step: str | int = part
            if isinstance(node, list):
                if not part.isdecimal() or int(part) >= len(node):
                    raise IsofileError(f"--set {key}: {dotted(tuple(path))} has items 0 to {len(node) - 1}.")
                step = int(part)
            elif not isinstance(node, dict):
                raise IsofileError(f"--set {key}: {dotted(tuple(path))} is a single value, with no keys under it.")
            path.append(step)
            if depth == len(parts):
                node[step] = value
            elif isinstance(node, dict) and node.get(step) is None:
                node[step] = {}
            elif isinstance(node, dict) and isinstance(node[step], str | list) and _TABLE_KEYS.fullmatch(parts[depth]):
                node[step] = {"file": node[step]}
            node = node[step]
        return replace(self, data=data, changed=[*self.changed, tuple(path)])


def read_text(path: Path) -> str:
    require_file(path)
    with suppress(OSError), path.open("rb") as file:
        if file.read(4) in _WORKBOOK_OR_PDF:
            cause = "is a workbook or a PDF, where a YAML config belongs"
            raise IsofileError(f"{shown_path(path)}: {cause}. Name tables in a config, or use `isofile import`.")
    return decode(read_bytes(path, _MAX_BYTES), shown_path(path))


def read_document(path: Path) -> Document:
    return parse_document(read_text(path), path, shown_path(path))


def parse_document(text: str, path: Path, file: str) -> Document:
    document = Document(path, file)
    text = text.replace("\xa0", " ")  # pasted from a page or an email, it looks like a space
    try:
        document.data = _ValueReader(document, text).build()
    except yaml.MarkedYAMLError as error:
        raise IsofileError(f"{file}, {_syntax_problem(error, text.splitlines())}") from None
    except yaml.YAMLError as error:
        raise IsofileError(f"{file}: is not valid YAML ({str(error).splitlines()[0]}).") from None
    return document


def _syntax_problem(error: yaml.MarkedYAMLError, lines: list[str]) -> str:
    """The line at fault and the likeliest cause. The parser tells its errors apart only by their wording."""
    mark = error.context_mark if "end of stream" in (error.problem or "") else error.problem_mark
    line = mark.line + 1 if mark else 1
    if "nesting depth" in (error.problem or ""):  # the parser looks ahead, and may meet its own limit first
        return f"line {line}: {_TOO_DEEP}."
    texts = dict(enumerate(lines, 1))
    for suspect in (line, error.context_mark.line + 1 if error.context_mark else line):
        if _QUOTED_PATH.search(texts.get(suspect, "")):
            return f"line {suspect}: {_BACKSLASHES}."
    has_tab = "\t" in texts.get(line, "")
    hint = "Indent with spaces, not tabs." if has_tab else "Check the indentation, and quote text that has a colon."
    return f"line {line}: is not valid YAML ({error.problem}). {hint}"


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _ValueReader:
    """Builds values from parser events, so that a limit stops the reading as soon as it is passed."""

    def __init__(self, document: Document, text: str) -> None:
        self.document = document
        self.events = yaml.parse(text, Loader=LOADER)
        self.lines = text.splitlines()
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliases = 0

    def build(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                documents.append(self.value(event, ()))
                if len(documents) > 1 and documents[-1] is not None:
                    raise self.refusal(event, "a second YAML document starts here. Remove the --- line")
        return documents[0] if documents else None

    def refusal(self, event: Any, cause: str) -> IsofileError:
        return IsofileError(f"{self.document.file}, line {_line(event)}: {cause}.")

    def value(self, event: Any, path: KeyPath) -> Any:
        if len(path) > _MAX_DEPTH:
            raise self.refusal(event, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refusal(event, f"*{event.anchor} refers to no finished &{event.anchor} above it")
            value, size = self.anchors[event.anchor]
            self.aliases += 1
            self.count(event, 1 + size)
            return copy.deepcopy(value)
        before = self.values
        self.count(event, 1)
        if event.tag and not _ALLOWED_TAG.fullmatch(event.tag):
            raise self.refusal(event, f"the tag {quoted(event.tag)} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            if event.style == '"' and _QUOTED_PATH.search(self.lines[_line(event) - 1].partition(" #")[0]):
                raise self.refusal(event, _BACKSLASHES)
            value = None if not event.style and event.value in _NULLS else clean(event.value)
        else:
            value = self.sequence(path) if isinstance(event, yaml.SequenceStartEvent) else self.mapping(path)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.values - before)
        return value

    def count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > _MAX_VALUES or self.aliases > _MAX_ALIASES:
            raise self.refusal(event, f"passes the limit of {_MAX_VALUES:,} values or {_MAX_ALIASES} aliases")

    def sequence(self, path: KeyPath) -> list[Any]:
        values: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.document.lines[(*path, len(values))] = _line(event)
            values.append(self.value(event, (*path, len(values))))
        return values

    def mapping(self, path: KeyPath) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines = self.document.lines
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refusal(event, "a key must be plain text")
            key, line = clean(event.value), _line(event)
            if key in stated:
                self.document.problems.append(
                    f"{self.document.file}, line {line}, {dotted((*path, key))}: is repeated from line "
                    f"{lines[(*path, key)]}. Remove one of the two."
                )
                self.value(next(self.events), (*path, key, "repeat"))
            elif key == "<<":
                others = self.value(next(self.events), (*path, key))
                for other in others if isinstance(others, list) else [others]:
                    if not isinstance(other, dict):
                        raise self.refusal(event, "<< takes a set of keys")
                    merged = other | merged
            else:
                lines[(*path, key)] = line
                stated[key] = self.value(next(self.events), (*path, key))
        return merged | stated
