"""The stages that read raw records, in order, and what judges their results."""

from collections.abc import Callable
from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.records.losses import loss_records
from isofile.bop.records.premiums import premium_records
from isofile.bop.records.summaries import summaries
from isofile.engine.review import Stage
from isofile.engine.run import Run

RECORD_STAGES: tuple[Stage[Run[BopConfig], Any], ...] = (premium_records, loss_records, summaries)
RECORD_JUDGES: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {}
