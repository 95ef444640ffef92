"""What `scenarios` compares in an adoption. It takes no steps of its own, and its trials share no stages."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.rates import rates
from isofile.adopt.stages.summary import summary
from isofile.bop.coverages import GROUP_OF
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.engine.sensitivity_steps import SensitivityPlan


def _supporting(run: Run[AdoptConfig]) -> Iterator[Headline]:
    assert run.adopted
    for label, cell in run.adopted.headlines():
        yield Headline(f"Statewide change in the adopted filing, {label}", cell)
    for row in run.result(summary).rows.values():
        if row.key != ("rate_impact_pct",):
            yield Headline(row.label, row.cells["value"])


def _changes(run: Run[AdoptConfig]) -> dict[str, float]:
    """The rate impact on the book's property premium, on its liability premium, and on all of it."""
    _, by_coverage = run.result(effects).exhibits
    lines = {"property": "property", "liability": "liability"}
    lines |= {coverage: "property" if group == "property" else "liability" for coverage, group in GROUP_OF.items()}
    changes = {}
    for line in ("property", "liability"):
        rows = [row for (coverage,), row in by_coverage.rows.items() if lines.get(coverage) == line]
        if (current := sum(row["current_premium"].value for row in rows)) > 0:
            changes[line] = sum(row["premium_change"].value for row in rows) / current
    return changes | {"overall": run.headlines()[-1].cell.figure.value}


PLAN = SensitivityPlan(
    steps=lambda run: (),
    stage=summary,
    unrounded=lambda run: run.headlines()[-1].cell.figure,
    shared_stages=lambda config, key: set(),
    manual_stage=rates,
    supporting=_supporting,
    changes=_changes,
)
