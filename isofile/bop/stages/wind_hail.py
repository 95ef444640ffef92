"""Section D: the share of each property loss cost that pays for wind and hail."""

from isofile.bop import supplied
from isofile.bop.config import BopConfig
from isofile.bop.stages.relative_changes import relative_changes
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE, Format
from isofile.figures.functions import limited, rounded
from isofile.figures.layout import Column, Layout, numbered

SHARES = Layout(
    "D_wind-hail-shares",
    "Wind and hail shares",
    [("coverage", "Coverage")],
    numbered(
        Column("total_losses", "All property losses", WHOLE),
        Column("wind_hail_losses", "Wind and hail losses", WHOLE),
        Column("credit_pct", "Credit", Format(0, percent=True)),
    ),
    ["(3) is (2) / (1) to the nearest {step}, subject to the selected minimum and maximum."],
)


@stage("wind-hail", "Wind and hail shares (D)")
def wind_hail(run: Run[BopConfig]) -> dict[str, Figure]:
    """The exclusion credit as a share of the loss cost, by coverage."""
    settings, records = run.config.wind_hail, supplied.wind_hail_losses(run)
    if not records:
        return {}
    levels, step, shares = run.result(relative_changes), settings.step_pct, {}
    percent = Format(0, percent=True).widened_for(step.value)
    exhibit = run.open(SHARES, step=percent.shown(step.value))
    for record in records:
        (coverage,) = record.key
        row = exhibit.row(coverage).put_all(record.figures)
        losses = row.put("total_losses", levels["property", "coverage", coverage].losses)
        if row["wind_hail_losses"].value > losses.value:
            raise record.error("wind_hail_losses", f"is more than all {coverage} losses, {WHOLE.shown(losses.value)}.")
        share = rounded(row["wind_hail_losses"] / losses / step, 0) * step
        if limits := settings.limits.get(coverage):
            share = limited(share, limits.min_pct, limits.max_pct)
        shares[coverage] = row.put("credit_pct", share, percent.widened_for(share.value))
    return shares
