"""Minimum bias on figures: the fit as one named step, and the balancing of its relativities."""

from collections.abc import Mapping, Sequence
from typing import Literal

from isofile.errors import IsofileError
from isofile.figures.figure import Figure, Source, result
from isofile.figures.functions import weighted_average

Method = Literal["bailey", "least-squares"]
METHOD_NAMES = {"bailey": "Bailey's minimum bias", "least-squares": "least squares"}

NO_LOSSES = Source("constant", note="taken as 1, because the level has no losses")
_FIT_SLACK = 0.001
"""The fit's own tolerance in `verify`. The filings fit unrounded ratios, print them rounded, and stop at an unstated
point, which moves a relativity by up to one unit in its last place."""


def fit_relativities(
    levels: Mapping[str, Sequence[str]],
    values: Sequence[Figure],
    weights: Sequence[Figure],
    method: Method,
    place: str,
    balance_on: Sequence[Figure] | None = None,
) -> dict[str, dict[str, Figure]]:
    """Each variable's relativity by level. `levels` gives each variable's level in every cell.

    Least squares weights each cell by the square of its weight, as the filing does. With `balance_on`, each
    variable is then scaled to average 1 on those weights.
    """
    import numpy as np

    from isofile.methods.minimum_bias import Variable, solve

    variables = []
    for name, cells in levels.items():
        index = {level: code for code, level in enumerate(dict.fromkeys(cells))}
        variables.append(Variable(name, list(index), np.array([index[level] for level in cells], dtype=np.intp)))
    volume = np.array([weight.value for weight in weights])
    if method == "least-squares":
        volume = (volume / (volume.max() or 1)) ** 2
    try:
        solution = solve(variables, np.array([value.value for value in values]), volume, method)
    except IsofileError as error:
        raise IsofileError(f"{place}: {error}") from None
    if balance_on is not None:
        balance = np.array([weight.value for weight in balance_on])
        for variable, fitted in zip(variables, solution, strict=True):
            has_weight = np.bincount(variable.codes, volume, len(fitted)) > 0
            counted = balance * has_weight[variable.codes]
            fitted[has_weight] /= np.average(fitted[variable.codes], weights=counted if counted.any() else volume)
    note = f"iterative fit by {METHOD_NAMES[method]}"
    cells_fitted = result(len(values), note, [*values, *weights, *(balance_on or ())]).named("Cells in the fit")
    return {
        variable.name: {
            level: result(value, note, [cells_fitted], slack=_FIT_SLACK).named(f"Fitted {variable.name} {level}")
            for level, value in zip(variable.levels, fitted.tolist(), strict=True)
        }
        for variable, fitted in zip(variables, solution, strict=True)
    }


def off_balance(relativities: Mapping[str, Figure], weights: Mapping[str, Figure], variable: str) -> Figure:
    """What to divide relativities by, so that they average 1."""
    average = weighted_average(relativities.values(), [weights[level] for level in relativities])
    return average.named(f"Average relativity for {variable}")


def fileable(relativity: Figure) -> Figure:
    """A level with no losses has a relativity of 0, which R ^ Z leaves at 0 however small Z is. It takes 1 instead."""
    return relativity if relativity.value else Figure(1.0, source=NO_LOSSES)
