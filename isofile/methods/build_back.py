"""Raises or lowers several figures by one common factor to meet a target, each within its own limits."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from isofile.figures.exhibit import Condition
from isofile.figures.figure import Figure
from isofile.figures.functions import absolute, limited, sum_product


class Item(NamedTuple):
    value: Figure
    weight: Figure
    least: Figure | None
    most: Figure | None

    def at(self, factor: float) -> float:
        scaled = self.value.value * factor
        scaled = max(scaled, self.least.value) if self.least else scaled
        return min(scaled, self.most.value) if self.most else scaled


class BuildBack(NamedTuple):
    values: list[Figure]
    factor: Figure | None
    """None where the limits leave nothing to move, and every figure stands at one."""
    condition: Condition


_FAR = 1e12


def _reach(items: Sequence[Item], factor: float) -> float:
    return sum(item.at(factor) * item.weight.value for item in items)


def reachable(items: Sequence[Item]) -> tuple[float, float]:
    """The least and the most that the weighted sum can be."""
    return _reach(items, 0), _reach(items, _FAR)


def build_back(items: Sequence[Item], target: Figure, name: str) -> BuildBack:
    """Comes as near to a weighted sum of `target` as the limits allow.

    Whatever a figure at its limit cannot take is spread over the rest, which may take more of them to a limit. The
    sum rises with the factor, so a search among the factors at which a limit is met finds where that repeating
    ends. The factor then follows in one formula.
    """
    weights = [item.weight for item in items]
    limits = {
        each.value / item.value.value for item in items for each in (item.least, item.most) if each and item.value.value
    }
    turns = sorted({0.0, *limits})
    passed = bisect_right(turns, target.value * (1 + 1e-12), key=lambda factor: _reach(items, factor))
    turns.append(2 * turns[-1] + 1)
    probe = (turns[passed - 1] + turns[passed]) / 2 if passed else 0.0
    free = [item for item in items if item.at(probe) == item.value.value * probe]
    if not (passed and any(item.value.value * item.weight.value for item in free)):
        values = [_limit_reached(item, probe) for item in items]
        reached = sum_product(values, weights)
        order = (reached, target) if passed else (target, reached)
        return BuildBack(values, None, Condition(f"{name}: nothing can move further within its limits", *order))
    moving = set(map(id, free))
    held = [item for item in items if id(item) not in moving and item.at(probe) * item.weight.value]
    left = target
    if held:
        left = target - sum_product([_limit_reached(item, probe) for item in held], [item.weight for item in held])
    factor = (left / sum_product([item.value for item in free], [item.weight for item in free])).named(name)
    values = [limited(item.value * factor, item.least, item.most) for item in items]
    return BuildBack(values, factor, meets(f"{name}: the same limits bind", sum_product(values, weights), target))


def _limit_reached(item: Item, factor: float) -> Figure:
    at = item.at(factor)
    return next((limit for limit in (item.most, item.least) if limit and limit.value == at), item.value)


def meets(text: str, reached: Figure, target: Figure) -> Condition:
    return Condition(text, absolute(reached - target), target * 1e-9)
