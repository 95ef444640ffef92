"""The stages that read raw records, in order, and what judges their results."""

from collections.abc import Callable
from typing import Any

from isofile.bop.config import BopConfig
from isofile.bop.records import plausibility
from isofile.bop.records.claims import claims
from isofile.bop.records.losses import loss_records
from isofile.bop.records.monthly import monthly_experience
from isofile.bop.records.premiums import premium_records
from isofile.bop.records.quality import data_quality
from isofile.bop.records.summaries import summaries
from isofile.bop.records.trend_history import record_histories
from isofile.bop.records.triangles import record_triangles
from isofile.engine.review import Stage
from isofile.engine.run import Run

RECORD_STAGES: tuple[Stage[Run[BopConfig], Any], ...] = (
    premium_records,
    claims,
    record_triangles,
    record_histories,
    loss_records,
    data_quality,
    summaries,
)
RECORD_JUDGES: dict[Stage[Run[BopConfig], Any], Callable[[Run[BopConfig], Any], None]] = {
    monthly_experience: plausibility.judge_monthly,
    premium_records: plausibility.judge_files,
    claims: plausibility.judge_files,
    record_triangles: plausibility.judge_triangles,
    loss_records: plausibility.judge_excess_factors,
    data_quality: plausibility.judge_quality,
    summaries: plausibility.judge_experience,
}
