"""A batch's outcomes on the console."""

from collections.abc import Sequence
from pathlib import Path

from isofile.audit.batch import Outcome, headlines_of
from isofile.reading.files import shown_path
from isofile.writing.console import Screen, Strip


def show_batch(outcomes: Sequence[Outcome], summary: Path) -> None:
    columns = [
        Strip("Filing", [f"{outcome.review}/{outcome.name}".lstrip("/") for outcome in outcomes]),
        Strip("State", [outcome.state for outcome in outcomes]),
    ]
    for label in headlines_of(outcomes):
        columns.append(Strip(label.capitalize(), [outcome.shown_changes.get(label, "") for outcome in outcomes], True))
    columns.append(Strip("Status", [outcome.status for outcome in outcomes]))
    columns.append(Strip("Verified", [outcome.verified for outcome in outcomes]))
    succeeded = sum(outcome.status == "ok" for outcome in outcomes)
    screen = Screen()
    screen.table([column for column in columns if any(column.texts)], 1)
    screen.line(f"{succeeded} of {len(outcomes)} ok. Summary: {shown_path(summary)}")
