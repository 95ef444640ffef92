"""Sections A and B as they are printed: the changes, and their calculation."""

from typing import NamedTuple

from isofile.bop.circular.printed.labels import LABELS, TERRITORY, YEAR_ENDING, numbered_line
from isofile.bop.coverages import BY_TERRITORY, GROUPS, LIABILITY_GROUPS, slug
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable

SUMMARY = TargetTable("A1_summary", "coverage", "$loss_costs indicated_pct filed_pct")
_SUMMARY_ROWS = {
    "property": "property~",
    **{group: LABELS[group] for group in LIABILITY_GROUPS},
    "liability": r"liability(?: sub-| )total",
    "total": "grand~",
}
A1 = PrintedTable(
    "A1",
    "summary of changes",
    ["change summary"],
    [PrintedRow(label, SUMMARY.at(key)) for key, label in _SUMMARY_ROWS.items()],
)


class ChangeTable(NamedTuple):
    """A part of Table A2: the changes in some coverages, by territory."""

    printed: PrintedTable
    sheet: TargetTable
    coverages: tuple[str, ...]


def _changes(number: str, name: str, title: str, *groups: str) -> ChangeTable:
    sheet = TargetTable(f"{number}_{name}-changes", "coverage territory", "$loss_costs change_pct")
    rows = [
        PrintedRow("statewide(?: total)?|total", sheet.at("{coverage}/total")),
        PrintedRow(TERRITORY, sheet.at("{coverage}/{territory}"), optional=True),
    ]
    coverages = tuple(coverage for group in groups for coverage in GROUPS[group])
    headings = [
        PrintedHeading(f"^{LABELS[coverage]}(?: territory~)?$", f"coverage={coverage}")
        for coverage in dict.fromkeys(coverages + groups)
    ]
    caption = f"{name.replace('-', ' and ')} changes"
    return ChangeTable(PrintedTable(number, caption, ["level changes", title], rows, headings), sheet, coverages)


A2 = [
    _changes("A2-1", "property", "property", "property"),
    _changes("A2-2", "liability", "lessors", "lessors_occupants"),
    _changes("A2-3", "sales-payroll", "sales", "sales", "payroll"),
]

LOSS_COSTS = TargetTable("A3_present-and-revised", "coverage territory", "present revised")
A3 = PrintedTable(
    "A3",
    "present and revised loss costs",
    ["present and revised"],
    [
        PrintedRow(
            f"{TERRITORY} # # (?P=territory) # #",
            [
                slot
                for column in ("present", "revised")
                for coverage in ("{left}", "{right}")
                for slot in LOSS_COSTS.at(f"{coverage}/{{territory}}", column)
            ],
        )
    ],
    [
        PrintedHeading(r"\bbuildings?\b", "left=buildings right=contents", once=True),
        PrintedHeading(r"\blessors\b", "left=lessors right=occupants", once=True),
        PrintedHeading(r"\bsales\b", "left=sales right=payroll"),
    ],
)

_NUMBERS = {group: f"B1-{at}" for at, group in enumerate(GROUPS, 1)}
_PARTIAL_RATIOS = "fire_ratio? ec_ratio? burglary_ratio? aop_ratio?"
EXPERIENCE = {
    group: TargetTable(
        f"{number}_{slug(group)}-experience", "year_ending", f"$loss_costs $losses experience_ratio {_PARTIAL_RATIOS}"
    )
    for group, number in _NUMBERS.items()
}
INDICATION = {
    group: TargetTable(f"{number}_{slug(group)}-indication", "line", "value") for group, number in _NUMBERS.items()
}
INDICATED = TargetTable("indicated", "group", "change_pct")


