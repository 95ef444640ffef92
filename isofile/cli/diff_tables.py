"""A diff as tables of text, for the console and for Markdown alike."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from isofile.audit.diff import Diff, Difference
from isofile.audit.trees import Trees
from isofile.reading.values import PLAIN
from isofile.writing.console import Strip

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
