"""The walk from one filing's overall change to another's, swapping in one group of assumptions or data at a time."""

import copy
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document, KeyPath, dotted
from isofile.reading.configs.schema import TableFile, leaves

_LAST = "Other settings"
Settings = dict[KeyPath, Any]


class WalkLine(NamedTuple):
    step: str
    effect: Decimal
    """In points of the overall change as printed, so that the lines add up exactly."""
    overall: Decimal


def walk(a: Run[Any], b: Run[Any]) -> list[WalkLine]:
    """A group that cannot run without a later one (new dates and old years) is taken together with it."""
    review, (old, old_digests), (new, new_digests) = a.filing.review, _settings(a), _settings(b)
    groups: dict[str, list[KeyPath]] = {name: [] for name in (*review.walk, _LAST)}
    for path in old | new:
        if old_digests.get(path, old.get(path)) != new_digests.get(path, new.get(path)):
            groups[_group_of(dotted(path), review.walk)].append(path)
    changed = [name for name, paths in groups.items() if paths]
    lines, mixed, waiting, overall = [], dict(old), [], _overall(a)
    for name in changed:
        waiting.append(name)
        for path in groups[name]:
            if path in new:
                mixed[path] = new[path]
            else:
                del mixed[path]
        document = Document(a.filing.document.path, "the walk", _nested(mixed))
        try:
            reached = _overall(b if name == changed[-1] else Run(load_filing(review, document)).complete())
        except IsofileError:
            continue
        step = "; ".join([waiting[0], *(each.lower() for each in waiting[1:])]) + " (together)" * (len(waiting) > 1)
        lines.append(WalkLine(step, reached - overall, reached))
        waiting, overall = [], reached
    if overall != _overall(b):  # the same settings in another order, which an unscaled fit can tell apart
        lines.append(WalkLine(_LAST, _overall(b) - overall, _overall(b)))
    return lines


def _group_of(key: str, groups: Mapping[str, Any]) -> str:
    return next((name for name, patterns in groups.items() if any(fnmatchcase(key, each) for each in patterns)), _LAST)


def _overall(run: Run[Any]) -> Decimal:
    return Decimal(run.headlines()[-1].cell.plain)


def _settings(run: Run[Any]) -> tuple[Settings, dict[KeyPath, str]]:
    """The config's keys as written, with each table at its whole path; and what each table holds."""
    files, digests = {}, {}
    for path, value in leaves(run.config):
        if isinstance(value, TableFile):
            whole = str(run.filing.location(value).path.absolute())
            files[path] = value.model_dump(exclude_none=True) | {"file": whole}
            table = run.inputs.tables.get(dotted(path))
            digests[path] = table.digest() if table else run.inputs.checksums.get(dotted(path), "")

    def flattened(value: Any, path: KeyPath) -> Iterator[tuple[KeyPath, Any]]:
        if isinstance(value, dict) and path not in files:
            for key, item in value.items():
                yield from flattened(item, (*path, key))
        elif value is not None or "variables" in path:
            yield path, files.get(path, value)

    ignored = ("inputs", "prior_run", "copied_tables", "filing")
    settings = {path: value for path, value in flattened(run.filing.document.data, ()) if path[0] not in ignored}
    return settings | {("inputs",): ".", ("filing",): "walk"}, digests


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
