"""Tries other layouts of a table whose lines do not all fit: labels that slipped a row, and rows that wrapped."""

from collections.abc import Iterator, Sequence

from isofile.reading.circulars.lines import Line, has_figures, is_amount, label_length
from isofile.reading.circulars.matcher import Reading, first_figure
from isofile.reading.circulars.printed import Printed

_MOST_LINES = 20_000
"""How many lines may be read again for one table."""


def best_reading(table: Printed, lines: Sequence[Line]) -> tuple[Reading, list[tuple[Line, str]]]:
    """The reading that leaves the fewest lines unplaced, and what was mended for it. No digit is ever changed."""
    best, mended, tries = Reading(table, lines), [], 0
    stuck: set[Line] = set()
    while tries < _MOST_LINES and (loose := next((line for line, _ in best.unplaced if line not in stuck), None)):
        stuck.add(loose)
        tries += 10
        for how, other in _layouts(best.lines, best.lines.index(loose)) if table.rows else ():
            tries += len(other)
            if _faults(reading := Reading(table, other)) < _faults(best):
                best = reading
                mended.append((loose, how))
                break
    return best, mended


def _faults(reading: Reading) -> int:
    return len(reading.unplaced) + len(reading.lacking)


def _layouts(lines: Sequence[Line], at: int) -> Iterator[tuple[str, list[Line]]]:
    """Other ways in which the lines around a loose one may have been laid out."""
    if is_amount(lines[at].text.split()[0]):
        for step in (1, -1):
            end = at + step
            while 0 <= end < len(lines) and has_figures(lines[end]):
                end += step
            if 0 <= end < len(lines) and end != at + step:
                span = range(at, end, step)
                moved = {each: _relabelled(lines[each], lines[each + step]) for each in span}
                kept = [moved.get(each, line) for each, line in enumerate(lines) if each != end]
                yield "its label and those beside it had slipped a row", kept
    for first in (at - 1, at):
        pair = lines[max(first, 0) : first + 2]
        if len(pair) == 2 and label_length(words := pair[1].text.split()) == 0 and is_amount(words[0]):
            joined = Line(
                pair[0].page, pair[0].number, (*pair[0].cells, *pair[1].cells), f"{pair[0].text} {pair[1].text}"
            )
            yield "its row runs over two lines", [*lines[:first], joined, *lines[first + 2 :]]


def _relabelled(line: Line, labelled: Line) -> Line:
    own, other = line.text.split(), labelled.text.split()
    label = other[: first_figure(other)] if has_figures(labelled) else other
    return Line(line.page, line.number, line.cells, " ".join((*label, *own[first_figure(own) :])))
