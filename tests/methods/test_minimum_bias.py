from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import least_squares_fit, poisson_fit

from isofile import IsofileError
from isofile.methods.minimum_bias import Variable, solve


def fit(keys, values, weights, method="bailey", **options):
    """Each variable's relativities by level, and each cell's fitted value."""
    variables = []
    for at, own in enumerate(zip(*keys, strict=True)):
        levels, codes = np.unique(np.array(own, str), return_inverse=True)
        variables.append(Variable("abcde"[at], levels.tolist(), codes))
    found = solve(variables, np.array(values, float), np.array(weights, float), method, **options)
    fitted = np.prod([factors[variable.codes] for factors, variable in zip(found, variables, strict=True)], axis=0)
    return [
        dict(zip(variable.levels, factors, strict=True)) for variable, factors in zip(variables, found, strict=True)
    ], fitted


def random_cells(sizes, seed, kept=0.8):
    random = np.random.default_rng(seed)
    keys = [key for key in product(*map(range, sizes)) if random.random() < kept or sum(map(bool, key)) < 2]
    return keys, random.uniform(0.3, 2, len(keys)), random.uniform(1, 9, len(keys))


@pytest.mark.parametrize(
    ("sizes", "kept"), [((4, 6), 0.8), ((3, 4, 5), 0.8), ((3, 2, 4, 3, 2), 0.5), ((14, 15, 16, 13), 0.01)]
)
def test_bailey_is_a_poisson_regression(sizes, kept):
    keys, values, weights = random_cells(sizes, 1, kept)
    assert fit(keys, values, weights)[1] == pytest.approx(list(poisson_fit(keys, values, weights).values()), rel=1e-8)


@pytest.mark.parametrize("sizes", [(4, 6), (3, 4, 5)])
def test_least_squares_agrees_with_a_general_optimiser(sizes):
    keys, values, weights = random_cells(sizes, 2)
    expected = list(least_squares_fit(keys, values, weights).values())
    assert fit(keys, values, weights**2, "least-squares")[1] == pytest.approx(expected, rel=1e-6)


@given(st.lists(st.integers(1, 4), min_size=1, max_size=4), st.integers(0, 10_000))
def test_bailey_balances_every_level(sizes, seed):
    keys, values, weights = random_cells(sizes, seed)
    fitted = fit(keys, values, weights)[1]
    for codes in np.array(keys).T:
        assert np.bincount(codes, weights * fitted) == pytest.approx(np.bincount(codes, weights * values), rel=1e-8)


@pytest.mark.parametrize("method", ["bailey", "least-squares"])
def test_levels_with_no_losses_or_no_weight_are_defined(method):
    keys = list(product("xyzw", "pq"))
    (first, second), _ = fit(keys, [1, 2, 2, 4, 0, 0, 7, 7], [1, 1, 1, 1, 1, 1, 0, 0], method)
    assert (first["z"], first["w"]) == (0, 1)
    assert (first["y"] / first["x"], second["q"] / second["p"]) == pytest.approx((2, 2))


def test_levels_that_share_no_cells_are_named():
    keys = [*product("xy", "pq"), ("x", "p"), ("island", "alone")]
    with pytest.raises(IsofileError, match="cannot separate the relativities of a island, b alone"):
        fit(keys, [1] * 6, [1] * 6)


def test_variables_that_always_go_together_are_named():
    keys = [(a, b, {"p": "same", "q": "twin"}[b]) for a, b in product("xyz", "pq")]
    with pytest.raises(IsofileError, match="b q, c twin"):
        fit(keys, [1, 2, 3, 4, 5, 6], [1] * 6)


def test_a_fit_with_no_finite_answer_names_the_levels():
    with pytest.raises(IsofileError, match=r"did not converge.*Still moving: .*a x"):
        fit([("x", "p"), ("x", "q"), ("y", "q")], [1, 0, 1], [1, 1, 1], max_sweeps=600)
