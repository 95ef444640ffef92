"""Multiplicative minimum bias for any number of variables: Bailey's balance principle, or least squares.

Both start from all ones and update one variable at a time, in the order given. The filings print relativities on
the scale that this path reaches, so the solver follows it exactly and gains its speed from doing each sweep cheaply.
"""

from collections.abc import Sequence
from itertools import combinations
from math import prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isofile.errors import IsofileError, listing

Method = Literal["bailey", "least-squares"]
Floats = NDArray[np.float64]
Codes = NDArray[np.intp]

TOLERANCE = 1e-11
MAX_SWEEPS = 20_000
_SWEEPS_A_CHECK = 3
_TINY = 1e-300


class Variable(NamedTuple):
    name: str
    levels: Sequence[str]
    codes: Codes
    """Each cell's index into `levels`."""


def solve(
    variables: Sequence[Variable],
    values: Floats,
    weights: Floats,
    method: Method = "bailey",
    tolerance: float = TOLERANCE,
    max_sweeps: int = MAX_SWEEPS,
) -> list[Floats]:
    """Each variable's relativities, whose product fits `values`.

    Bailey balances weight × value on every level. Least squares minimises the sum of weight × error².
    A level with no weight gets 1, and a level with no losses gets 0.
    """
    if not (np.isfinite(values).all() and np.isfinite(weights).all()) or min(values.min(), weights.min()) < 0:
        raise IsofileError("minimum bias needs values and weights that are zero or more.")
    losses = weights * values
    level_losses = [_sums(each.codes, losses, len(each.levels)) for each in variables]
    if not level_losses[0].any():
        raise IsofileError("no cell has both weight and losses, so there are no relativities to fit.")
    fitted = [each > 0 for each in level_losses]
    relativities = [np.ones(len(each.levels)) for each in variables]
    exposure = _Margins(variables, weights)
    weightless = [margin == 0 for margin in exposure.all(relativities)]
    _require_identified(variables, fitted, weights)
    response = _Margins(variables, losses) if method == "least-squares" else None
    last_step = np.inf
    for _ in range(0, max_sweeps, _SWEEPS_A_CHECK):
        before = list(relativities)
        for index in [*range(len(variables))] * _SWEEPS_A_CHECK:
            if response:
                top, bottom = response.of(index, relativities), exposure.of(index, [each**2 for each in relativities])
            else:
                top, bottom = level_losses[index], exposure.of(index, relativities)
            relativities[index] = top / np.maximum(bottom, _TINY)
        steps = [np.abs(new - old) / np.maximum(new, _TINY) for new, old in zip(relativities, before, strict=True)]
        steps = [each * mask for each, mask in zip(steps, fitted, strict=True)]
        step = max(each.max() for each in steps)
        # Steps shrink by a steady rate, so those still to come add up to step × rate / (1 - rate).
        if step < 1e-14 or (step < tolerance and step * step < tolerance * (last_step - step)):
            return [np.where(empty, 1.0, each) for empty, each in zip(weightless, relativities, strict=True)]
        if max(each.max() for each in relativities) > 1e100:
            break
        last_step = step
    moving = _named(variables, [each > step / 10 for each in steps])
    raise IsofileError(
        f"the fit did not converge in {max_sweeps:,} rounds. Still moving: {moving}. "
        "Their losses lie in too few shared cells; combine those levels with others."
    )


def _named(variables: Sequence[Variable], chosen: Sequence[NDArray[np.bool_]]) -> str:
    pairs = zip(variables, chosen, strict=True)
    return listing(
        (f"{each.name} {each.levels[index]}" for each, mask in pairs for index in np.flatnonzero(mask).tolist()), 20
    )


class _Margins:
    """For each level of a variable, the sum over its cells of an amount times the other variables' factors.

    The variables are split into two blocks, and the cells laid out as a matrix of one block's combinations against
    the other's. One pass over the cells then serves a whole block. `of` must be called for each variable in turn.
    """

    def __init__(self, variables: Sequence[Variable], amounts: Floats) -> None:
        self.sizes = [len(each.levels) for each in variables]
        count = len(variables)
        self.split = min(range(1, count + 1), key=lambda at: max(prod(self.sizes[:at]), prod(self.sizes[at:])))
        rows, self.row_levels = _combinations(variables[: self.split], len(amounts))
        columns, self.column_levels = _combinations(variables[self.split :], len(amounts))
        self.shape = (len(self.row_levels[0]), len(self.column_levels[0]) if self.column_levels else 1)
        self.matrix: Floats | None = None
        if prod(self.shape) <= 6 * len(amounts) + 10_000:
            self.matrix = _sums(rows * self.shape[1] + columns, amounts, prod(self.shape)).reshape(self.shape)
        self.rows, self.columns, self.amounts = rows, columns, amounts
        self.folded = amounts

    def all(self, factors: Sequence[Floats]) -> list[Floats]:
        return [self.of(index, factors) for index in range(len(factors))]

    def of(self, index: int, factors: Sequence[Floats]) -> Floats:
        if len(factors) == 2 and self.matrix is not None and list(self.shape) == self.sizes:
            return self._fold(factors[1 - index], self.rows, self.columns, transposed=bool(index))
        row_factors, column_factors = factors[: self.split], factors[self.split :]
        if index == 0:
            other = _product(self.column_levels, column_factors, np.ones(self.shape[1]))
            self.folded = self._fold(other, self.rows, self.columns, transposed=False)
        elif index == self.split:
            other = _product(self.row_levels, row_factors, np.ones(self.shape[0]))
            self.folded = self._fold(other, self.columns, self.rows, transposed=True)
        levels, own = (self.row_levels, row_factors) if index < self.split else (self.column_levels, column_factors)
        at = index if index < self.split else index - self.split
        rest = _product([*levels[:at], *levels[at + 1 :]], [*own[:at], *own[at + 1 :]], self.folded)
        return _sums(levels[at], rest, self.sizes[index])

    def _fold(self, other: Floats, kept: Codes, gone: Codes, transposed: bool) -> Floats:
        if self.matrix is not None:
            return other @ self.matrix if transposed else self.matrix @ other
        return _sums(kept, self.amounts * other[gone], self.shape[transposed])


