"""All that a reader of a run must be told, for the first page of every output and beside the figures."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from isofile.engine.run import Run
from isofile.figures.figure import Figure, precedents
from isofile.figures.notice import TITLES, Notice
from isofile.reading.configs.document import dotted

_SPREADING = ("sample", "stale", "estimate")


def notices_of(run: Run[Any]) -> list[Notice]:
    """The gravest first. No text quotes a row or names a folder, so an output is the same wherever it was made."""
    order = list(TITLES)
    notices = [own._replace(text=run.filing.portable(own.text), quote="") for own in (*_standing(run), *run.notices)]
    return sorted(notices, key=lambda each: order.index(each.kind))


def _standing(run: Run[Any]) -> Iterator[Notice]:
    """What follows from the config alone."""
    filing, settings = run.filing, run.filing.settings()
    if run.config.synthetic:
        yield Notice("synthetic", "These figures are made up, and describe no real book of business.")
    if changed := tuple(f"{dotted(path)}." for path in filing.document.changed):
        values = [f"{key} = {text}" for key, text in settings.items() if f"{key}.".startswith(changed)]
        trial = f", with settings changed: {'; '.join(values)}" if values else ""
        yield Notice("what-if", f"This is a trial{trial}.", _figures(run, changed))
    for cell, each in run.overridden():
        reason = each.source.note.rstrip(".")
        yield Notice("override", f"{cell.title} is {cell.shown}; its formula gives {each.formula_value}. {reason}.")
    for pattern, how in run.config.inferred.items():
        keys = [key for key in settings if is_key_of(key, pattern) and not f"{key}.".startswith(changed)]
        if keys:
            figures = _figures(run, tuple(f"{key}." for key in keys))
            yield Notice("inferred", f"The filing does not print {pattern}. {how.rstrip('.')}.", figures)


def is_key_of(key: str, pattern: str) -> bool:
    return fnmatchcase(key, pattern) or key.startswith(f"{pattern}.")


def _figures(run: Run[Any], prefixes: tuple[str, ...]) -> tuple[Figure, ...]:
    """The settings under these keys."""
    return tuple(each for key, each in run.filing.figures.items() if f"{key}.".startswith(prefixes))


def mark_cells(run: Run[Any]) -> None:
    """Gives each cell the notices that belong beside it. Call it before showing a run's exhibits."""
    own: dict[Figure, tuple[Notice, ...]] = {}
    for notice in notices_of(run):
        for figure in notice.about:
            own[figure] = (*own.get(figure, ()), notice._replace(about=()))
    if not own:
        return
    cells = list(run.cells())
    inherited: dict[Figure, dict[Notice, None]] = {}
    if any(each.kind in _SPREADING for each in run.notices):
        for figure in precedents(cell.figure for cell in cells):
            found = {each: None for each in own.get(figure, ()) if each.kind in _SPREADING}
            for operand in () if figure.kind == "override" else figure.operands:
                found |= inherited.get(operand, {})
            if found:
                inherited[figure] = found
    for cell in cells:
        cell.notices = tuple(dict.fromkeys((*own.get(cell.figure, ()), *inherited.get(cell.figure, ()))))
