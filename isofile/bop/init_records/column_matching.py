"""Matches a user's columns and codes to isofile's. A column is known by its heading and its values."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from statistics import median

from isofile.bop.records.codes import plain
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.layout import TIME_ELEMENT, TIME_ELEMENT_OF
from isofile.reading.columns import YEAR
from isofile.reading.dates import parse_end
from isofile.reading.fields import DATED, NUMERIC, Field
from isofile.reading.periods import parse_month
from isofile.reading.values import is_figure, number_or_none, squashed

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[0-9]+")
_LABEL_WORDS = {"cd", "code", "no", "nbr", "num", "number", "id", "dt", "date"}
_FILLERS = {*_LABEL_WORDS, "amt", "amount", "of", "the", "and", "usd"}
_LEAST_SCORE = 0.5
_LEAST_DOLLARS = 30
"""A column that stays below this holds flags, counts, parts of a year or logarithms."""
_FEW_CODES = 60
_LARGEST_CODE = 100_000


def _lists(**names: str) -> dict[str, list[str]]:
    return {name: others.split(", ") for name, others in names.items()}


# What insurers' systems often call the columns and the codes, likeliest first.
_USUAL_HEADINGS = _lists(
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

_YEAR_HEADINGS = _lists(
    effective="policy year, effective year, underwriting year, py, calendar year, exposure year, year, yr",
    accident_date="accident year, loss year, ay, occurrence year, claim year, year, yr, calendar year, policy year",
)
_AMOUNT_HEADINGS = {
    "loss": "(total)?(claim|clm)s?(amount|amt|cost|cst|size|paid)?[0-9]*",
    "exposure": "[a-z]{0,8}cov(erage)?(amount|amt)?",
}
"""Patterns for the headings that mean an amount, unless they stand over numbers of claims or codes of coverage."""
_STATUSES = frozenset({"open", "closed", "active", "expired"})
"""A column headed State that holds these is the state of a claim or a policy."""

USUAL_COVERAGES = _lists(
    buildings="building, bldg, structure",
    contents="bpp, business personal property, personal property, stock",
    lessors="lessor, lessors risk, lro",
    occupants="occupant, occupants liability",
    sales="sales liability, receipts",
    payroll="payroll liability",
    time_element=", ".join([*TIME_ELEMENT, "bi ee", "loss of income", "rents"]),
)

_USUAL_LOSS_TYPES = _lists(
    fire="lightning",
    wind_hail="wind, hail, windstorm, hurricane, tornado, storm",
    ec="extended coverage, explosion, riot, civil commotion, vandalism, malicious mischief, vmm",
    aop="all other, other, water, water damage, sprinkler leakage, freeze, freezing, collapse",
    burglary="theft, robbery",
)

_UNMAPPED_COVERAGES = (*TIME_ELEMENT, *TIME_ELEMENT_OF, *RecordSettings.model_fields["excluded_coverages"].default)
USUAL_CODES = {
    "coverage": {code: [code] for code in _UNMAPPED_COVERAGES} | USUAL_COVERAGES,
    "loss_type": _USUAL_LOSS_TYPES,
}


class ColumnSample:
    """A column's heading, and the filled cells of its first rows."""

    def __init__(self, heading: str, cells: Sequence[str]) -> None:
        self.heading, self.cells, self.distinct = heading, cells, list(dict.fromkeys(cells))
        values = [number_or_none(cell, ".") or number_or_none(cell, ",") or 0 for cell in cells]
        self.is_numeric = sum(map(is_figure, cells)) >= 0.8 * len(cells)
        self.sizes = [abs(value) for value in values if value and self.is_numeric]
        """Its numbers other than zero, without their signs."""
        self.is_years = bool(cells) and all(map(YEAR.fullmatch, cells))
        self.words = set(map(str.lower, _WORD.findall(heading)))
        self.is_named_as_label = bool(self.words & _LABEL_WORDS)

    @property
    def may_be_dollars(self) -> bool:
        is_serial = len(self.sizes) > 2 and all(later - earlier == 1 for earlier, later in pairwise(self.sizes))
        is_small = bool(self.sizes) and max(self.sizes) < _LEAST_DOLLARS
        return self.is_numeric and not (self.is_years or self.is_named_as_label or is_serial or is_small)

    @property
    def is_continuous(self) -> bool:
        """Whether its numbers measure something: they have fractions, are in round thousands, or have a long tail."""
        if not self.sizes or self.is_named_as_label:
            return False
        has_fractions = any(size % 1 for size in self.sizes)
        are_round = all(size % 1000 == 0 for size in self.sizes) and median(self.sizes) >= 10_000
        lengths = {len(str(int(size))) for size in self.sizes}
        has_tail = len(lengths) > 2 and max(self.sizes) > max(1000, 3 * median(self.sizes))
        return has_fractions or are_round or has_tail or bool({"amt", "amount"} & self.words)

    def has_dates(self, field: Field) -> bool:
        return sum(_is_date(cell, field) for cell in self.cells) >= 0.8 * len(self.cells)


def match_columns(samples: Sequence[ColumnSample], fields: Sequence[Field]) -> dict[str, str]:
    """The heading for each field that has one. The surest pairs are taken first."""
    scores = {(field.name, sample.heading): _score(field, sample) for field in fields for sample in samples}
    headings: dict[str, str] = {}
    for column, heading in sorted(scores, key=scores.__getitem__, reverse=True):
        if scores[column, heading] >= _LEAST_SCORE and column not in headings and heading not in headings.values():
            headings[column] = heading
    if any(sample.is_years and sample.heading == headings.get("effective") for sample in samples):
        headings["expiration"] = headings["effective"]
    return {field.name: headings[field.name] for field in fields if field.name in headings}


