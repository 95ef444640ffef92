"""The checks of the records' quality, in one list. The passes over the records apply them.

A `Refusal` stops the run at the first record that it finds. A `Check` is listed in Table R5-1, and is also a warning
unless it says `warns=False`. A file that cannot be read at all, for want of a column or a code, is refused where it is
read.

`rows` is SQL to follow FROM, on the tables that `policies` and `ledger` describe, and must have the column `record`.
A check that has none is worked out by the pass that applies it. That pass also fills the blanks in braces, except for
these, which are always there:
{key} of the file in the config, {start} and {end} of the experience, {evaluated}, and the {rows} and {amount} found.
"""

from typing import NamedTuple

from isofile.bop.records.layout import INCURRED, IS_AUDIT, IS_PERCENT, NEVER

TOPICS = {
    "dates": "Dates covered",
    "thin_months": "Empty or thin months",
    "no_exposure": "Losses without exposure",
    "repeated_rows": "Repeated rows",
    "shape": "How the rows are read",
    "left_out": "Left out",
    "monthly": "Against the long-term history",
    "control_totals": "Control totals",
    "unread_columns": "Columns not read",
}
"""The parts of Table R5-1, in order. Within one, findings are in the order in which the checks were applied."""


class Check(NamedTuple):
    """Something that is possible, but that an actuary should know of."""

    topic: str
    sentence: str
    """To follow the file's name."""
    rows: str = ""
    amount: str = ""
    """SQL for what one of the rows puts at stake, in dollars."""
    warns: bool = True


class Refusal(NamedTuple):
    """Something that is impossible, or that leaves no way to read a record."""

    column: str
    sentence: str
    """To follow the record's line and the column."""
    rows: str


# Refused as a file is read. Each rule is a condition on one record, its column and its sentence.

PREMIUM_RULES = (
    ("expiration < effective", "expiration", "is before the effective date"),
    ("risks < 0 AND exposure > 0", "exposure", "must be negative where the risks are, to cancel it"),
    ("risks IS NULL", "risks", "is blank"),
)
LOSS_RULES = (
    (
        f'{IS_PERCENT} AND deductible > 0 AND coalesce("limit", 0) NOT BETWEEN 1 AND 1e11',
        "deductible",
        "is a percent, so the claim needs a limit, as one amount in dollars",
    ),
    (f"{IS_PERCENT} AND deductible > 1", "deductible", "is more than 100%"),
)
BLANK = Refusal("{column}", "is blank", rows="records WHERE {column} IS NULL")

# Premium records: terms and amounts.

_IN_FORCE = "effective < '{end}' AND expiration > '{start}'"
_OVERCANCELED = f"stretches WHERE net < -rounding AND {_IN_FORCE}"

OPEN_WRITTEN_TERM = Refusal(
    "expiration",
    "is open, so there is no term for a written amount. Give the term's end, or annual amounts",
    rows="wanted WHERE year(expiration) = 9999",
)
EXPOSURE_BELOW_ZERO = Refusal(
    "exposure",
    "takes off more than its policy has in force in that coverage and territory, so earned exposure is below zero",
    rows=_OVERCANCELED + " AND {is_certain}",
)
CANCELS_TOO_MUCH = Check(
    "shape",
    "cancels more than it has under that policy, coverage and territory: {rows}, with exposure of {amount}.",
    rows=f"wanted WHERE record IN (SELECT record FROM {_OVERCANCELED})",
    amount="exposure",
)
EARNS_NOTHING = Check(
    "shape",
    "has {rows}, with exposure of {amount}, that start and end on one day and so earn nothing.",
    rows=f"wanted WHERE {_IN_FORCE} AND effective = expiration AND (exposure <> 0 OR risks <> 0) AND NOT {IS_AUDIT}",
    amount="exposure",
)
NO_EXPIRATION = Check(
    "shape",
    "has {rows} with no expiration, earned as in force for over a year, with exposure of {amount}.",
    rows=f"wanted WHERE {_IN_FORCE} AND year(expiration) = 9999 AND effective < '{{latest_year_start}}'",
    amount="exposure",
)
PART_OF_A_RISK = Check(
    "shape",
    "has part of a risk on {rows} whose term is not a year, with exposure of {amount}. If amounts are for the "
    "term, set records.premium_amounts to written; if not, to annual.",
    rows=f"wanted WHERE {_IN_FORCE} AND risks % 1 <> 0 AND expiration - effective NOT BETWEEN 364 AND 366",
    amount="exposure",
)
TERMS_A_DAY_SHORT = Check(
    "shape",
    "has terms that end a day short of a year. If `expiration` is the last day of cover, and not the first "
    "without it, earned exposure is too low by 0.3%, or about {amount}.",
)

# Premium records: images of a policy.

