"""The simultaneous review of type of policy, class and territory or state: from cells to indicated changes."""

from collections.abc import Mapping, Sequence

from isofile.cpp.analysis import experience
from isofile.cpp.analysis.cell_credibility import weigh_cells
from isofile.cpp.analysis.cells import LATEST, ExperienceCell, read_cells
from isofile.cpp.analysis.experience import AMOUNTS, BALANCED_CELL, Summary, fitted_ratio, relativity_column
from isofile.cpp.analysis.fits import Relativities, fitted
from isofile.cpp.analysis.relativities import Level, Levels, relativity_exhibits
from isofile.cpp.analysis.subject import Subject, keys_of
from isofile.cpp.config import STATE
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Key, Row
from isofile.figures.figure import Figure
from isofile.figures.functions import product, r3, total
from isofile.figures.operations import ROUND


def simultaneous(subject: Subject) -> tuple[dict[str, Figure], dict[str, Figure]]:
    """Each type of policy's change, and its latest-year loss costs."""
    settings = subject.settings
    cells = read_cells(subject, settings.source)
    detail = _detail(subject, cells) if len(settings.in_cells) > 2 or settings.cell_credibility else {}
    has_states = STATE in settings.variables
    layout = experience.MULTISTATE_EXPERIENCE if has_states else experience.EXPERIENCE
    summary = experience.summarise(subject, "experience", layout, cells, add_up=bool(detail))
    mean = fitted_ratio(summary.overall)
    if not mean.value:
        raise IsofileError(
            f"{subject.table(settings.source).file}: has no losses in any cell with latest-year loss costs."
        )
    rows = detail or summary.cells
    mean = r3(mean).named("Overall ratio, rounded") if settings.rounded_mean else mean
    if BALANCED_CELL not in summary.exhibit.columns:
        _put_relativities(list(summary.exhibit.rows.values()), mean)
    if len(settings.in_cells) == len(settings.variables):
        _put_relativities(list(rows.values()), mean)
    own = _own_state(subject, cells, mean) if has_states else None
    amounts = _margins(subject, summary, cells)
    levels = _carried(subject, amounts, own) if settings.carried else _levels(fitted(subject, rows), amounts)
    changes, balanced = relativity_exhibits(subject, levels)
    if not settings.carried:
        _put_balanced_cells(rows, list(balanced.values()))
    if own and len(balanced) == 3:
        state = _own_level(subject, levels[STATE])
        _put_balanced_cells({(*key, state): row for key, row in own.cells.items()}, list(balanced.values()))
    return changes, {top: subject.at_current_level(top, row[LATEST]) for top, row in summary.margins[0].items()}


def _detail(subject: Subject, cells: Sequence[ExperienceCell]) -> dict[Key, Row]:
    rule = subject.settings.cell_credibility
    columns = experience.columns_for(subject, cells, with_credibility=rule is not None)
    exhibit = subject.open("experience", experience.CELLS._replace(keys=keys_of(*subject.settings.in_cells)), columns)
    for cell in cells:
        experience.show_cell(exhibit.row(*cell.key), cell)
    if rule:
        weigh_cells(subject, rule, cells, exhibit)
    return dict(exhibit.rows)


def _put_relativities(rows: Sequence[Row], mean: Figure) -> None:
    for row in rows:
        if relativity_column(row.exhibit) not in row.cells:
            ratio = fitted_ratio(row)
            ratio = r3(ratio) if mean.operation is ROUND and ratio.operation else ratio
            row.put(relativity_column(row.exhibit), ratio / mean)


def _put_balanced_cells(rows: Mapping[Key, Row], balanced: Sequence[Mapping[str, Figure]]) -> None:
    for key, row in rows.items():
        if BALANCED_CELL in row.exhibit.columns:
            row.put(BALANCED_CELL, product(by_level[level] for by_level, level in zip(balanced, key, strict=True)))


def _is_own(subject: Subject, state: str) -> bool:
    return state.casefold() == subject.run.config.state.casefold()


def _own_level(subject: Subject, states: Mapping[str, Level]) -> str:
    return next(code for code, level in states.items() if _is_own(subject, level.name))


def _own_state(subject: Subject, cells: Sequence[ExperienceCell], mean: Figure) -> Summary:
    settings, state = subject.settings, subject.run.config.state
    if settings.carried:
        own = read_cells(subject, "state_cells")
        classes = subject.table("state_cells")
        for at, variable in enumerate(settings.in_cells):
            classes.refuse_others(classes, variable, (cell.key[at] for cell in cells), "the multistate cells")
    elif not (own := [cell for cell in cells if _is_own(subject, cell.key[settings.in_cells.index(STATE)])]):
        states = listing(dict.fromkeys(cell.key[settings.in_cells.index(STATE)] for cell in cells))
        file = subject.table(settings.source).file
        raise IsofileError(f"{file}, column state: has no cell for {state}, the config's state. It has {states}.")
    summary = experience.summarise(subject, "state_experience", experience.STATE_EXPERIENCE, own, not settings.carried)
    _put_relativities(list(summary.cells.values()), mean)
    return summary


Amounts = dict[str, dict[str, dict[str, Figure]]]
"""By variable, level and column."""


def _amounts(row: Row) -> dict[str, Figure]:
    return {name: row[name] for name in AMOUNTS if name in row.cells}


def _margins(subject: Subject, summary: Summary, cells: Sequence[ExperienceCell]) -> Amounts:
    variables = subject.settings.in_cells
    amounts = {
        variable: {level: _amounts(row) for level, row in rows.items()}
        for variable, rows in zip(variables, summary.margins, strict=False)
    }
    for at, variable in enumerate(variables[2:], 2):
        members: dict[str, list[ExperienceCell]] = {}
        for cell in cells:
            members.setdefault(cell.key[at], []).append(cell)
        amounts[variable] = {
            level: {
                name: total(cell.figures[name] for cell in own).named(f"{name.replace('_', ' ').capitalize()}, {level}")
                for name in AMOUNTS
                if name in own[0].figures
            }
            for level, own in members.items()
        }
    return amounts


def _levels(relativities: Relativities, amounts: Amounts) -> Levels:
    return {
        variable: {level: Level(level, relativities[variable][level], own) for level, own in by_level.items()}
        for variable, by_level in amounts.items()
    }


def _carried(subject: Subject, amounts: Amounts, own: Summary | None) -> Levels:
    table, levels = subject.table("carried"), {}
    for variable in subject.settings.variables:
        if variable == STATE and own:
            levels[variable] = _carried_states(subject, own)
            continue
        records = table.where("variable", variable)
        if variable in amounts:
            table.refuse_others(records, "level", amounts[variable], "the cells")
            records = table.rows((variable, level) for level in amounts[variable])
        elif not records:
            raise IsofileError(f"{table.file}: has no rows for {variable}.")
        levels[variable] = {
            record.key[1]: Level(
                record.key[1], record["formula_relativity"], amounts.get(variable, {}).get(record.key[1]), record
            )
            for record in records
        }
    return levels


def _carried_states(subject: Subject, own: Summary) -> dict[str, Level]:
    table, states = subject.table("carried_states"), {}
    for record in table:
        name = record.texts.get(STATE, "")
        amounts = _amounts(own.overall) if _is_own(subject, name) else None
        states[record.key[0]] = Level(name, record["formula_relativity"], amounts, record)
    if sum(level.amounts is not None for level in states.values()) != 1:
        raise IsofileError(f"{table.file}, column state: exactly one row must be for {subject.run.config.state}.")
    return states
