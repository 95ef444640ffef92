"""Bailey's minimum bias on a million synthetic cells, against glum's Poisson regression."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from timing import line, median_seconds, require

from isofile.methods.minimum_bias import Variable, solve

CELLS, LEVELS = 1_000_000, (9, 50, 200, 25)


def against_glum(scratch: Path) -> Iterator[str]:
    import pandas as pd
    from glum import GeneralizedLinearRegressor

    random = np.random.default_rng(1)
    shared = random.normal(size=CELLS)  # each pair of variables has a correlation of about 0.5
    scores = [shared + random.normal(size=CELLS) for _ in LEVELS]
    codes = [each.argsort().argsort() * size // CELLS for each, size in zip(scores, LEVELS, strict=True)]
    means = np.prod([random.lognormal(0, 0.3, size)[each] for each, size in zip(codes, LEVELS, strict=True)], axis=0)
    weights = random.gamma(2, 5, CELLS)
    values = random.poisson(means * weights) / weights
    variables = [Variable(f"v{at}", list(map(str, range(LEVELS[at]))), each) for at, each in enumerate(codes)]
    frame = pd.DataFrame({each.name: pd.Categorical(each.codes) for each in variables})
    model = GeneralizedLinearRegressor(family="poisson", alpha=0, drop_first=True, gradient_tol=1e-9)

    theirs = median_seconds(lambda: model.fit(frame, values, sample_weight=weights), 5)
    ours = median_seconds(lambda: solve(variables, values, weights, tolerance=1e-9), 5)
    relativities = solve(variables, values, weights, tolerance=1e-9)
    fitted = np.prod([each[own] for each, own in zip(relativities, codes, strict=True)], axis=0)
    gap = np.abs(fitted / model.predict(frame) - 1).max()
    require(gap < 1e-6, f"Bailey and glum differ by {gap:.1e}")
    measured = f"{ours:.2f} s against {theirs:.2f} s; fits agree to {gap:.0e}"
    yield line("Bailey fit of 1 million cells, against glum", measured, theirs / ours, "3× faster", theirs / ours >= 3)
