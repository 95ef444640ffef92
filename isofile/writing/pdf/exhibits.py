"""A section of exhibits, each with its notes and charts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from isofile.figures.exhibit import Exhibit
from isofile.writing.layout import footnotes
from isofile.writing.outline import Picture
from isofile.writing.pdf.flow import Block, Bookmark, Paper, Sheet, heading, height_of, kept, paginate, together
from isofile.writing.pdf.grid import Grid, grids_of, smaller
from isofile.writing.pdf.prose import bookmarked, notes, picture, section_title
from isofile.writing.pdf.tables import table

_SHARE_KEPT_WHOLE = 0.7
"""A table without a chart is split between pages, to fill them, only if it takes more of a page than this."""


def section_sheets(title: str, exhibits: Sequence[Exhibit], pictures: Mapping[str, Sequence[Picture]]) -> list[Sheet]:
    """A wide table turns its page. Exhibits that share a table number share a page, where they fit."""
    sheets: list[Sheet] = []
    for paper, turned in groupby(map(grids_of, exhibits), lambda grids: grids[0].paper):
        blocks = [] if sheets else section_title(title, paper.measure)
        room = paper.depth - height_of(blocks)
        for _, numbered in groupby(turned, lambda grids: grids[0].exhibit.number or grids[0].exhibit.name):
            own = [_exhibit(grids, pictures.get(grids[0].exhibit.name, ()), room) for grids in numbered]
            blocks += own[0] if len(own) == 1 else together([block for each in own for block in each], room)
            room = paper.depth
        sheets += paginate(blocks, paper)
    return sheets


def _exhibit(grids: Sequence[Grid], pictures: Sequence[Picture], room: float) -> list[Block]:
    """In smaller type, if that puts the whole table on one page with its chart. If not, its last rows are there."""
    blocks = _blocks(grids, pictures)
    if not pictures:
        return together(blocks, min(room, grids[0].paper.depth * _SHARE_KEPT_WHOLE))
    if room < height_of(blocks) < room * 1.2:
        trials = (_blocks([smaller(each, size) for each in grids], pictures) for size in (7.5, 7))
        blocks = next((each for each in trials if height_of(each) <= room), blocks)
    return together(blocks, room)


def _blocks(grids: Sequence[Grid], pictures: Sequence[Picture]) -> list[Block]:
    exhibit, paper = grids[0].exhibit, grids[0].paper
    blocks = bookmarked(list(_tables(grids, paper)), Bookmark(f"exhibit {exhibit.name}", exhibit.heading, 1))
    blocks += kept(notes(footnotes(exhibit), paper.measure))
    for each in pictures:
        blocks += picture(each, paper)
    blocks[-1].is_kept = False
    return blocks


def _tables(grids: Sequence[Grid], paper: Paper) -> Iterator[Block]:
    for at, grid in enumerate(grids, 1):
        title = grid.exhibit.heading if len(grids) == 1 else f"{grid.exhibit.heading}, part {at} of {len(grids)}"
        continued = heading(f"{title} (continued)", paper.measure, 10, 0)
        blocks = [*heading(title, paper.measure, 10, 18), *table(grid, continued)]
        blocks[-1].is_kept = at == len(grids)
        yield from blocks
