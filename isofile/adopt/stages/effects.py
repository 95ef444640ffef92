"""The rate impact by territory, coverage, size of policy and the user's own columns."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import cycle, islice, pairwise
from typing import NamedTuple, TypeVar

from isofile.adopt.config import AdoptConfig
from isofile.adopt.premiums import ROW_WEIGHT, Rating, fixed_point_sum
from isofile.adopt.programs import FEE, OTHER
from isofile.adopt.stages.book import Book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.rerating import Rerated, rerating
from isofile.adopt.stages.summary import summary
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import capitalized
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, PERCENT, TWO_PLACES, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import shortest
from isofile.reading.records.sql import literal

PREMIUMS = [
    Column("current_premium", "Current premium", TWO_PLACES),
    Column("proposed_premium", "Proposed premium", TWO_PLACES),
    Column("premium_change", "Change", TWO_PLACES),
    Column("change_pct", "% change", CHANGE),
]
_SHARE = Column("share_pct", "Share of premium", PERCENT)
BY_COLUMN = Layout("impact_by-{name}", "Rate impact by {words}", [], [_SHARE, *PREMIUMS])
BY_SIZE = Layout(
    "impact_by-size",
    "Rate impact by size of policy",
    [("size", "Current premium")],
    [Column("policies", "Policies", WHOLE), _SHARE, *PREMIUMS],
)
_SHARED = "A policy's expense constant, minimum premium and cap are shared among its coverages by their premium."
_MAX_LEVELS = 1000
_TOTAL, _BLANK, _REST = "total", "(blank)", "(all others)"
_Level = TypeVar("_Level", str, int)


class _Cents(NamedTuple):
    """The premium of some of the book's rows, which need not be in whole cents."""

    current: float
    proposed: float


class _Allocation(NamedTuple):
    """The policies' premiums, allocated to their rows and added up."""

    by_cell: dict[int, _Cents]
    by_column: dict[str, dict[str | None, _Cents]]
    """For each key of `Book.by`, by level. A blank level is None. With deviations, it has the book's `part` too."""


class Effects(NamedTuple):
    exhibits: list[Exhibit]
    """By segment and by coverage."""
    by_deviation: dict[int, _Cents]
    """By the line of the deviations' table."""


@stage("effects", "Rate impact by territory, coverage and size")
def effects(run: Run[AdoptConfig]) -> Effects:
    rerated, adopted = run.result(rerating), run.result(circular)
    book, program = rerated.book, adopted.program
    if rerated.rating.is_proportional and not (book.by or book.deviations or rerated.rating.has_fees):
        allocation = _allocate_rounding(book, rerated.rating)
    else:
        allocation = _allocate_to_rows(book, rerated.rating)

    cells = {key: allocation.by_cell[number] for number, key in enumerate(book.cells)}
    by_segment = _add_by_level((segment, cents) for (segment, _), cents in cells.items())
    by_coverage = _add_by_level((coverage, cents) for (_, coverage), cents in cells.items())
    by_coverage = {name: by_coverage[name] for name in (*adopted.coverages, OTHER, FEE) if name in by_coverage}
    exhibits = [
        _by_level(run, program.segment.name, program.segment.about, by_segment),
        _by_level(run, program.coverage.name, program.coverage.about, by_coverage),
    ]
    _by_size(run, rerated)
    for alias, name in book.by.items():
        words = name.replace("_", " ")
        levels = _levels_to_show(run, name, allocation.by_column[alias])
        _by_level(run, name, capitalized(words), levels).is_workpaper = True  # it may name agents or insureds
    by_line = []
    for number, part in enumerate(book.parts):
        if part.deviation:
            by_line.append((part.deviation.line, allocation.by_column["part"][str(number)]))
    return Effects(exhibits, _add_by_level(by_line))


def put_premiums(row: Row, current: Figure, proposed: Figure) -> None:
    """Fills in a row's `PREMIUMS` columns."""
    current, proposed = row.put("current_premium", current), row.put("proposed_premium", proposed)
    change = row.put("premium_change", proposed - current)
    if current.value > 0:
        row.put("change_pct", change / current)


