"""All that was read from a circular: its tables, its notes, and the config and inputs drawn up from them."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from isofile.errors import capitalized
from isofile.reading.circulars.lines import CircularLine, PrintedValue, commonest
from isofile.reading.circulars.matcher import Key, Rows, TableReading, best_reading, find_regions
from isofile.reading.circulars.notes import Notes
from isofile.reading.circulars.printed import PrintedTable, TargetTable
from isofile.reading.configs.schema import Section
from isofile.reading.fields import TableSpec

PRINTED_ROUNDING = 0.0005
"""How far a figure that is printed to three places may be from its value."""
Span = tuple[float, float]
"""The least and the greatest value that would give a printed figure."""


class CitedSetting(NamedTuple):
    """A value, and the comment that says where it is from."""

    value: str | list[str]
    comment: str = ""


class Settings:
    """The config being drawn up, by dotted key. A key keeps its first value, so try the best source first."""

    def __init__(self) -> None:
        self.values: dict[str, CitedSetting] = {}
        self.cited: dict[str, PrintedValue] = {}
        self.inferred: dict[str, str] = {}
        self.defaulted: list[str] = []
        """The settings that a circular usually states, and this one was not found to."""
        self.lacking: dict[str, str] = {}
        """What to type, for each setting that is needed and was not found."""

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def text(self, key: str) -> str:
        """Empty where it has no value."""
        return str(self.values[key].value) if key in self else ""

    def texts(self, key: str) -> list[str]:
        value = self.values[key].value
        return value if isinstance(value, list) else [value]

    def remark(self, key: str, words: str) -> None:
        """Adds to a setting's comment."""
        self.values[key] = self.values[key]._replace(comment=f"{self.values[key].comment}; {words}")

    def reverse(self, keys: Sequence[str], why: str) -> None:
        """Puts printed values in the opposite order: those of one list, or of several keys."""
        places = [place for place in self.cited if place in keys or place.rpartition(".")[0] in keys]
        self.cited |= dict(zip(places, [self.cited[place] for place in reversed(places)], strict=True))
        for key, (value, comment) in zip(keys, [self.values[key] for key in reversed(keys)], strict=True):
            self.values[key] = CitedSetting(value[::-1] if isinstance(value, list) else value, f"{comment}, {why}")

    def give(self, key: str, value: str | list[str], comment: str = "") -> None:
        self.values.setdefault(key, CitedSetting(value, comment))

    def printed(self, key: str, found: PrintedValue | Sequence[PrintedValue] | None) -> None:
        if not found or key in self:
            return
        if isinstance(found, PrintedValue):
            self.give(key, found.text, found.line.place)
            self.cited[key] = found
        else:
            self.give(key, [value.text for value in found], found[0].line.place)
            self.cited |= {f"{key}.{index}": value for index, value in enumerate(found)}

    def infer(self, key: str, value: str, how: str) -> None:
        if key not in self:
            self.give(key, value, "inferred")
            self.inferred[key] = how

    def default(self, key: str, section: type[Section]) -> None:
        """Falls back on the schema's default. `section` is the one that declares the key."""
        if key not in self:
            self.method(key, section.model_fields[key.rpartition(".")[2]].default)
            self.defaulted.append(key)

    def method(self, key: str, value: str) -> None:
        self.give(key, value, "default of the method")

    def require(self, key: str, what: str, stand_in: str = "") -> None:
        """Leaves the user to type a setting that has not been found."""
        if key not in self:
            self.give(key, stand_in, f"NOT FOUND: type {what}")
            self.lacking[key] = what


def shifted(entry: PrintedValue, plus: int, power: int) -> PrintedValue:
    """The same figure in other terms, exactly: (1.06 - 1) × 10 ^ 2 is 6."""
    return entry._replace(text=f"{(Decimal(entry.text) + plus).scaleb(power):f}")


def within(value: float, spans: Sequence[Span]) -> int:
    return sum(low <= value <= high for low, high in spans)


