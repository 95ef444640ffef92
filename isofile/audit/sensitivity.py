"""Tables Q4 to Q6: trial runs on one base run, to rank its selections, to vary them, or to meet a target."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from isofile.engine.documents import Chart, Panel, column_series
from isofile.engine.memory import without_collection
from isofile.engine.questions import Questions, SensitivityStep, written
from isofile.engine.review import AnyReview, Stage
from isofile.engine.run import Observer, Run, filing_order
from isofile.engine.what_if import Settings, Trials, cell_change, needs_restating, run_with
from isofile.errors import IsofileError, suggestion
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import result
from isofile.figures.formats import CHANGE, FINE_CHANGE, Format
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.document import Document
from isofile.reading.values import PLAIN
from isofile.reviews import review_module

BASE = "base"
UNROUNDED, MOVE, UNROUNDED_MOVE = "unrounded_pct", "move_pts", "unrounded_move_pts"
POINTS = Format(2, signed=True)
_MOVES = [
    Column(MOVE, "Move in overall, in points", Format(1, signed=True)),
    Column(UNROUNDED, "Overall before rounding", FINE_CHANGE),
    Column(UNROUNDED_MOVE, "Move before rounding, in points", POINTS),
]
_HOW = [Column("set", "Settings for --set", None), Column("restate", "Restated", None), Column("mark", "Mark", None)]


class TrialResult(NamedTuple):
    step: SensitivityStep
    restate: bool
    headlines: dict[str, float]
    """As printed, by label, with the overall change last. Empty if the run failed."""
    unrounded: float = 0.0
    note: str = ""
    """Why it failed, or what it warns of that the base run does not."""
    is_estimate: bool = False

    @property
    def overall(self) -> float:
        return list(self.headlines.values())[-1]


def quoted_setting(key: str, value: str) -> str:
    """As any shell takes it."""
    text = f"{key}={value}"
    return text if re.fullmatch(r"[\w.=/+%-]+", text) else '"' + text.replace('"', "'") + '"'


class Study:
    def __init__(self, base: Run[Any], original: Document, settings: Settings, observer: Observer) -> None:
        """`base` is the finished run of `original` with `settings`."""
        self.base, self.settings, self.observer = base, settings, observer
        self.questions: Questions = review_module(base.filing.review.name, "what_if.questions").QUESTIONS
        self.caveats = list(self.questions.caveats(base.config))
        self._trials = Trials(base.filing.review, original)

    @cached_property
    def start(self) -> TrialResult:
        return self._outcome_of(self.base, SensitivityStep("Base run", "", []))

    @cached_property
    def _spare(self) -> Run[Any]:
        """The base run again. Trials take its figures, which leaves those of the base run to its own exhibits."""
        return self._trials.start(self.settings, self.base.filed is not None)

    @without_collection()
    def outcome(self, step: SensitivityStep) -> TrialResult:
        """Raises what the same --set would."""
        run = self._trials.start([*self.settings, *step.settings], self._restates(step))
        untouched = [self.questions.untouched(run.config, key) for key, _ in step.settings]
        run.take_over(self._spare, set.intersection(*untouched))
        run.result(self.questions.stage)
        return self._outcome_of(run, step)

    def attempt(self, step: SensitivityStep) -> TrialResult:
        try:
            return self.outcome(step)
        except IsofileError as error:
            reason = self.base.filing.portable(error.problems[0])
            return TrialResult(step, self._restates(step), {}, note=f"Does not run: {reason}")

    def attempts(self, steps: Sequence[SensitivityStep]) -> list[TrialResult]:
        task = f"Running {len(steps):,} trials"
        outcomes: list[TrialResult] = []
        try:
            for step in steps:
                self.observer.working(task, len(outcomes) / len(steps))
                outcomes.append(self.attempt(step))
        finally:
            self.observer.working(task, None)
        return outcomes

    def _restates(self, step: SensitivityStep) -> bool:
        return self.base.filed is not None or any(needs_restating(self.base, key) for key, _ in step.settings)

    def _outcome_of(self, run: Run[Any], step: SensitivityStep) -> TrialResult:
        headlines = {label: round_half_up(cell.figure.value, cell.format.places) for label, cell in run.headlines()}
        news = [self.base.filing.portable(each) for each in run.warnings if each not in self.base.warnings]
        is_estimate = any(each.kind == "estimate" for each in (*self.base.notices, *run.notices))
        unrounded = self.questions.unrounded(run).value
        return TrialResult(step, run.filed is not None, headlines, unrounded, " ".join(news), is_estimate)

    def tabulate(self, layout: Layout, lines: Iterable[tuple[Sequence[str], TrialResult]]) -> Exhibit:
        """An exhibit of runs. Each line has a text for each of the layout's own columns."""
        headlines = [Column(f"{label}_pct", label.capitalize(), CHANGE) for label in self.start.headlines]

        def fill(exhibit: Exhibit) -> None:
            exhibit.notes += self.caveats
            self._put(exhibit.row(BASE, label="Base", total=True), self.start)
            for number, (texts, outcome) in enumerate(lines, 1):
                row = self._put(exhibit.row(str(number)), outcome)
                row.texts.update(zip((column.name for column in layout.columns), texts, strict=True))
                if outcome.note:
                    exhibit.notes.append(f"Line {number}: {outcome.note}")

        return self.add(layout._replace(columns=[*layout.columns, *headlines, *_MOVES, *_HOW]), fill)

    def add(self, layout: Layout, fill: Callable[[Exhibit], None]) -> Exhibit:
        """Adds an exhibit to the base run, in its place among the others."""
        run = self.base
        exhibit = run.result(Stage("sensitivity", layout.title, lambda _: run.open(layout)))
        run.exhibits = {name: run.exhibits[name] for name in sorted(run.exhibits, key=filing_order)}
        fill(exhibit)
        return exhibit

    def _put(self, row: Row, outcome: TrialResult) -> Row:
        settings = " ".join(quoted_setting(*each) for each in (*self.settings, *outcome.step.settings))
        marks = {"estimate": outcome.is_estimate, "see note": outcome.note}
        note = ", ".join(word for word, applies in marks.items() if applies)
        row.texts.update(set=settings, restate="yes" if outcome.restate else "", mark=note)
        if outcome.headlines:
            values = {f"{label}_pct": value for label, value in outcome.headlines.items()} | {
                MOVE: 100 * (outcome.overall - self.start.overall),
                UNROUNDED: outcome.unrounded,
                UNROUNDED_MOVE: 100 * (outcome.unrounded - self.start.unrounded),
            }
            known = (name for name in values if name in row.exhibit.columns)
            row.put_all({name: result(values[name], "a run with this line's settings") for name in known})
        return row


