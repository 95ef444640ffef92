"""What a typed number means for the filing: a setting, a figure of an input table, or an override."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from isofile.engine.config import REASON_NEEDED
from isofile.engine.run import Run
from isofile.figures.dates import from_serial
from isofile.figures.exhibit import Cell, home_of, key_text
from isofile.figures.figure import INPUT_KINDS, Figure
from isofile.figures.rounding import shortest
from isofile.importing.workbook.changes import NotCarried, TypedNumber
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import leaves
from isofile.writing.workbook.origin import INPUT, SETTING, SHOWN, Role, figure_text, laid_out

_DAYS = range(367, 2_958_466)
"""The day numbers from 1901 to 9999."""


class SettingEdit(NamedTuple):
    """A new value for a key of the config."""

    path: KeyPath
    text: str


class InputEdit(NamedTuple):
    """A new value for a cell of an input table. Row 0 is the header."""

    table: str
    row: int
    column: int
    text: str


class NewOverride(NamedTuple):
    """An entry for the config's `overrides`."""

    table: str
    row: str
    column: str
    value: str
    reason: str


class Edit(NamedTuple):
    """A typed number, and the change to the filing that carries it."""

    typed: TypedNumber
    figure: Figure
    """The one that it replaces, in the run of the unedited filing."""
    change: SettingEdit | InputEdit | NewOverride
    description: str


def shown_at(run: Run[Any], role: Role) -> Cell | None:
    """The run's cell that a workbook's cell shows, if it shows one."""
    if not role or role[0] != SHOWN:
        return None
    name, column, *key = map(str, role[1:])
    row = run.exhibits[name].rows.get(tuple(key)) if name in run.exhibits else None
    return row.cells.get(column) if row else None


class Editor:
    """Turns typed numbers into edits of a filing."""

    def __init__(self, run: Run[Any], file: str) -> None:
        """`run` is of the filing as the workbook was written from it, and `file` is the workbook's name."""
        self.run, self.file, self.settings = run, file, dict(leaves(run.config))
        tables = run.filing.review.tables(run.config)
        self.tables = {key: laid_out(run.table(key), spec) for key, _, spec, _ in tables}

    def edits(self, numbers: Iterable[TypedNumber]) -> Iterator[Edit | NotCarried]:
        """A number typed where a cell repeats a figure is an edit of that figure."""
        by_figure: dict[Figure, list[Edit]] = {}
        for typed in numbers:
            found = self._edit(typed)
            if isinstance(found, str):
                yield NotCarried(typed.sheet, typed.address, found)
            else:
                by_figure.setdefault(found.figure, []).append(found)
        for edits in by_figure.values():
            yield from _without_conflicts(edits)

    def _edit(self, typed: TypedNumber) -> Edit | str:
        """The edit, or else why there can be none."""
        role = typed.over.role
        kind, *address = role or ("",)
        if kind == SETTING and tuple(address) in self.settings:
            return self._setting(typed, tuple(address))
        if kind == INPUT:
            key, row, column = address
            return self._input(typed, str(key), int(row), int(column))
        shown = shown_at(self.run, role)
        if shown is None and typed.over.formula:
            return "a step that no exhibit shows, so no override can name it. Type over the figure that it leads to"
        if shown and (edit := self._percent_points(typed, shown.figure)):
            return edit
        home = home_of(shown.figure) if shown else None
        if home and home.figure.kind not in INPUT_KINDS and home.exhibit is self.run.exhibits.get(home.exhibit.name):
            return self._override(typed, home)
        return "that figure is not this filing's own setting, input or result. Change it where it comes from"

    def _setting(self, typed: TypedNumber, path: KeyPath) -> Edit | str:
        figure = self.settings[path]
        if figure.source.unit == "date" and int(typed.value) not in _DAYS:
            return f"{shortest(typed.value)} is not a date"
        old, new = (_as_setting(value, figure.source.unit) for value in (figure.value, typed.value))
        return Edit(typed, figure, SettingEdit(path, new), f"{dotted(path)}: {old} is now {new}")

    def _input(self, typed: TypedNumber, key: str, row: int, column: int) -> Edit:
        plain = self.tables[key]
        figure, field = plain.rows[row - 1][column], plain.columns[column]
        assert isinstance(figure, Figure) and figure.source
        old, new = figure_text(figure, field), figure_text(Figure(typed.value, source=figure.source), field)
        description = f"{key} ({figure.source.row}), column {figure.source.field}: {old} is now {new}"
        return Edit(typed, figure, InputEdit(key, row, column, new), description)

    def _percent_points(self, typed: TypedNumber, shown: Figure) -> Edit | None:
        """For an input that is shown as a percent, where its table has a plain number."""
        if not shown.source or shown.source.unit != "percent":
            return None
        source = shown.source._replace(unit="number")
        for key, plain in self.tables.items():
            for row, column, figure in plain.figures():
                if figure.source == source:
                    points = typed._replace(value=float(shortest(typed.value * 100)))
                    return self._input(points, key, row, column)._replace(typed=typed, figure=shown)
        return None

    def _override(self, typed: TypedNumber, cell: Cell) -> Edit:
        figure = cell.figure
        reason = f"{REASON_NEEDED}: typed into {self.file}, at {typed.place}."
        if figure.source and figure.kind == "override" and not figure.source.note.startswith(REASON_NEEDED):
            reason += f" The reason for {cell.shown} was: {figure.source.note}"
        value = shortest(typed.value * cell.format.scale)
        override = NewOverride(cell.exhibit.name, key_text(cell.row.key), cell.column.name, value, reason)
        shown = cell.format.widened_for(typed.value).shown(typed.value)
        return Edit(typed, figure, override, f"{cell.title}: {cell.shown} is overridden to {shown}")


def _without_conflicts(edits: list[Edit]) -> Iterator[Edit | NotCarried]:
    """Of the numbers typed for one figure, that in its own cell holds, since the workbook calculates with it.

    If they differ and none is in that cell, none holds.
    """
    first = min(edits, key=lambda edit: edit.typed.is_over_a_repeat)
    differing = [edit for edit in edits if not math.isclose(edit.typed.value, first.typed.value)]
    is_undecided = bool(differing) and first.typed.is_over_a_repeat
    for edit in edits:
        if is_undecided or edit in differing:
            other = first if edit in differing else differing[0]
            cause = f"the same figure as {other.typed.place}, where another number was typed"
            yield NotCarried(edit.typed.sheet, edit.typed.address, cause)
        else:
            yield edit


def _as_setting(value: float, unit: str) -> str:
    if unit == "date":
        return from_serial(value).isoformat()
    return shortest(value * 100 if unit == "percent" else value)
