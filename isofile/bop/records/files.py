"""An opened record file, and what is learned as it is read: the count of its records, and the findings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from isofile.bop.config import BopConfig
from isofile.bop.records import checks
from isofile.bop.records.checks import Check, Refusal
from isofile.bop.records.codes import OTHER_STATE, OTHER_VALUATION, REASONS, USED, RecordCodes
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.period import Period
from isofile.engine.run import Run
from isofile.errors import IsofileError, counted, listing, quoted
from isofile.figures.figure import Figure, result
from isofile.figures.formats import WHOLE
from isofile.reading.configs.schema import day_of
from isofile.reading.fields import Field
from isofile.reading.records.mapping import RecordFile
from isofile.reading.records.sql import name
from isofile.reading.values import squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

_SYNTHETIC_MARK = "data"
"""The heading of the column that marks a synthetic file, which need not be reported as unread."""


class OpenedFile:
    """The records that the config names under `records.<key>`. They can be queried only inside `opened`."""

    def __init__(
        self, key: str, mapping: RecordFile, records: Records, settings: RecordSettings, period: Period
    ) -> None:
        self.key, self.records, self.settings, self.period = key, records, settings, period
        self.name, self.query = records.file, records.query
        self.is_multistate = key.startswith("multistate")
        self.evaluated = day_of(settings.evaluated)
        self._mapping = mapping

    def has(self, column: str) -> bool:
        return column in self.records.present

    def is_named(self, column: str) -> bool:
        """Whether the config vouches for a column, rather than its heading alone."""
        return bool(self._mapping.column_table) or squashed(column) in map(squashed, self._mapping.columns)

    def has_any(self, rows: str) -> bool:
        """Whether there are any such rows. `rows` is SQL to follow FROM."""
        return bool(self.query(f"FROM {rows} LIMIT 1"))

    def result(self, value: float, note: str, *operands: Figure) -> Figure:
        """A figure that is traced to this file."""
        return result(value, note, operands, self.name)

    def fill(self, template: str, /, **words: object) -> str:
        """A check's SQL or sentence, with its blanks filled in."""
        start, end = self.period.start, self.period.end
        return template.format(key=self.key, start=start, end=end, evaluated=self.evaluated, **words)

    def refuse(self, refusal: Refusal, **words: object) -> None:
        """Raises the first of a refusal's rows, if there are any."""
        rows = self.fill(refusal.rows, **words)
        ((first, count),) = self.query(f"SELECT min(record), count(DISTINCT record) FROM {rows}")
        if count:
            more = f" and {count - 1:,} more" if count > 1 else ""
            column, cause = self.fill(refusal.column, **words), self.fill(refusal.sentence, **words)
            raise IsofileError(f"{self.records.place(first)}{more}, column {column}: {cause}.")

    def finding(self, check: Check, count: int | None = None, amount: float | None = None, **words: object) -> Finding:
        """What a check found in this file, with the number of records and the amount at stake."""
        text = self.fill(check.sentence, rows=counted(count or 0, "row"), amount=dollars(amount or 0), **words)
        return Finding(self, check.topic, text, count, amount, check.warns)


class Finding(NamedTuple):
    """What a check found. Table R5-1 lists it, and a run warns of it if it could move the indication."""

    file: OpenedFile
    topic: str
    text: str
    """A sentence or two, to follow the file's name."""
    records: int | None
    amount: float | None
    is_warning: bool


class FileFindings:
    """Applies checks to one file, and keeps what they find, in order."""

    def __init__(self, file: OpenedFile) -> None:
        self._file = file
        self.found: list[Finding] = []

    def add(self, check: Check, count: int | None = None, amount: float | None = None, **words: object) -> None:
        """Keeps a finding that the caller has worked out."""
        self.found.append(self._file.finding(check, count, amount, **words))

    def search(self, check: Check, **words: object) -> None:
        """Looks for a check's rows. If there are any, the finding names the first."""
        file = self._file
        rows, amount = file.fill(check.rows, **words), file.fill(check.amount, **words)
        ((first, count, cents),) = file.query(
            f"SELECT min(record), count(*), sum((({amount}) * 100)::BIGINT) FROM {rows}"
        )
        if count:
            finding = file.finding(check, count, cents / 100, **words)
            self.found.append(finding._replace(text=f"{finding.text} The first is {file.records.place(first)}."))

    def search_repeats(self, check: Check, warns_from: float = 0.0, **words: object) -> None:
        """Looks among a check's rows for repeats. If they add up to less than `warns_from`, they are only listed."""
        file = self._file
        columns = ", ".join(map(name, sorted(file.records.present)))
        alike = (
            f"SELECT count(*) - 1 AS more, min((({check.amount}) * 100)::BIGINT) AS cents "
            f"FROM {file.fill(check.rows, **words)} GROUP BY hash({columns}) HAVING more > 0 AND cents <> 0"
        )
        ((count, cents),) = file.query(f"SELECT coalesce(sum(more), 0), sum(more * cents) FROM ({alike})")
        if count:
            finding = file.finding(check, count, cents / 100, repeats=counted(count, "repeated row"))
            self.found.append(finding._replace(is_warning=abs(cents / 100) >= warns_from))


