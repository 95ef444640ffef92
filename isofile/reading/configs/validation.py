"""Checks a YAML document against a schema, and words what is wrong with its file, line and a suggestion."""

import types
import typing
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from isofile.errors import IsofileError, closest, sentence, suggestion
from isofile.figures.figure import Figure
from isofile.figures.notice import Notice
from isofile.figures.rounding import shortest
from isofile.reading.configs.document import Document, KeyPath, dotted
from isofile.reading.configs.schema import Section, UnusableSettingError, leaves

S = TypeVar("S", bound=Section)

_EXPECTED = {
    "model_type": "keys under it, each on its own indented line",
    "dict_type": "keys under it, each on its own indented line",
    "list_type": "a list, such as [a, b]",
    "string_type": "text",
    "string_too_short": "some text",
    "too_short": "at least one item",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
}


def validated(schema: type[S], document: Document) -> S:
    """The config, or else an error with all its problems."""
    config, problems = validate(schema, document)
    if problems:
        raise IsofileError(*problems)
    return config


def validate(schema: type[S], document: Document) -> tuple[S, list[str]]:
    """The config and its problems. Where there are problems, the config holds just the keys that are right."""
    if not isinstance(document.data, dict):
        raise IsofileError(f"{document.file}, line 1: holds no settings. Each line should read 'key: value'.")
    problems = list(document.problems)
    try:
        config = schema.model_validate(document.data)
    except ValidationError as error:
        problems += _messages(schema, document, error.errors())
        config = _valid_part(schema, document.data)
    parts = list(leaves(config))
    for path, value in parts:
        if isinstance(value, Figure) and value.source:
            file, line = document.origin(path)
            is_default = line and path not in document.lines
            value.source = value.source._replace(
                file=file, line=0 if is_default else line, field=dotted(path), note="the default" if is_default else ""
            )
    faults = []
    for path, value in parts:
        if isinstance(value, Section):
            with suppress(UnusableSettingError):
                for key, cause in value.problems():
                    problems.append(f"{document.place((*path, *key.split('.')))}: {cause}")
                    faults.append((value, key))
    for section, key in faults:
        _make_unusable(section, key)
    return config, problems


def _make_unusable(section: Section, key: str) -> None:
    """Takes out the innermost setting on the way to a key, so that whatever needs it is told that it is at fault."""
    inner: Any = section
    name = ""
    for part in key.split("."):
        if isinstance(inner, Section):
            section, name, inner = inner, part, inner.__dict__
        inner = inner.get(part) if isinstance(inner, dict) else None
    section.__dict__.pop(name, None)


def doubtful_percents(config: Section, document: Document) -> Iterator[Notice]:
    """Percent settings that look like fractions: 0.03 where 3 is meant. A percent sign settles it."""
    stack: list[tuple[KeyPath, Any, Any]] = [((), config, document.data)]
    while stack:
        path, value, written = stack.pop()
        if isinstance(written, dict) and isinstance(value, Section | dict):
            settings = value.__dict__ if isinstance(value, Section) else value
            stack += [((*path, key), settings.get(key), text) for key, text in reversed(written.items())]
        elif written and isinstance(value, Figure) and value.source and value.source.unit == "percent":
            points = round(value.value * 100, 9)
            is_limit = str(path[-1]).startswith(("max_", "min_", "step_"))
            is_like_a_fraction = is_limit or abs(points) < 0.1 or len(written.partition(".")[2]) > 1
            if 0 < abs(points) < 1 and is_like_a_fraction and "%" not in written:
                advice = f"For {shortest(points * 100)}%, write {shortest(points * 100)}. To keep it, write {written}%"
                yield Notice("warning", f"{document.place(path)}: {written} means {written}%. {advice}.", (value,))


def bare_type(annotation: Any) -> Any:
    """A key's type without its constraints and its `| None`."""
    origin = typing.get_origin(annotation)
    if origin is Annotated or origin in (typing.Union, types.UnionType):
        return bare_type(typing.get_args(annotation)[0])
    return annotation


def is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section)


def _type_at(schema: type[Section], path: KeyPath) -> Any:
    current: Any = schema
    for step in path:
        inner = current.model_fields[step].annotation if is_section(current) else typing.get_args(current)[-1]
        current = bare_type(inner)
    return current


def _messages(schema: type[Section], document: Document, errors: list[ErrorDetails]) -> list[str]:
    """One for each key at fault. A key that is only misspelled is not also said to be missing."""
    problems: dict[KeyPath, str] = {}
    misspelled, missing = set(), set()
    for error in errors:
        path, kind = error["loc"], error["type"]
        if kind == "extra_forbidden":
            known = list(_type_at(schema, path[:-1]).model_fields)
            misspelled.add((*path[:-1], closest(str(path[-1]), known)))
            cause = f"unknown key. {suggestion(str(path[-1]), known)}"
        elif kind == "missing":
            about = _type_at(schema, path[:-1]).model_fields[path[-1]].description
            cause = f"is missing. Add it: {about[0].lower()}{about[1:]}"
            missing.add(path)
        elif kind == "value_error":
            cause = sentence(str(error["ctx"]["error"]))
        else:
            cause = f"needs {_EXPECTED[kind]}." if kind in _EXPECTED else f"{error['msg']}."
        problems[tuple(step for step in path if step != "[key]")] = cause
    return [f"{document.place(path)}: {cause}" for path, cause in problems.items() if path not in misspelled & missing]


def _valid_part(schema: type[S], data: dict[str, Any]) -> S:
    """A section with only its valid keys set, so that `check` can go on to the tables."""
    section = schema.model_construct()
    section.__dict__.clear()
    misspelled = {closest(key, schema.model_fields) for key in data if key not in schema.model_fields}
    for name, field in schema.model_fields.items():
        given = data.get(name)
        if given is None and (field.is_required() or name in misspelled):
            continue
        given = field.default if given is None else given
        try:
            section.__dict__[name] = TypeAdapter(field.rebuild_annotation()).validate_python(given)
        except ValidationError:
            inner = bare_type(field.annotation)
            entry_type = bare_type((typing.get_args(inner) or [None])[-1])
            if isinstance(given, dict) and is_section(inner):
                section.__dict__[name] = _valid_part(inner, given)
            elif isinstance(given, dict) and is_section(entry_type):
                section.__dict__[name] = {key: _valid_entry(entry_type, entry) for key, entry in given.items()}
    return section


def _valid_entry(schema: type[S], data: Any) -> S:
    try:
        return schema.model_validate(data)
    except ValidationError:
        return _valid_part(schema, data if isinstance(data, dict) else {})
