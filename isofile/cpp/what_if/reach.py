"""How far each setting reaches, and the groups in which a walk between two filings takes them."""

from isofile.cpp.config import TOP, CppConfig
from isofile.engine.what_if import RESTATE

WALK = {
    "Types of policy and coverages": (
        "monoline",
        "types_of_policy.*",
        "coverages.*.side",
        "coverages.*.multistate",
    ),
    "Loss costs and current factors": (
        "tables.*_pmfs",
        "statewide_current_pmf.*",
        "coverages.*.loss_costs_from_cells",
    ),
    "Experience and carried relativities": (
        "coverages.*cells",
        "coverages.*.carried*",
        "coverages.*.differentials",
        "coverages.*.balancing_factor",
    ),
    "Credibility": ("coverages.*.k", "coverages.*credibility*"),
    "Fitting methods": ("coverages.*",),
    "Cap and limits": ("caps.*",),
    "Overrides": ("overrides",),
}


def reach(config: CppConfig, key: str) -> str | None:
    if key == RESTATE:
        return "--restate changes nothing here: this review has no trend, development or expense factor to change."
    parts = key.split(".")
    coverage = config.coverages.get(parts[1]) if parts[0] == "coverages" and parts[3:] else None
    analysis = coverage.analysis if coverage else None
    if parts[0] == "statewide_current_pmf":
        return "It is only the base of the statewide changes."
    if analysis and analysis.carried and parts[3] in ("fit", "scaled"):
        return "This analysis starts from carried relativities, so nothing is fitted."
    if analysis and analysis.carried and parts[3] == "cells" and parts[-1].endswith("experience_ratio"):
        return "This analysis starts from carried relativities, so its cells' ratios are not fitted."
    if analysis and parts[3] == "variables" and parts[4:5] not in ([], [TOP]):
        return "Only the type-of-policy relativities go on to Table 2."
    return None
