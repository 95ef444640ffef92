"""Table R2: how loss records are trended, and the limits at which they are split into normal and excess."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.layout import LOSS_TYPES, type_of_loss
from isofile.bop.stages.cost_factors import cost_factors
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.trend import projected

LOSS_KEYS = [("coverage", "Coverage"), ("loss_type", "Type of loss")]
YEAR = ("year_ending", "Year ending")
FACTORS = Layout(
    "R2_loss-factors",
    "Factors applied to the loss records",
    [*LOSS_KEYS, YEAR],
    numbered(
        Column("severity_trend", "Severity trend"),
        Column("normal_share", "Normal share"),
        Column("excess_factor", "Excess factor"),
        Column("frequency_trend", "Frequency trend"),
        Column("development", "Development"),
        Column("expense", "LAE factor"),
    ),
    [
        "Trends run from the midpoint of the year to the average accident date. (2) is from Tables C2-4 and C3-4; "
        "other types of loss are split occurrence by occurrence."
    ],
)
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


class LossKind(NamedTuple):
    """A coverage with one of its types of loss. A liability coverage has the one type, "liability"."""

    coverage: str
    loss_type: str


class Trends(NamedTuple):
    """Factors from the midpoint of an accident year to the average accident date."""

    severity: Figure
    frequency: Figure


class LargeLossLimits(NamedTuple):
    """The limits that split property losses, at prospective cost level."""

    fire_breakpoint: Figure
    fire_maximum: Figure
    burglary_cutoff: Figure


def loss_kinds(config: BopConfig) -> list[LossKind]:
    """Every kind of loss whose experience comes from the records."""
    kinds = []
    for group in config.record_groups:
        loss_types = LOSS_TYPES if group == "property" else ("liability",)
        for coverage in config.covered(group):
            kinds += [LossKind(coverage, loss_type) for loss_type in loss_types]
    return kinds


def series_of(coverage: str, loss_type: str) -> str:
    """The loss trend that a coverage and type of loss follow."""
    if loss_type == "liability":
        return GROUP_OF[coverage]
    return loss_type if loss_type == "burglary" else f"{type_of_loss(loss_type)}_{coverage}"


def trend_factors(run: Run[BopConfig]) -> Exhibit:
    """Opens the exhibit of factors, and fills in the trends. The other factors may depend on the trended claims."""
    exhibit, months = run.open(FACTORS), trend_months(run.config)
    for coverage, loss_type in loss_kinds(run.config):
        for year in run.config.years:
            severity, frequency = trends(run, coverage, loss_type, year, months[year])
            exhibit.row(coverage, loss_type, year).put_all({"severity_trend": severity, "frequency_trend": frequency})
    return exhibit


def trend_months(config: BopConfig) -> dict[str, Figure]:
    """The months from each accident year's midpoint to the average accident date."""
    latest = _months_to_average_accident(config, config.dates.experience_ending)
    latest.named("Months from the end of the experience to the average accident")
    return {year: latest + (12 * back + 6) for back, year in enumerate(reversed(config.years))}


def trends(run: Run[BopConfig], coverage: str, loss_type: str, year: str, months: Figure) -> Trends:
    """Burglary and liability follow their selected trends, and the rest their cost index with its adjustment."""
    loss_type = type_of_loss(loss_type)
    if loss_type in ("burglary", "liability"):
        selection = run.config.trend[series_of(coverage, loss_type)]
        frequency = projected(1 + selection.frequency_pct, months) if selection.frequency_pct else constant(1)
        return Trends(projected(1 + selection.severity_pct, months), frequency)
    costs, adjustment = run.result(cost_factors)[coverage], run.result(trend_adjustments)[coverage, loss_type]
    severity = costs.current[year] * costs.projection * projected(adjustment.severity, months)
    return Trends(severity, projected(adjustment.final / adjustment.severity, months))


def large_loss_limits(run: Run[BopConfig], settings: RecordSettings) -> LargeLossLimits | None:
    """Trends the limits as the losses are trended. There are none unless property comes from the records."""
    config, fire, burglary = run.config, settings.fire, settings.burglary
    if "property" not in config.record_groups:
        return None
    coverage = config.covered("property")[0]
    costs, adjustment = run.result(cost_factors)[coverage], run.result(trend_adjustments)[coverage, "fire"]
    fire_level = costs.latest_index / fire.cost_level_index * costs.projection
    fire_level *= projected(adjustment.severity, _months_to_average_accident(config, fire.cost_level_date))
    burglary_months = _months_to_average_accident(config, burglary.cost_level_date)
    burglary_level = projected(1 + config.trend["burglary"].severity_pct, burglary_months)
    exhibit = run.open(LIMITS)

    def prospective(key: str, label: str, stated: Figure, level: Figure) -> Figure:
        row = exhibit.row(key, label=label)
        return row.put("prospective", row.put("stated", stated) * row.put("factor", level))

    return LargeLossLimits(
        prospective("fire_breakpoint", "Fire normal breakpoint", fire.normal_breakpoint, fire_level),
        prospective("fire_maximum", "Fire maximum normal loss", fire.maximum_normal, fire_level),
        prospective("burglary_cutoff", "Burglary cutoff", burglary.cutoff, burglary_level),
    )


def _months_to_average_accident(config: BopConfig, start: Figure) -> Figure:
    return months_between(start, config.dates.effective) + config.dates.months_to_average_accident
