"""The first pass over premium records: counts them, and makes `earning`, their sums by the months they span."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from isofile.bop.records import policies
from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.period import Period
from isofile.bop.records.sorting import USED, Sorter, plain
from isofile.errors import IsofileError
from isofile.reading.records.sql import literals, values_of

AMOUNT, RISK = 100, 10_000
"""Exposures are added up as whole cents, and risks as whole ten-thousandths."""
_IS_AUDIT = (
    "(effective = expiration AND exposure <> 0 AND coalesce(risks, 0) = 0 AND lower(coverage) IN ('sales', 'payroll'))"
)
_MOST_WITHOUT_POLICY = 1_000_000
_MOSTLY_EVEN = 0.6
_COMMON_TERM = 0.75
_FIRST_ROWS = 2000
_ALIKE_BY_CHANCE = 0.01
"""Without a policy column, different policies give like rows. Up to this share of exposure, they are only listed."""

Starting = dict[tuple[str, int], tuple[int, float]]
"""The number and the exposure of the records that take effect, by coverage and month."""


class Written(NamedTuple):
    sorter: Sorter
    levels: list[str]
    """The rating variables' columns."""
    is_wanted: str
    """SQL that holds for the states and coverages in use."""
    first_day: date
    starting: Starting


def _tally(period: Period, levels: Sequence[str]) -> tuple[list[str], list[str]]:
    """Dates count in days from the start of the experience. An end beyond it is brought in, as an open one must be."""
    until = f"least(expiration, DATE '{period.end + timedelta(days=1)}')"
    first, last = (f"({day} - DATE '{period.start}')" for day in ("effective", until))
    months = f"{period.month_sql('effective')} AS start_month", f"{period.month_sql(f'{until} - 1')} AS end_month"
    sums = ["min(effective) AS first_day", "max(effective) AS last_day"]
    for amount, names in (
        (f"(exposure * {AMOUNT})::BIGINT", ("amount", "to_start", "to_end")),
        (f"(coalesce(risks, 0) * {RISK})::BIGINT", ("risks", "risks_to_start", "risks_to_end")),
    ):
        sums += [
            f"sum({amount}{days}) AS {name}"
            for days, name in zip(("", f" * {first}", f" * {last}"), names, strict=True)
        ]
    return ["state", "coverage", "territory", *months, *levels], sums


def read_rows(sorter: Sorter, levels: list[str]) -> Written:
    records = sorter.records
    _require_columns(sorter)
    groups, sums = _tally(sorter.period, levels)
    records.tally([*groups, "effective = expiration AS is_one_day"], sums, into="written")
    is_wanted = _choose_wanted(sorter)

    def tallied(rows: str, count: str = "count(*)") -> str:
        return f"SELECT {', '.join([*groups, *sums])}, {count} AS records FROM ({rows}) GROUP BY ALL"

    has_one_day, has_fractions = records.query(
        f"SELECT bool_or(is_one_day), bool_or(risks % {RISK} <> 0) FROM written WHERE {is_wanted}"
    )[0]
    has_audits = has_one_day and _has_audits(sorter)
    rows, is_images = policies.annual(sorter, has_fractions), sorter.settings.premium_rows == "images"
    is_as_written = not is_images and sorter.settings.premium_amounts != "written"
    earning = ["FROM written" if is_as_written else tallied(policies.images(sorter, rows) if is_images else rows)]
    listed = "FROM written"
    if "policy" in records.present and not is_images:
        policies.follow_policies(sorter, rows, every_policy="risks" not in records.present)
        if "risks" not in records.present:
            unrated = ", ".join(["0 AS exposure", *(f"NULL::VARCHAR AS {level}" for level in levels)])
            earning.append(tallied(f"SELECT *, {unrated} FROM ({policies.COUNTED_RISKS})", "0"))
    if has_audits:
        _place_audits(sorter)
        earning.append(tallied(policies.AUDITS_IN_FORCE))
        dated = "SELECT * REPLACE (coalesce(effective, day) AS effective, coalesce(expiration, day) AS expiration)"
        others = f"FROM wanted WHERE effective = expiration AND NOT {_IS_AUDIT}"
        listed = f"FROM written WHERE NOT (is_one_day AND {is_wanted}) UNION ALL BY NAME "
        listed += tallied(f"{dated} FROM audits UNION ALL BY NAME {others}")
    records.query(f"CREATE TEMP TABLE earning AS {' UNION ALL BY NAME '.join(earning)}")
    first_day, starting = _count(sorter, listed)
    sorter.has_common_term = _has_common_term(starting)
    _check_shape(sorter, has_one_day, has_fractions)
    return Written(sorter, levels, is_wanted, first_day, starting)


