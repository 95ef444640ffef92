"""Looks through the record files that `init` is given: which file is which, and what each of its columns holds."""

import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from isofile.bop.init_records.column_matching import ColumnSample, answers_to, match_columns
from isofile.bop.records.layout import IMAGE_ORDER, LAYOUTS
from isofile.errors import IsofileError, listing
from isofile.reading.columns import OPEN_END
from isofile.reading.fields import DATED, Field
from isofile.reading.files import require_file, shown_path
from isofile.reading.grid import Location
from isofile.reading.records.database import Database
from isofile.reading.records.files import sources_at
from isofile.reading.records.reader import Records
from isofile.reading.records.sql import literal, name
from isofile.reading.values import is_figure, is_missing, parse_code

_NEEDED_KINDS = ("premiums", "losses")
_TYPICAL_COLUMNS = {
    "premiums": ("effective", "expiration", "exposure"),
    "losses": ("occurrence", "accident_date", "loss"),
    "monthly": ("month", "earned_premium", "total_losses", "ec_losses", "aop_losses"),
}
"""The columns that tell each kind of file from the others."""
_SAMPLE_ROWS = 500


class DateSpan(NamedTuple):
    """The first and last day in a column."""

    first: date
    last: date


class UserFiles:
    """The user's record files of one kind. The first one's columns stand for all."""

    def __init__(self, paths: Sequence[Path], kind: str) -> None:
        self.paths, self.fields = paths, _fields(kind)
        self.samples = {sample.heading: sample for sample in _samples(paths[0])}
        self.headings = _headings(list(self.samples.values()), kind)
        """The files' heading for each field that they have."""
        self.ignored: dict[str, str] = {}
        """The headings that must not be read, each with the reason."""
        self._ignore_misleading_columns()
        self.codes: dict[str, list[str]] = {}
        """The codes in each field, as the files have them."""
        self.spans: dict[str, DateSpan] = {}
        """For each field of dates."""
        self._read_codes_and_dates()

    @property
    def states(self) -> list[str]:
        return self.codes.get("state", [])

    @property
    def has_zip_codes(self) -> bool:
        codes = self.codes.get("territory", [])
        is_named = re.search("zip|postal", self.headings.get("territory", "").lower())
        return bool(codes) and bool(is_named or all(re.fullmatch("[0-9]{5}(-[0-9]{4})?", code) for code in codes))

    @property
    def has_row_per_claim(self) -> bool:
        """Whether losses have no claim number, and no date by which a claim would have several rows."""
        return not {"occurrence", "valuation_date", "transaction_date"} & self.headings.keys()

    def has_only_years(self, column: str) -> bool:
        return column in self.headings and self.samples[self.headings[column]].is_years

    def _ignore_misleading_columns(self) -> None:
        for amount, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
            if "incurred" in self.headings.get(amount, "").lower() and reserve in self.headings:
                self.ignored[self.headings.pop(reserve)] = "is already in the incurred amount"
        for field in self.fields:
            for heading in self.samples:
                if answers_to(field, heading) and heading not in self.headings.values():
                    self.ignored.setdefault(heading, f"does not seem to hold the {field.name.replace('_', ' ')}")

    def _read_codes_and_dates(self) -> None:
        """If the files cannot be read, their first rows give the codes, and a run will say what is wrong."""
        fields = [
            field._replace(headings=[self.headings[field.name]]) for field in self.fields if field.name in self.headings
        ]
        if not fields:
            return
        for field in fields:
            if field.type == "code":
                self.codes[field.name] = sorted(set(map(parse_code, self.samples[self.headings[field.name]].cells)))
        lenient = [field._replace(optional=True, is_lenient=True) for field in fields]
        for attempt in (fields, lenient):
            with suppress(IsofileError), closing(Records(list(map(Location, self.paths)), attempt)) as records:
                self._query(records, fields)
                return

    def _query(self, records: Records, fields: Sequence[Field]) -> None:
        for field in fields:
            column = name(field.name)
            if field.type == "code":
                select = f"SELECT DISTINCT {column} AS code FROM records WHERE code IS NOT NULL ORDER BY 1"
                self.codes[field.name] = [code for (code,) in records.query(select)]
            elif field.type in DATED:
                days = f"SELECT {column} AS day FROM records WHERE day < {literal(OPEN_END)}"
                ((first, last),) = records.query(f"SELECT min(day), max(day) FROM ({days})")
                if first:
                    self.spans[field.name] = DateSpan(first, last)


