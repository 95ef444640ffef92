"""The one-way review of type of policy alone (Table 7)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isofile.cpp.analysis.cells import LATEST, RATIO
from isofile.cpp.analysis.coverage import AnalysisResult, CoverageAnalysis, key_columns
from isofile.cpp.config import MULTILINE, TOP
from isofile.errors import IsofileError
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FOUR_PLACES, WHOLE
from isofile.figures.functions import r3, rounded, total, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.credibility import blend, buhlmann_rule

_FORMULA, _WEIGHTED = "formula_relativity", "weighted_relativity"
_BALANCED, _NORMALIZED = "balanced_relativity", "normalized_relativity"
_TEN_YEAR = "ten_year_loss_costs"
_RELATIVITIES = Layout(
    "relativities",
    "relativities",
    key_columns(TOP),
    numbered(
        Column(LATEST, "Latest-year aggregate loss costs", WHOLE),
        Column(RATIO, "Experience ratio"),
        Column(_FORMULA, "Formula relativity"),
        Column("credibility", "Credibility", is_credibility=True),
        Column(_WEIGHTED, "Credibility-weighted relativity"),
        Column(_BALANCED, "Balanced relativity"),
        Column(_NORMALIZED, "Normalized relativity", FOUR_PLACES),
        Column("indicated_change_pct", "Indicated change", CHANGE),
    ),
    [
        "Totals are averages weighted on (1). (3) is (2) over that of all policies. (5) = (3) × (4) + R × (1 - (4)), "
        "where R is (3) for all policies. (6) scales the packages to the multiline relativity in (5). (7) = (6) over "
        "its average. (8) is (7) over the monoline figure."
    ],
)
_CAPPED = "A capped type of policy shows no (2) or (3). Its ratio enters the totals and (5) at the capped level."


class _OneWayRows(NamedTuple):
    """Table 7's rows, in order. Multiline is all the packages as one, and coverage is all policies."""

    monoline: Row
    multiline: Row
    coverage: Row
    packages: list[Row]
    package_total: Row


def one_way(analysis: CoverageAnalysis) -> AnalysisResult:
    table = analysis.table("cells")
    tops = [top for top in analysis.run.config.types_of_policy if table.get(top)]
    if not tops:
        raise IsofileError(f"{table.file}: has no row for any package type of policy.")
    exhibit = analysis.open("relativities", _RELATIVITIES)
    if analysis.capped_changes:
        exhibit.notes.append(_CAPPED)
    rows = _OneWayRows(
        exhibit.row(analysis.monoline),
        exhibit.row(MULTILINE),
        exhibit.row("coverage", label="All policies", total=True),
        [exhibit.row(top) for top in tops],
        exhibit.row("multiline_total", label="All packages", total=True),
    )
    _weighted_relativities(analysis, rows)
    _balanced_relativities(analysis, rows)
    changes = {}
    for top, row in zip(tops, rows.packages, strict=True):
        change = analysis.capped_changes.get(top) or r3(row[_NORMALIZED] / rows.monoline[_NORMALIZED])
        changes[top] = row.put("indicated_change_pct", change - 1)
    return AnalysisResult(changes, {row.key[0]: row[LATEST] for row in rows.packages})


def _weighted_relativities(analysis: CoverageAnalysis, rows: _OneWayRows) -> None:
    """Columns 1 to 5."""
    monoline, multiline, coverage, packages, package_total = rows
    table, both_kinds = analysis.table("cells"), [monoline, multiline]
    ratios = {}

    def put_unless_capped(row: Row, column: str, figure: Figure) -> Figure:
        return figure if row.key[0] in analysis.capped_changes else row.put(column, figure)

    for row in (monoline, *packages):
        record = table.row(*row.key)
        row.put(LATEST, record[LATEST])
        ratios[row] = put_unless_capped(row, RATIO, analysis.restated_ratio(row.key[0], record[RATIO]))
    for whole, parts in ((multiline, packages), (coverage, both_kinds)):
        whole.put(LATEST, total(row[LATEST] for row in parts))
        ratios[whole] = whole.put(RATIO, _average(parts, (ratios[row] for row in parts)))
    formula = {
        row: put_unless_capped(row, _FORMULA, r3(ratios[row] / coverage[RATIO])) for row in (*both_kinds, *packages)
    }
    complement = coverage.put(_FORMULA, _average(both_kinds, _FORMULA))
    for row, relativity in formula.items():
        z = row.put("credibility", _credibility(analysis, row.key[0], [package.key[0] for package in packages]))
        row.put(_WEIGHTED, r3(blend(relativity, complement, z)))
    package_total.put_all({column: multiline[column] for column in (LATEST, RATIO, _FORMULA)})
    package_total.put(_WEIGHTED, _average(packages, _WEIGHTED))


def _balanced_relativities(analysis: CoverageAnalysis, rows: _OneWayRows) -> None:
    """Columns 6 and 7."""
    monoline, multiline, coverage, packages, package_total = rows
    monoline.put(_BALANCED, r3(monoline[_WEIGHTED]))
    for row in packages:
        capped = analysis.capped_changes.get(row.key[0])
        scaled = (
            capped * monoline[_BALANCED] if capped else row[_WEIGHTED] * multiline[_WEIGHTED] / package_total[_WEIGHTED]
        )
        row.put(_BALANCED, r3(scaled))
    multiline.put(_BALANCED, package_total.put(_BALANCED, _average(packages, _BALANCED)))
    mean = coverage.put(_BALANCED, _average([monoline, multiline], _BALANCED, 4), FOUR_PLACES)
    for row in (monoline, *packages):
        row.put(_NORMALIZED, rounded(row[_BALANCED] / mean, 4))
    multiline.put(_NORMALIZED, package_total.put(_NORMALIZED, _average(packages, _NORMALIZED, 4)))
    coverage.put(_NORMALIZED, _average([monoline, multiline], _NORMALIZED, 4))


def _average(rows: Sequence[Row], figures: Iterable[Figure] | str, places: int = 3) -> Figure:
    """The rounded average on the latest year's loss costs, of a named column or of a figure for each row."""
    values = [row[figures] for row in rows] if isinstance(figures, str) else figures
    return rounded(weighted_average(values, [row[LATEST] for row in rows]), places)


def _credibility(analysis: CoverageAnalysis, top: str, packages: Sequence[str]) -> Figure:
    """From ten-year loss costs if the table has them, and otherwise as the table gives it."""
    table, k = analysis.table("cells"), analysis.settings.variable(TOP).k
    if not any(_TEN_YEAR in record.figures for record in table):
        carried = table.get(top)
        if carried is None or "credibility" not in carried.figures:
            raise IsofileError(f"{table.file}: needs a column {_TEN_YEAR}, or else a credibility in a row for {top}.")
        return carried["credibility"]
    if k is None:
        raise analysis.error("variables.top.k", "is missing. Credibility from ten-year loss costs needs it.")
    if top == MULTILINE:
        volumes = [analysis.restated_loss_costs(package, table.row(package)[_TEN_YEAR]) for package in packages]
        volume = total(volumes).named("Multiline ten-year loss costs")
    else:
        volume = analysis.restated_loss_costs(top, table.row(top)[_TEN_YEAR])
    return r3(buhlmann_rule(volume, k))