def _require_columns(sorter: Sorter) -> None:
    records, is_images = sorter.records, sorter.settings.premium_rows == "images"
    mapping = f"Name it under records.{sorter.key}.columns."
    if "policy" not in records.present and is_images:
        raise IsofileError(f"{records.file}: there is no column 'policy', which images of a policy need. {mapping}")
    if not {"policy", "risks"} & records.present:
        raise IsofileError(f"{records.file}: there is no column 'risks', and no 'policy' to count them from. {mapping}")
    if is_images or "risks" not in records.present:
        records.require("policy", "location", "transaction_date")
        sorter.refuse("records WHERE policy IS NULL", "policy", "is blank")


def _choose_wanted(sorter: Sorter) -> str:
    """Makes the view `wanted`, and gives the same choice as a condition."""
    spellings: dict[tuple[int, str], str] = {}
    cells = []
    for cell in sorter.records.query("SELECT DISTINCT state, coverage, territory FROM written ORDER BY ALL"):
        if sorter.sort(*cell[:2])[0] == USED:
            forms = sorter.state_of(cell[0]), plain(cell[1]), plain(cell[2])
            usual = [spellings.setdefault(form, code) for form, code in zip(enumerate(forms), cell, strict=True)]
            cells.append((cell[0] or "", *cell[1:], usual[0] or "", *usual[1:]))
    if not cells:
        _count(sorter, "FROM written")
        sorter.finish()
    sorter.records.query(
        "CREATE TEMP VIEW wanted AS SELECT records.* REPLACE (s AS state, c AS coverage, t AS territory) FROM records "
        f"JOIN {values_of(cells, 'cells(own_s, own_c, own_t, s, c, t)')} "
        "ON coalesce(state, '') = own_s AND coverage = own_c AND territory = own_t"
    )
    states, coverages = (literals(sorted({cell[at] for cell in cells})) for at in (0, 1))
    return f"(coalesce(state, '') IN ({states}) AND coverage IN ({coverages}))"


def _could_matter(period: Period, day: str) -> str:
    """An audit follows its term, by up to a year or so."""
    return f"{day} >= '{period.start}' AND {day} < '{period.year_start(period.years + 2)}'"


def _has_audits(sorter: Sorter) -> bool:
    """A row that starts and ends on one day, with an amount and no risk, is an audit of its policy's term."""
    audits = f"wanted WHERE {_IS_AUDIT} AND {_could_matter(sorter.period, 'effective')}"
    same_day = "is the effective date, so the row earns nothing."
    if sorter.settings.premium_rows == "images":
        sorter.refuse(audits, "expiration", f"{same_day} Give an audit as a later image of the whole term")
        return False
    if "policy" not in sorter.records.present:
        cause = f"{same_day} If it is an audit, its term is unknown: give it the term's dates, or add a policy column"
        sorter.refuse(audits, "expiration", cause)
        return False
    return bool(sorter.records.query(f"FROM wanted WHERE {_IS_AUDIT} LIMIT 1"))


def _place_audits(sorter: Sorter) -> None:
    sorter.records.require("policy")
    policies.place_audits(sorter, _IS_AUDIT)
    sorter.refuse(
        f"audits WHERE {_could_matter(sorter.period, 'day')} "
        f"AND record NOT IN (SELECT record FROM ({policies.AUDITS_IN_FORCE}))",
        "policy",
        "has an audit, but no term in force by then in that coverage and territory. Give the audit its term's dates",
    )


