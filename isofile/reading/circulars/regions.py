"""Finds which of a circular's lines belong to which table."""

import re
from collections.abc import Sequence
from itertools import takewhile

from isofile.reading.circulars.lines import Line, has_figures
from isofile.reading.circulars.printed import Printed

_NUMBER = r"([A-D]?) ?(\d{1,2}[A-Z]?)(?: ?- ?(\d)\b)?"
_NO_MENTION = r"(?<!\b(?:TO|IN|ON|OF) )(?<!SEE )(?<!FROM )"
_HEADING = re.compile(rf"{_NO_MENTION}\bTABLE {_NUMBER}(?![\w.]\w)|^Table {_NUMBER}(?: \(Cont.*|(?: -|:) [A-Z].*)?$")
_BEFORE, _AFTER = 3, 12
"""How far from a table's number its title may be, in lines."""


def find_regions(lines: Sequence[Line], tables: Sequence[Printed], ends: str) -> dict[Printed, list[Line]]:
    """A table runs from each of its headings to the next table's, or to a line that has `ends`.

    A numbered table that is not among `tables` comes back as one with no kinds of row.
    """
    numbers = {at: number for at, line in enumerate(lines) if (number := _number(line))}
    owners = _owners({at: (number, _title(lines, at)) for at, number in numbers.items()}, tables)
    starts = [(re.compile("|".join(table.title)), table) for table in tables if not table.number]
    regions: dict[Printed, list[Line]] = {}
    current, ending = None, re.compile(ends)
    for at, line in enumerate(lines):
        if line.is_furniture:
            continue
        if at in numbers:
            current = owners[numbers[at]]
        elif ending.search(line.text):
            current = None
        else:
            current = next((table for start, table in starts if start.search(line.text)), current)
        if current:
            regions.setdefault(current, []).append(line)
    return regions


def _number(line: Line) -> str:
    heading = _HEADING.search(line.text)
    if heading is None:
        return ""
    letter, number, part = heading.groups()[:3] if heading[2] else heading.groups()[3:]
    return f"{letter}{number}-{part}" if part else f"{letter}{number}"


def _title(lines: Sequence[Line], at: int) -> str:
    def is_heading(line: Line) -> bool:
        return not has_figures(line) and not line.text.endswith(".")

    before = list(takewhile(is_heading, reversed(lines[max(at - _BEFORE, 0) : at])))
    after = takewhile(lambda line: not has_figures(line), lines[at : at + _AFTER])
    return " ".join(line.text for line in (*reversed(before), *after))


def _owners(headings: dict[int, tuple[str, str]], tables: Sequence[Printed]) -> dict[str, Printed]:
    """By printed number. Where a circular numbers its tables otherwise, their titles decide."""
    usual = {table.number: table for table in tables if table.number}
    fitting: dict[str, list[Printed]] = {}
    for number, title in dict.fromkeys(headings.values()):
        fits = (each for each in usual.values() if all(re.search(part, title, re.IGNORECASE) for part in each.title))
        fitting[number] = list(dict.fromkeys((*fitting.get(number, ()), *fits)))
    owners = {number: usual[number] for number, fits in fitting.items() if usual.get(number) in fits}
    for number, titled in fitting.items():
        free = [table for table in titled if table not in owners.values() and fitting.get(table.number) != []]
        if number not in owners and len(free) == 1:
            owners[number] = free[0]
    for number in (number for number in fitting if number not in owners):
        is_free = number in usual and usual[number] not in owners.values()
        owners[number] = usual[number] if is_free else Printed(number, "not one that isofile knows", (), ())
    return owners