def begin(review: AnyReview, original: Document, settings: Settings, restate: bool, observer: Observer) -> Study:
    """Settings that a trial would restate are restated in the base run too, so that a move is the step's alone."""
    study = Study(run_with(review, original, settings, restate), original, settings, observer)
    if settings and not restate:
        keys = (key for step in study.questions.steps(study.base) for key, _ in step.settings)
        if any(needs_restating(study.base, key) for key in keys):
            return begin(review, original, settings, True, observer)
    return study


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


def ranking(study: Study) -> tuple[Exhibit, list[TrialResult]]:
    """A step that does not run comes last, with its reason."""
    outcomes = study.attempts(list(study.questions.steps(study.base)))
    outcomes.sort(key=lambda each: -round(abs(each.unrounded - study.start.unrounded), 9) if each.headlines else 1)
    exhibit = study.tabulate(RANKING, (((each.step.subject, each.step.change), each) for each in outcomes))
    _tornado(study, outcomes)
    return exhibit, outcomes


def _tornado(study: Study, outcomes: Sequence[TrialResult]) -> None:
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


VARIATIONS = Layout("Q5_variations", "Headline changes as settings vary", [("line", "Line")])


def values_of(text: str) -> list[str]:
    """Splits A,B,C at the commas that are outside any brackets or quotes."""
    values, depth = [""], 0
    for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", text):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and not depth:
            values.append("")
        else:
            values[-1] += piece
    return [each.strip() for each in values]


def variations(study: Study, varied: Mapping[str, Sequence[str]]) -> tuple[Exhibit, list[TrialResult]]:
    steps = [SensitivityStep("", "", list(zip(varied, values, strict=True))) for values in product(*varied.values())]
    outcomes = study.attempts(steps)
    if not any(each.headlines for each in outcomes):
        raise IsofileError(outcomes[0].note.removeprefix("Does not run: "))
    layout = VARIATIONS._replace(columns=[Column(key, key, None) for key in varied])
    return study.tabulate(layout, (([value for _, value in each.step.settings], each) for each in outcomes)), outcomes


TARGET = Layout("Q6_target", "The setting that gives a wanted change", [("line", "Line")])
_DOUBLINGS = 14


class SearchSteps(NamedTuple):
    """A setting's values, counted in its finest steps from the value that it has now."""

    text: Callable[[int], str]
    strides: tuple[int, ...]
    """From the coarsest to 1. The search stops at the coarsest that reaches the target."""


def solve(study: Study, key: str, headline: str | None, percent: float) -> tuple[Exhibit, list[TrialResult]]:
    """The run that meets the target; or, where the change steps over it, the one on each side, the nearer first."""
    labels = list(study.start.headlines)
    label = labels[-1] if headline is None else headline.lower()
    if label not in labels:
        raise IsofileError(f"--target: there is no headline '{headline}'. {suggestion(label, labels)}")
    search = _Search(study, key, label, round_half_up(percent / 100, 3))
    try:
        outcomes = search.nearest()
    finally:
        study.observer.working("", None)
    layout = TARGET._replace(columns=[Column(key, key, None)])
    return study.tabulate(layout, (([each.step.settings[0][1]], each) for each in outcomes)), outcomes


