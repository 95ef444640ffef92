"""The config of an adoption."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator

from isofile.engine.config import FilingConfig
from isofile.errors import quoted
from isofile.figures.figure import Figure, constant
from isofile.reading.configs.schema import (
    Change,
    Date,
    Factor,
    NotNegative,
    Number,
    OneOf,
    Positive,
    Reads,
    Section,
    TableFile,
    Text,
    Weights,
    Whole,
    setting,
)
from isofile.reading.records.mapping import RecordFile
from isofile.reading.values import bare, squashed

FORMULA, NEUTRAL, TARGET = "formula", "revenue-neutral", "target"
INDICATED = "indicated"
OREGON, NAIC = "oregon", "naic"
MAX_MULTIPLIER = 10


@dataclass(frozen=True)
class NumberOrWord(Reads):
    """A number, or a word that says how to find it."""

    number: Number
    words: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.number}, or {' or '.join(self.words)}"

    def read(self, text: str) -> Figure | str:
        for word in self.words:
            if squashed(word) == squashed(text):
                return word
        if "%" in text or not any(map(str.isdigit, text)):
            raise ValueError(f"{quoted(text)} is not known. Write {self}")
        return self.number.read(text)


Expense = Annotated[Figure, Number(0, 100, percent=True)]
Provision = Annotated[Figure, Number(-100, 100, percent=True)]
Limit = Annotated[Figure, Number(0, 1000, percent=True)]
SelectedMultiplier = Annotated[
    Figure | str, NumberOrWord(Number(0, MAX_MULTIPLIER, strict=True), (FORMULA, NEUTRAL, TARGET))
]


Texts = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]
"""A list, of which a single item may stand alone."""


class BookFile(RecordFile):
    """A policy system's export, and which of its rows are rated."""

    as_of: Date | None = setting("Only the terms that are in force on this day are rated.", None)
    where: dict[str, Texts] = setting("By column: the values that a row must have to be rated. '' is a blank.", {})
    annualize: bool | None = setting(
        "Whether to scale each term's premium to twelve months. Left out, other terms get a warning.", None
    )
    premium_columns: dict[str, Text] = setting(
        "For a book with several columns of premium: the coverage of each, by its heading. The word `coverage` "
        "(or `side`) means that of the row.",
        {},
    )


class Expenses(Section):
    """Expense provisions, each a percent of premium."""

    production_pct: Expense = setting("Commission and brokerage, with any other acquisition expense.", "0")
    other_acquisition_pct: Expense | None = setting("Other acquisition expense, where it is given apart.", None)
    general_pct: Expense = setting("General expense.", "0")
    taxes_pct: Expense = setting("Taxes, licenses and fees.", "0")
    profit_pct: Provision = setting("Underwriting profit and contingencies.", "0")
    other_pct: Provision = setting("Any other provision. It may be below zero, as for investment income.", "0")

    def by_name(self) -> dict[str, Figure]:
        provisions = {key.removesuffix("_pct"): getattr(self, key) for key in type(self).model_fields}
        return {name: provision for name, provision in provisions.items() if provision}

    def total(self) -> float:
        """The provisions together, as a fraction of premium."""
        return round(sum(provision.value for provision in self.by_name().values()), 12)


class Multiplier(Section):
    """The loss cost multiplier (LCM) in force, and the one to file."""

    current: Factor | None = setting("The current loss cost multiplier (LCM).", None)
    selected: SelectedMultiplier | None = setting(
        "The LCM to file. Left out, the target's where there is one, or else the current one.", None
    )
    target_change_pct: Change | None = setting("The overall change that a `target` multiplier comes nearest to.", None)
    modification: Annotated[Figure | str, NumberOrWord(Number(0, 10, strict=True), (INDICATED,))] = setting(
        "The company's modification of the loss costs: 0.950 is 5% off. `indicated` is that of its experience.", "1.000"
    )
    form: Annotated[str, OneOf((OREGON, NAIC))] = setting("Whose loss cost multiplier form to follow.", OREGON)
    loss_loading: Factor = setting("The NAIC's line 6A: a factor for LAE or assessments that loss costs omit.", "1")
    expense_constant_factor: Factor | None = setting(
        "The NAIC's line 6B: the effect of expense constants and minimum premiums. Left out, 1.000.", None
    )
    reason: Text | None = setting("Why the selections differ from the formula's.", None)
    modification_reason: Text | None = setting("What supports a modification other than 1.000.", None)
    other_expenses_reason: Text | None = setting("What the provision for other expenses is for.", None)
    investment_income: Text | None = setting("How investment income is taken into account.", None)

    @property
    def choice(self) -> Figure | str | None:
        """The selected number, the way to find one, or None to keep the current multiplier."""
        return self.selected or (TARGET if self.target_change_pct else None)

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.selected == TARGET and not self.target_change_pct:
            yield "selected", "a target needs multiplier.target_change_pct, the overall change to aim for."
        if not self.current and self.choice not in (None, NEUTRAL, TARGET):
            yield "selected", "needs multiplier.current, the multiplier that the book's premium is now written at."
        if self.form != NAIC and (self.expense_constant_factor or self.loss_loading.value != 1):
            yield "form", f"must be {NAIC}, since only that form has a loss_loading or an expense_constant_factor."


