"""Warns of what an actuary would question in a company's experience, and in the modification that rests on it."""

from collections.abc import Iterator
from datetime import date
from itertools import pairwise

from isofile.adopt.config import AdoptConfig
from isofile.adopt.experience_tables import EXPERIENCE_KEY, RATE_CHANGES_KEY
from isofile.adopt.programs import FEE, OTHER
from isofile.adopt.projection import age_of
from isofile.adopt.stages.book import book
from isofile.adopt.stages.experience import GroupExperience
from isofile.adopt.stages.indication import Indication, indication
from isofile.engine.reported import doubts_about
from isofile.engine.run import Run
from isofile.errors import listing, quoted
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure
from isofile.figures.formats import CHANGE, FACTOR, PERCENT
from isofile.figures.functions import r3
from isofile.reading.configs.schema import day_of
from isofile.reading.meaning import lookalike_of
from isofile.reading.states import postal_code
from isofile.reading.tables.table import Table

_MATURE_MONTHS = 15
"""The age at which ISO takes its latest year."""
_DRIVING_SHARE = 0.2
"""A year drives the result if the loss ratio is this much lower without it, in proportion."""
_FAR_FROM_INDICATED = 0.05
_MOST_UNCOVERED = 0.1
_USUAL_LOSS_RATIOS = (0.1, 3)


def check_experience(run: Run[AdoptConfig], groups: list[GroupExperience]) -> None:
    if not groups:
        return
    file = run.table(EXPERIENCE_KEY).file
    for table in filter(None, map(run.optional_table, (EXPERIENCE_KEY, RATE_CHANGES_KEY))):
        for doubt in (*doubts_about(table), *_unread_groupings(run, table)):
            run.warn(doubt)
    all_years = sorted({ending for projected in groups for ending in projected.years})
    for earlier, later in pairwise(all_years):
        if later != month_end(earlier, 12):
            run.warn(
                f"{file}: the year ending {later} does not follow the one ending {earlier}. A year may be missing."
            )
    for projected in groups:
        if missing := [ending for ending in all_years if ending not in projected.years]:
            run.warn(f"{file}: {projected.group} is missing the year ending {listing(missing)}.")
        _check_level(run, file, projected)
        _check_maturity(run, file, projected)
        _check_driving_year(run, file, projected)
        _check_rate_history(run, projected, min(projected.years))
    revised = [part for part in run.result(book).parts if part.cell[1] not in (OTHER, FEE)]
    uncovered = [part for part in revised if not any(part in projected.parts for projected in groups)]
    share = sum(part.premium.value for part in uncovered) / run.result(book).total["premium"].value
    if share > _MOST_UNCOVERED:
        run.warn(
            f"{file}: has no experience for {listing(dict.fromkeys(part.cell[1] for part in uncovered))}, with "
            f"{PERCENT.shown(share)} of the book's premium. The indication leaves that premium out."
        )


def _unread_groupings(run: Run[AdoptConfig], table: Table) -> Iterator[str]:
    """Every row counts, though a column may say that some are another state's, or were never in effect."""
    for column in table.receipt.unread.values():
        values, kind = set(filter(None, column.cells)), lookalike_of(column)
        is_elsewhere = kind == "state" and any(postal_code(value) != postal_code(run.config.state) for value in values)
        is_mixed = len(values) > 1 and (kind in ("status", "company") or 2 * len(values) <= len(column.cells))
        if is_elsewhere or (is_mixed and not column.has_figures):
            yield (
                f"{table.file}: column {quoted(column.heading)} is not read, so every row counts for this filing, "
                "whatever it says. Delete the rows that should not count, and then the column."
            )


def _check_level(run: Run[AdoptConfig], file: str, projected: GroupExperience) -> None:
    ratio, (least, most) = projected.totals["loss_ratio"], _USUAL_LOSS_RATIOS
    if not least <= ratio.value <= most:
        run.warn(
            f"{file}: the projected loss ratio for {projected.group} is {FACTOR.shown(ratio.value)}, which is "
            "implausible. Check that premium and losses are in the same units.",
            ratio,
        )
    figures = [record.figures for record in projected.records.values()]
    has_excess = any("excess_losses" in of_year and of_year["excess_losses"].value for of_year in figures)
    if has_excess and not any("excess_factor" in of_year for of_year in figures):
        run.warn(
            f"{file}: excess losses are removed for {projected.group} with no long-term load in their place, which "
            "understates the indication. Give an excess_factor.",
            ratio,
        )


