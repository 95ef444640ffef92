"""Tells which review a circular is of, or what else it is."""

import re
from collections import Counter
from collections.abc import Sequence

from isofile.errors import IsofileError
from isofile.reading.circulars.cover import CIRCULAR_NUMBER, FILING_NUMBER
from isofile.reading.circulars.lines import Line, are_scattered
from isofile.reading.circulars.transcript import Circular, Transcript
from isofile.reviews import REVIEWS, review_module

_LINES_OF_BUSINESS = {
    "CA": "Commercial Auto",
    "CF": "Commercial Property",
    "CL": "Commercial Lines",
    "CM": "Commercial Inland Marine",
    "CR": "Crime and Fidelity",
    "CU": "Commercial Umbrella",
    "DP": "Dwelling",
    "FR": "Farm",
    "GL": "General Liability",
    "HO": "Homeowners",
    "PP": "Personal Auto",
    "PR": "Professional Liability",
    "WC": "Workers Compensation",
}
_PRINTED = ("bop", "cpp")
"""The reviews that ISO prints. Each has a module named circular."""
_LEAST_ROWS = 3


def recognise(lines: Sequence[Line], file: str) -> tuple[str, Transcript]:
    """The review whose numbered tables have the most rows here."""
    circulars: dict[str, Circular] = {name: review_module(name, "circular").CIRCULAR for name in _PRINTED}
    known = " or of ".join(REVIEWS[name].title for name in _PRINTED)
    numbers = [found for line in lines for found in re.finditer(f"{CIRCULAR_NUMBER}|{FILING_NUMBER}", line.text)]
    codes = Counter(found[1] or found[2] for found in numbers)
    named = {name: each for name, each in circulars.items() if each.code in codes}
    code = max(codes, key=codes.__getitem__, default="")
    if code in _LINES_OF_BUSINESS and sum(codes[each.code] for each in named.values()) < codes[code]:
        number = next(found[0] for found in numbers if code in found.groups())
        raise IsofileError(
            f"{file}: is a {_LINES_OF_BUSINESS[code]} filing, {number}. Import reads reviews of {known}."
        )
    if named and are_scattered(lines):
        raise IsofileError(
            f"{file}: has its figures one to a line, so the tables' rows are lost. "
            "Import the PDF itself, or text that keeps its layout, as from pdftotext -layout."
        )
    transcripts = {name: Transcript(each, lines) for name, each in (named or circulars).items()}
    review = max(transcripts, key=lambda name: _rows(transcripts[name]))
    if _rows(transcripts[review]) < _LEAST_ROWS:
        start = next((line.text for line in lines if not line.is_furniture), "")[:60]
        what = numbers[0][0] if numbers else f"it starts '{start}'"
        raise IsofileError(
            f"{file}: is another kind of filing or document ({what}), with none of the tables of a review of {known}."
        )
    return review, transcripts[review]


def _rows(transcript: Transcript) -> int:
    return sum(len(reading.placed) for table, reading in transcript.readings.items() if table.number)
