"""Sections A and B as they are printed: the changes, and their calculation."""

from isofile.bop.coverages import BY_TERRITORY, GROUPS, slug
from isofile.reading.circulars.lines import DATE
from isofile.reading.circulars.printed import PLACE, Heading, Printed, Row, Sheet, numbered_line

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
TERRITORY, YEAR_ENDING = f"(?P<territory>{PLACE})", f"(?P<date>{DATE})"
_TOTAL = "statewide(?: total)?|total"

SUMMARY = Sheet("A1_summary", "coverage", "$loss_costs indicated_pct filed_pct")
_SUMMARY_ROWS = {
    "property": "property~",
    **{group: LABELS[group] for group in ("lessors_occupants", "sales", "payroll")},
    "liability": r"liability(?: sub-| )total",
    "total": "grand~",
}
A1 = Printed(
    "A1",
    "summary of changes",
    ["change summary"],
    [Row(label, SUMMARY.at(key)) for key, label in _SUMMARY_ROWS.items()],
)


def _changes(number: str, name: str, title: str, *coverages: str) -> Printed:
    sheet = Sheet(f"{number}_{name}-changes", "coverage territory", "$loss_costs change_pct")
    rows = [
        Row(_TOTAL, sheet.at("{coverage}/total")),
        Row(TERRITORY, sheet.at("{coverage}/{territory}"), optional=True),
    ]
    headings = [Heading(f"^{LABELS[each]}(?: territory~)?$", f"coverage={each}") for each in coverages]
    return Printed(number, f"{name.replace('-', ' and ')} changes", ["level changes", title], rows, headings)


A2 = [
    _changes("A2-1", "property", "property", "buildings", "contents", "property"),
    _changes("A2-2", "liability", "lessors", "lessors", "occupants", "lessors_occupants"),
    _changes("A2-3", "sales-payroll", "sales", "sales", "payroll"),
]

LOSS_COSTS = Sheet("A3_present-and-revised", "coverage territory", "present revised")
A3 = Printed(
    "A3",
    "present and revised loss costs",
    ["present and revised"],
    [
        Row(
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
        Heading(r"\bbuildings?\b", "left=buildings right=contents", once=True),
        Heading(r"\blessors\b", "left=lessors right=occupants", once=True),
        Heading(r"\bsales\b", "left=sales right=payroll"),
    ],
)

_NUMBERS = {group: f"B1-{at}" for at, group in enumerate(GROUPS, 1)}
PARTIAL_RATIOS = "fire_ratio? ec_ratio? burglary_ratio? aop_ratio?"
EXPERIENCE = {
    group: Sheet(
        f"{number}_{slug(group)}-experience", "year_ending", f"$loss_costs $losses experience_ratio {PARTIAL_RATIOS}"
    )
    for group, number in _NUMBERS.items()
}
INDICATION = {group: Sheet(f"{number}_{slug(group)}-indication", "line", "value") for group, number in _NUMBERS.items()}
INDICATED = Sheet("indicated", "group", "change_pct")


def _indication(group: str) -> Printed:
    years, lines = EXPERIENCE[group], INDICATION[group]
    columns = "loss_costs losses experience_ratio"
    names = ("weighted_experience_ratio", "credibility", "expected_experience_ratio", "credibility_weighted_ratio")
    rows = [
        Row(YEAR_ENDING, years.at("{date}", columns), optional=group == "property"),
        *(Row(numbered_line(at), lines.at(name)) for at, name in enumerate(names, 4)),
        Row(
            rf"{numbered_line(8)} #(?: or)?(?: #)?",
            [*lines.at("indicated_factor"), *INDICATED.at(group, "change_pct?")],
        ),
        Row(numbered_line(9), lines.at("selected_change_pct")),
    ]
    if group == "property":
        rows.append(Row(YEAR_ENDING, years.at("{date}"), optional=True))
    title = ["calculation of statewide", group.partition("_")[0]]
    return Printed(_NUMBERS[group], f"{group.replace('_', '/')} indication", title, rows)


B1 = {group: _indication(group) for group in GROUPS}

_SIDES = dict(zip(BY_TERRITORY, (("B2-1", "property"), ("B2-2", "liability")), strict=True))
RELATIVE_CHANGES = {
    group: Sheet(
        f"{number}_{side}-relative-changes",
        "variable level",
        "$loss_costs $losses experience_ratio experience_relativity minimum_bias $earned_risks credibility "
        "weighted_change balanced_change final_change",
    )
    for group, (number, side) in _SIDES.items()
}


def _relative_changes(group: str) -> Printed:
    sheet, (number, side) = RELATIVE_CHANGES[group], _SIDES[group]
    totals = "loss_costs losses experience_ratio experience_relativity earned_risks balanced_change final_change"
    rows = [
        Row("totals?", sheet.at("{variable}/total", totals)),
        *(Row(LABELS[each], sheet.at(f"coverage/{each}"), sets="variable=coverage") for each in GROUPS[group]),
        Row(TERRITORY, sheet.at("territory/{territory}"), sets="variable=territory"),
    ]
    return Printed(number, f"{side} relative changes", ["relative changes", side], rows)


B2 = {group: _relative_changes(group) for group in BY_TERRITORY}

LOSS_TREND = Sheet(
    "B3_property-loss-trend", "loss_type", "$buildings_losses buildings_trend $contents_losses contents_trend"
)
EXPECTED = Sheet("B3_expected-ratios", "coverage", "loss_trend premium_trend net_trend expected_experience_ratio")
PREMIUM_TREND = Sheet("premium", "coverage", "trend")
_PREMIUM_SLOTS = [
    slot
    for coverage in GROUPS["property"]
    for slot in (*LOSS_TREND.at("total", f"{coverage}_losses"), *PREMIUM_TREND.at(coverage))
]
_BESIDE = "(?: [a-z ]+)?"
"""The last column's heading is printed beside the rows."""
B3 = Printed(
    "B3",
    "expected experience ratios",
    ["expected experience ratios"],
    [
        *(Row(f"{LABELS[kind]} # # # #{_BESIDE}", LOSS_TREND.at(kind)) for kind in ("fire", "ec", "aop")),
        Row(f"burglary # #{_BESIDE}", LOSS_TREND.at("burglary", "contents_losses contents_trend")),
        Row("(?:total)?", [*LOSS_TREND.at("total"), *EXPECTED.at("property", "loss_trend")], "part=loss"),
        Row("(?:total)?", [*_PREMIUM_SLOTS, *EXPECTED.at("property", "premium_trend")], "part=premium"),
        *(
            Row(LABELS[group], EXPECTED.at(group, f"{part}_trend"), f"part={part}")
            for part in ("loss", "premium")
            for group in list(GROUPS)[1:]
        ),
        *(
            Row(LABELS[group], EXPECTED.at(group, "net_trend expected_experience_ratio"), "part=net")
            for group in GROUPS
        ),
    ],
    [Heading("^premium trend", "part=premium", once=True), Heading(r"net trends?\b", "part=net")],
    "part=loss",
)

TABLES = [A1, *A2, A3, *B1.values(), *B2.values(), B3]
