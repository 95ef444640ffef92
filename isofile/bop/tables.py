"""The Businessowners input tables, by their keys under `tables:` in the config.

The labels and the `printed` headings recognize a table as the circular prints it. Each is a
regular expression, for words in small letters and without punctuation.
"""

from collections.abc import Mapping

from isofile.bop.coverages import (
    BY_TERRITORY,
    COVERAGES,
    GROUPS,
    INDEXED_TYPES,
    LIABILITY_GROUPS,
    PROPERTY_TYPES,
    SERIES,
)
from isofile.engine.history import HISTORY
from isofile.reading.fields import Field, TableSpec
from isofile.reading.tables.triangles import AGE_NAMES, ORIGIN_NAMES, VALUE_NAMES

_PER_100 = "(?: per 100(?: of limit of ins(?:urance)?)?)?"
COVERAGE_LABELS = {
    "buildings": f"(?:buildings?|bldgs?){_PER_100}",
    "contents": f"(?:contents|cnts|bpp|bus(?:iness)? pers(?:onal)? prop(?:erty)?){_PER_100}",
    "lessors": f"lessors?(?: liability)?{_PER_100}",
    "occupants": f"occupants?(?: liability)?{_PER_100}",
    "sales": "(?:(?:occupants? )?liability )?(?:per 1 000 of annual gross )?sales",
    "payroll": "(?:(?:occupants? )?liability )?(?:per 1 000 of annual )?payroll",
}
GROUP_LABELS = {
    "property": "(?:all |statewide )?property",
    "lessors_occupants": "(?:statewide )?(?:liability )?(?:lessors (?:and )?occ(?:upants)?|l o)",
    "sales": "(?:liability |multistate )?sales",
    "payroll": "(?:liability |multistate )?payroll",
}
TYPE_LABELS = {
    "fire": "fire",
    "ec": "ec|extended coverage",
    "aop": "aop|all other property",
    "burglary": "burg(?:lary)?",
}
SERIES_LABELS = {
    f"{kind}_{coverage}": f"(?:{TYPE_LABELS[kind]}) {COVERAGE_LABELS[coverage]}"
    for kind in INDEXED_TYPES
    for coverage in GROUPS["property"]
} | {group: GROUP_LABELS[group] for group in LIABILITY_GROUPS}
AGGREGATE = "(?:statewide |multistate |(?:5|five) year )?aggregate loss costs?(?: at current level)?"
LAE = "loss adjustment expenses incurred"
DIRECT_LOSSES, DIRECT_LAE = "direct losses incurred", f"direct {LAE}"
INDEX_HEADINGS = {"buildings": f"xci|{COVERAGE_LABELS['buildings']}", "contents": f"ppi|{COVERAGE_LABELS['contents']}"}


COVERAGE = Field("coverage", "code", choices=COVERAGES, domain="coverage", labels=COVERAGE_LABELS)
PROPERTY_COVERAGE = COVERAGE._replace(choices=GROUPS["property"])
GROUP = Field("group", "code", choices=tuple(GROUPS), labels=GROUP_LABELS)
TERRITORY = Field("territory", "code", domain="territory")
YEAR = Field("year", "year")
YEAR_ENDING = Field("year_ending", "date", printed="(?:fiscal|accident) year ending")

LOSS_COSTS = Field("loss_costs", "amount", "aggregate loss costs at current level", printed=AGGREGATE)
LOSSES = Field(
    "losses",
    "amount",
    "trended, developed and smoothed losses, with expenses",
    printed="(?:(?:5|five) year )?adjusted losses|(?:multistate )?incurred losses and loss adjustment expenses?",
)
EARNED_RISKS = Field(
    "earned_risks", "amount", "earned risks over all the years", printed="(?:(?:5|five) year )?earned risks"
)


def _by_property_coverage(field: Field, suffix: str = "", printed: Mapping[str, str] = COVERAGE_LABELS) -> list[Field]:
    """An optional column like `field` for buildings, and another for contents."""
    return [field._replace(name=name + suffix, optional=True, printed=printed[name]) for name in GROUPS["property"]]