NEGATIVE_IMAGE = Refusal(
    "exposure", "is below zero, which an image of a policy cannot be", rows="wanted WHERE exposure < 0"
)
IMAGES_WITHOUT_ORDER = Refusal(
    "policy",
    "has another image of the same coverage and date. Tell them apart by location, transaction_date or sequence",
    rows="(SELECT max(record) AS record FROM images GROUP BY risk, turn HAVING count(*) > 1)",
)
CHANGES_LOOK_LIKE_IMAGES = Check(
    "shape",
    "adds {rows}, with exposure of {amount}, to policies already in force. If they are new totals, set "
    "records.premium_rows to images; if not, to changes.",
    rows="(SELECT * FROM wanted WHERE policy IS NOT NULL AND expiration > effective "
    "QUALIFY effective < lag(expiration) OVER (PARTITION BY {risk} ORDER BY effective, record))",
    amount="exposure",
)

# Premium records: audits. One that is dated from {too_late} on cannot belong to a term in the experience.

_AUDITS = f"wanted WHERE {IS_AUDIT} AND effective >= '{{start}}' AND effective < '{{too_late}}'"

AUDIT_AMONG_IMAGES = Refusal(
    "expiration",
    "is the effective date, so the row earns nothing. Give an audit as a later image of the whole term",
    rows=_AUDITS,
)
AUDIT_WITHOUT_POLICY = Refusal(
    "expiration",
    "is the effective date, so the row earns nothing. If it is an audit, its term is unknown: "
    "give it the term's dates, or add a policy column",
    rows=_AUDITS,
)
AUDIT_WITHOUT_TERM = Refusal(
    "policy",
    "has an audit, but no term in force by then in that coverage and territory. Give the audit its term's dates",
    rows="audits WHERE day >= '{start}' AND day < '{too_late}' AND record NOT IN (SELECT record FROM audits_in_force)",
)
AUDIT_IN_NEXT_TERM = Check(
    "shape",
    "has audits dated within a policy's next term: {rows}, with exposure of {amount}. Each is earned over the "
    "term that had ended. To say otherwise, give an audit its term's dates.",
    rows="audits WHERE is_in_doubt",
    amount="exposure",
)

# Loss records: amounts and codes. {in_period} is the ledger's rows for the states, coverages and accident years under
# review, and {used} is those of them that count at the evaluation date.

IS_TINY_DEDUCTIBLE = f"deductible > 0 AND deductible < 25 AND NOT {IS_PERCENT}"

UNNAMED_ADJUSTMENT = Check(
    "shape",
    "has {column} of {amount} on {rows}, assumed to be {assumption}. To count it, name it under "
    "records.{key}.columns; to leave it out, list it under `ignore`.",
    rows="records WHERE abs({column}) BETWEEN 0.005 AND 1e11",
    amount="{column}",
)
NEGATIVE_RECOVERIES = Refusal(
    "recovery", "is below zero, though recoveries are taken off the loss", rows="{used} AND recovery < 0"
)
RESERVES_NEVER_DECREASE = Check(
    "shape",
    "never takes a case reserve down, yet adds up reserves of {amount} on {rows} as changes. If they are "
    "balances, give snapshots by valuation date instead.",
    rows="(SELECT * FROM {used} AND NOT EXISTS (FROM ledger WHERE case_reserve < 0) "
    "QUALIFY count(*) OVER (PARTITION BY state, occurrence, claim, accident_date, coverage, loss_type) > 1) "
    "WHERE case_reserve > 0",
    amount="case_reserve",
)
TINY_DEDUCTIBLES = Check(
    "shape",
    "has deductibles under $25 on {rows}, with losses of {amount}. Write a percent as 2%.",
    rows=f"ledger WHERE {IS_TINY_DEDUCTIBLE} AND {{is_valued}}",
    amount="loss",
)
DATED_WITHOUT_OCCURRENCE = Refusal(
    "occurrence",
    "is needed to follow a claim from one {dated} to the next",
    rows="records WHERE occurrence IS NULL",
)
NO_OCCURRENCE_CODE = Check(
    "shape",
    "has no occurrence code on {rows}, with losses of {amount}. Each is assumed to be an occurrence by itself.",
    rows="records WHERE occurrence IS NULL",
    amount="loss",
    warns=False,
)
TIME_ELEMENT_EXCLUDED = Check(
    "left_out",
    "has time-element losses of {amount} on {rows}, which records.excluded_coverages leaves out. "
    "The filing counts them with property.",
)

# Loss records: transaction and valuation dates. {dated} is the column that says when a row starts to count.

_IS_EARLY = "{dated} < date_trunc('month', accident_date)"
"""It allows for an accounting month that is written as its first day."""
IS_UNDATED = f"({{dated}} IS NULL OR {_IS_EARLY} OR year({{dated}}) > 2199)"

