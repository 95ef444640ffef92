"""What each Businessowners setting affects: one table, which the walk, --restate, the notes on
--set and the trials of `sensitivity` all read."""

from collections.abc import Callable

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, LIABILITY_GROUPS, PROPERTY_TYPES, WORDING
from isofile.bop.records.premiums import premium_records
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.bop.stages.relative_changes import relative_changes
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.bop.what_if.restating import RESTATING
from isofile.engine.effects import COMMON_EFFECTS, OTHER_SETTINGS, RESTATE, effects_of, stages_moved
from isofile.engine.experience_factors import FACTORS_TABLE
from isofile.engine.review import AnyStage, Effect, Limitation, SettingChange


def _supplied_groups(config: BopConfig) -> list[str]:
    """The groups whose experience is supplied already adjusted, and does not come from records."""
    from_records = config.record_groups
    return [group for group in config.groups if group not in from_records]


def _affected_groups(change: SettingChange) -> list[str]:
    return [group for group in _supplied_groups(change.config) if group in change.groups]


def _names(groups: list[str]) -> str:
    return ", ".join(WORDING[group].lower() for group in groups)


def _where_supplied(text: str) -> Limitation:
    """A limitation that applies where the experience of one of the row's groups is supplied."""

    def worded(change: SettingChange) -> str:
        if change.config.record_groups:
            return text.format(whose=f"The {_names(_affected_groups(change))}")
        return text.format(whose=f"{change.config.state}'s")

    return Limitation(worded, applies=lambda change: bool(_affected_groups(change)))


def _what_restating_does(change: SettingChange) -> str:
    supplied = _supplied_groups(change.config)
    if not supplied:
        return "--restate changes nothing here: all the experience comes from records, which every run adjusts afresh."
    return (
        f"The supplied experience ({_names(supplied)}) is restated at this run's factors: see Tables Q3-1 and Q3-2. "
        "Table B2 and the weights in Tables A1, A2 and B3 stay as filed."
    )


# Why a change may do less than a user expects.
_TRENDED = _where_supplied(
    "{whose} losses are supplied already trended, so a new trend moves only the expected experience ratio."
)
_DATED = _where_supplied(
    "{whose} losses are supplied already trended to the filing's dates, so a new date moves only the expected "
    "experience ratio."
)
_PROJECTED = _where_supplied(
    "{whose} loss costs are supplied already trended, so a new exposure trend moves only the expected experience ratio."
)
_INDEXED = _where_supplied("{whose} losses are supplied already trended with the filed cost factors.")
_INCREASED = _where_supplied("{whose} loss costs are supplied already trended with the filed increases.")
_DEVELOPED = _where_supplied("{whose} losses are supplied already developed.")
_SMOOTHED = _where_supplied("{whose} losses are supplied already smoothed.")
_LOADED = _where_supplied("{whose} losses are supplied already loaded for LAE.")
_AT_FILED_LEVEL = _where_supplied("The aggregate loss costs in Table B1 are supplied, and stay at the filed level.")
_ONLY_INFORMS = Limitation("The fits inform the selections under `trend`, and no formula uses them.")

# The lines of the walk.
_INDICES = "Cost indices and exposure growth"
_EXPERIENCE = "Experience"
_PRESENT = "Present loss costs and their weights"
_LOSS_TREND = "Loss trend"
_EXPOSURE_TREND = "Exposure trend"
_LOADS = "Excess losses, development and LAE"

# The groups whose experience a setting is for.
_ALL, _LIABILITY = list(GROUPS), LIABILITY_GROUPS
_PROPERTY, _LESSORS, _SALES, _PAYROLL = ["property"], ["lessors_occupants"], ["sales"], ["payroll"]
_ON_CONTENTS = ["property", "lessors_occupants"]

# The stages that trials can share. A row names those that it moves, or else _ANY.
_FACTOR_STAGES: set[AnyStage] = {cost_factors, trend_adjustments, excess_multipliers, development, exposure_trend}
_EXPERIENCE_STAGES: set[AnyStage] = {expected_ratios, credibility, relative_changes}
_ANY = None
_PROPERTY_TREND: list[AnyStage] = [trend_adjustments, expected_ratios]
_EXPOSURES: list[AnyStage] = [exposure_trend, expected_ratios, premium_records]

