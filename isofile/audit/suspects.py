"""Finds the single input that would account for a group of differences, and the value that would do it."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from isofile.audit.verdicts import Comparison, Operand, Reconciler, Status
from isofile.figures.figure import INPUT_KINDS, Figure
from isofile.figures.rounding import shortest

_MOST_DIFFERENCES = 200
_MOST_INPUTS_TRIED = 300
_MOST_STEPS = 150
"""With few figures printed, a formula runs back through most of the review, and nearly any input could be blamed."""
_AS_PRINTED: tuple[Status, ...] = ("different", "acknowledged")
_DIGITS = "0123456789"


class Suspect(NamedTuple):
    """An input that may have been entered wrongly."""

    figure: Figure
    given: str
    value: str
    """What it would have to be, as its file would have it."""
    is_slip: bool
    """The two differ by one digit, or by two neighbors swapped."""
    explains: list[Comparison]
    leaves: list[tuple[Comparison, str]]
    """Its other uses that differ, each with what it would then be."""


class _Estimate(NamedTuple):
    """The input's value that would give one printed figure, and how far that figure's rounding moves it."""

    value: float
    margin: float


def suspects_of(reconciler: Reconciler, comparisons: Sequence[Comparison]) -> list[Suspect]:
    """A suspect's new value must leave right every figure that is right now. Nothing here changes the run."""
    computed = [printed for printed in comparisons if printed.kind == "computed" and reconciler.is_first(printed)]
    firsts = [printed for printed in computed if printed.status == "different" and not printed.causes]
    wrong = {
        first for first in firsts[:_MOST_DIFFERENCES] if len(reconciler.formula(first.cell.figure).steps) <= _MOST_STEPS
    }
    if not wrong:
        return []
    uses: dict[Figure, list[Comparison]] = {}
    for comparison in computed:
        for operand in reconciler.formula(comparison.cell.figure).operands:
            uses.setdefault(operand, []).append(comparison)
    wrong_uses = {figure: [use for use in uses[figure] if use in wrong] for figure in uses}
    inputs = [figure for figure in uses if wrong_uses[figure] and _can_be_blamed(reconciler, figure)]
    inputs.sort(key=lambda figure: -len(wrong_uses[figure]))
    found = [
        _Trial(reconciler, figure).best(wrong_uses[figure], uses[figure]) for figure in inputs[:_MOST_INPUTS_TRIED]
    ]
    return _best_of_each_group(list(filter(None, found)))


def _can_be_blamed(reconciler: Reconciler, figure: Figure) -> bool:
    """Data, carried figures and unprinted settings can. One that differs from its own print is reported as it is."""
    if figure.kind not in INPUT_KINDS or not figure.source or figure.source.unit == "date":
        return False
    appearances = reconciler.appearances.get(figure, [])
    if figure.kind == "selection":
        return not appearances
    return not any(printed.is_wrong for printed in appearances)


def _best_of_each_group(suspects: list[Suspect]) -> list[Suspect]:
    """The best suspect for each group of differences. Where a few do equally well, all are named; where many, none."""
    explained: set[Comparison] = set()
    named = []
    for best in sorted(suspects, key=lambda suspect: (-len(suspect.explains), not suspect.is_slip)):
        if explained.isdisjoint(best.explains):
            explained.update(best.explains)
            equals = [other for other in suspects if other.explains == best.explains and other.is_slip == best.is_slip]
            if len(equals) <= 3:
                named += equals
    return named


