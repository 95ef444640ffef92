"""The walk from one filing's overall change to another's, swapping in one group of assumptions or data at a time."""

import copy
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from isofile.engine.effects import OTHER_SETTINGS, walk_line_of, walk_lines
from isofile.engine.experience_factors import FACTORS_TABLE
from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document, KeyPath, dotted
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.tables.table import Table

_IGNORED = ("inputs", "prior_run", "copied_", "filing", "inferred", "cautions", "real_codes", FACTORS_TABLE)
_AFTER_EXPERIENCE_STEPS = {"Experience": "Other experience"}
"""Lines that are renamed where the review's experience steps have already taken most of them."""

_Values = dict[KeyPath, Any]
"""A config's values, by key."""


class WalkLine(NamedTuple):
    """One line of the walk, with the overall change that it ends at."""

    step: str
    effect: Decimal
    """In points of the overall change as printed, so that the lines add up exactly."""
    overall: Decimal


class _Hybrid(NamedTuple):
    """The old filing with all that is new in the lines up to and including this one."""

    line: str
    values: _Values
    tables: Mapping[str, Table]


def walk(old: Run[Any], new: Run[Any]) -> list[WalkLine]:
    lines, overall = [], _overall(old)
    for step, after in _overall_by_line(old, new):
        lines.append(WalkLine(step, after - overall, after))
        overall = after
    if overall != _overall(new):  # the same settings in another order, which an unscaled fit can tell apart
        lines.append(WalkLine(OTHER_SETTINGS, _overall(new) - overall, _overall(new)))
    return lines


def _overall_by_line(old: Run[Any], new: Run[Any]) -> Iterator[tuple[str, Decimal]]:
    """A line that cannot run without a later one (new dates and old years) is taken together with it."""
    hybrids = list(_hybrids(old, new))
    waiting = []
    for hybrid in hybrids:
        waiting.append(hybrid.line)
        try:
            overall = _overall(new if hybrid is hybrids[-1] else _run(old, hybrid))
        except IsofileError:
            continue
        name, *later = waiting
        if later:
            name = f"{name}; {'; '.join(later).lower()} (together)"
        yield name, overall
        waiting = []


def _hybrids(old: Run[Any], new: Run[Any]) -> Iterator[_Hybrid]:
    review = old.filing.review
    values, new_values = _written_values(old), _written_values(new)
    old_contents, new_contents = values | _table_contents(old), new_values | _table_contents(new)
    changed: dict[str, set[KeyPath]] = {line: set() for line in walk_lines(review.effects)}
    for path in values | new_values:
        if old_contents.get(path) != new_contents.get(path):
            changed[walk_line_of(review.effects, dotted(path))].add(path)

    tables: Mapping[str, Table] = {}
    for line, tables in review.experience_steps(old, new):
        yield _Hybrid(line, values, tables)
    for line, paths in changed.items():
        if paths:
            values = values | {path: value for path, value in new_values.items() if path in paths}
            for removed in paths - new_values.keys():
                del values[removed]
            yield _Hybrid(_AFTER_EXPERIENCE_STEPS.get(line, line) if tables else line, values, tables)


def _run(old: Run[Any], hybrid: _Hybrid) -> Run[Any]:
    document = Document(old.filing.document.path, "the walk", _nested(hybrid.values))
    run = Run(load_filing(old.filing.review, document))
    run.inputs.tables.update(hybrid.tables)
    return run.complete()


def _overall(run: Run[Any]) -> Decimal:
    return Decimal(run.headlines()[-1].cell.plain)


def _table_files(run: Run[Any]) -> dict[KeyPath, TableFile]:
    return {path: value for path, value in leaves(run.config) if isinstance(value, TableFile)}


def _written_values(run: Run[Any]) -> _Values:
    """The config's values as written, with each table as one value that has its file's whole path."""
    files = _table_files(run)

    def flattened(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
        if isinstance(value, dict) and path not in files:
            for key, inner in value.items():
                yield from flattened(inner, (*path, key))
        elif value is not None or "variables" in path:  # an analysis may list a variable with no settings
            yield path, _located(run, files[path]) if path in files else value

    written = flattened(run.filing.document.data, ())
    values = {path: value for path, value in written if not dotted(path).startswith(_IGNORED)}
    return values | {("inputs",): ".", ("filing",): "walk"}


def _located(run: Run[Any], value: Any) -> Any:
    """A table's settings, with each file at its whole path. Records may have several files, and tables of codes."""
    if isinstance(value, dict):
        return {key: _located(run, inner) for key, inner in value.items()}
    if not isinstance(value, TableFile):
        return value
    names = value.file if isinstance(value.file, list) else [value.file]
    paths = [str(run.filing.path_of(name).absolute()) for name in names]
    settings = {key: _located(run, inner) for key, inner in value if inner is not None}
    return settings | {"file": paths if len(paths) > 1 else paths[0]}


def _table_contents(run: Run[Any]) -> _Values:
    """What each table or set of records holds, so that a file's name or layout makes no difference."""
    contents: _Values = {}
    for path, file in _table_files(run).items():
        key = dotted(path)
        if table := run.inputs.tables.get(key):
            contents[path] = table.digest()
        else:
            digests = {name: digest for name, digest in run.inputs.digests.items() if f"{name}.".startswith(f"{key}.")}
            contents[path] = digests, file.model_dump(include={"columns", "codes", "constants"})
    return contents


def _nested(values: _Values) -> dict[str | int, Any]:
    data: dict[str | int, Any] = {}
    for path, value in values.items():
        node = data
        for step in path[:-1]:
            if not isinstance(node.get(step), dict):
                node[step] = {}
            node = node[step]
        node.setdefault(path[-1], copy.deepcopy(value))
    return data
