"""The simultaneous review of type of policy, class and territory or state: from cells to indicated changes."""

from collections.abc import Mapping, Sequence

from isofile.cpp.analysis import experience
from isofile.cpp.analysis.cells import LATEST, RATIO, VOLUME, WEIGHTED, ExperienceCell, Subject, keys_of, read_cells
from isofile.cpp.analysis.experience import AMOUNTS, BALANCED_CELL, ExperienceExhibit, fitted_ratio, relativity_column
from isofile.cpp.analysis.relativities import Level, Levels, relativity_exhibits
from isofile.cpp.config import STATE, CellCredibility
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Key, Row, key_text
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import product, r3, total, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.figures.operations import ROUND
from isofile.methods.credibility import blend, buhlmann_rule, buhlmann_straub, complement_of, corrected_for_bias
from isofile.methods.relativities import fit_relativities

GROUPS = Layout(
    "cell-credibility",
    "cell credibility by group",
    [],
    numbered(Column("cells", "Cells, C", WHOLE), Column("k", "K", WHOLE), Column("complement", "Complement")),
    [
        "A cell's credibility is (C - 3) / C × P / (P + K) + 3 / C, and is 1 in a group of three cells or fewer. K is "
        "Bühlmann-Straub's unbiased estimate unless the config gives it. (3) is the credibility-weighted mean ratio."
    ],
)
_ONLY_CHANCE = "The cells of {} differ no more than chance would make them, so each gets 3 / C."


def weigh_cells(subject: Subject, rule: CellCredibility, cells: Sequence[ExperienceCell], detail: Exhibit) -> None:
    """Gives each cell its credibility-weighted ratio, and shows the working in `detail`."""
    group_of = {top: group for group, tops in rule.groups.items() for top in tops}
    if loose := [top for top in dict.fromkeys(cell.key[0] for cell in cells) if top not in group_of]:
        raise subject.error("cell_credibility.groups", f"no group has type of policy {listing(loose)}. Add it to one.")
    groups: dict[Key, list[ExperienceCell]] = {}
    for cell in cells:
        groups.setdefault((group_of[cell.key[0]], *cell.key[2:]), []).append(cell)
    known = [*rule.groups, *map(key_text, groups)]
    for name in rule.k:
        if name not in known:
            raise subject.error(
                f"cell_credibility.k.{name}", f"is not a group. Choose from: {listing(dict.fromkeys(known))}."
            )
    exhibit = subject.open("experience", GROUPS._replace(keys=keys_of("group", *subject.settings.in_cells[2:])))
    for key, members in groups.items():
        _weigh_group(subject, rule, exhibit.row(*key), members, detail)


def _weigh_group(
    subject: Subject, rule: CellCredibility, row: Row, cells: list[ExperienceCell], detail: Exhibit
) -> None:
    live = [cell for cell in cells if cell.figures[VOLUME].value]
    count = row.put("cells", constant(len(live)))
    k = rule.k.get(key_text(row.key)) or rule.k.get(row.key[0])
    if k is None and count.value > 3:
        k = _estimated_k(subject, row, live)
    k = row.put("k", k) if k else None
    credibilities = []
    for cell in live:
        z = corrected_for_bias(buhlmann_rule(cell.figures[VOLUME], k) if k else constant(0), count)
        credibilities.append(detail.rows[cell.key].put("credibility", z))
    ratios, volumes = ([cell.figures[name] for cell in live] for name in (RATIO, VOLUME))
    complement = row.put("complement", complement_of(ratios, credibilities, volumes) if live else constant(0))
    for cell in cells:
        own = detail.rows[cell.key]
        weighted = blend(own[RATIO], complement, own["credibility"]) if "credibility" in own.cells else complement
        cell.figures[WEIGHTED] = own.put(WEIGHTED, weighted)


def _estimated_k(subject: Subject, row: Row, cells: list[ExperienceCell]) -> Figure | None:
    name = key_text(row.key)
    if not subject.settings.yearly_cells:
        raise subject.error(f"cell_credibility.k.{row.key[0]}", "is missing. Give it, or give yearly_cells.")
    if all(len(cell.years) < 2 for cell in cells):
        raise subject.error(f"cell_credibility.k.{row.key[0]}", "is missing, and one year of cells cannot estimate it.")
    history = {key_text(cell.key): cell.years for cell in cells}
    k = buhlmann_straub(history, f"{subject.table('yearly_cells').file}, group {name}").k
    if k is None:
        row.exhibit.notes.append(_ONLY_CHANCE.format(name))
    return k


Relativities = dict[str, dict[str, Figure]]
"""By variable and level."""


def fitted(subject: Subject, cells: Mapping[Key, Row]) -> Relativities:
    settings = subject.settings
    if settings.fit == "marginal":
        return _marginal(subject, cells)
    weights = [row[LATEST] for row in cells.values()]
    found = fit_relativities(
        {variable: [key[at] for key in cells] for at, variable in enumerate(settings.variables)},
        [row[relativity_column(row.exhibit)] for row in cells.values()],
        weights,
        "bailey" if settings.fit == "bailey" else "least-squares",
        subject.table(settings.source).file,
        balance_on=weights if settings.scaled else None,
    )
    return {variable: {level: r3(each) for level, each in by_level.items()} for variable, by_level in found.items()}


def _marginal(subject: Subject, cells: Mapping[Key, Row]) -> Relativities:
    """Table 8: a one-way analysis of each variable. The relativities are carried forward unrounded."""
    base = subject.settings.base_ratio or _ratio(list(cells.values())).named("Ratio on all five-year loss costs")
    found: Relativities = {}
    for at, variable in enumerate(subject.settings.variables):
        members: dict[str, list[Row]] = {}
        for key, row in cells.items():
            members.setdefault(key[at], []).append(row)
        found[variable] = {
            level: _ratio(rows) / base if any(row[VOLUME].value for row in rows) else constant(1)
            for level, rows in members.items()
        }
    return found


def _ratio(rows: Sequence[Row]) -> Figure:
    return weighted_average(map(fitted_ratio, rows), [row[VOLUME] for row in rows])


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


def _own_state(subject: Subject, cells: Sequence[ExperienceCell], mean: Figure) -> ExperienceExhibit:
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


def _margins(subject: Subject, summary: ExperienceExhibit, cells: Sequence[ExperienceCell]) -> Amounts:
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


def _carried(subject: Subject, amounts: Amounts, own: ExperienceExhibit | None) -> Levels:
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


def _carried_states(subject: Subject, own: ExperienceExhibit) -> dict[str, Level]:
    table, states = subject.table("carried_states"), {}
    for record in table:
        name = record.texts.get(STATE, "")
        amounts = _amounts(own.overall) if _is_own(subject, name) else None
        states[record.key[0]] = Level(name, record["formula_relativity"], amounts, record)
    if sum(level.amounts is not None for level in states.values()) != 1:
        raise IsofileError(f"{table.file}, column state: exactly one row must be for {subject.run.config.state}.")
    return states
