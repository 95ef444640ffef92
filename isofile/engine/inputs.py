"""Reads all of a filing's tables, and keeps each one's problems until it is asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from isofile.engine.filing import Filing
from isofile.engine.memory import without_collection
from isofile.engine.review import Supplied
from isofile.errors import IsofileError
from isofile.reading.files import LocationError
from isofile.reading.tables.codes import harmonise, unconfirmed
from isofile.reading.tables.grid import Location, Shelf
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.table import FaultyTableError, Table
from isofile.reading.tables.triangles import incremental_warning, read_triangle
from isofile.reading.tables.unread import account


@dataclass
class Inputs:
    tables: dict[str, Table] = field(default_factory=dict)
    problems: dict[str, list[str]] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    """By config key. Stages that read raw records add theirs."""
    digests: dict[str, str] = field(default_factory=dict)
    """For raw records, by config key: the checksum without regard to line ends."""
    warnings: list[str] = field(default_factory=list)
    """Figures left unread that may be a loss."""
    notes: list[str] = field(default_factory=list)
    """Figures that were understood and set aside, such as a total that foots."""


@without_collection()
def read_inputs(filing: Filing[Any]) -> Inputs:
    inputs, supplied = Inputs(), list(filing.review.tables(filing.config))
    read: dict[str, Table] = {}
    for each, location in zip(supplied, _locations(filing, supplied), strict=True):
        try:
            table = (read_triangle if each.spec.is_triangle else read_table)(location, each.spec)
            read[each.key] = inputs.tables[each.key] = table
            inputs.checksums[each.key] = table.checksum
        except LocationError as error:
            inputs.problems[each.key] = [f"{filing.place(each.key)}: {error}"]
        except IsofileError as error:
            inputs.problems[each.key] = error.problems
            if isinstance(error, FaultyTableError):
                read[each.key] = error.table
    _compare(inputs, [(each, read[each.key]) for each in supplied if each.key in read])
    inputs.warnings, inputs.notes = account(table.unread for table in inputs.tables.values())
    inputs.warnings += _doubts([(each, inputs.tables[each.key]) for each in supplied if each.key in inputs.tables])
    return inputs


def _locations(filing: Filing[Any], supplied: list[Supplied]) -> Iterator[Location]:
    """Each table lets NA through, to be judged once all the tables are read."""
    shelf = Shelf()
    locations = [filing.location(each.file, each.beside_config) for each in supplied]
    for each, location in zip(supplied, locations, strict=True):
        shelf.reserved[location.path] |= {_sheet_name(each.key), *each.spec.alike}
    for each, location in zip(supplied, locations, strict=True):
        yield location._replace(codes=(*location.codes, "NA"), shelf=shelf, name=_sheet_name(each.key))


def _sheet_name(key: str) -> str:
    """tables.aop_excess is aop_excess, and coverages.mc.analysis.cells is mc_cells."""
    return "_".join(key.split(".")[1::2]) or key


def _compare(inputs: Inputs, read: list[tuple[Supplied, Table]]) -> None:
    """Gives each code one spelling, and then refuses repeated rows. A faulty table is looked at too."""
    found = unconfirmed((table, each.spec, each.file.real_codes) for each, table in read)
    found += harmonise((table, each.spec) for each, table in read if not each.spec.is_triangle)
    for each, table in read:
        problems = [problem for owner, problem in found if owner is table]
        try:
            table.refuse_repeats()
        except IsofileError as error:
            problems += error.problems
        if problems:
            inputs.problems.setdefault(each.key, []).extend(problems)


def _doubts(read: list[tuple[Supplied, Table]]) -> Iterator[str]:
    taken: dict[tuple[str, tuple[int, ...]], str] = {}
    for each, table in read:
        if each.spec.is_triangle:
            yield from incremental_warning(table, "A filing's triangles must be cumulative.")
        if table.file.endswith("]") and not each.file.sheet:
            first = taken.setdefault((table.file, tuple(table.unread.columns)), each.key)
            if first != each.key:
                yield f"{table.file}: is read for both {first} and {each.key}. If that is meant, state the sheet."
