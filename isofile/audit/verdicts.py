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

Status = Literal["exact", "within_rounding", "acknowledged", "different"]
"""A figure is acknowledged when it differs, and the errata say why."""
STATUSES: tuple[Status, ...] = ("exact", "within_rounding", "acknowledged", "different")
CATEGORIES = ("computed", "repeated", "inferred", "input", "carried", "overridden")
"""What printed figures are counted under. Two sorts of computed figure prove little, and are counted apart. A repeated
one only restates another printed figure or a single input. An inferred one rests directly on a setting that was
inferred from the print."""
_KIND_OF = {"data": "input", "selection": "input", "constant": "input", "carried": "carried", "override": "overridden"}
_JUST_SHORT = 1 - 1e-6
"""A figure that prints as 0.845 lies short of 0.8455, so a total of that one cell cannot be 0.846."""


class Operand(NamedTuple):
    """A value to try in a formula, and how far from it the true value may lie."""

    value: float
    slack: float


class LocalFormula:
    """A figure's formula, cut off at the nearest figures that are printed or have no formula."""

    def __init__(self, figure: Figure, is_printed: Callable[[Figure], bool]) -> None:
        def is_operand(node: Figure) -> bool:
            return node.operation is None or (node is not figure and is_printed(node))

        nodes = list(precedents([figure], is_operand))
        self.figure = figure
        self.operands = [node for node in nodes if is_operand(node)]
        self.steps = [node for node in nodes if not is_operand(node)]

    def evaluate(self, values: Sequence[float], rounding: bool = True) -> float:
        """The formula's result with these values for its operands."""
        known = dict(zip(self.operands, values, strict=True))
        for step in self.steps:
            assert step.operation
            arguments = [known[operand] for operand in step.operands]
            if rounding or step.operation not in ROUNDINGS:
                known[step] = step.operation.evaluate(*arguments)
            else:
                known[step] = arguments[0]
        return known[self.figure]

    def span(self, operands: Sequence[Operand]) -> tuple[float, float]:
        """The least and the most that the formula can give, with each operand anywhere within its slack.

        Each operand is pushed to whichever end lowers the result, and then to the end that raises it. Both ends are
        values that the formula really gives, so the range claims nothing that rounding cannot do.
        """
        center = [operand.value for operand in operands]
        pushes, ends = [], []
        try:
            base = self.evaluate(center, rounding=False)
            for index, (value, slack) in enumerate(operands):
                moved = base
                if slack:
                    moved = self.evaluate([*center[:index], value + slack, *center[index + 1 :]], rounding=False)
                pushes.append(_JUST_SHORT * (slack if moved >= base else -slack))
            for sign in (-1, 0, 1):
                ends.append(self.evaluate([value + sign * push for value, push in zip(center, pushes, strict=True)]))
        except (ArithmeticError, ValueError):
            return math.nan, math.nan
        return min(ends), max(ends)


@dataclass(eq=False)
class Comparison:
    """A printed figure, the cell of the run that should match it, and the verdict. `place` is where it is printed."""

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
        """One of computed, input, carried and overridden."""
        return _KIND_OF.get(self.cell.figure.kind, "computed")

    @property
    def format(self) -> Format:
        """The format to compare in. Fewer printed places than the exhibit has are zeros that a spreadsheet dropped."""
        return self.cell.format.widened_for(self.value)._replace(blank_zero=False)

    @property
    def value(self) -> float:
        """The printed figure in the calculation's unit, so 0.044 for 4.4%."""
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


