"""Writes values as YAML, and edits a config's text in place, so that its comments and layout survive."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from isofile.errors import IsofileError
from isofile.reading.configs.document import LOADER, parse_document

_NEEDS_NO_QUOTES = re.compile(r"(?!null$|-$|- )[\w./-]+( [\w./&-]+)*", re.IGNORECASE)
_CITATION = re.compile(r" +# (?:[^#]*\b(?:page \d+, line|sheet .+, row) \d+|inferred$|not printed\b).*")

Key = str | tuple[str, ...]
"""With dots between its parts, or as those parts where one has a dot of its own."""


def as_yaml(value: Any, quote: bool = False) -> str:
    """A value on one line. Simple text has quotes only if asked, since the reader takes every value as text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(inner)}" for key, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    is_plain = value and not quote and _NEEDS_NO_QUOTES.fullmatch(value)
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)


def parts_of(key: Key) -> tuple[str, ...]:
    return tuple(key.split(".")) if isinstance(key, str) else key


class ConfigText:
    """A config's text and its data. Each edit is made to both, and should they disagree, the data wins."""

    def __init__(self, text: str) -> None:
        self._text = text.replace("\r\n", "\n").rstrip("\n") + "\n"
        self.data = _parsed(self._text)

    @property
    def text(self) -> str:
        with suppress(IsofileError):
            if _parsed(self._text) == self.data:
                return self._text
        return yaml.safe_dump(self.data, allow_unicode=True, sort_keys=False)

    def get(self, key: Key) -> Any:
        value = self.data
        for part in parts_of(key):
            value = value.get(part) if isinstance(value, dict) else None
        return value

    def set(self, key: Key, value: Any) -> None:
        section, name = parts_of(key)[:-1], parts_of(key)[-1]
        siblings = self.get(section) or {}
        is_changed, siblings[name] = siblings.get(name) != value, value
        key_node, value_node = self._nodes(key)
        if key_node:
            if is_changed:
                self._drop_citation(_end(value_node))
            self._splice(key_node.end_mark.index, _end(value_node), f": {as_yaml(value)}")
        elif not section:
            self._text += f"{name}: {as_yaml(value)}\n"
        else:
            _, mapping = self._nodes(section)
            if _is_block(mapping):
                end = self._text.index("\n", _end(mapping))
                self._splice(end, end, f"\n{' ' * mapping.start_mark.column}{name}: {as_yaml(value)}")
            elif mapping:
                self.set(section, siblings)

    def remove(self, key: Key) -> None:
        """Takes out the key with the comment lines just above it."""
        section, name = parts_of(key)[:-1], parts_of(key)[-1]
        siblings = self.get(section) or {}
        if name not in siblings:
            return
        del siblings[name]
        (key_node, value_node), (_, mapping) = self._nodes(key), self._nodes(section)
        if key_node and not (siblings and _is_block(mapping)):
            self.set(section, siblings)
        elif key_node:
            above = self._text[: key_node.start_mark.index].split("\n")[:-1]
            while above and above[-1].lstrip().startswith("#"):
                above.pop()
            below = self._text[self._text.index("\n", _end(value_node)) + 1 :]
            self._text = ("".join(f"{line}\n" for line in above) + below).replace("\n\n\n", "\n\n")

    def append(self, block: str) -> None:
        """Adds top-level keys, written out with their comments."""
        self.data |= _parsed(block)
        self._text += "\n" + block

    def _drop_citation(self, value_end: int) -> None:
        """Takes out a comment that says where the value on this line is printed."""
        if citation := _CITATION.search(self._text, value_end, self._text.index("\n", value_end)):
            self._splice(*citation.span(), "")

    def _splice(self, start: int, end: int, text: str) -> None:
        self._text = self._text[:start] + text + self._text[end:]

    def _nodes(self, key: Key) -> tuple[Any, Any]:
        """The YAML nodes of a key and of its value. Both are None where the text does not have the key."""
        try:
            key_node, value_node = None, yaml.compose(self._text, LOADER)
        except yaml.YAMLError:
            return None, None
        for part in parts_of(key):
            pairs = value_node.value if isinstance(value_node, yaml.MappingNode) else ()
            key_node, value_node = next(((name, value) for name, value in pairs if name.value == part), (None, None))
        return key_node, value_node


def _parsed(text: str) -> Any:
    return parse_document(text, Path(), "the new config").data


def _is_block(node: Any) -> bool:
    """Whether it is a mapping or a list that is written a line to each entry."""
    return isinstance(node, yaml.CollectionNode) and not node.flow_style


def _end(node: Any) -> int:
    """Where a value's own text ends. A block's end mark lies beyond the comments that follow it."""
    while _is_block(node):
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.index - (node.end_mark.column == 0))
