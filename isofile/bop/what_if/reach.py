"""How far each setting reaches, and the groups in which a walk between two filings takes them."""

from collections.abc import Collection
from fnmatch import fnmatchcase

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUP_OF, GROUPS, LIABILITY_GROUPS, WORDING
from isofile.engine.what_if import RESTATE, TRY_RESTATE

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


_TRENDED = "{losses} are supplied already trended, so a new trend moves only the expected experience ratio."
_DEVELOPED = "{losses} are supplied already developed."
_SMOOTHED = "{losses} are supplied already smoothed."
_GROWN = "{loss_costs} are supplied already trended, so a new exposure trend moves only the expected experience ratio."
_DATED = (
    "{losses} are supplied already trended to the filing's dates, so a new date moves only the expected experience "
    "ratio."
)
_RESTATED = {
    "trend.*.frequency_per": None,
    "trend": _TRENDED,
    "trend_adjustments": _TRENDED,
    "tables.carried_cost_factors": _TRENDED,
    "cost_factors": "{losses} are supplied already trended with the filed cost factors.",
    "tables.ind*": "{losses} are supplied already trended with the filed cost factors.",
    "exposure_trend_pct": _GROWN,
    "tables.exposure_increases": "{loss_costs} are supplied already trended with the filed increases.",
    "dates.last_approval": None,
    "dates.experience_ending": None,
    "dates": _DATED,
    "development": _DEVELOPED,
    "tables.*_triangle": _DEVELOPED,
    "expense_factors": "{losses} are supplied already loaded for expense.",
    "excess": _SMOOTHED,
    "tables.*_excess": _SMOOTHED,
}
"""By pattern, the first that fits: why a key reaches supplied experience only by restating."""
_OF_PROPERTY = ("trend_adjustments", "cost_factors", "excess", "tables.ind*", "tables.carried_*", "tables.*_excess")


def reach(config: BopConfig, key: str) -> str | None:
    supplied = [group for group in config.groups if group not in config.record_groups]
    if key == RESTATE:
        return _of_restating(supplied)
    if is_under(key, "trend_fit_years") or is_under(key, "tables.trend_history"):
        return "The fits inform the selections under `trend`, and no formula uses them."
    if supplied and is_under(key, "tables.present_loss_costs"):
        return "The aggregate loss costs in Table B1 are supplied, and stay at the filed level."
    groups = [group for group in supplied if group in groups_of(key)]
    reason = next((text for pattern, text in _RESTATED.items() if is_under(key, pattern)), None)
    if not (groups and reason):
        return None
    whose = f"The {_names(groups)}" if config.record_groups else f"{config.state}'s"
    return f"{reason.format(losses=f'{whose} losses', loss_costs=f'{whose} loss costs')} {TRY_RESTATE}"


def is_under(key: str, pattern: str) -> bool:
    return fnmatchcase(f"{key}.", f"{pattern}.*")


def _names(groups: list[str]) -> str:
    return ", ".join(WORDING[group].lower() for group in groups)


def groups_of(key: str) -> Collection[str]:
    """The groups whose experience a key is for."""
    section, name, *_ = f"{key}.".split(".")
    if any(is_under(key, pattern) for pattern in _OF_PROPERTY):
        return ["property"]
    if name == "exposure_increases":
        return [GROUP_OF[coverage] for coverage, base in EXPOSURE_BASE.items() if GROUP_OF[base] == "property"]
    if section == "exposure_trend_pct" and name:
        return [GROUP_OF[coverage] for coverage, base in EXPOSURE_BASE.items() if base == name]
    if section == "tables" and name.endswith("_triangle"):
        return [name.removesuffix("_triangle").replace("state", "lessors_occupants")]
    if section == "development" or name == "liability":
        return LIABILITY_GROUPS
    if section in ("trend", "expense_factors") and name:
        return [name if name in GROUPS else "property"]
    return GROUPS


def _of_restating(supplied: list[str]) -> str:
    if not supplied:
        return "--restate changes nothing here: all the experience comes from records, which every run adjusts afresh."
    return (
        f"The supplied experience ({_names(supplied)}) is restated at this run's factors: see Tables Q3-1 and Q3-2. "
        "Table B2 and the weights in Tables A1, A2 and B3 stay as filed."
    )
