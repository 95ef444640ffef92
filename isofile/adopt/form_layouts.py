"""The two loss cost multiplier forms, line by line: Oregon's 440-3614 and the NAIC's."""

from isofile.adopt.config import NAIC, AdoptConfig
from isofile.figures.formats import CHANGE, FOUR_PLACES, PERCENT, TWO_PLACES
from isofile.figures.layout import LINE, VALUE, Column, ExhibitLine, Layout

_PROVISIONS = Layout(
    "multiplier_expenses",
    "Expense provisions, as percents of premium",
    [("expense", "Expense")],
    [
        Column("overall_pct", "Overall", PERCENT),
        Column("variable_pct", "Variable", PERCENT),
        Column("fixed_pct", "Fixed", PERCENT),
    ],
)
_OREGON_PROVISIONS = {
    "production": "3A. Production expense",
    "general": "3B. General expense",
    "taxes": "3C. Taxes, licenses and fees",
    "profit": "3D. Underwriting profit and contingencies",
    "other": "3E. Other",
    "total": "3F. Total",
}
_NAIC_PROVISIONS = {
    "production": "4A. Commission and brokerage",
    "other_acquisition": "4B. Other acquisition",
    "general": "4C. General expense",
    "taxes": "4D. Taxes, licenses and fees",
    "profit": "4E. Profit and contingencies, with investment income",
    "total": "Total",
}

_FORM = Layout("multiplier_form", "Loss cost multiplier (LCM)", LINE, VALUE)
_Lines = dict[str, str | ExhibitLine]
_OREGON: _Lines = {
    "modification": "2B. Loss cost modification factor",
    "expected_loss_ratio": "4B. Expected loss ratio (ELR): 1 - 3F",
    "formula_multiplier": "5. Formula LCM: 2B / 4B",
    "current_expense_constant": ExhibitLine("Current expense constant", TWO_PLACES),
    "selected_expense_constant": ExhibitLine("Selected expense constant", TWO_PLACES),
    "current_multiplier": "Current LCM",
    "selected_multiplier": "6. Selected LCM",
    "multiplier_change_pct": ExhibitLine("Change in the LCM", CHANGE),
    "loss_cost_change_pct": ExhibitLine("Change in {product}, on the company's book", CHANGE),
    "rate_level_change_pct": ExhibitLine("7. Rate level change", CHANGE),
    "other_change_pct": ExhibitLine("Change from {others}", CHANGE),
    "total_change_pct": ExhibitLine("7. Total rate level change", CHANGE),
    "uncapped_change_pct": ExhibitLine("Total rate level change, before caps", CHANGE),
}
_SUPPLEMENT: _Lines = _OREGON | {
    "formula_multiplier": "For comparison, the LCM with no expense constant: 2B / 4B",
    "variable_expected_loss_ratio": "4D. Variable expected loss ratio (VELR): 1 - variable 3F",
    "average_loss_cost": ExhibitLine("Average loss cost of a policy", TWO_PLACES),
    "formula_expense_constant": ExhibitLine("5. Formula expense constant: (1 / 4B - 1 / 4D) × that", TWO_PLACES),
    "formula_variable_multiplier": "5. Formula variable LCM: 2B / 4D",
    "selected_expense_constant": ExhibitLine("6. Selected expense constant", TWO_PLACES),
    "selected_multiplier": "6. Selected variable LCM",
    "total_change_pct": ExhibitLine("8. Total rate level change", CHANGE),
}
_NAIC: _Lines = _OREGON | {
    "modification": "3A. Loss cost modification factor",
    "expected_loss_ratio": "5A. Permissible loss ratio: 1 - total expenses",
    "loss_ratio_reciprocal": ExhibitLine("5B. Its reciprocal", FOUR_PLACES),
    "loss_loading": "6A. Loading relative to loss",
    "expense_constant_factor": "6B. Effect of expense constants and minimum premiums",
    "formula_multiplier": "7A. Formula LCM: 3A × 5B × 6A / 6B",
    "selected_multiplier": "7B. Selected LCM",
    "multiplier_change_pct": ExhibitLine("8A. Change in the LCM", CHANGE),
    "loss_cost_change_pct": ExhibitLine("8B. Change in {product}, on the company's book", CHANGE),
    "other_change_pct": ExhibitLine("8C. Change from {others}", CHANGE),
    "rate_level_change_pct": ExhibitLine("8D. Total rate level change", CHANGE),
}
PARTIAL_CHANGE = "The two changes above, compounded"
"""What Oregon's rate level change is called where it is not the whole change."""


def provisions_layout(config: AdoptConfig) -> Layout:
    return _PROVISIONS._replace(lines=_NAIC_PROVISIONS if config.multiplier.form == NAIC else _OREGON_PROVISIONS)


def form_layout(config: AdoptConfig) -> Layout:
    """Its lines take the words `product` and `others`."""
    if config.multiplier.form == NAIC:
        lines, name = _NAIC, "the NAIC's loss cost form of November 2022"
    elif config.fixed_expenses:
        lines, name = _SUPPLEMENT, "the expense constant supplement to Oregon's form 440-3614"
    else:
        lines, name = _OREGON, "Oregon's form 440-3614"
    return _FORM._replace(
        lines=lines, notes=[f"The numbered lines follow {name}. Each change is calculated from unrounded figures."]
    )
