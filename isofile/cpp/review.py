"""The package policy review: its stages in order, and what the commands need to know of it."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from isofile.cpp.config import MULTILINE, SIDES, TOP, CppConfig
from isofile.cpp.documents import DOCUMENTS
from isofile.cpp.effects import EFFECTS, SETTING_NAMES
from isofile.cpp.plausibility import PLAUSIBILITY_CHECKS
from isofile.cpp.stages.analyses import liability_analyses, property_analyses
from isofile.cpp.stages.manual import manual_page
from isofile.cpp.stages.pmfs import combined, pmfs, revenue
from isofile.cpp.stages.summary import summary
from isofile.cpp.tables import tables
from isofile.engine.review import Headline, Review
from isofile.engine.run import Run
from isofile.reading.configs.schema import UnusableSettingError

STAGES = (property_analyses, liability_analyses, pmfs, revenue, combined, summary, manual_page)


def _checks(run: Run[CppConfig]) -> Iterator[Callable[[], object]]:
    yield lambda: run.table("tables.current_pmfs").rows((top,) for top in run.config.types_of_policy)


def _wording(config: CppConfig) -> dict[str, str]:
    tops = {
        MULTILINE: "Multiline",
        "all": "All",
        "statewide": "Statewide",
        "total": "Total",
        "unplaced": "Not redistributed",
    }
    coverages = {"total": "Total"}
    with suppress(UnusableSettingError):
        tops |= {config.monoline: f"{config.monoline} Monoline"}
        tops |= {code: f"{code} {package.name}" for code, package in config.types_of_policy.items()}
        coverages |= {key: coverage.name for key, coverage in config.coverages.items()}
    sides = {side: side.capitalize() for side in (*SIDES, "both")}
    by_column = {TOP: tops, "coverage": coverages, "side": sides}
    return {f"{column}:{key}": words for column, labels in by_column.items() for key, words in labels.items()}


def _headlines(run: Run[CppConfig]) -> list[Headline]:
    cells = run.exhibits["01_summary"].rows["statewide",].cells
    labels = {"property_change_pct": "property", "liability_change_pct": "liability", "total_change_pct": "overall"}
    return [Headline(label, cells[column]) for column, label in labels.items() if column in cells]


REVIEW = Review(
    name="cpp",
    title="Commercial Package Policy",
    schema=CppConfig,
    stages=STAGES,
    tables=tables,
    wording=_wording,
    headlines=_headlines,
    documents=DOCUMENTS,
    summary=("01_summary", "manual_package-modification-factors"),
    product="package modification factors",
    effects=EFFECTS,
    setting_names=SETTING_NAMES,
    checks=_checks,
    plausibility_checks=PLAUSIBILITY_CHECKS,
)
