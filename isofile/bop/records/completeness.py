"""Warns of record files that look incomplete or mislabelled. Either would move the indication without any error."""

import re
from datetime import date, timedelta
from pathlib import PurePath

from isofile.bop.records.sorting import USED, Sorter, plain, year_starts
from isofile.errors import quoted
from isofile.reading.values import squashed

_LEAST_GAP = 31
_GAPS_BY_CHANCE = 8
"""Among records that fall at random, a gap this many times the average one has a chance of 1 in 3,000."""


def dates_used(sorter: Sorter) -> tuple[date, date]:
    """The first and the last effective date or accident date."""
    start = year_starts(sorter.run.config)[0]
    return start + timedelta(days=min(sorter.days)), start + timedelta(days=max(sorter.days))


def warn_of_gaps(sorter: Sorter, are_policies: bool) -> None:
    starts, file, (first, last) = year_starts(sorter.run.config), sorter.records.file, dates_used(sorter)
    end, what = starts[-1] - timedelta(days=1), "effective date" if are_policies else "accident date"
    allowed = max(_LEAST_GAP, _GAPS_BY_CHANCE * (end - starts[0]).days / sorter.counts[USED])
    if (end - last).days > allowed:
        sorter.run.warn(f"{file}: the last {what} is {last}, but the experience runs to {end}. Are records missing?")
    if are_policies and first >= starts[0]:
        sorter.run.warn(
            f"{file}: the first {what} is {first}. Are the policies already in force on {starts[0]} missing?"
        )
    elif (first - starts[0]).days > allowed:
        sorter.run.warn(
            f"{file}: the first {what} is {first}, but the experience starts on {starts[0]}. Are records missing?"
        )


def warn_of_labels(sorter: Sorter) -> None:
    records = sorter.records
    for field in (field for field in records.fields if field.name not in records.present):
        for heading in records.unused:
            if field.name in map(squashed, re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", heading)):
                sorter.run.warn(
                    f"{records.file}: the column '{heading}' is not read. If it is `{field.name}`, rename it."
                )
    for state in sorted(sorter.other_states):
        if plain(state) == plain(sorter.run.config.state) or plain(sorter.state) in map(plain, re.split(r"\W+", state)):
            sorter.run.warn(f"{records.file}: state {quoted(state)} is left out, because it is not '{sorter.state}'.")
    if PurePath(records.file).name.startswith("synthetic") and not sorter.run.config.synthetic:
        sorter.run.warn(f"{records.file}: is synthetic, but the config does not say `synthetic: true`.")
