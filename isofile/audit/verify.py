"""Compares a run with a filing's printed figures and errata, and traces each real difference to where it starts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from isofile.audit.saved_exhibits import SavedExhibit, exhibit_of, matching_key, read_published
from isofile.audit.suspects import Suspect, suspects_of
from isofile.audit.verdicts import CATEGORIES, STATUSES, Comparison, Reconciler, Status
from isofile.engine.annotations import number_exhibits
from isofile.engine.citations import circular_of
from isofile.engine.config import AsPrinted
from isofile.engine.explanations import is_step, steps_of
from isofile.engine.locate import ERRATA
from isofile.engine.notices import is_key_of
from isofile.engine.run import Run, filing_order
from isofile.errors import IsofileError, counted, suggestion
from isofile.figures.csv_text import DATA, OVERRIDDEN
from isofile.figures.exhibit import Cell, Exhibit, is_named, key_text
from isofile.reading.configs.document import parse_document, read_document
from isofile.reading.configs.schema import Section, Text, setting
from isofile.reading.configs.validation import validated
from isofile.reading.files import shown_path
from isofile.reading.values import Parsed

Counts = Counter[tuple[str, Status]]
"""Printed figures, by category and status."""


class Erratum(Section):
    """A known error in the printed filing."""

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
    """The file errata.yaml."""

    errata: list[Erratum] = setting("The entries.", [])


class ListedErratum(NamedTuple):
    """An erratum with the cell that it names, if any, and that cell's comparison, if it is printed."""

    erratum: Erratum
    cell: Cell | None
    comparison: Comparison | None

    @property
    def covers(self) -> bool:
        """Whether the figures that it states, if any, are the one that is printed and the one that the run gives."""
        if self.comparison is None:
            return False
        return _allows(self.erratum.printed, self.comparison.printed) and _allows(
            self.erratum.correct, self.comparison.computed
        )


@dataclass
class Verification:
    """A run against its filing's printed figures."""

    run: Run[Any]
    comparisons: list[Comparison]
    """Each comes after those that it rests on."""
    unmatched: list[str]
    """Printed figures that the run does not have."""
    errata: list[ListedErratum]
    reconciler: Reconciler

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Inputs that would each account for differences, the one that accounts for most first."""
        return suspects_of(self.reconciler, self.comparisons)

    @property
    def differences(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if comparison.status == "different"]

    @property
    def first_differences(self) -> list[Comparison]:
        """The differences that follow from no other: inputs, then those that a suspect accounts for, then the rest."""
        ranks: dict[Comparison, int] = {}
        for rank, suspect in enumerate(self.suspects):
            for difference in suspect.explains:
                ranks.setdefault(difference, rank)
        firsts = [difference for difference in self.differences if not difference.causes]
        return sorted(firsts, key=lambda first: (first.kind == "computed", ranks.get(first, len(self.suspects))))

    @property
    def unexplained(self) -> int:
        return len(self.differences) + len(self.unmatched)

    @cached_property
    def counts(self) -> dict[str, Counts]:
        """The counts of each exhibit that has printed figures."""
        tables: dict[str, Counts] = {name: Counter() for name in self.run.exhibits}
        for comparison in self.comparisons:
            tables[comparison.cell.exhibit.name][self.reconciler.category(comparison), comparison.status] += 1
        return {name: counts for name, counts in tables.items() if counts}

    @property
    def totals(self) -> Counts:
        return sum(self.counts.values(), Counter())

    def on_manual_pages(self, status: Status) -> list[Comparison]:
        return [
            found
            for found in self.comparisons
            if found.status == status and found.cell.exhibit.name.startswith("manual_")
        ]

    @property
    def warnings(self) -> list[str]:
        """An erratum excuses a figure, but must not hide that the manual pages are not ISO's."""
        excused = self.on_manual_pages("acknowledged")
        if not excused:
            return []
        first = excused[0]
        return [
            f"The errata excuse {counted(len(excused), 'figure')} of the manual pages, so the pages that isofile "
            f"writes are not those that ISO printed (first: {first.cell.address} is {first.computed}, printed "
            f"{first.printed:f}). Check the inputs before you use them."
        ]

    @property
    def accept_command(self) -> str:
        filing = self.run.filing
        config = f'"{filing.document.file}"' if " " in filing.document.file else filing.document.file
        return f'isofile {filing.review.name} verify {config} --accept --reason "..."'

    def followers(self, first: Comparison) -> int:
        """How many differences follow from this one."""
        return sum(first in comparison.causes for comparison in self.comparisons)

    def accounted_for(self, suspect: Suspect) -> int:
        """How many differences a suspect explains, with those that follow from them."""
        explained = set(suspect.explains)
        return sum(not explained.isdisjoint([difference, *difference.causes]) for difference in self.differences)

    def first_uses(self, comparison: Comparison) -> list[Cell]:
        """The cells whose own formulas take this figure."""
        figure = comparison.cell.figure
        homes = [cell for cell in self.run.cells() if cell.figure.home is cell and is_step(cell.figure)]
        return [cell for cell in homes if figure in steps_of(cell.figure)]


