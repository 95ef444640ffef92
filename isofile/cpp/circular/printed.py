"""The package policy's tables as they are printed."""

from collections.abc import Sequence
from typing import NamedTuple

from isofile.engine.circular_cover import MANUAL
from isofile.reading.circulars.printed import PLACE, PrintedHeading, PrintedRow, PrintedTable, TargetTable


class PrintedCoverage(NamedTuple):
    """A coverage that Table 2 may have."""

    name: str
    side: str
    label: str
    """As Table 2 has it."""
    is_multistate: bool = False
    """Unless Table 2's own marks say otherwise."""


class DeclaredTable(NamedTuple):
    """A printed table, and where its figures go."""

    printed: PrintedTable
    sheet: TargetTable


COVERAGES = {
    "bg1": PrintedCoverage("Basic Group I", "property", r"basic gr\w+ I"),
    "bg2": PrintedCoverage("Basic Group II", "property", r"basic gr\w+ II"),
    "scl": PrintedCoverage("Special Causes of Loss", "property", r"sp(?:ecial|\.)? cause~"),
    "crime": PrintedCoverage("Crime", "property", "crime", True),
    "inland_marine": PrintedCoverage("Inland Marine", "property", r"inl(?:and|\.)?(?: mar~)?", True),
    "fidelity": PrintedCoverage("Fidelity", "property", "fidelity", True),
    "olt": PrintedCoverage("OL&T", "liability", "OL ?& ?T"),
    "mc": PrintedCoverage("M&C", "liability", "M ?& ?C"),
    "local_products": PrintedCoverage("Local Products/Completed Operations", "liability", "local(?: prod~)?"),
    "products": PrintedCoverage("Products", "liability", r"multi(?:state)?(?: prod~)?|products", True),
}
_PACKAGE = r"(?P<name>[a-z][^()]*?) ?\((?P<code>\d\w)\)"

SUMMARY = TargetTable(
    "01_summary",
    "top",
    "property_current property_capped property_change_pct liability_current liability_capped liability_change_pct "
    "total_change_pct",
)
TABLE_1 = PrintedTable(
    "1",
    "summary",
    ["summary of this review"],
    [
        PrintedRow(_PACKAGE, SUMMARY.at("{code}")),
        PrintedRow("statewide", SUMMARY.at("statewide", "property_change_pct liability_change_pct total_change_pct")),
    ],
)

PMFS = TargetTable(
    "02_revised-pmfs", "top side coverage", "$loss_costs current_ipmf net_indication_pct indicated_pmf capped_pmf"
)
COMBINED = TargetTable("02_combined-pmfs", "top", "current indicated capped")


def _coverage_row(key: str) -> PrintedRow:
    side = COVERAGES[key].side
    return PrintedRow(COVERAGES[key].label, PMFS.at(f"{{top}}/{side}/{key}"), sets=f"side={side}", optional=True)


TABLE_2 = PrintedTable(
    "2",
    "revised PMFs",
    ["calculation of revised|combined PMFs"],
    [
        *map(_coverage_row, COVERAGES),
        PrintedRow("total", PMFS.at("{top}/{side}/total")),
        PrintedRow(r"prop~|(?:& )?(?:liab\S* )?total", PMFS.at("{top}/both/total", "loss_costs net_indication_pct")),
        PrintedRow(_PACKAGE, COMBINED.at("{code}")),
    ],
    [PrintedHeading(r"\((?P<top>\d[\dX])\)", once=True), PrintedHeading(r"^statewide\b", "top=statewide")],
)

_RELATIVITIES = "formula_relativity credibility weighted_relativity balanced_relativity"
_VARIABLES = [
    PrintedHeading("^rating( groups?)?$", "variable=rating_group"),
    PrintedHeading("^classification$", "variable=rating_group"),
    PrintedHeading("^category$", "variable=category"),
    PrintedHeading("^class( groups?)?$", "variable=class_group"),
    PrintedHeading("^territory$", "variable=territory"),
]


