"""The adoption review: its stages in order, and what the commands need to know of it."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.documents import DOCUMENTS
from isofile.adopt.one_policy import look_up
from isofile.adopt.plausibility import PLAUSIBILITY_CHECKS
from isofile.adopt.stages.book import book
from isofile.adopt.stages.caps import caps
from isofile.adopt.stages.circular import adopted_filing, circular, completed
from isofile.adopt.stages.distribution import distribution
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.mix import mix
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rates import rates
from isofile.adopt.stages.rerating import rerating
from isofile.adopt.stages.summary import summary
from isofile.engine.effects import COMMON_EFFECTS, OTHER_SETTINGS
from isofile.engine.review import Effect, Headline, Review, Supplied
from isofile.engine.run import Run

STAGES = (circular, book, multiplier, rerating, summary, caps, effects, distribution, mix, rates)
EFFECTS = [
    Effect(["book"], "The book"),
    Effect(["adopts", "tables"], "The adopted filing"),
    Effect(["expenses", "fixed_expenses", "multiplier"], "Expenses and the multiplier"),
    Effect(["expense_constant"], "Expense constant"),
    Effect(["minimum_premium"], "Minimum premium"),
    Effect(["caps"], "Caps"),
    *COMMON_EFFECTS,
    Effect(["company", "thresholds", "by", "change_bands_pct", "size_bands", "copied_book"], OTHER_SETTINGS),
]


def _tables(config: AdoptConfig) -> Iterator[Supplied]:
    """The company's own present figures, laid out as the adopted review's are."""
    if file := config.tables.present_loss_costs:
        from isofile.bop.tables import TABLES

        yield Supplied("tables.present_loss_costs", file, TABLES["present_loss_costs"])
    if file := config.tables.current_pmfs:
        from isofile.cpp.tables import filing_specs

        yield Supplied("tables.current_pmfs", file, filing_specs((), ())["current_pmfs"])


def _headlines(run: Run[AdoptConfig]) -> list[Headline]:
    return [
        Headline("from the circular alone", run.result(multiplier).form.rows["loss_cost_change_pct",].cells["value"]),
        Headline("overall", run.result(summary).rows["rate_impact_pct",].cells["value"]),
    ]


REVIEW = Review(
    name="adopt",
    title="Circular Adoption",
    schema=AdoptConfig,
    stages=STAGES,
    tables=_tables,
    headlines=_headlines,
    documents=DOCUMENTS,
    summary=("multiplier_form", "impact_summary", "impact_components"),
    product="company rates",
    effects=EFFECTS,
    plausibility_checks=PLAUSIBILITY_CHECKS,
    change="Change on the company's book",
    completed=completed,
    adopted=adopted_filing,
    look_up=look_up,
)
