"""Splitting losses into normal and excess parts."""

from typing import NamedTuple


class Layers(NamedTuple):
    """The three parts of a month's losses."""

    normal: float
    state_excess: float
    regional_excess: float


def monthly_layers(losses: float, premium: float, normal_ratio: float, state_limit: float) -> Layers:
    """A month's losses are normal up to a loss ratio. The state keeps a shrinking share of what lies above it."""
    premium = max(premium, 0)
    excess = max(losses - normal_ratio * premium, 0)
    state = state_limit * premium * excess / (excess + state_limit * premium) if excess else 0.0
    return Layers(losses - excess, state, excess - state)


def normal_fire_loss_sql(loss: str, breakpoint: str, maximum: str) -> str:
    """An occurrence is all normal up to the breakpoint. Beyond it the normal part rises toward the maximum."""
    curve = f"{maximum} - pow({maximum} - {breakpoint}, 2) / ({loss} - 2 * {breakpoint} + {maximum})"
    return f"CASE WHEN {loss} > {breakpoint} THEN {curve} ELSE {loss} END"
