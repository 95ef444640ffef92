"""The package policy's config and its own input tables, from the circular's tables and notes."""

import re
from collections.abc import Iterator

from isofile.cpp.circular import printed
from isofile.cpp.circular.analyses import read_analysis
from isofile.cpp.circular.printed import COVERAGES
from isofile.cpp.config import SIDES, CppConfig, ManualSettings, PmfCaps
from isofile.cpp.tables import filing_specs
from isofile.engine.circular_cover import HISTORY, read_manual_headings, titled
from isofile.errors import listing
from isofile.reading.circulars.confirmation import confirm_notes
from isofile.reading.circulars.limits import UPPER, limits_in
from isofile.reading.circulars.lines import CircularLine, PrintedValue, commonest
from isofile.reading.circulars.transcript import Check, Transcript
from isofile.reading.values import squashed

_FROM_CELLS = ("bg1", "bg2", "scl")
"""The coverages whose loss costs in Table 2 are their analyses' totals."""
_CAPPED = {
    "pmf": r"(?<!implicit )(?:PMFs?|(?<!modification )factors?|(?<!implicit )package modification)",
    "implicit": "IPMFs?|implicit",
}
_PAGE = "manual_pages.pages.package-modification-factors"


def transcribe(transcript: Transcript) -> None:
    settings = transcript.settings
    read_manual_headings(transcript, printed.MANUAL_PAGE)
    pages = transcript.notes.values(r"\b([A-Z]{2,4}-PMF-\d+)\b")
    settings.printed(f"{_PAGE}.page", transcript.agreed("the manual page's number", pages))
    caption = transcript.notes_to(printed.MANUAL_PAGE).first(r"\bTable (\S+) Package")
    settings.printed(f"{_PAGE}.table", caption[0] if caption else None)
    _monoline(transcript)
    tops = _types_of_policy(transcript)
    _caps(transcript)
    for side in SIDES:
        current = transcript.cell(printed.PMFS, f"statewide/{side}/total", "current_ipmf")
        settings.printed(f"statewide_current_pmf.{side}", current)
    for name in ("division_two", "other_divisions"):
        settings.printed(f"manual.{name}", commonest(transcript.column(printed.PAGE_AS_PRINTED, name)))
        settings.default(f"manual.{name}", ManualSettings)
        for (top,), cells in transcript.rows(printed.PAGE).items():
            if name in cells and not cells[name].says(settings.text(f"manual.{name}")):
                settings.printed(f"types_of_policy.{top}.{name}", cells[name])
    coverages = _coverages(transcript)
    _pmfs(transcript, tops, coverages)
    transcript.checks += _cap_checks(transcript)
    confirm_notes(transcript)


def _monoline(transcript: Transcript) -> None:
    """Sets the monoline code, and puts it in Table 7, which has the word without the code."""
    codes = transcript.notes.values(r"\b(?-i:(\d\d) MONOLINE) \d", r"monoline[^.()]{0,20}\(TOP (\d\d)\)")
    transcript.settings.printed("monoline", transcript.agreed("the monoline code", codes))
    transcript.settings.default("monoline", CppConfig)
    code, rows = transcript.settings.text("monoline"), transcript.rows(printed.ONE_WAY)
    if rows:
        transcript.sheets[printed.ONE_WAY] = {
            (code,) if key == ("monoline",) else key: row for key, row in rows.items()
        }


def _types_of_policy(transcript: Transcript) -> list[str]:
    """Sets their names, and returns their codes."""
    names: dict[str, PrintedValue] = {}
    for sheet in (printed.SUMMARY, printed.COMBINED):
        for (top,), cells in transcript.rows(sheet).items():
            if "name" in cells:
                names.setdefault(top, cells["name"]._replace(text=titled(cells["name"].text)))
    assignments = _assignments(transcript, names)
    in_table_2 = [top for top, _, _ in transcript.rows(printed.PMFS) if top != "statewide"]
    tops = list(dict.fromkeys([*names, *in_table_2]))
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
    """Each type of policy's label on the manual page. Also files the page's rows under their codes."""
    rows = _whole_labels(transcript, [name.text for name in names.values()])
    tops = _match_labels(list(rows), {top: name.text for top, name in names.items()})
    found = {}
    for text, cells in rows.items():
        line = cells["property"].line
        if text in tops:
            found[tops[text]] = PrintedValue(text, line)
            transcript.sheets.setdefault(printed.PAGE, {})[tops[text],] = cells | {"assignment": found[tops[text]]}
        else:
            transcript.gaps.append(f"Manual page, {line.place}: '{text}' is none of Table 1's types of policy.")
    if rows and (absent := [name.text for top, name in names.items() if top not in found]):
        transcript.gaps.append(f"Manual page: no row was found for {listing(absent)}.")
    return found


def _match_labels(labels: list[str], names: dict[str, str]) -> dict[str, str]:
    """The manual page has no codes. Each label gets that of the type of policy whose name starts most like it."""
    lengths = {(label, top): _common_start(label, name) for label in labels for top, name in names.items()}
    tops: dict[str, str] = {}
    for label, top in sorted(lengths, key=lambda pair: -lengths[pair]):
        is_last_pair = len(tops) + 1 == len(labels) == len(names)
        if label not in tops and top not in tops.values() and (lengths[label, top] > 1 or is_last_pair):
            tops[label] = top
    return tops