class Reconciler:
    """Gives each comparison its status and causes. It works up from the inputs, so operands are decided first."""

    def __init__(
        self,
        comparisons: list[Comparison],
        excused: set[Comparison],
        misprints: set[Comparison],
        is_inferred: Callable[[str], bool],
    ) -> None:
        """`misprints` have an erratum for what is printed. Those that it covers in full are `excused`."""
        self._excused = excused
        self._misprints = misprints
        self._is_inferred = cache(is_inferred)
        self._upstream: dict[Figure, list[Comparison]] = {}
        """The differences that a figure inherits, or is."""
        self.appearances: dict[Figure, list[Comparison]] = {}
        """Each place where a figure is printed, with its home cell first."""
        for comparison in sorted(comparisons, key=lambda printed: printed.cell.figure.home is not printed.cell):
            self.appearances.setdefault(comparison.cell.figure, []).append(comparison)
        self.formula = cache(lambda figure: LocalFormula(figure, self.appearances.__contains__))

    def reconcile(self) -> list[Comparison]:
        """Decides every comparison, and returns them with each after those that it rests on."""
        ordered = []
        for figure in precedents(self.appearances):
            inherited = (cause for operand in figure.operands for cause in self._upstream.get(operand, ()))
            causes = list(dict.fromkeys(inherited))
            if figure in self.appearances:
                first = self.appearances[figure][0]
                for comparison in self.appearances[figure]:
                    self._decide(comparison, first, causes)
                    ordered.append(comparison)
                if first.is_wrong:
                    causes = first.causes or [first]
                elif first.status == "exact" and _is_rounded(figure):
                    causes = []  # what is carried forward is right, whatever went into it
            if causes:
                self._upstream[figure] = causes
        self._follow_branches([comparison for comparison in ordered if comparison.status == "different"])
        return ordered

    def is_first(self, comparison: Comparison) -> bool:
        """Whether this is the first of the places where its figure is printed."""
        return comparison is self.appearances[comparison.cell.figure][0]

    def category(self, comparison: Comparison) -> str:
        """Which of CATEGORIES a printed figure is counted under."""
        if comparison.kind != "computed" or comparison.is_wrong:
            return comparison.kind
        figure = comparison.cell.figure
        if not self.is_first(comparison) or self._only_repeats(figure):
            return "repeated"
        for operand in LocalFormula(figure, lambda node: node.home is not None).operands:
            source = operand.source
            if source and source.kind in INPUT_KINDS and not source.row and self._is_inferred(source.field):
                return "inferred"
        return "computed"

    def operand(self, figure: Figure, tested: Comparison, trusted: Sequence[Status]) -> Operand:
        """A figure as it enters the test of `tested`: as printed, unless it is wrong and its status is not trusted."""
        slack = figure.source.slack if figure.source else 0.0
        if figure not in self.appearances or figure is tested.cell.figure:
            return Operand(figure.value, slack)
        printed = self.appearances[figure][0]
        if figure.kind in ("computed", "result"):
            slack = 0.0 if _is_rounded(figure) else 0.5 * 10.0**-printed.format.places
        elif printed.status == "exact":
            return Operand(figure.value, slack)
        is_corrected = printed.is_wrong and printed.status not in trusted
        return Operand(figure.value if is_corrected else printed.value, slack)

    def _decide(self, comparison: Comparison, first: Comparison, inherited: list[Comparison]) -> None:
        """Sets a comparison's status and causes. `first` is where the same figure is printed first."""
        if Decimal(comparison.computed) == comparison.printed:
            return
        if first is not comparison and first.status != "exact" and first.printed == comparison.printed:
            comparison.status = first.status
            comparison.causes = (first.causes or [first]) if first.is_wrong else []
        elif comparison.kind == "computed":
            comparison.status, comparison.causes = self._verdict(comparison, inherited)
        else:
            comparison.status = "different"
        if comparison.status == "different" and comparison in self._excused:
            comparison.status, comparison.causes = "acknowledged", []

    def _verdict(self, comparison: Comparison, inherited: list[Comparison]) -> tuple[Status, list[Comparison]]:
        """Tries the formula with every wrong operand corrected, then with more and more of them as printed."""
        operands = self.formula(comparison.cell.figure).operands
        inputs = [operand for operand in operands if operand.kind in INPUT_KINDS]
        comparison.unprinted = [figure for figure in inputs if figure not in self.appearances]
        if self._can_give(comparison):
            return "within_rounding", []
        acknowledged = [cause for cause in inherited if cause.status == "acknowledged"]
        if acknowledged and self._can_give(comparison, "acknowledged"):
            return "acknowledged", acknowledged
        different = [cause for cause in inherited if cause.status == "different"]
        if different and self._follows_from_differences(comparison):
            return "different", different
        return "different", []

    def _follows_from_differences(self, comparison: Comparison) -> bool:
        """Whether the differences in a figure's operands account for its own.

        A fit, the choice of which caps bind, and a misprint cannot be tried again on printed figures, so they are
        assumed to follow.
        """
        operands = self.formula(comparison.cell.figure).operands
        return (
            any(operand.kind == "result" and operand in self._upstream for operand in operands)
            or any(condition.is_of_caps for condition in comparison.cell.exhibit.conditions)
            or comparison in self._misprints
            or self._can_give(comparison, "different")
            or self._can_give(comparison, "different", "acknowledged")
        )

    def _can_give(self, comparison: Comparison, *trusted: Status) -> bool:
        """Whether the printed operands give the printed figure. Wrong ones are corrected first, unless trusted."""
        formula = self.formula(comparison.cell.figure)
        operands = [self.operand(figure, comparison, trusted) for figure in formula.operands]
        return comparison.is_within(*formula.span(operands))

    def _only_repeats(self, figure: Figure) -> bool:
        """Whether this is one printed figure or one input over again."""
        inner = _sole_operand(figure)
        while inner and inner.operation and inner not in self.appearances:
            inner = _sole_operand(inner)
        return inner is not None and (inner.kind != "result" or inner.home is not None)

    def _follow_branches(self, differences: list[Comparison]) -> None:
        """A wrong figure can send a method down a branch that the filing did not take, such as a rerun under a cap.

        What differs on that branch then follows from the analysis's other differences, if it has any.
        """
        firsts = [difference for difference in differences if not difference.causes and difference.kind == "computed"]
        on_branch = self._on_branches(firsts)
        for difference, branches in on_branch.items():
            causes = [first for first in firsts if first not in on_branch and first.cell.exhibit.branches is branches]
            if not causes:
                continue
            for follower in differences:
                if follower is difference or difference in follower.causes:
                    kept = [cause for cause in follower.causes if cause is not difference]
                    follower.causes = list(dict.fromkeys(causes + kept))

    def _on_branches(self, differences: list[Comparison]) -> dict[Comparison, Sequence[Figure]]:
        """The differences whose formulas pass through a branch, each with all the branches of that analysis."""
        branches_of = {}
        for difference in differences:
            branches = difference.cell.exhibit.branches
            branches_of.update(dict.fromkeys(branches, branches))
        on_branch = {}
        for difference in differences:
            for step in self.formula(difference.cell.figure).steps:
                if step in branches_of:
                    on_branch[difference] = branches_of[step]
        return on_branch


def _is_rounded(figure: Figure) -> bool:
    """Whether a figure is carried forward just as it is printed."""
    return figure.operation in ROUNDINGS or restated(figure).operation in ROUNDINGS


def _sole_operand(figure: Figure) -> Figure | None:
    """What a figure only restates: rounded, as a change or a factor, or as the total of one row."""
    operation, operands = figure.operation, figure.operands
    is_of_one_row = operation and operation is not SUM_PRODUCT and len(operands) == operation.lists
    if operation in ROUNDINGS or is_of_one_row:
        return operands[0]
    if operation in (ADD, SUBTRACT, MULTIPLY):
        others = [operand for operand in operands if operand.kind != "constant" or operand.value not in (0, 1)]
        if len(others) < 2:
            return (others or operands)[0]
    return None
