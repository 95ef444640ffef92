"""A diff on the console, and as CSV, JSON or Markdown."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

from isofile.audit.diff import Diff, Difference, Trees
from isofile.figures.csv_text import as_text, csv_text
from isofile.reading.values import PLAIN
from isofile.writing.console import Screen, Strip, printable

TITLES = {
    "file": "Files that do not match their manifest",
    "assumption": "Assumptions",
    "input": "Inputs",
    "manual": "Manual pages",
    "exhibit": "Exhibits",
}
WALK_TITLE = "Walk from A's overall change to B's"
WALK_NOTE = (
    "Each line swaps in B's figures for one group, on top of the lines above. Another order would share the same "
    "total differently."
)


def _signed(number: Decimal | None, unit: str = "") -> str:
    return "" if number is None else f"{number:+,f}{unit}" if number else f"{abs(number):f}{unit}"


def _shown(text: str) -> str:
    return f"{Decimal(text):,f}" if PLAIN.fullmatch(text) else text


def _percent(text: str) -> str:
    return _signed(Decimal(text), "%") if PLAIN.fullmatch(text) else text


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def verdict(found: Diff) -> str:
    count = len(found.differences) - len(found.of("headline"))
    return "Same." if found.is_same else f"Different: {counted(count, 'difference')}."


def trees_verdict(trees: Trees) -> str:
    counts = Counter(each.status for each in trees.branches)
    parts = [f"{counts[each]} {each}" for each in ("changed", "added", "removed", "unreadable", "same") if counts[each]]
    return "Same." if trees.is_same else f"Different: of {counted(len(trees.branches), 'filing')}, {', '.join(parts)}."


def _changes(headlines: Sequence[Difference]) -> list[Strip]:
    return [
        Strip("A", [_percent(each.a) for each in headlines], True),
        Strip("B", [_percent(each.b) for each in headlines], True),
        Strip("Points", [_signed(each.change) for each in headlines], True),
    ]


def headline_table(headlines: Sequence[Difference]) -> list[Strip]:
    return [Strip("", [each.table.capitalize() for each in headlines]), *_changes(headlines)]


def filings_table(trees: Trees, with_same: bool) -> list[Strip]:
    """Each filing with its overall change."""
    branches = [each for each in trees.branches if with_same or each.status != "same"]
    overall = [(each.found.of("headline") or [Difference("headline", "", "")])[-1] for each in branches]
    names = Strip("Filing", [each.filing for each in branches])
    return [names, Strip("Status", [each.status for each in branches]), *_changes(overall)]


def walk_table(found: Diff) -> list[Strip]:
    lines = found.walk
    overall = [lines[0].overall - lines[0].effect, *(each.overall for each in lines), lines[-1].overall]
    return [
        Strip("Step", ["A", *(each.step for each in lines), "B"]),
        Strip("Points", ["", *(_signed(each.effect) for each in lines), ""], True),
        Strip("Overall", [_signed(each, "%") for each in overall], True),
    ]


def cell_table(cells: Sequence[Difference]) -> list[Strip]:
    are_numbers = all(PLAIN.fullmatch(text) for each in cells for text in (each.a, each.b) if text)
    return [
        Strip("Row", [each.row for each in cells]),
        Strip("Column", [each.column for each in cells]),
        Strip("A", [_shown(each.a) for each in cells], are_numbers),
        Strip("B", [_shown(each.b) for each in cells], are_numbers),
        Strip("Change", [_signed(each.change) or each.status for each in cells], True),
    ]


def in_words(each: Difference) -> str:
    """Any difference but a cell's."""
    if each.section == "file":
        return f"{each.table} in {each.a or each.b}: {each.status}"
    if each.row:
        return f"row {each.status}: {each.row}  {each.a or each.b}"
    if each.a or each.b:
        return f"{each.table}: {each.a or '(none)'} -> {each.b or '(none)'}"
    return f"{each.table}: {each.status}"


def show_diff(found: Diff, a: str, b: str) -> None:
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    _show(screen, found)
    screen.line(verdict(found), "bold")


def show_trees(trees: Trees, a: str, b: str) -> None:
    """The summary comes last, where a long log ends."""
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    for filing, status, found in trees.branches:
        if status == "changed" or found.notes or found.of("file"):
            screen.line(f"== {filing}: {status}\n", "bold")
            _show(screen, found)
    screen.line("Overall change by filing", "bold")
    screen.table(filings_table(trees, with_same=True), 1)
    for note in trees.notes:
        screen.paragraph(note)
    screen.line(trees_verdict(trees), "bold")


