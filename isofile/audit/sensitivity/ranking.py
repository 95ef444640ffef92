"""Table Q4: the selections and inputs, ranked by how far a plausible step in each moves the overall change."""

from collections.abc import Sequence

from isofile.audit.sensitivity.study import Outcome, Study
from isofile.engine.charts import Chart, Panel, Series
from isofile.figures.exhibit import Exhibit
from isofile.figures.layout import Column, Layout

_BARS = 15
RANKING = Layout(
    "Q4_sensitivity",
    "Sensitivity of the overall change",
    [("rank", "Rank")],
    [Column("subject", "Selection or input", None), Column("step", "Step", None)],
    [
        "Each line is a run with one thing changed, ranked by its move before the manual's figures are rounded. The "
        "steps are plausible, not equally likely, and their moves do not add up."
    ],
)


def ranking(study: Study) -> tuple[Exhibit, list[Outcome]]:
    """A step that does not run comes last, with its reason."""
    outcomes = study.attempts(list(study.questions.steps(study.base)))
    outcomes.sort(key=lambda each: -round(abs(each.unrounded - study.start.unrounded), 9) if each.headlines else 1)
    exhibit = study.tabulate(RANKING, (((each.step.subject, each.step.change), each) for each in outcomes))
    study.base.charts.append(_tornado(outcomes, study.start.unrounded))
    return exhibit, outcomes


def _tornado(outcomes: Sequence[Outcome], base: float) -> Chart:
    reached: dict[str, list[float]] = {}
    for each in (each for each in outcomes if each.headlines):
        reached.setdefault(each.step.subject, [base]).append(each.unrounded)
    subjects = sorted(reached, key=lambda subject: min(reached[subject]) - max(reached[subject]))[:_BARS]
    series = [
        Series(name, "bars", [(at, end(reached[subject])) for at, subject in enumerate(subjects)])
        for name, end in (("Lowest", min), ("Highest", max))
    ]
    panel = Panel("Overall change", subjects, series, base, is_horizontal=True, is_percent=True, is_overlaid=True)
    return Chart(
        RANKING.name, "The widest ranges of the overall change, before rounding, over the steps tried.", [panel]
    )
