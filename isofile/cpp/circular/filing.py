"""The package policy's config and its own input tables, from the circular's tables and notes."""

import re
from itertools import takewhile

from isofile.cpp.circular import tables
from isofile.cpp.circular.analyses import draw_up_analysis
from isofile.cpp.circular.tables import COVERAGES
from isofile.cpp.config import SIDES, CppConfig, ManualSettings, PmfCaps
from isofile.cpp.tables import filing_specs
from isofile.errors import listing
from isofile.reading.circulars.cover import HISTORY, read_manual_heads, titled
from isofile.reading.circulars.lines import PrintedValue, commonest
from isofile.reading.circulars.transcript import Transcript
from isofile.reading.values import squashed

_FROM_CELLS = ("bg1", "bg2", "scl")
"""The coverages whose loss costs in Table 2 are their analyses' totals."""
_PAGE = "manual_pages.pages.package-modification-factors"


def transcribe(transcript: Transcript) -> None:
    settings = transcript.settings
    read_manual_heads(transcript, tables.MANUAL_PAGE)
    transcript.stated(f"{_PAGE}.page", r"\b([A-Z]{2,4}-PMF-\d+)\b")
    caption = transcript.notes_to(tables.MANUAL_PAGE).first(r"\bTable (\S+) Package")
    settings.printed(f"{_PAGE}.table", caption[0] if caption else None)
    _monoline(transcript)
    tops = _types_of_policy(transcript)
    _caps(transcript)
    for side in SIDES:
        current = transcript.cell(tables.PMFS, f"statewide/{side}/total", "current_ipmf")
        settings.printed(f"statewide_current_pmf.{side}", current)
    for name in ("division_two", "other_divisions"):
        settings.printed(f"manual.{name}", commonest(transcript.column(tables.PAGE_AS_PRINTED, name)))
        settings.default(f"manual.{name}", ManualSettings)
    coverages = _coverages(transcript)
    _pmfs(transcript, tops, coverages)


def _monoline(transcript: Transcript) -> None:
    """Table 7 has the word without the code."""
    transcript.stated("monoline", r"\b(?-i:(\d\d) MONOLINE) \d", r"monoline[^.()]{0,20}\(TOP (\d\d)\)")
    transcript.settings.default("monoline", CppConfig)
    code, rows = transcript.settings.text("monoline"), transcript.rows(tables.ONE_WAY)
    if rows:
        transcript.sheets[tables.ONE_WAY] = {(code,) if key == ("monoline",) else key: row for key, row in rows.items()}


def _types_of_policy(transcript: Transcript) -> list[str]:
    names: dict[str, PrintedValue] = {}
    for sheet in (tables.SUMMARY, tables.COMBINED):
        for (top,), cells in transcript.rows(sheet).items():
            if "name" in cells:
                names.setdefault(top, cells["name"]._replace(text=titled(cells["name"].text)))
    assignments = _assignments(transcript, names)
    tops = list(dict.fromkeys([*names, *(key[0] for key in transcript.rows(tables.PMFS) if key[0] != "statewide")]))
    for top in tops:
        key = f"types_of_policy.{top}"
        transcript.settings.printed(f"{key}.name", names.get(top))
        transcript.settings.require(f"{key}.name", "its name, from Table 1", top)
        if top in assignments and assignments[top].text != names[top].text:
            transcript.settings.printed(f"{key}.assignment", assignments[top])
    if not tops:
        transcript.settings.require("types_of_policy", "each code and name in Table 1, as {31: {name: Motel/Hotel}}")
    return tops


def _assignments(transcript: Transcript, names: dict[str, PrintedValue]) -> dict[str, PrintedValue]:
    """The manual page has no codes. Each of its rows goes to the type of policy whose name starts most like it."""
    rows = _whole_labels(transcript, [name.text for name in names.values()])
    likeness = {(text, top): _likeness(text, name.text) for text in rows for top, name in names.items()}
    tops: dict[str, str] = {}
    for (text, top), length in sorted(likeness.items(), key=lambda pair: -pair[1]):
        if text not in tops and top not in tops.values() and (length > 1 or len(tops) + 1 == len(rows) == len(names)):
            tops[text] = top
    found = {}
    for text, cells in rows.items():
        line = next(iter(cells.values())).line
        if text in tops:
            found[tops[text]] = PrintedValue(text, line)
            transcript.sheets.setdefault(tables.PAGE, {})[tops[text],] = cells | {"assignment": found[tops[text]]}
        else:
            transcript.gaps.append(f"Manual page, {line.place}: '{text}' is none of Table 1's types of policy.")
    if rows and (absent := [name.text for top, name in names.items() if top not in found]):
        transcript.gaps.append(f"Manual page: no row was found for {listing(absent)}.")
    return found


