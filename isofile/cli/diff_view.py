"""A diff, on the console, as CSV and as JSON."""

import json
from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from isofile.audit.diff import SECTIONS, Diff, Difference
from isofile.figures.csv_text import as_text, csv_text
from isofile.reading.values import PLAIN
from isofile.writing.console import Screen, Strip

_TITLES = {"assumption": "Assumptions", "input": "Inputs", "manual": "Manual pages", "exhibit": "Exhibits"}


def _signed(number: Decimal | None, unit: str = "") -> str:
    return "" if number is None else f"{number:+,f}{unit}" if number else f"{abs(number):f}{unit}"


def _shown(text: str) -> str:
    return f"{Decimal(text):,f}" if PLAIN.fullmatch(text) else text


def _percent(text: str) -> str:
    return _signed(Decimal(text), "%") if PLAIN.fullmatch(text) else text


def show_diff(found: Diff, a: str, b: str) -> None:
    screen = Screen()
    screen.line(f"A: {a}\nB: {b}\n")
    by_section = {section: [each for each in found.differences if each.section == section] for section in SECTIONS}
    if headlines := by_section.pop("headline"):
        screen.line("Headline changes", "bold")
        columns = [
            Strip(name, [_percent(each.a if name == "A" else each.b) for each in headlines], True) for name in "AB"
        ]
        points = Strip("Points", [_signed(each.change) for each in headlines], True)
        screen.table([Strip("", [each.table.capitalize() for each in headlines]), *columns, points], 1)
    if found.walk:
        _show_walk(screen, found)
    for section, differences in by_section.items():
        if differences:
            screen.line(_TITLES[section], "bold")
            show = _show_cells if section in ("manual", "exhibit") else _show_settings
            show(screen, differences)
    count = sum(len(each) for each in by_section.values())
    screen.line("Same." if found.is_same else f"Different: {count:,} difference{'s' * (count != 1)}.", "bold")


def _show_walk(screen: Screen, found: Diff) -> None:
    lines = found.walk
    screen.line("Walk from A's overall change to B's", "bold")
    overall = [lines[0].overall - lines[0].effect, *(each.overall for each in lines), lines[-1].overall]
    columns = [
        Strip("Step", ["A", *(each.step for each in lines), "B"]),
        Strip("Points", ["", *(_signed(each.effect) for each in lines), ""], True),
        Strip("Overall", [_signed(each, "%") for each in overall], True),
    ]
    screen.table(columns, 1, [True, *[False] * len(lines), True])
    screen.paragraph(
        "Each line swaps in B's figures for one group, on top of the lines above. "
        "Another order would share the same total differently.",
        "dim",
    )
    screen.line()


def _show_settings(screen: Screen, differences: Sequence[Difference]) -> None:
    for each in differences:
        screen.line(f"  {each.table}: {each.a or '(none)'} -> {each.b or '(none)'}")
    screen.line()


def _show_cells(screen: Screen, differences: Sequence[Difference]) -> None:
    for table, group in groupby(differences, key=lambda each: each.table):
        own = list(group)
        cells = [each for each in own if each.column]
        screen.line(f"\n{table}" + (f": {own[0].status}" if not own[0].row else ""))
        for each in (each for each in own if each.row and not each.column):
            screen.line(f"  row {each.status}: {each.row}  {each.a or each.b}")
        if cells:
            are_numbers = all(PLAIN.fullmatch(text) for each in cells for text in (each.a, each.b) if text)
            columns = [
                Strip("Row", [each.row for each in cells]),
                Strip("Column", [each.column for each in cells]),
                Strip("A", [_shown(each.a) for each in cells], are_numbers),
                Strip("B", [_shown(each.b) for each in cells], are_numbers),
                Strip("Change", [_signed(each.change) or each.status for each in cells], True),
            ]
            screen.table(columns, 2)
    screen.line()


def diff_csv(found: Diff) -> str:
    rows = [list(Difference._fields)]
    walk = [
        Difference(
            "walk", "step", each.step, a=f"{each.overall - each.effect:f}", b=f"{each.overall:f}", change=each.effect
        )
        for each in found.walk
    ]
    for each in (each for each in (*found.differences, *walk) if each.status != "same"):
        texts = [
            text if PLAIN.fullmatch(text) else as_text(text)
            for text in (each.table, each.row, each.column, each.a, each.b)
        ]
        rows.append([each.section, each.status, *texts, "" if each.change is None else f"{each.change:f}"])
    return csv_text(rows)


def diff_json(found: Diff) -> str:
    report = {
        "same": found.is_same,
        "differences": [each._asdict() for each in found.differences],
        "walk": [each._asdict() for each in found.walk],
    }
    return json.dumps(report, indent=1, default=float) + "\n"
