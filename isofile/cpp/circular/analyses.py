"""Each coverage's relativity analysis: its constants, settings and input tables, from the circular's print."""

import math
from typing import NamedTuple

from isofile.cpp.circular import tables
from isofile.cpp.config import MULTILINE, STATE, TOP
from isofile.cpp.tables import analysis_specs
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.transcript import InputTable, Span, Transcript, most_agreed, roundest, within
from isofile.reading.values import bare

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


class PrintedLevel(NamedTuple):
    relativities: dict[str, PrintedValue]
    totals: dict[str, PrintedValue]
    """Its row of totals in the experience table, if that has the variable."""


def _table_number(coverage: str, variable: str) -> str:
    return (tables.BY_STATE if variable == STATE else tables.RELATIVITIES[coverage]).printed.number


def credibility_constant(
    transcript: Transcript, coverage: str, variable: str, levels: dict[str, PrintedLevel], rule: str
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


def _credibilities(levels: dict[str, PrintedLevel]) -> list[float]:
    return [each.relativities["credibility"].value for each in levels.values()]


def _check_the_levels(
    transcript: Transcript, key: str, levels: dict[str, PrintedLevel], whole: float, rule: str
) -> None:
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


def balancing_factor(transcript: Transcript, coverage: str, variable: str, levels: dict[str, PrintedLevel]) -> None:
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


_LEAST_SQUARES = {"fit": "least-squares", "scaled": "true", "credibility": "loss-costs"}
_BAILEY = {"fit": "bailey", "credibility": "occurrences"}
_METHODS = {
    "bg1": _LEAST_SQUARES,
    "bg2": {"fit": "one-way", "credibility": "loss-costs"},
    "scl": _LEAST_SQUARES | {"rounded_mean": "true"},
    "inland_marine": {"fit": "marginal", "credibility": "none", "pooled": "true", "rounded_mean": "true"},
    **dict.fromkeys(("olt", "mc", "local_products", "products"), _BAILEY),
}


class _Analysis(NamedTuple):
    transcript: Transcript
    coverage: str

    @property
    def key(self) -> str:
        return f"coverages.{self.coverage}.analysis"

    def table(self, name: str, spec: str = "") -> InputTable:
        variables = [(each, 0) for each in tables.EXPERIENCE[self.coverage].sheet.keys.split()[1:]]
        specs = analysis_specs(self.coverage, [], variables)
        return self.transcript.input_table(f"{self.key}.{name}", specs[spec or name], required=True)

    def number(self, role: str, table: tables.DeclaredTable) -> None:
        self.transcript.settings.give(f"{self.key}.table_numbers.{role}", table.sheet.name.partition("_")[0])


def draw_up_analysis(transcript: Transcript, coverage: str) -> None:
    analysis = _Analysis(transcript, coverage)
    for name, value in _METHODS[coverage].items():
        transcript.settings.method(f"{analysis.key}.{name}", value)
    if coverage == "bg2":
        _one_way(analysis)
        return
    _restore_zeros(transcript, coverage)
    levels = _levels(transcript, coverage)
    may_have_territories = coverage in ("bg1", "olt") and not levels[TOP]
    is_carried = len(levels) > 2 or may_have_territories or coverage == "inland_marine"
    for variable, own in levels.items():
        key = f"{analysis.key}.variables.{variable}"
        if coverage == "inland_marine":
            transcript.settings.give(key, "")
            continue
        credibility_constant(transcript, coverage, variable, own, _METHODS[coverage]["credibility"])
        if variable not in (TOP, STATE) and any(code.startswith("0") for code in own):
            transcript.settings.give(f"{key}.digits", str(min(map(len, own))))
        if is_carried:
            balancing_factor(transcript, coverage, variable, own)
    _cells(analysis, "cells", tables.EXPERIENCE[coverage])
    if is_carried:
        _carried(analysis, list(levels)[:2])
    if STATE in levels:
        _states(analysis)
    if coverage == "products":
        _differentials(analysis)
    analysis.number("relativities", tables.RELATIVITIES[coverage])
    analysis.number("experience", tables.EXPERIENCE[coverage])


def _one_way(analysis: _Analysis) -> None:
    transcript, table = analysis.transcript, analysis.table("cells", "one_way_cells")
    transcript.stated(f"{analysis.key}.variables.top.k", r"\band K #", r"ten year [^.]+ K is [a-z ]+#")
    if f"{analysis.key}.variables.top.k" not in transcript.settings:
        transcript.settings.give(f"{analysis.key}.variables.top", "")
    for key, cells in transcript.rows(tables.ONE_WAY).items():
        if key[0] not in ("coverage", "multiline_total"):
            table.add(key, {"credibility": cells["credibility"]} if key[0] == MULTILINE else cells)
    if not table.rows:
        table.expect(tables.TABLE_7)
    analysis.number("relativities", tables.EXPERIENCE["bg2"])


def _restore_zeros(transcript: Transcript, coverage: str) -> None:
    """A class may be 03 in the experience and 3 among the relativities."""
    sheet, experience = tables.RELATIVITIES[coverage].sheet, tables.EXPERIENCE[coverage].sheet
    variable = experience.keys.split()[1]
    codes = {(variable, bare(code)): (variable, code) for _, code in transcript.rows(experience)}
    if rows := transcript.rows(sheet):
        transcript.sheets[sheet] = {codes.get((key[0], bare(key[1])), key): cells for key, cells in rows.items()}


def _levels(transcript: Transcript, coverage: str) -> dict[str, dict[str, PrintedLevel]]:
    """By variable, in the order of the fit."""
    experience = tables.EXPERIENCE[coverage].sheet
    totals, variable = transcript.rows(experience), experience.keys.split()[1]
    levels: dict[str, dict[str, PrintedLevel]] = {TOP: {}, variable: {}}
    for (name, code), cells in transcript.rows(tables.RELATIVITIES[coverage].sheet).items():
        margin = {TOP: (code, "total"), variable: ("all", code)}.get(name, ())
        levels.setdefault(name, {})[code] = PrintedLevel(cells, totals.get(margin, {}))
    if coverage == "local_products":
        own = transcript.rows(tables.OWN_STATE.sheet).get(("all", "total"), {})
        rows = transcript.rows(tables.STATES).items()
        levels[STATE] = {
            rank: PrintedLevel(cells, own if _is_own(transcript, cells) else {}) for (rank,), cells in rows
        }
    return levels


def _is_own(transcript: Transcript, cells: dict[str, PrintedValue]) -> bool:
    return STATE in cells and cells[STATE].text.casefold() == transcript.settings.text("state").casefold()


def _cells(analysis: _Analysis, name: str, printed: tables.DeclaredTable) -> None:
    table, rows = analysis.table(name), analysis.transcript.rows(printed.sheet)
    table.add_all({key: cells for key, cells in rows.items() if key[0] != "all" and key[1] != "total"})
    if not table.rows:
        table.expect(printed.printed)


def _carried(analysis: _Analysis, in_cells: list[str]) -> None:
    table, printed = analysis.table("carried"), tables.RELATIVITIES[analysis.coverage]
    why = "the constants of its fit are" if analysis.coverage == "inland_marine" else "cells by territory or state are"
    analysis.transcript.settings.give(table.setting, table.file, f"in place of a fit: {why} not printed")
    for key, cells in analysis.transcript.rows(printed.sheet).items():
        relativity = {"formula_relativity": cells.get("formula_relativity") or cells["balanced_relativity"]}
        table.add(key, relativity if key[0] in in_cells else cells)
    if not table.rows:
        table.expect(printed.printed)


def _states(analysis: _Analysis) -> None:
    transcript, table = analysis.transcript, analysis.table("carried_states")
    for key, cells in transcript.rows(tables.STATES).items():
        is_own = _is_own(transcript, cells)
        table.add(key, {name: each for name, each in cells.items() if name != "credibility" or not is_own})
    if not table.rows:
        table.expect(tables.BY_STATE.printed)
    _cells(analysis, "state_cells", tables.OWN_STATE)
    analysis.number("states", tables.BY_STATE)
    analysis.number("state_experience", tables.OWN_STATE)


def _differentials(analysis: _Analysis) -> None:
    """They are in a note beneath the relativities."""
    transcript = analysis.transcript
    rows: Rows = {}
    for top, differential in transcript.notes_to(tables.RELATIVITIES["products"].printed).find(r"\bTOP (\d\w): #"):
        rows.setdefault((top.text,), {"differential": differential})
        transcript.quoted.add(differential.line)
    if rows:
        transcript.sheets[tables.DIFFERENTIALS] = rows
        analysis.table("differentials").add_all(rows)
    elif not transcript.rows(tables.RELATIVITIES["products"].sheet):
        transcript.gaps.append("Any differentials for products are beneath Table 14, so the run is without them.")
