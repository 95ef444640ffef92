"""The company's own premium and losses, projected year by year to the period of the proposed rates."""

from collections import defaultdict
from datetime import date
from itertools import permutations
from typing import NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.experience_tables import (
    ALL,
    COVERAGES_OF,
    EXPERIENCE_KEY,
    RATE_CHANGES_KEY,
    covers,
    group_of,
    rate_changes_of,
)
from isofile.adopt.projection import SOURCES, CircularFactors
from isofile.adopt.stages.book import BookPart, book
from isofile.adopt.stages.circular import circular
from isofile.bop.coverages import GROUPS, LIABILITY_GROUPS, WORDING
from isofile.engine.documents import long_date
from isofile.engine.reported import LOSS_COLUMNS, put_projected_losses, rate_history, year_ending
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.exhibit import Exhibit, Row
from isofile.figures.figure import Figure, constant
from isofile.figures.formats import CHANGE, FOUR_PLACES, PERCENT, WHOLE
from isofile.figures.functions import total, weighted_average
from isofile.figures.layout import Column, Layout, numbered
from isofile.methods.on_level import RateHistory
from isofile.reading.tables.table import Record, Table

_GROUP, _YEAR = ("group", "Coverage"), ("year", "Year")
HISTORY = Layout(
    "indication_rate-history",
    "Rate history",
    [_GROUP, ("effective", "Effective")],
    [Column("change_pct", "Rate change", CHANGE), Column("level", "Cumulative rate level", FOUR_PLACES)],
)
ON_LEVEL = Layout(
    "indication_on-level",
    "On-level factors",
    [_GROUP, _YEAR],
    numbered(
        Column("average_level", "Average rate level", FOUR_PLACES),
        Column("current_level", "Current rate level", FOUR_PLACES),
        Column("factor", "On-level factor", FOUR_PLACES),
    ),
    ["(1) is by the parallelogram method, for {months}-month policies that are written evenly. (3) = (2) / (1)."],
)
PREMIUM = Layout(
    "indication_premium",
    "Projected earned premium",
    [_GROUP, _YEAR],
    [
        Column("earned_premium", "Earned premium", WHOLE),
        Column("on_level", "On-level factor", FOUR_PLACES),
        Column("premium_trend", "Premium trend factor", FOUR_PLACES),
        Column("projected_premium", "Projected premium", WHOLE),
    ],
)
LOSSES = Layout(
    "indication_losses",
    "Projected losses and LAE",
    [_GROUP, _YEAR],
    [
        *LOSS_COLUMNS,
        Column("loss_ratio", "Projected loss ratio"),
        Column("weight_pct", "Weight", PERCENT),
        Column("claims", "Claims", WHOLE),
    ],
)
_LIABILITY_BASIS = (
    "ISO's liability factors are for losses limited to {}, with allocated LAE. The company's losses are assumed "
    "to be on that basis."
)
_NOT_SMOOTHED = "No excess losses are removed here, and no provision for catastrophes or large losses is added."


class GroupExperience(NamedTuple):
    """One group's projected experience, and the book's premium in it."""

    group: str
    years: dict[date, Row]
    """The rows of projected losses, by the date on which each year ends."""
    totals: Row
    premiums: dict[date, Figure]
    records: dict[date, Record]
    history: RateHistory | None
    parts: list[BookPart]
    factors: CircularFactors


@stage("experience", "The company's experience, projected")
def experience(run: Run[AdoptConfig]) -> list[GroupExperience]:
    settings = run.config.experience
    if settings is None:
        return []
    table = run.table(EXPERIENCE_KEY)
    exhibits = [run.open(PREMIUM), run.open(LOSSES)]
    groups = [_project(run, group, records, *exhibits) for group, records in _by_group(table).items()]
    if settings.evaluated:
        exhibits[1].notes.append(f"The losses are the company's, evaluated as of {long_date(settings.evaluated)}.")
    for exhibit in exhibits:
        exhibit.notes += _sources(exhibit, table)
    is_lent = any(name not in record.figures for record in table for name in ("development", "loss_trend", "lae"))
    lacks_trend = any(name not in record.figures for record in table for name in ("loss_trend", "premium_trend"))
    for factors in (projected.factors for projected in groups):
        if lacks_trend and factors.premiums:
            exhibits[1].notes.append(factors.trend_note())
        if (is_lent or lacks_trend) and len(factors.premiums) > 1:
            exhibits[1].notes.append(factors.weights_note())
    if not any(name in record.figures for record in table for name in ("excess_losses", "excess_factor")):
        exhibits[1].notes.append(_NOT_SMOOTHED)
    if is_lent and any(group in LIABILITY_GROUPS for projected in groups for group in projected.factors.premiums):
        adopted = run.result(circular).run.config
        limit = adopted.records.liability.limit if adopted.records else adopted.basis.liability_limit
        exhibits[1].notes.append(_LIABILITY_BASIS.format(f"${WHOLE.shown(limit.value)}" if limit else "basic limits"))
    for exhibit in run.made_by["experience"]:
        exhibit.wording = {f"group:{group}": WORDING[group] for group in COVERAGES_OF} | {f"group:{ALL}": "All"}
    return groups


def _by_group(table: Table) -> dict[str, dict[date, Record]]:
    """Each group's rows, oldest first."""
    groups: dict[str, dict[date, Record]] = defaultdict(dict)
    for record in sorted(table, key=lambda record: year_ending(table, record)):
        first = groups[group_of(table, record)].setdefault(year_ending(table, record), record)
        if first is not record:
            raise record.error("year", f"is the same year as line {first.line}.")
    for group, other in permutations(groups, 2):
        if covers(group, other):
            raise IsofileError(f"{table.file}: has rows for {other}, and also for {group}, which includes it.")
    return {group: groups[group] for group in (*COVERAGES_OF, ALL) if group in groups}


