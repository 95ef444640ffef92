"""Finds what looks missing from the records. It would move the indication without any error."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import accumulate
from math import fsum, sqrt
from statistics import median

from isofile.bop.records.findings import Finding, dollars
from isofile.bop.records.period import Period, runs_of
from isofile.bop.records.sorting import Sorter, plain
from isofile.errors import counted, listing, quoted

_YEAR = 365
_THIN = 0.5
"""A month is thin below this share of the usual."""
_DIP = 0.75
"""So is exposure below this share of what is in force both before and after it."""
_DEVIATIONS = 3.5
"""How many standard deviations a count must fall short by, to be more than chance."""

ClaimMonths = Mapping[tuple[str, str, int], tuple[int, float]]


def short_dates(sorter: Sorter) -> Iterator[Finding]:
    """Dates that stop short of either end of the experience, by more than the gaps between them explain."""
    period, first, last = sorter.period, min(sorter.days), max(sorter.days)
    are_policies = sorter.key.endswith("premiums")
    what = "effective date" if are_policies else "accident date"
    has_only_years = sorter.records.has_only_years("effective" if are_policies else "accident_date")
    if has_only_years and period.last_day.month != 12:
        text = f"has only a year for each {what}, but the experience years end in {period.last_day:%B}. The assumed "
        yield Finding("dates", f"{text}day decides the year. Set dates.experience_ending to a December 31.")
    step = _YEAR if has_only_years or sorter.has_common_term else _usual_step(sorter.days)
    gap = max(sorter.gap_by_chance, step)
    if (period.last_day - last).days > gap:
        text = f"the last {what} is {last}, but the experience runs to {period.last_day}. Are records missing?"
        yield Finding("dates", text)
    has_common_start = first == period.start and step == _YEAR
    if are_policies and first >= period.start and not has_common_start:
        text = f"the first {what} is {first}. Are the policies already in force on {period.start} missing?"
        yield Finding("dates", text)
    elif (first - period.start).days > gap:
        text = f"the first {what} is {first}, but the experience starts on {period.start}. Are records missing?"
        yield Finding("dates", text)


def _usual_step(days: Collection[date]) -> int:
    """The days between dates that keep to a calendar, such as each January 1. Others have none."""
    if len(days) > 1 and len({(day.month, day.day) for day in days}) == 1:
        return _YEAR
    return 183 if len({day.day for day in days}) == 1 and len({day.month % 3 for day in days}) == 1 else 0


def own_state_misnamed(sorter: Sorter) -> Iterator[Finding]:
    for state in sorted(sorter.other_states):
        if plain(state) == plain(sorter.run.config.state) or plain(sorter.state) in map(plain, re.split(r"\W+", state)):
            yield Finding("left_out", f"state {quoted(state)} is left out, because it is not '{sorter.state}'.")


def thin_exposure(
    period: Period, coverage: str, in_force: Sequence[float], losses: Sequence[float]
) -> Iterator[Finding]:
    before, after = accumulate(in_force, max), reversed(list(accumulate(reversed(in_force), max)))
    usual, around = median(in_force), list(map(min, before, after))
    empty = [at for at, amount in enumerate(in_force) if amount <= 0]
    thin = [at for at, amount in enumerate(in_force) if 0 < amount < max(_THIN * usual, _DIP * around[at])]
    for months, how_much in ((empty, "no"), (thin, "little")):
        if months:
            short = fsum(max(usual, around[at]) - in_force[at] for at in months) / 12
            text = f"has {how_much} {coverage} exposure in {listing(period.spans(months))}. That is about "
            text += f"{dollars(short)} less than usual, "
            text += f"against losses of {dollars(fsum(losses[at] for at in months))}."
            yield Finding("thin_months", text, amount=short)


def thin_counts(period: Period, thing: str, counts: Sequence[int], amounts: Sequence[float]) -> Iterator[Finding]:
    """Runs of months with far fewer records than the same months have in the other years."""
    if period.years < 2:
        return

    def usual(values: Sequence[float], month: int) -> float:
        return median(values[at] for at in range(month % 12, period.months, 12) if at != month)

    expected = [usual(counts, month) for month in range(period.months)]
    months: list[int] = []
    for run in runs_of(at for at, count in enumerate(counts) if count <= _THIN * expected[at]):
        due = fsum(expected[at] for at in run)
        if due - sum(counts[at] for at in run) > _DEVIATIONS * sqrt(due):
            months += run
    if months:
        found, due = sum(counts[at] for at in months), fsum(expected[at] for at in months)
        short = fsum(usual(amounts, at) - amounts[at] for at in months)
        text = (
            f"has {counted(found, thing)} in {listing(period.spans(months))}, where other years have about {due:,.0f}. "
        )
        yield Finding("thin_months", f"{text}About {dollars(short)} may be missing.", found, short)


def losses_without_exposure(
    sorter: Sorter, in_force: Mapping[tuple[str, str], Sequence[float]], claims: ClaimMonths
) -> Iterator[Finding]:
    period, span = sorter.period, 12 if sorter.records.has_only_years("accident_date") else 1
    bare: dict[str, list[tuple[str, int, int, float]]] = defaultdict(list)
    for (coverage, territory, month), (count, amount) in claims.items():
        start = month - month % span
        if amount and max(in_force.get((coverage, territory), ())[start : start + span], default=0) <= 0:
            bare[territory].append((coverage, month, count, amount))
    for territory, cells in sorted(bare.items()):
        coverages, months, counts, amounts = zip(*cells, strict=True)
        years = sorted({period.year_ending(month // 12) for month in months})
        text = f"has losses of {dollars(fsum(amounts))} in territory {territory} in months with no exposure there: "
        text += (
            f"{listing(dict.fromkeys(coverages))}, in the {'years' if years[1:] else 'year'} ending {listing(years)}."
        )
        yield Finding("no_exposure", text, sum(counts), fsum(amounts))
