"""What a review tells `sensitivity` and `scenarios`: its plausible steps, and what to compare."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from isofile.engine.review import AnyStage, Headline
from isofile.engine.run import Run
from isofile.engine.settings import Settings
from isofile.figures.figure import Figure
from isofile.figures.rounding import shortest


class SensitivityStep(NamedTuple):
    """One trial: what it changes, in words and as settings."""

    subject: str
    """What is changed. Steps with one subject share a bar of the tornado."""
    change: str
    settings: Settings


def _headline_values(run: Run[Any]) -> dict[str, float]:
    return {label: cell.figure.value for label, cell in run.headlines()}


class SensitivityPlan(NamedTuple):
    """A review declares one as PLAN, in its what_if/sensitivity_steps.py."""

    steps: Callable[[Run[Any]], Iterable[SensitivityStep]]
    stage: AnyStage
    """The stage that gives the headlines. A trial runs no further."""
    unrounded: Callable[[Run[Any]], Figure]
    """The overall change before the manual's figures are rounded."""
    shared_stages: Callable[[Any, str], set[AnyStage]]
    """For a config and a key: stages that a change in the key cannot move, and which its trials therefore share."""
    manual_stage: AnyStage
    """The stage that gives the manual pages, which a scenario runs too."""
    supporting: Callable[[Run[Any]], Iterable[Headline]]
    """The figures that `scenarios` shows under the headlines, such as the indications."""
    changes: Callable[[Run[Any]], Mapping[str, float]] = _headline_values
    """The property, liability and overall changes, as far as the filing has them."""
    caveats: Callable[[Any], Iterable[str]] = lambda config: ()
    """What in a config keeps steps from moving the headlines."""


def setting_text(value: float) -> str:
    """A number as a setting has it, without floating-point noise."""
    return shortest(round(value, 9))


def shifted(
    subject: str, key: str, figure: Figure, by: float, least: float = float("-inf")
) -> Iterator[SensitivityStep]:
    """Down and up by an amount, which for a percent is in points."""
    is_percent = figure.source is not None and figure.source.unit == "percent"
    now = figure.value * (100 if is_percent else 1)
    amount, unit = f"{by:g}", ""
    if is_percent:
        amount, unit = f"{by:g} point" if by == 1 else f"{by:g} points", "%"
    for word, value in (("down", now - by), ("up", now + by)):
        if round(value, 9) >= least:
            text = setting_text(value)
            yield SensitivityStep(subject, f"{word} {amount}, to {text}{unit}", [(key, text)])


def multiplied(subject: str, key: str, figure: Figure, by: float) -> Iterator[SensitivityStep]:
    """Down and up by a multiple. For a K or a standard, which is known only to within a multiple."""
    for word, value in (("divided", figure.value / by), ("multiplied", figure.value * by)):
        text = setting_text(float(f"{value:.4g}"))
        yield SensitivityStep(subject, f"{word} by {by:g}, to {float(text):,.10g}", [(key, text)])


def scaled(subject: str, key: str, percent: int) -> Iterator[SensitivityStep]:
    """Cells of a table, down and up by a percent."""
    for word, sign in (("down", "-"), ("up", "+")):
        yield SensitivityStep(subject, f"{word} {percent}%", [(key, f"{sign}{percent}%")])