class _Trial:
    """Tries other values for one input in the formulas that take it, with every other operand as printed."""

    def __init__(self, reconciler: Reconciler, figure: Figure) -> None:
        assert figure.source
        self.reconciler = reconciler
        self.figure = figure
        self.slack = figure.source.slack
        self.scale = 100 if figure.source.unit == "percent" else 1
        self.given = shortest(figure.value * self.scale)
        if self.slack:
            places = round(-math.log10(2 * self.slack * self.scale))
            self.given = f"{figure.value * self.scale:.{max(places, 0)}f}"

    def best(self, wrong: list[Comparison], uses: list[Comparison]) -> Suspect | None:
        """The first value to explain the most of the `wrong` uses, while it leaves the right ones right."""
        right = [use for use in uses if not use.is_wrong]
        best, most_explained = None, 0
        for text, is_slip in self._candidates(wrong):
            value = float(text) / self.scale
            explains = [use for use in wrong if self._gives(use, value)]
            if len(explains) > most_explained and all(self._gives(use, value) for use in right):
                results = [(use, self._result(use, value)) for use in wrong if use not in explains]
                leaves = [(use, use.format.plain(result)) for use, result in results if math.isfinite(result)]
                best = Suspect(self.figure, self.given, text, is_slip, explains, leaves)
                most_explained = len(explains)
        return best

    def _candidates(self, wrong: list[Comparison]) -> Iterator[tuple[str, bool]]:
        """Values to try, near the tightest estimates, as the file would have them. Each says whether it is a slip."""
        estimates = sorted(filter(None, map(self._estimate, wrong[:12])), key=lambda estimate: estimate.margin)
        for estimate in estimates[:4]:
            center, margin = estimate.value * self.scale, estimate.margin * self.scale
            slips = _slips_near(self.given, center, margin)
            for text in [*slips[:3], *self._roundings(center, margin)]:
                yield text, text in slips

    def _estimate(self, use: Comparison) -> _Estimate | None:
        """Solves for the value that gives the printed figure, by Newton's method."""
        value = self.figure.value or 1.0
        for _ in range(40):
            result, nudge = self._result(use, value), 1e-6 * value
            slope = (self._result(use, value + nudge) - result) / nudge
            if not slope or math.isnan(slope):
                return None
            step = (use.value - result) / slope
            value = value + step if (value + step) / value > 0.2 else value / 5  # it keeps its sign
            if abs(step) <= 1e-9 * abs(value):
                return _Estimate(value, 10.0**-use.format.places / abs(slope))
        return None

    def _roundings(self, center: float, margin: float) -> Iterator[str]:
        """Roundings of `center`. The roundest is first: a constant is usually round, and more digits claim too much."""
        places = len(self.given.partition(".")[2]) if self.slack else 6
        for digits in range(1, 13):
            number = Decimal(f"{center:.{digits}g}")
            if abs(float(number) - center) <= margin:
                yield f"{number:.{places}f}" if self.slack else shortest(round(float(number), places))

    def _operands(self, use: Comparison, value: float) -> list[Operand]:
        return [
            Operand(value, self.slack) if figure is self.figure else self.reconciler.operand(figure, use, _AS_PRINTED)
            for figure in self.reconciler.formula(use.cell.figure).operands
        ]

    def _result(self, use: Comparison, value: float) -> float:
        """What a formula gives, unrounded, with this value for the input."""
        values = [operand.value for operand in self._operands(use, value)]
        try:
            return self.reconciler.formula(use.cell.figure).evaluate(values, rounding=False)
        except (ArithmeticError, ValueError):
            return math.nan

    def _gives(self, use: Comparison, value: float) -> bool:
        """Whether this value for the input gives the printed figure."""
        return use.is_within(*self.reconciler.formula(use.cell.figure).span(self._operands(use, value)))


def _slips_near(given: str, center: float, margin: float) -> list[str]:
    """The numbers within `margin` of `center` that `given` could be a typing slip for, the nearest first."""
    near = [text for text in _slips(given) if abs(float(text) - center) <= margin]
    # 0.8 and 0.80 are equally near, so the one with as many digits as `given` goes first.
    near.sort(key=lambda text: (abs(float(text) - center), len(text) != len(given), text))
    if len(near) > 1 and margin > 0.01 * abs(center - float(given)):  # most fit by chance, so only swaps are kept
        return [text for text in near if sorted(text) == sorted(given)]
    return near


def _slips(given: str) -> set[str]:
    """What was meant, if one digit was dropped, added or mistyped, or two were swapped."""
    meant: set[str] = set()
    for index in range(len(given) + 1):
        before, character, after = given[:index], given[index : index + 1], given[index + 1 :]
        if character != "-":
            meant.update(before + digit + character + after for digit in _DIGITS)
        if character.isdigit():
            meant.update(before + digit + after for digit in ("", *_DIGITS))
            if after[:1].isdigit():
                meant.add(before + after[0] + character + after[1:])
    return {text for text in meant if text.strip("-.") and text != given and not re.match(r"-?0\d", text)}
