"""Matches a user's columns and codes to isofile's. A column is judged by its heading and by its values."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from statistics import median

from isofile.bop.records import usual_names
from isofile.bop.records.sorting import plain
from isofile.reading.columns import YEAR
from isofile.reading.dates import parse_end
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.periods import parse_month
from isofile.reading.values import is_figure, number_or_none, squashed

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_LABEL_WORDS = {"cd", "code", "no", "nbr", "num", "number", "id", "dt", "date"}
_FILLERS = {*_LABEL_WORDS, "amt", "amount", "of", "the", "and", "usd"}
_LEAST_SCORE = 0.5
_LEAST_DOLLARS = 30
"""A column that stays below this holds flags, counts, parts of a year or logarithms."""
_FEW_CODES = 60
_LARGEST_CODE = 100_000


class Sample:
    """A column's heading, and the filled cells of its first rows."""

    def __init__(self, heading: str, cells: Sequence[str]) -> None:
        self.heading, self.cells, self.distinct = heading, cells, list(dict.fromkeys(cells))
        values = [number_or_none(cell, ".") or number_or_none(cell, ",") or 0 for cell in cells]
        self.is_numeric = sum(map(is_figure, cells)) >= 0.8 * len(cells)
        self.sizes = [abs(value) for value in values if value and self.is_numeric]
        """Its numbers other than zero, without their signs."""
        self.is_years = bool(cells) and all(map(YEAR.fullmatch, cells))
        self.words = set(map(str.lower, _WORD.findall(heading)))
        self.is_named_as_label = bool(self.words & _LABEL_WORDS)

    @property
    def may_be_dollars(self) -> bool:
        is_serial = len(self.sizes) > 2 and all(later - earlier == 1 for earlier, later in pairwise(self.sizes))
        is_small = bool(self.sizes) and max(self.sizes) < _LEAST_DOLLARS
        return self.is_numeric and not (self.is_years or self.is_named_as_label or is_serial or is_small)

    @property
    def is_continuous(self) -> bool:
        """Whether its numbers measure something: they have fractions, are in round thousands, or have a long tail."""
        if not self.sizes or self.is_named_as_label:
            return False
        has_fractions = any(size % 1 for size in self.sizes)
        are_round = all(size % 1000 == 0 for size in self.sizes) and median(self.sizes) >= 10_000
        lengths = {len(str(int(size))) for size in self.sizes}
        has_tail = len(lengths) > 2 and max(self.sizes) > max(1000, 3 * median(self.sizes))
        return has_fractions or are_round or has_tail or bool({"amt", "amount"} & self.words)

    def has_dates(self, field: Field) -> bool:
        return sum(_is_date(cell, field) for cell in self.cells) >= 0.8 * len(self.cells)


def match_columns(samples: Sequence[Sample], fields: Sequence[Field]) -> dict[str, str]:
    """The heading for each field that has one. The surest pairs are taken first."""
    scores = {(field.name, sample.heading): _score(field, sample) for field in fields for sample in samples}
    headings: dict[str, str] = {}
    for column, heading in sorted(scores, key=scores.__getitem__, reverse=True):
        if scores[column, heading] >= _LEAST_SCORE and column not in headings and heading not in headings.values():
            headings[column] = heading
    if any(sample.is_years and sample.heading == headings.get("effective") for sample in samples):
        headings["expiration"] = headings["effective"]
    return {field.name: headings[field.name] for field in fields if field.name in headings}


def match_code(own: str, codes: Mapping[str, Sequence[str]]) -> str | None:
    """The known code that one of the file's most resembles, unless another does as well."""
    scores = {}
    for code, synonyms in codes.items():
        scores[code] = 2 if plain(own) == plain(code) else max(_likeness(own, name) for name in (code, *synonyms))
    best = max(scores.values(), default=0)
    fitting = [code for code, score in scores.items() if score == best]
    return fitting[0] if best >= _LEAST_SCORE and len(fitting) == 1 else None


def answers_to(field: Field, heading: str) -> bool:
    """Whether the reader takes this heading for the field without being told to."""
    return squashed(heading) in map(squashed, (field.name, *field.aliases))


