"""Trial runs on top of one base run, and the exhibit that lists them."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from isofile.engine.memory import without_collection
from isofile.engine.questions import Questions, Step
from isofile.engine.review import AnyReview, Stage
from isofile.engine.run import Observer, Run, filing_order
from isofile.engine.what_if import Settings, Trials, needs_restating, run_with
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import result
from isofile.figures.formats import CHANGE, FINE_CHANGE, Format
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.document import Document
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


class Outcome(NamedTuple):
    step: Step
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
    def start(self) -> Outcome:
        return self._outcome_of(self.base, Step("Base run", "", []))

    @cached_property
    def _spare(self) -> Run[Any]:
        """The base run again. Trials take its figures, which leaves those of the base run to its own exhibits."""
        return self._trials.start(self.settings, self.base.filed is not None)

    @without_collection()
    def outcome(self, step: Step) -> Outcome:
        """Raises what the same --set would."""
        run = self._trials.start([*self.settings, *step.settings], self._restates(step))
        untouched = [self.questions.untouched(run.config, key) for key, _ in step.settings]
        run.take_over(self._spare, set.intersection(*untouched))
        run.result(self.questions.stage)
        return self._outcome_of(run, step)

    def attempt(self, step: Step) -> Outcome:
        try:
            return self.outcome(step)
        except IsofileError as error:
            reason = self.base.filing.portable(error.problems[0])
            return Outcome(step, self._restates(step), {}, note=f"Does not run: {reason}")

    def attempts(self, steps: Sequence[Step]) -> list[Outcome]:
        task = f"Running {len(steps):,} trials"
        outcomes: list[Outcome] = []
        try:
            for step in steps:
                self.observer.working(task, len(outcomes) / len(steps))
                outcomes.append(self.attempt(step))
        finally:
            self.observer.working(task, None)
        return outcomes

    def _restates(self, step: Step) -> bool:
        return self.base.filed is not None or any(needs_restating(self.base, key) for key, _ in step.settings)

    def _outcome_of(self, run: Run[Any], step: Step) -> Outcome:
        headlines = {label: round_half_up(cell.figure.value, cell.format.places) for label, cell in run.headlines()}
        news = [self.base.filing.portable(each) for each in run.warnings if each not in self.base.warnings]
        is_estimate = any(each.kind == "estimate" for each in (*self.base.notices, *run.notices))
        unrounded = self.questions.unrounded(run).value
        return Outcome(step, run.filed is not None, headlines, unrounded, " ".join(news), is_estimate)

    def tabulate(self, layout: Layout, lines: Iterable[tuple[Sequence[str], Outcome]]) -> Exhibit:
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

    def _put(self, row: Row, outcome: Outcome) -> Row:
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
