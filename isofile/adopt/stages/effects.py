"""The effect by territory, coverage, size of policy and the user's own columns."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise

from isofile.adopt.allocation import Cents, in_whole_cents, shares_of
from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import OTHER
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
