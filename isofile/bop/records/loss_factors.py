"""How loss records are trended, and the limits at which they are split."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.config import Records
from isofile.bop.records.layout import LOSS_TYPES, type_of_loss
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.trend import projected

LIMITS = Layout(
    "R2_large-loss-limits",
    "Large-loss limits at prospective cost level",
    [("limit", "Limit")],
    numbered(
        Column("stated", "As stated", WHOLE), Column("factor", "Cost level"), Column("prospective", "As used", WHOLE)
    ),
    [
        "The limits are trended as the losses are: fire by the index, the loss projection factor and the severity "
        "adjustment, and burglary by its selected severity."
    ],
)
LossKind = tuple[str, str]
"""Coverage and type of loss."""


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


def series_of(coverage: str, kind: str) -> str:
    """The loss trend that a coverage and type of loss follow."""
    if kind == "liability":
        return GROUP_OF[coverage]
    return kind if kind == "burglary" else f"{type_of_loss(kind)}_{coverage}"


def _months_to_average_accident(config: BopConfig, start: Figure) -> Figure:
    return months_between(start, config.dates.effective) + config.dates.months_to_average_accident


def trend_months(config: BopConfig) -> dict[str, Figure]:
    latest = _months_to_average_accident(config, config.dates.experience_ending)
    latest.named("Months from the end of the experience to the average accident")
    return {year: latest + (12 * back + 6) for back, year in enumerate(reversed(config.years))}


def trends(run: Run[BopConfig], coverage: str, kind: str, year: str, months: Figure) -> Trends:
    kind = type_of_loss(kind)
    if kind in ("burglary", "liability"):
        selection = run.config.trend[series_of(coverage, kind)]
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
    exhibit = run.open(LIMITS)
    found = []
    for key, label, stated, level in (
        ("fire_breakpoint", "Fire normal breakpoint", fire.normal_breakpoint, fire_level),
        ("fire_maximum", "Fire maximum normal loss", fire.maximum_normal, fire_level),
        ("burglary_cutoff", "Burglary cutoff", burglary.cutoff, burglary_level),
    ):
        row = exhibit.row(key, label=label)
        found.append(row.put("prospective", row.put("stated", stated) * row.put("factor", level)))
    return found
