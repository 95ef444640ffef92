"""The package policy circular: its printed tables, and how they and its notes become a filing."""

from isofile.cpp.circular.filing import transcribe
from isofile.cpp.circular.printed import TABLES
from isofile.cpp.config import CppConfig
from isofile.engine.circular_cover import PRIOR_REVISIONS, PROSE
from isofile.reading.circulars.transcript import CircularFormat

CIRCULAR = CircularFormat("ML", "COMMERCIAL PACKAGE POLICY", CppConfig, [PRIOR_REVISIONS, *TABLES], PROSE, transcribe)
