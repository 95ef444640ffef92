"""Caps package modification factors, and places the revenue that the cap takes away.

Revenue is loss costs at monoline level times a factor. A package is one side (property or liability) of one type of
policy. Revenue above the cap goes first to the other side of the same type of policy. What is left stays on its own
side, and raises the state-reviewed coverages of the types of policy that no cap has touched.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from isofile.figures.exhibit import Condition
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import greater, lesser, limited, rounded, sum_product, total, unless
from isofile.methods.build_back import Item, build_back

PackageKey = tuple[str, str]
"""Type of policy and side."""


class PmfLimits(NamedTuple):
    cap: Figure
    implicit_least: Figure
    implicit_most: Figure


class PackageCoverage(NamedTuple):
    weight: Figure
    indicated: Figure
    is_multistate: bool


@dataclass
class Package:
    name: str
    coverages: Sequence[PackageCoverage]
    pmf: Figure
    """The indicated one."""
    limits: PmfLimits
    from_other_side: Figure = field(default_factory=lambda: constant(0))
    from_other_policies: Figure = field(default_factory=lambda: constant(0))
    capped: list[Figure] = field(default_factory=list)
    """Each coverage's implicit PMF after capping."""

    def __post_init__(self) -> None:
        cap, least, most = self.limits
        self.state = [each for each in self.coverages if not each.is_multistate]
        self.multistate = [
            each._replace(indicated=limited(each.indicated, least, most))
            for each in self.coverages
            if each.is_multistate
        ]
        self.weight = total(each.weight for each in self.coverages).named(f"{self.name}: loss costs at monoline level")
        self.indicated = (self.pmf * self.weight).named(f"{self.name}: indicated revenue")
        self.fixed = _revenue(self.multistate).named(f"{self.name}: multistate revenue")
        state_weight = total(each.weight for each in self.state).named(f"{self.name}: state-reviewed loss costs")
        self.ceiling = lesser(cap * self.weight, self.fixed + most * state_weight).named(f"{self.name}: most revenue")
        self.floor = lesser(cap * self.weight, self.fixed + least * state_weight).named(f"{self.name}: least revenue")
        self.room = greater(self.ceiling - self.indicated, 0).named(f"{self.name}: room under the cap")
        # Rounded far below a cent, so that binary noise in a package just at its ceiling does not count as capping.
        self.lost = rounded(greater(self.indicated - self.ceiling, 0), 6).named(f"{self.name}: revenue over the cap")
        self.revenue = self.indicated


def _revenue(coverages: Sequence[PackageCoverage]) -> Figure:
    if not coverages:
        return constant(0)
    return sum_product([each.indicated for each in coverages], [each.weight for each in coverages])


class Capping(NamedTuple):
    packages: dict[PackageKey, Package]
    unplaced: dict[str, Figure]
    """By side, indicated revenue that the capped factors do not collect. Below zero, the lower limit collects more."""
    conditions: list[Condition]


def cap_factors(packages: Mapping[PackageKey, Package]) -> Capping:
    by_policy: dict[str, list[Package]] = {}
    for (policy, _), package in packages.items():
        by_policy.setdefault(policy, []).append(package)
    left_over = {}
    for key, package in packages.items():
        left_over[key] = package.lost
        for other in by_policy[key[0]]:
            if other is not package:
                other.from_other_side = lesser(package.lost, other.room).named(f"{other.name}: from the other side")
                left_over[key] = package.lost - other.from_other_side
    touched = {policy: total(each.lost for each in sides) for policy, sides in by_policy.items()}
    conditions, unplaced = [], {}
    for side in dict.fromkeys(side for _, side in packages):
        keys = [key for key in packages if key[1] == side]
        amount = total(left_over[key] for key in keys).named(f"Revenue left over on the {side} side")
        conditions.append(_spread([(packages[key], touched[key[0]]) for key in keys], amount, side))
        for key in keys:
            conditions += _reach_target(packages[key])
        unplaced[side] = amount - total(
            packages[key].revenue - packages[key].indicated + packages[key].lost - packages[key].from_other_side
            for key in keys
        )
    return Capping(dict(packages), unplaced, conditions)


def _spread(packages: Sequence[tuple[Package, Figure]], amount: Figure, side: str) -> Condition:
    """Raises the state-reviewed coverages of untouched types of policy by one factor, as far as their cap allows."""
    items = []
    for package, touched in packages:
        base = unless(_revenue(package.state), touched).named(f"{package.name}: revenue that can rise")
        most = (base + unless(package.room, touched)).named(f"{package.name}: most that it can rise to")
        items.append(Item(base, constant(1), base, most))
    target = (total(item.value for item in items) + amount).named(f"Revenue for untouched {side} policies")
    raised = build_back(items, target, f"Common factor for untouched {side} policies")
    for (package, _), item, value in zip(packages, items, raised.values, strict=True):
        value.named(f"{package.name}: after the common factor")
        package.from_other_policies = (value - item.value).named(f"{package.name}: from other types of policy")
    return raised.condition


def _reach_target(package: Package) -> list[Condition]:
    """Scales the state-reviewed implicit PMFs until the package collects its revenue. Multistate ones never move."""
    _, least, most = package.limits
    placed = package.indicated - package.lost + package.from_other_side + package.from_other_policies
    package.revenue = greater(placed, package.floor).named(f"{package.name}: capped revenue")
    scaled, conditions = [], []
    if package.state:
        items = [Item(each.indicated, each.weight, least, most) for each in package.state]
        built = build_back(items, package.revenue - package.fixed, f"{package.name}: scaling factor")
        scaled, conditions = built.values[::-1], [built.condition]
    unmoved = [each.indicated for each in reversed(package.multistate)]
    package.capped = [(unmoved if each.is_multistate else scaled).pop() for each in package.coverages]
    return conditions