class ExpenseConstant(Section):
    """A flat charge on each policy, for fixed expenses."""

    current: NotNegative | None = setting("The dollars now added to each policy, beyond the book's premium.", None)
    selected: Annotated[Figure | str, NumberOrWord(Number(0), (FORMULA,))] | None = setting(
        "The constant to file. Left out, the formula's beside a formula multiplier, or else the current one.", None
    )
    average_loss_cost: Positive | None = setting("A policy's, for the formula. Left out, it is the book's.", None)


class MinimumPremium(Section):
    """The minimum premium in force, and the one to file."""

    current: NotNegative | None = setting("The current minimum premium.", None)
    selected: NotNegative | None = setting("The minimum to file. Left out, the current one.", None)


class RenewalCaps(Section):
    """Limits on the change in one policy's premium at a renewal."""

    max_increase_pct: Limit | None = setting("The maximum increase in a policy's premium at one renewal.", None)
    max_decrease_pct: Annotated[Figure, Number(0, 100, percent=True)] | None = setting(
        "The maximum decrease, as a positive number.", None
    )


class Thresholds(Section):
    """Changes beyond which the company wants a warning, or a list of policies."""

    review_pct: Limit | None = setting("An overall change beyond this, either way, gets a warning.", None)
    notice_pct: Limit | None = setting("Policies whose increase is above this are listed in impact_notices.csv.", None)


class Tables(Section):
    """The company's deviations, and its present figures where they are not the circular's."""

    present_loss_costs: TableFile | None = setting("The company's own, if it skipped a Businessowners circular.", None)
    current_pmfs: TableFile | None = setting("The company's own, if it skipped a package policy circular.", None)
    deviations: TableFile | None = setting(
        "Factors on the multiplier, by company, tier or any column of the book.", None
    )


class Experience(Section):
    """The company's own premium and losses, which support its modification."""

    file: TableFile = setting("Earned premium, losses and claims, by year.")
    rate_changes: TableFile | None = setting("The company's rate history.", None)
    evaluated: Date | None = setting("The date at which the losses are valued.", None)
    policy_months: Annotated[int, Whole(1, 60)] = setting("The policies' term.", "12")
    full_credibility_claims: Positive | None = setting("The full credibility standard. Left out, Table C10's.", None)
    complement_pct: Change | None = setting("The complement of credibility. Left out, the change to ISO's level.", None)
    year_weights: Weights | None = setting("One for each year, oldest first. Left out, its projected premium.", None)


class Insurer(Section):
    """One company of a group."""

    name: Text | None = setting("Its name, where the book has only a code.", None)
    naic: Text | None = setting("Its NAIC number.", None)


class PriorChange(Section):
    """The company's last rate change for this line and state."""

    change_pct: Change = setting("The overall change.")
    effective: Date = setting("When it took effect.")


class Memorandum(Section):
    """The actuary's own text. The memorandum marks each topic that is left out."""

    actuary: Text | None = setting("The responsible actuary's name, title and qualifications.", None)
    intended_users: Text | None = setting("Whom it is for. Left out, the state's insurance regulator.", None)
    information_date: Date | None = setting("The date through which information was considered.", None)
    data_review: Text | None = setting("Where the data came from, and how it was reviewed.", None)
    reliance: Text | None = setting("Anyone relied on besides the advisory organization.", None)
    assumptions: Text | None = setting("Any further assumptions.", None)
    limitations: Text | None = setting("The actuary's view of the uncertainty and the limitations.", None)
    later_events: Text | None = setting("Any events since the information date, or that there are none.", None)


