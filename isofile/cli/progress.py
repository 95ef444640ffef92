"""Shows a run's stages as they complete, and a bar during long work."""

from collections.abc import Sequence
from typing import Any

from isofile.engine.review import Stage
from isofile.figures.exhibit import Exhibit
from isofile.writing.console import Screen, printable


class Bar:
    """A progress bar on stderr. Off a terminal it is nothing."""

    def __init__(self, task: str) -> None:
        self.bar = None
        console = Screen(stderr=True).console
        if console.is_terminal:
            from rich import progress

            columns = (progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
            self.bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False), *columns, console=console, transient=True
            )
            self.task = self.bar.add_task(printable(task), total=1)
            self.bar.start()

    def show(self, fraction: float) -> None:
        if self.bar:
            self.bar.update(self.task, completed=fraction)

    def close(self) -> None:
        if self.bar:
            self.bar.stop()


class Progress:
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