def _likeness(one: str, other: str) -> int:
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(squashed(one), squashed(other), strict=False))))


def _whole_labels(transcript: Transcript, names: list[str]) -> dict[str, dict[str, PrintedValue]]:
    """The manual page's rows. A label that wrapped starts at the line that starts like a type of policy's name."""

    def starts(text: str) -> bool:
        return any(_likeness(text, name) > 2 for name in names)

    lines, rows = transcript.lines_of(tables.MANUAL_PAGE), {}
    for (text,), cells in transcript.rows(tables.PAGE_AS_PRINTED).items():
        line = cells["property"].line
        at = lines.index(line)
        before, after = (
            each.text if len(each.cells) == 1 and abs(each.number - line.number) == 1 and each.text.istitle() else ""
            for each in (lines[max(at - 1, 0)], lines[min(at + 1, len(lines) - 1)])
        )
        if starts(before) and not starts(text):
            text = f"{before} {text}"
        elif after.isalpha() and not starts(after) and not text.endswith(after):
            text = f"{text} {after}"
        rows[text] = cells
    return rows


def _caps(transcript: Transcript) -> None:
    transcript.stated("caps.pmf", "upper cap of #", "limited to a maximum of #")
    transcript.stated("caps.implicit_min", "minimum value of #")
    transcript.stated("caps.implicit_max", "maximum value of #")
    for name in ("pmf", "implicit_min", "implicit_max"):
        transcript.settings.default(f"caps.{name}", PmfCaps)


def _coverages(transcript: Transcript) -> list[str]:
    """Those of Table 2, where a star marks a multistate one."""
    settings, rows = transcript.settings, transcript.rows(tables.PMFS)
    lines = {key[2]: cells["loss_costs"].line for key, cells in rows.items() if key[2] in COVERAGES}
    starred = {key for key, line in lines.items() if re.match(r"\\?\*(?!\*)[^*]*$", line.printed)}
    coverages = [key for key in COVERAGES if key in lines or not lines]
    for key in coverages:
        coverage = COVERAGES[key]
        settings.give(f"coverages.{key}.name", coverage.name)
        settings.give(f"coverages.{key}.side", coverage.side)
        if key in starred:
            settings.printed(f"coverages.{key}.multistate", PrintedValue("true", lines[key]))
        elif coverage.is_multistate and len(starred) < 2:
            settings.method(f"coverages.{key}.multistate", "true")
        if key in _FROM_CELLS:
            settings.method(f"coverages.{key}.loss_costs_from_cells", "true")
        if key in tables.EXPERIENCE:
            draw_up_analysis(transcript, key)
    return coverages


def _pmfs(transcript: Transcript, tops: list[str], coverages: list[str]) -> None:
    specs, rows = filing_specs(tops, coverages), transcript.rows(tables.PMFS)
    implicit = transcript.input_table("tables.implicit_pmfs", specs["implicit_pmfs"], required=True)
    for (top, _, coverage), cells in rows.items():
        if top in tops and coverage in coverages:
            implicit.add((top, coverage), {"current_ipmf": cells["current_ipmf"]} if coverage in _FROM_CELLS else cells)
    if not implicit.rows:
        implicit.expect(tables.TABLE_2)
    current = transcript.input_table("tables.current_pmfs", specs["current_pmfs"], required=True)
    for top in tops:
        for side in SIDES:
            current.add((top,), rows.get((top, side, "total"), {}), **{side: "current_ipmf"})
            current.add((top,), transcript.rows(tables.SUMMARY).get((top,), {}), **{side: f"{side}_current"})
        current.add((top,), transcript.rows(tables.COMBINED).get((top,), {}), combined="current")
    if not current.rows:
        current.expect(tables.TABLE_1)
    transcript.input_table("tables.history", specs["history"]).add_all(transcript.rows(HISTORY))
