"""Table B1: the statewide change that each group's experience indicates."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, WORDING, slug
from isofile.bop.experience_tables import is_multistate
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.what_if.restating import restated
from isofile.engine.documents import long_date
from isofile.engine.plain_words import brief
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import listing, map_collecting_errors
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FACTOR, WHOLE
from isofile.figures.functions import r3, total, weighted_average
from isofile.figures.layout import LINE, VALUE, Column, ExhibitLine, Layout, numbered
from isofile.methods.build_back import equality_condition
from isofile.methods.credibility import blend
from isofile.reading.tables.table import Record

PARTIAL_RATIOS = [
    Column("fire_ratio", "Fire", FACTOR, "3a"),
    Column("ec_ratio", "EC", FACTOR, "3b"),
    Column("burglary_ratio", "Burglary", FACTOR, "3c"),
    Column("aop_ratio", "AOP", FACTOR, "3d"),
]
EXPERIENCE = Layout(
    "B1-{number}_{slug}-experience",
    "{Group}: {scope}experience",
    [("year_ending", "Year ending")],
    numbered(
        Column("loss_costs", "Aggregate loss costs at current level", WHOLE),
        Column("losses", "Incurred losses and LAE", WHOLE),
        Column("experience_ratio", "Experience ratio"),
    ),
    ["(3) = (2) / (1).{split}"],
)
INDICATION = Layout(
    "B1-{number}_{slug}-indication",
    "{Group}: {extent} change",
    LINE,
    VALUE,
    [
        "(4) weights the years by {weights}. (7) = (4) × (5) + (6) × (1 - (5)). "
        "The assumed effective date is {effective}."
    ],
    {
        "weighted_experience_ratio": "(4) Weighted experience ratio",
        "credibility": ExhibitLine("(5) Credibility", is_credibility=True),
        "expected_experience_ratio": "(6) Expected experience ratio",
        "credibility_weighted_ratio": "(7) Credibility-weighted experience ratio",
        "indicated_factor": "(8) Indicated change, as a factor",
        "selected_change_pct": ExhibitLine("(9) Selected change", CHANGE),
    },
)


class Indication(NamedTuple):
    """One group's experience, and its lines 8 and 9."""

    years: list[Record]
    """As they were supplied, before any restatement."""
    factor: Figure
    selected_change: Figure


@stage("indications", "Statewide indications (B1)")
def indications(run: Run[BopConfig]) -> dict[str, Indication]:
    return map_collecting_errors(partial(_indication, run), run.config.groups)


def _indication(run: Run[BopConfig], group: str) -> Indication:
    z, expected = run.result(credibility)[group].z, run.result(expected_ratios).groups[group].ratio
    as_supplied = supplied.experience(run, group)
    years = restated(run, group, as_supplied)
    experience, lines = _exhibits(run, group, years)
    ratios, put = _experience_ratios(experience, years), lines.lines()

    weighted = put("weighted_experience_ratio", r3(weighted_average(ratios, run.config.weights)))
    z = put("credibility", z)
    expected = put("expected_experience_ratio", expected)
    blended = put("credibility_weighted_ratio", r3(blend(weighted, expected, z)))
    factor = put("indicated_factor", r3(blended))
    selected = put("selected_change_pct", run.config.selected_change_pct.get(group) or factor - 1)
    return Indication(as_supplied, factor, selected)


def _exhibits(run: Run[BopConfig], group: str, years: Sequence[Record]) -> tuple[Exhibit, Exhibit]:
    config, multistate = run.config, is_multistate(run, group)
    partials = [column for column in PARTIAL_RATIOS if any(column.name in year.figures for year in years)]
    words = {
        "number": list(GROUPS).index(group) + 1,
        "slug": slug(group),
        "Group": WORDING[group],
        "scope": "multistate " if multistate else "",
        "extent": "multistate" if multistate else "statewide",
        "split": " (3a) to (3d) split it by type of loss. EC is extended coverage, and AOP all other property."
        if partials
        else "",
        "weights": _weights_in_words(config),
        "effective": long_date(config.dates.effective),
    }
    experience = run.open(EXPERIENCE, [*EXPERIENCE.columns, *partials], **words)
    lines = run.open(INDICATION, **words)
    if group == config.groups[0]:
        adds_up = equality_condition("The year weights add up to 1", total(config.year_weights), constant(1))
        lines.conditions.append(adds_up._replace(is_of_caps=False))
    return experience, lines


def _weights_in_words(config: BopConfig) -> str:
    if not config.excluded_years:
        return listing((brief(weight.value) for weight in config.year_weights), 99)
    weights = listing((FACTOR.shown(weight.value) for weight in config.weights), 99)
    return f"{weights}, which exclude {listing(config.excluded_years)}; the credibility is still that of all the years"


def _experience_ratios(exhibit: Exhibit, years: Sequence[Record]) -> list[Figure]:
    """Columns 1 to 3."""
    rows = [exhibit.row(year.key[1]).put_all(year.figures) for year in years]
    return [row.put("experience_ratio", r3(row["losses"] / row["loss_costs"])) for row in rows]
