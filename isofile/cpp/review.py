"""The package policy review: its stages in order, and what the commands need to know of it."""

from contextlib import suppress

from isofile.cpp.charts import charts
from isofile.cpp.config import MULTILINE, SIDES, TOP, CppConfig
from isofile.cpp.stages.analyses import liability_analyses, property_analyses
from isofile.cpp.stages.combined import combined
from isofile.cpp.stages.manual import manual_page
from isofile.cpp.stages.pmfs import pmfs
from isofile.cpp.stages.revenue import revenue
from isofile.cpp.stages.summary import summary
from isofile.cpp.tables import tables
from isofile.engine.review import Headline, Review
from isofile.engine.run import Run
from isofile.reading.settings import UnusableSettingError

STAGES = (property_analyses, liability_analyses, pmfs, revenue, combined, summary, manual_page)


def _wording(config: CppConfig) -> dict[str, str]:
    tops = {MULTILINE: "Multiline", "all": "All", "statewide": "Statewide", "total": "Total", "unplaced": "Not placed"}
    coverages = {"total": "Total"}
    with suppress(UnusableSettingError):
        tops |= {config.monoline: f"{config.monoline} Monoline"}
        tops |= {code: f"{code} {each.name}" for code, each in config.types_of_policy.items()}
        coverages |= {key: each.name for key, each in config.coverages.items()}
    sides = {side: side.capitalize() for side in (*SIDES, "both")}
    by_column = {TOP: tops, "coverage": coverages, "side": sides}
    return {f"{column}:{key}": words for column, own in by_column.items() for key, words in own.items()}


def _headlines(run: Run[CppConfig]) -> list[Headline]:
    cells = run.exhibits["01_summary"].rows["statewide",].cells
    labels = {"property_change_pct": "property", "liability_change_pct": "liability", "total_change_pct": "overall"}
    return [Headline(label, cells[column]) for column, label in labels.items() if column in cells]


def _reach(config: CppConfig, key: str) -> str | None:
    parts = key.split(".")
    analysis = config.coverages[parts[1]].analysis if parts[0] == "coverages" and parts[3:] else None
    if parts[0] == "statewide_current_pmf":
        return "It is only the base of the statewide changes."
    if analysis and analysis.carried and parts[3] in ("fit", "scaled"):
        return "This analysis starts from carried relativities, so nothing is fitted."
    if analysis and parts[3] == "variables" and parts[4:5] not in ([], [TOP]):
        return "Only the type-of-policy relativities go on to Table 2."
    return None


REVIEW = Review(
    name="cpp",
    title="Commercial Package Policy",
    schema=CppConfig,
    stages=STAGES,
    tables=tables,
    wording=_wording,
    headlines=_headlines,
    charts=charts,
    summary=("01_summary", "manual_package-modification-factors"),
    product="PMFs",
    reach=_reach,
    walk={
        "Types of policy and coverages": (
            "monoline",
            "types_of_policy.*",
            "coverages.*.side",
            "coverages.*.multistate",
        ),
        "Loss costs and current factors": (
            "tables.*_pmfs",
            "statewide_current_pmf.*",
            "coverages.*.loss_costs_from_cells",
        ),
        "Experience and carried relativities": (
            "coverages.*cells",
            "coverages.*.carried*",
            "coverages.*.differentials",
            "coverages.*.balancing_factor",
        ),
        "Credibility": ("coverages.*.k", "coverages.*credibility*"),
        "Fitting methods": ("coverages.*",),
        "Cap and limits": ("caps.*",),
        "Overrides": ("overrides",),
    },
)
