"""The factors that a Businessowners circular lends to a company's experience, each with the table that it is from."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.bop.coverages import GROUPS, PROPERTY_TYPES, WORDING
from isofile.engine.documents import in_series, long_date
from isofile.engine.run import Run
from isofile.figures.dates import months_later
from isofile.figures.figure import Figure, constant, result
from isofile.figures.formats import CHANGE, PERCENT
from isofile.figures.functions import weighted_average
from isofile.methods.on_level import end_of, month_of
from isofile.methods.trend import projected
from isofile.reading.configs.schema import day_of

SOURCES = {
    "premium_trend": "ISO's annual premium trend in Table B3, from the year's midpoint to the average accident date of "
    "policies written in the year after the rates take effect",
    "loss_trend": "ISO's annual loss trend in Table B3, over the same period as the premium trend",
    "development": "ISO's factors to ultimate in Table C8, interpolated at the year's age, and 1.000 for property",
    "lae": "ISO's selected factors, averaged for property on the losses in Table B3",
}
_TRENDS, _PROPERTY_LOSSES, _LAE = "B3_expected-ratios", "B3_property-loss-trend", "C11_selected-factors"


class CircularFactors(NamedTuple):
    """For experience that covers some of the circular's groups. Their factors are weighted on the book's premium."""

    run: Run[AdoptConfig]
    adopted: Run[Any]
    premiums: Mapping[str, Figure]
    """The book's, for each of those groups. There are none where the circular has no such factors."""

    def factor(self, column: str, year_ending: date) -> Figure | None:
        """None where the circular does not have it."""
        if column == "development":
            return self._averaged(lambda group: self._development(group, year_ending))
        if column == "lae":
            return self._averaged(self._lae)
        return self._averaged(lambda group: self._trend(column, group, year_ending))

    def full_standard(self) -> Figure | None:
        return self._averaged(lambda group: self.adopted.exhibits["C10_credibility"].rows["selected_standard",][group])

    def trend_note(self) -> str:
        """The annual trends, and the date that they run to."""
        trends, changes = self.adopted.exhibits[_TRENDS].rows, []
        for group in self.premiums:
            loss, exposure = (CHANGE.shown(trends[group,][name].value - 1) for name in ("loss_trend", "premium_trend"))
            changes.append(f"{loss} and {exposure} for {WORDING[group].lower()}")
        text = f"ISO's annual loss and premium trends are {'; '.join(changes)}."
        if start := self.run.config.takes_effect:
            text += f" They run to {long_date(months_later(day_of(start), self._months_to_average_accident))}."
        return text

    def weights_note(self) -> str:
        total = sum(premium.value for premium in self.premiums.values())
        shares = [
            f"{PERCENT.shown(premium.value / total)} for {WORDING[group].lower()}"
            for group, premium in self.premiums.items()
        ]
        return f"ISO's factors are averaged on the book's premium: {in_series(shares)}."

    @property
    def _months_to_average_accident(self) -> float:
        """From the effective date, for the policies that are written in the year after it."""
        assert self.run.config.experience
        return 6 + self.run.config.experience.policy_months / 2

    def _averaged(self, factor_of: Callable[[str], Figure | None]) -> Figure | None:
        factors = [factor for group in self.premiums if (factor := factor_of(group))]
        if not factors or len(factors) < len(self.premiums):
            return None
        return weighted_average(factors, self.premiums.values()) if factors[1:] else factors[0]

    def _trend(self, column: str, group: str, year_ending: date) -> Figure:
        config = self.run.config
        if config.takes_effect is None:
            raise self.run.error("takes_effect", "is missing. The experience is trended to the year that follows it.")
        average_accident = month_of(day_of(config.takes_effect)) + self._months_to_average_accident
        months = result(average_accident - (end_of(year_ending) - 6), "counting the months", [config.takes_effect])
        annual = self.adopted.exhibits[_TRENDS].rows[group,][column]
        return projected(annual, months.named(f"Months of trend for the year ending {year_ending}"))

    def _development(self, group: str, year_ending: date) -> Figure | None:
        """Linear between two ages. Before the first age, the line through the first two is extended."""
        from isofile.bop.stages.development import development

        if group == "property":
            return constant(1)
        factors = self.adopted.result(development).get(group)
        if not factors:
            return None
        age, ages = age_of(self.run, year_ending), sorted(factors)
        if age.value >= ages[-1] or age.value in ages:
            return factors[min(int(age.value), ages[-1])]
        later = next(known for known in ages[1:] if known > age.value)
        earlier = ages[ages.index(later) - 1]
        return factors[earlier] + (factors[later] - factors[earlier]) * (age - earlier) / (later - earlier)

    def _lae(self, group: str) -> Figure | None:
        selected = self.adopted.exhibits[_LAE].rows if _LAE in self.adopted.exhibits else {}
        if group != "property":
            return selected["liability",]["factor"] if ("liability",) in selected else None
        factors, losses = [], []
        for (kind,), row in self.adopted.exhibits[_PROPERTY_LOSSES].rows.items():
            for column in (f"{coverage}_losses" for coverage in GROUPS["property"]):
                if kind in PROPERTY_TYPES and column in row.cells:
                    if (kind,) not in selected:
                        return None
                    factors.append(selected[kind,]["factor"])
                    losses.append(row[column])
        return weighted_average(factors, losses)


def age_of(run: Run[AdoptConfig], year_ending: date) -> Figure:
    """The months from the year's start to the evaluation. The first of a month is the same as the day before."""
    evaluated = run.config.experience.evaluated if run.config.experience else None
    if evaluated is None:
        raise run.error("experience.evaluated", "is missing. Liability losses are developed from that date.")
    day = day_of(evaluated)
    months = (month_of(day) if day.day == 1 else end_of(day)) - (end_of(year_ending) - 12)
    if months <= 0:
        raise run.error("experience.evaluated", f"is before the start of the year ending {year_ending}.")
    return result(months, "counting the months", [evaluated]).named(f"Age of the year ending {year_ending}")