def _triangle(about: str) -> TableSpec:
    return TableSpec(
        about,
        [YEAR._replace(aliases=ORIGIN_NAMES), Field("age", "text", "in months", aliases=AGE_NAMES)],
        [Field("losses", "amount", "cumulative", blank=True, aliases=VALUE_NAMES)],
        is_triangle=True,
        alike=[f"{name}_triangle" for name in ("state", *LIABILITY_GROUPS)],
    )


_EXCESS = [
    Field(
        "earned_premium", "amount", "this type of loss's share of premium", sign="positive", printed="earned premiums"
    ),
    Field("incurred_losses", "amount", "unadjusted losses"),
    Field("normal_losses", "amount", "losses up to each month's cutoff", printed="normal incurred losses"),
]
_RECORDED_FACTORS = {
    "loss_trend": "to the average accident date",
    "development_factor": "to ultimate, with the tail",
    "tail_factor": "used where there is no triangle",
    "excess_multiplier": "from Table C2-4 or C3-4",
    "expense_factor": "the LAE factor",
    "exposure_trend": "from Table C9",
    "exposure_projection": "used where there are no yearly increases",
}
_PRIOR_KEYS = [Field("factor", "code", "as in supplement_factors.csv"), Field("item", "code", "likewise")]
PRIOR_RUN = TableSpec("An earlier run's supplement.", _PRIOR_KEYS, [Field("current", "number", sign="any", exact=True)])

_EXPENSE_TABLES = {
    "fire_allied_expenses": TableSpec(
        "Optional. Table C11-1's data.",
        [Field("line", "code", choices=("fire", "allied"), labels={"allied": "allied lines"}), YEAR],
        [
            Field(f"{writer}_{amount}", "amount", f"of {writer} writers", printed=f"{heading} {writer}")
            for amount, heading in (("losses", DIRECT_LOSSES), ("lae", DIRECT_LAE))
            for writer in ("agency", "direct")
        ],
    ),
    "burglary_expenses": TableSpec(
        "Optional. Table C11-2's data.",
        [YEAR],
        [
            Field("losses", "amount", "direct losses", sign="positive", printed=DIRECT_LOSSES),
            Field("lae", "amount", "adjustment expense", printed=DIRECT_LAE),
        ],
    ),
    "liability_expenses": TableSpec(
        "Optional. Table C11-3's data. A year has either the three amounts or the percent.",
        [YEAR],
        [
            Field("losses", "amount", "direct losses", blank=True, printed=DIRECT_LOSSES),
            Field("alae", "amount", "allocated expense", blank=True, printed=f"allocated {LAE}"),
            Field("ulae", "amount", "unallocated expense", blank=True, printed=f"unallocated {LAE}"),
            Field("ulae_pct", "percent", "for a year without amounts", "carried", optional=True),
        ],
    ),
}

