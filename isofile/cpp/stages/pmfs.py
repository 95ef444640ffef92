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

LOSS_COSTS, CURRENT, CHANGE_PCT = "loss_costs", "current_ipmf", "net_indication_pct"
INDICATED, CAPPED = "indicated_pmf", "capped_pmf"
_WEIGHT = "monoline_loss_costs"
_KEYS = [(TOP, "Type of policy"), ("side", "Property or liability"), ("coverage", "Coverage")]

_PMFS = Layout(
    "02_revised-pmfs",
    "Revised package modification factors",
    _KEYS,
    numbered(
        Column(LOSS_COSTS, "Aggregate loss costs", WHOLE),
        Column(CURRENT, "Current implicit PMF"),
        Column(CHANGE_PCT, "Net indication", CHANGE),
        Column(INDICATED, "Indicated PMF"),
        Column(CAPPED, "Capped PMF"),
    ),
    [
        "(4) = (2) × (1 + (3)). A total's (2) is the current PMF, and its (4) and (5) are averages weighted on (1) / "
        "(2). (5) is after the cap and the limits, and never moves a multistate coverage. Changes for property and "
        "liability together are averages weighted on (1)."
    ],
)

_WEIGHTS = Layout(
    "02_weights",
    "Aggregate loss costs at monoline level",
    _KEYS,
    [Column(_WEIGHT, "Aggregate loss costs over current implicit PMF", WHOLE)],
    ["These are the weights of every average PMF in Table 2."],
)

_COMBINED = Layout(
    "02_combined-pmfs",
    "Combined PMFs",
    [(TOP, "Type of policy")],
    numbered(
        Column("current", "Current", TWO_PLACES),
        Column("indicated", "Indicated"),
        Column("capped", "Capped", TWO_PLACES),
    ),
    ["These average property and liability on aggregate loss costs at monoline level. They are not filed."],
)

_REVENUE = Layout(
    "02_capped-revenue",
    "Redistribution of the off-balance",
    [("side", "Property or liability"), (TOP, "Type of policy")],
    numbered(
        Column("indicated", "Aggregate loss costs at indicated PMFs", WHOLE, is_internal=True),
        Column("over_cap", "Off-balance from the cap", WHOLE, is_internal=True),
        Column("from_other_side", "From the same type of policy", WHOLE, is_internal=True),
        Column("from_other_policies", "From other types of policy", WHOLE, is_internal=True),
        Column("capped", "Aggregate loss costs at capped PMFs", WHOLE, is_internal=True),
    ),
    [
        "(1) and (5) use the PMFs before rounding. (2) goes first from property to liability, or the reverse, within a "
        "type of policy. The rest stays in property or in liability, and goes to the uncapped types of policy. "
        "(5) = (1) - (2) + (3) + (4), unless the lower limit on implicit PMFs keeps it higher.",
        "These amounts rest on the implicit PMFs, whose averages need not be the current PMFs. Table 1 measures its "
        "changes from the current PMFs, so these totals may not give them.",
    ],
)


@dataclass
class PackageRows:
    """Table 2's rows for the property or the liability PMF of one type of policy."""

    coverages: list[Row]
    weights: list[Figure]
    total: Row
    package: capping.Package
    unrounded: Figure | None = None
    """The capped PMF before it is rounded for the manual."""


class Pmfs(NamedTuple):
    """Table 2, for the stages that follow it."""

    exhibit: Exhibit
    packages: dict[tuple[str, str], PackageRows]
    """By type of policy and side."""
    unplaced: dict[str, Figure]
    """By side, the aggregate loss costs that the cap removed and no other PMF could take."""


