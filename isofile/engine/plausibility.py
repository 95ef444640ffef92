"""Plausibility checks that every review can use."""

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
    """Warns where two lists of inputs should have the same total, and differ by more than their rounding."""
    figures = [*first, *second]
    sources = [figure.source for figure in figures if figure.source and figure.source.kind in ("data", "carried")]
    if not first or not second or len(sources) < len(figures):
        return
    first_total = sum(figure.value for figure in first)
    second_total = sum(figure.value for figure in second)
    if abs(first_total - second_total) > sum(source.slack for source in sources) + 1e-9 * first_total:
        format = WHOLE if max(first_total, second_total) > 100 else FACTOR
        run.warn(
            f"{what} add up to {format.shown(first_total)} in {sources[0].file}, "
            f"but to {format.shown(second_total)} in {sources[-1].file}.",
            *figures,
        )


def check_relativity(run: Run[Any], row: Row, relativity: Figure | None, balanced: str, remedy: str = "") -> None:
    """`relativity` is a level's before credibility, and `balanced` the column that has it after balancing."""
    if balanced not in row.cells:
        return
    figure = row[balanced]
    level = f"{row.exhibit.heading}: {' '.join((*row.labels, *row.texts.values()))}"
    if relativity is not None and relativity.source is NO_LOSSES:
        run.warn(
            f"{level} has no losses, or next to none, so its relativity is taken as 1 in place of 0.",
            relativity,
            figure,
        )
    if not 1 / _IMPLAUSIBLE_RELATIVITY <= figure.value <= _IMPLAUSIBLE_RELATIVITY:
        shown = row.cells[balanced].shown
        run.warn(f"{level} has an implausible relativity of {shown}. Check its experience.{remedy}", figure)
