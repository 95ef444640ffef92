"""Tables Q4 to Q6: trial runs on one base run, to rank its selections, to vary them, or to meet a target."""

import math
import re
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date, timedelta
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple, TypeVar

from isofile.engine.cell_changes import cell_change
from isofile.engine.documents import Chart, Panel, column_series
from isofile.engine.memory import without_collection
from isofile.engine.plain_words import setting_name
from isofile.engine.review import AnyReview, Stage
from isofile.engine.run import Observer, Run
from isofile.engine.sensitivity_steps import SensitivityPlan, SensitivityStep, setting_text
from isofile.engine.settings import Settings, members_of, split_sign, with_unit
from isofile.engine.what_if import Trials, needs_restating, run_with
from isofile.errors import IsofileError, capitalized, counted, suggestion
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import result
from isofile.figures.formats import CHANGE, FINE_CHANGE, Format
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.document import Document
from isofile.reading.values import PLAIN
from isofile.reviews import review_module

T = TypeVar("T")
POINTS = Format(2, signed=True)
_UNROUNDED, _MOVE, _UNROUNDED_MOVE = "unrounded_pct", "move_pts", "unrounded_move_pts"
_LAST_COLUMNS = [
    Column(_MOVE, "Effect on the overall change, in points", Format(1, signed=True)),
    Column(_UNROUNDED, "Overall before rounding", FINE_CHANGE),
    Column(_UNROUNDED_MOVE, "Effect before rounding, in points", POINTS),
    Column("set", "Settings for --set", None, is_for_user=True),
    Column("restate", "Restated", None),
    Column("mark", "Mark", None),
]
_WIDEST = Layout(
    "Q4-1_widest-ranges",
    "Selections and inputs with the largest effect",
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
        "Each line is a run with one thing changed, ranked by its effect before the manual's figures are rounded. The "
        "steps are plausible, not equally likely, and their effects do not add up."
    ],
)
_VARIATIONS = Layout("Q5_variations", "Headline changes as settings vary", [("line", "Line")])
_TARGET = Layout("Q6_target", "The setting that gives a wanted change", [("line", "Line")])
_TORNADO_BARS = 15
_DOUBLINGS = 14
"""How many times a search doubles its distance from the starting value before it gives up."""


class TrialResult(NamedTuple):
    """What one step did to the headlines."""

    step: SensitivityStep
    restate: bool
    headlines: dict[str, float]
    """As printed, by label, with the overall change last. Empty if the run failed."""
    unrounded: float = 0.0
    note: str = ""
    """For the reader: that it failed, or what it warns of that the base run does not."""
    is_estimate: bool = False
    problem: str = ""
    """Why it failed."""

    @property
    def overall(self) -> float:
        return list(self.headlines.values())[-1]


def quoted_setting(key: str, value: str) -> str:
    """key=value, quoted where a shell would need it."""
    text = f"{key}={value}"
    return text if re.fullmatch(r"[\w.=/+%-]+", text) else '"' + text.replace('"', "'") + '"'


