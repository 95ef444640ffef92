"""The company's manual: its rating rule, and each loss cost times the multiplier, present beside proposed."""

from collections.abc import Mapping
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.deviations import file_slug
from isofile.adopt.premiums import Rating
from isofile.adopt.programs import OTHER, PROGRAMS
from isofile.adopt.stages.book import book
from isofile.adopt.stages.circular import AdoptedFiling, circular
from isofile.adopt.stages.forms import deviation_label, forms
from isofile.adopt.stages.multiplier import multiplier
from isofile.engine.config import UNCHANGED_PAGE
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import capitalized, listing
from isofile.figures.exhibit import Cell, Exhibit, Row, key_text
from isofile.figures.figure import INPUT_KINDS, Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, PERCENT, TWO_PLACES, Format
from isofile.figures.functions import r3, rounded
from isofile.figures.layout import VALUE, Column, Layout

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
    [
        "A rate is the loss cost times the LCM and any deviation, to three places. The book is rerated unrounded. A "
        "present figure is blank where the reference filing does not give it."
    ],
)
CHARGES = Layout(
    "manual_policy-charges",
    "Charges for each policy",
    [("charge", "Charge")],
    [Column("amount", "Dollars", TWO_PLACES)],
    lines={"expense_constant": "Expense constant", "minimum_premium": "Minimum premium"},
)
RULE = Layout("manual_rating-rule", "Premium determination", [("element", "Rating element")], VALUE)


class RatePage(NamedTuple):
    """One of the company's pages: the name of the circular's that it follows, and whose rates it has."""

    exhibit: Exhibit
    source: str
    whose: str


@stage("rates", "The company's rate pages")
def rates(run: Run[AdoptConfig]) -> list[RatePage]:
    adopted, rating = run.result(circular), run.result(multiplier).rating
    comparison = run.open(COMPARISON) if adopted.program.takes_multiplier else None
    sources = [exhibit for exhibit in adopted.run.exhibits.values() if exhibit.is_manual_page]
    pages, slugs = [], set[str]()
    for codes in _rate_levels(run, sources):
        whose = deviation_label(run, codes) if codes else ""
        suffix = f"-{file_slug(codes.values(), slugs)}" if codes else ""
        for source in sources:
            page = _open_rate_page(run, source, suffix, whose)
            _fill_page(run, page, source, codes, comparison)
            if page.rows:
                pages.append(RatePage(page, source.name, whose))
            else:
                run.withdraw([page])
    _policy_charges(run, rating)
    _rule_page(run, rating)
    return pages


def _rate_levels(run: Run[AdoptConfig], sources: list[Exhibit]) -> list[dict[str, str]]:
    """The codes, such as company and tier, of each set of pages. Territory and coverage vary within a page."""
    company_book, program = run.result(book), run.result(circular).program
    deviations = company_book.deviations
    if deviations is None or not program.takes_multiplier:
        return [{}]
    fields = [field for field in deviations.fields if field not in (program.segment.name, program.coverage.name)]
    in_table = [dict(zip(deviations.fields, record.key, strict=True)) for record in deviations.table]
    places = {tuple(_place_of(cell).items()) for source in sources for cell in source.cells()}
    levels: dict[tuple[int, ...], dict[str, str]] = {}  # by the lines of the deviations that they use
    for values in (*in_table, *company_book.codes):
        codes = {field: values[field] for field in fields}
        used = [deviations.find(codes | dict(place)) for place in sorted(places)]
        if any(used):
            levels.setdefault(tuple(record.line if record else 0 for record in used), codes)
    return list(levels.values())


def _place_of(cell: Cell) -> dict[str, str]:
    """A rate's territory and coverage. One that is on a page of its own, as permanent yards are, is other."""
    keys = dict(zip((key.name for key in cell.exhibit.keys), cell.row.key, strict=True))
    is_base_page = cell.exhibit.name == PROGRAMS["bop"].page
    coverage = cell.column.name if is_base_page else keys.get("coverage", OTHER)
    return {"territory": keys.get("territory", ""), "coverage": coverage}


def _fill_page(
    run: Run[AdoptConfig], page: Exhibit, source: Exhibit, codes: Mapping[str, str], comparison: Exhibit | None
) -> None:
    adopted, rating, deviations = run.result(circular), run.result(multiplier).rating, run.result(book).deviations
    unrated = []
    for cell in source.cells():
        multipliers = rating.current.multiplier, rating.proposed.multiplier
        if deviations and comparison:
            values = {**codes, **_place_of(cell)}
            deviation = deviations.find(values)
            if deviation is None:
                unrated.append(deviations.describe(values))
                continue
            multipliers = multipliers[0] * deviation["current"], multipliers[1] * deviation["proposed"]
        row, column = page.row(*cell.row.key), in_rate_terms(cell.column.name)
        row.texts |= cell.row.texts
        present, revised = _present_and_revised(adopted, cell)
        if comparison:
            rate = row.put(column, r3(revised * multipliers[1]))
            present = _compare(_comparison_row(comparison, page, cell), multipliers[0], present, revised, rate)
        else:
            row.put(column, revised, cell.format)
        if present:
            page.present[row.key, column] = present
    if deviations and unrated:
        run.warn(
            f"{deviations.table.file}: no row fits {listing((f'({place})' for place in dict.fromkeys(unrated)), 3)}, "
            "so the manual has no such rates. Add a row with a blank key, for all others."
        )


