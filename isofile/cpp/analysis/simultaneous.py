"""The simultaneous review of type of policy, class and territory or state: from cells to indicated changes."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from isofile.cpp.analysis import experience
from isofile.cpp.analysis.cell_credibility import weigh_cells
from isofile.cpp.analysis.cells import LATEST, VOLUME, ExperienceCell, read_cells
from isofile.cpp.analysis.coverage import AnalysisResult, CoverageAnalysis, key_columns
from isofile.cpp.analysis.experience import AMOUNTS, BALANCED_CELL, ExperienceExhibit, fitted_ratio, relativity_column
from isofile.cpp.analysis.relativities import Level, Levels, Relativities, relativity_exhibits
from isofile.cpp.config import STATE
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Key, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import product, r3, total, weighted_average
from isofile.figures.operations import ROUND
from isofile.methods.relativities import fit_relativities

_Amounts = dict[str, dict[str, dict[str, Figure]]]
"""Loss costs and occurrences, by variable, level and column."""


def simultaneous(analysis: CoverageAnalysis) -> AnalysisResult:
    """Shows the experience, fits or carries the relativities, and balances them."""
    settings = analysis.settings
    cells = read_cells(analysis, settings.source)
    # The experience exhibit has only two variables, and no room for the working of cell credibility.
    detail = _show_cells(analysis, cells) if len(settings.in_cells) > 2 or settings.cell_credibility else {}
    has_states = STATE in settings.variables
    layout = experience.MULTISTATE_EXPERIENCE if has_states else experience.EXPERIENCE
    summary = experience.summarize(analysis, "experience", layout, cells, add_up=bool(detail))
    rows = detail or summary.cells

    mean = _overall_ratio(analysis, summary)
    if BALANCED_CELL not in summary.exhibit.columns:
        _put_relativities(summary.exhibit.rows.values(), mean)
    if len(settings.in_cells) == len(settings.variables):
        _put_relativities(rows.values(), mean)
    in_state = _state_experience(analysis, cells, mean) if has_states else None

    amounts = _level_totals(analysis, summary, cells)
    if settings.carried:
        levels = _carried_levels(analysis, amounts, in_state)
    else:
        levels = _fitted_levels(analysis, rows, amounts)
    changes, balanced = relativity_exhibits(analysis, levels)
    if not settings.carried:
        _put_balanced_cells(rows, balanced)
    if in_state and len(balanced) == 3:
        state = next(code for code, level in levels[STATE].items() if _is_filing_state(analysis, level.name))
        _put_balanced_cells({(*key, state): row for key, row in in_state.cells.items()}, balanced)
    exhibits = [summary.exhibit, next(iter(rows.values())).exhibit, *([in_state.exhibit] if in_state else [])]
    for exhibit in dict.fromkeys(exhibits):
        experience.define_columns(exhibit)
    loss_costs = {top: analysis.at_current_level(top, row[LATEST]) for top, row in summary.top_totals.items()}
    return AnalysisResult(changes, loss_costs)


def _overall_ratio(analysis: CoverageAnalysis, summary: ExperienceExhibit) -> Figure:
    mean = fitted_ratio(summary.overall)
    if not mean.value:
        file = analysis.table(analysis.settings.source).file
        raise IsofileError(f"{file}: has no losses in any cell with latest-year loss costs.")
    return r3(mean).named("Overall ratio, rounded") if analysis.settings.rounded_mean else mean


def _show_cells(analysis: CoverageAnalysis, cells: Sequence[ExperienceCell]) -> dict[Key, Row]:
    """Opens the exhibit of every cell, applies any cell credibility, and returns the rows."""
    rule = analysis.settings.cell_credibility
    columns = experience.columns_for(analysis, cells, with_credibility=rule is not None)
    layout = experience.CELLS._replace(keys=key_columns(*analysis.settings.in_cells))
    exhibit = analysis.open("experience", layout, columns)
    for cell in cells:
        experience.show_cell(exhibit.row(*cell.key), cell)
    if rule:
        weigh_cells(analysis, rule, cells, exhibit)
    return dict(exhibit.rows)


def _put_relativities(rows: Iterable[Row], mean: Figure) -> None:
    """Each row's ratio over the overall ratio. If that is rounded, so is a ratio that was calculated."""
    for row in rows:
        if relativity_column(row.exhibit) not in row.cells:
            ratio = fitted_ratio(row)
            ratio = r3(ratio) if mean.operation is ROUND and ratio.operation else ratio
            row.put(relativity_column(row.exhibit), ratio / mean)


def _put_balanced_cells(rows: Mapping[Key, Row], balanced: Relativities) -> None:
    for key, row in rows.items():
        if BALANCED_CELL in row.exhibit.columns:
            levels = zip(balanced, key, strict=True)
            row.put(BALANCED_CELL, product(balanced[variable][level] for variable, level in levels))


def _is_filing_state(analysis: CoverageAnalysis, state: str) -> bool:
    return state.casefold() == analysis.run.config.state.casefold()


