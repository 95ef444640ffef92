"""Table B3: the experience ratio to expect if the present loss costs were adequate when they took effect."""

from typing import NamedTuple

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, PROPERTY_TYPES, WORDING
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.bop.stages.trend_fits import selected_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between, r3, total, weighted_average, weighted_or_plain_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.trend import projected

EXPECTED = Layout(
    "B3_expected-ratios",
    "Expected experience ratios",
    [("coverage", "Coverage")],
    numbered(
        Column("loss_trend", "Loss trend"),
        Column("premium_trend", "Premium trend"),
        Column("net_trend", "Net trend"),
        Column("expected_experience_ratio", "Expected experience ratio"),
    ),
    ["(3) = (1) / (2). (4) compounds (3) from the last approval to the assumed effective date."],
)
PROPERTY_TREND = Layout(
    "B3_property-loss-trend",
    "Property loss trend",
    [("loss_type", "Type of loss")],
    notes=["A trend is Table C5's external trend times its final adjustment. Burglary's is severity times frequency."],
)


class Expected(NamedTuple):
    """One group's columns 1, 3 and 4."""

    loss_trend: Figure
    net_trend: Figure
    ratio: Figure


class Expectations(NamedTuple):
    """Table B3 by group, and the burglary trend where there are burglary losses."""

    groups: dict[str, Expected]
    burglary_trend: Figure | None


@stage("expected-ratios", "Expected experience ratios (B3)")
def expected_ratios(run: Run[BopConfig]) -> Expectations:
    config = run.config
    losses, trends, burglary = _property_trends(run) if "property" in config.groups else ([], [], None)
    months = months_between(config.dates.last_approval, config.dates.effective).named("Months since the last approval")
    exhibit, found = run.open(EXPECTED), {}
    for group in config.groups:
        growth = [1 + config.exposure_trend_pct[EXPOSURE_BASE[coverage]] for coverage in config.covered(group)]
        if group == "property":
            loss, premium = weighted_average(trends, losses), weighted_average(growth, losses)
        else:
            loss, premium = selected_trend(config, group), growth[0]
        row = exhibit.row(group)
        loss, premium = row.put("loss_trend", r3(loss)), row.put("premium_trend", r3(premium))
        net = row.put("net_trend", r3(loss / premium))
        found[group] = Expected(loss, net, row.put("expected_experience_ratio", r3(projected(net, months))))
    return Expectations(found, burglary)


def _property_trends(run: Run[BopConfig]) -> tuple[list[Figure], list[Figure], Figure | None]:
    """Each coverage's losses and loss trend, and the burglary trend."""
    coverages, table, burglary = run.config.covered("property"), supplied.losses_by_type(run), None
    columns = []
    for coverage in coverages:
        columns.append(Column(f"{coverage}_losses", f"{WORDING[coverage]} adjusted losses", WHOLE))
        columns.append(Column(f"{coverage}_trend", f"{WORDING[coverage]} trend"))
    exhibit = run.open(PROPERTY_TREND, numbered(*columns))
    for kind in PROPERTY_TYPES:
        for coverage in coverages:
            if not table.get(coverage, kind):
                continue
            row = exhibit.row(kind)
            row.put(f"{coverage}_losses", table.row(coverage, kind)["losses"])
            if kind == "burglary":
                burglary = row.put(f"{coverage}_trend", r3(selected_trend(run.config, kind)))
            else:
                adjustment = run.result(trend_adjustments)[coverage, kind]
                row.put(f"{coverage}_trend", r3(adjustment.external * adjustment.final))
    rows, totals = list(exhibit.rows.values()), exhibit.row("total", total=True)
    losses, trends = [], []
    for coverage in coverages:
        with_losses = [row for row in rows if f"{coverage}_losses" in row.cells]
        weights = [row[f"{coverage}_losses"] for row in with_losses]
        trend = weighted_or_plain_average((row[f"{coverage}_trend"] for row in with_losses), weights)
        losses.append(totals.put(f"{coverage}_losses", total(weights)))
        trends.append(totals.put(f"{coverage}_trend", r3(trend)))
    return losses, trends, burglary
