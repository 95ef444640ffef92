"""Tables C1 to C7 as they are printed: loss trend, and the excess multipliers."""

from isofile.bop.circular.printed.labels import ACCIDENT_YEAR, LABELS, YEAR_ENDING, numbered_line
from isofile.bop.coverages import GROUPS, INDEXED_TYPES, SERIES, WORDING, slug
from isofile.bop.stages.excess import TABLE_NUMBERS as EXCESS_NUMBERS
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable

_NUMBERS = dict(
    zip(SERIES, ("C1-2", "C1-3", "C2-2", "C2-3", "C3-2", "C3-3", "C6", "C7-1", "C7-2", "C7-3"), strict=True)
)
_TITLES = {"ec": "extended coverage", "aop": "all other property", "lessors_occupants": "lessors"}


def _summary(number: str, kind: str) -> PrintedTable:
    sheet = TargetTable(f"{number}_{kind}-trend-summary", "line", "buildings contents")
    rows = [
        PrintedRow(YEAR_ENDING, sheet.at("{date}")),
        PrintedRow("loss proj~", sheet.at("loss_projection_factor")),
        PrintedRow("annual~", sheet.at("loss_trend_adjustment_pct")),
    ]
    return PrintedTable(
        number, f"{WORDING[kind].lower()} trend summary", [f"summary of {_TITLES.get(kind, kind)}"], rows
    )


HISTORIES = {
    series: TargetTable(
        f"{_NUMBERS[series]}_{slug(series)}-history",
        "accident_year",
        "$exposures? $total_losses $normal_losses $occurrences $total_severity $normal_severity frequency?",
    )
    for series in SERIES
}
FITS = {
    series: TargetTable(
        f"{_NUMBERS[series]}_{slug(series)}-fits", "basis years", "severity_pct frequency_pct severity_r2 frequency_r2"
    )
    for series in SERIES
}


def _trend_table(series: str) -> PrintedTable:
    history, fits = HISTORIES[series], FITS[series]
    observed = r"observed~\((?P<years>\d+) years?\)"
    severity_only = "total_losses normal_losses occurrences total_severity normal_severity"
    rows = [
        PrintedRow(ACCIDENT_YEAR, history.at("{year}"), optional=True),
        PrintedRow(ACCIDENT_YEAR, history.at("{year}", severity_only), optional=True),
        PrintedRow(observed, fits.at("{basis}/{years}"), optional=True),
        PrintedRow(observed, fits.at("{basis}/{years}", "severity_pct severity_r2"), optional=True),
        PrintedRow("selected~", fits.at("selected/", "severity_pct frequency_pct?")),
    ]
    words = [series] if series in GROUPS else series.split("_")
    title = ["severity (and frequency )?trend", *(_TITLES.get(word, word) for word in words)]
    headings = [PrintedHeading(f"^{basis}( losses|$)", f"basis={basis}") for basis in ("total", "normal")]
    return PrintedTable(_NUMBERS[series], f"{WORDING[series].lower()} trend", title, rows, headings, "basis=total")


TREND_TABLES = {series: _trend_table(series) for series in SERIES}

_EXCESS_RATIOS = {"ec": "state_excess_ratio? regional_excess_ratio?", "aop": "state_excess_ratio?"}
_AMOUNTS = "$earned_premium $incurred_losses $normal_losses"
EXCESS = {
    kind: TargetTable(
        f"{number}_{kind}-excess-history", "year_ending", f"{_AMOUNTS} normal_ratio {_EXCESS_RATIOS[kind]}"
    )
    for kind, number in EXCESS_NUMBERS.items()
}
MULTIPLIERS = {
    kind: TargetTable(f"{number}_{kind}-excess-multiplier", "line", "value") for kind, number in EXCESS_NUMBERS.items()
}