class Study:
    """Trials on one base run, which gains the exhibits that show them."""

    def __init__(self, base: Run[Any], original: Document, settings: Settings, observer: Observer | None) -> None:
        """`base` is the finished run of `original` with `settings`."""
        self.base, self.settings, self.observer = base, settings, observer
        self.plan: SensitivityPlan = review_module(base.filing.review.name, "what_if.sensitivity_steps").PLAN
        self.caveats = list(self.plan.caveats(base.config))
        self._trials = Trials(base.filing.review, original)
        self._shared_runs: dict[bool, Run[Any]] = {}
        """The base run again, restated or not. Trials take its figures, and leave the base run's to its exhibits."""

    @cached_property
    def start(self) -> TrialResult:
        """The base run's own result, from which each move is measured."""
        return self._outcome_of(self.base, SensitivityStep("Base run", "", []))

    @without_collection()
    def trial(self, step: SensitivityStep, restate: bool, with_manual: bool = False) -> Run[Any]:
        """Runs one trial as far as its headlines, or its manual pages. Raises what the same --set would."""
        run = self._trials.start([*self.settings, *step.settings], restate)
        keys = [split_sign(key)[0] for key, _ in run.changes[len(self.base.changes) :]]
        shared = set.intersection(*(self.plan.shared_stages(run.config, key) for key in keys)) if keys else set()
        if shared:
            if restate not in self._shared_runs:
                self._shared_runs[restate] = self._trials.start(self.settings, restate)
            run.reuse_results(self._shared_runs[restate], shared)
        elif with_manual:
            return run.complete()
        run.result(self.plan.stage)
        if with_manual:
            run.result(self.plan.manual_stage)
            run.notices += [notice for notice in self._shared_runs[restate].notices if notice.kind == "estimate"]
        return run

    def outcome(self, step: SensitivityStep) -> TrialResult:
        return self._outcome_of(self.trial(step, self.needs_restating(step)), step)

    def attempt(self, step: SensitivityStep) -> TrialResult:
        """Runs one trial. If it fails, the result says why."""
        try:
            return self.outcome(step)
        except IsofileError as error:
            problem = self.base.filing.portable(error.problems[0])
            return TrialResult(step, self.needs_restating(step), {}, note=f"Does not run: {problem}", problem=problem)

    def attempts(self, steps: Sequence[SensitivityStep]) -> list[TrialResult]:
        with closing(self.with_progress(steps)) as in_turn:
            return [self.attempt(step) for step in in_turn]

    def with_progress(self, steps: Sequence[T]) -> Generator[T, None, None]:
        """The steps in turn, with a report to the observer before each."""
        if self.observer is None:
            yield from steps
            return
        task = f"Running {counted(len(steps), 'trial')}"
        try:
            for done, step in enumerate(steps):
                self.observer.working(task, done / len(steps))
                yield step
        finally:
            self.observer.working(task, None)

    def needs_restating(self, step: SensitivityStep) -> bool:
        keys = [member for key, _ in step.settings for member in self.members(split_sign(key)[0])]
        return self.base.filed is not None or any(needs_restating(self.base, key) for key in keys)

    def members(self, key: str) -> list[str]:
        """The keys that a group stands for. Any other key stands for itself."""
        return members_of(self.base.filing.review, self.base.filing.document, key)

    def _outcome_of(self, run: Run[Any], step: SensitivityStep) -> TrialResult:
        headlines = {label: round_half_up(cell.figure.value, cell.format.places) for label, cell in run.headlines()}
        known = self.base.warnings
        note = " ".join(self.base.filing.portable(warning) for warning in run.warnings if warning not in known)
        is_estimate = any(notice.kind == "estimate" for notice in (*self.base.notices, *run.notices))
        unrounded = self.plan.unrounded(run).value
        return TrialResult(step, run.filed is not None, headlines, unrounded, note, is_estimate)

    def tabulate(
        self, layout: Layout, outcomes: Iterable[TrialResult], describe: Callable[[SensitivityStep], Sequence[str]]
    ) -> Exhibit:
        """Adds an exhibit with a line for each trial. `describe` gives the texts of the layout's own columns."""
        headlines = [Column(f"{label}_pct", label.capitalize(), CHANGE) for label in self.start.headlines]
        exhibit = self.open(layout._replace(columns=[*layout.columns, *headlines, *_LAST_COLUMNS]))
        exhibit.notes += self.caveats
        self._put(exhibit.row("base", label="Base", total=True), self.start)
        for number, outcome in enumerate(outcomes, 1):
            row = exhibit.row(str(number))
            self._put(row, outcome)
            for column, text in zip(layout.columns, describe(outcome.step), strict=True):
                row.texts[column.name] = text
            if outcome.note:
                exhibit.notes.append(f"Line {number}: {outcome.note}")
        return exhibit

    def open(self, layout: Layout) -> Exhibit:
        """Adds an empty exhibit to the base run, in its place among the others."""
        exhibit = self.base.result(Stage("sensitivity", layout.title, lambda _: self.base.open(layout)))
        self.base.sort_exhibits()
        return exhibit

    def _put(self, row: Row, outcome: TrialResult) -> None:
        settings = " ".join(quoted_setting(key, value) for key, value in (*self.settings, *outcome.step.settings))
        marks = ["estimate"] if outcome.is_estimate else []
        if outcome.note:
            marks.append("see note")
        row.texts.update(set=settings, restate="yes" if outcome.restate else "", mark=", ".join(marks))
        if not outcome.headlines:
            return
        values = {f"{label}_pct": value for label, value in outcome.headlines.items()}
        values[_MOVE] = 100 * (outcome.overall - self.start.overall)
        values[_UNROUNDED] = outcome.unrounded
        values[_UNROUNDED_MOVE] = 100 * (outcome.unrounded - self.start.unrounded)
        for name, value in values.items():
            if name in row.exhibit.columns:
                row.put(name, result(value, "a run with this line's settings"))


def begin(review: AnyReview, original: Document, settings: Settings, restate: bool, observer: Observer) -> Study:
    """What a trial would restate is restated in the base run too, so that a move is the step's alone."""
    study = Study(run_with(review, original, settings, restate), original, settings, observer)
    if restate or not (settings or study.base.unrestated):
        return study
    if study.base.unrestated or any(map(study.needs_restating, study.plan.steps(study.base))):
        return begin(review, original, settings, True, observer)
    return study


