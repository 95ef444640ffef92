"""Runs a filing with changes to its settings or input cells, and tells why a change does less than expected."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from isofile.engine.cell_changes import cell_change, change_cells, changed_figures
from isofile.engine.documents import headlines_in_words, in_series
from isofile.engine.effects import RESTATE, LimitationNote, limitation_of
from isofile.engine.filing import Filing, load_filing
from isofile.engine.inputs import Inputs, read_inputs
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.engine.settings import ADOPTED, Changes, Settings, apply_settings, members_of, split_sign
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, precedents
from isofile.reading.configs.document import Document
from isofile.reading.tables.table import Table

_NOTHING_TO_RESTATE = "--restate changes nothing here: this review has no experience of its own to restate."
_TRY_RESTATE = "Add --restate to carry it into the experience."
_ABSORBED = "It feeds them, but rounding, full credibility or a limit takes up the difference."
_SAME_FIGURES = "The tables hold the same figures with it as without it."
_NO_FORMULA = "No formula leads from it to them."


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
        changes = apply_settings(self.review, self.original, settings)
        restate = restate or bool(changes.passed_on)
        filing = load_filing(self.review, _noting(changes, restate))
        run = Run(filing, observer, self.filed if restate else None, self._inputs(filing))
        run.changes, run.passed_on = changes.plain, changes.passed_on
        if settings:
            run.as_it_stands = lambda: self.filed
        if changes.cells:
            change_cells(run, changes.cells)
        return run

    def _inputs(self, filing: Filing[Any]) -> Inputs:
        """A copy of the filing's inputs, which are read only if no earlier trial had the same files."""
        files = filing.inputs_folder, list(self.review.tables(filing.config))
        read = next((inputs for known, inputs in self._read if known == files), None)
        if read is None:
            read = read_inputs(filing)
            self._read.append((files, read))
        return replace(read, tables=dict(read.tables), checksums=dict(read.checksums), digests=dict(read.digests))


def run_with(
    review: AnyReview,
    original: Document,
    settings: Settings = (),
    restate: bool = False,
    stage: str | None = None,
    observer: Observer | None = None,
) -> Run[Any]:
    """Runs a filing with settings changed for this run. Its notices say what the changes did not move."""
    trials = Trials(review, original)
    run = trials.start(settings, restate, observer).complete(stage)
    if restate and not review.adopted:
        limitation = _limitation(run, RESTATE)
        run.tell("what-if", limitation.text if limitation else _NOTHING_TO_RESTATE)
    if (settings or restate) and not stage:
        _set_beside_filed(run, trials)
    if settings and not stage and any(effect.limitation for effect in review.effects):
        for note in _notes_on_settings(run, Trials(review, original), settings):
            run.tell("what-if", note)
    return run


def run_adopted(run: Run[Any], filing: Filing[Any]) -> Run[Any]:
    """Runs the filing that an adoption adopts, with the settings that are passed on. It is restated if the run is."""
    if run.filed is None:
        run.adopted = Run(filing).complete()
    else:
        run.adopted = Trials(filing.review, filing.document).start(run.passed_on, restate=True).complete()
    return run.adopted


def _set_beside_filed(run: Run[Any], trials: Trials) -> None:
    """Tells the filed result beside the what-if's own. A config that runs only with its settings has none."""
    try:
        filed = trials.filed.complete()
    except IsofileError:
        return
    run.filed_result = headlines_in_words(filed.headlines())
    figures = [cell.figure for _, cell in run.headlines()]
    own = headlines_in_words(run.headlines())
    run.tell("what-if", f"The filed result is: {run.filed_result}. This what-if gives: {own}.", *figures)
    if run.filed and filed.unrestated:
        run.tell("what-if", f"The experience is restated for what differs in the filing itself: {filed.unrestated}.")


def needs_restating(run: Run[Any], key: str) -> bool:
    """Whether a change in this key gets into the supplied experience only by restating."""
    limitation = _limitation(run, key)
    return limitation is not None and limitation.is_lifted_by_restating


def _noting(changes: Changes, restate: bool) -> Document:
    """The document with a record of what was asked that no config key holds."""
    beyond = {RESTATE: "true"} if restate else {}
    asked = [(change.key, change.stated) for change in changes.cells]
    for key, text in (*asked, *((ADOPTED + key, text) for key, text in changes.passed_on)):
        beyond[key] = f"{beyond[key]}, then {text}" if key in beyond else text
    document = changes.document
    return replace(document, changed=[*document.changed, *((key,) for key in beyond)], beyond=beyond)


