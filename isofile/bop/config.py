"""The Businessowners config."""

from collections.abc import Iterable
from datetime import date
from functools import cache
from typing import Annotated, get_args

from pydantic import BeforeValidator, Field

from isofile.bop.coverages import (
    BY_TERRITORY,
    COVERAGES,
    EXPOSURE_BASE,
    GROUPS,
    INDEXED_TYPES,
    PROPERTY_TYPES,
    SERIES,
)
from isofile.bop.records.config import Group, RecordSettings
from isofile.bop.tables import TABLES
from isofile.engine.config import FilingConfig
from isofile.errors import listing
from isofile.figures.dates import month_end, months_later
from isofile.figures.figure import Figure, constant
from isofile.figures.functions import total
from isofile.methods.development import Average
from isofile.reading.configs.schema import (
    Change,
    Date,
    Factor,
    NotNegative,
    Number,
    OneOf,
    Positive,
    QuarterEnd,
    Section,
    Share,
    TableFile,
    Text,
    Weights,
    Whole,
    day_of,
    setting,
)

Coverage = Annotated[str, OneOf(COVERAGES)]
PropertyCoverage = Annotated[str, OneOf(GROUPS["property"])]
ExposureBase = Annotated[str, OneOf(tuple(dict.fromkeys(EXPOSURE_BASE.values())))]
LossType = Annotated[str, OneOf((*PROPERTY_TYPES, "liability"))]
Series = Annotated[str, OneOf(SERIES)]
TableName = Annotated[str, OneOf(tuple(TABLES))]
Months = Annotated[Figure, Number(0, 60)]
Load = Annotated[Figure, Number(1, 10)]
Percent = Annotated[Figure, Number(0, 100, percent=True)]
Years = Annotated[
    list[Annotated[int, Whole(1900, 2200)]], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)
]


class Dates(Section):
    """The dates from which the trend periods are measured."""

    experience_ending: QuarterEnd = setting("The end of the latest fiscal accident year.")
    last_approval: Date = setting("When the present loss costs took effect.")
    effective: Date = setting("When the revised loss costs are assumed to take effect.")
    months_to_average_accident: Months = setting("From the effective date to the average accident.", "12")
    months_to_average_writing: Months = setting("From the effective date to the average date of writing.", "6")

    @property
    def average_accident(self) -> date:
        return months_later(day_of(self.effective), self.months_to_average_accident.value)

    def problems(self) -> Iterable[tuple[str, str]]:
        for key in ("experience_ending", "last_approval"):
            if self.effective.value < getattr(self, key).value:
                yield "effective", f"is before {key}, {day_of(getattr(self, key))}. Write a later date."


class Trend(Section):
    """The selected loss trend for one coverage or type of loss."""

    severity_pct: Change = setting("The selected annual change in the cost of an occurrence.")
    frequency_pct: Change | None = setting("The selected annual change in frequency. Left out, there is none.", None)
    frequency_per: Positive = setting("Frequency is shown per this many exposures.", "100000")


class CostFactorSettings(Section):
    """How Table C4 uses the external cost indices."""

    quarters: Annotated[int, Whole(2, 200)] = setting("How many of the latest quarters the index fit uses.", "12")
    latest_point_weights: dict[PropertyCoverage, Weights] = setting(
        "Weights of the latest quarters in the current index, oldest first. Left out, the last quarter alone.", {}
    )


class EarlierReview(Section):
    """The dates and annual changes of another review, whose external trend Table C5 takes."""

    experience_ending: QuarterEnd = setting("The end of that review's latest accident year.")
    index_ending: QuarterEnd = setting("The end of that review's latest index quarter.")
    effective: Date = setting("That review's assumed effective date.")
    annual_change: dict[PropertyCoverage, Annotated[Figure, Number(-0.5, 0.5, carried=True)]] = setting(
        "That review's annual change in each index, as a fraction."
    )


class TrendAdjustments(Section):
    """How Table C5 weighs the selected trend against the external one."""

    internal_weight: Share = setting("The weight of the selected severity trend against the external one.", "2/3")
    carried: EarlierReview | None = setting(
        "Takes Table C5's external trend from another review, with tables.carried_cost_factors, in place of C4's.", None
    )


class Excess(Section):
    """What Table C2-4 needs beyond the state's own experience."""

    regional_component: Annotated[Figure, Number(0, 10, carried=True)] | None = setting(
        "Table C2-4's regional excess component, unless records.monthly has the region's states.", None
    )


