"""All that was read from a circular: its tables, its notes, and the config and inputs drawn up from them."""

import json
import math
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import accumulate
from typing import Any, NamedTuple

from isofile.reading.circulars.lines import DATE, NUMBER, CircularLine, PrintedValue, commonest, plain, text_of
from isofile.reading.circulars.matcher import Key, Reading, Rows, best_reading, find_regions
from isofile.reading.circulars.printed import PrintedTable, TargetTable
from isofile.reading.configs.schema import Section
from isofile.reading.fields import TableSpec

_NUMBER = rf"(?<![\w.,])({NUMBER})(?!\w|[.,]\d)"
_DATE = rf"({DATE}|[A-Z][a-z]{{2,8}}\.? \d\d?, ?\d{{4}})(?!\w)"
_RUNNING = 5
"""A line in capitals that is printed this often is a running head."""


class Notes:
    """In a pattern, # stands for a number and @ for a date. They and any other groups are what is found."""

    def __init__(self, lines: Sequence[CircularLine]) -> None:
        heads = Counter(line.text for line in lines if line.text.isupper())
        breaks = {at for at, line in enumerate(lines) if line.is_furniture or heads[line.text] >= _RUNNING}
        page_numbers = {at + step for at in breaks for step in (-1, 1)}
        self.lines = [
            line
            for at, line in enumerate(lines)
            if at not in breaks and not (at in page_numbers and re.fullmatch(r"\d{1,4}", line.text))
        ]
        texts = [_without_side_head(line) + " " for line in self.lines]
        self.starts = [0, *accumulate(map(len, texts))]
        self.text = "".join(texts)

    def find(self, pattern: str) -> Iterator[list[PrintedValue]]:
        """Each place where the pattern is, in any case."""
        for found in re.finditer(pattern.replace("#", _NUMBER).replace("@", _DATE), self.text, re.IGNORECASE):
            groups = [at for at, text in enumerate(found.groups(), 1) if text]
            yield [self._entry(found[at], found.start(at)) for at in groups]

    def first(self, pattern: str) -> list[PrintedValue]:
        return next(self.find(pattern), [])

    def _entry(self, text: str, start: int) -> PrintedValue:
        with suppress(ValueError):
            text = plain(text) if re.fullmatch(f"{_NUMBER}|{_DATE}", text, re.IGNORECASE) else text
        return PrintedValue(text, self.lines[bisect_right(self.starts, start) - 1])


def _without_side_head(line: CircularLine) -> str:
    """A heading in the margin shares its lines with the paragraph beside it."""
    head, *rest = line.cells
    is_beside = (head.text.isupper() or head.text.startswith("(Cont")) and rest and not rest[0].text.isupper()
    return text_of(rest) if is_beside else line.text


_PLAIN = re.compile(r"(?!null$)[\w./-]+( [\w./&-]+)*", re.IGNORECASE)
_COMMENT_COLUMN = 44


class CitedSetting(NamedTuple):
    value: str | list[str]
    comment: str = ""


