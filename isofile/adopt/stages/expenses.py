"""The expense provisions, as the multiplier form lists them."""

from isofile.adopt.config import NAIC, AdoptConfig, Expenses
from isofile.adopt.form_layouts import provisions_layout
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import PERCENT
from isofile.figures.functions import total


@stage("expenses", "Expense provisions")
def expense_provisions(run: Run[AdoptConfig]) -> dict[str, Figure]:
    """The total of each column of the exhibit. There are none where the config gives no expenses."""
    config, expenses = run.config, run.config.expenses
    if expenses is None:
        return {}
    exhibit = run.open(provisions_layout(config))
    fixed = _on_the_form(config.fixed_expenses, config) if config.fixed_expenses else {}
    for name, overall in _on_the_form(expenses, config).items():
        exhibit.lines("overall_pct")(name, overall)
        if fixed:
            exhibit.row(name).put_all({"variable_pct": overall - fixed[name], "fixed_pct": fixed[name]})
    if config.multiplier.form == NAIC and expenses.other_pct.value:
        other = PERCENT.widened_for(expenses.other_pct.value).shown(expenses.other_pct.value)
        exhibit.notes.append(f"The form has no line for other expenses, so line 4E includes them: {other}.")
    for subject, text in (
        ("Other expenses", config.multiplier.other_expenses_reason),
        ("Investment income", config.multiplier.investment_income),
    ):
        if text:
            exhibit.notes.append(f"{subject}: {text}")
    rows = list(exhibit.rows.values())
    total_row = exhibit.row("total", label=exhibit.line_labels["total"].label, total=True)
    totals = {}
    for column in rows[0].cells:
        provision = total(row[column] for row in rows)
        totals[column] = total_row.put(column, provision, PERCENT.widened_for(provision.value))
    return totals


def _on_the_form(expenses: Expenses, config: AdoptConfig) -> dict[str, Figure]:
    """Each form has five provisions. The NAIC's splits production expense, and Oregon's has one for anything else."""
    provisions = expenses.by_name()
    production, acquisition = provisions.pop("production"), provisions.pop("other_acquisition", None)
    if config.multiplier.form != NAIC:
        return {"production": production + acquisition if acquisition else production} | provisions
    other = provisions.pop("other")
    profit = provisions["profit"] + other if other.value else provisions["profit"]
    return {"production": production, "other_acquisition": acquisition or constant(0)} | provisions | {"profit": profit}
