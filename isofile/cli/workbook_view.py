"""What `isofile import` shows for isofile's own workbook."""

from pathlib import Path

from isofile.cli.frame import DIFFERENT
from isofile.engine.config import REASON_NEEDED
from isofile.importing.workbook.filing import import_workbook
from isofile.reading.files import shown_path
from isofile.writing.console import Screen


def import_and_show(path: Path, name: str | None) -> int:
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
