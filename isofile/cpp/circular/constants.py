"""Credibility constants and balancing factors: as the notes state them, or as the printed columns imply them."""

import math
from typing import NamedTuple

from isofile.cpp.circular import tables
from isofile.cpp.config import STATE, TOP
from isofile.reading.circulars.inference import Span, most_agreed, roundest, within
from isofile.reading.circulars.lines import Entry
from isofile.reading.circulars.transcript import Transcript

_HALF = 0.0005
"""Half of the last printed place."""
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


class Level(NamedTuple):
    relativities: dict[str, Entry]
    totals: dict[str, Entry]
    """Its row of totals in the experience table, if that has the variable."""


def _table_number(coverage: str, variable: str) -> str:
    return (tables.BY_STATE if variable == STATE else tables.RELATIVITIES[coverage]).printed.number


def credibility_constant(
    transcript: Transcript, coverage: str, variable: str, levels: dict[str, Level], rule: str
) -> None:
    settings, key = transcript.settings, f"coverages.{coverage}.analysis.variables.{variable}.k"
    volume = "occurrences" if rule == "occurrences" else "five_year_loss_costs"
    spans = [
        _constants_giving([level.relativities["credibility"].value], level.totals[volume].value, rule)
        for level in levels.values()
        if volume in level.totals and level.totals[volume].value
    ]
    transcript.stated(key, _STATED[coverage].replace("{words}", _WORDS.get(variable, variable)))
    for stated in transcript.notes.first(_FOR_THE_COVERAGE[coverage]) if coverage in _FOR_THE_COVERAGE else ():
        if variable != TOP or (spans and 2 * within(stated.value, spans) >= len(spans)):
            settings.printed(key, stated)
    whole = transcript.cell(tables.EXPERIENCE[coverage].sheet, "all/total", volume)
    if variable in ("territory", STATE) and whole and levels and key in settings:
        _check_the_levels(transcript, key, levels, whole.value, rule)
    if not spans and whole and levels:
        spans = [_constants_giving(_credibilities(levels), whole.value, rule)]
    if k := roundest(spans):
        settings.infer(key, k, f"It gives the credibilities in Table {_table_number(coverage, variable)}")
    settings.require(key, f"the credibility constant, from the notes to Table {_table_number(coverage, variable)}")


def _credibilities(levels: dict[str, Level]) -> list[float]:
    return [each.relativities["credibility"].value for each in levels.values()]


def _check_the_levels(transcript: Transcript, key: str, levels: dict[str, Level], whole: float, rule: str) -> None:
    """No table has the territories' or the states' volumes, so only their credibilities show that one is lost."""
    least, _ = _constants_giving(_credibilities(levels), whole, rule)
    if least and (share := float(transcript.settings.text(key)) / least) < 0.99:
        place = next(iter(levels.values())).relativities["credibility"].line.place
        transcript.remarks.append(
            f"The credibilities that start at {place} account for only {share:.0%} of the experience. "
            f"A row may be lost, or {key} wrong."
        )


def _volumes_per_k(z: float, rule: str) -> Span:
    """P / K for the least and the greatest credibility that prints as z. A square root is cut, and not rounded."""
    if rule == "occurrences":
        return z**2, (z + 2 * _HALF) ** 2 if z < 1 else math.inf
    low, high = max(z - _HALF, 0), z + _HALF
    return low / (1 - low) if low < 1 else math.inf, high / (1 - high) if high < 1 else math.inf


def _constants_giving(credibilities: list[float], volume: float, rule: str) -> Span:
    """The constants at which levels with these credibilities have this volume among them."""
    least, most = map(sum, zip(*(_volumes_per_k(z, rule) for z in credibilities), strict=True))
    return volume / most, volume / least if least else math.inf


def balancing_factor(transcript: Transcript, coverage: str, variable: str, levels: dict[str, Level]) -> None:
    """Inferred only where balancing on the latest year's loss costs does not give the printed column."""
    printed = [
        (cells["formula_relativity"].value ** cells["credibility"].value, cells["balanced_relativity"].value, totals)
        for cells, totals in levels.values()
        if cells["formula_relativity"].value > 0 and 0 <= cells["credibility"].value <= 1
    ]
    spans = [((balanced - _HALF) / weighted, (balanced + _HALF) / weighted) for weighted, balanced, _ in printed]
    if not spans:
        return
    best, why = most_agreed(spans), "since the circular has no loss costs to balance on"
    if all(totals for *_, totals in printed):
        weights = [totals["latest_loss_costs"].value for *_, totals in printed]
        weighted = sum(weight * each for weight, (each, *_) in zip(weights, printed, strict=True))
        if weighted and within(sum(weights) / weighted, spans) >= within(sum(best) / 2, spans):
            return
        why = "which balancing on the latest year's loss costs does not"
    transcript.settings.infer(
        f"coverages.{coverage}.analysis.variables.{variable}.balancing_factor",
        roundest([best], 5 if best[0] >= 1 else 4),
        f"It gives the balanced relativities in Table {_table_number(coverage, variable)}, {why}",
    )
