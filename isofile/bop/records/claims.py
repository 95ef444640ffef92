"""The pass over the ledger: nets each claim, trends it, and splits each occurrence into normal and excess.

All that is done claim by claim is done here, and so before any factor that the records themselves may yield.
The SQL below is in the order in which a claim goes through it.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.records import checks
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.files import OpenedFile, RecordPass, opened, record_file
from isofile.bop.records.layout import IS_PERCENT, LAYOUTS, UNITS
from isofile.bop.records.ledger import VALUATION_DAYS, Ledger, read_ledger
from isofile.bop.records.loss_factors import (
    LargeLossLimits,
    LossKind,
    large_loss_limits,
    loss_kinds,
    series_of,
    trend_factors,
)
from isofile.bop.records.period import Period, year_sql
from isofile.engine.review import stage
from isofile.engine.run import Run
from isofile.errors import map_collecting_errors
from isofile.figures.dates import month_end, months_between
from isofile.figures.exhibit import Exhibit
from isofile.figures.figure import Figure
from isofile.methods.excess import normal_fire_loss_sql
from isofile.reading.meaning import check_occurrences, check_period
from isofile.reading.records.sql import literal, values_of

_LONG_HISTORY = 12
"""Accident dates within this many years of the end of the experience are expected, for triangles and trends."""
_MOST_TRIANGLE_YEARS = 15
_LARGEST = 10
"""How many occurrences Table R5-4 lists."""

_NETTED = """
CREATE TEMP TABLE claims AS
SELECT hash(state_id, occurrence, accident_date) AS event, * FROM (
    SELECT state_id, occurrence, accident_date, territory_id, place, {policy} kind, is_time_element,
        sum(indemnity)::BIGINT AS loss, sum(expense)::BIGINT AS alae, max({deductible}) AS deductible,
        count(*) > 2 OR (count(*) = 2 AND bit_xor(hash(indemnity, expense)) = 0) AS may_repeat
    FROM ledger {joins}
    WHERE accident_date >= '{start}' AND accident_date < '{end}' AND {is_valued}
    GROUP BY ALL
)"""
"""A claim is an occurrence's rows for one territory, policy, coverage and type of loss, netted.

`event` stands for its occurrence. `loss` and `alae` are in `UNITS`, as are the amounts that follow from them.
"""

_TRENDED = """
SELECT *, CASE WHEN is_liability THEN alae ELSE 0 END AS defense,
    (CASE WHEN is_liability THEN loss
          WHEN loss > 0 THEN greatest((loss + borne * share * {units}) * trend - {base} * share * {units}, 0)
          ELSE 0 END)::BIGINT AS amount
FROM (
    SELECT *, {share} AS share, coalesce({greatest_deductible}, {base}) AS borne
    FROM (SELECT *, {month} AS month, {year} AS year FROM claims WHERE event {among} (FROM shared))
    JOIN {factors} USING (kind, year)
)"""
"""Property is trended here. One deductible serves an occurrence's claims in a territory and policy."""

_SPLIT = """
SELECT kind, place, month, year, group_id, is_time_element, loss, alae, defense, is_first, is_first_of_kind,
    CASE WHEN is_liability AND together > capped THEN loss * (capped / together) + defense
        WHEN is_liability THEN loss + defense ELSE greatest(loss, 0) END AS limited,
    CASE WHEN is_liability THEN limited * trend ELSE amount END AS trended,
    CASE WHEN whole > normal THEN normal / whole ELSE 1 END AS normal_share,
    CASE WHEN normal > 0 THEN (normal * CASE WHEN is_liability THEN trend ELSE 1 END * 100)::BIGINT END AS size
FROM (
    SELECT *, CASE WHEN is_liability THEN least(together, {limit}) ELSE together END AS capped,
        capped + all_defense AS whole,
        CASE rule WHEN 1 THEN {fire_curve} WHEN 2 THEN least(whole, {cutoff})
            WHEN 3 THEN least(whole, {layer}) ELSE whole END AS normal
    FROM (
        SELECT *, {together} / {units} AS together, {all_defense} / {units} AS all_defense,
            {is_first} AS is_first, {is_first_of_kind} AS is_first_of_kind
        FROM ({trended})
    )
)"""
"""Each claim takes its share of its occurrence's limit and normal part. Other types are split by month instead.

`rule` is from `_SPLIT_RULES`. `size` is the occurrence's trended normal loss, in cents.
"""
_SPLIT_RULES = {"fire": 1, "burglary": 2, "liability": 3}

