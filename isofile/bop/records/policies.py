"""Brings premium records of any shape to one: annual amounts, each in force from one day up to another.

`read_policies` makes these tables and views from `records`, in this order:

    written          the rows as they are, added up by their codes and by the months in which they start and end
    wanted           the records of the states and coverages in use, with one spelling for each code
    images           for images of policies, each one's risk and its turn among that risk's images
    stretches        for changes to policies, each risk's net amount from one change to the next
    audits           the audits, dated as the terms that they belong to
    audits_in_force  the audits, spread over the days on which their policies were in force
    earning          the annual amounts, added up as `written` is; `premiums` earns these
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from isofile.bop.records import checks
from isofile.bop.records.codes import OUTSIDE_PERIOD, USED, RecordCodes, plain
from isofile.bop.records.files import FileFindings, OpenedFile, RecordCounts, RecordPass
from isofile.bop.records.layout import IS_AUDIT
from isofile.bop.records.period import Period
from isofile.errors import IsofileError
from isofile.reading.records.sql import literals, values_of

EXPOSURE_UNITS, RISK_UNITS = 100, 10_000
"""Exposures are added up as whole cents, and risks as whole ten-thousandths."""
_POLICY = "state, coverage, territory, policy"
_RISK = f"{_POLICY}, location"
_ROUNDING = 0.01
"""A cancellation that is written pro rata leaves up to this share of the policy's amount, either way."""
_COMMON_TERM = 0.75
"""Policies have a common term if over this share of the exposure takes effect in one month of the year."""
_FIRST_ROWS = 2000
"""So many rows show whether `expiration` is the last day of coverage."""
_MOST_WITHOUT_POLICY, _MOSTLY_EVEN = 1_000_000, 0.6
"""A larger file with no policy column is searched for repeats only if this share of its counts are even."""
_ALIKE_BY_CHANCE = 0.01
"""Without a policy column, different policies give like rows. Up to this share of exposure, they are only listed."""

Starts = dict[tuple[str, int], tuple[int, float]]
"""The number and the exposure of the records that take effect, by coverage and month."""


class Policies(NamedTuple):
    """What is known of the premium records once the table `earning` is made."""

    is_wanted: str
    """SQL that holds for the states and coverages in use."""
    first_day: date
    """The earliest effective date, in the experience or before it."""
    starts: Starts


class _Tally(NamedTuple):
    """SQL for the columns of `written` and `earning`."""

    groups: list[str]
    sums: list[str]

    def of(self, rows: str, count: str = "count(*)") -> str:
        return f"SELECT {', '.join([*self.groups, *self.sums])}, {count} AS records FROM ({rows}) GROUP BY ALL"


class _MonthOfRecords(NamedTuple):
    """A row from SQL: the records of one state and coverage that take effect in one month."""

    state: str | None
    coverage: str
    month: int
    is_in_period: bool
    records: int
    cents: int
    first_day: date
    last_day: date


def read_policies(reading: RecordPass, variables: Sequence[str]) -> Policies:
    """Makes the table `earning`, and counts and checks the records. `variables` are the rating variables' columns."""
    file, codes, counts, findings = reading
    _require_columns(file)
    tally = _tally(file.period, variables)
    file.records.tally([*tally.groups, "effective = expiration AS is_one_day"], tally.sums, into="written")
    is_wanted = _choose_wanted(reading)
    ((has_one_day_rows, has_fractional_risks),) = file.query(
        f"SELECT bool_or(is_one_day), bool_or(risks % {RISK_UNITS} <> 0) FROM written WHERE {is_wanted}"
    )
    has_audits = has_one_day_rows and _has_audits(file)

    earning = _policies_in_force(file, findings, tally, variables, has_fractional_risks)
    counted = "FROM written"
    if has_audits:
        _place_audits(file, findings)
        earning.append(tally.of("FROM audits_in_force"))
        counted = _with_audits_in_their_terms(tally, is_wanted)
    file.query(f"CREATE TEMP TABLE earning AS {' UNION ALL BY NAME '.join(earning)}")

    first_day, starts = _count(file, codes, counts, counted)
    counts.has_common_term = _has_common_term(starts)
    if has_one_day_rows:
        findings.search(checks.EARNS_NOTHING)
    _check_terms(file, counts, findings, has_fractional_risks)
    _check_overlaps(file, counts, findings)
    return Policies(is_wanted, first_day, starts)


