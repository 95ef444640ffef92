"""`isofile import` for isofile's own workbook: carries each edit that a filing can hold, and names the rest."""

import base64
import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from isofile.engine.config import REASON_NEEDED
from isofile.engine.experience_factors import FACTORS_TABLE, add_record
from isofile.engine.memory import without_collection
from isofile.engine.new_filing import require_free
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, listing
from isofile.figures.exhibit import Cell
from isofile.figures.figure import INPUT_KINDS, Figure, precedents
from isofile.importing.workbook.changes import NotCarried, TypedNumber, changes_in, worded
from isofile.importing.workbook.edits import Edit, Editor, NewOverride, SettingEdit, shown_at
from isofile.importing.workbook.rebuilding import RebuiltFiling
from isofile.reading.files import MEGABYTE, read_bytes, shown_path
from isofile.reading.workbooks.cells import Cells
from isofile.reading.workbooks.package import MAX_UNPACKED_BYTES
from isofile.reading.workbooks.workbook import Workbook, is_workbook
from isofile.version import __version__
from isofile.writing.manual import is_new
from isofile.writing.workbook.origin import LAYOUT, ORIGIN, Origin

_MOST_BYTES = 100 * MEGABYTE
_RUN_AGAIN = "Run the filing again with --format xlsx, and make your edits in that workbook."
_OVERRIDE_FAILS = "an override would not reach this cell. Change the figure where it comes from"


@dataclass(frozen=True)
class ImportedWorkbook:
    """The filing that a workbook gave, and what became of each edit."""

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


class _Difference(NamedTuple):
    """A figure on which a run and the workbook disagree."""

    cell: Cell
    """In the run."""
    other: float
    """What the workbook has."""

    def __str__(self) -> str:
        other = self.cell.format.shown(self.other) if math.isfinite(self.other) else "an error"
        return f"{self.cell.title} is {self.cell.shown or 0}, where the workbook has {other or 0}"


def is_own_workbook(path: Path) -> bool:
    """Whether a run of any release wrote it, whatever has saved it since."""
    try:
        content = read_bytes(path, _MOST_BYTES)
        if not is_workbook(content[:2000]):
            return False
        names = set(Workbook(content, shown_path(path)).names)
    except IsofileError:
        return False
    return ORIGIN in names or {"Contents", "Assumptions", "Workings", "Checks"} <= names


@without_collection()
def import_workbook(path: Path, name: str | None = None) -> ImportedWorkbook:
    """Writes a new filing. Without a name, it is the first one's with -edited."""
    file, sheets = shown_path(path), _read_sheets(path)
    origin = _take_origin(sheets, file)
    name = name or f"{origin.name}-edited"
    changes = list(changes_in(sheets, origin.sheets))
    typed = [change for change in changes if isinstance(change, TypedNumber)]
    _require_importable(origin, typed, file)
    rebuilt = RebuiltFiling(origin, name, path)
    require_free(origin.review, name)
    try:
        unedited = rebuilt.run([])
    except IsofileError as error:
        problems = [f"{file}: its filing does not run here. {problem}" for problem in error.problems]
        raise IsofileError(*problems) from None
    outcomes = list(Editor(unedited, path.name).edits(typed))
    edits, refused, run = _accepted(rebuilt, [edit for edit in outcomes if isinstance(edit, Edit)], unedited)
    not_carried = [change for change in (*changes, *outcomes, *refused) if isinstance(change, NotCarried)]
    filing = rebuilt.edited(edits)
    if not (origin.what_if or FACTORS_TABLE in origin.tables):  # a what-if's factors are not those of its experience
        add_record(filing, unedited)
    imported = ImportedWorkbook(
        config=filing.config_path,
        review=origin.review,
        name=name,
        source=f"{origin.review}/{origin.name}",
        carried=[f"{edit.description} ({edit.typed.place})" for edit in edits],
        not_carried=[*_unedited_differences(unedited, origin), *worded(not_carried)],
        need_reasons=[cell.title for cell, figure in run.overridden() if figure.source.note.startswith(REASON_NEEDED)],
        effects=list(_effects(unedited, run)),
        notes=list(_notes(rebuilt, run, unedited, edits)),
    )
    filing.write()
    return imported