def _scale(study: Study, key: str) -> SearchSteps:
    if cell_change(study.base.filing.review.schema, key, ""):
        return SearchSteps(lambda at: f"x{written(1 + at / 10_000)}", (100, 10, 1))
    now = study.base.filing.settings().get(key)
    if now is None and "_pct" in key:
        now = "0"
    if now is None:
        study.outcome(SensitivityStep("", "", [(key, "1")]))  # which names a key that is misspelt
        raise IsofileError(f"--vary {key}: has no value to start from. Give it one with --set.")
    if PLAIN.fullmatch(now):
        start = float(now)
        unit = 0.01 if "_pct" in key or not start else 10.0 ** (math.floor(math.log10(abs(start))) - 4)
        strides, first = (100, 10, 1) if "_pct" in key else (10_000, 1000, 100, 10, 1), round(start / unit, -1)
        return SearchSteps(lambda at: written((first + at) * unit), strides)
    try:
        day = date.fromisoformat(now)
    except ValueError:
        raise IsofileError(f"--vary {key}: is not a number or a date, so --target cannot search it.") from None
    return SearchSteps(lambda at: (day + timedelta(days=at)).isoformat(), (1,))


class _Search:
    """Widens a bracket until the change passes the target, and then halves it. The change moves in steps."""

    def __init__(self, study: Study, key: str, label: str, wanted: float) -> None:
        self.study, self.key, self.label, self.wanted = study, key, label, wanted
        self.scale = _scale(study, key)
        self.tried: dict[int, TrialResult] = {}

    def side(self, at: int) -> int | None:
        """Whether the change there is below, on or above the target. None where the setting cannot go."""
        if at not in self.tried:
            self.study.observer.working("Searching", 1 - 0.95 ** len(self.tried))
            self.tried[at] = self.study.attempt(SensitivityStep("", "", [(self.key, self.scale.text(at))]))
        change = self.tried[at].headlines.get(self.label)
        return None if change is None else (change > self.wanted) - (change < self.wanted)

    def nearest(self) -> list[TrialResult]:
        if self.side(0) is None:
            self.study.outcome(self.tried[0].step)
        if self.side(0) == 0:
            return [self.tried[0]]
        for direction in self._directions():
            ends = self._narrowed(*self._widened(direction))
            if self.side(ends[1]) == 0:
                return [self.tried[ends[1]]]
            if self.side(ends[1]) not in (None, self.side(0)):
                return self._either_side(ends)
        raise self._out_of_reach()

    def _directions(self) -> list[int]:
        """The one that leads toward the target is tried first."""
        stride = self.scale.strides[0]
        self.side(stride)
        rises = self.tried[stride].unrounded >= self.tried[0].unrounded
        return [1, -1] if rises == (self.side(0) == -1) else [-1, 1]

    def _widened(self, direction: int) -> tuple[int, int]:
        """The last place that is on the starting side, and the next one tried."""
        near = far = 0
        for doubling in range(_DOUBLINGS):
            near, far = far, direction * self.scale.strides[0] * 2**doubling
            if self.side(far) != self.side(0):
                return near, far
        return far, far

    def _narrowed(self, near: int, far: int) -> tuple[int, int]:
        for stride in self.scale.strides:
            while abs(far - near) > stride and self.side(far) != 0:
                middle = near + (far - near) // stride // 2 * stride
                if self.side(middle) is None and self.side(far) is not None:  # the setting takes no finer value
                    return near, far
                near, far = (middle, far) if self.side(middle) == self.side(0) else (near, middle)
        return near, far

    def _either_side(self, ends: tuple[int, int]) -> list[TrialResult]:
        note = f"Misses the target of {CHANGE.shown(self.wanted)}, which the change steps over."
        outcomes = [self.tried[at]._replace(note=f"{note} {self.tried[at].note}".strip()) for at in ends]
        return sorted(outcomes, key=lambda each: round(abs(each.headlines[self.label] - self.wanted), 9))

    def _out_of_reach(self) -> IsofileError:
        changes = [each.headlines[self.label] for each in self.tried.values() if each.headlines]
        if len(changes) == 1:
            return IsofileError(f"--vary {self.key}: cannot be changed alone. {self.tried[max(self.tried)].note}")
        low, high = CHANGE.shown(min(changes)), CHANGE.shown(max(changes))
        reached = f"it stays at {low}" if low == high else f"it ranges from {low} to {high}"
        return IsofileError(
            f"No value of {self.key} was found that makes the {self.label} change {CHANGE.shown(self.wanted)}. "
            f"Over the values that run, {reached}."
        )
