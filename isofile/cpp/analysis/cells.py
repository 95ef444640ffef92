"""The coverage under analysis: its settings, and its cells from a table of totals or a table by year."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from isofile.cpp.config import Analysis, CppConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Key
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.methods.credibility import Observation
from isofile.reading.tables.table import Record, Table


def words(variable: str) -> str:
    return "Type of policy" if variable == "top" else variable.replace("_", " ").capitalize()


def keys_of(*variables: str) -> list[tuple[str, str]]:
    return [(variable, words(variable)) for variable in variables]


@dataclass
class Subject:
    run: Run[CppConfig]
    key: str
    settings: Analysis
    current: dict[str, Figure]
    """The current implicit PMF, by type of policy."""
    capped: dict[str, Figure] = field(default_factory=dict)
    """For each type of policy that has been capped, the change that takes it to its limit, as a factor."""
    levels: dict[str, Figure] = field(default_factory=dict)
    """And the factor that takes its loss costs to the capped level."""
    exhibits: list[Exhibit] = field(default_factory=list)

    @property
    def monoline(self) -> str:
        return self.run.config.monoline

    def table(self, name: str) -> Table:
        return self.run.table(f"coverages.{self.key}.analysis.{name}")

    def error(self, name: str, cause: str) -> IsofileError:
        return self.run.error(f"coverages.{self.key}.analysis.{name}", cause)

    def open(self, role: str, layout: Layout, columns: Sequence[Column] | None = None, **said: object) -> Exhibit:
        """An exhibit of this coverage, under the table number that the config gives to `role`."""
        prefix = f"{self.settings.table_numbers.get(role, 'B')}_{self.key.replace('_', '-')}"
        own = layout._replace(name=f"{prefix}-{layout.name}", title=f"{{coverage}}: {layout.title}")
        self.exhibits.append(self.run.open(own, columns, coverage=self.run.config.coverages[self.key].name, **said))
        return self.exhibits[-1]

    def loss_costs(self, top: str, figure: Figure) -> Figure:
        return figure * self.levels[top] if top in self.levels else figure

    def ratio(self, top: str, figure: Figure) -> Figure:
        return figure / self.levels[top] if top in self.levels else figure

    def at_current_level(self, top: str, loss_costs: Figure) -> Figure:
        return loss_costs / self.levels[top] if top in self.levels else loss_costs


LATEST, VOLUME, OCCURRENCES = "latest_loss_costs", "five_year_loss_costs", "occurrences"
RATIO, WEIGHTED = "experience_ratio", "weighted_experience_ratio"


@dataclass
class ExperienceCell:
    key: Key
    """A level of each variable, the type of policy first."""
    name: str
    figures: dict[str, Figure]
    years: list[Observation] = field(default_factory=list)

    @property
    def fitted_ratio(self) -> Figure:
        return self.figures.get(WEIGHTED) or self.figures[RATIO]


def read_cells(subject: Subject, name: str) -> list[ExperienceCell]:
    table = subject.table(name)
    wanted = [OCCURRENCES] if subject.settings.credibility == "occurrences" else []
    wanted += [column for column in (OCCURRENCES, WEIGHTED) if any(column in record.figures for record in table)]
    if name == "yearly_cells":
        cells = _from_years(subject, table, OCCURRENCES in wanted)
    else:
        cells = [_from_totals(subject, record, wanted) for record in table]
    tops = subject.run.config.tops_of(subject.settings)
    if name != "state_cells" and not any(cell.key[0] == tops[0] and cell.figures[LATEST].value for cell in cells):
        year = max(table.levels("year")) if name == "yearly_cells" else "the latest year"
        raise IsofileError(f"{table.file}: has no loss costs in {year} for monoline (top {tops[0]}) to compare with.")
    return sorted(cells, key=lambda cell: tops.index(cell.key[0]))


def _from_totals(subject: Subject, record: Record, optional: list[str]) -> ExperienceCell:
    top, figures = record.key[0], {column: record[column] for column in (LATEST, VOLUME, RATIO, *optional)}
    for column in figures.keys() - {OCCURRENCES}:
        figures[column] = (subject.loss_costs if column in (LATEST, VOLUME) else subject.ratio)(top, figures[column])
    return ExperienceCell(record.key, record.texts.get("name", ""), figures)


def _from_years(subject: Subject, table: Table, has_occurrences: bool) -> list[ExperienceCell]:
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
        volumes = {record.key[-1]: subject.loss_costs(key[0], record["loss_costs"]) for record in records}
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
