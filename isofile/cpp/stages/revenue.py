"""Where the revenue that the cap takes away has gone."""

from isofile.cpp.config import SIDES, TOP, CppConfig
from isofile.cpp.stages.pmfs import pmfs
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.formats import WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout, numbered

_COLUMNS = numbered(
    Column("indicated", "Indicated revenue", WHOLE),
    Column("over_cap", "Lost to the cap", WHOLE),
    Column("from_other_side", "From the other side", WHOLE),
    Column("from_other_policies", "From other types of policy", WHOLE),
    Column("capped", "Capped revenue", WHOLE),
)

REVENUE = Layout(
    "02_capped-revenue",
    "Where the capped revenue went",
    [("side", "Side"), (TOP, "Type of policy")],
    [column._replace(is_internal=True) for column in _COLUMNS],
    [
        "Revenue is loss costs at monoline level times the PMF before rounding. (2) goes first to the other side of "
        "the same type of policy, and the rest to the untouched types of policy on its own side. "
        "(5) = (1) - (2) + (3) + (4), unless the lower limit on implicit PMFs holds it higher."
    ],
)


@stage("revenue", "Revenue moved by the cap (2)")
def revenue(run: Run[CppConfig]) -> None:
    found = run.result(pmfs)
    exhibit = run.open(REVENUE)
    for side in (side for side in SIDES if side in found.unplaced):
        rows = [
            exhibit.row(side, top).put_all(
                {
                    "indicated": each.package.indicated,
                    "over_cap": each.package.lost,
                    "from_other_side": each.package.from_other_side,
                    "from_other_policies": each.package.from_other_policies,
                    "capped": each.package.revenue,
                }
            )
            for (top, own), each in found.packages.items()
            if own == side
        ]
        exhibit.row(side, "total", total=True).put_all(
            {name: total(row[name] for row in rows) for name in exhibit.columns}
        )
        exhibit.row(side, "unplaced").put("capped", found.unplaced[side])
