"""Credibility: classical, Bühlmann and empirical Bayes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import lesser, normal_quantile, sqrt, sum_product, total, weighted_average


class Observation(NamedTuple):
    """One period's experience of one group."""

    value: Figure
    weight: Figure


class RiskGroup(NamedTuple):
    """A group's weighted mean and total weight over all its periods."""

    mean: Figure
    weight: Figure


class Structure(NamedTuple):
    """What Bühlmann-Straub estimates from the groups' histories."""

    groups: dict[str, RiskGroup]
    """The groups that have any weight."""
    k: Figure | None
    """None where the groups differ no more than chance would have them, so that none earns credibility."""


def full_standard(probability: Figure, tolerance: Figure) -> Figure:
    """The Poisson claim count that falls within `tolerance` of its mean with this probability."""
    return (normal_quantile((1 + probability) / 2) / tolerance) ** 2


def square_root_rule(volume: Figure, standard: Figure) -> Figure:
    return lesser(sqrt(volume / standard), 1)


def buhlmann_rule(volume: Figure, k: Figure) -> Figure:
    return volume / (volume + k)


def blend(observed: Figure, complement: Figure, z: Figure) -> Figure:
    """The credibility-weighted estimate."""
    return observed * z + complement * (1 - z)


def geometric_blend(relativity: Figure, z: Figure) -> Figure:
    """R ^ Z, which gives the complement of credibility to a relativity of 1."""
    return constant(1) + z if relativity.value == z.value == 0 else relativity**z  # spreadsheets refuse 0 ^ 0


def buhlmann_straub(history: Mapping[str, Sequence[Observation]], place: str) -> Structure:
    """The unbiased estimators of the variance within and between groups. Periods with no weight do not count."""
    counted = {}
    for name, periods in history.items():
        weighted = [period for period in periods if period.weight.value]
        if weighted:
            counted[name] = weighted
    freedom = sum(len(periods) - 1 for periods in counted.values())
    if len(counted) < 2 or not freedom:
        raise IsofileError(
            f"{place}: K cannot be estimated. It takes two or more to compare, and one with two periods."
        )
    groups, squares = {}, []
    for name, periods in counted.items():
        values, weights = zip(*periods, strict=True)
        group_mean = weighted_average(values, weights).named(f"Mean of {name}")
        groups[name] = RiskGroup(group_mean, total(weights).named(f"Weight of {name}"))
        squares.append(sum_product([(value - group_mean) ** 2 for value in values], weights))
    means, volumes = zip(*groups.values(), strict=True)
    volume = total(volumes).named("Total weight")
    overall = weighted_average(means, volumes).named("Overall mean")
    within = (total(squares) / freedom).named("Variance within groups")
    spread = sum_product([(mean - overall) ** 2 for mean in means], volumes) - (len(groups) - 1) * within
    between = (spread / (volume - sum_product(volumes, volumes) / volume)).named("Variance between groups")
    return Structure(groups, within / between if between.value > 1e-20 * overall.value**2 else None)


def complement_of(means: Sequence[Figure], credibilities: Sequence[Figure], weights: Sequence[Figure]) -> Figure:
    """The credibility-weighted mean, which keeps the estimates in balance; with no credibility, the weighted mean."""
    return weighted_average(means, credibilities if any(z.value for z in credibilities) else weights)


def corrected_for_bias(z: Figure, cells: Figure) -> Figure:
    """The 3/C correction for a K that was estimated from C cells. With three or fewer, each is fully credible."""
    return (cells - 3) / cells * z + 3 / cells if cells.value > 3 else constant(1)
