"""What loss records are multiplied by, and the limits at which they are split."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.config import Records
from isofile.bop.records.layout import LOSS_TYPES
from isofile.bop.records.loss_query import LossKind
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between
from isofile.figures.layout import Column, numbered
from isofile.methods.trend import projected
from isofile.reading.configs.schema import day_of


class Trends(NamedTuple):
    """From the middle of an accident year to the average accident date."""

    severity: Figure
    frequency: Figure


def loss_kinds(config: BopConfig) -> list[LossKind]:
    return [
        (coverage, kind)
        for group in config.record_groups
        for coverage in config.covered(group)
        for kind in (LOSS_TYPES if group == "property" else ("liability",))
    ]


def type_of_loss(kind: str) -> str:
    """Wind and hail are kept apart only for their credits. They are adjusted as extended coverage."""
    return "ec" if kind == "wind_hail" else kind


def _months_to_average_accident(config: BopConfig, start: Figure) -> Figure:
    return months_between(start, config.dates.effective) + config.dates.months_to_average_accident


def trend_months(config: BopConfig) -> dict[str, Figure]:
    latest = _months_to_average_accident(config, config.dates.experience_ending)
    latest.named("Months from the end of the experience to the average accident")
    return {year: latest + (12 * back + 6) for back, year in enumerate(reversed(config.years))}


def trends(run: Run[BopConfig], coverage: str, kind: str, year: str, months: Figure) -> Trends:
    kind = type_of_loss(kind)
    if kind in ("burglary", "liability"):
        selection = run.config.trend[kind if kind == "burglary" else GROUP_OF[coverage]]
        frequency = projected(1 + selection.frequency_pct, months) if selection.frequency_pct else constant(1)
        return Trends(projected(1 + selection.severity_pct, months), frequency)
    costs, adjustment = run.result(cost_factors)[coverage], run.result(trend_adjustments)[coverage, kind]
    severity = costs.current[year] * costs.projection * projected(adjustment.severity, months)
    return Trends(severity, projected(adjustment.final / adjustment.severity, months))


def large_loss_limits(run: Run[BopConfig], settings: Records) -> list[Figure]:
    """The fire breakpoint, the fire maximum and the burglary cutoff, at prospective cost level."""
    config, fire, burglary = run.config, settings.fire, settings.burglary
    if "property" not in config.record_groups:
        return []
    coverage = config.covered("property")[0]
    costs, adjustment = run.result(cost_factors)[coverage], run.result(trend_adjustments)[coverage, "fire"]
    fire_level = costs.latest_index / fire.cost_level_index * costs.projection
    fire_level *= projected(adjustment.severity, _months_to_average_accident(config, fire.cost_level_date))
    burglary_months = _months_to_average_accident(config, burglary.cost_level_date)
    burglary_level = projected(1 + config.trend["burglary"].severity_pct, burglary_months)
    exhibit = run.exhibit(
        "R2_large-loss-limits",
        "Large-loss limits at prospective cost level",
        [("limit", "Limit")],
        numbered(
            Column("stated", "As stated", WHOLE),
            Column("factor", "Cost level"),
            Column("prospective", "As used", WHOLE),
        ),
        "The limits are trended as the losses are: fire by the index, the loss projection factor and the severity "
        "adjustment, and burglary by its selected severity.",
    )
    found = []
    for key, label, stated, level in (
        ("fire_breakpoint", "Fire normal breakpoint", fire.normal_breakpoint, fire_level),
        ("fire_maximum", "Fire maximum normal loss", fire.maximum_normal, fire_level),
        ("burglary_cutoff", "Burglary cutoff", burglary.cutoff, burglary_level),
    ):
        row = exhibit.row(key, label=label)
        found.append(row.put("prospective", row.put("stated", stated) * row.put("factor", level)))
    return found


def long_term_smoothing(run: Run[BopConfig], kind: str, year: str) -> tuple[Figure, Figure]:
    """For extended coverage or all other property: the year's normal share of losses, and the excess multiplier."""
    smoothing = run.result(excess_multipliers).get(kind)
    if smoothing is None:
        raise run.error(f"tables.{kind}_excess", "is missing. Property records need it, or records.monthly.")
    record = smoothing.history.row(year)
    has_losses = record["incurred_losses"].value > 0
    return record["normal_losses"] / record["incurred_losses"] if has_losses else constant(1), smoothing.multiplier


def to_ultimate(run: Run[BopConfig], settings: Records, group: str, year: str) -> Figure:
    if group == "property":
        return constant(1)
    if group not in run.result(development):
        run.table(f"tables.{group}_triangle")
    factors, years = run.result(development)[group], run.config.years
    age = months_between(run.config.dates.experience_ending, settings.evaluated).value + 12 * (
        len(years) - years.index(year)
    )
    if age < max(factors) and age not in factors:
        end = day_of(run.config.dates.experience_ending)
        raise run.error(
            "records.evaluated",
            f"makes the year ending {year} {age:g} months old, but the {group} triangle has ages {listing(factors)}. "
            f"The latest year is {min(factors)} months old on {month_end(end, min(factors) - 12)}.",
        )
    return factors[int(min(age, max(factors)))]
