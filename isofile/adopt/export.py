"""A policy system's export: its columns, the rows that are rated, and their premium for a year."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from isofile.adopt.config import AdoptConfig
from isofile.adopt.policy_terms import TERM_FIELDS, PolicyTerms
from isofile.adopt.programs import Program
from isofile.engine.documents import long_date
from isofile.engine.run import Run
from isofile.errors import IsofileError, listing, quoted, suggestion
from isofile.reading.fields import Field, words_of
from isofile.reading.meaning import lookalike_of
from isofile.reading.records.sql import literal, literals, name
from isofile.reading.states import postal_code
from isofile.reading.values import bare, parse_code, squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

_WIDE_HINT = "Where each coverage has its own column of premium, map their headings in book.premium_columns."
POLICY = Field(
    "policy", "text", "the policy number", aliases=("policy_number", "policy_no", "policy_id", "policy_num", "pol_no")
)
PREMIUM = Field(
    "premium",
    "amount",
    "at current rates",
    sign="any",
    aliases=("current_premium", "written_premium", "annual_premium", "annualized_premium", "in_force_premium"),
    hint=_WIDE_HINT,
)
STATE = Field(
    "state",
    "code",
    "a name or a postal code; only the adopted filing's is rated",
    optional=True,
    aliases=("rating_state", "risk_state", "location_state", "policy_state", "state_code", "st", "jurisdiction"),
)
COMPANY = Field(
    "company",
    "code",
    "the insurer; a policy is its company and its number",
    optional=True,
    aliases=("writing_company", "underwriting_company", "company_code", "insurer", "carrier"),
)
PREVIOUS = Field("previous_territory", "code", "where ISO has redrawn them, the one now rated in", optional=True)
OPTIONAL_FIELDS = (STATE, COMPANY, PREVIOUS, *TERM_FIELDS)

_RESERVED = ("", "size", "record", "faulty", "unreadcells", "rowhash", "exclusion", "part", "written")
"""An exhibit or the reader already uses these names."""
_ANOTHER_PREMIUM = re.compile(r"prem|\b[gnd]?wp\b")
_NOT_CURRENT = re.compile(r"\b(?:earned|unearned|prior|previous|expiring|proposed|renewal|min\w*|tax\w*)\b")
_ELSEWHERE = "other"
"""What a code is mapped to, for a place that is no state."""
_MOST_COMPANIES = 25


class BookColumns:
    """The fields to read: isofile's own, and those that the config or the deviations name."""

    def __init__(self, run: Run[AdoptConfig], program: Program) -> None:
        self._run, book = run, run.config.book
        coverage = program.coverage._replace(hint=_WIDE_HINT)
        self.premiums = dict(book.premium_columns) or {PREMIUM.name: coverage.name}
        """The coverage of each field of premium. The name of the coverage's own field stands for the row's."""
        self.fields = {POLICY.name: POLICY, program.segment.name: program.segment._replace(blank=True)}
        if coverage.name in self.premiums.values():
            self.fields[coverage.name] = coverage
        self._always_read = {squashed(program.coverage.name): program.coverage.name}
        for field in self.fields.values():
            self._always_read |= dict.fromkeys(map(squashed, (field.name, *field.aliases)), field.name)
        for heading in book.premium_columns:
            self.fields[heading] = Field(heading, "amount", sign="any", blank=True)
        if not book.premium_columns:
            self.fields[PREMIUM.name] = PREMIUM
        self.fields |= {field.name: field for field in OPTIONAL_FIELDS}

    def field_for(self, heading: str, key: str) -> str:
        """The name of the field that reads a column, which the book must then have. `key` is where it is named."""
        wanted = squashed(heading)
        if wanted in (*_RESERVED, *map(squashed, (*self.premiums, *PREMIUM.aliases))):
            cause = f"{quoted(heading)} cannot group the policies. Map the column to another name in book.columns."
            raise self._run.error(key, cause)
        known = {squashed(field): field for field in self.fields} | self._always_read
        for column, mapped in self._run.config.book.columns.items():
            if squashed(column) in known:
                known.setdefault(squashed(mapped), known[squashed(column)])
        found = known.get(wanted, heading)
        if found not in self._always_read.values():
            field = self.fields.get(found, Field(heading, "code"))
            self.fields[found] = field._replace(optional=False, blank=True, is_lenient=False)
        return found


class Exclusion(NamedTuple):
    """A reason to leave rows out: its line of the reconciliation, and SQL for the rows."""

    key: str
    label: str
    condition: str