def _indication(group: str) -> PrintedTable:
    years, lines = EXPERIENCE[group], INDICATION[group]
    columns = "loss_costs losses experience_ratio"
    names = ("weighted_experience_ratio", "credibility", "expected_experience_ratio", "credibility_weighted_ratio")
    rows = [
        PrintedRow(YEAR_ENDING, years.at("{date}", columns), optional=group == "property"),
        *(PrintedRow(numbered_line(at), lines.at(name)) for at, name in enumerate(names, 4)),
        PrintedRow(
            rf"{numbered_line(8)} #(?: or)?(?: #)?",
            [*lines.at("indicated_factor"), *INDICATED.at(group, "change_pct?")],
        ),
        PrintedRow(numbered_line(9), lines.at("selected_change_pct")),
    ]
    if group == "property":
        rows.append(PrintedRow(YEAR_ENDING, years.at("{date}"), optional=True))
    title = ["calculation of statewide", group.partition("_")[0]]
    return PrintedTable(_NUMBERS[group], f"{group.replace('_', '/')} indication", title, rows)


B1 = {group: _indication(group) for group in GROUPS}

_B2_NAMES = {"property": ("B2-1", "property"), "lessors_occupants": ("B2-2", "liability")}
RELATIVE_CHANGES = {
    group: TargetTable(
        f"{number}_{name}-relative-changes",
        "variable level",
        "$loss_costs $losses experience_ratio experience_relativity minimum_bias $earned_risks credibility "
        "weighted_change balanced_change final_change",
    )
    for group, (number, name) in _B2_NAMES.items()
}


def _relative_changes(group: str) -> PrintedTable:
    sheet, (number, name) = RELATIVE_CHANGES[group], _B2_NAMES[group]
    totals = "loss_costs losses experience_ratio experience_relativity earned_risks balanced_change final_change"
    rows = [
        PrintedRow("totals?", sheet.at("{variable}/total", totals)),
        *(
            PrintedRow(LABELS[coverage], sheet.at(f"coverage/{coverage}"), sets="variable=coverage")
            for coverage in GROUPS[group]
        ),
        PrintedRow(TERRITORY, sheet.at("territory/{territory}"), sets="variable=territory"),
    ]
    return PrintedTable(number, f"{name} relative changes", ["relative changes", name], rows)


B2 = {group: _relative_changes(group) for group in BY_TERRITORY}

LOSS_TREND = TargetTable(
    "B3_property-loss-trend", "loss_type", "$buildings_losses buildings_trend $contents_losses contents_trend"
)
EXPECTED = TargetTable("B3_expected-ratios", "coverage", "loss_trend premium_trend net_trend expected_experience_ratio")
PREMIUM_TREND = TargetTable("premium", "coverage", "trend")
_PREMIUM_SLOTS = [
    slot
    for coverage in GROUPS["property"]
    for slot in (*LOSS_TREND.at("total", f"{coverage}_losses"), *PREMIUM_TREND.at(coverage))
]
_SIDE_HEADING = "(?: [a-z ]+)?"
"""The last column's heading is printed beside the rows."""
B3 = PrintedTable(
    "B3",
    "expected experience ratios",
    ["expected experience ratios"],
    [
        *(PrintedRow(f"{LABELS[kind]} # # # #{_SIDE_HEADING}", LOSS_TREND.at(kind)) for kind in ("fire", "ec", "aop")),
        PrintedRow(f"burglary # #{_SIDE_HEADING}", LOSS_TREND.at("burglary", "contents_losses contents_trend")),
        PrintedRow("(?:total)?", [*LOSS_TREND.at("total"), *EXPECTED.at("property", "loss_trend")], "part=loss"),
        PrintedRow("(?:total)?", [*_PREMIUM_SLOTS, *EXPECTED.at("property", "premium_trend")], "part=premium"),
        *(
            PrintedRow(LABELS[group], EXPECTED.at(group, f"{part}_trend"), f"part={part}")
            for part in ("loss", "premium")
            for group in LIABILITY_GROUPS
        ),
        *(
            PrintedRow(LABELS[group], EXPECTED.at(group, "net_trend expected_experience_ratio"), "part=net")
            for group in GROUPS
        ),
    ],
    [PrintedHeading("^premium trend", "part=premium", once=True), PrintedHeading(r"net trends?\b", "part=net")],
    "part=loss",
)

TABLES = [A1, *(part.printed for part in A2), A3, *B1.values(), *B2.values(), B3]
