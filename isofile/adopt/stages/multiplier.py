"""The loss cost multiplier form, its expense constant supplement, and the search for a target multiplier."""

from collections.abc import Callable
from typing import NamedTuple

from isofile.adopt.config import FORMULA, MOST_MULTIPLIER, NEUTRAL, TARGET, AdoptConfig, Expenses, Multiplier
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

_STEPS = 1000
_PATIENCE = 8
"""After so many trials along the slope, the range is halved instead."""


def nearest_multiplier(gap: Callable[[float], float], guess: float, slope: float) -> tuple[float, float]:
    """The multiplier, and its gap. `gap` is the premium less the target, and rises by about `slope` for each 1.000.

    Caps and minimum premiums bend the line, so each trial follows the last two, within what is known to be too low and
    too high. Of multipliers that come equally near, the one nearest the guess is taken.
    """
    low, high, start = 0, MOST_MULTIPLIER * _STEPS, round(guess * _STEPS)
    gaps: dict[int, float] = {}
    trial, last, slope = start, None, slope / _STEPS
    while high - low > 1:
        trial = min(max(trial, low + 1), high - 1)
        gaps[trial] = gap(trial / _STEPS)
        if gaps[trial] == 0:
            break
        low, high = (trial, high) if gaps[trial] < 0 else (low, trial)
        if last is not None:
            slope = (gaps[trial] - gaps[last]) / (trial - last)
        stride = 2 * abs(trial - last) if last is not None else 1
        last = trial
        if slope > 0 and len(gaps) < _PATIENCE:
            trial = round(trial - gaps[trial] / slope)
        elif low in gaps and high in gaps:
            trial = (low + high) // 2
        else:
            trial += stride if gaps[trial] < 0 else -stride
    best = min(gaps, key=lambda each: (abs(gaps[each]), abs(each - start)))
    return best / _STEPS, gaps[best]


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
"""A target that no multiplier brings within this share of premium, or within one step of it, is out of reach."""

Put = Callable[[str, Figure], Figure]


class FormulaMultiplier(NamedTuple):
    multiplier: Figure
    expense_constant: Figure | None = None


class Selected(NamedTuple):
    form: Exhibit
    rating: Rating
    formula: FormulaMultiplier | None

    @property
    def indicated(self) -> Terms | None:
        """The proposed terms, with the formula's figures in place of the selections."""
        if self.formula is None:
            return None
        proposed = self.rating.proposed
        constant = self.formula.expense_constant or proposed.expense_constant
        return Terms(self.formula.multiplier, constant, proposed.minimum)


@stage("multiplier", "The multiplier form")
def multiplier(run: Run[AdoptConfig]) -> Selected:
    config, rerated = run.config, run.result(book).total
    provisions = _provisions(run, config.expenses) if config.expenses else None
    form = run.open(FORM, product=run.result(circular).program.product)
    put, current = form.lines(), config.multiplier.current or constant(1)
    formula = _formula(run, form, provisions, current) if provisions else None
    constants = _expense_constants(run, put, formula)
    minimum, caps = config.minimum_premium, config.caps
    rating = Rating(
        Terms(put("current_multiplier", current), constants[0], minimum.current),
        Terms(current, constants[1], minimum.selected or minimum.current),
        caps.max_increase_pct,
        caps.max_decrease_pct,
    )
    selected = put("selected_multiplier", _selection(run, rating, formula))
    in_multiplier = put("multiplier_change_pct", selected / current - 1)
    in_loss_costs = put("loss_cost_change_pct", rerated["change_pct"])
    put("rate_level_change_pct", (1 + in_loss_costs) * (1 + in_multiplier) - 1)
    if aim := aim_of(config.multiplier):
        form.notes.append(f"The selected multiplier is the one that comes nearest to {aim}.")
    if config.multiplier.reason:
        form.notes.append(f"The company's reason for its selection: {config.multiplier.reason}")
    return Selected(form, rating.at(selected), formula)


def aim_of(settings: Multiplier) -> str | None:
    """What a multiplier that is searched for comes nearest to."""
    if settings.choice == TARGET and (target := settings.target_change_pct):
        return f"an overall change of {CHANGE.widened_for(target.value).shown(target.value)}"
    return "leaving the book's premium unchanged" if settings.choice == NEUTRAL else None


