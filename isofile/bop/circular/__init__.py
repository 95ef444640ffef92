"""The Businessowners circular: its printed tables, and how they and its notes become a filing."""

from isofile.bop.circular.checks import checks
from isofile.bop.circular.inputs import read_inputs
from isofile.bop.circular.printed import changes, manual, supporting, trends
from isofile.bop.circular.settings import read_settings
from isofile.bop.config import BopConfig
from isofile.engine.circular_cover import PRIOR_REVISIONS, PROSE
from isofile.reading.circulars.confirmation import confirm_notes
from isofile.reading.circulars.transcript import CircularFormat, Transcript


def _transcribe(transcript: Transcript) -> None:
    read_settings(transcript)
    read_inputs(transcript)
    transcript.checks += checks(transcript)
    confirm_notes(transcript)


CIRCULAR = CircularFormat(
    "BP",
    "BUSINESSOWNERS",
    BopConfig,
    [PRIOR_REVISIONS, *changes.TABLES, *trends.TABLES, *supporting.TABLES, *manual.TABLES],
    rf"{PROSE}|OVERVIEW OF|CALCULATION OF ADJUSTED|Current Year Weight|^\d+ to \d+ Months",
    _transcribe,
)
