"""Table B2: how the statewide change is shared among territories and coverages."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.experience import latest_loss_costs, optional, supplied
from isofile.bop.present import refuse_other_territories, territories
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.indications import indications
from isofile.engine.agreement import warn_unless_equal
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, total, weighted_average
from isofile.figures.layout import Column, numbered
from isofile.methods.credibility import geometric_blend, square_root_rule
from isofile.methods.relativities import fit_relativities, off_balance
from isofile.reading.tables.table import Record, Table

_NAMES = {"property": "B2-1_property-relative-changes", "lessors_occupants": "B2-2_liability-relative-changes"}
_AMOUNTS = ("loss_costs", "losses", "earned_risks")
_COLUMNS = numbered(
    Column("loss_costs", "Loss costs at current level", WHOLE),
    Column("losses", "Adjusted losses", WHOLE),
    Column("experience_ratio", "Experience ratio"),
    Column("experience_relativity", "Experience relativity"),
    Column("minimum_bias", "Minimum bias change"),
    Column("earned_risks", "Earned risks", WHOLE),
    Column("credibility", "Credibility"),
    Column("weighted_change", "Credibility-weighted change"),
    Column("balanced_change", "Balanced change"),
    Column("final_change", "Final change"),
)
Margins = dict[str, dict[str, dict[str, Figure]]]
"""By variable, level and column."""


class Level(NamedTuple):
    losses: Figure
    change: Figure


@stage("relative-changes", "Relative changes (B2)")
def relative_changes(run: Run[BopConfig]) -> dict[tuple[str, str, str], Level]:
    """By group, variable and level."""
    found = {}
    for group in run.config.territory_groups:
        levels = {"territory": territories(run), "coverage": run.config.covered(group)}
        cells = optional(run, "cells")
        if cells and (records := cells.where("coverage", *levels["coverage"])):
            margins = _from_cells(run, group, levels, cells, records)
        else:
            margins = _as_supplied(run, group, levels)
        exhibit = run.exhibit(
            _NAMES[group],
            f"{'Property' if group == 'property' else 'Liability'}: relative changes",
            [("variable", "Variable"), ("level", "Level")],
            _COLUMNS,
            "Amounts are for all the years together. (3) = (2) / (1). (4) = (3) / its total. (7) is the square root of "
            "(6) over Table C10's standard. (8) = (5) ^ (7). (9) and (10) each rebalance to 1 on (1).",
        )
        for variable, by_level in margins.items():
            for row in _relative_changes(run, exhibit, group, variable, by_level):
                found[group, variable, row.key[1]] = Level(row["losses"], row["final_change"])
    return found


def _as_supplied(run: Run[BopConfig], group: str, levels: dict[str, list[str]]) -> Margins:
    table = supplied(run, "margins")
    own = [record for record in table.where("group", group) if record.key[1] == "territory"]
    refuse_other_territories(run, table, own, "level")
    table.rows((group, variable, level) for variable in levels for level in levels[variable])
    margins = {
        variable: {level: table.row(group, variable, level).figures for level in names}
        for variable, names in levels.items()
    }
    for variable, by_level in margins.items():
        _compare_with_experience(run, group, f" by {variable}", list(by_level.values()))
    return margins


def _compare_with_experience(run: Run[BopConfig], group: str, how: str, rows: list[dict[str, Figure]]) -> None:
    years = run.result(indications)[group].years
    stated = {name: [year[name] for year in years] for name in _AMOUNTS[:2]}
    stated["earned_risks"] = [run.result(credibility)[group].earned_risks]
    for name, figures in stated.items():
        warn_unless_equal(run, f"The {group} {name.replace('_', ' ')}{how}", [row[name] for row in rows], figures)


def _from_cells(
    run: Run[BopConfig], group: str, levels: dict[str, list[str]], table: Table, cells: list[Record]
) -> Margins:
    """Bailey's minimum bias on the cells' relativities, weighted by the latest year's loss costs."""
    refuse_other_territories(run, table, cells)
    latest = {(c, t): weight for c in levels["coverage"] for t, weight in latest_loss_costs(run, c).items()}
    table.rows((key for key, weight in latest.items() if weight.value), "which has loss costs in the latest year")
    _compare_with_experience(run, group, "", [cell.figures for cell in cells])
    for cell in cells:
        if not cell["loss_costs"].value and (cell["losses"].value or latest[cell.key[0], cell.key[1]].value):
            raise cell.error("loss_costs", "is zero, though the cell has losses or loss costs in the latest year.")
    live = [cell for cell in cells if cell["loss_costs"].value]
    fitted = fit_relativities(
        {"coverage": [cell.key[0] for cell in live], "territory": [cell.key[1] for cell in live]},
        [cell["losses"] / cell["loss_costs"] for cell in live],
        [latest[cell.key[0], cell.key[1]] for cell in live],
        "bailey",
        table.file,
        balance_on=[cell["loss_costs"] for cell in live],
    )
    margins: Margins = {}
    for variable, names in levels.items():
        members: dict[str, list[Record]] = {level: [] for level in names}
        for cell in cells:
            members[cell.key[variable == "territory"]].append(cell)
        margins[variable] = {
            level: {name: total(cell[name] for cell in own) for name in _AMOUNTS}
            | {"minimum_bias": r3(fitted[variable].get(level, constant(1)))}
            for level, own in members.items()
        }
    return margins


def _relative_changes(
    run: Run[BopConfig], exhibit: Exhibit, group: str, variable: str, by_level: dict[str, dict[str, Figure]]
) -> list[Row]:
    standard = run.result(credibility)[group].risk_standard
    rows = {level: exhibit.row(variable, level).put_all(figures) for level, figures in by_level.items()}
    totals = exhibit.row(variable, "total", total=True)
    totals.put_all({name: total(row[name] for row in rows.values()) for name in _AMOUNTS})
    for row in (totals, *rows.values()):
        if row is totals or row["loss_costs"].value or row["losses"].value:
            ratio = row.put("experience_ratio", r3(row["losses"] / row["loss_costs"]))
            row.put("experience_relativity", r3(ratio / totals["experience_ratio"]))
    changes, weights = {}, {level: row["loss_costs"] for level, row in rows.items()}
    for level, row in rows.items():
        z = row.put("credibility", r3(square_root_rule(row["earned_risks"], standard)))
        changes[level] = row.put("weighted_change", r3(geometric_blend(row["minimum_bias"], z)))
    divisor = off_balance(changes, weights, variable)
    for column in ("balanced_change", "final_change"):
        changes = {level: row.put(column, r3(changes[level] / divisor)) for level, row in rows.items()}
        divisor = totals.put(column, r3(weighted_average(changes.values(), weights.values())))
    return list(rows.values())
