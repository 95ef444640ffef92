"""Reads all of a filing's tables, and keeps each one's problems until it is asked for."""

from dataclasses import dataclass, field
from typing import Any

from isofile.engine.filing import Filing
from isofile.engine.memory import without_collection
from isofile.errors import IsofileError
from isofile.reading.files import LocationError
from isofile.reading.tables.codes import harmonise
from isofile.reading.tables.reader import read_table
from isofile.reading.tables.table import Table
from isofile.reading.tables.triangles import read_triangle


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
    inputs = Inputs()
    specs = {}
    for key, file, spec, beside_config in filing.review.tables(filing.config):
        specs[key], location = spec, filing.location(file, beside_config)
        try:
            table = inputs.tables[key] = (read_triangle if spec.is_triangle else read_table)(location, spec)
            inputs.checksums[key] = table.checksum
        except LocationError as error:
            inputs.problems[key] = [f"{filing.place(key)}: {error}"]
        except IsofileError as error:
            inputs.problems[key] = error.problems
    ambiguous = harmonise((table, specs[key]) for key, table in inputs.tables.items())
    for key, table in inputs.tables.items():
        problems = [problem for owner, problem in ambiguous if owner is table]
        try:
            table.refuse_repeats()
        except IsofileError as error:
            problems += error.problems
        if problems:
            inputs.problems[key] = problems
    return inputs