def match_code(written: str, codes: Mapping[str, Sequence[str]]) -> str | None:
    """The known code that one of the file's most resembles, unless another does as well."""
    scores: dict[str, float] = {}
    for code, synonyms in codes.items():
        if plain(written) == plain(code):
            scores[code] = 2
        else:
            scores[code] = max(_likeness(written, name) for name in (code, *synonyms))
    best = max(scores.values(), default=0)
    fitting = [code for code, score in scores.items() if score == best]
    return fitting[0] if best >= _LEAST_SCORE and len(fitting) == 1 else None


def answers_to(field: Field, heading: str) -> bool:
    """Whether the reader takes this heading for the field without being told to."""
    return squashed(heading) in map(squashed, (field.name, *field.aliases))


def _score(field: Field, sample: ColumnSample) -> float:
    """How surely a column is the field. Any heading that the reader knows beats any guess."""
    heading = sample.heading
    if answers_to(field, heading):
        # Snapshots would be added up if their date were set aside, so the reader reports a fault in it instead.
        is_kept = (field.optional and field.type in DATED) or _can_hold(field, sample)
        return 10 + (squashed(heading) == squashed(field.name)) if is_kept else 0
    if field.in_year and sample.is_years:  # any column of real dates goes first
        likeness = _best_likeness(heading, _YEAR_HEADINGS.get(field.name, ()))
        return _LEAST_SCORE + likeness / 1000 if likeness > 0.75 else 0
    by_name = _best_likeness(heading, (field.name, *field.aliases, *_USUAL_HEADINGS.get(field.name, ())))
    if sample.sizes and re.fullmatch(_AMOUNT_HEADINGS.get(field.name, ""), squashed(heading)):
        by_name = max(by_name, 0.7)
    codes, by_values = USUAL_CODES.get(field.name), 0.0
    distinct = sample.distinct[:100]
    if codes and distinct:
        by_values = 0.8 * sum(match_code(cell, codes) is not None for cell in distinct) / len(distinct)
    # An optional column that is read by mistake changes the figures, while one that is not read is reported.
    if field.optional and by_name < 0.75:
        return 0
    return by_name + by_values if by_name + by_values >= _LEAST_SCORE and _can_hold(field, sample) else 0


def _can_hold(field: Field, sample: ColumnSample) -> bool:
    """Whether a column's values are of the kind that a field takes."""
    if not sample.cells:
        return True
    if field.type in DATED:
        return bool(field.in_year) if sample.is_years else sample.has_dates(field)
    if field.type in NUMERIC:
        return sample.is_numeric if field.name in ("risks", "deductible") else sample.may_be_dollars
    if sample.is_continuous or (not sample.is_numeric and sample.has_dates(field)):
        return False
    if field.name in ("occurrence", "policy"):
        return _can_identify(field, sample)
    if field.name == "state" and _STATUSES.intersection(map(plain, sample.distinct)):
        return False
    if field.name in ("territory", "location", "claim"):
        return True
    has_few_codes = len(sample.distinct) <= max(_FEW_CODES, len(sample.cells) / 2)
    return has_few_codes and max(sample.sizes, default=0) < _LARGEST_CODE


def _can_identify(field: Field, sample: ColumnSample) -> bool:
    """Whether a column's values could be the numbers of policies or of occurrences."""
    rows, distinct = len(sample.cells), len(sample.distinct)
    numbers = [cell for cell in sample.distinct if re.search("[0-9]", cell) and cell.count(" ") < 3]
    if len(numbers) < 0.8 * distinct:
        return answers_to(field, sample.heading) and distinct > rows / 20
    if sample.is_years and distinct < rows / 4:
        return False
    return distinct > rows / 50 and (distinct > 1 or rows == 1)


def _is_date(cell: str, field: Field) -> bool:
    for order in ("mdy", "dmy"):
        with suppress(ValueError):
            return bool((parse_month if field.type == "month" else parse_end)(cell, order))
    return False


def _best_likeness(heading: str, names: Sequence[str]) -> float:
    """The likeness to the nearest of the names. An earlier name counts for a little more."""
    return max((_likeness(heading, name) - rank / 1000 for rank, name in enumerate(names)), default=0)


def _likeness(written: str, wanted: str) -> float:
    """1 for the same name, 0.8 for its abbreviation, and less as the written one has other words too."""
    if squashed(written) == squashed(wanted):
        return 1
    parts, words = _words(written), _words(wanted)
    if "".join(parts) == "".join(words) or sorted(parts) == sorted(words):
        return 0.9
    if not words:
        return 0
    for word in words:
        if not any(_is_short_for(part, word) or part == f"{word}s" for part in parts):
            return 0
    return 0.8 if len(parts) <= len(words) else 0.4 + 0.3 * len(words) / len(parts)


@lru_cache(4096)
def _words(text: str) -> list[str]:
    words = [word.lower() for word in _WORD.findall(text)]
    return [word for word in words if word not in _FILLERS] or words


def _is_short_for(short: str, word: str) -> bool:
    """terr for territory, or bldg for buildings: its start, or its first letter and later consonants in order."""
    if short.isdigit() or len(short) < 3:
        return short == word
    return word.startswith(short) or (not re.search("[aeiou]", short[1:]) and bool(re.match(".*".join(short), word)))
