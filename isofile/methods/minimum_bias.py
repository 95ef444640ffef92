"""Multiplicative minimum bias for any number of variables: Bailey's balance principle, or least squares.

Both start from all ones and update one variable at a time, in the order given. The filings print relativities on
the scale that this path reaches, so the solver follows it exactly and gains its speed from doing each sweep cheaply.
"""

from collections.abc import Sequence
from itertools import combinations, compress
from math import prod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isofile.errors import IsofileError, listing

Method = Literal["bailey", "least-squares"]
Floats = NDArray[np.float64]
Codes = NDArray[np.intp]
Mask = NDArray[np.bool_]

_TOLERANCE = 1e-11
_MAX_SWEEPS = 20_000
_SWEEPS_PER_CHECK = 3
_TINY = 1e-300


class Variable(NamedTuple):
    """A rating variable, such as territory."""

    name: str
    levels: Sequence[str]
    codes: Codes
    """Each cell's index into `levels`."""


def solve(
    variables: Sequence[Variable],
    values: Floats,
    weights: Floats,
    method: Method = "bailey",
    tolerance: float = _TOLERANCE,
    max_sweeps: int = _MAX_SWEEPS,
) -> list[Floats]:
    """Each variable's relativities, whose product fits `values`.

    Bailey balances weight × value on every level. Least squares minimizes the sum of weight × error².
    A level with no weight gets 1, and a level with no losses gets 0.
    """
    losses = _losses(values, weights)
    level_losses = [_sums(variable.codes, losses, len(variable.levels)) for variable in variables]
    fitted = [amounts > 0 for amounts in level_losses]
    relativities = [np.ones(len(variable.levels)) for variable in variables]
    exposure = _LevelTotals(variables, weights)
    weightless = [exposure.of(index, relativities) == 0 for index in range(len(variables))]
    _require_identified(variables, fitted, weights)
    response = _LevelTotals(variables, losses) if method == "least-squares" else None
    last_step = np.inf
    for _ in range(0, max_sweeps, _SWEEPS_PER_CHECK):
        before = list(relativities)
        for _ in range(_SWEEPS_PER_CHECK):
            _sweep(relativities, level_losses, exposure, response)
        steps = list(map(_relative_steps, before, relativities, fitted))
        step = max(map(np.ndarray.max, steps))
        # Steps shrink by a steady rate, so those still to come add up to step × rate / (1 - rate).
        if step < 1e-14 or (step < tolerance and step * step < tolerance * (last_step - step)):
            return [np.where(empty, 1.0, factors) for empty, factors in zip(weightless, relativities, strict=True)]
        if max(map(np.ndarray.max, relativities)) > 1e100:
            break
        last_step = step
    moving = _level_names(variables, [level_steps > step / 10 for level_steps in steps])
    raise IsofileError(
        f"the fit did not converge in {max_sweeps:,} rounds. Still moving: {moving}. "
        "Their losses lie in too few shared cells; combine those levels with others."
    )


def _losses(values: Floats, weights: Floats) -> Floats:
    """Each cell's weight × value. Refuses data that cannot be fitted."""
    if not (np.isfinite(values).all() and np.isfinite(weights).all()) or min(values.min(), weights.min()) < 0:
        raise IsofileError("minimum bias needs values and weights that are zero or more.")
    losses = weights * values
    if not losses.any():
        raise IsofileError("no cell has both weight and losses, so there are no relativities to fit.")
    return losses


def _sweep(
    relativities: list[Floats], level_losses: list[Floats], exposure: "_LevelTotals", response: "_LevelTotals | None"
) -> None:
    """Updates each variable's relativities in turn: by least squares with a `response`, and otherwise by Bailey."""
    for index in range(len(relativities)):
        if response:
            numerator = response.of(index, relativities)
            denominator = exposure.of(index, [factors**2 for factors in relativities])
        else:
            numerator = level_losses[index]
            denominator = exposure.of(index, relativities)
        relativities[index] = numerator / np.maximum(denominator, _TINY)


def _relative_steps(old: Floats, new: Floats, fitted: Mask) -> Floats:
    """How far each fitted level of a variable has moved, as a share of its relativity."""
    steps: Floats = np.abs(new - old) / np.maximum(new, _TINY)
    return steps * fitted


def _level_names(variables: Sequence[Variable], chosen: Sequence[Mask]) -> str:
    names = []
    for variable, mask in zip(variables, chosen, strict=True):
        names += [f"{variable.name} {level}" for level in compress(variable.levels, mask)]
    return listing(names, 20)


