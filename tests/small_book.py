"""The small synthetic book in bop/records/cases, with other record files in place of its own."""

import json
from pathlib import Path

from support import ROOT, figure, write

from isofile.api import Result
from isofile.engine.filing import load_filing
from isofile.engine.run import Run
from isofile.engine.settings import apply_settings
from isofile.reviews import find_filing

CASES = ROOT / "tests" / "bop" / "records" / "cases"
LATEST = "2017-09-30"
YEARS = [f"{year}-09-30" for year in range(2013, 2018)]


def run_once(config, settings=None, stage=None):
    """As `isofile.run`, without the further runs that tell what each setting reached."""
    review, document = find_filing(config)
    changes = [(key, json.dumps(value)) for key, value in (settings or {}).items()]
    return Result(Run(load_filing(review, apply_settings(review, document, changes).document)).complete(stage))


def lines_of(name):
    return (CASES / name).read_text().splitlines()


def saved(name, lines):
    return str(write(Path(name).absolute(), "\n".join(lines) + "\n"))


def with_columns(name, headings, cells, *rows):
    """A case's file with more columns, filled by a function of the line's number, and then more rows."""
    header, *lines = lines_of(name)
    filled = [f"{line},{cells(at)}" for at, line in enumerate(lines, 2)]
    return saved(name, [f"{header},{headings}", *filled, *rows])


def with_policies(name, *rows):
    """Territory 002's payroll policy of 2016 is P31, and the rows that a case adds belong to it."""
    return with_columns(name, "policy", lambda line: f"P{line if line < 38 else 31}", *rows)


class Book:
    """Keywords are keys of `records`. Payroll alone is quicker, and serves wherever property plays no part."""

    def __init__(self, stage=None, settings=None, payroll_only=False, **records):
        settings = {f"records.{key}": value for key, value in records.items()} | (settings or {})
        self.result = run_once(
            CASES / "book.yaml", settings | ({"coverages": ["payroll"]} if payroll_only else {}), stage=stage
        )
        self.warnings = " ".join(self.result.warnings)

    def at(self, table, *key_and_column):
        return figure(self.result, table, *key_and_column, rounded=False)

    def losses(self, column, **where):
        rows = self.result.table("R3", rounded=False)
        return rows.query(" and ".join(f"{key} == '{value}'" for key, value in where.items()))[column].sum()

    def earned(self, column="rated_exposures"):
        """Territory 002's payroll, year by year."""
        return [self.at("R1", "payroll", "002", year, column) for year in YEARS]


def premiums(file, **records):
    return Book("premium-records", {"tables.payroll_triangle": None}, payroll_only=True, premiums=file, **records)


def payroll_losses(file, settings=None, **records):
    return Book("loss-records", settings, payroll_only=True, losses=file, **records)


def property_losses(file, **records):
    return Book("loss-records", losses=file, **records)
