"""The Businessowners review: its stages in order, and what the commands need to know of it."""

from collections.abc import Iterator
from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.documents import DOCUMENTS
from isofile.bop.effects import EFFECTS, SETTING_GROUPS, SETTING_NAMES
from isofile.bop.plausibility import PLAUSIBILITY_CHECKS
from isofile.bop.records.monthly import monthly_experience
from isofile.bop.records.stages import RECORD_PLAUSIBILITY_CHECKS, RECORD_STAGES
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.stages.expenses import expenses
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.bop.stages.indications import indications
from isofile.bop.stages.level_changes import level_changes
from isofile.bop.stages.loss_costs import loss_costs
from isofile.bop.stages.manual import manual_pages
from isofile.bop.stages.relative_changes import relative_changes
from isofile.bop.stages.supplement import supplement
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.bop.stages.trend_fits import trend_fits
from isofile.bop.stages.wind_hail import wind_hail
from isofile.bop.supplied import checks
from isofile.bop.tables import PRIOR_RUN, TABLES
from isofile.bop.what_if.experience_walk import experience_steps
from isofile.bop.what_if.factors import factor_rows
from isofile.bop.what_if.uncertainty import ranges, rounding
from isofile.bop.what_if.unrestated import recorded_factors
from isofile.engine.review import Headline, Review, Stage, Supplied
from isofile.engine.run import Run
from isofile.reading.configs.schema import TableFile

STAGES: tuple[Stage[Run[BopConfig], Any], ...] = (
    trend_fits,
    cost_factors,
    trend_adjustments,
    monthly_experience,
    excess_multipliers,
    development,
    exposure_trend,
    expenses,
    *RECORD_STAGES,
    credibility,
    expected_ratios,
    indications,
    relative_changes,
    loss_costs,
    level_changes,
    wind_hail,
    manual_pages,
    supplement,
    ranges,
    rounding,
    recorded_factors,
)


def _tables(config: BopConfig) -> Iterator[Supplied]:
    for name, spec in TABLES.items():
        if file := config.tables.get(name):
            yield Supplied(f"tables.{name}", file, spec)
    if config.prior_run:
        factors = TableFile(file=f"{config.prior_run}/supplement_factors.csv")
        yield Supplied("prior_run", factors, PRIOR_RUN, beside_config=True)


def _headlines(run: Run[BopConfig]) -> list[Headline]:
    rows = run.exhibits["A1_summary"].rows
    labels = {"property": "property", "liability": "liability", "total": "overall"}
    return [Headline(label, rows[key,].cells["filed_pct"]) for key, label in labels.items() if (key,) in rows]


REVIEW = Review(
    name="bop",
    title="Businessowners",
    schema=BopConfig,
    stages=STAGES,
    tables=_tables,
    wording=lambda config: WORDING,
    headlines=_headlines,
    documents=DOCUMENTS,
    summary=("A1_summary", "manual_base-loss-costs"),
    product="loss costs",
    effects=EFFECTS,
    setting_names=SETTING_NAMES,
    groups=SETTING_GROUPS,
    zero_if_left_out=["trend.*.frequency_pct"],
    factor_rows=factor_rows,
    checks=checks,
    experience_steps=experience_steps,
    plausibility_checks=PLAUSIBILITY_CHECKS | RECORD_PLAUSIBILITY_CHECKS,
)
