"""What a typed number means for the filing: a setting, a figure of an input table, or an override."""

from typing import Any, NamedTuple

from isofile.engine.config import REASON_NEEDED
from isofile.engine.run import Run
from isofile.figures.dates import from_serial
from isofile.figures.exhibit import Cell, key_text
from isofile.figures.figure import INPUT_KINDS, Figure
from isofile.figures.rounding import shortest
from isofile.importing.workbook.changes import Left, Typed
from isofile.reading.configs.document import KeyPath, dotted
from isofile.reading.configs.schema import leaves
from isofile.writing.workbook.origin import INPUT, SETTING, SHOWN, Role
from isofile.writing.workbook.tables import laid_out, written

_DAYS = range(367, 2_958_466)
"""The day numbers from 1901 to 9999."""


class Setting(NamedTuple):
    path: KeyPath
    text: str


class Datum(NamedTuple):
    table: str
    row: int
    column: int
    text: str


class NewOverride(NamedTuple):
    table: str
    row: str
    column: str
    value: str
    reason: str


class Edit(NamedTuple):
    typed: Typed
    figure: Figure
    """The one that it replaces, in the run of the unedited filing."""
    change: Setting | Datum | NewOverride
    words: str


def shown_at(run: Run[Any], role: Role) -> Cell | None:
    if not role or role[0] != SHOWN:
        return None
    name, column, *key = map(str, role[1:])
    row = run.exhibits[name].rows.get(tuple(key)) if name in run.exhibits else None
    return row.cells.get(column) if row else None


class Editor:
    def __init__(self, run: Run[Any], file: str) -> None:
        """`run` is of the filing as the workbook was written from it, and `file` is the workbook's name."""
        self.run, self.file, self.settings = run, file, dict(leaves(run.config))
        tables = run.filing.review.tables(run.config)
        self.tables = {key: laid_out(run.table(key), spec) for key, _, spec, _ in tables}

    def edit(self, typed: Typed) -> Edit | Left:
        role = typed.over.role
        if role and role[0] == SETTING and role[1:] in self.settings:
            found = self._setting(typed, role[1:])
        elif role and role[0] == INPUT:
            found = self._datum(typed, str(role[1]), int(role[2]), int(role[3]))
        elif cell := shown_at(self.run, role):
            found = self._override(typed, cell)
        elif typed.over.formula:
            found = "a number over a formula that is no exhibit's own. Type it where an exhibit first shows the figure"
        else:
            found = "that figure is not one of this filing's settings or inputs. Change it where it comes from"
        return Left(typed.sheet, typed.address, found) if isinstance(found, str) else found

    def _setting(self, typed: Typed, path: KeyPath) -> Edit | str:
        figure = self.settings[path]
        if figure.source.unit == "date" and int(typed.value) not in _DAYS:
            return f"{shortest(typed.value)} is not a date"
        old, new = (_as_setting(value, figure.source.unit) for value in (figure.value, typed.value))
        return Edit(typed, figure, Setting(path, new), f"{dotted(path)}: {old} is now {new}")

    def _datum(self, typed: Typed, key: str, row: int, column: int) -> Edit:
        plain = self.tables[key]
        figure, field = plain.rows[row - 1][column], plain.columns[column]
        assert isinstance(figure, Figure) and figure.source
        old, new = (written(each, field) for each in (figure, Figure(typed.value, source=figure.source)))
        words = f"{key} ({figure.source.row}), column {figure.source.field}: {old} is now {new}"
        return Edit(typed, figure, Datum(key, row, column, new), words)

    def _override(self, typed: Typed, cell: Cell) -> Edit | str:
        figure = cell.figure
        if figure.home is not cell or figure.kind in INPUT_KINDS:
            return f"only repeats {typed.over.formula.removeprefix('=') or 'another figure'}. Type the number there"
        reason = f"{REASON_NEEDED}: typed into {self.file}, at {typed.place}."
        if figure.source and figure.kind == "override" and not figure.source.note.startswith(REASON_NEEDED):
            reason += f" The reason for {cell.shown} was: {figure.source.note}"
        value = shortest(typed.value * cell.format.scale)
        override = NewOverride(cell.exhibit.name, key_text(cell.row.key), cell.column.name, value, reason)
        shown = cell.format.widened_for(typed.value).shown(typed.value)
        return Edit(typed, figure, override, f"{cell.title}: {cell.shown} is overridden to {shown}")


def _as_setting(value: float, unit: str) -> str:
    if unit == "date":
        return from_serial(value).isoformat()
    return shortest(value * 100 if unit == "percent" else value)
