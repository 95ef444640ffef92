"""The columns of the record files, the codes that they take, and SQL for what their values mean."""

from functools import partial

from isofile.bop.coverages import GROUPS
from isofile.reading.fields import Field, TableSpec

LOSS_TYPES = ("fire", "wind_hail", "ec", "aop", "burglary")
TIME_ELEMENT = ("time_element", "business_income", "business_interruption", "extra_expense", "rental_value")
"""Coverage codes whose losses count with `records.time_element_with`."""
TIME_ELEMENT_OF = {f"{coverage}_time_element": coverage for coverage in GROUPS["property"]}

UNITS = 10_000
"""Losses are added up as whole hundredths of a cent, so that sums come out the same in any order."""
INCURRED = f"(indemnity + expense) / {UNITS}"
"""A row of the ledger, in dollars."""
NEVER = "DATE '9999-12-31'"
IS_PERCENT = "(coalesce(deductible_is_percent, false) OR deductible > 0 AND deductible < 1)"
"""Whether a deductible is a percent of the limit. A spreadsheet stores 2% as 0.02."""
IS_AUDIT = (
    "(effective = expiration AND exposure <> 0 AND coalesce(risks, 0) = 0 AND lower(coverage) IN ('sales', 'payroll'))"
)
"""A premium row that starts and ends on one day, with an amount and no risk, is an audit of its policy's term."""

_LENIENT = partial(Field, optional=True, is_lenient=True)
"""Exports hold all manner of things under these headings. A fault in one is refused only where it is needed."""

_STATE = Field("state", "code", "other states' records are left out, or are the multistate ones", optional=True)
_TERRITORY = Field("territory", "code", "one of those in `present_loss_costs`")
_COVERAGE = Field("coverage", "code", "a coverage, time element, or one of `records.excluded_coverages`")
_POLICY = _LENIENT("policy", "text", "the policy's number", aliases=("policy_number", "policy_id"))
IMAGE_ORDER = (
    _LENIENT("transaction_date", "date", "for images: a later one replaces an earlier"),
    Field("sequence", "amount", "for images: the same, by endorsement number", optional=True),
)
_VALUATION_NAMES = ("evaluation_date", "as_of_date", "as_of", "valued_at", "snapshot_date")

LAYOUTS = {
    "premiums": TableSpec(
        "One row for each change to a policy, or each image of it, with a column for each variable in "
        "`rating_factors`. `multistate_premiums` has the same columns.",
        [],
        [
            _STATE,
            _TERRITORY,
            _COVERAGE,
            Field("effective", "date", "the first day of cover", aliases=("effective_date",), in_year="start"),
            Field(
                "expiration",
                "end",
                "the first day without it; 9999-12-31 if open",
                aliases=("expiration_date",),
                in_year="end",
            ),
            Field("exposure", "amount", "dollars of insurance, sales or payroll; negative to cancel", sign="any"),
            Field(
                "risks",
                "amount",
                "1 for a new risk, 0 for a change of amount, -1 to cancel; without it, policies are counted",
                sign="any",
                optional=True,
            ),
            _POLICY,
            _LENIENT("location", "text", "tells apart the risks of one policy"),
            *IMAGE_ORDER,
        ],
    ),
    "losses": TableSpec(
        "One row for each transaction, or for each claim at each valuation. `multistate_losses` has the same columns.",
        [],
        [
            _STATE,
            _TERRITORY,
            _COVERAGE,
            Field("occurrence", "text", "with the accident date, it ties one event's rows together"),
            Field("accident_date", "date", "the day of the event", in_year="middle"),
            Field("loss_type", "code", f"for property: {', '.join(LOSS_TYPES)}", blank=True),
            Field("loss", "amount", "indemnity net of the deductible: paid, if there is a case_reserve", sign="any"),
            _LENIENT("case_reserve", "amount", "added to loss; in a transaction, the change", sign="any"),
            _LENIENT("recovery", "amount", "salvage and subrogation, taken off loss", sign="any"),
            Field("alae", "amount", "liability defense costs", sign="any", optional=True),
            _LENIENT("alae_reserve", "amount", "added to alae", sign="any"),
            Field(
                "deductible",
                "number",
                "dollars, or a percent of limit; blank for the base one",
                optional=True,
                has_two_units=True,
            ),
            _LENIENT("limit", "amount", "the amount of insurance, for a percent deductible"),
            Field("valuation_date", "date", "makes the rows snapshots", optional=True, aliases=_VALUATION_NAMES),
            _LENIENT("transaction_date", "date", "when a transaction was booked"),
            _POLICY,
            _LENIENT("claim", "text", "tells apart the claims of one occurrence"),
        ],
    ),
    "monthly": TableSpec(
        "Unadjusted experience over many years. Rows of one state and month are added together.",
        [],
        [
            _STATE,
            Field("month", "month", "such as 1992-10, Oct-92, 199210 or any day in it"),
            Field("earned_premium", "amount", "for all coverages", sign="any"),
            Field("total_losses", "amount", "of all types", sign="any"),
            Field("ec_losses", "amount", "extended coverage, with wind and hail", sign="any"),
            Field("aop_losses", "amount", "all other property", sign="any"),
        ],
    ),
}


def type_of_loss(loss_type: str) -> str:
    """Wind and hail are kept apart only for their credits. They are adjusted as extended coverage."""
    return "ec" if loss_type == "wind_hail" else loss_type
