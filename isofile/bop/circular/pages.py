"""Section D and the supplement as they are printed."""

from isofile.bop.circular.changes import LABELS, TERRITORY
from isofile.bop.circular.supporting import EXPENSE_LABELS
from isofile.bop.coverages import GROUPS, INDEXED_TYPES
from isofile.reading.circulars.cover import MANUAL
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable, across, in_turn

_PROPERTY = GROUPS["property"]

WIND_HAIL = TargetTable("D_wind-hail-shares", "coverage", "$total_losses $wind_hail_losses credit_pct")
SHARES = PrintedTable(
    "",
    "wind and hail shares",
    ["^WINDSTORM OR( HAIL|$)", "Wind and Hail Losses"],
    in_turn("~", *(WIND_HAIL.at(coverage) for coverage in _PROPERTY)),
    context="turn=0",
)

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
            YARDS_AS_PRINTED.at("{territories}/{each}"),
            "page=yards",
            spread=across("classes"),
        ),
        PrintedRow(rf"{TERRITORY} buildings?(?: \(1\))?", CREDITS.at("{territory}/buildings")),
        PrintedRow(r"(?:\d+ )?business(?: pers~)?", CREDITS.at("{territory}/contents")),
        PrintedRow(r"(?P<employees>\d+-\d+)", EMPLOYMENT.at("{employees}"), "page=employment"),
        PrintedRow("each~", EMPLOYMENT.at("each additional")),
    ],
    [
        PrintedHeading(r"(?P<classes>\d\d?-\d\d?(?: \d\d?-\d\d?)+)$", "page=yards"),
        PrintedHeading(r"\bemploy", "page=employment"),
    ],
)

FACTORS = TargetTable("supplement_factors", "factor item", "current prior")
LOSS_SHARES = TargetTable("supplement_loss-shares", "coverage cause", "fire_pct ec_pct burglary_pct aop_pct")


def _compared(factor: str, labels: dict[str, str]) -> list[PrintedRow]:
    return [PrintedRow(label, FACTORS.at(f"{factor}/{item}"), f"factor={factor}") for item, label in labels.items()]


def _labels(*items: str) -> dict[str, str]:
    return {item: LABELS[item] for item in items}


SUPPLEMENT = PrintedTable(
    "",
    "supplement",
    ["SUPPLEMENTARY INFORMATION", "^Current Prior$"],
    [
        *_compared("lae_pct", EXPENSE_LABELS),
        PrintedRow(r"(?P<age>\d+) to ult~", FACTORS.at("to_ultimate/{age}")),
        *_compared("external_trend_pct", _labels(*_PROPERTY)),
        *(
            PrintedRow(
                LABELS[kind],
                [
                    slot
                    for column in ("current", "prior")
                    for coverage in _PROPERTY
                    for slot in FACTORS.at(f"lta_pct/{kind}_{coverage}", column)
                ],
            )
            for kind in INDEXED_TYPES
        ),
        *_compared("lta_pct", _labels("burglary", "lessors_occupants")),
        *_compared("premium_trend_pct", _labels(*_PROPERTY)),
        *_compared("net_trend_pct", _labels(*GROUPS)),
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
        *(PrintedHeading(f"^{each}( fire~)?$", f"coverage={each}") for each in _PROPERTY),
    ],
    "factor=lae_pct",
)

TABLES = [SHARES, MANUAL_PAGES, SUPPLEMENT]
