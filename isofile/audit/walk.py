"""The walk from one filing's overall change to another's, swapping in one group of assumptions or data at a time."""

import copy
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.engine.what_if import STAND_IN
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document, KeyPath, dotted
from isofile.reading.configs.schema import TableFile, leaves
from isofile.reading.tables.table import Table

_LAST = "Other settings"
_IGNORED = ("inputs", "prior_run", "copied_", "filing", "inferred", "cautions", "real_codes")
_AFTER_BRIDGE = {"Experience": "Other experience"}
Settings = dict[KeyPath, Any]


class WalkLine(NamedTuple):
    step: str
    effect: Decimal
    """In points of the overall change as printed, so that the lines add up exactly."""
    overall: Decimal


class _Move(NamedTuple):
    name: str
    settings: Settings
    stand_in: Table | None


def walk(a: Run[Any], b: Run[Any]) -> list[WalkLine]:
    lines, overall = [], _overall(a)
    for step, reached in _stops(a, b):
        lines.append(WalkLine(step, reached - overall, reached))
        overall = reached
    if overall != _overall(b):  # the same settings in another order, which an unscaled fit can tell apart
        lines.append(WalkLine(_LAST, _overall(b) - overall, _overall(b)))
    return lines


def _stops(a: Run[Any], b: Run[Any]) -> Iterator[tuple[str, Decimal]]:
    """A group that cannot run without a later one (new dates and old years) is taken together with it."""
    moves, waiting = list(_moves(a, b)), []
    for move in moves:
        waiting.append(move.name)
        try:
            reached = _overall(b if move is moves[-1] else _run(a, move))
        except IsofileError:
            continue
        names = "; ".join([waiting[0], *(each.lower() for each in waiting[1:])])
        yield (f"{names} (together)" if waiting[1:] else names), reached
        waiting = []


def _moves(a: Run[Any], b: Run[Any]) -> Iterator[_Move]:
    """Each holds all that the moves before it have swapped in."""
    review, (old, old_digests), (new, new_digests) = a.filing.review, _settings(a), _settings(b)
    mixed, stand_in = old, None
    for name, stand_in in review.bridge(a, b):
        yield _Move(name, mixed, stand_in)
    groups: dict[str, set[KeyPath]] = {name: set() for name in (*review.walk, _LAST)}
    for path in old | new:
        if old_digests.get(path, old.get(path)) != new_digests.get(path, new.get(path)):
            groups[_group_of(dotted(path), review.walk)].add(path)
    for name, paths in groups.items():
        if paths:
            swapped = mixed | {path: value for path, value in new.items() if path in paths}
            mixed = {path: value for path, value in swapped.items() if path in new or path not in paths}
            yield _Move(_AFTER_BRIDGE.get(name, name) if stand_in else name, mixed, stand_in)


def _run(a: Run[Any], move: _Move) -> Run[Any]:
    run = Run(load_filing(a.filing.review, Document(a.filing.document.path, "the walk", _nested(move.settings))))
    if move.stand_in:
        run.inputs.tables[STAND_IN] = move.stand_in
    return run.complete()


def _group_of(key: str, groups: Mapping[str, Any]) -> str:
    return next((name for name, patterns in groups.items() if any(fnmatchcase(key, each) for each in patterns)), _LAST)


def _overall(run: Run[Any]) -> Decimal:
    return Decimal(run.headlines()[-1].cell.plain)


def _settings(run: Run[Any]) -> tuple[Settings, dict[KeyPath, object]]:
    """The config's keys as written, with each table at its whole path; and what each table holds."""
    files = {path: value for path, value in leaves(run.config) if isinstance(value, TableFile)}

    def flattened(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
        if isinstance(value, dict) and path not in files:
            for key, item in value.items():
                yield from flattened(item, (*path, key))
        elif value is not None or "variables" in path:
            yield path, _located(run, files[path]) if path in files else value

    digests = {path: _contents(run, dotted(path), file) for path, file in files.items()}
    written = flattened(run.filing.document.data, ())
    settings = {path: value for path, value in written if not str(path[0]).startswith(_IGNORED)}
    return settings | {("inputs",): ".", ("filing",): "walk"}, digests


def _located(run: Run[Any], value: Any) -> Any:
    """A table's settings, with each file at its whole path. Records may have several files, and tables of codes."""
    if isinstance(value, dict):
        return {key: _located(run, each) for key, each in value.items()}
    if not isinstance(value, TableFile):
        return value
    names = value.file if isinstance(value.file, list) else [value.file]
    paths = [str(run.filing.path_of(name).absolute()) for name in names]
    settings = {key: _located(run, each) for key, each in value if each is not None}
    return settings | {"file": paths if paths[1:] else paths[0]}


def _contents(run: Run[Any], key: str, file: TableFile) -> object:
    if table := run.inputs.tables.get(key):
        return table.digest()
    digests = {name: each for name, each in run.inputs.digests.items() if f"{name}.".startswith(f"{key}.")}
    return digests, file.model_dump(include={"columns", "codes", "constants"})


def _nested(settings: Settings) -> dict[str | int, Any]:
    data: dict[str | int, Any] = {}
    for path, value in settings.items():
        node = data
        for step in path[:-1]:
            if not isinstance(node.get(step), dict):
                node[step] = {}
            node = node[step]
        node.setdefault(path[-1], copy.deepcopy(value))
    return data
