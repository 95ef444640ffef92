"""Tells a user why a setting changed for one run does not move the manual pages, or moves them less than expected."""

from collections.abc import Sequence
from typing import Any

from isofile.engine.filing import load_filing, with_settings
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.errors import IsofileError, listing
from isofile.figures.figure import precedents
from isofile.reading.configs.document import Document


def run_with(
    review: AnyReview,
    original: Document,
    settings: Sequence[tuple[str, str]] = (),
    restate: bool = False,
    stage: str | None = None,
    observer: Observer | None = None,
) -> Run[Any]:
    """Runs a filing with settings changed for this run. Its notices say what the changes did not reach."""
    filed = Run(load_filing(review, original)).complete() if restate else None
    run = Run(load_filing(review, with_settings(original, settings)), observer, filed).complete(stage)
    for note in reach_notes(run, original, settings) if settings and not stage else ():
        run.tell("what-if", note)
    return run


def reach_notes(run: Run[Any], original: Document, settings: Sequence[tuple[str, str]]) -> list[str]:
    """A note for each setting that needs one, found by running the filing again without that setting."""
    review, notes = run.filing.review, []
    manual = [cell.figure for cell in run.cells() if cell.exhibit.is_manual_page]
    feeding = [each.source.field for each in precedents(manual) if each.source and each.kind != "data"]
    for index, (key, _) in enumerate(settings):
        reason = review.reach(run.config, key)
        moved = _moved_without(run, original, [*settings[:index], *settings[index + 1 :]])
        if moved is None or any(run.exhibits[name].is_manual_page for name in moved):
            notes += [f"--set {key}: {reason}"] if reason else []
            continue
        if not reason and any(f"{field}.".startswith(f"{key}.") for field in feeding):
            reason = "It feeds them, but rounding, full credibility or a limit takes up the difference."
        reason = reason or "No formula leads from it to them."
        tables = dict.fromkeys(run.exhibits[name].number or name for name in moved)
        effect = f"It changes {listing(tables)}." if tables else "It changes no exhibit."
        notes.append(f"--set {key} does not move the {review.product}. {reason} {effect}")
    return notes


def _moved_without(run: Run[Any], original: Document, others: Sequence[tuple[str, str]]) -> list[str] | None:
    """The exhibits that the setting changed. None if the other settings cannot run without it."""
    try:
        without = Run(load_filing(run.filing.review, with_settings(original, others))).complete()
    except IsofileError:
        return None
    before = {cell.address: cell.plain for cell in without.cells()}
    return list(dict.fromkeys(cell.exhibit.name for cell in run.cells() if before.get(cell.address) != cell.plain))
