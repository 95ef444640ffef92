"""Looks through the record files that `init` is given: which file is which, and what each of its columns holds."""

import re
import shlex
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from datetime import date
from pathlib import Path

from isofile.bop.records.column_matching import Sample, answers_to, match_columns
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

_NEEDED = ("premiums", "losses")
_TELLING = {
    "premiums": ("effective", "expiration", "exposure"),
    "losses": ("occurrence", "accident_date", "loss"),
    "monthly": ("month", "earned_premium", "total_losses", "ec_losses", "aop_losses"),
}
"""The columns that tell each kind of file from the others."""


class Files:
    """The files of one kind. The first one's columns stand for all."""

    def __init__(self, paths: Sequence[Path], kind: str) -> None:
        self.paths, self.fields = paths, _fields(kind)
        self.samples = {sample.heading: sample for sample in _samples(paths[0])}
        self.headings = _headings(list(self.samples.values()), kind)
        """The files' heading for each field that they have."""
        self.ignored: dict[str, str] = {}
        """The headings that must not be read, each with the reason."""
        self._set_aside()
        self.codes: dict[str, list[str]] = {}
        """The codes in each field, as the files have them."""
        self.spans: dict[str, tuple[date, date]] = {}
        """The first and last day in each field of dates."""
        self._read()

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

    def _set_aside(self) -> None:
        for amount, reserve in (("loss", "case_reserve"), ("alae", "alae_reserve")):
            if "incurred" in self.headings.get(amount, "").lower() and reserve in self.headings:
                self.ignored[self.headings.pop(reserve)] = "is already in the incurred amount"
        for field in self.fields:
            for heading in self.samples:
                if answers_to(field, heading) and heading not in self.headings.values():
                    self.ignored.setdefault(heading, f"does not seem to hold the {field.name.replace('_', ' ')}")

    def _read(self) -> None:
        """Files that cannot be read give the codes of their first rows, and a run will say what is wrong."""
        found = [
            field._replace(headings=[self.headings[field.name]]) for field in self.fields if field.name in self.headings
        ]
        coded = [field.name for field in found if field.type == "code"]
        for column in coded:
            self.codes[column] = sorted(set(map(parse_code, self.samples[self.headings[column]].cells)))
        lenient = [field._replace(optional=True, is_lenient=True) for field in found]
        for fields in (found, lenient) if found else ():
            with suppress(IsofileError), closing(Records(list(map(Location, self.paths)), fields)) as records:
                for column in coded:
                    select = f"SELECT DISTINCT {name(column)} AS code FROM records WHERE code IS NOT NULL ORDER BY 1"
                    self.codes[column] = [code for (code,) in records.query(select)]
                for column in (field.name for field in found if field.type in DATED):
                    days = f"SELECT {name(column)} AS day FROM records WHERE day < {literal(OPEN_END)}"
                    ((first, last),) = records.query(f"SELECT min(day), max(day) FROM ({days})")
                    if first:
                        self.spans[column] = first, last
                return


def sort_files(given: Mapping[str, Sequence[Path]], filing: str) -> dict[str, Files]:
    """By config key. Files of several states are the multistate ones, if others of their kind have only one."""
    found = {}
    for kind, paths in _by_kind(given, filing).items():
        is_split = len(paths) > 1 and kind != "monthly"
        wide = [path for path in paths if is_split and len(Files([path], kind).states) > 1]
        narrow = [path for path in paths if path not in wide]
        found[kind] = Files(narrow or wide, kind)
        if narrow and wide:
            found[f"multistate_{kind}"] = Files(wide, kind)
    return found


def _by_kind(given: Mapping[str, Sequence[Path]], filing: str) -> dict[str, list[Path]]:
    """`given` has the files whose kind the user has said, and the others under 'unsorted'."""
    for paths in given.values():
        for path in paths:
            require_file(path)
    by_kind = {kind: list(dict.fromkeys(given[kind])) for kind in LAYOUTS}
    doubtful = {}
    for path in dict.fromkeys(given["unsorted"]):
        if not any(path in paths for paths in by_kind.values()):
            shares = _shares(path)
            best, second, _ = sorted(shares, key=shares.__getitem__, reverse=True)
            if shares[best] > max(0.5, shares[second]):
                by_kind[best].append(path)
            else:
                doubtful[path] = shares
    for path, shares in doubtful.items():
        lacking = [kind for kind in _NEEDED if not by_kind[kind]]
        by_kind[max(lacking or shares, key=shares.__getitem__)].append(path)
    words, lacking = ["isofile", "bop", "init", filing], [kind for kind in _NEEDED if not by_kind[kind]]
    for kind, paths in by_kind.items():
        for file in ["FILE"] if kind in lacking else map(Path.as_posix, paths):
            words += [f"--{kind}", file]
    advice = f"Say which file is which, moving any that is misplaced here: {shlex.join(words)}"
    if doubtful:
        names, verb = listing(map(shown_path, doubtful)), "each holds" if len(doubtful) > 1 else "it holds"
        raise IsofileError(f"{names}: cannot tell whether {verb} premiums, losses or monthly experience. {advice}")
    if lacking:
        raise IsofileError(f"init needs a file of {' and one of '.join(lacking)}. {advice}")
    return {kind: paths for kind, paths in by_kind.items() if paths}


def _shares(path: Path) -> dict[str, float]:
    """For each kind of file, the share of its telling columns that this one has."""
    samples, shares = _samples(path), {}
    for kind, columns in _TELLING.items():
        headings = _headings(samples, kind)
        shares[kind] = len({headings[column] for column in columns if column in headings}) / len(columns)
    return shares


def _fields(kind: str) -> list[Field]:
    return [field for field in LAYOUTS[kind].fields if kind != "premiums" or field not in IMAGE_ORDER]


def _headings(samples: Sequence[Sample], kind: str) -> dict[str, str]:
    headings = match_columns(samples, _fields(kind))
    if "claim" in headings and "occurrence" not in headings:  # a claim's number will do
        return match_columns(samples, [field for field in _fields(kind) if field.name != "claim"])
    return headings


def _samples(path: Path) -> list[Sample]:
    def likeness(cells: list[str]) -> float:
        return len({cell for cell in cells if cell[:1].isalpha() and not is_figure(cell)}) / 10_000

    database = Database(shown_path(path), lambda _: None)
    with closing(database), database.worded():
        grid = sources_at(Location(path), likeness, database)[0].grid
    return [
        Sample(heading, [cells[at] for _, cells in grid.lines[:500] if at < len(cells) and not is_missing(cells[at])])
        for at, heading in enumerate(grid.header)
        if heading
    ]
