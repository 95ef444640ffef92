"""Raises or lowers several figures by one common factor to meet a target, each within its own limits."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from isofile.figures.exhibit import Condition
from isofile.figures.figure import Figure
from isofile.figures.functions import absolute, limited, sum_product

_HUGE_FACTOR = 1e12
"""Takes every figure to its upper limit."""


class BoundedTerm(NamedTuple):
    """A term of a weighted sum, with the limits on its value."""

    value: Figure
    weight: Figure
    least: Figure | None
    most: Figure | None

    def at(self, factor: float) -> float:
        """Its value times a factor, within its limits."""
        scaled = self.value.value * factor
        scaled = max(scaled, self.least.value) if self.least else scaled
        return min(scaled, self.most.value) if self.most else scaled


class BuildBack(NamedTuple):
    """The scaled values, their common factor, and the condition under which their formulas hold."""

    values: list[Figure]
    factor: Figure | None
    """None where the limits leave nothing to move, and every figure stands at a limit."""
    condition: Condition


def build_back(terms: Sequence[BoundedTerm], target: Figure, name: str) -> BuildBack:
    """Comes as near to a weighted sum of `target` as the limits allow.

    Whatever a figure at its limit cannot take is spread over the rest, which may take more of them to a limit. Once
    it is known which limits bind in the end, the factor follows in one formula.
    """
    weights = [term.weight for term in terms]
    stuck = f"{name}: nothing can move further within its limits"
    trial = _trial_factor(terms, target.value)
    if trial is None:
        values = [_binding_limit(term, 0.0) for term in terms]
        return BuildBack(values, None, Condition(stuck, target, sum_product(values, weights)))

    free, held = [], []
    for term in terms:
        if term.at(trial) == term.value.value * trial:
            free.append(term)
        elif term.at(trial) * term.weight.value:
            held.append(term)
    if not any(term.value.value * term.weight.value for term in free):
        values = [_binding_limit(term, trial) for term in terms]
        return BuildBack(values, None, Condition(stuck, sum_product(values, weights), target))

    remainder = target
    if held:
        remainder -= sum_product([_binding_limit(term, trial) for term in held], [term.weight for term in held])
    factor = (remainder / sum_product([term.value for term in free], [term.weight for term in free])).named(name)
    values = [limited(term.value * factor, term.least, term.most) for term in terms]
    return BuildBack(
        values, factor, equality_condition(f"{name}: the same limits bind", sum_product(values, weights), target)
    )


def attainable_range(terms: Sequence[BoundedTerm]) -> tuple[float, float]:
    """The least and the most that the weighted sum can be."""
    return _weighted_sum(terms, 0), _weighted_sum(terms, _HUGE_FACTOR)


def equality_condition(text: str, actual: Figure, target: Figure) -> Condition:
    """The condition that a figure equals its target, but for binary noise."""
    return Condition(text, absolute(actual - target), target * 1e-9)


def _trial_factor(terms: Sequence[BoundedTerm], target: float) -> float | None:
    """A factor at which the same limits bind as at the answer. None if even the least sum is above the target.

    The sum increases with the factor, so a search among the factors at which a limit is met brackets the answer.
    """
    limit_factors = {0.0}
    for term in terms:
        if term.value.value:
            limit_factors.update(limit.value / term.value.value for limit in (term.least, term.most) if limit)
    breakpoints = sorted(limit_factors)
    passed = bisect_right(breakpoints, target * (1 + 1e-12), key=lambda factor: _weighted_sum(terms, factor))
    if not passed:
        return None
    breakpoints.append(2 * breakpoints[-1] + 1)
    return (breakpoints[passed - 1] + breakpoints[passed]) / 2


def _weighted_sum(terms: Sequence[BoundedTerm], factor: float) -> float:
    return sum(term.at(factor) * term.weight.value for term in terms)


def _binding_limit(term: BoundedTerm, factor: float) -> Figure:
    """The limit at which a term stands at this factor, or else its unscaled value."""
    scaled = term.at(factor)
    return next((limit for limit in (term.most, term.least) if limit and limit.value == scaled), term.value)
