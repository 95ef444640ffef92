"""The package policy input tables. Their columns follow the config's coverages and variables.

Each is a pattern for words in small letters and without punctuation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from isofile.cpp.config import MULTILINE, SIDES, STATE, TOP, Analysis, CppConfig
from isofile.engine.history import HISTORY
from isofile.engine.review import Supplied
from isofile.reading.configs.schema import UnusableSettingError
from isofile.reading.fields import Field, TableSpec, words_of

_SPAN = r"(?:(?:5|five) year|.*\b[0-9]{4} [0-9]{4})"
_AGGREGATE = r"agg(?:r|regate)? loss costs?(?: (?:at )?current (?:level|implicit pmf))?"
LATEST = rf"(?!{_SPAN} ).*[0-9] {_AGGREGATE}|latest year (?:aggregate )?loss costs"
FIVE_YEAR = rf"{_SPAN} {_AGGREGATE}"
RATIO = rf"{_SPAN} exp(?:er|erience)? ratio(?: at current pmf)?"
FORMULA = "(?:lst sq |bailey )?formula relativ(?:ity)?"
CREDIBILITY = "credibility z(?: c)?"
CLASS = "category|class(?: group)?|rating group"
ASSIGNMENT = "package modification assignment(?: pma)?"
_SIDE_HEADINGS = {"property": "three four five eight property", "liability": "four six liability"}

_COVERAGES = {
    "basic group i": "basic grp i",
    "basic group ii": "basic grp ii",
    "special causes of loss": "sp cause loss",
    "inland marine": "inl mar",
    "local products": "local product",
    "products": "multi product",
}
_TYPES_OF_POLICY = {"institutional": "institution", "industrial": "ind(?:ust)? proc(?:ess)?"}


def _pattern(short_forms: dict[str, str], *names: str | None) -> str:
    words = [words_of(name) for name in names if name]
    return "|".join([*words, *(short_forms[each] for each in words if each in short_forms)])


def type_of_policy_labels(config: CppConfig) -> dict[str, str]:
    return {config.monoline: "monoline"} | {
        code: f"(?:mult(?:iline)? )?(?:{_pattern(_TYPES_OF_POLICY, each.name, each.assignment)})"
        for code, each in config.types_of_policy.items()
    }


def coverage_labels(config: CppConfig) -> dict[str, str]:
    return {key: _pattern(_COVERAGES, each.name) for key, each in config.coverages.items()}


_NAME = Field("name", "text", "the class's name", optional=True)
_LATEST = Field("latest_loss_costs", "amount", "the latest year's, at current implicit PMF", printed=LATEST)
_RATIO = Field("experience_ratio", "factor", "adjusted losses over loss costs, for all the years", printed=RATIO)
_OCCURRENCES = Field(
    "occurrences",
    "amount",
    "needed where credibility is on occurrences",
    optional=True,
    printed="number of occurrences",
)
_FORMULA = Field("formula_relativity", "factor", "the fitted relativity", "carried", most=100, printed=FORMULA)
_Z = Field(
    "credibility",
    "factor",
    "where the cells cannot give it",
    "carried",
    optional=True,
    most=1,
    printed=CREDIBILITY,
)


def _top(codes: Sequence[str]) -> Field:
    return Field(TOP, "code", "the type of policy", choices=codes, aliases=("type_of_policy",), printed=ASSIGNMENT)


def filing_specs(tops: Sequence[str], coverages: Sequence[str]) -> dict[str, TableSpec]:
    current = Field("", "factor", "the PMF now in force", optional=True, sign="positive", most=10, exact=True)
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
    """`variables` are the cells' keys after the type of policy, each with its digits."""
    keys = [
        _top(tops)._replace(domain=f"{coverage}.{TOP}"),
        *(Field(name, "code", "a level", domain=f"{coverage}.{name}", digits=digits) for name, digits in variables),
    ]
    keys[1:2] = [key._replace(printed=CLASS) for key in keys[1:2]]
    cells = [
        _NAME,
        _LATEST,
        Field("five_year_loss_costs", "amount", "for all the years", printed=FIVE_YEAR),
        _RATIO,
        _OCCURRENCES,
        Field(
            "weighted_experience_ratio",
            "factor",
            "after cell credibility",
            "carried",
            optional=True,
            printed="z weighted experience ratio",
        ),
    ]
    yearly = [
        _NAME,
        Field("loss_costs", "amount", "at current implicit PMF"),
        Field("losses", "amount", "adjusted"),
        _OCCURRENCES,
    ]
    return {
        "cells": TableSpec(
            "One row for each combination of the variables that has experience.", keys, cells, False, ["all"]
        ),
        "yearly_cells": TableSpec("The same by year, for cell credibility.", [*keys, Field("year", "year")], yearly),
        "one_way_cells": TableSpec(
            "`cells` for a one-way analysis. Carried credibilities need a row `multiline` with just its credibility.",
            [_top([*tops, MULTILINE])],
            [
                _LATEST._replace(blank=True),
                _RATIO._replace(blank=True),
                Field("ten_year_loss_costs", "amount", "with these, credibility is computed", optional=True),
                _Z,
            ],
            printed_beside="coverage",
        ),
        "carried": TableSpec(
            "Relativities in place of a fit. With `credibility: none` they are taken as already balanced.",
            [
                Field("variable", "code", "a variable's name"),
                Field("level", "code", "its level", domain=f"{coverage}.{{0}}"),
            ],
            [_FORMULA, _Z],
        ),
        "carried_states": TableSpec(
            "The states' carried relativities. Only this state need be named.",
            [Field("rank", "code", "the row's number")],
            [Field(STATE, "text", "as the config's `state` has it", blank=True), _FORMULA, _Z],
        ),
        "state_cells": TableSpec(
            "This state's part of carried multistate cells.", keys[:2], cells[:-1], False, ["all"]
        ),
        "differentials": TableSpec(
            "Factors on a multistate change.",
            [_top(tops)],
            [Field("differential", "factor", "this state's", sign="positive", most=10)],
        ),
    }


