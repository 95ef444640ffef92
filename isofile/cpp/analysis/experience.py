"""The experience exhibits (Tables 5, 6, 9, 12, 13, 15, 17 and 18): cells, and their totals."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.cpp.analysis.cells import LATEST, OCCURRENCES, RATIO, VOLUME, WEIGHTED, ExperienceCell, Subject, keys_of
from isofile.figures.exhibit import Exhibit, Key, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import total, weighted_average
from isofile.figures.layout import Column, Layout, numbered

BALANCED_CELL = "balanced_cell_relativity"
AMOUNTS = (LATEST, VOLUME, OCCURRENCES)
_COLUMNS = [
    Column(LATEST, "Latest-year loss costs", WHOLE),
    Column(VOLUME, "Five-year loss costs", WHOLE),
    Column(RATIO, "Experience ratio"),
    Column("credibility", "Cell credibility"),
    Column(WEIGHTED, "Weighted experience ratio"),
    Column("weighted_relativity", "Weighted relativity"),
    Column("relativity", "Relativity"),
    Column(OCCURRENCES, "Occurrences", WHOLE),
    Column(BALANCED_CELL, "Balanced cell relativity"),
]
EXPERIENCE = Layout(
    "experience",
    "experience",
    [],
    notes=["Totals of ratios are averages on (1). A relativity is a ratio over the overall ratio."],
)
MULTISTATE_EXPERIENCE = EXPERIENCE._replace(name="multistate-experience", title="multistate experience")
STATE_EXPERIENCE = Layout(
    "state-experience", "{state} experience", [], notes=[*EXPERIENCE.notes, "The overall ratio is the multistate one."]
)
CELLS = Layout(
    "cells",
    "experience by cell",
    [],
    notes=["The cells that go into the fit. A relativity is a ratio over the overall ratio."],
)


class ExperienceExhibit(NamedTuple):
    exhibit: Exhibit
    cells: dict[Key, Row]
    """By type of policy and class."""
    margins: tuple[dict[str, Row], dict[str, Row]]
    """The totals by type of policy, and by class."""
    overall: Row


def columns_for(subject: Subject, cells: Sequence[ExperienceCell], with_credibility: bool = False) -> list[Column]:
    """Of all the columns that an experience exhibit can have, those that these cells call for."""
    has_weighted = WEIGHTED in cells[0].figures or subject.settings.cell_credibility is not None
    has_occurrences = OCCURRENCES in cells[0].figures
    is_shown = {
        "credibility": with_credibility,
        WEIGHTED: has_weighted,
        "weighted_relativity": has_weighted,
        "relativity": not has_weighted,
        OCCURRENCES: has_occurrences,
        BALANCED_CELL: has_occurrences,
    }
    columns = numbered(*(each for each in _COLUMNS if is_shown.get(each.name, True)))
    return [Column("name", "Name", None), *columns] if any(cell.name for cell in cells) else columns


def relativity_column(exhibit: Exhibit) -> str:
    return "relativity" if "relativity" in exhibit.columns else "weighted_relativity"


def fitted_ratio(row: Row) -> Figure:
    return row[WEIGHTED if WEIGHTED in row.cells else RATIO]


def show_cell(row: Row, cell: ExperienceCell) -> Row:
    """What the row shows is what the cell carries forward."""
    row.texts["name"] = cell.name
    cell.figures = {column: row.put(column, figure) for column, figure in cell.figures.items()}
    return row


def _put_totals(row: Row, parts: Sequence[dict[str, Figure]]) -> Row:
    weights = [part[LATEST] for part in parts]
    for column in parts[0]:
        figures = [part[column] for part in parts]
        if column in AMOUNTS:
            row.put(column, total(figures))
        else:
            row.put(column, weighted_average(figures, weights) if any(each.value for each in weights) else constant(0))
    return row


def _figures(row: Row) -> dict[str, Figure]:
    return {column: cell.figure for column, cell in row.cells.items()}


def summarise(
    subject: Subject, role: str, layout: Layout, cells: Sequence[ExperienceCell], add_up: bool
) -> ExperienceExhibit:
    """The cells by type of policy and class. With `add_up`, they are shown elsewhere and are totalled here."""
    layout = layout._replace(keys=keys_of(*subject.settings.in_cells[:2]))
    exhibit = subject.open(role, layout, columns_for(subject, cells), state=subject.run.config.state)
    nested: dict[str, dict[str, list[ExperienceCell]]] = {}
    for cell in cells:
        nested.setdefault(cell.key[0], {}).setdefault(cell.key[1], []).append(cell)
    rows: dict[Key, Row] = {}
    by_top: dict[str, Row] = {}
    classes: dict[str, list[Row]] = {}
    for top, by_class in nested.items():
        for level, members in by_class.items():
            row = rows[top, level] = exhibit.row(top, level)
            row.texts["name"] = members[0].name
            _put_totals(row, [each.figures for each in members]) if add_up else show_cell(row, members[0])
            classes.setdefault(level, []).append(row)
        parts = [_figures(rows[top, level]) for level in by_class]
        by_top[top] = _put_totals(exhibit.row(top, "total", label="Total", total=True), parts)
    by_level = {}
    for level in sorted(classes, key=lambda code: code.zfill(12) if code.isdigit() else code):
        by_level[level] = _put_totals(exhibit.row("all", level), [_figures(row) for row in classes[level]])
        by_level[level].texts["name"] = classes[level][0].texts["name"]
    overall = _put_totals(
        exhibit.row("all", "total", label="Total", total=True), list(map(_figures, by_level.values()))
    )
    return ExperienceExhibit(exhibit, rows, (by_top, by_level), overall)