def _allocate_rounding(book: Book, rating: Rating) -> _Allocation:
    """For policies that differ from the sum of their rows only by rounding, of half a cent at most.

    A policy's first cell takes that difference, so that the book need not be read again.
    """
    rows = book.query(
        f"""SELECT first_cell,
            {fixed_point_sum("current - premium")} AS current_rounding,
            {fixed_point_sum(f"proposed - {rating.rerated(rating.proposed)}")} AS proposed_rounding
        FROM {rating.rated_policies} GROUP BY first_cell"""
    )
    rounding_by_cell = {cell: _Cents(current, proposed) for cell, current, proposed in rows}
    ratio = rating.multiplier_ratio(rating.proposed)
    by_cell = {}
    for cell, row in enumerate(book.cells.values()):
        rounding = rounding_by_cell.get(cell, _Cents(0, 0))
        by_cell[cell] = _Cents(
            current=100 * row["premium"].value + rounding.current,
            proposed=100 * row["revised_premium"].value * ratio + rounding.proposed,
        )
    return _Allocation(by_cell, {})


def _allocate_to_rows(book: Book, rating: Rating) -> _Allocation:
    """A row keeps its own premium, and takes a part of what its policy gains or loses as a whole.

    The parts are in proportion to the size of the rows' premium, whatever its sign. One pass adds
    them up by cell and by each of the user's columns.
    """
    levels = [*book.by, "part"] if book.deviations else list(book.by)
    columns = ["cell", *levels]
    which_column = " ".join(f"WHEN grouping({column}) = 0 THEN '{column}'" for column in columns)
    any_level = "".join(f"{level}::VARCHAR, " for level in levels)
    ratio = literal(rating.multiplier_ratio(rating.proposed))
    current = f"premium + coalesce({ROW_WEIGHT} * current_per_weight, 0)"
    proposed = (
        f"premium * if(is_fee, 1, factor * deviation * {ratio}) + coalesce({ROW_WEIGHT} * proposed_per_weight, 0)"
    )
    rows = book.query(
        f"""WITH policy_adjustments AS (
            SELECT {book.key},
                (current - premium) / weight AS current_per_weight,
                (proposed - {rating.rerated(rating.proposed)}) / weight AS proposed_per_weight
            FROM {rating.rated_policies} WHERE weight > 0)
        SELECT CASE {which_column} END AS grouped_by,
            cell,
            coalesce({any_level} NULL) AS level,  -- all are null but the one grouped by
            {fixed_point_sum(current)} AS current,
            {fixed_point_sum(proposed)} AS proposed
        FROM book LEFT JOIN policy_adjustments USING ({book.key})
        GROUP BY GROUPING SETS ({", ".join(columns)})"""
    )
    allocation = _Allocation({}, {level: {} for level in levels})
    for grouped_by, cell, level, current_cents, proposed_cents in rows:
        if grouped_by == "cell":
            allocation.by_cell[cell] = _Cents(current_cents, proposed_cents)
        else:
            allocation.by_column[grouped_by][level] = _Cents(current_cents, proposed_cents)
    return allocation


def _add_by_level(parts: Iterable[tuple[_Level, _Cents]]) -> dict[_Level, _Cents]:
    current, proposed = defaultdict(list), defaultdict(list)
    for level, cents in parts:
        current[level].append(cents.current)
        proposed[level].append(cents.proposed)
    return {level: _Cents(math.fsum(current[level]), math.fsum(proposed[level])) for level in current}


def _levels_to_show(run: Run[AdoptConfig], name: str, given: Mapping[str | None, _Cents]) -> dict[str, _Cents]:
    """A user's column's levels, in order. The smallest are combined if they would fill the report."""
    levels = _add_by_level((_level_label(level), cents) for level, cents in given.items())
    if len(levels) > _MAX_LEVELS:
        largest_first = sorted(levels, key=lambda level: (-levels[level].current, level))
        kept = set(largest_first[:_MAX_LEVELS])
        run.tell(
            "note", f"{name} has {len(levels):,} levels. The {len(kept):,} largest are shown, and the rest as one."
        )
        levels = _add_by_level((level if level in kept else _REST, cents) for level, cents in levels.items())
    return {level: levels[level] for level in sorted(levels, key=_level_order)}


