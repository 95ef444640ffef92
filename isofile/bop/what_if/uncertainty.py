"""Tables Q1 and Q2: the confidence interval of each indication, and the effect of rounding the loss costs."""

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, WHOLE_STATE, WORDING, slug
from isofile.bop.experience_tables import latest_loss_costs
from isofile.bop.present_loss_costs import territories_with
from isofile.bop.stages.credibility import credibility
from isofile.bop.stages.indications import indications
from isofile.bop.stages.level_changes import level_changes
from isofile.bop.stages.loss_costs import LossCost, loss_costs
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FINE_CHANGE, PERCENT, TWO_PLACES
from isofile.figures.functions import average, greater, sqrt, weighted_or_plain_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.figures.operations import ROUND
from isofile.methods.intervals import effective_count, standard_deviation, student_multiple

_CONFIDENCE = 0.90
_GREATEST_MISS = 0.005
"""How far from the selected change a build-back may end without a warning."""

_RANGES = Layout(
    "Q1_indication-ranges",
    "Standard errors and 90% intervals of the indications",
    [("group", "Group")],
    numbered(
        Column("indicated_pct", "Indicated", CHANGE),
        Column("standard_deviation", "Standard deviation of the years"),
        Column("effective_years", "Effective years", TWO_PLACES),
        Column("credibility", "Credibility", is_credibility=True),
        Column("standard_error_pct", "Standard error", PERCENT),
        Column("t", "Student's t"),
        Column("low_pct", "Low", CHANGE),
        Column("high_pct", "High", CHANGE),
    ),
    [
        "(2) is of Table B1's experience ratios. (3) is 1 over the sum of the squared year weights. (5) = (4) × (2) / "
        "the square root of (3). (7) and (8) are (1) less and plus (5) × (6).",
        "For liability and for all coverages, each year's ratios are weighted on loss costs times credibility. This "
        "assumes that the years are independent and equally variable, but not that the groups are independent.",
        "The interval covers only chance variation between the years: it leaves out any error in the trend, "
        "development, excess and LAE factors, and in the complement of credibility. So it understates the "
        "uncertainty where credibility is low.",
    ],
    is_workpaper=True,
)
_ROUNDING = Layout(
    "Q2_rounding-effects",
    "Reconciliation of the selected and filed changes",
    [("coverage", "Coverage")],
    numbered(
        Column("selected_pct", "Selected", FINE_CHANGE),
        Column("unrounded_pct", "Before rounding", FINE_CHANGE),
        Column("filed_pct", "Filed", CHANGE, what_if_heading="What-if"),
        Column("mix_pct", "Effect of the weights", FINE_CHANGE),
        Column("rounding_pct", "Effect of rounding", FINE_CHANGE),
        Column("difference_pct", "Filed less selected", FINE_CHANGE, what_if_heading="What-if less selected"),
    ),
    [
        "(2) is the change that Table A3's loss costs make before they are rounded to three places. (4) = (2) - (1): "
        "Table B2 balances on all the years, and a filed change is weighted on the latest. (5) = (3) - (2), "
        "and includes any override of a loss cost. (6) = (4) + (5)."
    ],
)


@stage("ranges", "Ranges of the indications (Q1)")
def ranges(run: Run[BopConfig]) -> None:
    """One year alone shows no variation, and gets no range."""
    years = [year for year, weight in zip(run.config.years, run.config.weights, strict=True) if weight.value]
    if len(years) < 2:
        return
    run.result(level_changes)
    exhibit, summary = run.open(_RANGES), run.exhibits["A1_summary"].rows
    ratios = {group: [_experience_ratio(run, group, year) for year in years] for group in run.config.groups}
    for group, indication in run.result(indications).items():
        _put_range(run, exhibit.row(group), indication.factor - 1, ratios[group], run.result(credibility)[group].z)
    for name, members in _subtotals(run).items():
        volumes = [summary[group,]["loss_costs"] for group in members]
        credibilities = [exhibit.row(group)["credibility"] for group in members]
        weights = [volume * z for volume, z in zip(volumes, credibilities, strict=True)]
        by_year = zip(*(ratios[group] for group in members), strict=True)
        combined = [weighted_or_plain_average(of_year, weights) for of_year in by_year]
        row = exhibit.row(name, label=summary[name,].label, total=True)
        for group, weight in zip(members, weights, strict=True):
            weight.named(f"{row.labels[0]}: loss costs times credibility, {WORDING[group].lower()}")
        for year, ratio in zip(years, combined, strict=True):
            ratio.named(f"{row.labels[0]}: experience ratio, {year}")
        z = weighted_or_plain_average(credibilities, volumes)
        _put_range(run, row, summary[name,]["indicated_pct"], combined, z)