def _require_columns(file: OpenedFile) -> None:
    is_images = file.settings.premium_rows == "images"
    mapping = f"Name it under records.{file.key}.columns."
    if is_images and not file.has("policy"):
        raise IsofileError(f"{file.name}: there is no column 'policy', which images of a policy need. {mapping}")
    if not file.has("policy") and not file.has("risks"):
        raise IsofileError(f"{file.name}: there is no column 'risks', and no 'policy' to count them from. {mapping}")
    if is_images or not file.has("risks"):
        file.records.require("policy", "location", "transaction_date")
        file.refuse(checks.BLANK, column="policy")


def _tally(period: Period, variables: Sequence[str]) -> _Tally:
    """Dates count in days from the start of the experience. An end beyond it is brought in, as an open one must be."""
    until = f"least(expiration, DATE '{period.end + timedelta(days=1)}')"
    start_day, end_day = f"(effective - DATE '{period.start}')", f"({until} - DATE '{period.start}')"
    start_month, end_month = period.month_sql("effective"), period.month_sql(f"{until} - 1")
    amount, risks = f"(exposure * {EXPOSURE_UNITS})::BIGINT", f"(coalesce(risks, 0) * {RISK_UNITS})::BIGINT"
    return _Tally(
        ["state", "coverage", "territory", f"{start_month} AS start_month", f"{end_month} AS end_month", *variables],
        [
            "min(effective) AS first_day",
            "max(effective) AS last_day",
            f"sum({amount}) AS amount",
            f"sum({amount} * {start_day}) AS to_start",
            f"sum({amount} * {end_day}) AS to_end",
            f"sum({risks}) AS risks",
            f"sum({risks} * {start_day}) AS risks_to_start",
            f"sum({risks} * {end_day}) AS risks_to_end",
        ],
    )


def _choose_wanted(reading: RecordPass) -> str:
    """Makes the view `wanted`, and gives the same choice as a condition. A code takes its first spelling."""
    file, codes = reading.file, reading.codes
    states: dict[str, str] = {}
    coverages: dict[str, str] = {}
    territories: dict[str, str] = {}
    spellings = {}
    for state, coverage, territory in file.query(
        "SELECT DISTINCT state, coverage, territory FROM written ORDER BY ALL"
    ):
        outcome, _ = codes.classify(state, coverage)
        if outcome == USED:
            spellings[state, coverage, territory] = (
                states.setdefault(codes.state_of(state), state or ""),
                coverages.setdefault(plain(coverage), coverage),
                territories.setdefault(plain(territory), territory),
            )
    if not spellings:
        _count(file, codes, reading.counts, "FROM written")
        reading.refuse_if_unusable()
    rows = [(state or "", coverage, territory, *usual) for (state, coverage, territory), usual in spellings.items()]
    file.query(
        "CREATE TEMP VIEW wanted AS SELECT records.* REPLACE (s AS state, c AS coverage, t AS territory) FROM records "
        f"JOIN {values_of(rows, 'spellings(raw_s, raw_c, raw_t, s, c, t)')} "
        "ON coalesce(state, '') = raw_s AND coverage = raw_c AND territory = raw_t"
    )
    state_codes = literals(sorted({state or "" for state, _, _ in spellings}))
    coverage_codes = literals(sorted({coverage for _, coverage, _ in spellings}))
    return f"(coalesce(state, '') IN ({state_codes}) AND coverage IN ({coverage_codes}))"


