"""A small seeded book of synthetic records, for `init --records`. None of it is any insurer's data."""

import math
import random
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate
from statistics import NormalDist

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.period import Period
from isofile.figures.csv_text import csv_bytes
from isofile.figures.dates import a_year_on, month_end

STATE = "XA"
_OTHER_STATES = ("XB", "XC", "XD")
_PREMIUM_COLUMNS = "state policy territory coverage effective expiration exposure risks construction"
_LOSS_COLUMNS = "state territory coverage occurrence accident_date loss_type loss alae deductible"
_TERRITORIES = {"001": 1.2, "002": 1.0, "003": 0.85}
_COVERAGES = {  # loss cost, typical exposure, and the dollars that the loss cost is for
    "buildings": (0.150, 2_000_000, 100),
    "contents": (0.220, 600_000, 100),
    "lessors": (0.030, 3_000_000, 100),
    "occupants": (0.140, 900_000, 100),
    "sales": (0.900, 2_000_000, 1000),
    "payroll": (9.500, 200_000, 1000),
}
_CONSTRUCTION = {"frame": 1.25, "masonry": 1.0, "fire_resistive": 0.7}
_CAUSES = {
    "fire": (0.12, 22_000),
    "wind_hail": (0.14, 4_000),
    "ec": (0.06, 3_000),
    "aop": (0.53, 4_500),
    "burglary": (0.15, 2_500),
}
"""Each type's share of property claims, and its mean size."""
_CAUSE_EDGES = list(accumulate(share for share, _ in _CAUSES.values()))[:-1]
_MONTHLY_GROUPS = {"wind_hail": "ec", "ec": "ec", "aop": "aop"}
_LIABILITY_CLAIM = 7_000
_POLICIES_A_YEAR = 450
_MONTHLY_PREMIUM = 800_000
_HISTORY_YEARS = 25
_ADJUSTMENTS = 1.45
"""About what trend, development and expense add, so that the indications come out near zero."""

_Rows = Iterator[list[str]]


