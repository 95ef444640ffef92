"""The config of an adoption."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator

from isofile.engine.config import FilingConfig
from isofile.errors import quoted
from isofile.figures.figure import Figure
from isofile.reading.configs.schema import (
    Change,
    Factor,
    NotNegative,
    Number,
    Positive,
    Reads,
    Section,
    TableFile,
    Text,
    setting,
)
from isofile.reading.fields import Field
from isofile.reading.records.mapping import RecordFile
from isofile.reading.values import squashed

FORMULA, NEUTRAL, TARGET = "formula", "revenue-neutral", "target"
EXPENSES = ("production", "general", "taxes", "profit", "other")
MAX_MULTIPLIER = 10
POLICY = Field("policy", "text", "the policy number", aliases=("policy_number", "policy_no", "policy_id"))
PREMIUM = Field("premium", "amount", "at current rates", sign="any", aliases=("current_premium", "written_premium"))
_RESERVED_NAMES = ("", "size", "record", "faulty", POLICY.name, *POLICY.aliases, PREMIUM.name, *PREMIUM.aliases)
"""Not allowed under `by`, because an exhibit, the reader or the book's columns already use them."""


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


class Expenses(Section):
    """Expense provisions, each a percent of premium."""

    production_pct: Expense = setting("Commission and other acquisition expense.", "0")
    general_pct: Expense = setting("General expense.", "0")
    taxes_pct: Expense = setting("Taxes, licenses and fees.", "0")
    profit_pct: Provision = setting("Underwriting profit and contingencies.", "0")
    other_pct: Provision = setting("Any other provision. It may be below zero, as for investment income.", "0")

    def by_name(self) -> dict[str, Figure]:
        return {name: getattr(self, f"{name}_pct") for name in EXPENSES}

    def total(self) -> float:
        """The provisions together, as a fraction of premium."""
        return round(sum(provision.value for provision in self.by_name().values()), 12)


class Multiplier(Section):
    """The loss cost multiplier (LCM) in force, and the one to file."""

    current: Factor | None = setting("The loss cost multiplier in force.", None)
    selected: SelectedMultiplier | None = setting(
        "The multiplier to file. Left out, the target's where there is one, or else the current one.", None
    )
    target_change_pct: Change | None = setting("The overall change that a `target` multiplier comes nearest to.", None)
    modification: Factor = setting("The company's modification of the loss costs: 0.950 is 5% off.", "1.000")
    reason: Text | None = setting("Why the selections differ from the formula's.", None)

    @property
    def choice(self) -> Figure | str | None:
        """The selected number, the way to find one, or None to keep the current multiplier."""
        return self.selected or (TARGET if self.target_change_pct else None)

    def problems(self) -> Iterable[tuple[str, str]]:
        if self.selected == TARGET and not self.target_change_pct:
            yield "selected", "a target needs multiplier.target_change_pct, the overall change to aim for."
        if not self.current and self.choice not in (None, NEUTRAL, TARGET):
            yield "selected", "needs multiplier.current, the multiplier that the book's premium is now written at."


class ExpenseConstant(Section):
    """A flat charge on each policy, for fixed expenses."""

    current: NotNegative | None = setting("The dollars now added to each policy, beyond the book's premium.", None)
    selected: Annotated[Figure | str, NumberOrWord(Number(0), (FORMULA,))] | None = setting(
        "The constant to file. Left out, the formula's beside a formula multiplier, or else the current one.", None
    )
    average_loss_cost: Positive | None = setting("A policy's, for the formula. Left out, it is the book's.", None)


class MinimumPremium(Section):
    """The minimum premium in force, and the one to file."""

    current: NotNegative | None = setting("The least that a policy now pays.", None)
    selected: NotNegative | None = setting("The minimum to file. Left out, the current one.", None)


class RenewalCaps(Section):
    """Limits on the change in one policy's premium at a renewal."""

    max_increase_pct: Limit | None = setting("The most that a policy's premium may rise at one renewal.", None)
    max_decrease_pct: Annotated[Figure, Number(0, 100, percent=True)] | None = setting(
        "The most that it may fall, as a positive number.", None
    )