def _excess(kind: str) -> PrintedTable:
    years, lines, ratios = EXCESS[kind], MULTIPLIERS[kind], f"normal_ratio {_EXCESS_RATIOS[kind]}"
    rows = [
        PrintedRow(YEAR_ENDING, years.at("{date}", f"earned_premium incurred_losses normal_losses {ratios}")),
        PrintedRow("totals?", years.at("total", ratios)),
        PrintedRow(r"\(\d\) (?:state )?excess comp~", lines.at("state_excess_component")),
        PrintedRow(r"\(\d\) (?:state )?excess mult~", lines.at("excess_multiplier")),
    ]
    if kind == "ec":
        rows.append(PrintedRow(r"\(\d\) regional~", lines.at("regional_excess_component")))
    return PrintedTable(EXCESS_NUMBERS[kind], f"{_TITLES[kind]} excess", [f"{_TITLES[kind]} excess"], rows)


INDICES = TargetTable("C4_quarterly-indices", "quarter_ending", "buildings contents")
CURRENT_FACTORS = TargetTable(
    "C4_current-cost-factors", "year_ending", "buildings_average contents_average buildings_ccf contents_ccf"
)
PROJECTION = TargetTable("C4_loss-projection", "line", "buildings contents")
_WORKED_FACTOR_SLOTS = [
    slot
    for coverage in GROUPS["property"]
    for slot in (
        *PROJECTION.at("latest_index", coverage),
        *CURRENT_FACTORS.at("{date}", f"{coverage}_average {coverage}_ccf"),
    )
]
"""Where a row shows its working: the latest index / the year's average, and then the factor."""
C4 = PrintedTable(
    "C4",
    "cost indices",
    ["development of current cost factors"],
    [
        PrintedRow(YEAR_ENDING, INDICES.at("{date}")),
        PrintedRow(
            f"{YEAR_ENDING} # # # ?/ ?# # # ?/ ?# #",
            [*CURRENT_FACTORS.at("{date}", "buildings_average contents_average"), *_WORKED_FACTOR_SLOTS],
            optional=True,
        ),
        PrintedRow(YEAR_ENDING, CURRENT_FACTORS.at("{date}"), optional=True),
        PrintedRow("annual~", PROJECTION.at("annual_change_pct")),
        PrintedRow("loss proj~", PROJECTION.at("loss_projection_factor")),
    ],
)

WEIGHTS = TargetTable("C5_cost-factor-weights", "year", "weight buildings_ccf contents_ccf")
EXTERNAL = TargetTable("C5_external-trend", "line", "buildings contents")
ADJUSTMENTS = TargetTable(
    "C5_loss-trend-adjustments",
    "coverage loss_type",
    "external internal indicated_lta formula_lta frequency_effect final_lta",
)
_EXTERNAL_LINES = {
    "3": "average_ccf",
    "4a": "annual_change",
    "4b": "projection_months",
    "4c": "loss_projection_factor",
    "5a": "total_trend",
    "5b": "trend_months",
    "5c": "annual_external_trend",
}
C5 = PrintedTable(
    "C5",
    "loss trend adjustments",
    ["development of loss trend adjustment"],
    [
        PrintedRow(ACCIDENT_YEAR, WEIGHTS.at("{year}")),
        *(PrintedRow(numbered_line(number), EXTERNAL.at(name)) for number, name in _EXTERNAL_LINES.items()),
        *(
            PrintedRow(
                LABELS[kind],
                [slot for coverage in GROUPS["property"] for slot in ADJUSTMENTS.at(f"{coverage}/{kind}", "internal")],
                "part=internal",
                optional=True,
            )
            for kind in INDEXED_TYPES
        ),
        *(
            PrintedRow(f"(?:buildings |contents )?{LABELS[kind]}", ADJUSTMENTS.at(f"{{coverage}}/{kind}"))
            for kind in INDEXED_TYPES
        ),
    ],
    [
        PrintedHeading(r"internal annual rate|\(6\) selected", "part=internal"),
        *(PrintedHeading(f"^{coverage}( fire|$)", f"coverage={coverage}") for coverage in GROUPS["property"]),
    ],
)

TABLES = [
    *(_summary(f"C{at}-1", kind) for at, kind in enumerate(INDEXED_TYPES, 1)),
    *TREND_TABLES.values(),
    *map(_excess, EXCESS),
    C4,
    C5,
]
