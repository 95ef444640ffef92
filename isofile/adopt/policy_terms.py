"""The terms of a book's policies: which are in force on a day, and how long each is."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING

from isofile.adopt.config import AdoptConfig
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, quoted
from isofile.figures.notice import Notice
from isofile.reading.columns import OPEN_END
from isofile.reading.configs.schema import day_of
from isofile.reading.fields import Field
from isofile.reading.records.sql import literal

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records


def _date_headings(*words: str) -> list[str]:
    """The usual headings of a policy's date, such as Policy Eff Date."""
    owners, endings = ("", "policy", "pol", "term"), ("", "date", "dt")
    return [f"{owner}{word}{ending}" for word in words for owner in owners for ending in endings]


EFFECTIVE = Field(
    "effective",
    "date",
    "the term's first day",
    optional=True,
    is_lenient=True,
    aliases=_date_headings("effective", "eff"),
)
EXPIRATION = Field(
    "expiration",
    "end",
    "the day that it expires",
    optional=True,
    is_lenient=True,
    aliases=_date_headings("expiration", "expiry", "exp"),
)
TERM_MONTHS = Field(
    "term_months",
    "code",
    "its length, such as 6 or 12",
    optional=True,
    aliases=("term_in_months", "policy_term_months", "policy_months", "term_mos"),
)
TERM_FIELDS = (EFFECTIVE, EXPIRATION, TERM_MONTHS)

_MONTHS = re.compile(r"([1-9][0-9]?)(?:[ -]?m(?:o|os|onths?)?\.?)?", re.IGNORECASE)
_NAMED_TERMS = {"annual": 12, "semiannual": 6, "semi-annual": 6, "quarterly": 3}
_SHORTEST_USUAL_TERM = 6
_LEAST_IN_FORCE, _FEWEST_TO_COMPARE = 0.7, 10