def _policies_in_force(
    file: OpenedFile, findings: FileFindings, tally: _Tally, variables: Sequence[str], has_fractional_risks: bool
) -> list[str]:
    """The queries that make up `earning`, apart from audits."""
    annual = _annual_amounts(file, has_fractional_risks)
    if file.settings.premium_rows == "images":
        return [tally.of(_images_in_force(file, annual))]
    queries = [tally.of(annual) if file.settings.premium_amounts == "written" else "FROM written"]
    if file.has("policy"):
        _follow_changes(file, findings, annual)
    if not file.has("risks"):  # a policy, or each of its locations, is one risk while it has an amount in force
        columns = ["state, coverage, territory, effective, expiration, 1 AS risks, 0 AS exposure"]
        columns += [f"NULL::VARCHAR AS {variable}" for variable in variables]
        queries.append(tally.of(f"SELECT {', '.join(columns)} FROM stretches WHERE net > rounding", count="0"))
    return queries


def _term_in_years() -> str:
    """SQL for a term's length: its whole years, and the rest as a share of the year that ends with it."""
    whole = "date_sub('year', effective, expiration)::INT"
    anniversary = f"(expiration - to_years({whole}))::DATE"
    rest = f"({anniversary} - effective) / ({anniversary} - ({anniversary} - INTERVAL 1 YEAR)::DATE)"
    return f"CASE WHEN effective + to_years({whole}) = expiration THEN {whole} ELSE {whole} + {rest} END"


def _annual_amounts(file: OpenedFile, has_fractional_risks: bool) -> str:
    """A query for the rows that last a day or more. Whole numbers of risks are a count, even beside written amounts."""
    rows = "wanted WHERE expiration > effective"
    if file.settings.premium_amounts != "written":
        return f"SELECT * FROM {rows}"
    file.refuse(checks.OPEN_WRITTEN_TERM)
    risks = "risks / years" if has_fractional_risks else "risks"
    terms = f"SELECT *, {_term_in_years()} AS years FROM {rows}"
    return f"SELECT * EXCLUDE (years) REPLACE (exposure / years AS exposure, {risks} AS risks) FROM ({terms})"


def _images_in_force(file: OpenedFile, annual: str) -> str:
    """Each image stands until a later one of the same risk takes effect. One with an amount is at least one risk."""
    file.refuse(checks.NEGATIVE_IMAGE)
    file.query("""CREATE TEMP TABLE images AS
        SELECT record, hash(state, coverage, policy, location) AS risk,
            {'booked': coalesce(transaction_date, DATE '1900-01-01'), 'step': coalesce(sequence, 0), 'day': effective}
                AS turn,
            effective, expiration
        FROM wanted""")
    file.refuse(checks.IMAGES_WITHOUT_ORDER)
    replaced = """SELECT image.record, min(greatest(later.effective, image.effective)) AS replaced
        FROM images image JOIN images later ON image.risk = later.risk AND later.turn > image.turn
        WHERE later.effective < image.expiration
            AND (later.expiration > image.effective OR later.effective = image.effective)
        GROUP BY ALL"""
    return f"""SELECT * EXCLUDE (replaced) REPLACE (coalesce(replaced, expiration) AS expiration,
            CASE WHEN exposure = 0 THEN 0 WHEN risks > 0 THEN risks ELSE 1 END AS risks)
        FROM ({annual}) LEFT JOIN ({replaced}) USING (record)"""


