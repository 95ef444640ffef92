"""Tables C1 to C7 as they are printed: loss trend, and the excess multipliers."""

from isofile.bop.circular.changes import LABELS, YEAR_ENDING
from isofile.bop.coverages import GROUPS, INDEXED_TYPES, SERIES, WORDING, slug
from isofile.bop.stages.excess import NUMBERS as EXCESS_NUMBERS
from isofile.reading.circulars.lines import YEAR
from isofile.reading.circulars.printed import Heading, Printed, Row, Sheet, numbered_line

_NUMBERS = dict(
    zip(SERIES, ("C1-2", "C1-3", "C2-2", "C2-3", "C3-2", "C3-3", "C6", "C7-1", "C7-2", "C7-3"), strict=True)
)
_TITLES = {"ec": "extended coverage", "aop": "all other property", "lessors_occupants": "lessors"}
ACCIDENT_YEAR = f"(?P<year>{YEAR})"


def _summary(number: str, kind: str) -> Printed:
    sheet = Sheet(f"{number}_{kind}-trend-summary", "line", "buildings contents")
    rows = [
        Row(YEAR_ENDING, sheet.at("{date}")),
        Row("loss proj~", sheet.at("loss_projection_factor")),
        Row("annual~", sheet.at("loss_trend_adjustment_pct")),
    ]
    return Printed(number, f"{WORDING[kind].lower()} trend summary", [f"summary of {_TITLES.get(kind, kind)}"], rows)


HISTORIES = {
    series: Sheet(
        f"{_NUMBERS[series]}_{slug(series)}-history",
        "accident_year",
        "$exposures? $total_losses $normal_losses $occurrences $total_severity $normal_severity frequency?",
    )
    for series in SERIES
}
FITS = {
    series: Sheet(
        f"{_NUMBERS[series]}_{slug(series)}-fits", "basis years", "severity_pct frequency_pct severity_r2 frequency_r2"
    )
    for series in SERIES
}


def _fits(series: str) -> Printed:
    history, fits = HISTORIES[series], FITS[series]
    observed, severity = r"observed~\((?P<years>\d+) years?\)", "total_losses normal_losses occurrences"
    rows = [
        Row(ACCIDENT_YEAR, history.at("{year}"), optional=True),
        Row(ACCIDENT_YEAR, history.at("{year}", f"{severity} total_severity normal_severity"), optional=True),
        Row(observed, fits.at("{basis}/{years}"), optional=True),
        Row(observed, fits.at("{basis}/{years}", "severity_pct severity_r2"), optional=True),
        Row("selected~", fits.at("selected/", "severity_pct frequency_pct?")),
    ]
    words = [series] if series in GROUPS else series.split("_")
    title = ["severity (and frequency )?trend", *(_TITLES.get(word, word) for word in words)]
    headings = [Heading(f"^{basis}( losses|$)", f"basis={basis}") for basis in ("total", "normal")]
    return Printed(_NUMBERS[series], f"{WORDING[series].lower()} trend", title, rows, headings, "basis=total")


TREND_TABLES = {series: _fits(series) for series in SERIES}

_EXCESS_RATIOS = {"ec": "state_excess_ratio? regional_excess_ratio?", "aop": "state_excess_ratio?"}
_AMOUNTS = "$earned_premium $incurred_losses $normal_losses"
EXCESS = {
    kind: Sheet(f"{number}_{kind}-excess-history", "year_ending", f"{_AMOUNTS} normal_ratio {_EXCESS_RATIOS[kind]}")
    for kind, number in EXCESS_NUMBERS.items()
}
MULTIPLIERS = {
    kind: Sheet(f"{number}_{kind}-excess-multiplier", "line", "value") for kind, number in EXCESS_NUMBERS.items()
}


def _excess(kind: str) -> Printed:
    years, lines, ratios = EXCESS[kind], MULTIPLIERS[kind], f"normal_ratio {_EXCESS_RATIOS[kind]}"
    rows = [
        Row(YEAR_ENDING, years.at("{date}", f"earned_premium incurred_losses normal_losses {ratios}")),
        Row("totals?", years.at("total", ratios)),
        Row(r"\(\d\) (?:state )?excess comp~", lines.at("state_excess_component")),
        Row(r"\(\d\) (?:state )?excess mult~", lines.at("excess_multiplier")),
    ]
    if kind == "ec":
        rows.append(Row(r"\(\d\) regional~", lines.at("regional_excess_component")))
    return Printed(EXCESS_NUMBERS[kind], f"{_TITLES[kind]} excess", [f"{_TITLES[kind]} excess"], rows)


INDICES = Sheet("C4_quarterly-indices", "quarter_ending", "buildings contents")
CURRENT_FACTORS = Sheet(
    "C4_current-cost-factors", "year_ending", "buildings_average contents_average buildings_ccf contents_ccf"
)
PROJECTION = Sheet("C4_loss-projection", "line", "buildings contents")
_WORKED = [
    slot
    for each in GROUPS["property"]
    for slot in (*PROJECTION.at("latest_index", each), *CURRENT_FACTORS.at("{date}", f"{each}_average {each}_ccf"))
]
C4 = Printed(
    "C4",
    "cost indices",
    ["development of current cost factors"],
    [
        Row(YEAR_ENDING, INDICES.at("{date}")),
        Row(
            f"{YEAR_ENDING} # # # ?/ ?# # # ?/ ?# #",
            [*CURRENT_FACTORS.at("{date}", "buildings_average contents_average"), *_WORKED],
            optional=True,
        ),
        Row(YEAR_ENDING, CURRENT_FACTORS.at("{date}"), optional=True),
        Row("annual~", PROJECTION.at("annual_change_pct")),
        Row("loss proj~", PROJECTION.at("loss_projection_factor")),
    ],
)

WEIGHTS = Sheet("C5_cost-factor-weights", "year", "weight buildings_ccf contents_ccf")
EXTERNAL = Sheet("C5_external-trend", "line", "buildings contents")
ADJUSTMENTS = Sheet(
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
C5 = Printed(
    "C5",
    "loss trend adjustments",
    ["development of loss trend adjustment"],
    [
        Row(ACCIDENT_YEAR, WEIGHTS.at("{year}")),
        *(Row(numbered_line(number), EXTERNAL.at(name)) for number, name in _EXTERNAL_LINES.items()),
        *(
            Row(
                LABELS[kind],
                [slot for each in GROUPS["property"] for slot in ADJUSTMENTS.at(f"{each}/{kind}", "internal")],
                "part=internal",
                optional=True,
            )
            for kind in INDEXED_TYPES
        ),
        *(
            Row(f"(?:buildings |contents )?{LABELS[kind]}", ADJUSTMENTS.at(f"{{coverage}}/{kind}"))
            for kind in INDEXED_TYPES
        ),
    ],
    [
        Heading(r"internal annual rate|\(6\) selected", "part=internal"),
        *(Heading(f"^{each}( fire|$)", f"coverage={each}") for each in GROUPS["property"]),
    ],
)

TABLES = [
    *(_summary(f"C{at}-1", kind) for at, kind in enumerate(INDEXED_TYPES, 1)),
    *TREND_TABLES.values(),
    *map(_excess, EXCESS),
    C4,
    C5,
]