def _put_range(run: Run[BopConfig], row: Row, change: Figure, ratios: list[Figure], z: Figure) -> None:
    change = row.put("indicated_pct", change)
    spread = row.put("standard_deviation", standard_deviation(ratios))
    effective_years = row.put("effective_years", effective_count(run.config.weights))
    error = row.put("standard_error_pct", row.put("credibility", z) * spread / sqrt(effective_years))
    margin = error * row.put("t", constant(round(student_multiple(_CONFIDENCE, len(ratios) - 1), 3)))
    row.put_all({"low_pct": greater(change - margin, -1), "high_pct": change + margin})


def _subtotals(run: Run[BopConfig]) -> dict[str, list[str]]:
    """Table A1's lines that combine groups, each with its groups."""
    liability = [group for group in run.config.groups if group != "property"]
    return ({"liability": liability} if liability else {}) | {"total": run.config.groups}


def _experience_ratio(run: Run[BopConfig], group: str, year: str) -> Figure:
    name = f"B1-{list(GROUPS).index(group) + 1}_{slug(group)}-experience"
    return run.exhibits[name].rows[year,]["experience_ratio"]


@stage("rounding", "Effects of rounding (Q2)")
def rounding(run: Run[BopConfig]) -> Exhibit:
    run.result(level_changes)
    exhibit, summary = run.open(_ROUNDING), run.exhibits["A1_summary"].rows
    groups = run.config.groups
    for group, indication in run.result(indications).items():
        _put(exhibit.row(group), summary[group,], indication.selected_change, _unrounded_change(run, group))
    for name, members in _subtotals(run).items():
        filed = summary[name,]
        weights = [summary[group,]["loss_costs"] for group in members]
        rows = [exhibit.row(group) for group in members]
        selected = weighted_or_plain_average((row["selected_pct"] for row in rows), weights)
        unrounded = weighted_or_plain_average((row["unrounded_pct"] for row in rows), weights)
        _put(exhibit.row(name, label=filed.label, total=True), filed, selected, unrounded)
    for group in groups:
        _warn_of_missed_build_back(run, group, exhibit.row(group))
    return exhibit


def _put(row: Row, summary: Row, selected: Figure, unrounded: Figure) -> None:
    selected, unrounded = row.put("selected_pct", selected), row.put("unrounded_pct", unrounded)
    filed = row.put("filed_pct", summary["filed_pct"])
    row.put_all(
        {"mix_pct": unrounded - selected, "rounding_pct": filed - unrounded, "difference_pct": filed - selected}
    )


def _change(cost: LossCost) -> Figure:
    """The change in one loss cost, before any override and before rounding."""
    revised = cost.revised.operands[0] if cost.revised.kind == "override" else cost.revised
    return (revised.operands[0] if revised.operation is ROUND else revised) / cost.present - 1


def _unrounded_change(run: Run[BopConfig], group: str) -> Figure:
    costs, changes, weights = run.result(loss_costs), [], []
    for coverage in run.config.covered(group):
        for territory, weight in latest_loss_costs(run, coverage).items():
            if territory == WHOLE_STATE:
                return average(_change(costs[coverage, code]) for code in territories_with(run, coverage))
            changes.append(_change(costs[coverage, territory]))
            weights.append(weight)
    return weighted_or_plain_average(changes, weights)


def _warn_of_missed_build_back(run: Run[BopConfig], group: str, row: Row) -> None:
    build_back = run.exhibits.get(f"A3_{slug(group)}-build-back")
    if build_back is None:
        return
    is_capped = any(line["capped"].value != line["uncapped"].value for line in build_back.rows.values())
    if is_capped and abs(row["difference_pct"].value) > _GREATEST_MISS + 1e-9:
        run.warn(
            f"{WORDING[group]}: the build-back gives {CHANGE.shown(row['filed_pct'].value)} for a selected "
            f"{CHANGE.shown(row['selected_pct'].value)}, because the loss costs are then rounded to three places. "
            "See Table Q2, and try other swing_caps or another selected_change_pct.",
            row["filed_pct"],
        )
