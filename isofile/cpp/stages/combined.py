"""Table 2's last page: one PMF for property and liability together, for information only."""

from isofile.cpp.config import SIDES, TOP, CppConfig
from isofile.cpp.stages.pmfs import CURRENT, INDICATED, pmfs
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.formats import TWO_PLACES
from isofile.figures.functions import weighted_average
from isofile.figures.layout import Column, Layout, numbered

COMBINED = Layout(
    "02_combined-pmfs",
    "Combined PMFs",
    [(TOP, "Type of policy")],
    numbered(
        Column("current", "Current", TWO_PLACES),
        Column("indicated", "Indicated"),
        Column("capped", "Capped", TWO_PLACES),
    ),
    ["The two sides averaged on their loss costs at monoline level. These are not filed."],
)


@stage("combined", "Combined PMFs (2)")
def combined(run: Run[CppConfig]) -> None:
    packages = run.result(pmfs).packages
    exhibit = run.open(COMBINED)
    for top in run.config.types_of_policy:
        sides = [packages[top, side] for side in SIDES if (top, side) in packages]
        row, weights = exhibit.row(top), [each.package.weight for each in sides]
        carried = run.table("tables.current_pmfs").row(top).figures.get("combined")
        row.put("current", carried or weighted_average((each.total[CURRENT] for each in sides), weights))
        row.put("indicated", weighted_average((each.total[INDICATED] for each in sides), weights))
        row.put("capped", weighted_average((each.unrounded for each in sides if each.unrounded), weights))
