"""The relativity exhibits (Tables 3, 4, 8, 10, 11, 14, 16 and 16C): credibility, balancing and the indicated change."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from isofile.cpp.analysis.cells import LATEST, OCCURRENCES, VOLUME
from isofile.cpp.analysis.coverage import CoverageAnalysis, heading_of, key_columns
from isofile.cpp.config import STATE, TOP
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE
from isofile.figures.functions import limited, r3, rounded_down
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.credibility import buhlmann_rule, geometric_blend, square_root_rule
from isofile.methods.relativities import METHOD_NAMES, fileable, off_balance
from isofile.reading.tables.table import Record

_FORMULA, _BALANCED = "formula_relativity", "balanced_relativity"
_BALANCED_COLUMN = Column(_BALANCED, "Balanced relativity")
_CHANGE_COLUMN = Column("indicated_change_pct", "Indicated change", CHANGE)
_COLUMNS = [
    Column(_FORMULA, "Formula relativity"),
    Column("credibility", "Credibility", is_credibility=True),
    Column("weighted_relativity", "Credibility-weighted relativity"),
    _BALANCED_COLUMN,
]
_IMPLICIT = [
    Column(f"{name}_ipmf", f"{name.capitalize()} implicit PMF") for name in ("current", "indicated", "selected")
]
_RULES = {
    "loss-costs": "(2) is P / (P + K) on the five-year loss costs.",
    "occurrences": (
        "(2) is the square root of the occurrences over the full credibility standard, truncated to three places."
    ),
}
_CHANGE = "The change is a type of policy's balanced relativity over the monoline one."
_WITH_CREDIBILITY = Layout(
    "relativities",
    "relativities",
    key_columns("variable", "level"),
    _COLUMNS,
    [f"The relativities in (1) {{source}}. {{rule}} (3) = (1) ^ (2). (4) {{balancing}}. {_CHANGE}"],
)
_FULLY_CREDIBLE = _WITH_CREDIBILITY._replace(
    columns=[_BALANCED_COLUMN], notes=[f"The relativities {{source}}, and have full credibility. {_CHANGE}"]
)
_ALREADY_BALANCED = _FULLY_CREDIBLE._replace(
    notes=[f"The relativities are as published, after credibility and balancing. {_CHANGE}"]
)
_STATES = Layout(
    "states",
    "relativities by state",
    key_columns("rank"),
    notes=["The states' relativities are calculated as the other variables' are, with the highest first."],
)
_SOURCES = {
    **{method: f"are fitted by {name}" for method, name in METHOD_NAMES.items()},
    "marginal": "are each level's ratio, on five-year loss costs, over the base ratio",
}
_INFERRED_FACTOR = (
    "The balancing factor for {variable}, {factor:g}, is inferred from the published columns, which therefore "
    "agree with it by construction. {why}"
)
_POOLED = "The indicated implicit PMF is the current one times the multiline relativity over the monoline one."
_NO_WEIGHTS = "Its weights are not published."
_OTHER_FACTOR = "Balancing on the latest year's loss costs gives {:.4f}."


class Level(NamedTuple):
    """One level of a variable, such as a territory, with its relativity before credibility."""

    name: str
    relativity: Figure
    amounts: dict[str, Figure] | None
    """None where the cells are not split by this variable."""
    carried: Record | None = None


Levels = dict[str, dict[str, Level]]
"""By variable and level."""
Relativities = dict[str, dict[str, Figure]]
"""Likewise."""


def relativity_exhibits(analysis: CoverageAnalysis, levels: Levels) -> tuple[dict[str, Figure], Relativities]:
    """Each type of policy's change, and every level's balanced relativity before rounding."""
    exhibit, columns = _open_exhibit(analysis, levels)
    balanced = {}
    for variable, by_level in levels.items():
        if variable == STATE:
            rows = _state_rows(analysis, by_level, columns)
        else:
            labels = analysis.run.wording if variable == TOP else {}
            rows = {code: exhibit.row(variable, code, label=labels.get(f"{TOP}:{code}", "")) for code in by_level}
        balanced[variable] = _balance(analysis, variable, by_level, rows)
    return _changes(analysis, exhibit, list(levels[TOP])), balanced


def _open_exhibit(analysis: CoverageAnalysis, variables: Iterable[str]) -> tuple[Exhibit, Sequence[Column]]:
    """Also returns the columns that every level has."""
    settings = analysis.settings
    if settings.applies_credibility:
        layout = _WITH_CREDIBILITY
    else:
        layout = _ALREADY_BALANCED if settings.carried else _FULLY_CREDIBLE
    columns = numbered(*layout.columns, *(_IMPLICIT if settings.pooled else ()), _CHANGE_COLUMN)
    source = "are as published" if settings.carried else _SOURCES[settings.fit]
    balancing = "balances (3) to 1 on the latest year's loss costs"
    if any(settings.variable(variable).balancing_factor for variable in settings.variables):
        balancing = f"is (3) times any balancing factor below, and otherwise {balancing}"
    rule = _RULES.get(settings.credibility)
    exhibit = analysis.open("relativities", layout, columns, source=source, rule=rule, balancing=balancing)
    if settings.pooled:
        exhibit.notes.append(_POOLED)
    exhibit.wording = {f"variable:{variable}": heading_of(variable) for variable in variables}
    return exhibit, layout.columns


def _state_rows(analysis: CoverageAnalysis, states: dict[str, Level], columns: Sequence[Column]) -> dict[str, Row]:
    exhibit = analysis.open("states", _STATES, [Column(STATE, "State", None), *numbered(*columns)])
    ranks = {code: code for code in states}
    if not analysis.settings.carried:
        ordered = sorted(states, key=lambda code: -_weighted_relativity(analysis, STATE, states[code], None).value)
        ranks = {code: str(rank) for rank, code in enumerate(ordered, 1)}
    rows = {code: exhibit.row(rank) for code, rank in ranks.items()}
    for code, row in rows.items():
        row.texts[STATE] = states[code].name
    return rows


def _credibility(analysis: CoverageAnalysis, variable: str, level: Level) -> Figure:
    k = analysis.settings.variable(variable).k
    if level.amounts is None and level.carried:
        return level.carried["credibility"]
    if level.carried and "credibility" in level.carried.figures:
        analysis.run.warn(f"{level.carried.place('credibility')}: is not used, because the cells give it.")
    assert level.amounts and k
    if analysis.settings.credibility == "occurrences":
        return rounded_down(square_root_rule(level.amounts[OCCURRENCES], k), 3)
    return r3(buhlmann_rule(level.amounts[VOLUME], k))


def _weighted_relativity(analysis: CoverageAnalysis, variable: str, level: Level, row: Row | None) -> Figure:
    """The relativity after credibility, which is shown at three places but carried forward whole."""
    relativity = fileable(level.relativity)
    if row is not None:
        row.basis = relativity
    if not analysis.settings.applies_credibility:
        return relativity
    z = _credibility(analysis, variable, level)
    if row is None:
        return geometric_blend(relativity, z)
    return row.put("weighted_relativity", geometric_blend(row.put(_FORMULA, relativity), row.put("credibility", z)))


def _balance(
    analysis: CoverageAnalysis, variable: str, levels: dict[str, Level], rows: dict[str, Row]
) -> dict[str, Figure]:
    """Fills one variable's rows, and returns its balanced relativities before rounding."""
    settings = analysis.settings
    weighted = {code: _weighted_relativity(analysis, variable, levels[code], row) for code, row in rows.items()}
    if settings.carried and not settings.applies_credibility:
        return {code: rows[code].put(_BALANCED, figure) for code, figure in weighted.items()}
    factor = settings.variable(variable).balancing_factor
    weights = {code: level.amounts[LATEST] for code, level in levels.items() if level.amounts}
    if factor:
        has_weights = len(weights) == len(levels)
        why = _OTHER_FACTOR.format(1 / off_balance(weighted, weights, "").value) if has_weights else _NO_WEIGHTS
        note = _INFERRED_FACTOR.format(variable=heading_of(variable).lower(), factor=factor.value, why=why)
        next(iter(rows.values())).exhibit.notes.append(note)
    elif len(weights) < len(levels):
        raise analysis.error(
            f"variables.{variable}.balancing_factor", "is missing, and the cells cannot give it. Add it."
        )
    divisor = factor or off_balance(weighted, weights, heading_of(variable).lower())
    balanced = {}
    for code, figure in weighted.items():
        exact = figure * factor if factor else figure / divisor
        exact = exact.named(f"Balanced relativity before rounding, {variable} {code}")
        shown = rows[code].put(_BALANCED, r3(exact))
        balanced[code] = shown if shown.kind == "override" else exact
    return balanced


def _changes(analysis: CoverageAnalysis, exhibit: Exhibit, tops: list[str]) -> dict[str, Figure]:
    """Each package's change: its balanced relativity over the monoline one, which `tops` has first."""
    monoline, changes = exhibit.rows[TOP, analysis.monoline], {}
    for top in tops[1:]:
        row = exhibit.rows[TOP, top]
        factor = analysis.capped_changes.get(top) or r3(row[_BALANCED] / monoline[_BALANCED])
        if analysis.settings.pooled:
            caps, current = analysis.run.config.caps, monoline.put("current_ipmf", analysis.current[top])
            indicated = monoline.put("indicated_ipmf", r3(current * factor.named("Multiline over monoline")))
            selected = monoline.put("selected_ipmf", limited(indicated, caps.implicit_min, caps.implicit_max))
            factor = selected / current if "override" in (indicated.kind, selected.kind) else factor
        changes[top] = row.put("indicated_change_pct", factor - 1)
    return changes
