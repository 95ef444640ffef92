"""Decides which raw records belong to the review, and keeps count of those that do not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache, cached_property
from typing import TYPE_CHECKING

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES, GROUP_OF
from isofile.bop.present import territories
from isofile.bop.records.config import Records as Settings
from isofile.engine.run import Run
from isofile.errors import IsofileError, quoted, suggestion
from isofile.figures.dates import month_end
from isofile.figures.figure import Figure, result
from isofile.reading.tables.spec import Field
from isofile.reading.values import bare, clean, parse_code, squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records, Rule

REASONS = {
    "other_state": "Another state",
    "excluded_coverage": "An excluded coverage",
    "group_not_from_records": "A coverage not taken from records",
    "outside_period": "Outside the experience period",
}
USED = "used"


def year_starts(config: BopConfig) -> list[date]:
    """The first day of each accident year, and of the year after the last."""
    ends = [date.fromisoformat(year) for year in config.years]
    return [end + timedelta(days=1) for end in (month_end(ends[0], -12), *ends)]


def year_index(column: str, starts: Sequence[date]) -> str:
    """SQL for a date's accident year: -1 before the first, then from 0, and one more than the last after it."""
    earlier = " ".join(f"WHEN {column} < DATE '{start}' THEN {at}" for at, start in enumerate(starts, -1))
    return f"CASE {earlier} ELSE {len(starts) - 1} END"


@cache
def plain(code: str | None) -> str:
    """A code without the differences that saving and typing make."""
    text = parse_code(clean(code or ""))
    return bare(text) if text.isdigit() else squashed(text)


@contextmanager
def opened(
    run: Run[BopConfig], settings: Settings, key: str, fields: Sequence[Field], *rules: Rule
) -> Iterator[Sorter]:
    from isofile.engine.records import records_of

    with records_of(run, f"records.{key}", getattr(settings, key), fields, rules) as records:
        yield Sorter(run, settings, records)


class Sorter:
    """Matches a file's codes to the review's. One that it does not know is an error, never a silent exclusion."""

    def __init__(self, run: Run[BopConfig], settings: Settings, records: Records) -> None:
        self.run, self.settings, self.records = run, settings, records
        self.state = settings.state_code or run.config.state
        self.counts: dict[str, int] = defaultdict(int)
        self.amounts: dict[str, float] = defaultdict(float)
        self.other_states: set[str] = set()
        self.days: set[int] = set()
        """Among them are the first and last dates in use, counted from the start of the experience."""
        self._problems: dict[tuple[str, str | None], str] = {}
        self._known: dict[tuple[str, str, str | None], str | None] = {}
        self._excluded = set(map(plain, settings.excluded_coverages))
        self._reviewed = [each for each in run.config.reviewed if GROUP_OF[each] in settings.groups]

    def match(self, column: str, code: str | None, known: Iterable[str], scope: str = "", hint: str = "") -> str | None:
        """The known code that this one means. If there is none, the problem is kept for `finish`."""
        if (column, scope, code) not in self._known:
            known = list(known)
            fitting = [code] if code in known else [each for each in known if plain(each) == plain(code)]
            self._known[column, scope, code] = fitting[0] if len(fitting) == 1 else None
            if len(fitting) != 1:
                cause = "could be more than one code" if fitting else "is not known"
                what = f"{quoted(code)} {cause}" if code else "is blank"
                self._problems[column, code] = f"{what}{scope}. {suggestion(code or '', fitting or known)}{hint}"
        return self._known[column, scope, code]

    def is_own_state(self, state: str | None) -> bool:
        if "state" in self.records.present and not plain(state):
            self._problems["state", state] = "is blank."
        return "state" not in self.records.present or plain(state) == plain(self.state)

    def sort(
        self, state: str | None, coverage: str | None, in_period: bool, any_state: bool = False
    ) -> tuple[str, str]:
        """USED and the coverage, or the reason to leave the record out."""
        if not (self.is_own_state(state) or any_state):
            self.other_states.add(clean(state or ""))
            return "other_state", ""
        if plain(coverage) in self._excluded:
            return "excluded_coverage", ""
        known = self.match(
            "coverage", coverage, COVERAGES, hint=" To leave it out, add it to records.excluded_coverages."
        )
        if known is None or known not in self._reviewed:
            return "group_not_from_records", ""
        return (USED, known) if in_period else ("outside_period", "")

    @cached_property
    def _territories(self) -> list[str]:
        return territories(self.run)

    def territory(self, code: str | None) -> str | None:
        return self.match("territory", code, self._territories)

    def count(self, reason: str, records: int, amount: float, *days: int) -> None:
        self.counts[reason] += records
        self.amounts[reason] += amount
        if reason == USED:
            self.days.update(days)

    def finish(self) -> None:
        from isofile.reading.records.reader import literal, name

        problems = [
            f"{self.records.first(f'{name(column)} IS NOT DISTINCT FROM {literal(code)}', column)}: {cause}"
            for (column, code), cause in list(self._problems.items())[:10]
        ]
        if problems:
            raise IsofileError(*problems)
        if not self.counts[USED]:
            reason = max(self.counts, key=self.counts.__getitem__)
            hint = f" Set records.state_code, now '{self.state}'." if reason == "other_state" else ""
            raise IsofileError(
                f"{self.records.file}: every record is left out. Mostly: {REASONS[reason].lower()}.{hint}"
            )

    def result(self, value: float, note: str, *operands: Figure) -> Figure:
        return result(value, note, operands, self.records.file)
