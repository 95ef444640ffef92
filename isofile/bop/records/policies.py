"""Brings premium records of any shape to one: annual amounts, each in force from one day up to another.

The functions work on the view `wanted`, which has the records of the states and coverages in use, with one spelling
for each code. They give queries with the columns of `records`.
"""

from isofile.bop.records.sorting import Sorter

_POLICY = "state, coverage, territory, policy"
_RISK = f"{_POLICY}, location"
_ROUNDING = 0.01
"""A cancellation that is written pro rata leaves up to this share of the policy's amount, either way."""


def years_between(start: str, end: str) -> str:
    """SQL for a term's length: its whole years, and the rest as a share of the year that ends with it."""
    whole = f"date_sub('year', {start}, {end})::INT"
    anniversary = f"({end} - to_years({whole}))::DATE"
    rest = f"({anniversary} - {start}) / ({anniversary} - ({anniversary} - INTERVAL 1 YEAR)::DATE)"
    return f"CASE WHEN {start} + to_years({whole}) = {end} THEN {whole} ELSE {whole} + {rest} END"


def annual(sorter: Sorter, has_fractional_risks: bool) -> str:
    """The rows that last a day or more. Whole numbers of risks are a count, even beside written amounts."""
    rows = "wanted WHERE expiration > effective"
    if sorter.settings.premium_amounts != "written":
        return f"SELECT * FROM {rows}"
    cause = "is open, so there is no term for a written amount. Give the term's end, or annual amounts"
    sorter.refuse("wanted WHERE year(expiration) = 9999", "expiration", cause)
    risks = "risks / years" if has_fractional_risks else "risks"
    terms = f"SELECT *, {years_between('effective', 'expiration')} AS years FROM {rows}"
    return f"SELECT * EXCLUDE (years) REPLACE (exposure / years AS exposure, {risks} AS risks) FROM ({terms})"


def images(sorter: Sorter, rows: str) -> str:
    """Each image stands until a later one of the same risk takes effect. One with an amount is at least one risk."""
    sorter.refuse("wanted WHERE exposure < 0", "exposure", "is below zero, which an image of a policy cannot be")
    risk = "hash(state, coverage, policy, location)"
    order = "{'booked': coalesce(transaction_date, DATE '1900-01-01'), 'step': coalesce(sequence, 0), 'day': effective}"
    query = sorter.records.query
    query(
        f"CREATE TEMP TABLE images AS SELECT record, {risk} AS risk, {order} AS turn, effective, expiration FROM wanted"
    )
    sorter.refuse(
        "(SELECT max(record) AS record FROM images GROUP BY risk, turn HAVING count(*) > 1)",
        "policy",
        "has another image of the same coverage and date. Tell them apart by location, transaction_date or sequence",
    )
    replaced = """SELECT own.record, min(greatest(later.effective, own.effective)) AS replaced
        FROM images own JOIN images later ON own.risk = later.risk AND later.turn > own.turn
        WHERE later.effective < own.expiration AND (later.expiration > own.effective OR later.effective = own.effective)
        GROUP BY ALL"""
    return f"""SELECT * EXCLUDE (replaced) REPLACE (coalesce(replaced, expiration) AS expiration,
            CASE WHEN exposure = 0 THEN 0 WHEN risks > 0 THEN risks ELSE 1 END AS risks)
        FROM ({rows}) LEFT JOIN ({replaced}) USING (record)"""