def _sums(codes: Codes, amounts: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(codes, amounts, size), dtype=np.float64)


def _product(levels: Sequence[Codes], factors: Sequence[Floats], start: Floats) -> Floats:
    for codes, factor in zip(levels, factors, strict=True):
        start = start * factor[codes]
    return start


def _combinations(variables: Sequence[Variable], cells: int) -> tuple[Codes, list[Codes]]:
    """Each cell's combination of levels, and each variable's level in every combination."""
    combined: Codes = np.zeros(cells, dtype=np.intp)
    kinds = np.arange(1)
    levels: list[Codes] = []
    for variable in variables:
        size = len(variable.levels)
        combined = combined * size + variable.codes
        if len(kinds) * size > cells:  # most combinations are empty, so number only those that occur
            kinds, combined = np.unique(combined, return_inverse=True)
        else:
            kinds = np.arange(len(kinds) * size)
        levels = [*(each[kinds // size] for each in levels), kinds % size]
    return combined, levels


def _require_identified(variables: Sequence[Variable], fitted: Sequence[NDArray[np.bool_]], weights: Floats) -> None:
    """Refuses data in which some levels' relativities can be traded against others' with no change in the fit."""
    if len(variables) < 2:
        return
    live = weights > 0
    for variable, mask in zip(variables, fitted, strict=True):
        if not mask.all():
            live &= mask[variable.codes]
    cells = np.flatnonzero(live)
    # More cells never undo identification, so a sample that identifies every level settles the matter.
    for chosen in ([cells[:: len(cells) // 50_000]] if len(cells) > 200_000 else []) + [cells]:
        loose = _unidentified([variable.codes[chosen] for variable in variables], fitted)
        if not any(mask.any() for mask in loose):
            return
    raise IsofileError(
        f"the data cannot separate the relativities of {_named(variables, loose)}. "
        "They share no cells with the other levels, or only ever occur together; combine or remove them."
    )


def _unidentified(codes: Sequence[Codes], fitted: Sequence[NDArray[np.bool_]]) -> list[NDArray[np.bool_]]:
    """The levels in the null space of the design, with each variable's commonest level as its base.

    The variable with the most levels is eliminated first, since its own block of the Gram matrix is diagonal.
    """
    sizes = [len(mask) for mask in fitted]
    counts = [np.bincount(each, minlength=size) for each, size in zip(codes, sizes, strict=True)]
    unseen = [mask & (count == 0) for mask, count in zip(fitted, counts, strict=True)]
    if any(mask.any() for mask in unseen):
        return unseen
    largest = int(np.argmax(sizes))
    others = [index for index in range(len(sizes)) if index != largest]
    free = {index: fitted[index] & (np.arange(sizes[index]) != counts[index].argmax()) for index in others}
    free[largest] = fitted[largest]
    blocks = {(index, index): np.diag(counts[index][free[index]]).astype(float) for index in others}
    for a, b in combinations(range(len(sizes)), 2):
        table = np.bincount(codes[a] * sizes[b] + codes[b], minlength=sizes[a] * sizes[b]).reshape(sizes[a], sizes[b])
        blocks[a, b] = table[np.ix_(free[a], free[b])].astype(float)
        blocks[b, a] = blocks[a, b].T
    gram = np.block([[blocks[a, b] for b in others] for a in others])
    cross = np.hstack([blocks[largest, b] for b in others])
    solved = cross / counts[largest][free[largest], None]
    eigenvalues, vectors = np.linalg.eigh(gram - cross.T @ solved)
    null = vectors[:, eigenvalues < 1e-11 * max(gram.max(initial=0), 1)]
    moves = np.abs(np.vstack([-solved @ null, null])).max(axis=1, initial=0) > 1e-6
    loose = [np.zeros(size, dtype=bool) for size in sizes]
    for index in (largest, *others):
        loose[index][free[index]], moves = np.split(moves, [free[index].sum()])
    return loose
