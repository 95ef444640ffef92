"""The loss cost multiplier (LCM): the expense provisions, the formula and the selection, on the state's form."""

from collections.abc import Callable
from typing import NamedTuple

from isofile.adopt.config import FORMULA, NAIC, NEUTRAL, TARGET, AdoptConfig, Multiplier
from isofile.adopt.form_layouts import form_layout
from isofile.adopt.multiplier_search import search
from isofile.adopt.premiums import Rating, Terms
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.expenses import expense_provisions
from isofile.adopt.stages.indication import indication
from isofile.engine.documents import in_series
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR
from isofile.figures.functions import r3, rounded, total

_Put = Callable[[str, Figure], Figure]


class FormulaMultiplier(NamedTuple):
    """The multiplier that the form's formula gives, and its expense constant if expenses are split."""

    multiplier: Figure
    expense_constant: Figure | None = None


class Selected(NamedTuple):
    """The completed multiplier form, the terms selected on it, and the formula's own figures."""

    form: Exhibit
    rating: Rating
    formula: FormulaMultiplier | None

    @property
    def departs_from_formula(self) -> bool:
        return self.formula is not None and self.formula.multiplier.value != self.rating.proposed.multiplier.value

    @property
    def formula_terms(self) -> Terms | None:
        """The proposed terms, with the formula's figures in place of the selections."""
        if self.formula is None:
            return None
        proposed = self.rating.proposed
        expense_constant = self.formula.expense_constant or proposed.expense_constant
        return proposed._replace(multiplier=self.formula.multiplier, expense_constant=expense_constant)


@stage("multiplier", "The loss cost multiplier")
def multiplier(run: Run[AdoptConfig]) -> Selected:
    config, company_book, provisions = run.config, run.result(book), run.result(expense_provisions)
    others = other_changes(config, company_book) or "anything else"
    form = run.open(form_layout(config), product=run.result(circular).program.product, others=others)
    put, current = form.lines(), config.multiplier.current or constant(1)
    formula = _formula(run, form, provisions, current) if provisions else None
    current_constant, selected_constant = _expense_constants(run, put, formula)
    minimum, caps = config.minimum_premium, config.caps
    rating = Rating(
        current=Terms(put("current_multiplier", current), current_constant, minimum.current),
        proposed=Terms(current, selected_constant, minimum.selected or minimum.current, has_proposed_deviations=True),
        max_increase=caps.max_increase_pct,
        max_decrease=caps.max_decrease_pct,
        deviations=tuple(figure for row in company_book.deviations_used for figure in row.figures.values()),
        has_fees=any(part.is_fee for part in company_book.parts),
    )
    selected = put("selected_multiplier", _selection(run, rating, formula))
    put("multiplier_change_pct", selected / current - 1)
    put("loss_cost_change_pct", company_book.total["change_pct"])
    if target := search_target(config.multiplier):
        form.notes.append(f"The selected LCM is the one that comes nearest to {target}.")
    for subject, reason in (
        ("modification", config.multiplier.modification_reason),
        ("selection", config.multiplier.reason),
    ):
        if reason:
            form.notes.append(f"The company's reason for its {subject}: {reason}")
    return Selected(form, rating.with_multiplier(selected), formula)


def other_changes(config: AdoptConfig, company_book: Book, with_deviations: bool = True) -> str:
    """In words, what moves the premium besides the loss costs and the multiplier. It may be nothing."""
    constants, minimums, caps = config.expense_constant, config.minimum_premium, config.caps
    elements = {
        "deviations": with_deviations and company_book.deviations,
        "fees": with_deviations and any(part.is_fee for part in company_book.parts),
        "the expense constant": constants.current or constants.selected or config.fixed_expenses,
        "the minimum premium": minimums.current or minimums.selected,
        "caps": caps.max_increase_pct or caps.max_decrease_pct,
    }
    return in_series([name for name, is_used in elements.items() if is_used])


