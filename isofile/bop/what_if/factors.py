"""The factors that are already in supplied experience, and the ratio of this run's to the filing's."""

from collections.abc import Callable

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE
from isofile.bop.records import loss_factors
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.figure import Figure, constant, result
from isofile.figures.functions import months_between
from isofile.methods.trend import projected

Factor = Callable[..., Figure | None]
"""Takes a run and what the factor is for. Gives None where the config has no such factor."""


def new_over_filed(run: Run[BopConfig], factor: Factor, name: str, *of: str) -> Figure:
    assert run.filed
    new, filed = factor(run, *of), factor(run.filed, *of)
    if new is None and filed is None:
        return constant(1)
    name = f"{name} ({', '.join(of)})"
    if new is None or filed is None:
        lacking = "this run" if new is None else run.filing.document.file
        raise IsofileError(f"--restate: {lacking} gives no {name}, and it is needed both as filed and as changed.")
    return new / result(filed.value, "the filing as it stands").named(f"Filed {name}")


def loss_trend(run: Run[BopConfig], coverage: str, kind: str, year: str) -> Figure | None:
    """From the middle of the accident year to the average accident date."""
    if kind == "burglary" and kind not in run.config.trend:
        return None
    severity, frequency = loss_factors.trends(run, coverage, kind, year, loss_factors.trend_months(run.config)[year])
    return severity * frequency


def to_ultimate(run: Run[BopConfig], group: str, year: str) -> Figure:
    """The latest year is taken to be at the triangle's first age of twelve months or more."""
    factors, years = run.result(development).get(group), run.config.years
    if not factors:
        return run.config.development.tail
    latest = min((age for age in factors if age >= 12), default=max(factors))
    age = min(latest + 12 * (len(years) - 1 - years.index(year)), max(factors))
    if age not in factors:
        raise IsofileError(
            f"--restate: the year ending {year} is {age} months old, but the {group} triangle has ages "
            f"{listing(factors)}."
        )
    return factors[age]


def excess_multiplier(run: Run[BopConfig], kind: str) -> Figure | None:
    smoothing = run.result(excess_multipliers).get(kind)
    return smoothing.multiplier if smoothing else None


def expense_load(run: Run[BopConfig], kind: str) -> Figure | None:
    return run.config.expense_factors.get(kind)


def exposure_factor(run: Run[BopConfig], coverage: str, year: str) -> Figure:
    """Table C9's. Without the yearly increases, only its projection is known, and only that can change."""
    base, dates = EXPOSURE_BASE[coverage], run.config.dates
    if factors := run.result(exposure_trend).get(base):
        return factors[year]
    months = months_between(dates.experience_ending, dates.effective) + 6 + dates.months_to_average_writing
    return projected(1 + run.config.exposure_trend_pct[base], months)
