"""What `isofile import` shows for a circular, and for isofile's own workbook."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from isofile.cli.options import report_notices
from isofile.cli.process import DIFFERENT
from isofile.cli.views.run import Progress
from isofile.cli.views.verify import show_verification
from isofile.engine.config import REASON_NEEDED
from isofile.errors import counted, listing
from isofile.importing.circular import ImportedCircular, import_circular
from isofile.importing.workbook.filing import import_workbook
from isofile.reading.files import shown_path
from isofile.writing.console import Screen

_MOST_PROBLEMS = 12


def import_circular_and_show(paths: Sequence[Path], name: str | None, lists_tables: bool) -> int:
    """Imports a circular, shows the verdict and then its grounds, and returns the exit status."""
    screen = Screen()
    report = partial(Progress(screen).working, "Reading the circular's pages")
    try:
        imported = import_circular(paths, name, report)
    finally:
        report(None)
    for sentence in _verdict(imported):
        screen.line(sentence, "bold")
    screen.line(
        f"Wrote {shown_path(imported.config)}, its input tables and its printed figures, from "
        f"{listing(imported.files)}."
    )
    screen.items("What to do next", _next_steps(imported))
    screen.items("Confirm these against the circular, since no table's arithmetic does", imported.to_confirm)
    _show_gaps(screen, imported)
    screen.items("Files that were passed over", imported.passed_over)
    screen.items("Not published, so inferred", [f"{key}: {how}" for key, how in imported.inferred.items()])
    screen.items("Notes", imported.remarks)
    if lists_tables:
        screen.items(f"{counted(len(imported.found), 'table')} found", _aligned(imported.found))
    if imported.verification:
        screen.line()
        report_notices(imported.verification.run, screen)
        show_verification(imported.verification, with_counts=lists_tables)
    return 0 if imported.is_explained else DIFFERENT


def _verdict(imported: ImportedCircular) -> list[str]:
    verification = imported.verification
    if verification is None:
        sentences = [f"{imported.name} was imported, but it cannot run yet, so it is not verified."]
    elif verification.unexplained:
        count = counted(verification.unexplained, "printed figure")
        sentences = [f"{imported.name} was imported and runs, but it does not reproduce {count}."]
        if verification.on_manual_pages("different"):
            sentences.append("Its manual pages differ from the circular's.")
    else:
        sentences = [f"{imported.name} was imported, and it reproduces every printed figure that was read."]
    faults = {"missing table": imported.missing, "unplaced line": imported.unplaced, "gap": imported.gaps}
    if counts := [counted(len(found), noun) for noun, found in faults.items() if found]:
        sentences.append(f"The import is incomplete: {listing(counts)}.")
    elif verification:
        sentences.append("Every table was found, and every line of figures in them was placed.")
    if imported.to_confirm:
        sentences.append(f"You have {counted(len(imported.to_confirm), 'note')} to confirm.")
    return sentences


def _next_steps(imported: ImportedCircular) -> list[str]:
    reference = f'"{imported.name}"' if " " in imported.name else imported.name
    verification, steps = imported.verification, []
    if imported.to_confirm:
        steps.append("Read the notes to confirm below, and correct the config where one was misread.")
    if imported.missing:
        steps.append("If another file of the circular has the missing tables, import them together under a new --name.")
    if imported.missing or imported.unplaced or imported.gaps or not verification:
        steps.append(f"Supply or correct what is listed below, then: isofile {imported.review} check {reference}")
    if verification and verification.differences:
        steps.append("See where the differences start, below, and correct any input that is wrong.")
        steps.append(f"If the circular itself is at fault, record that: {verification.accept_command}")
    if verification:
        steps.append(f"Write the exhibits and manual pages: isofile {imported.review} run {reference}")
    return [f"{number}. {step}" for number, step in enumerate(steps, 1)]


def _show_gaps(screen: Screen, imported: ImportedCircular) -> None:
    missing = [
        f"{caption}. {advice or 'Its figures are not verified.'}" for caption, advice in imported.missing.items()
    ]
    screen.items("Expected and not found", missing)
    screen.items("Lines of figures that were not placed", imported.unplaced)
    screen.items("Gaps", imported.gaps)
    more = ["... `check` lists them all."] if len(imported.problems) > _MOST_PROBLEMS else []
    screen.items("Why the filing cannot run yet", [*imported.problems[:_MOST_PROBLEMS], *more])


def _aligned(places: Mapping[str, str]) -> list[str]:
    width = max(map(len, places))
    return [f"{caption:<{width}}  {place}" for caption, place in places.items()]


def import_workbook_and_show(path: Path, name: str | None) -> int:
    """Imports a workbook, shows which edits came with it, and returns the exit status."""
    imported = import_workbook(path, name)
    screen = Screen()
    config = shown_path(imported.config)
    screen.line(f"Wrote {config} and its tables, from a workbook of {imported.source}.")
    screen.items("Edits imported", imported.carried)
    screen.items("Not imported", imported.not_carried)
    if not (imported.carried or imported.not_carried):
        screen.line("\nNothing in the workbook differs from the run that wrote it.")
    screen.items("Against the run that wrote the workbook", imported.effects if imported.carried else [])
    screen.items(f"These overrides need a reason, in place of {REASON_NEEDED} in {config}", imported.need_reasons)
    for note in imported.notes:
        screen.line()
        screen.paragraph(note)
    screen.line(f"\nThen: isofile {imported.review} run {imported.name}")
    return 0 if imported.is_complete else DIFFERENT
