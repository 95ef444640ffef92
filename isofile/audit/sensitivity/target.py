"""Table Q6: the value of one setting that gives a wanted change."""

import math
from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from isofile.audit.sensitivity.study import Outcome, Study
from isofile.engine.cell_changes import cell_change
from isofile.engine.questions import Step, written
from isofile.errors import IsofileError, suggestion
from isofile.figures.exhibit import Exhibit
from isofile.figures.formats import CHANGE
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import round_half_up
from isofile.reading.values import PLAIN

TARGET = Layout("Q6_target", "The setting that gives a wanted change", [("line", "Line")])
_DOUBLINGS = 14


class Scale(NamedTuple):
    """A setting's values, counted in its finest steps from the value that it has now."""

    text: Callable[[int], str]
    strides: tuple[int, ...]
    """From the coarsest to 1. The search stops at the coarsest that reaches the target."""


def solve(study: Study, key: str, headline: str | None, percent: float) -> tuple[Exhibit, list[Outcome]]:
    """The run that meets the target; or, where the change steps over it, the one on each side, the nearer first."""
    labels = list(study.start.headlines)
    label = labels[-1] if headline is None else headline.lower()
    if label not in labels:
        raise IsofileError(f"--target: there is no headline '{headline}'. {suggestion(label, labels)}")
    search = _Search(study, key, label, round_half_up(percent / 100, 3))
    try:
        outcomes = search.nearest()
    finally:
        study.observer.working("", None)
    layout = TARGET._replace(columns=[Column(key, key, None)])
    return study.tabulate(layout, (([each.step.settings[0][1]], each) for each in outcomes)), outcomes


def _scale(study: Study, key: str) -> Scale:
    if cell_change(study.base.filing.review.schema, key, ""):
        return Scale(lambda at: f"x{written(1 + at / 10_000)}", (100, 10, 1))
    now = study.base.filing.settings().get(key)
    if now is None and "_pct" in key:
        now = "0"
    if now is None:
        study.outcome(Step("", "", [(key, "1")]))  # which names a key that is misspelt
        raise IsofileError(f"--vary {key}: has no value to start from. Give it one with --set.")
    if PLAIN.fullmatch(now):
        start = float(now)
        unit = 0.01 if "_pct" in key or not start else 10.0 ** (math.floor(math.log10(abs(start))) - 4)
        strides, first = (100, 10, 1) if "_pct" in key else (10_000, 1000, 100, 10, 1), round(start / unit, -1)
        return Scale(lambda at: written((first + at) * unit), strides)
    try:
        day = date.fromisoformat(now)
    except ValueError:
        raise IsofileError(f"--vary {key}: is not a number or a date, so --target cannot search it.") from None
    return Scale(lambda at: (day + timedelta(days=at)).isoformat(), (1,))


class _Search:
    """Widens a bracket until the change passes the target, and then halves it. The change moves in steps."""

    def __init__(self, study: Study, key: str, label: str, wanted: float) -> None:
        self.study, self.key, self.label, self.wanted = study, key, label, wanted
        self.scale = _scale(study, key)
        self.tried: dict[int, Outcome] = {}

    def side(self, at: int) -> int | None:
        """Whether the change there is below, on or above the target. None where the setting cannot go."""
        if at not in self.tried:
            self.study.observer.working("Searching", 1 - 0.95 ** len(self.tried))
            self.tried[at] = self.study.attempt(Step("", "", [(self.key, self.scale.text(at))]))
        change = self.tried[at].headlines.get(self.label)
        return None if change is None else (change > self.wanted) - (change < self.wanted)

    def nearest(self) -> list[Outcome]:
        if self.side(0) is None:
            self.study.outcome(self.tried[0].step)
        if self.side(0) == 0:
            return [self.tried[0]]
        for direction in self._directions():
            ends = self._narrowed(*self._widened(direction))
            if self.side(ends[1]) == 0:
                return [self.tried[ends[1]]]
            if self.side(ends[1]) not in (None, self.side(0)):
                return self._either_side(ends)
        raise self._out_of_reach()

    def _directions(self) -> list[int]:
        """The one that leads toward the target is tried first."""
        stride = self.scale.strides[0]
        self.side(stride)
        rises = self.tried[stride].unrounded >= self.tried[0].unrounded
        return [1, -1] if rises == (self.side(0) == -1) else [-1, 1]

    def _widened(self, direction: int) -> tuple[int, int]:
        """The last place that is on the starting side, and the next one tried."""
        near = far = 0
        for doubling in range(_DOUBLINGS):
            near, far = far, direction * self.scale.strides[0] * 2**doubling
            if self.side(far) != self.side(0):
                return near, far
        return far, far

    def _narrowed(self, near: int, far: int) -> tuple[int, int]:
        for stride in self.scale.strides:
            while abs(far - near) > stride and self.side(far) != 0:
                middle = near + (far - near) // stride // 2 * stride
                if self.side(middle) is None and self.side(far) is not None:  # the setting takes no finer value
                    return near, far
                near, far = (middle, far) if self.side(middle) == self.side(0) else (near, middle)
        return near, far

    def _either_side(self, ends: tuple[int, int]) -> list[Outcome]:
        note = f"Misses the target of {CHANGE.shown(self.wanted)}, which the change steps over."
        outcomes = [self.tried[at]._replace(note=f"{note} {self.tried[at].note}".strip()) for at in ends]
        return sorted(outcomes, key=lambda each: round(abs(each.headlines[self.label] - self.wanted), 9))

    def _out_of_reach(self) -> IsofileError:
        changes = [each.headlines[self.label] for each in self.tried.values() if each.headlines]
        if len(changes) == 1:
            return IsofileError(f"--vary {self.key}: cannot be changed alone. {self.tried[max(self.tried)].note}")
        low, high = CHANGE.shown(min(changes)), CHANGE.shown(max(changes))
        reached = f"it stays at {low}" if low == high else f"it ranges from {low} to {high}"
        return IsofileError(
            f"No value of {self.key} was found that makes the {self.label} change {CHANGE.shown(self.wanted)}. "
            f"Over the values that run, {reached}."
        )
