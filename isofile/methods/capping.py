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
from isofile.methods.build_back import BoundedTerm, build_back

PackageKey = tuple[str, str]
"""Type of policy and side."""


class PmfLimits(NamedTuple):
    """The cap on a package's PMF, and the limits on each coverage's implicit PMF."""

    cap: Figure
    implicit_least: Figure
    implicit_most: Figure


class PackageCoverage(NamedTuple):
    """A coverage's loss costs at monoline level (`weight`) and its indicated implicit PMF."""

    weight: Figure
    indicated: Figure
    is_multistate: bool


@dataclass
class Package:
    """The property or the liability coverages of one type of policy. `cap_factors` fills in the results."""

    name: str
    coverages: Sequence[PackageCoverage]
    pmf: Figure
    """The indicated PMF."""
    limits: PmfLimits
    from_other_side: Figure = field(default_factory=lambda: constant(0))
    from_other_policies: Figure = field(default_factory=lambda: constant(0))
    capped: list[Figure] = field(default_factory=list)
    """Each coverage's implicit PMF after capping."""

    def __post_init__(self) -> None:
        cap, least, most = self.limits
        self.state = [coverage for coverage in self.coverages if not coverage.is_multistate]
        self.multistate = [
            coverage._replace(indicated=limited(coverage.indicated, least, most))
            for coverage in self.coverages
            if coverage.is_multistate
        ]
        self.weight = _weight(self.coverages).named(f"{self.name}: loss costs at monoline level")
        self.indicated = (self.pmf * self.weight).named(f"{self.name}: loss costs at the indicated PMF")
        self.fixed = _revenue(self.multistate).named(f"{self.name}: multistate loss costs")
        state_weight = _weight(self.state).named(f"{self.name}: state-reviewed loss costs")
        self.ceiling = lesser(cap * self.weight, self.fixed + most * state_weight).named(
            f"{self.name}: maximum loss costs"
        )
        self.floor = lesser(cap * self.weight, self.fixed + least * state_weight).named(
            f"{self.name}: minimum loss costs"
        )
        self.room = greater(self.ceiling - self.indicated, 0).named(f"{self.name}: room under the cap")
        # Rounded far below a cent, so that binary noise in a package just at its ceiling does not count as capping.
        self.lost = rounded(greater(self.indicated - self.ceiling, 0), 6).named(
            f"{self.name}: off-balance from the cap"
        )
        self.revenue = self.indicated


class Capping(NamedTuple):
    """The capped packages, and the conditions under which their formulas hold."""

    packages: dict[PackageKey, Package]
    unplaced: dict[str, Figure]
    """By side, indicated revenue that the capped factors do not collect. Below zero, the lower limit collects more."""
    conditions: list[Condition]


def cap_factors(packages: Mapping[PackageKey, Package]) -> Capping:
    """Caps every package, in place, and redistributes the revenue over the cap."""
    by_policy: dict[str, list[Package]] = {}
    by_side: dict[str, dict[str, Package]] = {}
    for (policy, side), package in packages.items():
        by_policy.setdefault(policy, []).append(package)
        by_side.setdefault(side, {})[policy] = package
    left_over = {}
    for (policy, side), package in packages.items():
        left_over[policy, side] = _move_to_other_side(package, by_policy[policy])
    over_cap = {policy: total(package.lost for package in pair) for policy, pair in by_policy.items()}

    conditions, unplaced = [], {}
    for side, of_side in by_side.items():
        amount = total(left_over[policy, side] for policy in of_side).named(f"Remaining {side} off-balance")
        conditions.append(_spread(of_side, over_cap, amount, side))
        for package in of_side.values():
            conditions += _scale_implicit_pmfs(package)
        unplaced[side] = amount - total(
            package.revenue - package.indicated + package.lost - package.from_other_side for package in of_side.values()
        )
    return Capping(dict(packages), unplaced, conditions)


def _move_to_other_side(package: Package, same_policy: Sequence[Package]) -> Figure:
    """Gives a package's revenue over the cap to the other side, as far as it has room. Returns what is left."""
    left_over = package.lost
    for other in same_policy:
        if other is not package:
            other.from_other_side = lesser(package.lost, other.room).named(
                f"{other.name}: from the same type of policy"
            )
            left_over = package.lost - other.from_other_side
    return left_over


def _spread(packages: Mapping[str, Package], over_cap: Mapping[str, Figure], amount: Figure, side: str) -> Condition:
    """Raises the state-reviewed coverages of uncapped types of policy by one factor, as far as their cap allows.

    `packages` and `over_cap` are both by type of policy.
    """
    terms = []
    for policy, package in packages.items():
        base = unless(_revenue(package.state), over_cap[policy]).named(f"{package.name}: loss costs that can increase")
        most = (base + unless(package.room, over_cap[policy])).named(f"{package.name}: their maximum")
        terms.append(BoundedTerm(base, constant(1), base, most))
    target = (total(term.value for term in terms) + amount).named(f"Loss costs for uncapped {side} PMFs")
    raised = build_back(terms, target, f"Common factor for uncapped {side} PMFs")
    for package, term, value in zip(packages.values(), terms, raised.values, strict=True):
        value.named(f"{package.name}: after the common factor")
        package.from_other_policies = (value - term.value).named(f"{package.name}: from other types of policy")
    return raised.condition


def _scale_implicit_pmfs(package: Package) -> list[Condition]:
    """Scales the state-reviewed implicit PMFs until the package collects its revenue. Multistate ones never move."""
    _, least, most = package.limits
    placed = package.indicated - package.lost + package.from_other_side + package.from_other_policies
    package.revenue = greater(placed, package.floor).named(f"{package.name}: loss costs at the capped PMF")
    multistate_pmfs = (coverage.indicated for coverage in package.multistate)
    if not package.state:
        package.capped = list(multistate_pmfs)
        return []
    terms = [BoundedTerm(coverage.indicated, coverage.weight, least, most) for coverage in package.state]
    scaled = build_back(terms, package.revenue - package.fixed, f"{package.name}: scaling factor")
    state_pmfs = iter(scaled.values)
    package.capped = [next(multistate_pmfs if coverage.is_multistate else state_pmfs) for coverage in package.coverages]
    return [scaled.condition]


def _weight(coverages: Sequence[PackageCoverage]) -> Figure:
    return total(coverage.weight for coverage in coverages)


def _revenue(coverages: Sequence[PackageCoverage]) -> Figure:
    if not coverages:
        return constant(0)
    return sum_product([coverage.indicated for coverage in coverages], [coverage.weight for coverage in coverages])
