"""Decides which raw records belong to the review, and keeps count of those that do not."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES, GROUP_OF
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.config import Records as Settings
from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.layout import TIME_ELEMENT, TIME_ELEMENT_OF
from isofile.bop.records.period import Period
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, listing, quoted, suggestion
from isofile.figures.figure import Figure, result
from isofile.reading.fields import Field
from isofile.reading.records.mapping import RecordFile
from isofile.reading.records.sql import literal, name
from isofile.reading.values import bare, clean, parse_code, squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records, Rule

REASONS = {
    "other_state": "Another state",
    "excluded_coverage": "An excluded coverage",
    "group_not_from_records": "A coverage not taken from records",
    "outside_period": "Outside the experience period",
}
OTHER_VALUATION = "other_valuation"
"""A further reason, for dated losses only."""
OUTCOMES = REASONS | {OTHER_VALUATION: "Superseded, or after the evaluation"}
USED = "used"


@cache
def plain(code: str | None) -> str:
    """A code without the differences that saving and typing make."""
    text = parse_code(clean(code or ""))
    return bare(text) if text.isdigit() else squashed(text)


def words_of(heading: str) -> list[str]:
    return [squashed(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", heading) if word]


def record_file(config: BopConfig, key: str) -> RecordFile | None:
    """The state's own files, named again as multistate, keep their mapping. Other states' loss costs imply them."""
    file: RecordFile | None = getattr(config.records, key, None)
    own: RecordFile | None = getattr(config.records, key.removeprefix("multistate_"), None)
    if file is None:
        return own if config.tables.get("multistate_loss_costs") else None
    return own if own and file.model_fields_set == {"file"} and file.names == own.names else file


@contextmanager
def opened(
    run: Run[BopConfig], settings: Settings, key: str, fields: Sequence[Field], *rules: Rule
) -> Iterator[Sorter]:
    from isofile.engine.records import records_of

    file = record_file(run.config, key)
    assert file
    with records_of(
        run, f"records.{key}", file, fields, rules, is_watched=lambda column: column.has_figures
    ) as records:
        sorter = Sorter(run, settings, key, records)
        yield sorter
        if not sorter.is_multistate or file is not record_file(run.config, key.removeprefix("multistate_")):
            sorter.find_unread_columns()


class Sorter:
    """Matches a file's codes to the review's. One that it does not know is an error, never a silent exclusion."""

    def __init__(self, run: Run[BopConfig], settings: Settings, key: str, records: Records) -> None:
        self.run, self.settings, self.key, self.records = run, settings, key, records
        self.period = Period(run.config)
        self.state = settings.state_code or run.config.state
        self.is_multistate = key.startswith("multistate")
        self.counts = dict.fromkeys((USED, *REASONS), 0)
        self.amounts: dict[str, float] = defaultdict(float)
        self.not_valued = 0.0
        """The amount on all rows that are superseded or come after the evaluation, whatever else they are."""
        self.other_states: set[str] = set()
        self.days: set[date] = set()
        """Among them are the first and last dates in use."""
        self.has_common_term = False
        """Whether most of the exposure takes effect in one month of the year."""
        self.findings: list[Finding] = []
        self._has_blank_state = False
        self._problems: dict[tuple[str, str | None], str] = {}
        self._known: dict[tuple[str, str, str | None], str | None] = {}
        self._excluded = set(map(plain, settings.excluded_coverages))
        self._reviewed = [each for each in run.config.reviewed if GROUP_OF[each] in settings.groups]
        time_element = dict.fromkeys(TIME_ELEMENT, settings.time_element_with) | TIME_ELEMENT_OF
        self.time_element = {plain(code): coverage for code, coverage in time_element.items()}

    def is_named(self, column: str) -> bool:
        """Whether the config vouches for a column, rather than its heading alone."""
        file = record_file(self.run.config, self.key)
        return bool(file and (file.column_table or squashed(column) in map(squashed, file.columns)))

    def match(self, column: str, code: str | None, known: Iterable[str], scope: str = "", hint: str = "") -> str | None:
        """The known code that this one means. If there is none, the problem is kept for `finish`."""
        if (column, scope, code) not in self._known:
            known = list(known)
            fitting = [code] if code in known else [each for each in known if plain(each) == plain(code)]
            self._known[column, scope, code] = fitting[0] if len(fitting) == 1 else None
            if len(fitting) != 1:
                cause = "could be more than one code" if fitting else "is not known"
                what = f"{quoted(code)} {cause}" if code else "is blank"
                mapping = f" Map your codes under records.{self.key}.codes.{column}." if code else ""
                advice = suggestion(code or "", fitting or known)
                self._problems[column, code] = f"{what}{scope}. {advice}{mapping}{hint}"
        return self._known[column, scope, code]

    def state_of(self, code: str | None) -> str:
        """In its plain form. A record with no state is this state's, unless the file has others."""
        if not plain(code):
            self._has_blank_state = True
        elif plain(code) != plain(self.state):
            self.other_states.add(clean(code or ""))
        return plain(code) or plain(self.state)

    def sort(self, state: str | None, coverage: str | None, with_time_element: bool = False) -> tuple[str, str]:
        """USED and the coverage, or the reason to leave the record out whatever its dates."""
        if self.state_of(state) != plain(self.state) and not self.is_multistate:
            return "other_state", ""
        if plain(coverage) in self._excluded:
            return "excluded_coverage", ""
        if plain(coverage) in self.time_element:
            known = self.time_element[plain(coverage)] if with_time_element else None
        else:
            hint = " To leave it out, add it to records.excluded_coverages."
            known = self.match("coverage", coverage, COVERAGES, hint=hint)
        return (USED, known) if known and known in self._reviewed else ("group_not_from_records", "")

    @cached_property
    def _territories(self) -> list[str]:
        return territories(self.run)

    def territory(self, code: str | None) -> str | None:
        return self.match("territory", code, self._territories)

    def count(self, reason: str, records: int, amount: float, *days: date) -> None:
        self.counts[reason] += records
        self.amounts[reason] += amount
        if reason == USED:
            self.days.update(days)

    @property
    def gap_by_chance(self) -> float:
        """In days. Among records that fall at random, a gap of eight times the average has a chance of 1 in 3,000."""
        return max(31, 8 * (self.period.end - self.period.start).days / self.counts[USED])

    def refuse_unknown_codes(self) -> None:
        if self._has_blank_state and self.other_states:
            self._problems["state", None] = "is blank, in a file of several states."
        problems = [
            f"{self.records.first(f'{name(column)} IS NOT DISTINCT FROM {literal(code)}', column)}: {cause}"
            for (column, code), cause in list(self._problems.items())[:10]
        ]
        if problems:
            raise IsofileError(*problems)

    def finish(self) -> None:
        self.refuse_unknown_codes()
        if not self.counts[USED]:
            reason = max(self.counts, key=self.counts.__getitem__)
            nearest = [each for each, count in self.counts.items() if count][-1]
            hints = {
                "other_state": f" Set records.state_code, now '{self.state}'.",
                OTHER_VALUATION: " Set records.evaluated to a date at which the losses are valued.",
            }
            raise IsofileError(
                f"{self.records.file}: every record is left out. "
                f"Mostly: {OUTCOMES[reason].lower()}.{hints.get(nearest, '')}"
            )

    def refuse(self, rows: str, column: str, cause: str) -> None:
        """Refuses the first of some rows, if there are any. `rows` is SQL to follow FROM."""
        record, count = self.records.query(f"SELECT min(record), count(DISTINCT record) FROM {rows}")[0]
        if count:
            more = f" and {count - 1:,} more" if count > 1 else ""
            raise IsofileError(f"{self.records.place(record)}{more}, column {column}: {cause}.")

    def find(self, check: str, rows: str, amount: str, text: str, is_warning: bool = True) -> None:
        """A finding about some rows, if there are any. `text` has a place for their {rows} and their {amount}."""
        cents = f"sum((({amount}) * 100)::BIGINT)"
        record, count, added = self.records.query(f"SELECT min(record), count(*), {cents} FROM {rows}")[0]
        if count:
            said = text.format(rows=counted(count, "row"), amount=dollars(added / 100))
            self.findings.append(
                Finding(check, f"{said} The first is {self.records.place(record)}.", count, added / 100, is_warning)
            )

    def find_repeats(self, rows: str, amount: str, what: str) -> tuple[int, float]:
        """Rows that are the same as an earlier one in every column that is read. Gives their number and amount."""
        columns = ", ".join(map(name, sorted(self.records.present)))
        alike = f"SELECT count(*) - 1 AS more, min((({amount}) * 100)::BIGINT) AS cents FROM {rows} "
        alike += f"GROUP BY hash({columns}) HAVING more > 0 AND cents <> 0"
        count, cents = self.records.query(f"SELECT coalesce(sum(more), 0), sum(more * cents) FROM ({alike})")[0]
        if count:
            text = f"has {counted(count, 'repeated row')}, the same in every column that is read. "
            text += f"They are counted, and add {dollars(cents / 100)} of {what}."
            self.findings.append(Finding("repeated_rows", text, count, cents / 100))
        return count, (cents or 0) / 100

    def find_unread_columns(self) -> None:
        """The column that marks synthetic files is no news."""
        if unread := [column for column in self.records.unread.values() if column.heading != "data"]:
            names = [
                quoted(column.heading) + ("" if column.total is None else f" (adding up to {dollars(column.total)})")
                for column in unread
            ]
            text = f"{listing(names, 60)} {'is' if len(names) == 1 else 'are'} not read. Map what matters under "
            text += f"records.{self.key}.columns, and list the rest under its `ignore`."
            self.findings.append(Finding("unread_columns", text))

    def result(self, value: float, note: str, *operands: Figure) -> Figure:
        return result(value, note, operands, self.records.file)
