"""Tells a user's record files apart by their columns, and drafts the config's lines for each kind."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from isofile.bop.records import usual_names
from isofile.bop.records.config import Records
from isofile.bop.records.layout import IMAGE_ORDER, LAYOUTS, TIME_ELEMENT, TIME_ELEMENT_OF
from isofile.bop.records.matching import Drafted, draft_mapping, headings_of, match_headings
from isofile.bop.records.sorting import words_of
from isofile.errors import IsofileError, listing, quoted
from isofile.reading.fields import Field
from isofile.reading.files import require_file, shown_path

_MOST_CODES = 40
"""More unknown codes than this are not listed in the config."""
_AS_THEY_ARE = (*TIME_ELEMENT, *TIME_ELEMENT_OF, *Records.model_fields["excluded_coverages"].default)
_CODES = {
    "coverage": {code: [code] for code in _AS_THEY_ARE} | usual_names.COVERAGES,
    "loss_type": usual_names.LOSS_TYPES,
}


class Files(NamedTuple):
    paths: list[Path]
    drafted: Drafted
    ignored: list[str]
    """Reserves that an incurred amount already holds."""

    @property
    def states(self) -> list[str]:
        return self.drafted.values.get("state", [])

    @property
    def has_zip_codes(self) -> bool:
        codes = self.drafted.values.get("territory", [])
        is_named = re.search("zip|postal", self.drafted.columns.get("territory", "").lower())
        return bool(codes) and bool(is_named or all(re.fullmatch("[0-9]{5}(-[0-9]{4})?", code) for code in codes))


def _fields(kind: str) -> list[Field]:
    return [field for field in LAYOUTS[kind].fields if kind != "premiums" or field not in IMAGE_ORDER]


def _drafted(paths: Sequence[Path], kind: str) -> Drafted:
    fields = _fields(kind)
    if "occurrence" not in match_headings(paths[0], {kind: fields}, {}, usual_names.HEADINGS)[kind]:
        fields = [field for field in fields if field.name != "claim"]  # a claim's number will do
    return draft_mapping(paths, fields, _CODES, usual_names.HEADINGS)


def _kind_of(path: Path) -> str:
    """The kind whose required columns the file has most of."""
    layouts = {kind: [field for field in _fields(kind) if field.name != "claim"] for kind in LAYOUTS}
    found = {
        kind: fmean(field.name in headings for field in layouts[kind] if not field.optional)
        for kind, headings in match_headings(path, layouts, {}, usual_names.HEADINGS).items()
    }
    best, second, *_ = sorted(found, key=lambda kind: -found[kind])
    if found[best] <= 0.5 or found[best] == found[second]:
        raise IsofileError(
            f"{shown_path(path)}: cannot tell whether it holds premiums, losses or monthly experience. Its columns are "
            f"{listing(map(quoted, headings_of(path)))}. Run init without it, and name it in the config."
        )
    return best


def sort_files(paths: Sequence[Path]) -> dict[str, Files]:
    """By config key. Files of several states are the multistate ones, if others of their kind have only one."""
    kinds: dict[tuple[str, ...], str] = {}
    by_kind: dict[str, list[Path]] = {}
    for path in dict.fromkeys(paths):
        require_file(path)
        headings = tuple(headings_of(path))
        kinds[headings] = kinds.get(headings) or _kind_of(path)
        by_kind.setdefault(kinds[headings], []).append(path)
    found = {}
    for kind, own in by_kind.items():
        is_split = len(own) > 1 and kind != "monthly"
        wide = [path for path in own if is_split and len(_drafted([path], kind).values.get("state", ())) > 1]
        narrow = [path for path in own if path not in wide]
        found[kind] = _files(narrow or wide, kind)
        if narrow and wide:
            found[f"multistate_{kind}"] = _files(wide, kind)
    return found


def _files(paths: list[Path], kind: str) -> Files:
    drafted, ignored = _drafted(paths, kind), []
    for amount, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
        if "incurred" in drafted.columns.get(amount, "").lower():
            written = [each for each in headings_of(paths[0]) if words_of(each) == words_of(reserve)]
            ignored += [drafted.columns.pop(reserve)] if reserve in drafted.columns else written
    return Files(paths, drafted, ignored)


def as_yaml(text: str) -> str:
    is_simple = re.fullmatch(r"[\w.][\w./-]*( [\w./-]+)*", text) and text.lower() != "null"
    return text if is_simple else json.dumps(text, ensure_ascii=False)


def _list(items: Sequence[str]) -> str:
    return f"[{', '.join(map(as_yaml, items))}]"


def names_of(files: Files, folder: Path) -> str:
    """The files stay where they are, and are named from the inputs folder."""
    names = [
        Path(os.path.relpath(path, folder) if path.drive == folder.drive else path).as_posix()
        for path in (each.absolute() for each in files.paths)
    ]
    return _list(names) if names[1:] else as_yaml(names[0])


def lines_of(key: str, files: Files, folder: Path, zip_table: str) -> Iterator[str]:
    """One entry of `records`. What could not be drafted is left as a comment, and a run refuses or warns of it."""
    drafted = files.drafted
    yield f"  {key}:"
    yield f"    file: {names_of(files, folder)}"
    if drafted.columns or drafted.missing:
        yield "    columns:    # isofile's name, and then yours"
        yield from (f"      {column}: {as_yaml(heading)}" for column, heading in drafted.columns.items())
        yield from (
            f"      # {column}: ?    # needed: name its column, or give it under `constants`"
            for column in drafted.missing
        )
    if drafted.codes or drafted.unmatched:
        yield "    codes:    # your code, and then isofile's"
    for column in dict.fromkeys([*drafted.codes, *drafted.unmatched]):
        pairs, choices = (
            drafted.codes.get(column, {}),
            usual_names.COVERAGES if column == "coverage" else usual_names.LOSS_TYPES,
        )
        yield f"      {column}:" if pairs else f"      # {column}:"
        yield from (f"        {as_yaml(own)}: {meant}" for own, meant in pairs.items())
        if column == "loss_type" and column in drafted.unmatched:
            yield "        # A cause that only liability claims have needs no line."
        yield from (
            f"        # {as_yaml(own)}: ?    # {', '.join(choices)}"
            for own in drafted.unmatched.get(column, [])[:_MOST_CODES]
        )
    if files.has_zip_codes:
        yield f"    code_tables: {{territory: {zip_table}}}"
    if files.ignored:
        yield f"    ignore: {_list(files.ignored)}    # already in the incurred amount"
    if unread := [heading for heading in drafted.unused if heading != "data"]:
        yield f"    # Not read, and warned of until each is mapped or listed under `ignore`: {_list(unread)}"