def _of_analysis(config: CppConfig, coverage: str, analysis: Analysis) -> Iterator[Supplied]:
    variables = [(name, analysis.variable(name).digits) for name in analysis.in_cells[1:]]
    specs = analysis_specs(coverage, config.tops_of(analysis), variables)
    one_way = specs.pop("one_way_cells")
    for name, spec in specs.items():
        if file := getattr(analysis, name):
            if name == "carried":
                spec = spec._replace(keys=[spec.keys[0]._replace(choices=list(analysis.variables)), spec.keys[1]])
            is_one_way = name == "cells" and analysis.fit == "one-way"
            yield Supplied(f"coverages.{coverage}.analysis.{name}", file, one_way if is_one_way else spec)


def tables(config: CppConfig) -> Iterator[Supplied]:
    """A type of policy or a coverage may go by the name that the config gives it."""
    labels: dict[str, dict[str, str]] = {}
    with suppress(UnusableSettingError):
        labels[TOP] = type_of_policy_labels(config)
        labels["coverage"] = coverage_labels(config)
    for each in _tables(config):
        keys = [key._replace(labels=labels.get(key.name, {})) for key in each.spec.keys]
        yield each._replace(spec=each.spec._replace(keys=keys))


def _tables(config: CppConfig) -> Iterator[Supplied]:
    for name, spec in filing_specs(list(config.types_of_policy), list(config.coverages)).items():
        if file := config.tables.get(name):
            yield Supplied(f"tables.{name}", file, spec)
    for key, coverage in config.coverages.items():
        with suppress(UnusableSettingError):  # `check` goes on to the other coverages' tables
            if coverage.analysis:
                yield from _of_analysis(config, key, coverage.analysis)
