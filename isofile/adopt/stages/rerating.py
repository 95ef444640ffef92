"""Rerates every policy, adds them up by band of change and size, and writes the files with a line for each."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import Rating
from isofile.adopt.stages.book import Book, book
from isofile.adopt.stages.multiplier import multiplier
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.csv_text import DATA
from isofile.figures.figure import Figure, result
from isofile.reading.records.sql import guarded, literal, name

POLICIES, NOTICES = "impact_policies", "impact_notices"


def add_policy_files(run: Run[AdoptConfig], book: Book, rating: Rating) -> None:
    write = partial(_write, book, rating, run.config.synthetic)
    run.streams[f"{POLICIES}.csv"] = partial(write, "true")
    if notice := run.config.thresholds.notice_pct:
        run.streams[f"{NOTICES}.csv"] = partial(write, f"change > {literal(notice.value)}")


def _write(book: Book, rating: Rating, is_synthetic: bool, condition: str, path: Path) -> None:
    label = f", 'synthetic' AS {DATA}" if is_synthetic else ""
    is_ascii = not book.query("SELECT 1 FROM policies WHERE strlen(policy) <> length(policy) LIMIT 1")
    heading = "policy" if is_ascii else "\ufeffpolicy"  # Excel needs that mark to see UTF-8
    select = f"""
        SELECT {guarded("number")} AS {name(heading)}, current::BIGINT::DECIMAL(16, 0) * 0.01 AS current_premium,
            proposed::BIGINT::DECIMAL(16, 0) * 0.01 AS proposed_premium,
            CASE WHEN has_premium THEN round(1000 * (proposed - current) / current) END::BIGINT::DECIMAL(16, 0) * 0.1
                AS change_pct{label}
        FROM (SELECT policy AS number, current, proposed, has_premium FROM {rating.policies} WHERE {condition})
        ORDER BY number"""
    book.records.copy(select, path)


class PolicyGroup(NamedTuple):
    """Policies that share their bands. Amounts are in cents."""

    band: int | None
    """Of change: 0 for none, 1 for the least increases and -1 for the least decreases. None without a premium."""
    uncapped_band: int | None
    size: int
    """-1 for a negative premium, 0 for none, and 1 for the smallest."""
    policies: int
    affected: int
    to_notify: int
    current: float
    after_loss_costs: float
    after_multiplier: float
    after_expense_constant: float
    uncapped: float
    proposed: float
    indicated: float
    greatest: float | None
    least: float | None


class Rerated(NamedTuple):
    book: Book
    rating: Rating
    groups: list[PolicyGroup]

    def figure(self, value: float) -> Figure:
        rests_on = [self.book.total["revised_premium"], *self.rating.figures]
        return result(value, "rerating each policy", rests_on, self.book.records.file)

    def dollars(self, name: str, groups: Iterable[PolicyGroup] | None = None) -> Figure:
        return self.figure(sum(getattr(each, name) for each in (self.groups if groups is None else groups)) / 100)

    def policies(self, groups: Iterable[PolicyGroup]) -> Figure:
        return self.figure(sum(each.policies for each in groups))


def _passed(amount: str, edges: Iterable[float]) -> str:
    """How many edges an amount is above."""
    return " + ".join(f"({amount} > {literal(edge)})::TINYINT" for edge in edges)


def _band(change: str, edges: Sequence[Figure]) -> str:
    return f"sign({change}) * (1 + {_passed(f'abs({change})', (each.value for each in edges))})"


@stage("policies", "Every policy's proposed premium")
def rerating(run: Run[AdoptConfig]) -> Rerated:
    config, own, selected = run.config, run.result(book), run.result(multiplier)
    rating, notice = selected.rating, config.thresholds.notice_pct
    now, proposed = rating.current, rating.proposed
    sizes = _passed("current", (round(100 * each.value, 6) for each in config.size_bands))
    columns = [
        _band("change", config.change_bands_pct),
        _band("uncapped_change" if rating.has_caps else "change", config.change_bands_pct),
        f"CASE WHEN has_premium THEN 1 + {sizes} ELSE sign(current) END",
        "count(*)",
        "sum((proposed <> current)::INT)",
        f"count(*) FILTER (change > {literal(notice.value)})" if notice else "count(NULL)",
        "sum(current)",
        f"sum({rating.uncapped(now)})",
        f"sum({rating.uncapped(now._replace(multiplier=proposed.multiplier))})",
        f"sum({rating.uncapped(proposed._replace(minimum=now.minimum))})",
        "sum(uncapped)",
        "sum(proposed)",
        f"sum({rating.uncapped(selected.indicated or proposed)})",
        "max(change)",
        "min(change)",
    ]
    groups = own.query(f"SELECT {', '.join(columns)} FROM {rating.policies} GROUP BY 1, 2, 3")
    add_policy_files(run, own, rating)
    return Rerated(own, rating, [PolicyGroup(*each) for each in groups])
