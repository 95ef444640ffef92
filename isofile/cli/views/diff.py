"""A diff on the console, and as CSV, JSON or Markdown."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Any

from isofile.audit.diff import Diff, Difference, TreeDiff
from isofile.errors import counted, listing
from isofile.figures.csv_text import as_text, csv_text
from isofile.reading.values import PLAIN
from isofile.writing.console import ConsoleColumn, Screen, printable

_TITLES = {
    "file": "Files that do not match their manifest",
    "manual": "Manual pages",
    "assumption": "Assumptions",
    "input": "Inputs",
    "exhibit": "Exhibits",
}
_WALK_TITLE = "Walk from A's overall change to B's"
_WALK_NOTE = (
    "Each line swaps in B's figures for one group, on top of the lines above. Another order would share the same "
    "total differently."
)
_MARKDOWN_ROOM = 60_000
"""Characters. GitHub takes 65,536 in a comment."""
_MOST_OPEN, _MOST_FOLDED, _MOST_FILINGS = 24, 20, 200
"""The most lines of a list or table: in the open, in the folded part, and of filings."""
_MARKUP = re.compile(r"[\\`*\[\]<|&#@~$]|(?<![^\W_])_|_(?![^\W_])")


# On the console


def show_diff(diff: Diff, a: str, b: str, show_all: bool) -> None:
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    _show_sections(screen, diff, show_all)
    screen.line(_verdict(diff), "bold")


def show_trees(trees: TreeDiff, a: str, b: str, show_all: bool) -> None:
    """Shows each filing that differs. The summary comes last, where a long log ends."""
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    for filing, status, diff in trees.filings:
        if status == "changed" or diff.notes or diff.of("file"):
            screen.line(f"== {filing}: {status}\n", "bold")
            _show_sections(screen, diff, show_all)
    screen.line("Overall change by filing", "bold")
    screen.table(_filings_table(trees, with_same=True), 1)
    for note in trees.notes:
        screen.paragraph(note)
    screen.line(_trees_verdict(trees), "bold")


def _show_sections(screen: Screen, diff: Diff, show_all: bool) -> None:
    """A long list, other than the manual pages', is given only on request."""
    if headlines := diff.of("headline"):
        screen.line("Headline changes", "bold")
        screen.table(_headline_table(headlines), 1)
    if diff.walk:
        screen.line(_WALK_TITLE, "bold")
        screen.table(_walk_table(diff), 1, [True, *(False for _ in diff.walk), True])
        screen.paragraph(_WALK_NOTE, "dim")
        screen.line()
    for section, title in _TITLES.items():
        if differences := diff.of(section):
            screen.line(title, "bold")
            if len(differences) > _MOST_OPEN and section != "manual" and not show_all:
                tables = dict.fromkeys(difference.table for difference in differences)
                screen.paragraph(f"{counted(len(differences), 'difference')}, in {listing(tables, 6)}.", indent="  ")
                screen.line(
                    "  --all lists them" + (", and --table chooses an exhibit." if section == "exhibit" else ".")
                )
            elif section in ("manual", "exhibit"):
                _show_exhibits(screen, differences)
            else:
                screen.line("\n".join(f"  {_in_words(difference)}" for difference in differences))
            screen.line()
    for note in diff.notes:
        screen.paragraph(note)
        screen.line()


def _show_exhibits(screen: Screen, differences: Sequence[Difference]) -> None:
    for table, in_table in _by_table(differences):
        screen.line(f"\n{table if in_table[0].row else _in_words(in_table[0])}")
        for difference in in_table:
            if difference.row and not difference.column:
                screen.line(f"  {_in_words(difference)}")
        if cells := [difference for difference in in_table if difference.column]:
            screen.table(_cell_table(cells), 2)


# As CSV and JSON


def diff_csv(diff: Diff) -> str:
    return csv_text([Difference._fields, *map(_csv_row, _csv_lines(diff))])


def trees_csv(trees: TreeDiff) -> str:
    rows = [["filing", *Difference._fields]]
    for filing, status, diff in trees.filings:
        if status != "same":
            first_line = Difference("filing", status, " ".join(diff.notes) if status == "unreadable" else "")
            rows += [[as_text(filing), *_csv_row(line)] for line in (first_line, *_csv_lines(diff))]
    return csv_text(rows)


def _csv_lines(diff: Diff) -> list[Difference]:
    """The differences, and then the walk's steps in the same form."""
    lines = [difference for difference in diff.differences if difference.status != "same"]
    for step, effect, overall in diff.walk:
        lines.append(Difference("walk", "step", step, a=f"{overall - effect:f}", b=f"{overall:f}", change=effect))
    return lines