def _provisions(run: Run[AdoptConfig], expenses: Expenses) -> dict[str, Figure]:
    """The total of each column."""
    exhibit, fixed = run.open(PROVISIONS), run.config.fixed_expenses
    for name, overall in expenses.by_name().items():
        exhibit.lines("overall_pct")(name, overall)
        if fixed:
            part = fixed.by_name()[name]
            exhibit.row(name).put_all({"variable_pct": overall - part, "fixed_pct": part})
    rows = list(exhibit.rows.values())
    footing = exhibit.row("total", label="Total", total=True)
    totals = {name: total(row[name] for row in rows) for name in rows[0].cells}
    return {name: footing.put(name, each, PERCENT.widened_for(each.value)) for name, each in totals.items()}


def _put_in_full(form: Exhibit, line: str, ratio: Figure) -> Figure:
    """With every place that it is used at, so that the form can be checked from what it prints."""
    return form.row(line, label=form.line_labels[line][0]).put("value", ratio, FACTOR.widened_for(ratio.value))


def _formula(run: Run[AdoptConfig], form: Exhibit, provisions: dict[str, Figure], current: Figure) -> FormulaMultiplier:
    put = form.lines()
    modification = put("modification", run.config.multiplier.modification)
    elr = _put_in_full(form, "expected_loss_ratio", 1 - provisions["overall_pct"])
    whole = put("formula_multiplier", r3(modification / elr))
    if "variable_pct" not in provisions:
        return FormulaMultiplier(whole)
    velr = _put_in_full(form, "variable_expected_loss_ratio", 1 - provisions["variable_pct"])
    average = put("average_loss_cost", run.config.expense_constant.average_loss_cost or _average(run, current))
    constant = put("formula_expense_constant", rounded((1 / elr - 1 / velr) * average, 0))
    return FormulaMultiplier(put("formula_variable_multiplier", r3(modification / velr)), constant)


def _average(run: Run[AdoptConfig], current: Figure) -> Figure:
    """The book's revised loss costs, over the policies that an expense constant is charged on."""
    own = run.result(book)
    ((count,),) = own.query(f"SELECT count(*) FROM policies WHERE {HAS_PREMIUM}")
    policies = result(count, "counting the policies that have a premium", file=own.records.file)
    return own.total["revised_premium"] / current / policies.named("Policies with a premium")


def _expense_constants(
    run: Run[AdoptConfig], put: Put, formula: FormulaMultiplier | None
) -> tuple[Figure | None, Figure | None]:
    given, indicated = run.config.expense_constant, formula.expense_constant if formula else None
    if isinstance(given.selected, Figure):
        selected: Figure | None = given.selected
    elif indicated and FORMULA in (given.selected, run.config.multiplier.selected):
        selected = indicated
    else:
        selected = given.current
    return (
        put("current_expense_constant", given.current) if given.current else None,
        put("selected_expense_constant", selected) if selected else None,
    )


def _selection(run: Run[AdoptConfig], rating: Rating, formula: FormulaMultiplier | None) -> Figure:
    settings = run.config.multiplier
    if not isinstance(settings.choice, str):
        return settings.choice or rating.current.multiplier
    if settings.choice == FORMULA:
        assert formula
        return formula.multiplier
    return _meeting(run, rating, None if settings.choice == NEUTRAL else settings.target_change_pct)


def _meeting(run: Run[AdoptConfig], rating: Rating, target: Figure | None) -> Figure:
    """The three-place multiplier whose overall change, after caps, comes nearest to the target or to none."""
    own, change = run.result(book), target.value if target else 0.0

    def gap(trial: float) -> float:
        ((current, proposed),) = own.query(
            f"SELECT sum(current), sum(proposed) FROM {rating.at(constant(trial)).policies}"
        )
        return float((proposed - current) / current - change)

    slope = (1 + own.total["change_pct"].value) / rating.current.multiplier.value
    found, missed = nearest_multiplier(gap, (1 + change) / slope if slope > 0 else 1.0, slope)
    if abs(missed) > max(_NEAR_ENOUGH, slope / 1000):
        raise run.error(
            "multiplier.target_change_pct" if target else "multiplier.selected",
            f"no multiplier gives an overall change of {CHANGE.shown(change)}. Within the caps and the minimum "
            f"premium, the nearest is {CHANGE.shown(change + missed)}, at {FACTOR.shown(found)}.",
        )
    rests_on = [own.total["revised_premium"], *rating.figures, *([target] if target else [])]
    return result(found, f"a search for the overall change nearest to {CHANGE.shown(change)}", rests_on)