_PROPERTY_TRENDS = ["trend.*_buildings.*_pct", "trend.*_contents.*_pct", "trend.burglary.*_pct"]
_PROPERTY_EXPENSES = [f"expense_factors.{loss_type}" for loss_type in PROPERTY_TYPES]
_LESSORS_TRIANGLES = ["tables.state_triangle", "tables.lessors_occupants_triangle"]

EFFECTS = [
    # Keys, line of the walk, groups, stages moved, limitation, and whether --restate lifts it.
    Effect(["tables.indices", "tables.index_averages"], _INDICES, _PROPERTY, _ANY, _INDEXED, is_restated=True),
    Effect(["tables.exposure_increases"], _INDICES, _ON_CONTENTS, _ANY, _INCREASED, is_restated=True),
    Effect(["coverages", "territories_without", "dates.experience_ending", "records"], _EXPERIENCE),
    Effect(["tables.margins", "tables.cells", "tables.losses_by_type"], _EXPERIENCE),
    Effect(["tables.experience"], _EXPERIENCE, _ALL, [relative_changes]),
    Effect(["tables.credibility"], _EXPERIENCE, _ALL, [credibility, relative_changes]),
    Effect(["tables.*_excess"], _EXPERIENCE, _PROPERTY, _ANY, _SMOOTHED, is_restated=True),
    Effect(["tables.present_loss_costs"], _PRESENT, _ALL, _ANY, _AT_FILED_LEVEL),
    Effect(["tables.latest_loss_costs", "tables.multistate_loss_costs", "tables.rating_factors"], _PRESENT),
    Effect(["dates.last_approval"], "Dates"),
    Effect(["dates.effective", "dates.months_to_*"], "Dates", _ALL, _ANY, _DATED, is_restated=True),
    Effect(["year_weights", "excluded_years"], "Year weights"),
    Effect(_PROPERTY_TRENDS, _LOSS_TREND, _PROPERTY, _PROPERTY_TREND, _TRENDED, is_restated=True),
    Effect(["trend.lessors_occupants.*_pct"], _LOSS_TREND, _LESSORS, [expected_ratios], _TRENDED, is_restated=True),
    Effect(["trend.sales.*_pct"], _LOSS_TREND, _SALES, [expected_ratios], _TRENDED, is_restated=True),
    Effect(["trend.payroll.*_pct"], _LOSS_TREND, _PAYROLL, [expected_ratios], _TRENDED, is_restated=True),
    Effect(["trend.*.frequency_per"], _LOSS_TREND, stages=[]),
    Effect(["trend_fit_years", "tables.trend_history"], _LOSS_TREND, limitation=_ONLY_INFORMS),
    Effect(["trend_adjustments"], _LOSS_TREND, _PROPERTY, _PROPERTY_TREND, _TRENDED, is_restated=True),
    Effect(["tables.carried_cost_factors"], _LOSS_TREND, _PROPERTY, _ANY, _TRENDED, is_restated=True),
    Effect(["cost_factors"], _LOSS_TREND, _PROPERTY, _ANY, _INDEXED, is_restated=True),
    Effect(["exposure_trend_pct.buildings"], _EXPOSURE_TREND, _PROPERTY, _EXPOSURES, _PROJECTED, is_restated=True),
    Effect(["exposure_trend_pct.contents"], _EXPOSURE_TREND, _ON_CONTENTS, _EXPOSURES, _PROJECTED, is_restated=True),
    Effect(["exposure_trend_pct.sales"], _EXPOSURE_TREND, _SALES, _EXPOSURES, _PROJECTED, is_restated=True),
    Effect(["exposure_trend_pct.payroll"], _EXPOSURE_TREND, _PAYROLL, _EXPOSURES, _PROJECTED, is_restated=True),
    Effect(["excess"], _LOADS, _PROPERTY, [excess_multipliers], _SMOOTHED, is_restated=True),
    Effect(["development"], _LOADS, _LIABILITY, [development], _DEVELOPED, is_restated=True),
    Effect(_LESSORS_TRIANGLES, _LOADS, _LESSORS, _ANY, _DEVELOPED, is_restated=True),
    Effect(["tables.sales_triangle"], _LOADS, _SALES, _ANY, _DEVELOPED, is_restated=True),
    Effect(["tables.payroll_triangle"], _LOADS, _PAYROLL, _ANY, _DEVELOPED, is_restated=True),
    Effect(_PROPERTY_EXPENSES, _LOADS, _PROPERTY, [], _LOADED, is_restated=True),
    Effect(["expense_factors.liability"], _LOADS, _LIABILITY, [], _LOADED, is_restated=True),
    Effect(["tables.*_expenses"], _LOADS),
    Effect(["credibility"], "Credibility standards", _ALL, [credibility, relative_changes]),
    Effect(["selected_change_pct", "swing_caps"], "Selected changes and swing caps", _ALL, []),
    *COMMON_EFFECTS,
    Effect(["basis"], OTHER_SETTINGS),
    Effect(["wind_hail", "tables.wind_hail", "tables.permanent_yards", "tables.employment_practices"], OTHER_SETTINGS),
    Effect(["prior_run", "tables.prior_factors", "tables.loss_shares", "tables.history"], OTHER_SETTINGS),
    Effect([FACTORS_TABLE], OTHER_SETTINGS),
    Effect([RESTATE], OTHER_SETTINGS, limitation=Limitation(_what_restating_does)),
]


