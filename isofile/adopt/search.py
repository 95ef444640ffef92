"""Finds the three-place multiplier whose premium comes nearest to a target, in few passes over the policies."""

from collections.abc import Callable

from isofile.adopt.config import MOST_MULTIPLIER

_STEPS = 1000
_PATIENCE = 8
"""After so many trials along the slope, the range is halved instead."""


def nearest_multiplier(gap: Callable[[float], float], guess: float, slope: float) -> tuple[float, float]:
    """The multiplier, and its gap. `gap` is the premium less the target, and rises by about `slope` for each 1.000.

    Caps and minimum premiums bend the line, so each trial follows the last two, within what is known to be too low and
    too high. Of multipliers that come equally near, the one nearest the guess is taken.
    """
    low, high, start = 0, MOST_MULTIPLIER * _STEPS, round(guess * _STEPS)
    gaps: dict[int, float] = {}
    trial, last, slope = start, None, slope / _STEPS
    while high - low > 1:
        trial = min(max(trial, low + 1), high - 1)
        gaps[trial] = gap(trial / _STEPS)
        if gaps[trial] == 0:
            break
        low, high = (trial, high) if gaps[trial] < 0 else (low, trial)
        if last is not None:
            slope = (gaps[trial] - gaps[last]) / (trial - last)
        stride = 2 * abs(trial - last) if last is not None else 1
        last = trial
        if slope > 0 and len(gaps) < _PATIENCE:
            trial = round(trial - gaps[trial] / slope)
        elif low in gaps and high in gaps:
            trial = (low + high) // 2
        else:
            trial += stride if gaps[trial] < 0 else -stride
    best = min(gaps, key=lambda each: (abs(gaps[each]), abs(each - start)))
    return best / _STEPS, gaps[best]
