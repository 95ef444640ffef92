"""All that a reader of a run must be told, for the first page of every output and beside the figures."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Any

from isofile.engine.change_words import what_if_in_words
from isofile.engine.plain_words import brief, for_reader, setting_name
from isofile.engine.run import Run
from isofile.errors import sentence
from isofile.figures.exhibit import Cell
from isofile.figures.figure import Figure, precedents
from isofile.figures.notice import SYNTHETIC_DATA, TITLES, Notice
from isofile.reading.configs.document import dotted
from isofile.reading.values import PLAIN

_INHERITED_KINDS = ("sample", "stale", "estimate")
"""A notice of these kinds also marks every figure that rests on those it is about."""


def notices_of(run: Run[Any], for_readers: bool = False) -> list[Notice]:
    """A run's notices, with the most serious kind first. `for_readers` leaves no key, file or command in them.

    No text quotes a row or names a folder, so an output is the same wherever it was made.
    """
    notices = list(_notices_from_config(run, for_readers))
    for notice in run.notices:
        text = run.filing.portable(notice.text)
        notices.append(notice._replace(text=for_reader(run, text) if for_readers else text, quote=""))
    order = list(TITLES)
    return sorted(notices, key=lambda notice: order.index(notice.kind))


def mark_cells(run: Run[Any], for_readers: bool = False) -> None:
    """Gives each cell the notices that belong beside it."""
    direct: dict[Figure, list[Notice]] = {}
    for notice in notices_of(run, for_readers):
        for figure in notice.about:
            direct.setdefault(figure, []).append(notice._replace(about=()))
    if not direct:
        return
    cells = list(run.cells())
    has_inherited = any(notice.kind in _INHERITED_KINDS for notice in run.notices)
    inherited = _inherited_notices(cells, direct) if has_inherited else {}
    for cell in cells:
        cell.notices = tuple(dict.fromkeys((*direct.get(cell.figure, ()), *inherited.get(cell.figure, ()))))


def is_key_of(key: str, pattern: str) -> bool:
    """Whether a key fits a pattern of the config's `inferred`, or is under it."""
    return fnmatchcase(key, pattern) or key.startswith(f"{pattern}.")


def _inherited_notices(cells: list[Cell], direct: dict[Figure, list[Notice]]) -> dict[Figure, dict[Notice, None]]:
    """By figure, in order and each once. An override inherits nothing from the formula that it replaces."""
    inherited: dict[Figure, dict[Notice, None]] = {}
    for figure in precedents(cell.figure for cell in cells):
        notices = {notice: None for notice in direct.get(figure, ()) if notice.kind in _INHERITED_KINDS}
        if figure.kind != "override":
            for operand in figure.operands:
                notices |= inherited.get(operand, {})
        if notices:
            inherited[figure] = notices
    return inherited


def _notices_from_config(run: Run[Any], for_readers: bool) -> Iterator[Notice]:
    settings = run.filing.settings()
    changed = tuple(f"{dotted(path)}." for path in run.filing.document.changed)
    if run.config.synthetic:
        yield Notice("synthetic", SYNTHETIC_DATA)
    if changed:
        settings |= {key: brief(float(settings[key])) for key in run.filing.figures if PLAIN.fullmatch(settings[key])}
        values = [f"{key} = {text}" for key, text in settings.items() if f"{key}.".startswith(changed)]
        text = f"This is a what-if, with settings changed: {'; '.join(values)}." if values else "This is a what-if."
        if for_readers:
            text = " ".join(["This is a what-if, and not the filing.", *what_if_in_words(run)])
        yield Notice("what-if", run.filing.portable(text), _settings_under(run, changed))
    for cell, override in run.overridden():
        reason = override.source.note.rstrip(".")
        yield Notice("override", f"{cell.title} is {cell.shown}; its formula gives {override.formula_value}. {reason}.")
    for pattern, how in run.config.inferred.items():
        keys = [key for key in settings if is_key_of(key, pattern) and not f"{key}.".startswith(changed)]
        if keys:
            figures = _settings_under(run, tuple(f"{key}." for key in keys))
            yield Notice(
                "inferred", f"The filing does not publish the {setting_name(run, pattern)}. {sentence(how)}", figures
            )


def _settings_under(run: Run[Any], prefixes: tuple[str, ...]) -> tuple[Figure, ...]:
    return tuple(figure for key, figure in run.filing.figures.items() if f"{key}.".startswith(prefixes))