def _trends_of(*groups: str) -> Callable[[BopConfig], list[str]]:
    def keys(config: BopConfig) -> list[str]:
        return [f"trend.{name}" for name in config.series if (name if name in GROUPS else "property") in groups]

    return keys


def _by_group(section: str, *groups: str) -> Callable[[BopConfig], list[str]]:
    return lambda config: [f"{section}.{group}" for group in config.groups if group in groups]


_BY_GROUP = ("swing_caps", "selected_change_pct", "credibility.selected_standards")
SETTING_GROUPS = {
    "trend.*": _trends_of(*GROUPS),
    "trend.property": _trends_of("property"),
    "trend.liability": _trends_of(*LIABILITY_GROUPS),
    **{f"{section}.*": _by_group(section, *GROUPS) for section in _BY_GROUP},
    **{f"{section}.liability": _by_group(section, *LIABILITY_GROUPS) for section in _BY_GROUP},
}
"""The keys that stand for several, each with those of them that are under review."""


def shared_stages(config: BopConfig, key: str) -> set[AnyStage]:
    """The stages that a trial can take from the base run, because the key cannot move them."""
    effects = effects_of(EFFECTS, key)
    moved = stages_moved(effects)
    if moved is None:
        return set()
    if config.records:
        return (_FACTOR_STAGES | {premium_records}) - moved
    affected = {group for effect in effects for group in effect.groups}
    other_groups = {RESTATING[group] for group in config.groups if group not in affected}
    return (_FACTOR_STAGES | _EXPERIENCE_STAGES | other_groups) - moved


SETTING_NAMES = {
    "trend.*.*_pct": "annual {1} trend for {0}",
    "trend.*.frequency_per": "exposure base of the frequencies for {0}",
    "exposure_trend_pct.*": "annual exposure trend for {0}",
    "year_weights": "accident year weights",
    "excluded_years": "accident years excluded",
    "dates.effective": "assumed effective date",
    "dates.last_approval": "date of the last approval",
    "dates.experience_ending": "end of the experience period",
    "cost_factors.quarters": "number of quarters fitted in Table C4",
    "development.tail": "tail factor",
    "development.average": "average of link ratios",
    "development.latest": "number of link ratios averaged",
    "development.k.*": "credibility constant for the state's link ratio at {0} months",
    "expense_factors.*": "LAE factor for {0}",
    "excess.regional_component": "regional excess component",
    "trend_adjustments.internal_weight": "weight of the selected severity trend against the external trend",
    "trend_adjustments.carried.index_ending": "end of the index period behind Table C5",
    "trend_adjustments.carried.experience_ending": "end of the experience period behind Table C5",
    "trend_adjustments.carried.*_ending": "ending dates of the experience and the indices behind Table C5",
    "trend_adjustments.carried.effective": "assumed effective date behind Table C5",
    "credibility.selected_standards.*": "full credibility standard for {0}",
    "selected_change_pct.*": "selected change for {0}",
    "swing_caps.*.max_*_pct": "maximum {1} in any one loss cost for {0}",
    "wind_hail.limits.*.*_pct": "{1}imum wind and hail credit for {0}",
    "records.evaluated": "valuation date",
}