def _count(sorter: Sorter, listed: str) -> tuple[date, Starting]:
    """Counts every record. Gives the earliest effective date, and the records that take effect in each month."""
    period, first_day = sorter.period, sorter.period.end
    starting: Starting = {}
    rows = sorter.records.query(
        f"SELECT state, coverage, start_month, start_month < {period.months} AND end_month >= 0, sum(records), "
        f"sum(amount), min(first_day), max(last_day) FROM ({listed}) GROUP BY ALL ORDER BY ALL"
    )
    cents: dict[str, int] = defaultdict(int)
    for state, code, month, is_in_period, count, amount, *days in rows:
        reason, coverage = sorter.sort(state, code)
        if reason == USED:
            first_day = min(first_day, days[0])
            so_far = starting.get((coverage, month), (0, 0.0))
            starting[coverage, month] = so_far[0] + count, so_far[1] + amount / AMOUNT
            reason = USED if is_in_period else "outside_period"
        sorter.count(reason, count, 0, *days)
        cents[reason] += amount
    sorter.amounts.update({reason: amount / AMOUNT for reason, amount in cents.items()})
    return first_day, starting


def _has_common_term(starting: Starting) -> bool:
    by_month = [0.0] * 12
    for (_, month), (_, exposure) in starting.items():
        by_month[month % 12] += abs(exposure)
    return max(by_month) > _COMMON_TERM * sum(by_month)


def _check_shape(sorter: Sorter, has_one_day: bool, has_fractions: bool) -> None:
    settings, period, has_policy = sorter.settings, sorter.period, "policy" in sorter.records.present
    used = f"wanted WHERE effective < '{period.end}' AND expiration > '{period.start}'"
    if has_one_day:
        text = "has {rows}, with exposure of {amount}, that start and end on one day and so earn nothing."
        idle = f"effective = expiration AND (exposure <> 0 OR risks <> 0) AND NOT {_IS_AUDIT}"
        sorter.find("shape", f"{used} AND {idle}", "exposure", text)
    if sorter.records.query(
        f"FROM written WHERE start_month < {period.months - 12} AND end_month >= {period.months} LIMIT 1"
    ):
        sorter.find(
            "shape",
            f"{used} AND year(expiration) = 9999 AND effective < '{period.year_start(period.years - 1)}'",
            "exposure",
            "has {rows} with no expiration, earned as in force for over a year, with exposure of {amount}.",
        )
    if has_fractions and settings.premium_amounts is None:
        sorter.find(
            "shape",
            f"{used} AND risks % 1 <> 0 AND expiration - effective NOT BETWEEN 364 AND 366",
            "exposure",
            "has part of a risk on {rows} whose term is not a year, with exposure of {amount}. If amounts are for the "
            "term, set records.premium_amounts to written; if not, to annual.",
        )
    _find_short_terms(sorter)
    if has_policy and settings.premium_rows is None:
        policies.find_unstated_images(sorter)
    if settings.premium_rows != "images":
        _find_repeats(sorter, used)


def _find_short_terms(sorter: Sorter) -> None:
    """Some systems give the last day of cover. The first rows show it."""
    is_short = "expiration = effective + INTERVAL 1 YEAR - INTERVAL 1 DAY"
    first = f"SELECT effective, expiration FROM records LIMIT {_FIRST_ROWS}"
    if sorter.records.query(f"SELECT 2 * count_if({is_short}) > count(*) FROM ({first})")[0][0]:
        amount = sorter.amounts[USED] / 365
        text = "has terms that end a day short of a year. If `expiration` is the last day of cover, and not the first "
        text += f"without it, earned exposure is too low by 0.3%, or about {dollars(amount)}."
        sorter.findings.append(Finding("shape", text, amount=amount))


def _find_repeats(sorter: Sorter, used: str) -> None:
    """A large file without policies is searched only if its records mostly come in even numbers."""
    has_policy = "policy" in sorter.records.present
    if not has_policy and sorter.counts[USED] > _MOST_WITHOUT_POLICY:
        ((even,),) = sorter.records.query("SELECT count_if(records % 2 = 0) / count(*) FROM written")
        if even < _MOSTLY_EVEN:
            text = "is not searched for repeats: among so many rows, only a policy column tells one from another."
            sorter.findings.append(Finding("repeated_rows", text, is_warning=False))
            return
    count, amount = sorter.find_repeats(used, "exposure", "exposure")
    if count and not has_policy and abs(amount) < _ALIKE_BY_CHANCE * sorter.amounts[USED]:
        sorter.findings[-1] = sorter.findings[-1]._replace(is_warning=False)
