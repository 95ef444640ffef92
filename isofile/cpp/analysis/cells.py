"""A coverage's cells of experience, from a table of totals or a table by year."""

from dataclasses import dataclass, field

from isofile.cpp.analysis.coverage import CoverageAnalysis
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Key
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import total
from isofile.methods.credibility import Observation
from isofile.reading.tables.table import Record, Table

LATEST, VOLUME, OCCURRENCES = "latest_loss_costs", "five_year_loss_costs", "occurrences"
RATIO, WEIGHTED = "experience_ratio", "weighted_experience_ratio"


@dataclass
class ExperienceCell:
    """The experience of one combination of levels, such as a type of policy and a class."""

    key: Key
    """A level of each variable, the type of policy first."""
    name: str
    figures: dict[str, Figure]
    years: list[Observation] = field(default_factory=list)


def read_cells(analysis: CoverageAnalysis, name: str) -> list[ExperienceCell]:
    """The cells of the analysis's table `name`, in the config's order of types of policy."""
    table = analysis.table(name)
    wanted = [OCCURRENCES] if analysis.settings.credibility == "occurrences" else []
    wanted += [column for column in (OCCURRENCES, WEIGHTED) if any(column in record.figures for record in table)]
    if name == "yearly_cells":
        cells = _from_years(analysis, table, OCCURRENCES in wanted)
    else:
        cells = [_from_totals(analysis, record, wanted) for record in table]
    tops = analysis.run.config.tops_of(analysis.settings)
    has_monoline = any(cell.key[0] == analysis.monoline and cell.figures[LATEST].value for cell in cells)
    if name != "state_cells" and not has_monoline:
        year = max(table.levels("year")) if name == "yearly_cells" else "the latest year"
        raise IsofileError(f"{table.file}: has no loss costs in {year} for monoline (top {tops[0]}) to compare with.")
    return sorted(cells, key=lambda cell: tops.index(cell.key[0]))


def _from_totals(analysis: CoverageAnalysis, record: Record, optional: list[str]) -> ExperienceCell:
    top, figures = record.key[0], {}
    for column in (LATEST, VOLUME, RATIO, *optional):
        if column in (LATEST, VOLUME):
            figures[column] = analysis.restated_loss_costs(top, record[column])
        elif column in (RATIO, WEIGHTED):
            figures[column] = analysis.restated_ratio(top, record[column])
        else:
            figures[column] = record[column]
    return ExperienceCell(record.key, record.texts.get("name", ""), figures)


def _from_years(analysis: CoverageAnalysis, table: Table, has_occurrences: bool) -> list[ExperienceCell]:
    """A cell with no row for a year had no business in it."""
    years = sorted(map(int, table.levels("year")))
    if missing := sorted(set(range(years[0], years[-1])) - set(years)):
        raise IsofileError(f"{table.file}: has no rows for year {listing(missing)}.")
    by_cell: dict[Key, list[Record]] = {}
    for record in table:
        if record["losses"].value and not record["loss_costs"].value:
            raise record.error("loss_costs", "is zero, though there are losses.")
        by_cell.setdefault(record.key[:-1], []).append(record)
    cells = []
    for key, records in by_cell.items():
        volumes = {record.key[-1]: analysis.restated_loss_costs(key[0], record["loss_costs"]) for record in records}
        volume = total(volumes.values())
        figures = {
            LATEST: volumes.get(str(years[-1]), constant(0)),
            VOLUME: volume,
            RATIO: total(record["losses"] for record in records) / volume if volume.value else constant(0),
        }
        if has_occurrences:
            figures[OCCURRENCES] = total(record[OCCURRENCES] for record in records)
        history = [
            Observation(record["losses"] / weight, weight)
            for record, weight in zip(records, volumes.values(), strict=True)
            if weight.value
        ]
        cells.append(ExperienceCell(key, records[0].texts.get("name", ""), figures, history))
    return cells
