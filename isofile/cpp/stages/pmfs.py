"""Table 2: indicated, capped and combined package modification factors (PMFs). Nothing is rounded until it is shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from isofile.cpp.config import SIDES, TOP, CppConfig
from isofile.cpp.stages.analyses import CoverageIndication, liability_analyses, property_analyses
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, TWO_PLACES, WHOLE
from isofile.figures.functions import lesser, rounded, total, weighted_average, weighted_or_plain_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods import capping

LOSS_COSTS, CURRENT, CHANGE_PCT, INDICATED, CAPPED = (
    "loss_costs",
    "current_ipmf",
    "net_indication_pct",
    "indicated_pmf",
    "capped_pmf",
)
WEIGHT = "monoline_loss_costs"
_KEYS = [(TOP, "Type of policy"), ("side", "Side"), ("coverage", "Coverage")]

PMFS = Layout(
    "02_revised-pmfs",
    "Revised package modification factors",
    _KEYS,
    numbered(
        Column(LOSS_COSTS, "Loss costs", WHOLE),
        Column(CURRENT, "Current implicit PMF"),
        Column(CHANGE_PCT, "Net indication", CHANGE),
        Column(INDICATED, "Indicated PMF"),
        Column(CAPPED, "Capped PMF"),
    ),
    [
        "(4) = (2) × (1 + (3)). A total's (2) is the current PMF, and its (4) and (5) are averages on (1) / (2). "
        "(5) is after the cap and the limits, and never moves a multistate coverage. Changes for both sides "
        "together are averages on (1)."
    ],
)

WEIGHTS = Layout(
    "02_weights",
    "Loss costs at monoline level",
    _KEYS,
    [Column(WEIGHT, "Loss costs over current implicit PMF", WHOLE)],
    ["These are the weights of every average PMF in Table 2."],
)


@dataclass
class PackageRows:
    """One side of one type of policy."""

    coverages: list[Row]
    weights: list[Figure]
    total: Row
    package: capping.Package
    unrounded: Figure | None = None
    """The capped PMF before it is rounded for the manual."""


class Pmfs(NamedTuple):
    exhibit: Exhibit
    packages: dict[tuple[str, str], PackageRows]
    """By type of policy and side."""
    unplaced: dict[str, Figure]


@stage("pmfs", "Indicated and capped PMFs (2)")
def pmfs(run: Run[CppConfig]) -> Pmfs:
    config = run.config
    indications = run.result(property_analyses) | run.result(liability_analyses)
    exhibit, weights = run.open(PMFS), run.open(WEIGHTS)
    packages = {}
    for top in config.types_of_policy:
        for side in SIDES:
            keys = [key for key, each in config.coverages.items() if each.side == side and (top, key) in indications]
            if keys:
                packages[top, side] = _indicated(
                    run, exhibit, weights, top, side, {key: indications[top, key] for key in keys}
                )
        if not (sides := [packages[top, side].total for side in SIDES if (top, side) in packages]):
            raise IsofileError(f"{run.table('tables.implicit_pmfs').file}: has no rows for type of policy {top}.")
        _both_sides(exhibit.row(top, "both", "total", total=True), sides)
    capped = capping.cap_factors({key: each.package for key, each in packages.items()})
    exhibit.conditions += capped.conditions
    for each in packages.values():
        _put_capped(run, each)
    statewide = [_statewide(run, exhibit, side, own) for side in SIDES if (own := of_side(packages, side))]
    _both_sides(exhibit.row("statewide", "both", "total", total=True), statewide)
    return Pmfs(exhibit, packages, capped.unplaced)


def of_side(packages: dict[tuple[str, str], PackageRows], side: str) -> list[PackageRows]:
    return [each for key, each in packages.items() if key[1] == side]


def _indicated(
    run: Run[CppConfig], exhibit: Exhibit, weights: Exhibit, top: str, side: str, own: dict[str, CoverageIndication]
) -> PackageRows:
    config, table = run.config, run.table("tables.implicit_pmfs")
    rows, coverages = [], []
    for key, indication in own.items():
        row = exhibit.row(top, side, key).put_all(
            {LOSS_COSTS: indication.loss_costs, CURRENT: table.row(top, key)[CURRENT]}
        )
        indicated = row.put(INDICATED, row[CURRENT] * (1 + row.put(CHANGE_PCT, indication.change)))
        weight = weights.row(*row.key).put(WEIGHT, row[LOSS_COSTS] / row[CURRENT])
        rows.append(row)
        coverages.append(capping.PackageCoverage(weight, indicated, config.coverages[key].multistate))
    footing, volumes = exhibit.row(top, side, "total", total=True), [each.weight for each in coverages]
    footing.put(LOSS_COSTS, total(row[LOSS_COSTS] for row in rows))
    current = footing.put(CURRENT, run.table("tables.current_pmfs").row(top)[side], TWO_PLACES)
    pmf = footing.put(INDICATED, weighted_average([each.indicated for each in coverages], volumes))
    footing.put(CHANGE_PCT, pmf / current - 1)
    limits = capping.PmfLimits(config.caps.pmf, config.caps.implicit_min, config.caps.implicit_max)
    return PackageRows(
        rows, volumes, footing, capping.Package(f"{config.types_of_policy[top].name} {side}", coverages, pmf, limits)
    )


def _both_sides(row: Row, sides: Sequence[Row]) -> None:
    volumes = [side[LOSS_COSTS] for side in sides]
    row.put_all(
        {LOSS_COSTS: total(volumes), CHANGE_PCT: weighted_average([side[CHANGE_PCT] for side in sides], volumes)}
    )


def _put_capped(run: Run[CppConfig], rows: PackageRows) -> None:
    cap = run.config.caps.pmf
    implicit = [row.put(CAPPED, each) for row, each in zip(rows.coverages, rows.package.capped, strict=True)]
    exact = lesser(weighted_average(implicit, rows.weights), cap)
    filed = rows.total.put(CAPPED, rounded(exact, 2), TWO_PLACES)
    rows.total.exhibit.remarks[rows.total.key, CAPPED] = _story(rows.package)
    rows.unrounded = filed if filed.kind == "override" else exact


def _story(package: capping.Package) -> str:
    moves = {
        "loses {} to the cap": package.lost,
        "takes {} that the cap removes from the other side of the same type of policy": package.from_other_side,
        "takes {} that the cap removes from other types of policy": package.from_other_policies,
    }
    told = [words.format(WHOLE.shown(amount.value)) for words, amount in moves.items() if amount.value >= 0.5]
    revenue = f"Of revenue, it {' and '.join(told)}." if told else "The cap moves none of its revenue."
    return f"Its indicated PMF is {package.pmf.value:.3f}. {revenue}"


def _statewide(run: Run[CppConfig], exhibit: Exhibit, side: str, packages: Sequence[PackageRows]) -> Row:
    by_coverage: dict[str, list[tuple[Row, Figure]]] = {key: [] for key in run.config.coverages}
    for each in packages:
        for row, weight in zip(each.coverages, each.weights, strict=True):
            by_coverage[row.key[2]].append((row, weight))
    for key, pairs in by_coverage.items():
        if pairs:
            row, (rows, weights) = exhibit.row("statewide", side, key), zip(*pairs, strict=True)
            row.put(LOSS_COSTS, total(each[LOSS_COSTS] for each in rows))
            row.put_all(
                {
                    name: weighted_or_plain_average((each[name] for each in rows), weights)
                    for name in (CURRENT, INDICATED, CAPPED)
                }
            )
            row.put(CHANGE_PCT, row[INDICATED] / row[CURRENT] - 1)
    footing, weights = (
        exhibit.row("statewide", side, "total", total=True),
        tuple(each.package.weight for each in packages),
    )
    footing.put(LOSS_COSTS, total(each.total[LOSS_COSTS] for each in packages))
    current = run.config.statewide_current_pmf.get(side) or weighted_average(
        (each.total[CURRENT] for each in packages), weights
    )
    indicated = footing.put(INDICATED, weighted_average((each.total[INDICATED] for each in packages), weights))
    footing.put(CHANGE_PCT, indicated / footing.put(CURRENT, current) - 1)
    footing.put(CAPPED, weighted_average((each.unrounded for each in packages if each.unrounded), weights))
    return footing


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
