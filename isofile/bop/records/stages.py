"""The stages that read raw records, in order, and the warnings that their results can give."""

from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.coverages import WORDING
from isofile.bop.records.claims import Claims, claims
from isofile.bop.records.files import Finding, OpenedFile
from isofile.bop.records.loss_history import HistoryTable, record_histories, record_triangles
from isofile.bop.records.losses import AdjustedLosses, loss_records
from isofile.bop.records.monthly import Monthly, monthly_experience
from isofile.bop.records.premiums import Premiums, premium_records
from isofile.bop.records.quality import data_quality, findings_of
from isofile.bop.records.reconciliation import summaries
from isofile.engine.config import SYNTHETIC_PREFIX
from isofile.engine.review import Stage
from isofile.engine.run import Run
from isofile.reading.tables.table import Record
from isofile.reading.tables.triangles import triangle_cells

RECORD_STAGES: tuple[Stage[Run[BopConfig], Any], ...] = (
    premium_records,
    claims,
    record_triangles,
    record_histories,
    loss_records,
    data_quality,
    summaries,
)
_SETTLED = 0.01
"""A last link ratio this close to 1 needs no tail."""


def _warn_of_file(run: Run[BopConfig], file: OpenedFile, findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.is_warning:
            run.warn(f"{file.name}: {finding.text}")
    if PurePath(file.name).name.startswith(SYNTHETIC_PREFIX) and not run.config.synthetic:
        run.warn(f"{file.name}: is synthetic, but the config does not say `synthetic: true`.")
    if file.settings.to_confirm:
        run.warn(
            f"{run.filing.place('records.to_confirm')}: init guessed how to read the records, and no figure can be "
            f"relied on until these are checked and deleted. {' '.join(file.settings.to_confirm)}"
        )


def _warn_of_records(run: Run[BopConfig], records: Premiums | Claims | None) -> None:
    if records is None:
        return
    for source in (records.state, records.multistate):
        if source:
            _warn_of_file(run, source.file, findings_of(run, source.reading))


def _warn_of_monthly(run: Run[BopConfig], monthly: Monthly | None) -> None:
    if monthly:
        _warn_of_file(run, monthly.reading.file, monthly.reading.findings.found)


def _warn_of_quality(run: Run[BopConfig], findings: list[Finding]) -> None:
    for finding in findings:
        _warn_of_file(run, finding.file, [finding])


def _warn_of_excess_factors(run: Run[BopConfig], losses: AdjustedLosses | None) -> None:
    if losses and losses.multistate and losses.excess_factors:
        file = losses.multistate.file.name
        for (name, period), row in losses.excess_factors.rows.items():
            if row["normal"].value <= 0:
                run.warn(f"{file}: has no {name} losses ({period}), so their excess factor is 1.", row["factor"])


def _warn_of_years_without_losses(run: Run[BopConfig], tables: dict[str, list[Record]]) -> None:
    for record in tables.get("experience", ()):
        if not record["losses"].value:
            group, year = record.key
            place = run.filing.place("records.losses")
            run.warn(f"{place}: has no {group} losses in the year ending {year}.", record["losses"])


def _warn_of_short_triangles(run: Run[BopConfig], triangles: dict[str, HistoryTable]) -> None:
    """A triangle is only as long as the records, so without a tail it may leave out later development."""
    tail = run.config.development.tail
    for name, triangle in triangles.items():
        if name == "state_triangle" or tail.value != 1:
            continue
        *_, before, last = triangle.ages
        rows = [row for row in triangle_cells(triangle.table).values() if before in row and last in row]
        earlier, later = sum(row[before].value for row in rows), sum(row[last].value for row in rows)
        if abs(later - earlier) > _SETTLED * earlier or len(triangle.ages) < len(run.config.years):
            group = WORDING[name.removesuffix("_triangle")].lower()
            run.warn(
                f"{triangle.table.file}: the {group} triangle stops at {last} months, where losses last moved from "
                f"{earlier:,.0f} to {later:,.0f}. Nothing is allowed for later development. "
                f"Set development.tail, or give tables.{name}.",
                tail,
            )


RECORD_PLAUSIBILITY_CHECKS: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {
    monthly_experience: _warn_of_monthly,
    premium_records: _warn_of_records,
    claims: _warn_of_records,
    record_triangles: _warn_of_short_triangles,
    loss_records: _warn_of_excess_factors,
    data_quality: _warn_of_quality,
    summaries: _warn_of_years_without_losses,
}
"""What warns of each stage's result."""
