"""Runs a filing with changes to its settings or input cells, and tells why a change does less than expected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from isofile.engine.cell_changes import CellChange, cell_change, change_cells, changed_figures
from isofile.engine.effects import RESTATE, LimitationNote, limitation_of
from isofile.engine.filing import Filing, load_filing, with_settings
from isofile.engine.inputs import Inputs, read_inputs
from isofile.engine.review import AnyReview
from isofile.engine.run import Observer, Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, precedents
from isofile.reading.configs.document import Document
from isofile.reading.tables.table import Table

Settings = Sequence[tuple[str, str]]
"""Keys and values, as --set takes them."""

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
        cell_changes: list[CellChange] = []
        config_changes = []
        for key, text in settings:
            if change := cell_change(self.review.schema, key, text):
                cell_changes.append(change)
            else:
                config_changes.append((key, text))
        document = _noting(with_settings(self.original, config_changes), cell_changes, restate)
        filing = load_filing(self.review, document)
        run = Run(filing, observer, self.filed if restate else None, self._inputs(filing))
        if cell_changes:
            change_cells(run, cell_changes)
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
    run = Trials(review, original).start(settings, restate, observer).complete(stage)
    if restate:
        limitation = _limitation(run, RESTATE)
        run.tell("what-if", limitation.text if limitation else _NOTHING_TO_RESTATE)
    if settings and not stage and any(effect.limitation for effect in review.effects):
        for note in _notes_on_settings(run, Trials(review, original), settings):
            run.tell("what-if", note)
    return run


def needs_restating(run: Run[Any], key: str) -> bool:
    """Whether a change in this key gets into the supplied experience only by restating."""
    limitation = _limitation(run, key)
    return limitation is not None and limitation.is_lifted_by_restating


def _noting(document: Document, cell_changes: Sequence[CellChange], restate: bool) -> Document:
    """The document with a record of what was asked that no config key holds."""
    beyond = {RESTATE: "true"} if restate else {}
    for change in cell_changes:
        earlier = f"{beyond[change.key]}, then " if change.key in beyond else ""
        beyond[change.key] = earlier + change.text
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
    for index, (key, text) in enumerate(settings):
        reason = _known_reason(run, key)
        feeds_manual = _is_among(run, key, text, manual_inputs)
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
        tables = dict.fromkeys(exhibit.number or exhibit.name for exhibit in changed)
        effect = f"It changes {listing(tables)}." if tables else "It changes no exhibit."
        yield f"--set {key} does not move the {run.filing.review.product}. {reason} {effect}"


def _is_among(run: Run[Any], key: str, text: str, inputs: set[Figure]) -> bool:
    """Whether a setting gives any of these input figures."""
    if change := cell_change(run.filing.review.schema, key, text):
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
        return trials.start(settings, run.filed is not None).complete()
    except IsofileError:
        return None


def _changed_exhibits(before: Run[Any], after: Run[Any]) -> list[Exhibit]:
    """Those with a cell that is printed differently, or that only one of the runs has."""
    old = {cell.address: cell for cell in before.cells()}
    new = {cell.address: cell for cell in after.cells()}
    same = {address for address in old.keys() & new.keys() if old[address].plain == new[address].plain}
    return list(dict.fromkeys(cell.exhibit for address, cell in (new | old).items() if address not in same))
