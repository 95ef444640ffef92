"""Each coverage's relativity analysis, from the circular: its settings and its input tables."""

from itertools import takewhile
from typing import NamedTuple

from isofile.cpp.circular import printed
from isofile.cpp.circular.constants import PrintedLevel, infer_balancing_factor, read_credibility_constant
from isofile.cpp.config import MULTILINE, STATE, TOP
from isofile.cpp.tables import analysis_specs
from isofile.reading.circulars.lines import PrintedValue
from isofile.reading.circulars.matcher import Rows
from isofile.reading.circulars.notes import Notes
from isofile.reading.circulars.transcript import InputTable, Transcript
from isofile.reading.values import bare

_DEVELOPED = {"basis.adjustments": "developed to ultimate"}
_SMOOTHED = {"basis.adjustments": "developed to ultimate, with excess losses smoothed"}
_LEAST_SQUARES = {"fit": "least-squares", "scaled": "true", "credibility": "loss-costs"} | _SMOOTHED
_BAILEY = {"fit": "bailey", "credibility": "occurrences"} | _DEVELOPED
_METHODS = {
    "bg1": _LEAST_SQUARES,
    "bg2": {"fit": "one-way", "credibility": "loss-costs", "basis.limits": "the current deductible"} | _SMOOTHED,
    "scl": _LEAST_SQUARES | {"rounded_mean": "true"},
    "inland_marine": {"fit": "marginal", "credibility": "none", "pooled": "true", "rounded_mean": "true"},
    **dict.fromkeys(("olt", "mc", "local_products", "products"), _BAILEY),
}


class _Analysis(NamedTuple):
    """Writes one coverage's analysis into the transcript."""

    transcript: Transcript
    coverage: str

    @property
    def key(self) -> str:
        return f"coverages.{self.coverage}.analysis"

    def table(self, name: str, spec: str = "") -> InputTable:
        variables = [(variable, 0) for variable in printed.EXPERIENCE[self.coverage].sheet.keys.split()[1:]]
        specs = analysis_specs(self.coverage, [], variables)
        return self.transcript.input_table(f"{self.key}.{name}", specs[spec or name], required=True)

    def set_table_number(self, role: str, table: printed.DeclaredTable) -> None:
        self.transcript.settings.give(f"{self.key}.table_numbers.{role}", table.sheet.name.partition("_")[0])


def read_analysis(transcript: Transcript, coverage: str) -> None:
    """Sets a coverage's method, constants and table numbers, and fills its input tables."""
    analysis = _Analysis(transcript, coverage)
    for name, value in _METHODS[coverage].items():
        transcript.settings.method(f"{analysis.key}.{name}", value)
    _basis(analysis)
    if coverage == "bg2":
        _one_way(analysis)
        return
    _restore_zeros(transcript, coverage)
    levels = _levels(transcript, coverage)
    # The cells have only two variables. With a third, the printed relativities stand in for a fit.
    may_have_territories = coverage in ("bg1", "olt") and not levels[TOP]
    is_carried = len(levels) > 2 or may_have_territories or coverage == "inland_marine"
    for variable, by_code in levels.items():
        key = f"{analysis.key}.variables.{variable}"
        if coverage == "inland_marine":
            transcript.settings.give(key, "")
            continue
        read_credibility_constant(transcript, coverage, variable, by_code, _METHODS[coverage]["credibility"])
        if variable not in (TOP, STATE) and any(code.startswith("0") for code in by_code):
            transcript.settings.give(f"{key}.digits", str(min(map(len, by_code))))
        if is_carried:
            infer_balancing_factor(transcript, coverage, variable, by_code)
    _cells(analysis, "cells", printed.EXPERIENCE[coverage])
    if is_carried:
        _carried(analysis, list(levels)[:2])
    if STATE in levels:
        _states(analysis)
    if coverage == "products":
        _differentials(analysis)
    analysis.set_table_number("relativities", printed.RELATIVITIES[coverage])
    analysis.set_table_number("experience", printed.EXPERIENCE[coverage])


def _basis(analysis: _Analysis) -> None:
    """From the experience table's own headings, since a summary of the data may be left from an earlier review."""
    transcript, key = analysis.transcript, f"{analysis.key}.basis"
    table = printed.EXPERIENCE[analysis.coverage].printed
    rows = transcript.readings[table].placed if table in transcript.readings else []
    headings = Notes(list(takewhile(lambda line: line not in rows, transcript.lines_of(table))))
    endings = headings.values("@")
    if span := headings.first(r"(\d{4}) ?- ?(\d{4})\b"):
        first, last = span
        transcript.settings.printed(f"{key}.years", last._replace(text=f"{last.value - first.value + 1:g}"))
        endings += [] if headings.first("(fiscal)") else [last._replace(text=f"{last.text}-12-31")]
    for count in headings.first(r"\b(\d\d?) ?- ?year\b"):
        transcript.settings.printed(f"{key}.years", count)
    transcript.settings.printed(f"{key}.ending", endings[0] if endings else None)
    for words in headings.first("(basic limit)"):
        transcript.settings.printed(f"{key}.limits", words._replace(text="basic limits"))


