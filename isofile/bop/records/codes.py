"""Matches the codes in a record file to the review's states, coverages and territories."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cache, cached_property
from typing import TYPE_CHECKING

from isofile.bop.config import BopConfig
from isofile.bop.coverages import COVERAGES, GROUP_OF
from isofile.bop.present_loss_costs import territories
from isofile.bop.records.config import RecordSettings
from isofile.bop.records.layout import TIME_ELEMENT, TIME_ELEMENT_OF
from isofile.engine.run import Run
from isofile.errors import IsofileError, quoted, suggestion
from isofile.reading.records.sql import literal, name
from isofile.reading.values import bare, clean, parse_code, squashed

if TYPE_CHECKING:
    from isofile.reading.records.reader import Records

# A record's outcome: it is used, or is left out for the first of these reasons that applies.
USED = "used"
OTHER_STATE = "other_state"
EXCLUDED_COVERAGE = "excluded_coverage"
NOT_FROM_RECORDS = "group_not_from_records"
OUTSIDE_PERIOD = "outside_period"
OTHER_VALUATION = "other_valuation"
REASONS = {
    OTHER_STATE: "Another state",
    EXCLUDED_COVERAGE: "An excluded coverage",
    NOT_FROM_RECORDS: "A coverage not taken from records",
    OUTSIDE_PERIOD: "Outside the experience period",
    OTHER_VALUATION: "Superseded, or after the evaluation",
}
_MOST_PROBLEMS = 10


@cache
def plain(code: str | None) -> str:
    """A code without the differences that saving and typing make."""
    text = parse_code(clean(code or ""))
    return bare(text) if text.isdigit() else squashed(text)


def heading_words(heading: str) -> list[str]:
    """The words of a heading, whether spaces, punctuation or capitals part them."""
    return [squashed(word) for word in re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", heading) if word]


class RecordCodes:
    """What one file's codes mean. One that is not known is an error, never a silent exclusion."""

    def __init__(self, run: Run[BopConfig], settings: RecordSettings, key: str, keeps_other_states: bool) -> None:
        self.state = settings.state_code or run.config.state
        self.other_states: set[str] = set()
        """Those seen so far, as the file spells them."""
        self._run, self._key, self._keeps_other_states = run, key, keeps_other_states
        self._excluded = set(map(plain, settings.excluded_coverages))
        self._reviewed = [coverage for coverage in run.config.reviewed if GROUP_OF[coverage] in settings.groups]
        time_element = dict.fromkeys(TIME_ELEMENT, settings.time_element_with) | TIME_ELEMENT_OF
        self._time_element = {plain(code): coverage for code, coverage in time_element.items()}
        self._matches: dict[tuple[str, str, str | None], str | None] = {}
        self._problems: dict[tuple[str, str | None], str] = {}
        self._has_blank_state = False

    def match(
        self, column: str, code: str | None, known: Collection[str], scope: str = "", hint: str = ""
    ) -> str | None:
        """The known code that this one means. If there is none, the problem is kept for `refuse_unknown`."""
        if (column, scope, code) not in self._matches:
            fitting = [option for option in known if option == code]
            fitting = fitting or [option for option in known if plain(option) == plain(code)]
            self._matches[column, scope, code] = fitting[0] if len(fitting) == 1 else None
            if len(fitting) != 1:
                cause = "could be more than one code" if fitting else "is not known"
                what = f"{quoted(code)} {cause}" if code else "is blank"
                mapping = f" Map your codes under records.{self._key}.codes.{column}." if code else ""
                advice = suggestion(code or "", fitting or known)
                self._problems[column, code] = f"{what}{scope}. {advice}{mapping}{hint}"
        return self._matches[column, scope, code]

    def state_of(self, code: str | None) -> str:
        """A record's state, in its plain form. A record with none is this state's, unless the file has others."""
        if not plain(code):
            self._has_blank_state = True
        elif plain(code) != plain(self.state):
            self.other_states.add(clean(code or ""))
        return plain(code) or plain(self.state)

    def classify(self, state: str | None, code: str | None, with_time_element: bool = False) -> tuple[str, str]:
        """USED and the coverage that a code means, or the reason to leave the record out whatever its dates."""
        if self.state_of(state) != plain(self.state) and not self._keeps_other_states:
            return OTHER_STATE, ""
        if plain(code) in self._excluded:
            return EXCLUDED_COVERAGE, ""
        if self.is_time_element(code):
            coverage = self._time_element[plain(code)] if with_time_element else None
        else:
            hint = " To leave it out, add it to records.excluded_coverages."
            coverage = self.match("coverage", code, COVERAGES, hint=hint)
        return (USED, coverage) if coverage and coverage in self._reviewed else (NOT_FROM_RECORDS, "")

    def is_time_element(self, code: str | None) -> bool:
        return plain(code) in self._time_element

    def territory(self, code: str | None) -> str | None:
        """The territory of this state that a code means."""
        return self.match("territory", code, self._territories)

    @cached_property
    def _territories(self) -> list[str]:
        return territories(self._run)

    def refuse_unknown(self, records: Records) -> None:
        """Raises the codes that did not match, each with the first record that has it."""
        if self._has_blank_state and self.other_states:
            self._problems["state", None] = "is blank, in a file of several states."
        problems = []
        for (column, code), cause in list(self._problems.items())[:_MOST_PROBLEMS]:
            place = records.first(f"{name(column)} IS NOT DISTINCT FROM {literal(code)}", column)
            problems.append(f"{place}: {cause}")
        if problems:
            raise IsofileError(*problems)