@stage("pmfs", "Indicated and capped PMFs (2)")
def pmfs(run: Run[CppConfig]) -> Pmfs:
    config = run.config
    indications = run.result(property_analyses) | run.result(liability_analyses)
    exhibit, weights = run.open(_PMFS), run.open(_WEIGHTS)
    packages = {}
    for top in config.types_of_policy:
        for side in SIDES:
            by_coverage = {
                key: indications[top, key]
                for key, coverage in config.coverages.items()
                if coverage.side == side and (top, key) in indications
            }
            if by_coverage:
                packages[top, side] = _indicated(run, exhibit, weights, top, side, by_coverage)
        totals = [packages[top, side].total for side in SIDES if (top, side) in packages]
        if not totals:
            raise IsofileError(f"{run.table('tables.implicit_pmfs').file}: has no rows for type of policy {top}.")
        _put_overall(exhibit.row(top, "both", "total", total=True), totals)
    capped = capping.cap_factors({key: rows.package for key, rows in packages.items()})
    exhibit.conditions += capped.conditions
    for rows in packages.values():
        _put_capped(run, rows)
    statewide = [_statewide(run, exhibit, side, of_side(packages, side)) for side in SIDES if of_side(packages, side)]
    _put_overall(exhibit.row("statewide", "both", "total", total=True), statewide)
    return Pmfs(exhibit, packages, capped.unplaced)


def of_side(packages: dict[tuple[str, str], PackageRows], side: str) -> list[PackageRows]:
    return [rows for (_, row_side), rows in packages.items() if row_side == side]


def _indicated(
    run: Run[CppConfig],
    exhibit: Exhibit,
    weights: Exhibit,
    top: str,
    side: str,
    indications: dict[str, CoverageIndication],
) -> PackageRows:
    """Columns 1 to 4, for each coverage of one PMF and in total."""
    config, table = run.config, run.table("tables.implicit_pmfs")
    rows, coverages = [], []
    for key, indication in indications.items():
        row = exhibit.row(top, side, key)
        row.put_all({LOSS_COSTS: indication.loss_costs, CURRENT: table.row(top, key)[CURRENT]})
        change = row.put(CHANGE_PCT, indication.change)
        indicated = row.put(INDICATED, row[CURRENT] * (1 + change))
        weight = weights.row(*row.key).put(_WEIGHT, row[LOSS_COSTS] / row[CURRENT])
        rows.append(row)
        coverages.append(capping.PackageCoverage(weight, indicated, config.coverages[key].multistate))
    volumes = [coverage.weight for coverage in coverages]
    total_row = exhibit.row(top, side, "total", total=True)
    total_row.put(LOSS_COSTS, total(row[LOSS_COSTS] for row in rows))
    current = total_row.put(CURRENT, run.table("tables.current_pmfs").row(top)[side], TWO_PLACES)
    pmf = total_row.put(INDICATED, weighted_average([row[INDICATED] for row in rows], volumes))
    total_row.put(CHANGE_PCT, pmf / current - 1)
    limits = capping.PmfLimits(config.caps.pmf, config.caps.implicit_min, config.caps.implicit_max)
    package = capping.Package(f"{config.types_of_policy[top].name} {side}", coverages, pmf, limits)
    return PackageRows(rows, volumes, total_row, package)


def _put_overall(row: Row, sides: Sequence[Row]) -> None:
    """The loss costs and the change for property and liability together."""
    volumes = [side[LOSS_COSTS] for side in sides]
    row.put(LOSS_COSTS, total(volumes))
    row.put(CHANGE_PCT, weighted_average([side[CHANGE_PCT] for side in sides], volumes))


def _put_capped(run: Run[CppConfig], rows: PackageRows) -> None:
    cap = run.config.caps.pmf
    implicit = [row.put(CAPPED, pmf) for row, pmf in zip(rows.coverages, rows.package.capped, strict=True)]
    exact = lesser(weighted_average(implicit, rows.weights), cap)
    filed = rows.total.put(CAPPED, rounded(exact, 2), TWO_PLACES)
    rows.total.exhibit.remarks[rows.total.key, CAPPED] = _capping_remark(rows.package)
    rows.unrounded = filed if filed.kind == "override" else exact


def redistribution(package: capping.Package) -> str:
    """What a PMF loses to the cap and takes from others, in words. Empty if the cap moves nothing."""
    moves = {
        "loses {} to the cap": package.lost,
        "takes {} that the cap removes from the same type of policy's other PMF": package.from_other_side,
        "takes {} that the cap removes from other types of policy": package.from_other_policies,
    }
    told = [words.format(WHOLE.shown(amount.value)) for words, amount in moves.items() if amount.value >= 0.5]
    return " and ".join(told)


