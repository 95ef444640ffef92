"""Compares a run with a filing's printed figures and errata, and traces each real difference to where it starts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from isofile.audit.saved_exhibits import exhibit_of, matching_key, read_published
from isofile.audit.suspects import Suspect, suspects_of
from isofile.audit.verdicts import STANDINGS, STATUSES, Comparison, Judge, Status
from isofile.engine.citations import circular_of
from isofile.engine.config import AsPrinted
from isofile.engine.explanations import is_step, steps_of
from isofile.engine.notices import is_key_of
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError, suggestion
from isofile.figures.csv_text import DATA, OVERRIDDEN
from isofile.figures.exhibit import Cell, is_named, key_text
from isofile.reading.configs.document import Document, read_document
from isofile.reading.configs.schema import Section, Text, setting
from isofile.reading.configs.validation import validated
from isofile.reading.files import shown_path
from isofile.reading.values import Parsed

ERRATA = "errata.yaml"


class Erratum(Section):
    table: Text = setting("The exhibit's name or table number.")
    row: Text | None = setting(
        "The row's key. Left out with the column, the entry is a remark and excuses nothing.", None
    )
    column: Text | None = setting("The column's name.", None)
    printed: Annotated[Parsed, AsPrinted()] | None = setting("If given, only this printed figure is excused.", None)
    correct: Annotated[Parsed, AsPrinted()] | None = setting("If given, only while the run gives this figure.", None)
    reason: Text = setting("What is wrong, and how that is known.")

    def problems(self) -> list[tuple[str, str]]:
        if (self.row is None) != (self.column is None):
            return [("column" if self.row else "row", "is missing. A row and a column go together.")]
        return []


class Errata(Section):
    errata: list[Erratum] = setting("The entries.", [])


def read_errata(folder: Path) -> tuple[list[Erratum], Document | None]:
    if not (folder / ERRATA).exists():
        return [], None
    document = read_document(folder / ERRATA)
    if document.data is None or isinstance(document.data, list):  # the entries alone will do
        document.data = {"errata": document.data}
        document.lines = {("errata", *path): line for path, line in document.lines.items()}
    return validated(Errata, document).errata, document


class ListedErratum(NamedTuple):
    erratum: Erratum
    cell: Cell | None
    comparison: Comparison | None


@dataclass
class Verification:
    run: Run[Any]
    comparisons: list[Comparison]
    """Each after those that it rests on."""
    unmatched: list[str]
    """Printed figures that the run does not have."""
    errata: list[ListedErratum]
    judge: Judge

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Inputs that would each account for differences, the one that accounts for most first."""
        return suspects_of(self.judge, self.comparisons)

    @property
    def differences(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.status == "different"]

    @property
    def first_differences(self) -> list[Comparison]:
        """Those that a suspect accounts for come first."""
        ranks = {each: rank for rank, suspect in reversed(list(enumerate(self.suspects))) for each in suspect.explains}
        firsts = [each for each in self.differences if not each.causes]
        return sorted(firsts, key=lambda each: -1 if each.kind != "computed" else ranks.get(each, len(self.suspects)))

    @property
    def unexplained(self) -> int:
        return len(self.differences) + len(self.unmatched)

    @cached_property
    def counts(self) -> dict[str, Counter[tuple[str, Status]]]:
        """By table, then by standing and status."""
        tables: dict[str, Counter[tuple[str, Status]]] = {}
        for each in self.comparisons:
            tables.setdefault(each.cell.exhibit.name, Counter())[self.judge.standing(each), each.status] += 1
        return {name: tables[name] for name in self.run.exhibits if name in tables}

    def followers(self, first: Comparison) -> int:
        return sum(first in each.causes for each in self.comparisons)

    def first_uses(self, comparison: Comparison) -> list[Cell]:
        """The cells whose own formulas take this figure."""
        figure = comparison.cell.figure
        homes = [cell for cell in self.run.cells() if cell.figure.home is cell and is_step(cell.figure)]
        return [cell for cell in homes if figure in steps_of(cell.figure)]


def published_folder(run: Run[Any]) -> Path:
    return run.filing.inputs_folder / "published"


def verify(run: Run[Any]) -> Verification:
    folder = published_folder(run)
    comparisons, unmatched = _pair(run, folder)
    if not comparisons and not unmatched:
        raise IsofileError(
            f"{shown_path(folder)}: has no printed figures. Put them there, in CSV files named as the outputs are."
        )
    errata = list(_errata(run, folder, comparisons))
    entries = [(erratum, each) for erratum, _, each in errata if each and _allows(erratum.printed, each.printed)]
    excused = {each for erratum, each in entries if _allows(erratum.correct, each.computed)}
    inferred = ["*.balancing_factor", *run.config.inferred]
    judge = Judge(
        comparisons, excused, {each for _, each in entries}, lambda key: any(is_key_of(key, each) for each in inferred)
    )
    return Verification(run, judge.judge_all(), unmatched, errata, judge)


