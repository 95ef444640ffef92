"""The steps that `sensitivity` takes in a Businessowners filing."""

from collections.abc import Iterator
from typing import get_args

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, WORDING, slug
from isofile.bop.effects import shared_stages
from isofile.bop.stages.development import development
from isofile.bop.stages.expenses import expenses
from isofile.bop.stages.manual import manual_pages
from isofile.bop.stages.trend_fits import TABLE_NUMBERS
from isofile.bop.what_if.uncertainty import rounding
from isofile.engine.review import Headline
from isofile.engine.run import Run
from isofile.engine.sensitivity_steps import SensitivityPlan, SensitivityStep, multiplied, scaled, shifted
from isofile.figures.exhibit import Row
from isofile.figures.figure import Figure
from isofile.methods.development import Average


def _steps(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    for steps in (_years, _experience, _trends, _trend_methods, _loads, _development, _credibility, _selections):
        yield from steps(run)


def _years(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    weights = [weight.value for weight in run.config.year_weights]
    weighted = [year[:4] for year, weight in zip(run.config.years, run.config.weights, strict=True) if weight.value]
    for year in weighted if len(weighted) > 1 else ():
        excluded = ",".join([*map(str, run.config.excluded_years), year])
        yield SensitivityStep("Leaving out a year", year, [("excluded_years", f"[{excluded}]")])
    if len(set(weights)) > 1:
        equal = [f"1/{len(weights)}"] * len(weights)
        yield SensitivityStep("Year weights", "all equal", [("year_weights", f"[{','.join(equal)}]")])


def _experience(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    latest = run.config.years[-1][:4]
    for group in run.config.groups:
        if group in run.config.record_groups:
            continue
        name, table = WORDING[group], f"tables.experience.{group}"
        yield from scaled(f"{name} losses, all years", f"{table}/*.losses", 5)
        yield from scaled(f"{name} losses, {latest}", f"{table}/{latest}.losses", 10)
        yield from scaled(f"{name} loss costs, all years", f"{table}/*.loss_costs", 2)
        yield from scaled(f"{name} earned risks", f"tables.credibility.{group}.earned_risks", 10)
    for coverage in run.config.covered("property"):
        quarter = max(record.key[0] for record in run.table("tables.indices"))
        yield from scaled(f"{WORDING[coverage]} index, latest quarter", f"tables.indices.{quarter}.{coverage}", 1)


def _trends(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    for series in run.config.series:
        fits = run.exhibits.get(f"{TABLE_NUMBERS[series]}_{slug(series)}-fits")
        rows = [row for row in fits.rows.values() if not row.is_total] if fits else []
        for measure in ("severity", "frequency"):
            if selected := getattr(run.config.trend[series], f"{measure}_pct"):
                subject, key = f"{WORDING[series]} {measure} trend", f"trend.{series}.{measure}_pct"
                yield from shifted(subject, key, selected, 1)
                for fit, value in _fitted(rows, measure).items():
                    yield SensitivityStep(subject, f"{fit}, {value}%", [(key, value)])


def _fitted(rows: list[Row], measure: str) -> dict[str, str]:
    """Each fit as it is printed. Frequency is the same for total and normal losses."""
    column, fits = f"{measure}_pct", {}
    for row in rows:
        if column in row.cells:
            losses, years = row.key
            name = f"{years}-year fit to {losses} losses" if measure == "severity" else f"{years}-year fit"
            fits[name] = row.cells[column].plain
    return fits


def _trend_methods(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    config = run.config
    for base in dict.fromkeys(EXPOSURE_BASE[coverage] for coverage in config.reviewed):
        key = f"exposure_trend_pct.{base}"
        yield from shifted(f"{WORDING[base]} exposure trend", key, config.exposure_trend_pct[base], 1)
    months = config.dates.months_to_average_accident
    yield from shifted("Months to the average accident", "dates.months_to_average_accident", months, 3, least=0)
    if "property" in config.groups:
        for weight in ("1/2", "1"):
            key = "trend_adjustments.internal_weight"
            yield SensitivityStep("Weight of the selected severity trend", f"at {weight}", [(key, weight)])


def _loads(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    config = run.config
    for kind, load in run.result(expenses).items():
        yield from shifted(f"{WORDING[kind]} expense factor", f"expense_factors.{kind}", load, 0.02, least=1)
    regional = config.excess.regional_component
    if regional and "property" in config.groups:
        yield from shifted("Regional excess component", "excess.regional_component", regional, 0.1, least=0)
    excess_factors = config.records.excess_factors if config.records else {}
    for kind, given in excess_factors.items():
        subject, key = f"{WORDING[kind]} excess factor", f"records.excess_factors.{kind}"
        if isinstance(given, dict):
            for year, factor in given.items():
                yield from shifted(f"{subject}, {year}", f"{key}.{year}", factor, 0.05, least=1)
        else:
            yield from shifted(subject, key, given, 0.05, least=1)


def _development(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    settings = run.config.development
    if run.config.groups != ["property"]:
        yield from shifted("Tail factor", "development.tail", settings.tail, 0.02)
    if run.result(development):
        for average in get_args(Average):
            if average != settings.average:
                yield SensitivityStep("Average of link ratios", average, [("development.average", average)])
        for age, k in settings.k.items():
            yield from multiplied(f"K of the state's link ratio at {age} months", f"development.k.{age}", k, 2)


def _credibility(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    standards = run.exhibits["C10_credibility"].rows["selected_standard",]
    for group in run.config.groups:
        key = f"credibility.selected_standards.{group}"
        yield from multiplied(f"{WORDING[group]} credibility standard", key, standards[group], 1.25)


def _selections(run: Run[BopConfig]) -> Iterator[SensitivityStep]:
    for group in run.config.groups:
        if selected := run.config.selected_change_pct.get(group):
            yield from shifted(f"{WORDING[group]} selected change", f"selected_change_pct.{group}", selected, 1)
        cap = run.config.swing_caps.get(group)
        for direction in ("increase", "decrease"):
            if limit := getattr(cap, f"max_{direction}_pct", None):
                key = f"swing_caps.{group}.max_{direction}_pct"
                yield from shifted(f"{WORDING[group]} greatest {direction}", key, limit, 5, least=0)


def _caveats(config: BopConfig) -> Iterator[str]:
    for group in config.groups:
        if config.selected_change_pct.get(group):
            yield (
                f"{WORDING[group]} has a selected change, which its experience and trends do not move. To see their "
                f"effect on the indicated change, add --set selected_change_pct.{group}="
            )


def _unrounded(run: Run[BopConfig]) -> Figure:
    return run.result(rounding).rows["total",]["unrounded_pct"]


def _indications(run: Run[BopConfig]) -> list[Headline]:
    return [Headline(row.labels[0], row.cells["indicated_pct"]) for row in run.exhibits["A1_summary"].rows.values()]


PLAN = SensitivityPlan(_steps, rounding, _unrounded, shared_stages, manual_pages, _indications, caveats=_caveats)
