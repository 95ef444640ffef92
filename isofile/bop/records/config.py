"""The Businessowners config's `records` section."""

from collections.abc import Iterable
from typing import Annotated, Any

from isofile.bop.coverages import GROUPS, LIABILITY_GROUPS
from isofile.figures.figure import Figure
from isofile.reading.configs.schema import Date, NotNegative, Number, OneOf, Positive, Reads, Section, Text, setting
from isofile.reading.records.mapping import RecordFile

Group = Annotated[str, OneOf(tuple(GROUPS))]
ExcessType = Annotated[str, OneOf(("fire", "burglary", *LIABILITY_GROUPS))]
_FACTOR = Number(1, 10, carried=True)


class _OneOrYearly(Reads):
    """Reads one factor for all the years, or one for each."""

    def __str__(self) -> str:
        return f"{_FACTOR}, or one for each year"

    def _validate(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return _FACTOR._validate(value)
        return {str(year): _FACTOR._validate(factor) for year, factor in value.items()}


ExcessFactor = Annotated[Figure | dict[str, Figure], _OneOrYearly()]


class FireLimits(Section):
    """The curve that splits a large fire loss into normal and excess."""

    normal_breakpoint: Positive = setting("An occurrence up to this is all normal.", "50000")
    maximum_normal: Positive = setting("The normal part of a large occurrence approaches this.", "250000")
    cost_level_date: Date = setting("The date of the cost level at which the two limits are stated.", "2008-07-01")
    cost_level_index: Positive = setting("The buildings index at that date (contents, if it is alone).", "100")

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.maximum_normal.value <= self.normal_breakpoint.value:
            yield "maximum_normal", "must be above normal_breakpoint."


class BurglaryLimit(Section):
    """The amount above which a burglary loss is excess."""

    cutoff: Positive = setting("An occurrence is normal up to this.", "20000")
    cost_level_date: Date = setting("The date of the cost level at which the cutoff is stated.", "1989-07-01")


class LiabilityLimits(Section):
    """The basic limit, and the amount above which a liability loss is excess."""

    limit: Positive = setting("Indemnity above this, for one occurrence, is left out.", "300000")
    normal_limit: Positive = setting("Limited indemnity plus defense is normal up to this.", "50000")


class ControlTotal(Section):
    """What one file should add up to, from a source other than the file."""

    records: NotNegative | None = setting("How many records the file should have.", None)
    amount: NotNegative | None = setting("Its exposure, or its losses with expense as valued at `evaluated`.", None)


class RecordSettings(Section):
    """The record files, how their rows are read, and the limits that are applied to them."""

    premiums: RecordFile = setting("The premium records.")
    losses: RecordFile = setting("The loss records.")
    multistate_premiums: RecordFile | None = setting("Many states' premiums, for trend, sales and payroll.", None)
    multistate_losses: RecordFile | None = setting("Their losses, also for excess, severity and development.", None)
    monthly: RecordFile | None = setting("Long-term monthly premium and losses, for Tables C2-4 and C3-4.", None)
    state_code: Text | None = setting("This state, as the records' state column has it. Left out, `state`.", None)
    evaluated: Date = setting("The date at which losses are valued.")
    premium_rows: Annotated[str, OneOf(("changes", "images"))] | None = setting(
        "Whether a row adds to its policy or replaces it. Left out, changes.", None
    )
    premium_amounts: Annotated[str, OneOf(("annual", "written"))] | None = setting(
        "Whether exposure is for a year, or written for the row's own term. Left out, annual.", None
    )
    loss_rows: Annotated[str, OneOf(("transactions", "snapshots"))] | None = setting(
        "Whether a row adds to its claim or replaces it. Left out, snapshots if there is a valuation date.", None
    )
    row_per_claim: bool | None = setting("Whether a loss row with no occurrence code is its own occurrence.", None)
    groups: list[Group] = setting("The groups whose experience comes from the records.", list(GROUPS))
    excluded_coverages: list[Text] = setting(
        "Coverages in the records that are no part of the review.",
        ["employee_dishonesty", "outdoor_signs", "glass", "money_and_securities", "hired_and_non_owned_auto"],
    )
    time_element_with: Annotated[str, OneOf(GROUPS["property"])] = setting(
        "The coverage that takes a time-element loss whose code names neither.", "contents"
    )
    base_deductible: NotNegative = setting("The deductible at which the manual loss costs are stated.", "500")
    fire: FireLimits = setting("The fire large-loss curve.", {})
    burglary: BurglaryLimit = setting("The burglary cutoff.", {})
    liability: LiabilityLimits = setting("The liability limits.", {})
    excess_factors: dict[ExcessType, ExcessFactor] = setting(
        "Given factors. By year, write {2016: 1.8, 2017: 1.9}. The rest come from multistate_losses.", {}
    )
    normal_loss_ratio: Positive = setting("A month's losses are normal up to this multiple of its premium.", "2")
    state_excess_limit: Positive = setting("The state's share of a month's excess ratio approaches this.", "20")
    control_totals: dict[Annotated[str, OneOf(("premiums", "losses"))], ControlTotal] = setting(
        "Totals from the ledger, which Table R5 sets against the files.", {}
    )
    to_confirm: list[Text] = setting("What init guessed from the files. A run warns until each is deleted.", [])