def _follow_changes(file: OpenedFile, findings: FileFindings, annual: str) -> None:
    """Makes `stretches`, and refuses one that is below zero.

    Where the file has its own count of risks, only the policies with a cancellation or an audit are followed, and a
    policy's locations go together: a cancellation may be booked on just one.
    """
    if file.has("risks"):
        risk, followed = _POLICY, "policy IN (SELECT policy FROM wanted WHERE exposure < 0 OR effective = expiration)"
    else:
        risk, followed = _RISK, "policy IS NOT NULL"
    file.query(f"""CREATE TEMP TABLE stretches AS
        SELECT {risk}, day AS effective, lead(day) OVER risk AS expiration, sum(change) OVER risk AS net,
            {_ROUNDING} * max(abs(change)) OVER risk AS rounding, max(canceling) OVER risk AS record,
            bool_or(is_written) OVER risk AS is_written, sum(canceled) OVER risk AS cancellations
        FROM (
            SELECT {risk}, CASE on_or_off WHEN 1 THEN effective ELSE expiration END AS day,
                sum(on_or_off * (exposure * 100)::BIGINT)::BIGINT AS change,
                max(CASE WHEN exposure < 0 AND on_or_off = 1 THEN record END) AS canceling,
                bool_or(exposure > 0) AS is_written, sum(CASE WHEN exposure < 0 THEN on_or_off ELSE 0 END) AS canceled
            FROM ({annual}), (VALUES (1), (-1)) ends(on_or_off) WHERE {followed} GROUP BY ALL
        ) WINDOW risk AS (PARTITION BY {risk} ORDER BY day)""")
    is_certain = "is_written"
    if file.has("risks") and not file.is_named("policy"):
        # One row that takes off too much may also cancel an endorsement that has a number of its own.
        is_certain += " AND cancellations > 1"
    file.refuse(checks.EXPOSURE_BELOW_ZERO, is_certain=is_certain)
    findings.search(checks.CANCELS_TOO_MUCH)


def _too_late_for_audits(period: Period) -> date:
    """An audit follows its term, by up to a year or so."""
    return period.year_start(period.years + 2)


def _has_audits(file: OpenedFile) -> bool:
    """Whether there are audits to place in their terms. Refuses those that this shape of file cannot place."""
    too_late = _too_late_for_audits(file.period)
    if file.settings.premium_rows == "images":
        file.refuse(checks.AUDIT_AMONG_IMAGES, too_late=too_late)
        return False
    if not file.has("policy"):
        file.refuse(checks.AUDIT_WITHOUT_POLICY, too_late=too_late)
        return False
    return file.has_any(f"wanted WHERE {IS_AUDIT}")


def _place_audits(file: OpenedFile, findings: FileFindings) -> None:
    """Makes `audits` and `audits_in_force`. An audit's term is its policy's last to have ended, or the one in force."""
    file.records.require("policy")
    file.query(f"""CREATE TEMP TABLE audits AS
        WITH terms AS (
            SELECT state, coverage, territory, policy, expiration AS term_end, min(effective) AS term_start
            FROM wanted WHERE exposure > 0 AND expiration > effective AND year(expiration) < 9999 GROUP BY ALL
        ), audits AS (SELECT * FROM wanted WHERE {IS_AUDIT})
        SELECT audits.* REPLACE (term_start AS effective, term_end AS expiration), effective AS day,
            term_end < effective AND max(term_end) OVER (PARTITION BY record) > effective AS is_in_doubt
        FROM audits LEFT JOIN terms ON audits.state IS NOT DISTINCT FROM terms.state AND audits.policy = terms.policy
            AND audits.coverage = terms.coverage AND audits.territory = terms.territory AND term_start <= effective
        QUALIFY row_number() OVER (
            PARTITION BY record ORDER BY term_end > audits.effective, abs(term_end - audits.effective), term_start
        ) = 1""")
    findings.search(checks.AUDIT_IN_NEXT_TERM)
    file.query(f"""CREATE TEMP VIEW audits_in_force AS
        SELECT * REPLACE (since AS effective, until AS expiration,
            exposure / ({_term_in_years()}) * (expiration - effective)
                / sum(until - since) OVER (PARTITION BY record) AS exposure)
        FROM (
            SELECT audits.*, greatest(audits.effective, live.effective) AS since,
                least(audits.expiration, live.expiration) AS until
            FROM audits JOIN stretches live ON audits.state IS NOT DISTINCT FROM live.state
                AND audits.policy = live.policy AND audits.coverage = live.coverage
                AND audits.territory = live.territory
            WHERE net > rounding AND audits.effective IS NOT NULL AND since < until
        )""")
    file.refuse(checks.AUDIT_WITHOUT_TERM, too_late=_too_late_for_audits(file.period))


