"""The table of deviations, and which of its rows applies to a company, a tier, a coverage or a territory."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, product

from isofile.adopt.programs import Codes
from isofile.errors import IsofileError, quoted, suggestion
from isofile.figures.exhibit import Key
from isofile.reading.fields import Field, TableSpec
from isofile.reading.tables.table import Record, Table
from isofile.reading.values import bare

DEVIATIONS = TableSpec(
    "Factors on the multiplier. Any other column is a key, and names a column of the book.",
    [],
    [
        Field("current", "factor", "the current deviation, such as 0.900", sign="positive", most=10, exact=True),
        Field("proposed", "factor", "the deviation to file", sign="positive", most=10, exact=True),
        Field("reason", "text", "what supports it", optional=True, aliases=("note", "notes", "comment", "description")),
    ],
    has_open_keys=True,
)


class Deviations:
    """A blank key matches whatever no other row does, so the row with the most keys that fit is the one."""

    def __init__(self, table: Table, fields: Sequence[str]) -> None:
        self.table = table
        self.fields = fields
        """The field of the book that each key names."""
        self._by_key: dict[Key, Record] = {}
        for record in table:
            first = self._by_key.setdefault(_plain(record.key), record)
            if first is not record:
                raise IsofileError(f"{table.file}, line {record.line}: repeats the keys of line {first.line}.")

    def find(self, values: Mapping[str, str]) -> Record | None:
        """The row for these values of the book's fields."""
        key = [values.get(field, "") for field in self.fields]
        choices = product(*(dict.fromkeys((value, "")) for value in _plain(key)))
        fitting = [self._by_key[choice] for choice in choices if choice in self._by_key]
        if not fitting:
            return None
        best = max(fitting, key=lambda record: sum(map(bool, record.key)))
        for other in fitting:
            is_narrower = any(theirs and not ours for ours, theirs in zip(best.key, other.key, strict=True))
            if is_narrower and factors_of(other) != factors_of(best):
                raise IsofileError(
                    f"{self.table.file}: lines {best.line} and {other.line} both fit {self.describe(values)}. "
                    "Add a row for that, with the deviation that is meant."
                )
        return best

    def describe(self, values: Mapping[str, str]) -> str:
        return self.table.describe(tuple(values.get(field) or "(blank)" for field in self.fields))

    def refuse_unknown(self, field: str, codes: Codes) -> None:
        """A territory or a coverage must be the adopted filing's, or a blank key would quietly stand in for it."""
        for record, value in self.values_of(field):
            if not codes.candidates(value):
                raise record.error(field, f"{quoted(value)} is not known. {suggestion(value, codes.known)}")

    def values_of(self, field: str) -> list[tuple[Record, str]]:
        """Each row that has a key for the field, with that key."""
        if field not in self.fields:
            return []
        at = self.fields.index(field)
        return [(record, record.key[at]) for record in self.table if record.key[at]]


def _plain(key: Iterable[str]) -> Key:
    return tuple(bare(value) if value else "" for value in key)


def factors_of(deviation: Record) -> tuple[float, float]:
    return deviation["current"].value, deviation["proposed"].value


def file_slug(codes: Iterable[str], taken: set[str]) -> str:
    """The end of a file's name for these codes. It is none of those in `taken`, and is added to them."""
    words = re.findall("[a-z0-9]+", " ".join(code or "all others" for code in codes).lower())
    slug = stem = "-".join(words)[:40] or "all"
    for number in count(2):
        if slug not in taken:
            break
        slug = f"{stem}-{number}"
    taken.add(slug)
    return slug