def sort_files(given: Mapping[str, Sequence[Path]], filing: str) -> dict[str, UserFiles]:
    """The files for each key under `records`.

    `given` has the files whose kind the user has said, and the others under 'unsorted'. Files of
    several states are the multistate ones, if others of their kind have only one.
    """
    by_kind, doubtful = _by_kind(given)
    _require_sorted(by_kind, doubtful, filing)
    by_key = {}
    for kind, paths in by_kind.items():
        may_split = len(paths) > 1 and kind != "monthly"
        multistate = [path for path in paths if may_split and len(UserFiles([path], kind).states) > 1]
        one_state = [path for path in paths if path not in multistate]
        if paths:
            by_key[kind] = UserFiles(one_state or multistate, kind)
        if one_state and multistate:
            by_key[f"multistate_{kind}"] = UserFiles(multistate, kind)
    return by_key


def _by_kind(given: Mapping[str, Sequence[Path]]) -> tuple[dict[str, list[Path]], list[Path]]:
    """Every file under its likeliest kind, and those for which that is only a guess."""
    for paths in given.values():
        for path in paths:
            require_file(path)
    by_kind = {kind: list(dict.fromkeys(given[kind])) for kind in LAYOUTS}
    stated = {path for paths in by_kind.values() for path in paths}
    doubtful = {}
    for path in dict.fromkeys(given["unsorted"]):
        if path in stated:
            continue
        shares = _shares(path)
        best, second, _ = sorted(shares, key=shares.__getitem__, reverse=True)
        if shares[best] > max(0.5, shares[second]):
            by_kind[best].append(path)
        else:
            doubtful[path] = shares
    for path, shares in doubtful.items():
        by_kind[max(_lacking(by_kind) or shares, key=shares.__getitem__)].append(path)
    return by_kind, list(doubtful)


def _lacking(by_kind: Mapping[str, Sequence[Path]]) -> list[str]:
    return [kind for kind in _NEEDED_KINDS if not by_kind[kind]]


def _require_sorted(by_kind: Mapping[str, Sequence[Path]], doubtful: Sequence[Path], filing: str) -> None:
    """Refuses a guess or a missing kind, with the command that would settle it."""
    command, lacking = ["isofile", "bop", "init", filing], _lacking(by_kind)
    for kind, paths in by_kind.items():
        for file in ["FILE"] if kind in lacking else map(Path.as_posix, paths):
            command += [f"--{kind}", file]
    advice = f"Say which file is which, moving any that is misplaced here: {shlex.join(command)}"
    if doubtful:
        names, verb = listing(map(shown_path, doubtful)), "each holds" if len(doubtful) > 1 else "it holds"
        raise IsofileError(f"{names}: cannot tell whether {verb} premiums, losses or monthly experience. {advice}")
    if lacking:
        raise IsofileError(f"init needs a file of {' and one of '.join(lacking)}. {advice}")


def _shares(path: Path) -> dict[str, float]:
    """For each kind of file, the share of its typical columns that this one has."""
    samples, shares = _samples(path), {}
    for kind, columns in _TYPICAL_COLUMNS.items():
        headings = _headings(samples, kind)
        shares[kind] = len({headings[column] for column in columns if column in headings}) / len(columns)
    return shares


def _fields(kind: str) -> list[Field]:
    return [field for field in LAYOUTS[kind].fields if kind != "premiums" or field not in IMAGE_ORDER]


def _headings(samples: Sequence[ColumnSample], kind: str) -> dict[str, str]:
    headings = match_columns(samples, _fields(kind))
    if "claim" in headings and "occurrence" not in headings:  # a claim's number will do
        return match_columns(samples, [field for field in _fields(kind) if field.name != "claim"])
    return headings


def _samples(path: Path) -> list[ColumnSample]:
    def header_score(cells: list[str]) -> float:
        """With no headings to look for, the header is the row with the most different words."""
        return len({cell for cell in cells if cell[:1].isalpha() and not is_figure(cell)}) / 10_000

    database = Database(shown_path(path), lambda _: None)
    with closing(database), database.worded():
        grid = sources_at(Location(path), header_score, database)[0].grid
    samples = []
    for column, heading in enumerate(grid.header):
        if heading:
            cells = [row[column] for _, row in grid.lines[:_SAMPLE_ROWS] if column < len(row)]
            samples.append(ColumnSample(heading, [cell for cell in cells if not is_missing(cell)]))
    return samples