DATED_BEFORE_ACCIDENT = Refusal(
    "{dated}",
    "is before the accident date",
    rows=f"loss_rows WHERE {_IS_EARLY} AND (indemnity <> 0 OR expense <> 0)",
)
SEVERAL_EXTRACTS = Refusal(
    "valuation_date",
    "is not the latest, so these transactions come from more than one extract. Keep only the latest",
    rows="records WHERE valuation_date <> (SELECT max(valuation_date) FROM records)",
)
NO_BOOKING_DATE = Check(
    "dates",
    "has no possible date of booking on {rows}, with losses of {amount}. They count from the accident date.",
    rows=f"loss_rows WHERE {IS_UNDATED}",
    amount=INCURRED,
)
STALE_VALUATION = Check(
    "dates", "values the losses at {latest}, but they are developed from records.evaluated, {evaluated}."
)
NOT_IN_LATEST_VALUATION = Check(
    "shape",
    "has claims that the latest valuation lacks. They count as last valued: {rows}, {amount}.",
    rows=f"{{used}} AND since < (SELECT max(since) FROM {{used}}) AND {INCURRED} <> 0",
    amount=INCURRED,
)
RECODED_CLAIMS = Check(
    "shape",
    "has claims whose date, territory or type of loss changes between valuations. The new coding replaces "
    "the old: {rows}, {amount}.",
    rows=f"{{in_period}} AND next IS NULL AND until <= '{{evaluated}}' AND {INCURRED} <> 0",
    amount=INCURRED,
)
FIRST_VALUED_LATER = Check(
    "shape",
    "has claims first valued after {evaluated}. They are left out: {rows}, {amount}.",
    rows=f"{{in_period}} AND until = {NEVER} "
    f"AND claim_id NOT IN (SELECT claim_id FROM ledger WHERE since <= '{{evaluated}}') AND {INCURRED} <> 0",
    amount=INCURRED,
)
SNAPSHOTS_LOOK_LIKE_CHANGES = Check(
    "shape",
    "is read as snapshots, but its losses often decrease between valuations, and {rows} of {amount} are "
    "superseded. If they are changes, set records.loss_rows to transactions; if not, to snapshots.",
    rows="{in_period} AND until <= '{evaluated}'",
    amount=INCURRED,
)

# Repeated rows. Here `rows` is those that are searched.

_REPEATS = "has {repeats}, the same in every column that is read. They are counted, and add {amount} of "

REPEATED_PREMIUMS = Check("repeated_rows", _REPEATS + "exposure.", rows=f"wanted WHERE {_IN_FORCE}", amount="exposure")
REPEATED_LOSSES = Check(
    "repeated_rows",
    _REPEATS + "losses.",
    rows="{used} AND occurrence IN (SELECT occurrence FROM claims WHERE may_repeat)",
    amount=INCURRED,
)
REPEATED_MONTHS = Check("repeated_rows", _REPEATS + "losses.", rows="records", amount="total_losses")
REPEATS_NOT_SEARCHED = Check(
    "repeated_rows",
    "is not searched for repeats: among so many rows, only a policy column tells one from another.",
    warns=False,
)

# What looks missing. It would move the indication without any error.

ONLY_YEARS = Check(
    "dates",
    "has only a year for each {what}, but the experience years end in {last_day:%B}. The assumed day decides the "
    "year. Set dates.experience_ending to a December 31.",
)
ENDS_EARLY = Check("dates", "the last {what} is {last}, but the experience runs to {last_day}. Are records missing?")
STARTS_LATE = Check("dates", "the first {what} is {first}, but the experience starts on {start}. Are records missing?")
NONE_IN_FORCE_AT_START = Check(
    "dates", "the first {what} is {first}. Are the policies already in force on {start} missing?"
)
THIN_EXPOSURE = Check(
    "thin_months",
    "has {how_much} {coverage} exposure in {months}. That is about {amount} less than usual, "
    "against losses of {losses}.",
)
FEW_RECORDS = Check(
    "thin_months",
    "has {found} in {months}, where other years have about {expected:,.0f}. About {amount} may be missing.",
)
LOSSES_WITHOUT_EXPOSURE = Check(
    "no_exposure",
    "has losses of {amount} in territory {territory} in months with no exposure there: {coverages}, "
    "in the {years} ending {endings}.",
)
STATE_MISNAMED = Check("left_out", "state {code} is left out, because it is not '{state}'.")
PART_OF_A_YEAR = Check(
    "left_out",
    "{months} of {state}'s months lie outside whole accident years, and are left out with losses of {amount}.",
)
UNREAD_COLUMNS = Check(
    "unread_columns",
    "{columns} {are} not read. Map what matters under records.{key}.columns, and list the rest under its `ignore`.",
)

# The records against what else the filing is given.

DIFFERS_FROM_HISTORY = Check(
    "monthly",
    "its {loss_type} losses differ from those in {history}, which decide how much of them is smoothed: {years}.",
)
NO_CONTROL_TOTALS = Check("control_totals", "has none in records.control_totals.", warns=False)
DIFFERS_FROM_CONTROL_TOTAL = Check(
    "control_totals", "its {what} {found}, against a control total of {control}: {difference} {direction}."
)
THIS_STATE_ALONE = Check(
    "left_out",
    "has {groups} experience for this state alone. To add other states, give tables.multistate_loss_costs.",
    warns=False,
)
STATE_WITHOUT_EXPOSURE = Check("no_exposure", "has no {coverage} exposure in {state}, against losses of {amount}.")
STATE_WITHOUT_LOSSES = Check("thin_months", "has no {coverage} losses in {state}, whose exposure is counted.")
STATES_WITHOUT_LOSS_COSTS = Check(
    "left_out", "has {states} too, left out of sales and payroll for want of multistate_loss_costs."
)
