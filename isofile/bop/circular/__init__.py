"""The Businessowners circular: its printed tables, and how they and its notes become a filing."""

from isofile.bop.circular import changes, pages, supporting, trends
from isofile.bop.circular.inputs import draw_up_inputs
from isofile.bop.circular.settings import draw_up_settings
from isofile.bop.config import BopConfig
from isofile.reading.circulars.cover import PRIOR_REVISIONS, PROSE
from isofile.reading.circulars.transcript import CircularFormat, Transcript


def _transcribe(transcript: Transcript) -> None:
    draw_up_settings(transcript)
    draw_up_inputs(transcript)


CIRCULAR = CircularFormat(
    "BP",
    "BUSINESSOWNERS",
    BopConfig,
    [PRIOR_REVISIONS, *changes.TABLES, *trends.TABLES, *supporting.TABLES, *pages.TABLES],
    rf"{PROSE}|OVERVIEW OF|CALCULATION OF ADJUSTED|Current Year Weight|^\d+ to \d+ Months",
    _transcribe,
)
