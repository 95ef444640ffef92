"""Reads caps and limits from a sentence, by binding each figure to the words or the sign that go with it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.notes import LIMIT, NoteFigure, Sentence

LOWER, UPPER = "min", "max"
_CHANGES = {
    UPPER: r"increas\w*|upwards?|up(?! to)|ris(?:e|es|ing)|grow\w*",
    LOWER: r"decreas\w*|reduc\w*|down(?:wards?)?|declin\w*|fall\w*|drop\w*",
}
_BOUNDS = {
    UPPER: r"max(?:imums?|ima)?|upper|ceilings?|at most|up to|exceed\w*|(?:more|greater|higher) than|above(?= [\d.])",
    LOWER: r"min(?:imums?|ima)?|lower|floor\w*|at least|less than|below(?= [\d.])",
}
_SIGN = re.compile(r"(?:(?P<both>\+ ?/? ?-|±|plus or minus)|(?P<max>\+|plus)|(?P<min>(?<![\d%])-|minus)) ?$", re.I)
_NOT_APPLIED = (
    r"\b(?:no|not|never|without|nor)(?: (?!more|less)\w+){0,3} (?:cap|limit)|uncapped"
    r"|\b(?:cap|limit)\w* (?:\w+ ){1,3}(?:not (?:be )?(?:needed|necessary|required|appl|used)|unnecessary)"
    r"|\b(?:been|were|was|are|is) (?:removed|lifted|withdrawn|eliminated|discontinued)"
)


class Limit(NamedTuple):
    """One end of the range that a sentence allows."""

    subject: str
    end: str
    value: PrintedValue


def limits_in(sentence: Sentence, kind: str, subjects: Mapping[str, str], of_change: bool = False) -> Iterator[Limit]:
    """The limits among a sentence's figures of one kind. `subjects` are patterns for what may be limited.

    A sentence that names none of them is of them all. A limit on a change that has no direction holds both ways.
    """
    if not sentence.has(rf"{LIMIT}|\bbetween\b") or sentence.has(_NOT_APPLIED):
        return
    text = sentence.text
    figures = [figure for figure in sentence.figures if figure.kind == kind and not _is_rounding(text, figure)]
    by_change = _words_of(figures, text, _CHANGES if of_change else {}, in_turn=True)
    by_bound = _words_of(figures, text, _BOUNDS, in_turn=True)
    by_subject = _words_of(figures, text, subjects, in_turn=sentence.has("respectively"))
    by_range = _ranges(figures, text)
    for figure in figures:
        signed = _SIGN.search(text[max(figure.start - 15, 0) : figure.start])
        sign = str(signed.lastgroup) if signed and of_change else ""
        if sign:
            ends = [sign] if sign in _BOUNDS else [LOWER, UPPER]
        elif of_change:
            ends = by_change.get(figure) or (by_bound.get(figure) if len(figures) > 1 else None) or [LOWER, UPPER]
        else:
            ends = by_range.get(figure) or by_bound.get(figure) or [UPPER]
        for subject in by_subject.get(figure) or subjects:
            yield from (Limit(subject, end, figure.printed) for end in ends)


def _is_rounding(text: str, figure: NoteFigure) -> bool:
    before, after = text[max(figure.start - 30, 0) : figure.start], text[figure.end : figure.end + 12]
    return bool(re.search(r"(nearest|(multiple|increment|step)s? of) $", before, re.I) or " increment" in after)


def _ranges(figures: Sequence[NoteFigure], text: str) -> dict[NoteFigure, list[str]]:
    """The ends of each range, such as 0.60 to 1.60, or between 10% and 50%."""
    ends: dict[NoteFigure, list[str]] = {}
    for first, second in pairwise(figures):
        link = text[first.end : second.start].strip().lower()
        if link in ("to", "-", "through") or (link == "and" and text[: first.start].lower().endswith("between ")):
            low, high = sorted((first, second), key=lambda figure: figure.printed.value)
            ends |= {low: [LOWER], high: [UPPER]}
    return ends


def _words_of(
    figures: Sequence[NoteFigure], text: str, words: Mapping[str, str], in_turn: bool
) -> dict[NoteFigure, list[str]]:
    """The names of the words that go with each figure: those before it, unless the sentence starts with a figure.

    Several words that go with several figures are dealt out to them if `in_turn`, and otherwise go with them all.
    """
    places: dict[int, NoteFigure | str] = {figure.start: figure for figure in figures}
    for name, pattern in words.items():
        places |= {found.start(): name for found in re.finditer(rf"\b(?:{pattern})\b", text, re.IGNORECASE)}
    in_order = [places[place] for place in sorted(places)]
    runs = [list(run) for _, run in groupby(in_order, key=lambda part: isinstance(part, str))]
    if len(runs) > 2 and isinstance(runs[0][0], str) and isinstance(runs[-1][0], str):
        # With words on both sides, those that a figure is "for" are its own, and the first only introduce them.
        last = figures[-1]
        if re.match(r" (?:for|on) |\s?\(", text[last.end :], re.IGNORECASE):
            runs = runs[1:]
    bound = {}
    for first, second in zip(runs[::2], runs[1::2], strict=False):
        names = list(dict.fromkeys(part for part in first + second if isinstance(part, str)))
        their_figures = [part for part in first + second if not isinstance(part, str)]
        for at, figure in enumerate(their_figures):
            is_dealt = in_turn and len(their_figures) % len(names) == 0
            bound[figure] = [names[at % len(names)]] if is_dealt else names
    return bound
