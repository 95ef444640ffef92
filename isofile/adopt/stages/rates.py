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


def in_rates(text: str) -> str:
    """A name or a heading of the circular's pages, as the company's have it."""
    for joint in " -_":
        for theirs, ours in (("loss cost", "rate"), ("Loss cost", "Rate"), ("Loss Cost", "Rate")):
            text = text.replace(theirs.replace(" ", joint), ours)
    return text.replace("(LC)", "(R)").replace("-LC-", "-R-")


@stage("rates", "The company's rate pages")
def rates(run: Run[AdoptConfig]) -> None:
    adopted, rating = run.result(circular), run.result(multiplier).rating
    comparison = run.open(COMPARISON) if adopted.program.takes_multiplier else None
    for source in (each for each in adopted.run.exhibits.values() if each.is_manual_page):
        page = _page_like(run, source)
        for cell in source.cells():
            row, column = page.row(*cell.row.key), in_rates(cell.column.name)
            row.texts |= cell.row.texts
            present, revised = _printed(adopted, cell)
            if comparison:
                rate = row.put(column, r3(revised * rating.proposed.multiplier))
                present = _compare(_line_for(comparison, page, cell), rating, present, revised, rate)
            else:
                row.put(column, revised, cell.format)
            if present:
                page.present[row.key, column] = present
    _charges(run, rating)


def _page_like(run: Run[AdoptConfig], source: Exhibit) -> Exhibit:
    columns = [
        each._replace(name=in_rates(name), heading=in_rates(each.heading)) for name, each in source.columns.items()
    ]
    keys = [(each.name, each.heading) for each in source.keys]
    page = run.open(
        Layout("{name}", "{title}", keys, columns), name=in_rates(source.name), title=in_rates(source.title)
    )
    page.notes += filter(None, (in_rates(note.replace(UNCHANGED_PAGE, "")).strip() for note in source.notes))
    page.wording = source.wording
    return page


def _printed(adopted: AdoptedFiling, cell: Cell) -> tuple[Figure | None, Figure]:
    """The present figure, where it is known, and the revised one. The circular leaves an input as it is."""
    key = (cell.row.key[0], cell.column.name)
    if cell.exhibit.name == adopted.program.page and key in adopted.rows:
        return adopted.rows[key]["present"], adopted.rows[key]["revised"]
    revised = rounded(cell.figure, cell.format.places)
    if adopted.has_own_present and adopted.program.takes_multiplier:
        return None, revised
    if present := cell.exhibit.present.get((cell.row.key, cell.column.name)):
        return rounded(present, cell.format.widened_for(present.value).places), revised
    return (revised if cell.figure.kind in INPUT_KINDS else None), revised


def _line_for(comparison: Exhibit, page: Exhibit, cell: Cell) -> Row:
    name = page.name.removeprefix("manual_")
    comparison.wording = {**comparison.wording, f"page:{name}": page.title.removeprefix("Revised ").capitalize()}
    has_many = len(page.columns) > 1
    key = key_text([*cell.row.key, cell.column.name if has_many else ""])
    label = ", ".join([*cell.row.labels, cell.column.heading] if has_many else cell.row.labels)
    return comparison.row(name, key, label=label)


def _compare(line: Row, rating: Rating, present: Figure | None, revised: Figure, proposed: Figure) -> Figure | None:
    """Returns the present rate."""
    line.put_all({"revised_loss_cost": revised, "proposed_rate": proposed})
    if present is None:
        return None
    present = line.put("present_rate", r3(line.put("present_loss_cost", present) * rating.current.multiplier))
    if present.value:
        line.put("change_pct", proposed / present - 1)
    return present


def _charges(run: Run[AdoptConfig], rating: Rating) -> None:
    now, proposed = rating.current, rating.proposed
    charges = {
        "expense_constant": (now.expense_constant, proposed.expense_constant),
        "minimum_premium": (now.minimum, proposed.minimum),
    }
    page = None
    for key, (present, amount) in charges.items():
        if amount:
            page = page or run.open(CHARGES)
            page.lines("amount")(key, amount)
            page.present[(key,), "amount"] = present or constant(0)