class PolicyTerms:
    """SQL for the terms of the records. Its methods take `kept`, a condition on the records that count."""

    def __init__(self, run: Run[AdoptConfig], records: Records) -> None:
        self._run, self._records, self._settings = run, records, run.config.book
        self._dates = [field.name for field in (EFFECTIVE, EXPIRATION) if field.name in records.present]
        if self._settings.as_of or self._settings.annualize:
            records.require(*self._dates)
        for field in records.waived.keys() & self._dates:
            text = f"{records.file}: column {field} has cells that are no dates, so the terms are not checked."
            run.give(Notice("warning", text, quote=records.waived[field]))
        self._dates = [field for field in self._dates if field not in records.waived]

    @cached_property
    def _stated_months(self) -> str:
        """The length that the book gives, or NULL."""
        if TERM_MONTHS.name not in self._records.present:
            return "NULL::INT"
        cases = ["WHEN NULL THEN NULL::INT"]
        for (text,) in self._records.query("SELECT DISTINCT term_months FROM records WHERE term_months NOT NULL"):
            number = _MONTHS.fullmatch(text)
            months = int(number[1]) if number else _NAMED_TERMS.get(text.lower())
            if months is None:
                place = self._records.first(f"term_months = {literal(text)}", TERM_MONTHS.name)
                raise IsofileError(f"{place}: {quoted(text)} is no number of months. Map it in book.codes.term_months.")
            cases.append(f"WHEN {literal(text)} THEN {months}")
        return f"CASE term_months {' '.join(cases)} END"

    @cached_property
    def _expiration(self) -> str:
        """The first day without coverage. Some systems give the last day with it, such as December 31."""
        expiration = f"nullif(expiration, {literal(OPEN_END)})"
        if len(self._dates) == 2:
            counts = [f"count(*) FILTER (day(effective) = day({expiration} + {days}))" for days in (0, 1)]
            ((anniversaries, last_days),) = self._records.query(f"SELECT {', '.join(counts)} FROM records")
            if last_days > anniversaries:
                self._records.receipts[0].note(None, "an expiration date is read as the last day of coverage.")
                return f"({expiration} + 1)"
        return expiration

    def _span(self, usual_months: int = 12) -> tuple[str, str]:
        """A term's start and end. A date that the book lacks follows from the other, and the term's length."""
        length = f"to_months(coalesce({self._stated_months}, {usual_months}))"
        if EXPIRATION.name not in self._dates:
            return "effective", f"(effective + {length})::DATE"
        start = "effective" if EFFECTIVE.name in self._dates else f"({self._expiration} - {length})::DATE"
        return start, self._expiration

    @cached_property
    def _years(self) -> str:
        """A term's length in years: by months where it has whole ones, and otherwise by days. NULL if unknown."""
        stated = f"{self._stated_months} / 12"
        if len(self._dates) < 2:
            return stated
        start, end = self._span()
        months = f"datediff('month', {start}, {end})"
        is_whole = f"{start} + to_months({months}::INT) = {end}"
        return f"coalesce({stated}, nullif(greatest(if({is_whole}, {months} / 12, ({end} - {start}) / 365), 0), 0))"

    def not_in_force(self, kept: str) -> str:
        """A term is in force from its first day until the day that it expires, on which its renewal starts."""
        assert self._settings.as_of
        if not self._dates:
            cause = "the book has no effective or expiration date. Name their columns in book.columns."
            raise self._run.error("book.as_of", cause)
        (start, end), day = self._span(), literal(day_of(self._settings.as_of))
        if place := self._records.first(f"{start} IS NULL AND {kept}", self._dates[0]):
            raise IsofileError(f"{place}: is blank, so it is not known whether the term is in force.")
        if place := self._records.first(f"{end} < {start} AND {kept}", EXPIRATION.name):
            raise IsofileError(f"{place}: is before the effective date.")
        if len(self._dates) == 1 and TERM_MONTHS.name not in self._records.present:
            self._records.receipts[0].note(None, f"has only {self._dates[0]} dates, so terms are assumed to be annual.")
        self._check_date_of_export(start, end, day, kept)
        return f"{start} > {day} OR {end} <= {day}"

    def _check_date_of_export(self, start: str, end: str, day: str, kept: str) -> None:
        """On a day long before or after the export was made, only a remnant of its policies is in force."""
        ((latest,),) = self._records.query(f"SELECT max({start}) FROM records WHERE {kept}")
        if latest is None:
            return
        counts = [f"count(*) FILTER ({start} <= {on} AND ({end} <= {on}) IS NOT TRUE)" for on in (day, literal(latest))]
        ((on_the_day, on_latest),) = self._records.query(f"SELECT {', '.join(counts)} FROM records WHERE {kept}")
        if on_latest >= _FEWEST_TO_COMPARE and 0 < on_the_day < _LEAST_IN_FORCE * on_latest:
            text = f"only {on_the_day:,} rows are in force on the date chosen, against {on_latest:,} on {latest}"
            self._records.receipts[0].warn(None, f"{text}, when its latest term starts. Check book.as_of.")

    def annualizing(self, kept: str) -> str:
        """What follows a premium in SQL to make it a year's, if the config asks for that. If it is silent, warns."""
        records, annualize = self._records, self._settings.annualize
        if len(self._dates) < 2 and TERM_MONTHS.name not in records.present:
            if annualize:
                cause = (
                    "needs the book's term_months, or its effective and expiration dates. Name them in book.columns."
                )
                raise self._run.error("book.annualize", cause)
            return ""
        is_annual_already = "annual" in records.headings.get("premium", "").lower()
        if annualize and is_annual_already:
            self._run.warn(f"{self._run.filing.place('book.annualize')}: scales a premium that is headed as annual.")
        if annualize is None and not is_annual_already:
            select = f"SELECT count(*), min(record) FROM records WHERE abs({self._years} - 1) > 0.01 AND {kept}"
            ((count, first),) = records.query(select)
            if count:
                column = records.headings.get(TERM_MONTHS.name) or records.headings.get(EXPIRATION.name, "term_months")
                records.warn(
                    first,
                    f"by column {quoted(column)}, the term is not twelve months, on {counted(count, 'row')} in all. "
                    "Premium counts as it is written. Set book.annualize to true, or to false if it is annual already.",
                )
        return f" / coalesce({self._years}, 1)" if annualize else ""

    def require_one_each(self, policy: str) -> None:
        """Refuses a policy with several terms among the rated rows. `policy` has the columns that identify one."""
        if not self._dates:
            return
        records, rated = self._records, "export WHERE exclusion = 0"
        start, end = self._span()
        (latest_start, earliest_end), *_ = records.query(f"SELECT max({start}), min({end}) FROM {rated}")
        start, end = self._span(_SHORTEST_USUAL_TERM)
        several = f"SELECT max(record) AS record FROM {rated} AND {start} < {end} GROUP BY {policy}"
        select = f"SELECT count(*), min(record) FROM ({several} HAVING max({start}) >= min({end}))"
        ((count, record),) = records.query(select)
        if count:
            advice = "Set book.as_of, the day on which the terms to rate are in force."
            if self._settings.as_of:
                advice = "The book does not say when a term ends. Give its length in book.constants.term_months."
            others = f", and so do {count - 1:,} others" if count > 1 else ""
            raise IsofileError(f"{records.place(record)}: this policy has more than one term{others}. {advice}")
        if earliest_end and latest_start and latest_start >= earliest_end:
            text = "its terms are not all in force on any one day, and every one counts. To choose, set book.as_of."
            records.receipts[0].warn(None, text)
