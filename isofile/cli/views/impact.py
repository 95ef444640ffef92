"""The rate impact on a book of policies, on the console."""

import math

from isofile.adopt.config import AdoptConfig
from isofile.adopt.documents import histogram_rows
from isofile.adopt.stages.book import book
from isofile.adopt.stages.distribution import distribution
from isofile.cli.views.run import show_headlines
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.writing.console import ConsoleColumn, Screen

_LONGEST_BAR = 30
_SHOWN = (
    "impact_summary",
    "impact_companies",
    "indication_summary",
    "impact_by-",
    "impact_histogram",
    "impact_largest-",
)


def show_impact(screen: Screen, run: Run[AdoptConfig], show_all: bool) -> None:
    reconciliation = run.result(book).reconciliation
    is_adjusted = list(reconciliation.rows)[1] != ("rated",)
    for name, exhibit in run.exhibits.items():
        if exhibit is run.result(distribution) and not show_all:
            _show_histogram(screen, exhibit)
        elif (
            show_all
            or (name.startswith(_SHOWN) and name != "impact_by-size")
            or (exhibit is reconciliation and is_adjusted)
        ):
            screen.exhibit(exhibit, "Synthetic data" if run.config.synthetic else "")
    show_headlines(screen, run)


def _show_histogram(screen: Screen, exhibit: Exhibit) -> None:
    rows = histogram_rows(exhibit)
    block = "#" if screen.console.options.ascii_only else "█"
    most = max(1, *(row["policies"].value for row in rows))
    counts = [
        ConsoleColumn(exhibit.columns[name].heading, [row.cells[name].shown for row in rows], True)
        for name in ("policies_before_caps", "policies")
        if name in rows[0].cells
    ]
    bars = [block * math.ceil(_LONGEST_BAR * row["policies"].value / most) for row in rows]
    screen.line()
    screen.paragraph(exhibit.heading, "bold")
    screen.table([ConsoleColumn("Change", [row.label for row in rows]), *counts, ConsoleColumn("", bars)], 1)
