"""The columns of the record files."""

from isofile.reading.tables.spec import Field, TableSpec

STATE = Field("state", "code", "other states' records are left out, or make up the region", optional=True)
_TERRITORY = Field("territory", "code", "one of those in `present_loss_costs`")
_COVERAGE = Field("coverage", "code", "a coverage, or one of `records.excluded_coverages`")
LOSS_TYPES = ("fire", "wind_hail", "ec", "aop", "burglary")

LAYOUTS = {
    "premiums": TableSpec(
        "One row for each transaction, with a column for each variable in `rating_factors`.",
        [],
        [
            STATE,
            _TERRITORY,
            _COVERAGE,
            Field("effective", "date", "the first day of cover", aliases=("effective_date",)),
            Field("expiration", "date", "the first day without it", aliases=("expiration_date",)),
            Field(
                "exposure", "amount", "dollars of insurance, annual sales or payroll; negative to cancel", sign="any"
            ),
            Field("risks", "amount", "1 for a new risk, 0 for a change of amount, -1 to cancel", sign="any"),
        ],
    ),
    "losses": TableSpec(
        "One row for each payment, reserve or recovery. `multistate_losses` has the same columns.",
        [],
        [
            STATE,
            _TERRITORY,
            _COVERAGE,
            Field("occurrence", "code", "with the accident date, it ties one event's rows together"),
            Field("accident_date", "date", "the day of the event"),
            Field("loss_type", "code", f"for property: {', '.join(LOSS_TYPES)}", blank=True),
            Field("loss", "amount", "indemnity net of the deductible; negative for a recovery", sign="any"),
            Field("alae", "amount", "liability defence costs", sign="any", optional=True),
            Field("deductible", "amount", "the claim's deductible; blank for the base one", optional=True),
        ],
    ),
    "monthly": TableSpec(
        "Unadjusted experience over many years. Rows of one state and month are added together.",
        [],
        [
            STATE,
            Field("month", "date", "any day in the month"),
            Field("earned_premium", "amount", "for all coverages", sign="any"),
            Field("total_losses", "amount", "of all types", sign="any"),
            Field("ec_losses", "amount", "extended coverage, with wind and hail", sign="any"),
            Field("aop_losses", "amount", "all other property", sign="any"),
        ],
    ),
}
