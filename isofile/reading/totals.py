"""Rows that sum up other rows, in tables and records alike. A label only suggests a total: the arithmetic decides."""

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

Likeness = Literal["total", "subtotal", "perhaps", "unlabeled", "odd", "average"]
"""How like a total's a label is: Total or Sum; 701 Total; All; none; a word among numbers; Average."""

_TOTAL_WORD = r"(?:sub|grand)?[ -]?(?:totals?|sums?|totl?|ttl|result)"
_TOTAL = re.compile(rf"(?:(.*?)[ _-]+)??(?:{_TOTAL_WORD}|[Σ∑])(?: all\b.*| \(.*\))?", re.IGNORECASE)
IN_ANY_TOTAL = "(?i)tot|sum|ttl|result|all |av(?:g|erage)|me(?:di)?an"
"""Every label with a digit that may be a total's has one of these in it, so SQL can pass over the rest."""
_OF_EVERYTHING = ("", "grand", "sub", "state", "statewide", "overall", "all", "total", "report", "final", "net")
_PERHAPS_TOTAL = re.compile(
    rf"\(?all\)?|all \w+|overall|combined|statewide|countrywide|aggregate|summary|{_TOTAL_WORD}[ :].*", re.IGNORECASE
)
_AVERAGE = re.compile(r"\b(?:averages?|avg|mean|median)\b", re.IGNORECASE)
_DIGIT = re.compile("[0-9]")
_MOST_TRIES = 3
"""A label that has failed so often to add up is a code."""
_BILLIONTHS = 10**9
"""Running sums are kept in these, so that the difference of two is exact."""


@lru_cache(maxsize=4096)
def total_of(label: str) -> str | None:
    """None for an ordinary label. For a total, what it adds up: '701' for '701 Total', and '' for everything."""
    match = _TOTAL.fullmatch(without_footnote(label).strip(" *:#.-=<>[]"))
    if match is None:
        return None
    return "" if (match[1] or "").lower() in _OF_EVERYTHING else match[1]


def is_average(label: str) -> bool:
    return bool(_AVERAGE.search(label))


class Stretch(NamedTuple):
    """Rows of data that no total stands among. It may be a single row."""

    line: int
    """That of any one of them."""
    rows: int
    amounts: Mapping[str, float]


Stretches = Callable[[Mapping[str, str]], Iterable[Stretch]]
"""The rows of data that have the given codes in the given columns, in order."""


class Claim(NamedTuple):
    """A row whose label is like a total's."""

    line: int
    cells: list[str]
    likeness: Likeness
    label: str
    codes: dict[str, str]
    """By column, the codes of the rows that it would add up."""
    figures: dict[InputColumn, Measure]


class _RunningSums:
    def __init__(self, stretches: Iterable[Stretch], names: Sequence[str]) -> None:
        stretches = list(stretches)
        self.lines = [stretch.line for stretch in stretches]
        self.sums = {
            name: [0, *accumulate(round(stretch.amounts.get(name, 0) * _BILLIONTHS) for stretch in stretches)]
            for name in names
        }
        self.rows = [0, *accumulate(stretch.rows for stretch in stretches)]

    def between(self, after: float, before: float) -> Stretch:
        start, end = bisect_left(self.lines, after), bisect_left(self.lines, before)
        amounts = {name: (sums[end] - sums[start]) / _BILLIONTHS for name, sums in self.sums.items()}
        return Stretch(0, self.rows[end] - self.rows[start], amounts)


