"""What each package policy setting affects: one table, which the walk, the notes on --set and the
trials of `sensitivity` all read."""

from isofile.cpp.config import TOP, CppConfig
from isofile.cpp.stages.analyses import liability_analyses, property_analyses
from isofile.engine.effects import COMMON_EFFECTS, OTHER_SETTINGS, RESTATE, effects_of, stages_moved
from isofile.engine.review import AnyStage, Effect, Limitation, SettingChange


def _of_analysis(*keys: str) -> list[str]:
    return [f"coverages.*.analysis.{key}" for key in keys]


def _coverage_of(key: str) -> str:
    return key.split(".")[1]


def _is_carried(change: SettingChange) -> bool:
    """Whether the key's analysis starts from published relativities."""
    coverage = change.config.coverages.get(_coverage_of(change.key))
    return bool(coverage and coverage.analysis and coverage.analysis.carried)


def _is_ratio_of_carried(change: SettingChange) -> bool:
    return change.key.endswith("experience_ratio") and _is_carried(change)


def _is_of_another_variable(change: SettingChange) -> bool:
    variable = change.key.partition(".analysis.variables.")[2].partition(".")[0]
    return variable not in ("", TOP)


# Why a change may do less than a user expects.
_ONLY_A_BASE = Limitation("It is only the base of the statewide changes.")
_NO_FIT = Limitation("This analysis starts from published relativities, so nothing is fitted.", _is_carried)
_RATIOS_NOT_FITTED = Limitation(
    "This analysis starts from published relativities, so its cells' ratios are not fitted.", _is_ratio_of_carried
)
_ONLY_TOP = Limitation("Only the type-of-policy relativities go on to Table 2.", _is_of_another_variable)
_NOTHING_TO_RESTATE = Limitation(
    "--restate changes nothing here: this review has no trend, development or LAE factor to change."
)

# The lines of the walk.
_STRUCTURE = "Types of policy and coverages"
_CURRENT = "Loss costs and current factors"
_EXPERIENCE = "Experience and published relativities"
_CREDIBILITY = "Credibility"
_FITTING = "Fitting methods"
_CAPS = "Cap and limits"

# The stages that trials can share. A key of an analysis moves only the one that has its coverage.
_ANALYSES: list[AnyStage] = [property_analyses, liability_analyses]

EFFECTS = [
    Effect(["monoline", "types_of_policy", "coverages.*.side", "coverages.*.multistate"], _STRUCTURE),
    Effect(["tables.*_pmfs", "coverages.*.loss_costs_from_cells"], _CURRENT),
    Effect(["statewide_current_pmf"], _CURRENT, stages=[], limitation=_ONLY_A_BASE),
    Effect(_of_analysis("cells"), _EXPERIENCE, stages=_ANALYSES, limitation=_RATIOS_NOT_FITTED),
    Effect(_of_analysis("*_cells", "carried", "carried_states", "differentials"), _EXPERIENCE, stages=_ANALYSES),
    Effect(_of_analysis("yearly_factors", "loss_cost_changes", "policy_months"), _EXPERIENCE, stages=_ANALYSES),
    Effect(_of_analysis("variables.*.balancing_factor"), _EXPERIENCE, stages=_ANALYSES, limitation=_ONLY_TOP),
    Effect(_of_analysis("credibility", "cell_credibility"), _CREDIBILITY, stages=_ANALYSES),
    Effect(_of_analysis("variables.*.k"), _CREDIBILITY, stages=_ANALYSES, limitation=_ONLY_TOP),
    Effect(_of_analysis("fit", "scaled"), _FITTING, stages=_ANALYSES, limitation=_NO_FIT),
    Effect(_of_analysis("variables.*.digits"), _FITTING, stages=_ANALYSES, limitation=_ONLY_TOP),
    Effect(_of_analysis("pooled", "rounded_mean", "base_ratio", "table_numbers"), _FITTING, stages=_ANALYSES),
    Effect(["coverages.*.name", *_of_analysis("basis")], _FITTING),
    Effect(["caps.pmf"], _CAPS, stages=[]),
    Effect(["caps.implicit_min", "caps.implicit_max"], _CAPS),
    *COMMON_EFFECTS,
    Effect(["manual", "tables.history"], OTHER_SETTINGS),
    Effect([RESTATE], OTHER_SETTINGS, limitation=_NOTHING_TO_RESTATE),
]


def shared_stages(config: CppConfig, key: str) -> set[AnyStage]:
    """The stages that a trial can take from the base run, because the key cannot move them."""
    moved = stages_moved(effects_of(EFFECTS, key))
    if moved is None:
        return set()
    if not moved:
        return set(_ANALYSES)
    is_property = config.coverages[_coverage_of(key)].side == "property"
    return {liability_analyses if is_property else property_analyses}


SETTING_NAMES = {
    "caps.pmf": "cap on a PMF",
    "caps.implicit_min": "minimum implicit PMF",
    "caps.implicit_max": "maximum implicit PMF",
    "statewide_current_pmf.*": "statewide current {0} PMF",
    "coverages.*.analysis.variables.*.k": "credibility constant for {1} in {0}",
    "coverages.*.analysis.variables.*.balancing_factor": "balancing factor for {1} in {0}",
    "coverages.*.balancing_factor": "balancing factors",
    "coverages.*.analysis.fit": "method of fitting relativities for {0}",
}
