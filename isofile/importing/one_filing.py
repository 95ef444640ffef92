"""Refuses files that belong to different filings. ISO gives one filing number to many states, so both are checked."""

import re
from collections import Counter
from collections.abc import Sequence

from isofile.engine.circular_cover import FILING_NUMBER, HISTORY, read_cover
from isofile.errors import IsofileError, listing
from isofile.reading.circulars.transcript import Transcript
from isofile.reading.states import STATES

_MOST_HEADING_WORDS = 8


def require_one_filing(parts: Sequence[Transcript]) -> None:
    """`parts` has a transcript of each file. One that names no state or no filing goes with any."""
    for part in parts:
        read_cover(part)
    for what, name_in in (("filings", _filing), ("states", _state)):
        files = {name: part.lines[0].file for part in reversed(parts) if (name := name_in(part))}
        if len(files) > 1:
            named = listing(f"{file} is for {name}" for name, file in sorted(files.items()))
            raise IsofileError(f"The files are of different {what}: {named}. Import one circular at a time.")


def _filing(part: Transcript) -> str:
    """The number in a file's headings, or on a cover. A sentence elsewhere may speak of an earlier filing."""
    earlier = {filing for (filing,) in part.rows(HISTORY)}
    counts: Counter[str] = Counter()
    for line in part.lines:
        is_heading = line.is_header_or_footer or len(line.text.split()) <= _MOST_HEADING_WORDS
        if is_heading or "circular" in part.settings:
            counts.update(found[0] for found in re.finditer(FILING_NUMBER, line.text) if found[0] not in earlier)
    return max(counts, key=counts.__getitem__, default="")


def _state(part: Transcript) -> str:
    """Where a file names no state, any words above a table may be taken for one. So it must be known, or in a title."""
    if "state" in part.settings.lacking:
        return ""
    state = part.settings.text("state")
    title = rf"(?:^|\n){re.escape(state.upper())}\s(?:{part.circular.title})"
    is_in_title = len(re.findall(title, "\n".join(line.text for line in part.lines))) > 1
    return state if state in STATES.values() or is_in_title else ""
