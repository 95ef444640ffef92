"""Finds every problem in a filing's config and inputs, without stopping at the first."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from isofile.engine.filing import Filing, require_review
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.notice import Notice
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import UnusableSettingError
from isofile.reading.configs.validation import validate
from isofile.reading.receipt import Receipt

_FALLBACKS: dict[str, Any] = {
    "overrides": [],
    "copied_tables": {},
    "copied_settings": {},
    "copied_from": None,
    "cautions": [],
}
"""Every run reads these settings as it starts. Where one is faulty, the check goes on without it."""


class Findings(NamedTuple):
    """What `check` found, with how many tables it read and how it read each file."""

    problems: list[str]
    tables: int = 0
    notices: Sequence[Notice] = ()
    receipts: Sequence[Receipt] = ()


def check(review: AnyReview, document: Document) -> Findings:
    """Reads every table, then tries each stage. One that needs a faulty setting or table is passed over."""
    require_review(review, document)
    document = review.completed(document)
    config, problems = validate(review.schema, document)
    for name, fallback in _FALLBACKS.items():
        config.__dict__.setdefault(name, fallback)
    try:
        run = Run(Filing(review, document, config))
    except UnusableSettingError:
        return Findings(problems)
    problems += run.inputs.all_problems() + _problems_in_stages(run)
    if not problems:
        problems = run.unused_overrides()
        run.warn_of_missing_reasons()
    receipts = list(chain.from_iterable(run.inputs.receipts.values()))
    return Findings(list(dict.fromkeys(problems)), len(run.inputs.tables), run.notices, receipts)


def _problems_in_stages(run: Run[Any]) -> list[str]:
    review, problems = run.filing.review, []
    attempts: list[Callable[[], object]] = [partial(run.result, stage) for stage in review.stages]
    with suppress(UnusableSettingError):
        attempts.extend(review.checks(run))
    for attempt in attempts:
        try:
            with suppress(UnusableSettingError):
                attempt()
        except IsofileError as error:
            problems += error.problems
    return problems
