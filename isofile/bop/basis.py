"""The scope, basis, limits and valuation date of the data in each Businessowners exhibit."""

from fnmatch import fnmatchcase
from typing import NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.coverages import BY_TERRITORY, WORDING
from isofile.bop.experience_tables import is_multistate
from isofile.bop.history_tables import is_from_records, is_multistate_history
from isofile.engine.documents import in_series, long_date, valuation
from isofile.engine.run import Run
from isofile.errors import counted
from isofile.figures.figure import Figure
from isofile.figures.formats import WHOLE


class _Basis(NamedTuple):
    """The basis of some exhibits, and the group or the history whose data they show."""

    pattern: str
    text: str
    subject: str = ""


_CURRENT = "{scope}. Aggregate loss costs at current level, for the accident year ending {ending}, at {terms}."
_EXPERIENCE = "{scope}, {years}. Incurred losses and all LAE"
_PROPERTY = f"{_EXPERIENCE}, at {{deductible}}, trended, with excess losses smoothed. {{valued}}"
_LIABILITY = f"{_EXPERIENCE}, at {{limit}}, trended and developed to ultimate, with excess losses smoothed. {{valued}}"
_TRIANGLE = "{scope}. Incurred losses at {limit}, with allocated LAE. Years end {year_end}. {valued}"
_ALL_RECORDS = "{scope}, {years}. Incurred losses, at {terms}. {valued}"
_INDICES = "External cost indices: {indices}."
_KINDS_OF_INDEX = {"buildings": "construction costs", "contents": "producer prices"}
_EXPENSES = "Multistate expense experience{direct}. Incurred amounts by calendar year{thousands}."
_BASES = [
    _Basis("A3*", "{scope}. Base loss costs, per $100 of limit or $1,000 of sales or payroll, at {terms}."),
    _Basis("A2-1*", _CURRENT.replace("{terms}", "{deductible}")),
    _Basis("A2-*", _CURRENT.replace("{terms}", "{limit}")),
    _Basis("A*", _CURRENT),
    _Basis("Q2*", _CURRENT),
    _Basis("B[12]-1*", _PROPERTY, "property"),
    _Basis("B3_property*", _PROPERTY, "property"),
    _Basis("D*", _PROPERTY, "property"),
    _Basis("B[12]-2*", _LIABILITY, "lessors_occupants"),
    _Basis("B1-3*", _LIABILITY, "sales"),
    _Basis("B1-4*", _LIABILITY, "payroll"),
    _Basis("B3*", "Annual trend factors, from Tables C5 to C7 and C9. Property is weighted on {scope}'s losses."),
    _Basis("C[123]-1*", f"{_INDICES} The adjustment is from the selected loss trends."),
    _Basis("C[23]-4*", "{scope}. Unadjusted earned premium and incurred losses, by fiscal year. {valued}", "property"),
    _Basis("C2-5*", "The region's states. Unadjusted earned premium and incurred losses. {valued}", "property"),
    _Basis("C[1236][-_]*", "{scope}. Incurred losses and occurrences, by accident year. {valued}", "trend_history"),
    _Basis("C5_loss*", f"{_INDICES} The internal trends are the selections in Tables C1 to C3."),
    _Basis("C[45]*", _INDICES),
    _Basis(
        "C7*",
        "{scope}. {paid} losses and allocated LAE, at {limit}, by accident year. Losses and occurrences are developed "
        "to ultimate. {valued}",
        "trend_history",
    ),
    _Basis("C8-1*", _TRIANGLE, "state_triangle"),
    _Basis("C8-2*", _TRIANGLE, "lessors_occupants_triangle"),
    _Basis("C8-3*", _TRIANGLE, "sales_triangle"),
    _Basis("C8-4*", _TRIANGLE, "payroll_triangle"),
    _Basis("C9*", "Changes in written amounts of insurance, and the selected growth in sales and payroll."),
    _Basis("C10*", "Earned risks, {years}.{line_five} Line (7) is {scope}'s{exceptions}."),
    _Basis("C11_*", "Selections, from the multistate expense experience."),
    _Basis("C11*", _EXPENSES),
    _Basis("R6*", "The other states, {years}. Incurred losses, at {limit}. {valued}", "records"),
    _Basis("R2_excess*", "Multistate. Incurred losses, at {terms}. {valued}", "records"),
    _Basis("R*", _ALL_RECORDS, "records"),
    _Basis("Q*", "The experience in Table B1."),
    _Basis("supplement_loss*", "{scope}, {years}. Adjusted property losses. {valued}", "property"),
    _Basis("supplement_factors", "The factors that are used for {scope}. Many rest on multistate experience."),
    _Basis("*", "{scope}, statewide."),
]
"""The first that fits an exhibit's name is its own."""


def basis_of(run: Run[BopConfig], name: str) -> str:
    config = run.config
    found = next(basis for basis in _BASES if fnmatchcase(name, basis.pattern))
    stated, records = config.basis, config.records if _is_of_records(run, found.subject) else None
    limit = _dollars("{} basic limits", records.liability.limit if records else stated.liability_limit, "basic limits")
    base = records.base_deductible if records else stated.deductible
    deductible = _dollars("a {} deductible", base, "the base deductible")
    terms = [f"{deductible} for property"] if "property" in config.groups else []
    terms += [f"{limit} for liability"] if config.groups != ["property"] else []
    ending = long_date(config.dates.experience_ending)
    index_names = _KINDS_OF_INDEX | {coverage: f"the {name}" for coverage, name in stated.indices.items()}
    multistate = [WORDING[group].lower() for group in config.groups if _is_multistate(run, group)]
    return found.text.format(
        line_five="" if records else " Line (5) is multistate.",
        exceptions=f", but multistate for {in_series(multistate)}" if multistate else "",
        indices=", and ".join(f"{index_names[coverage]} for {coverage}" for coverage in config.covered("property")),
        direct=", on a direct basis, before reinsurance" if stated.expenses_are_direct else "",
        scope="Multistate" if _is_multistate(run, found.subject) else config.state,
        ending=ending,
        year_end=ending.partition(",")[0],
        years=f"for the {counted(len(config.years), 'accident year')} ending {ending}",
        limit=limit,
        deductible=deductible,
        terms=" and ".join(terms),
        paid="Incurred" if records else (stated.liability_trend_losses or "liability").capitalize(),
        valued=valuation(records.evaluated if records else stated.evaluated, config.dates.experience_ending),
        thousands=", in thousands of dollars" if stated.expenses_in_thousands else "",
    )


def _dollars(words: str, amount: Figure | None, otherwise: str) -> str:
    return words.format(f"${WHOLE.shown(amount.value)}") if amount else otherwise


def _is_of_records(run: Run[BopConfig], subject: str) -> bool:
    if subject in ("", "records"):
        return bool(run.config.record_groups)
    return subject in run.config.record_groups or is_from_records(run, subject)


def _is_multistate(run: Run[BopConfig], subject: str) -> bool:
    if subject in ("", "records", *BY_TERRITORY):
        return False
    return is_multistate(run, subject) if subject in run.config.groups else is_multistate_history(run, subject)
