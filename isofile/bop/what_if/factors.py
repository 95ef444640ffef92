"""The factors that are already in supplied experience, and the ratio of this run's to the filing's."""

from collections.abc import Callable

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE
from isofile.bop.records import loss_factors
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.figure import Figure, constant, result
from isofile.figures.functions import months_between
from isofile.methods.trend import projected


class Factors:
    """One run's. Each method gives None where the config has no such factor."""

    def __init__(self, run: Run[BopConfig]) -> None:
        self.run, self.years, self.months = run, run.config.years, loss_factors.trend_months(run.config)
        self._as_filed: dict[tuple[str, ...], Figure | None] = {}

    def loss_trend(self, coverage: str, kind: str, year: str) -> Figure | None:
        """From the middle of the accident year to the average accident date."""
        if kind == "burglary" and kind not in self.run.config.trend:
            return None
        severity, frequency = loss_factors.trends(self.run, coverage, kind, year, self.months[year])
        return severity * frequency

    def development_factor(self, group: str, year: str) -> Figure:
        """The latest year is taken to be at the triangle's first age of twelve months or more."""
        factors = self.run.result(development).get(group)
        if not factors:
            return self.run.config.development.tail
        latest = min((age for age in factors if age >= 12), default=max(factors))
        age = min(latest + 12 * self.years[::-1].index(year), max(factors))
        if age not in factors:
            raise IsofileError(
                f"--restate: the year ending {year} is {age} months old, but the {group} triangle has ages "
                f"{listing(factors)}."
            )
        return factors[age]

    def excess_multiplier(self, kind: str) -> Figure | None:
        smoothing = self.run.result(excess_multipliers).get(kind)
        return smoothing.multiplier if smoothing else None

    def expense_factor(self, kind: str) -> Figure | None:
        return self.run.config.expense_factors.get(kind)

    def exposure_trend(self, coverage: str, year: str) -> Figure:
        """Table C9's. Without the yearly increases, only its projection is known, and only that can change."""
        base, dates = EXPOSURE_BASE[coverage], self.run.config.dates
        if factors := self.run.result(exposure_trend).get(base):
            return factors[year]
        months = months_between(dates.experience_ending, dates.effective) + 6 + dates.months_to_average_writing
        return projected(1 + self.run.config.exposure_trend_pct[base], months)

    def as_filed(self, factor: "Factor", *of: str) -> Figure | None:
        """The factor for another run to use, cut off from this run's formulas."""
        key = (factor.__name__, *of)
        if key not in self._as_filed:
            own = factor(self, *of)
            self._as_filed[key] = own and result(own.value, "the filing as it stands").named(
                f"Filed {_name(factor, of)}"
            )
        return self._as_filed[key]


Factor = Callable[..., Figure | None]
"""A method of `Factors`."""


@stage("factors", "Factors in the experience")
def _factors(run: Run[BopConfig]) -> Factors:
    return Factors(run)


def _name(factor: Factor, of: tuple[str, ...]) -> str:
    return f"{factor.__name__.replace('_', ' ')} ({', '.join(of)})"


def new_over_filed(run: Run[BopConfig], factor: Factor, *of: str) -> Figure:
    assert run.filed
    new, filed = factor(run.result(_factors), *of), run.filed.result(_factors).as_filed(factor, *of)
    if new is None and filed is None:
        return constant(1)
    if new is None or filed is None:
        lacking = "this run" if new is None else run.filing.document.file
        raise IsofileError(f"--restate: {lacking} gives no {_name(factor, of)}. It is needed both as filed and as new.")
    return new / filed
