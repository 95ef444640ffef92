"""An input table, once it is read."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from isofile.errors import IsofileError, listing
from isofile.figures.dates import to_serial
from isofile.figures.exhibit import Key, key_text
from isofile.figures.figure import Figure, Source
from isofile.reading.receipt import Receipt


@dataclass(slots=True)
class Record:
    file: str
    line: int
    key: Key
    figures: dict[str, Figure] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)

    def __getitem__(self, column: str) -> Figure:
        if column not in self.figures:
            raise self.error(column, "is blank or absent, and the calculation needs it.")
        return self.figures[column]

    def error(self, column: str, cause: str) -> IsofileError:
        return IsofileError(f"{self.place(column)}: {cause}")

    def place(self, column: str) -> str:
        line = f", line {self.line}" if self.line else ""
        row = f" ({key_text(self.key)})" if self.key else ""
        return f"{self.file}{line}{row}, column {column}"


@dataclass
class Table:
    file: str
    key_names: Sequence[str]
    records: list[Record]
    checksum: str = ""
    receipt: Receipt = field(default_factory=lambda: Receipt(""))
    _by_key: dict[Key, Record] | None = None

    @property
    def unused(self) -> list[str]:
        """The headings of the file's other columns."""
        return [column.heading for column in self.receipt.unread.values() if column.heading]

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def get(self, *key: str) -> Record | None:
        if self._by_key is None:
            self._by_key = {record.key: record for record in self.records}
        return self._by_key.get(key)

    def row(self, *key: str) -> Record:
        return self.get(*key) or self.rows([key])[0]

    def rows(self, keys: Iterable[Key], because: str = "") -> list[Record]:
        """The rows with these keys. Every one that is missing is reported."""
        found = {key: self.get(*key) for key in keys}
        missing = [key for key, record in found.items() if record is None]
        if missing:
            reason = f", {because}" if because else ""
            raise IsofileError(*(f"{self.file}: has no row for {self.describe(key)}{reason}." for key in missing))
        return [record for record in found.values() if record]

    def digest(self) -> str:
        """A checksum of the figures alone, which stays the same however the file is saved or sorted."""
        rows = sorted(
            "\t".join([*record.key, *[f"{name}={figure.value.hex()}" for name, figure in record.figures.items()]])
            for record in self
            if record.figures
        )
        return hashlib.sha256("\n".join(rows).encode()).hexdigest()

    def describe(self, key: Key) -> str:
        return ", ".join(f"{name} {part}" for name, part in zip(self.key_names, key, strict=True))

    def where(self, column: str, *values: str) -> list[Record]:
        index = self.key_names.index(column)
        return [record for record in self.records if record.key[index] in values]

    def levels(self, column: str) -> list[str]:
        """A key column's distinct values, in the order of the file."""
        index = self.key_names.index(column)
        return list(dict.fromkeys([record.key[index] for record in self.records]))

    def refuse_others(self, records: Iterable[Record], column: str, known: Iterable[str], whose: str) -> None:
        """Refuses rows whose key in `column` is not among those that `whose` has."""
        index, allowed = self.key_names.index(column), dict.fromkeys(known)
        strays = [
            f"{record.place(column)}: {column} {record.key[index]} is not in {whose}, which has {listing(allowed)}."
            for record in records
            if record.key[index] not in allowed
        ]
        if strays:
            raise IsofileError(*strays)

    def refuse_repeats(self, way_out: str = "") -> None:
        first: dict[Key, Record] = {}
        repeats = [
            f"{self.file}, line {record.line}: {self.describe(record.key)} is repeated from line {earlier.line}."
            for record in self.records
            if (earlier := first.setdefault(record.key, record)) is not record
        ]
        self._by_key = first
        if repeats and self.unused:
            repeats[0] += f" These columns are not among the table's keys, and were not read: {listing(self.unused)}."
            repeats[0] += way_out
        if repeats:
            raise IsofileError(*repeats)


class FaultyTableError(IsofileError):
    """Comes with the rows as far as they could be read, so that their other faults are found in the same pass."""

    def __init__(self, table: Table, *problems: str) -> None:
        super().__init__(*problems)
        self.table = table


def consecutive_years(records: Sequence[Record], what: str = "year") -> list[Record]:
    """The rows in order of the year that starts the last part of their key, with none missing."""
    ordered = sorted(records, key=lambda record: record.key[-1])
    years = [int(record.key[-1][:4]) for record in ordered]
    for record, year, before in zip(ordered[1:], years[1:], years, strict=False):
        if year != before + 1:
            cause = f"{year} is there twice" if year == before else f"{listing(range(before + 1, year))} is missing"
            raise IsofileError(f"{record.file}, line {record.line} ({key_text(record.key)}): {what} {cause}.")
    return ordered


def date_figure(record: Record, column: str) -> Figure:
    """A row's date key as a figure, for periods that are measured from it."""
    source = Source("data", record.file, record.line, column, key_text(record.key), "date")
    return Figure(to_serial(date.fromisoformat(record.key[-1])), source=source)
