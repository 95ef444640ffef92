"""Table R1: premium records, re-rated at the present loss costs and brought to prospective exposure level."""

from collections.abc import Callable, Sequence
from math import fsum, prod
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE
from isofile.bop.present_loss_costs import present_loss_costs
from isofile.bop.records.config import Records
from isofile.bop.records.earning import Earned, Place, earn
from isofile.bop.records.layout import IMAGE_ORDER, LAYOUTS
from isofile.bop.records.other_states import other_loss_costs, other_territory
from isofile.bop.records.premium_rows import read_rows
from isofile.bop.records.sorting import Sorter, opened, plain, record_file
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import ONE_PLACE, WHOLE
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.fields import Field
from isofile.reading.records.sql import name
from isofile.reading.values import squashed

_COLUMNS = numbered(
    Column("rated_exposures", "Earned exposures times rating factors", WHOLE),
    Column("present", "Present loss cost"),
    Column("exposure_trend", "Exposure trend"),
    Column("loss_costs", "Loss costs at current level", WHOLE),
    Column("earned_risks", "Earned risks", ONE_PLACE),
)
_KEYS = [("coverage", "Coverage"), ("territory", "Territory"), ("year_ending", "Year ending")]
LOSS_COSTS = Layout(
    "R1_loss-costs-from-records",
    "Loss costs at current level, from the premium records",
    _KEYS,
    _COLUMNS,
    [
        "Exposures are in hundreds of dollars (thousands for sales and payroll), earned by the day. "
        "(4) = (1) × (2) × (3)."
    ],
)
OTHER_LOSS_COSTS = Layout(
    "R6_other-states-loss-costs",
    "Other states' sales and payroll: loss costs at current level",
    [("state", "State"), *_KEYS],
    _COLUMNS,
    ["As in Table R1, at each state's own loss costs and this state's rating factors."],
)

Factors = dict[str, dict[str, dict[str, Figure]]]
"""By variable, coverage and level."""


class Premiums(NamedTuple):
    exhibit: Exhibit
    state: Earned
    multistate: Earned | None
    other_states: Exhibit | None


def exposure_unit(coverage: str) -> int:
    """The dollars of exposure that a loss cost is for."""
    return 1000 if coverage in ("sales", "payroll") else 100


@stage("premium-records", "Premium records (R1)")
def premium_records(run: Run[BopConfig]) -> Premiums | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    factors = _rating_factors(run)
    state, exhibit = _read(run, settings, "premiums", factors), run.open(LOSS_COSTS)
    for coverage in (each for group in config.record_groups for each in config.covered(group)):
        rerate = _rerating(run, state, coverage, factors)
        for territory, present in present_loss_costs(run, coverage).items():
            rows = [exhibit.row(coverage, territory, year) for year in config.years]
            rerate(rows, (plain(state.sorter.state), coverage, territory), present)
    if not record_file(config, "multistate_premiums"):
        return Premiums(exhibit, state, None, None)
    multistate = _read(run, settings, "multistate_premiums", factors)
    return Premiums(exhibit, state, multistate, _other_states(run, multistate, factors))


def _other_states(run: Run[BopConfig], earned: Earned, factors: Factors) -> Exhibit | None:
    loss_costs = other_loss_costs(run)
    if not loss_costs:
        return None
    exhibit = run.open(OTHER_LOSS_COSTS)
    for (state, coverage), by_territory in loss_costs.items():
        rerate = _rerating(run, earned, coverage, factors)
        for territory, record in by_territory.items():
            rows = [exhibit.row(*record.key, year) for year in run.config.years]
            rerate(rows, (state, coverage, territory), record["loss_cost"])
    return exhibit


def _rerating(
    run: Run[BopConfig], earned: Earned, coverage: str, factors: Factors
) -> Callable[[Sequence[Row], Place, Figure], None]:
    """A function that fills a place's rows, one for each year."""
    trends, sorter = run.result(exposure_trend), earned.sorter
    if EXPOSURE_BASE[coverage] not in trends:
        run.table("tables.exposure_increases")
    used = [factor for by_coverage in factors.values() for factor in by_coverage.get(coverage, {}).values()]
    rating = sorter.result(len(used), "the manual's factors", *used).named(f"Rating factors for {coverage}")

    def rerate(rows: Sequence[Row], place: Place, present: Figure) -> None:
        risks = earned.risks.get(place, [0.0] * len(rows))
        for at, (row, trend) in enumerate(zip(rows, trends[EXPOSURE_BASE[coverage]].values(), strict=True)):
            exposure = max(fsum(years[at] for years in earned.rated.get(place, ())), 0) / exposure_unit(coverage)
            rated = row.put("rated_exposures", sorter.result(exposure, "premium records, earned and rated", rating))
            row.put("loss_costs", rated * row.put("present", present) * row.put("exposure_trend", trend))
            row.put("earned_risks", sorter.result(risks[at], "premium records, earned"))

    return rerate


def _rating_factors(run: Run[BopConfig]) -> Factors:
    factors: Factors = {}
    taken = {squashed(field.name) for field in LAYOUTS["premiums"].fields if field.name != "location"}
    for record in run.optional_table("tables.rating_factors") or ():
        coverage, variable, level = record.key
        if squashed(variable) in {*taken, "faulty", "record"}:
            raise record.error("variable", "is the name of a column that the premium records use otherwise.")
        variable = next((known for known in ("location", *factors) if squashed(known) == squashed(variable)), variable)
        factors.setdefault(variable, {}).setdefault(coverage, {})[level] = record["factor"]
    return factors


def _read(run: Run[BopConfig], settings: Records, key: str, factors: Factors) -> Earned:
    from isofile.reading.records.reader import Rule

    unread = () if settings.premium_rows == "images" else IMAGE_ORDER
    fields = [field for field in LAYOUTS["premiums"].fields if field not in unread and field.name not in factors]
    fields += [Field(variable, "code", blank=True) for variable in factors]
    rules = (
        Rule("expiration < effective", "expiration", "is before the effective date"),
        Rule("risks < 0 AND exposure > 0", "exposure", "must be negative where the risks are, to cancel it"),
        Rule("risks IS NULL", "risks", "is blank"),
    )
    with opened(run, settings, key, fields, *rules) as sorter:
        others = other_loss_costs(run)

        def rating(state: str, coverage: str, code: str, levels: Sequence[str | None]) -> tuple[Place, float] | None:
            if sorter.is_multistate:
                territory = other_territory(sorter, others.get((state, coverage), {}), code)
            else:
                territory = sorter.territory(code)
            return ((state, coverage, territory), _factor(sorter, factors, coverage, levels)) if territory else None

        return earn(read_rows(sorter, [name(variable) for variable in factors]), rating)


def _factor(sorter: Sorter, factors: Factors, coverage: str, levels: Sequence[str | None]) -> float:
    return prod(
        known[found].value
        for (variable, by_coverage), level in zip(factors.items(), levels, strict=False)
        if (known := by_coverage.get(coverage))
        and (found := sorter.match(variable, level, known, f" among the factors for {coverage}"))
    )
