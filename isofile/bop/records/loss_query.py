"""The pass over loss records: nets each claim, trends it, and splits each occurrence into normal and excess."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from isofile.bop.coverages import GROUP_OF
from isofile.bop.records.ledger import MONEY, UNITS, Ledger
from isofile.bop.records.loss_factors import LossKind
from isofile.bop.records.loss_rows import IS_PERCENT, Sorted
from isofile.bop.records.period import year_sql
from isofile.bop.records.sorting import Sorter
from isofile.methods.excess import normal_fire_loss_sql
from isofile.reading.records.sql import literal, values_of

_LARGEST = 10


class Limits(NamedTuple):
    fire_breakpoint: float = 0.0
    fire_maximum: float = 0.0
    burglary_cutoff: float = 0.0


class Amounts(NamedTuple):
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
    """Of the occurrences that have a normal loss."""

    occurrences: int
    total: float
    squares: float


class Losses(NamedTuple):
    """At their own cost level."""

    total: float
    normal: float
    occurrences: float


class Occurrence(NamedTuple):
    code: str
    day: date
    kinds: list[LossKind]
    reported: float


class Summary(NamedTuple):
    amounts: dict[tuple[str, str, str, str], Amounts]
    """By coverage, type of loss, place and year. The place is a territory, or a state in multistate records."""
    severities: dict[tuple[str, str], Severity]
    """By group and place."""
    history: dict[tuple[LossKind, int], Losses]
    """By accident year, the older ones too."""
    months: dict[tuple[str, str, int], tuple[int, float]]
    """Claims and reported losses, by coverage, place and month."""
    largest: list[Occurrence]


_CLAIMS = """
CREATE TEMP TABLE claims AS
SELECT hash(state_id, occurrence, accident_date) AS event, * FROM (
    SELECT state_id, occurrence, accident_date, territory_id, place, {policy} kind, is_time_element,
        sum(indemnity)::BIGINT AS loss, sum(expense)::BIGINT AS alae, max({deductible}) AS deductible,
        count(*) > 2 OR (count(*) = 2 AND bit_xor(hash(indemnity, expense)) = 0) AS may_repeat
    FROM ledger {joins}
    WHERE accident_date >= '{start}' AND accident_date < '{end}' AND {counts}
    GROUP BY ALL
)"""
"""A claim is an occurrence's rows for one territory, policy, coverage and type of loss, netted."""

_TRENDED = """
SELECT *, CASE WHEN is_liability THEN alae ELSE 0 END AS defence,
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
SELECT kind, place, month, year, group_id, is_time_element, loss, alae, defence, is_first, is_first_of_kind,
    CASE WHEN is_liability AND together > capped THEN loss * (capped / together) + defence
        WHEN is_liability THEN loss + defence ELSE greatest(loss, 0) END AS limited,
    CASE WHEN is_liability THEN limited * trend ELSE amount END AS trended,
    CASE WHEN whole > normal THEN normal / whole ELSE 1 END AS normal_share,
    CASE WHEN normal > 0 THEN (normal * CASE WHEN is_liability THEN trend ELSE 1 END * 100)::BIGINT END AS size
FROM (
    SELECT *, CASE WHEN is_liability THEN least(together, {limit}) ELSE together END AS capped,
        capped + all_defence AS whole,
        CASE rule WHEN 1 THEN {fire_curve} WHEN 2 THEN least(whole, {cutoff})
            WHEN 3 THEN least(whole, {layer}) ELSE whole END AS normal
    FROM (
        SELECT *, {together} / {units} AS together, {all_defence} / {units} AS all_defence,
            {is_first} AS is_first, {is_first_of_kind} AS is_first_of_kind
        FROM ({trended})
    )
)"""
"""Each claim takes its share of its occurrence's limit and normal part. Other types are split by month instead."""
_RULES = {"fire": 1, "burglary": 2, "liability": 3}

_TALLY = """
CREATE TEMP TABLE tally AS
SELECT kind, place, month, year, group_id, is_time_element, count(*) AS claims, sum(loss + alae) AS reported,
    sum(loss + defence) AS indemnity, sum(limited::BIGINT) AS limited, sum(trended::BIGINT) AS trended,
    sum((trended * normal_share)::BIGINT) AS normal, sum((limited * normal_share)::BIGINT) AS untrended_normal,
    count(*) FILTER (is_first_of_kind AND size IS NOT NULL) AS of_kind,
    count(CASE WHEN is_first THEN size END) AS occurrences, sum(CASE WHEN is_first THEN size ELSE 0 END) AS sizes,
    sum(CASE WHEN is_first THEN size::HUGEINT * size ELSE 0 END) AS squares
FROM ({}) GROUP BY ALL"""

_ALONE = {
    "among": "NOT IN",
    "share": "1",
    "greatest_deductible": "deductible",
    "together": "amount",
    "all_defence": "defence",
    "is_first": "true",
    "is_first_of_kind": "true",
}
"""Most occurrences have one claim. Those skip the sorting that the rest need."""


def _shared(policy: str) -> dict[str, str]:
    event = "PARTITION BY state_id, occurrence, accident_date"
    site, order = (
        f"OVER ({event}, territory_id, {policy} is_liability)",
        f"ORDER BY kind, territory_id, {policy} is_time_element",
    )
    return {
        "among": "IN",
        "share": f"loss / sum(greatest(loss, 0)) {site}",
        "greatest_deductible": f"max(CASE WHEN loss > 0 THEN deductible END) {site}",
        "together": f"(sum(amount) OVER ({event}, family))::BIGINT",
        "all_defence": f"(sum(defence) OVER ({event}, family))::BIGINT",
        "is_first": f"row_number() OVER ({event}, family {order}) = 1",
        "is_first_of_kind": f"row_number() OVER ({event}, kind {order}) = 1",
    }