_TALLY = """
CREATE TEMP TABLE tally AS
SELECT kind, place, month, year, group_id, is_time_element, count(*) AS claims, sum(loss + alae) AS reported,
    sum(loss + defense) AS indemnity, sum(limited::BIGINT) AS limited, sum(trended::BIGINT) AS trended,
    sum((trended * normal_share)::BIGINT) AS normal, sum((limited * normal_share)::BIGINT) AS untrended_normal,
    count(*) FILTER (is_first_of_kind AND size IS NOT NULL) AS of_kind,
    count(CASE WHEN is_first THEN size END) AS occurrences, sum(CASE WHEN is_first THEN size ELSE 0 END) AS sizes,
    sum(CASE WHEN is_first THEN size::HUGEINT * size ELSE 0 END) AS squares
FROM ({split}) GROUP BY ALL"""
"""An occurrence is counted once in its family (a group and type of loss), and once in each `LossKind` that it has."""

_ALONE = {
    "among": "NOT IN",
    "share": "1",
    "greatest_deductible": "deductible",
    "together": "amount",
    "all_defense": "defense",
    "is_first": "true",
    "is_first_of_kind": "true",
}
"""The blanks above, for an occurrence with one claim. Most have one, and skip the sorting that the rest need."""

_VALUED = """
SELECT group_name, {year} AS year, back, sum(whole), sum(least(whole, {layer})), count_if(whole > 0)
FROM (
    SELECT group_name, accident_date, back, least(sum(indemnity), {limit}) + sum(expense) AS whole
    FROM ledger {joins} JOIN {groups} USING (kind) JOIN {days} ON since <= day::DATE AND until > day::DATE
    WHERE accident_date >= '{start}' AND accident_date < '{end}'
    GROUP BY group_name, state_id, occurrence, accident_date, back
) GROUP BY ALL"""
"""At each valuation, an occurrence's indemnity is limited and its defense costs are added."""


class LossCell(NamedTuple):
    """A row of Table R3 or R6."""

    coverage: str
    loss_type: str
    place: str
    """A territory, or a state in multistate records."""
    year: str


class LossAmounts(NamedTuple):
    """A cell's losses at each step, in dollars."""

    reported: float
    indemnity: float
    """Without any expense on property claims."""
    limited: float
    """Without liability indemnity above the limit, or property claims that net to less than nothing."""
    trended: float
    normal: float
    time_element: float
    """The part of `normal` that is time element."""


class Severity(NamedTuple):
    """The number of occurrences that have a normal loss, and the sums of those losses and of their squares."""

    occurrences: int
    total: float
    squares: float


class YearLosses(NamedTuple):
    """An accident year's limited losses, at their own cost level."""

    total: float
    normal: float
    occurrences: float


class Occurrence(NamedTuple):
    """One of the largest occurrences, with expense and before any limit."""

    code: str
    day: date
    kinds: list[LossKind]
    reported: float


Valuations = dict[int, dict[int, YearLosses]]
"""By accident year, oldest first, and by age in months."""


class ClaimTotals(NamedTuple):
    """One loss file's claims, added up in each way that a later stage needs."""

    reading: RecordPass
    amounts: dict[LossCell, LossAmounts]
    severities: dict[tuple[str, str], Severity]
    """By group and place."""
    history: dict[tuple[LossKind, int], YearLosses]
    """By kind and accident year, the older years too."""
    months: dict[tuple[str, str, int], tuple[int, float]]
    """Claims and their reported losses, by coverage, territory and month. Multistate records have none."""
    largest: list[Occurrence]
    valuations: dict[str, Valuations]
    """By liability group, where the records are dated and a table is wanted from them."""
    settings_used: Figure

    @property
    def file(self) -> OpenedFile:
        return self.reading.file

    def result(self, value: float, note: str) -> Figure:
        """A figure that is traced to the file, and to the limits and trends that the pass used."""
        return self.file.result(value, note, self.settings_used)


class Claims(NamedTuple):
    """The state's claims, and the multistate ones."""

    factors: Exhibit
    """Table R2. So far, it has only the trends."""
    state: ClaimTotals
    multistate: ClaimTotals | None


