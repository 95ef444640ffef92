"""The stages that a trial can take from the base run, because its change cannot move them."""

from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.coverages import LIABILITY_GROUPS
from isofile.bop.records.premiums import premium_records
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.bop.stages.relative_changes import relative_changes
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.bop.what_if.reach import groups_of, is_under
from isofile.bop.what_if.restating import RESTATING
from isofile.engine.review import Stage

Stages = set[Stage[Any, Any]]
_FACTORS: Stages = {cost_factors, trend_adjustments, excess_multipliers, development, exposure_trend}
_FROM_EXPERIENCE: Stages = {expected_ratios, credibility, relative_changes}
_MOVES: dict[str, Stages] = {
    **{f"trend.{group}": {expected_ratios} for group in LIABILITY_GROUPS},
    "trend": {trend_adjustments, expected_ratios},
    "trend_adjustments": {trend_adjustments, expected_ratios},
    "exposure_trend_pct": {exposure_trend, expected_ratios, premium_records},
    "expense_factors": set(),
    "excess": {excess_multipliers},
    "development": {development},
    "credibility": {credibility, relative_changes},
    "tables.credibility": {credibility, relative_changes},
    "tables.experience": {relative_changes},
    "selected_change_pct": set(),
    "swing_caps": set(),
}
"""By pattern, the first that fits: which of those stages a key moves. Any other key may move them all."""


def untouched(config: BopConfig, key: str) -> Stages:
    moved = next((stages for pattern, stages in _MOVES.items() if is_under(key, pattern)), None)
    if moved is None:
        return set()
    if config.records:
        return (_FACTORS | {premium_records}) - moved
    others = {RESTATING[group] for group in config.groups if group not in groups_of(key)}
    return (_FACTORS | _FROM_EXPERIENCE | others) - moved
