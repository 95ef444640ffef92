"""How the changes are spread among the policies: the histogram, and the largest increases and decreases."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.stages.book import Book
from isofile.adopt.stages.circular import circular
from isofile.adopt.stages.effects import PREMIUMS, put_premiums
from isofile.adopt.stages.rerating import Rerated, rerating
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import listing
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, PERCENT, WHOLE
from isofile.figures.functions import total
from isofile.figures.layout import Column, Layout
from isofile.figures.rounding import shortest
from isofile.reading.records.sql import literals

LARGEST = 10
HISTOGRAM = Layout(
    "impact_histogram",
    "Policies by size of change",
    [("band", "Change")],
    [
        Column("policies_before_caps", "Policies before caps", WHOLE),
        Column("policies", "Policies", WHOLE),
        Column("share_pct", "Share of policies", PERCENT),
        *(each for each in PREMIUMS if each.name != "proposed_premium"),
    ],
    ["A change on the edge of two bands is in the one nearer to no change. Only policies with a premium are here."],
)
EXTREMES = Layout(
    "impact_largest-{moves}",
    "The largest {moves}, in percent",
    [("policy", "Policy")],
    [*PREMIUMS, Column("before_caps_pct", "Before caps", CHANGE)],
)


@stage("distribution", "The histogram, and the largest changes")
def distribution(run: Run[AdoptConfig]) -> Exhibit:
    rerated = run.result(rerating)
    histogram = _histogram(run, rerated)
    _largest(run, rerated)
    return histogram


def _bands(edges: Sequence[Figure]) -> Iterator[tuple[int, str, str]]:
    """Each band's number, key and label, from the greatest decreases up."""
    points = ["0", *(shortest(100 * each.value) for each in edges)]
    sizes = [(f"{low}_to_{high}", f"{low} to {high}%") for low, high in pairwise(points)]
    sizes.append((f"over_{points[-1]}", f"over {points[-1]}%"))
    for band, (key, label) in reversed(list(enumerate(sizes, 1))):
        yield -band, f"down_{key}", f"Down {label}"
    yield 0, "no_change", "No change"
    for band, (key, label) in enumerate(sizes, 1):
        yield band, f"up_{key}", f"Up {label}"


def _histogram(run: Run[AdoptConfig], rerated: Rerated) -> Exhibit:
    exhibit = run.open(HISTOGRAM)
    for band, key, label in _bands(run.config.change_bands_pct):
        row, groups = exhibit.row(key, label=label), [each for each in rerated.groups if each.band == band]
        if rerated.rating.has_caps:
            row.put(
                "policies_before_caps", rerated.policies(each for each in rerated.groups if each.uncapped_band == band)
            )
        row.put("policies", rerated.policies(groups))
        row.put("current_premium", rerated.dollars("current", groups))
        row.put("premium_change", rerated.figure(sum(each.proposed - each.current for each in groups) / 100))
    rows = list(exhibit.rows.values())
    footing = exhibit.row("total", label="Total", total=True)
    footing.put_all({name: total(row[name] for row in rows) for name in rows[0].cells})
    for row in (row for row in exhibit.rows.values() if row["policies"].value):
        row.put("share_pct", row["policies"] / footing["policies"])
        row.put("change_pct", row["premium_change"] / row["current_premium"])
    return exhibit


class _Policy(NamedTuple):
    number: str
    current: float
    proposed: float
    uncapped_change: float
    first_cell: int
    last_cell: int


def _largest(run: Run[AdoptConfig], rerated: Rerated) -> None:
    found = {"increases": _furthest(rerated, 1), "decreases": _furthest(rerated, -1)}
    segment = run.result(circular).program.segment
    segments = _segments_of(rerated.book, [policy for own in found.values() for policy in own])
    for moves, policies in ((moves, own) for moves, own in found.items() if own):
        exhibit = run.open(EXTREMES, [Column(segment.name, segment.about, None), *EXTREMES.columns], moves=moves)
        for policy in policies:
            row = exhibit.row(policy.number)
            row.texts[segment.name] = listing(segments[policy.number], 4)
            put_premiums(row, rerated.figure(policy.current / 100), rerated.figure(policy.proposed / 100))
            if rerated.rating.has_caps:
                row.put("before_caps_pct", rerated.figure(policy.uncapped_change))


def _furthest(rerated: Rerated, sign: int) -> list[_Policy]:
    """Of policies with the same change as printed, those that a cap holds back come first, and then the largest."""
    rows = rerated.book.query(
        f"""SELECT policy, current, proposed, uncapped_change, first_cell, last_cell FROM {rerated.rating.policies}
        WHERE {sign} * change > 0
        ORDER BY round({1000 * sign} * (proposed - current) / current) DESC,
            round({1000 * sign} * (uncapped - current) / current) DESC, current DESC, policy
        LIMIT {LARGEST}"""
    )
    return [_Policy(*each) for each in rows]


def _segments_of(book: Book, policies: Sequence[_Policy]) -> dict[str, list[str]]:
    """The rows are read again only for a policy that lies in more than one."""
    segments = [segment for segment, _ in book.cells]
    found = {each.number: {segments[each.first_cell]} for each in policies}
    if spread := [each.number for each in policies if segments[each.first_cell] != segments[each.last_cell]]:
        for policy, cell in book.query(f"SELECT DISTINCT policy, cell FROM book WHERE policy IN ({literals(spread)})"):
            found[policy].add(segments[cell])
    return {policy: sorted(own) for policy, own in found.items()}
