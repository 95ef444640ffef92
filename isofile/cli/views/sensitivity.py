"""What `sensitivity` shows on the console."""

import textwrap
from collections.abc import Sequence

from isofile.audit.sensitivity import POINTS, RANKING, Study, TrialResult, quoted_setting
from isofile.figures.formats import CHANGE, FINE_CHANGE
from isofile.writing.console import Screen, Strip

_LARGEST = 25
_HALF_BAR = 9
_FIGURES = "{:>8} {:>9} {:>6}"
_ESTIMATE = "e Estimate: it rests on restated property experience."


def _options(study: Study, outcome: TrialResult) -> str:
    words = [f"--set {quoted_setting(*each)}" for each in (*study.settings, *outcome.step.settings)]
    return " ".join([*words, "--restate"] if outcome.restate else words)


def _show_base(screen: Screen, study: Study) -> None:
    changes = ", ".join(f"{label} {CHANGE.shown(each)}" for label, each in study.start.headlines.items())
    screen.paragraph(study.base.filing.heading, "bold")
    screen.paragraph(f"Base run: {changes} ({FINE_CHANGE.shown(study.start.unrounded)} before rounding).")
    for caveat in study.caveats:
        screen.paragraph(caveat)


def _mark(outcome: TrialResult) -> str:
    return "e" if outcome.is_estimate else " "


def _bar(share: float, is_ascii: bool) -> str:
    block, axis = "#|" if is_ascii else "█│"
    bar = block * round(abs(share) * _HALF_BAR)
    return f"{bar:>{_HALF_BAR}}{axis}" if share < 0 else f"{'':>{_HALF_BAR}}{axis}{bar}"


def show_ranking(screen: Screen, study: Study, outcomes: Sequence[TrialResult], show_all: bool) -> None:
    ran = [each for each in outcomes if each.headlines]
    shown, moves = ran if show_all else ran[:_LARGEST], [each.unrounded - study.start.unrounded for each in ran]
    room = min(max(screen.console.width - len(_FIGURES.format("", "", "")) - 2 * _HALF_BAR - 3, 20), 64)
    _show_base(screen, study)
    screen.line(f"\n{'':{room}}{_FIGURES.format('', 'Before', 'Move,')}", "bold")
    screen.line(f"{'Step':{room}}{_FIGURES.format('Overall ', 'rounding', 'points')}", "bold")
    for each, move in zip(shown, moves, strict=False):
        *above, last = textwrap.wrap(f"{each.step.subject}: {each.step.change}", room)
        overall = CHANGE.shown(each.overall) + _mark(each)
        figures = _FIGURES.format(overall, FINE_CHANGE.shown(each.unrounded), POINTS.shown(100 * move))
        bar = _bar(move / (abs(moves[0]) or 1), screen.console.options.ascii_only)
        screen.line("\n".join([*above, f"{last:{room}}{figures} {bar}"]))
        screen.line(f"    {_options(study, each)}", "dim")
    screen.line()
    if rest := moves[len(shown) :]:
        screen.paragraph(f"{len(rest)} more steps each move it by {100 * abs(rest[0]):.2f} or less. --all lists them.")
    _show_notes(screen, study, [*shown, *outcomes[len(ran) :]])
    screen.paragraph(f"{RANKING.notes[0]} To reproduce a line, give `run` the options under it.", "dim")


def _show_notes(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    for note in dict.fromkeys(each.note for each in outcomes if each.note):
        screen.paragraph(
            f"With {', or '.join(_options(study, each) for each in outcomes if each.note == note)}: {note}"
        )
    if any(each.is_estimate for each in outcomes):
        screen.paragraph(_ESTIMATE, "dim")


def _show_table(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_base(screen, study)
    keys = [key for key, _ in outcomes[0].step.settings]
    names = ["Value"] if len(keys) == 1 else ["First", "Second"]
    screen.line()
    for name, key in zip(names, keys, strict=True):
        screen.line(f"{name}: {key}")
    columns = [Strip(name, [each.step.settings[at][1] for each in outcomes]) for at, name in enumerate(names)]
    for label in study.start.headlines:
        texts = [CHANGE.shown(each.headlines[label]) if label in each.headlines else "" for each in outcomes]
        columns.append(Strip(label.capitalize(), texts, True))
    unrounded = [FINE_CHANGE.shown(each.unrounded) + _mark(each) if each.headlines else "" for each in outcomes]
    screen.table([*columns, Strip("Overall before rounding", unrounded, True)], len(keys))
    _show_notes(screen, study, outcomes)


def show_variations(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_table(screen, study, outcomes)
    if outcomes[0].headlines:
        screen.line(f"To reproduce the first line, give `run`: {_options(study, outcomes[0])}", "dim")


def show_target(screen: Screen, study: Study, outcomes: Sequence[TrialResult]) -> None:
    _show_table(screen, study, outcomes)
    verdict = "The nearest is" if outcomes[1:] else "The target is met with"
    screen.line(f"{verdict} {_options(study, outcomes[0])}", "bold")
