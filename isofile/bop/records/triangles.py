"""Table C8's triangles, from loss records that have valuation or transaction dates."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.records.claims import Pass, claims, missing_histories
from isofile.bop.records.findings import dollars
from isofile.bop.records.valuations import Valuations
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.reading.tables.table import Record, Table
from isofile.reading.tables.triangles import triangle_cells


class Built(NamedTuple):
    table: Table
    is_multistate: bool
    note: str
    ages: Sequence[int] = ()


@stage("record-triangles", "Triangles from the loss records")
def record_triangles(run: Run[BopConfig]) -> dict[str, Built]:
    """By the name that the table would have under `tables`."""
    names = [name for name in missing_histories(run.config) if name.endswith("_triangle")]
    read = run.result(claims) if names else None
    if read is None:
        return {}
    source = read.multistate if read.multistate and read.multistate.valuations else read.state
    found = {}
    for group, valuations in source.valuations.items():
        if f"{group}_triangle" in names and len(ages := linked_ages(valuations)) > 1:
            found[f"{group}_triangle"] = _built(source, valuations, ages)
    if "state_triangle" in names and (own := read.state.valuations.get("lessors_occupants")):
        built = found.get("lessors_occupants_triangle")
        wider = (
            built.table if built and built.is_multistate else run.optional_table("tables.lessors_occupants_triangle")
        )
        ages = linked_ages(own)[: len(run.config.development.k) + 1]
        if wider and ages == _ages(wider)[: len(ages)] and len(ages) > len(run.config.development.k):
            found["state_triangle"] = _built(read.state, own, ages)
    return found


def _ages(table: Table) -> list[int]:
    return sorted({age for row in triangle_cells(table).values() for age in row})


def linked_ages(valuations: Valuations) -> list[int]:
    """From the first age, for as long as some year has losses at an age and is valued at the next."""
    ages = sorted({age for row in valuations.values() for age in row})
    for at, (start, end) in enumerate(pairwise(ages), 1):
        if end != start + 12 or not any(
            start in row and end in row and row[start].total > 0 for row in valuations.values()
        ):
            return ages[:at]
    return ages


def _built(source: Pass, valuations: Valuations, ages: list[int]) -> Built:
    sorter, records = source.sorter, []
    limit = sorter.settings.liability.limit
    for year, row in valuations.items():
        has_begun = False
        for age in (age for age in ages if age in row):
            has_begun |= row[age].total > 0
            figure = sorter.result(row[age].total, "loss records as then valued, limited by occurrence", limit)
            key = sorter.period.year_ending(year)[:4], str(age)
            records.append(Record(sorter.records.file, 0, key, {"losses": figure} if has_begun else {}))
    note = f"From the loss records: each occurrence's indemnity up to {dollars(limit.value)}, with its defence costs."
    is_multistate = sorter.is_multistate and bool(sorter.other_states)
    return Built(Table(sorter.records.file, ["year", "age"], records), is_multistate, note, ages)