def _state_experience(analysis: CoverageAnalysis, cells: Sequence[ExperienceCell], mean: Figure) -> ExperienceExhibit:
    """The exhibit of the filing state's part of multistate experience (Table 17)."""
    settings, state = analysis.settings, analysis.run.config.state
    if settings.carried:
        in_state = read_cells(analysis, "state_cells")
        table = analysis.table("state_cells")
        for at, variable in enumerate(settings.in_cells):
            table.refuse_others(table, variable, (cell.key[at] for cell in cells), "the multistate cells")
    else:
        at = settings.in_cells.index(STATE)
        in_state = [cell for cell in cells if _is_filing_state(analysis, cell.key[at])]
        if not in_state:
            file, states = analysis.table(settings.source).file, listing(dict.fromkeys(cell.key[at] for cell in cells))
            raise IsofileError(f"{file}, column state: has no cell for {state}, the config's state. It has {states}.")
    layout = experience.STATE_EXPERIENCE
    summary = experience.summarize(analysis, "state_experience", layout, in_state, add_up=not settings.carried)
    _put_relativities(summary.cells.values(), mean)
    return summary


def _amounts(row: Row) -> dict[str, Figure]:
    return {name: row[name] for name in AMOUNTS if name in row.cells}


def _level_totals(analysis: CoverageAnalysis, summary: ExperienceExhibit, cells: Sequence[ExperienceCell]) -> _Amounts:
    """The experience exhibit has the first two variables' totals. Any others' are added up from the cells."""
    top_variable, class_variable, *others = analysis.settings.in_cells
    amounts = {
        top_variable: {level: _amounts(row) for level, row in summary.top_totals.items()},
        class_variable: {level: _amounts(row) for level, row in summary.class_totals.items()},
    }
    for at, variable in enumerate(others, 2):
        by_level: dict[str, list[ExperienceCell]] = {}
        for cell in cells:
            by_level.setdefault(cell.key[at], []).append(cell)
        amounts[variable] = {level: _added_up(level, members) for level, members in by_level.items()}
    return amounts


def _added_up(level: str, cells: Sequence[ExperienceCell]) -> dict[str, Figure]:
    return {
        name: total(cell.figures[name] for cell in cells).named(f"{name.replace('_', ' ').capitalize()}, {level}")
        for name in AMOUNTS
        if name in cells[0].figures
    }


def _fit(analysis: CoverageAnalysis, cells: Mapping[Key, Row]) -> Relativities:
    """Fits all the variables at once, by Bailey's method or by least squares."""
    settings = analysis.settings
    weights = [row[LATEST] for row in cells.values()]
    found = fit_relativities(
        {variable: [key[at] for key in cells] for at, variable in enumerate(settings.variables)},
        [row[relativity_column(row.exhibit)] for row in cells.values()],
        weights,
        "bailey" if settings.fit == "bailey" else "least-squares",
        analysis.table(settings.source).file,
        balance_on=weights if settings.scaled else None,
    )
    return {variable: {level: r3(figure) for level, figure in by_level.items()} for variable, by_level in found.items()}


def _marginal(analysis: CoverageAnalysis, cells: Mapping[Key, Row]) -> Relativities:
    """Table 8: a one-way analysis of each variable. The relativities are carried forward unrounded."""
    base = analysis.settings.base_ratio or _five_year_ratio(cells.values()).named("Ratio on all five-year loss costs")
    found: Relativities = {}
    for at, variable in enumerate(analysis.settings.variables):
        members: dict[str, list[Row]] = {}
        for key, row in cells.items():
            members.setdefault(key[at], []).append(row)
        found[variable] = {
            level: _five_year_ratio(rows) / base if any(row[VOLUME].value for row in rows) else constant(1)
            for level, rows in members.items()
        }
    return found


def _five_year_ratio(rows: Collection[Row]) -> Figure:
    return weighted_average(map(fitted_ratio, rows), [row[VOLUME] for row in rows])


def _fitted_levels(analysis: CoverageAnalysis, cells: Mapping[Key, Row], amounts: _Amounts) -> Levels:
    relativities = _marginal(analysis, cells) if analysis.settings.fit == "marginal" else _fit(analysis, cells)
    return {
        variable: {level: Level(level, relativities[variable][level], totals) for level, totals in by_level.items()}
        for variable, by_level in amounts.items()
    }


def _carried_levels(analysis: CoverageAnalysis, amounts: _Amounts, in_state: ExperienceExhibit | None) -> Levels:
    """The levels with the relativities that a table gives in place of a fit."""
    table, levels = analysis.table("carried"), {}
    for variable in analysis.settings.variables:
        if variable == STATE and in_state:
            levels[variable] = _carried_states(analysis, in_state)
            continue
        records = table.where("variable", variable)
        if variable in amounts:
            table.refuse_others(records, "level", amounts[variable], "the cells")
            records = table.rows((variable, level) for level in amounts[variable])
        elif not records:
            raise IsofileError(f"{table.file}: has no rows for {variable}.")
        levels[variable] = {}
        for record in records:
            _, level = record.key
            totals = amounts.get(variable, {}).get(level)
            levels[variable][level] = Level(level, record["formula_relativity"], totals, record)
    return levels


def _carried_states(analysis: CoverageAnalysis, in_state: ExperienceExhibit) -> dict[str, Level]:
    table, states = analysis.table("carried_states"), {}
    for record in table:
        name = record.texts.get(STATE, "")
        amounts = _amounts(in_state.overall) if _is_filing_state(analysis, name) else None
        states[record.key[0]] = Level(name, record["formula_relativity"], amounts, record)
    if sum(level.amounts is not None for level in states.values()) != 1:
        raise IsofileError(f"{table.file}, column state: exactly one row must be for {analysis.run.config.state}.")
    return states
