"""The indicated change and loss cost modification: the company's experience, credibility-weighted with ISO's level."""

from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.book import BookPart, book
from isofile.adopt.stages.expenses import expense_provisions
from isofile.adopt.stages.experience import GroupExperience, experience
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, WHOLE
from isofile.figures.functions import total, weighted_average
from isofile.figures.layout import VALUE, Column, ExhibitLine, Layout, numbered
from isofile.methods.credibility import blend, square_root_rule

_LINES = {
    "loss_ratio": ExhibitLine("Projected loss and LAE ratio", FACTOR),
    "experience_change_pct": ExhibitLine("Change indicated by the company's experience", CHANGE),
    "credibility": ExhibitLine("Credibility", FACTOR, is_credibility=True),
    "complement_pct": ExhibitLine("Complement of credibility", CHANGE),
    "indicated_change_pct": ExhibitLine("Indicated change", CHANGE),
    "indicated_modification": ExhibitLine("Indicated loss cost modification", FACTOR),
}
BY_GROUP = Layout(
    "indication_by-group",
    "Indication by coverage",
    [("group", "Coverage")],
    numbered(
        Column("premium", "Premium of the book", WHOLE),
        Column("claims", "Claims", WHOLE),
        Column("full_credibility_claims", "Full credibility standard", WHOLE),
        *(Column(name, line.label, line.format, is_credibility=line.is_credibility) for name, line in _LINES.items()),
    ),
    [
        "(1) leaves out any premium that the experience does not cover. (3) is {standard}. (5) = ((4) + fixed "
        "expenses of {fixed}) / (1 - variable expenses of {variable}) - 1. (6) is the square root of (2) / (3), and "
        "at most 1. (7) is {complement}. (8) = (5) × (6) + (7) × (1 - (6)). (9) = (1 + (8)) / (1 + {base})."
    ],
)
SUMMARY = Layout(
    "indication_summary",
    "Indicated change and modification",
    [("item", "")],
    VALUE,
    lines=_LINES | {"selected_modification": ExhibitLine("Selected loss cost modification", FACTOR)},
)
AT_ISO_LEVEL = "the change on the book at the revised loss costs and the formula LCM, with a modification of 1.000"


class Indication(NamedTuple):
    summary: Exhibit
    rows: dict[str, Row]
    """By group."""
    permissible_loss_ratio: Figure


@stage("indication", "The indicated modification")
def indication(run: Run[AdoptConfig]) -> Indication | None:
    groups, settings = run.result(experience), run.config.experience
    if settings is None:
        return None
    provisions = run.result(expense_provisions)
    fixed, variable = (
        provisions.get("fixed_pct", constant(0)),
        provisions.get("variable_pct", provisions["overall_pct"]),
    )
    exhibit = run.open(
        BY_GROUP,
        fixed=PERCENT.shown(fixed.value),
        variable=PERCENT.shown(variable.value),
        standard="the company's selection" if settings.full_credibility_claims else "ISO's, in Table C10",
        complement="the company's selection" if settings.complement_pct else AT_ISO_LEVEL,
        base=AT_ISO_LEVEL if settings.complement_pct else "(7)",
    )
    exhibit.wording = groups[0].totals.exhibit.wording
    permissible = (1 - provisions["overall_pct"]).named("Permissible loss ratio")
    rows, unmodified = {}, []
    for projected in groups:
        row = rows[projected.group] = exhibit.row(projected.group)
        premium = row.put("premium", total(part.premium for part in projected.parts))
        loss_ratio = row.put("loss_ratio", projected.totals["loss_ratio"])
        change = row.put("experience_change_pct", (loss_ratio + fixed) / (1 - variable) - 1)
        credibility = _put_credibility(run, row, projected)
        unmodified.append(_change_at_iso_level(run, projected.parts, premium, permissible))
        complement = row.put("complement_pct", settings.complement_pct or unmodified[-1])
        indicated = row.put("indicated_change_pct", blend(change, complement, credibility))
        row.put("indicated_modification", (1 + indicated) / (1 + unmodified[-1]))
    return Indication(_combine(run, list(rows.values()), unmodified), rows, permissible)


def _put_credibility(run: Run[AdoptConfig], row: Row, projected: GroupExperience) -> Figure:
    selected = run.config.experience and run.config.experience.full_credibility_claims
    standard = selected or projected.factors.full_standard()
    if standard is None:
        raise run.error("experience.full_credibility_claims", "is missing, and the adopted filing has no standard.")
    claims, standard = row.put("claims", projected.totals["claims"]), row.put("full_credibility_claims", standard)
    return row.put("credibility", square_root_rule(claims, standard))


def _change_at_iso_level(run: Run[AdoptConfig], parts: list[BookPart], premium: Figure, permissible: Figure) -> Figure:
    """With the proposed deviations, and with expense constants shared by premium. Minimums and caps are left out."""
    config, company_book, settings = run.config, run.result(book), run.config.multiplier
    formula = settings.loss_loading / permissible / (settings.expense_constant_factor or 1)
    ratio = (formula / (settings.current or 1)).named("Unmodified formula LCM over the current LCM")
    level = total(part.rerated(ratio) for part in parts) / premium
    constants = config.expense_constant
    proposed = constants.selected if isinstance(constants.selected, Figure) else constants.current
    if proposed or constants.current:
        per_dollar = company_book.policies_with_premium() / company_book.total["premium"]
        if proposed and not config.fixed_expenses:  # with fixed expenses, the whole formula LCM covers the constant
            level += proposed * per_dollar
        if constants.current:
            level /= 1 + constants.current * per_dollar
    return (level - 1).named("Change at ISO's level")


def _combine(run: Run[AdoptConfig], rows: list[Row], unmodified: list[Figure]) -> Exhibit:
    """The groups together, averaged on the book's premium."""
    exhibit, premiums = run.open(SUMMARY), [row["premium"] for row in rows]
    put = exhibit.lines()
    if not rows[1:]:
        for name in _LINES:
            put(name, rows[0][name])
        return exhibit
    for name in list(_LINES)[:-1]:
        put(name, weighted_average((row[name] for row in rows), premiums))
    indicated = exhibit.rows["indicated_change_pct",]["value"]
    put("indicated_modification", (1 + indicated) / (1 + weighted_average(unmodified, premiums)))
    exhibit.notes.append(
        "Each line but the modification is the average of the coverages, weighted on the book's premium. Credibility "
        "is applied by coverage, in the next exhibit, and not to these averages. The indicated modification is (1 + "
        "the indicated change) / (1 + the change with a modification of 1.000)."
    )
    return exhibit
