"""Writes the reference pages from the code. `make docs` runs it, and a test checks that they are up to date."""

import typing
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import click

from isofile.adopt.config import AdoptConfig, BookFile
from isofile.adopt.deviations import DEVIATIONS
from isofile.adopt.experience_tables import EXPERIENCE, GROUPED_RATE_CHANGES
from isofile.adopt.export import OPTIONAL_FIELDS, POLICY, PREMIUM
from isofile.adopt.programs import PROGRAMS
from isofile.audit.verify import Erratum
from isofile.bop.config import BopConfig
from isofile.bop.records.layout import LAYOUTS
from isofile.bop.tables import TABLES
from isofile.cli import main
from isofile.cpp.config import CppConfig
from isofile.cpp.tables import analysis_specs, filing_specs
from isofile.engine.config import FilingConfig
from isofile.reading.configs.schema import OneOf, Reads, Section, TableFile
from isofile.reading.configs.validation import bare_type, is_section
from isofile.reading.fields import Field, TableSpec
from isofile.reading.records.mapping import RecordFile
from isofile.reviews import REVIEWS, review_named

NOTICE = "<!-- Generated from the code by `make docs`. Edit the code, not this page. -->"


def _reader(annotation: Any) -> Reads | None:
    if isinstance(annotation, Reads):
        return annotation
    is_container = typing.get_origin(annotation) in (dict, list)
    return None if is_container else next(filter(None, map(_reader, typing.get_args(annotation))), None)


def _value(annotation: Any) -> str:
    inner = bare_type(annotation)
    if typing.get_origin(inner) is list:
        return f"a list, each {_value(typing.get_args(inner)[0])}"
    if inner is TableFile:
        return "a table's file"
    if is_section(inner) and issubclass(inner, RecordFile):
        return "a record file"
    return str(_reader(annotation) or {bool: "true or false", str: "text"}.get(inner, "keys"))


def _keys(section: type[Section], prefix: str = "", skip: Collection[str] = ()) -> Iterator[str]:
    for name, field in section.model_fields.items():
        if name in skip:
            continue
        key, annotation, meaning = prefix + name, field.rebuild_annotation(), field.description
        inner = bare_type(annotation)
        if typing.get_origin(inner) is dict:
            names, annotation = typing.get_args(inner)
            key, inner, choices = f"{key}.NAME", bare_type(annotation), _reader(names)
            if isinstance(choices, OneOf):
                meaning = f"{meaning} NAME is {choices if name != 'tables' else 'one of the [tables](columns.md)'}."
        elif typing.get_origin(inner) is list and is_section(item := typing.get_args(inner)[0]):
            key, annotation, inner = f"{key}.N", item, item
        default = field.default
        shown = "required" if field.is_required() else "" if default in (None, {}, []) else f"`{default}`".lower()
        yield f"| `{key}` | {_value(annotation)} | {shown.replace(chr(39), '')} | {meaning} |"
        if is_section(inner) and not issubclass(inner, TableFile):
            yield from _keys(inner, f"{key}.")


def config_page() -> Iterator[str]:
    yield (
        "A config is a YAML file. In the keys below, a dot is one level of indentation, and N is an item of a list, "
        "counted from 0. `--set` takes the same keys. A key under an optional one is required only when that one is "
        "given.\n\n"
        "Keys that end in `_pct` are in percent points. Numbers may have thousands separators or be fractions (`2/3`). "
        "Codes stay as typed, so `010` and `NO` need no quotes. A key with nothing after it takes its default."
    )
    common = FilingConfig.model_fields
    for title, rows in (
        ("Every review", _keys(FilingConfig)),
        ("Businessowners", _keys(BopConfig, skip=common)),
        ("Commercial Package Policy", _keys(CppConfig, skip=common)),
        ("An adoption", _keys(AdoptConfig, skip=[key for key in common if key != "inputs"])),
        ("An adoption's `book`, besides a record file's keys", _keys(BookFile, "book.", RecordFile.model_fields)),
        ("A table's file", _keys(TableFile)),
        ("A record file, besides", _keys(RecordFile, skip=[key for key in TableFile.model_fields if key != "file"])),
        ("An entry under `errata:` in published/errata.yaml", _keys(Erratum)),
    ):
        yield "\n".join([f"## {title}", "", "| key | value | default | meaning |", "|---|---|---|---|", *rows])


def _column(field: Field, is_key: bool) -> str:
    has = {"key": is_key, field.type: True, "as published": field.kind == "carried", "optional": field.optional}
    traits = [name for name, holds in (has | {"may be blank": field.blank and not field.optional}).items() if holds]
    return f"| `{field.name}` | {', '.join(traits)} | {', '.join(field.choices) or field.about} |"


def _tables(title: str, specs: Mapping[str, TableSpec]) -> Iterator[str]:
    yield f"## {title}"
    for name, spec in specs.items():
        rows = [_column(field, field in spec.keys) for field in (*spec.keys, *spec.fields)]
        wide = " Wide or long; these are the long layout's columns." if spec.is_triangle else ""
        yield "\n".join(
            [f"### `{name}`", "", spec.about + wide, "", "| column | kind | holds |", "|---|---|---|", *rows]
        )


def columns_page() -> Iterator[str]:
    yield "The columns of every input table. [Input tables](reading.md#input-tables) says how a table may be laid out."
    yield from _tables("Businessowners, under `tables`", TABLES)
    yield from _tables("Businessowners, under `records`", LAYOUTS)
    yield from _tables("Package policy, under `tables`", filing_specs([], []))
    yield from _tables("Package policy, under a coverage's `analysis`", analysis_specs("", [], [("VARIABLE", 0)]))
    program = PROGRAMS["bop"]
    book = [POLICY, program.segment._replace(blank=True), program.coverage, PREMIUM, *OPTIONAL_FIELDS]
    specs = {
        "book": TableSpec("A package policy's has `top` and `side` for territory and coverage.", [], book),
        "tables.deviations": DEVIATIONS,
        "experience.file": EXPERIENCE,
        "experience.rate_changes": GROUPED_RATE_CHANGES,
    }
    yield from _tables("An adoption", specs)


def _commands(command: click.Command, parent: click.Context | None) -> Iterator[str]:
    context = click.Context(command, parent, command.name, **command.context_settings, terminal_width=100)
    yield f"## `{context.command_path}`\n\n```text\n{command.get_help(context)}\n```"
    if command.name in REVIEWS:
        stages = [f"| `{each.name}` | {each.title} |" for each in review_named(str(command.name)).stages]
        yield "\n".join(["| `--stage` | what it makes |", "|---|---|", *stages])
    for each in command.commands.values() if isinstance(command, click.Group) else ():
        yield from _commands(each, context)


def commands_page() -> Iterator[str]:
    yield (
        "Every command exits with 0 on success, 2 on trouble and 130 when interrupted. `verify`, `diff` and `batch "
        "--verify` exit with 1 when they find a difference. Errors and warnings go to stderr. `python -m isofile` is "
        "the same as `isofile`."
    )
    yield from _commands(main, None)


def pages() -> dict[str, str]:
    parts = {
        "config.md": ("Config reference", config_page()),
        "columns.md": ("Column reference", columns_page()),
        "commands.md": ("Command reference", commands_page()),
    }
    return {name: "\n\n".join([f"# {title}", NOTICE, *blocks]) + "\n" for name, (title, blocks) in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8", newline="\n")
