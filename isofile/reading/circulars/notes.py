"""A circular's prose: its sentences, the figures in them, and which of them speak of a setting."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from isofile.reading.circulars.lines import DATE, NUMBER, CircularLine, PrintedValue, has_figures, plain, text_of

_NUMBER = rf"(?<![\w.,])({NUMBER})(?!\w|[.,]\d)"
_DATE = rf"({DATE}|[A-Z][a-z]{{2,8}}\.? \d\d?, ?\d{{4}})(?!\w)"
_UNITS = {"percent": "%| ?per ?cent", "count": "[ -](?:months?|points|quarters)", "amount": " million"}
_COUNT = "one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|eighteen|thirty|sixty|ninety"
_SPELLED = (
    r"(?!(?:the|a|this|of)\b)[a-z-]+ per ?cent\b(?! change)|half|halved|doubl(?:e|ed|ing)|tripl(?:e|ed|ing)|twice"
    rf"|(?:a|{_COUNT})[ -](?:third|fourth|quarter|fifth|tenth)s?|(?:{_COUNT}) (?:months?|weeks?|days?)"
)
"""A percent, a fraction, a multiple or a period in words."""
_FIGURE = re.compile(
    rf"(?P<date>{_DATE})|(?<![\w.,])(?P<number>{NUMBER})(?![.,]?\d|\.\w)"
    rf"(?:{'|'.join(f'(?P<{kind}>{unit})' for kind, unit in _UNITS.items())})?"
    rf"|(?P<spelled>\b(?:{_SPELLED})\b)",
    re.IGNORECASE,
)
LIMIT = (
    r"\b(?:cap(?:s|ped|ping)?|limit(?:s|ed)?|m(?:ax|in)(?:imums?|ima)?|floor\w*|ceilings?|range\w*|bound\w*|held"
    r"|allowed|permitted|bands?|corridors?|confined|kept"
    r"|restrict\w*|constrain\w*|swings?|exceed\w*|at (?:least|most)|(?:more|less|greater|higher|lower) than)\b"
)
_TOPICS = {
    LIMIT: ("percent", "factor", "spelled"),
    r"\bweight": ("percent", "factor", "spelled"),
    r"credib|\bk\b|constant|probability|\bp ?/": ("percent", "amount", "spelled"),
    r"\bround|nearest": ("percent", "factor", "spelled"),
    r"effective|approv|on or after|revision date": ("date",),
    r"defer|postpon|delay": ("date", "count", "spelled"),
    r"\btail\b|development after|annual (?:change|growth)": ("percent", "factor"),
}
"""The words of each topic that has a setting, and the kinds of figure that such a setting has."""
_FULL_STOP = re.compile(r"(?<=[.?!])(?<!\b[A-Z]\.)(?<!\bInc\.)(?<!\bPers\.) (?=[A-Z(])")
_FOOTNOTE_MARK = re.compile(r"[*#†‡]|\([a-z]\)|[A-Z] -|- |NOTE\b|TABLE ")
_RUNS_ON = re.compile(r"(?:,|\b(?:a|and|at|for|of|on|the|to|after))$", re.IGNORECASE)
_LONGEST_SENTENCE = 600
"""Lines that run on for more characters than this are taken one at a time."""
_RUNNING_HEAD_COUNT = 5
"""A line in capitals that is printed this often is a running head."""


class NoteFigure(NamedTuple):
    """A figure in a sentence."""

    printed: PrintedValue
    kind: str
    """A date, percent, factor, amount or count; or spelled, where it is in words; or else a whole number."""
    start: int
    end: int


class Sentence(NamedTuple):
    """A sentence, a heading or a table's row."""

    text: str
    lines: Sequence[CircularLine]
    figures: list[NoteFigure]

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text, re.IGNORECASE))

    @property
    def is_prose(self) -> bool:
        """Whether it is no heading, of a table or of its columns."""
        is_whole = len(self.lines[-1].cells) <= 2 and self.has(r"^NOTE|%|\w{2}\.$")
        return is_whole or bool(re.search(r"\b[a-z]{2,} [a-z]{2,}\b", self.text))

    @property
    def on_topic(self) -> list[NoteFigure]:
        """The figures that could be a setting's, by what the sentence speaks of."""
        kinds = {kind for topic in topics_of(self.text) for kind in _TOPICS[topic]}
        return [figure for figure in self.figures if figure.kind in kinds]


@lru_cache(maxsize=256)
def topics_of(text: str) -> frozenset[str]:
    words = text.lower()
    return frozenset(topic for topic in _TOPICS if re.search(topic, words))


