"""Patterns for the row labels that several of the printed tables share."""

from collections.abc import Sequence

from isofile.reading.circulars.lines import DATE
from isofile.reading.circulars.printed import PLACE, PrintedRow, Slot, Spread

LABELS = {
    "buildings": "buildings?",
    "contents": r"(?:contents|bus(?:iness|\.)? pers~|bpp)",
    "property": "(?:all )?property",
    "lessors": "lessors",
    "occupants": "occupants?",
    "lessors_occupants": r"(?:liability\W+)?(?:aoi )?lessors ?(?:/|&|and)~",
    "sales": r"(?:liability\W+)?sales",
    "payroll": r"(?:liability\W+)?payroll",
    "fire": "fire",
    "ec": "(?:ec|extended~)",
    "aop": "(?:aop|all other~)",
    "burglary": "burglary~",
}
"""What the circular calls each coverage and type of loss."""
TERRITORY = f"(?P<territory>{PLACE})"
YEAR = r"(?:19|20)\d\d"
YEAR_ENDING = f"(?P<date>{DATE})"
ACCIDENT_YEAR = f"(?P<year>{YEAR})"


def numbered_line(number: str | int) -> str:
    """The label of a line such as (5) Credibility."""
    return rf"\({number}\) [a-z]{{2}}~"


def in_turn(label: str, *rows: Sequence[Slot], spread: Spread | None = None) -> list[PrintedRow]:
    """Rows that are known by their order, since their labels may have slipped. The context starts with turn=0."""
    return [PrintedRow(label, slots, f"turn={at}", f"turn={at + 1}", spread) for at, slots in enumerate(rows)]