def _csv_row(line: Difference) -> list[str]:
    texts = (line.table, line.row, line.column, line.a, line.b)
    guarded = [text if PLAIN.fullmatch(text) else as_text(text) for text in texts]
    return [line.section, line.status, *guarded, "" if line.change is None else f"{line.change:f}"]


def diff_json(diff: Diff) -> str:
    return json.dumps(_report(diff), indent=1, default=float) + "\n"


def trees_json(trees: TreeDiff) -> str:
    filings = [{"filing": filing, "status": status} | _report(diff) for filing, status, diff in trees.filings]
    return json.dumps({"same": trees.is_same, "filings": filings, "notes": trees.notes}, indent=1, default=float) + "\n"


def _report(diff: Diff) -> dict[str, Any]:
    return {
        "same": diff.is_same,
        "differences": [difference._asdict() for difference in diff.differences],
        "walk": [line._asdict() for line in diff.walk],
        "notes": diff.notes,
    }


# As Markdown, for a comment on a pull request


def diff_markdown(diff: Diff) -> str:
    return f"### isofile diff\n\n{_verdict(diff)}\n\n{_markdown_body(diff, _MARKDOWN_ROOM)}".rstrip() + "\n"


def trees_markdown(trees: TreeDiff) -> str:
    blocks = ["### isofile diff", _trees_verdict(trees), *map(_escaped, trees.notes)]
    if not trees.is_same:
        blocks.append(_markdown_table(_filings_table(trees, with_same=False), _MOST_FILINGS))
    shown = [filing for filing in trees.filings if filing.status in ("changed", "unreadable") or filing.diff.of("file")]
    room = _MARKDOWN_ROOM - sum(map(len, blocks))
    bodies = [f"#### {_escaped(name)}\n\n{_markdown_body(diff, room // len(shown) - 200)}" for name, _, diff in shown]
    return "\n\n".join([*blocks, *_as_many_as_fit(bodies, room, "filing")]) + "\n"


def _markdown_body(diff: Diff, room: int) -> str:
    """Headlines, causes and manual pages, and then the other exhibits folded."""
    blocks = []
    if headlines := diff.of("headline"):
        blocks.append(_markdown_table(_headline_table(headlines)))
    if diff.walk:
        blocks += [f"**{_WALK_TITLE}**", _markdown_table(_walk_table(diff))]
    for section in ("file", "assumption", "input"):
        if causes := diff.of(section):
            blocks += [f"**{_TITLES[section]}**", _markdown_list(causes)]
    if in_manual := diff.of("manual"):
        blocks += [f"**{_TITLES['manual']}**", *_markdown_exhibits(in_manual, _MOST_OPEN)]
    blocks += map(_escaped, diff.notes)
    if others := diff.of("exhibit"):
        count = counted(len({difference.table for difference in others}), "other exhibit")
        summary = f"<details>\n<summary>{counted(len(others), 'difference')} in {count}</summary>"
        room_left = room - sum(map(len, blocks)) - 500
        folded = _as_many_as_fit(_markdown_exhibits(others, _MOST_FOLDED), room_left, "exhibit")
        blocks += [summary, *folded, "</details>"]
    return "\n\n".join(blocks)


def _markdown_exhibits(differences: Sequence[Difference], most: int) -> list[str]:
    """A block for each exhibit."""
    blocks = []
    for table, in_table in _by_table(differences):
        parts = [f"*{_escaped(table)}*"] if in_table[0].row else []
        if others := [difference for difference in in_table if not difference.column]:
            parts.append(_markdown_list(others, most))
        if cells := [difference for difference in in_table if difference.column]:
            parts.append(_markdown_table(_cell_table(cells), most))
        blocks.append("\n\n".join(parts))
    return blocks


def _markdown_list(differences: Iterable[Difference], most: int = _MOST_OPEN) -> str:
    return _first_lines([f"- {_escaped(_in_words(difference))}" for difference in differences], most)


def _markdown_table(columns: Sequence[ConsoleColumn], most: int = _MOST_OPEN) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    header = line(column.heading for column in columns)
    rule = line("---:" if column.is_number else "---" for column in columns)
    rows = [line(map(_escaped, cells)) for cells in zip(*(column.texts for column in columns), strict=True)]
    return "\n".join([header, rule, _first_lines(rows, most)])


def _first_lines(lines: Sequence[str], most: int) -> str:
    return "\n".join(lines[:most]) + (f"\n\nAnd {len(lines) - most:,} more." if len(lines) > most else "")