def _read_sheets(path: Path) -> dict[str, Cells]:
    book = Workbook(read_bytes(path, _MOST_BYTES), shown_path(path))
    return {sheet: book.contents(sheet) for sheet in book.names}


def _take_origin(sheets: dict[str, Cells], file: str) -> Origin:
    """Takes the hidden sheet out of `sheets`, and unpacks it."""
    if ORIGIN not in sheets:
        raise IsofileError(
            f"{file}: lacks the hidden sheet '{ORIGIN}', which tells what was edited. It was deleted, or an earlier "
            f"release wrote this workbook. {_RUN_AGAIN}"
        )
    try:
        _, layout, *chunks = (str(content) for _, content in sorted(sheets.pop(ORIGIN).items()))
        if int(layout.removeprefix("layout ")) > LAYOUT:
            raise IsofileError(f"{file}: was written by a newer isofile than this one. Upgrade isofile.")
        packed = base64.b64decode("".join(chunk[1:] for chunk in chunks))  # each starts with a spare letter
        return TypeAdapter(Origin).validate_json(zlib.decompressobj().decompress(packed, MAX_UNPACKED_BYTES))
    except (ValueError, zlib.error):
        raise IsofileError(f"{file}: its hidden sheet '{ORIGIN}' has been changed. {_RUN_AGAIN}") from None


def _require_importable(origin: Origin, typed: Sequence[TypedNumber], file: str) -> None:
    if origin.is_restated:
        raise IsofileError(
            f"{file}: was written with --restate, whose experience is an estimate that no filing can hold. Edit a "
            "workbook that was written without it."
        )
    formulas = sum(bool(cell.formula) for sheet in origin.sheets.values() for cell in sheet.cells)
    if sum(bool(number.over.formula) for number in typed) > max(formulas / 2, 20):
        raise IsofileError(
            f"{file}: was saved as values, without its formulas, so what was typed cannot be told from what was "
            "calculated. Import a copy that still has them."
        )


