"""Table B3: the experience ratio to expect if the present loss costs were adequate when they took effect."""

from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUPS, INDEXED_TYPES, PROPERTY_TYPES, WORDING
from isofile.bop.experience import supplied
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.bop.stages.trend_fits import selected_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE
from isofile.figures.functions import months_between, r3, total, weighted_average, weighted_or_plain_average
from isofile.figures.layout import Column, numbered
from isofile.methods.trend import projected


class Expected(NamedTuple):
    loss_trend: Figure
    net_trend: Figure
    ratio: Figure


class Expectations(NamedTuple):
    groups: dict[str, Expected]
    burglary_trend: Figure | None


@stage("expected-ratios", "Expected experience ratios (B3)")
def expected_ratios(run: Run[BopConfig]) -> Expectations:
    config = run.config
    losses, trends, burglary = _property_trends(run) if "property" in config.groups else ([], [], None)
    exhibit = run.exhibit(
        "B3_expected-ratios",
        "Expected experience ratios",
        [("coverage", "Coverage")],
        numbered(
            Column("loss_trend", "Loss trend"),
            Column("premium_trend", "Premium trend"),
            Column("net_trend", "Net trend"),
            Column("expected_experience_ratio", "Expected experience ratio"),
        ),
        "(3) = (1) / (2). (4) compounds (3) from the last approval to the assumed effective date.",
    )
    months = months_between(config.dates.last_approval, config.dates.effective).named("Months since the last approval")
    found = {}
    for group in config.groups:
        if group == "property":
            premium_trends = [1 + config.exposure_trend_pct[coverage] for coverage in config.covered(group)]
            loss, premium = weighted_average(trends, losses), weighted_average(premium_trends, losses)
        else:
            loss, premium = (
                selected_trend(config, group),
                1 + config.exposure_trend_pct[EXPOSURE_BASE[GROUPS[group][0]]],
            )
        row = exhibit.row(group)
        loss = row.put("loss_trend", r3(loss))
        net = row.put("net_trend", r3(loss / row.put("premium_trend", r3(premium))))
        found[group] = Expected(loss, net, row.put("expected_experience_ratio", r3(projected(net, months))))
    return Expectations(found, burglary)


def _property_trends(run: Run[BopConfig]) -> tuple[list[Figure], list[Figure], Figure | None]:
    """Each coverage's losses and loss trend, and the burglary trend."""
    coverages = run.config.covered("property")
    table, adjustments = supplied(run, "losses_by_type"), run.result(trend_adjustments)
    table.rows(
        (coverage, kind)
        for coverage in coverages
        for kind in (PROPERTY_TYPES if coverage == "contents" else INDEXED_TYPES)
    )
    columns = [
        column
        for each in coverages
        for column in (
            Column(f"{each}_losses", f"{WORDING[each]} adjusted losses", WHOLE),
            Column(f"{each}_trend", f"{WORDING[each]} trend"),
        )
    ]
    exhibit = run.exhibit(
        "B3_property-loss-trend",
        "Property loss trend",
        [("loss_type", "Type of loss")],
        numbered(*columns),
        "A trend is Table C5's external trend times its final adjustment. Burglary's is severity times frequency.",
    )
    burglary = None
    for kind in PROPERTY_TYPES:
        for coverage in coverages:
            if record := table.get(coverage, kind):
                row = exhibit.row(kind)
                row.put(f"{coverage}_losses", record["losses"])
                if kind != "burglary":
                    row.put(
                        f"{coverage}_trend",
                        r3(adjustments[coverage, kind].external * adjustments[coverage, kind].final),
                    )
                elif kind in run.config.trend:
                    burglary = row.put(f"{coverage}_trend", r3(selected_trend(run.config, kind)))
                else:
                    raise run.error("trend.burglary", f"is missing, and {table.file} has burglary losses. Add it.")
    rows, totals = list(exhibit.rows.values()), exhibit.row("total", total=True)
    for coverage in coverages:
        losses, trend = f"{coverage}_losses", f"{coverage}_trend"
        weights = [row[losses] for row in rows if losses in row.cells]
        totals.put(losses, total(weights))
        totals.put(trend, r3(weighted_or_plain_average((row[trend] for row in rows if trend in row.cells), weights)))
    return [totals[f"{each}_losses"] for each in coverages], [totals[f"{each}_trend"] for each in coverages], burglary