def follow_policies(sorter: Sorter, rows: str, every_policy: bool) -> None:
    """Makes `stretches`: each risk's net amount from one change to the next. Refuses one that is below zero.

    Unless every policy's risks are to be counted, its locations go together: a cancellation may be booked on just one.
    """
    risk = _RISK if every_policy else _POLICY
    changed = "SELECT policy FROM wanted WHERE exposure < 0 OR effective = expiration"
    chosen = "policy IS NOT NULL" if every_policy else f"policy IN ({changed})"
    sorter.records.query(f"""CREATE TEMP TABLE stretches AS
        SELECT {risk}, day AS effective, lead(day) OVER risk AS expiration, sum(change) OVER risk AS net,
            {_ROUNDING} * max(abs(change)) OVER risk AS rounding, max(cancelling) OVER risk AS record,
            bool_or(is_written) OVER risk AS is_written, sum(cancelled) OVER risk AS cancellations
        FROM (
            SELECT {risk}, CASE side WHEN 1 THEN effective ELSE expiration END AS day,
                sum(side * (exposure * 100)::BIGINT)::BIGINT AS change,
                max(CASE WHEN exposure < 0 AND side = 1 THEN record END) AS cancelling,
                bool_or(exposure > 0) AS is_written, sum(CASE WHEN exposure < 0 THEN side ELSE 0 END) AS cancelled
            FROM ({rows}), (VALUES (1), (-1)) sides(side) WHERE {chosen} GROUP BY ALL
        ) WINDOW risk AS (PARTITION BY {risk} ORDER BY day)""")
    period = sorter.period
    below = f"stretches WHERE net < -rounding AND effective < '{period.end}' AND expiration > '{period.start}'"
    # One row that takes off too much may also cancel an endorsement that has a number of its own.
    is_sure = "is_written" if every_policy or sorter.is_named("policy") else "is_written AND cancellations > 1"
    sorter.refuse(
        f"{below} AND {is_sure}",
        "exposure",
        "takes off more than its policy has in force in that coverage and territory, so earned exposure is below zero",
    )
    text = "cancels more than it has under that policy, coverage and territory: {rows}, with exposure of {amount}."
    sorter.find("shape", f"wanted WHERE record IN (SELECT record FROM {below})", "exposure", text)


COUNTED_RISKS = (
    "SELECT state, coverage, territory, effective, expiration, 1 AS risks FROM stretches WHERE net > rounding"
)
"""A policy, or each of its locations, is one risk for as long as it has an amount in force."""


def place_audits(sorter: Sorter, is_audit: str) -> None:
    """Makes `audits`, dated as their terms: the policy's last to have ended, or else the one in force."""
    sorter.records.query(f"""CREATE TEMP TABLE audits AS
        WITH terms AS (
            SELECT state, coverage, territory, policy, expiration AS term_end, min(effective) AS term_start
            FROM wanted WHERE exposure > 0 AND expiration > effective AND year(expiration) < 9999 GROUP BY ALL
        ), audits AS (SELECT * FROM wanted WHERE {is_audit})
        SELECT audits.* REPLACE (term_start AS effective, term_end AS expiration), effective AS day,
            term_end < effective AND max(term_end) OVER (PARTITION BY record) > effective AS is_in_doubt
        FROM audits LEFT JOIN terms ON audits.state IS NOT DISTINCT FROM terms.state AND audits.policy = terms.policy
            AND audits.coverage = terms.coverage AND audits.territory = terms.territory AND term_start <= effective
        QUALIFY row_number() OVER (
            PARTITION BY record ORDER BY term_end > audits.effective, abs(term_end - audits.effective), term_start
        ) = 1""")
    sorter.find(
        "shape",
        "audits WHERE is_in_doubt",
        "exposure",
        "has audits dated within a policy's next term: {rows}, with exposure of {amount}. Each is earned over the "
        "term that had ended. To say otherwise, give an audit its term's dates.",
    )


AUDITS_IN_FORCE = f"""SELECT * REPLACE (since AS effective, until AS expiration,
        exposure / ({years_between("effective", "expiration")}) * (expiration - effective)
            / sum(until - since) OVER (PARTITION BY record) AS exposure)
    FROM (
        SELECT audits.*, greatest(audits.effective, live.effective) AS since,
            least(audits.expiration, live.expiration) AS until
        FROM audits JOIN stretches live ON audits.state IS NOT DISTINCT FROM live.state AND audits.policy = live.policy
            AND audits.coverage = live.coverage AND audits.territory = live.territory
        WHERE net > rounding AND audits.effective IS NOT NULL AND since < until
    )"""
"""An audit's amount is for its whole term, and is spread over the days on which the policy was in force."""


def find_unstated_images(sorter: Sorter) -> None:
    """Changes take something off sooner or later. Images never do, and overlap instead."""
    if sorter.records.query("SELECT count(*) FROM wanted WHERE exposure < 0")[0][0]:
        return
    before = f"lag(expiration) OVER (PARTITION BY {_RISK} ORDER BY effective, record)"
    sorter.find(
        "shape",
        f"(SELECT * FROM wanted WHERE policy IS NOT NULL AND expiration > effective QUALIFY effective < {before})",
        "exposure",
        "adds {rows}, with exposure of {amount}, to policies already in force. If they are new totals, set "
        "records.premium_rows to images; if not, to changes.",
    )