def most_agreed(spans: Sequence[Span]) -> Span:
    """What the most spans have in common, so that a misprint does not spoil it."""
    low = max((low for low, _ in spans), key=lambda low: within(low, spans))
    return low, min((high for start, high in spans if start <= low <= high), default=low)


def roundest(spans: Sequence[Span], least_digits: int = 1) -> str:
    """The number with the fewest digits, of those on which the most spans agree. Empty if they set no bounds."""
    low, high = most_agreed(spans) if spans else (0, 0)
    if not 0 < low <= high < math.inf:
        return ""
    candidates = (Decimal(f"{(low + high) / 2:.{digits}e}") for digits in range(least_digits - 1, 16))
    return next((f"{number:f}" for number in candidates if low <= number <= high), "")


class Check(NamedTuple):
    """Printed figures, and the formula that gives them from some settings."""

    what: str
    """The figures' table and line, in words."""
    cells: Sequence[PrintedValue]
    keys: Sequence[str]
    formula: Callable[..., Iterable[float]]
    """Takes the keys' values in order, a list's one by one, and a date as a count of months."""
    is_limit: bool = False
    """One figure that differs contradicts the settings. Otherwise, up to half may be misprints."""
    may_be_reversed: bool = False
    """The note may have meant the values in the opposite order."""
    slack: float = 0.5
    """How far a figure may be from the formula's, in units of its last printed place."""

    def misses(self, values: Mapping[str, Sequence[float]]) -> list[PrintedValue]:
        """The figures that the values do not give."""
        try:
            computed = list(self.formula(*(value for key in self.keys for value in values[key])))
        except (ArithmeticError, ValueError):
            return list(self.cells)
        return [
            cell
            for cell, value in zip(self.cells, computed, strict=True)
            if not abs(cell.value - value) <= self.slack / 10 ** len(cell.text.partition(".")[2]) + 1e-9
        ]

    def contradicts(self, values: Mapping[str, Sequence[float]]) -> bool:
        return len(self.misses(values)) > (0 if self.is_limit else len(self.cells) / 2)


class CircularFormat(NamedTuple):
    """What a review declares of its circulars."""

    code: str
    """The line of business in its circular and filing numbers."""
    title: str
    """A pattern for the review's name in the running heads."""
    schema: type[Section]
    tables: Sequence[PrintedTable]
    ends: str
    """A pattern for the headings of prose, at which a table has ended."""
    transcribe: Callable[["Transcript"], None]


@dataclass
class InputTable:
    """One of the new filing's input tables, as it is filled from the printed ones."""

    setting: str
    """The config key that names its file."""
    file: str
    spec: TableSpec
    is_required: bool
    rows: Rows = field(default_factory=dict)
    wanting: list[PrintedTable] = field(default_factory=list)
    """The printed tables whose figures it lacks."""

    def add(self, key: Key, cells: Mapping[str, PrintedValue], **renamed: str) -> None:
        """Takes its own columns from a printed row. `renamed` gives their names there, where those differ."""
        sources = {column.name: renamed.get(column.name, column.name) for column in self.spec.fields}
        found = {name: cells[source] for name, source in sources.items() if source in cells}
        if found:
            self.rows.setdefault(key, {}).update(found)

    def add_all(self, rows: Rows) -> None:
        for key, cells in rows.items():
            self.add(key, cells)

    def expect(self, table: PrintedTable, keys: Iterable[Key] = ()) -> None:
        """Leaves blank rows for a table that was not found."""
        self.wanting.append(table)
        for key in keys:
            self.rows.setdefault(key, {})


def _without_serff_pages(lines: Sequence[CircularLine]) -> list[CircularLine]:
    """A filing from SERFF is wrapped in that system's forms, which have dates and percents of their own."""
    kept = []
    for _, page in groupby(lines, lambda line: (line.file, line.page)):
        page_lines = list(page)
        text = " ".join(line.text for line in page_lines)
        if not ("SERFF Tracking" in text and ("Sub-TOI" in text or "PDF Pipeline" in text)) or "TABLE " in text:
            kept += page_lines
    return kept


