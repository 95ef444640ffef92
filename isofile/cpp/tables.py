"""The package policy input tables. Their columns follow the config's coverages and variables.

A field's `printed` is a pattern for its heading in the circular, in small letters and without punctuation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from isofile.cpp.config import MULTILINE, SIDES, STATE, TOP, Analysis, CppConfig
from isofile.engine.history import HISTORY
from isofile.engine.reported import EXCESS_LOSSES, PROJECTION_FIELDS, RATE_CHANGES, YEAR, factor_field
from isofile.engine.review import Supplied
from isofile.reading.configs.schema import UnusableSettingError
from isofile.reading.fields import Field, TableSpec, words_of

_SPAN = r"(?:(?:5|five) year|.*\b[0-9]{4} [0-9]{4})"
_AGGREGATE = r"agg(?:r|regate)? loss costs?(?: (?:at )?current (?:level|implicit pmf))?"
_LATEST_HEADING = rf"(?!{_SPAN} ).*[0-9] {_AGGREGATE}|latest year (?:aggregate )?loss costs"
_FIVE_YEAR_HEADING = rf"{_SPAN} {_AGGREGATE}"
_RATIO_HEADING = rf"{_SPAN} exp(?:er|erience)? ratio(?: at current pmf)?"
_FORMULA_HEADING = "(?:lst sq |bailey )?formula relativ(?:ity)?"
_CREDIBILITY_HEADING = "credibility z(?: c)?"
_CLASS_HEADING = "category|class(?: group)?|rating group"
_ASSIGNMENT_HEADING = "package modification assignment(?: pma)?"
_SIDE_HEADINGS = {"property": "three four five eight property", "liability": "four six liability"}

_SHORT_COVERAGE_NAMES = {
    "basic group i": "basic grp i",
    "basic group ii": "basic grp ii",
    "special causes of loss": "sp cause loss",
    "inland marine": "inl mar",
    "local products": "local product",
    "products": "multi product",
}
_SHORT_POLICY_NAMES = {"institutional": "institution", "industrial": "ind(?:ust)? proc(?:ess)?"}

_NAME = Field("name", "text", "the class's name", optional=True)
_LATEST = Field("latest_loss_costs", "amount", "the latest year's, at current implicit PMF", printed=_LATEST_HEADING)
_FIVE_YEAR = Field("five_year_loss_costs", "amount", "for all the years", printed=_FIVE_YEAR_HEADING)
_RATIO = Field(
    "experience_ratio", "factor", "adjusted losses over loss costs, for all the years", printed=_RATIO_HEADING
)
_WEIGHTED_RATIO = Field(
    "weighted_experience_ratio",
    "factor",
    "after cell credibility",
    "carried",
    optional=True,
    printed="z weighted experience ratio",
)
_OCCURRENCES = Field(
    "occurrences",
    "amount",
    "needed where credibility is on occurrences",
    optional=True,
    printed="number of occurrences",
)
_FORMULA = Field("formula_relativity", "factor", "the fitted relativity", "carried", most=100, printed=_FORMULA_HEADING)
_CREDIBILITY = Field(
    "credibility",
    "factor",
    "where the cells cannot give it",
    "carried",
    optional=True,
    most=1,
    printed=_CREDIBILITY_HEADING,
)
_ADJUSTMENTS = [
    factor_field("rate_modification", "the average that the premium was written at"),
    factor_field("multiplier", "the loss cost multiplier, likewise", "lcm"),
    factor_field("package_factor", "the PMF, likewise; monoline takes none", "pmf"),
    *PROJECTION_FIELDS,
]


def _top(codes: Sequence[str]) -> Field:
    return Field(
        TOP, "code", "the type of policy", choices=codes, aliases=("type_of_policy",), printed=_ASSIGNMENT_HEADING
    )


def filing_specs(tops: Sequence[str], coverages: Sequence[str]) -> dict[str, TableSpec]:
    """The tables that belong to no one analysis, by their key under `tables`."""
    current = Field("", "factor", "the current PMF", optional=True, sign="positive", most=10, exact=True)
    return {
        "implicit_pmfs": TableSpec(
            "Table 2's data. A row says that a type of policy has a coverage.",
            [_top(tops), Field("coverage", "code", "a key under `coverages`", choices=coverages)],
            [
                Field(
                    "loss_costs",
                    "amount",
                    "blank with `loss_costs_from_cells`",
                    blank=True,
                    printed="aggregate loss costs",
                ),
                Field(
                    "current_ipmf",
                    "factor",
                    "the current implicit PMF",
                    sign="positive",
                    most=10,
                    exact=True,
                    printed="current implicit pmf",
                ),
            ],
        ),
        "current_pmfs": TableSpec(
            "The manual's PMFs.",
            [_top(tops)],
            [
                *(current._replace(name=side, printed=_SIDE_HEADINGS[side]) for side in SIDES),
                current._replace(
                    name="combined",
                    about="for display; left out, it is computed",
                    kind="carried",
                    printed="current combined",
                ),
            ],
        ),
        "history": HISTORY,
    }


def analysis_specs(coverage: str, tops: Sequence[str], variables: Sequence[tuple[str, int]]) -> dict[str, TableSpec]:
    """An analysis's tables. `variables` are the cells' keys after the type of policy, each with its digits."""
    keys = [_top(tops)._replace(domain=f"{coverage}.{TOP}")]
    for at, (name, digits) in enumerate(variables):
        heading = _CLASS_HEADING if at == 0 else ""
        keys.append(Field(name, "code", "a level", domain=f"{coverage}.{name}", digits=digits, printed=heading))
    cells = [_NAME, _LATEST, _FIVE_YEAR, _RATIO, _OCCURRENCES]
    yearly = [
        _NAME,
        Field("loss_costs", "amount", "at current implicit PMF"),
        Field("losses", "amount", "adjusted"),
        _OCCURRENCES,
    ]
    return {
        "cells": TableSpec(
            "One row for each combination of the variables that has experience.",
            keys,
            [*cells, _WEIGHTED_RATIO],
            alike=["all"],
        ),
        "yearly_cells": TableSpec("The same by year, for cell credibility.", [*keys, Field("year", "year")], yearly),
        "reported_cells": TableSpec(
            "Experience before any adjustment. A factor that is given here replaces the year's.",
            [*keys, YEAR],
            [
                _NAME,
                Field("premium", "amount", "as it was earned", aliases=("earned_premium",)),
                Field("losses", "amount", "as they are reported", aliases=("incurred_losses",)),
                EXCESS_LOSSES,
                _OCCURRENCES,
                *_ADJUSTMENTS,
            ],
        ),
        "yearly_factors": TableSpec("The factors for `reported_cells`.", [YEAR], _ADJUSTMENTS),
        "loss_cost_changes": RATE_CHANGES,
        "one_way_cells": TableSpec(
            "`cells` for a one-way analysis. Published credibilities need a row `multiline` with just its credibility.",
            [_top([*tops, MULTILINE])],
            [
                _LATEST._replace(blank=True),
                _RATIO._replace(blank=True),
                Field("ten_year_loss_costs", "amount", "with these, credibility is computed", optional=True),
                _CREDIBILITY,
            ],
            printed_beside="coverage",
        ),
        "carried": TableSpec(
            "Relativities in place of a fit. With `credibility: none` they are taken as already balanced.",
            [
                Field("variable", "code", "a variable's name"),
                Field("level", "code", "its level", domain=f"{coverage}.{{0}}"),
            ],
            [_FORMULA, _CREDIBILITY],
        ),
        "carried_states": TableSpec(
            "The states' published relativities. Only this state need be named.",
            [Field("rank", "code", "the row's number")],
            [Field(STATE, "text", "as the config's `state` has it", blank=True), _FORMULA, _CREDIBILITY],
        ),
        "state_cells": TableSpec("This state's part of published multistate cells.", keys[:2], cells, alike=["all"]),
        "differentials": TableSpec(
            "Factors on a multistate change.",
            [_top(tops)],
            [Field("differential", "factor", "this state's", sign="positive", most=10)],
        ),
    }


def tables(config: CppConfig) -> Iterator[Supplied]:
    """A type of policy or a coverage may go by the name that the config gives it."""
    labels: dict[str, dict[str, str]] = {}
    with suppress(UnusableSettingError):
        labels[TOP] = _type_of_policy_labels(config)
        labels["coverage"] = _coverage_labels(config)
    for table in _tables(config):
        keys = [key._replace(labels=labels.get(key.name, {})) for key in table.spec.keys]
        yield table._replace(spec=table.spec._replace(keys=keys))


def _tables(config: CppConfig) -> Iterator[Supplied]:
    for name, spec in filing_specs(list(config.types_of_policy), list(config.coverages)).items():
        if file := config.tables.get(name):
            yield Supplied(f"tables.{name}", file, spec)
    for key, coverage in config.coverages.items():
        with suppress(UnusableSettingError):  # `check` goes on to the other coverages' tables
            if coverage.analysis:
                yield from _analysis_tables(config, key, coverage.analysis)


def _analysis_tables(config: CppConfig, coverage: str, analysis: Analysis) -> Iterator[Supplied]:
    variables = [(name, analysis.variable(name).digits) for name in analysis.in_cells[1:]]
    specs = analysis_specs(coverage, config.tops_of(analysis), variables)
    one_way = specs.pop("one_way_cells")
    if analysis.cells and analysis.fit == "one-way":
        specs["cells"] = one_way
    variable, level = specs["carried"].keys
    specs["carried"] = specs["carried"]._replace(keys=[variable._replace(choices=list(analysis.variables)), level])
    for name, spec in specs.items():
        if file := getattr(analysis, name):
            yield Supplied(f"coverages.{coverage}.analysis.{name}", file, spec)


def _type_of_policy_labels(config: CppConfig) -> dict[str, str]:
    return {config.monoline: "monoline"} | {
        code: f"(?:mult(?:iline)? )?(?:{_label_pattern(_SHORT_POLICY_NAMES, policy.name, policy.assignment)})"
        for code, policy in config.types_of_policy.items()
    }


def _coverage_labels(config: CppConfig) -> dict[str, str]:
    return {key: _label_pattern(_SHORT_COVERAGE_NAMES, coverage.name) for key, coverage in config.coverages.items()}


def _label_pattern(short_forms: dict[str, str], *names: str | None) -> str:
    words = [words_of(name) for name in names if name]
    return "|".join([*words, *(short_forms[name] for name in words if name in short_forms)])
