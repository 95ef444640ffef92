"""Settles a record file's decimal mark and date order from its cells, and refuses to guess."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isofile.errors import IsofileError, quoted
from isofile.reading.dates import YEAR_LAST, DateOrder
from isofile.reading.records.layout import Layout
from isofile.reading.tables.spec import Field
from isofile.reading.values import DecimalMark, Typed, clean, number_or_none


class Written(NamedTuple):
    """A spelling, and where it is first found."""

    text: str
    line: int
    field: Field

    def place(self, layout: Layout) -> str:
        return f"{layout.place(self.line)}, column {self.field.name}: {quoted(self.text)}"


def shown_mark(numbers: Iterable[Written], layout: Layout) -> DecimalMark | None:
    """1,234 and 1.234 read both ways, so the cells that read only one way decide."""
    points = commas = doubtful = 0
    for text in {each.text for each in numbers if not isinstance(each.text, Typed) and not each.text.isdigit()}:
        point, comma = number_or_none(text, "."), number_or_none(text, ",")
        points += comma is None and point is not None
        commas += point is None and comma is not None
        doubtful += None not in (point, comma) and point != comma and "," in text
    # Among commas between columns, a lone 12,34 is a slip of the finger rather than a decimal comma.
    if commas > points and (layout.delimiter != "," or commas > max(doubtful, 1)):
        return ","
    return "." if points else None


def usual_mark(numbers: Iterable[Written], layout: Layout, key: str) -> DecimalMark:
    """For a file that does not show its mark."""
    for each in numbers if layout.delimiter == ";" else ():
        if number_or_none(each.text, ".") != number_or_none(each.text, ","):
            raise IsofileError(
                f"{each.place(layout)} could have a decimal mark or a thousands separator. "
                f"State the file's decimal mark in {key}.decimal."
            )
    return "."


def _day_and_month(text: str) -> tuple[int, int] | None:
    """In the order written, where that order matters."""
    match = YEAR_LAST.match(clean(text))
    return (int(match[1]), int(match[3])) if match and match[2] != "." and int(match[1]) != int(match[3]) else None


def _shown_order(dates: Sequence[Written], layout: Layout) -> DateOrder | None:
    """The order that any of a file's dates proves. It is an error for them to prove both."""
    proofs: dict[DateOrder, Written] = {}
    pairs = [(each, pair) for each in dates if (pair := _day_and_month(each.text))]
    for each, (first, second) in pairs:
        if min(first, second) <= 12 < max(first, second) <= 31:
            proofs.setdefault("dmy" if first > 12 else "mdy", each)
    if len(proofs) > 1:
        day_first, month_first = proofs["dmy"], proofs["mdy"]
        raise IsofileError(
            f"{day_first.place(layout)} has the day first, but {quoted(month_first.text)} at line "
            f"{month_first.line} has the month first. Write the file's dates one way."
        )
    months = {pair for each, pair in pairs if each.field.type == "month"}
    if not proofs and len(months) > 1:  # a column of months has the first day of each
        return "dmy" if {first for first, _ in months} == {1} else "mdy"
    return next(iter(proofs), None)


def settle_orders(files: Sequence[tuple[Layout, Sequence[Written]]], key: str) -> list[str]:
    """By the config, by all of a file's dates, or by the files that come with it. Else month first, with a doubt."""
    shown = [layout.location.dates or _shown_order(dates, layout) for layout, dates in files]
    common, doubts = set(filter(None, shown)), []
    for (layout, dates), order in zip(files, shown, strict=True):
        layout.order = order or (min(common) if len(common) == 1 else "mdy")
        doubt = next((each for each in dates if (pair := _day_and_month(each.text)) and max(pair) <= 12), None)
        if order or len(common) == 1 or doubt is None:
            continue
        cause = f"{doubt.place(layout)} could be month first or day first"
        if common or layout.delimiter == ";" or layout.mark == ",":
            raise IsofileError(f"{cause}. Set {key}.dates to mdy or dmy.")
        doubts.append(f"{cause}, and no other date settles it. It is read month first. Set {key}.dates to mdy or dmy.")
    return doubts[:1]
