"""`isofile import` for isofile's own workbook: carries each edit that a filing can hold, and names the rest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from isofile.engine.config import REASON_NEEDED
from isofile.engine.memory import without_collection
from isofile.engine.new_filing import require_free, write_filing
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, listing
from isofile.importing.workbook.changes import Left, Typed, changes_in, worded
from isofile.importing.workbook.comparing import from_recalculated, from_written
from isofile.importing.workbook.edits import Edit, Editor, Setting, shown_at
from isofile.importing.workbook.origin import unpacked_origin
from isofile.importing.workbook.reading import read_cells
from isofile.importing.workbook.rebuilding import Rebuilt
from isofile.reading.files import shown_path
from isofile.version import __version__
from isofile.writing.workbook.origin import Origin


@dataclass(frozen=True)
class ImportedWorkbook:
    config: Path
    review: str
    name: str
    source: str
    """The filing whose run wrote the workbook."""
    carried: list[str]
    """Each edit, with its cell and the figure before and after."""
    not_carried: list[str]
    need_reasons: list[str]
    """The overrides that still ask for their reasons."""
    effects: list[str]
    """What differs in the results from the run that wrote the workbook."""
    notes: list[str]

    @property
    def is_complete(self) -> bool:
        return not (self.not_carried or self.need_reasons)


@without_collection()
def import_workbook(path: Path, name: str | None = None) -> ImportedWorkbook:
    """Writes a new filing. Without a name, it is the first one's with -edited."""
    file, sheets = shown_path(path), read_cells(path)
    origin = unpacked_origin(sheets, file)
    name = name or f"{origin.name}-edited"
    changes = list(changes_in(sheets, origin.sheets))
    typed = [each for each in changes if isinstance(each, Typed)]
    _refuse_unfit(origin, typed, file)
    rebuilt = Rebuilt(origin, name, path)
    require_free(origin.review, name)
    try:
        unedited = rebuilt.run([])
    except IsofileError as error:
        raise IsofileError(*(f"{file}: its filing does not run here. {each}" for each in error.problems)) from None
    read = list(map(Editor(unedited, path.name).edit, _without_echoes(typed, unedited)))
    edits, refused, run = _accepted(rebuilt, [each for each in read if isinstance(each, Edit)], unedited)
    left = [each for each in (*changes, *read, *refused) if isinstance(each, Left)]
    return ImportedWorkbook(
        config=write_filing(origin.review, name, rebuilt.config(edits), rebuilt.files(edits)),
        review=origin.review,
        name=name,
        source=f"{origin.review}/{origin.name}",
        carried=[f"{edit.words} ({edit.typed.place})" for edit in edits],
        not_carried=[*_drift(unedited, origin), *worded(left)],
        need_reasons=[cell.title for cell, each in run.overridden() if each.source.note.startswith(REASON_NEEDED)],
        effects=list(_effects(unedited, run)),
        notes=list(_notes(rebuilt, run, unedited, edits)),
    )


def _refuse_unfit(origin: Origin, typed: Sequence[Typed], file: str) -> None:
    if origin.is_restated:
        raise IsofileError(
            f"{file}: was written with --restate, whose experience is an estimate that no filing can hold. Edit a "
            "workbook that was written without it."
        )
    formulas = sum(bool(cell.formula) for sheet in origin.sheets.values() for cell in sheet.cells)
    if sum(bool(each.over.formula) for each in typed) > max(formulas / 2, 20):
        raise IsofileError(
            f"{file}: was saved as values, without its formulas, so what was typed cannot be told from what was "
            "calculated. Import a copy that still has them."
        )


def _without_echoes(typed: Sequence[Typed], run: Run[Any]) -> list[Typed]:
    """A number that is typed at a figure's own cell may be typed again where another cell repeats it."""
    cells = [shown_at(run, each.over.role) for each in typed]
    at_home = {
        cell.figure: each.value for each, cell in zip(typed, cells, strict=True) if cell and cell.figure.home is cell
    }
    return [
        each
        for each, cell in zip(typed, cells, strict=True)
        if not cell or cell.figure.home is cell or not math.isclose(each.value, at_home.get(cell.figure, math.nan))
    ]


def _accepted(rebuilt: Rebuilt, edits: list[Edit], run: Run[Any]) -> tuple[list[Edit], list[Left], Run[Any]]:
    """The edits with which the filing runs, the others, and its run. It halves the edits until it finds the faulty."""
    groups: dict[object, list[Edit]] = {}
    for edit in edits:  # the items of a list, such as weights, stand or fall together
        in_list = isinstance(edit.change, Setting) and isinstance(edit.change.path[-1], int)
        groups.setdefault(edit.change[0][:-1] if in_list else edit, []).append(edit)
    accepted: list[Edit] = []
    refused: list[Left] = []
    trials = [list(groups.values())] if edits else []
    while trials:
        trial = trials.pop()
        tried = [edit for group in trial for edit in group]
        try:
            run = rebuilt.run([*accepted, *tried])
            accepted += tried
        except IsofileError as error:
            if len(trial) > 1:
                trials += [trial[len(trial) // 2 :], trial[: len(trial) // 2]]
            else:
                cause = f"the filing would not run with it. {error.problems[0]}"
                refused += [Left(edit.typed.sheet, edit.typed.address, cause) for edit in tried]
    return accepted, refused, run


def _drift(unedited: Run[Any], origin: Origin) -> Iterator[str]:
    if differences := list(from_written(unedited, origin)):
        cause = "The records or the filing that it reads are not the same as they were"
        if origin.isofile != __version__:
            cause = f"isofile {origin.isofile} wrote it, and this is {__version__}"
        yield f"Even without your edits, {_count(differences)} from the workbook's. {cause}. {differences[0]}."


def _count(differences: Sequence[object]) -> str:
    return f"{counted(len(differences), 'figure')} {'differ' if differences[1:] else 'differs'}"


def _effects(before: Run[Any], after: Run[Any]) -> Iterator[str]:
    old = {cell.address: cell.shown for cell in before.cells()}
    moved = [cell for cell in after.cells() if old.get(cell.address) != cell.shown]
    if moved:
        tables = dict.fromkeys(cell.exhibit.number or cell.exhibit.name for cell in moved)
        yield f"{_count(moved)}, in {listing(tables, 20)}."
    for label, cell in after.headlines():
        was = old.get(cell.address, "")
        change = f"{cell.shown}, as it was" if was == cell.shown else f"{was} is now {cell.shown}"
        yield f"{after.filing.review.change}, {label}: {change}"


def _notes(rebuilt: Rebuilt, run: Run[Any], unedited: Run[Any], edits: Sequence[Edit]) -> Iterator[str]:
    if rebuilt.origin.what_if:
        yield f"The workbook's run set {listing(rebuilt.origin.what_if)}. The new filing has those changes as its own."
    if paths := dict.fromkeys(shown_path(each.path) for each in rebuilt.outside if not each.is_shipped):
        yield f"It reads these where they are: {listing(paths)}."
    if differences := list(from_recalculated(run, unedited, edits)):
        yield (
            f"{_count(differences)} from what the workbook recalculates to, because a spreadsheet cannot redo a fit, "
            f"a pass over records or the choice of limits. The new filing's figures are the right ones. "
            f"{differences[-1]}."
        )
