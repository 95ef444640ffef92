"""What `sensitivity` shows on the console."""

import textwrap
from collections.abc import Sequence

from isofile.audit.sensitivity import POINTS, RANKING, Study, TrialResult, key_as_typed, quoted_setting
from isofile.figures.formats import CHANGE, FINE_CHANGE
from isofile.writing.console import ConsoleColumn, Screen

_MOST_SHOWN = 25
_HALF_BAR = 9
"""The characters to the left of the tornado chart's axis, and to its right."""
_FIGURES = "{:>8} {:>9} {:>6}"
_ESTIMATE = "e Estimate: it rests on restated property experience."


def _options(study: Study, outcome: TrialResult) -> str:
    """The options of `run` that reproduce a trial."""
    words = [f"--set {quoted_setting(key, value)}" for key, value in (*study.settings, *outcome.step.settings)]
    return " ".join([*words, "--restate"] if outcome.restate else words)


def _show_base(screen: Screen, study: Study) -> None:
    changes = ", ".join(f"{label} {CHANGE.shown(change)}" for label, change in study.start.headlines.items())
    screen.paragraph(study.base.filing.heading, "bold")
    screen.paragraph(f"Base run: {changes} ({FINE_CHANGE.shown(study.start.unrounded)} before rounding).")
    for caveat in study.caveats:
        screen.paragraph(caveat)


def _estimate_mark(outcome: TrialResult) -> str:
    return "e" if outcome.is_estimate else " "


def _bar(share: float, is_ascii: bool) -> str:
    """A bar of the tornado chart, for a move that is this share of the largest."""
    block, axis = "#|" if is_ascii else "█│"
    bar = block * round(abs(share) * _HALF_BAR)
    return f"{bar:>{_HALF_BAR}}{axis}" if share < 0 else f"{'':>{_HALF_BAR}}{axis}{bar}"


def show_ranking(screen: Screen, study: Study, outcomes: Sequence[TrialResult], show_all: bool) -> None:
    """Shows the trials as a tornado chart. They come with the largest move first, and those that failed last."""
    ran = [outcome for outcome in outcomes if outcome.headlines]
    moves = [outcome.unrounded - study.start.unrounded for outcome in ran]
    shown = ran if show_all else ran[:_MOST_SHOWN]
    room = screen.console.width - len(_FIGURES.format("", "", "")) - 2 * _HALF_BAR - 3
    room = min(max(room, 20), 64)
    _show_base(screen, study)
    screen.line(f"\n{'':{room}}{_FIGURES.format('', 'Before', 'Move,')}", "bold")
    screen.line(f"{'Step':{room}}{_FIGURES.format('Overall ', 'rounding', 'points')}", "bold")
    for outcome, move in zip(shown, moves, strict=False):
        *above, last = textwrap.wrap(f"{outcome.step.subject}: {outcome.step.change}", room)
        overall = CHANGE.shown(outcome.overall) + _estimate_mark(outcome)
        figures = _FIGURES.format(overall, FINE_CHANGE.shown(outcome.unrounded), POINTS.shown(100 * move))
        bar = _bar(move / (abs(moves[0]) or 1), screen.console.options.ascii_only)
        screen.line("\n".join([*above, f"{last:{room}}{figures} {bar}"]))
        screen.line(f"    {_options(study, outcome)}", "dim")
    screen.line()
    if rest := moves[len(shown) :]:
        screen.paragraph(f"{len(rest)} more steps each move it by {100 * abs(rest[0]):.2f} or less. --all lists them.")
    _show_notes(screen, study, [*shown, *outcomes[len(ran) :]])
    screen.paragraph(f"{RANKING.notes[0]} To reproduce a line, give `run` the options under it.", "dim")


def _show_notes(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    options_by_note: dict[str, list[str]] = {}
    for outcome in outcomes:
        if outcome.note:
            options_by_note.setdefault(outcome.note, []).append(_options(study, outcome))
    for note, options in options_by_note.items():
        screen.paragraph(f"With {', or '.join(options)}: {note}")
    if any(outcome.is_estimate for outcome in outcomes):
        screen.paragraph(_ESTIMATE, "dim")


def _show_table(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_base(screen, study)
    keys = [key for key, _ in outcomes[0].step.settings]
    names = ["Value"] if len(keys) == 1 else ["First", "Second"]
    screen.line()
    for name, key in zip(names, keys, strict=True):
        screen.line(f"{name}: {key_as_typed(key)}")
    columns = []
    for index, name in enumerate(names):
        settings = [outcome.step.settings[index] for outcome in outcomes]
        columns.append(ConsoleColumn(name, [value for _, value in settings]))
    for label in study.start.headlines:
        texts = [CHANGE.shown(outcome.headlines[label]) if label in outcome.headlines else "" for outcome in outcomes]
        columns.append(ConsoleColumn(label.capitalize(), texts, True))
    unrounded = [
        FINE_CHANGE.shown(outcome.unrounded) + _estimate_mark(outcome) if outcome.headlines else ""
        for outcome in outcomes
    ]
    screen.table([*columns, ConsoleColumn("Overall before rounding", unrounded, True)], len(keys))
    _show_notes(screen, study, outcomes)


def show_variations(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_table(screen, study, outcomes)
    if outcomes[0].headlines:
        screen.line(f"To reproduce the first line, give `run`: {_options(study, outcomes[0])}", "dim")


def show_target(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_table(screen, study, outcomes)
    verdict = "The nearest is" if len(outcomes) > 1 else "The target is met with"
    screen.line(f"{verdict} {_options(study, outcomes[0])}", "bold")