def _capping_remark(package: capping.Package) -> str:
    moves = redistribution(package)
    revenue = f"Of aggregate loss costs, it {moves}." if moves else "It has no part in the off-balance."
    return f"Its indicated PMF is {package.pmf.value:.3f}. {revenue}"


def _statewide(run: Run[CppConfig], exhibit: Exhibit, side: str, packages: Sequence[PackageRows]) -> Row:
    """The statewide rows for property or for liability. Returns their total."""
    by_coverage: dict[str, dict[Row, Figure]] = {key: {} for key in run.config.coverages}
    for rows in packages:
        for row, weight in zip(rows.coverages, rows.weights, strict=True):
            _, _, key = row.key
            by_coverage[key][row] = weight
    for key, weight_of in by_coverage.items():
        if weight_of:
            _put_statewide_coverage(exhibit.row("statewide", side, key), weight_of)
    row = exhibit.row("statewide", side, "total", total=True)
    weights = [rows.package.weight for rows in packages]
    row.put(LOSS_COSTS, total(rows.total[LOSS_COSTS] for rows in packages))
    current = run.config.statewide_current_pmf.get(side) or _average(packages, CURRENT, weights)
    indicated = row.put(INDICATED, _average(packages, INDICATED, weights))
    row.put(CHANGE_PCT, indicated / row.put(CURRENT, current) - 1)
    row.put(CAPPED, _average(packages, CAPPED, weights))
    return row


def _put_statewide_coverage(row: Row, weight_of: dict[Row, Figure]) -> None:
    row.put(LOSS_COSTS, total(part[LOSS_COSTS] for part in weight_of))
    for column in (CURRENT, INDICATED, CAPPED):
        row.put(column, weighted_or_plain_average((part[column] for part in weight_of), list(weight_of.values())))
    row.put(CHANGE_PCT, row[INDICATED] / row[CURRENT] - 1)


def _average(packages: Sequence[PackageRows], column: str, weights: Sequence[Figure]) -> Figure:
    """The average of some PMFs. Capped ones are taken before they are rounded."""
    if column == CAPPED:
        return weighted_average((rows.unrounded for rows in packages if rows.unrounded), weights)
    return weighted_average((rows.total[column] for rows in packages), weights)


@stage("combined", "Combined PMFs (2)")
def combined(run: Run[CppConfig]) -> None:
    packages = run.result(pmfs).packages
    exhibit = run.open(_COMBINED)
    for top in run.config.types_of_policy:
        sides = [packages[top, side] for side in SIDES if (top, side) in packages]
        row, weights = exhibit.row(top), [rows.package.weight for rows in sides]
        carried = run.table("tables.current_pmfs").row(top).figures.get("combined")
        row.put("current", carried or _average(sides, CURRENT, weights))
        row.put("indicated", _average(sides, INDICATED, weights))
        row.put("capped", _average(sides, CAPPED, weights))


@stage("revenue", "Redistribution of the off-balance (2)")
def revenue(run: Run[CppConfig]) -> None:
    found = run.result(pmfs)
    exhibit = run.open(_REVENUE)
    for side in SIDES:
        if side not in found.unplaced:
            continue
        tops = [top for top, row_side in found.packages if row_side == side]
        rows = [_put_revenue(exhibit.row(side, top), found.packages[top, side].package) for top in tops]
        totals = {name: total(row[name] for row in rows) for name in exhibit.columns}
        exhibit.row(side, "total", total=True).put_all(totals)
        exhibit.row(side, "unplaced").put("capped", found.unplaced[side])


def _put_revenue(row: Row, package: capping.Package) -> Row:
    row.put("indicated", package.indicated)
    row.put("over_cap", package.lost)
    row.put("from_other_side", package.from_other_side)
    row.put("from_other_policies", package.from_other_policies)
    row.put("capped", package.revenue)
    return row