def _pair(run: Run[Any], folder: Path) -> tuple[list[Comparison], list[str]]:
    comparisons, unmatched = [], []
    circular, seen = circular_of(run.filing.inputs_folder), dict[str, Path]()
    paths = [path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".csv", ".tsv", ".xlsx")]
    for path in sorted(paths):
        exhibit = exhibit_of(path, run.exhibits)
        if exhibit is None:
            unmatched.append(f"{shown_path(path)}: the run has no such table. {suggestion(path.stem, run.exhibits)}")
            continue
        if seen.setdefault(exhibit.name, path) != path:
            raise IsofileError(f"{shown_path(path)}: holds the same table as {seen[exhibit.name].name}. Remove one.")
        sheet = read_published(path, exhibit)
        rows = {matching_key(key): row for key, row in exhibit.rows.items()}
        for key, line, entries in sheet.rows.values():
            row = exhibit.rows.get(key) or rows.get(matching_key(key))
            for name, entry in entries.items():
                place = f"{sheet.file}, line {line} ({key_text(key)}), column {name}"
                if name in (OVERRIDDEN, DATA) or (name in exhibit.columns and exhibit.columns[name].format is None):
                    continue
                if entry.number is None and name in exhibit.columns:
                    raise IsofileError(f"{place}: '{entry.text}' is not a number.")
                if entry.number is not None and (
                    cited := circular.at(f"published/{path.name}", key_text(key), name, float(entry.number))
                ):
                    place += f" ({cited})"
                if entry.number is not None and row and name in row.cells:
                    comparisons.append(Comparison(row.cells[name], entry.number, place))
                elif entry.number is not None:
                    unmatched.append(f"{place}: {entry.text} is printed, but the run has no such figure.")
    order = cache(filing_order)
    return sorted(comparisons, key=lambda each: order(each.cell.exhibit.name)), unmatched


def _errata(run: Run[Any], folder: Path, comparisons: list[Comparison]) -> Iterator[ListedErratum]:
    errata, document = read_errata(folder)
    by_cell = {each.cell: each for each in comparisons}
    for index, erratum in enumerate(errata):
        if erratum.row is None or document is None:
            yield ListedErratum(erratum, None, None)
            continue
        cells = [
            row.cells[erratum.column]
            for name, exhibit in run.exhibits.items()
            if is_named(name, erratum.table)
            for row in exhibit.rows.values()
            if row.has_key(erratum.row) and erratum.column in row.cells
        ]
        if len(cells) != 1:
            raise IsofileError(
                f"{document.place(('errata', index))}: its table, row and column must name one figure of the run."
            )
        yield ListedErratum(erratum, cells[0], by_cell.get(cells[0]))


def _allows(stated: Parsed | None, found: Decimal | str) -> bool:
    return stated is None or stated.value == float(found)


def totals_of(found: Verification) -> Counter[tuple[str, Status]]:
    return sum(found.counts.values(), Counter())


def formula_value(cell: Cell) -> str:
    figure = cell.figure.operands[0] if cell.figure.kind == "override" else cell.figure
    return cell.format._replace(blank_zero=False).plain(figure.value)


def accounted_for(found: Verification, suspect: Suspect) -> int:
    """Its own differences, and those that follow from them."""
    own = set(suspect.explains)
    return sum(each in own or not own.isdisjoint(each.causes) for each in found.differences)


def unprinted_inputs(comparison: Comparison) -> list[str]:
    """Config keys by name, and tables by file."""
    sources = [each.source for each in comparison.unprinted if each.source]
    return list(dict.fromkeys(each.file if each.row else each.field for each in sources))


def _place(cell: Cell) -> dict[str, Any]:
    return {"table": cell.exhibit.name, "row": key_text(cell.row.key), "column": cell.column.name}


def _compared(each: Comparison) -> dict[str, Any]:
    return _place(each.cell) | {"kind": each.kind, "printed": f"{each.printed:f}", "computed": each.computed}


def report_of(found: Verification) -> dict[str, Any]:
    def by_kind(counts: Counter[tuple[str, Status]]) -> dict[str, dict[str, int]]:
        return {kind: {status: counts[kind, status] for status in STATUSES} for kind in STANDINGS}

    return {
        "review": found.run.filing.review.name,
        "filing": found.run.filing.name,
        "synthetic": found.run.config.synthetic,
        "ok": not found.unexplained,
        "unexplained": found.unexplained,
        "totals": by_kind(totals_of(found)),
        "tables": {name: by_kind(counts) for name, counts in found.counts.items()},
        "suspects": [
            {
                "source": str(each.figure.source),
                "cell": each.figure.home.address if each.figure.home else None,
                "given": each.given,
                "would_be": each.value,
                "is_slip": each.is_slip,
                "explains": [_place(other.cell) for other in each.explains],
                "accounts_for": accounted_for(found, each),
            }
            for each in found.suspects
        ],
        "first_differences": [
            _compared(each)
            | {"followers": found.followers(each), "unprinted_inputs": unprinted_inputs(each), "printed_at": each.place}
            | (
                {"source": str(each.cell.figure.source), "used_in": [*map(_place, found.first_uses(each))]}
                if each.kind != "computed"
                else {}
            )
            for each in found.first_differences
        ],
        "following_differences": [_compared(each) for each in found.differences if each.causes],
        "within_rounding": [_compared(each) for each in found.comparisons if each.status == "within_rounding"],
        "unmatched": found.unmatched,
        "overrides": [
            _place(cell) | {"value": cell.plain, "formula": formula_value(cell), "reason": each.source.note}
            for cell, each in found.run.overridden()
        ],
        "errata": [
            {"table": erratum.table}
            | (_place(cell) | {"formula": formula_value(cell)} if cell else {})
            | ({"printed": f"{comparison.printed:f}", "status": comparison.status} if comparison else {})
            | {"reason": erratum.reason}
            for erratum, cell, comparison in found.errata
        ],
    }