def _show(screen: Screen, found: Diff) -> None:
    if headlines := found.of("headline"):
        screen.line("Headline changes", "bold")
        screen.table(headline_table(headlines), 1)
    if found.walk:
        screen.line(WALK_TITLE, "bold")
        screen.table(walk_table(found), 1, [True, *(False for _ in found.walk), True])
        screen.paragraph(WALK_NOTE, "dim")
        screen.line()
    for section, title in TITLES.items():
        if differences := found.of(section):
            screen.line(title, "bold")
            if section in ("manual", "exhibit"):
                _show_cells(screen, differences)
            else:
                screen.line("\n".join(f"  {in_words(each)}" for each in differences))
            screen.line()
    for note in found.notes:
        screen.paragraph(note)
        screen.line()


def _show_cells(screen: Screen, differences: Sequence[Difference]) -> None:
    for table, group in groupby(differences, key=lambda each: each.table):
        own = list(group)
        screen.line(f"\n{table if own[0].row else in_words(own[0])}")
        for each in (each for each in own if each.row and not each.column):
            screen.line(f"  {in_words(each)}")
        if cells := [each for each in own if each.column]:
            screen.table(cell_table(cells), 2)


def _rows(found: Diff) -> Iterator[list[str]]:
    walk = [
        Difference("walk", "step", step, a=f"{overall - effect:f}", b=f"{overall:f}", change=effect)
        for step, effect, overall in found.walk
    ]
    for each in (each for each in (*found.differences, *walk) if each.status != "same"):
        texts = [
            text if PLAIN.fullmatch(text) else as_text(text)
            for text in (each.table, each.row, each.column, each.a, each.b)
        ]
        yield [each.section, each.status, *texts, "" if each.change is None else f"{each.change:f}"]


def diff_csv(found: Diff) -> str:
    return csv_text([Difference._fields, *_rows(found)])


def trees_csv(trees: Trees) -> str:
    rows = [["filing", *Difference._fields]]
    for filing, status, found in (each for each in trees.branches if each.status != "same"):
        own = Difference("filing", status, " ".join(found.notes) if status == "unreadable" else "")
        rows += [[as_text(filing), *row] for row in _rows(found._replace(differences=[own, *found.differences]))]
    return csv_text(rows)


def _report(found: Diff) -> dict[str, Any]:
    return {
        "same": found.is_same,
        "differences": [each._asdict() for each in found.differences],
        "walk": [each._asdict() for each in found.walk],
        "notes": found.notes,
    }


def diff_json(found: Diff) -> str:
    return json.dumps(_report(found), indent=1, default=float) + "\n"


def trees_json(trees: Trees) -> str:
    filings = [{"filing": filing, "status": status} | _report(found) for filing, status, found in trees.branches]
    return json.dumps({"same": trees.is_same, "filings": filings, "notes": trees.notes}, indent=1, default=float) + "\n"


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
        if others := [in_words(each) for each in own if not each.column]:
            parts.append(_list(others, most))
        if cells := [each for each in own if each.column]:
            parts.append(_table(cell_table(cells), most))
        yield "\n\n".join(parts)


def _within(blocks: Iterable[str], room: int, thing: str) -> list[str]:
    """As many as fit, and a line that counts the rest."""
    every = list(blocks)
    for at, block in enumerate(every):
        if (room := room - len(block) - 2) < 0:
            return [*every[:at], f"{counted(len(every) - at, f'more {thing}')} left out: see `isofile diff`."]
    return every


def _body(found: Diff, room: int) -> str:
    """Headlines, causes and manual pages, and then the other exhibits folded."""
    blocks = [_table(headline_table(headlines))] if (headlines := found.of("headline")) else []
    if found.walk:
        blocks += [f"**{WALK_TITLE}**", _table(walk_table(found))]
    for section in ("file", "assumption", "input"):
        if own := found.of(section):
            blocks += [f"**{TITLES[section]}**", _list(map(in_words, own))]
    if own := found.of("manual"):
        blocks += [f"**{TITLES['manual']}**", *_exhibits(own, _SHOWN)]
    blocks += map(_text, found.notes)
    if own := found.of("exhibit"):
        count = counted(len({each.table for each in own}), "other exhibit")
        summary = f"<details>\n<summary>{counted(len(own), 'difference')} in {count}</summary>"
        left = room - sum(map(len, blocks)) - 500
        blocks += [summary, *_within(_exhibits(own, _FOLDED), left, "exhibit"), "</details>"]
    return "\n\n".join(blocks)


def of_diff(found: Diff) -> str:
    return f"### isofile diff\n\n{verdict(found)}\n\n{_body(found, _ROOM)}".rstrip() + "\n"


def of_trees(trees: Trees) -> str:
    blocks = ["### isofile diff", trees_verdict(trees), *map(_text, trees.notes)]
    if not trees.is_same:
        blocks.append(_table(filings_table(trees, with_same=False), _FILINGS))
    told = [each for each in trees.branches if each.status in ("changed", "unreadable") or each.found.of("file")]
    room = _ROOM - sum(map(len, blocks))
    bodies = (f"#### {_text(each.filing)}\n\n{_body(each.found, room // len(told) - 200)}" for each in told)
    return "\n\n".join([*blocks, *_within(bodies, room, "filing")]) + "\n"
