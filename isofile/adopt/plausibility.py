"""Warns of an adoption's inputs and results that are possible, but more likely to be mistakes."""

from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from isofile.adopt.config import INDICATED, NAIC, NEUTRAL, TARGET, AdoptConfig
from isofile.adopt.documents import credit_legend
from isofile.adopt.experience_checks import check_experience, check_modification
from isofile.adopt.export import COMPANY
from isofile.adopt.premiums import Terms
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.circular import FACTORS, AdoptedFiling, circular
from isofile.adopt.stages.experience import experience
from isofile.adopt.stages.multiplier import FormulaMultiplier, Selected, multiplier
from isofile.adopt.stages.rates import rates
from isofile.adopt.stages.rerating import rerating
from isofile.adopt.stages.summary import summary
from isofile.engine.config import SYNTHETIC_PREFIX
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import listing, quoted
from isofile.figures.exhibit import Exhibit, Row, key_text
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, TWO_PLACES
from isofile.reading.values import bare

_MIN_USUAL_EXPENSES, _MAX_USUAL_EXPENSES = 0.05, 0.6
_SAME_RATIO = 0.04
"""Rounding to three places moves the ratio of two small loss costs by about this much."""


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
        rows = [row for row in adopted.rows.values() if "present" in row.cells]
        _own_present(run, run.table(adopted.program.own_table).file, rows)
    differences = adopted.differences_from_print()
    if differences and not run.passed_on:  # a company must file what is printed, but a what-if is meant to differ
        filing = adopted.run.filing
        texts = [
            f"{key_text(row.key)} is {row.cells['revised'].shown}, not {printed.value:g}"
            for row, printed in differences
        ]
        run.warn(
            f"The revised {adopted.program.product} are not all those that the circular publishes: "
            f"{listing(texts, 4)}. Run `isofile {filing.review.name} verify {filing.name}`.",
            *(row["revised"] for row, _ in differences),
        )


def _own_present(run: Run[AdoptConfig], file: str, rows: list[Row]) -> None:
    """An earlier circular's figures differ from this one's in no one ratio, as the company's rates would."""
    ratios = [row["present"].value / row["circular_present"].value for row in rows]
    middle = median(ratios or [1])
    like_the_middle = [ratio for ratio in ratios if abs(ratio / middle - 1) < _SAME_RATIO]
    if abs(middle - 1) > 0.1 and len(like_the_middle) > max(0.8 * len(ratios), 1):
        run.warn(
            f"{file}: {'every' if like_the_middle == ratios else 'nearly every'} figure is "
            f"about {round(middle, 2):g} times the circular's present one. They may be rates, "
            "and must be without the multiplier.",
            *(row["present"] for row in rows),
        )
        return
    for row, ratio in zip(rows, ratios, strict=True):
        if not _is_usual(ratio):
            problem = f"is {row['present'].value:g}, far from the circular's present {row['circular_present'].value:g}."
            run.warn(f"{row['present'].source}: {problem}", row["present"])


def _book(run: Run[AdoptConfig], company_book: Book) -> None:
    file, copied = company_book.records.file, run.config.copied_book
    premiums = [row["premium"] for row in company_book.cells.values()]
    if Path(file).name.startswith(SYNTHETIC_PREFIX) and not run.config.synthetic:
        run.tell("sample", f"{file}: is synthetic, but the config does not say `synthetic: true`.", *premiums)
    if copied and run.inputs.digests["book"].startswith(copied):
        run.tell(
            "stale",
            f"{file} is still the book of the last adoption. Put in the premium at the rates now in "
            f"force, or remove copied_book from {run.filing.document.file} to accept it.",
            *premiums,
        )
    adopted = run.result(circular)
    if adopted.retired and not company_book.is_redrawn:
        codes = listing(dict.fromkeys(segment for segment, _ in adopted.retired))
        problem = f"{adopted.program.segment.name} {codes} is not in the adopted filing, and is not used."
        run.warn(f"{run.table(adopted.program.own_table).file}: {problem}")
    _codes_not_in_book(run, company_book)


def _codes_not_in_book(run: Run[AdoptConfig], company_book: Book) -> None:
    """A misspelled company or tier would leave its policies to a blank key, or without their company's name."""
    program, deviations = run.result(circular).program, company_book.deviations

    def is_in_book(field: str, code: str) -> bool:
        return any(bare(codes.get(field, "")) == bare(code) for codes in company_book.codes)

    for code in run.config.companies:
        if not is_in_book(COMPANY.name, code):
            run.warn(f"{run.filing.place('companies')}: no rated row of the book has company {quoted(code)}.")
    if deviations is None:
        return
    for field in deviations.fields:
        for record, code in deviations.values_of(field):
            if field not in dict(program.keys) and not is_in_book(field, code):
                run.warn(
                    f"{deviations.table.file}, line {record.line}: no rated row of the book has {field} {quoted(code)}."
                )
    for figure in (figure for record in deviations.table for figure in record.figures.values()):
        if not _is_usual(figure.value):
            run.warn(
                f"{figure.source}: is {figure.value:g}. It is a factor on the multiplier: 0.900 is 10% off.", figure
            )


