"""Finds every problem in a filing's config and inputs, without stopping at the first."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from isofile.engine.filing import Filing, require_review
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.notice import Notice
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import UnusableSettingError
from isofile.reading.configs.validation import validate
from isofile.reading.receipt import Receipt


class Findings(NamedTuple):
    problems: list[str]
    tables: int = 0
    notices: Sequence[Notice] = ()
    receipts: Sequence[Receipt] = ()


def check(review: AnyReview, document: Document) -> Findings:
    """Reads every table, then tries each stage. One that needs a faulty setting or table is passed over."""
    require_review(review, document)
    document = review.completed(document)
    config, problems = validate(review.schema, document)
    for name, harmless in (
        ("overrides", []),
        ("copied_tables", {}),
        ("copied_settings", {}),
        ("copied_from", None),
        ("cautions", []),
    ):
        config.__dict__.setdefault(name, harmless)
    try:
        run = Run(Filing(review, document, config))
    except UnusableSettingError:
        return Findings(problems)
    problems += [problem for each in run.inputs.problems.values() for problem in each]
    trials: list[Callable[[], object]] = [partial(run.result, stage) for stage in review.stages]
    with suppress(UnusableSettingError):
        trials.extend(review.checks(run))
    for trial in trials:
        try:
            with suppress(UnusableSettingError):
                trial()
        except IsofileError as error:
            problems += error.problems
    if not problems:
        problems = run.unused_overrides()
        run.warn_of_missing_reasons()
    receipts = [receipt for own in run.inputs.receipts.values() for receipt in own]
    return Findings(list(dict.fromkeys(problems)), len(run.inputs.tables), run.notices, receipts)
