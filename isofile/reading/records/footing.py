"""Checks the total rows of an export against its records."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from isofile.figures.formats import amount_shown
from isofile.reading.records.database import Database
from isofile.reading.records.layout import FILE_BITS, Files, file_of
from isofile.reading.records.mapping import Codes
from isofile.reading.records.sql import literal, name
from isofile.reading.tables.totals import total_of

_MOST_MATCHED = 500
"""So many totals are checked against the rows with their codes, which takes a query each."""


class Total(NamedTuple):
    record: int
    figures: dict[str, float]
    labels: dict[str, str]
    """What it says in the columns that hold no amounts."""


def unfooted(totals: Sequence[Total], database: Database, codes: Mapping[str, Codes]) -> Iterator[tuple[int, str, str]]:
    """The record, column and cause for each total that is not the sum of any rows that it could stand for.

    Those are the block above or below it, the rows since the last total like it, its file, or the rows with its codes.
    """
    if not totals:
        return
    columns = list(dict.fromkeys(column for total in totals for column in total.figures))
    files = {file_of(total.record) for total in totals}
    edges = sorted(
        {*(total.record for total in totals), *(file + step << FILE_BITS for file in files for step in (0, 1))}
    )
    before = _running_sums(edges, columns, database)
    positions = {edge: at for at, edge in enumerate(edges)}
    latest: dict[tuple[object, ...], int] = {}
    matched = 0
    for total in totals:
        file, at = file_of(total.record), positions[total.record]
        start, end = file << FILE_BITS, file + 1 << FILE_BITS
        shape = (file, *((column, total_of(text) is None) for column, text in total.labels.items()))
        starts = (start, latest.get(shape, start), edges[at - 1])
        spans = [(start, end), *((each, total.record) for each in starts), (total.record, edges[at + 1])]
        latest[shape] = total.record
        sums = [[high - low for low, high in zip(before[a], before[b], strict=True)] for a, b in spans]
        if not any(_misses(total, columns, each) is None for each in sums) and (matched := matched + 1) < _MOST_MATCHED:
            sums.append(_sums_by_code(total, columns, database, codes))
        if all(_misses(total, columns, each) for each in sums):
            nearest = min(
                (each for each in sums if each[0]), key=lambda each: _gap(total, columns, each), default=sums[0]
            )
            column = _misses(total, columns, nearest) or columns[0]
            stated, added = amount_shown(total.figures[column]), amount_shown(nearest[columns.index(column) + 1])
            what = "the total is" if total.labels else "the row has no codes, so it is taken for a total. That is"
            yield total.record, column, f"{what} {stated} but its rows add up to {added}."


def _summed(columns: Sequence[str]) -> str:
    return ", ".join(["count(*)", *(f"coalesce(fsum({name(column)}), 0)" for column in columns)])


def _running_sums(edges: Sequence[int], columns: Sequence[str], database: Database) -> dict[int, list[float]]:
    """The count and the sums of the records before each edge. Only those near an edge are fetched one by one."""
    database.load("_edges", {"stretch": "BIGINT"}, ([stretch] for stretch in {edge >> 10 for edge in edges}))
    group = "CASE WHEN record >> 10 IN (FROM _edges) THEN record ELSE record >> 10 << 10 END"
    sums, waiting = [0.0] * (len(columns) + 1), list(reversed(edges))
    before: dict[int, list[float]] = defaultdict(lambda: sums)
    for record, *amounts in database.rows(f"SELECT {group}, {_summed(columns)} FROM records GROUP BY 1 ORDER BY 1"):
        while waiting and waiting[-1] <= record:
            before[waiting.pop()] = sums
        sums = [whole + part for whole, part in zip(sums, amounts, strict=True)]
    return before


def _sums_by_code(total: Total, columns: Sequence[str], database: Database, codes: Mapping[str, Codes]) -> list[float]:
    conditions = ["true"]
    for column, text in total.labels.items():
        subject = text if total_of(text) is None else total_of(text)
        if subject and subject.lower() != "all":
            with suppress(ValueError):
                code = codes[column].read(subject) if column in codes else subject
                conditions.append(f"starts_with({name(column)}::VARCHAR || '-', {literal(f'{code}-')})")
    if len(conditions) > 1:
        conditions.append(f"{Files.POSITION} = {file_of(total.record)}")
    return list(database.query(f"SELECT {_summed(columns)} FROM records WHERE {' AND '.join(conditions)}")[0])


def _misses(total: Total, columns: Sequence[str], sums: Sequence[float]) -> str | None:
    """The first column that is off by more than the rounding of its rows could explain."""
    for column, added in zip(columns, sums[1:], strict=True):
        slack = (math.sqrt(sums[0]) / 2 if total.labels else 0) + 0.005 + 1e-11 * abs(added)
        if abs(total.figures.get(column, added) - added) > slack:
            return column
    return None


def _gap(total: Total, columns: Sequence[str], sums: Sequence[float]) -> float:
    return sum(abs(total.figures.get(column, added) - added) for column, added in zip(columns, sums[1:], strict=True))
