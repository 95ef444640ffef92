"""Expands changes as people state them into plain settings: relative ones, groups, and those for an adopted filing."""

import math
import typing
from collections.abc import Sequence
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from isofile.engine.cell_changes import CellChange, cell_change
from isofile.engine.filing import Filing
from isofile.engine.review import AnyReview
from isofile.errors import IsofileError, quoted
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import Number, OneOf, UnusableSettingError
from isofile.reading.configs.validation import bare_type, is_section, validate

Settings = Sequence[tuple[str, str]]
"""Keys and values, as --set takes them. The key of a relative change ends in its sign: `tail-=2` is ("tail-", "2")."""
ADOPTED = "adopts."
"""Starts a key that is for the adopted filing."""


class Changes(NamedTuple):
    """A config with some settings made."""

    document: Document
    plain: list[tuple[str, str]]
    """The config's own keys and cells that were set, in order."""
    cells: list[CellChange]
    passed_on: list[tuple[str, str]]
    """Plain settings for the adopted filing."""


def parse_setting(text: str) -> tuple[str, str]:
    """Splits KEY=VALUE, KEY+=VALUE or KEY-=VALUE."""
    key, equals, value = text.partition("=")
    if not (equals and split_sign(key)[0]):
        raise ValueError(f"{quoted(text)} should read key=value, such as dates.effective=2019-06-01.")
    return "".join(split_sign(key)), value


def split_sign(key: str) -> tuple[str, str]:
    """A key, and the + or - of a relative change, if it is one."""
    key = key.strip().removesuffix("=").replace("−", "-")
    return (key[:-1].strip(), key[-1]) if key.endswith(("+", "-")) else (key, "")


def with_unit(key: str, number: str) -> str:
    """A calculated value. A small percent gets its sign, so that it is not taken for a fraction."""
    return f"{number}%" if "_pct" in key and 0 < abs(float(number)) < 1 else number


def apply_settings(review: AnyReview, document: Document, settings: Settings) -> Changes:
    """Makes the settings in order, so that a relative one starts from what the earlier ones left."""
    plain, cells, for_adopted = [], [], []
    for written, text in settings:
        key, sign = split_sign(written)
        if _is_for_adopted(review, document, key):
            for_adopted.append((key.removeprefix(ADOPTED) + sign, text))
        elif change := cell_change(review.schema, key, text):
            cells.append(change._replace(sign=sign))
            plain.append((key + sign, text))
        else:
            for member, value in _expanded(review, document, key, sign, text):
                document = document.with_setting(member, value)
                plain.append((member, value))
    if not (for_adopted and review.adopted):
        return Changes(document, plain, cells, [])
    adopted = review.adopted(document)
    return Changes(document, plain, cells, apply_settings(adopted.review, adopted.document, for_adopted).plain)


def members_of(review: AnyReview, document: Document, key: str) -> list[str]:
    """The keys that a key stands for: itself, unless it names a group or has a *."""
    group = next((name for name in review.groups if f"{key}.".startswith(f"{name}.")), None)
    if group is None and ("*" not in key or cell_change(review.schema, key, "")):
        return [key]
    filing, problems = _as_far_as_valid(review, document)
    try:
        patterns = [name + key.removeprefix(group) for name in review.groups[group](filing.config)] if group else [key]
    except UnusableSettingError:
        raise IsofileError(*problems) from None
    members = [member for pattern in patterns for member in _matching(filing, pattern)]
    if not members:
        raise IsofileError(f"--set {key}: stands for no setting of this filing.")
    return members


def _matching(filing: Filing[Any], pattern: str) -> list[str]:
    if "*" not in pattern:
        return [pattern]
    parts, matches = pattern.split("."), []
    for key in filing.settings():
        start = key.split(".")[: len(parts)]
        if len(start) == len(parts) and all(map(fnmatchcase, start, parts)):
            matches.append(".".join(start))
    return list(dict.fromkeys(matches))


def _as_far_as_valid(review: AnyReview, document: Document) -> tuple[Filing[Any], list[str]]:
    """A config may be at fault between two settings, as weights are when only one has moved."""
    document = review.completed(document)
    config, problems = validate(review.schema, document)
    return Filing(review, document, config), problems


def _expanded(review: AnyReview, document: Document, key: str, sign: str, text: str) -> list[tuple[str, str]]:
    """A relative change passes over the members of a group that have no value, such as a cap that is not set."""
    members = members_of(review, document, key)
    if not sign:
        return [(member, text) for member in members]
    settings = []
    for member in members:
        if (now := _present_value(review, document, member)) is not None:
            moved = _shifted(key, now, sign, text, "_pct" in member)
            settings.append((member, with_unit(member, f"{moved.normalize():f}")))
    if not settings:
        for member in members:  # to name a key that is misspelled
            if _known_parts(review.schema, member) <= member.count("."):
                raise IsofileError(*_as_far_as_valid(review, document.with_setting(member, "1"))[1])
        raise IsofileError(f"--set {key}: has no value for {sign}= to start from. Give the new value with a plain =.")
    return settings


def _shifted(key: str, now: object, sign: str, text: str, is_percent: bool) -> Decimal:
    """The sum or the difference, in exact decimals. A percent moves by points."""
    text = text.strip().strip("\"'")
    if not isinstance(now, str):
        raise IsofileError(f"--set {key}: holds several values. Name one of them for {sign}= to move.")
    if "%" in text and not is_percent:
        raise IsofileError(f"--set {key}: is not a percent, so {sign}={text} is unclear. Write the amount to move by.")
    reader, numbers = Number(-math.inf, percent=is_percent), []
    for number in (now, text):
        try:
            numbers.append(Decimal(shortest(reader.read(number).value)).scaleb(2 if is_percent else 0))
        except ValueError:
            raise IsofileError(f"--set {key}: {sign}= needs numbers, and {quoted(number)} is not one.") from None
    start, amount = numbers
    return start + amount if sign == "+" else start - amount


def _present_value(review: AnyReview, document: Document, key: str) -> object:
    """As it is written, or else its default."""
    value = document.data
    for part in key.split("."):
        if isinstance(value, list):
            value = {str(index): item for index, item in enumerate(value)}
        value = value.get(part) if isinstance(value, dict) else None
    if value is not None:
        return value
    if _known_parts(review.schema, key) > key.count(".") and any(
        fnmatchcase(key, pattern) for pattern in review.zero_if_left_out
    ):
        return "0"
    return _as_far_as_valid(review, document)[0].settings().get(key)


def _is_for_adopted(review: AnyReview, document: Document, key: str) -> bool:
    """A key that neither filing has stays with the adoption, which then says what is wrong with it."""
    if review.adopted is None:
        return False
    if key.startswith(ADOPTED):
        return True
    known = _known_parts(review.schema, key)
    if known > key.count(".") or not isinstance(document.data.get("adopts"), str):
        return False
    return _known_parts(review.adopted(document).review.schema, key) > known


def _known_parts(current: Any, key: str) -> int:
    """How many of a key's leading parts a schema has."""
    parts = key.split(".")
    for count, part in enumerate(parts):
        if is_section(current) and part in current.model_fields:
            current = bare_type(current.model_fields[part].annotation)
        elif typing.get_origin(current) in (dict, list):
            readers = typing.get_args(typing.get_args(current)[0])
            if any(isinstance(reader, OneOf) and part not in reader.choices for reader in readers):
                return count
            current = bare_type(typing.get_args(current)[-1])
        else:
            return count
    return len(parts)
