"""Rows that sum up other rows. A label only suggests a total: the arithmetic decides."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from isofile.errors import quoted
from isofile.figures.exhibit import Key
from isofile.figures.formats import amount_shown
from isofile.reading.tables.spec import Field
from isofile.reading.tables.table import Record
from isofile.reading.tables.unread import Unread

_TOTAL = re.compile(r"(?:(.*?)[ _-]+)??(?:sub|grand)?totals?(?: all\b.*| \(.*\))?[ *:#]*|sum:?", re.IGNORECASE)
_OF_EVERYTHING = ("", "grand", "sub", "state", "statewide", "overall", "all")
_PERHAPS_TOTAL = re.compile(
    r"\(?all\)?|all \w+s|overall|combined|statewide|countrywide|(?:grand |sub)?totals? .*|sum of .*", re.IGNORECASE
)
_AVERAGE = re.compile(r"\b(?:averages?|avg|mean|median)\b", re.IGNORECASE)


class Claim(NamedTuple):
    """A row whose label is like a total's. Its record's key is blank where it adds across a column."""

    record: Record
    label: str
    is_plain: bool
    """It can be nothing but a total, so one that does not foot is a fault."""


def total_of(text: str, words: Sequence[str] = ()) -> str | None:
    """None for an ordinary key. For a total, what it adds up: '701' for '701 Total', and '' for everything."""
    lower = text.lower()
    if lower in words:
        return ""
    match = _TOTAL.fullmatch(text) if "total" in lower or "sum" in lower else None
    if match is None:
        return None
    return "" if (match[1] or "").lower() in _OF_EVERYTHING else match[1]


@lru_cache(maxsize=4096)
def may_be_total(label: str) -> bool:
    """Such as All or Combined, which may as well be a class."""
    return bool(_PERHAPS_TOTAL.fullmatch(label))


def is_average(label: str) -> bool:
    return bool(_AVERAGE.search(label))


class Footing:
    """Judges totals against the rows of data. A total may stand for all its rows, or for the block above it."""

    def __init__(self, records: Sequence[Record], fields: Sequence[Field], unread: Unread) -> None:
        self.records, self.unread = list(records), unread
        self.fields = [field for field in fields if field.type in ("amount", "number")]
        self.totals: list[int] = []
        self.footed: list[int] = []
        self._groups: dict[tuple[bool, ...], dict[Key, list[Record]]] = {}

    def add(self, record: Record) -> None:
        self.records.append(record)
        for mask, groups in self._groups.items():
            groups[_masked(record.key, mask)].append(record)

    def rows_of(self, total: Record) -> list[Record]:
        mask = tuple(map(bool, total.key))
        if mask not in self._groups:
            self._groups[mask] = defaultdict(list)
            for record in self.records:
                self._groups[mask][_masked(record.key, mask)].append(record)
        return self._groups[mask][total.key]

    def _readings(self, total: Record) -> Iterator[list[Record]]:
        rows = self.rows_of(total)
        yield rows
        yield [each for each in rows if each.line < total.line]
        for start in sorted({line for line in self.totals if line < total.line}, reverse=True)[:3]:
            yield [each for each in rows if start < each.line < total.line]

    def accepts(self, claim: Claim) -> bool:
        """Whether a row that could be data adds up two or more others, and so is a total."""
        total = claim.record
        stated = [field for field in self.fields if field.name in total.figures]
        for rows in self._readings(total):
            adds = any(total[field.name].value and _is_sum(total, rows, field) for field in stated)
            if len(rows) > 1 and adds and all(_foots(total, rows, field) for field in stated):
                self._set_aside(claim, True)
                return True
        return False

    def problems(self, claim: Claim) -> list[str]:
        """One for each amount in a total that is not the sum of its rows, give or take their rounding."""
        total, problems, adds = claim.record, [], False
        readings = list(self._readings(total))
        for field in (field for field in self.fields if field.name in total.figures):
            adds = adds or any(rows and _is_sum(total, rows, field) for rows in readings)
            if not any((rows or rows is readings[0]) and _foots(total, rows, field) for rows in readings):
                stated, added = total[field.name].value, _added(readings[0], field)
                problems.append(
                    f"{total.file}, line {total.line}, column {field.name}: the total is {amount_shown(stated)} but "
                    f"its rows add up to {amount_shown(added)}, a difference of {amount_shown(abs(added - stated))}."
                )
        self._set_aside(claim, adds)
        return problems

    def _set_aside(self, claim: Claim, adds: bool) -> None:
        self.totals.append(claim.record.line)
        if not adds:
            self.unread.note([claim.record.line], f"{quoted(claim.label)} is not read, being a total.")
        else:
            self.footed.append(claim.record.line)


def _masked(key: Key, mask: tuple[bool, ...]) -> Key:
    return tuple(part if is_kept else "" for part, is_kept in zip(key, mask, strict=True))


def _added(rows: Sequence[Record], field: Field) -> float:
    return math.fsum(row[field.name].value for row in rows if field.name in row.figures)


def _is_sum(total: Record, rows: Sequence[Record], field: Field) -> bool:
    figures = [row[field.name] for row in rows if field.name in row.figures]
    stated = total[field.name].value
    slack = sum(figure.source.slack for figure in figures if figure.source)
    return abs(_added(rows, field) - stated) <= slack + 1e-12 * abs(stated)


def _foots(total: Record, rows: Sequence[Record], field: Field) -> bool:
    if _is_sum(total, rows, field):
        return True
    # A column of unknown meaning may be of ratios, whose total row is an average.
    values = [row[field.name].value for row in rows if field.name in row.figures]
    is_within = bool(values) and min(values) <= total[field.name].value <= max(values)
    return field.type == "number" and not field.is_weight and is_within