def _as_many_as_fit(blocks: list[str], room: int, noun: str) -> list[str]:
    """The blocks that fit in `room` characters, and a line that counts the rest."""
    for index, block in enumerate(blocks):
        room -= len(block) + 2
        if room < 0:
            return [*blocks[:index], f"{counted(len(blocks) - index, f'more {noun}')} left out: see `isofile diff`."]
    return blocks


def _escaped(text: str) -> str:
    """Users' text, on one line and without markup."""
    return _MARKUP.sub(r"\\\g<0>", printable(text).replace("\n", " "))


# What the console and Markdown share


def _verdict(diff: Diff) -> str:
    count = len(diff.differences) - len(diff.of("headline"))
    return "Same." if diff.is_same else f"Different: {counted(count, 'difference')}."


def _trees_verdict(trees: TreeDiff) -> str:
    counts = Counter(filing.status for filing in trees.filings)
    statuses = ("changed", "added", "removed", "unreadable", "same")
    parts = [f"{counts[status]} {status}" for status in statuses if counts[status]]
    return "Same." if trees.is_same else f"Different: of {counted(len(trees.filings), 'filing')}, {', '.join(parts)}."


def _headline_table(headlines: Sequence[Difference]) -> list[ConsoleColumn]:
    return [ConsoleColumn("", [headline.table.capitalize() for headline in headlines]), *_change_columns(headlines)]


def _filings_table(trees: TreeDiff, with_same: bool) -> list[ConsoleColumn]:
    """Each filing with its overall change, which is its last headline."""
    names, statuses, overall = [], [], []
    for name, status, diff in trees.filings:
        if with_same or status != "same":
            headlines = diff.of("headline")
            names.append(name)
            statuses.append(status)
            overall.append(headlines[-1] if headlines else Difference("headline", "", ""))
    return [ConsoleColumn("Filing", names), ConsoleColumn("Status", statuses), *_change_columns(overall)]


def _change_columns(headlines: Sequence[Difference]) -> list[ConsoleColumn]:
    return [
        ConsoleColumn("A", [_percent(headline.a) for headline in headlines], True),
        ConsoleColumn("B", [_percent(headline.b) for headline in headlines], True),
        ConsoleColumn("Points", [_signed(headline.change) for headline in headlines], True),
    ]


def _walk_table(diff: Diff) -> list[ConsoleColumn]:
    lines = diff.walk
    overall = [lines[0].overall - lines[0].effect, *(line.overall for line in lines), lines[-1].overall]
    return [
        ConsoleColumn("Step", ["A", *(line.step for line in lines), "B"]),
        ConsoleColumn("Points", ["", *(_signed(line.effect) for line in lines), ""], True),
        ConsoleColumn("Overall", [_signed(change, "%") for change in overall], True),
    ]


def _cell_table(cells: Sequence[Difference]) -> list[ConsoleColumn]:
    are_numbers = all(PLAIN.fullmatch(text) for cell in cells for text in (cell.a, cell.b) if text)
    return [
        ConsoleColumn("Row", [cell.row for cell in cells]),
        ConsoleColumn("Column", [cell.column for cell in cells]),
        ConsoleColumn("A", [_with_commas(cell.a) for cell in cells], are_numbers),
        ConsoleColumn("B", [_with_commas(cell.b) for cell in cells], are_numbers),
        ConsoleColumn("Change", [_signed(cell.change) or cell.status for cell in cells], True),
    ]


def _by_table(differences: Sequence[Difference]) -> list[tuple[str, list[Difference]]]:
    return [(table, list(group)) for table, group in groupby(differences, key=lambda difference: difference.table)]


def _in_words(difference: Difference) -> str:
    """A line for any difference but a cell's."""
    table, status, a, b = difference.table, difference.status, difference.a, difference.b
    if difference.section == "file":
        return f"{table} in {a or b}: {status}"
    if difference.row:
        return f"row {status}: {difference.row}  {a or b}"
    if a or b:
        return f"{table}: {a or '(none)'} -> {b or '(none)'}"
    return f"{table}: {status}"


def _signed(number: Decimal | None, unit: str = "") -> str:
    if number is None:
        return ""
    return f"{number:+,f}{unit}" if number else f"{abs(number):f}{unit}"


def _with_commas(text: str) -> str:
    return f"{Decimal(text):,f}" if PLAIN.fullmatch(text) else text


def _percent(text: str) -> str:
    return _signed(Decimal(text), "%") if PLAIN.fullmatch(text) else text
