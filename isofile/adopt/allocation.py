"""Shares each policy's premium among its rows, to give totals by territory, coverage or any other column."""

from collections.abc import Mapping
from typing import NamedTuple

from isofile.adopt.premiums import WEIGHT, Rating, steady_sum
from isofile.adopt.stages.book import Book
from isofile.reading.records.sql import literal


class Cents(NamedTuple):
    current: float
    proposed: float


class Shares(NamedTuple):
    by_cell: dict[int, Cents]
    by_column: list[dict[str | None, Cents]]
    """For each of the user's columns, by level."""


def shares_of(book: Book, rating: Rating) -> Shares:
    """A row keeps its own premium, and takes a part of what its policy gains or loses as a whole."""
    return _of_rounding(book, rating) if rating.is_proportional and not book.by else _row_by_row(book, rating)


def _ratio(rating: Rating) -> float:
    return rating.proposed.multiplier.value / rating.current.multiplier.value


def _of_rounding(book: Book, rating: Rating) -> Shares:
    """A policy differs from its rows by half a cent at most. Its first cell takes that, and no row is read again."""
    rounding = book.query(
        f"SELECT first_cell, {steady_sum('current - premium')}, "
        f"{steady_sum(f'proposed - {rating.rerated(rating.proposed)}')} FROM {rating.policies} GROUP BY ALL"
    )
    taken = {cell: Cents(*amounts) for cell, *amounts in rounding}
    by_cell = {}
    for cell, row in enumerate(book.cells.values()):
        current, proposed = taken.get(cell, (0, 0))
        by_cell[cell] = Cents(
            100 * row["premium"].value + current, 100 * row["revised_premium"].value * _ratio(rating) + proposed
        )
    return Shares(by_cell, [])


def _row_by_row(book: Book, rating: Rating) -> Shares:
    """The parts are in proportion to the size of the rows' premium, whatever its sign."""
    columns = ["cell", *(f"by_{at}" for at in range(len(book.by)))]
    wholes = f"""
        SELECT policy, (current - premium) / weight AS current_part,
            (proposed - {rating.rerated(rating.proposed)}) / weight AS proposed_part
        FROM {rating.policies} WHERE weight > 0"""
    rows = book.query(
        f"""SELECT {", ".join(f"grouping({each}), {each}" for each in columns)},
            {steady_sum(f"premium + coalesce({WEIGHT} * current_part, 0)")},
            {steady_sum(f"premium * factor * {literal(_ratio(rating))} + coalesce({WEIGHT} * proposed_part, 0)")}
        FROM book LEFT JOIN ({wholes}) USING (policy) GROUP BY GROUPING SETS ({", ".join(columns)})"""
    )
    found = [{row[2 * at + 1]: Cents(*row[-2:]) for row in rows if not row[2 * at]} for at in range(len(columns))]
    return Shares(found[0], found[1:])


def in_whole_cents(parts: Mapping[str, float], total: float) -> dict[str, int]:
    """Each part to the nearest cent that lets them add up to the total."""
    whole = {level: round(cents) for level, cents in parts.items()}
    short = round(total) - sum(whole.values())
    step = 1 if short > 0 else -1
    order = sorted(parts, key=lambda level: (step * (whole[level] - parts[level]), level))
    for at in range(abs(short)):
        whole[order[at % len(order)]] += step
    return whole
