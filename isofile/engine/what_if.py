"""Runs a filing with changes for one run, and tells why a change moves the manual pages less than expected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from isofile.engine.cell_changes import cell_change, change_cells, changed_figures
from isofile.engine.filing import Filing, load_filing, with_settings
from isofile.engine.inputs import Inputs, read_inputs
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, precedents
from isofile.reading.configs.document import Document

Settings = Sequence[tuple[str, str]]
RESTATE = "restate"
"""The flag's key among a run's settings. A review's `reach` answers it with what the flag does there."""
TRY_RESTATE = "Add --restate to carry it into the experience."
"""Ends a reason that restating removes."""
STAND_IN = "stand_in"
"""Among a run's tables: experience that a walk puts in place of the run's own, while it is for the same years."""
_TAKEN_UP = "It feeds them, but rounding, full credibility or a limit takes up the difference."


class Trials:
    """Runs of one filing with changes. They share the tables that they read, so only a lone one is fit to write."""

    def __init__(self, review: AnyReview, original: Document) -> None:
        self.review, self.original = review, original
        self._read: list[tuple[object, Inputs]] = []

    @cached_property
    def filed(self) -> Run[Any]:
        """The filing as it stands. Its stages run as they are asked for."""
        return Run(load_filing(self.review, self.original))

    def start(self, settings: Settings, restate: bool = False, observer: Observer | None = None) -> Run[Any]:
        """A run that is ready for its stages."""
        changes = [cell_change(self.review.schema, key, text) for key, text in settings]
        cells = [each for each in changes if each]
        keys = [pair for pair, each in zip(settings, changes, strict=True) if not each]
        beyond = {RESTATE: "true"} if restate else {}
        for each in cells:
            beyond[each.key] = f"{beyond[each.key]}, then {each.text}" if each.key in beyond else each.text
        document = with_settings(self.original, keys)
        document = replace(document, changed=[*document.changed, *((key,) for key in beyond)], beyond=beyond)
        filing = load_filing(self.review, document)
        run = Run(filing, observer, self.filed if restate else None, self._inputs(filing))
        if cells:
            change_cells(run, cells)
        return run

    def _inputs(self, filing: Filing[Any]) -> Inputs:
        place = filing.inputs_folder, list(self.review.tables(filing.config))
        read = next((inputs for known, inputs in self._read if known == place), None)
        if read is None:
            read = read_inputs(filing)
            self._read.append((place, read))
        return replace(read, tables=dict(read.tables), checksums=dict(read.checksums), digests=dict(read.digests))


def run_with(
    review: AnyReview,
    original: Document,
    settings: Settings = (),
    restate: bool = False,
    stage: str | None = None,
    observer: Observer | None = None,
) -> Run[Any]:
    """Runs a filing with settings changed for this run. Its notices say what the changes did not reach."""
    run = Trials(review, original).start(settings, restate, observer).complete(stage)
    if restate:
        nothing = "--restate changes nothing here: this review has no experience of its own to restate."
        run.tell("what-if", _reason(run, RESTATE) or nothing)
    if settings and review.reach and not stage:
        for note in _reach_notes(run, Trials(review, original), settings):
            run.tell("what-if", note)
    return run


def needs_restating(run: Run[Any], key: str) -> bool:
    """Whether a change in this key reaches the supplied experience only by restating."""
    return TRY_RESTATE in (_reason(run, key) or "")


def _reason(run: Run[Any], key: str) -> str | None:
    reach = run.filing.review.reach
    return reach(run.config, key) if reach else None


def _reach_notes(run: Run[Any], trials: Trials, settings: Settings) -> Iterator[str]:
    """A note for each setting that needs one, found by running the filing again without that setting.

    Raw records are not read again for a setting that plainly feeds the manual pages.
    """
    manual = [cell.figure for cell in run.cells() if cell.exhibit.is_manual_page]
    feeding = {each for each in precedents(manual) if each.source and each.kind != "data"}
    for index, (key, text) in enumerate(settings):
        reason = None if run.filed and needs_restating(run, key) else _reason(run, key)
        feeds, others = _is_among(run, key, text, feeding), [*settings[:index], *settings[index + 1 :]]
        is_plain = feeds or key.startswith(("records", "tables"))
        moved = None if is_plain and run.inputs.digests else _moved_without(run, trials, others)
        if moved is None or any(exhibit.is_manual_page for exhibit in moved):
            if reason:
                yield f"--set {key}: {reason}"
            continue
        reason = reason or (_TAKEN_UP if feeds else "No formula leads from it to them.")
        tables = dict.fromkeys(exhibit.number or exhibit.name for exhibit in moved)
        effect = f"It changes {listing(tables)}." if tables else "It changes no exhibit."
        yield f"--set {key} does not move the {run.filing.review.product}. {reason} {effect}"


def _is_among(run: Run[Any], key: str, text: str, inputs: set[Figure]) -> bool:
    if change := cell_change(run.filing.review.schema, key, text):
        return not inputs.isdisjoint(changed_figures(run, change))
    return any(each.source and f"{each.source.field}.".startswith(f"{key}.") for each in inputs)


def _moved_without(run: Run[Any], trials: Trials, others: Settings) -> list[Exhibit] | None:
    """The exhibits that the setting changed. None if the other settings cannot run without it."""
    try:
        without = trials.start(others, run.filed is not None).complete()
    except IsofileError:
        return None
    before, after = ({cell.address: cell for cell in each.cells()} for each in (without, run))
    kept = {address for address, cell in after.items() if address in before and before[address].plain == cell.plain}
    return list(dict.fromkeys(cell.exhibit for address, cell in (after | before).items() if address not in kept))