class Export:
    """The view `export` has a row for each premium in the file.

    Its columns are the fields, `written`, `premium` (annualized, if that is asked for), `part` (which of its row's
    premiums it is), `row_hash`, and `exclusion`: 0 for a row that is rated, or else its place in `exclusions`, from 1.
    """

    def __init__(self, run: Run[AdoptConfig], records: Records, state: str) -> None:
        self._run, self._records, self._state = run, records, state
        self.exclusions: list[Exclusion] = []
        self.has_companies = False
        self.terms = PolicyTerms(run, records)

    def create(self, columns: BookColumns, coverage: str, filters: dict[str, list[str]]) -> None:
        """`coverage` is the name of that field, and `filters` the values to keep, by field."""
        self._require_one_premium()
        for field, values in filters.items():
            self._filter(field, values)
        if STATE.name in self._records.present:
            self._leave_out_other_states()
        if as_of := self._run.config.book.as_of:
            condition = self.terms.not_in_force(self._kept)
            self.exclusions.append(Exclusion("not_in_force", f"Not in force on {long_date(as_of)}", condition))
        self.has_companies = self._has_companies()
        scale = self.terms.annualizing(self._kept)

        fields = [name(field) for field in columns.fields]
        others = [name(field) for field in columns.fields if field != coverage and field not in columns.premiums]
        cases = [f"WHEN {exclusion.condition} THEN {at}" for at, exclusion in enumerate(self.exclusions, 1)]
        common = f"""record, faulty, {", ".join(others)}, hash(unread_cells, {", ".join(fields)}) AS row_hash,
            {f"CASE {' '.join(cases)} ELSE 0 END" if cases else "0"} AS exclusion"""
        selects = []
        for part, (field, code) in enumerate(columns.premiums.items()):
            written = f"coalesce({name(field)}, 0)"
            selects.append(
                f"""SELECT {common}, {part} AS part, {coverage if code == coverage else literal(code)} AS {coverage},
                    {written} AS written, {written}{scale} AS premium
                FROM records {f"WHERE {written} <> 0" if part else ""}"""
            )
        self._records.query(f"CREATE TEMP VIEW export AS {' UNION ALL '.join(selects)}")

    @property
    def _kept(self) -> str:
        """SQL for the records that no exclusion has met so far."""
        return " AND ".join(["true", *(f"({exclusion.condition}) IS NOT TRUE" for exclusion in self.exclusions)])

    def _values(self, field: str, condition: str) -> list[str]:
        select = f"SELECT DISTINCT {text_of(field)} FROM records WHERE {condition} ORDER BY 1"
        return [value for (value,) in self._records.query(select)]

    def _exclude_all_but(self, kept: Iterable[str], field: str, key: str, label: str) -> None:
        self.exclusions.append(Exclusion(key, label, f"{text_of(field)} NOT IN ({literals(kept)})"))

    def _require_one_premium(self) -> None:
        """A heading such as Written Premium is only a guess at the premium to rate, if there is another."""
        records, book = self._records, self._run.config.book
        heading = records.headings.get(PREMIUM.name)
        is_chosen = book.premium_columns or any(
            field.name == PREMIUM.name and field.is_mapped for field in records.fields
        )
        if heading is None or is_chosen or squashed(heading) in ("premium", "currentpremium"):
            return
        total = sum(column.total or 0 for receipt in records.receipts for column in receipt.columns)
        for other, column in records.unread.items():
            words = words_of(re.sub("(?<=[a-z])(?=[A-Z])", " ", other))
            is_premium = lookalike_of(column) == "amount" and _ANOTHER_PREMIUM.search(words)
            if is_premium and not _NOT_CURRENT.search(words) and column.total not in (0, round(total, 2)):
                raise IsofileError(
                    f"{records.file}: either {quoted(heading)} or {quoted(other)} could be the premium to rate. "
                    "Name the one that is meant in book.columns.premium."
                )

    def _filter(self, field: str, values: Sequence[str]) -> None:
        found, heading = self._values(field, "true"), self._records.headings.get(field, field)
        wanted = {bare(parse_code(value) if value else ""): value for value in values}
        kept = [value for value in found if bare(value) in wanted]
        for code, value in wanted.items():
            if code not in map(bare, kept):
                problem = f"{self._run.filing.place('book.where')}: no row has {heading} {quoted(value)}."
                if not kept:
                    raise IsofileError(f"{problem} {suggestion(value, found)}")
                self._run.warn(problem)
        if not kept:
            raise self._run.error("book.where", f"lists no value of {heading}, so no row would be rated.")
        self._exclude_all_but(
            kept,
            field,
            f"where_{squashed(field)}",
            f"{heading} other than {listing(value or 'blank' for value in values)}",
        )

    def _leave_out_other_states(self) -> None:
        """A lone value is taken for the filing's state, unless it plainly names another."""
        records, own = self._records, postal_code(self._state)
        found = self._values(STATE.name, self._kept)
        filled = [value for value in found if value]
        kept = [value for value in filled if (postal_code(value) or squashed(value)) == (own or squashed(self._state))]
        if len(filled) == len(kept) or (len(filled) == 1 and not (own and postal_code(filled[0]))):
            return
        unknown = [value for value in found if not (value in kept or postal_code(value) or value == _ELSEWHERE)]
        if unknown:
            place = records.first(f"{text_of(STATE.name)} IN ({literals(unknown)}) AND {self._kept}", STATE.name)
            raise IsofileError(
                f"{place}: is {quoted(unknown[0]) if unknown[0] else 'blank'}, in a book of several states. Map each "
                f"such code to a postal code or to '{_ELSEWHERE}' in book.codes.state, or choose rows in book.where."
            )
        if not kept:
            raise IsofileError(
                f"{records.file}: has no row to rate in {self._state}. Its states are {listing(filled)}."
            )
        self._exclude_all_but(kept, STATE.name, "other_states", f"States other than {self._state}")

    def _has_companies(self) -> bool:
        """A column headed Company may as well hold the names of the insured businesses."""
        if COMPANY.name not in self._records.present:
            return False
        ((count,),) = self._records.query(f"SELECT count(DISTINCT company) FROM records WHERE {self._kept}")
        is_doubtful = any(field.name == COMPANY.name and not field.is_mapped for field in self._records.fields)
        if count > _MOST_COMPANIES and is_doubtful:
            text = f"{self._records.file}: its company column has {count:,} names, so they are not taken for insurers."
            self._run.tell("note", text)
            return False
        return bool(count)


def text_of(field: str) -> str:
    """SQL for a field as text, which is empty where it is blank."""
    return f"coalesce({name(field)}::VARCHAR, '')"