def summarise(
    sorter: Sorter, ledger: Ledger, rows: Sorted, trends: Mapping[LossKind, Mapping[int, float]], limits: Limits
) -> Summary:
    """`trends` has each kind's severity trend, for every accident year that is wanted."""
    settings, period, query, kinds = sorter.settings, sorter.period, sorter.records.query, list(trends)
    groups, families = sorter.run.config.record_groups, [(GROUP_OF[coverage], kind) for coverage, kind in kinds]
    factors = [
        (
            at,
            year,
            trend,
            families.index(family),
            groups.index(family[0]),
            _RULES.get(family[1], 0),
            family[1] == "liability",
        )
        for at, family in enumerate(families)
        for year, trend in trends[kinds[at]].items()
    ]
    policy, month = "policy," if "policy" in sorter.records.present else "", period.month_sql("accident_date")
    words = {
        "units": UNITS,
        "base": literal(settings.base_deductible.value),
        "policy": policy,
        "deductible": f'CASE WHEN {IS_PERCENT} THEN deductible * "limit" ELSE deductible END',
        "joins": rows.joins,
        "start": period.year_start(max(rows.first_year, -period.older)),
        "end": period.end,
        "counts": ledger.counts,
        "month": month,
        "year": year_sql(month),
        "factors": values_of(factors, "factors(kind, year, trend, family, group_id, rule, is_liability)"),
        "fire_curve": normal_fire_loss_sql("whole", literal(limits.fire_breakpoint), literal(limits.fire_maximum)),
        "cutoff": literal(limits.burglary_cutoff),
        "limit": literal(settings.liability.limit.value),
        "layer": literal(settings.liability.normal_limit.value),
    }
    query(_CLAIMS.format_map(words))
    ((shared,),) = query("CREATE TEMP TABLE shared AS SELECT event FROM claims GROUP BY ALL HAVING count(*) > 1")
    parts = [words | _ALONE, words | _shared(policy)] if shared else [words | _ALONE]
    splits = [_SPLIT.format(trended=_TRENDED.format_map(each), **each) for each in parts]
    query(_TALLY.format(" UNION ALL ".join(splits)))
    _find_repeats(sorter, ledger, rows)
    return _summary(sorter, kinds, rows.places)


def _find_repeats(sorter: Sorter, ledger: Ledger, rows: Sorted) -> None:
    """Only a claim with two rows of the same amounts, or with more rows, can have any."""
    period, suspects = sorter.period, "SELECT occurrence FROM claims WHERE may_repeat"
    if sorter.records.query(f"{suspects} LIMIT 1"):
        used = (
            f"{rows.is_wanted} AND {ledger.counts} AND accident_date BETWEEN '{period.start}' AND '{period.last_day}'"
        )
        sorter.find_repeats(f"ledger WHERE {used} AND occurrence IN ({suspects})", MONEY, "losses")


def _summary(sorter: Sorter, kinds: list[LossKind], places: list[str]) -> Summary:
    groups, years = sorter.run.config.record_groups, sorter.run.config.years

    def added(keys: str, sums: str, where: str = "year >= 0") -> list[tuple[int, ...]]:
        columns = ", ".join(f"coalesce(sum({each}), 0)" for each in sums.split(", "))
        return sorter.records.query(f"SELECT {keys}, {columns} FROM tally WHERE {where} GROUP BY ALL ORDER BY ALL")

    columns = "reported, indemnity, limited, trended, normal, CASE WHEN is_time_element THEN normal END"
    amounts = {
        (*kinds[kind], places[place], years[year]): Amounts(*(each / UNITS for each in sums))
        for kind, place, year, *sums in added("kind, place, year", columns)
    }
    severities = {
        (groups[group], places[place]): Severity(count, cents / 100, squares / 1e4)
        for group, place, count, cents, squares in added("group_id, place", "occurrences, sizes, squares")
    }
    history = {
        (kinds[kind], year): Losses(total / UNITS, normal / UNITS, in_family if kinds[kind][1] == "burglary" else count)
        for kind, year, total, normal, count, in_family in added(
            "kind, year", "limited, untrended_normal, of_kind, occurrences", "true"
        )
    }
    if sorter.is_multistate:
        return Summary(amounts, severities, history, {}, [])
    coverages = [coverage for coverage, _ in kinds]
    firsts = [coverages.index(coverage) for coverage in coverages]
    months = {
        (coverages[kind], places[place], month): (count, reported / UNITS)
        for kind, place, month, count, reported in added(f"{firsts}[kind + 1], place, month", "claims, reported")
    }
    return Summary(amounts, severities, history, months, _largest(sorter, kinds))


def _largest(sorter: Sorter, kinds: list[LossKind]) -> list[Occurrence]:
    top = f"ORDER BY reported DESC, occurrence, accident_date LIMIT {_LARGEST}"
    claims = f"SELECT *, loss + alae AS reported FROM claims WHERE accident_date >= '{sorter.period.start}'"
    rows = sorter.records.query(
        "SELECT occurrence, accident_date, list(DISTINCT kind), sum(reported) AS reported "
        f"FROM (({claims} {top}) UNION {claims} AND event IN (FROM shared)) GROUP BY ALL {top}"
    )
    return [Occurrence(code, day, [kinds[at] for at in sorted(own)], units / UNITS) for code, day, own, units in rows]
