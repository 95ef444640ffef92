"""Section D (the wind and hail shares and the manual pages) and the supplement, as they are printed."""

from collections.abc import Iterable

from isofile.bop.circular.printed.labels import LABELS, TERRITORY, in_turn
from isofile.bop.circular.printed.supporting import EXPENSE_LABELS
from isofile.bop.coverages import GROUPS, INDEXED_TYPES
from isofile.engine.circular_cover import MANUAL
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable, across

_PROPERTY = GROUPS["property"]

WIND_HAIL = TargetTable("D_wind-hail-shares", "coverage", "$total_losses $wind_hail_losses credit_pct")
SHARES = PrintedTable(
    "",
    "wind and hail shares",
    ["^WINDSTORM OR( HAIL|$)", "Wind and Hail Losses"],
    in_turn("~", *(WIND_HAIL.at(coverage) for coverage in _PROPERTY)),
    context="turn=0",
    is_optional=True,
)

_CLASSES = r"\d\d?[A-Z]?(?:[-,/&]\d\d?[A-Z]?)*"
"""The heading of a column of protection classes, such as 01-04, 8B-10 or 10."""
BASE = TargetTable("manual_base-loss-costs", "territory", "buildings contents occupants sales payroll lessors")
YARDS_AS_PRINTED = TargetTable("yards", "territories protection_class", "loss_cost")
YARDS = TargetTable("manual_permanent-yards", "territory protection_class", "loss_cost")
CREDITS = TargetTable("manual_wind-hail-credits", "territory coverage", "credit")
EMPLOYMENT = TargetTable("manual_employment-practices", "employees", "mercantile_restaurant wholesale all_other")
MANUAL_PAGES = PrintedTable(
    "",
    "manual pages",
    [*MANUAL, "LOSS COST PAGES", "^(Territory )?BASE LOSS COSTS"],
    [
        PrintedRow(TERRITORY, BASE.at("{territory}")),
        PrintedRow(
            r"(?P<territories>\w~(?<![,&-])(?<! and))",
            YARDS_AS_PRINTED.at("{territories}/{protection_class}"),
            "page=yards",
            spread=across("classes", "protection_class"),
        ),
        PrintedRow(rf"{TERRITORY} buildings?(?: \(1\))?", CREDITS.at("{territory}/buildings"), optional=True),
        PrintedRow(r"(?:(?P<territory>\d+) )?business(?: pers~)?", CREDITS.at("{territory}/contents"), optional=True),
        PrintedRow(r"(?P<employees>\d+-\d+)", EMPLOYMENT.at("{employees}"), "page=employment"),
        PrintedRow("each~", EMPLOYMENT.at("each additional")),
    ],
    [
        PrintedHeading(rf"(?<!\S)(?P<classes>(?=0?1\b.*-){_CLASSES}(?: {_CLASSES})+)$", "page=yards"),
        PrintedHeading(r"\bemploy", "page=employment"),
    ],
)

FACTORS = TargetTable("supplement_factors", "factor item", "current prior")
LOSS_SHARES = TargetTable("supplement_loss-shares", "coverage cause", "fire_pct ec_pct burglary_pct aop_pct")


def _current_and_prior(factor: str, names: Iterable[str]) -> list[PrintedRow]:
    """A row for each coverage or type of loss, under the factor's heading."""
    labels = LABELS | EXPENSE_LABELS
    return [PrintedRow(labels[name], FACTORS.at(f"{factor}/{name}"), f"factor={factor}") for name in names]


def _trend_adjustments(kind: str) -> PrintedRow:
    slots = []
    for column in ("current", "prior"):
        for coverage in _PROPERTY:
            slots += FACTORS.at(f"lta_pct/{kind}_{coverage}", column)
    return PrintedRow(LABELS[kind], slots)


SUPPLEMENT = PrintedTable(
    "",
    "supplement",
    ["SUPPLEMENTARY INFORMATION", "^Current Prior$"],
    [
        *_current_and_prior("lae_pct", EXPENSE_LABELS),
        PrintedRow(r"(?P<age>\d+) to ult~", FACTORS.at("to_ultimate/{age}")),
        *_current_and_prior("external_trend_pct", _PROPERTY),
        *map(_trend_adjustments, INDEXED_TYPES),
        *_current_and_prior("lta_pct", ("burglary", "lessors_occupants")),
        *_current_and_prior("premium_trend_pct", _PROPERTY),
        *_current_and_prior("net_trend_pct", GROUPS),
        *(
            PrintedRow(f"{first}(?: {second})?", LOSS_SHARES.at(f"{coverage}/{first}_{second}"), f"coverage={coverage}")
            for coverage in _PROPERTY
            for first, second in (("property", "damage"), ("business", "interruption"))
        ),
    ],
    [
        PrintedHeading("external (loss )?trend", "factor=external_trend_pct"),
        PrintedHeading("trend adjustment", "factor=lta_pct"),
        PrintedHeading("premium trend", "factor=premium_trend_pct"),
        PrintedHeading("net trend", "factor=net_trend_pct"),
        *(PrintedHeading(f"^{coverage}( fire~)?$", f"coverage={coverage}") for coverage in _PROPERTY),
    ],
    "factor=lae_pct",
)

TABLES = [SHARES, MANUAL_PAGES, SUPPLEMENT]
