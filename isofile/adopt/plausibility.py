"""What an adoption warns of, judged apart from the calculation."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from isofile.adopt.config import NEUTRAL, TARGET, AdoptConfig
from isofile.adopt.programs import Codes
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.circular import FACTORS, AdoptedFiling, circular
from isofile.adopt.stages.multiplier import Selected, multiplier
from isofile.adopt.stages.rates import rates
from isofile.adopt.stages.summary import summary
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, key_text
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, TWO_PLACES
from isofile.reading.fields import Field, TableSpec
from isofile.reading.grid import Location
from isofile.reading.tables.reader import read_table

_USUAL_EXPENSES = (0.05, 0.6)
_USUAL_FACTOR = (0.5, 2)


def _circular(run: Run[AdoptConfig], adopted: AdoptedFiling) -> None:
    theirs = adopted.run.config
    if run.config.state.casefold() != theirs.state.casefold():
        run.warn(f"{run.filing.place('state')}: is {run.config.state}, but the adopted filing is for {theirs.state}.")
    for row in adopted.rows.values() if adopted.has_own_present else ():
        own, printed = row["present"], row["circular_present"]
        if not _USUAL_FACTOR[0] <= own.value / printed.value <= _USUAL_FACTOR[1]:
            run.warn(f"{own.source}: is {own.value:g}, far from the circular's present {printed.value:g}.", own)
    _against_print(run, adopted)


def _against_print(run: Run[AdoptConfig], adopted: AdoptedFiling) -> None:
    """A company must file what the circular prints. A page that cannot be read is for `verify` to report."""
    program, filing = adopted.program, adopted.run.filing
    columns = [Field(name, "factor", optional=True) for name in adopted.coverages]
    try:
        page = Location(filing.inputs_folder / "published" / f"{program.page}.csv")
        table = read_table(page, TableSpec("", [program.segment], columns))
    except IsofileError:
        return
    segments = Codes(adopted.segments)
    different = [
        (row, printed)
        for record in table
        for segment in segments.fitting(record.key[0])[:1]
        for coverage, printed in record.figures.items()
        if (row := adopted.rows.get((segment, coverage))) and row["revised"].value != printed.value
        if not row.cells["revised"].override
    ]
    if different:
        pairs = [f"{key_text(row.key)} is {row.cells['revised'].shown}, not {each.value:g}" for row, each in different]
        run.warn(
            f"The revised {program.product} are not all those that the circular prints: {listing(pairs, 4)}. "
            f"Run `isofile {filing.review.name} verify {filing.name}`.",
            *(row["revised"] for row, _ in different),
        )


def _book(run: Run[AdoptConfig], own: Book) -> None:
    copied = run.config.copied_book
    if Path(own.records.file).name.startswith("synthetic") and not run.config.synthetic:
        premiums = (row["premium"] for row in own.cells.values())
        run.tell(
            "sample", f"{own.records.file}: is synthetic, but the config does not say `synthetic: true`.", *premiums
        )
    if copied and run.inputs.digests["book"].startswith(copied):
        run.tell(
            "stale",
            f"{own.records.file} is still the book of the last adoption. Put in the premium at the rates now in "
            f"force, or remove copied_book from {run.filing.document.file} to accept it.",
            *(row["premium"] for row in own.cells.values()),
        )


def _multiplier(run: Run[AdoptConfig], selected: Selected) -> None:
    settings, place = run.config.multiplier, run.filing.place
    if not settings.current and run.result(circular).program.takes_multiplier:
        run.tell(
            "note",
            "No multiplier is given, so 1.000 stands for the one in force. That leaves the changes as they are, but "
            "the rate pages need multiplier.current.",
        )
    if settings.target_change_pct and settings.choice != TARGET:
        run.warn(f"{place('multiplier.target_change_pct')}: is not used, because the selection is not `target`.")
    if settings.modification.value != 1 and not selected.formula:
        run.warn(f"{place('multiplier.modification')}: is not used. It is part of the formula, which needs expenses.")
    now, proposed = selected.rating.current.multiplier, selected.rating.proposed.multiplier
    if not _USUAL_FACTOR[0] <= proposed.value / now.value <= _USUAL_FACTOR[1]:
        run.warn(
            f"The selected multiplier, {_in_full(proposed)}, is far from the current {_in_full(now)}. Each is a "
            "factor on the loss costs, such as 1.400. For a change in percent, give multiplier.target_change_pct.",
            proposed,
        )
    if selected.formula:
        _formula(run, selected)


def _in_full(multiplier: Figure) -> str:
    return FACTOR.widened_for(multiplier.value).shown(multiplier.value)


def _formula(run: Run[AdoptConfig], selected: Selected) -> None:
    config, place, formula, proposed = run.config, run.filing.place, selected.formula, selected.rating.proposed
    assert config.expenses and formula
    if not _USUAL_EXPENSES[0] <= config.expenses.share() <= _USUAL_EXPENSES[1]:
        run.warn(f"{place('expenses')}: add up to {PERCENT.shown(config.expenses.share())}. Write 15 for 15%.")
    modification = config.multiplier.modification
    if not _USUAL_FACTOR[0] <= modification.value <= _USUAL_FACTOR[1]:
        run.warn(f"{modification.source}: is {modification.value:g}. It is a factor: 0.950 is 5% off.", modification)
    if config.multiplier.reason:
        return
    ask = "A state asks why: give multiplier.reason."
    if proposed.multiplier.value != formula.multiplier.value and config.multiplier.choice not in (NEUTRAL, TARGET):
        ours, theirs = (_in_full(each.multiplier) for each in (proposed, formula))
        run.warn(f"The selected multiplier, {ours}, is not the formula's, {theirs}. {ask}", proposed.multiplier)
    constants = [each.value if each else 0 for each in (proposed.expense_constant, formula.expense_constant)]
    if constants[0] != constants[1]:
        ours, theirs = map(TWO_PLACES.shown, constants)
        theirs = theirs if formula.expense_constant else "which is none without fixed_expenses"
        run.warn(f"The selected expense constant, {ours}, is not the formula's, {theirs}. {ask}")


def _summary(run: Run[AdoptConfig], exhibit: Exhibit) -> None:
    overall, threshold = exhibit.rows["rate_impact_pct",]["value"], run.config.thresholds.review_pct
    if threshold and round(abs(overall.value), 12) > threshold.value:
        limit = PERCENT.widened_for(threshold.value).shown(threshold.value)
        change = CHANGE._replace(decimals=2).shown(overall.value)
        run.warn(f"The overall change of {change} passes the review threshold of {limit} either way.", overall)


def _overrides(run: Run[AdoptConfig], _: None) -> None:
    for cell, each in run.overridden():
        name, column = cell.exhibit.name, cell.column.name
        if not (name.startswith("multiplier_") or (name == FACTORS.name and column in ("present", "revised"))):
            run.warn(
                f"{each.source}: does not reach both the policies' premiums and the rate pages, which may now "
                f"disagree. To move both, override the multiplier, or a present or revised figure in {FACTORS.name}.",
                cell.figure,
            )


JUDGES: dict[Stage[Run[AdoptConfig], Any], Callable[[Run[AdoptConfig], Any], None]] = {
    circular: _circular,
    book: _book,
    multiplier: _multiplier,
    summary: _summary,
    rates: _overrides,
}
