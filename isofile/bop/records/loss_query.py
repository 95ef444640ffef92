"""The pass over loss records: nets each claim, trends it, and splits each occurrence into normal and excess."""

from collections.abc import Mapping
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import GROUP_OF
from isofile.bop.present import territories
from isofile.bop.records.layout import LOSS_TYPES
from isofile.bop.records.sorting import USED, Sorter, plain, year_index, year_starts
from isofile.methods.excess import normal_fire_loss_sql

LossKind = tuple[str, str]
"""Coverage and type of loss."""
_UNITS = 10_000
"""Money is added up as whole hundredths of a cent, so that sums come out the same in any order."""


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


class Severity(NamedTuple):
    """Of the occurrences that have a normal loss."""

    occurrences: int
    total: float
    squares: float


class Summary(NamedTuple):
    amounts: dict[tuple[str, str, str, str], Amounts]
    """By coverage, type of loss, territory and year. Multistate records have no territory."""
    severities: dict[str, Severity]
    """By group."""


_CLAIMS = """
CREATE TEMP TABLE claims AS
SELECT state, occurrence, day, territory, kind, year, family, group_id, rule, rule = 'liability' AS is_liability,
    loss, alae, trend, CASE WHEN is_liability THEN alae ELSE 0 END AS defence,
    (CASE WHEN is_liability THEN loss
          WHEN loss > 0 THEN greatest((loss + deductible * {units}) * trend - {base} * {units}, 0)
          ELSE 0 END)::BIGINT AS amount
FROM (
    SELECT state_id AS state, accident_date AS day, territory_id AS territory, kind, {year} AS year,
        CASE WHEN occurrence LIKE ' %' OR occurrence LIKE '% ' THEN trim(occurrence) ELSE occurrence END AS occurrence,
        sum((loss * {units})::BIGINT)::BIGINT AS loss,
        sum((coalesce(alae, 0) * {units})::BIGINT)::BIGINT AS alae,
        coalesce(max(deductible), {base}) AS deductible
    FROM records
    JOIN {places} ON coalesce(records.state, '') = places.state_code AND records.territory = places.territory_code
    JOIN {codes} ON records.coverage = codes.coverage AND coalesce(records.loss_type, '') = codes.loss_type
    WHERE {in_period}
    GROUP BY ALL
) JOIN {factors} USING (kind, year)"""
"""A claim is an occurrence's rows for one coverage and type of loss, netted. Property is trended here."""

_OCCURRENCES = """
CREATE TEMP TABLE occurrences AS
SELECT state, occurrence, day, family, group_id, trend,
    CASE rule WHEN 'fire' THEN {fire_curve} WHEN 'burglary' THEN least(whole, {cutoff})
        WHEN 'liability' THEN least(whole, {layer}) ELSE whole END AS normal,
    CASE WHEN amount > limited THEN limited / amount ELSE 1 END AS limited_share,
    CASE WHEN whole > normal THEN normal / whole ELSE 1 END AS normal_share
FROM (
    SELECT *, CASE WHEN is_liability THEN least(amount, {limit}) ELSE amount END AS limited, limited + defence AS whole
    FROM (
        SELECT state, occurrence, day, family, group_id, rule, is_liability,
            max(CASE WHEN is_liability THEN trend ELSE 1 END) AS trend,
            sum(amount)::BIGINT / {units} AS amount, sum(defence)::BIGINT / {units} AS defence
        FROM claims GROUP BY ALL
    )
)"""
"""Extended coverage and all other property stay whole, since they are split by month instead."""

_AMOUNTS = """
SELECT kind, territory, year, sum(loss + alae), sum(loss + defence), sum(limited::BIGINT), sum(trended::BIGINT),
    sum((trended * coalesce(normal_share, 1))::BIGINT)
FROM (
    SELECT kind, territory, year, loss, alae, defence, normal_share,
        CASE WHEN is_liability THEN loss * coalesce(limited_share, 1) + defence ELSE greatest(loss, 0) END AS limited,
        CASE WHEN is_liability THEN limited * claims.trend ELSE amount END AS trended
    FROM claims LEFT JOIN (SELECT * FROM occurrences WHERE least(limited_share, normal_share) < 1) large
        USING (state, occurrence, day, family)
) GROUP BY ALL ORDER BY ALL"""
"""Each claim takes its share of its occurrence's limit and normal part."""

