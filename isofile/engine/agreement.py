"""Warns where two input tables state the same total differently."""

from collections.abc import Sequence
from typing import Any

from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import FACTOR, WHOLE


def warn_unless_equal(run: Run[Any], what: str, first: Sequence[Figure], second: Sequence[Figure]) -> None:
    """Each side is a list of inputs to add up. They may differ by their rounding."""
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
        run.warn(f"{what} add up to {one}, but to {other}.")
