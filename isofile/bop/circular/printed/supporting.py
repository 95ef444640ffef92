"""Tables C8 to C11 as they are printed: development, exposure trend, credibility and expenses."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from isofile.bop.circular.printed.labels import ACCIDENT_YEAR, LABELS, YEAR, in_turn, numbered_line
from isofile.bop.coverages import GROUPS, LIABILITY_GROUPS, PROPERTY_TYPES, slug
from isofile.reading.circulars.printed import (
    HEADINGS,
    Context,
    PrintedHeading,
    PrintedRow,
    PrintedTable,
    Slot,
    TargetTable,
    across,
)

_NUMBERS = {name: f"C8-{at}" for at, name in enumerate(("state", *LIABILITY_GROUPS), 1)}
_PREFIXES = {name: f"{number}_{slug(name)}" for name, number in _NUMBERS.items()}
TRIANGLES = {name: TargetTable(f"{prefix}-triangle", "year") for name, prefix in _PREFIXES.items()}
LINKS = {name: TargetTable(f"{prefix}-links", "year") for name, prefix in _PREFIXES.items()}
FACTORS = {name: TargetTable(f"{prefix}-factors", "age", "to_ultimate") for name, prefix in _PREFIXES.items()}


@lru_cache(maxsize=8)
def _ages(headings: str) -> list[int]:
    """The columns' ages, a year apart. Their headings may have wrapped in any way."""
    printed = {int(word) for word in re.findall(r"(?<!\S)(\d{1,3})(?= ?MONTHS|\s|$)", headings, re.IGNORECASE)}
    runs = [list(takewhile(printed.__contains__, range(first, 1000, 12))) for first in sorted(printed)]
    return max(runs, key=len, default=[])


def _by_age(slot: Slot, count: int, context: Context) -> list[Slot]:
    """The slot under each of the first `count` ages."""
    ages = _ages(context[HEADINGS])
    return [slot.filled({**context, "age": str(age), "next": str(age + 12)}) for age in ages[:count]]


def _are_ratios(figures: Sequence[str]) -> bool:
    """Whether figures are link ratios and not losses. A workbook may show 1.000 as 1."""
    return any("." in figure for figure in figures) or set(figures) == {"1"}


def _losses(slots: Sequence[Slot], figures: Sequence[str], context: Context) -> list[Slot]:
    return [] if _are_ratios(figures) else _by_age(slots[0], len(figures), context)


def _links(slots: Sequence[Slot], figures: Sequence[str], context: Context) -> list[Slot]:
    count = min(len(figures), len(_ages(context[HEADINGS])) - 1)
    return _by_age(slots[0], count, context) if _are_ratios(figures) else []


def _all_links(slots: Sequence[Slot], figures: Sequence[str], context: Context) -> list[Slot]:
    return _links(slots, figures, context) if len(figures) == len(_ages(context[HEADINGS])) - 1 else []


def _losses_then_links(slots: Sequence[Slot], figures: Sequence[str], context: Context) -> list[Slot]:
    """The state's table has a year's losses and its link ratios on one line."""
    links = len(figures) // 2
    return [*_by_age(slots[0], links + 1, context), *_by_age(slots[1], links, context)]


def _links_at(name: str, key: str) -> list[Slot]:
    return LINKS[name].at(key, "{age}-{next}")


C8_1 = PrintedTable(
    "C8-1",
    "state development",
    ["(?<!multistate )loss development", "lessors"],
    [
        PrintedRow(
            ACCIDENT_YEAR,
            [*TRIANGLES["state"].at("{year}", "${age}"), *_links_at("state", "{year}")],
            spread=_losses_then_links,
        ),
        *in_turn(
            rf"(?!.*\b{YEAR}\b)~",
            *(
                _links_at("state", key)
                for key in ("state_average", "multistate_average", "credibility", "weighted_average")
            ),
            spread=_all_links,
        ),
        PrintedRow(r"(?P<age>\d+) to ult~", FACTORS["state"].at("{age}")),
    ],
    context="turn=0",
)


def _development(group: str) -> PrintedTable:
    rows = [
        PrintedRow(ACCIDENT_YEAR, TRIANGLES[group].at("{year}", "${age}"), spread=_losses),
        PrintedRow(ACCIDENT_YEAR, _links_at(group, "{year}"), spread=_links),
        PrintedRow(r"(?:best )?(?:\d )?of \d|best(?: \d)?(?: of)?", _links_at(group, "average"), spread=_all_links),
        PrintedRow("(?:factors)?", FACTORS[group].at("{age}"), "part=factors", spread=_all_links),
    ]
    title = ["multistate loss development", group.partition("_")[0]]
    headings = [PrintedHeading(r"^factors\b|\bult\b", "part=factors")]
    return PrintedTable(_NUMBERS[group], f"{group.replace('_', '/')} development", title, rows, headings)


