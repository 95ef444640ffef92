"""A diff, on the console, as CSV and as JSON."""

import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from isofile.audit.diff import Diff, Difference
from isofile.audit.trees import Trees
from isofile.cli import diff_tables as tables
from isofile.figures.csv_text import as_text, csv_text
from isofile.reading.values import PLAIN
from isofile.writing.console import Screen


def show_diff(found: Diff, a: str, b: str) -> None:
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    _show(screen, found)
    screen.line(tables.verdict(found), "bold")


def show_trees(trees: Trees, a: str, b: str) -> None:
    """The summary comes last, where a long log ends."""
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    for filing, status, found in trees.branches:
        if status == "changed" or found.notes or found.of("file"):
            screen.line(f"== {filing}: {status}\n", "bold")
            _show(screen, found)
    screen.line("Overall change by filing", "bold")
    screen.table(tables.filings_table(trees, with_same=True), 1)
    for note in trees.notes:
        screen.paragraph(note)
    screen.line(tables.trees_verdict(trees), "bold")


def _show(screen: Screen, found: Diff) -> None:
    if headlines := found.of("headline"):
        screen.line("Headline changes", "bold")
        screen.table(tables.headline_table(headlines), 1)
    if found.walk:
        screen.line(tables.WALK_TITLE, "bold")
        screen.table(tables.walk_table(found), 1, [True, *(False for _ in found.walk), True])
        screen.paragraph(tables.WALK_NOTE, "dim")
        screen.line()
    for section, title in tables.TITLES.items():
        if differences := found.of(section):
            screen.line(title, "bold")
            if section in ("manual", "exhibit"):
                _show_cells(screen, differences)
            else:
                screen.line("\n".join(f"  {tables.in_words(each)}" for each in differences))
            screen.line()
    for note in found.notes:
        screen.paragraph(note)
        screen.line()


def _show_cells(screen: Screen, differences: Sequence[Difference]) -> None:
    for table, group in groupby(differences, key=lambda each: each.table):
        own = list(group)
        screen.line(f"\n{table if own[0].row else tables.in_words(own[0])}")
        for each in (each for each in own if each.row and not each.column):
            screen.line(f"  {tables.in_words(each)}")
        if cells := [each for each in own if each.column]:
            screen.table(tables.cell_table(cells), 2)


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
