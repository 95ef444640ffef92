"""A batch's outcomes on the console."""

from collections.abc import Sequence
from pathlib import Path

from isofile.audit.batch import Outcome, headlines_of
from isofile.reading.files import shown_path
from isofile.writing.console import ConsoleColumn, Screen


def show_batch(outcomes: Sequence[Outcome], summary: Path) -> None:
    columns = [
        ConsoleColumn("Filing", [f"{outcome.review}/{outcome.name}".lstrip("/") for outcome in outcomes]),
        ConsoleColumn("State", [outcome.state for outcome in outcomes]),
    ]
    for label in headlines_of(outcomes):
        columns.append(
            ConsoleColumn(label.capitalize(), [outcome.shown_changes.get(label, "") for outcome in outcomes], True)
        )
    columns.append(ConsoleColumn("Status", [outcome.status for outcome in outcomes]))
    columns.append(ConsoleColumn("Verified", [outcome.verified for outcome in outcomes]))
    succeeded = sum(outcome.status == "ok" for outcome in outcomes)
    screen = Screen()
    screen.table([column for column in columns if any(column.texts)], 1)
    screen.line(f"{succeeded} of {len(outcomes)} ok. Summary: {shown_path(summary)}")