class Settings:
    """By dotted key. The first value that a key is given stands, so the best source is tried first."""

    def __init__(self, schema: type[Section]) -> None:
        self.schema = schema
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

    def give(self, key: str, value: str | list[str], comment: str = "") -> None:
        self.values.setdefault(key, CitedSetting(value, comment))

    def printed(self, key: str, found: PrintedValue | Sequence[PrintedValue] | None) -> None:
        if not found or key in self:
            return
        if isinstance(found, PrintedValue):
            self.give(key, found.text, found.line.place)
            self.cited[key] = found
        else:
            self.give(key, [each.text for each in found], found[0].line.place)
            self.cited |= {f"{key}.{at}": each for at, each in enumerate(found)}

    def infer(self, key: str, value: str, how: str) -> None:
        if key not in self:
            self.give(key, value, "inferred")
            self.inferred[key] = how

    def default(self, key: str, section: type[Section]) -> None:
        """`section` is the one that declares the key."""
        if key not in self:
            self.method(key, section.model_fields[key.rpartition(".")[2]].default)
            self.defaulted.append(key)

    def method(self, key: str, value: str) -> None:
        self.give(key, value, "default of the method")

    def require(self, key: str, what: str, stand_in: str = "") -> None:
        if key not in self:
            self.give(key, stand_in, f"NOT FOUND: type {what}")
            self.lacking[key] = what

    def yaml(self, remarks: Sequence[str]) -> str:
        tree: dict[str, Any] = {}
        for key, setting in self.values.items():
            *parents, name = key.split(".")
            branch = tree
            for parent in parents:
                branch = branch.setdefault(parent, {})
            branch[name] = setting
        if self.inferred:
            tree["inferred"] = {key: CitedSetting(how) for key, how in self.inferred.items()}
        lines = [f"# {' '.join(remark.split())}" for remark in remarks]
        for name, value in tree.items():
            if isinstance(value, dict) or isinstance(value.value, list):
                lines += ["", f"# {self.schema.model_fields[name].description}"]
            elif lines and lines[-1].startswith(" "):
                lines.append("")
            lines += _written(name, value, "")
        return "\n".join(lines) + "\n"


def _written(name: str, value: CitedSetting | dict[str, Any], indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield f"{indent}{_scalar(name)}:"
        for key, each in value.items():
            yield from _written(key, each, indent + "  ")
        return
    text = f"[{', '.join(map(_scalar, value.value))}]" if isinstance(value.value, list) else _scalar(value.value)
    line = f"{indent}{_scalar(name)}: {text}"
    yield f"{line:<{_COMMENT_COLUMN}} # {' '.join(value.comment.split())}" if value.comment else line


def _scalar(text: str) -> str:
    is_plain = not text or (_PLAIN.fullmatch(text) and not text.startswith("- ") and text != "-")
    return text if is_plain else json.dumps(text, ensure_ascii=False)


Span = tuple[float, float]
"""The least and the greatest value that would give a printed figure."""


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
    return next((f"{each:f}" for each in candidates if low <= each <= high), "")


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
        sources = {each.name: renamed.get(each.name, each.name) for each in self.spec.fields}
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


class Transcript:
    def __init__(self, circular: CircularFormat, lines: Sequence[CircularLine]) -> None:
        self.circular, self.lines, self.notes = circular, lines, Notes(lines)
        self.settings = Settings(circular.schema)
        self.readings: dict[PrintedTable, Reading] = {}
        self.sheets: dict[TargetTable, Rows] = {}
        self.inputs: list[InputTable] = []
        self.gaps: list[str] = []
        self.remarks: list[str] = []
        self.quoted: set[CircularLine] = set()
        """Lines whose figures were read as notes."""
        for table, own in find_regions(lines, circular.tables, circular.ends).items():
            self.readings[table], slipped = best_reading(table, own)
            self.remarks += [
                f"{table.caption}, {line.place}: labels had slipped a row, and were put back." for line in slipped
            ]
            for sheet, rows in self.readings[table].sheets.items():
                self.sheets.setdefault(sheet, {}).update(rows)

    def rows(self, sheet: TargetTable) -> Rows:
        return self.sheets.get(sheet, {})

    def cell(self, sheet: TargetTable, key: str, column: str) -> PrintedValue | None:
        return self.rows(sheet).get(tuple(key.split("/")), {}).get(column)

    def column(self, sheet: TargetTable, column: str) -> list[PrintedValue]:
        return [cells[column] for cells in self.rows(sheet).values() if column in cells]

    def lines_of(self, table: PrintedTable) -> Sequence[CircularLine]:
        return self.readings[table].lines if table in self.readings else ()

    def notes_to(self, table: PrintedTable) -> Notes:
        return Notes(self.lines_of(table))

    def agreed(self, what: str, entries: Iterable[PrintedValue]) -> PrintedValue | None:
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