@stage("claims", "Claims, netted and trended (R2)")
def claims(run: Run[BopConfig]) -> Claims | None:
    config, settings = run.config, run.config.records
    if settings is None or not config.record_groups:
        return None
    factors = trend_factors(run)
    limits = large_loss_limits(run, settings)
    if limits and limits.fire_maximum.value <= limits.fire_breakpoint.value:
        raise run.error("overrides", "leave the fire maximum no higher than the breakpoint.")
    keys = [key for key in ("losses", "multistate_losses") if record_file(config, key)]
    if record_file(config, "multistate_losses") is settings.losses:  # its faults are reported once, under `losses`
        totals = {key: _read(run, settings, key, factors, limits) for key in keys}
    else:
        totals = map_collecting_errors(lambda key: _read(run, settings, key, factors, limits), keys)
    return Claims(factors, totals["losses"], totals.get("multistate_losses"))


def missing_histories(config: BopConfig) -> list[str]:
    """The tables that the user does not give, and that the records might."""
    names = [f"{group}_triangle" for group in config.record_groups if group != "property"]
    if "lessors_occupants" in config.record_groups and config.development.k:
        names.append("state_triangle")
    if config.record_groups:
        names.append("trend_history")
    return [name for name in names if not config.tables.get(name)]


def _read(
    run: Run[BopConfig], settings: RecordSettings, key: str, factors: Exhibit, limits: LargeLossLimits | None
) -> ClaimTotals:
    config = run.config
    fields = [
        field._replace(optional=bool(settings.row_per_claim)) if field.name == "occurrence" else field
        for field in LAYOUTS["losses"].fields
    ]
    with opened(run, settings, key, fields, checks.LOSS_RULES) as reading:
        file, period = reading.file, reading.file.period
        ledger = read_ledger(run, reading, loss_kinds(config))
        earliest = period.year_start(period.years - max(_LONG_HISTORY, *config.trend_fit_years))
        check_period(file.records, earliest, file.evaluated)
        if not settings.row_per_claim:
            check_occurrences(file.records)
        _net_trend_and_split(file, ledger, _factors_sql(config, period, factors, ledger.kinds), limits)
        if file.has_any("claims WHERE may_repeat"):  # only a claim with two like rows, or with more rows, can have any
            reading.findings.search_repeats(checks.REPEATED_LOSSES, used=ledger.used)
        return ClaimTotals(
            reading,
            amounts=_amounts(file, ledger, config.years),
            severities=_severities(file, ledger, config.record_groups),
            history=_history(file, ledger),
            months={} if file.is_multistate else _months(file, ledger),
            largest=[] if file.is_multistate else _largest(file, ledger),
            valuations=_valuations(file, ledger) if missing_histories(config) else {},
            settings_used=_settings_used(file, factors, limits),
        )


def _settings_used(file: OpenedFile, factors: Exhibit, limits: LargeLossLimits | None) -> Figure:
    settings = file.settings
    used = [*(limits or ()), settings.base_deductible, settings.liability.limit, settings.liability.normal_limit]
    used += [row["severity_trend"] for row in factors.rows.values()]
    return file.result(len(used), "the pass over the records", *used).named("Limits and trends used")


def _factors_sql(config: BopConfig, period: Period, factors: Exhibit, kinds: Sequence[LossKind]) -> str:
    """A lookup table for SQL: each kind's severity trend in each accident year, and how it is split.

    Years before the experience go on back at the selected rate. That only sets their normal part.
    """
    families = [(GROUP_OF[coverage], loss_type) for coverage, loss_type in kinds]
    rows = []
    for kind, (coverage, loss_type) in enumerate(kinds):
        trends = [factors.rows[coverage, loss_type, year]["severity_trend"].value for year in config.years]
        annual = 1 + config.trend[series_of(coverage, loss_type)].severity_pct.value
        older_trends = [(-back, trends[0] * annual**back) for back in range(1, period.older_years + 1)]
        family, group = families.index(families[kind]), config.record_groups.index(GROUP_OF[coverage])
        for year, trend in (*older_trends, *enumerate(trends)):
            rows.append((kind, year, trend, family, group, _SPLIT_RULES.get(loss_type, 0), loss_type == "liability"))
    return values_of(rows, "factors(kind, year, trend, family, group_id, rule, is_liability)")


