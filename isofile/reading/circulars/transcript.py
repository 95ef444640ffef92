"""All that was read from a circular, and the config and input tables that a review draws up from it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from isofile.reading.circulars.lines import Entry, Line, commonest
from isofile.reading.circulars.matcher import Key, Reading, Rows
from isofile.reading.circulars.mending import best_reading
from isofile.reading.circulars.notes import Notes
from isofile.reading.circulars.printed import Printed, Sheet
from isofile.reading.circulars.regions import find_regions
from isofile.reading.circulars.settings import Settings
from isofile.reading.configs.schema import Section
from isofile.reading.fields import TableSpec


class Circular(NamedTuple):
    """What a review declares of its circulars."""

    code: str
    """The line of business in its circular and filing numbers."""
    title: str
    """A pattern for the review's name in the running heads."""
    schema: type[Section]
    tables: Sequence[Printed]
    ends: str
    """A pattern for the headings of prose, at which a table has ended."""
    transcribe: Callable[["Transcript"], None]


@dataclass
class InputTable:
    setting: str
    """The config key that names its file."""
    file: str
    spec: TableSpec
    is_required: bool
    rows: Rows = field(default_factory=dict)
    wanting: list[Printed] = field(default_factory=list)
    """The printed tables whose figures it lacks."""

    def add(self, key: Key, cells: Mapping[str, Entry], **renamed: str) -> None:
        """Takes its own columns from a printed row. `renamed` gives their names there, where those differ."""
        sources = {each.name: renamed.get(each.name, each.name) for each in self.spec.fields}
        found = {name: cells[source] for name, source in sources.items() if source in cells}
        if found:
            self.rows.setdefault(key, {}).update(found)

    def add_all(self, rows: Rows) -> None:
        for key, cells in rows.items():
            self.add(key, cells)

    def expect(self, table: Printed, keys: Iterable[Key] = ()) -> None:
        """Leaves blank rows for a table that was not found."""
        self.wanting.append(table)
        for key in keys:
            self.rows.setdefault(key, {})


class Transcript:
    def __init__(self, circular: Circular, lines: Sequence[Line]) -> None:
        self.circular, self.lines, self.notes = circular, lines, Notes(lines)
        self.settings = Settings(circular.schema)
        self.readings: dict[Printed, Reading] = {}
        self.sheets: dict[Sheet, Rows] = {}
        self.inputs: list[InputTable] = []
        self.gaps: list[str] = []
        self.remarks: list[str] = []
        self.quoted: set[Line] = set()
        """Lines whose figures were read as notes."""
        for table, own in find_regions(lines, circular.tables, circular.ends).items():
            self.readings[table], slipped = best_reading(table, own)
            self.remarks += [
                f"{table.caption}, {line.place}: labels had slipped a row, and were put back." for line in slipped
            ]
            for sheet, rows in self.readings[table].sheets.items():
                self.sheets.setdefault(sheet, {}).update(rows)

    def rows(self, sheet: Sheet) -> Rows:
        return self.sheets.get(sheet, {})

    def cell(self, sheet: Sheet, key: str, column: str) -> Entry | None:
        return self.rows(sheet).get(tuple(key.split("/")), {}).get(column)

    def column(self, sheet: Sheet, column: str) -> list[Entry]:
        return [cells[column] for cells in self.rows(sheet).values() if column in cells]

    def lines_of(self, table: Printed) -> Sequence[Line]:
        return self.readings[table].lines if table in self.readings else ()

    def notes_to(self, table: Printed) -> Notes:
        return Notes(self.lines_of(table))

    def agreed(self, what: str, entries: Iterable[Entry]) -> Entry | None:
        """What a circular says most often of one thing. Any place that says otherwise is a gap."""
        found = list(entries)
        self.quoted.update(each.line for each in found)
        if chosen := commonest(found):
            taken = f"{what} is {chosen.text} at {chosen.line.place}, which was taken"
            self.gaps += [
                f"{taken}, but {each.text} at {each.line.place}." for each in found if not chosen.says(each.text)
            ]
        return chosen

    def stated(self, key: str, *patterns: str) -> None:
        """Sets a key to what the notes say of it, wherever they say it."""
        found = (entries[0] for pattern in patterns for entries in self.notes.find(pattern))
        self.settings.printed(key, self.agreed(key, found))

    def input_table(self, setting: str, spec: TableSpec, required: bool = False) -> InputTable:
        """A table for the config to name. One that is not required is left out while it has no rows."""
        name = setting.removeprefix("tables.").removeprefix("coverages.").replace(".analysis.", "-").replace("_", "-")
        self.inputs.append(InputTable(setting, f"{name}.csv", spec, required))
        return self.inputs[-1]
