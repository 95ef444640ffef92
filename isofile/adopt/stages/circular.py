"""The factor by which the circular moves each territory and coverage."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from isofile.adopt.adopted import run_adopted
from isofile.adopt.codes import Codes
from isofile.adopt.config import AdoptConfig
from isofile.adopt.programs import OTHER, PROGRAMS, Program, Rated
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure
from isofile.figures.formats import FOUR_PLACES, Format
from isofile.figures.functions import rounded
from isofile.figures.layout import Column, Layout

FACTORS = Layout(
    "circular_factors",
    "Present and revised {product} of {filing}",
    [],
    [
        Column("circular_present", "Present in the circular"),
        Column("present", "Present"),
        Column("revised", "Revised"),
        Column("factor", "Factor", FOUR_PLACES),
    ],
    ["The factor is revised over present, as the manual prints them. It is carried forward unrounded."],
)


class Circular(NamedTuple):
    run: Run[Any]
    program: Program
    rows: dict[Rated, Row]
    has_own_present: bool

    @property
    def segments(self) -> list[str]:
        return list(dict.fromkeys(key[0] for key in self.rows))

    @property
    def coverages(self) -> list[str]:
        return list(dict.fromkeys(key[1] for key in self.rows))


@stage("circular", "The adopted filing's factors")
def circular(run: Run[AdoptConfig]) -> Circular:
    adopted = run_adopted(run)
    program = PROGRAMS[adopted.filing.review.name]
    page = adopted.exhibits[program.page]
    run.wording = _wording(adopted, program)
    exhibit = run.open(FACTORS._replace(keys=program.keys), product=program.product, filing=adopted.config.filing)
    printed = _printed(page)
    own = _own_present(run, program, printed)
    rows = {}
    for segment, coverage in printed:
        cell, row = page.rows[segment,].cells[coverage], exhibit.row(segment, coverage)
        present = page.present[(segment,), coverage]
        present = _put_printed(row, "circular_present" if own else "present", present, cell.format)
        if own:
            present = row.put("present", own[segment, coverage], cell.format)
        revised = _put_printed(row, "revised", cell.figure, cell.format)
        row.put("factor", revised / present)
        rows[segment, coverage] = row
    return Circular(adopted, program, rows, bool(own))


def _printed(page: Exhibit) -> list[Rated]:
    """By segment, and within it in the filing's order of coverages."""
    order = {segment: at for at, segment in enumerate(sorted(page.rows))}
    return [(key[0], coverage) for key, coverage in sorted(page.present, key=lambda each: order[each[0]])]


def _put_printed(row: Row, column: str, figure: Figure, format: Format) -> Figure:
    """A figure of the adopted filing becomes one of this run's, which still rests on it."""
    format = format.widened_for(figure.value)
    return row.put(column, rounded(figure, format.places), format)


def _wording(adopted: Run[Any], program: Program) -> dict[str, str]:
    """For these two columns only, so that an agent or a policy with a like name is left as it is."""
    words = {f"{program.coverage.name}:{OTHER}": "Other"} | {f"{name}:total": "Total" for name, _ in program.keys}
    for key, text in adopted.wording.items():
        words[key if ":" in key else f"{program.coverage.name}:{key}"] = text
    return words


def _own_present(run: Run[AdoptConfig], program: Program, needed: Sequence[Rated]) -> dict[Rated, Figure]:
    for key in (each.own_table for each in PROGRAMS.values() if each is not program):
        if run.optional_table(key):
            raise run.error(key, f"is for another review. The company's {program.product} go in {program.own_table}.")
    table = run.optional_table(program.own_table)
    if table is None:
        return {}
    segments, own = Codes(key[0] for key in needed), dict[Rated, Figure]()
    for (written, coverage), figure in program.own_figures(table).items():
        fitting = segments.fitting(written)
        if len(fitting) == 1:
            own[fitting[0], coverage] = figure
        else:
            run.warn(f"{table.file}: {program.segment.name} {written} is not in the adopted filing, and is not used.")
    if missing := ["/".join(key) for key in needed if key not in own]:
        raise IsofileError(f"{table.file}: has no figure for {listing(missing)}, which the adopted filing revises.")
    return own
