"""How far each setting reaches, and the groups in which a walk between two filings takes them."""

from isofile.bop.config import BopConfig

WALK = {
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
}


def reach(config: BopConfig, key: str) -> str | None:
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
