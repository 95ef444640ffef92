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


def lines_that_are_no_rows(scratch: Path) -> Iterator[str]:
    """Prose with figures, and rows of an unknown layout, within a table. `import` exits with 1, having listed them."""
    text, extra = Businessowners(scratch / "synthetic-unplaced").text(), []
    for number in range(1000):
        extra += [
            f"{_PROSE[:-1]}, and nor is {number}.5% or any other.",
            "A label that wraps",
            f"Item\t{number}.25\t7%",
        ]
    (scratch / "usual.txt").write_text(text, encoding="utf-8")
    (scratch / "longer.txt").write_text(text.replace("PREMIUM TREND", "\n".join([*extra, "PREMIUM TREND"]), 1), "utf-8")
    commands = [
        lambda turn, name=name: ["sh", "-c", f'"$0" import {name}.txt --name {name}-{turn}; test $? -le 1', ISOFILE]
        for name in ("usual", "longer")
    ]
    usual, longer = interleaved(commands, scratch, rounds=3)
    yield against("`import` with 3,000 more lines that fit no table, against none", longer, usual, 2)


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
