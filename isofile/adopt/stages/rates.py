"""The company's rate pages: each loss cost times the multiplier, present beside proposed."""

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import Rating
from isofile.adopt.stages.circular import AdoptedFiling, circular
from isofile.adopt.stages.multiplier import multiplier
from isofile.engine.config import UNCHANGED_PAGE
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Cell, Exhibit, Row, key_text
from isofile.figures.figure import INPUT_KINDS, Figure, constant
from isofile.figures.formats import CHANGE, TWO_PLACES
from isofile.figures.functions import r3, rounded
from isofile.figures.layout import Column, Layout

COMPARISON = Layout(
    "rates_present-and-proposed",
    "Present and proposed rates",
    [("page", "Page"), ("rate", "Rate")],
    [
        Column("present_loss_cost", "Present loss cost"),
        Column("present_rate", "Present rate"),
        Column("revised_loss_cost", "Revised loss cost"),
        Column("proposed_rate", "Proposed rate"),
        Column("change_pct", "Change", CHANGE),
    ],
    ["A rate is the loss cost times the multiplier, to three places. The book is rerated before that rounding."],
)
CHARGES = Layout(
    "manual_policy-charges",
    "Charges for each policy",
    [("charge", "Charge")],
    [Column("amount", "Dollars", TWO_PLACES)],
    lines={"expense_constant": "Expense constant", "minimum_premium": "Minimum premium"},
)


@stage("rates", "The company's rate pages")
def rates(run: Run[AdoptConfig]) -> None:
    adopted, rating = run.result(circular), run.result(multiplier).rating
    comparison = run.open(COMPARISON) if adopted.program.takes_multiplier else None
    for source in adopted.run.exhibits.values():
        if not source.is_manual_page:
            continue
        page = _open_rate_page(run, source)
        for cell in source.cells():
            row, column = page.row(*cell.row.key), in_rate_terms(cell.column.name)
            row.texts |= cell.row.texts
            present, revised = _present_and_revised(adopted, cell)
            if comparison:
                rate = row.put(column, r3(revised * rating.proposed.multiplier))
                present = _compare(_comparison_row(comparison, page, cell), rating, present, revised, rate)
            else:
                row.put(column, revised, cell.format)
            if present:
                page.present[row.key, column] = present
    _policy_charges(run, rating)


def in_rate_terms(text: str) -> str:
    """A name or a heading from the circular's pages, with "rate" in place of "loss cost"."""
    for separator in " -_":
        for loss_cost, rate in (("loss cost", "rate"), ("Loss cost", "Rate"), ("Loss Cost", "Rate")):
            text = text.replace(loss_cost.replace(" ", separator), rate)
    return text.replace("(LC)", "(R)").replace("-LC-", "-R-")


def _open_rate_page(run: Run[AdoptConfig], source: Exhibit) -> Exhibit:
    """An empty page for the company, laid out as one of the circular's is."""
    columns = [
        column._replace(name=in_rate_terms(name), heading=in_rate_terms(column.heading))
        for name, column in source.columns.items()
    ]
    layout = Layout("{name}", "{title}", [(key.name, key.heading) for key in source.keys], columns)
    page = run.open(layout, name=in_rate_terms(source.name), title=in_rate_terms(source.title))
    notes = [in_rate_terms(note.replace(UNCHANGED_PAGE, "")).strip() for note in source.notes]
    page.notes += [note for note in notes if note]
    page.wording = source.wording
    return page


def _present_and_revised(adopted: AdoptedFiling, cell: Cell) -> tuple[Figure | None, Figure]:
    """The present figure behind a cell of the circular's pages, where it is known, and the revised one."""
    key = (cell.row.key[0], cell.column.name)
    if cell.exhibit.name == adopted.program.page and key in adopted.rows:
        return adopted.rows[key]["present"], adopted.rows[key]["revised"]
    revised = rounded(cell.figure, cell.format.places)
    if adopted.has_own_present and adopted.program.takes_multiplier:
        return None, revised
    if present := cell.exhibit.present.get((cell.row.key, cell.column.name)):
        return rounded(present, cell.format.widened_for(present.value).places), revised
    if cell.figure.kind in INPUT_KINDS:  # the circular passes an input through unchanged
        return revised, revised
    return None, revised


def _comparison_row(comparison: Exhibit, page: Exhibit, cell: Cell) -> Row:
    name = page.name.removeprefix("manual_")
    comparison.wording = {**comparison.wording, f"page:{name}": page.title.removeprefix("Revised ").capitalize()}
    key, labels = list(cell.row.key), list(cell.row.labels)
    if len(page.columns) > 1:
        key.append(cell.column.name)
        labels.append(cell.column.heading)
    return comparison.row(name, key_text(key), label=", ".join(labels))


def _compare(line: Row, rating: Rating, present: Figure | None, revised: Figure, proposed: Figure) -> Figure | None:
    """Fills in a row of the comparison, and returns the present rate where it is known."""
    line.put_all({"revised_loss_cost": revised, "proposed_rate": proposed})
    if present is None:
        return None
    present = line.put("present_loss_cost", present)
    present_rate = line.put("present_rate", r3(present * rating.current.multiplier))
    if present_rate.value:
        line.put("change_pct", proposed / present_rate - 1)
    return present_rate


def _policy_charges(run: Run[AdoptConfig], rating: Rating) -> None:
    """The page for the expense constant and the minimum premium, if either is proposed."""
    current, proposed = rating.current, rating.proposed
    charges = {
        "expense_constant": (current.expense_constant, proposed.expense_constant),
        "minimum_premium": (current.minimum, proposed.minimum),
    }
    page = None
    for key, (present, amount) in charges.items():
        if amount:
            page = page or run.open(CHARGES)
            page.lines("amount")(key, amount)
            page.present[(key,), "amount"] = present or constant(0)
