"""One coverage's analysis in progress: its settings, tables and exhibits, and what has been capped so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from isofile.cpp.config import TOP, Analysis, CppConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Table


class AnalysisResult(NamedTuple):
    """By type of policy, the indicated change and the latest year's loss costs at the current implicit PMF."""

    changes: dict[str, Figure]
    loss_costs: dict[str, Figure]


@dataclass
class CoverageAnalysis:
    """A type of policy whose implicit PMF passes a limit is capped, and the analysis run again on restated figures."""

    run: Run[CppConfig]
    key: str
    settings: Analysis
    current: dict[str, Figure]
    """The current implicit PMF, by type of policy."""
    capped_changes: dict[str, Figure] = field(default_factory=dict)
    """For each type of policy that has been capped, the change that takes it to its limit, as a factor."""
    restatements: dict[str, Figure] = field(default_factory=dict)
    """For the same types of policy, the factor that takes loss costs to the capped level."""
    exhibits: list[Exhibit] = field(default_factory=list)
    adjusted: Table | None = None
    """The cells that were built from reported experience."""

    @property
    def monoline(self) -> str:
        return self.run.config.monoline

    def table(self, name: str) -> Table:
        if self.adjusted and name in ("cells", "yearly_cells"):
            return self.adjusted
        return self.run.table(f"coverages.{self.key}.analysis.{name}")

    def error(self, name: str, cause: str) -> IsofileError:
        return self.run.error(f"coverages.{self.key}.analysis.{name}", cause)

    def open(self, role: str, layout: Layout, columns: Sequence[Column] | None = None, **wording: object) -> Exhibit:
        """An exhibit of this coverage, under the table number that the config gives to `role`."""
        prefix = f"{self.settings.table_numbers.get(role, 'B')}_{self.key.replace('_', '-')}"
        layout = layout._replace(name=f"{prefix}-{layout.name}", title=f"{{coverage}}: {layout.title}")
        exhibit = self.run.open(layout, columns, coverage=self.run.config.coverages[self.key].name, **wording)
        self.exhibits.append(exhibit)
        return exhibit

    def restated_loss_costs(self, top: str, loss_costs: Figure) -> Figure:
        return loss_costs * self.restatements[top] if top in self.restatements else loss_costs

    def restated_ratio(self, top: str, ratio: Figure) -> Figure:
        return ratio / self.restatements[top] if top in self.restatements else ratio

    def at_current_level(self, top: str, loss_costs: Figure) -> Figure:
        return loss_costs / self.restatements[top] if top in self.restatements else loss_costs


def heading_of(variable: str) -> str:
    return "Type of policy" if variable == TOP else variable.replace("_", " ").capitalize()


def key_columns(*variables: str) -> list[tuple[str, str]]:
    return [(variable, heading_of(variable)) for variable in variables]
