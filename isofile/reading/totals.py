"""Rows that sum up other rows, in tables and records alike. A label only suggests a total: the arithmetic decides.

| label | if it adds up | if it does not |
|---|---|---|
| `total`: Total or Sum alone | set aside | refused |
| `margin`: All, Combined, or none | set aside | data |
| `worded`: 701 Total, Total for 701 | set aside | refused if there is a 701, and else data |
| `odd`: a word among policy numbers | set aside | data |

A row that would pass for data, and whose label names no other rows, is set aside only with a warning.
"""

import math
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple, get_args

from isofile.errors import sentence
from isofile.figures.formats import amount_shown
from isofile.reading.columns import InputColumn, Measure
from isofile.reading.fields import TIMES, choices_for
from isofile.reading.grid import Line
from isofile.reading.receipt import Receipt
from isofile.reading.values import without_footnote

LabelKind = Literal["total", "worded", "margin", "odd", "average"]
"""In the order in which they speak for a row that has several."""

IN_ANY_TOTAL = "(?i)tot|sum|ttl|result|av(?:g|erage)|me(?:di)?an"
"""Every label with a digit that may be a total's has one of these in it, so SQL can pass over the rest."""
_TOTAL_WORD = re.compile(r"(?:sub|grand)?[ -]?totals?|\b(?:sums?|totl?|ttl|result)\b|[Σ∑]", re.IGNORECASE)
_FILLER = re.compile(r"^[\W_]*(?:(?:for|of) )?|(?: all\b.*| \(.*\))?[\W_]*$", re.IGNORECASE)
_OF_EVERYTHING = ("", "grand", "sub", "state", "statewide", "overall", "all", "report", "final", "net")
_MARGIN = re.compile(r"\(?all\)?|all \w+s|overall|combined|statewide|countrywide|aggregate|summary", re.IGNORECASE)
_AVERAGE = re.compile(r"\b(?:averages?|avg|mean|median)\b", re.IGNORECASE)
_MOST_TRIES = 3
"""A label that has failed so often to add up is a code."""
_BILLIONTHS = 10**9
"""Running sums are kept in these, so that the difference of two is exact."""


@lru_cache(maxsize=4096)
def total_of(label: str) -> str | None:
    """None for an ordinary label. For a total, what it adds up: '701' for '701 Total', and '' for everything."""
    rest, words = _TOTAL_WORD.subn("", without_footnote(label))
    subject = _FILLER.sub("", rest)
    return None if not words else "" if subject.lower() in _OF_EVERYTHING else subject


def is_average(label: str) -> bool:
    return bool(_AVERAGE.search(label))


class Stretch(NamedTuple):
    """Rows of data that no total stands among, added up. It may be a single row."""

    line: int
    """That of any one of them."""
    rows: int
    amounts: Mapping[str, float]


Stretches = Callable[[Mapping[str, str]], Iterable[Stretch]]
"""The rows of data that have the given codes in the given columns, in order."""


class Candidate(NamedTuple):
    """A row whose label is like a total's."""

    line: int
    cells: list[str]
    kind: LabelKind
    label: str
    codes: dict[str, str]
    """By column, the codes of the rows that it would add up."""
    is_complete: bool
    """It has every key, and so could be a row of data."""
    figures: dict[InputColumn, Measure]


class _RunningSums:
    def __init__(self, stretches: Iterable[Stretch], names: Sequence[str]) -> None:
        stretches = list(stretches)
        self.lines = [stretch.line for stretch in stretches]
        self.rows = [0, *accumulate(stretch.rows for stretch in stretches)]
        self.sums = {
            name: [0, *accumulate(round(stretch.amounts.get(name, 0) * _BILLIONTHS) for stretch in stretches)]
            for name in names
        }

    def between(self, after: float, before: float, others: Iterable[Candidate] = ()) -> Stretch:
        """The rows between two lines, with any of the `others` that stand there."""
        start, end = bisect_left(self.lines, after), bisect_left(self.lines, before)
        rows = self.rows[end] - self.rows[start]
        amounts = {name: (sums[end] - sums[start]) / _BILLIONTHS for name, sums in self.sums.items()}
        for other in (other for other in others if after < other.line < before):
            rows += 1
            for column, measure in other.figures.items():
                amounts[column.field.name] += measure.value
        return Stretch(0, rows, amounts)