TABLES = {
    "present_loss_costs": TableSpec(
        "The manual's base loss costs. This table fixes the list of territories.",
        [COVERAGE, TERRITORY],
        [
            Field(
                "loss_cost",
                "factor",
                "the current loss cost",
                sign="positive",
                most=999,
                exact=True,
                printed="(?:present |current )?(?:base )?loss costs?",
            )
        ],
        printed_beside="(?:revised|proposed)(?: .*)?",
    ),
    "latest_loss_costs": TableSpec(
        "The latest year's loss costs, which weight the changes. Sales and payroll may have one `statewide` row.",
        [COVERAGE, TERRITORY],
        [LOSS_COSTS],
        printed_beside="all property|lessors (?:and )?occupants",
    ),
    "experience": TableSpec(
        "Table B1's experience by accident year.",
        [GROUP, YEAR_ENDING],
        [
            LOSS_COSTS._replace(sign="positive"),
            LOSSES,
            *(
                Field(
                    f"{kind}_ratio",
                    "factor",
                    "a partial ratio, for display",
                    "carried",
                    optional=True,
                    printed=TYPE_LABELS[kind],
                )
                for kind in ("fire", "ec", "burglary", "aop")
            ),
        ],
    ),
    "experience_factors": TableSpec(
        "Optional. The factors at which `experience` stands. `import`, `init` and `record-factors` write it.",
        [
            COVERAGE._replace(labels={}),
            Field("loss_type", "code", choices=(*PROPERTY_TYPES, "liability")),
            Field("year_ending", "date"),
        ],
        [
            Field("experience_ending", "date", "that of the review which valued the losses"),
            *(
                Field(name, "factor", about, optional=True, sign="positive", exact=True)
                for name, about in _RECORDED_FACTORS.items()
            ),
        ],
    ),
    "margins": TableSpec(
        "Table B2's experience by territory and by coverage, for a group that has no `cells`.",
        [
            GROUP._replace(
                choices=BY_TERRITORY,
                labels=GROUP_LABELS | {"lessors_occupants": f"{GROUP_LABELS['lessors_occupants']}|liability"},
            ),
            Field(
                "variable",
                "code",
                choices=("territory", "coverage"),
                labels={"territory": "[0-9]+", "coverage": "|".join(COVERAGE_LABELS.values())},
            ),
            Field(
                "level",
                "code",
                "a territory or a coverage",
                domain="{1}",
                printed="territory",
                labels=COVERAGE_LABELS,
            ),
        ],
        [
            LOSS_COSTS,
            LOSSES,
            EARNED_RISKS,
            Field(
                "minimum_bias",
                "factor",
                "the balanced minimum bias change",
                "carried",
                most=100,
                printed="balanced minimum bias relative change",
            ),
        ],
    ),
    "cells": TableSpec(
        "Experience over all the years by coverage and territory. With it, Table B2's minimum bias is computed.",
        [COVERAGE._replace(choices=(*GROUPS["property"], *GROUPS["lessors_occupants"])), TERRITORY],
        [LOSS_COSTS, LOSSES, EARNED_RISKS],
    ),
    "losses_by_type": TableSpec(
        "Property losses over all the years, which weight Table B3's trends.",
        [
            PROPERTY_COVERAGE,
            Field("loss_type", "code", choices=PROPERTY_TYPES, printed="type of loss", labels=TYPE_LABELS),
        ],
        [LOSSES],
    ),
    "credibility": TableSpec(
        "Table C10's data.",
        [GROUP],
        [
            Field(
                "severity_factor",
                "factor",
                "1 + variance / mean²",
                "carried",
                optional=True,
                sign="positive",
                most=999,
                printed="severity modification factor",
            ),
            Field(
                "risks_per_occurrence",
                "number",
                "earned risks per occurrence",
                "carried",
                sign="positive",
                printed=".*ratio of earned risks to occurrences",
            ),
            EARNED_RISKS._replace(optional=True),
        ],
    ),
    "indices": TableSpec(
        "Quarterly cost indices, for property.",
        [Field("quarter_ending", "date")],
        _by_property_coverage(Field("", "number", "the index", sign="positive"), printed=INDEX_HEADINGS),
    ),
    "index_averages": TableSpec(
        "Average indices for accident years that `indices` does not cover.",
        [YEAR_ENDING],
        _by_property_coverage(
            Field("", "number", "the year's average index", "carried", sign="positive"), printed=INDEX_HEADINGS
        ),
        printed_beside="current cost factors.*",
    ),
    "carried_cost_factors": TableSpec(
        "Optional. Table C5's current cost factors, where they are another review's.",
        [YEAR],
        _by_property_coverage(Field("", "factor", "the current cost factor", "carried", sign="positive", most=10)),
    ),
    "exposure_increases": TableSpec(
        "Yearly growth in amounts of insurance, for Table C9. Optional without records.",
        [YEAR],
        _by_property_coverage(Field("", "percent", "the written increase", sign="any", most=1), "_pct"),
    ),
    "trend_history": TableSpec(
        "Optional. The history behind the selected trends.",
        [Field("series", "code", choices=SERIES, labels=SERIES_LABELS), Field("accident_year", "year")],
        [
            Field(
                "exposures",
                "amount",
                "trended exposures; without them there is no frequency fit",
                optional=True,
                printed="trended exposures",
            ),
            Field("total_losses", "amount", "all losses", sign="positive"),
            Field("normal_losses", "amount", "losses without the excess", sign="positive"),
            Field("occurrences", "amount", "their number", sign="positive", printed="incurred occurrences"),
        ],
    ),
    "ec_excess": TableSpec(
        "Long-term extended coverage experience. Optional without records; `records.monthly` replaces it.",
        [YEAR_ENDING],
        [
            *_EXCESS,
            Field(
                "state_excess_ratio",
                "factor",
                "blank in a year with no excess",
                "carried",
                blank=True,
                printed="state excess loss ratio",
            ),
        ],
        alike=["aop_excess"],
    ),
    "aop_excess": TableSpec("The same for all other property.", [YEAR_ENDING], _EXCESS, alike=["ec_excess"]),
    "state_triangle": _triangle("Optional. The state's lessors/occupants losses, blended with the multistate ones."),
    **{
        f"{group}_triangle": _triangle(
            f"Multistate {group.replace('_', '/')} losses. Optional without records, or where they are dated."
        )
        for group in LIABILITY_GROUPS
    },
    **_EXPENSE_TABLES,
    "wind_hail": TableSpec(
        "Optional. Wind and hail losses over all the years, for the exclusion credits.",
        [PROPERTY_COVERAGE],
        [Field("wind_hail_losses", "amount", "adjusted as the other losses are", printed="wind and hail losses")],
    ),
    "permanent_yards": TableSpec(
        "Optional. A manual page that passes through unchanged.",
        [TERRITORY, Field("protection_class", "code")],
        [Field("loss_cost", "factor", "per $100", exact=True, printed="loss cost per 100")],
    ),
    "employment_practices": TableSpec(
        "Optional. A manual page that passes through unchanged.",
        [
            Field(
                "employees",
                "code",
                printed="number of employees",
                labels={"each additional": "each additional employee"},
            )
        ],
        [
            Field(name, "factor", "per employee", exact=True)
            for name in ("mercantile_restaurant", "wholesale", "all_other")
        ],
    ),
    "prior_factors": TableSpec(
        "Optional. The prior review's factors, for the supplement.",
        _PRIOR_KEYS,
        [Field("prior", "number", "the prior review's figure", sign="any", exact=True)],
    ),
    "loss_shares": TableSpec(
        "Optional. The supplement's split of property losses. Loss records with time element give it too.",
        [PROPERTY_COVERAGE, Field("cause", "code", choices=("property_damage", "business_interruption"))],
        [
            Field(f"{kind}_pct", "percent", "the share", most=1, blank=True, printed=TYPE_LABELS[kind])
            for kind in ("fire", "ec", "burglary", "aop")
        ],
    ),
    "rating_factors": TableSpec(
        "Optional. The manual's factors, for re-rating premium records. Each variable is a column of the records.",
        [COVERAGE, Field("variable", "code"), Field("level", "code")],
        [Field("factor", "factor", "applied to the base loss cost", sign="positive", most=999, exact=True)],
    ),
    "multistate_loss_costs": TableSpec(
        "Optional. Other states' present loss costs. With it, sales and payroll experience from records is multistate.",
        [
            Field("state", "code"),
            COVERAGE._replace(choices=("sales", "payroll")),
            Field("territory", "code", "or `statewide`"),
        ],
        [Field("loss_cost", "factor", "the current loss cost there", sign="positive", most=999, exact=True)],
    ),
    "history": HISTORY,
}
