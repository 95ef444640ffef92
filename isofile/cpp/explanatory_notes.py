"""The account of the method that opens each section of the package policy's documents, and each exhibit's basis."""

from collections.abc import Iterator

from isofile.cpp.analysis.coverage import heading_of
from isofile.cpp.config import STATE, Analysis, CoverageSettings, CppConfig
from isofile.engine.documents import in_series, long_date, valuation
from isofile.engine.plain_words import setting_shown
from isofile.engine.run import Run
from isofile.errors import counted
from isofile.figures.formats import TWO_PLACES
from isofile.methods.relativities import METHOD_NAMES

SCOPE = "Scope of the revision"
PMFS = "Calculation of the PMFs"
ANALYSES = "Relativity analyses"
SENSITIVITY = "Sensitivity and uncertainty"
HISTORY = "Prior revisions"
_FITS = METHOD_NAMES | {"one-way": "a one-way analysis", "marginal": "a one-way analysis of each variable"}
_FULL_NAMES = {"OL&T": "Owners, Landlords and Tenants (OL&T)", "M&C": "Manufacturers and Contractors (M&C)"}


def explanatory_notes(run: Run[CppConfig]) -> dict[str, list[str]]:
    return {
        SCOPE: [
            "A package modification factor (PMF) converts monoline loss costs to those for a package policy. Each type "
            "of policy has one for property and one for liability. Table 1 compares the current PMFs with the revised "
            f"ones, which are capped at {TWO_PLACES.shown(run.config.caps.pmf.value)}."
        ],
        PMFS: list(_pmfs(run.config)),
        ANALYSES: list(_analyses(run.config)),
        SENSITIVITY: ["Each line is the review with one selection or input changed, and all the rest as filed."],
        HISTORY: ["These are for comparison. No figure of this review depends on them."],
    }


def _pmfs(config: CppConfig) -> Iterator[str]:
    caps, coverages = config.caps, config.coverages.values()
    unchanged = [coverage.name for coverage in coverages if not coverage.analysis]
    multistate = [coverage.name for coverage in coverages if coverage.multistate]
    yield (
        "Each coverage within a package has an implicit PMF. Its indicated implicit PMF is the current one, adjusted "
        "by the change from its relativity analysis. The indicated PMF averages these on aggregate loss costs at "
        "monoline "
        "level." + (f" There is no analysis, and so no change, for {in_series(unchanged)}." if unchanged else "")
    )
    yield (
        f"A PMF is capped at {TWO_PLACES.shown(caps.pmf.value)}, and an implicit PMF is limited to the range from "
        f"{setting_shown(caps.implicit_min)} to {setting_shown(caps.implicit_max)}. The off-balance from the cap goes "
        "first to the same type of policy's other PMF, and then to the uncapped types of policy."
        + (f" It never moves the multistate coverages: {in_series(multistate)}." if multistate else "")
    )


def _analyses(config: CppConfig) -> Iterator[str]:
    yield (
        "Each analysis compares the experience of package policies with that of monoline policies, allowing for their "
        "distributions by class. An experience ratio is adjusted losses over aggregate loss costs at current level. "
        "Adjusted losses include all loss adjustment expense (LAE), and are adjusted as each table's heading says. "
        "Formula relativities are fitted to those ratios, weighted for credibility, and balanced to an average of 1. "
        "A type of policy's indicated change is its balanced relativity over the monoline one."
    )
    for coverage in config.coverages.values():
        if analysis := coverage.analysis:
            variables = in_series([heading_of(name).lower() for name in analysis.variables])
            method = f"are from {_FITS[analysis.fit]}."
            if analysis.carried:
                method = f"{method} They are" if analysis.fit in METHOD_NAMES else "are"
                method += " as published, since the filing does not give all that is needed to recalculate them."
            name = _FULL_NAMES.get(coverage.name, coverage.name)
            yield f"{name}. The relativities by {variables} {method} {_credibility(analysis)}".strip()


def _credibility(analysis: Analysis) -> str:
    constants: dict[str, list[str]] = {}
    for name in analysis.variables:
        if k := analysis.variable(name).k:
            constants.setdefault(setting_shown(k), []).append(heading_of(name).lower())
    if not (analysis.applies_credibility and constants):
        return ""
    unit = "${}" if analysis.credibility == "loss-costs" else "{} occurrences"
    values = [
        unit.format(k) + (f" for {in_series(names)}" if len(constants) > 1 else "") for k, names in constants.items()
    ]
    if analysis.credibility == "loss-costs":
        return (
            f"Credibility is P / (P + K), where P is all the years' aggregate loss costs and K is {in_series(values)}."
        )
    return f"Credibility is by the square root rule, with a full credibility standard of {in_series(values)}."


def basis_of(run: Run[CppConfig], name: str) -> str:
    """The scope, basis, limits and valuation date of an exhibit's data."""
    config = run.config
    stem = name.partition("_")[2]
    for key in sorted(config.coverages, key=len, reverse=True):
        prefix, coverage = f"{key.replace('_', '-')}-", config.coverages[key]
        if coverage.analysis and stem.startswith(prefix):
            return _analysis_basis(config, coverage, coverage.analysis, stem.removeprefix(prefix))
    if name.startswith(("01_", "02_")):
        return f"{config.state}. The weights are each coverage's aggregate loss costs for its latest year."
    return f"{config.state}, statewide."


def _analysis_basis(config: CppConfig, coverage: CoverageSettings, analysis: Analysis, exhibit: str) -> str:
    if exhibit == "differentials":
        return f"{config.state}, relative to multistate."
    is_multistate = (coverage.multistate or STATE in analysis.variables) and exhibit != "state-experience"
    stated = analysis.basis
    period = counted(stated.years, "accident year") if stated.years else "accident years"
    years = f", for the {period} ending {long_date(stated.ending)}" if stated.ending else ""
    limits = f" at {stated.limits}" if stated.limits else ""
    adjusted = f"trended and {stated.adjustments}" if stated.adjustments else "trended"
    return (
        f"{'Multistate' if is_multistate else config.state}{years}. Incurred losses and all LAE{limits}, {adjusted}. "
        f"Aggregate loss costs at the current level and implicit PMFs. {valuation(stated.evaluated, stated.ending)}"
    )
