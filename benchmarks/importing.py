"""`import` of a synthetic circular as a PDF of 100 pages, and of ten times as many."""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from timing import ISOFILE, against, interleaved, line, require

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))

from circulars.businessowners import Businessowners
from circulars.layouts import FOOTER, as_typed_pdf, fixed_lines

PAGE_LENGTH = 50
_PROSE = "These synthetic notes stand for pages of prose, in which 12 or 1.025 is the figure of no table."


def _circular(scratch: Path, pages: int) -> Businessowners:
    """Territories grow with the pages, and prose fills the rest."""
    made = Businessowners(scratch / f"synthetic-{pages}", [f"{code:03}" for code in range(1, pages // 2 + 1)])
    text = made.text() + "\nEXPLANATORY NOTES\n"
    room = pages * PAGE_LENGTH - sum(each != "\f" for each in fixed_lines(text, cell=45))
    as_typed_pdf(text + "\n".join([_PROSE] * room), scratch / f"circular-{pages}.pdf", PAGE_LENGTH, [FOOTER])
    return made


def _loss_costs(path: Path) -> list[list[str]]:
    with path.open(newline="") as file:
        return list(csv.reader(file))


def ten_times_the_pages(scratch: Path) -> Iterator[str]:
    """`import` exits with 0 only if it has placed every line, and verified every figure."""
    made = {pages: _circular(scratch, pages) for pages in (100, 1000)}
    commands = [
        lambda turn, pages=pages: [ISOFILE, "import", f"circular-{pages}.pdf", "--name", f"pages-{pages}-{turn}"]
        for pages in made
    ]
    small, large = interleaved(commands, scratch, rounds=3)
    for pages, filing in made.items():
        page, published = "manual_base-loss-costs.csv", scratch / f"inputs/bop/pages-{pages}-1/published"
        require(_loss_costs(published / page) == _loss_costs(filing.outputs / page), f"{pages} pages")
    yield line(
        "`import` of a 100-page PDF", f"{small.seconds:.2f} s", small.seconds / 15, "under 15 s", small.seconds < 15
    )
    yield against("`import` of 1,000 pages, against 100", large, small, 10)
    growth, measured = large.megabytes / small.megabytes, f"{large.megabytes:,.0f} MB against {small.megabytes:,.0f} MB"
    yield line("the same, in memory", measured, growth, "at most 10×", growth <= 10)