def search_target(settings: Multiplier) -> str | None:
    """In words, what the search for a multiplier aims at. None where there is no search."""
    target = settings.target_change_pct
    if settings.choice == TARGET and target:
        return f"an overall change of {CHANGE.widened_for(target.value).shown(target.value)}"
    return "leaving the book's premium unchanged" if settings.choice == NEUTRAL else None


def _put_in_full(form: Exhibit, line: str, ratio: Figure) -> Figure:
    """Shows a ratio with all its decimals, so that the form can be checked from what it prints."""
    label = form.line_labels[line].label
    return form.row(line, label=label).put("value", ratio, FACTOR.widened_for(ratio.value))


def _modification(run: Run[AdoptConfig]) -> Figure:
    """The form has it to three places, as it is filed."""
    selected, found = run.config.multiplier.modification, run.result(indication)
    if isinstance(selected, Figure):
        return selected
    assert found
    return r3(found.summary.rows["indicated_modification",]["value"])


def _formula(run: Run[AdoptConfig], form: Exhibit, provisions: dict[str, Figure], current: Figure) -> FormulaMultiplier:
    put, settings = form.lines(), run.config.multiplier
    modification = put("modification", _modification(run))
    if found := run.result(indication):
        found.summary.lines()("selected_modification", modification)
    elr = _put_in_full(form, "expected_loss_ratio", 1 - provisions["overall_pct"])
    if settings.form == NAIC:
        unmodified = put("loss_ratio_reciprocal", 1 / elr) * put("loss_loading", settings.loss_loading)
        unmodified /= put("expense_constant_factor", settings.expense_constant_factor or constant(1))
        return FormulaMultiplier(put("formula_multiplier", r3(modification * unmodified)))
    formula_multiplier = put("formula_multiplier", r3(modification / elr))
    if "variable_pct" not in provisions:
        return FormulaMultiplier(formula_multiplier)
    velr = _put_in_full(form, "variable_expected_loss_ratio", 1 - provisions["variable_pct"])
    average = run.config.expense_constant.average_loss_cost or _average_loss_cost(run, current)
    average = put("average_loss_cost", average)
    expense_constant = put("formula_expense_constant", rounded((1 / elr - 1 / velr) * average, 0))
    return FormulaMultiplier(put("formula_variable_multiplier", r3(modification / velr)), expense_constant)


def _average_loss_cost(run: Run[AdoptConfig], current: Figure) -> Figure:
    """The book's revised loss costs, over the policies that an expense constant is charged on."""
    company_book = run.result(book)
    premium = company_book.total["revised_premium"]
    if company_book.deviations or any(part.is_fee for part in company_book.parts):
        parts = [part for part in company_book.parts if not part.is_fee]
        premium = total(
            part.premium * part.factor / (part.deviation["current"] if part.deviation else 1) for part in parts
        )
    return premium / current / company_book.policies_with_premium()


def _expense_constants(
    run: Run[AdoptConfig], put: _Put, formula: FormulaMultiplier | None
) -> tuple[Figure | None, Figure | None]:
    """Puts the current and the selected expense constant on the form, and returns them."""
    given = run.config.expense_constant
    from_formula = formula.expense_constant if formula else None
    if isinstance(given.selected, Figure):
        selected: Figure | None = given.selected
    elif from_formula and FORMULA in (given.selected, run.config.multiplier.selected):
        selected = from_formula
    else:
        selected = given.current
    return (
        put("current_expense_constant", given.current) if given.current else None,
        put("selected_expense_constant", selected) if selected else None,
    )


def _selection(run: Run[AdoptConfig], rating: Rating, formula: FormulaMultiplier | None) -> Figure:
    """The multiplier to file: the given one, the current one, the formula's, or one searched for."""
    settings = run.config.multiplier
    if not isinstance(settings.choice, str):
        return settings.choice or rating.current.multiplier
    if settings.choice == FORMULA:
        assert formula
        return formula.multiplier
    return search(run, rating, None if settings.choice == NEUTRAL else settings.target_change_pct)
