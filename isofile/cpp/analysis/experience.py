"""The experience exhibits (Tables 5, 6, 9, 12, 13, 15, 17 and 18): cells, and their totals."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.cpp.analysis.cells import LATEST, OCCURRENCES, RATIO, VOLUME, WEIGHTED, ExperienceCell
from isofile.cpp.analysis.coverage import CoverageAnalysis, key_columns
from isofile.figures.exhibit import Exhibit, Key, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import total, weighted_average
from isofile.figures.layout import Column, Layout, numbered

BALANCED_CELL = "balanced_cell_relativity"
AMOUNTS = (LATEST, VOLUME, OCCURRENCES)
_COLUMNS = [
    Column(LATEST, "Latest-year aggregate loss costs", WHOLE),
    Column(VOLUME, "Five-year aggregate loss costs", WHOLE),
    Column(RATIO, "Experience ratio"),
    Column("credibility", "Cell credibility", is_credibility=True),
    Column(WEIGHTED, "Credibility-weighted experience ratio"),
    Column("weighted_relativity", "Credibility-weighted relativity"),
    Column("relativity", "Relativity"),
    Column(OCCURRENCES, "Occurrences", WHOLE),
    Column(BALANCED_CELL, "Balanced cell relativity"),
]
_DEFINITIONS = {
    WEIGHTED: "weights the experience ratio with that of its group of types of policy, by empirical Bayes credibility",
    "weighted_relativity": "is the credibility-weighted ratio over the overall one",
    "relativity": "is the experience ratio over the overall one",
    BALANCED_CELL: "is the product of the cell's balanced relativities",
}
EXPERIENCE = Layout(
    "experience",
    "experience",
    [],
    notes=["Totals of ratios are averages weighted on (1)."],
)
MULTISTATE_EXPERIENCE = EXPERIENCE._replace(name="multistate-experience", title="multistate experience")
STATE_EXPERIENCE = Layout(
    "state-experience",
    "{state} experience",
    [],
    notes=[
        *EXPERIENCE.notes,
        "The overall ratio is the multistate one. A cell's balanced relativities include the state's.",
    ],
)
CELLS = Layout(
    "cells",
    "experience by cell",
    [],
    notes=["These are the cells that are fitted."],
)


class ExperienceExhibit(NamedTuple):
    """An experience exhibit, with its rows by kind."""

    exhibit: Exhibit
    cells: dict[Key, Row]
    """By type of policy and class."""
    top_totals: dict[str, Row]
    class_totals: dict[str, Row]
    overall: Row


def columns_for(
    analysis: CoverageAnalysis, cells: Sequence[ExperienceCell], with_credibility: bool = False
) -> list[Column]:
    """Of all the columns that an experience exhibit can have, those that these cells call for."""
    has_weighted = WEIGHTED in cells[0].figures or analysis.settings.cell_credibility is not None
    has_occurrences = OCCURRENCES in cells[0].figures
    is_shown = {
        "credibility": with_credibility,
        WEIGHTED: has_weighted,
        "weighted_relativity": has_weighted,
        "relativity": not has_weighted,
        OCCURRENCES: has_occurrences,
        BALANCED_CELL: has_occurrences,
    }
    columns = numbered(*(column for column in _COLUMNS if is_shown.get(column.name, True)))
    return [Column("name", "Name", None), *columns] if any(cell.name for cell in cells) else columns


def define_columns(exhibit: Exhibit) -> None:
    """Adds a note on the calculated columns, once they are filled."""
    sentences, empty = [], []
    for name, definition in _DEFINITIONS.items():
        if any(name in row.cells for row in exhibit.rows.values()):
            sentences.append(f"({exhibit.columns[name].number}) {definition}.")
        elif name in exhibit.columns:
            empty.append(f"({exhibit.columns[name].number})")
    if empty:
        sentences.append(f"There is no column {' or '.join(empty)}, since the table is not split by every variable.")
    exhibit.notes.insert(0, " ".join(sentences))


def relativity_column(exhibit: Exhibit) -> str:
    return "relativity" if "relativity" in exhibit.columns else "weighted_relativity"


def fitted_ratio(row: Row) -> Figure:
    """The ratio that goes into the fit: after cell credibility, where there is any."""
    return row[WEIGHTED if WEIGHTED in row.cells else RATIO]


def show_cell(row: Row, cell: ExperienceCell) -> Row:
    """Puts a cell in its row. The cell then carries forward what the row shows, with any override."""
    row.texts["name"] = cell.name
    cell.figures = {column: row.put(column, figure) for column, figure in cell.figures.items()}
    return row


def _put_totals(row: Row, parts: Sequence[dict[str, Figure]]) -> Row:
    """Amounts are added, and ratios are weighted on the latest year's loss costs."""
    weights = [part[LATEST] for part in parts]
    for column in parts[0]:
        figures = [part[column] for part in parts]
        if column in AMOUNTS:
            row.put(column, total(figures))
        else:
            row.put(
                column, weighted_average(figures, weights) if any(weight.value for weight in weights) else constant(0)
            )
    return row


def _figures(row: Row) -> dict[str, Figure]:
    return {column: cell.figure for column, cell in row.cells.items()}


def summarize(
    analysis: CoverageAnalysis, role: str, layout: Layout, cells: Sequence[ExperienceCell], add_up: bool
) -> ExperienceExhibit:
    """The cells by type of policy and class. With `add_up`, they are shown elsewhere and are totaled here."""
    layout = layout._replace(keys=key_columns(*analysis.settings.in_cells[:2]))
    exhibit = analysis.open(role, layout, columns_for(analysis, cells), state=analysis.run.config.state)
    nested: dict[str, dict[str, list[ExperienceCell]]] = {}
    for cell in cells:
        nested.setdefault(cell.key[0], {}).setdefault(cell.key[1], []).append(cell)
    rows: dict[Key, Row] = {}
    top_totals: dict[str, Row] = {}
    classes: dict[str, list[Row]] = {}
    for top, by_class in nested.items():
        for level, members in by_class.items():
            row = rows[top, level] = exhibit.row(top, level)
            row.texts["name"] = members[0].name
            if add_up:
                _put_totals(row, [cell.figures for cell in members])
            else:
                show_cell(row, members[0])
            classes.setdefault(level, []).append(row)
        parts = [_figures(rows[top, level]) for level in by_class]
        top_totals[top] = _put_totals(exhibit.row(top, "total", label="Total", total=True), parts)
    class_totals = {}
    for level in sorted(classes, key=lambda code: code.zfill(12) if code.isdigit() else code):
        class_totals[level] = _put_totals(exhibit.row("all", level), [_figures(row) for row in classes[level]])
        class_totals[level].texts["name"] = classes[level][0].texts["name"]
    overall = exhibit.row("all", "total", label="Total", total=True)
    _put_totals(overall, [_figures(row) for row in class_totals.values()])
    return ExperienceExhibit(exhibit, rows, top_totals, class_totals, overall)