def _limitation(run: Run[Any], key: str) -> LimitationNote | None:
    return limitation_of(run.filing.review.effects, run.config, key)


def _known_reason(run: Run[Any], key: str) -> str | None:
    """What the review's table says of the key, unless this run's restating has lifted it."""
    limitation = _limitation(run, key)
    if limitation is None:
        return None
    if not limitation.is_lifted_by_restating:
        return limitation.text
    return None if run.filed else f"{limitation.text} {_TRY_RESTATE}"


def _notes_on_settings(run: Run[Any], trials: Trials, settings: Settings) -> Iterator[str]:
    """A note for each setting that needs one, found by running the filing again without that setting.

    Raw records are not read again for a setting that plainly feeds the manual pages.
    """
    manual = [cell.figure for cell in run.cells() if cell.exhibit.is_manual_page]
    manual_inputs = {figure for figure in precedents(manual) if figure.source}
    has_records = bool(run.inputs.digests)
    for index, (written, _) in enumerate(settings):
        key, _ = split_sign(written)
        before = apply_settings(trials.review, trials.original, settings[:index])
        members = members_of(trials.review, before.document, key)
        reason = next(filter(None, (_known_reason(run, member) for member in members)), None)
        feeds_manual = any(_is_among(run, member, manual_inputs) for member in members)
        if has_records and (feeds_manual or key.startswith(("records", "tables"))):
            without = None
        else:
            without = _rerun(run, trials, [*settings[:index], *settings[index + 1 :]])
        changed = _changed_exhibits(without, run) if without else []
        if without is None or any(exhibit.is_manual_page for exhibit in changed):
            if reason:
                yield f"--set {key}: {reason}"
            continue
        reason = reason or (_why_no_effect(without, run, key) if feeds_manual else _NO_FORMULA)
        yield f"--set {key} does not change the {run.filing.review.product}. {reason} {_tables_changed(changed)}"


def _tables_changed(exhibits: list[Exhibit]) -> str:
    cited = (f"Table {exhibit.number}" if exhibit.number else f"the exhibit '{exhibit.title}'" for exhibit in exhibits)
    names = list(dict.fromkeys(cited))
    if not names:
        return "No exhibit changes."
    return f"Only {in_series(names)} change{'' if names[1:] else 's'}."


def _is_among(run: Run[Any], key: str, inputs: set[Figure]) -> bool:
    """Whether a setting gives any of these input figures."""
    if change := cell_change(run.filing.review.schema, key, "x1"):
        return not inputs.isdisjoint(changed_figures(run, change))
    if tables := _tables_set_by(run, key):
        return any(not inputs.isdisjoint(record.figures.values()) for table in tables.values() for record in table)
    fields = (figure.source.field for figure in inputs if figure.source and figure.kind != "data")
    return any(f"{field}.".startswith(f"{key}.") for field in fields)


def _tables_set_by(run: Run[Any], key: str) -> dict[str, Table]:
    """The tables whose file a key names, or says where or how to read."""
    tables = run.inputs.tables
    if key in ("inputs", "tables"):
        return tables
    return {name: table for name, table in tables.items() if f"{key}.".startswith(f"{name}.")}


def _why_no_effect(before: Run[Any], after: Run[Any], key: str) -> str:
    """For a setting that feeds the manual pages, and yet leaves them as they were."""
    old = {name: table.digest() for name, table in _tables_set_by(before, key).items()}
    new = {name: table.digest() for name, table in _tables_set_by(after, key).items()}
    return _SAME_FIGURES if new and new == old else _ABSORBED


def _rerun(run: Run[Any], trials: Trials, settings: Settings) -> Run[Any] | None:
    """The run with only these of its settings. None if they cannot run without the others."""
    try:
        if not (settings or run.filed):
            return run.as_it_stands().complete()
        return trials.start(settings, run.filed is not None).complete()
    except IsofileError:
        return None


def _changed_exhibits(before: Run[Any], after: Run[Any]) -> list[Exhibit]:
    """Those with a cell that is printed differently, or that only one of the runs has."""
    old = {cell.address: cell for cell in before.cells()}
    new = {cell.address: cell for cell in after.cells()}
    same = {address for address in old.keys() & new.keys() if old[address].plain == new[address].plain}
    return list(dict.fromkeys(cell.exhibit for address, cell in (new | old).items() if address not in same))