def published_folder(run: Run[Any]) -> Path:
    return run.filing.inputs_folder / "published"


def verify(run: Run[Any], errata_text: str = "") -> Verification:
    """Compares a run with every figure in its published/ folder. Any `errata_text` stands in for the file's."""
    number_exhibits(run)  # a file may be named for its exhibit's heading
    folder = published_folder(run)
    comparisons, unmatched = _pair_with_run(run, folder)
    if not comparisons and not unmatched:
        raise IsofileError(
            f"{shown_path(folder)}: has no printed figures. Put them there, in CSV files named as the outputs are."
        )
    errata = list(_read_errata(run, folder / ERRATA, errata_text, comparisons))
    misprints, excused = set(), set()
    for listed in errata:
        if listed.comparison and _allows(listed.erratum.printed, listed.comparison.printed):
            misprints.add(listed.comparison)
            if listed.covers:
                excused.add(listed.comparison)

    def is_inferred(key: str) -> bool:
        return any(is_key_of(key, pattern) for pattern in ("*.balancing_factor", *run.config.inferred))

    reconciler = Reconciler(comparisons, excused, misprints, is_inferred)
    return Verification(run, reconciler.reconcile(), unmatched, errata, reconciler)


def _pair_with_run(run: Run[Any], folder: Path) -> tuple[list[Comparison], list[str]]:
    """A comparison for each printed figure that the run has, and a message for each table or figure that it lacks."""
    comparisons, unmatched = [], []
    circular = circular_of(run.filing.inputs_folder)
    seen: dict[str, Path] = {}
    paths = [path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".csv", ".tsv", ".xlsx")]
    for path in sorted(paths):
        exhibit = exhibit_of(path, run.exhibits)
        if exhibit is None:
            unmatched.append(f"{shown_path(path)}: the run has no such table. {suggestion(path.stem, run.exhibits)}")
            continue
        if seen.setdefault(exhibit.name, path) != path:
            raise IsofileError(f"{shown_path(path)}: holds the same table as {seen[exhibit.name].name}. Remove one.")
        for row, column, number, place, cell in _printed_figures(read_published(path, exhibit), exhibit):
            if cited := circular.at(f"published/{path.name}", row, column, float(number)):
                place += f" ({cited})"
            if cell:
                comparisons.append(Comparison(cell, number, place))
            else:
                unmatched.append(f"{place}: {number:f} is printed, but the run has no such figure.")
    order = cache(filing_order)
    return sorted(comparisons, key=lambda comparison: order(comparison.cell.exhibit.name)), unmatched


def _printed_figures(published: SavedExhibit, exhibit: Exhibit) -> Iterator[tuple[str, str, Decimal, str, Cell | None]]:
    """Each number of a published table: its row, column, value and place, and the run's cell if there is one."""
    rows = {matching_key(key): row for key, row in exhibit.rows.items()}
    text_columns = {OVERRIDDEN, DATA} | {name for name, column in exhibit.columns.items() if column.format is None}
    for key, line, saved_cells in published.rows.values():
        row = exhibit.rows.get(key) or rows.get(matching_key(key))
        row_text = key_text(key)
        for name, saved in saved_cells.items():
            if name in text_columns:
                continue
            place = f"{published.file}, line {line} ({row_text}), column {name}"
            if saved.number is not None:
                yield row_text, name, saved.number, place, row.cells.get(name) if row else None
            elif name in exhibit.columns:
                raise IsofileError(f"{place}: '{saved.text}' is not a number.")


