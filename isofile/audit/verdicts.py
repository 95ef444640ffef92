"""Decides whether a printed figure is exact, within the rounding of its printed operands, or different."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from isofile.figures.exhibit import Cell
from isofile.figures.figure import INPUT_KINDS, Figure, precedents, restated
from isofile.figures.formats import Format
from isofile.figures.operations import ADD, MULTIPLY, ROUNDINGS, SUBTRACT, SUM_PRODUCT

_JUST_SHORT = 1 - 1e-6
"""A figure that prints as 0.845 lies short of 0.8455, so a total of that one cell cannot be 0.846."""


class Operand(NamedTuple):
    value: float
    slack: float


class LocalFormula:
    """A figure's formula, cut off at the nearest figures that are printed or have no formula."""

    def __init__(self, figure: Figure, is_printed: Callable[[Figure], bool]) -> None:
        def is_operand(each: Figure) -> bool:
            return each.operation is None or (each is not figure and is_printed(each))

        nodes = list(precedents([figure], is_operand))
        self.figure = figure
        self.operands = [each for each in nodes if is_operand(each)]
        self.steps = [each for each in nodes if not is_operand(each)]

    def evaluate(self, values: Sequence[float], rounding: bool = True) -> float:
        known = dict(zip(self.operands, values, strict=True))
        for step in self.steps:
            arguments = [known[each] for each in step.operands]
            assert step.operation
            known[step] = (
                step.operation.evaluate(*arguments) if rounding or step.operation not in ROUNDINGS else arguments[0]
            )
        return known[self.figure]

    def span(self, operands: Sequence[Operand]) -> tuple[float, float]:
        """Each operand is pushed to whichever end of its slack lowers the result, and then to the end that raises it.

        Both ends are values that the formula really gives, so the range claims nothing that rounding cannot do.
        """
        centre = [each.value for each in operands]
        try:
            base, pushes = self.evaluate(centre, rounding=False), []
            for at, (value, slack) in enumerate(operands):
                moved = (
                    self.evaluate([*centre[:at], value + slack, *centre[at + 1 :]], rounding=False) if slack else base
                )
                pushes.append(_JUST_SHORT * (slack if moved >= base else -slack))
            ends = [
                self.evaluate([value + sign * push for value, push in zip(centre, pushes, strict=True)])
                for sign in (-1, 0, 1)
            ]
        except (ArithmeticError, ValueError):
            return math.nan, math.nan
        return min(ends), max(ends)


Status = Literal["exact", "within_rounding", "acknowledged", "different"]
STATUSES: tuple[Status, ...] = ("exact", "within_rounding", "acknowledged", "different")
KINDS = ("computed", "input", "carried", "overridden")
STANDINGS = ("computed", "repeated", "inferred", *KINDS[1:])
"""Of the computed figures, two sorts prove little and are counted apart. One only repeats another printed figure or a
single input. The other rests directly on a setting that was inferred from the print."""
_KIND_OF = {"data": "input", "selection": "input", "constant": "input", "carried": "carried", "override": "overridden"}


@dataclass(eq=False)
class Comparison:
    cell: Cell
    printed: Decimal
    place: str
    status: Status = "exact"
    causes: list["Comparison"] = field(default_factory=list)
    """The earlier differences that this one follows from. With none, a difference starts here."""
    unprinted: list[Figure] = field(default_factory=list)
    """Inputs of its formula that are not printed, any of which could be what is wrong."""

    @property
    def kind(self) -> str:
        return _KIND_OF.get(self.cell.figure.kind, "computed")

    @property
    def format(self) -> Format:
        """Fewer printed places than the exhibit has are zeros that a spreadsheet dropped."""
        return self.cell.format.widened_for(self.value)._replace(blank_zero=False)

    @property
    def value(self) -> float:
        return float(self.printed / self.cell.format.scale)

    @property
    def computed(self) -> str:
        return self.format.plain(self.cell.figure.value)

    @property
    def is_wrong(self) -> bool:
        return self.status in ("acknowledged", "different")

    def is_within(self, low: float, high: float) -> bool:
        """Whether some value from `low` to `high` prints as this figure does. A tie may have gone either way."""
        half = 0.5 * 10.0**-self.format.places * (1 + 1e-9)
        return low - half <= self.value <= high + half