class Notes:
    """A circular's prose as one text to search. In a pattern, # stands for a number and @ for a date."""

    def __init__(self, lines: Sequence[CircularLine], rows: Container[CircularLine] = ()) -> None:
        """`rows` are the lines that were read as a table's rows."""
        heads = Counter(line.text for line in lines if line.text.isupper())
        breaks = {
            index
            for index, line in enumerate(lines)
            if line.is_header_or_footer or heads[line.text] >= _RUNNING_HEAD_COUNT
        }
        beside_breaks = {index + step for index in breaks for step in (-1, 1)} & set(range(len(lines)))
        page_numbers = {index for index in beside_breaks if re.fullmatch(r"\d{1,4}", lines[index].text)}
        self.lines = [line for index, line in enumerate(lines) if index not in breaks and index not in page_numbers]
        texts = [_without_margin_heading(line) + " " for line in self.lines]
        self.starts = [0, *accumulate(map(len, texts))]
        self.text, self._rows = "".join(texts), rows
        self._stops = sorted({0, len(self.text), *self._sentence_starts()})

    def _sentence_starts(self) -> Iterator[int]:
        after_full_stops = [0, *(found.end() for found in _FULL_STOP.finditer(self.text))]
        yield from after_full_stops
        latest = 0
        for (before, line), start in zip(pairwise(self.lines), self.starts[1:], strict=False):
            latest = max(latest, after_full_stops[bisect_right(after_full_stops, start) - 1])
            is_apart = self._is_row(before) or self._is_row(line) or _FOOTNOTE_MARK.match(line.printed)
            follows_heading = before.text.isupper() and not line.text.isupper()
            follows_gap = line.number - before.number > 1 and line.page == before.page
            is_paragraph = (
                (follows_heading or follows_gap) and line.text[0].isupper() and not _RUNS_ON.search(before.text)
            )
            if is_apart or is_paragraph or start - latest > _LONGEST_SENTENCE:
                latest = start
                yield start

    def _is_row(self, line: CircularLine) -> bool:
        """Of a table that was read, or of one that no review declares."""
        return line in self._rows or (len(line.cells) > 2 and has_figures(line))

    @cached_property
    def sentences(self) -> list[Sentence]:
        """Those that have a figure, and are no table's row."""
        sentences = []
        for start, end in pairwise(self._stops):
            lines = self.lines[bisect_right(self.starts, start) - 1 : bisect_right(self.starts, end - 1)]
            if lines[0] not in self._rows:
                text = self.text[start:end].rstrip()
                if figures := [self._figure(found, start) for found in _FIGURE.finditer(text)]:
                    sentences.append(Sentence(text, lines, figures))
        return sentences

    def _figure(self, found: re.Match[str], offset: int) -> NoteFigure:
        text = found["number"] or found[0]
        by_form = "factor" if "." in text else "amount" if "," in text else "whole"
        kind = next((kind for kind in ("date", "spelled", *_UNITS) if found[kind]), by_form)
        return NoteFigure(self._value_at(text, offset + found.start()), kind, *found.span())

    def find(self, pattern: str) -> Iterator[list[PrintedValue]]:
        """Each match, in any case, as its numbers, dates and other groups."""
        for found in re.finditer(pattern.replace("#", _NUMBER).replace("@", _DATE), self.text, re.IGNORECASE):
            yield [self._value_at(text, found.start(group)) for group, text in enumerate(found.groups(), 1) if text]

    def first(self, pattern: str) -> list[PrintedValue]:
        return next(self.find(pattern), [])

    def values(self, *patterns: str) -> list[PrintedValue]:
        """The first group of every match of any of the patterns."""
        return [groups[0] for pattern in patterns for groups in self.find(pattern)]

    def _value_at(self, text: str, start: int) -> PrintedValue:
        with suppress(ValueError):
            text = plain(text) if re.fullmatch(f"{_NUMBER}|{_DATE}", text, re.IGNORECASE) else text
        stop = bisect_right(self._stops, start)
        sentence = self.text[self._stops[stop - 1] : self._stops[stop]].rstrip()
        return PrintedValue(text, self.lines[bisect_right(self.starts, start) - 1], sentence)


def _without_margin_heading(line: CircularLine) -> str:
    """A heading in the margin shares its lines with the paragraph beside it."""
    head, *rest = line.cells
    is_beside = (head.text.isupper() or head.text.startswith("(Cont")) and rest and not rest[0].text.isupper()
    return text_of(rest) if is_beside else line.text