class Thresholds(Section):
    """Changes beyond which the company wants a warning, or a list of policies."""

    review_pct: Limit | None = setting("An overall change beyond this, either way, gets a warning.", None)
    notice_pct: Limit | None = setting("Policies that rise by more than this are listed in impact_notices.csv.", None)


class Tables(Section):
    """The company's present figures, where they are not the circular's."""

    present_loss_costs: TableFile | None = setting("The company's own, if it skipped a Businessowners circular.", None)
    current_pmfs: TableFile | None = setting("The company's own, if it skipped a package policy circular.", None)


class AdoptConfig(FilingConfig):
    """The whole config: the filing to adopt, the book, and the company's selections."""

    state: Text = setting("The state, as headings should show it. Left out, the adopted filing's.")
    filing: Text = setting("The company's filing number. Left out, the adopted filing's.")
    inputs: Text = setting("The folder of the book and the tables, from this file's folder.", ".")
    company: Text | None = setting("The insurer's name.", None)
    adopts: Text = setting("The filing to adopt: review/name, such as bop/oregon-2018, or the path of its config.")
    book: RecordFile = setting("The company's current premium, by policy.")
    tables: Tables = setting("Optional tables.", {})
    expenses: Expenses | None = setting("The expense provisions, for the formula multiplier.", None)
    fixed_expenses: Expenses | None = setting("The part of each that is fixed, for an expense constant.", None)
    multiplier: Multiplier = setting("The loss cost multiplier.", {})
    expense_constant: ExpenseConstant = setting("A charge on each policy.", {})
    minimum_premium: MinimumPremium = setting("The least premium for a policy.", {})
    caps: RenewalCaps = setting("Limits on the change in any one policy.", {})
    thresholds: Thresholds = setting("The company's own thresholds. isofile states no law.", {})
    by: Annotated[list[Text], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)] = setting(
        "Other columns of the book to show the effect by, such as agent.", []
    )
    change_bands_pct: list[Annotated[Figure, Number(0, 1000, strict=True, percent=True)]] = setting(
        "Where the histogram's bands end, on either side of no change.", ["5", "10", "15", "20", "25"]
    )
    size_bands: list[Positive] = setting(
        "Where the bands of current premium end.", ["500", "1000", "2500", "5000", "10000", "25000"]
    )

    copied_book: Text | None = setting("Written by `init --from`: the checksum of the book that it copied.", None)

    def problems(self) -> Iterable[tuple[str, str]]:
        yield from super().problems()
        yield from self._expense_problems()
        for key, edges in (("change_bands_pct", self.change_bands_pct), ("size_bands", self.size_bands)):
            if not edges or any(low.value >= high.value for low, high in pairwise(edges)):
                yield key, "must be one or more numbers, each above the one before."
        for name in self.by:
            if squashed(name) in map(squashed, _RESERVED_NAMES):
                yield "by", f"{quoted(name)} cannot group the policies. Map the column to another name in book.columns."

    def _expense_problems(self) -> Iterable[tuple[str, str]]:
        expenses, fixed = self.expenses, self.fixed_expenses
        if self.expense_constant.selected == FORMULA and not fixed:
            yield "expense_constant.selected", "the formula needs fixed_expenses."
        if expenses is None:
            if self.multiplier.selected == FORMULA:
                yield "multiplier.selected", "the formula needs expenses, such as expenses.production_pct."
            if fixed:
                yield "fixed_expenses", "are a part of expenses, which are missing."
            return
        if not self.multiplier.current and self.multiplier.selected != FORMULA:
            yield "expenses", "an indicated change needs multiplier.current, the multiplier in force."
        if expenses.total() >= 1:
            yield "expenses", "add up to 100% or more, which leaves nothing for losses."
        if fixed:
            yield from _fixed_expense_problems(fixed, expenses)


def _fixed_expense_problems(fixed: Expenses, expenses: Expenses) -> Iterable[tuple[str, str]]:
    for name, part in fixed.by_name().items():
        whole = expenses.by_name()[name].value
        if not min(whole, 0) <= part.value <= max(whole, 0):
            yield f"fixed_expenses.{name}_pct", f"must be a part of expenses.{name}_pct."
    if fixed.total() < 0:
        yield "fixed_expenses", "add up to less than zero."