class Judge:
    """Works up from the inputs, so that every operand has been judged before the figures that rest on it."""

    def __init__(
        self,
        comparisons: list[Comparison],
        excused: set[Comparison],
        misprints: set[Comparison],
        is_inferred: Callable[[str], bool],
    ) -> None:
        """`misprints` have an erratum for what is printed. Those that it covers in full are `excused`."""
        self.excused, self.misprints, self.is_inferred = excused, misprints, cache(is_inferred)
        self.formula = cache(lambda figure: LocalFormula(figure, self.appearances.__contains__))
        self.appearances: dict[Figure, list[Comparison]] = {}
        for each in sorted(comparisons, key=lambda each: each.cell.figure.home is not each.cell):
            self.appearances.setdefault(each.cell.figure, []).append(each)
        self.upstream: dict[Figure, list[Comparison]] = {}
        """The differences that a figure inherits, or is."""

    def judge_all(self) -> list[Comparison]:
        ordered = []
        for figure in precedents(self.appearances):
            causes = list(dict.fromkeys(cause for each in figure.operands for cause in self.upstream.get(each, ())))
            own = self.appearances.get(figure, [])
            for comparison in own:
                self._judge(comparison, own[0], causes)
            if own and own[0].is_wrong:
                causes = own[0].causes or own[:1]
            elif own and own[0].status == "exact" and _is_rounded(figure):
                causes = []  # what is carried forward is right, whatever went into it
            if causes:
                self.upstream[figure] = causes
            ordered += own
        self._follow_branches([each for each in ordered if each.status == "different"])
        return ordered

    def standing(self, comparison: Comparison) -> str:
        """One of STANDINGS."""
        if comparison.kind != "computed" or comparison.is_wrong:
            return comparison.kind
        figure = comparison.cell.figure
        if comparison is not self.appearances[figure][0] or self._only_repeats(figure):
            return "repeated"
        own = LocalFormula(figure, lambda each: each.home is not None).operands
        settings = [each.source for each in own if each.source and each.kind in INPUT_KINDS and not each.source.row]
        return "inferred" if any(self.is_inferred(each.field) for each in settings) else "computed"

    def _only_repeats(self, figure: Figure) -> bool:
        """Whether this is one printed figure or one input over again."""
        inner: Figure | None = figure
        while inner and inner.operation and (inner is figure or inner not in self.appearances):
            inner = _sole_operand(inner)
        return inner is not None and inner is not figure and (inner.kind != "result" or inner.home is not None)

    def _follow_branches(self, differences: list[Comparison]) -> None:
        """A wrong figure can send a method down a branch that the filing did not take, such as a rerun under a cap.

        What differs on that branch then follows from the analysis's other differences, if it has any.
        """
        firsts = [each for each in differences if not each.causes and each.kind == "computed"]
        branches = {figure: each.cell.exhibit.branches for each in firsts for figure in each.cell.exhibit.branches}
        on_branch = {
            each: branches[step] for each in firsts for step in self.formula(each.cell.figure).steps if step in branches
        }
        for each, own in on_branch.items():
            causes = [other for other in firsts if other not in on_branch and other.cell.exhibit.branches is own]
            for follower in differences if causes else ():
                if follower is each or each in follower.causes:
                    follower.causes = list(
                        dict.fromkeys([*causes, *(one for one in follower.causes if one is not each)])
                    )

    def _judge(self, comparison: Comparison, first: Comparison, inherited: list[Comparison]) -> None:
        """`first` is where the same figure is printed first."""
        if Decimal(comparison.computed) == comparison.printed:
            return
        if first is not comparison and first.status != "exact" and first.printed == comparison.printed:
            comparison.status = first.status
            comparison.causes = (first.causes or [first]) if first.is_wrong else []
        elif comparison.kind == "computed":
            comparison.status, comparison.causes = self._verdict(comparison, inherited)
        else:
            comparison.status = "different"
        if comparison.status == "different" and comparison in self.excused:
            comparison.status, comparison.causes = "acknowledged", []

    def _verdict(self, comparison: Comparison, inherited: list[Comparison]) -> tuple[Status, list[Comparison]]:
        """Tries the formula with every wrong operand corrected, then with more and more of them as printed."""
        formula = self.formula(comparison.cell.figure)
        comparison.unprinted = [
            each for each in formula.operands if each.kind in INPUT_KINDS and each not in self.appearances
        ]
        known = [each for each in inherited if each.status == "acknowledged"]
        unknown = [each for each in inherited if each.status == "different"]
        if self._can_give(formula, comparison, ()):
            return "within_rounding", []
        if known and self._can_give(formula, comparison, ["acknowledged"]):
            return "acknowledged", known
        # A fit, or the choice of which caps bind, cannot be tried again on printed figures. Nor can a misprint.
        is_past_trying = (
            any(each.kind == "result" and each in self.upstream for each in formula.operands)
            or any(each.is_of_caps for each in comparison.cell.exhibit.conditions)
            or comparison in self.misprints
        )
        trials: list[list[Status]] = [["different"], ["different", "acknowledged"]]
        follows = unknown and (is_past_trying or any(self._can_give(formula, comparison, each) for each in trials))
        return "different", unknown if follows else []

    def _can_give(self, formula: LocalFormula, comparison: Comparison, trusted: Sequence[Status]) -> bool:
        """Whether the printed operands give the printed figure. Wrong ones are corrected first, unless trusted."""
        return comparison.is_within(
            *formula.span([self.operand(each, comparison, trusted) for each in formula.operands])
        )

    def operand(self, figure: Figure, judged: Comparison, trusted: Sequence[Status]) -> Operand:
        slack = figure.source.slack if figure.source else 0.0
        if figure not in self.appearances or figure is judged.cell.figure:
            return Operand(figure.value, slack)
        printed = self.appearances[figure][0]
        if figure.kind in ("computed", "result"):
            slack = 0.0 if _is_rounded(figure) else 0.5 * 10.0**-printed.format.places
        elif printed.status == "exact":
            return Operand(figure.value, slack)
        return Operand(figure.value if printed.is_wrong and printed.status not in trusted else printed.value, slack)


def _is_rounded(figure: Figure) -> bool:
    """Whether a figure is carried forward just as it is printed."""
    return figure.operation in ROUNDINGS or restated(figure).operation in ROUNDINGS


def _sole_operand(figure: Figure) -> Figure | None:
    """What a figure only restates: rounded, as a change or a factor, or as the total of one row."""
    operation, given = figure.operation, figure.operands
    if operation in ROUNDINGS or (operation and operation is not SUM_PRODUCT and len(given) == operation.lists):
        return given[0]
    others = [each for each in given if each.kind != "constant" or each.value not in (0, 1)]
    return (others or given)[0] if operation in (ADD, SUBTRACT, MULTIPLY) and len(others) < 2 else None