def _net_trend_and_split(file: OpenedFile, ledger: Ledger, factors: str, limits: LargeLossLimits | None) -> None:
    """Makes the tables `claims`, `shared` (the occurrences with several claims) and `tally`."""
    settings, period = file.settings, file.period
    policy, month = "policy," if file.has("policy") else "", period.month_sql("accident_date")
    fire_breakpoint, fire_maximum, cutoff = [limit.value for limit in limits] if limits else [0.0, 0.0, 0.0]
    file.query(
        _NETTED.format(
            policy=policy,
            deductible=f'CASE WHEN {IS_PERCENT} THEN deductible * "limit" ELSE deductible END',
            joins=ledger.joins,
            start=period.year_start(max(ledger.first_year, -period.older_years)),
            end=period.end,
            is_valued=ledger.is_valued,
        )
    )
    ((shared,),) = file.query("CREATE TEMP TABLE shared AS SELECT event FROM claims GROUP BY ALL HAVING count(*) > 1")
    splits = []
    for blanks in [_ALONE, _shared(policy)] if shared else [_ALONE]:
        trended = _TRENDED.format(
            units=UNITS,
            base=literal(settings.base_deductible.value),
            month=month,
            year=year_sql(month),
            factors=factors,
            **blanks,
        )
        split = _SPLIT.format(
            trended=trended,
            units=UNITS,
            fire_curve=normal_fire_loss_sql("whole", literal(fire_breakpoint), literal(fire_maximum)),
            cutoff=literal(cutoff),
            limit=literal(settings.liability.limit.value),
            layer=literal(settings.liability.normal_limit.value),
            **blanks,
        )
        splits.append(split)
    file.query(_TALLY.format(split=" UNION ALL ".join(splits)))


def _shared(policy: str) -> dict[str, str]:
    """What `_ALONE` gives, for an occurrence with several claims."""
    event = "PARTITION BY state_id, occurrence, accident_date"
    site = f"OVER ({event}, territory_id, {policy} is_liability)"
    order = f"ORDER BY kind, territory_id, {policy} is_time_element"
    return {
        "among": "IN",
        "share": f"loss / sum(greatest(loss, 0)) {site}",
        "greatest_deductible": f"max(CASE WHEN loss > 0 THEN deductible END) {site}",
        "together": f"(sum(amount) OVER ({event}, family))::BIGINT",
        "all_defense": f"(sum(defense) OVER ({event}, family))::BIGINT",
        "is_first": f"row_number() OVER ({event}, family {order}) = 1",
        "is_first_of_kind": f"row_number() OVER ({event}, kind {order}) = 1",
    }


def _added(file: OpenedFile, by: str, columns: Sequence[str], where: str = "year >= 0") -> Sequence[Sequence[Any]]:
    """Some columns of `tally`, added up: within the experience, unless `where` says otherwise."""
    sums = ", ".join(f"coalesce(sum({column}), 0)" for column in columns)
    return file.query(f"SELECT {by}, {sums} FROM tally WHERE {where} GROUP BY ALL ORDER BY ALL")


def _amounts(file: OpenedFile, ledger: Ledger, years: Sequence[str]) -> dict[LossCell, LossAmounts]:
    columns = ["reported", "indemnity", "limited", "trended", "normal", "CASE WHEN is_time_element THEN normal END"]
    amounts = {}
    for kind, place, year, *sums in _added(file, "kind, place, year", columns):
        coverage, loss_type = ledger.kinds[kind]
        cell = LossCell(coverage, loss_type, ledger.places[place], years[year])
        amounts[cell] = LossAmounts._make(units / UNITS for units in sums)
    return amounts


def _severities(file: OpenedFile, ledger: Ledger, groups: Sequence[str]) -> dict[tuple[str, str], Severity]:
    rows = _added(file, "group_id, place", ["occurrences", "sizes", "squares"])
    return {
        (groups[group], ledger.places[place]): Severity(occurrences, cents / 100, squared_cents / 1e4)
        for group, place, occurrences, cents, squared_cents in rows
    }


