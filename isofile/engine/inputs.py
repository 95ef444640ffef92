"""Reads all of a filing's tables, and keeps each one's problems until it is asked for."""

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
    """A filing's tables, and the problems of those that are faulty, by config key."""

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

    def all_problems(self) -> list[str]:
        return [problem for problems in self.problems.values() for problem in problems]


@without_collection()
def read_inputs(filing: Filing[Any]) -> Inputs:
    inputs = Inputs()
    all_supplied = list(filing.review.tables(filing.config))
    read: list[tuple[Supplied, Table]] = []  # with the faulty tables, as far as they could be read
    for supplied, location in zip(all_supplied, _locations(filing, all_supplied), strict=True):
        reader = read_triangle if supplied.spec.is_triangle else read_table
        try:
            table = reader(location, supplied.spec)
        except LocationError as error:
            inputs.problems[supplied.key] = [f"{filing.place(supplied.key)}: {error}"]
        except IsofileError as error:
            inputs.problems[supplied.key] = error.problems
            if isinstance(error, FaultyTableError):
                read.append((supplied, error.table))
        else:
            read.append((supplied, table))
            inputs.tables[supplied.key] = table
            inputs.checksums[supplied.key] = table.checksum
    _check_keys(inputs, read)
    _check_meaning([(supplied, table) for supplied, table in read if supplied.key in inputs.tables])
    inputs.receipts = {key: [table.receipt] for key, table in inputs.tables.items()}
    inputs.notices = notices_in(table.receipt for table in inputs.tables.values())
    return inputs


def _locations(filing: Filing[Any], all_supplied: list[Supplied]) -> list[Location]:
    """Each table lets NA through as a code. Whether it is one is decided once all the tables are read."""
    workbooks, locations = SharedWorkbooks(), []
    for supplied in all_supplied:
        location = filing.location(supplied.file, supplied.beside_config, supplied.key)
        name = table_name(supplied.key)
        workbooks.reserved[location.path] |= {name, *supplied.spec.alike}
        locations.append(location._replace(codes=(*location.codes, "NA"), workbooks=workbooks, name=name))
    return locations


def table_name(key: str) -> str:
    """From its config key: tables.aop_excess is aop_excess, and coverages.mc.analysis.cells is mc_cells."""
    return "_".join(key.removesuffix(".file").split(".")[1::2]) or key


def _check_keys(inputs: Inputs, read: list[tuple[Supplied, Table]]) -> None:
    """Gives each code one spelling across the tables, and then refuses repeated rows."""
    found = unconfirmed((table, supplied.spec, supplied.file.real_codes) for supplied, table in read)
    found += harmonize((table, supplied.spec) for supplied, table in read if not supplied.spec.is_triangle)
    for supplied, table in read:
        problems = [problem for owner, problem in found if owner is table]
        try:
            table.refuse_repeats()
        except IsofileError as error:
            problems += error.problems
        if problems:
            inputs.problems.setdefault(supplied.key, []).extend(problems)


def _check_meaning(read: list[tuple[Supplied, Table]]) -> None:
    """Warns of figures that look wrong for their table, and of a sheet that was chosen for two tables."""
    first_keys: dict[tuple[str, tuple[int, ...]], str] = {}  # by the sheet, and the columns that were not read
    for supplied, table in read:
        if supplied.spec.is_triangle:
            check_triangle(table, "A filing's triangles must be cumulative.", is_filings=True)
        else:
            check_series(table)
        is_sheet = table.file.endswith("]")
        if is_sheet and not supplied.file.sheet:
            first = first_keys.setdefault((table.file, tuple(table.receipt.unread)), supplied.key)
            if first != supplied.key:
                text = f"is read for both {first} and {supplied.key}. If that is meant, state the sheet."
                table.receipt.warn(None, text)
