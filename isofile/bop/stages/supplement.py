"""The supplement, which sets this review's factors beside the prior one's, and the revision history."""

from collections.abc import Iterator

from isofile.bop.config import BopConfig
from isofile.bop.coverages import INDEXED_TYPES, WORDING
from isofile.bop.experience_tables import loss_shares
from isofile.bop.stages.development import development
from isofile.bop.stages.expected_ratios import expected_ratios
from isofile.bop.stages.expenses import expenses
from isofile.bop.stages.trend_adjustments import trend_adjustments
from isofile.engine.history import prior_revisions
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import shortest
from isofile.reading.values import squashed

FACTORS = Layout(
    "supplement_factors",
    "Factors in this review and the prior one",
    [("factor", "Factor"), ("item", "Item")],
    [Column("current", "Current"), Column("prior", "Prior")],
    ["The current column restates this review's figures."],
)
LOSS_SHARES = Layout(
    "supplement_loss-shares",
    "Property damage and business interruption, as shares of each type of loss",
    [("coverage", "Coverage"), ("cause", "Cause")],
    [Column(f"{kind}_pct", WORDING[kind], PERCENT) for kind in ("fire", "ec", "burglary", "aop")],
    ["These are for information. No other figure uses them."],
)
_ROWS = {
    "lae_pct": ("LAE factor", PERCENT),
    "to_ultimate": ("Lessors/occupants development to ultimate, by months", FACTOR),
    "external_trend_pct": ("External trend", CHANGE),
    "lta_pct": ("Loss trend adjustment", CHANGE),
    "premium_trend_pct": ("Premium trend", CHANGE),
    "net_trend_pct": ("Net trend", CHANGE),
}


@stage("supplement", "Supplement and revision history")
def supplement(run: Run[BopConfig]) -> None:
    current = list(_current_factors(run))
    table = run.optional_table("prior_run") or run.optional_table("tables.prior_factors")
    prior = {tuple(map(squashed, record.key)): record for record in table or ()}
    exhibit = run.open(FACTORS)
    exhibit.wording = WORDING | {name: words for name, (words, _) in _ROWS.items()}
    for factor, subject, figure in current:
        row = exhibit.row(factor, subject, format=_ROWS[factor][1])
        row.put("current", figure)
        if record := prior.get((squashed(factor), squashed(subject))):
            (stated,) = record.figures.values()
            row.put("prior", _as_percent(stated) if factor.endswith("_pct") else stated)
    if shares := loss_shares(run):
        run.pass_through(LOSS_SHARES, shares.where("coverage", *run.config.covered("property")))
    prior_revisions(run)


def _as_percent(figure: Figure) -> Figure:
    """The prior factors share one column, so only the row says that a figure is in percent points."""
    if figure.source is None or figure.source.unit == "percent":
        return figure
    return Figure(float(shortest(figure.value / 100)), source=figure.source._replace(unit="percent"))


def _current_factors(run: Run[BopConfig]) -> Iterator[tuple[str, str, Figure]]:
    """This review's figures, each after the two parts of its row's key."""
    for kind, factor in run.result(expenses).items():
        yield "lae_pct", kind, factor - 1
    to_ultimate = run.result(development).get("lessors_occupants", {})
    for age, factor in list(to_ultimate.items())[: len(run.config.years)]:
        yield "to_ultimate", str(age), factor
    yield from _current_trends(run)


def _current_trends(run: Run[BopConfig]) -> Iterator[tuple[str, str, Figure]]:
    config, coverages = run.config, run.config.covered("property")
    adjustments = run.result(trend_adjustments)
    groups, burglary = run.result(expected_ratios)
    for coverage in coverages:
        yield "external_trend_pct", coverage, adjustments[coverage, "fire"].external - 1
    for kind in INDEXED_TYPES:
        for coverage in coverages:
            yield "lta_pct", f"{kind}_{coverage}", adjustments[coverage, kind].final - 1
    if burglary:
        yield "lta_pct", "burglary", burglary - 1
    if "lessors_occupants" in groups:
        yield "lta_pct", "lessors_occupants", groups["lessors_occupants"].loss_trend - 1
    for coverage in coverages:
        yield "premium_trend_pct", coverage, config.exposure_trend_pct[coverage]
    for group, expected in groups.items():
        yield "net_trend_pct", group, expected.net_trend - 1
