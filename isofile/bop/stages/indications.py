"""Table B1: the statewide change that each group's experience indicates."""

from functools import partial
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, WORDING, slug
from isofile.bop.experience import supplied
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.what_if.restating import restated
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import each_of, listing
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, WHOLE
from isofile.figures.functions import r3, total, weighted_average
from isofile.figures.layout import Column, numbered
from isofile.figures.rounding import shortest
from isofile.methods.build_back import meets
from isofile.methods.credibility import blend
from isofile.reading.configs.schema import day_of
from isofile.reading.tables.table import Record

_IMPLAUSIBLE = 1.5
_COLUMNS = numbered(
    Column("loss_costs", "Loss costs at current level", WHOLE),
    Column("losses", "Losses and expenses", WHOLE),
    Column("experience_ratio", "Experience ratio"),
)
_PARTIALS = [
    Column("fire_ratio", "Fire", FACTOR, "3a"),
    Column("ec_ratio", "EC", FACTOR, "3b"),
    Column("burglary_ratio", "Burglary", FACTOR, "3c"),
    Column("aop_ratio", "AOP", FACTOR, "3d"),
]


class Indication(NamedTuple):
    years: list[Record]
    factor: Figure
    selected_change: Figure


@stage("indications", "Statewide indications (B1)")
def indications(run: Run[BopConfig]) -> dict[str, Indication]:
    return each_of(partial(_indication, run), run.config.groups)


def _experience(run: Run[BopConfig], group: str) -> list[Record]:
    table, years = supplied(run, "experience"), run.config.years
    records = table.rows(((group, year) for year in years), "which the config's dates and year_weights call for")
    others = [record for record in table.where("group", group) if record.key[1] not in years]
    for record in others:
        if record.key[1] > years[0]:
            raise record.error("year_ending", f"is not one of the config's accident years: {listing(years)}.")
    if others:
        run.warn(f"{table.file}: years before {years[0]} have no weight in year_weights, and are left out.")
    return records


def _indication(run: Run[BopConfig], group: str) -> Indication:
    config, name = run.config, f"B1-{list(GROUPS).index(group) + 1}_{slug(group)}"
    z, expected = run.result(credibility)[group].z, run.result(expected_ratios).groups[group].ratio
    supplied_years = _experience(run, group)
    records = restated(run, group, supplied_years)
    partials = [column for column in _PARTIALS if any(column.name in record.figures for record in records)]
    years = run.exhibit(
        f"{name}-experience",
        f"{WORDING[group]}: experience",
        [("year_ending", "Year ending")],
        _COLUMNS + partials,
        "(3) = (2) / (1)." + " (3a) to (3d) split it by type of loss." * bool(partials),
    )
    ratios = []
    for record in records:
        row = years.row(record.key[1]).put_all(record.figures)
        ratios.append(row.put("experience_ratio", r3(row["losses"] / row["loss_costs"])))
        parts = sum(row[column.name].value for column in partials if column.name in row.cells)
        has_all_parts = all(column.name in row.cells for column in _PARTIALS)
        if has_all_parts and abs(parts - row["losses"].value / row["loss_costs"].value) > 4 * 0.0005 + 1e-9:
            run.warn(f"{record.place('losses')}: the partial ratios add up to {parts:.3f}, not {ratios[-1].value:.3f}.")
    lines = run.exhibit(
        f"{name}-indication",
        f"{WORDING[group]}: statewide change",
        [("line", "")],
        [Column("value", "Value")],
        f"(4) weights the years by {listing((shortest(each.value) for each in config.year_weights), 99)}. "
        f"(7) = (4) × (5) + (6) × (1 - (5)). The assumed effective date is {day_of(config.dates.effective)}.",
    )
    if group == config.groups[0]:
        adds_up = meets("The year weights add up to 1", total(config.year_weights), constant(1))
        lines.conditions.append(adds_up._replace(is_of_caps=False))
    put = lines.liner("value")
    weighted = r3(weighted_average(ratios, config.year_weights))
    weighted = put("weighted_experience_ratio", "(4) Weighted experience ratio", weighted)
    z = put("credibility", "(5) Credibility", z)
    expected = put("expected_experience_ratio", "(6) Expected experience ratio", expected)
    blended = put("credibility_weighted_ratio", "(7) Credibility-weighted ratio", r3(blend(weighted, expected, z)))
    factor = put("indicated_factor", "(8) Indicated change, as a factor", r3(blended))
    if not 1 / _IMPLAUSIBLE < factor.value < _IMPLAUSIBLE:
        run.warn(
            f"The indicated {group} change is {CHANGE.shown(factor.value - 1)}. Check the inputs' units and dates."
        )
    selected = config.selected_change_pct.get(group) or factor - 1
    return Indication(supplied_years, factor, put("selected_change_pct", "(9) Selected change", selected, CHANGE))
