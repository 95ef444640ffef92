"""Finds the single input that would account for a group of differences, and the value that would do it."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from isofile.audit.verdicts import Comparison, Judge, Operand, Status
from isofile.figures.figure import INPUT_KINDS, Figure
from isofile.figures.rounding import shortest

_MOST_DIFFERENCES, _MOST_TRIED = 200, 300
_MOST_STEPS = 150
"""With few figures printed, a formula runs back through most of the review, and nearly any input could be blamed."""
_AS_PRINTED: tuple[Status, ...] = ("different", "acknowledged")


class Suspect(NamedTuple):
    figure: Figure
    given: str
    value: str
    """What it would have to be, as its file would have it."""
    is_slip: bool
    """The two differ by one digit, or by two neighbours swapped."""
    explains: list[Comparison]
    leaves: list[tuple[Comparison, str]]
    """Its other uses that differ, each with what it would then be."""


def suspects_of(judge: Judge, comparisons: Sequence[Comparison]) -> list[Suspect]:
    """A suspect's new value must leave right every figure that is right now. Nothing here changes the run."""
    computed = [
        each for each in comparisons if each.kind == "computed" and each is judge.appearances[each.cell.figure][0]
    ]
    wrong = [each for each in computed if each.status == "different" and not each.causes][:_MOST_DIFFERENCES]
    wrong = [each for each in wrong if len(judge.formula(each.cell.figure).steps) <= _MOST_STEPS]
    if not wrong:
        return []
    uses: dict[Figure, list[Comparison]] = {}
    for each in computed:
        for operand in judge.formula(each.cell.figure).operands:
            uses.setdefault(operand, []).append(each)
    blamed = {
        figure: own
        for figure, users in uses.items()
        if _can_be_blamed(judge, figure) and (own := [each for each in users if each in wrong])
    }
    tried = sorted(blamed, key=lambda figure: -len(blamed[figure]))[:_MOST_TRIED]
    found = [_Trial(judge, figure).best(blamed[figure], uses[figure]) for figure in tried]
    return list(_fewest([each for each in found if each]))


def _can_be_blamed(judge: Judge, figure: Figure) -> bool:
    """Data, carried figures and unprinted settings. One that differs from its own print is reported as it is."""
    printed = judge.appearances.get(figure, [])
    if figure.kind not in INPUT_KINDS or not figure.source or figure.source.unit == "date":
        return False
    return not any(each.is_wrong for each in printed) and not (printed and figure.kind == "selection")


def _fewest(found: list[Suspect]) -> Iterator[Suspect]:
    """The best for each group. Where a few do equally well, all of them are named; where many do, none."""
    explained: set[Comparison] = set()
    for each in sorted(found, key=lambda each: (-len(each.explains), not each.is_slip)):
        if explained.isdisjoint(each.explains):
            explained.update(each.explains)
            equals = [other for other in found if (other.explains, other.is_slip) == (each.explains, each.is_slip)]
            yield from equals if len(equals) <= 3 else ()


class _Trial:
    """Tries other values for one input in the formulas that take it, with every other operand as printed."""

    def __init__(self, judge: Judge, figure: Figure) -> None:
        assert figure.source
        self.judge, self.figure, self.slack = judge, figure, figure.source.slack
        self.scale = 100 if figure.source.unit == "percent" else 1
        places = round(-math.log10(2 * self.slack * self.scale)) if self.slack else None
        self.given = (
            shortest(figure.value * self.scale) if places is None else f"{figure.value * self.scale:.{max(places, 0)}f}"
        )

    def _operands(self, use: Comparison, value: float) -> list[Operand]:
        return [
            Operand(value, self.slack) if each is self.figure else self.judge.operand(each, use, _AS_PRINTED)
            for each in self.judge.formula(use.cell.figure).operands
        ]

    def _at(self, use: Comparison, value: float) -> float:
        operands = [each.value for each in self._operands(use, value)]
        try:
            return self.judge.formula(use.cell.figure).evaluate(operands, rounding=False)
        except (ArithmeticError, ValueError):
            return math.nan

    def _gives(self, use: Comparison, value: float) -> bool:
        return use.is_within(*self.judge.formula(use.cell.figure).span(self._operands(use, value)))

    def _solved(self, use: Comparison) -> tuple[float, float] | None:
        """The value that gives the printed figure, by Newton's method, and how far that figure's rounding moves it."""
        value = self.figure.value or 1.0
        for _ in range(40):
            reached, nudge = self._at(use, value), 1e-6 * value
            slope = (self._at(use, value + nudge) - reached) / nudge
            if not slope or math.isnan(slope):
                return None
            step = (use.value - reached) / slope
            value = value + step if (value + step) / value > 0.2 else value / 5  # it keeps its sign
            if abs(step) <= 1e-9 * abs(value):
                return value, 10.0**-use.format.places / abs(slope)
        return None

    def best(self, wrong: list[Comparison], uses: list[Comparison]) -> Suspect | None:
        estimates = sorted(filter(None, map(self._solved, wrong[:12])), key=lambda each: each[1])[:4]
        right = [each for each in uses if not each.is_wrong]
        slips, best = set(_slips(self.given)), None
        for centre, doubt in ((value * self.scale, doubt * self.scale) for value, doubt in estimates):
            near = sorted(
                (each for each in slips if abs(float(each) - centre) <= doubt),
                key=lambda each: abs(float(each) - centre),
            )
            if len(near) > 1 and doubt > 0.01 * abs(centre - float(self.given)):  # most of these fit by chance
                near = [each for each in near if sorted(each) == sorted(self.given)]
            for text in [*near[:3], *self._roundings(centre, doubt)]:
                value = float(text) / self.scale
                explains = [each for each in wrong if self._gives(each, value)]
                if len(explains) > len(best.explains if best else ()) and all(
                    self._gives(each, value) for each in right
                ):
                    leaves = [(each, self._at(each, value)) for each in wrong if each not in explains]
                    shown = [(each, each.format.plain(result)) for each, result in leaves if math.isfinite(result)]
                    best = Suspect(self.figure, self.given, text, text in near, explains, shown)
        return best

    def _roundings(self, centre: float, doubt: float) -> Iterator[str]:
        """The roundest first, since a constant is usually round and more digits would claim too much."""
        places = len(self.given.partition(".")[2]) if self.slack else 6
        for digits in range(1, 13):
            number = Decimal(f"{centre:.{digits}g}")
            if abs(float(number) - centre) <= doubt:
                yield f"{number:.{places}f}" if self.slack else shortest(round(float(number), places))


def _slips(text: str) -> Iterator[str]:
    """What was meant, if one digit was dropped, added or mistyped, or two were swapped."""
    for at in range(len(text) + 1):
        before, digit, after = text[:at], text[at : at + 1], text[at + 1 :]
        found = [before + other + digit + after for other in "0123456789"] if digit != "-" else []
        if digit.isdigit():
            found += [before + other + after for other in ("", *"0123456789")]
            if after[:1].isdigit():
                found.append(before + after[0] + digit + after[1:])
        yield from (each for each in found if each.strip("-.") and each != text and not _has_leading_zero(each))


def _has_leading_zero(text: str) -> bool:
    return text.lstrip("-")[:1] == "0" and text.lstrip("-")[1:2].isdigit()
