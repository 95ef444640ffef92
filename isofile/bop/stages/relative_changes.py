"""Table B2: how the statewide change is shared among territories and coverages."""

from typing import NamedTuple

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.stages.credibility import credibility
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import r3, total, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.credibility import geometric_blend, square_root_rule
from isofile.methods.relativities import fileable, fit_relativities, off_balance
from isofile.reading.tables.table import Record

EXHIBIT_NAMES = {"property": "B2-1_property-relative-changes", "lessors_occupants": "B2-2_liability-relative-changes"}
_AMOUNTS = ("loss_costs", "losses", "earned_risks")
_KEY_INDEX = {"coverage": 0, "territory": 1}
"""Where each variable is in the key of a row of `cells`."""
RELATIVE_CHANGES = Layout(
    "{name}",
    "{title}: relative changes",
    [("variable", "Variable"), ("level", "Level")],
    numbered(
        Column("loss_costs", "Aggregate loss costs at current level", WHOLE),
        Column("losses", "Adjusted losses", WHOLE),
        Column("experience_ratio", "Experience ratio"),
        Column("experience_relativity", "Experience relativity"),
        Column("minimum_bias", "Minimum bias relative change"),
        Column("earned_risks", "Earned risks", WHOLE),
        Column("credibility", "Credibility", is_credibility=True),
        Column("weighted_change", "Credibility-weighted change"),
        Column("balanced_change", "Balanced change"),
        Column("final_change", "Final change"),
    ),
    [
        "Amounts are for all the years together. (3) = (2) / (1). (4) = (3) / its total. (7) is the square root of "
        "(6) over Table C10's standard. (8) = (5) ^ (7). (9) balances (8) to an average of 1, weighted on (1). (10) "
        "does the same to (9), after its rounding."
    ],
)
_Totals = dict[str, dict[str, dict[str, Figure]]]
"""The territory and coverage totals, by variable, level and column."""


class LevelChange(NamedTuple):
    """One territory's or coverage's columns 2 and 10."""

    losses: Figure
    change: Figure


@stage("relative-changes", "Relative changes (B2)")
def relative_changes(run: Run[BopConfig]) -> dict[tuple[str, str, str], LevelChange]:
    """By group, variable and level."""
    found = {}
    for group in run.config.territory_groups:
        cells, standard = supplied.cells(run, group), run.result(credibility)[group].risk_standard
        totals = _from_cells(run, group, cells) if cells else supplied.margins(run, group)
        title = "Property" if group == "property" else "Liability"
        exhibit = run.open(RELATIVE_CHANGES, name=EXHIBIT_NAMES[group], title=title)
        for variable, by_level in totals.items():
            for level, row in _relative_changes(exhibit, variable, by_level, standard).items():
                found[group, variable, level] = LevelChange(row["losses"], row["final_change"])
    return found


def _from_cells(run: Run[BopConfig], group: str, cells: list[Record]) -> _Totals:
    """Bailey's minimum bias on the cells' relativities, weighted by the latest year's loss costs."""
    latest = supplied.latest_by_cell(run, group)
    with_volume = [cell for cell in cells if cell["loss_costs"].value]
    fitted = fit_relativities(
        {variable: [cell.key[index] for cell in with_volume] for variable, index in _KEY_INDEX.items()},
        [cell["losses"] / cell["loss_costs"] for cell in with_volume],
        [latest[cell.key] for cell in with_volume],
        "bailey",
        cells[0].file,
        balance_on=[cell["loss_costs"] for cell in with_volume],
    )
    totals: _Totals = {}
    for variable, names in supplied.levels(run, group).items():
        members: dict[str, list[Record]] = {level: [] for level in names}
        for cell in cells:
            members[cell.key[_KEY_INDEX[variable]]].append(cell)
        totals[variable] = {}
        for level, level_cells in members.items():
            figures = {amount: total(cell[amount] for cell in level_cells) for amount in _AMOUNTS}
            figures["minimum_bias"] = r3(fitted[variable].get(level, constant(1)))
            totals[variable][level] = figures
    return totals


def _relative_changes(
    exhibit: Exhibit, variable: str, by_level: dict[str, dict[str, Figure]], standard: Figure
) -> dict[str, Row]:
    """Fills in one variable's rows and their total, and returns the rows by level."""
    rows = {
        level: exhibit.row(variable, level).put_all(figures | {"minimum_bias": fileable(figures["minimum_bias"])})
        for level, figures in by_level.items()
    }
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
    return rows
