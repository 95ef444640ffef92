"""Independent fits, by statsmodels and SciPy, and Bühlmann-Straub from its textbook formulas."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.optimize import least_squares


def _design(keys):
    frame = pd.DataFrame(list(keys)).astype(str)
    return sm.add_constant(pd.get_dummies(frame, drop_first=True).astype(float)).to_numpy()


def poisson_fit(keys, values, weights):
    model = sm.GLM(
        np.asarray(values, float), _design(keys), sm.families.Poisson(), var_weights=np.asarray(weights, float)
    )
    return dict(zip(keys, model.fit(tol=1e-13).fittedvalues, strict=True))


def least_squares_fit(keys, values, weights):
    """Minimises the sum of (weight × error)²."""
    design, weights = _design(keys), np.asarray(weights, float) / np.mean(weights)
    best = least_squares(
        lambda logs: weights * (np.exp(design @ logs) - values),
        np.zeros(design.shape[1]),
        xtol=1e-15,
        ftol=1e-15,
        gtol=1e-15,
    )
    return dict(zip(keys, np.exp(design @ best.x), strict=True))


def averaging_one(fitted, weights, at):
    """The relativities of the variable at position `at` of the keys, scaled to average 1."""
    base = next(iter(fitted))
    raw = {key[at]: fitted[(*base[:at], key[at], *base[at + 1 :])] for key in fitted}
    mean = np.average([raw[key[at]] for key in fitted], weights=[weights[key] for key in fitted])
    return {level: each / mean for level, each in raw.items()}


def buhlmann_straub_k(values, weights):
    """Rows are groups, and columns are periods."""
    values, weights = np.asarray(values, float), np.asarray(weights, float)
    volumes, means = weights.sum(axis=1), np.average(values, weights=weights, axis=1)
    within = (weights * (values - means[:, None]) ** 2).sum() / (values.size - len(values))
    spread = (volumes * (means - np.average(means, weights=volumes)) ** 2).sum() - (len(values) - 1) * within
    return within / (spread / (volumes.sum() - (volumes**2).sum() / volumes.sum()))
