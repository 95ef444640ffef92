"""What insurers' systems often call the columns and the codes, likeliest first. `init` drafts a mapping from them."""

from isofile.bop.records.config import Records
from isofile.bop.records.layout import TIME_ELEMENT, TIME_ELEMENT_OF


def _lists(**names: str) -> dict[str, list[str]]:
    return {name: others.split(", ") for name, others in names.items()}


HEADINGS = _lists(
    state="risk state, st, jurisdiction",
    territory="rating territory, zone, zip, zip code, postal code",
    coverage="coverage type, coverage part, subline, line",
    policy="policy number, contract, idpol",
    location="location number, premises, loc",
    effective="transaction effective, inception, start, from, begin, policy effective",
    expiration="transaction expiration, expiry, end, to, through, policy expiration, exp",
    exposure="amount of insurance, insured value, sum insured, tiv, aoi, written exposure, limit, payroll, sales",
    risks="risk count, policy count, units, count",
    occurrence="event, claim, claim number, file",
    accident_date="loss date, date of loss, dol, occurrence date, event date, accident",
    loss_type="cause of loss, cause, peril, type of loss",
    loss="incurred loss, incurred, total incurred, indemnity, paid loss, indemnity paid, paid, payment, "
    "transaction amount, amount",
    case_reserve="loss reserve, indemnity reserve, reserve, outstanding, outstanding loss, case, "
    "reserve change, case reserve change, change in reserve, os loss, case outstanding",
    recovery="recoveries, salvage, subrogation, salvage subrogation",
    alae="alae incurred, alae paid, dcc, dcc paid, dcc incurred, expense, expense paid, defense, defence",
    alae_reserve="dcc reserve, expense reserve, alae outstanding, alae reserve change, expense reserve change",
    deductible="ded, policy deductible",
    limit="amount of insurance, coverage limit, policy limit, tiv",
    valuation_date="valuation, evaluation, valued, as of, as at, snapshot, val, eval",
    transaction_date="transaction, booked, booking, accounting, posted, posting, payment date, txn, trans",
    claim="claim number, claimant, feature",
    month="period, accident month, year month, calendar month, date",
    earned_premium="premium, ep, earned",
    total_losses="total incurred, all losses, total, losses, incurred",
    ec_losses="extended coverage, ec, wind",
    aop_losses="all other property, aop, other",
)

YEARS = _lists(
    effective="policy year, effective year, underwriting year, py, calendar year, exposure year, year, yr",
    accident_date="accident year, loss year, ay, occurrence year, claim year, year, yr, calendar year, policy year",
)
AMOUNTS = {
    "loss": "(total)?(claim|clm)s?(amount|amt|cost|cst|size|paid)?[0-9]*",
    "exposure": "[a-z]{0,8}cov(erage)?(amount|amt)?",
}
"""Patterns for the headings that mean an amount, unless they stand over numbers of claims or codes of coverage."""
STATUSES = frozenset({"open", "closed", "active", "expired"})

COVERAGES = _lists(
    buildings="building, bldg, structure",
    contents="bpp, business personal property, personal property, stock",
    lessors="lessor, lessors risk, lro",
    occupants="occupant, occupants liability",
    sales="sales liability, receipts",
    payroll="payroll liability",
    time_element=", ".join([*TIME_ELEMENT, "bi ee", "loss of income", "rents"]),
)

LOSS_TYPES = _lists(
    fire="lightning",
    wind_hail="wind, hail, windstorm, hurricane, tornado, storm",
    ec="extended coverage, explosion, riot, civil commotion, vandalism, malicious mischief, vmm",
    aop="all other, other, water, water damage, sprinkler leakage, freeze, freezing, collapse",
    burglary="theft, robbery",
)

_AS_THEY_ARE = (*TIME_ELEMENT, *TIME_ELEMENT_OF, *Records.model_fields["excluded_coverages"].default)
CODES = {"coverage": {code: [code] for code in _AS_THEY_ARE} | COVERAGES, "loss_type": LOSS_TYPES}
