"""Table Q3: carries changed factors into experience that was supplied already adjusted."""

from dataclasses import replace
from functools import partial

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUPS, PROPERTY_TYPES
from isofile.bop.experience_tables import latest_loss_costs, required_table
from isofile.bop.supplied import experience
from isofile.bop.what_if.factors import FACTOR_NAMES, STAND_INS, Factor, Factors, Segment, factors, is_same
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import FOUR_PLACES, PERCENT, WHOLE
from isofile.figures.functions import product, r3, total, weighted_average, weighted_or_plain_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.reading.tables.table import Record

STAND_IN = "stand_in"
"""Among a run's tables: experience that a walk puts in place of the run's own, while it is for the same years."""

_YEARS = [("group", "Group"), ("year_ending", "Year ending")]
RESTATED = Layout(
    "Q3-1_restated-experience",
    "Experience restated at this run's factors",
    _YEARS,
    numbered(
        Column("filed_loss_costs", "Loss costs as filed", WHOLE),
        Column("exposure_trend_ratio", "Exposure trend, new over filed", FOUR_PLACES),
        Column("loss_costs", "Restated loss costs", WHOLE),
        Column("filed_losses", "Losses as filed", WHOLE),
        Column("loss_factor_ratio", "Loss factors, new over filed", FOUR_PLACES),
        Column("losses", "Restated losses", WHOLE),
        Column("filed_experience_ratio", "Experience ratio as filed"),
        Column("experience_ratio", "Restated experience ratio"),
    ),
    [
        "(2) compares Table C9's factors, on the latest year's loss costs. (3) = (1) × (2). (5) is from Table Q3-2. "
        "(6) = (4) × (5). Table B1 takes (3) and (6)."
    ],
)
RATIOS = Layout(
    "Q3-2_restating-ratios",
    "Ratios of new to filed loss factors",
    [*_YEARS, ("loss_type", "Type of loss")],
    numbered(
        Column("share_pct", "Share of losses", PERCENT),
        Column("trend_ratio", "Trend", FOUR_PLACES),
        Column("development_ratio", "Development", FOUR_PLACES),
        Column("excess_ratio", "Excess", FOUR_PLACES),
        Column("expense_ratio", "Expense", FOUR_PLACES),
        Column("loss_factor_ratio", "Combined", FOUR_PLACES),
    ),
    [
        "(1) follows Table B1-1's partial ratios, or Table B3's losses without them. (2) runs from the midpoint of the "
        "year to the average accident date, and weights buildings and contents by Table B3's losses. (6) multiplies "
        "(2) to (5)."
    ],
)
_ESTIMATE = (
    "Restated property experience is an estimate, and so is each change that rests on it. Deductibles and "
    "large-loss limits do not move in proportion to the losses, and the split by coverage is not known by year."
)


def restated(run: Run[BopConfig], group: str, years: list[Record]) -> list[Record]:
    """A group's experience as Table B1 takes it: as supplied, unless the run restates it."""
    if stand_in := run.optional_table(STAND_IN):
        substitutes = stand_in.where("group", group)
        if [year.key for year in substitutes] == [year.key for year in years]:
            return substitutes
    return run.result(RESTATING[group]) if run.filed else years


def _restate(group: str, run: Run[BopConfig]) -> list[Record]:
    years = experience(run, group)
    if run.filed is None or group in run.config.record_groups:
        return years
    _require_filed(run, run.filed.config, group)
    volumes = {coverage: total(latest_loss_costs(run, coverage).values()) for coverage in run.config.covered(group)}
    restated_years = [_restate_year(run, year, _exposure_ratio(run, year, volumes)) for year in years]
    if group == "property":
        _mark_as_estimates(run, years, restated_years)
    return restated_years


RESTATING = {group: Stage("indications", "Restated experience (Q3)", partial(_restate, group)) for group in GROUPS}
"""Parts of the stage of Table B1, one for each group, so that a trial restates only the groups that it affects."""


def _require_filed(run: Run[BopConfig], filed: BopConfig, group: str) -> None:
    missing = [coverage for coverage in run.config.covered(group) if coverage not in filed.coverages]
    missing += [f"the year ending {year}" for year in sorted(set(run.config.years) - set(filed.years))]
    if missing:
        raise IsofileError(
            f"--restate: {run.filing.document.file} does not review {missing[0]}, so there are no filed factors to "
            "restate it from."
        )


def _mark_as_estimates(run: Run[BopConfig], years: list[Record], restated_years: list[Record]) -> None:
    """Gives a notice about the figures that restating has moved, if there are any."""
    moved = []
    for year, restated_year in zip(years, restated_years, strict=True):
        for name, filed in year.figures.items():
            if abs(restated_year[name].value - filed.value) > 1e-12 * filed.value:
                moved.append(restated_year[name])
    if moved:
        run.tell("estimate", _ESTIMATE, *moved)


def _exhibit(run: Run[BopConfig], layout: Layout) -> Exhibit:
    return run.exhibits.get(layout.name) or run.open(layout)