def _history(file: OpenedFile, ledger: Ledger) -> dict[tuple[LossKind, int], YearLosses]:
    """Burglary has one trend for buildings and contents, so an occurrence in both is counted once."""
    rows = _added(file, "kind, year", ["limited", "untrended_normal", "of_kind", "occurrences"], where="true")
    history = {}
    for position, year, total, normal, of_kind, of_family in rows:
        kind = ledger.kinds[position]
        occurrences = of_family if kind.loss_type == "burglary" else of_kind
        history[kind, year] = YearLosses(total / UNITS, normal / UNITS, occurrences)
    return history


def _months(file: OpenedFile, ledger: Ledger) -> dict[tuple[str, str, int], tuple[int, float]]:
    coverages = [kind.coverage for kind in ledger.kinds]
    first_kinds = [coverages.index(coverage) for coverage in coverages]  # a coverage's first kind stands for it
    rows = _added(file, f"{first_kinds}[kind + 1], place, month", ["claims", "reported"])
    return {
        (coverages[kind], ledger.places[place], month): (count, reported / UNITS)
        for kind, place, month, count, reported in rows
    }


def _largest(file: OpenedFile, ledger: Ledger) -> list[Occurrence]:
    """They are among the largest single claims and the occurrences with several."""
    top = f"ORDER BY reported DESC, occurrence, accident_date LIMIT {_LARGEST}"
    in_period = f"SELECT *, loss + alae AS reported FROM claims WHERE accident_date >= '{file.period.start}'"
    rows = file.query(
        "SELECT occurrence, accident_date, list(DISTINCT kind), sum(reported) AS reported "
        f"FROM (({in_period} {top}) UNION {in_period} AND event IN (FROM shared)) GROUP BY ALL {top}"
    )
    return [
        Occurrence(code, day, [ledger.kinds[kind] for kind in sorted(kinds)], reported / UNITS)
        for code, day, kinds, reported in rows
    ]


def _valuations(file: OpenedFile, ledger: Ledger) -> dict[str, Valuations]:
    """Each liability group's dated losses, as valued at each anniversary of the evaluation date."""
    period, limits = file.period, file.settings.liability
    groups = {
        position: GROUP_OF[kind.coverage] for position, kind in enumerate(ledger.kinds) if kind.loss_type == "liability"
    }
    latest_age = months_between(period.last_day, file.evaluated) + 12
    if ledger.shape == "undated" or not groups or latest_age % 1:
        return {}
    years = range(max(ledger.first_year, min(period.years - _MOST_TRIANGLE_YEARS, 0)), period.years)
    days = _anniversaries(file, ledger, len(years))
    sql = _VALUED.format(
        year=year_sql(period.month_sql("accident_date")),
        layer=round(limits.normal_limit.value * UNITS),
        limit=round(limits.limit.value * UNITS),
        joins=ledger.joins,
        groups=values_of(list(groups.items()), "liability(kind, group_name)"),
        days=values_of([(back, str(day)) for back, day in days.items()], "valuations(back, day)"),
        start=period.year_start(years[0]),
        end=period.end,
    )
    valued = {
        (group, year, back): YearLosses(total / UNITS, normal / UNITS, occurrences)
        for group, year, back, total, normal, occurrences in file.query(sql)
    }

    def by_age(group: str, year: int) -> dict[int, YearLosses]:
        years_old = years[-1] - year
        return {
            int(latest_age) + 12 * (years_old - back): valued.get((group, year, back), YearLosses(0, 0, 0))
            for back in reversed(days)
            if back <= years_old
        }

    return {group: {year: by_age(group, year) for year in years} for group in groups.values()}


def _anniversaries(file: OpenedFile, ledger: Ledger, years: int) -> dict[int, date]:
    """The evaluation date and its anniversaries, by years back. Snapshots give only the valuations that they have."""
    evaluated = file.evaluated
    days = {back: month_end(evaluated, -12 * back) for back in range(years)}
    if evaluated != days[0]:
        days = {back: day.replace(day=min(evaluated.day, day.day)) for back, day in days.items()}
    if ledger.shape != "snapshots":
        return days
    snapshots = [snapshot for (snapshot,) in file.query("SELECT DISTINCT since FROM ledger")]

    def has_snapshot(day: date) -> bool:
        return any(0 <= (day - snapshot).days <= VALUATION_DAYS for snapshot in snapshots)

    return {back: day for back, day in days.items() if back == 0 or has_snapshot(day)}