def _check_maturity(run: Run[AdoptConfig], file: str, projected: GroupExperience) -> None:
    if not (run.config.experience and run.config.experience.evaluated):
        return
    for ending, record in projected.records.items():
        age = age_of(run, ending).value
        if age < (12 if "development" in record.figures else _MATURE_MONTHS):
            run.warn(
                f"{file}, line {record.line}: the year ending {ending} is immature, at {age:.0f} months. Its losses "
                "may be incomplete, and ISO's development factors start later.",
                projected.years[ending]["loss_ratio"],
            )


def _check_driving_year(run: Run[AdoptConfig], file: str, projected: GroupExperience) -> None:
    ratios = {ending: row["loss_ratio"] for ending, row in projected.years.items()}
    if len(ratios) < 3:
        return
    weights = {
        ending: row["weight_pct"].value if "weight_pct" in row.cells else projected.premiums[ending].value
        for ending, row in projected.years.items()
    }
    overall = projected.totals["loss_ratio"].value
    for ending, ratio in ratios.items():
        others = sum(weights.values()) - weights[ending]
        without = (overall * sum(weights.values()) - ratio.value * weights[ending]) / others if others else overall
        if without < (1 - _DRIVING_SHARE) * overall:
            run.warn(
                f"{file}, line {projected.records[ending].line}: the year ending {ending} drives the result. "
                f"Without it, the loss ratio for {projected.group} is {FACTOR.shown(without)}, not "
                f"{FACTOR.shown(overall)}. Consider taking out its excess losses.",
                ratio,
            )


def _check_rate_history(run: Run[AdoptConfig], projected: GroupExperience, first_year: date) -> None:
    if all("on_level" in record.figures for record in projected.records.values()):
        return
    if projected.history is None:
        run.warn(f"There is no rate history for {projected.group}, so its premium is assumed to be at current rates.")
        return
    file, changes = run.table(RATE_CHANGES_KEY).file, projected.history.changes
    if (changes[0].effective - month_end(first_year, -12)).days > 1:
        run.warn(
            f"{file}: the rate history starts on {changes[0].effective}, after the experience does, so rates are "
            "assumed not to have changed before then. If that is so, add an earlier row with a change of 0."
        )
    if run.config.takes_effect and changes[-1].effective >= day_of(run.config.takes_effect):
        run.warn(
            f"{file}: the change of {changes[-1].effective} counts as current, but is not before the proposed one."
        )


def _modifications(found: Indication) -> tuple[Figure, Figure]:
    return found.summary.rows["indicated_modification",]["value"], found.summary.rows["selected_modification",]["value"]


def is_modification_supported(run: Run[AdoptConfig]) -> bool:
    """Whether the selected one lies between 1.000 and the indicated one."""
    found = run.result(indication)
    if found is None:
        return False
    indicated, selected = (r3(figure).value for figure in _modifications(found))
    return min(1, indicated) <= selected <= max(1, indicated)


def check_modification(run: Run[AdoptConfig], rate_impact: Figure) -> None:
    found, settings = run.result(indication), run.config.multiplier
    if found is None:
        return
    indicated, selected = _modifications(found)
    if not (is_modification_supported(run) or settings.modification_reason or settings.reason):
        run.warn(
            f"The selected modification, {FACTOR.shown(selected.value)}, is outside the range from 1.000 to the "
            f"indicated {FACTOR.shown(indicated.value)}. A state asks why: give multiplier.modification_reason.",
            selected,
        )
    change = found.summary.rows["indicated_change_pct",]["value"]
    if abs(rate_impact.value - change.value) > _FAR_FROM_INDICATED:
        run.warn(
            f"The rate impact, {CHANGE.shown(rate_impact.value)}, is far from the indicated change, "
            f"{CHANGE.shown(change.value)}.",
            rate_impact,
        )