def _restate_year(run: Run[BopConfig], record: Record, exposure: Figure) -> Record:
    """Fills a row of Table Q3-1. `exposure` is the new exposure trend over the filed one."""
    group, year = record.key
    row = _exhibit(run, RESTATED).row(group, year)
    exposure = row.put("exposure_trend_ratio", exposure)
    loss_costs = row.put("loss_costs", row.put("filed_loss_costs", record["loss_costs"]) * exposure)
    if group == "property":
        ratio, by_type = _property_ratios(run, record)
    else:
        ratio, by_type = _liability_ratio(run, group, year), {}
    losses = row.put("losses", row.put("filed_losses", record["losses"]) * row.put("loss_factor_ratio", ratio))
    row.put("filed_experience_ratio", r3(record["losses"] / record["loss_costs"]))
    row.put("experience_ratio", r3(losses / loss_costs))
    partials = {name: record[name] * by_type[name] / exposure for name in by_type if name in record.figures}
    return replace(record, figures=record.figures | partials | {"loss_costs": loss_costs, "losses": losses})


def _new_over_filed(run: Run[BopConfig], factor: Factor, segment: Segment) -> Figure:
    """The filed factor is the recorded one. Where none is recorded, it is that of the filing as it stands."""
    assert run.filed
    own, name = run.result(factors), FACTOR_NAMES[factor]
    new = factor(own, segment)
    if new is None and factor in STAND_INS:
        return _new_over_filed(run, STAND_INS[factor], segment)
    recorded = own.recorded(factor, segment)
    if new and recorded and not is_same(new, recorded):
        return new / recorded
    filed = new if new and recorded else factor(run.filed.result(factors), segment)
    if new is None and filed is None:
        return constant(1)
    if new is None or filed is None:
        lacking = "this run" if new is None else run.filing.document.file
        raise IsofileError(
            f"--restate: {lacking} gives no {name} ({segment.loss_type}). It is needed both as filed and as new."
        )
    return new / result(filed.value, "the filing as it stands").named(f"Filed {name} ({', '.join(segment)})")


def _exposure_ratio(run: Run[BopConfig], record: Record, volumes: dict[str, Figure]) -> Figure:
    """`volumes` are the latest year's loss costs, by coverage. Lessors and occupants have one factor."""
    group, year = record.key
    if group != "property":
        return _new_over_filed(run, Factors.exposure_trend, Segment(next(iter(volumes)), "liability", year))
    ratios = [_new_over_filed(run, Factors.exposure_trend, Segment(coverage, "fire", year)) for coverage in volumes]
    return weighted_or_plain_average(ratios, volumes.values())


def _put_ratios(run: Run[BopConfig], row: Row, segment: Segment, **ratios: Figure) -> Figure:
    """Fills a row of Table Q3-2 with these ratios and that for expense, and returns their product."""
    ratios["expense_ratio"] = _new_over_filed(run, Factors.expense_factor, segment)
    return row.put("loss_factor_ratio", product(row.put(name, ratio) for name, ratio in ratios.items()))


def _liability_ratio(run: Run[BopConfig], group: str, year: str) -> Figure:
    segment = Segment(run.config.covered(group)[0], "liability", year)
    return _put_ratios(
        run,
        _exhibit(run, RATIOS).row(group, year, "liability"),
        segment,
        trend_ratio=_new_over_filed(run, Factors.loss_trend, segment),
        development_ratio=_new_over_filed(run, Factors.development_factor, segment),
    )


def _property_ratios(run: Run[BopConfig], record: Record) -> tuple[Figure, dict[str, Figure]]:
    """The year's ratio, and each type of loss's by the name of its partial ratio."""
    _, year = record.key
    exhibit, losses = _exhibit(run, RATIOS), _losses_by_type(run)
    weights = _type_weights(record, losses)
    total_weight = total(weights.values())
    shares, by_type = [], {}
    for kind, weight in weights.items():
        row = exhibit.row("property", year, kind)
        shares.append(row.put("share_pct", weight / total_weight))
        by_coverage = losses.get(kind) or {run.config.covered("property")[-1]: weight}
        segments = [Segment(coverage, kind, year) for coverage in by_coverage]
        trends = [_new_over_filed(run, Factors.loss_trend, segment) for segment in segments]
        ratios = {"trend_ratio": weighted_or_plain_average(trends, by_coverage.values())}
        if kind in ("ec", "aop"):
            ratios["excess_ratio"] = _new_over_filed(run, Factors.excess_multiplier, segments[0])
        by_type[f"{kind}_ratio"] = _put_ratios(run, row, segments[0], **ratios)
    totals = exhibit.row("property", year, "total", total=True)
    return totals.put("loss_factor_ratio", weighted_average(by_type.values(), shares)), by_type


def _losses_by_type(run: Run[BopConfig]) -> dict[str, dict[str, Figure]]:
    """Table B3's losses, by type and coverage."""
    losses: dict[str, dict[str, Figure]] = {}
    for record in required_table(run, "losses_by_type").where("coverage", *run.config.covered("property")):
        coverage, kind = record.key
        losses.setdefault(kind, {})[coverage] = record["losses"]
    return losses


def _type_weights(record: Record, losses: dict[str, dict[str, Figure]]) -> dict[str, Figure]:
    """The year's partial ratios, if it has one for every type that has losses. Otherwise, Table B3's losses."""
    partials = {kind: record[f"{kind}_ratio"] for kind in PROPERTY_TYPES if f"{kind}_ratio" in record.figures}
    totals = {kind: total(losses[kind].values()) for kind in PROPERTY_TYPES if kind in losses}
    is_complete = all(kind in partials for kind, amount in totals.items() if amount.value)
    return partials if is_complete and any(ratio.value for ratio in partials.values()) else totals
