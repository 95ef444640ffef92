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
    """Imports a circular, shows what was found and how it verifies, and returns the exit status."""
    screen = Screen()
    report = partial(Progress(screen).working, f"Reading the pages of {path.name}")
    try:
        imported = import_circular(path, name, report)
    finally:
        report(None)
    screen.line(f"Wrote {shown_path(imported.config)}, its input tables and published/, from {shown_path(path)}.")
    screen.items(f"{counted(len(imported.found), 'table')} found", _aligned(imported.found))
    screen.items("Not printed, so inferred", [f"{key}: {how}" for key, how in imported.inferred.items()])
    screen.items("Notes", imported.remarks)
    screen.line()
    if imported.verification:
        report_notices(imported.verification.run, screen)
        show_verification(imported.verification)
    _show_gaps(screen, imported)
    command = "run" if imported.verification else "check"
    reference = f'"{imported.name}"' if " " in imported.name else imported.name
    screen.line(f"\nThen: isofile {imported.review} {command} {reference}")
    return 0 if imported.is_explained else DIFFERENT


def _show_gaps(screen: Screen, imported: ImportedCircular) -> None:
    more = ["... `check` lists them all."] if len(imported.problems) > _MOST_PROBLEMS else []
    screen.items("The filing cannot run yet, so it is not verified", [*imported.problems[:_MOST_PROBLEMS], *more])
    missing = [
        f"{caption}. {advice or 'Its figures are not verified.'}" for caption, advice in imported.missing.items()
    ]
    screen.items("Expected and not found", missing)
    screen.items("Lines of figures that were not placed", imported.unplaced)
    screen.items("Gaps", imported.gaps)
    if not (imported.missing or imported.unplaced or imported.gaps):
        screen.line("Every table was found, and every line of figures in them was placed.")


def _aligned(places: Mapping[str, str]) -> list[str]:
    width = max(map(len, places))
    return [f"{caption:<{width}}  {place}" for caption, place in places.items()]


def import_workbook_and_show(path: Path, name: str | None) -> int:
    """Imports a workbook, shows which edits came with it, and returns the exit status."""
    imported = import_workbook(path, name)
    screen = Screen()
    config = shown_path(imported.config)
    screen.line(f"Wrote {config} and its tables, from a workbook of {imported.source}.")
    screen.items("Edits carried", imported.carried)
    screen.items("Not carried", imported.not_carried)
    if not (imported.carried or imported.not_carried):
        screen.line("\nNothing in the workbook differs from the run that wrote it.")
    screen.items("Against the run that wrote the workbook", imported.effects if imported.carried else [])
    screen.items(f"These overrides need a reason, in place of {REASON_NEEDED} in {config}", imported.need_reasons)
    for note in imported.notes:
        screen.line()
        screen.paragraph(note)
    screen.line(f"\nThen: isofile {imported.review} run {imported.name}")
    return 0 if imported.is_complete else DIFFERENT
