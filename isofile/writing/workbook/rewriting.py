"""A config's text, brought into line with changed data. Its comments and layout survive."""

from collections.abc import Iterator
from typing import Any

from isofile.reading.configs.editing import ConfigText


def rewritten(text: str, data: dict[str, Any]) -> str:
    config = ConfigText(text)
    for key in [key for key in config.data if key not in data]:
        config.remove(key)
    for key, value in list(_differences(config.data, data, "")):
        config.set(key, value)
    return config.text


def _differences(old: dict[str, Any], new: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in new.items():
        before = old.get(key)
        if key in old and before == value:
            continue
        is_nested = isinstance(before, dict) and isinstance(value, dict) and before and before.keys() <= value.keys()
        if is_nested and not any("." in each for each in value):
            yield from _differences(old[key], value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