def _with_audits_in_their_terms(tally: _Tally, is_wanted: str) -> str:
    """A query like `written`, in which an audit has the dates of its term, if it has one."""
    dates = "coalesce(effective, day) AS effective, coalesce(expiration, day) AS expiration"
    audits = f"SELECT * REPLACE ({dates}) FROM audits"
    not_audits = f"FROM wanted WHERE effective = expiration AND NOT {IS_AUDIT}"
    one_day_rows = tally.of(f"{audits} UNION ALL BY NAME {not_audits}")
    return f"FROM written WHERE NOT (is_one_day AND {is_wanted}) UNION ALL BY NAME {one_day_rows}"


def _count(file: OpenedFile, codes: RecordCodes, counts: RecordCounts, tallied: str) -> tuple[date, Starts]:
    """Counts every record. Gives the earliest effective date, and the records that take effect in each month."""
    rows = file.query(
        f"SELECT state, coverage, start_month, start_month < {file.period.months} AND end_month >= 0, sum(records), "
        f"sum(amount), min(first_day), max(last_day) FROM ({tallied}) GROUP BY ALL ORDER BY ALL"
    )
    first_day = file.period.end
    starts: Starts = {}
    cents: dict[str, int] = defaultdict(int)
    for row in map(_MonthOfRecords._make, rows):
        outcome, coverage = codes.classify(row.state, row.coverage)
        if outcome == USED:
            first_day = min(first_day, row.first_day)
            records, exposure = starts.get((coverage, row.month), (0, 0.0))
            starts[coverage, row.month] = records + row.records, exposure + row.cents / EXPOSURE_UNITS
            if not row.is_in_period:
                outcome = OUTSIDE_PERIOD
        counts.add(outcome, row.records, row.first_day, row.last_day)
        cents[outcome] += row.cents
    counts.amounts.update({outcome: amount / EXPOSURE_UNITS for outcome, amount in cents.items()})
    return first_day, starts


def _has_common_term(starts: Starts) -> bool:
    by_month = [0.0] * 12
    for (_, month), (_, exposure) in starts.items():
        by_month[month % 12] += abs(exposure)
    return max(by_month) > _COMMON_TERM * sum(by_month)


def _check_terms(file: OpenedFile, counts: RecordCounts, findings: FileFindings, has_fractional_risks: bool) -> None:
    """Looks for signs that the dates and amounts mean something other than the config says."""
    period = file.period
    if file.has_any(f"written WHERE start_month < {period.months - 12} AND end_month >= {period.months}"):
        findings.search(checks.NO_EXPIRATION, latest_year_start=period.year_start(period.years - 1))
    if has_fractional_risks and file.settings.premium_amounts is None:
        findings.search(checks.PART_OF_A_RISK)
    ((are_mostly_short,),) = file.query(
        "SELECT 2 * count_if(expiration = effective + INTERVAL 1 YEAR - INTERVAL 1 DAY) > count(*) "
        f"FROM (SELECT effective, expiration FROM records LIMIT {_FIRST_ROWS})"
    )
    if are_mostly_short:
        findings.add(checks.TERMS_A_DAY_SHORT, amount=counts.amounts[USED] / 365)


def _check_overlaps(file: OpenedFile, counts: RecordCounts, findings: FileFindings) -> None:
    """Looks for exposure that is counted twice: images that are read as changes, and repeated rows."""
    if file.settings.premium_rows == "images":
        return
    if file.has("policy"):
        # Changes take something off sooner or later. Images never do, and overlap instead.
        if file.settings.premium_rows is None and not file.has_any("wanted WHERE exposure < 0"):
            findings.search(checks.CHANGES_LOOK_LIKE_IMAGES, risk=_RISK)
        findings.search_repeats(checks.REPEATED_PREMIUMS)
    elif counts.used <= _MOST_WITHOUT_POLICY or _looks_doubled(file):
        findings.search_repeats(checks.REPEATED_PREMIUMS, warns_from=_ALIKE_BY_CHANCE * counts.amounts[USED])
    else:
        findings.add(checks.REPEATS_NOT_SEARCHED)


def _looks_doubled(file: OpenedFile) -> bool:
    ((even_share,),) = file.query("SELECT count_if(records % 2 = 0) / count(*) FROM written")
    return bool(even_share >= _MOSTLY_EVEN)
