"""The coverage under analysis: its settings, its tables, and the exhibits made for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from isofile.cpp.config import Analysis, CppConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Table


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