def _one_way(analysis: _Analysis) -> None:
    transcript, table = analysis.transcript, analysis.table("cells", "one_way_cells")
    stated = r"\band K #", r"ten year [^.]{1,200} K is [a-z ]+#"
    transcript.stated(f"{analysis.key}.variables.top.k", "K for Basic Group II", *stated)
    if f"{analysis.key}.variables.top.k" not in transcript.settings:
        transcript.settings.give(f"{analysis.key}.variables.top", "")
    for key, cells in transcript.rows(printed.ONE_WAY).items():
        if key == (MULTILINE,):
            table.add(key, {"credibility": cells["credibility"]})
        elif key[0] not in ("coverage", "multiline_total"):
            table.add(key, cells)
    if not table.rows:
        table.expect(printed.TABLE_7)
    analysis.set_table_number("relativities", printed.EXPERIENCE["bg2"])


def _restore_zeros(transcript: Transcript, coverage: str) -> None:
    """A class may be 03 in the experience and 3 among the relativities."""
    sheet, experience = printed.RELATIVITIES[coverage].sheet, printed.EXPERIENCE[coverage].sheet
    variable = experience.keys.split()[1]
    codes = {(variable, bare(code)): (variable, code) for _, code in transcript.rows(experience)}
    if rows := transcript.rows(sheet):
        transcript.sheets[sheet] = {
            codes.get((name, bare(code)), (name, code)): cells for (name, code), cells in rows.items()
        }


def _levels(transcript: Transcript, coverage: str) -> dict[str, dict[str, PrintedLevel]]:
    """The printed levels by variable and code. The variables are in the order of the fit."""
    experience = printed.EXPERIENCE[coverage].sheet
    totals, variable = transcript.rows(experience), experience.keys.split()[1]
    levels: dict[str, dict[str, PrintedLevel]] = {TOP: {}, variable: {}}
    for (name, code), cells in transcript.rows(printed.RELATIVITIES[coverage].sheet).items():
        total_key = {TOP: (code, "total"), variable: ("all", code)}.get(name, ())
        levels.setdefault(name, {})[code] = PrintedLevel(cells, totals.get(total_key, {}))
    if coverage == "local_products":
        state_total = transcript.rows(printed.OWN_STATE.sheet).get(("all", "total"), {})
        rows = transcript.rows(printed.STATES).items()
        levels[STATE] = {
            rank: PrintedLevel(cells, state_total if _is_filing_state(transcript, cells) else {})
            for (rank,), cells in rows
        }
    return levels


def _is_filing_state(transcript: Transcript, cells: dict[str, PrintedValue]) -> bool:
    return STATE in cells and cells[STATE].text.casefold() == transcript.settings.text("state").casefold()


def _cells(analysis: _Analysis, name: str, source: printed.DeclaredTable) -> None:
    table, rows = analysis.table(name), analysis.transcript.rows(source.sheet)
    table.add_all({key: cells for key, cells in rows.items() if key[0] != "all" and key[1] != "total"})
    if not table.rows:
        table.expect(source.printed)


def _carried(analysis: _Analysis, in_cells: list[str]) -> None:
    """The printed relativities. Credibility is carried too for a variable that the cells lack."""
    table, source = analysis.table("carried"), printed.RELATIVITIES[analysis.coverage]
    why = "the constants of its fit are" if analysis.coverage == "inland_marine" else "cells by territory or state are"
    analysis.transcript.settings.give(table.setting, table.file, f"in place of a fit: {why} not printed")
    for key, cells in analysis.transcript.rows(source.sheet).items():
        relativity = {"formula_relativity": cells.get("formula_relativity") or cells["balanced_relativity"]}
        table.add(key, relativity if key[0] in in_cells else cells)
    if not table.rows:
        table.expect(source.printed)


def _states(analysis: _Analysis) -> None:
    """The states' relativities, and the filing state's own cells, which give its credibility."""
    transcript, table = analysis.transcript, analysis.table("carried_states")
    for key, cells in transcript.rows(printed.STATES).items():
        is_filing_state = _is_filing_state(transcript, cells)
        table.add(key, {name: cell for name, cell in cells.items() if name != "credibility" or not is_filing_state})
    if not table.rows:
        table.expect(printed.BY_STATE.printed)
    _cells(analysis, "state_cells", printed.OWN_STATE)
    analysis.set_table_number("states", printed.BY_STATE)
    analysis.set_table_number("state_experience", printed.OWN_STATE)


def _differentials(analysis: _Analysis) -> None:
    """The state differentials for products, which are in a note beneath the relativities."""
    transcript = analysis.transcript
    rows: Rows = {}
    for top, differential in transcript.notes_to(printed.RELATIVITIES["products"].printed).find(r"\bTOP (\d\w): #"):
        rows.setdefault((top.text,), {"differential": differential})
        transcript.used([differential])
    if rows:
        transcript.sheets[printed.DIFFERENTIALS] = rows
        analysis.table("differentials").add_all(rows)
    elif not transcript.rows(printed.RELATIVITIES["products"].sheet):
        transcript.gaps.append("Any differentials for products are beneath Table 14, so the run is without them.")
