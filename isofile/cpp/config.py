"""The Commercial Package Policy config."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from isofile.engine.config import FilingConfig
from isofile.errors import listing
from isofile.figures.rounding import round_half_up
from isofile.reading.configs.schema import (
    CarriedFactor,
    Date,
    Factor,
    OneOf,
    Positive,
    Section,
    TableFile,
    Text,
    Whole,
    setting,
)

SIDES = ("property", "liability")
"""Each type of policy has a PMF for each of these. The config and the exhibits call them sides."""
TOP, STATE, MULTILINE = "top", "state", "multiline"
"""TOP is ISO's abbreviation for type of policy. MULTILINE is all the package types of policy as one."""
_RESERVED_WORDS = (
    "all",
    "total",
    "statewide",
    "coverage",
    MULTILINE,
    "multiline_total",
    "statewide_as_filed",
    "unplaced",
)
_CELL_COLUMNS = ("name", "year", "losses", "loss_costs", "occurrences", "experience_ratio", "relativity", "credibility")
_NAME = re.compile(r"[a-z][a-z0-9_]{0,39}")
_NAME_RULE = "becomes part of a file or column name. Use small letters, digits and _ only."

Side = Annotated[str, OneOf(SIDES)]
TableName = Annotated[str, OneOf(("implicit_pmfs", "current_pmfs", "history"))]
ExhibitRole = Annotated[str, OneOf(("relativities", "experience", "state_experience", "states"))]


class TypeOfPolicy(Section):
    """A kind of package, such as Motel/Hotel."""

    name: Text = setting("What the exhibits call it.")
    assignment: Text | None = setting("What the manual page calls it, if that differs.", None)
    division_two: Factor | None = setting("Its factor for Division Two, if that is not the one under manual.", None)
    other_divisions: Factor | None = setting("Its factor for all other divisions, likewise.", None)


class PmfCaps(Section):
    """The cap on a package modification factor (PMF), and the limits on a coverage's implicit PMF."""

    pmf: Factor = setting("The maximum PMF, to two places.", "1.00")
    implicit_min: Factor = setting("The minimum implicit PMF.", "0.50")
    implicit_max: Factor = setting("The maximum implicit PMF.", "1.50")

    def problems(self) -> Iterable[tuple[str, str]]:
        if round_half_up(self.pmf.value, 2) != self.pmf.value:
            yield "pmf", "has more than the two places that the manual prints. Round it."
        if self.implicit_min.value > min(self.implicit_max.value, self.pmf.value):
            yield "implicit_min", "is above implicit_max or pmf. Write a smaller number."


class ManualSettings(Section):
    """The manual page's factors that the review leaves as they are."""

    division_two: Factor = setting("The manual's factor for Division Two, which this review does not change.", "0.90")
    other_divisions: Factor = setting("Its factor for all other divisions, likewise.", "1.00")


class VariableSettings(Section):
    """One variable of a relativity analysis."""

    k: Positive | None = setting("K of P / (P + K), or the full credibility standard of the square-root rule.", None)
    digits: Annotated[int, Whole(0, 12)] = setting("The length of its codes, to restore leading zeros.", "0")
    balancing_factor: CarriedFactor | None = setting(
        "With published relativities, the multiplier that balances them, where the cells cannot give it.", None
    )


class CellCredibility(Section):
    """How cells are grouped for empirical Bayes credibility."""

    groups: dict[str, Annotated[list[Text], Field(min_length=1)]] = setting("The types of policy in each group.")
    k: dict[str, Positive] = setting(
        "K by group, or by group/territory. Left out, it is estimated from yearly_cells.", {}
    )

    def group_faults(self, known: list[str]) -> Iterable[str]:
        """What is wrong with the groups, given the types of policy that the analysis can have."""
        listed = Counter(top for tops in self.groups.values() for top in tops)
        for top, count in listed.items():
            if top not in known:
                yield f"{top} is not among {listing(known)}."
            elif count > 1:
                yield f"{top} is listed twice."


