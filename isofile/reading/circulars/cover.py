"""What every circular says alike: its numbers, state and effective date, prior revisions and manual page headings."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from isofile.reading.circulars.lines import CircularLine, PrintedValue, commonest
from isofile.reading.circulars.printed import PrintedHeading, PrintedRow, PrintedTable, TargetTable, across
from isofile.reading.circulars.transcript import Transcript

CIRCULAR_NUMBER = r"\bLI-([A-Z]{2})-\d{4}-\d{2,4}\b"
FILING_NUMBER = r"(?<![\w-])([A-Z]{2})-(?:\d{4}|\d\d)-[A-Z][A-Z0-9]{2,7}\b"
MANUAL = (r"LINES MANUAL",)
"""What starts the manual pages."""
PROSE = r"EXPLANATORY NOTES|TABLE OF CONTENTS|^EFFECTIVE DATE|^ADJUSTMENTS\b|^TEN LARGEST|^SIZE OF"

HISTORY = TargetTable("history_prior-revisions", "filing", "@effective indicated_pct filed_pct implemented_pct")
PRIOR_REVISIONS = PrintedTable(
    "",
    "prior revisions",
    [r"^PRIOR( ISO|$)", r"latest (loss cost )?revisions?\b", r"^Filing( [A-Z]{2}-[\w-]+){2,}$"],
    [
        PrintedRow("(?:dates )?(?:effective|implemented)", HISTORY.at("{each}", "effective"), spread=across("filings")),
        *(
            PrintedRow(f"(?:changes )?{name}", HISTORY.at("{each}", f"{name}_pct"), spread=across("filings"))
            for name in ("indicated", "filed", "implemented")
        ),
    ],
    [PrintedHeading(r"(?:^| )filings?(?P<filings>(?: [A-Z]{2}-[\w-]+)+)$")],
)

_NOT_A_STATE = re.compile(
    r"\b(ADVISORY|BUSINESSOWNERS|COMMERCIAL|DIVISION|FILING|MANUAL|MULTISTATE|NOTES|SECTION|TABLE)\b"
)
_SMALL_WORDS = ("And", "Of", "The")
_PAST_A_BREAK = 6
"""How many lines on a heading may continue, with a footer and a running head between."""


def titled(capitals: str) -> str:
    words = capitals.title().replace("'S", "'s").split()
    return " ".join(word.lower() if at and word in _SMALL_WORDS else word for at, word in enumerate(words))


def read_cover(transcript: Transcript) -> None:
    settings, lines = transcript.settings, transcript.lines
    settings.printed("state", commonest(list(_states(lines, transcript.circular.title))))
    settings.require("state", "the state's name", "Unknown state")
    earlier = {key[0] for key in transcript.rows(HISTORY)}
    numbers = [each for each in _everywhere(lines, FILING_NUMBER) if each.text.startswith(transcript.circular.code)]
    settings.printed("filing", commonest([each for each in numbers if each.text not in earlier]))
    settings.require("filing", "the filing's number", "Unknown filing")
    own = (each for each in _everywhere(lines, rf"(?<![Cc]ircular )(?<!\[){CIRCULAR_NUMBER}(?! \()"))
    settings.printed("circular", next(own, None))
    if "circular" not in settings:
        transcript.remarks.append("The circular's own number was not found. Add it to the config as circular.")
    transcript.stated("takes_effect", "(?:written|effective) on or after @")
    if "takes_effect" not in settings:
        transcript.gaps.append("takes_effect was not found, so the manual pages have no date. Add it to the config.")


def read_manual_heads(transcript: Transcript, manual: PrintedTable) -> None:
    """The division, the state's code, the edition and the legend, so far as they are printed."""
    settings, own = transcript.settings, transcript.lines_of(manual)
    if division := next(_everywhere(own, r"(?<=DIVISION )[A-Z]{3,}(?: - MULTIPLE LINE| (?:- )?BUSINESSOWNERS)?"), None):
        number, *name = division.text.replace("- ", "").split()
        beneath = transcript.lines[transcript.lines.index(division.line) + 1 :][:_PAST_A_BREAK]
        name = name or [line.text for line in beneath if re.fullmatch(transcript.circular.title, line.text)][:1]
        text = " – ".join(filter(None, (f"DIVISION {number}", " ".join(name))))
        settings.printed("manual_pages.division", division._replace(text=titled(text)))
    state = re.escape(settings.text("state").upper())
    settings.printed("manual_pages.state_code", next(_everywhere(own, rf"(?<={state} \()\d\d(?=\))"), None))
    transcript.stated("manual_pages.edition", r"edition date of (\d\d?-\d\d)\b")
    if own:
        rest = transcript.lines[transcript.lines.index(own[0]) :]
        notices = (PrintedValue(cell.text, line) for line in rest for cell in line.cells if cell.text.startswith("©"))
        settings.printed("manual_pages.legend", next(notices, None))


def _everywhere(lines: Sequence[CircularLine], pattern: str) -> Iterator[PrintedValue]:
    compiled = re.compile(pattern)
    return (PrintedValue(found[0], line) for line in lines for found in compiled.finditer(line.text))


def _states(lines: Sequence[CircularLine], title: str) -> Iterator[PrintedValue]:
    """The running heads name the state just before the review or the table, or just after the table's number."""
    head = re.compile(rf"(?:^|(?<=[A-Z]) |(?<= -) )(?:{title}|ADVISORY|(?:TABLE|^Table) [A-D]?\d)")
    for before, line in pairwise(lines):
        names = []
        if found := head.search(line.text):
            names.append((line.text[: found.start()].rstrip(" -"), line) if found.start() else (before.text, before))
        if re.fullmatch(r"TABLE \d+", before.text, re.IGNORECASE):
            names.append((line.text, line))
        for name, where in names:
            is_name = name.isupper() and re.fullmatch(r"[^\W\d][^\d():/,]{2,30}", name)
            if is_name and not _NOT_A_STATE.search(name):
                yield PrintedValue(titled(name.removeprefix("ENTIRE STATE ")), where)
