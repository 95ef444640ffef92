"""The one rule for prose: a setting from a note is confirmed by the tables' arithmetic, or is put before the user.

So is a figure in a note that gave no setting.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction

from isofile.errors import quoted
from isofile.figures.dates import months_between
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.notes import LIMIT, NoteFigure, Sentence, topics_of
from isofile.reading.circulars.transcript import Check, Transcript

_LONGEST_QUOTATION = 400


def number_of(text: str) -> float:
    """A number or a fraction, or a date as a count of months."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return months_between(date(2000, 1, 1), date.fromisoformat(text))
    return float(Fraction(text))


def confirm_notes(transcript: Transcript) -> None:
    """Fills `to_confirm`, and adds a gap for each check that fails."""
    confirmed: set[str] = set()
    for check in transcript.checks:
        is_usable = check.cells and all(transcript.settings.text(key) for key in check.keys)
        if is_usable and not transcript.from_notes.keys().isdisjoint(check.keys):
            confirmed.update(_confirmed_by(transcript, check))
    _list_unconfirmed(transcript, confirmed)
    _list_unread(transcript)


def _confirmed_by(transcript: Transcript, check: Check) -> Iterator[str]:
    """The keys whose values give the printed figures, where the values next to them would not."""
    settings = transcript.settings
    values = {key: [number_of(text) for text in settings.texts(key)] for key in check.keys}
    opposite = {key: values[other][::-1] for key, other in zip(check.keys, reversed(check.keys), strict=True)}
    is_printed = all(_citation(transcript, key) for key in check.keys)
    if check.may_be_reversed and is_printed and check.contradicts(values) and not check.contradicts(opposite):
        settings.reverse(check.keys, f"in the order that gives {check.what}")
        values = opposite
    misses = check.misses(values)
    if check.contradicts(values):
        read = "; ".join(_in_words(transcript, key) for key in check.keys if key in transcript.from_notes)
        transcript.gaps.append(
            f"{check.what}, {misses[0].line.place}: {misses[0].text} does not follow from these settings: {read}."
        )
        return
    for key in check.keys:
        if all(len(check.misses(values | {key: rival})) > len(misses) for rival in _rivals(settings.texts(key))):
            yield key


def _rivals(texts: Sequence[str]) -> Iterator[list[float]]:
    """The values with one of them a step higher or lower, and in the opposite order."""
    values = [number_of(text) for text in texts]
    for at, text in enumerate(texts):
        for step in (-_step(text), _step(text)):
            yield [*values[:at], values[at] + step, *values[at + 1 :]]
    if values != values[::-1]:
        yield values[::-1]


def _step(text: str) -> float:
    """Half a month for a date, and for a number, one in its second digit."""
    if "-" in text[1:]:
        return 0.5
    if "/" in text:
        return 0.05
    return 10.0 ** (math.floor(math.log10(abs(float(text)))) - 1) if len(text) > 1 and float(text) else 1


def _citation(transcript: Transcript, key: str) -> PrintedValue | None:
    return transcript.settings.cited.get(key) or transcript.settings.cited.get(f"{key}.0")


def _in_words(transcript: Transcript, key: str) -> str:
    return f"{transcript.from_notes[key]} is {', '.join(transcript.settings.texts(key))} ({key})"


def _list_unconfirmed(transcript: Transcript, confirmed: set[str]) -> None:
    """One entry for each sentence, with all the settings that rest on its word alone."""
    settings = transcript.settings
    by_source: dict[str, list[str]] = {}
    for key in transcript.from_notes:
        if key in confirmed or key in settings.inferred or key in settings.lacking or key not in settings:
            continue
        source = "No note on this was understood, so it is assumed."
        if cited := _citation(transcript, key):
            source = (
                f"This was read at {cited.line.place}: {quoted(cited.sentence or cited.line.text, _LONGEST_QUOTATION)}"
            )
        by_source.setdefault(source, []).append(_in_words(transcript, key))
        settings.remark(key, "to be confirmed")
        if key in settings.defaulted:
            settings.defaulted.remove(key)
    transcript.to_confirm += [f"Confirm that {'; '.join(read)}. {source}" for source, read in by_source.items()]


def _list_unread(transcript: Transcript) -> None:
    """Sentences under a table, or on a setting's topic, with a figure that is not accounted for."""
    under_tables = {line for reading in transcript.readings.values() if reading.placed for line in reading.lines}
    unplaced = {line for reading in transcript.readings.values() for line, _ in reading.unplaced} - transcript.quoted
    in_tables: set[float | str] = set()
    for rows in transcript.sheets.values():
        for key, row in rows.items():
            in_tables.update(key, (cell.meaning for cell in row.values()))
    read: dict[float | str, set[str]] = {}
    for value in transcript.understood:
        read.setdefault(value.meaning, set()).update({value.sentence}, topics_of(value.sentence))
    for sentence in transcript.notes.sentences:
        figures = sentence.on_topic
        if sentence.lines[-1] in under_tables and sentence.is_prose:
            figures = [figure for figure in sentence.figures if figure.kind != "whole"]
        unread = [figure for figure in figures if not _is_accounted_for(figure, sentence, read, in_tables)]
        if unread and unplaced.isdisjoint(sentence.lines):
            place, words = unread[0].printed.line.place, quoted(sentence.text, _LONGEST_QUOTATION)
            transcript.to_confirm.append(f"Confirm that no setting is needed for the note at {place}: {words}")
            for figure in unread:
                read.setdefault(figure.printed.meaning, set()).update({sentence.text}, topics_of(sentence.text))


def _is_accounted_for(
    figure: NoteFigure, sentence: Sentence, read: Mapping[float | str, set[str]], in_tables: set[float | str]
) -> bool:
    """Whether a figure gave a setting, or repeats one on the same topic, or repeats a table's.

    `read` has the sentences and topics in which each value has been met. A round number is in some table by chance,
    and so is a cap that binds, so neither counts as repeated.
    """
    met_in = read.get(figure.printed.meaning, set())
    if sentence.text in met_in:
        return True
    if figure.kind == "percent" and sentence.has(LIMIT):
        return False
    is_distinctive = figure.kind == "date" or len(figure.printed.text.replace(".", "").strip("0")) > 2
    is_known = bool(met_in) or figure.printed.meaning in in_tables
    return bool(met_in & topics_of(sentence.text)) or (is_distinctive and is_known)