class Development(Section):
    """How Table C8 averages link ratios, and gives credibility to the state's."""

    average: Annotated[Average, OneOf(get_args(Average))] = setting("How link ratios are averaged.", "best-3-of-5")
    latest: Annotated[int, Whole(1, 100)] = setting("How many of the latest link ratios the average looks at.", "5")
    tail: Factor = setting("Development beyond the triangle's last age.", "1")
    k: dict[str, Positive] = setting("K in Z = L / (L + K) for the state's link ratios, by their earlier age.", {})
    credibility_years: Annotated[int, Whole(1, 100)] = setting("How many of the latest years make up L.", "3")

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.average == "best-3-of-5" and self.latest < 3:
            yield "latest", "must be 3 or more, since this average drops the highest and the lowest."


class CredibilitySettings(Section):
    """Table C10's full credibility standard."""

    probability: Annotated[Figure, Number(0, 1, strict=True)] = setting("P of the full credibility standard.", "0.95")
    tolerance: Annotated[Figure, Number(0, 1, strict=True)] = setting("k of the full credibility standard.", "0.05")
    selected_standards: dict[Group, Positive] = setting(
        "Occurrences for full credibility. Left out, the calculated standard to the nearest hundred.", {}
    )


class SwingCap(Section):
    """Limits on the change in any one of a group's loss costs."""

    max_increase_pct: Annotated[Figure, Number(0, 1000, percent=True)] | None = setting(
        "The maximum increase in one loss cost.", None
    )
    max_decrease_pct: Percent | None = setting("The maximum decrease in one loss cost, as a positive percent.", None)


class CreditLimits(Section):
    """The range of one coverage's windstorm or hail exclusion credit."""

    min_pct: Percent = setting("The minimum credit.")
    max_pct: Percent = setting("The maximum credit.")

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.min_pct.value > self.max_pct.value:
            yield "min_pct", "is above max_pct. Swap them."


class WindHail(Section):
    """How the windstorm or hail exclusion credits are rounded and limited."""

    step_pct: Annotated[Figure, Number(0, 100, strict=True, percent=True)] = setting(
        "The wind and hail share is rounded to a multiple of this.", "5"
    )
    limits: dict[PropertyCoverage, CreditLimits] = setting("Limits on the credit. Left out, there are none.", {})


class LargeLosses(Section):
    """How the supplied losses were split into normal and excess."""

    fire_breakpoint: Positive | None = setting("A fire occurrence up to this is all normal.", None)
    fire_maximum: Positive | None = setting("The normal part of a larger one approaches this.", None)
    fire_excess_factor: Load | None = setting("The factor that loads normal fire losses for expected excess.", None)
    burglary_cutoff: Positive | None = setting("A burglary occurrence is normal up to this.", None)
    liability_cutoff: Positive | None = setting("A liability occurrence is normal up to this.", None)
    normal_loss_ratio: Positive | None = setting(
        "A month's extended coverage or all other property losses are normal up to this multiple of premium.", None
    )


class DataBasis(Section):
    """What the exhibits say of the supplied tables. No formula uses it, and records have their own."""

    evaluated: Date | None = setting("The date at which the losses are valued.", None)
    deductible: NotNegative | None = setting("The base deductible for property.", None)
    liability_limit: Positive | None = setting("The basic limit for liability.", None)
    liability_trend_losses: Annotated[str, OneOf(("paid", "incurred"))] | None = setting(
        "The kind of losses in Table C7.", None
    )
    expenses_in_thousands: bool = setting("Whether Table C11's amounts are in thousands of dollars.", False)
    expenses_are_direct: bool = setting("Whether they are direct, and not net of reinsurance.", False)
    indices: dict[PropertyCoverage, Text] = setting("The names of Table C4's cost indices.", {})
    large_losses: LargeLosses = setting("The limits of the normal losses in Tables B1 and C1 to C7.", {})