def _multiplier(run: Run[AdoptConfig], selected: Selected) -> None:
    settings, place = run.config.multiplier, run.filing.place
    if not settings.current and run.result(circular).program.takes_multiplier:
        run.tell(
            "unfit",
            "No current LCM is given, so 1.000 stands for it. The changes are right, but the manual pages are "
            "not for filing: they show loss costs in place of rates.",
        )
    elif not credit_legend(run):
        run.warn(
            "The manual pages have no credit legend, which a licensee must print with ISO's material. Copy it from the "
            "circular's cover to manual_pages.credit_legend."
        )
    if settings.target_change_pct and settings.choice != TARGET:
        run.warn(f"{place('multiplier.target_change_pct')}: is not used, because the selection is not `target`.")
    if isinstance(settings.modification, Figure) and settings.modification.value != 1 and not selected.formula:
        run.warn(f"{place('multiplier.modification')}: is not used. It is part of the formula, which needs expenses.")
    current, proposed = selected.rating.current.multiplier, selected.rating.proposed.multiplier
    if not _is_usual(proposed.value / current.value):
        run.warn(
            f"The selected LCM, {_in_full(proposed)}, is far from the current {_in_full(current)}. Each is a "
            "factor on the loss costs, such as 1.400. For a change in percent, give multiplier.target_change_pct.",
            proposed,
        )
    if selected.formula:
        _formula_inputs(run)
        if settings.modification == INDICATED and settings.choice is None:
            run.warn(f"{place('multiplier.modification')}: does not reach the rates without `selected: formula`.")
        _charges_on_naic_form(run, selected.rating.proposed)
        if not settings.reason:
            _unexplained_departures(run, selected.rating.proposed, selected.formula)


def _formula_inputs(run: Run[AdoptConfig]) -> None:
    expenses, modification = run.config.expenses, run.config.multiplier.modification
    if expenses and not _MIN_USUAL_EXPENSES <= expenses.total() <= _MAX_USUAL_EXPENSES:
        run.warn(f"{run.filing.place('expenses')}: add up to {PERCENT.shown(expenses.total())}. Write 15 for 15%.")
    if isinstance(modification, Figure) and not _is_usual(modification.value):
        run.warn(f"{modification.source}: is {modification.value:g}. It is a factor: 0.950 is 5% off.", modification)


def _charges_on_naic_form(run: Run[AdoptConfig], proposed: Terms) -> None:
    settings = run.config.multiplier
    if settings.form == NAIC and proposed.has_policy_charges and not settings.expense_constant_factor:
        run.warn(
            "Line 6B is 1.000, although there is an expense constant or a minimum premium. Give their effect on the "
            "book's premium in multiplier.expense_constant_factor."
        )


def _unexplained_departures(run: Run[AdoptConfig], proposed: Terms, formula: FormulaMultiplier) -> None:
    """Warns of selections that differ from the formula's, in a config that gives no reason."""
    advice = "A state asks why: give multiplier.reason."
    was_searched_for = run.config.multiplier.choice in (NEUTRAL, TARGET)
    if proposed.multiplier.value != formula.multiplier.value and not was_searched_for:
        selected, by_formula = _in_full(proposed.multiplier), _in_full(formula.multiplier)
        problem = f"The selected LCM, {selected}, is not the formula LCM, {by_formula}."
        run.warn(f"{problem} {advice}", proposed.multiplier)
    selected_constant = proposed.expense_constant.value if proposed.expense_constant else 0
    formula_constant = formula.expense_constant.value if formula.expense_constant else 0
    if selected_constant != formula_constant and run.config.multiplier.form != NAIC:
        selected, by_formula = TWO_PLACES.shown(selected_constant), TWO_PLACES.shown(formula_constant)
        if not formula.expense_constant:
            by_formula = "which is none without fixed_expenses"
        run.warn(
            f"The selected expense constant, {selected}, is not the formula expense constant, {by_formula}. {advice}"
        )


def _summary(run: Run[AdoptConfig], exhibit: Exhibit) -> None:
    overall, threshold = exhibit.rows["rate_impact_pct",]["value"], run.config.thresholds.review_pct
    if threshold and round(abs(overall.value), 12) > threshold.value:
        limit = PERCENT.widened_for(threshold.value).shown(threshold.value)
        change = CHANGE._replace(decimals=2).shown(overall.value)
        run.warn(f"The overall change of {change} passes the review threshold of {limit} either way.", overall)
    check_modification(run, overall)
    if count := sum(group.at_minimum for group in run.result(rerating).groups):
        policies = "1 policy is" if count == 1 else f"{count:,} policies are"
        run.warn(
            f"{run.result(book).records.file}: {policies} at exactly the current minimum premium. The book should have "
            "the premium before the minimum. Rerating from the minimum may overstate the change."
        )


def _overrides(run: Run[AdoptConfig], _: object) -> None:
    """Warns of an override that moves only one of the policies' premiums and the rate pages."""
    for cell, override in run.overridden():
        name, column = cell.exhibit.name, cell.column.name
        if name == FACTORS.name and column == "revised":
            run.warn(
                f"{override.source}: is reported as part of ISO's change. For the company's own departure from the "
                "circular, use tables.deviations.",
                cell.figure,
            )
        elif not (
            name.startswith("indication_")
            or name in ("multiplier_form", "multiplier_expenses")
            or (name == FACTORS.name and column == "present")
        ):
            run.warn(
                f"{override.source}: does not reach both the policies' premiums and the rate pages, which may now "
                "disagree. To move both, override the multiplier, or use tables.deviations.",
                cell.figure,
            )


PLAUSIBILITY_CHECKS: dict[Stage[Run[AdoptConfig], Any], Callable[[Run[AdoptConfig], Any], None]] = {
    circular: _circular,
    book: _book,
    experience: check_experience,
    multiplier: _multiplier,
    summary: _summary,
    rates: _overrides,
}
"""By stage, the check that is run on its result."""
