"""A circular's prose as one run of text, so that a phrase is found across line ends and page breaks."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate

from isofile.reading.circulars.lines import DATE, NUMBER, Entry, Line, plain, text_of

_NUMBER = rf"(?<![\w.,])({NUMBER})(?!\w|[.,]\d)"
_DATE = rf"({DATE}|[A-Z][a-z]{{2,8}}\.? \d\d?, ?\d{{4}})(?!\w)"
_RUNNING = 5
"""A line in capitals that is printed this often is a running head."""


class Notes:
    """In a pattern, # stands for a number and @ for a date. They and any other groups are what is found."""

    def __init__(self, lines: Sequence[Line]) -> None:
        heads = Counter(line.text for line in lines if line.text.isupper())
        breaks = {at for at, line in enumerate(lines) if line.is_furniture or heads[line.text] >= _RUNNING}
        page_numbers = {at + step for at in breaks for step in (-1, 1)}
        self.lines = [
            line
            for at, line in enumerate(lines)
            if at not in breaks and not (at in page_numbers and re.fullmatch(r"\d{1,4}", line.text))
        ]
        texts = [_without_side_head(line) + " " for line in self.lines]
        self.starts = [0, *accumulate(map(len, texts))]
        self.text = "".join(texts)

    def find(self, pattern: str) -> Iterator[list[Entry]]:
        """Each place where the pattern is, in any case."""
        for found in re.finditer(pattern.replace("#", _NUMBER).replace("@", _DATE), self.text, re.IGNORECASE):
            groups = [at for at, text in enumerate(found.groups(), 1) if text]
            yield [self._entry(found[at], found.start(at)) for at in groups]

    def first(self, pattern: str) -> list[Entry]:
        return next(self.find(pattern), [])

    def _entry(self, text: str, start: int) -> Entry:
        with suppress(ValueError):
            text = plain(text) if re.fullmatch(f"{_NUMBER}|{_DATE}", text, re.IGNORECASE) else text
        return Entry(text, self.lines[bisect_right(self.starts, start) - 1])


def _without_side_head(line: Line) -> str:
    """A heading in the margin shares its lines with the paragraph beside it."""
    head, *rest = line.cells
    is_beside = (head.text.isupper() or head.text.startswith("(Cont")) and rest and not rest[0].text.isupper()
    return text_of(rest) if is_beside else line.text
