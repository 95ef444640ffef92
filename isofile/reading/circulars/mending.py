"""Puts back labels that have slipped a row, where that lets more of a table's lines be placed."""

from collections.abc import Iterator, Sequence

from isofile.reading.circulars.lines import Line, first_figure, has_figures, is_bare
from isofile.reading.circulars.matcher import NO_FIT, Reading
from isofile.reading.circulars.printed import Printed

_MOST_TRIED = 6
"""How many of a table's lines without a label are looked into."""


def best_reading(table: Printed, lines: Sequence[Line]) -> tuple[Reading, list[Line]]:
    """With it, the lines at which labels had slipped. No digit is ever changed."""
    best, slipped = Reading(table, lines), []
    for loose in [line for line, cause in best.unplaced if cause == NO_FIT and is_bare(line)][:_MOST_TRIED]:
        layouts = _slipped(best.lines, best.lines.index(loose)) if loose in best.lines else ()
        other = min((Reading(table, each) for each in layouts), key=_faults, default=best)
        if _faults(other) < _faults(best):
            best = other
            slipped.append(loose)
    return best, slipped


def _faults(reading: Reading) -> int:
    return len(reading.unplaced) + len(reading.lacking)


def _slipped(lines: Sequence[Line], at: int) -> Iterator[list[Line]]:
    """Figures with no label, a run of rows, and a label with no figures: in that order, or the reverse."""
    for step in (1, -1):
        end = at + step
        while 0 <= end < len(lines) and has_figures(lines[end]):
            end += step
        if 0 <= end < len(lines) and end != at + step:
            moved = {each: _relabelled(lines[each], lines[each + step]) for each in range(at, end, step)}
            yield [moved.get(each, line) for each, line in enumerate(lines) if each != end]


def _relabelled(line: Line, labelled: Line) -> Line:
    own, other = line.text.split(), labelled.text.split()
    label = other[: first_figure(other)] if has_figures(labelled) else other
    return Line(line.page, line.number, line.cells, " ".join((*label, *own[first_figure(own) :])))