class BopConfig(FilingConfig):
    """The whole config, with the coverages, groups and years that follow from it."""

    coverages: Annotated[list[Coverage], Field(min_length=1)] = setting("The coverages to review.", list(COVERAGES))
    territories_without: dict[Coverage, list[Text]] = setting(
        "The territories that have no loss cost for a coverage, where the manual prints N/A.", {}
    )
    dates: Dates = setting("The dates from which every projection period is measured.")
    basis: DataBasis = setting("The basis of the supplied data, which each exhibit states.", {})
    year_weights: Weights = setting("One weight for each accident year, oldest first, adding up to 1.")
    excluded_years: Years = setting("Accident years to give no weight. The other weights are scaled up to 1.", [])
    trend: dict[Series, Trend] = setting("The selected loss trends.")
    trend_fit_years: list[Annotated[int, Whole(2, 100)]] = setting("The spans of the trend fits.", ["10", "8", "6"])
    cost_factors: CostFactorSettings = setting("Table C4.", {})
    trend_adjustments: TrendAdjustments = setting("Table C5.", {})
    excess: Excess = setting("Table C2-4.", {})
    development: Development = setting("Table C8.", {})
    exposure_trend_pct: dict[ExposureBase, Change] = setting("The projected annual change in exposures.")
    credibility: CredibilitySettings = setting("Table C10.", {})
    expense_factors: dict[LossType, Load] = setting("The selected loss adjustment expense (LAE) factors.", {})
    selected_change_pct: dict[Group, Change | None] = setting("Statewide changes. Left out, the indicated ones.", {})
    swing_caps: dict[Group, SwingCap] = setting("Limits on the change in any one loss cost.", {})
    wind_hail: WindHail = setting("The windstorm or hail exclusion credits.", {})
    records: RecordSettings | None = setting("Raw records, in place of the experience tables.", None)
    prior_run: Text | None = setting("An earlier run's output folder, from this file's, for the supplement.", None)
    tables: dict[TableName, TableFile | None] = setting("The input tables.")

    def covered(self, group: str) -> list[str]:
        """The group's coverages that are under review."""
        return [coverage for coverage in GROUPS[group] if coverage in self.coverages]

    @property
    def groups(self) -> list[str]:
        return [group for group in GROUPS if self.covered(group)]

    @property
    def territory_groups(self) -> list[str]:
        """The groups under review that have a relative change analysis (Table B2)."""
        return [group for group in self.groups if group in BY_TERRITORY]

    @property
    def reviewed(self) -> list[str]:
        """The coverages, in the exhibits' order."""
        return [coverage for coverage in COVERAGES if coverage in self.coverages]

    @property
    def record_groups(self) -> list[str]:
        """The groups under review whose experience is made from raw records."""
        return [group for group in self.groups if self.records and group in self.records.groups]

    @property
    def series(self) -> list[str]:
        """The loss trends that the reviewed coverages use."""
        series = [f"{kind}_{coverage}" for kind in INDEXED_TYPES for coverage in self.covered("property")]
        needs_burglary = "contents" in self.coverages or "property" in self.record_groups
        if needs_burglary or ("property" in self.groups and "burglary" in self.trend):
            series.append("burglary")
        return series + [group for group in self.groups if group != "property"]

    @property
    def years(self) -> list[str]:
        """The end of each accident year, oldest first."""
        return list(_year_endings(day_of(self.dates.experience_ending), len(self.year_weights)))

    @property
    def weights(self) -> list[Figure]:
        """The year weights that are used: none on an excluded year, and the others scaled up."""
        if not self.excluded_years:
            return self.year_weights
        kept = self._kept_weights()
        kept_total = total(kept.values()).named("Weight of the years that are not excluded")
        return [kept[year] / kept_total if year in kept else constant(0) for year in self.years]

    def _kept_weights(self) -> dict[str, Figure]:
        weights = zip(self.years, self.year_weights, strict=True)
        return {year: weight for year, weight in weights if int(year[:4]) not in self.excluded_years}

    def _exclusion_problems(self) -> Iterable[tuple[str, str]]:
        if not self.excluded_years:
            return
        years = [int(year[:4]) for year in self.years]
        if unknown := sorted(set(self.excluded_years) - set(years)):
            yield "excluded_years", f"no accident year ends in {listing(unknown)}. Choose from: {listing(years)}."
        elif not any(weight.value for weight in self._kept_weights().values()):
            yield "excluded_years", "leaves no year with any weight."

    def left_out(self) -> set[str]:
        return {*COVERAGES, *GROUPS} - {*self.coverages, *self.groups}

    def problems(self) -> Iterable[tuple[str, str]]:
        yield from super().problems()
        for series in self.series:
            if series not in self.trend:
                yield f"trend.{series}", "is missing. Add it, with its severity_pct."
        for base in dict.fromkeys(EXPOSURE_BASE[coverage] for coverage in self.reviewed):
            if base not in self.exposure_trend_pct:
                yield f"exposure_trend_pct.{base}", "is missing. Add the projected annual change."
        yield from self._exclusion_problems()
        if self.prior_run and self.tables.get("prior_factors"):
            yield "prior_run", "and tables.prior_factors both give the prior review. Remove one."
        if bool(self.trend_adjustments.carried) != bool(self.tables.get("carried_cost_factors")):
            yield "trend_adjustments.carried", "and tables.carried_cost_factors go together. Give both or neither."
        if self.records and self.records.evaluated.value < self.dates.experience_ending.value:
            yield "records.evaluated", "is before dates.experience_ending. Write a later date."


@cache
def _year_endings(last: date, count: int) -> tuple[str, ...]:
    return tuple(month_end(last, -12 * back).isoformat() for back in reversed(range(count)))
