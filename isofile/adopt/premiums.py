"""The rules for a policy's premium, as SQL that rates every policy of the table `policies` at once.

Amounts are cents held in floats, so whole ones add up exactly in any order. one_policy.py has
the same steps as traced figures.
"""

from typing import NamedTuple

from isofile.figures.figure import Figure
from isofile.figures.rounding import round_half_up
from isofile.reading.records.sql import literal

_TOLERANCE = "1.000000000000002::DOUBLE"
"""More than the error that binary fractions leave in a premium, so that a decimal tie is seen to be one."""
_FIXED_POINT = f"{2**40}::DOUBLE"

ROW_WEIGHT = "ceil(abs(premium))::BIGINT"
"""A row's share of what its policy gains or loses as a whole is in proportion to this."""


def fixed_point_sum(amount: str) -> str:
    """SQL for a sum that is the same whatever the order of its terms, as a sum of floats is not."""
    return f"(sum((({amount}) * {_FIXED_POINT})::HUGEINT)::DOUBLE / {_FIXED_POINT})"


def _to_cent(amount: str) -> str:
    """SQL that rounds to a whole cent, with ties going away from zero."""
    return f"round(({amount}) * {_TOLERANCE} + sign({amount}) * 1e-9)"


HAS_PREMIUM = f"{_to_cent('premium')} > 0"
"""Any other policy takes no expense constant, minimum premium or cap, and has no percent change."""


def _cents(dollars: Figure | None) -> float:
    return round_half_up(100 * dollars.value, 0) if dollars else 0.0


class Terms(NamedTuple):
    """The company's own rating elements, either current or proposed."""

    multiplier: Figure
    expense_constant: Figure | None
    minimum: Figure | None
    has_proposed_deviations: bool = False

    @property
    def has_policy_charges(self) -> bool:
        return bool(_cents(self.expense_constant) or _cents(self.minimum))

    @property
    def is_at_minimum(self) -> str:
        """SQL for a policy whose rows add up to just the minimum premium, which it may have been raised to."""
        minimum = _cents(self.minimum)
        return f"{_to_cent('premium')} = {literal(minimum)}" if minimum else "false"

    def premium(self, sum_of_rows: str) -> str:
        """SQL for the sum of a policy's rows plus the expense constant, and at least the minimum."""
        if not self.has_policy_charges:
            return _to_cent(sum_of_rows)
        charged = _to_cent(f"{sum_of_rows} + {literal(_cents(self.expense_constant))}")
        if minimum := _cents(self.minimum):
            charged = f"greatest({charged}, {literal(minimum)})"
        return f"CASE WHEN has_premium THEN {charged} ELSE {_to_cent(sum_of_rows)} END"


class Rating(NamedTuple):
    """The current and proposed terms, and the caps on any one policy's change between them."""

    current: Terms
    proposed: Terms
    max_increase: Figure | None = None
    max_decrease: Figure | None = None
    deviations: tuple[Figure, ...] = ()
    """The current and the proposed ones that the book uses."""
    has_fees: bool = False

    @property
    def has_caps(self) -> bool:
        return bool(self.max_increase or self.max_decrease)

    @property
    def is_proportional(self) -> bool:
        """Whether every policy's premium is just the sum of its rows."""
        has_charges = self.current.has_policy_charges or self.proposed.has_policy_charges
        return not (self.has_caps or has_charges)

    @property
    def figures(self) -> list[Figure]:
        """The distinct figures that a rerated premium depends on."""
        terms = (*self.current, *self.proposed, self.max_increase, self.max_decrease, *self.deviations)
        return list(dict.fromkeys(term for term in terms if isinstance(term, Figure)))

    def with_multiplier(self, multiplier: Figure) -> "Rating":
        """The same rating, with another proposed multiplier."""
        return self._replace(proposed=self.proposed._replace(multiplier=multiplier))

    def multiplier_ratio(self, terms: Terms) -> float:
        return terms.multiplier.value / self.current.multiplier.value

    def rerated(self, terms: Terms) -> str:
        """SQL for the sum of a policy's rows at the revised loss costs and the multiplier of `terms`."""
        rows = "deviated" if self.deviations and terms.has_proposed_deviations else "revised"
        return f"({rows} * {literal(self.multiplier_ratio(terms))}{' + fees' if self.has_fees else ''})"

    def uncapped(self, terms: Terms) -> str:
        """SQL for a policy's premium at the revised loss costs and `terms`, before caps."""
        return terms.premium(self.rerated(terms))

    def capped(self, premium: str, expiring: str) -> str:
        """SQL that holds a premium within the caps on its change from the expiring premium."""
        if self.max_increase:
            premium = f"least({premium}, {expiring} + {_allowed_change(expiring, self.max_increase)})"
        if self.max_decrease:
            premium = f"greatest({premium}, {expiring} - {_allowed_change(expiring, self.max_decrease)})"
        return premium

    @property
    def rated_policies(self) -> str:
        """A subquery: `policies`, with their current, uncapped and proposed premiums and changes."""
        return f"""(
            WITH flagged AS (
                SELECT *, {HAS_PREMIUM} AS has_premium FROM policies
            ), before_caps AS (
                SELECT *,
                    {self.current.premium("premium")} AS current,
                    {self.uncapped(self.proposed)} AS uncapped
                FROM flagged
            ), after_caps AS (
                SELECT *,
                    CASE WHEN has_premium THEN {self.capped("uncapped", "current")} ELSE uncapped END AS proposed
                FROM before_caps
            )
            SELECT *,
                CASE WHEN has_premium THEN (proposed - current) / current END AS change,
                CASE WHEN has_premium THEN (uncapped - current) / current END AS uncapped_change
            FROM after_caps)"""


def _allowed_change(expiring: str, cap: Figure) -> str:
    """SQL for the whole cents within a cap, so that rounding never carries a policy past it."""
    return f"floor({expiring} * {literal(cap.value)} * {_TOLERANCE})"
