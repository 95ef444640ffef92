"""Table R1: premium records, re-rated at the present loss costs and brought to prospective exposure level."""

from collections import defaultdict
from datetime import timedelta
from math import fsum
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE
from isofile.bop.present import present_loss_costs
from isofile.bop.records.completeness import warn_of_gaps, warn_of_labels
from isofile.bop.records.layout import LAYOUTS
from isofile.bop.records.sorting import USED, Sorter, opened, year_index, year_starts
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import ONE_PLACE, WHOLE
from isofile.figures.layout import Column, numbered
from isofile.reading.tables.spec import Field
from isofile.reading.values import squashed

_UNIT = {"sales": 1000, "payroll": 1000}
"""Dollars of exposure that a loss cost is for, where that is not 100."""

Factors = dict[str, dict[str, dict[str, Figure]]]
"""By variable, coverage and level."""


class Premiums(NamedTuple):
    exhibit: Exhibit
    sorter: Sorter


class _Earned(NamedTuple):
    """Terms to add up, each a year's worth."""

    exposures: list[float]
    risks: list[float]


@stage("premium-records", "Premium records (R1)")
def premium_records(run: Run[BopConfig]) -> Premiums | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    from isofile.reading.records.reader import Rule

    factors = _rating_factors(run)
    fields = [*LAYOUTS["premiums"].fields, *(Field(variable, "code", blank=True) for variable in factors)]
    backwards = Rule("expiration < effective", "expiration", "is before the effective date")
    unsigned = Rule("risks < 0 AND exposure > 0", "exposure", "must be negative where the risks are, to cancel it")
    with opened(run, settings, "premiums", fields, backwards, unsigned) as sorter:
        earned = _earn(config, sorter, factors)
        sorter.finish()
    warn_of_labels(sorter)
    warn_of_gaps(sorter, are_policies=True)
    trends = run.result(exposure_trend)
    exhibit = run.exhibit(
        "R1_loss-costs-from-records",
        "Loss costs at current level, from the premium records",
        [("coverage", "Coverage"), ("territory", "Territory"), ("year_ending", "Year ending")],
        numbered(
            Column("rated_exposures", "Earned exposures times rating factors", WHOLE),
            Column("present", "Present loss cost"),
            Column("exposure_trend", "Exposure trend"),
            Column("loss_costs", "Loss costs at current level", WHOLE),
            Column("earned_risks", "Earned risks", ONE_PLACE),
        ),
        "Exposures are in hundreds of dollars (thousands for sales and payroll), earned by the day. "
        "(4) = (1) × (2) × (3).",
    )
    for coverage in (each for group in config.record_groups for each in config.covered(group)):
        if EXPOSURE_BASE[coverage] not in trends:
            run.table("tables.exposure_increases")
        used = [factor for by_coverage in factors.values() for factor in by_coverage.get(coverage, {}).values()]
        rating = sorter.result(len(used), "the manual's factors", *used).named(f"Rating factors for {coverage}")
        for territory, present in present_loss_costs(run, coverage).items():
            for year, trend in trends[EXPOSURE_BASE[coverage]].items():
                row, (exposures, risks) = exhibit.row(coverage, territory, year), earned[coverage, territory, year]
                rated = sorter.result(
                    fsum(exposures) / _UNIT.get(coverage, 100), "premium records, earned and rated", rating
                )
                rated = row.put("rated_exposures", rated)
                row.put("loss_costs", rated * row.put("present", present) * row.put("exposure_trend", trend))
                row.put("earned_risks", sorter.result(fsum(risks), "premium records, earned"))
    return Premiums(exhibit, sorter)


def _rating_factors(run: Run[BopConfig]) -> Factors:
    factors: Factors = {}
    taken = {squashed(field.name) for field in LAYOUTS["premiums"].fields} | {"faulty", "position"}
    for record in run.optional_table("tables.rating_factors") or ():
        coverage, variable, level = record.key
        if squashed(variable) in taken:
            raise record.error("variable", "is the name of a column that the premium records use otherwise.")
        variable = next((known for known in factors if squashed(known) == squashed(variable)), variable)
        factors.setdefault(variable, {}).setdefault(coverage, {})[level] = record["factor"]
    return factors


def _earn(config: BopConfig, sorter: Sorter, factors: Factors) -> dict[tuple[str, str, str], _Earned]:
    """Adds up each record's amount times its days in force, year by year.

    Among records that start in one accident year and end in one other, the days in any year are a difference of
    two dates. So three sums of whole numbers serve for all the years, and come out the same in any order.
    """
    from isofile.reading.records.reader import name

    years, starts = config.years, year_starts(config)
    edges = [(start - starts[0]).days for start in starts]
    first, last = (f"({column} - DATE '{starts[0]}')" for column in ("effective", "expiration"))
    amounts = ("(exposure * 100)::BIGINT", "(risks * 10000)::BIGINT")
    spans = year_index("effective", starts), year_index("expiration", [each + timedelta(days=1) for each in starts])
    rows = sorter.records.tally(
        ["state", "coverage", "territory", *spans, *map(name, factors)],
        [
            *(f"{end}({first})" for end in ("min", "max")),
            *(f"sum({amount}{days})" for amount in amounts for days in ("", f" * {first}", f" * {last}")),
        ],
    )
    earned: dict[tuple[str, str, str], _Earned] = defaultdict(lambda: _Earned([], []))
    for state, code, territory_code, start, end, *rest in rows:
        levels, (count, earliest, latest, *sums) = rest[: len(factors)], rest[len(factors) :]
        reason, coverage = sorter.sort(state, code, start < len(years) and end >= 0)
        sorter.count(reason, count, sums[0] / 100, earliest, latest)
        if reason != USED or (territory := sorter.territory(territory_code)) is None:
            continue
        factor = 1.0
        for (variable, by_coverage), level in zip(factors.items(), levels, strict=True):
            known = by_coverage.get(coverage)
            if known and (found := sorter.match(variable, level, known, f" among the factors for {coverage}")):
                factor *= known[found].value
        for at in range(max(start, 0), min(end + 1, len(years))):
            exposure_days, risk_days = (
                (to_end if at == end else amount * edges[at + 1]) - (to_start if at == start else amount * edges[at])
                for amount, to_start, to_end in (sums[:3], sums[3:])
            )
            cell, length = earned[coverage, territory, years[at]], edges[at + 1] - edges[at]
            cell.exposures.append(exposure_days * factor / (100 * length))
            cell.risks.append(risk_days / (10000 * length))
    return earned
