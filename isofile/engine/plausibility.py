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


def judge_relativity(run: Run[Any], row: Row, before: str, after: str, remedy: str = "") -> None:
    """`before` and `after` are the columns of a level's relativity before credibility and once it is balanced."""
    exhibit = row.exhibit
    level = f"{exhibit.heading}: {' '.join(filter(None, (*row.labels, *row.texts.values())))}"
    if before in row.cells and row[before].source is NO_LOSSES:
        run.warn(f"{level} has no losses, so its relativity is taken as 1 in place of 0.", row[before])
    if after in row.cells and not 1 / _IMPLAUSIBLE_RELATIVITY <= row[after].value <= _IMPLAUSIBLE_RELATIVITY:
        shown = row.cells[after].shown
        run.warn(f"{level} has an implausible relativity of {shown}. Check its experience.{remedy}", row[after])
