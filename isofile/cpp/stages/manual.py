"""The revised manual page, and the revision history."""

from isofile.cpp.config import SIDES, TOP, CppConfig
from isofile.cpp.stages.pmfs import CAPPED, pmfs
from isofile.engine.history import prior_revisions
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.formats import TWO_PLACES
from isofile.figures.layout import Column, Layout

PAGE = Layout(
    "manual_package-modification-factors",
    "Revised package modification factors",
    [(TOP, "Code")],
    [
        Column("assignment", "Package modification assignment", None),
        Column("division_two", "Division Two", TWO_PLACES),
        Column("property", "Property", TWO_PLACES),
        Column("liability", "Liability", TWO_PLACES),
        Column("other_divisions", "All other divisions", TWO_PLACES),
    ],
    ["Property is for premium from Divisions Three, Four, Five and Eight; liability is for Four and Six."],
)


@stage("manual", "Manual page and revision history")
def manual_page(run: Run[CppConfig]) -> None:
    config, packages = run.config, run.result(pmfs).packages
    page = run.open(PAGE)
    page.wording = {}
    names = {top: policy.assignment or policy.name for top, policy in config.types_of_policy.items()}
    for top in sorted(names, key=lambda top: names[top].casefold()):
        row, current = page.row(top), run.table("tables.current_pmfs").row(top).figures
        row.texts["assignment"] = names[top]
        row.put("division_two", config.types_of_policy[top].division_two or config.manual.division_two)
        row.put("other_divisions", config.types_of_policy[top].other_divisions or config.manual.other_divisions)
        for side in SIDES:
            if side in current:
                row.put(side, packages[top, side].total[CAPPED] if (top, side) in packages else current[side])
                page.present[row.key, side] = current[side]
    prior_revisions(run)