class Totals:
    """Holds the rows of one file that may be totals, and then tests them against its rows of data."""

    def __init__(
        self, columns: Sequence[InputColumn], keys: Sequence[InputColumn], receipt: Receipt, problems: list[str]
    ) -> None:
        self.keys, self.receipt, self.problems = keys, receipt, problems
        self.added = [column for column in columns if column.field.type in ("amount", "number")]
        self.added = [column for column in self.added if not column.field.has_two_units]
        self.claims: list[Claim] = []
        self._numbered = [key for key in keys if key.field.type == "text" and _is_numbered(key)]
        self._sums: dict[tuple[tuple[str, str], ...], _RunningSums] = {}
        self._as_data: list[Claim] = []
        self._total_lines: list[int] = []
        self._latest_like: dict[tuple[str, ...], int] = {}

    def likeness(self, column: InputColumn, label: str) -> Likeness | None:
        """None for a label that can only be a code."""
        if label.isdigit() or column.is_real_code(label) or choices_for(label, column.field):
            return None
        if column.lacks_value(label):
            return "unlabeled" if column.field.is_required else None
        subject = total_of(label)
        if subject is not None and column.field.optional and column.field.type == "code":
            return "perhaps"
        if subject == "" or (column.field.type in TIMES and label.lower() == "all"):
            return "subtotal" if label.lower().startswith("statewide") else "total"
        if subject or is_average(label):
            return "subtotal" if subject else "average"
        if column.field.type not in TIMES and _PERHAPS_TOTAL.fullmatch(label):
            return "perhaps"
        return "odd" if column in self._numbered and not _DIGIT.search(label) else None

    def holds(self, line: int, cells: list[str]) -> bool:
        """Takes a row if it may be a total or an average. Any other is data."""
        found = {key: like for key in self.keys if (like := self.likeness(key, key.cell(cells)))}
        labels = {like: key.cell(cells) for key, like in reversed(found.items())}
        lacks_keys = "unlabeled" in labels or not any(key.cell(cells) for key in self.keys)
        if lacks_keys and "subtotal" not in labels:  # the label may then stand in any column
            for cell in cells:
                if (subject := total_of(cell)) is not None:
                    labels["perhaps" if subject else "total"] = cell
        if not labels:
            return False
        averaged = [key.field for key, like in found.items() if like == "average"]
        if averaged and ("unlabeled" in labels or averaged[0].choices or averaged[0].type in TIMES):
            self.receipt.set_aside([line], "an average", cells)
            return True
        likeness = next(like for like in get_args(Likeness) if like in labels)
        codes = {}
        for key in self.keys:
            text = (total_of(key.cell(cells)) or "") if key in found else key.cell(cells)
            if text and not key.lacks_value(text):
                codes[key.field.name] = str(key.read_or_none(text) or text)
        figures = self._figures(line, cells, is_sure=likeness == "total")
        self.claims.append(Claim(line, cells, likeness, labels[likeness], codes, figures))
        return True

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

    def judge(self, stretches: Stretches, faulty: Collection[str] = ()) -> list[Line]:
        """Sets the totals aside, and returns the rows that are data after all. `faulty` columns are not added up."""
        self._stretches = stretches
        self._ends = sorted(claim.line for claim in self.claims if claim.likeness in ("total", "subtotal"))
        sure, failures = [], Counter[str]()
        for claim in self.claims:
            if claim.likeness == "total":
                sure.append(claim)
            elif claim.likeness != "average" and failures[claim.label] < _MOST_TRIES and self._is_sum(claim):
                failures[claim.label] = -len(self.claims)
                self._set_aside(claim, agrees=True)
            elif claim.likeness == "subtotal" and self._running(claim.codes).rows[-1] and self._has_subject(claim):
                sure.append(claim)
            else:
                failures[claim.label] += 1
                self._as_data.append(claim)
        for claim in sure:
            self._foot(claim, faulty)
        self._warn_of_doubts()
        return [(claim.line, claim.cells) for claim in self._as_data]

    def _has_subject(self, claim: Claim) -> bool:
        """'701 Total' can only be a total where there is a 701, and 'Statewide total' where there are other rows."""
        return bool(claim.codes) or not total_of(claim.label)

    def _running(self, codes: Mapping[str, str]) -> _RunningSums:
        key = tuple(codes.items())
        if key not in self._sums:
            self._sums[key] = _RunningSums(self._stretches(codes), [column.field.name for column in self.added])
        return self._sums[key]

    def _candidates(self, claim: Claim) -> Iterator[Stretch]:
        """The rows that a total could stand for: its file, the rows above it, a block, or those with its codes."""
        at = bisect_left(self._ends, claim.line)
        starts = [0, *self._ends[max(at - 3, 0) : at], *self._total_lines[-1:]]
        starts.append(self._latest_like.get(tuple(claim.codes), 0))
        below = next((line for line in self._ends[at : at + 2] if line > claim.line), math.inf)
        above = [(start, claim.line) for start in dict.fromkeys(starts) if start < claim.line]
        spans = [(0, math.inf), *above, (claim.line, below)]
        subject = total_of(claim.label)
        across = {name: code for name, code in claim.codes.items() if code != subject}
        for codes in ({}, claim.codes, across):
            running = self._running(codes)
            others = [other for other in self._as_data[:1000] if self._has_codes(other, codes)]
            for after, before in spans:
                _, rows, amounts = running.between(after, before)
                amounts = dict(amounts)
                for other in (other for other in others if after < other.line < before):
                    rows += 1
                    for column, measure in other.figures.items():
                        amounts[column.field.name] += measure.value
                yield Stretch(0, rows, amounts)

    def _has_codes(self, claim: Claim, codes: Mapping[str, str]) -> bool:
        keys = (key for key in self.keys if key.field.name in codes)
        return all(str(key.read_or_none(key.cell(claim.cells))) == codes[key.field.name] for key in keys)

    def _is_sum(self, claim: Claim) -> bool:
        """Whether a row that could be data adds up two or more others. One with no codes at all may repeat one."""
        least = 1 if claim.likeness == "unlabeled" and not claim.codes else 2
        for rows in self._candidates(claim):
            adding = [column for column in claim.figures if _adds_up(claim, rows, column)]
            rest = [column for column in claim.figures if column not in adding]
            is_telling = any(claim.figures[column].value for column in adding)
            if rows.rows >= least and is_telling and all(self._may_be_average(claim, column) for column in rest):
                return True
        return False

    def _may_be_average(self, claim: Claim, column: InputColumn) -> bool:
        """A column of unknown meaning may be of ratios, whose total row has their average."""
        if column.field.type != "number" or column.field.is_weight:
            return False
        claimed = {other.line for other in self.claims}
        cells = (column.read_or_none(text) for text, line in column.written.items() if line not in claimed)
        stated = abs(claim.figures[column].value)
        return any(abs(cell.value) >= stated for cell in cells if isinstance(cell, Measure))

    def _foot(self, claim: Claim, faulty: Collection[str]) -> None:
        """A row that can only be a total must add up, since rows may be missing."""
        agrees = False
        for column in (column for column in claim.figures if column.field.name not in faulty):
            if any(_adds_up(claim, rows, column) for rows in self._candidates(claim)):
                agrees = True
            elif not self._may_be_average(claim, column):
                name, stated = column.field.name, claim.figures[column].value
                sums = [rows.amounts[name] for rows in self._candidates(claim) if rows.rows]
                added = min(sums, key=lambda amount: abs(amount - stated), default=0)
                self.problems.append(
                    f"{self._place(claim.line, column)}: the total is {amount_shown(stated)} but its rows add up to "
                    f"{amount_shown(added)}, a difference of {amount_shown(abs(added - stated))}. Correct or delete "
                    f"it. If the row is data, give its label in {column.setting('real_codes')}."
                )
        self._set_aside(claim, agrees)

    def _set_aside(self, claim: Claim, agrees: bool) -> None:
        self._total_lines.append(claim.line)
        self._latest_like[tuple(claim.codes)] = claim.line
        if claim.likeness == "odd":
            reason = "a total, since it adds up other rows and its label is unlike theirs"
            self.receipt.set_aside([claim.line], reason, claim.cells, is_warning=True)
        else:
            self.receipt.set_aside([claim.line], "a total that adds up" if agrees else "a total", claim.cells)

    def _warn_of_doubts(self) -> None:
        """Average may be a class, as Good and Poor are. On the last row alone, it is in doubt."""
        doubted = [claim for claim in self._as_data if claim.likeness == "subtotal" and total_of(claim.label)]
        doubted = [claim for claim in doubted if "total" in claim.label.lower()]
        if doubted:
            text = "has a label like a total's, but adds up no other rows, so it is read as data."
            self.receipt.warn((claim.line for claim in doubted), text, doubted[0].label)
        averages = [claim for claim in self._as_data if claim.likeness == "average"]
        if len(averages) == 1 and not self._running({}).between(averages[0].line, math.inf).rows:
            text = "is read as data. Delete it if it sums up the other rows."
            self.receipt.warn([averages[0].line], text, averages[0].label)


def _is_numbered(column: InputColumn) -> bool:
    """Whether a column's labels have digits in them, as policy numbers do, but for a few."""
    return 3 * sum(not _DIGIT.search(text) for text in column.written if text) <= len(column.written)


def _adds_up(claim: Claim, rows: Stretch, column: InputColumn) -> bool:
    """Each row may be off by half of its last place. Over many rows these errors offset one another."""
    stated, added = claim.figures[column], rows.amounts[column.field.name]
    slack = column.slack * min(rows.rows, math.sqrt(3 * rows.rows))
    return abs(stated.value - added) <= max(slack, stated.slack) + 1e-12 * abs(added) + 1e-6
