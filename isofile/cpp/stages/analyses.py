"""Tables 3 to 18: each coverage's relativity analysis, run again wherever an implicit PMF passes its limits."""

from functools import partial
from typing import NamedTuple

from isofile.cpp.analysis.coverage import AnalysisResult, CoverageAnalysis, key_columns
from isofile.cpp.analysis.one_way import one_way
from isofile.cpp.analysis.reported import adjusted_cells
from isofile.cpp.analysis.simultaneous import simultaneous
from isofile.cpp.config import MULTILINE, TOP, Analysis, CppConfig
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, map_collecting_errors
from isofile.figures.exhibit import Condition
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import FACTOR
from isofile.figures.functions import greater, rounded, total, weighted_or_plain_average
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Record

_DIFFERENTIALS = Layout(
    "differentials",
    "state differentials",
    key_columns(TOP),
    [Column("differential", "Differential")],
    ["Table 2's net indication is (1 + the multistate change) × this differential - 1."],
)
_RERUN = (
    "Type of policy {} indicated an implicit PMF of {}. It is capped at {}, its loss costs are restated at that level, "
    "and the analysis rerun."
)


class CoverageIndication(NamedTuple):
    """What an analysis gives Table 2 for one coverage of one type of policy."""

    change: Figure
    """As a fraction: -0.033 is -3.3%."""
    loss_costs: Figure
    uncapped: Figure | None = None
    """The implicit PMF first indicated, where it has been set to its limit."""


Indications = dict[tuple[str, str], CoverageIndication]
"""By type of policy and coverage."""


@stage("property", "Property relativity analyses (3-9)")
def property_analyses(run: Run[CppConfig]) -> Indications:
    return _analyze_coverages(run, "property")


@stage("liability", "Liability relativity analyses (10-18)")
def liability_analyses(run: Run[CppConfig]) -> Indications:
    return _analyze_coverages(run, "liability")


def _analyze_coverages(run: Run[CppConfig], side: str) -> Indications:
    keys = [key for key, coverage in run.config.coverages.items() if coverage.side == side]
    indications: Indications = {}
    for of_coverage in map_collecting_errors(partial(_indications, run), keys).values():
        indications |= of_coverage
    return indications


def _indications(run: Run[CppConfig], key: str) -> Indications:
    table, coverage = run.table("tables.implicit_pmfs"), run.config.coverages[key]
    records = {record.key[0]: record for record in table.where("coverage", key)}
    if not records:
        raise IsofileError(f"{table.file}: has no rows for coverage {key}. Add them, or take it out of the config.")
    if coverage.analysis is None:
        return {(top, key): CoverageIndication(constant(0), record["loss_costs"]) for top, record in records.items()}
    (changes, totals), uncapped = _analyze_within_limits(run, key, coverage.analysis, records)
    if not (coverage.multistate or coverage.analysis.pooled):
        table.rows(((top, key) for top in changes if totals[top].value), "though the analysis has that type of policy")
    found = {}
    for top, record in records.items():
        if coverage.loss_costs_from_cells and "loss_costs" in record.figures:
            raise record.error("loss_costs", "must be blank, because the config takes them from the cells.")
        loss_costs = totals[top] if coverage.loss_costs_from_cells else record["loss_costs"]
        level = MULTILINE if coverage.analysis.pooled else top
        found[top, key] = CoverageIndication(changes[level], loss_costs, uncapped.get(level))
    return found


def _analyze_within_limits(
    run: Run[CppConfig], key: str, settings: Analysis, records: dict[str, Record]
) -> tuple[AnalysisResult, dict[str, Figure]]:
    """Caps and reruns until no implicit PMF passes its limits. Also returns those that did, as first indicated."""
    current = {top: record["current_ipmf"] for top, record in records.items()}
    if settings.pooled:
        weights = [record["loss_costs"] / record["current_ipmf"] for record in records.values()]
        current = {MULTILINE: weighted_or_plain_average(current.values(), weights)}
    analysis, caps = CoverageAnalysis(run, key, settings, current), run.config.caps
    if settings.reported_cells:
        analysis.adjusted = adjusted_cells(analysis)
    notes, uncapped = [], {}
    while True:
        result = _analyze_once(analysis, records)
        indicated = {top: current[top] * (1 + result.changes[top]) for top in current if top not in uncapped}
        excess = {
            top: rounded(greater(pmf - caps.implicit_max, caps.implicit_min - pmf), 9) for top, pmf in indicated.items()
        }
        beyond_limits = [top for top in excess if excess[top].value > 0]
        if settings.carried or not beyond_limits:
            break
        for top in beyond_limits:
            uncapped[top] = indicated[top]
            notes.append(_cap(analysis, top, indicated[top]))
        run.withdraw(analysis.exhibits)
        analysis.exhibits.clear()
    _annotate(analysis, notes, list(excess.values()))
    return result, uncapped


def _analyze_once(analysis: CoverageAnalysis, records: dict[str, Record]) -> AnalysisResult:
    """The changes include any state differentials."""
    result = one_way(analysis) if analysis.settings.fit == "one-way" else simultaneous(analysis)
    for top in analysis.current:
        if top not in result.changes:
            record = records.get(top) or next(iter(records.values()))
            raise record.error(TOP, f"the cells of {analysis.key} have no experience for type of policy {top}.")
    if analysis.settings.differentials:
        exhibit = analysis.open("relativities", _DIFFERENTIALS)
        for record in analysis.table("differentials").rows((top,) for top in analysis.current):
            (top,) = record.key
            differential = exhibit.row(top).put("differential", record["differential"])
            result.changes[top] = (1 + result.changes[top]) * differential - 1
    return result


def _cap(analysis: CoverageAnalysis, top: str, indicated: Figure) -> str:
    """Holds a type of policy at its limit from the next run on, and returns the note that says so."""
    caps = analysis.run.config.caps
    limit = caps.implicit_max if indicated.value > caps.implicit_max.value else caps.implicit_min
    factor = (limit / analysis.current[top]).named(f"Capped over current implicit PMF, {top}")
    analysis.restatements[top] = factor
    if analysis.settings.differentials:
        factor = factor / analysis.table("differentials").row(top)["differential"]
    analysis.capped_changes[top] = factor
    return _RERUN.format(top, FACTOR.shown(indicated.value), FACTOR.shown(limit.value))


def _annotate(analysis: CoverageAnalysis, notes: list[str], excesses: list[Figure]) -> None:
    """Records on the exhibits what was capped, and the check that nothing else should have been."""
    branches = list(analysis.restatements.values())
    for exhibit in analysis.exhibits:
        exhibit.notes += notes
        exhibit.branches = branches
        if exhibit.name.endswith("-relativities") and not analysis.settings.carried:
            passed = total(greater(excess, 0) for excess in excesses)
            exhibit.conditions.append(Condition("No other implicit PMF passes its limits", passed, constant(0)))
