"""The config of an imported filing, in which every setting says where it came from."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from isofile.reading.circulars.lines import Entry
from isofile.reading.configs.schema import Section

_PLAIN = re.compile(r"(?!null$)[\w./-]+( [\w./&-]+)*", re.IGNORECASE)
_COMMENT_COLUMN = 44


class Setting(NamedTuple):
    value: str | list[str]
    comment: str = ""


class Settings:
    """By dotted key. The first value that a key is given stands, so the best source is tried first."""

    def __init__(self, schema: type[Section]) -> None:
        self.schema = schema
        self.values: dict[str, Setting] = {}
        self.cited: dict[str, Entry] = {}
        self.inferred: dict[str, str] = {}
        self.defaulted: list[str] = []
        """The settings that a circular usually states, and this one was not found to."""
        self.lacking: dict[str, str] = {}
        """What to type, for each setting that is needed and was not found."""

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def text(self, key: str) -> str:
        """Empty where it has no value."""
        return str(self.values[key].value) if key in self else ""

    def give(self, key: str, value: str | list[str], comment: str = "") -> None:
        self.values.setdefault(key, Setting(value, comment))

    def printed(self, key: str, found: Entry | Sequence[Entry] | None) -> None:
        if not found or key in self:
            return
        if isinstance(found, Entry):
            self.give(key, found.text, found.line.place)
            self.cited[key] = found
        else:
            self.give(key, [each.text for each in found], found[0].line.place)
            self.cited |= {f"{key}.{at}": each for at, each in enumerate(found)}

    def infer(self, key: str, value: str, how: str) -> None:
        if key not in self:
            self.give(key, value, "inferred")
            self.inferred[key] = how

    def default(self, key: str, section: type[Section]) -> None:
        """`section` is the one that declares the key."""
        if key not in self:
            self.method(key, section.model_fields[key.rpartition(".")[2]].default)
            self.defaulted.append(key)

    def method(self, key: str, value: str) -> None:
        self.give(key, value, "default of the method")

    def require(self, key: str, what: str, stand_in: str = "") -> None:
        if key not in self:
            self.give(key, stand_in, f"NOT FOUND: type {what}")
            self.lacking[key] = what

    def yaml(self, remarks: Sequence[str]) -> str:
        tree: dict[str, Any] = {}
        for key, setting in self.values.items():
            *parents, name = key.split(".")
            branch = tree
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[name] = setting
        if self.inferred:
            tree["inferred"] = {key: Setting(how) for key, how in self.inferred.items()}
        lines = [f"# {' '.join(remark.split())}" for remark in remarks]
        for name, value in tree.items():
            if isinstance(value, dict) or isinstance(value.value, list):
                lines += ["", f"# {self.schema.model_fields[name].description}"]
            elif lines and lines[-1].startswith(" "):
                lines.append("")
            lines += _written(name, value, "")
        return "\n".join(lines) + "\n"


def _written(name: str, value: Setting | dict[str, Any], indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield f"{indent}{_scalar(name)}:"
        for key, each in value.items():
            yield from _written(key, each, indent + "  ")
        return
    text = f"[{', '.join(map(_scalar, value.value))}]" if isinstance(value.value, list) else _scalar(value.value)
    line = f"{indent}{_scalar(name)}: {text}"
    yield f"{line:<{_COMMENT_COLUMN}} # {' '.join(value.comment.split())}" if value.comment else line


def _scalar(text: str) -> str:
    is_plain = not text or (_PLAIN.fullmatch(text) and not text.startswith("- ") and text != "-")
    return text if is_plain else json.dumps(text, ensure_ascii=False)
