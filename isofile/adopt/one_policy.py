"""One policy, row by row, as figures that `explain` can follow. premiums.py has the same steps for the whole book."""

from functools import partial
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import Rating, Terms
from isofile.adopt.stages.book import BookPart, book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import PREMIUMS, put_premiums
from isofile.adopt.stages.multiplier import multiplier
from isofile.adopt.stages.rerating import NOTICES, POLICIES
from isofile.engine.annotations import exhibits_named
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, quoted
from isofile.figures.figure import Figure, Source
from isofile.figures.functions import greater, limited, rounded, rounded_down, total
from isofile.figures.layout import Layout
from isofile.reading.records.sql import literal
from isofile.reading.values import parse_text

_POLICY = Layout("{name}", "Policy", [("policy", "Policy")], PREMIUMS)


class _BookRow(NamedTuple):
    """One row of a policy: its current premium, and the part of the book that it is rerated with."""

    label: str
    premium: Figure
    part: BookPart


def look_up(run: Run[AdoptConfig], table: str, row: str) -> None:
    """Opens one policy, or else the adopted filing's tables, which an explanation may have led to."""
    name = table.lower().removesuffix(".csv")
    if name in (POLICIES, NOTICES, "policy"):
        run.result(Stage("policy", "One policy", partial(_open_policy, name, row)))
        return
    try:
        exhibits_named(run, table)
    except IsofileError:
        adopted = run.result(circular).run
        run.exhibits |= {name: exhibit for name, exhibit in adopted.exhibits.items() if name not in run.exhibits}


def _open_policy(name: str, policy: str, run: Run[AdoptConfig]) -> None:
    rating, rows = run.result(multiplier).rating, _rows(run, parse_text(policy))
    ratio = rating.proposed.multiplier / rating.current.multiplier
    premium = total(row.premium for row in rows)
    rerated = total(row.part.rerated(ratio, row.premium).named(f"{row.label}, proposed") for row in rows)
    current, proposed = rounded(premium, 2), rounded(rerated, 2)
    has_premium = current.value > 0
    if has_premium:
        current = _charged(rating.current, premium)
        proposed = _capped(rating, _charged(rating.proposed, rerated), current)
    put_premiums(run.open(_POLICY, name=name).row(policy), current, proposed)


def _rows(run: Run[AdoptConfig], policy: str) -> list[_BookRow]:
    company_book = run.result(book)
    is_meant = f"policy = {literal(policy)} OR company || '/' || policy = {literal(policy)}"
    found = company_book.query(f"SELECT company, record, part, premium / 100 FROM book WHERE {is_meant} ORDER BY 2, 3")
    if not found:
        raise IsofileError(f"{company_book.records.file}: has no policy {quoted(policy)}. Write it as the book does.")
    if len({company for company, *_ in found}) > 1:
        raise IsofileError(f"More than one company has a policy {quoted(policy)}. Write {found[0][0]}/{policy}.")
    rows = []
    for number, (_, record, part_number, dollars) in enumerate(found, 1):
        part = company_book.parts[part_number]
        label = f"Row {number} ({', '.join(company_book.cells[part.cell].labels)})"
        premium = Figure(dollars, source=Source("data", *company_book.records.source(record), "premium", policy))
        premium.name = f"{label}, current"
        rows.append(_BookRow(label, premium, part))
    return rows


def _charged(terms: Terms, rated: Figure) -> Figure:
    """What a policy pays: the premium of its rows with any expense constant, and at least the minimum."""
    premium = rounded(rated + terms.expense_constant if terms.expense_constant else rated, 2)
    return greater(premium, rounded(terms.minimum, 2)) if terms.minimum and terms.minimum.value else premium


def _capped(rating: Rating, premium: Figure, current: Figure) -> Figure:
    least = most = None
    if rating.max_decrease:
        least = (current - rounded_down(current * rating.max_decrease, 2)).named("Minimum premium under the cap")
    if rating.max_increase:
        most = (current + rounded_down(current * rating.max_increase, 2)).named("Maximum premium under the cap")
    return limited(premium.named("Premium before caps") if rating.has_caps else premium, least, most)