_SEVERITIES = """
SELECT group_id, count(*), sum(cents), sum(cents::HUGEINT * cents)
FROM (SELECT group_id, (normal * trend * 100)::BIGINT AS cents FROM occurrences WHERE normal > 0)
GROUP BY ALL ORDER BY ALL"""


def summarise(
    config: BopConfig, sorter: Sorter, trends: Mapping[LossKind, list[float]], limits: Limits, multistate: bool
) -> Summary:
    from isofile.reading.records.reader import literal, values_of

    starts, kinds, groups, settings = year_starts(config), list(trends), config.record_groups, sorter.settings
    in_period = f"accident_date >= '{starts[0]}' AND accident_date < '{starts[-1]}'"
    places, codes, names = _sort(sorter, kinds, in_period, multistate)
    families = [(GROUP_OF[coverage], kind) for coverage, kind in kinds]
    factors = [
        (at, year, trend, families.index(families[at]), groups.index(GROUP_OF[kind[0]]), kind[1])
        for at, kind in enumerate(kinds)
        for year, trend in enumerate(trends[kind])
    ]
    query = sorter.records.query
    query(
        _CLAIMS.format(
            units=_UNITS,
            base=literal(settings.base_deductible.value),
            year=year_index("accident_date", starts),
            in_period=in_period,
            places=values_of(places, "places(state_code, territory_code, state_id, territory_id)"),
            codes=values_of(codes, "codes(coverage, loss_type, kind)"),
            factors=values_of(factors, "factors(kind, year, trend, family, group_id, rule)"),
        )
    )
    query(
        _OCCURRENCES.format(
            units=_UNITS,
            fire_curve=normal_fire_loss_sql("whole", literal(limits.fire_breakpoint), literal(limits.fire_maximum)),
            cutoff=literal(limits.burglary_cutoff),
            limit=literal(settings.liability.limit.value),
            layer=literal(settings.liability.normal_limit.value),
        )
    )
    years = config.years
    amounts = {
        (*kinds[kind], names[territory], years[year]): Amounts(*(each / _UNITS for each in sums))
        for kind, territory, year, *sums in query(_AMOUNTS)
    }
    moments = query(_SEVERITIES)
    return Summary(amounts, {groups[at]: Severity(n, cents / 100, squares / 1e4) for at, n, cents, squares in moments})


def _sort(
    sorter: Sorter, kinds: list[LossKind], in_period: str, multistate: bool
) -> tuple[list[tuple[str, str, int, int]], list[tuple[str, str, int]], list[str]]:
    """Counts every record, and returns the spellings of the places and kinds to use, and the territories."""
    days = f"accident_date - DATE '{year_starts(sorter.run.config)[0]}'"
    rows = sorter.records.tally(
        ["state", "territory", "coverage", "loss_type", in_period],
        [f"sum((loss * {_UNITS})::BIGINT + (coalesce(alae, 0) * {_UNITS})::BIGINT)", f"min({days})", f"max({days})"],
    )
    names = [""] if multistate else territories(sorter.run)
    positions = {name: at for at, name in enumerate(names)}
    states: dict[str, int] = {}
    places, codes = {}, {}
    for state, territory_code, code, type_code, is_in_period, count, amount, *ends in rows:
        reason, coverage = sorter.sort(state, code, is_in_period, multistate)
        sorter.count(reason, count, amount / _UNITS, *ends)
        if reason != USED:
            continue
        territory = "" if multistate else sorter.territory(territory_code)
        kind = sorter.match("loss_type", type_code, LOSS_TYPES) if GROUP_OF[coverage] == "property" else "liability"
        if territory is not None and kind is not None:
            places[state or "", territory_code] = (states.setdefault(plain(state), len(states)), positions[territory])
            codes[code, type_code or ""] = kinds.index((coverage, kind))
    sorter.finish()
    return [(*key, *ids) for key, ids in places.items()], [(*key, kind) for key, kind in codes.items()], names
