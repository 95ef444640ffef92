"""Tables 3 to 18: each coverage's relativity analysis, run again wherever an implicit PMF passes its limits."""

from functools import partial
from typing import NamedTuple

from isofile.cpp.analysis.cells import Subject, keys_of
from isofile.cpp.analysis.one_way import one_way
from isofile.cpp.analysis.simultaneous import simultaneous
from isofile.cpp.config import MULTILINE, TOP, Analysis, CppConfig
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, each_of
from isofile.figures.exhibit import Condition
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import FACTOR
from isofile.figures.functions import greater, rounded, total, weighted_or_plain_average
from isofile.figures.layout import Column, Layout
from isofile.reading.tables.table import Record

DIFFERENTIALS = Layout(
    "differentials",
    "state differentials",
    keys_of(TOP),
    [Column("differential", "Differential")],
    ["Each multiplies the multistate change on its way to Table 2."],
)
_RERUN = (
    "Type of policy {} indicated an implicit PMF of {}. It is capped at {}, its loss costs are restated at that level, "
    "and the analysis rerun."
)


class CoverageIndication(NamedTuple):
    change: Figure
    """As a fraction: -0.033 is -3.3%."""
    loss_costs: Figure
    uncapped: Figure | None = None
    """The implicit PMF first indicated, where it has been set to its limit."""


Indications = dict[tuple[str, str], CoverageIndication]
"""By type of policy and coverage."""


@stage("property", "Property relativity analyses (3-9)")
def property_analyses(run: Run[CppConfig]) -> Indications:
    return _side(run, "property")


@stage("liability", "Liability relativity analyses (10-18)")
def liability_analyses(run: Run[CppConfig]) -> Indications:
    return _side(run, "liability")


def _side(run: Run[CppConfig], side: str) -> Indications:
    keys = [key for key, coverage in run.config.coverages.items() if coverage.side == side]
    return {pair: each for own in each_of(partial(_indications, run), keys).values() for pair, each in own.items()}


def _indications(run: Run[CppConfig], key: str) -> Indications:
    table, coverage = run.table("tables.implicit_pmfs"), run.config.coverages[key]
    records = {record.key[0]: record for record in table.where("coverage", key)}
    if not records:
        raise IsofileError(f"{table.file}: has no rows for coverage {key}. Add them, or take it out of the config.")
    if coverage.analysis is None:
        return {(top, key): CoverageIndication(constant(0), record["loss_costs"]) for top, record in records.items()}
    changes, totals, uncapped = _analyse(run, key, coverage.analysis, records)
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


def _analyse(
    run: Run[CppConfig], key: str, settings: Analysis, records: dict[str, Record]
) -> tuple[dict[str, Figure], dict[str, Figure], dict[str, Figure]]:
    """The change in each current implicit PMF, the loss costs at that PMF's level, and what passed the limits."""
    current = {top: record["current_ipmf"] for top, record in records.items()}
    if settings.pooled:
        weights = [record["loss_costs"] / record["current_ipmf"] for record in records.values()]
        current = {MULTILINE: weighted_or_plain_average(current.values(), weights)}
    subject, caps = Subject(run, key, settings, current), run.config.caps
    notes, uncapped = [], {}
    while True:
        changes, totals = (one_way if settings.fit == "one-way" else simultaneous)(subject)
        for top in (top for top in current if top not in changes):
            record = records.get(top) or next(iter(records.values()))
            raise record.error(TOP, f"the cells of {key} have no experience for type of policy {top}.")
        differentials = _differentials(subject, list(current))
        changes |= {top: (1 + changes[top]) * each - 1 for top, each in differentials.items()}
        free = {top: each * (1 + changes[top]) for top, each in current.items() if top not in subject.capped}
        beyond = {
            top: rounded(greater(each - caps.implicit_max, caps.implicit_min - each), 9) for top, each in free.items()
        }
        if settings.carried or all(each.value <= 0 for each in beyond.values()):
            break
        for top in (top for top, each in beyond.items() if each.value > 0):
            uncapped[top] = free[top]
            limit = caps.implicit_max if free[top].value > caps.implicit_max.value else caps.implicit_min
            level = subject.levels[top] = (limit / current[top]).named(f"Capped over current implicit PMF, {top}")
            subject.capped[top] = (
                level / subject.table("differentials").row(top)["differential"] if differentials else level
            )
            notes.append(_RERUN.format(top, FACTOR.shown(free[top].value), FACTOR.shown(limit.value)))
        run.withdraw(subject.exhibits)
        subject.exhibits.clear()
    branches = list(subject.levels.values())
    for exhibit in subject.exhibits:
        exhibit.notes += notes
        exhibit.branches = branches
        if exhibit.name.endswith("-relativities") and not settings.carried:
            passed = total(greater(each, 0) for each in beyond.values())
            exhibit.conditions.append(Condition("No other implicit PMF passes its limits", passed, constant(0)))
    return changes, totals, uncapped


def _differentials(subject: Subject, tops: list[str]) -> dict[str, Figure]:
    if not subject.settings.differentials:
        return {}
    exhibit = subject.open("relativities", DIFFERENTIALS)
    records = subject.table("differentials").rows((top,) for top in tops)
    return {record.key[0]: exhibit.row(*record.key).put("differential", record["differential"]) for record in records}
