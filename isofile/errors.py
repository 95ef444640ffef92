"""The one error that users see, and the phrases that its messages share."""

from collections.abc import Callable, Iterable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class IsofileError(Exception):
    """Something that the user can put right. Each of `problems` names its file, place and cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


def cannot_write(place: str, error: OSError, advice: str = "Nothing was changed.") -> IsofileError:
    """A failed write, as to a full disk. `place` is what the user knows, since the system names a draft or nothing."""
    return IsofileError(f"{place}: cannot be written ({error.strerror}). {advice}")


def map_collecting_errors(function: Callable[[K], V], keys: Iterable[K]) -> dict[K, V]:
    """The function's result for each key. It goes on past an error, so that all the problems are reported together."""
    results, problems = {}, []
    for key in keys:
        try:
            results[key] = function(key)
        except IsofileError as error:
            problems += error.problems
    if problems:
        raise IsofileError(*dict.fromkeys(problems))
    return results


def runs_of(numbers: Iterable[int]) -> list[list[int]]:
    """The numbers in order, in runs of consecutive ones."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def listing(things: Iterable[object], most: int = 12) -> str:
    """The things with commas between them, cut short after `most`."""
    names = [str(thing) for thing in things]
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return (", ".join(names[:most]) or "none") + rest


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `word` is most likely a misspelling of."""
    import difflib

    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[near[0]] if near else None


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that leads from a wrong word to a right one."""
    choices = list(choices)
    near = closest(word, choices)
    return f"Did you mean '{near}'?" if near else f"Choose from: {listing(choices, 24)}."


def capitalized(text: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, it leaves LAE and ISO as they are."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    """The text, ending in a period unless it is a question."""
    return text if text.endswith((".", "?")) else f"{text}."


def quoted(text: str, most: int = 60) -> str:
    """A user's text, on one line and short enough for a message."""
    line = " ".join(text.split())
    return f"'{line}'" if len(line) <= most else f"'{line[:most]}...'"


def counted(count: int, noun: str) -> str:
    """A count with its noun: 1 table, 2 tables."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