class _LevelTotals:
    """For each level of a variable, the sum over its cells of an amount times the other variables' factors.

    The variables are split into two blocks, and the cells laid out as a matrix of one block's combinations against
    the other's. One pass over the cells then serves a whole block. `of` must be called for each variable in turn.
    """

    def __init__(self, variables: Sequence[Variable], amounts: Floats) -> None:
        sizes = self.sizes = [len(variable.levels) for variable in variables]
        self.split = min(range(1, len(sizes) + 1), key=lambda split: max(prod(sizes[:split]), prod(sizes[split:])))
        self.rows, self.row_levels = _combinations(variables[: self.split], len(amounts))
        self.columns, self.column_levels = _combinations(variables[self.split :], len(amounts))
        self.shape = (len(self.row_levels[0]), len(self.column_levels[0]) if self.column_levels else 1)
        self.matrix: Floats | None = None
        """None where it would be mostly empty, and a pass over the cells is quicker."""
        if prod(self.shape) <= 6 * len(amounts) + 10_000:
            positions = self.rows * self.shape[1] + self.columns
            self.matrix = _sums(positions, amounts, prod(self.shape)).reshape(self.shape)
        self.amounts = amounts
        self.block_totals = amounts
        """For the block in hand, each combination's total with the other block's factors applied."""

    def of(self, index: int, factors: Sequence[Floats]) -> Floats:
        """The totals by level of the variable at `index`."""
        if len(factors) == 2 and self.matrix is not None and list(self.shape) == self.sizes:
            return self._column_totals(factors[0]) if index else self._row_totals(factors[1])
        row_factors, column_factors = factors[: self.split], factors[self.split :]
        if index == 0:
            self.block_totals = self._row_totals(_product(self.column_levels, column_factors, np.ones(self.shape[1])))
        elif index == self.split:
            self.block_totals = self._column_totals(_product(self.row_levels, row_factors, np.ones(self.shape[0])))
        if index < self.split:
            other_levels, other_factors, position = list(self.row_levels), list(row_factors), index
        else:
            other_levels, other_factors, position = list(self.column_levels), list(column_factors), index - self.split
        levels = other_levels.pop(position)
        del other_factors[position]
        return _sums(levels, _product(other_levels, other_factors, self.block_totals), self.sizes[index])

    def _row_totals(self, column_factors: Floats) -> Floats:
        if self.matrix is not None:
            return self.matrix @ column_factors
        return _sums(self.rows, self.amounts * column_factors[self.columns], self.shape[0])

    def _column_totals(self, row_factors: Floats) -> Floats:
        if self.matrix is not None:
            return row_factors @ self.matrix
        return _sums(self.columns, self.amounts * row_factors[self.rows], self.shape[1])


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
        levels = [*(codes[kinds // size] for codes in levels), kinds % size]
    return combined, levels


def _require_identified(variables: Sequence[Variable], fitted: Sequence[Mask], weights: Floats) -> None:
    """Refuses data in which some levels' relativities can be traded against others' with no change in the fit."""
    if len(variables) < 2:
        return
    live = weights > 0
    for variable, mask in zip(variables, fitted, strict=True):
        if not mask.all():
            live &= mask[variable.codes]
    cells = np.flatnonzero(live)
    # More cells never undo identification, so a sample that identifies every level settles the matter.
    samples = [cells[:: len(cells) // 50_000]] if len(cells) > 200_000 else []
    for chosen in [*samples, cells]:
        loose = _unidentified([variable.codes[chosen] for variable in variables], fitted)
        if not any(mask.any() for mask in loose):
            return
    raise IsofileError(
        f"the data cannot separate the relativities of {_level_names(variables, loose)}. "
        "They share no cells with the other levels, or only ever occur together; combine or remove them."
    )


def _unidentified(codes: Sequence[Codes], fitted: Sequence[Mask]) -> list[Mask]:
    """The levels in the null space of the design, with each variable's commonest level as its base.

    The variable with the most levels is eliminated first, since its own block of the Gram matrix is diagonal.
    """
    sizes = [len(mask) for mask in fitted]
    counts = [np.bincount(cell_levels, minlength=size) for cell_levels, size in zip(codes, sizes, strict=True)]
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
    is_loose = np.abs(np.vstack([-solved @ null, null])).max(axis=1, initial=0) > 1e-6
    loose = [np.zeros(size, dtype=bool) for size in sizes]
    start = 0
    for index in (largest, *others):
        end = start + free[index].sum()
        loose[index][free[index]] = is_loose[start:end]
        start = end
    return loose