def _level_label(level: str | None) -> str:
    if level == _TOTAL:
        return f"({level})"  # so that it is not taken for the total row
    return level or _BLANK


def _level_order(level: str) -> tuple[bool, str, str]:
    """Sorts "agent 9" before "agent 10", and the blank and combined levels last."""
    padded = re.sub("[0-9]+", lambda digits: digits[0].zfill(20), level.casefold())
    return level in (_BLANK, _REST), padded, level


def _in_whole_cents(parts: Mapping[str, float], total_cents: float) -> dict[str, int]:
    """Rounds the parts so that they add up to the total, by the method of largest remainders."""
    whole = {level: round(cents) for level, cents in parts.items()}
    shortfall = round(total_cents) - sum(whole.values())
    step = 1 if shortfall > 0 else -1
    by_remainder = sorted(parts, key=lambda level: (step * (whole[level] - parts[level]), level))
    for level in islice(cycle(by_remainder), abs(shortfall)):
        whole[level] += step
    return whole


def _by_level(run: Run[AdoptConfig], name: str, heading: str, levels: Mapping[str, _Cents]) -> Exhibit:
    """The exhibit for one column of the book."""
    rerated = run.result(rerating)
    slug = re.sub(r"[\W_]+", "_", name.lower()).strip("_")
    exhibit = run.open(BY_COLUMN._replace(keys=[(slug, heading)]), name=slug.replace("_", "-"), words=heading.lower())
    current = _in_whole_cents(
        {level: cents.current for level, cents in levels.items()},
        sum(group.current for group in rerated.groups),
    )
    proposed = _in_whole_cents(
        {level: cents.proposed for level, cents in levels.items()},
        sum(group.proposed for group in rerated.groups),
    )
    for level in levels:
        put_premiums(exhibit.row(level), rerated.figure(current[level] / 100), rerated.figure(proposed[level] / 100))
    if not rerated.rating.is_proportional:
        exhibit.notes.append(_SHARED)
    _put_total_and_shares(run, exhibit)
    return exhibit


def _by_size(run: Run[AdoptConfig], rerated: Rerated) -> None:
    exhibit = run.open(BY_SIZE)
    edges = [edge.value for edge in run.config.size_bands]
    words = {edge: WHOLE.widened_for(edge).shown(edge) for edge in edges}
    bands = [
        ("negative", "Negative"),
        ("none", "None"),
        (f"to_{shortest(edges[0])}", f"Up to {words[edges[0]]}"),
        *((f"to_{shortest(high)}", f"Over {words[low]}, to {words[high]}") for low, high in pairwise(edges)),
        (f"over_{shortest(edges[-1])}", f"Over {words[edges[-1]]}"),
    ]
    for size_band, (key, label) in enumerate(bands, start=-1):
        groups = [group for group in rerated.groups if group.size_band == size_band]
        if groups:
            row = exhibit.row(key, label=label)
            row.put("policies", rerated.policy_count(groups))
            current = rerated.dollars(group.current for group in groups)
            put_premiums(row, current, rerated.dollars(group.proposed for group in groups))
    _put_total_and_shares(run, exhibit)


def _put_total_and_shares(run: Run[AdoptConfig], exhibit: Exhibit) -> None:
    rows = list(exhibit.rows.values())
    written = run.result(summary).rows["written_premium",]["value"]
    total_row = exhibit.row(_TOTAL, label="Total", total=True)
    if "policies" in exhibit.columns:
        total_row.put("policies", total(row["policies"] for row in rows))
    current = total(row["current_premium"] for row in rows)
    put_premiums(total_row, current, total(row["proposed_premium"] for row in rows))
    for row in exhibit.rows.values():
        row.put("share_pct", row["current_premium"] / written)
