"""What a column's heading says of the periods in it, and one period from a year's column and its part's."""

import re
from collections.abc import Sequence

from isofile.reading.periods import periods_of

_TIME_WORD = re.compile(r"date|period|ending|time|week|origin|^per$|(?<![a-z])t(?![a-z])")
_PARTS = (
    (r"quarter|qtr|(?<![a-z])[acfp]?q(?![a-z])", "Q", 3),
    (r"month|(?<![a-z])(?:mth|mon?|[acfp]?m)(?![a-z])", "M", 1),
    (r"half|semester|(?<![a-z])h(?![a-z])", "H", 6),
    (r"year|(?<![a-z])(?:yr|[acfpu]y)(?![a-z])", "", 12),
)
"""What a heading says of the plain numbers under it: their letter, and the months in each."""


def names_time(heading: str) -> bool:
    return bool(_TIME_WORD.search(heading.lower()) or part_of(heading)[1])


def part_of(heading: str) -> tuple[str, int | None]:
    found = ((letter, months) for words, letter, months in _PARTS if re.search(words, heading.lower()))
    return next(found, ("", None))


def part_columns(header: Sequence[str]) -> list[int]:
    """The columns that are headed by all of a year's months, quarters or halves."""
    words = [(at, periods_of([f"2000 {cell}"])) for at, cell in enumerate(header) if at and cell[:1].isalpha()]
    for months in (1, 3, 6):
        found = [at for at, periods in words if periods and periods.length == months]
        if len(found) == 12 // months:
            return found
    return []


def labels_of(headings: Sequence[str], columns: Sequence[Sequence[str]]) -> list[str]:
    """One label for each row, from a column of periods or from a year and its part."""
    if len(columns) == 1:
        return list(columns[0])
    letter = part_of(headings[1])[0]
    years, parts = ([cell.removesuffix(".0") for cell in column] for column in columns)
    return [f"{year} {letter if part.isdigit() else ''}{part}".strip() for year, part in zip(years, parts, strict=True)]


def own_or_above(above: str, own: str) -> str:
    """A pivot writes each year once, over its parts."""
    return own or above