class Transcript:
    """A circular's tables as they were read. A review's `transcribe` adds the settings and the inputs."""

    def __init__(self, circular: CircularFormat, lines: Sequence[CircularLine], finds_tables: bool = True) -> None:
        self.circular, self.lines = circular, _without_serff_pages(lines)
        self.settings = Settings()
        self.readings: dict[PrintedTable, TableReading] = {}
        self.sheets: dict[TargetTable, Rows] = {}
        self.inputs: list[InputTable] = []
        self.gaps: list[str] = []
        self.remarks: list[str] = []
        self.to_confirm: list[str] = []
        """Notes whose reading no table's arithmetic confirms, each with its place and its sentence."""
        self.quoted: set[CircularLine] = set()
        """Lines whose figures were read as notes."""
        self.from_notes: dict[str, str] = {}
        """The settings that only a note states, by key, each in words."""
        self.checks: list[Check] = []
        self.understood: list[PrintedValue] = []
        """The figures of the notes that gave a setting."""
        for table, region in find_regions(self.lines if finds_tables else (), circular.tables, circular.ends).items():
            self.readings[table], slipped = best_reading(table, region)
            for line in slipped:
                self.remarks.append(f"{table.caption}, {line.place}: labels had slipped a row, and were put back.")
            for sheet, rows in self.readings[table].sheets.items():
                self.sheets.setdefault(sheet, {}).update(rows)

    @cached_property
    def _in_rows(self) -> set[CircularLine]:
        return {line for reading in self.readings.values() for line in reading.in_rows}

    @cached_property
    def notes(self) -> Notes:
        return Notes(self.lines, self._in_rows)

    def rows(self, sheet: TargetTable) -> Rows:
        return self.sheets.get(sheet, {})

    def cell(self, sheet: TargetTable, key: str, column: str) -> PrintedValue | None:
        return self.rows(sheet).get(tuple(key.split("/")), {}).get(column)

    def column(self, sheet: TargetTable, column: str) -> list[PrintedValue]:
        return [cells[column] for cells in self.rows(sheet).values() if column in cells]

    def lines_of(self, table: PrintedTable) -> Sequence[CircularLine]:
        return self.readings[table].lines if table in self.readings else ()

    def notes_to(self, table: PrintedTable) -> Notes:
        return Notes(self.lines_of(table), self._in_rows)

    def agreed(self, what: str, entries: Iterable[PrintedValue]) -> PrintedValue | None:
        """What a circular says most often of one thing. Any place that says otherwise is a gap."""
        found = self.used(entries)
        if chosen := commonest(found):
            taken = f"{capitalized(what)} is {chosen.text} at {chosen.line.place}, which was taken"
            differing = [entry for entry in found if not chosen.says(entry.text)]
            self.gaps += [f"{taken}, but {entry.text} at {entry.line.place}." for entry in differing]
        return chosen

    def used(self, entries: Iterable[PrintedValue]) -> list[PrintedValue]:
        """Notes that these figures were understood, so that they are not reported as unread."""
        found = list(entries)
        self.quoted.update(entry.line for entry in found)
        self.understood += found
        return found

    def read(self, key: str, what: str, statements: Iterable[PrintedValue]) -> None:
        """Sets a key to what the notes say of it. `confirm_notes` then tests it, or any default that stands in."""
        self.from_notes[key] = what
        self.settings.printed(key, self.agreed(what, statements))

    def stated(self, key: str, what: str, *patterns: str) -> None:
        """Reads a key from the first figure of each pattern, wherever the notes have it."""
        self.read(key, what, self.notes.values(*patterns))

    def input_table(self, setting: str, spec: TableSpec, required: bool = False) -> InputTable:
        """A table for the config to name. One that is not required is left out while it has no rows."""
        name = setting.removeprefix("tables.").removeprefix("coverages.").replace(".analysis.", "-").replace("_", "-")
        self.inputs.append(InputTable(setting, f"{name}.csv", spec, required))
        return self.inputs[-1]
