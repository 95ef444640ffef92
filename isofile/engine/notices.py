"""All that a reader of a run must be told, for the first page of every output and beside the figures."""

from collections.abc import Iterator
from typing import Any

from isofile.engine.run import Run
from isofile.figures.figure import Figure, precedents
from isofile.figures.notice import TITLES, Notice
from isofile.reading.configs.document import dotted
from isofile.reading.configs.schema import leaves

_SPREADING = ("sample", "stale")


def notices_of(run: Run[Any]) -> list[Notice]:
    """The gravest first. No text names a folder, so an output is the same wherever it was made."""
    order = list(TITLES)
    notices = [each._replace(text=run.filing.portable(each.text)) for each in (*_standing(run), *run.notices)]
    return sorted(notices, key=lambda each: order.index(each.kind))


def _standing(run: Run[Any]) -> Iterator[Notice]:
    """What follows from the config alone."""
    filing = run.filing
    if run.config.synthetic:
        yield Notice("synthetic", "These figures are made up, and describe no real book of business.")
    if changed := tuple(f"{dotted(path)}." for path in filing.document.changed):
        values = [f"{key} = {text}" for key, text in filing.settings().items() if f"{key}.".startswith(changed)]
        trial = f", with settings changed: {'; '.join(values)}" if values else ""
        yield Notice("what-if", f"This is a trial{trial}.", _settings(run, changed))
    for cell, each in run.overridden():
        reason = each.source.note.rstrip(".")
        yield Notice("override", f"{cell.title} is {cell.shown}; its formula gives {each.formula_value}. {reason}.")
    for key, how in run.config.inferred.items():
        if not f"{key}.".startswith(changed):
            yield Notice("inferred", f"{key} is not printed. {how.rstrip('.')}.", _settings(run, (f"{key}.",)))


def _settings(run: Run[Any], prefixes: tuple[str, ...]) -> tuple[Figure, ...]:
    found = leaves(run.config)
    return tuple(each for path, each in found if isinstance(each, Figure) and f"{dotted(path)}.".startswith(prefixes))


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
