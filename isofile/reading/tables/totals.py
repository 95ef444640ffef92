"""Pasted TOTAL rows: checked against their rows, and never counted as data."""

import math
import re
from collections.abc import Iterator, Sequence

from isofile.figures.formats import TWO_PLACES
from isofile.reading.tables.spec import Field
from isofile.reading.tables.table import Record

_TOTAL = re.compile(r"(?:(.*?)[ _-]+|sub|grand)?totals?(?: all\b.*| \(.*\))?[ *:#]*|sum:?", re.IGNORECASE)
_OF_EVERYTHING = ("", "grand", "sub", "state", "statewide", "overall", "all")


def total_of(text: str, words: Sequence[str] = ()) -> str | None:
    """None for an ordinary key. For a total, what it adds up: '701' for '701 Total', and '' for everything."""
    lower = text.lower()
    if lower in words:
        return ""
    match = _TOTAL.fullmatch(text) if "total" in lower or "sum" in lower else None
    if match is None:
        return None
    return "" if (match[1] or "").lower() in _OF_EVERYTHING else match[1]


def unfooted(totals: Sequence[Record], records: Sequence[Record], fields: Sequence[Field]) -> Iterator[str]:
    """A problem for each amount in a total row that is not the sum of its rows, give or take their rounding.

    A total's key is blank where it adds across a column. It may stand for all such rows, or for the block above it.
    """
    for index, total in enumerate(totals):
        rows = [
            each for each in records if all(part in ("", own) for part, own in zip(total.key, each.key, strict=True))
        ]
        start = totals[index - 1].line if index else 0
        block = [each for each in rows if start < each.line < total.line]
        for field in fields:
            if field.type in ("amount", "number") and field.name in total.figures:
                stated = total[field.name].value
                if not _foots(total, rows, field) and not (block and _foots(total, block, field)):
                    added = _added(rows, field)
                    yield (
                        f"{total.file}, line {total.line}, column {field.name}: the total is {_money(stated)} but "
                        f"its rows add up to {_money(added)}, a difference of {_money(abs(added - stated))}."
                    )


def _added(rows: Sequence[Record], field: Field) -> float:
    return math.fsum(row[field.name].value for row in rows if field.name in row.figures)


def _foots(total: Record, rows: Sequence[Record], field: Field) -> bool:
    figures = [row[field.name] for row in rows if field.name in row.figures]
    stated = total[field.name].value
    slack = sum(figure.source.slack for figure in figures if figure.source)
    if abs(_added(rows, field) - stated) <= slack + 1e-12 * abs(stated):
        return True
    # A column of unknown meaning may be of ratios, whose total row is an average.
    values = [figure.value for figure in figures]
    return field.type == "number" and bool(values) and min(values) <= stated <= max(values)


def _money(value: float) -> str:
    return TWO_PLACES.shown(value).removesuffix(".00")