EXPOSURE = TargetTable(
    "C9_exposure-trend",
    "coverage year",
    "annual_increase_pct calendar_factor fiscal_factor projection_factor exposure_trend_factor",
)
_SELECTED = "annual_increase_pct exposure_trend_factor"
C9 = PrintedTable(
    "C9",
    "exposure trend",
    ["exposure trend factors"],
    [
        PrintedRow(
            f"{ACCIDENT_YEAR} # # (?P=year) # #",
            [*EXPOSURE.at("sales/{year}", _SELECTED), *EXPOSURE.at("payroll/{year}", _SELECTED)],
        ),
        PrintedRow(ACCIDENT_YEAR, EXPOSURE.at("{coverage}/{year}")),
        PrintedRow(ACCIDENT_YEAR, EXPOSURE.at("{coverage}/{year}", "annual_increase_pct calendar_factor")),
    ],
    [PrintedHeading(f"^{coverage}( year~)?$", f"coverage={coverage}") for coverage in GROUPS["property"]],
)

CREDIBILITY = TargetTable("C10_credibility", "line", " ".join(GROUPS))
_CREDIBILITY_LINES = (
    "frequency_standard",
    "severity_factor",
    "adjusted_standard",
    "selected_standard",
    "risks_per_occurrence",
    "risk_standard",
    "earned_risks",
    "credibility",
)
C10 = PrintedTable(
    "C10",
    "credibility",
    ["credibility calculation"],
    [PrintedRow(numbered_line(at), CREDIBILITY.at(name)) for at, name in enumerate(_CREDIBILITY_LINES, 1)],
)

EXPENSE_LABELS = {kind: LABELS[kind] for kind in PROPERTY_TYPES} | {"liability": "liability"}
EXPENSE_FACTORS = TargetTable("expenses", "loss_type", "factor")
SELECTED_EXPENSES = PrintedTable(
    "",
    "selected expense factors",
    ["LOSS ADJUSTMENT EXPENSE FACTORS", "^SELECTED FACTORS", r"^Fire 1\.\d+$"],
    [PrintedRow(label, EXPENSE_FACTORS.at(kind)) for kind, label in EXPENSE_LABELS.items()],
)

_YEARS = PrintedHeading(rf"(?:^|[a-z] )(?P<years>{YEAR}(?: {YEAR})+)$")
_BY_YEAR = across("years", "year")
FIRE_EXPENSES = TargetTable(
    "C11-1_fire-allied-lae", "line year", "$agency_losses $direct_losses $losses $agency_lae $direct_lae $lae lae_pct"
)
C11_1 = PrintedTable(
    "C11-1",
    "fire and allied lines expenses",
    ["fire and allied", "expense"],
    [
        PrintedRow(r"\(a\) fire~", FIRE_EXPENSES.at("fire/{year}", "lae_pct"), spread=_BY_YEAR),
        PrintedRow(r"\(b\) allied~", FIRE_EXPENSES.at("allied/{year}", "lae_pct"), spread=_BY_YEAR),
        PrintedRow("~agency", FIRE_EXPENSES.at("{line}/{year}", "$agency_{amount}"), spread=_BY_YEAR),
        PrintedRow("~direct", FIRE_EXPENSES.at("{line}/{year}", "$direct_{amount}"), spread=_BY_YEAR),
        PrintedRow("~combined", FIRE_EXPENSES.at("{line}/{year}", "${amount}"), spread=_BY_YEAR),
    ],
    [
        _YEARS,
        PrintedHeading(r"^\(1\) fire", "line=fire"),
        PrintedHeading(r"^\(2\) allied", "line=allied"),
        PrintedHeading(r"(^| )\(a\)", "amount=losses"),
        PrintedHeading(r"(^| )\(b\)", "amount=lae"),
    ],
)


def _by_year(sheet: TargetTable) -> list[PrintedRow]:
    """A numbered line for each of the sheet's columns."""
    slots = enumerate(sheet.at("{year}"), 1)
    return [PrintedRow(numbered_line(at), [slot], spread=_BY_YEAR) for at, slot in slots]


BURGLARY_EXPENSES = TargetTable("C11-2_burglary-lae", "year", "$losses $lae lae_pct")
C11_2 = PrintedTable(
    "C11-2", "burglary expenses", ["burglary", "expense experience"], _by_year(BURGLARY_EXPENSES), [_YEARS]
)

LIABILITY_EXPENSES = TargetTable("C11-3_liability-ulae", "year", "$losses $alae $ulae ulae_pct")
C11_3 = PrintedTable(
    "C11-3",
    "liability expenses",
    ["liability", "expense experience"],
    [
        *_by_year(LIABILITY_EXPENSES),
        PrintedRow(f"{ACCIDENT_YEAR}(?=.*[.%])", LIABILITY_EXPENSES.at("{year}", "ulae_pct")),
    ],
    [_YEARS],
)

TABLES = [C8_1, *map(_development, LIABILITY_GROUPS), C9, C10, SELECTED_EXPENSES, C11_1, C11_2, C11_3]
