"""Rerates every policy, adds them up by band of change and size, and writes the files with a line for each."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import Rating
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.multiplier import Selected, multiplier
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.csv_text import DATA
from isofile.figures.figure import Figure, result
from isofile.reading.records.sql import guarded, literal, name

POLICIES, NOTICES = "impact_policies", "impact_notices"


class PolicyGroup(NamedTuple):
    """The totals of one company's policies that are in the same bands of change and size. Amounts are in cents."""

    company: str
    change_band: int | None
    """0 for no change, counting up for increases and down for decreases. None without a premium."""
    uncapped_band: int | None
    size_band: int
    """-1 for a negative premium, 0 for none, and 1 for the smallest."""
    policies: int
    affected: int
    to_notify: int
    at_minimum: int
    """Those whose rows add up to the current minimum premium."""
    current: float
    after_loss_costs: float
    """From here to `proposed`, each premium takes in one more of the proposed terms."""
    after_deviations: float
    after_multiplier: float
    after_expense_constant: float
    uncapped: float
    proposed: float
    at_formula: float
    max_change: float | None
    min_change: float | None


class Rerated(NamedTuple):
    """The book after rerating, with the means to turn its totals into traced figures."""

    book: Book
    rating: Rating
    groups: list[PolicyGroup]

    def figure(self, value: float) -> Figure:
        """A result of the rerating, as a figure that is traced to the book and the terms."""
        rests_on = [self.book.total["revised_premium"], *self.rating.figures]
        return result(value, "rerating each policy", rests_on, self.book.records.file)

    def dollars(self, cents: Iterable[float]) -> Figure:
        """The sum of amounts in cents, as a figure in dollars."""
        return self.figure(sum(cents) / 100)

    def policy_count(self, groups: Iterable[PolicyGroup]) -> Figure:
        return self.figure(sum(group.policies for group in groups))


@stage("policies", "Every policy's proposed premium")
def rerating(run: Run[AdoptConfig]) -> Rerated:
    company_book, selected = run.result(book), run.result(multiplier)
    rows = company_book.query(_groups_query(run.config, selected))
    write = partial(_write_policies, company_book, selected.rating, run.config.synthetic)
    run.streams[f"{POLICIES}.csv"] = partial(write, "true")
    if run.config.thresholds.notice_pct:
        run.streams[f"{NOTICES}.csv"] = partial(write, _needs_notice(run.config))
    return Rerated(company_book, selected.rating, [PolicyGroup(*row) for row in rows])


def _groups_query(config: AdoptConfig, selected: Selected) -> str:
    """The one pass over the policies. Its columns are the fields of `PolicyGroup`, in order."""
    rating = selected.rating
    with_deviations = rating.current._replace(has_proposed_deviations=True)
    with_multiplier = with_deviations._replace(multiplier=rating.proposed.multiplier)
    with_expense_constant = with_multiplier._replace(expense_constant=rating.proposed.expense_constant)
    size_band = _band_number("current", [round(100 * edge.value, 6) for edge in config.size_bands])
    return f"""
        SELECT company,
            {_change_band("change", config)} AS change_band,
            {_change_band("uncapped_change" if rating.has_caps else "change", config)} AS uncapped_band,
            CASE WHEN has_premium THEN {size_band} ELSE sign(current) END AS size_band,
            count(*) AS policies,
            sum((proposed <> current)::INT) AS affected,
            count(*) FILTER ({_needs_notice(config)}) AS to_notify,
            count(*) FILTER ({rating.current.is_at_minimum}) AS at_minimum,
            sum(current) AS current,
            sum({rating.uncapped(rating.current)}) AS after_loss_costs,
            sum({rating.uncapped(with_deviations)}) AS after_deviations,
            sum({rating.uncapped(with_multiplier)}) AS after_multiplier,
            sum({rating.uncapped(with_expense_constant)}) AS after_expense_constant,
            sum(uncapped) AS uncapped,
            sum(proposed) AS proposed,
            sum({rating.uncapped(selected.formula_terms or rating.proposed)}) AS at_formula,
            max(change) AS max_change,
            min(change) AS min_change
        FROM {rating.rated_policies}
        GROUP BY company, change_band, uncapped_band, size_band"""


def _band_number(amount: str, edges: Iterable[float]) -> str:
    """SQL for 1 plus the number of edges that an amount is above."""
    return "1 + " + " + ".join(f"({amount} > {literal(edge)})::TINYINT" for edge in edges)


def _change_band(change: str, config: AdoptConfig) -> str:
    edges = [edge.value for edge in config.change_bands_pct]
    return f"sign({change}) * ({_band_number(f'abs({change})', edges)})"


def _needs_notice(config: AdoptConfig) -> str:
    threshold = config.thresholds.notice_pct
    return f"change > {literal(threshold.value)}" if threshold else "false"


def _write_policies(book: Book, rating: Rating, is_synthetic: bool, condition: str, path: Path) -> None:
    """Writes a CSV file with a line for each policy that meets the SQL condition."""
    label = f", {guarded('insurer')} AS company" if book.has_companies else ""
    label += f", 'synthetic' AS {DATA}" if is_synthetic else ""
    text = "policy || company" if book.has_companies else "policy"
    is_ascii = not book.query(f"SELECT 1 FROM policies WHERE strlen({text}) <> length({text}) LIMIT 1")
    heading = "policy" if is_ascii else "\ufeffpolicy"  # Excel needs that mark to see UTF-8
    as_decimal = "::BIGINT::DECIMAL(16, 0)"  # a decimal prints all its places, as a float does not
    change_per_mille = "CASE WHEN has_premium THEN round(1000 * (proposed - current) / current) END"
    select = f"""
        SELECT {guarded("number")} AS {name(heading)},
            current{as_decimal} * 0.01 AS current_premium,
            proposed{as_decimal} * 0.01 AS proposed_premium,
            {change_per_mille}{as_decimal} * 0.1 AS change_pct{label}
        FROM (SELECT policy AS number, company AS insurer, current, proposed, has_premium
            FROM {rating.rated_policies} WHERE {condition})
        ORDER BY {"number, insurer" if book.has_companies else "number"}"""
    book.records.copy(select, path)
