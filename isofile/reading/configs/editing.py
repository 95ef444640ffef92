"""Edits a config's text in place, so that its comments and layout survive."""

import json
import re
from pathlib import Path
from typing import Any

import yaml

from isofile.errors import IsofileError
from isofile.reading.configs.document import LOADER, parse_document


def _flow(value: Any) -> str:
    """A value on one line. Simple text needs no quotes, since the reader takes every value as text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    is_simple = value and re.fullmatch(r"[\w.][\w./-]*( [\w./-]+)*", value) and value.lower() != "null"
    return str(value) if is_simple else json.dumps(value, ensure_ascii=False)


Key = str | tuple[str, ...]
"""With dots between its parts, or as those parts where one has a dot of its own."""


def _parts(key: Key) -> tuple[str, ...]:
    return tuple(key.split(".")) if isinstance(key, str) else key


def _data(text: str) -> Any:
    return parse_document(text, Path(), "the new config").data


class ConfigText:
    """Each edit is also made to the data. Should the two ever disagree, the text is written afresh from the data."""

    def __init__(self, text: str) -> None:
        self._text = text.replace("\r\n", "\n").rstrip("\n") + "\n"
        self.data = _data(self._text)

    @property
    def text(self) -> str:
        try:
            if _data(self._text) == self.data:
                return self._text
        except IsofileError:
            pass
        return yaml.safe_dump(self.data, allow_unicode=True, sort_keys=False)

    def get(self, key: Key) -> Any:
        value = self.data
        for part in _parts(key):
            value = value.get(part) if isinstance(value, dict) else None
        return value

    def _parent(self, key: Key) -> tuple[dict[str, Any], str]:
        return self.get(_parts(key)[:-1]) or {}, _parts(key)[-1]

    def _nodes(self, key: Key) -> tuple[Any, Any, Any] | None:
        """The mapping that holds a key, the key, and its value."""
        try:
            found: Any = (None, None, yaml.compose(self._text, LOADER))
        except yaml.YAMLError:
            return None
        for part in _parts(key):
            pairs = found[2].value if found and isinstance(found[2], yaml.MappingNode) else ()
            found = next(((found[2], name, value) for name, value in pairs if name.value == part), None)
        return found  # type: ignore[no-any-return]

    def set(self, key: Key, value: Any) -> None:
        parent, last = self._parent(key)
        parent[last] = value
        if nodes := self._nodes(key):
            self._text = f"{self._text[: nodes[1].end_mark.index]}: {_flow(value)}{self._text[_end(nodes[2]) :]}"
        elif len(_parts(key)) == 1:
            self._text += f"{last}: {_flow(value)}\n"
        elif (nodes := self._nodes(_parts(key)[:-1])) and getattr(nodes[2], "flow_style", True):
            self.set(_parts(key)[:-1], parent)
        elif nodes:
            end = self._text.index("\n", _end(nodes[2]))
            self._text = (
                f"{self._text[:end]}\n{' ' * nodes[2].start_mark.column}{last}: {_flow(value)}{self._text[end:]}"
            )

    def remove(self, key: Key) -> None:
        """Takes out the key with the comment lines just above it."""
        parent, last = self._parent(key)
        if last not in parent:
            return
        del parent[last]
        nodes = self._nodes(key)
        if nodes and (nodes[0].flow_style or not parent):
            self.set(_parts(key)[:-1], parent)
        elif nodes:
            above = self._text[: nodes[1].start_mark.index].split("\n")[:-1]
            while above and above[-1].lstrip().startswith("#"):
                above.pop()
            rest = self._text[self._text.index("\n", _end(nodes[2])) + 1 :]
            self._text = ("".join(f"{line}\n" for line in above) + rest).replace("\n\n\n", "\n\n")

    def append(self, block: str) -> None:
        """Adds top-level keys, written out with their comments."""
        self.data |= _data(block)
        self._text += "\n" + block


def _end(node: Any) -> int:
    """Where a value's own text ends. A block's end mark lies beyond the comments that follow it."""
    while isinstance(node, yaml.CollectionNode) and not node.flow_style:
        node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
    return int(node.end_mark.index - (node.end_mark.column == 0))