class Totals:
    """Holds the rows of one file that may be totals, and then tests them against its rows of data."""

    def __init__(
        self, columns: Sequence[InputColumn], keys: Sequence[InputColumn], receipt: Receipt, problems: list[str]
    ) -> None:
        self.keys, self.receipt, self.problems = keys, receipt, problems
        self.added = [column for column in columns if column.field.adds_up]
        self.candidates: list[Candidate] = []
        self._positions = {column.position for column in columns}
        self._figured = [column for column in columns if column not in keys and column.field.type != "text"]
        self._numbered = [key for key in keys if key.field.type == "text" and _mostly(key, _is_like_a_number, 2 / 3)]
        self._worded = [key for key in keys if len(key.written) > 2 and _mostly(key, total_of, 0.9)]
        self._sums: dict[tuple[tuple[str, str], ...], _RunningSums] = {}
        self._as_data: list[Candidate] = []
        self._latest: dict[tuple[str, ...] | None, int] = {}
        """The line of the last total with codes in the same columns, and under None, of the last of any."""

    def kind_of(self, column: InputColumn, label: str) -> LabelKind | None:
        """None for a label that can only be a code."""
        field = column.field
        if label.isdigit() or column.is_real_code(label) or choices_for(label, field) or column in self._worded:
            return None
        if column.lacks_value(label):
            return "margin" if field.is_required or field.type == "period" else None
        if (subject := total_of(label)) is not None:
            may_be_code = (field.optional and field.type == "code") or label.lower().startswith("statewide")
            return "worded" if subject or may_be_code else "total"
        if is_average(label) or _MARGIN.fullmatch(label):
            return "average" if is_average(label) else "total" if field.type in TIMES else "margin"
        return "odd" if column in self._numbered and not _is_like_a_number(label) else None

    def holds(self, line: int, cells: list[str]) -> bool:
        """Takes a row if it may be a total or an average. Any other is data."""
        kinds = {key: kind for key in self.keys if (kind := self.kind_of(key, key.cell(cells)))}
        labels = {kind: key.cell(cells) for key, kind in reversed(kinds.items())}
        is_complete = bool(self.keys) and not any(key.lacks_value(key.cell(cells)) for key in kinds)
        for at, cell in enumerate(cells):  # the label may stand in a column that is no key
            if not is_complete and "worded" not in labels and total_of(cell) is not None:
                labels["worded" if total_of(cell) else "total"] = cell
            elif at not in self._positions and total_of(cell) == "":
                labels.setdefault("margin", cell)
        if self._is_plain_average(kinds, is_complete):
            self.receipt.set_aside([line], "an average", cells)
        elif labels:
            kind = next(kind for kind in get_args(LabelKind) if kind in labels)
            codes, figures = self._codes(cells, kinds), self._figures(line, cells, is_sure=kind == "total")
            self.candidates.append(Candidate(line, cells, kind, labels[kind], codes, is_complete, figures))
        return bool(labels)

    def _is_plain_average(self, kinds: Mapping[InputColumn, LabelKind], is_complete: bool) -> bool:
        """Average may be a class, as Good and Poor are. It cannot be a period, or one of a fixed list of codes."""
        fields = [key.field for key, kind in kinds.items() if kind == "average"]
        return any(not is_complete or field.choices or field.type in TIMES for field in fields)

    def _codes(self, cells: list[str], labeled: Collection[InputColumn]) -> dict[str, str]:
        codes = {}
        for key in self.keys:
            text = (total_of(key.cell(cells)) or "") if key in labeled else key.cell(cells)
            if text and not key.lacks_value(text):
                codes[key.field.name] = str(key.read_or_none(text) or text)
        return codes

    def _figures(self, line: int, cells: list[str], is_sure: bool) -> dict[InputColumn, Measure]:
        figures = {}
        for column in (column for column in self.added if not column.lacks_value(column.cell(cells))):
            try:
                if isinstance(measure := column.read(column.cell(cells)), Measure):
                    figures[column] = measure
            except ValueError as error:
                if is_sure:
                    self.problems.append(f"{self._place(line, column)}: {sentence(str(error))}")
        return figures

    def _place(self, line: int, column: InputColumn) -> str:
        return f"{self.receipt.place([line])}, column {column.field.name}"

    def settle(self, stretches: Stretches, faulty: Collection[str], all_files: Stretch | None = None) -> list[Line]:
        """Sets the totals aside, and returns the rows that are data after all. `faulty` columns are not added up."""
        self._stretches, self._all_files = stretches, all_files
        self._ends = [candidate.line for candidate in self.candidates if candidate.kind in ("total", "worded")]
        sure, failures = [], Counter[str]()
        for candidate in self.candidates:
            may_add_up = candidate.kind not in ("total", "average") and failures[candidate.label] < _MOST_TRIES
            if may_add_up and self._is_sum(candidate):
                failures[candidate.label] = -len(self.candidates)
                self._set_aside(candidate, agrees=True)
            elif candidate.kind == "total" or (candidate.kind == "worded" and self._names_rows(candidate)):
                sure.append(candidate)
            else:
                failures[candidate.label] += 1
                self._as_data.append(candidate)
        for candidate in sure:
            self._require_sum(candidate, faulty)
        self._warn_of_doubts()
        return [(candidate.line, candidate.cells) for candidate in self._as_data]

    def _names_rows(self, candidate: Candidate) -> bool:
        """Whether there is a 701 for '701 Total' to add up, or any other row for 'Statewide total'."""
        subject = total_of(candidate.label)
        if subject and list(candidate.codes.values()).count(subject) > 1:  # it repeats another of the row's codes
            return True
        has_subject = bool(subject and candidate.codes) or candidate.label.lower().startswith("statewide")
        return has_subject and bool(self._running(candidate.codes).lines)

    def _running(self, codes: Mapping[str, str]) -> _RunningSums:
        key = tuple(codes.items())
        if key not in self._sums:
            self._sums[key] = _RunningSums(self._stretches(codes), [column.field.name for column in self.added])
        return self._sums[key]

    def _readings(self, candidate: Candidate) -> Iterator[Stretch]:
        """The rows that a total could stand for: its file, the rows above it, or a block, with its codes or any."""
        line, at = candidate.line, bisect_left(self._ends, candidate.line)
        latest = [self._latest.get(key, 0) for key in (None, tuple(candidate.codes))]
        starts = dict.fromkeys([0, *self._ends[max(at - 3, 0) : at], *latest])
        below = next((end for end in self._ends[at : at + 2] if end > line), math.inf)
        spans = [(0, math.inf), *((start, line) for start in starts if start < line), (line, below)]
        across = {name: code for name, code in candidate.codes.items() if code != total_of(candidate.label)}
        for codes in [across] if candidate.kind == "margin" else [{}, candidate.codes, across]:
            others = [other for other in self._as_data[:1000] if self._has_codes(other, codes)]
            for after, before in spans:
                yield self._running(codes).between(after, before, others)
        if self._all_files:
            yield self._all_files

    def _has_codes(self, candidate: Candidate, codes: Mapping[str, str]) -> bool:
        keys = (key for key in self.keys if key.field.name in codes)
        return all(str(key.read_or_none(key.cell(candidate.cells))) == codes[key.field.name] for key in keys)

    def _is_sum(self, candidate: Candidate) -> bool:
        """Whether a row adds up two or more others. One that cannot be data may repeat a single row."""
        can_be_data = candidate.is_complete or not any(key.field.is_required for key in self.keys)
        least = 2 if can_be_data or (candidate.kind == "margin" and candidate.codes) else 1
        for rows in (rows for rows in self._readings(candidate) if rows.rows >= least):
            adding = [column for column in candidate.figures if _adds_up(candidate, rows, column)]
            rest = (column for column in candidate.figures if column not in adding)
            is_telling = any(candidate.figures[column].value for column in adding)
            if is_telling and all(self._may_be_average(candidate, column) for column in rest):
                return True
        return False

    def _may_be_average(self, candidate: Candidate, column: InputColumn) -> bool:
        """A column of unknown meaning may be of ratios, whose total row has their average."""
        if column.field.type != "number" or column.field.is_weight:
            return False
        held = {other.line for other in self.candidates}
        cells = (column.read_or_none(text) for text, line in column.written.items() if line not in held)
        stated = abs(candidate.figures[column].value)
        return any(abs(cell.value) >= stated for cell in cells if isinstance(cell, Measure))

    def _require_sum(self, candidate: Candidate, faulty: Collection[str]) -> None:
        """A row that can only be a total must add up, since rows may be missing."""
        agrees = False
        for column in (column for column in candidate.figures if column.field.name not in faulty):
            if any(_adds_up(candidate, rows, column) for rows in self._readings(candidate)):
                agrees = True
            elif not self._may_be_average(candidate, column):
                stated = candidate.figures[column].value
                sums = [rows.amounts[column.field.name] for rows in self._readings(candidate) if rows.rows]
                added = min(sums, key=lambda amount: abs(amount - stated), default=0)
                self.problems.append(
                    f"{self._place(candidate.line, column)}: the total is {amount_shown(stated)} but its rows add up "
                    f"to {amount_shown(added)}, a difference of {amount_shown(abs(added - stated))}. Correct or delete "
                    f"it. If the row is data, give its label in {column.setting('real_codes')}."
                )
        self._set_aside(candidate, agrees)

    def _set_aside(self, candidate: Candidate, agrees: bool) -> None:
        self._latest[None] = self._latest[tuple(candidate.codes)] = candidate.line
        reason = "a total that adds up" if agrees else "a total"
        is_guess = candidate.kind == "odd" or (candidate.kind == "worded" and bool(total_of(candidate.label)))
        has_gaps = any(column.lacks_value(column.cell(candidate.cells)) for column in self._figured)
        is_guess = is_guess and candidate.is_complete and not has_gaps and not self._names_rows(candidate)
        if is_guess:
            reason += f". If it is data, give its label in {self.keys[0].setting('real_codes')}"
        self.receipt.set_aside([candidate.line], reason, candidate.cells, is_warning=is_guess)

    def _warn_of_doubts(self) -> None:
        worded = [row for row in self._as_data if row.kind == "worded" and total_of(row.label)]
        if doubted := [row for row in worded if "total" in row.label.lower()]:
            text = "has a label like a total's, but adds up no other rows, so it is read as data."
            self.receipt.warn((row.line for row in doubted), text, doubted[0].label)
        averages = [row for row in self._as_data if row.kind == "average"]
        if len(averages) == 1 and not self._running({}).between(averages[0].line, math.inf).rows:
            text = "is read as data. Delete it if it sums up the other rows."
            self.receipt.warn([averages[0].line], text, averages[0].label)


def _is_like_a_number(label: str) -> bool:
    """Whether a label could be a policy's or a claim's number, and is no word."""
    return len(label) < 3 or any(map(str.isdigit, label))


def _mostly(column: InputColumn, test: Callable[[str], object], share: float) -> bool:
    """Whether at least this share of a column's different labels pass a test."""
    return sum(bool(test(label)) for label in column.written) >= share * len(column.written)


def _adds_up(candidate: Candidate, rows: Stretch, column: InputColumn) -> bool:
    """Each row may be off by half of its last place. Over many rows these errors offset one another."""
    stated, added = candidate.figures[column], rows.amounts[column.field.name]
    is_exact = candidate.is_complete and candidate.kind != "total"  # a row of data could come near by chance
    slack = 0 if is_exact and rows.rows < 3 else column.slack * min(rows.rows, math.sqrt(3 * rows.rows))
    return abs(stated.value - added) <= max(slack, stated.slack) + 1e-12 * abs(added) + 1e-6
