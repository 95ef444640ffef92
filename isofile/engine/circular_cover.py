"""What every circular says alike: its numbers, state and effective date, prior revisions and manual page headings."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from isofile.reading.circulars.lines import CircularLine, PrintedValue, commonest
from isofile.reading.circulars.notes import Notes
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable, across
from isofile.reading.circulars.transcript import Transcript

CIRCULAR_NUMBER = r"(?<![\w-])(?:LI-)?([A-Z]{2})-\d{4}-\d{2,4}\b"
"""ISO's, or without LI-, an independent bureau's."""
FILING_NUMBER = r"(?<![\w-])([A-Z]{2})-(?:\d{4}|\d\d)-[A-Z][A-Z0-9]{2,7}\b"
MANUAL = (r"LINES MANUAL",)
"""What starts the manual pages."""
PROSE = r"EXPLANATORY NOTES|TABLE OF CONTENTS|^EFFECTIVE DATE|^ADJUSTMENTS\b|^TEN LARGEST|^SIZE OF|SERFF Tracking"
"""Headings of explanatory text, at which a table has ended."""

HISTORY = TargetTable("history_prior-revisions", "filing", "@effective indicated_pct filed_pct implemented_pct")
_BY_FILING = across("filings", "filing")
PRIOR_REVISIONS = PrintedTable(
    "",
    "prior revisions",
    [r"^PRIOR( ISO|$)", r"latest (loss cost )?revisions?\b", r"^Filing( [A-Z]{2}-[\w-]+){2,}$"],
    [
        PrintedRow("(?:dates )?(?:effective|implemented)", HISTORY.at("{filing}", "effective"), spread=_BY_FILING),
        *(
            PrintedRow(f"(?:changes )?{name}", HISTORY.at("{filing}", f"{name}_pct"), spread=_BY_FILING)
            for name in ("indicated", "filed", "implemented")
        ),
    ],
    [PrintedHeading(r"(?:^| )filings?(?P<filings>(?: [A-Z]{2}-[\w-]+)+)$")],
)

_NOT_A_STATE = re.compile(
    r"\b(ADVISORY|BUSINESSOWNERS|COMMERCIAL|DIVISION|FILING|MANUAL|MULTISTATE|NOTES|SECTION|TABLE)\b"
)
_SMALL_WORDS = ("And", "Of", "The")
_CREDIT_LEGEND = r"credit legend[^.:]{0,100}: (.{10,200}?(?<!Inc)\.)(?= )"
_HEADING = re.compile(r"\W*(?!DATE)[A-Z]{4}[A-Z ()]*[*_:]*")
_PAGE_MARKS = rf"(?:Page )?(?:[A-Z]{{1,4}}-){{0,3}}\d{{1,3}}(?: of \d+)?|{CIRCULAR_NUMBER}|{FILING_NUMBER}"
_PAGE_BREAK_LINES = 6
"""How far below its start a heading may continue, with a footer and a running head between."""


def titled(capitals: str) -> str:
    words = capitals.title().replace("'S", "'s").split()
    return " ".join(word.lower() if at and word in _SMALL_WORDS else word for at, word in enumerate(words))


def read_cover(transcript: Transcript) -> None:
    """Sets the state, the filing's and the circular's numbers, and the effective date."""
    settings, lines, circular = transcript.settings, transcript.lines, transcript.circular
    settings.printed("state", commonest(list(_states(lines, circular.title))))
    settings.require("state", "the state's name", "Unknown state")
    earlier = {filing for (filing,) in transcript.rows(HISTORY)}
    filings = [filing for filing in _matches(lines, FILING_NUMBER) if filing.text.startswith(circular.code)]
    settings.printed("filing", commonest([filing for filing in filings if filing.text not in earlier]))
    settings.require("filing", "the filing's number", "Unknown filing")
    not_a_reference = rf"(?<![Cc]ircular )(?<!\[){CIRCULAR_NUMBER}(?! \()"
    settings.printed("circular", next(_matches(lines, not_a_reference), None))
    if "circular" not in settings:
        transcript.remarks.append("The circular's own number was not found. Add it to the config as circular.")
    is_iso = "circular" in settings and settings.text("circular").startswith("LI-")
    settings.give("published_by", "Insurance Services Office, Inc. (ISO)" if is_iso else "an advisory organization")
    transcript.read("takes_effect", "the date on the manual pages", _effective_dates(transcript))
    if "takes_effect" not in settings:
        transcript.gaps.append(
            "The effective date was not found, so the manual pages have none. Add takes_effect to the config."
        )


def _effective_dates(transcript: Transcript) -> list[PrintedValue]:
    """Those in the rule of application under EFFECTIVE DATE. Without that heading, any in such a rule."""
    lines, rule = transcript.lines, "(?:on (?:or|and) after|beginning|starting|commencing) @"
    for at, line in enumerate(lines):
        if re.match(r"EFFECTIVE DATE\b|Effective Date:?$", line.text):
            beneath = takewhile(lambda later: not _HEADING.fullmatch(later.cells[0].text), lines[at + 1 : at + 13])
            section = Notes([line, *beneath])
            if dates := section.values(rule) or section.values("@"):
                return dates
    return transcript.notes.values("(?:written|effective) on (?:or|and) after @")


def read_manual_headings(transcript: Transcript, manual: PrintedTable) -> None:
    """Sets the manual's division, state code, edition and legend, so far as they are printed."""
    settings, lines = transcript.settings, transcript.lines_of(manual)
    division = next(_matches(lines, r"(?<=DIVISION )[A-Z]{3,}(?: - MULTIPLE LINE| (?:- )?BUSINESSOWNERS)?"), None)
    if division:
        number, _, name = division.text.replace("- ", "").partition(" ")
        beneath = transcript.lines[transcript.lines.index(division.line) + 1 :][:_PAGE_BREAK_LINES]
        name = name or next((line.text for line in beneath if re.fullmatch(transcript.circular.title, line.text)), "")
        text = f"DIVISION {number} – {name}" if name else f"DIVISION {number}"
        settings.printed("manual_pages.division", division._replace(text=titled(text)))
    state = re.escape(settings.text("state").upper())
    settings.printed("manual_pages.state_code", next(_matches(lines, rf"(?<={state} \()\d\d(?=\))"), None))
    editions = transcript.notes.values(r"edition date of (\d\d?-\d\d)\b")
    settings.printed("manual_pages.edition", transcript.agreed("the manual's edition", editions))
    if lines:
        rest = transcript.lines[transcript.lines.index(lines[0]) :]
        notices = (PrintedValue(cell.text, line) for line in rest for cell in line.cells if "©" in cell.text)
        if notice := next(notices, None):
            after = rf"(?:[\s|-]+(?:{state}(?: \(\d\d\))?|{_PAGE_MARKS}))+$"
            legend = re.sub(after, "", notice.text[notice.text.index("©") :][:300], flags=re.IGNORECASE)
            settings.printed("manual_pages.legend", notice._replace(text=legend))
    credits = transcript.notes.values(r"(Includes copyrighted material .{0,150}?permission\.?)", _CREDIT_LEGEND)
    settings.printed("manual_pages.credit_legend", credits[0] if credits else None)


def _matches(lines: Sequence[CircularLine], pattern: str) -> Iterator[PrintedValue]:
    compiled = re.compile(pattern)
    return (PrintedValue(found[0], line) for line in lines for found in compiled.finditer(line.text))


def _states(lines: Sequence[CircularLine], title: str) -> Iterator[PrintedValue]:
    """The running heads name the state just before the review or the table, or just after the table's number."""
    head = re.compile(rf"(?:^|(?<=[A-Z]) |(?<= -) )(?:{title}|ADVISORY|(?:TABLE|^Table) [A-D]?\d)")
    for before, line in pairwise(lines):
        names = []
        found = head.search(line.text)
        if found and found.start():
            names.append((line.text[: found.start()].rstrip(" -"), line))
        elif found:
            names.append((before.text, before))
        if re.fullmatch(r"TABLE \d+", before.text, re.IGNORECASE):
            names.append((line.text, line))
        for name, where in names:
            is_name = name.isupper() and re.fullmatch(r"[^\W\d][^\d():/,]{2,30}", name)
            if is_name and not _NOT_A_STATE.search(name):
                yield PrintedValue(titled(name.removeprefix("ENTIRE STATE ")), where)
