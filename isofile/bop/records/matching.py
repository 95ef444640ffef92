"""Drafts the mapping of a user's files from their headings and values, for the user to confirm."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, suppress
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from isofile.errors import IsofileError
from isofile.reading.columns import OPEN_END
from isofile.reading.dates import parse_end
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.files import shown_path
from isofile.reading.grid import Location
from isofile.reading.periods import parse_month
from isofile.reading.records.database import Database
from isofile.reading.records.files import sources_at
from isofile.reading.records.reader import Records
from isofile.reading.records.sql import literal, name
from isofile.reading.values import bare, is_figure, is_missing, parse_code, squashed

Synonyms = Mapping[str, Sequence[str]]
"""Each name, with the others that it goes by."""

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_FILLERS = frozenset(
    {"cd", "code", "no", "nbr", "num", "number", "id", "dt", "date", "amt", "amount", "of", "the", "and", "usd"}
)
_LEAST_SCORE = 0.5
_A_DATE = Field("", "date")


class Drafted(NamedTuple):
    columns: dict[str, str]
    """The heading for each field that the files call something else."""
    codes: dict[str, dict[str, str]]
    unmatched: dict[str, list[str]]
    """By field: the files' codes for which no known one could be found."""
    missing: list[str]
    """The required fields for which no column could be found."""
    unused: list[str]
    values: dict[str, list[str]]
    """The codes in each field, as the files have them."""
    spans: dict[str, tuple[date, date]]
    """The first and last day in each field of dates."""


def headings_of(path: Path) -> list[str]:
    return list(_sample(path))


def match_headings(
    path: Path, layouts: Mapping[str, Sequence[Field]], known: Mapping[str, Synonyms], hints: Synonyms
) -> dict[str, dict[str, str]]:
    """For each set of fields, the headings that they would get. It reads only the first rows."""
    sample = _sample(path)
    return {key: _headings(sample, fields, known, hints) for key, fields in layouts.items()}


def draft_mapping(
    paths: Sequence[Path],
    fields: Sequence[Field],
    known: Mapping[str, Synonyms] | None = None,
    hints: Synonyms | None = None,
) -> Drafted:
    """`known` has each field's codes, and `hints` the headings that systems often give a field, likeliest first."""
    known, sample = known or {}, _sample(paths[0])
    headings = _headings(sample, fields, known, hints or {})
    found = [field for field in fields if field.name in headings]
    values, spans = _contents(paths, found, headings, sample)
    codes: dict[str, dict[str, str]] = {}
    unmatched: dict[str, list[str]] = {}
    for column in (column for column in values if known.get(column)):
        for own in values[column]:
            if (meant := _meant(own, known[column])) is None:
                unmatched.setdefault(column, []).append(own)
            elif _plain(meant) != _plain(own):
                codes.setdefault(column, {})[own] = meant
    return Drafted(
        {each.name: headings[each.name] for each in found if not _answers_to(each, headings[each.name])},
        codes,
        unmatched,
        [field.name for field in fields if not field.optional and field.name not in headings],
        [heading for heading in sample if heading not in headings.values()],
        values,
        spans,
    )


def _sample(path: Path) -> dict[str, list[str]]:
    """Each heading, with the filled cells of its first rows."""

    def likeness(cells: list[str]) -> float:
        return len({cell for cell in cells if cell[:1].isalpha() and not is_figure(cell)}) / 10_000

    database = Database(shown_path(path), lambda _: None)
    with closing(database), database.worded():
        grid = sources_at(Location(path), likeness, database)[0].grid
    return {
        heading: [cells[at] for _, cells in grid.lines[:500] if at < len(cells) and not is_missing(cells[at])]
        for at, heading in enumerate(grid.header)
        if heading
    }


def _answers_to(field: Field, heading: str) -> bool:
    return squashed(heading) in map(squashed, (field.name, *field.aliases))


def _headings(
    sample: Mapping[str, list[str]], fields: Sequence[Field], known: Mapping[str, Synonyms], hints: Synonyms
) -> dict[str, str]:
    """The surest pairs of field and heading are taken first."""
    scores = {
        (field.name, heading): _score(field, heading, cells, known.get(field.name, {}), hints.get(field.name, ()))
        for field in fields
        for heading, cells in sample.items()
    }
    headings: dict[str, str] = {}
    for (column, heading), score in sorted(scores.items(), key=lambda item: -item[1]):
        if score >= _LEAST_SCORE and column not in headings and heading not in headings.values():
            headings[column] = heading
    return headings