def _read_errata(run: Run[Any], path: Path, text: str, comparisons: list[Comparison]) -> Iterator[ListedErratum]:
    if not (text or path.exists()):
        return
    document = parse_document(text, path, shown_path(path)) if text else read_document(path)
    if document.data is None or isinstance(document.data, list):  # the entries alone will do
        document.data = {"errata": document.data}
        document.lines = {("errata", *keys): line for keys, line in document.lines.items()}
    by_cell = {comparison.cell: comparison for comparison in comparisons}
    for index, erratum in enumerate(validated(Errata, document).errata):
        if erratum.row is None:
            yield ListedErratum(erratum, None, None)
            continue
        exhibits = [exhibit for name, exhibit in run.exhibits.items() if is_named(name, erratum.table)]
        rows = [row for exhibit in exhibits for row in exhibit.rows.values() if row.has_key(erratum.row)]
        cells = [row.cells[erratum.column] for row in rows if erratum.column in row.cells]
        if len(cells) != 1:
            raise IsofileError(
                f"{document.place(('errata', index))}: its table, row and column must name one figure of the run."
            )
        yield ListedErratum(erratum, cells[0], by_cell.get(cells[0]))


def _allows(stated: Parsed | None, found: Decimal | str) -> bool:
    """Whether an erratum covers a figure, by stating that one or none."""
    return stated is None or stated.value == float(found)


def formula_value(cell: Cell) -> str:
    """What a cell would have without any override."""
    figure = cell.figure.operands[0] if cell.figure.kind == "override" else cell.figure
    return cell.format._replace(blank_zero=False).plain(figure.value)


def unprinted_inputs(comparison: Comparison) -> list[str]:
    """The inputs of a formula that are not printed: config keys by name, and tables by file."""
    sources = [figure.source for figure in comparison.unprinted if figure.source]
    return list(dict.fromkeys(source.file if source.row else source.field for source in sources))


def report_of(verification: Verification) -> dict[str, Any]:
    """What `verify --json` prints."""
    run, comparisons = verification.run, verification.comparisons
    return {
        "review": run.filing.review.name,
        "filing": run.filing.name,
        "synthetic": run.config.synthetic,
        "ok": not verification.unexplained,
        "unexplained": verification.unexplained,
        "totals": _counts_json(verification.totals),
        "tables": {name: _counts_json(counts) for name, counts in verification.counts.items()},
        "suspects": [_suspect_json(verification, suspect) for suspect in verification.suspects],
        "first_differences": [_first_difference_json(verification, first) for first in verification.first_differences],
        "following_differences": [_comparison_json(later) for later in verification.differences if later.causes],
        "within_rounding": [_comparison_json(close) for close in comparisons if close.status == "within_rounding"],
        "unmatched": verification.unmatched,
        "warnings": verification.warnings,
        "overrides": [
            _cell_json(cell) | {"value": cell.plain, "formula": formula_value(cell), "reason": override.source.note}
            for cell, override in run.overridden()
        ],
        "errata": [_erratum_json(listed) for listed in verification.errata],
    }


def _counts_json(counts: Counts) -> dict[str, dict[str, int]]:
    return {category: {status: counts[category, status] for status in STATUSES} for category in CATEGORIES}


def _cell_json(cell: Cell) -> dict[str, Any]:
    return {"table": cell.exhibit.name, "row": key_text(cell.row.key), "column": cell.column.name}


def _comparison_json(comparison: Comparison) -> dict[str, Any]:
    figures = {"kind": comparison.kind, "printed": f"{comparison.printed:f}", "computed": comparison.computed}
    return _cell_json(comparison.cell) | figures


def _suspect_json(verification: Verification, suspect: Suspect) -> dict[str, Any]:
    return {
        "source": str(suspect.figure.source),
        "cell": suspect.figure.home.address if suspect.figure.home else None,
        "given": suspect.given,
        "would_be": suspect.value,
        "is_slip": suspect.is_slip,
        "explains": [_cell_json(difference.cell) for difference in suspect.explains],
        "accounts_for": verification.accounted_for(suspect),
    }


def _first_difference_json(verification: Verification, first: Comparison) -> dict[str, Any]:
    entry = _comparison_json(first)
    entry.update(followers=verification.followers(first), unprinted_inputs=unprinted_inputs(first))
    entry["printed_at"] = first.place
    if first.kind != "computed":
        entry["source"] = str(first.cell.figure.source)
        entry["used_in"] = [_cell_json(cell) for cell in verification.first_uses(first)]
    return entry


def _erratum_json(listed: ListedErratum) -> dict[str, Any]:
    entry = {"table": listed.erratum.table}
    if listed.cell:
        entry.update(_cell_json(listed.cell), formula=formula_value(listed.cell))
    if listed.comparison:
        entry.update(printed=f"{listed.comparison.printed:f}", status=listed.comparison.status)
    return entry | {"reason": listed.erratum.reason}