def _relativities(number: str, coverage: str, *title: str) -> DeclaredTable:
    name = f"{number:0>2}_{coverage.replace('_', '-')}-relativities"
    sheet = TargetTable(name, "variable level", f"{_RELATIVITIES} indicated_change_pct")
    rows = [
        PrintedRow(
            r"(?P<level>\d\w*)", sheet.at("top/{level}", f"{_RELATIVITIES} indicated_change_pct?"), "variable=top"
        ),
        PrintedRow(f"(?P<level>{PLACE})", sheet.at("{variable}/{level}", _RELATIVITIES)),
    ]
    caption = f"{COVERAGES[coverage].name} relativities"
    return DeclaredTable(
        PrintedTable(number, caption, (*title, "formula|bailey"), rows, _VARIABLES, "variable=top"), sheet
    )


_TOPS = [
    PrintedHeading(r"(?:^| )(?P<top>\d[\dX]) (?:monoline|mult)"),
    PrintedHeading(r"\btotal all\b|\ball tops?\b", "top=all"),
]
_TOP_NAME = r"(?:\d[\dX] (?:monoline|mult))?"
_AMOUNTS = "$latest_loss_costs $five_year_loss_costs experience_ratio"
_LIABILITY_COLUMNS = "relativity $occurrences balanced_cell_relativity"


def _experience(
    number: str, coverage: str, variable: str, columns: str, title: Sequence[str], scope: str = ""
) -> DeclaredTable:
    """An experience table by type of policy and `variable`. `columns` are those after the experience ratio."""
    name = "-".join(filter(None, (f"{number:0>2}_{coverage.replace('_', '-')}", scope, "experience")))
    sheet = TargetTable(name, f"top {variable}", f"'name {_AMOUNTS} {columns}")
    cell = rf"{_TOP_NAME}\D*?(?<!\S)(?P<level>\d{{1,3}}) (?!monoline|mult(?:iline)?\b)(?P<name>(?=\S*[a-z])\S~)"
    in_every_row = f"{_AMOUNTS} {'occurrences' if columns == _LIABILITY_COLUMNS else columns}".replace("$", "")
    rows = [
        PrintedRow(rf"{_TOP_NAME}\D*total", sheet.at("{top}/total", in_every_row)),
        PrintedRow(cell, sheet.at("{top}/{level}", in_every_row)),
    ]
    if columns == _LIABILITY_COLUMNS:
        rows.insert(1, PrintedRow(cell, sheet.at("{top}/{level}"), optional=True, is_extra=True))
    caption = " ".join(filter(None, (COVERAGES[coverage].name, scope, "experience")))
    return DeclaredTable(PrintedTable(number, caption, (*title, "summary of experience"), rows, _TOPS), sheet)


ONE_WAY = TargetTable(
    "07_bg2-relativities",
    "top",
    f"$latest_loss_costs experience_ratio {_RELATIVITIES} normalized_relativity indicated_change_pct",
)


def _one_way_row(label: str, key: str, *left_out: str, optional: bool = False) -> PrintedRow:
    """Any figure may have a footnote's letter after it. A capped type of policy has dashes for two."""
    slots = [slot for slot in ONE_WAY.at(key) if slot.column not in left_out]
    return PrintedRow(label + "(?: -+)* ".join(["#(?: ?[A-G])?"] * len(slots)), slots, optional=optional)


_CHANGE = "indicated_change_pct"
_CODED = r"(?P<top>\d[\dX]) [a-z]~ "
TABLE_7 = PrintedTable(
    "7",
    "Basic Group II relativities",
    [r"basic group II\b"],
    [
        _one_way_row(r"(?:\d+ )?monoline ", "monoline", _CHANGE),
        _one_way_row("multiline ", "multiline", _CHANGE),
        _one_way_row("coverage ", "coverage", "credibility", "weighted_relativity", _CHANGE),
        _one_way_row("(?:total )?", "multiline_total", "credibility", _CHANGE),
        _one_way_row(_CODED, "{top}"),
        _one_way_row(_CODED, "{top}", "experience_ratio", "formula_relativity", optional=True),
    ],
)