def _project(
    run: Run[AdoptConfig], group: str, records: dict[date, Record], premiums: Exhibit, losses: Exhibit
) -> GroupExperience:
    parts = [part for part in run.result(book).parts if group == ALL or part.cell[1] in COVERAGES_OF[group]]
    if total(part.premium for part in parts).value <= 0:
        raise next(iter(records.values())).error("group", f"the book has no premium for {group}, to weight it by.")
    circular_factors = _circular_factors(run, parts)
    history = (
        _show_history(run, group) if any("on_level" not in record.figures for record in records.values()) else None
    )
    years, projected_premiums = {}, {}
    for ending, record in records.items():

        def factor(column: str, record: Record = record, ending: date = ending) -> Figure | None:
            if column in record.figures or column not in SOURCES:
                return record.figures.get(column)
            if lent := circular_factors.factor(column, ending):
                return lent
            raise record.error(column, "is needed, because the adopted filing has no such factor.")

        label = str(ending.year) if ending.month == 12 else ending.isoformat()
        row = premiums.row(group, label)
        on_level = record.figures.get("on_level") or _on_level(run, history, row, ending)
        premium = row.put("earned_premium", record["earned_premium"]) * row.put("on_level", on_level)
        premium *= row.put("premium_trend", factor("premium_trend") or constant(1))
        projected_premiums[ending] = row.put("projected_premium", premium)
        row = years[ending] = losses.row(group, label)
        row.put("loss_ratio", put_projected_losses(row, record, factor) / projected_premiums[ending])
        row.put("claims", record["claims"])
    _put_totals(premiums, group, ("earned_premium", "projected_premium"))
    totals = _put_totals(losses, group, ("losses", "projected_losses", "claims"))
    _put_loss_ratio(run, list(years.values()), totals, premiums.rows[totals.key]["projected_premium"])
    return GroupExperience(group, years, totals, projected_premiums, records, history, parts, circular_factors)


def _circular_factors(run: Run[AdoptConfig], parts: list[BookPart]) -> CircularFactors:
    premiums = {}
    for group, coverages in GROUPS.items():
        premium = total(part.premium for part in parts if part.cell[1] in coverages)
        if premium.value > 0:
            premiums[group] = premium.named(f"The book's premium, {WORDING[group].lower()}")
    return CircularFactors(run, run.result(circular).run, premiums)


def _show_history(run: Run[AdoptConfig], group: str) -> RateHistory | None:
    changes = rate_changes_of(run, group)
    if not (changes and run.config.experience):
        return None
    history = rate_history(run.table(RATE_CHANGES_KEY), changes, run.config.experience.policy_months)
    exhibit, level = run.exhibits.get(HISTORY.name) or run.open(HISTORY), constant(1)
    for change in history.changes:
        key = f"{change.effective}{', policies in force' if change.applies_in_force else ''}"
        if (group, key) in exhibit.rows:
            raise IsofileError(f"{change.change.source}: is a second change for {group} on that day. Give one only.")
        row = exhibit.row(group, key)
        level = row.put(
            "level", level * (1 + row.put("change_pct", change.change, CHANGE.widened_for(change.change.value)))
        )
    return history


def _on_level(run: Run[AdoptConfig], history: RateHistory | None, year: Row, ending: date) -> Figure:
    if history is None:
        return constant(1)
    exhibit = run.exhibits.get(ON_LEVEL.name) or run.open(ON_LEVEL, months=history.policy_months)
    row = exhibit.row(*year.key)
    average = row.put("average_level", history.average_level(ending))
    return row.put("factor", row.put("current_level", history.current) / average)


def _put_totals(exhibit: Exhibit, group: str, columns: tuple[str, ...]) -> Row:
    rows = [row for row in exhibit.rows.values() if row.key[0] == group]
    totals = exhibit.row(group, "total", label="Total", total=True)
    return totals.put_all({column: total(row[column] for row in rows) for column in columns})


def _put_loss_ratio(run: Run[AdoptConfig], years: list[Row], totals: Row, premium: Figure) -> None:
    """The years are weighted by their projected premium, unless the config gives weights."""
    weights = run.config.experience and run.config.experience.year_weights
    if not weights:
        totals.put("loss_ratio", totals["projected_losses"] / premium)
        return
    if len(weights) != len(years):
        raise run.error(
            "experience.year_weights", f"has {len(weights)} weights, but {totals.key[0]} has {len(years)} years."
        )
    weights = [row.put("weight_pct", weight) for row, weight in zip(years, weights, strict=True)]
    totals.put("loss_ratio", weighted_average((row["loss_ratio"] for row in years), weights))


def _sources(exhibit: Exhibit, table: Table) -> list[str]:
    """A note for each column of factors, which says where they are from."""
    notes, company = [], "the company's selection"
    defaults = SOURCES | {"on_level": "the company's rate history", "excess_factor": ""}
    for name in (name for name in exhibit.columns if name in defaults):
        is_given = {name in record.figures for record in table}
        if is_given == {True} or (True in is_given and not defaults[name]):
            notes.append(f"{exhibit.columns[name].heading}: {company}.")
        elif defaults[name]:
            either = f"{company} where it made one, and otherwise " if True in is_given else ""
            notes.append(f"{exhibit.columns[name].heading}: {either}{defaults[name]}.")
    return notes