class RecordCounts:
    """The number and the amount of a file's records, by outcome, for Table R4."""

    def __init__(self) -> None:
        self.records = {outcome: 0 for outcome in (USED, *REASONS) if outcome != OTHER_VALUATION}
        """Only dated losses can be of another valuation, so they add that outcome themselves."""
        self.amounts: dict[str, float] = defaultdict(float)
        self.not_valued = 0.0
        """The amount on all rows that are superseded or come after the evaluation, whatever their outcome."""
        self.days: set[date] = set()
        """Some dates of the records in use, with the first and the last among them."""
        self.has_common_term = False
        """Whether most of the exposure takes effect in one month of the year."""

    @property
    def used(self) -> int:
        return self.records[USED]

    def add(self, outcome: str, records: int, first_day: date, last_day: date) -> None:
        self.records[outcome] += records
        if outcome == USED:
            self.days.update((first_day, last_day))


class RecordPass(NamedTuple):
    """One file, with all that a pass over it learns."""

    file: OpenedFile
    codes: RecordCodes
    counts: RecordCounts
    findings: FileFindings

    def refuse_if_unusable(self) -> None:
        """Once every record is counted, refuses unknown codes, and a file of which nothing is used."""
        self.codes.refuse_unknown(self.file.records)
        if self.counts.used:
            return
        by_outcome = {outcome: count for outcome, count in self.counts.records.items() if count}
        commonest = max(self.counts.records, key=self.counts.records.__getitem__)
        nearest_to_use = list(by_outcome)[-1]
        hints = {
            OTHER_STATE: f" Set records.state_code, now '{self.codes.state}'.",
            OTHER_VALUATION: " Set records.evaluated to a date at which the losses are valued.",
        }
        raise IsofileError(
            f"{self.file.name}: every record is left out. "
            f"Mostly: {REASONS[commonest].lower()}.{hints.get(nearest_to_use, '')}"
        )


def record_file(config: BopConfig, key: str) -> RecordFile | None:
    """The files under `records.<key>`, with their mapping.

    The state's own files keep their mapping when they are named again as multistate. They also serve as the
    multistate files when none are named but other states' loss costs are given.
    """
    named: RecordFile | None = getattr(config.records, key, None)
    state_file: RecordFile | None = getattr(config.records, key.removeprefix("multistate_"), None)
    if named is None:
        return state_file if config.tables.get("multistate_loss_costs") else None
    if state_file and named.model_fields_set == {"file"} and named.names == state_file.names:
        return state_file
    return named


@contextmanager
def opened(
    run: Run[BopConfig],
    settings: RecordSettings,
    key: str,
    fields: Sequence[Field],
    rules: Iterable[tuple[str, str, str]] = (),
) -> Iterator[RecordPass]:
    """Opens the files under `records.<key>` for one pass. DuckDB is first imported here."""
    from isofile.engine.records import records_of
    from isofile.reading.records.reader import Rule

    mapping = record_file(run.config, key)
    assert mapping
    row_rules = [Rule(*rule) for rule in rules]
    with records_of(
        run, f"records.{key}", mapping, fields, row_rules, is_watched=lambda column: column.has_figures
    ) as records:
        file = OpenedFile(key, mapping, records, settings, Period(run.config))
        findings = FileFindings(file)
        yield RecordPass(file, RecordCodes(run, settings, key, file.is_multistate), RecordCounts(), findings)
        is_read_twice = file.is_multistate and mapping is record_file(run.config, key.removeprefix("multistate_"))
        if not is_read_twice:
            _find_unread_columns(records, findings)


def _find_unread_columns(records: Records, findings: FileFindings) -> None:
    columns = []
    for column in records.unread.values():
        if column.heading != _SYNTHETIC_MARK:
            total = "" if column.total is None else f" (adding up to {dollars(column.total)})"
            columns.append(quoted(column.heading) + total)
    if columns:
        findings.add(checks.UNREAD_COLUMNS, columns=listing(columns, 60), are="is" if len(columns) == 1 else "are")


def dollars(amount: float) -> str:
    return WHOLE.shown(amount)