_MARINE = TargetTable(
    "08_inland-marine-relativities", "variable level", "balanced_relativity current_ipmf indicated_ipmf selected_ipmf"
)
_TABLE_8 = PrintedTable(
    "8",
    "Inland marine relativities",
    [r"I\.M\.|inland marine", "IPMF"],
    [
        PrintedRow(r"(?P<level>\d+)", _MARINE.at("top/{level}"), "variable=top"),
        PrintedRow(r"\dX~|multiline", _MARINE.at("top/multiline", "balanced_relativity"), "variable=top"),
        PrintedRow(
            r"(?P<level>\d+)(?=.*\.| \d$)",
            _MARINE.at("rating_group/{level}", "balanced_relativity"),
            "variable=rating_group",
        ),
    ],
    _VARIABLES,
    "variable=top",
)
_MARINE_CELLS = TargetTable("09_inland-marine-experience", "top rating_group", f"{_AMOUNTS} relativity")
_TABLE_9 = PrintedTable(
    "9",
    "Inland marine experience",
    ["inland marine", "summary of experience"],
    [
        PrintedRow(r"\D*total", _MARINE_CELLS.at("{top}/total")),
        PrintedRow(
            r"(?:monoline \d+ |\d+ monoline )?(?:\D|\dX)*?(?<!\S)(?P<level>\d+)", _MARINE_CELLS.at("{top}/{level}")
        ),
    ],
    [PrintedHeading(r"monoline (?P<top>\d\d)\b"), *_TOPS, PrintedHeading(r"^multiline\b", "top=multiline")],
)

STATES = TargetTable("16C_local-products-states", "rank", f"'state {_RELATIVITIES}")
_TABLE_16C = PrintedTable(
    "16C",
    "Local products by state",
    ["local products", "multistate", r"\bstate\b"],
    [PrintedRow(r"(?P<state>[^\W\d]\D*)?", STATES.at("{ordinal}"))],
)
DIFFERENTIALS = TargetTable("14_products-differentials", "top", "differential")

_PRODUCTS = "(?<!local )products(?!/)"
RELATIVITIES = {
    "bg1": _relativities("3", "bg1", r"basic group I\b"),
    "scl": _relativities("4", "scl", "special causes"),
    "inland_marine": DeclaredTable(_TABLE_8, _MARINE),
    "olt": _relativities("10", "olt", "landlords"),
    "mc": _relativities("11", "mc", "manufacturers"),
    "products": _relativities("14", "products", _PRODUCTS),
    "local_products": _relativities("16", "local_products", "local products", r"\btop\b"),
}
EXPERIENCE = {
    "bg1": _experience("5", "bg1", "rating_group", "weighted_experience_ratio weighted_relativity", [r"group I\b"]),
    "scl": _experience("6", "scl", "category", "relativity", ["special causes"]),
    "bg2": DeclaredTable(TABLE_7, ONE_WAY),
    "inland_marine": DeclaredTable(_TABLE_9, _MARINE_CELLS),
    "olt": _experience("12", "olt", "class_group", _LIABILITY_COLUMNS, ["landlords"]),
    "mc": _experience("13", "mc", "class_group", _LIABILITY_COLUMNS, ["manufacturers"]),
    "products": _experience("15", "products", "class_group", _LIABILITY_COLUMNS, [_PRODUCTS]),
    "local_products": _experience(
        "18", "local_products", "class_group", _LIABILITY_COLUMNS, ["multistate local products"], "multistate"
    ),
}
BY_STATE = DeclaredTable(_TABLE_16C, STATES)
OWN_STATE = _experience(
    "17", "local_products", "class_group", _LIABILITY_COLUMNS, ["(?<!multistate )local products"], "state"
)

_FACTORS = "division_two property liability other_divisions"
PAGE_AS_PRINTED = TargetTable("assignments", "assignment", _FACTORS)
PAGE = TargetTable("manual_package-modification-factors", "top", f"'assignment {_FACTORS}")
MANUAL_PAGE = PrintedTable(
    "",
    "manual page",
    [*MANUAL, "Package Modification Assignment", "Premium From CLM"],
    [PrintedRow(r"(?P<assignment>[a-z]\D*)", PAGE_AS_PRINTED.at("{assignment}"))],
)

_ANALYSES = [table.printed for table in (*RELATIVITIES.values(), *EXPERIENCE.values(), BY_STATE, OWN_STATE)]
TABLES = [TABLE_1, TABLE_2, *sorted(_ANALYSES, key=lambda table: int(table.number.rstrip("C"))), MANUAL_PAGE]