class SyntheticBook:
    """Policies and claims over a config's experience period. The order of the draws fixes every figure."""

    def __init__(self, config: BopConfig) -> None:
        self.random = random.Random(2018).random  # the one method whose sequence Python promises to keep
        self.period = Period(config)
        self.evaluated = month_end(self.period.last_day, 3)
        self.claims = 0

    def present_loss_costs(self) -> _Rows:
        yield ["coverage", "territory", "loss_cost", "data"]
        for coverage, (loss_cost, _, _) in _COVERAGES.items():
            for territory, factor in _TERRITORIES.items():
                yield [coverage, territory, f"{loss_cost * factor:.3f}", "synthetic"]

    def rating_factors(self) -> _Rows:
        yield ["coverage", "variable", "level", "factor", "data"]
        for coverage in ("buildings", "contents"):
            for level, factor in _CONSTRUCTION.items():
                yield [coverage, "construction", level, f"{factor:.3f}", "synthetic"]

    def record_files(self) -> dict[str, bytes]:
        """The content of each CSV file, by its kind."""
        premiums = [_PREMIUM_COLUMNS.split()]
        losses = [_LOSS_COLUMNS.split()]
        other_losses: list[list[str]] = []
        first = self.period.year_start(-1)
        for coverage, (loss_cost, typical, unit) in _COVERAGES.items():
            for _ in range(_POLICIES_A_YEAR * (self.period.years + 1)):
                territory, construction = self._pick(list(_TERRITORIES)), self._pick(list(_CONSTRUCTION))
                start = first + timedelta(days=int(self.random() * (self.period.end - first).days))
                end, exposure = a_year_on(start), round(self._lognormal(typical, 0.6), -3)
                policy = [STATE, f"P{len(premiums)}", territory, coverage]
                premiums.append([*policy, str(start), str(end), f"{exposure:.0f}", "1", construction])
                if self.random() < 0.03:  # canceled halfway
                    expiry, end = end, start + timedelta(days=182)
                    premiums.append([*policy, str(end), str(expiry), f"{-exposure:.0f}", "-1", construction])
                factor = _CONSTRUCTION[construction] if GROUP_OF[coverage] == "property" else 1
                expected = exposure / unit * loss_cost * _TERRITORIES[territory] * factor * (end - start).days / 365
                losses += self._losses(STATE, territory, coverage, start, end, expected)
                other_losses += self._losses(
                    self._pick(list(_OTHER_STATES)), territory, coverage, start, end, 2 * expected
                )
        losses += self._rare_losses()
        files = {
            "premiums": premiums,
            "losses": losses,
            "multistate-losses": losses + other_losses,
            "monthly": list(self._monthly([*losses[1:], *other_losses])),
        }
        return {
            kind: csv_bytes([[*header, "data"], *([*row, "synthetic"] for row in rows)])
            for kind, (header, *rows) in files.items()
        }

    def _pick(self, choices: list[str]) -> str:
        return choices[int(self.random() * len(choices))]

    def _lognormal(self, mean: float, spread: float) -> float:
        return mean * math.exp(spread * NormalDist().inv_cdf(self.random() or 0.5) - spread**2 / 2)

    def _losses(self, state: str, territory: str, coverage: str, start: date, end: date, expected: float) -> _Rows:
        """One policy's claims. Their number is Poisson, drawn as a sum of exponential waits."""
        is_property = GROUP_OF[coverage] == "property"
        mean = sum(share * size for share, size in _CAUSES.values()) if is_property else _LIABILITY_CLAIM * 1.2
        time_left = expected / _ADJUSTMENTS / mean
        while True:
            time_left += math.log(1 - self.random())
            if time_left <= 0:
                return
            self.claims += 1
            day = start + timedelta(days=int(self.random() * (end - start).days))
            kind = list(_CAUSES)[bisect(_CAUSE_EDGES, self.random())]
            loss = self._lognormal(_CAUSES[kind][1] if is_property else _LIABILITY_CLAIM, 1.3)
            claim = [state, territory, coverage, f"C{self.claims}", str(day), kind if is_property else ""]
            alae = "" if is_property else f"{loss * 0.2:.0f}"
            deductible = self._pick(["250", "500", "1000"]) if is_property else ""
            if day <= self.evaluated:
                yield [*claim, f"{loss:.0f}", alae, deductible]
                if self.random() < 0.04:  # a recovery
                    yield [*claim, f"{-loss * 0.3:.0f}", "", deductible]

    def _rare_losses(self) -> _Rows:
        """An excluded coverage, losses beyond the liability limit and the burglary cutoff, time element and a storm."""
        days = [str(self.period.month_start(self.period.months * part // 6)) for part in range(1, 6)]
        yield [STATE, "001", "glass", "G1", days[0], "", "850", "", ""]
        yield [STATE, "002", "occupants", "L1", days[1], "", "450000", "60000", ""]
        yield [STATE, "001", "contents", "B1", days[2], "burglary", "95000", "", "1000"]
        for coverage, loss in (("buildings", "180000"), ("contents", "40000"), ("business_income", "35000")):
            yield [STATE, "003", coverage, "F1", days[3], "fire", loss, "", "1000"]
        for claim in range(30):
            loss = f"{self._lognormal(9000, 0.8):.0f}"
            yield [STATE, "002", "buildings", f"W{claim}", days[4], "wind_hail", loss, "", "500"]

    def _monthly(self, losses: list[list[str]]) -> _Rows:
        """The loss records added up. An earlier month is one of those again, scaled down, and now and then a storm."""
        totals: dict[tuple[str, str, str], float] = defaultdict(float)
        for state, _, _, _, day, kind, loss, *_ in losses:
            totals[state, day[:7], _MONTHLY_GROUPS.get(kind, "rest")] += float(loss)
        yield ["state", "month", "earned_premium", "total_losses", "ec_losses", "aop_losses"]
        recent = [self.period.month_name(month) for month in range(self.period.months)]
        for state in (STATE, *_OTHER_STATES):
            for month in range(self.period.months - 12 * _HISTORY_YEARS, self.period.months):
                scale = 0.997 ** max(-month, 0)
                model = self._pick(recent) if month < 0 else recent[month]
                rest, ec, aop = (scale * totals[state, model, group] for group in ("rest", "ec", "aop"))
                if month < 0 and self.random() < 0.02:
                    ec += scale * self._lognormal(300_000, 0.8)
                premium = _MONTHLY_PREMIUM * scale * (1 if state == STATE else 2 / len(_OTHER_STATES))
                amounts = premium, rest + ec + aop, ec, aop
                yield [state, self.period.month_name(month), *(f"{amount:.0f}" for amount in amounts)]
