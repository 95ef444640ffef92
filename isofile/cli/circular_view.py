"""What `isofile import` shows for a circular."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from isofile.cli.frame import DIFFERENT
from isofile.cli.options import report_notices
from isofile.cli.progress import Progress
from isofile.cli.verify_view import show_verification
from isofile.errors import counted
from isofile.importing.circular import ImportedCircular, import_circular
from isofile.reading.files import shown_path
from isofile.writing.console import Screen

_MOST_PROBLEMS = 12


def import_and_show(path: Path, name: str | None) -> int:
    """Returns the exit status."""
    screen = Screen()
    report = partial(Progress(screen).working, f"Reading the pages of {path.name}")
    try:
        found = import_circular(path, name, report)
    finally:
        report(None)
    screen.line(f"Wrote {shown_path(found.config)}, its input tables and published/, from {shown_path(path)}.")
    screen.items(f"{counted(len(found.found), 'table')} found", _aligned(found.found))
    screen.items("Not printed, so inferred", [f"{key}: {how}" for key, how in found.inferred.items()])
    screen.items("Notes", found.remarks)
    screen.line()
    if found.verification:
        report_notices(found.verification.run, screen)
        show_verification(found.verification)
    _show_gaps(screen, found)
    command = "run" if found.verification else "check"
    reference = f'"{found.name}"' if " " in found.name else found.name
    screen.line(f"\nThen: isofile {found.review} {command} {reference}")
    return 0 if found.is_explained else DIFFERENT


def _show_gaps(screen: Screen, found: ImportedCircular) -> None:
    more = ["... `check` lists them all."] if len(found.problems) > _MOST_PROBLEMS else []
    screen.items("The filing cannot run yet, so it is not verified", [*found.problems[:_MOST_PROBLEMS], *more])
    missing = [f"{caption}. {advice or 'Its figures are not verified.'}" for caption, advice in found.missing.items()]
    screen.items("Expected and not found", missing)
    screen.items("Lines of figures that were not placed", found.unplaced)
    screen.items("Gaps", found.gaps)
    if not (found.missing or found.unplaced or found.gaps):
        screen.line("Every table was found, and every line of figures in them was placed.")


def _aligned(places: Mapping[str, str]) -> list[str]:
    width = max(map(len, places))
    return [f"{caption:<{width}}  {place}" for caption, place in places.items()]