class AdoptConfig(FilingConfig):
    """The whole config: the filing to adopt, the book, and the company's selections."""

    state: Text = setting("The state, as headings should show it. Left out, the adopted filing's.")
    filing: Text = setting("The company's filing number. Left out, the adopted filing's.")
    inputs: Text = setting("The folder of the book and the tables, from this file's folder.", ".")
    company: Text | None = setting("The insurer's name, or the group's.", None)
    naic: Text | None = setting("Its NAIC number.", None)
    companies: dict[str, Insurer] = setting("A group's insurers, by their codes in the book's company column.", {})
    adopts: Text = setting("The filing to adopt: review/name, such as bop/oregon-2018, or the path of its config.")
    advisory_organization: Text = setting("Whose filing it is.", "Insurance Services Office, Inc.")
    applies_to_future_revisions: bool | None = setting(
        "Whether the multiplier applies to later reference filings too, or to this one only.", None
    )
    renewals_take_effect: Date | None = setting("The date for renewal business. Left out, takes_effect.", None)
    prior_change: PriorChange | None = setting("The last rate change.", None)
    book: BookFile = setting("The company's current premium, by policy.")
    tables: Tables = setting("Optional tables.", {})
    expenses: Expenses | None = setting("The expense provisions, for the formula multiplier.", None)
    fixed_expenses: Expenses | None = setting("The part of each that is fixed, for an expense constant.", None)
    experience: Experience | None = setting("The company's experience, for an indicated modification.", None)
    multiplier: Multiplier = setting("The loss cost multiplier.", {})
    expense_constant: ExpenseConstant = setting("A charge on each policy.", {})
    minimum_premium: MinimumPremium = setting("The minimum premium for a policy.", {})
    caps: RenewalCaps = setting("Limits on the change in any one policy.", {})
    thresholds: Thresholds = setting("The company's own thresholds. isofile states no law.", {})
    memorandum: Memorandum = setting("Text for the actuarial memorandum.", {})
    by: Texts = setting("Other columns of the book to show the rate impact by, such as agent.", [])
    change_bands_pct: list[Annotated[Figure, Number(0, 1000, strict=True, percent=True)]] = setting(
        "Where the histogram's bands end, on either side of no change.", ["5", "10", "15", "20", "25"]
    )
    size_bands: list[Positive] = setting(
        "Where the bands of current premium end.", ["500", "1000", "2500", "5000", "10000", "25000"]
    )

    copied_book: Text | None = setting("Written by `init --from`: the checksum of the book that it copied.", None)

    def insurer(self, code: str) -> Insurer:
        """What the config says of a company in the book, which may be nothing."""
        return next(
            (insurer for key, insurer in self.companies.items() if bare(key) == bare(code)), Insurer.model_validate({})
        )

    def filer(self) -> str | None:
        return self.company

    def problems(self) -> Iterable[tuple[str, str]]:
        yield from super().problems()
        yield from self._expense_problems()
        if self.multiplier.modification == INDICATED and not self.experience:
            yield "multiplier.modification", "an indicated modification needs the section `experience`."
        if self.experience and not (self.expenses and self.multiplier.current):
            yield "experience", "an indication needs expenses and multiplier.current."
        for key, edges in (("change_bands_pct", self.change_bands_pct), ("size_bands", self.size_bands)):
            if not edges or any(low.value >= high.value for low, high in pairwise(edges)):
                yield key, "must be one or more numbers, each above the one before."

    def _expense_problems(self) -> Iterable[tuple[str, str]]:
        expenses, fixed = self.expenses, self.fixed_expenses
        if self.expense_constant.selected == FORMULA and not fixed:
            yield "expense_constant.selected", "the formula needs fixed_expenses."
        if fixed and self.multiplier.form == NAIC:
            yield "fixed_expenses", "have no place on the NAIC's form. Use multiplier.expense_constant_factor."
        if expenses is None:
            if self.multiplier.selected == FORMULA:
                yield "multiplier.selected", "the formula needs expenses, such as expenses.production_pct."
            if fixed:
                yield "fixed_expenses", "are a part of expenses, which are missing."
            return
        if not self.multiplier.current and self.multiplier.selected != FORMULA:
            yield "expenses", "an indicated change needs multiplier.current, the current LCM."
        if expenses.total() >= 1:
            yield "expenses", "add up to 100% or more, which leaves nothing for losses."
        if fixed:
            yield from _fixed_expense_problems(fixed, expenses)


def _fixed_expense_problems(fixed: Expenses, expenses: Expenses) -> Iterable[tuple[str, str]]:
    for name, part in fixed.by_name().items():
        whole = expenses.by_name().get(name, constant(0)).value
        if not min(whole, 0) <= part.value <= max(whole, 0):
            yield f"fixed_expenses.{name}_pct", f"must be a part of expenses.{name}_pct."
    if fixed.total() < 0:
        yield "fixed_expenses", "add up to less than zero."
