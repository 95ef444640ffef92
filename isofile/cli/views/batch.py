"""A batch's outcomes on the console."""

from collections.abc import Sequence
from pathlib import Path

from isofile.audit.batch import Outcome, headlines_of
from isofile.reading.files import shown_path
from isofile.writing.console import Screen, Strip


def show_batch(outcomes: Sequence[Outcome], summary: Path) -> None:
    screen = Screen()
    columns = [
        Strip("Filing", [f"{each.review}/{each.name}".lstrip("/") for each in outcomes]),
        Strip("State", [each.state for each in outcomes]),
        *(
            Strip(label.capitalize(), [each.changes.get(label, ("", ""))[1] for each in outcomes], True)
            for label in headlines_of(outcomes)
        ),
        Strip("Status", [each.status for each in outcomes]),
        Strip("Verified", [each.verified for each in outcomes]),
    ]
    screen.table([each for each in columns if any(each.texts)], 1)
    screen.line(
        f"{sum(each.status == 'ok' for each in outcomes)} of {len(outcomes)} ok. Summary: {shown_path(summary)}"
    )
