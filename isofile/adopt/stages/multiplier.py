"""The loss cost multiplier form, its expense constant supplement, and the search for a target multiplier."""

from collections.abc import Callable
from typing import NamedTuple

from isofile.adopt.config import FORMULA, MAX_MULTIPLIER, NEUTRAL, TARGET, AdoptConfig, Expenses, Multiplier
from isofile.adopt.premiums import HAS_PREMIUM, Rating, Terms
from isofile.adopt.stages.book import book
from isofile.adopt.stages.circular import circular
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, TWO_PLACES
from isofile.figures.functions import r3, rounded, total
from isofile.figures.layout import LINE, VALUE, Column, ExhibitLine, Layout

PROVISIONS = Layout(
    "multiplier_expenses",
    "Expense provisions, as percents of premium",
    [("expense", "Expense")],
    [
        Column("overall_pct", "Overall", PERCENT),
        Column("variable_pct", "Variable", PERCENT),
        Column("fixed_pct", "Fixed", PERCENT),
    ],
    lines={
        "production": "Production",
        "general": "General",
        "taxes": "Taxes, licenses and fees",
        "profit": "Profit and contingencies",
        "other": "Other",
    },
)
FORM = Layout(
    "multiplier_form",
    "Loss cost multiplier",
    LINE,
    VALUE,
    ["The rate level change compounds the two changes above it, before any expense constant, minimum premium or cap."],
    {
        "modification": "Loss cost modification",
        "expected_loss_ratio": "Expected loss ratio, ELR: 1 - total expenses",
        "formula_multiplier": "Formula multiplier: modification / ELR",
        "variable_expected_loss_ratio": "Variable expected loss ratio, VELR: 1 - variable expenses",
        "average_loss_cost": ExhibitLine("Average loss cost of a policy", TWO_PLACES),
        "formula_expense_constant": ExhibitLine("Formula expense constant: (1 / ELR - 1 / VELR) × that", TWO_PLACES),
        "formula_variable_multiplier": "Formula variable multiplier: modification / VELR",
        "current_expense_constant": ExhibitLine("Current expense constant", TWO_PLACES),
        "selected_expense_constant": ExhibitLine("Selected expense constant", TWO_PLACES),
        "current_multiplier": "Current multiplier",
        "selected_multiplier": "Selected multiplier",
        "multiplier_change_pct": ExhibitLine("Change in the multiplier", CHANGE),
        "loss_cost_change_pct": ExhibitLine("Change in {product}, on the company's book", CHANGE),
        "rate_level_change_pct": ExhibitLine("Rate level change", CHANGE),
    },
)
_NEAR_ENOUGH = 0.0005
"""A target that no multiplier brings within this share of premium, or within one step of it, is not attainable."""
_STEPS = 1000
"""A multiplier has three places, so the search counts in thousandths."""
_MAX_SECANT_TRIALS = 8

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
    def formula_terms(self) -> Terms | None:
        """The proposed terms, with the formula's figures in place of the selections."""
        if self.formula is None:
            return None
        proposed = self.rating.proposed
        expense_constant = self.formula.expense_constant or proposed.expense_constant
        return Terms(self.formula.multiplier, expense_constant, proposed.minimum)


@stage("multiplier", "The multiplier form")
def multiplier(run: Run[AdoptConfig]) -> Selected:
    config, book_total = run.config, run.result(book).total
    provisions = _provisions(run, config.expenses) if config.expenses else None
    form = run.open(FORM, product=run.result(circular).program.product)
    put, current = form.lines(), config.multiplier.current or constant(1)
    formula = _formula(run, form, provisions, current) if provisions else None
    current_constant, selected_constant = _expense_constants(run, put, formula)
    minimum, caps = config.minimum_premium, config.caps
    rating = Rating(
        current=Terms(put("current_multiplier", current), current_constant, minimum.current),
        proposed=Terms(current, selected_constant, minimum.selected or minimum.current),
        max_increase=caps.max_increase_pct,
        max_decrease=caps.max_decrease_pct,
    )
    selected = put("selected_multiplier", _selection(run, rating, formula))
    multiplier_change = put("multiplier_change_pct", selected / current - 1)
    loss_cost_change = put("loss_cost_change_pct", book_total["change_pct"])
    put("rate_level_change_pct", (1 + loss_cost_change) * (1 + multiplier_change) - 1)
    if target := search_target(config.multiplier):
        form.notes.append(f"The selected multiplier is the one that comes nearest to {target}.")
    if config.multiplier.reason:
        form.notes.append(f"The company's reason for its selection: {config.multiplier.reason}")
    return Selected(form, rating.with_multiplier(selected), formula)


def search_target(settings: Multiplier) -> str | None:
    """In words, what the search for a multiplier aims at. None where there is no search."""
    target = settings.target_change_pct
    if settings.choice == TARGET and target:
        return f"an overall change of {CHANGE.widened_for(target.value).shown(target.value)}"
    return "leaving the book's premium unchanged" if settings.choice == NEUTRAL else None


