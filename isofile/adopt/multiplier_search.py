"""The search for the multiplier that gives a target change on the book."""

from collections.abc import Callable

from isofile.adopt.config import MAX_MULTIPLIER, AdoptConfig
from isofile.adopt.premiums import Rating
from isofile.adopt.stages.book import book
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import CHANGE, FACTOR

_NEAR_ENOUGH = 0.0005
"""A target that no multiplier brings within this share of premium, or within one step of it, is not attainable."""
_STEPS = 1000
"""A multiplier has three places, so the search counts in thousandths."""
_MAX_SECANT_TRIALS = 8


def search(run: Run[AdoptConfig], rating: Rating, target: Figure | None) -> Figure:
    """The three-place multiplier whose overall change, after caps, comes nearest to the target or to none."""
    company_book = run.result(book)
    change = target.value if target else 0.0

    def gap(trial: float) -> float:
        policies = rating.with_multiplier(constant(trial)).rated_policies
        ((current, proposed),) = company_book.query(f"SELECT sum(current), sum(proposed) FROM {policies}")
        return float((proposed - current) / current - change)

    slope = (1 + company_book.total["change_pct"].value) / rating.current.multiplier.value
    guess = (1 + change) / slope if slope > 0 else 1.0
    found, missed = nearest_multiplier(gap, guess, slope)
    if abs(missed) > max(_NEAR_ENOUGH, slope / _STEPS):
        raise run.error(
            "multiplier.target_change_pct" if target else "multiplier.selected",
            f"no multiplier gives an overall change of {CHANGE.shown(change)}. Within the caps and the minimum "
            f"premium, the nearest is {CHANGE.shown(change + missed)}, at {FACTOR.shown(found)}.",
        )
    rests_on = [company_book.total["revised_premium"], *rating.figures]
    if target:
        rests_on.append(target)
    return result(found, f"a search for the overall change nearest to {CHANGE.shown(change)}", rests_on)


def nearest_multiplier(gap: Callable[[float], float], guess: float, slope: float) -> tuple[float, float]:
    """The three-place multiplier whose gap is nearest to zero, and that gap.

    `gap` is the premium less the target, and increases by about `slope` for each 1.000. Caps and
    minimum premiums bend that line, so this is the secant method, kept between the multipliers known
    to be too low and too high. Of multipliers that come equally near, the one nearest the guess wins.
    """
    too_low, too_high = 0, MAX_MULTIPLIER * _STEPS
    trial = start = round(guess * _STEPS)
    slope /= _STEPS
    gaps: dict[int, float] = {}
    previous, stride = None, 1
    while too_high - too_low > 1:
        trial = min(max(trial, too_low + 1), too_high - 1)
        missed = gaps[trial] = gap(trial / _STEPS)
        if missed == 0:
            break
        if missed < 0:
            too_low = trial
        else:
            too_high = trial
        if previous is not None:
            slope = (missed - gaps[previous]) / (trial - previous)
            stride = 2 * abs(trial - previous)
        previous = trial
        if slope > 0 and len(gaps) < _MAX_SECANT_TRIALS:
            trial = round(trial - missed / slope)
        elif too_low in gaps and too_high in gaps:  # both ends have been tried, so bisect
            trial = (too_low + too_high) // 2
        else:  # double the step until the target is passed
            trial += stride if missed < 0 else -stride
    best = min(gaps, key=lambda tried: (abs(gaps[tried]), abs(tried - start)))
    return best / _STEPS, gaps[best]
