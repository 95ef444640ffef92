"""The factors that adjust experience, and the record of those at which supplied experience stands."""

import math
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import EXPOSURE_BASE, GROUP_OF, PROPERTY_TYPES
from isofile.bop.records import loss_factors
from isofile.bop.stages.development import development
from isofile.bop.stages.excess import excess_multipliers
from isofile.bop.stages.exposure_trend import exposure_trend
from isofile.engine.experience_factors import FACTORS_TABLE
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.figure import Figure
from isofile.figures.functions import months_between
from isofile.methods.trend import projected


class Segment(NamedTuple):
    """One year of one type of loss, under one coverage. It is the key of a row of the record."""

    coverage: str
    loss_type: str
    year: str


class Factors:
    """The factors that one run would apply to experience. Each is None where the config has no such factor."""

    def __init__(self, run: Run[BopConfig], reads_record: bool = True) -> None:
        self.run, self.months = run, loss_factors.trend_months(run.config)
        self.record = run.optional_table(FACTORS_TABLE) if reads_record else None
        self._projections: dict[tuple[str, str], Figure] = {}

    def recorded(self, factor: "Factor", segment: Segment) -> Figure | None:
        row = self.record.get(*segment) if self.record else None
        return row.figures.get(factor.__name__) if row else None

    def experience_ending(self, segment: Segment) -> str:
        """That of the review which valued the losses. Rolling a filing forward does not make them any more mature."""
        row = self.record.get(*segment) if self.record else None
        return row.texts["experience_ending"] if row else (self.run.filed or self.run).config.years[-1]

    def loss_trend(self, segment: Segment) -> Figure | None:
        """From the midpoint of the accident year to the average accident date."""
        if segment.loss_type == "burglary" and "burglary" not in self.run.config.trend:
            return None
        severity, frequency = loss_factors.trends(self.run, *segment, self.months[segment.year])
        return severity * frequency

    def development_factor(self, segment: Segment) -> Figure | None:
        """The latest year is assumed to be at the triangle's first age of twelve months or more."""
        group = GROUP_OF[segment.coverage]
        to_ultimate = self.run.result(development).get(group) if group != "property" else None
        if not to_ultimate:
            return None
        latest = min((age for age in to_ultimate if age >= 12), default=max(to_ultimate))
        age = min(latest + _months_apart(segment.year, self.experience_ending(segment)), max(to_ultimate))
        if age not in to_ultimate:
            raise IsofileError(
                f"--restate: the year ending {segment.year} is {age} months old, but the {group} triangle has ages "
                f"{listing(to_ultimate)}."
            )
        return to_ultimate[age]

    def tail_factor(self, segment: Segment) -> Figure | None:
        """Without a triangle, this is all that is known of development."""
        return self.run.config.development.tail if segment.loss_type == "liability" else None

    def excess_multiplier(self, segment: Segment) -> Figure | None:
        smoothing = self.run.result(excess_multipliers).get(segment.loss_type)
        return smoothing.multiplier if smoothing else None

    def expense_factor(self, segment: Segment) -> Figure | None:
        return self.run.config.expense_factors.get(segment.loss_type)

    def exposure_trend(self, segment: Segment) -> Figure | None:
        """Table C9's."""
        return self.run.result(exposure_trend).get(EXPOSURE_BASE[segment.coverage], {}).get(segment.year)

    def exposure_projection(self, segment: Segment) -> Figure:
        """Without the yearly increases, this is all that is known of the exposure trend."""
        config, dates = self.run.config, self.run.config.dates
        base, ending = EXPOSURE_BASE[segment.coverage], self.experience_ending(segment)
        if (base, ending) not in self._projections:
            to_midpoint = 6 + _months_apart(ending, config.years[-1])
            months = months_between(dates.experience_ending, dates.effective) + to_midpoint
            change = config.exposure_trend_pct[base]
            self._projections[base, ending] = projected(1 + change, months + dates.months_to_average_writing)
        return self._projections[base, ending]

    def known(self, factor: "Factor", segment: Segment) -> Figure | None:
        """The factor, unless it cannot be calculated. Only restating needs it, and will then say why."""
        try:
            return factor(self, segment)
        except IsofileError:
            return None


Factor = Callable[[Factors, Segment], Figure | None]
"""A method of `Factors`. Its name is that of its column in the record."""
FACTOR_NAMES: dict[Factor, str] = {
    Factors.loss_trend: "loss trend",
    Factors.development_factor: "development factor",
    Factors.tail_factor: "tail factor",
    Factors.excess_multiplier: "excess multiplier",
    Factors.expense_factor: "LAE factor",
    Factors.exposure_trend: "exposure trend",
    Factors.exposure_projection: "exposure projection",
}
STAND_INS: dict[Factor, Factor] = {
    Factors.development_factor: Factors.tail_factor,
    Factors.exposure_trend: Factors.exposure_projection,
}
"""What is restated in place of a factor whose optional table is left out."""


@stage("factors", "Factors in the experience")
def factors(run: Run[BopConfig]) -> Factors:
    return Factors(run)


def _months_apart(earlier: str, later: str) -> int:
    """Between two ends of accident years."""
    return 12 * (int(later[:4]) - int(earlier[:4]))


def is_same(first: Figure, second: Figure) -> bool:
    """To the nine decimal places that survive when a spreadsheet saves the record."""
    return math.isclose(first.value, second.value, rel_tol=1e-8)


def supplied_segments(config: BopConfig) -> Iterator[Segment]:
    """Groups that come from raw records have none, since every run adjusts those afresh."""
    years, from_records = config.years, config.record_groups
    for coverage in config.reviewed:
        if GROUP_OF[coverage] not in from_records:
            for loss_type in PROPERTY_TYPES if GROUP_OF[coverage] == "property" else ("liability",):
                yield from (Segment(coverage, loss_type, year) for year in years)


def factor_rows(run: Run[BopConfig], new_years: Collection[str] = ()) -> list[list[str]]:
    """The record for a run's experience, with its header. It has no rows if none of the experience is supplied.

    Experience that the run restates is at the run's factors. So are the `new_years`, given as 2018 or * for all, and
    any that the run's own record lacks.
    """
    if unknown := set(new_years) - {"*", *(year[:4] for year in run.config.years)}:
        raise IsofileError(f"No accident year ends in {listing(sorted(unknown))}: {listing(run.config.years)}.")
    afresh = Factors(run, reads_record=False)
    rows = []
    for segment in supplied_segments(run.config):
        own = afresh if {"*", segment.year[:4]} & {*new_years} else run.result(factors)
        row = [*segment, own.experience_ending(segment)]
        for factor in FACTOR_NAMES:
            figure = (None if run.filed else own.recorded(factor, segment)) or own.known(factor, segment)
            row.append(f"{figure.value:.15g}" if figure else "")
        rows.append(row)
    header = ["coverage", "loss_type", "year_ending", "experience_ending"]
    return [[*header, *(factor.__name__ for factor in FACTOR_NAMES)], *rows] if rows else []