def _score(field: Field, heading: str, cells: Sequence[str], codes: Synonyms, hints: Sequence[str]) -> float:
    if _answers_to(field, heading):
        return 10 + (squashed(heading) == squashed(field.name))
    names = enumerate((field.name, *field.aliases, *hints))
    by_name = max(_likeness(heading, each) - at / 1000 for at, each in names)
    distinct = list(dict.fromkeys(cells))[:100] if codes else []
    matched = [cell for cell in distinct if _meant(cell, codes)]
    # Any column of small numbers would match a few numbered territories.
    weight = 0.45 if all(len(cell) < 3 and cell.isdigit() for cell in matched) else 0.8
    by_values = weight * len(matched) / len(distinct) if distinct else 0
    # An optional column that is read by mistake changes the figures, while one that is not read is reported.
    if field.optional and by_name < 0.75 and by_values < _LEAST_SCORE:
        return 0
    return by_name + by_values if by_name + by_values >= _LEAST_SCORE and _can_hold(cells, field) else 0


def _can_hold(cells: Sequence[str], field: Field) -> bool:
    if sum(_can_be(cell, field) for cell in cells) < 0.8 * len(cells):
        return False
    return field.type in DATED or not cells or any(is_figure(cell) or not _can_be(cell, _A_DATE) for cell in cells)


def _can_be(cell: str, field: Field) -> bool:
    if field.type in NUMERIC:
        return is_figure(cell)
    for order in ("mdy", "dmy") if field.type in DATED else ():
        with suppress(ValueError):
            return bool((parse_month if field.type == "month" else parse_end)(cell, order))
    return field.type not in DATED


@lru_cache(4096)
def _words(text: str) -> list[str]:
    words = [word.lower() for word in _WORD.findall(text)]
    return [word for word in words if word not in _FILLERS] or words


def _is_short_for(short: str, word: str) -> bool:
    """terr for territory, or bldg for buildings: its start, or its first letter and later consonants in order."""
    if short.isdigit() or len(short) < 3:
        return short == word
    return word.startswith(short) or (not re.search("[aeiou]", short[1:]) and bool(re.match(".*".join(short), word)))


def _likeness(written: str, wanted: str) -> float:
    """1 for the same name, 0.8 for its abbreviation, and less as the written one has other words too."""
    if squashed(written) == squashed(wanted):
        return 1
    own, words = _words(written), _words(wanted)
    if "".join(own) == "".join(words) or sorted(own) == sorted(words):
        return 0.9
    if not words or not all(any(_is_short_for(each, word) or each == f"{word}s" for each in own) for word in words):
        return 0
    return 0.8 if len(own) <= len(words) else 0.4 + 0.3 * len(words) / len(own)


def _plain(code: str) -> str:
    code = parse_code(code)
    return bare(code) if code.isdigit() else squashed(code)


def _meant(own: str, codes: Synonyms) -> str | None:
    """The known code that one of the file's most resembles, unless another does as well."""
    scores = {
        code: 2 if _plain(own) == _plain(code) else max(_likeness(own, each) for each in (code, *synonyms))
        for code, synonyms in codes.items()
    }
    best = max(scores.values(), default=0)
    fitting = [code for code, score in scores.items() if score == best]
    return fitting[0] if best >= _LEAST_SCORE and len(fitting) == 1 else None


def _contents(
    paths: Sequence[Path], fields: Sequence[Field], headings: Mapping[str, str], sample: Mapping[str, list[str]]
) -> tuple[dict[str, list[str]], dict[str, tuple[date, date]]]:
    """From all the records. Files that cannot yet be read give their first rows, and a run will say what is wrong."""
    coded = [field.name for field in fields if field.type == "code"]
    with suppress(IsofileError):
        if fields:
            with closing(
                Records(list(map(Location, paths)), [own._replace(headings=[headings[own.name]]) for own in fields])
            ) as records:
                distinct = "SELECT DISTINCT {0} FROM records WHERE {0} IS NOT NULL ORDER BY 1"
                values = {each: [code for (code,) in records.query(distinct.format(name(each)))] for each in coded}
                return values, dict(_spans(records))
    return {column: sorted(set(map(parse_code, sample[headings[column]]))) for column in coded}, {}


def _spans(records: Records) -> Iterator[tuple[str, tuple[date, date]]]:
    for field in (field for field in records.fields if field.type in DATED):
        day = name(field.name)
        first, last = records.query(f"SELECT min({day}), max({day}) FROM records WHERE {day} < {literal(OPEN_END)}")[0]
        if first:
            yield field.name, (first, last)
