"""The rate impact by territory, coverage, size of policy and the user's own columns."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import WEIGHT, Rating, steady_sum
from isofile.adopt.programs import OTHER
from isofile.adopt.stages.book import Book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.rerating import Rerated, rerating
from isofile.adopt.stages.summary import summary
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, PERCENT, TWO_PLACES, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import shortest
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


PREMIUMS = [
    Column("current_premium", "Current premium", TWO_PLACES),
    Column("proposed_premium", "Proposed premium", TWO_PLACES),
    Column("premium_change", "Change", TWO_PLACES),
    Column("change_pct", "Percent change", CHANGE),
]
_SHARE = Column("share_pct", "Share of premium", PERCENT)
BY_COLUMN = Layout("impact_by-{name}", "The effect by {words}", [], [_SHARE, *PREMIUMS])
BY_SIZE = Layout(
    "impact_by-size",
    "The effect by size of policy",
    [("size", "Current premium")],
    [Column("policies", "Policies", WHOLE), _SHARE, *PREMIUMS],
)
_SHARED = "A policy's expense constant, minimum premium and cap are shared among its rows by their premium."
_MOST_LEVELS = 1000
_TOTAL, _BLANK, _REST = "total", "(blank)", "(all others)"


@stage("effects", "The effect by territory, coverage and size")
def effects(run: Run[AdoptConfig]) -> list[Exhibit]:
    """The exhibits by the circular's two columns."""
    rerated, adopted = run.result(rerating), run.result(circular)
    shares, keys = shares_of(rerated.book, rerated.rating), list(rerated.book.cells)
    orders = ([key[0] for key in keys], [*adopted.coverages, OTHER])
    found = []
    for at, (name, heading) in enumerate(adopted.program.keys):
        levels = _added((keys[cell][at], cents) for cell, cents in shares.by_cell.items())
        found.append(_by(run, name, heading, {level: levels[level] for level in orders[at] if level in levels}))
    _by_size(run, rerated)
    for name, own in zip(rerated.book.by, shares.by_column, strict=True):
        heading = name.replace("_", " ")
        _by(run, name, heading[0].upper() + heading[1:], _own_levels(run, name, own))
    return found


def put_premiums(row: Row, current: Figure, proposed: Figure) -> None:
    current, proposed = row.put("current_premium", current), row.put("proposed_premium", proposed)
    change = row.put("premium_change", proposed - current)
    if current.value > 0:
        row.put("change_pct", change / current)


def _added(parts: Iterable[tuple[str, Cents]]) -> dict[str, Cents]:
    by_level = defaultdict(list)
    for level, cents in parts:
        by_level[level].append(cents)
    return {level: Cents(*map(math.fsum, zip(*own, strict=True))) for level, own in by_level.items()}


def _own_levels(run: Run[AdoptConfig], name: str, given: Mapping[str | None, Cents]) -> dict[str, Cents]:
    """In order, numbers by their size. A column with a level for nearly every policy must not fill the report."""
    levels = _added((f"({level})" if level == _TOTAL else level or _BLANK, cents) for level, cents in given.items())
    kept = set(sorted(levels, key=lambda level: (-levels[level].current, level))[:_MOST_LEVELS])
    if len(kept) < len(levels):
        run.tell(
            "note", f"{name} has {len(levels):,} levels. The {len(kept):,} largest are shown, and the rest as one."
        )
        levels = _added((level if level in kept else _REST, cents) for level, cents in levels.items())
    order = sorted(levels, key=lambda level: (level in (_BLANK, _REST), _by_number(level), level))
    return {level: levels[level] for level in order}


def _by_number(level: str) -> str:
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), level.casefold())


def _by(run: Run[AdoptConfig], name: str, heading: str, levels: Mapping[str, Cents]) -> Exhibit:
    rerated, slug = run.result(rerating), re.sub(r"[\W_]+", "_", name.lower()).strip("_")
    exhibit = run.open(BY_COLUMN._replace(keys=[(slug, heading)]), name=slug.replace("_", "-"), words=heading.lower())
    current, proposed = (
        in_whole_cents(
            {level: getattr(cents, side) for level, cents in levels.items()},
            sum(getattr(each, side) for each in rerated.groups),
        )
        for side in Cents._fields
    )
    for level in levels:
        put_premiums(exhibit.row(level), rerated.figure(current[level] / 100), rerated.figure(proposed[level] / 100))
    if not rerated.rating.is_proportional:
        exhibit.notes.append(_SHARED)
    _foot(run, exhibit)
    return exhibit


def _by_size(run: Run[AdoptConfig], rerated: Rerated) -> None:
    exhibit, edges = run.open(BY_SIZE), [each.value for each in run.config.size_bands]
    words = {edge: WHOLE.widened_for(edge).shown(edge) for edge in edges}
    bands = [
        ("negative", "Negative"),
        ("none", "None"),
        (f"to_{shortest(edges[0])}", f"Up to {words[edges[0]]}"),
        *((f"to_{shortest(high)}", f"Over {words[low]}, to {words[high]}") for low, high in pairwise(edges)),
        (f"over_{shortest(edges[-1])}", f"Over {words[edges[-1]]}"),
    ]
    for size, (key, label) in enumerate(bands, -1):
        if groups := [each for each in rerated.groups if each.size == size]:
            row = exhibit.row(key, label=label)
            row.put("policies", rerated.policies(groups))
            put_premiums(row, rerated.dollars("current", groups), rerated.dollars("proposed", groups))
    _foot(run, exhibit)


def _foot(run: Run[AdoptConfig], exhibit: Exhibit) -> None:
    rows, written = list(exhibit.rows.values()), run.result(summary).rows["written_premium",]["value"]
    footing = exhibit.row(_TOTAL, label="Total", total=True)
    if "policies" in exhibit.columns:
        footing.put("policies", total(row["policies"] for row in rows))
    put_premiums(footing, *(total(row[name] for row in rows) for name in ("current_premium", "proposed_premium")))
    for row in (*rows, footing):
        row.put("share_pct", row["current_premium"] / written)
