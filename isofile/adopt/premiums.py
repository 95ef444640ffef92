"""A policy's premium, in SQL over the table `policies`.

Amounts are cents in floats, so whole ones add up exactly in any order. policy.py has the same steps as figures.
"""

from typing import NamedTuple

from isofile.figures.figure import Figure
from isofile.figures.rounding import round_half_up
from isofile.reading.records.sql import literal

_NUDGE = "1.000000000000002::DOUBLE"
"""More than the error that binary fractions leave in a premium, so that a decimal tie is seen to be one."""
_GRAIN = f"{2**40}::DOUBLE"


def steady_sum(amount: str) -> str:
    """A sum that is the same whatever the order of its terms, as one of floats is not."""
    return f"(sum((({amount}) * {_GRAIN})::HUGEINT)::DOUBLE / {_GRAIN})"


def to_cent(amount: str) -> str:
    """Ties go away from zero."""
    return f"round(({amount}) * {_NUDGE} + sign({amount}) * 1e-9)"


HAS_PREMIUM = f"{to_cent('premium')} > 0"
"""Any other policy takes no expense constant, minimum premium or cap, and has no percent change."""

WEIGHT = "ceil(abs(premium))::BIGINT"
"""A row's share of what its policy gains or loses as a whole is in proportion to this."""


def _cents(dollars: Figure | None) -> float:
    return round_half_up(100 * dollars.value, 0) if dollars else 0.0


class Terms(NamedTuple):
    multiplier: Figure
    expense_constant: Figure | None
    minimum: Figure | None

    def premium(self, rows: str) -> str:
        """The sum of a policy's rows, plus the expense constant, and at least the minimum premium."""
        constant, minimum = _cents(self.expense_constant), _cents(self.minimum)
        if not (constant or minimum):
            return to_cent(rows)
        charged = to_cent(f"{rows} + {literal(constant)}")
        if minimum:
            charged = f"greatest({charged}, {literal(minimum)})"
        return f"CASE WHEN has_premium THEN {charged} ELSE {to_cent(rows)} END"


class Rating(NamedTuple):
    current: Terms
    proposed: Terms
    max_increase: Figure | None = None
    max_decrease: Figure | None = None

    @property
    def has_caps(self) -> bool:
        return bool(self.max_increase or self.max_decrease)

    @property
    def is_proportional(self) -> bool:
        """Whether every policy is just the sum of its rows."""
        return not (self.has_caps or any(map(_cents, (*self.current[1:], *self.proposed[1:]))))

    @property
    def figures(self) -> list[Figure]:
        every = (*self.current, *self.proposed, self.max_increase, self.max_decrease)
        return list(dict.fromkeys(each for each in every if each))

    def at(self, multiplier: Figure) -> "Rating":
        return self._replace(proposed=self.proposed._replace(multiplier=multiplier))

    def rerated(self, terms: Terms) -> str:
        """The sum of a policy's rows at the revised loss costs and the multiplier of `terms`."""
        return f"revised * {literal(terms.multiplier.value / self.current.multiplier.value)}"

    def uncapped(self, terms: Terms) -> str:
        return terms.premium(self.rerated(terms))

    def capped(self, premium: str, before: str) -> str:
        """A limit is the last whole cent within the cap, so that rounding never carries a policy past it."""
        for bound, sign, cap in (("least", "+", self.max_increase), ("greatest", "-", self.max_decrease)):
            if cap:
                premium = f"{bound}({premium}, {before} {sign} floor({before} * {literal(cap.value)} * {_NUDGE}))"
        return premium

    @property
    def policies(self) -> str:
        """Each policy with its current, uncapped and proposed premium, and its change where it has a premium."""
        return f"""(
            SELECT *, CASE WHEN has_premium THEN (proposed - current) / current END AS change,
                CASE WHEN has_premium THEN (uncapped - current) / current END AS uncapped_change
            FROM (
                SELECT *, CASE WHEN has_premium THEN {self.capped("uncapped", "current")} ELSE uncapped END AS proposed
                FROM (
                    SELECT *, {self.current.premium("premium")} AS current, {self.uncapped(self.proposed)} AS uncapped
                    FROM (SELECT *, {HAS_PREMIUM} AS has_premium FROM policies))))"""
