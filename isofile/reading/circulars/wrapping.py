"""The ways in which a row, or its cells, may have wrapped onto the lines around its figures."""

import re
from collections.abc import Iterator, Sequence
from itertools import product, takewhile

from isofile.reading.circulars.lines import Cell, Line, first_figure, has_figures, is_bare, joined, text_of

ABOVE, BELOW = 12, 4
"""How many lines of a row may lie above and below its first figures."""

_UNFINISHED = re.compile(r"(\d,|&| of)$")
_CODED = re.compile(r".*\d ")


def unwrapped(above: Sequence[Line], line: Line, below: Sequence[Line]) -> Iterator[tuple[str, int]]:
    """What the line's row may be, the likeliest first. With each text, how many of `below` it takes."""
    rest = list(takewhile(is_bare, below))
    for count in range(len(rest), 0, -1):
        yield joined(each.text for each in (line, *rest[:count])), count
    yield from _with_its_label(above, line, list(takewhile(lambda each: not has_figures(each), below)))
    for count in range(1, len(below) + 1) if has_figures(line) else ():
        for text in filter(
            None, (_stacked([line, *below[:count]]), joined(each.text for each in (line, *below[:count])))
        ):
            yield text, count


def _with_its_label(above: Sequence[Line], line: Line, below: Sequence[Line]) -> Iterator[tuple[str, int]]:
    words = line.text.split()
    start = first_figure(words)
    has_code = re.match(r"0\d ", " ".join(words[start:]))
    least = sum(1 for _ in takewhile(lambda each: _UNFINISHED.search(each.text), reversed(above)))
    joins = product(range(min(len(above), ABOVE) + 1), range(len(below) + 1))
    # A line beneath may be the start of the next row's label, so those above are tried sooner.
    for up, down in sorted(joins, key=lambda join: (join[0] < least, join[0] + 3.5 * join[1])):
        before, after = above[len(above) - up :], below[:down]
        if (up or down) and (text := _stacked([*before, line, *after])):
            yield text, down
        length = start + 1 if has_code and down else start  # a class's name may be beneath its code
        label = joined((*(each.text for each in before), " ".join(words[:length]), *(each.text for each in after)))
        yield " ".join((label, *words[length:])).strip(), down


def _stacked(lines: Sequence[Line]) -> str:
    """Each cell with those beneath it. Empty unless the lines' columns are known."""
    if any(line.page != lines[0].page or not all(cell.right for cell in line.cells) for line in lines):
        return ""
    columns: list[Cell] = []
    for cell in (cell for line in lines for cell in line.cells):
        at = next((at for at, column in enumerate(columns) if column.overlaps(cell)), None)
        if at is None:
            columns.append(cell)
        else:
            text, left, right = columns[at]
            columns[at] = Cell(joined((text, cell.text)), min(left, cell.left), max(right, cell.right))
    return text_of(sorted(columns, key=lambda column: column.left))


def rest_of_name(name: str, own: Sequence[Line], below: Sequence[Line]) -> str:
    """A class's name with the words that wrapped beneath it. The next class would start with its code."""
    if name.endswith(")"):
        return name
    cells = ((cell, text_of([cell])) for line in reversed(own) for cell in line.cells)
    cell = next((cell for cell, text in cells if text.isupper() and name.endswith(_CODED.sub("", text))), None)
    for line in takewhile(lambda line: line.text.isupper() and line.page == own[-1].page, below):
        beneath = [each for each in line.cells if cell and cell.overlaps(each)]
        if len(beneath) != 1 or any(map(str.isdigit, line.text)) or line.number - own[-1].number > BELOW:
            break
        name = joined((name, text_of(beneath)))
    return name
