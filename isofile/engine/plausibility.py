"""Plausibility checks that every review can use."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from isofile.engine.run import Run
from isofile.errors import counted
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, WHOLE
from isofile.methods.relativities import NO_LOSSES

_IMPLAUSIBLE_RELATIVITY = 3
"""A balanced relativity above this, or below its inverse, rests on too little experience or on a slip."""


class Totals(NamedTuple):
    """Two lists of inputs that should add up alike."""

    what: str
    first: Sequence[Figure]
    second: Sequence[Figure]


def warn_unless_equal(run: Run[Any], comparisons: Iterable[Totals]) -> None:
    """Warns of totals that differ by more than their rounding, once for each pair of files."""
    by_files: dict[tuple[str, str], list[Totals]] = {}
    for totals in comparisons:
        figures = [*totals.first, *totals.second]
        sources = [figure.source for figure in figures if figure.source and figure.source.kind in ("data", "carried")]
        if totals.first and totals.second and len(sources) == len(figures):
            slack = sum(source.slack for source in sources) + 1e-9 * _sum(totals.first)
            if abs(_sum(totals.first) - _sum(totals.second)) > slack:
                by_files.setdefault((sources[0].file, sources[-1].file), []).append(totals)
    for (first_file, second_file), differing in by_files.items():
        what, first, second = max(differing, key=lambda totals: abs(_sum(totals.first) - _sum(totals.second)))
        format = WHOLE if max(_sum(first), _sum(second)) > 100 else FACTOR
        others = f" They disagree on {counted(len(differing) - 1, 'other total')} too." if differing[1:] else ""
        run.warn(
            f"{what} add up to {format.shown(_sum(first))} in {first_file}, "
            f"but to {format.shown(_sum(second))} in {second_file}.{others}",
            *(figure for totals in differing for figure in (*totals.first, *totals.second)),
        )


def _sum(figures: Sequence[Figure]) -> float:
    return sum(figure.value for figure in figures)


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