class DataBasis(Section):
    """What the exhibits say of an analysis's experience. No formula uses it."""

    years: Annotated[int, Whole(1, 99)] | None = setting("How many accident years it has.", None)
    ending: Date | None = setting("The end of the latest accident year.", None)
    evaluated: Date | None = setting("The date at which the losses are valued.", None)
    limits: Text | None = setting("The limits or the deductible of the losses, such as basic limits.", None)
    adjustments: Text | None = setting("What else was done to the losses, such as developed to ultimate.", None)


class Analysis(Section):
    """One coverage's relativity analysis: its method, variables and tables."""

    fit: Annotated[str, OneOf(("bailey", "least-squares", "one-way", "marginal"))] = setting(
        "How relativities are found. marginal is a one-way analysis of each variable, as for inland marine."
    )
    scaled: bool = setting("Whether each variable's fitted relativities are scaled to average 1.", False)
    credibility: Annotated[str, OneOf(("loss-costs", "occurrences", "none"))] = setting(
        "P / (P + K) on loss costs; the truncated square root of occurrences over k; or full credibility."
    )
    variables: dict[str, VariableSettings | None] = setting(
        "In the order of the fit: top, the class, then territory or state."
    )
    pooled: bool = setting("Whether all package types of policy are one level, called multiline.", False)
    rounded_mean: bool = setting("Whether cell relativities divide ratios that are rounded to three places.", False)
    base_ratio: CarriedFactor | None = setting(
        "In a marginal analysis, the ratio that has a relativity of 1. Left out, that of all the cells.", None
    )
    cell_credibility: CellCredibility | None = setting(
        "Empirical Bayes credibility for each cell, before the fit.", None
    )
    cells: TableFile | None = setting("The experience by cell.", None)
    yearly_cells: TableFile | None = setting("The experience by cell and year, in place of cells.", None)
    reported_cells: TableFile | None = setting(
        "Unadjusted premium and losses by cell and year, in place of cells.", None
    )
    yearly_factors: TableFile | None = setting("The factors that adjust reported_cells, by year.", None)
    loss_cost_changes: TableFile | None = setting("The changes that bring reported_cells to the current level.", None)
    policy_months: Annotated[int, Whole(1, 60)] | None = setting("The term of those policies. Left out, 12.", None)
    carried: TableFile | None = setting("Relativities to use in place of a fit, where the cells lack a variable.", None)
    carried_states: TableFile | None = setting("The same for the states.", None)
    state_cells: TableFile | None = setting("With carried_states, this state's own cells.", None)
    differentials: TableFile | None = setting("Factors that take a multistate change to this state.", None)
    basis: DataBasis = setting("The basis of the experience, which each exhibit states.", {})
    table_numbers: dict[ExhibitRole, Text] = setting("The filing's numbers for this analysis's exhibits.", {})

    def variable(self, name: str) -> VariableSettings:
        return self.variables[name] or VariableSettings.model_validate({})

    @property
    def source(self) -> str:
        """The table that has the adjusted experience, or whose layout it takes."""
        return "yearly_cells" if self.yearly_cells or self.reported_cells else "cells"

    @property
    def applies_credibility(self) -> bool:
        """Whether credibility is applied. A marginal analysis's carried relativities already have it."""
        return self.credibility != "none" and not (self.carried and self.fit == "marginal")

    @property
    def in_cells(self) -> list[str]:
        """The variables that the cells have."""
        return list(self.variables)[:2] if self.carried else list(self.variables)

    def problems(self) -> Iterable[tuple[str, str]]:
        yield from self._variable_problems()
        if self.base_ratio and self.fit != "marginal":
            yield "base_ratio", "is only for a marginal analysis. Remove it."
        yield from self._source_problems()
        if self.fit == "one-way":
            yield from self._one_way_problems()
        for key in ("carried_states", "state_cells"):
            if bool(getattr(self, key)) != bool(self.carried and STATE in self.variables):
                yield (
                    key,
                    "goes with published relativities and a variable called state. Give all of them, or remove it.",
                )
        if self.pooled and self.differentials:
            yield "differentials", "do not apply to a pooled analysis. Remove them."
        for role, number in self.table_numbers.items():
            if not re.fullmatch(r"[0-9A-Z][0-9A-Z.-]{0,9}", number):
                yield f"table_numbers.{role}", "starts a file's name. Use digits and capital letters, such as 16C."

    def _source_problems(self) -> Iterable[tuple[str, str]]:
        if [self.cells, self.yearly_cells, self.reported_cells].count(None) != 2:
            yield "cells", "or yearly_cells or reported_cells must be given, and only one of them."
        for key in ("yearly_factors", "loss_cost_changes", "policy_months"):
            if getattr(self, key) and not self.reported_cells:
                yield key, "is only for reported_cells. Remove it."

    def _variable_problems(self) -> Iterable[tuple[str, str]]:
        names = list(self.variables)
        if names[:1] != [TOP] or (len(names) == 1) != (self.fit == "one-way") or names[1:2] == [STATE]:
            cause = "must be top alone for a one-way analysis; otherwise top, then a class variable, then any others."
            yield "variables", cause
        for name in names:
            if not _NAME.fullmatch(name) or name in _CELL_COLUMNS:
                yield f"variables.{name}", f"{_NAME_RULE} It must differ from the cells' other columns."
            elif self.applies_credibility and self.fit != "one-way" and not self.variable(name).k:
                yield f"variables.{name}.k", "is missing. The credibility rule needs it."
            if self.variable(name).balancing_factor and not self.carried:
                yield f"variables.{name}.balancing_factor", "is only for published relativities. Remove it."

    def _one_way_problems(self) -> Iterable[tuple[str, str]]:
        for key in ("yearly_cells", "carried", "cell_credibility", "pooled"):
            if getattr(self, key):
                yield key, "does not apply to a one-way analysis. Remove it."
        if self.credibility != "loss-costs":
            yield "credibility", "must be loss-costs for a one-way analysis."


