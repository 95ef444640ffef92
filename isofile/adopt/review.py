"""The adoption review: its stages in order, and what the commands need to know of it."""

from collections.abc import Iterator

from isofile.adopt.config import AdoptConfig
from isofile.adopt.deviations import DEVIATIONS
from isofile.adopt.documents import DOCUMENTS
from isofile.adopt.experience_tables import EXPERIENCE, EXPERIENCE_KEY, GROUPED_RATE_CHANGES, RATE_CHANGES_KEY
from isofile.adopt.one_policy import look_up
from isofile.adopt.plausibility import PLAUSIBILITY_CHECKS
from isofile.adopt.stages.book import book
from isofile.adopt.stages.caps import caps
from isofile.adopt.stages.circular import adopted_filing, circular, completed
from isofile.adopt.stages.distribution import distribution
from isofile.adopt.stages.effects import effects
from isofile.adopt.stages.expenses import expense_provisions
from isofile.adopt.stages.experience import experience
from isofile.adopt.stages.forms import forms
from isofile.adopt.stages.indication import indication
from isofile.adopt.stages.mix import mix
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rates import rates
from isofile.adopt.stages.rerating import rerating
from isofile.adopt.stages.summary import summary
from isofile.engine.effects import COMMON_EFFECTS, OTHER_SETTINGS
from isofile.engine.review import Effect, Headline, Review, Supplied
from isofile.engine.run import Run

STAGES = (
    circular,
    book,
    expense_provisions,
    experience,
    indication,
    multiplier,
    rerating,
    summary,
    caps,
    effects,
    forms,
    distribution,
    mix,
    rates,
)
EFFECTS = [
    Effect(["book"], "The book"),
    Effect(["adopts", "tables.present_loss_costs", "tables.current_pmfs"], "The adopted filing"),
    Effect(["tables.deviations"], "Deviations"),
    Effect(["experience"], "The company's experience"),
    Effect(["expenses", "fixed_expenses", "multiplier"], "Expenses and the multiplier"),
    Effect(["expense_constant"], "Expense constant"),
    Effect(["minimum_premium"], "Minimum premium"),
    Effect(["caps"], "Caps"),
    *COMMON_EFFECTS,
    Effect(["company", "naic", "companies", "advisory_organization", "applies_to_future_revisions"], OTHER_SETTINGS),
    Effect(["renewals_take_effect", "prior_change", "memorandum"], OTHER_SETTINGS),
    Effect(["thresholds", "by", "change_bands_pct", "size_bands", "copied_book"], OTHER_SETTINGS),
]
_SETTING_NAMES = {
    "multiplier.current": "current loss cost multiplier",
    "multiplier.selected": "selected loss cost multiplier",
    "multiplier.modification": "loss cost modification",
    "multiplier.target_change_pct": "target overall rate impact",
    "caps.max_*_pct": "maximum {0} for one policyholder",
    "expenses.*_pct": "provision for {0} expense",
}


def _tables(config: AdoptConfig) -> Iterator[Supplied]:
    """The company's own present figures are laid out as the adopted review's are."""
    if config.experience:
        yield Supplied(EXPERIENCE_KEY, config.experience.file, EXPERIENCE)
        if file := config.experience.rate_changes:
            yield Supplied(RATE_CHANGES_KEY, file, GROUPED_RATE_CHANGES)
    if file := config.tables.deviations:
        yield Supplied("tables.deviations", file, DEVIATIONS)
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
    title="Reference Filing Adoption",
    schema=AdoptConfig,
    stages=STAGES,
    tables=_tables,
    headlines=_headlines,
    documents=DOCUMENTS,
    summary=("indication_summary", "multiplier_form", "impact_summary", "impact_companies", "impact_components"),
    product="company rates",
    effects=EFFECTS,
    plausibility_checks=PLAUSIBILITY_CHECKS,
    setting_names=_SETTING_NAMES,
    change="Rate impact",
    completed=completed,
    adopted=adopted_filing,
    look_up=look_up,
)