def _score(field: Field, sample: Sample) -> float:
    heading = sample.heading
    if answers_to(field, heading):
        # Snapshots would be added up if their date were set aside, so the reader reports a fault in it instead.
        is_kept = (field.optional and field.type in DATED) or _can_hold(field, sample)
        return 10 + (squashed(heading) == squashed(field.name)) if is_kept else 0
    if field.in_year and sample.is_years:  # any column of real dates goes first
        is_named = _best_likeness(heading, usual_names.YEARS.get(field.name, ()))
        return _LEAST_SCORE + is_named / 1000 if is_named > 0.75 else 0
    by_name = _best_likeness(heading, (field.name, *field.aliases, *usual_names.HEADINGS.get(field.name, ())))
    if sample.sizes and re.fullmatch(usual_names.AMOUNTS.get(field.name, ""), squashed(heading)):
        by_name = max(by_name, 0.7)
    codes, by_values = usual_names.CODES.get(field.name), 0.0
    if codes and (distinct := sample.distinct[:100]):
        by_values = 0.8 * sum(match_code(cell, codes) is not None for cell in distinct) / len(distinct)
    # An optional column that is read by mistake changes the figures, while one that is not read is reported.
    if field.optional and by_name < 0.75:
        return 0
    return by_name + by_values if by_name + by_values >= _LEAST_SCORE and _can_hold(field, sample) else 0


def _can_hold(field: Field, sample: Sample) -> bool:
    """Whether a column's values are of the kind that a field takes."""
    rows, different = len(sample.cells), len(sample.distinct)
    if not rows:
        return True
    if field.type in DATED:
        return bool(field.in_year) if sample.is_years else sample.has_dates(field)
    if field.type in NUMERIC:
        return sample.is_numeric if field.name in ("risks", "deductible") else sample.may_be_dollars
    if sample.is_continuous or (not sample.is_numeric and sample.has_dates(field)):
        return False
    if field.name in ("occurrence", "policy"):
        are_numbers = [bool(re.search("[0-9]", cell)) and cell.count(" ") < 3 for cell in sample.distinct]
        if sum(are_numbers) < 0.8 * different:
            return answers_to(field, sample.heading) and different > rows / 20
        return different > rows / 50 and (different > 1 or rows == 1) and not (sample.is_years and different < rows / 4)
    if field.name == "state" and usual_names.STATUSES.intersection(map(plain, sample.distinct)):
        return False
    if field.name in ("territory", "location", "claim"):
        return True
    return different <= max(_FEW_CODES, rows / 2) and max(sample.sizes, default=0) < _LARGEST_CODE


def _is_date(cell: str, field: Field) -> bool:
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            return bool((parse_month if field.type == "month" else parse_end)(cell, order))
    return False


def _best_likeness(heading: str, names: Sequence[str]) -> float:
    """An earlier name counts for a little more."""
    return max((_likeness(heading, name) - at / 1000 for at, name in enumerate(names)), default=0)


def _likeness(written: str, wanted: str) -> float:
    """1 for the same name, 0.8 for its abbreviation, and less as the written one has other words too."""
    if squashed(written) == squashed(wanted):
        return 1
    own, words = _words(written), _words(wanted)
    if "".join(own) == "".join(words) or sorted(own) == sorted(words):
        return 0.9
    if not words or not all(any(_is_short_for(part, word) or part == f"{word}s" for part in own) for word in words):
        return 0
    return 0.8 if len(own) <= len(words) else 0.4 + 0.3 * len(words) / len(own)


@lru_cache(4096)
def _words(text: str) -> list[str]:
    words = [word.lower() for word in _WORD.findall(text)]
    return [word for word in words if word not in _FILLERS] or words


def _is_short_for(short: str, word: str) -> bool:
    """terr for territory, or bldg for buildings: its start, or its first letter and later consonants in order."""
    if short.isdigit() or len(short) < 3:
        return short == word
    return word.startswith(short) or (not re.search("[aeiou]", short[1:]) and bool(re.match(".*".join(short), word)))