def _accepted(
    rebuilt: RebuiltFiling, edits: list[Edit], run: Run[Any]
) -> tuple[list[Edit], list[NotCarried], Run[Any]]:
    """The edits with which the filing runs, the others, and its run.

    Edits that fail together are tried again in halves, until the faulty ones stand alone.
    """
    groups: dict[object, list[Edit]] = {}
    for edit in edits:  # the items of a list, such as weights, stand or fall together
        if isinstance(edit.change, SettingEdit) and isinstance(edit.change.path[-1], int):
            groups.setdefault(edit.change.path[:-1], []).append(edit)
        else:
            groups.setdefault(edit, []).append(edit)
    accepted: list[Edit] = []
    refused: list[NotCarried] = []
    trials = [list(groups.values())] if edits else []
    while trials:
        trial = trials.pop()
        tried = [edit for group in trial for edit in group]
        try:
            found = rebuilt.run([*accepted, *tried])
            cause = "" if all(_is_shown(edit, found) for edit in tried) else _OVERRIDE_FAILS
        except IsofileError as error:
            cause = f"the filing would not run with it. {error.problems[0]}"
        if not cause:
            accepted, run = [*accepted, *tried], found
        elif len(trial) > 1:
            trials += [trial[len(trial) // 2 :], trial[: len(trial) // 2]]
        else:
            refused += [NotCarried(edit.typed.sheet, edit.typed.address, cause) for edit in tried]
    return accepted, refused, run


def _is_shown(edit: Edit, run: Run[Any]) -> bool:
    """Whether an override shows in the cell where it was typed.

    Two cells may share a figure only until it is overridden, as a present and an unrevised loss cost do.
    """
    cell = shown_at(run, edit.typed.over.role) if isinstance(edit.change, NewOverride) else None
    return cell is None or math.isclose(cell.figure.value, edit.typed.value)


def _unedited_differences(unedited: Run[Any], origin: Origin) -> Iterator[str]:
    """Says so if the filing does not give the workbook's figures, edits aside."""
    if differences := list(_differences_from_written(unedited, origin)):
        cause = "The records or the filing that it reads are not the same as they were"
        if origin.isofile != __version__:
            cause = f"isofile {origin.isofile} wrote it, and this is {__version__}"
        yield f"Even without your edits, {_figures_differ(differences)} from the workbook's. {cause}. {differences[0]}."


def _figures_differ(differences: Sequence[object]) -> str:
    return f"{counted(len(differences), 'figure')} {'differ' if len(differences) > 1 else 'differs'}"


def _effects(before: Run[Any], after: Run[Any]) -> Iterator[str]:
    """What the edits did to the tables and the headlines."""
    old = {cell.address: cell.shown for cell in before.cells()}
    moved = [cell for cell in after.cells() if old.get(cell.address) != cell.shown]
    if moved:
        tables = dict.fromkeys(cell.exhibit.number or cell.exhibit.name for cell in moved)
        yield f"{_figures_differ(moved)}, in {'the tables' if len(tables) > 1 else 'the table'} {listing(tables, 20)}."
    for label, cell in after.headlines():
        was = old.get(cell.address, "")
        change = f"{cell.shown}, as it was" if was == cell.shown else f"{was} is now {cell.shown}"
        yield f"{after.filing.review.change}, {label}: {change}"


def _notes(rebuilt: RebuiltFiling, run: Run[Any], unedited: Run[Any], edits: Sequence[Edit]) -> Iterator[str]:
    if places := [edit.typed.place for edit in edits if edit.typed.is_over_a_repeat]:
        yield (
            f"You typed over a cell that only repeats another, at {listing(places, 3)}. A filing has one value for "
            "each figure, so the number now stands wherever that figure does. Other figures that rest on it move "
            "with it, though they did not move in the workbook."
        )
    filed = {cell.figure for cell in unedited.cells() if cell.exhibit.is_manual_page and not is_new(cell)}
    if places := [edit.typed.place for edit in edits if edit.figure in filed and edit.figure.kind in INPUT_KINDS]:
        yield (
            f"The marked-up manual pages will not mark what you typed at {listing(places)}. A filing takes those "
            "figures as the ones now in force, so mark them yourself if they are revisions."
        )
    if rebuilt.origin.what_if:
        yield f"The workbook's run set {listing(rebuilt.origin.what_if)}. The new filing has those changes as its own."
    if paths := dict.fromkeys(shown_path(file.path) for file in rebuilt.outside if not file.is_shipped):
        yield f"It reads these where they are: {listing(paths)}."
    if differences := list(_differences_from_recalculated(run, unedited, edits)):
        yield (
            f"{_figures_differ(differences)} from what the workbook recalculates to, because a spreadsheet cannot "
            "redo a fit, a pass over records or the choice of limits, nor put an override in place of a figure "
            f"before its rounding. The new filing's figures are the right ones. {differences[-1]}."
        )


def _differs(cell: Cell, value: float) -> bool:
    """Whether a value would show as another figure than the cell's."""
    if not math.isfinite(value):
        return True
    return not math.isclose(cell.figure.value, value, rel_tol=1e-12) and cell.plain != cell.format.plain(value)


def _differences_from_written(run: Run[Any], origin: Origin) -> Iterator[_Difference]:
    written = {kept.role: kept.value for sheet in origin.sheets.values() for kept in sheet.cells}
    for role, value in written.items():
        cell = shown_at(run, role)
        if cell and value is not None and _differs(cell, value):
            yield _Difference(cell, value)


def _differences_from_recalculated(run: Run[Any], unedited: Run[Any], edits: Sequence[Edit]) -> Iterator[_Difference]:
    """The workbook's formulas are the unedited run's, so working that trace again is what a spreadsheet does."""
    values = {edit.figure: edit.typed.value for edit in edits}
    for figure in precedents(cell.figure for cell in unedited.cells()):
        if figure not in values and figure.operation and any(operand in values for operand in figure.operands):
            values[figure] = _recalculated(figure, [values.get(operand, operand.value) for operand in figure.operands])
    recalculated = {cell.address: values.get(cell.figure, cell.figure.value) for cell in unedited.cells()}
    for cell in run.cells():
        if cell.address in recalculated and _differs(cell, recalculated[cell.address]):
            yield _Difference(cell, recalculated[cell.address])


def _recalculated(figure: Figure, operands: list[float]) -> float:
    assert figure.operation
    try:
        return figure.operation.evaluate(*operands)
    except (ArithmeticError, ValueError):
        return math.nan
