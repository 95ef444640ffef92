"""The Businessowners review: its stages in order, and what the commands need to know of it."""

from collections.abc import Iterator

from isofile.bop.charts import charts
from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.losses import loss_records
from isofile.bop.records.monthly import monthly_experience
from isofile.bop.records.premiums import premium_records
from isofile.bop.records.summaries import summaries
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
from isofile.bop.tables import PRIOR_RUN, TABLES
from isofile.engine.review import Headline, Review, Supplied
from isofile.engine.run import Run
from isofile.reading.settings import TableFile

STAGES = (
    trend_fits,
    cost_factors,
    trend_adjustments,
    monthly_experience,
    excess_multipliers,
    development,
    exposure_trend,
    expenses,
    premium_records,
    loss_records,
    summaries,
    credibility,
    expected_ratios,
    indications,
    relative_changes,
    loss_costs,
    level_changes,
    wind_hail,
    manual_pages,
    supplement,
)


def _tables(config: BopConfig) -> Iterator[Supplied]:
    for name, spec in TABLES.items():
        if file := config.tables.get(name):
            yield Supplied(f"tables.{name}", file, spec)
    if config.prior_run:
        yield Supplied("prior_run", TableFile(file=f"{config.prior_run}/supplement_factors.csv"), PRIOR_RUN, True)


def _headlines(run: Run[BopConfig]) -> list[Headline]:
    rows, labels = (
        run.exhibits["A1_summary"].rows,
        {"property": "property", "liability": "liability", "total": "overall"},
    )
    return [Headline(label, rows[key,].cells["filed_pct"]) for key, label in labels.items() if (key,) in rows]


def _reach(config: BopConfig, key: str) -> str | None:
    section = key.partition(".")[0]
    if section == "trend_fit_years":
        return "The fits inform the selections under `trend`, and no formula uses them."
    if config.record_groups:
        return None
    losses = f"{config.state}'s losses are supplied already"
    trended = f"{losses} trended, so a new trend moves only the expected experience ratio."
    return {
        "trend": trended,
        "trend_adjustments": trended,
        "cost_factors": f"{losses} trended, and Table C5 has its own carried cost factors."
        if config.trend_adjustments.carried
        else trended,
        "exposure_trend_pct": f"{config.state}'s loss costs are supplied already trended, so a new exposure trend "
        "moves only the expected experience ratio.",
        "dates": f"{losses} trended to the filing's dates, so a new date moves only the expected experience ratio.",
        "development": f"{losses} developed; only raw records are developed with these factors.",
        "expense_factors": f"{losses} loaded for expense; only raw records are loaded with these factors.",
        "excess": f"{losses} smoothed; only raw records are smoothed with these multipliers.",
    }.get(section)


REVIEW = Review(
    name="bop",
    title="Businessowners",
    schema=BopConfig,
    stages=STAGES,
    tables=_tables,
    wording=lambda config: WORDING,
    headlines=_headlines,
    charts=charts,
    summary=("A1_summary", "manual_base-loss-costs"),
    product="loss costs",
    reach=_reach,
    walk={
        "Cost indices and exposure growth": ("tables.ind*", "tables.exposure_increases"),
        "Experience": (
            "tables.*_excess",
            "coverages",
            "dates.experience_ending",
            "records.*",
            "tables.experience",
            "tables.margins",
            "tables.cells",
            "tables.losses_by_type",
            "tables.credibility",
        ),
        "Present loss costs and their weights": ("tables.*_loss_costs", "tables.rating_factors"),
        "Dates": ("dates.*",),
        "Year weights": ("year_weights",),
        "Loss trend": ("trend.*", "trend_*", "cost_factors.*", "tables.carried_*", "tables.trend_history"),
        "Exposure trend": ("exposure_trend_pct.*",),
        "Excess losses, development and expense": (
            "excess.*",
            "development.*",
            "expense_factors.*",
            "tables.*_triangle",
            "tables.*_expenses",
        ),
        "Credibility standards": ("credibility.*",),
        "Selected changes and swing caps": ("selected_change_pct.*", "swing_caps.*"),
        "Overrides": ("overrides",),
    },
)