class CoverageSettings(Section):
    """One coverage of a package, such as Basic Group I."""

    name: Text = setting("What the exhibits call it.")
    side: Side = setting("Which PMF it is part of.")
    multistate: bool = setting("Whether it is reviewed for all states together. Capping never moves it then.", False)
    loss_costs_from_cells: bool = setting("Whether Table 2's loss costs are the analysis's latest-year totals.", False)
    analysis: Analysis | None = setting("Its relativity analysis. With none, its implicit PMFs do not change.", None)

    def problems(self) -> Iterable[tuple[str, str]]:
        analysis = self.analysis
        if self.loss_costs_from_cells and (not analysis or analysis.pooled or STATE in analysis.variables):
            yield "loss_costs_from_cells", "needs an analysis of this state alone, by type of policy."


class CppConfig(FilingConfig):
    """A package policy filing."""

    monoline: Text = setting("The type-of-policy code of monoline business.", "10")
    types_of_policy: Annotated[dict[str, TypeOfPolicy], Field(min_length=1)] = setting("The packages, by code.")
    caps: PmfCaps = setting("The cap and the limits.", {})
    statewide_current_pmf: dict[Side, CarriedFactor] = setting(
        "The current PMFs' statewide average. Left out, it is worked out from the current PMFs.", {}
    )
    manual: ManualSettings = setting("The manual page's other columns.", {})
    coverages: Annotated[dict[str, CoverageSettings], Field(min_length=1)] = setting(
        "The coverages, in the exhibits' order."
    )
    tables: dict[TableName, TableFile | None] = setting("The input tables that belong to no one analysis.")

    def tops_of(self, analysis: Analysis) -> list[str]:
        """The types of policy that an analysis can have."""
        return [self.monoline, *([MULTILINE] if analysis.pooled else self.types_of_policy)]

    def problems(self) -> Iterable[tuple[str, str]]:
        yield from super().problems()
        for code in self.types_of_policy:
            if code.lower() in (*_RESERVED_WORDS, self.monoline.lower(), ""):
                cause = "is the monoline code, or a word that the exhibits use. Choose another."
                yield f"types_of_policy.{code}", cause
        for key, coverage in self.coverages.items():
            if not _NAME.fullmatch(key) or key in _RESERVED_WORDS:
                yield f"coverages.{key}", f"{_NAME_RULE} It must not be a word such as total."
            if coverage.analysis and coverage.analysis.cell_credibility:
                for cause in coverage.analysis.cell_credibility.group_faults(self.tops_of(coverage.analysis)):
                    yield f"coverages.{key}.analysis.cell_credibility.groups", cause
