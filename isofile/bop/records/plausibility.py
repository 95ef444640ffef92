"""What the record stages warn of, apart from their arithmetic."""

from collections.abc import Iterable
from pathlib import PurePath

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.claims import Claims
from isofile.bop.records.findings import Finding
from isofile.bop.records.losses import Losses
from isofile.bop.records.monthly import Monthly
from isofile.bop.records.premiums import Premiums
from isofile.bop.records.quality import Found, findings_of
from isofile.bop.records.sorting import Sorter
from isofile.bop.records.triangles import Built
from isofile.engine.run import Run
from isofile.reading.tables.table import Record
from isofile.reading.tables.triangles import triangle_cells

_SETTLED = 0.01
"""A last link ratio this close to 1 needs no tail."""


def _warn(run: Run[BopConfig], sorter: Sorter, findings: Iterable[Finding]) -> None:
    file = sorter.records.file
    for finding in (each for each in findings if each.is_warning):
        run.warn(f"{file}: {finding.text}")
    if PurePath(file).name.startswith("synthetic") and not run.config.synthetic:
        run.warn(f"{file}: is synthetic, but the config does not say `synthetic: true`.")
    if guesses := sorter.settings.to_confirm:
        run.warn(
            f"{run.filing.place('records.to_confirm')}: init guessed how to read the records, and no figure can be "
            f"relied on until these are checked and deleted. {' '.join(guesses)}"
        )


def judge_files(run: Run[BopConfig], read: Premiums | Claims | None) -> None:
    for each in (read.state, read.multistate) if read else ():
        if each:
            _warn(run, each.sorter, findings_of(each.sorter))


def judge_monthly(run: Run[BopConfig], monthly: Monthly | None) -> None:
    if monthly:
        _warn(run, monthly.sorter, monthly.sorter.findings)


def judge_quality(run: Run[BopConfig], found: Found) -> None:
    for sorter, finding in found:
        _warn(run, sorter, [finding])


def judge_excess_factors(run: Run[BopConfig], losses: Losses | None) -> None:
    if losses and losses.multistate and losses.excess_factors:
        file = losses.multistate.sorter.records.file
        for (name, period), row in losses.excess_factors.rows.items():
            if row["normal"].value <= 0:
                run.warn(f"{file}: has no {name} losses ({period}), so their excess factor is 1.", row["factor"])


def judge_experience(run: Run[BopConfig], tables: dict[str, list[Record]]) -> None:
    for record in tables.get("experience", ()):
        if not record["losses"].value:
            group, year = record.key
            run.warn(
                f"{run.filing.place('records.losses')}: has no {group} losses in the year ending {year}.",
                record["losses"],
            )


def judge_triangles(run: Run[BopConfig], triangles: dict[str, Built]) -> None:
    """A triangle is only as long as the records."""
    tail = run.config.development.tail
    for name, built in triangles.items():
        if name == "state_triangle" or tail.value != 1:
            continue
        *_, before, last = built.ages
        rows = [row for row in triangle_cells(built.table).values() if before in row and last in row]
        earlier, later = (sum(row[age].value for row in rows) for age in (before, last))
        if abs(later - earlier) > _SETTLED * earlier or len(built.ages) < len(run.config.years):
            run.warn(
                f"{built.table.file}: the {WORDING[name.removesuffix('_triangle')].lower()} triangle stops at {last} "
                f"months, where losses last moved from {earlier:,.0f} to {later:,.0f}. Nothing is allowed for later "
                f"development. Set development.tail, or give tables.{name}.",
                tail,
            )
