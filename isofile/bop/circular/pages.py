"""Section D and the supplement as they are printed."""

from isofile.bop.circular.changes import LABELS, TERRITORY
from isofile.bop.circular.supporting import EXPENSE_LABELS
from isofile.bop.coverages import GROUPS, INDEXED_TYPES
from isofile.reading.circulars.cover import MANUAL
from isofile.reading.circulars.printed import Heading, Printed, Row, Sheet, across, in_turn

_PROPERTY = GROUPS["property"]

WIND_HAIL = Sheet("D_wind-hail-shares", "coverage", "$total_losses $wind_hail_losses credit_pct")
SHARES = Printed(
    "",
    "wind and hail shares",
    ["^WINDSTORM OR( HAIL|$)", "Wind and Hail Losses"],
    in_turn("~", *(WIND_HAIL.at(coverage) for coverage in _PROPERTY)),
    context="turn=0",
)

BASE = Sheet("manual_base-loss-costs", "territory", "buildings contents occupants sales payroll lessors")
YARDS_AS_PRINTED = Sheet("yards", "territories protection_class", "loss_cost")
YARDS = Sheet("manual_permanent-yards", "territory protection_class", "loss_cost")
CREDITS = Sheet("manual_wind-hail-credits", "territory coverage", "credit")
EMPLOYMENT = Sheet("manual_employment-practices", "employees", "mercantile_restaurant wholesale all_other")
MANUAL_PAGES = Printed(
    "",
    "manual pages",
    [*MANUAL, "LOSS COST PAGES", "^(Territory )?BASE LOSS COSTS"],
    [
        Row(TERRITORY, BASE.at("{territory}")),
        Row(
            r"(?P<territories>\w~(?<![,&-])(?<! and))",
            YARDS_AS_PRINTED.at("{territories}/{each}"),
            "page=yards",
            spread=across("classes"),
        ),
        Row(rf"{TERRITORY} buildings?(?: \(1\))?", CREDITS.at("{territory}/buildings")),
        Row(r"(?:\d+ )?business(?: pers~)?", CREDITS.at("{territory}/contents")),
        Row(r"(?P<employees>\d+-\d+)", EMPLOYMENT.at("{employees}"), "page=employment"),
        Row("each~", EMPLOYMENT.at("each additional")),
    ],
    [
        Heading(r"(?P<classes>\d\d?-\d\d?(?: \d\d?-\d\d?)+)$", "page=yards"),
        Heading(r"\bemploy", "page=employment"),
    ],
)

FACTORS = Sheet("supplement_factors", "factor item", "current prior")
LOSS_SHARES = Sheet("supplement_loss-shares", "coverage cause", "fire_pct ec_pct burglary_pct aop_pct")


def _compared(factor: str, labels: dict[str, str]) -> list[Row]:
    return [Row(label, FACTORS.at(f"{factor}/{item}"), f"factor={factor}") for item, label in labels.items()]


def _labels(*items: str) -> dict[str, str]:
    return {item: LABELS[item] for item in items}


SUPPLEMENT = Printed(
    "",
    "supplement",
    ["SUPPLEMENTARY INFORMATION", "^Current Prior$"],
    [
        *_compared("lae_pct", EXPENSE_LABELS),
        Row(r"(?P<age>\d+) to ult~", FACTORS.at("to_ultimate/{age}")),
        *_compared("external_trend_pct", _labels(*_PROPERTY)),
        *(
            Row(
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
            Row(f"{first}(?: {second})?", LOSS_SHARES.at(f"{coverage}/{first}_{second}"), f"coverage={coverage}")
            for coverage in _PROPERTY
            for first, second in (("property", "damage"), ("business", "interruption"))
        ),
    ],
    [
        Heading("external (loss )?trend", "factor=external_trend_pct"),
        Heading("trend adjustment", "factor=lta_pct"),
        Heading("premium trend", "factor=premium_trend_pct"),
        Heading("net trend", "factor=net_trend_pct"),
        *(Heading(f"^{each}( fire~)?$", f"coverage={each}") for each in _PROPERTY),
    ],
    "factor=lae_pct",
)

TABLES = [SHARES, MANUAL_PAGES, SUPPLEMENT]