def in_rate_terms(text: str) -> str:
    """A name or a heading from the circular's pages, with "rate" in place of "loss cost"."""
    for separator in " -_":
        for loss_cost, rate in (("loss cost", "rate"), ("Loss cost", "Rate"), ("Loss Cost", "Rate")):
            text = text.replace(loss_cost.replace(" ", separator), rate)
    return text.replace("(LC)", "(R)").replace("-LC-", "-R-")


def _open_rate_page(run: Run[AdoptConfig], source: Exhibit, suffix: str, whose: str) -> Exhibit:
    """An empty page for the company, laid out as one of the circular's is."""
    columns = [
        column._replace(name=in_rate_terms(name), heading=in_rate_terms(column.heading))
        for name, column in source.columns.items()
    ]
    layout = Layout("{name}", "{title}", [(key.name, key.heading) for key in source.keys], columns)
    title = in_rate_terms(source.title) + (f" ({whose})" if whose else "")
    page = run.open(layout, name=in_rate_terms(source.name) + suffix, title=title)
    notes = [in_rate_terms(note.replace(UNCHANGED_PAGE, "")).strip() for note in source.notes]
    page.notes += [note for note in notes if note]
    page.wording = source.wording
    return page


def _present_and_revised(adopted: AdoptedFiling, cell: Cell) -> tuple[Figure | None, Figure]:
    """The present figure behind a cell of the circular's pages, where it is known, and the revised one."""
    key = (cell.row.key[0], cell.column.name)
    if cell.exhibit.name == adopted.program.page and key in adopted.rows:
        return adopted.present(key), adopted.rows[key]["revised"]
    revised = rounded(cell.figure, cell.format.places)
    if adopted.has_own_present and adopted.program.takes_multiplier:
        return None, revised
    if present := cell.exhibit.present.get((cell.row.key, cell.column.name)):
        return rounded(present, cell.format.widened_for(present.value).places), revised
    if cell.figure.kind in INPUT_KINDS:  # the circular passes an input through unchanged
        return revised, revised
    return None, revised


def _comparison_row(comparison: Exhibit, page: Exhibit, cell: Cell) -> Row:
    name, title = page.name.removeprefix("manual_"), page.title.removeprefix("Revised ")
    comparison.wording = {**comparison.wording, f"page:{name}": capitalized(title)}
    key, labels = list(cell.row.key), list(cell.row.labels)
    if len(page.columns) > 1:
        key.append(cell.column.name)
        labels.append(cell.column.heading)
    return comparison.row(name, key_text(key), label=", ".join(labels))


def _compare(line: Row, current: Figure, present: Figure | None, revised: Figure, proposed: Figure) -> Figure | None:
    """Fills in a row of the comparison, and returns the present rate where it is known."""
    line.put_all({"revised_loss_cost": revised, "proposed_rate": proposed})
    if present is None:
        return None
    present = line.put("present_loss_cost", present)
    present_rate = line.put("present_rate", r3(present * current))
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


def _rule_page(run: Run[AdoptConfig], rating: Rating) -> None:
    """All that a reader needs, besides the rates, to work out a premium."""
    page, current, proposed = run.open(RULE), rating.current, rating.proposed
    page.is_all_proposed = True

    def put(key: str, label: str, present: Figure | None, figure: Figure | None, format: Format) -> None:
        if figure:
            page.row(key, label=label).put("value", figure, format.widened_for(figure.value))
            if present:
                page.present[(key,), "value"] = present

    if run.config.multiplier.current:
        put("multiplier", "Loss cost multiplier (LCM)", current.multiplier, proposed.multiplier, FACTOR)
    elif run.result(circular).program.takes_multiplier or proposed.multiplier.value != 1:
        put("multiplier", "Factor on the LCM in force", None, proposed.multiplier, FACTOR)
    for row in run.result(forms):
        key, label = f"deviation_{key_text(row.key)}", f"Deviation, {row.label}"
        put(key, label, row["current"], row["proposed"], FACTOR)
    put("expense_constant", "Expense constant", current.expense_constant, proposed.expense_constant, TWO_PLACES)
    put("minimum_premium", "Minimum premium", current.minimum, proposed.minimum, TWO_PLACES)
    put("max_increase_pct", "Maximum increase at a renewal", None, rating.max_increase, PERCENT)
    put("max_decrease_pct", "Maximum decrease at a renewal", None, rating.max_decrease, PERCENT)
    page.notes += [f"{number}. {step}" for number, step in enumerate(_steps(run, rating), 1)]
    if not page.rows:
        run.withdraw([page])


def _steps(run: Run[AdoptConfig], rating: Rating) -> list[str]:
    deviation = " and the deviation" if run.result(book).deviations else ""
    if run.result(circular).program.takes_multiplier:
        steps = [
            f"Each rate in this manual is ISO's loss cost times the LCM{deviation}, rounded to three places.",
            "Multiply each coverage's rate by its rating factors and its exposure, and add the coverages together.",
        ]
    else:
        steps = [
            f"Rate each coverage at its monoline loss cost times the LCM{deviation}, with its rating factors.",
            "For a package, multiply by the package modification factor. Add the coverages together.",
        ]
    if rating.has_fees:
        steps.append("Add any fees, to which no factor or multiplier applies.")
    if rating.proposed.expense_constant:
        steps.append("Add the expense constant.")
    if rating.proposed.minimum:
        steps.append("Charge no less than the minimum premium.")
    if rating.has_caps:
        below = ", even if that leaves it below the minimum premium" if rating.proposed.minimum else ""
        steps.append(
            "At each renewal, limit the change from the expiring premium, for the same exposures, to the maximum "
            f"shown{below}. New business is not capped."
        )
    return steps