def ranking(study: Study) -> tuple[Exhibit, list[TrialResult]]:
    """Table Q4: the review's steps, with the largest move first. One that does not run comes last."""

    def size_of_move(outcome: TrialResult) -> float:
        return round(abs(outcome.unrounded - study.start.unrounded), 9) if outcome.headlines else -1

    outcomes = study.attempts(list(study.plan.steps(study.base)))
    outcomes.sort(key=size_of_move, reverse=True)
    exhibit = study.tabulate(RANKING, outcomes, lambda step: (step.subject, step.change))
    _add_tornado(study, outcomes)
    return exhibit, outcomes


def _add_tornado(study: Study, outcomes: Sequence[TrialResult]) -> None:
    base = study.start.unrounded
    changes: dict[str, list[float]] = {}
    for outcome in outcomes:
        if outcome.headlines:
            changes.setdefault(outcome.step.subject, [base]).append(outcome.unrounded)
    widest_first = sorted(changes, key=lambda subject: max(changes[subject]) - min(changes[subject]), reverse=True)
    subjects = widest_first[:_TORNADO_BARS]

    exhibit = study.open(_WIDEST)
    rows = [exhibit.row(subject) for subject in subjects]
    for subject, row in zip(subjects, rows, strict=True):
        row.put("lowest_pct", result(min(changes[subject]), "the runs in Table Q4-2"))
        row.put("highest_pct", result(max(changes[subject]), "the runs in Table Q4-2"))
    series = [column_series(column.heading, "bars", rows, column.name) for column in _WIDEST.columns]
    panel = Panel("Overall change", subjects, series, base, is_horizontal=True, is_percent=True, is_overlaid=True)
    study.base.charts.append(Chart(_WIDEST.name, "The widest ranges of the overall change, before rounding.", [panel]))


def values_of(text: str) -> list[str]:
    """Splits A,B,C at the commas that are outside any brackets or quotes."""
    values, depth = [""], 0
    for piece in re.findall(r"\"[^\"]*\"|'[^']*'|.", text):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == "," and not depth:
            values.append("")
        else:
            values[-1] += piece
    return [value.strip() for value in values]


def variations(study: Study, varied: Mapping[str, Sequence[str]]) -> tuple[Exhibit, list[TrialResult]]:
    """Table Q5: a trial for each combination of the keys' values."""
    steps = [SensitivityStep("", "", list(zip(varied, values, strict=True))) for values in product(*varied.values())]
    outcomes = study.attempts(steps)
    if not any(outcome.headlines for outcome in outcomes):
        raise IsofileError(outcomes[0].problem)
    layout = _VARIATIONS._replace(columns=[Column(key, _heading(study, key), None) for key in varied])
    return study.tabulate(layout, outcomes, _values_set), outcomes


def solve(study: Study, key: str, headline: str | None, percent: float) -> tuple[Exhibit, list[TrialResult]]:
    """Table Q6: the run that meets the target; or, where the change steps over it, the two nearest."""
    labels = list(study.start.headlines)
    label = labels[-1] if headline is None else headline.lower()
    if label not in labels:
        raise IsofileError(f"--target: there is no headline '{headline}'. {suggestion(label, labels)}")
    search = _Search(study, split_sign(key)[0], label, round_half_up(percent / 100, 3))
    try:
        outcomes = search.nearest()
    finally:
        if study.observer:
            study.observer.working("", None)
    layout = _TARGET._replace(columns=[Column(key, _heading(study, search.scale.key), None)])
    return study.tabulate(layout, outcomes, lambda step: [_values_set(step)[0].removesuffix("%")]), outcomes


def _heading(study: Study, written: str) -> str:
    key, sign = split_sign(written)
    name = setting_name(study.base, key)
    return f"{'Increase' if sign == '+' else 'Decrease'} in the {name}" if sign else capitalized(name)


def key_as_typed(key: str) -> str:
    """With its += or -=, if its values are relative."""
    return f"{key}=" if split_sign(key)[1] else key


def _values_set(step: SensitivityStep) -> list[str]:
    return [value for _, value in step.settings]


class _Scale(NamedTuple):
    """A setting's values, by position: the count of its finest steps from the value that it has now."""

    key: str
    """What is set. The members of a group move together, by a relative change."""
    text: Callable[[int], str]
    strides: tuple[int, ...]
    """From the coarsest to 1. The search stops at the coarsest that meets the target."""


