"""Table Q1: how sure each group's indication is."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, slug
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.indications import indications
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, PERCENT, TWO_PLACES
from isofile.figures.functions import greater, sqrt
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.intervals import effective_count, standard_deviation, student_multiple

COVERAGE = 0.90
RANGES = Layout(
    "Q1_indication-ranges",
    "Standard errors and 90% intervals of the indications",
    [("group", "Group")],
    numbered(
        Column("indicated_pct", "Indicated", CHANGE),
        Column("standard_deviation", "Standard deviation of the years"),
        Column("effective_years", "Effective years", TWO_PLACES),
        Column("credibility", "Credibility"),
        Column("standard_error_pct", "Standard error", PERCENT),
        Column("t", "Student's t"),
        Column("low_pct", "Low", CHANGE),
        Column("high_pct", "High", CHANGE),
    ),
    [
        "(2) is of Table B1's experience ratios. (3) is 1 over the sum of the squared year weights. (5) = (4) × (2) / "
        "the square root of (3). (7) and (8) are (1) less and plus (5) × (6).",
        "The interval covers only chance variation between the years: it leaves out any error in the trend, "
        "development, excess and expense factors, and in the expected ratio that takes the rest of the weight.",
    ],
)


@stage("ranges", "Ranges of the indications (Q1)")
def ranges(run: Run[BopConfig]) -> None:
    """One year alone shows no variation, and gets no range."""
    weights = {year: each for year, each in zip(run.config.years, run.config.year_weights, strict=True) if each.value}
    if len(weights) < 2:
        return
    indicated, exhibit = run.result(indications), run.open(RANGES)
    for group, indication in indicated.items():
        row = exhibit.row(group)
        change = row.put("indicated_pct", indication.factor - 1)
        spread = row.put("standard_deviation", standard_deviation([_ratio(run, group, year) for year in weights]))
        years = row.put("effective_years", effective_count(run.config.year_weights))
        z = row.put("credibility", run.result(credibility)[group].z)
        error = row.put("standard_error_pct", z * spread / sqrt(years))
        margin = error * row.put("t", constant(round(student_multiple(COVERAGE, len(weights) - 1), 3)))
        row.put_all({"low_pct": greater(change - margin, -1), "high_pct": change + margin})


def _ratio(run: Run[BopConfig], group: str, year: str) -> Figure:
    name = f"B1-{list(GROUPS).index(group) + 1}_{slug(group)}-experience"
    return run.exhibits[name].rows[year,]["experience_ratio"]
