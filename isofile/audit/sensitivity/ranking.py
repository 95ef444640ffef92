"""Table Q4: the selections and inputs, ranked by how far a plausible step in each moves the overall change."""

from collections.abc import Sequence

from isofile.audit.sensitivity.study import Outcome, Study
from isofile.engine.charts import Chart, Panel, column_series
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import result
from isofile.figures.formats import FINE_CHANGE
from isofile.figures.layout import Column, Layout

_BARS = 15
WIDEST = Layout(
    "Q4-1_widest-ranges",
    "What moves the overall change most",
    [("subject", "Selection or input")],
    [Column("lowest_pct", "Lowest", FINE_CHANGE), Column("highest_pct", "Highest", FINE_CHANGE)],
    ["The overall change before rounding, over the base run and the steps in Table Q4-2."],
)
RANKING = Layout(
    "Q4-2_sensitivity",
    "Sensitivity of the overall change",
    [("line", "Line")],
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
    _tornado(study, outcomes)
    return exhibit, outcomes


def _tornado(study: Study, outcomes: Sequence[Outcome]) -> None:
    base = study.start.unrounded
    reached: dict[str, list[float]] = {}
    for each in (each for each in outcomes if each.headlines):
        reached.setdefault(each.step.subject, [base]).append(each.unrounded)
    subjects = sorted(reached, key=lambda subject: min(reached[subject]) - max(reached[subject]))[:_BARS]

    def fill(exhibit: Exhibit) -> None:
        for subject in subjects:
            for column, end in zip(WIDEST.columns, (min, max), strict=True):
                exhibit.row(subject).put(column.name, result(end(reached[subject]), "the runs in Table Q4-2"))

    rows = list(study.add(WIDEST, fill).rows.values())
    series = [column_series(column.heading, "bars", rows, column.name) for column in WIDEST.columns]
    panel = Panel("Overall change", subjects, series, base, is_horizontal=True, is_percent=True, is_overlaid=True)
    study.base.charts.append(Chart(WIDEST.name, "The widest ranges of the overall change, before rounding.", [panel]))
