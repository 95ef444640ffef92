"""Compares a run with a filing's printed figures, and traces each real difference to where it starts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple

from isofile.audit.errata import Erratum, read_errata
from isofile.audit.explain import is_step, steps_of
from isofile.audit.rounding import LocalFormula, Operand
from isofile.audit.sheet import matching_key, read_sheet
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError, suggestion
from isofile.figures.csv_text import DATA, OVERRIDDEN
from isofile.figures.exhibit import Cell, is_named, key_text
from isofile.figures.figure import Figure, precedents, restated
from isofile.figures.formats import Format
from isofile.figures.operations import ROUNDINGS
from isofile.reading.text import shown_path

Status = Literal["exact", "within_rounding", "acknowledged", "different"]
STATUSES: tuple[Status, ...] = ("exact", "within_rounding", "acknowledged", "different")
KINDS = ("computed", "input", "carried", "overridden")
_KIND_OF = {"data": "input", "selection": "input", "constant": "input", "carried": "carried", "override": "overridden"}


@dataclass(eq=False)
class Comparison:
    cell: Cell
    printed: Decimal
    place: str
    status: Status = "exact"
    causes: list["Comparison"] = field(default_factory=list)
    """The earlier differences that this one follows from. With none, a difference starts here."""

    @property
    def kind(self) -> str:
        return _KIND_OF.get(self.cell.figure.kind, "computed")

    @property
    def format(self) -> Format:
        """Fewer printed places than the exhibit has are zeros that a spreadsheet dropped."""
        return self.cell.format.widened_for(self.value)._replace(blank_zero=False)

    @property
    def value(self) -> float:
        return float(self.printed / self.cell.format.scale)

    @property
    def computed(self) -> str:
        return self.format.plain(self.cell.figure.value)

    @property
    def is_wrong(self) -> bool:
        return self.status in ("acknowledged", "different")


class Listed(NamedTuple):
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
    errata: list[Listed]

    @property
    def differences(self) -> list[Comparison]:
        return [each for each in self.comparisons if each.status == "different"]

    @property
    def first_differences(self) -> list[Comparison]:
        return [each for each in self.differences if not each.causes]

    @property
    def unexplained(self) -> int:
        return len(self.differences) + len(self.unmatched)

    def counts(self) -> dict[str, Counter[tuple[str, Status]]]:
        """By table, then by kind and status."""
        tables: dict[str, Counter[tuple[str, Status]]] = {}
        for each in self.comparisons:
            tables.setdefault(each.cell.exhibit.name, Counter())[each.kind, each.status] += 1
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
    excused = {each.comparison for each in errata if each.comparison and _covers(each.erratum, each.comparison)}
    return Verification(run, _Judge(comparisons, excused).judge_all(), unmatched, errata)


def _pair(run: Run[Any], folder: Path) -> tuple[list[Comparison], list[str]]:
    comparisons, unmatched = [], []
    by_name = {name.lower(): exhibit for name, exhibit in run.exhibits.items()}
    paths = [path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".csv", ".tsv", ".xlsx")]
    for path in sorted(paths):
        exhibit = by_name.get(path.stem.lower())
        if exhibit is None:
            unmatched.append(f"{shown_path(path)}: the run has no such table. {suggestion(path.stem, run.exhibits)}")
            continue
        sheet = read_sheet(path, [key.name for key in exhibit.keys], list(exhibit.columns))
        rows = {matching_key(key): row for key, row in exhibit.rows.items()}
        for key, line, entries in sheet.rows.values():
            row = exhibit.rows.get(key) or rows.get(matching_key(key))
            for name, entry in entries.items():
                place = f"{sheet.file}, line {line} ({key_text(key)}), column {name}"
                if name in (OVERRIDDEN, DATA) or (name in exhibit.columns and exhibit.columns[name].format is None):
                    continue
                if entry.number is None and name in exhibit.columns:
                    raise IsofileError(f"{place}: '{entry.text}' is not a number.")
                if entry.number is not None and row and name in row.cells:
                    comparisons.append(Comparison(row.cells[name], entry.number, place))
                elif entry.number is not None:
                    unmatched.append(f"{place}: {entry.text} is printed, but the run has no such figure.")
    return sorted(comparisons, key=lambda each: filing_order(each.cell.exhibit.name)), unmatched


def _errata(run: Run[Any], folder: Path, comparisons: list[Comparison]) -> Iterator[Listed]:
    errata, document = read_errata(folder)
    by_address = {each.cell.address: each for each in comparisons}
    for index, erratum in enumerate(errata):
        if erratum.row is None or document is None:
            yield Listed(erratum, None, None)
            continue
        cells = [
            row.cells[erratum.column]
            for name, exhibit in run.exhibits.items()
            if is_named(name, erratum.table)
            for key, row in exhibit.rows.items()
            if key_text(key).lower() == erratum.row.lower() and erratum.column in row.cells
        ]
        if len(cells) != 1:
            raise IsofileError(
                f"{document.place(('errata', index))}: its table, row and column must name one figure of the run."
            )
        yield Listed(erratum, cells[0], by_address.get(cells[0].address))


def _covers(erratum: Erratum, comparison: Comparison) -> bool:
    stated = ((erratum.printed, comparison.printed), (erratum.correct, comparison.computed))
    return all(given is None or given.value == float(found) for given, found in stated)


class _Judge:
    """Works up from the inputs, so that every operand has been judged before the figures that rest on it."""

    def __init__(self, comparisons: list[Comparison], excused: set[Comparison]) -> None:
        self.excused = excused
        self.appearances: dict[Figure, list[Comparison]] = {}
        for each in sorted(comparisons, key=lambda each: each.cell.figure.home is not each.cell):
            self.appearances.setdefault(each.cell.figure, []).append(each)
        self.upstream: dict[Figure, list[Comparison]] = {}
        """The differences that a figure inherits, or is."""

    def judge_all(self) -> list[Comparison]:
        ordered = []
        for figure in precedents(self.appearances):
            inherited = list(dict.fromkeys(cause for each in figure.operands for cause in self.upstream.get(each, ())))
            for comparison in self.appearances.get(figure, ()):
                self._judge(comparison, inherited)
                ordered.append(comparison)
            if figure in self.appearances:
                first = self.appearances[figure][0]
                inherited = (
                    (first.causes or [first])
                    if first.is_wrong
                    else inherited
                    if first.status != "exact" or not _is_rounded(figure)
                    else []
                )
            if inherited:
                self.upstream[figure] = inherited
        return ordered

    def _judge(self, comparison: Comparison, inherited: list[Comparison]) -> None:
        figure = comparison.cell.figure
        if Decimal(comparison.computed) == comparison.printed:
            return
        first = self.appearances[figure][0]
        formula = LocalFormula(figure, self.appearances.__contains__)
        if first is not comparison and first.status != "exact" and first.printed == comparison.printed:
            comparison.status, comparison.causes = first.status, (first.causes or [first]) * first.is_wrong
        elif comparison.kind == "computed" and self._can_give(formula, comparison, trust_errors=False):
            comparison.status = "within_rounding"
        else:
            has_stale_fit = any(each.kind == "result" and each in self.upstream for each in formula.operands)
            follows = comparison.kind == "computed" and inherited
            if follows and (has_stale_fit or self._can_give(formula, comparison, trust_errors=True)):
                comparison.causes = inherited
            is_excused = bool(comparison.causes) and all(each.status == "acknowledged" for each in comparison.causes)
            comparison.status = "acknowledged" if is_excused and not has_stale_fit else "different"
            if is_excused and has_stale_fit:
                comparison.causes = []
        if comparison.status == "different" and comparison in self.excused:
            comparison.status, comparison.causes = "acknowledged", []

    def _can_give(self, formula: LocalFormula, comparison: Comparison, trust_errors: bool) -> bool:
        """Whether the printed operands give the printed figure. Wrong ones are corrected first, unless trusted."""
        low, high = formula.span([self._operand(each, comparison, trust_errors) for each in formula.operands])
        half = 0.5 * 10.0**-comparison.format.places * (1 + 1e-9)  # a tie may have been rounded either way
        return low - half <= comparison.value <= high + half

    def _operand(self, figure: Figure, judged: Comparison, trust_errors: bool) -> Operand:
        slack = figure.source.slack if figure.source else 0.0
        if figure not in self.appearances or figure is judged.cell.figure:
            return Operand(figure.value, slack)
        printed = self.appearances[figure][0]
        if figure.kind in ("computed", "result"):
            slack = 0.0 if _is_rounded(figure) else 0.5 * 10.0**-printed.format.places
        elif printed.status == "exact":
            return Operand(figure.value, slack)
        return Operand(figure.value if printed.is_wrong and not trust_errors else printed.value, slack)


def _is_rounded(figure: Figure) -> bool:
    """Whether a figure is carried forward just as it is printed."""
    return figure.operation in ROUNDINGS or restated(figure).operation in ROUNDINGS
