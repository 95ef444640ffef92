"""What `isofile import` shows for a circular, and for isofile's own workbook."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from isofile.cli.options import report_notices
from isofile.cli.process import DIFFERENT
from isofile.cli.views.run import Progress
from isofile.cli.views.verify import show_verification
from isofile.engine.config import REASON_NEEDED
from isofile.errors import counted
from isofile.importing.circular import ImportedCircular, import_circular
from isofile.importing.workbook.filing import import_workbook
from isofile.reading.files import shown_path
from isofile.writing.console import Screen

_MOST_PROBLEMS = 12


def import_circular_and_show(path: Path, name: str | None) -> int:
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


def import_workbook_and_show(path: Path, name: str | None) -> int:
    """Returns the exit status."""
    found, screen = import_workbook(path, name), Screen()
    config = shown_path(found.config)
    screen.line(f"Wrote {config} and its tables, from a workbook of {found.source}.")
    screen.items("Edits carried", found.carried)
    screen.items("Not carried", found.not_carried)
    if not (found.carried or found.not_carried):
        screen.line("\nNothing in the workbook differs from the run that wrote it.")
    screen.items("Against the run that wrote the workbook", found.effects if found.carried else [])
    screen.items(f"These overrides need a reason, in place of {REASON_NEEDED} in {config}", found.need_reasons)
    for note in found.notes:
        screen.line()
        screen.paragraph(note)
    screen.line(f"\nThen: isofile {found.review} run {found.name}")
    return 0 if found.is_complete else DIFFERENT
