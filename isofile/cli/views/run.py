"""A run on the console: its progress, its exhibits, its files and its explanations."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isofile.engine.locate import filings_of, is_shipped, shipped_briefly
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted
from isofile.figures.exhibit import Exhibit
from isofile.figures.notice import TITLES
from isofile.reading.configs.document import read_document
from isofile.reading.files import shown_path
from isofile.reviews import REVIEWS, review_named
from isofile.writing.console import Bar, ConsoleColumn, Screen
from isofile.writing.layout import OVERRIDE_MARK

if TYPE_CHECKING:
    from isofile.engine.explanations import Step


class Progress:
    """Shows a run's heading, its finished stages and a bar for long work. With no screen, it shows nothing."""

    def __init__(self, screen: Screen | None) -> None:
        self.screen = screen
        self.bar: Bar | None = None

    def started(self, heading: str) -> None:
        if self.screen:
            self.screen.paragraph(heading, "bold")

    def stage_done(self, stage: Stage[Any, Any], exhibits: Sequence[Exhibit]) -> None:
        if self.screen and exhibits:
            self.screen.line(f"  done  {stage.name:<18} {stage.title}")

    def working(self, task: str, fraction: float | None) -> None:
        """Reports how much of a task is done. None ends the task."""
        if fraction is None:
            if self.bar:
                self.bar.close()
            self.bar = None
        elif self.screen:
            if self.bar is None:
                self.bar = Bar(task)
                if self.bar.bar is None:  # a log gets one line in place of the bar
                    self.screen.line(f"  {task}...")
            self.bar.show(fraction)


def show_filings() -> None:
    """The table of `isofile list`."""
    rows = []
    for review in REVIEWS:
        for name, path in filings_of(review).items():
            config = "shipped" if is_shipped(path) else shown_path(path)
            rows.append([f"{review}/{name}", *_state_and_number(review, path), config])
    headings = ("Filing", "State", "Number", "Config")
    Screen().table([ConsoleColumn(heading, [row[index] for row in rows]) for index, heading in enumerate(headings)], 1)


def _state_and_number(review: str, config: Path) -> tuple[str, str]:
    with suppress(IsofileError):
        data = review_named(review).completed(read_document(config)).data
        if isinstance(data, dict):
            return str(data.get("state") or ""), str(data.get("filing") or "")
    return "(unreadable)", ""


def show_run(screen: Screen, run: Run[Any], show_all: bool) -> None:
    """Shows the review's summary and headlines, or the exhibits of the one stage that was asked for."""
    names = [name for name in run.filing.review.summary if name in run.exhibits]
    if run.only_stage:
        names = [exhibit.name for exhibit in run.made_by.get(run.only_stage, [])]
    for name in run.exhibits if show_all else names:
        screen.exhibit(run.exhibits[name], "Synthetic data" if run.config.synthetic else "")
    if not names:
        screen.line(f"The {run.only_stage} stage has nothing to do for this filing.")
    if not run.only_stage:
        show_headlines(screen, run)


def show_headlines(screen: Screen, run: Run[Any]) -> None:
    """Shows any overrides, and then the filed changes with the kinds of notice that bear on them."""
    screen.line()
    for cell, override in run.overridden():
        screen.paragraph(f"Overridden: {cell.address} is {cell.shown}; its formula gives {override.formula_value}.")
    cells = run.headlines()
    changes = ", ".join(f"{label} {cell.shown}{OVERRIDE_MARK if cell.override else ''}" for label, cell in cells)
    kinds = {notice.kind for _, cell in cells for notice in cell.notices} - {"what-if"}
    if run.config.synthetic:
        kinds.add("synthetic")
    caveats = ", ".join(title.lower() for kind, title in TITLES.items() if kind in kinds)
    if run.filed_result:
        screen.line(f"Filed result, without this what-if: {run.filed_result}")
    screen.line(f"{run.filing.review.change}{f' ({caveats})' if caveats else ''}: {changes}", "bold")


def show_files(screen: Screen, folder: Path | None, names: Sequence[str]) -> None:
    """Says what was written, and where."""
    if folder is None:
        screen.line("\nNothing was written. Add --out DIR to keep these exhibits.")
        return
    count = sum(name.endswith(".csv") for name in names)
    parts = ([counted(count, "CSV file")] if count else []) + [name for name in names if not name.endswith(".csv")]
    screen.line(f"Wrote {', '.join(parts)} and the manifest to {shown_path(folder)}")


def show_explanation(run: Run[Any], root: Step) -> None:
    """Draws the tree of `explain`."""
    screen = Screen()
    fork, last, rail = ("+- ", "`- ", "|  ") if screen.console.options.ascii_only else ("├─ ", "└─ ", "│  ")
    screen.paragraph(run.filing.heading, "dim")
    stack = [(root, "", "")]
    is_cut = False
    while stack:
        step, lead, indent = stack.pop()
        is_cut |= step.is_cut
        screen.line(f"{lead}{step.title}", "bold")
        inner = indent + (rail if step.children else "   ")
        for line in step.lines:
            if ", line " in line:  # a place in a file is not wrapped, so that it can be copied
                screen.line(inner + shipped_briefly(line))
            else:
                screen.paragraph(line, indent=inner)
        if step.is_cut:
            screen.line(f"{inner}... {step.address}".rstrip(), "dim")
        for child in reversed(step.children):
            if child is step.children[-1]:
                stack.append((child, indent + last, indent + "   "))
            else:
                stack.append((child, indent + fork, indent + rail))
    screen.line()
    more = " Where a step ends in ..., explain the table, row and column after the dots, or raise --depth."
    screen.paragraph("Each figure appears once, as near the top as it is used." + (more if is_cut else ""), "dim")