def _common_start(label: str, name: str) -> int:
    """How many letters the two have in common at their start."""
    label, name = squashed(label), squashed(name)
    return max(length for length in range(len(label) + 1) if name.startswith(label[:length]))


def _whole_labels(transcript: Transcript, names: list[str]) -> dict[str, dict[str, PrintedValue]]:
    """The manual page's rows. A label that wrapped starts at the line that starts like a type of policy's name."""

    def starts(text: str) -> bool:
        return any(_common_start(text, name) > 2 for name in names)

    lines, rows = transcript.lines_of(printed.MANUAL_PAGE), {}
    for (text,), cells in transcript.rows(printed.PAGE_AS_PRINTED).items():
        line = cells["property"].line
        at = lines.index(line)
        before = _wrapped_part(lines[max(at - 1, 0)], line)
        after = _wrapped_part(lines[min(at + 1, len(lines) - 1)], line)
        if starts(before) and not starts(text):
            text = f"{before} {text}"
        elif after.isalpha() and not starts(after) and not text.endswith(after):
            text = f"{text} {after}"
        rows[text] = cells
    return rows


def _wrapped_part(neighbor: CircularLine, row: CircularLine) -> str:
    """The text of a line next to a row, if it could be part of the row's label."""
    is_adjacent = abs(neighbor.number - row.number) == 1
    return neighbor.text if is_adjacent and len(neighbor.cells) == 1 and neighbor.text.istitle() else ""


def _caps(transcript: Transcript) -> None:
    sentences = [sentence for sentence in transcript.notes.sentences if sentence.has("PMF|factor|implicit")]
    limits = [limit for sentence in sentences for limit in limits_in(sentence, "factor", _CAPPED)]
    caps = [limit.value for limit in limits if (limit.subject, limit.end) == ("pmf", UPPER)]
    # An implicit PMF is "capped" at either end, so a limit's size tells which it is.
    implicit = [limit.value for limit in limits if limit.subject == "implicit"]
    for key, what, stated in (
        ("caps.pmf", "the maximum PMF", caps),
        ("caps.implicit_min", "the minimum implicit PMF", [limit for limit in implicit if limit.value < 1]),
        ("caps.implicit_max", "the maximum implicit PMF", [limit for limit in implicit if limit.value >= 1]),
    ):
        transcript.read(key, what, stated)
        transcript.settings.default(key, PmfCaps)


def _cap_checks(transcript: Transcript) -> Iterator[Check]:
    """A PMF that is indicated above the cap is at the cap. Table 2 can only contradict the implicit PMFs' limits."""
    totals, implicit = [], []
    for (top, _, coverage), row in transcript.rows(printed.PMFS).items():
        if top == "statewide" or not row.keys() >= {"indicated_pmf", "capped_pmf"}:
            continue
        if coverage == "total":
            totals.append(row)
        elif f"coverages.{coverage}.multistate" not in transcript.settings:
            implicit.append(row["capped_pmf"])

    def capped(cap: float) -> Iterator[float]:
        for row in totals:
            yield cap if row["indicated_pmf"].value > cap else min(row["capped_pmf"].value, cap)

    def limited(least: float, most: float) -> list[float]:
        return [min(max(cell.value, least), most) for cell in implicit]

    yield Check("Table 2's capped PMF", [row["capped_pmf"] for row in totals], ["caps.pmf"], capped, is_limit=True)
    keys = ["caps.implicit_min", "caps.implicit_max"]
    yield Check("Table 2's capped implicit PMF", implicit, keys, limited, is_limit=True)


def _coverages(transcript: Transcript) -> list[str]:
    """Sets the coverages of Table 2, where a star marks a multistate one, and returns their keys."""
    settings, rows = transcript.settings, transcript.rows(printed.PMFS)
    lines = {key: cells["loss_costs"].line for (_, _, key), cells in rows.items() if key in COVERAGES}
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
        if key in printed.EXPERIENCE:
            read_analysis(transcript, key)
    return coverages


def _pmfs(transcript: Transcript, tops: list[str], coverages: list[str]) -> None:
    """The input tables of implicit PMFs, current PMFs and prior revisions."""
    specs, rows = filing_specs(tops, coverages), transcript.rows(printed.PMFS)
    implicit = transcript.input_table("tables.implicit_pmfs", specs["implicit_pmfs"], required=True)
    for (top, _, coverage), cells in rows.items():
        if top in tops and coverage in coverages:
            implicit.add((top, coverage), {"current_ipmf": cells["current_ipmf"]} if coverage in _FROM_CELLS else cells)
    if not implicit.rows:
        implicit.expect(printed.TABLE_2)
    current = transcript.input_table("tables.current_pmfs", specs["current_pmfs"], required=True)
    for top in tops:
        for side in SIDES:
            current.add((top,), rows.get((top, side, "total"), {}), **{side: "current_ipmf"})
            current.add((top,), transcript.rows(printed.SUMMARY).get((top,), {}), **{side: f"{side}_current"})
        current.add((top,), transcript.rows(printed.COMBINED).get((top,), {}), combined="current")
    if not current.rows:
        current.expect(printed.TABLE_1)
    transcript.input_table("tables.history", specs["history"]).add_all(transcript.rows(HISTORY))
