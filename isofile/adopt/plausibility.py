"""Warns of an adoption's inputs and results that are possible, but more likely to be mistakes."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from isofile.adopt.config import NEUTRAL, TARGET, AdoptConfig
from isofile.adopt.premiums import Terms
from isofile.adopt.programs import Codes
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.circular import FACTORS, AdoptedFiling, circular
from isofile.adopt.stages.multiplier import FormulaMultiplier, Selected, multiplier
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

_MIN_USUAL_EXPENSES, _MAX_USUAL_EXPENSES = 0.05, 0.6


def _is_usual(factor: float) -> bool:
    return 0.5 <= factor <= 2


def _in_full(multiplier: Figure) -> str:
    """A multiplier as text, with all its decimals."""
    return FACTOR.widened_for(multiplier.value).shown(multiplier.value)


def _circular(run: Run[AdoptConfig], adopted: AdoptedFiling) -> None:
    state = adopted.run.config.state
    if run.config.state.casefold() != state.casefold():
        run.warn(f"{run.filing.place('state')}: is {run.config.state}, but the adopted filing is for {state}.")
    if adopted.has_own_present:
        for row in adopted.rows.values():
            present, printed = row["present"], row["circular_present"]
            if not _is_usual(present.value / printed.value):
                problem = f"is {present.value:g}, far from the circular's present {printed.value:g}."
                run.warn(f"{present.source}: {problem}", present)
    _against_print(run, adopted)


def _against_print(run: Run[AdoptConfig], adopted: AdoptedFiling) -> None:
    """Warns of revised figures that are not the circular's, since a company must file what it prints."""
    program, filing = adopted.program, adopted.run.filing
    columns = [Field(name, "factor", optional=True) for name in adopted.coverages]
    try:
        page = Location(filing.inputs_folder / "published" / f"{program.page}.csv")
        table = read_table(page, TableSpec("", [program.segment], columns))
    except IsofileError:
        return  # a page that cannot be read is for `verify` to report
    segments = Codes(adopted.segments)
    figures, differences = [], []
    for record in table:
        candidates = segments.candidates(record.key[0])
        for coverage, printed in record.figures.items():
            row = adopted.rows.get((candidates[0], coverage)) if candidates else None
            if row and row["revised"].value != printed.value and not row.cells["revised"].override:
                figures.append(row["revised"])
                differences.append(f"{key_text(row.key)} is {row.cells['revised'].shown}, not {printed.value:g}")
    if differences and not run.passed_on:  # a what-if on the adopted filing is meant to differ
        run.warn(
            f"The revised {program.product} are not all those that the circular prints: {listing(differences, 4)}. "
            f"Run `isofile {filing.review.name} verify {filing.name}`.",
            *figures,
        )


def _book(run: Run[AdoptConfig], company_book: Book) -> None:
    file, copied = company_book.records.file, run.config.copied_book
    premiums = [row["premium"] for row in company_book.cells.values()]
    if Path(file).name.startswith("synthetic") and not run.config.synthetic:
        run.tell("sample", f"{file}: is synthetic, but the config does not say `synthetic: true`.", *premiums)
    if copied and run.inputs.digests["book"].startswith(copied):
        run.tell(
            "stale",
            f"{file} is still the book of the last adoption. Put in the premium at the rates now in "
            f"force, or remove copied_book from {run.filing.document.file} to accept it.",
            *premiums,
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
    current, proposed = selected.rating.current.multiplier, selected.rating.proposed.multiplier
    if not _is_usual(proposed.value / current.value):
        run.warn(
            f"The selected multiplier, {_in_full(proposed)}, is far from the current {_in_full(current)}. Each is a "
            "factor on the loss costs, such as 1.400. For a change in percent, give multiplier.target_change_pct.",
            proposed,
        )
    if selected.formula:
        _formula_inputs(run)
        if not settings.reason:
            _unexplained_departures(run, selected.rating.proposed, selected.formula)


def _formula_inputs(run: Run[AdoptConfig]) -> None:
    expenses, modification = run.config.expenses, run.config.multiplier.modification
    if expenses and not _MIN_USUAL_EXPENSES <= expenses.total() <= _MAX_USUAL_EXPENSES:
        run.warn(f"{run.filing.place('expenses')}: add up to {PERCENT.shown(expenses.total())}. Write 15 for 15%.")
    if not _is_usual(modification.value):
        run.warn(f"{modification.source}: is {modification.value:g}. It is a factor: 0.950 is 5% off.", modification)


def _unexplained_departures(run: Run[AdoptConfig], proposed: Terms, formula: FormulaMultiplier) -> None:
    """Warns of selections that differ from the formula's, in a config that gives no reason."""
    advice = "A state asks why: give multiplier.reason."
    was_searched_for = run.config.multiplier.choice in (NEUTRAL, TARGET)
    if proposed.multiplier.value != formula.multiplier.value and not was_searched_for:
        selected, by_formula = _in_full(proposed.multiplier), _in_full(formula.multiplier)
        problem = f"The selected multiplier, {selected}, is not the formula's, {by_formula}."
        run.warn(f"{problem} {advice}", proposed.multiplier)
    selected_constant = proposed.expense_constant.value if proposed.expense_constant else 0
    formula_constant = formula.expense_constant.value if formula.expense_constant else 0
    if selected_constant != formula_constant:
        selected, by_formula = TWO_PLACES.shown(selected_constant), TWO_PLACES.shown(formula_constant)
        if not formula.expense_constant:
            by_formula = "which is none without fixed_expenses"
        run.warn(f"The selected expense constant, {selected}, is not the formula's, {by_formula}. {advice}")


def _summary(run: Run[AdoptConfig], exhibit: Exhibit) -> None:
    overall, threshold = exhibit.rows["rate_impact_pct",]["value"], run.config.thresholds.review_pct
    if threshold and round(abs(overall.value), 12) > threshold.value:
        limit = PERCENT.widened_for(threshold.value).shown(threshold.value)
        change = CHANGE._replace(decimals=2).shown(overall.value)
        run.warn(f"The overall change of {change} passes the review threshold of {limit} either way.", overall)


def _overrides(run: Run[AdoptConfig], _: None) -> None:
    """Warns of an override that moves only one of the policies' premiums and the rate pages."""
    for cell, override in run.overridden():
        name, column = cell.exhibit.name, cell.column.name
        if not (name.startswith("multiplier_") or (name == FACTORS.name and column in ("present", "revised"))):
            run.warn(
                f"{override.source}: does not reach both the policies' premiums and the rate pages, which may now "
                f"disagree. To move both, override the multiplier, or a present or revised figure in {FACTORS.name}.",
                cell.figure,
            )


PLAUSIBILITY_CHECKS: dict[Stage[Run[AdoptConfig], Any], Callable[[Run[AdoptConfig], Any], None]] = {
    circular: _circular,
    book: _book,
    multiplier: _multiplier,
    summary: _summary,
    rates: _overrides,
}
"""By stage, the check that is run on its result."""
