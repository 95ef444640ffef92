"""A diff as Markdown that is short enough for a comment on a pull request."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from isofile.audit.diff import Diff, Difference
from isofile.audit.trees import Trees
from isofile.cli import diff_tables as tables
from isofile.writing.console import Strip, printable

_ROOM = 60_000
"""Characters. GitHub takes 65,536 in a comment."""
_SHOWN, _FOLDED, _FILINGS = 24, 20, 200
"""The most lines of a list or table: in the open, in the folded part, and of filings."""
_MARKUP = re.compile(r"[\\`*\[\]<|&#@~$]|(?<![^\W_])_|_(?![^\W_])")


def _text(text: str) -> str:
    """Users' text, on one line and without markup."""
    return _MARKUP.sub(r"\\\g<0>", printable(text).replace("\n", " "))


def _cut(lines: Sequence[str], most: int) -> str:
    return "\n".join(lines[:most]) + (f"\n\nAnd {len(lines) - most:,} more." if len(lines) > most else "")


def _list(lines: Iterable[str], most: int = _SHOWN) -> str:
    return _cut([f"- {_text(line)}" for line in lines], most)


def _table(columns: Sequence[Strip], most: int = _SHOWN) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    head = [line(each.heading for each in columns), line("---:" if each.is_number else "---" for each in columns)]
    rows = [line(map(_text, cells)) for cells in zip(*(each.texts for each in columns), strict=True)]
    return "\n".join([*head, _cut(rows, most)])


def _exhibits(differences: Sequence[Difference], most: int) -> Iterator[str]:
    for table, group in groupby(differences, key=lambda each: each.table):
        own = list(group)
        parts = [f"*{_text(table)}*"] if own[0].row else []
        if others := [tables.in_words(each) for each in own if not each.column]:
            parts.append(_list(others, most))
        if cells := [each for each in own if each.column]:
            parts.append(_table(tables.cell_table(cells), most))
        yield "\n\n".join(parts)


def _within(blocks: Iterable[str], room: int, thing: str) -> list[str]:
    """As many as fit, and a line that counts the rest."""
    every = list(blocks)
    for at, block in enumerate(every):
        if (room := room - len(block) - 2) < 0:
            return [*every[:at], f"{tables.counted(len(every) - at, f'more {thing}')} left out: see `isofile diff`."]
    return every


def _body(found: Diff, room: int) -> str:
    """Headlines, causes and manual pages, and then the other exhibits folded."""
    blocks = [_table(tables.headline_table(headlines))] if (headlines := found.of("headline")) else []
    if found.walk:
        blocks += [f"**{tables.WALK_TITLE}**", _table(tables.walk_table(found))]
    for section in ("file", "assumption", "input"):
        if own := found.of(section):
            blocks += [f"**{tables.TITLES[section]}**", _list(map(tables.in_words, own))]
    if own := found.of("manual"):
        blocks += [f"**{tables.TITLES['manual']}**", *_exhibits(own, _SHOWN)]
    blocks += map(_text, found.notes)
    if own := found.of("exhibit"):
        count = tables.counted(len({each.table for each in own}), "other exhibit")
        summary = f"<details>\n<summary>{tables.counted(len(own), 'difference')} in {count}</summary>"
        left = room - sum(map(len, blocks)) - 500
        blocks += [summary, *_within(_exhibits(own, _FOLDED), left, "exhibit"), "</details>"]
    return "\n\n".join(blocks)


def of_diff(found: Diff) -> str:
    return f"### isofile diff\n\n{tables.verdict(found)}\n\n{_body(found, _ROOM)}".rstrip() + "\n"


def of_trees(trees: Trees) -> str:
    blocks = ["### isofile diff", tables.trees_verdict(trees), *map(_text, trees.notes)]
    if not trees.is_same:
        blocks.append(_table(tables.filings_table(trees, with_same=False), _FILINGS))
    told = [each for each in trees.branches if each.status in ("changed", "unreadable") or each.found.of("file")]
    room = _ROOM - sum(map(len, blocks))
    bodies = (f"#### {_text(each.filing)}\n\n{_body(each.found, room // len(told) - 200)}" for each in told)
    return "\n\n".join([*blocks, *_within(bodies, room, "filing")]) + "\n"
