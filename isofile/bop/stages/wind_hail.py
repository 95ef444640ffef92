"""Section D: the share of each property loss cost that pays for wind and hail."""

from isofile.bop.config import BopConfig
from isofile.bop.experience import optional
from isofile.bop.stages.relative_changes import relative_changes
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE, Format
from isofile.figures.functions import limited, rounded
from isofile.figures.layout import Column, numbered


@stage("wind-hail", "Wind and hail shares (D)")
def wind_hail(run: Run[BopConfig]) -> dict[str, Figure]:
    """By coverage."""
    settings, coverages = run.config.wind_hail, run.config.covered("property")
    table = optional(run, "wind_hail") if coverages else None
    if table is None:
        return {}
    levels, step = run.result(relative_changes), settings.step_pct
    percent = Format(0, percent=True).widened_for(step.value)
    exhibit = run.exhibit(
        "D_wind-hail-shares",
        "Wind and hail shares",
        [("coverage", "Coverage")],
        numbered(
            Column("total_losses", "All property losses", WHOLE),
            Column("wind_hail_losses", "Wind and hail losses", WHOLE),
            Column("credit_pct", "Credit", percent),
        ),
        f"(3) is (2) / (1) to the nearest {percent.shown(step.value)}, held within the config's limits.",
    )
    shares = {}
    for coverage, record in zip(coverages, table.rows((each,) for each in coverages), strict=True):
        row = exhibit.row(coverage).put_all(record.figures)
        losses = row.put("total_losses", levels["property", "coverage", coverage].losses)
        if row["wind_hail_losses"].value > losses.value:
            raise record.error("wind_hail_losses", f"is more than all {coverage} losses, {WHOLE.shown(losses.value)}.")
        share, limits = rounded(row["wind_hail_losses"] / losses / step, 0) * step, settings.limits.get(coverage)
        share = limited(share, limits.min_pct, limits.max_pct) if limits else share
        shares[coverage] = row.put("credit_pct", share, percent.widened_for(share.value))
    return shares
