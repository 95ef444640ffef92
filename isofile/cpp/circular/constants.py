"""A variable's credibility constant and balancing factor: as the notes state them, or as the columns imply."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from isofile.cpp.circular import printed
from isofile.cpp.config import STATE, TOP
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.transcript import (
    PRINTED_ROUNDING,
    Check,
    Span,
    Transcript,
    most_agreed,
    roundest,
    within,
)

_WORDS = {TOP: "type of policy", "rating_group": "rating group", "class_group": "class group"}
_STANDARD = r"P ?/ ?#\W* for "
_STATED = {
    "bg1": r"Basic Group I, K [^.]*?# for {words}",
    "scl": r"Special Causes of Loss, K [^.]*?# for {words}",
    "olt": _STANDARD + "Owners",
    "mc": _STANDARD + "Manufacturers",
    "products": _STANDARD + "Products",
    "local_products": _STANDARD + "(?:type of policy and )?{words}",
}
_FOR_THE_COVERAGE = {"bg1": r"Basic Group I, K [^.\d]*#(?! for)", "scl": r"Special Causes of Loss, K [^.\d]*#(?! for)"}
"""A K that names no variable. It is taken for type of policy only if it gives those credibilities."""


class PrintedLevel(NamedTuple):
    """One level of a variable, such as a territory, as the circular prints it."""

    relativities: dict[str, PrintedValue]
    totals: dict[str, PrintedValue]
    """Its row of totals in the experience table, if that has the variable."""


def _table_number(coverage: str, variable: str) -> str:
    return (printed.BY_STATE if variable == STATE else printed.RELATIVITIES[coverage]).printed.number


def read_credibility_constant(
    transcript: Transcript, coverage: str, variable: str, levels: dict[str, PrintedLevel], rule: str
) -> None:
    """Sets K from the notes, or else to the roundest value that gives the printed credibilities."""
    settings, key = transcript.settings, f"coverages.{coverage}.analysis.variables.{variable}.k"
    volume = "occurrences" if rule == "occurrences" else "five_year_loss_costs"
    spans = [
        _constants_giving([level.relativities["credibility"].value], level.totals[volume].value, rule)
        for level in levels.values()
        if volume in level.totals and level.totals[volume].value
    ]
    words, number = _WORDS.get(variable, variable), _table_number(coverage, variable)
    stated = transcript.notes.values(_STATED[coverage].replace("{words}", words))
    if not stated and coverage in _FOR_THE_COVERAGE and (spans or variable != TOP):
        stated = transcript.notes.first(_FOR_THE_COVERAGE[coverage])
    if spans and not any(2 * within(k.value, spans) >= len(spans) for k in stated):
        stated = []  # the table contradicts it, so K is inferred, and the note is left unread
    transcript.read(key, f"K for {printed.COVERAGES[coverage].name} by {words}", stated)
    if spans:
        transcript.checks.append(_check(key, number, list(levels.values()), volume, rule))
    whole = transcript.cell(printed.EXPERIENCE[coverage].sheet, "all/total", volume)
    if variable in ("territory", STATE) and whole and levels and key in settings:
        _check_for_lost_level(transcript, key, levels, whole.value, rule)
    if not spans and whole and levels:
        spans = [_constants_giving(_credibilities(levels), whole.value, rule)]
    if k := roundest(spans):
        settings.infer(key, k, f"The value used gives the credibilities in Table {number}")
    settings.require(key, f"the credibility constant, from the notes to Table {number}")


def _check(key: str, number: str, levels: list[PrintedLevel], volume: str, rule: str) -> Check:
    known = [level for level in levels if volume in level.totals]

    def credibilities(k: float) -> Iterator[float]:
        for level in known:
            p = level.totals[volume].value
            yield min(math.floor(1000 * math.sqrt(p / k)) / 1000, 1) if rule == "occurrences" else p / (p + k)

    cells = [level.relativities["credibility"] for level in known]
    return Check(f"Table {number}'s credibility", cells, [key], credibilities)


def _credibilities(levels: dict[str, PrintedLevel]) -> list[float]:
    return [level.relativities["credibility"].value for level in levels.values()]


def _check_for_lost_level(
    transcript: Transcript, key: str, levels: dict[str, PrintedLevel], whole: float, rule: str
) -> None:
    """No table has the territories' or the states' volumes, so only their credibilities show that one is lost."""
    least, _ = _constants_giving(_credibilities(levels), whole, rule)
    share = float(transcript.settings.text(key)) / least if least else 1
    if share < 0.99:
        place = next(iter(levels.values())).relativities["credibility"].line.place
        transcript.remarks.append(
            f"The credibilities that start at {place} account for only {share:.0%} of the experience. "
            f"A row may be lost, or {key} wrong."
        )


def _volumes_per_k(z: float, rule: str) -> Span:
    """P / K for the least and the greatest credibility that prints as z. A square root is truncated, not rounded."""
    if rule == "occurrences":
        return z**2, (z + 2 * PRINTED_ROUNDING) ** 2 if z < 1 else math.inf
    low, high = max(z - PRINTED_ROUNDING, 0), z + PRINTED_ROUNDING
    return low / (1 - low) if low < 1 else math.inf, high / (1 - high) if high < 1 else math.inf


def _constants_giving(credibilities: list[float], volume: float, rule: str) -> Span:
    """The constants at which levels with these credibilities have this volume among them."""
    spans = [_volumes_per_k(z, rule) for z in credibilities]
    least, most = sum(low for low, _ in spans), sum(high for _, high in spans)
    return volume / most, volume / least if least else math.inf


def infer_balancing_factor(
    transcript: Transcript, coverage: str, variable: str, levels: dict[str, PrintedLevel]
) -> None:
    """Sets one only where balancing on the latest year's loss costs does not give the printed column."""
    spans, weighted, weights = [], [], []
    for cells, totals in levels.values():
        formula, z = cells["formula_relativity"].value, cells["credibility"].value
        if formula > 0 and 0 <= z <= 1:
            relativity, balanced = formula**z, cells["balanced_relativity"].value
            spans.append(((balanced - PRINTED_ROUNDING) / relativity, (balanced + PRINTED_ROUNDING) / relativity))
            if totals:
                weights.append(totals["latest_loss_costs"].value)
                weighted.append(weights[-1] * relativity)
    if not spans:
        return
    best, why = most_agreed(spans), "since the circular has no loss costs to balance on"
    if len(weights) == len(spans):
        if sum(weighted) and within(sum(weights) / sum(weighted), spans) >= within(sum(best) / 2, spans):
            return
        why = "which balancing on the latest year's loss costs does not"
    transcript.settings.infer(
        f"coverages.{coverage}.analysis.variables.{variable}.balancing_factor",
        roundest([best], 5 if best[0] >= 1 else 4),
        f"The value used gives the balanced relativities in Table {_table_number(coverage, variable)}, {why}",
    )
