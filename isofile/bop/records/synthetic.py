"""A small seeded book of synthetic records, for `init --records`. None of it is any insurer's data."""

import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from statistics import NormalDist

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.sorting import year_starts
from isofile.figures.csv_text import csv_bytes
from isofile.figures.dates import a_year_on, month_end

STATE, OTHER_STATES = "XA", ("XB", "XC", "XD")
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
_LIABILITY_CLAIM = 7_000
_POLICIES_A_YEAR = 450
_ADJUSTMENTS = 1.45
"""About what trend, development and expense add, so that the indications come out near zero."""

Rows = Iterator[list[str]]


class Book:
    def __init__(self, config: BopConfig) -> None:
        self.random = random.Random(2018).random  # the one method whose sequence Python promises to keep
        self.starts = year_starts(config)
        self.end = self.starts[-1] - timedelta(days=1)
        self.evaluated = month_end(self.end, 3)
        self.claims = 0

    def present_loss_costs(self) -> Rows:
        yield ["coverage", "territory", "loss_cost", "data"]
        for coverage, (loss_cost, _, _) in _COVERAGES.items():
            yield from (
                [coverage, name, f"{loss_cost * factor:.3f}", "synthetic"] for name, factor in _TERRITORIES.items()
            )

    def rating_factors(self) -> Rows:
        yield ["coverage", "variable", "level", "factor", "data"]
        for coverage in ("buildings", "contents"):
            yield from (
                [coverage, "construction", level, f"{factor:.3f}", "synthetic"]
                for level, factor in _CONSTRUCTION.items()
            )

    def record_files(self) -> dict[str, bytes]:
        premiums = [["state", "territory", "coverage", "effective", "expiration", "exposure", "risks", "construction"]]
        losses = [
            ["state", "territory", "coverage", "occurrence", "accident_date", "loss_type", "loss", "alae", "deductible"]
        ]
        others: list[list[str]] = []
        first, days = self.starts[0] - timedelta(days=365), (self.end - self.starts[0]).days + 365
        for coverage in _COVERAGES:
            for _ in range(_POLICIES_A_YEAR * len(self.starts)):
                territory, construction = self._pick(list(_TERRITORIES)), self._pick(list(_CONSTRUCTION))
                start = first + timedelta(days=int(self.random() * days))
                end, exposure = a_year_on(start), round(self._size(_COVERAGES[coverage][1], 0.6), -3)
                premiums.append(
                    [STATE, territory, coverage, str(start), str(end), f"{exposure:.0f}", "1", construction]
                )
                if self.random() < 0.03:  # cancelled half way
                    expiry, end = end, start + timedelta(days=182)
                    premiums.append(
                        [STATE, territory, coverage, str(end), str(expiry), f"{-exposure:.0f}", "-1", construction]
                    )
                factor = _TERRITORIES[territory] * (
                    _CONSTRUCTION[construction] if GROUP_OF[coverage] == "property" else 1
                )
                expected = (
                    exposure / _COVERAGES[coverage][2] * _COVERAGES[coverage][0] * factor * (end - start).days / 365
                )
                losses += self._losses(STATE, territory, coverage, start, end, expected)
                others += self._losses(self._pick(list(OTHER_STATES)), territory, coverage, start, end, 2 * expected)
        losses.append([STATE, "001", "glass", "G1", str(self.starts[1]), "aop", "850", "", ""])
        files = {
            "premiums": premiums,
            "losses": losses,
            "multistate-losses": losses + others,
            "monthly": list(self._monthly()),
        }
        return {
            name: csv_bytes([*row, "synthetic" if at else "data"] for at, row in enumerate(rows))
            for name, rows in files.items()
        }

    def _pick(self, choices: list[str]) -> str:
        return choices[int(self.random() * len(choices))]

    def _size(self, mean: float, spread: float) -> float:
        return mean * math.exp(spread * NormalDist().inv_cdf(self.random() or 0.5) - spread**2 / 2)

    def _losses(self, state: str, territory: str, coverage: str, start: date, end: date, expected: float) -> Rows:
        is_property = GROUP_OF[coverage] == "property"
        mean = sum(share * size for share, size in _CAUSES.values()) if is_property else _LIABILITY_CLAIM * 1.2
        room = expected / _ADJUSTMENTS / mean
        while (room := room + math.log(1 - self.random())) > 0:
            self.claims += 1
            day, draw, kind, size = (
                start + timedelta(days=int(self.random() * (end - start).days)),
                self.random(),
                "",
                0,
            )
            for kind, (share, size) in _CAUSES.items():  # noqa: B007
                if (draw := draw - share) < 0:
                    break
            loss = self._size(size if is_property else _LIABILITY_CLAIM, 1.3)
            claim = [state, territory, coverage, f"C{self.claims}", str(day), kind if is_property else ""]
            extras = ["", self._pick(["250", "500", "1000"])] if is_property else [f"{loss * 0.2:.0f}", ""]
            if day <= self.evaluated:
                yield [*claim, f"{loss:.0f}", *extras]
                if self.random() < 0.04:  # a recovery
                    yield [*claim, f"{-loss * 0.3:.0f}", "", extras[1]]

    def _monthly(self) -> Rows:
        yield ["state", "month", "earned_premium", "total_losses", "ec_losses", "aop_losses"]
        for state in (STATE, *OTHER_STATES):
            for back in reversed(range(12 * 25)):
                premium = 450_000 * 0.997**back
                ec, aop, rest = (
                    self._size(premium * 0.07, 1.2),
                    self._size(premium * 0.25, 0.8),
                    self._size(premium * 0.3, 0.4),
                )
                yield [
                    state,
                    str(month_end(self.end, -back)),
                    *(f"{each:.0f}" for each in (premium, ec + aop + rest, ec, aop)),
                ]
