"""Drafts the config's lines that name and map one kind of record file."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from isofile.bop.records import usual_names
from isofile.bop.records.column_matching import answers_to, match_code
from isofile.bop.records.sorting import plain
from isofile.bop.records.user_files import Files

ZIP_TABLE = "zip-territories.csv"
_MOST_CODES = 40
"""More unknown codes than this are not listed in the config."""


def as_yaml(text: str) -> str:
    is_simple = re.fullmatch(r"[\w.][\w./-]*( [\w./-]+)*", text) and text.lower() != "null"
    return text if is_simple else json.dumps(text, ensure_ascii=False)


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(map(as_yaml, items))}]"


def names_of(files: Files, folder: Path) -> str:
    """The files stay where they are, and are named from the inputs folder."""
    names = [
        Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix()
        for path in map(Path.absolute, files.paths)
    ]
    return _list(names) if names[1:] else as_yaml(names[0])


def lines_of(key: str, files: Files, folder: Path, constants: Mapping[str, str]) -> Iterator[str]:
    """One entry of `records`. What could not be drafted is left as a comment, and a run refuses or warns of it."""
    yield f"  {key}:"
    yield f"    file: {names_of(files, folder)}"
    yield from _column_lines(files, constants)
    if codes := [*_code_lines(files, "coverage"), *_code_lines(files, "loss_type")]:
        yield "    codes:    # your code, and then isofile's"
        yield from codes
    if files.has_zip_codes:
        yield f"    code_tables: {{territory: {ZIP_TABLE}}}"
    yield f"    ignore: {_list(files.ignored)}"
    known = {"data", *files.headings.values(), *files.ignored}
    if unread := [heading for heading in files.samples if heading not in known]:
        yield f"    # Not read, and warned of until each is mapped or listed under `ignore`: {_list(unread)}"


def _column_lines(files: Files, constants: Mapping[str, str]) -> Iterator[str]:
    """`constants` has a value to suggest for each column that may be the same in every row."""
    lines, suggested = [], []
    for field in files.fields:
        heading = files.headings.get(field.name)
        is_needed = not field.optional or (field.name == "risks" and "policy" not in files.headings)
        if heading and (files.has_only_years(field.name) or not answers_to(field, heading)):
            lines.append(f"      {field.name}: {as_yaml(heading)}")
        elif not heading and is_needed and not (field.name == "occurrence" and files.has_row_per_claim):
            lines.append(f"      # {field.name}: ?    # needed ({field.about})")
            if field.name in constants:
                suggested.append(f"      # {field.name}: {as_yaml(constants[field.name])}")
    if lines:
        yield "    columns:    # isofile's name, and then yours"
        yield from lines
    if suggested:
        yield "    constants:    # if the file has no such column, the value in every row"
        yield from suggested


def _code_lines(files: Files, column: str) -> Iterator[str]:
    meanings = {own: match_code(own, usual_names.CODES[column]) for own in files.codes.get(column, ())}
    mapped = {own: meant for own, meant in meanings.items() if meant and plain(meant) != plain(own)}
    unknown = [own for own, meant in meanings.items() if not meant]
    if mapped or unknown:
        yield f"      {column}:" if mapped else f"      # {column}:"
    for own, meant in mapped.items():
        yield f"        {as_yaml(own)}: {meant}"
    if unknown and column == "loss_type":
        yield "        # A cause that only liability claims have needs no line."
    choices = usual_names.COVERAGES if column == "coverage" else usual_names.LOSS_TYPES
    for own in unknown[:_MOST_CODES]:
        yield f"        # {as_yaml(own)}: ?    # {', '.join(choices)}"
