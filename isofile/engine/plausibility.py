"""Tests of plausibility that every review can use."""

from collections.abc import Sequence
from typing import Any

from isofile.engine.run import Run
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, WHOLE
from isofile.methods.relativities import NO_LOSSES

_IMPLAUSIBLE_RELATIVITY = 3
"""A balanced relativity above this, or below its inverse, rests on too little experience or on a slip."""


def warn_unless_equal(run: Run[Any], what: str, first: Sequence[Figure], second: Sequence[Figure]) -> None:
    """Two tables state the same total. Each side is a list of inputs, which may differ by their rounding."""
    sources = [figure.source for figure in (*first, *second)]
    if not (first and second and all(source and source.kind in ("data", "carried") for source in sources)):
        return
    totals = [sum(figure.value for figure in side) for side in (first, second)]
    if abs(totals[0] - totals[1]) > sum(source.slack for source in sources if source) + 1e-9 * totals[0]:
        format = WHOLE if max(totals) > 100 else FACTOR
        one, other = (
            f"{format.shown(added)} in {source.file}"
            for added, source in zip(totals, (sources[0], sources[-1]), strict=True)
            if source
        )
        run.warn(f"{what} add up to {one}, but to {other}.", *first, *second)


def judge_relativity(run: Run[Any], row: Row, balanced: str, remedy: str = "") -> None:
    """`balanced` is the column that has a level's relativity after credibility and balancing."""
    if balanced not in row.cells:
        return
    figure, level = row[balanced], f"{row.exhibit.heading}: {' '.join((*row.labels, *row.texts.values()))}"
    if taken := _taken_as_one(figure):
        run.warn(
            f"{level} has no losses, or next to none, so its relativity is taken as 1 in place of 0.", *taken, figure
        )
    if not 1 / _IMPLAUSIBLE_RELATIVITY <= figure.value <= _IMPLAUSIBLE_RELATIVITY:
        shown = row.cells[balanced].shown
        run.warn(f"{level} has an implausible relativity of {shown}. Check its experience.{remedy}", figure)


def _taken_as_one(balanced: Figure) -> list[Figure]:
    """Credibility, balancing and rounding each take the level's own relativity as their first operand."""
    first = balanced
    while first.operands:
        first = first.operands[0]
    return [first] if first.source is NO_LOSSES else []
