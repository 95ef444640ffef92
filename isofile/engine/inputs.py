"""Reads all of a filing's tables, and keeps each one's problems until it is asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from isofile.engine.filing import Filing
from isofile.engine.memory import without_collection
from isofile.engine.review import Supplied
from isofile.errors import IsofileError
from isofile.figures.notice import Notice
from isofile.reading.files import LocationError
from isofile.reading.grid import Location, SharedWorkbooks
from isofile.reading.meaning import check_series, check_triangle
from isofile.reading.receipt import Receipt, notices_in
from isofile.reading.tables.codes import harmonize, unconfirmed
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.table import FaultyTableError, Table
from isofile.reading.tables.triangles import read_triangle


@dataclass
class Inputs:
    tables: dict[str, Table] = field(default_factory=dict)
    problems: dict[str, list[str]] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    """By config key. Stages that read raw records add theirs."""
    digests: dict[str, str] = field(default_factory=dict)
    """For raw records, by config key: the checksum without regard to line ends."""
    receipts: dict[str, list[Receipt]] = field(default_factory=dict)
    """By config key, one for each file. Stages that read raw records add theirs."""
    notices: list[Notice] = field(default_factory=list)
    """What the tables' receipts have to tell."""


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
    _check_meaning([(own, inputs.tables[own.key]) for own in supplied if own.key in inputs.tables])
    inputs.receipts = {key: [table.receipt] for key, table in inputs.tables.items()}
    inputs.notices = notices_in(table.receipt for table in inputs.tables.values())
    return inputs


def _locations(filing: Filing[Any], supplied: list[Supplied]) -> Iterator[Location]:
    """Each table lets NA through, to be judged once all the tables are read."""
    workbooks = SharedWorkbooks()
    locations = [filing.location(each.file, each.beside_config, each.key) for each in supplied]
    for each, location in zip(supplied, locations, strict=True):
        workbooks.reserved[location.path] |= {_sheet_name(each.key), *each.spec.alike}
    for each, location in zip(supplied, locations, strict=True):
        yield location._replace(codes=(*location.codes, "NA"), workbooks=workbooks, name=_sheet_name(each.key))


def _sheet_name(key: str) -> str:
    """tables.aop_excess is aop_excess, and coverages.mc.analysis.cells is mc_cells."""
    return "_".join(key.split(".")[1::2]) or key


def _compare(inputs: Inputs, read: list[tuple[Supplied, Table]]) -> None:
    """Gives each code one spelling, and then refuses repeated rows. A faulty table is looked at too."""
    found = unconfirmed((table, each.spec, each.file.real_codes) for each, table in read)
    found += harmonize((table, each.spec) for each, table in read if not each.spec.is_triangle)
    for each, table in read:
        problems = [problem for owner, problem in found if owner is table]
        try:
            table.refuse_repeats()
        except IsofileError as error:
            problems += error.problems
        if problems:
            inputs.problems.setdefault(each.key, []).extend(problems)


def _check_meaning(read: list[tuple[Supplied, Table]]) -> None:
    taken: dict[tuple[str, tuple[int, ...]], str] = {}
    for supplied, table in read:
        if supplied.spec.is_triangle:
            check_triangle(table, "A filing's triangles must be cumulative.", is_filings=True)
        else:
            check_series(table)
        if table.file.endswith("]") and not supplied.file.sheet:
            first = taken.setdefault((table.file, tuple(table.receipt.unread)), supplied.key)
            if first != supplied.key:
                text = f"is read for both {first} and {supplied.key}. If that is meant, state the sheet."
                table.receipt.warn(None, text)
