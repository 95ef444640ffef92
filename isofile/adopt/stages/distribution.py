"""How the changes are spread among the policies: the histogram, and the largest increases and decreases."""

from collections import defaultdict
from collections.abc import Sequence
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

_POLICIES_LISTED = 10
HISTOGRAM = Layout(
    "impact_histogram",
    "Policyholders by size of change",
    [("band", "Change")],
    [
        Column("policies_before_caps", "Policies before caps", WHOLE),
        Column("policies", "Policies", WHOLE),
        Column("share_pct", "Share of policies", PERCENT),
        *(column for column in PREMIUMS if column.name != "proposed_premium"),
    ],
    ["A change on the edge of two bands is in the one nearer to no change. Only policies with a premium are counted."],
)
LARGEST_CHANGES = Layout(
    "impact_largest-{moves}",
    "Policies with the largest {moves}, in percent",
    [("policy", "Policy")],
    [*PREMIUMS, Column("before_caps_pct", "Before caps", CHANGE)],
    is_workpaper=True,
)


class _Band(NamedTuple):
    """A row of the histogram. Its number is a `PolicyGroup.change_band`."""

    number: int
    key: str
    label: str


class _Policy(NamedTuple):
    """A policy with one of the largest changes. Its premiums are in cents."""

    number: str
    company: str
    current: float
    proposed: float
    uncapped_change: float
    first_cell: int
    last_cell: int


@stage("distribution", "The histogram, and the largest changes")
def distribution(run: Run[AdoptConfig]) -> Exhibit:
    """Returns the histogram."""
    rerated = run.result(rerating)
    histogram = _histogram(run, rerated)
    _largest_changes(run, rerated)
    return histogram


def _bands(edges: Sequence[Figure]) -> list[_Band]:
    """The bands in order, from the largest decreases to the largest increases."""
    percents = ["0", *(shortest(100 * edge.value) for edge in edges)]
    ranges = [(f"{low}_to_{high}", f"{low} to {high}%") for low, high in pairwise(percents)]
    ranges.append((f"over_{percents[-1]}", f"over {percents[-1]}%"))
    bands = [_Band(0, "no_change", "No change")]
    for number, (key, label) in enumerate(ranges, 1):
        bands.append(_Band(-number, f"down_{key}", f"Decrease of {label}"))
        bands.append(_Band(number, f"up_{key}", f"Increase of {label}"))
    return sorted(bands)


def _histogram(run: Run[AdoptConfig], rerated: Rerated) -> Exhibit:
    exhibit = run.open(HISTOGRAM)
    for band in _bands(run.config.change_bands_pct):
        row = exhibit.row(band.key, label=band.label)
        if rerated.rating.has_caps:
            before_caps = [group for group in rerated.groups if group.uncapped_band == band.number]
            row.put("policies_before_caps", rerated.policy_count(before_caps))
        groups = [group for group in rerated.groups if group.change_band == band.number]
        row.put("policies", rerated.policy_count(groups))
        row.put("current_premium", rerated.dollars(group.current for group in groups))
        row.put("premium_change", rerated.dollars(group.proposed - group.current for group in groups))
    rows = list(exhibit.rows.values())
    total_row = exhibit.row("total", label="Total", total=True)
    for column in rows[0].cells:
        total_row.put(column, total(row[column] for row in rows))
    for row in exhibit.rows.values():
        if row["policies"].value:
            row.put("share_pct", row["policies"] / total_row["policies"])
            row.put("change_pct", row["premium_change"] / row["current_premium"])
    return exhibit


def _largest_changes(run: Run[AdoptConfig], rerated: Rerated) -> None:
    increases, decreases = _most_changed(rerated, sign=1), _most_changed(rerated, sign=-1)
    segment = run.result(circular).program.segment
    segments = _segments_of(rerated.book, [*increases, *decreases])
    columns = [Column(segment.name, segment.about, None), *LARGEST_CHANGES.columns]
    if rerated.book.has_companies:
        columns.append(Column("company", "Company", None))
    shared = _shared_numbers(rerated.book, [*increases, *decreases])
    for moves, policies in (("increases", increases), ("decreases", decreases)):
        if not policies:
            continue
        exhibit = run.open(LARGEST_CHANGES, columns, moves=moves)
        for policy in policies:
            row = exhibit.row(f"{policy.company}/{policy.number}" if policy.number in shared else policy.number)
            row.texts[segment.name] = listing(sorted(segments[policy.number, policy.company]), 4)
            if rerated.book.has_companies:
                row.texts["company"] = policy.company
            put_premiums(row, rerated.figure(policy.current / 100), rerated.figure(policy.proposed / 100))
            if rerated.rating.has_caps:
                row.put("before_caps_pct", rerated.figure(policy.uncapped_change))


def _most_changed(rerated: Rerated, sign: int) -> list[_Policy]:
    """The policies with the largest increases (sign 1) or decreases (sign -1)."""
    rows = rerated.book.query(
        f"""SELECT policy, company, current, proposed, uncapped_change, first_cell, last_cell
        FROM {rerated.rating.rated_policies}
        WHERE {sign} * change > 0
        ORDER BY round({1000 * sign} * (proposed - current) / current) DESC,  -- the change as printed
            round({1000 * sign} * (uncapped - current) / current) DESC,  -- in a tie, capped policies first
            current DESC, policy, company
        LIMIT {_POLICIES_LISTED}"""
    )
    return [_Policy(*row) for row in rows]


def _shared_numbers(book: Book, policies: Sequence[_Policy]) -> set[str]:
    """Those of their numbers that more than one company uses."""
    if not (book.has_companies and policies):
        return set()
    numbers = literals(policy.number for policy in policies)
    query = f"SELECT policy FROM policies WHERE policy IN ({numbers}) GROUP BY policy HAVING count(*) > 1"
    return {number for (number,) in book.query(query)}


def _segments_of(book: Book, policies: Sequence[_Policy]) -> dict[tuple[str, str], set[str]]:
    """Each policy's territories or types of policy. The book is read again only for those with several."""
    segment_of, segments = [segment for segment, _ in book.cells], defaultdict(set)
    for policy in policies:
        segments[policy.number, policy.company] = {segment_of[policy.first_cell], segment_of[policy.last_cell]}
    in_several = [number for (number, _), found in segments.items() if len(found) > 1]
    if in_several:
        query = f"SELECT DISTINCT policy, company, cell FROM book WHERE policy IN ({literals(in_several)})"
        for number, company, cell in book.query(query):
            segments[number, company].add(segment_of[cell])
    return segments