def _provisions(run: Run[AdoptConfig], expenses: Expenses) -> dict[str, Figure]:
    """Opens the exhibit of expense provisions, and returns the total of each column."""
    exhibit, fixed = run.open(PROVISIONS), run.config.fixed_expenses
    for name, overall in expenses.by_name().items():
        exhibit.lines("overall_pct")(name, overall)
        if fixed:
            part = fixed.by_name()[name]
            exhibit.row(name).put_all({"variable_pct": overall - part, "fixed_pct": part})
    rows = list(exhibit.rows.values())
    total_row = exhibit.row("total", label="Total", total=True)
    totals = {}
    for column in rows[0].cells:
        provision = total(row[column] for row in rows)
        totals[column] = total_row.put(column, provision, PERCENT.widened_for(provision.value))
    return totals


def _put_in_full(form: Exhibit, line: str, ratio: Figure) -> Figure:
    """Shows a ratio with all its decimals, so that the form can be checked from what it prints."""
    label = form.line_labels[line].label
    return form.row(line, label=label).put("value", ratio, FACTOR.widened_for(ratio.value))


def _formula(run: Run[AdoptConfig], form: Exhibit, provisions: dict[str, Figure], current: Figure) -> FormulaMultiplier:
    put = form.lines()
    modification = put("modification", run.config.multiplier.modification)
    elr = _put_in_full(form, "expected_loss_ratio", 1 - provisions["overall_pct"])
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
    ((count,),) = company_book.query(f"SELECT count(*) FROM policies WHERE {HAS_PREMIUM}")
    policies = result(count, "counting the policies that have a premium", file=company_book.records.file)
    return company_book.total["revised_premium"] / current / policies.named("Policies with a premium")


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
    return _search(run, rating, None if settings.choice == NEUTRAL else settings.target_change_pct)


def _search(run: Run[AdoptConfig], rating: Rating, target: Figure | None) -> Figure:
    """The three-place multiplier whose overall change, after caps, comes nearest to the target or to none."""
    company_book = run.result(book)
    change = target.value if target else 0.0

    def gap(trial: float) -> float:
        policies = rating.with_multiplier(constant(trial)).rated_policies
        ((current, proposed),) = company_book.query(f"SELECT sum(current), sum(proposed) FROM {policies}")
        return float((proposed - current) / current - change)

    slope = (1 + company_book.total["change_pct"].value) / rating.current.multiplier.value
    guess = (1 + change) / slope if slope > 0 else 1.0
    found, missed = nearest_multiplier(gap, guess, slope)
    if abs(missed) > max(_NEAR_ENOUGH, slope / _STEPS):
        raise run.error(
            "multiplier.target_change_pct" if target else "multiplier.selected",
            f"no multiplier gives an overall change of {CHANGE.shown(change)}. Within the caps and the minimum "
            f"premium, the nearest is {CHANGE.shown(change + missed)}, at {FACTOR.shown(found)}.",
        )
    rests_on = [company_book.total["revised_premium"], *rating.figures]
    if target:
        rests_on.append(target)
    return result(found, f"a search for the overall change nearest to {CHANGE.shown(change)}", rests_on)


def nearest_multiplier(gap: Callable[[float], float], guess: float, slope: float) -> tuple[float, float]:
    """The three-place multiplier whose gap is nearest to zero, and that gap.

    `gap` is the premium less the target, and increases by about `slope` for each 1.000. Caps and
    minimum premiums bend that line, so this is the secant method, kept between the multipliers known
    to be too low and too high. Of multipliers that come equally near, the one nearest the guess wins.
    """
    too_low, too_high = 0, MAX_MULTIPLIER * _STEPS
    trial = start = round(guess * _STEPS)
    slope /= _STEPS
    gaps: dict[int, float] = {}
    previous, stride = None, 1
    while too_high - too_low > 1:
        trial = min(max(trial, too_low + 1), too_high - 1)
        missed = gaps[trial] = gap(trial / _STEPS)
        if missed == 0:
            break
        if missed < 0:
            too_low = trial
        else:
            too_high = trial
        if previous is not None:
            slope = (missed - gaps[previous]) / (trial - previous)
            stride = 2 * abs(trial - previous)
        previous = trial
        if slope > 0 and len(gaps) < _MAX_SECANT_TRIALS:
            trial = round(trial - missed / slope)
        elif too_low in gaps and too_high in gaps:  # both ends have been tried, so bisect
            trial = (too_low + too_high) // 2
        else:  # double the step until the target is passed
            trial += stride if missed < 0 else -stride
    best = min(gaps, key=lambda tried: (abs(gaps[tried]), abs(tried - start)))
    return best / _STEPS, gaps[best]