def _scale(study: Study, key: str) -> _Scale:
    if cell_change(study.base.filing.review.schema, key, ""):
        return _Scale(key, lambda position: f"x{setting_text(1 + position / 10_000)}", (100, 10, 1))
    is_percent = "_pct" in key
    settings, members = study.base.filing.settings(), study.members(key)
    if members != [key] and any(member in settings for member in members):
        sizes = [abs(figure.value) for member, figure in study.base.filing.figures.items() if member in members]
        return _number_scale(f"{key}+", 0, max(sizes, default=0), is_percent)
    now = settings.get(key, "0" if is_percent else None)
    if now is None:
        study.outcome(SensitivityStep("", "", [(key, "1")]))  # which names a key that is misspelled
        raise IsofileError(f"--vary {key}: has no value to start from. Give it one with --set.")
    if PLAIN.fullmatch(now):
        return _number_scale(key, float(now), float(now), is_percent)
    try:
        day = date.fromisoformat(now)
    except ValueError:
        raise IsofileError(f"--vary {key}: is not a number or a date, so --target cannot search it.") from None
    return _Scale(key, lambda position: (day + timedelta(days=position)).isoformat(), (1,))


def _number_scale(key: str, start: float, size: float, is_percent: bool) -> _Scale:
    """A percent moves by hundredths of a point, and any other number by the fifth significant digit of `size`."""
    unit = 0.01 if is_percent or not size else 10.0 ** (math.floor(math.log10(abs(size))) - 4)
    strides = (100, 10, 1) if is_percent else (10_000, 1000, 100, 10, 1)
    origin = round(start / unit, -1)
    return _Scale(key, lambda position: with_unit(key, setting_text((origin + position) * unit)), strides)


class _Search:
    """Widens a bracket until the change passes the target, and then halves it. The change moves in steps."""

    def __init__(self, study: Study, key: str, label: str, target: float) -> None:
        self.study, self.key, self.label, self.target = study, key, label, target
        self.scale = _scale(study, key)
        self.tried: dict[int, TrialResult] = {}

    def nearest(self) -> list[TrialResult]:
        start = self._sign(0)
        if start is None:
            self.study.outcome(self.tried[0].step)  # which raises the reason
        if start == 0:
            return [self.tried[0]]
        for direction in self._directions():
            near, far = self._narrowed(*self._widened(direction))
            if self._sign(far) == 0:
                return [self.tried[far]]
            if self._sign(far) not in (None, start):
                return self._near_misses(near, far)
        raise self._unattainable()

    def _trial(self, position: int) -> TrialResult:
        if position not in self.tried:
            if self.study.observer:
                self.study.observer.working("Searching", 1 - 0.95 ** len(self.tried))
            step = SensitivityStep("", "", [(self.scale.key, self.scale.text(position))])
            self.tried[position] = self.study.attempt(step)
        return self.tried[position]

    def _sign(self, position: int) -> int | None:
        """-1, 0 or 1 for a change that is below, on or above the target. None where the setting cannot go."""
        change = self._trial(position).headlines.get(self.label)
        return None if change is None else (change > self.target) - (change < self.target)

    def _directions(self) -> list[int]:
        """The one that leads toward the target is tried first."""
        is_increasing = self._trial(self.scale.strides[0]).unrounded >= self._trial(0).unrounded
        starts_below = self._sign(0) == -1
        return [1, -1] if is_increasing == starts_below else [-1, 1]

    def _widened(self, direction: int) -> tuple[int, int]:
        """The last position that is still short of the target, and the next one tried."""
        near = far = 0
        for doubling in range(_DOUBLINGS):
            near, far = far, direction * self.scale.strides[0] * 2**doubling
            if self._sign(far) != self._sign(0):
                return near, far
        return far, far

    def _narrowed(self, near: int, far: int) -> tuple[int, int]:
        for stride in self.scale.strides:
            while abs(far - near) > stride and self._sign(far) != 0:
                middle = near + (far - near) // stride // 2 * stride
                if self._sign(middle) is None and self._sign(far) is not None:  # the setting takes no finer value
                    return near, far
                if self._sign(middle) == self._sign(0):
                    near = middle
                else:
                    far = middle
        return near, far

    def _near_misses(self, near: int, far: int) -> list[TrialResult]:
        """The trials just short of the target and just past it, the nearer first."""
        note = f"Misses the target of {CHANGE.shown(self.target)}, which the change steps over."
        misses = [miss._replace(note=f"{note} {miss.note}".strip()) for miss in (self.tried[near], self.tried[far])]
        return sorted(misses, key=lambda miss: round(abs(miss.headlines[self.label] - self.target), 9))

    def _unattainable(self) -> IsofileError:
        changes = [outcome.headlines[self.label] for outcome in self.tried.values() if outcome.headlines]
        if len(changes) == 1:
            return IsofileError(f"--vary {self.key}: cannot be changed alone. {self.tried[max(self.tried)].note}")
        low, high = CHANGE.shown(min(changes)), CHANGE.shown(max(changes))
        extent = f"it stays at {low}" if low == high else f"it ranges from {low} to {high}"
        return IsofileError(
            f"No value of {self.key} was found that makes the {self.label} change {CHANGE.shown(self.target)}. "
            f"Over the values that run, {extent}."
        )
