"""Finds every problem in a filing's config and inputs, without stopping at the first."""

from contextlib import suppress
from typing import NamedTuple

from isofile.engine.filing import Filing, require_review
from isofile.engine.review import AnyReview
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.reading.configs.document import Document
from isofile.reading.configs.schema import UnusableSettingError
from isofile.reading.configs.validation import validate


class Findings(NamedTuple):
    problems: list[str]
    warnings: list[str]
    tables: int


def check(review: AnyReview, document: Document) -> Findings:
    """Reads every table, then tries each stage. One that needs a faulty setting or table is passed over."""
    require_review(review, document)
    document = review.completed(document)
    config, problems = validate(review.schema, document)
    for name, harmless in (("overrides", []), ("copied_tables", {})):
        config.__dict__.setdefault(name, harmless)
    try:
        run = Run(Filing(review, document, config))
    except UnusableSettingError:
        return Findings(problems, [], 0)
    is_config_sound = not problems
    problems += [problem for each in run.inputs.problems.values() for problem in each]
    for stage in review.stages:
        try:
            with suppress(UnusableSettingError):
                run.result(stage)
        except IsofileError as error:
            problems += error.problems
        except (AssertionError, LookupError, ValueError):
            if is_config_sound:  # otherwise the stage has met keys that are already reported as not fitting together
                raise
    problems = problems or run.unused_overrides()
    run.warn_of_copied_tables()
    return Findings(list(dict.fromkeys(problems)), run.warnings, len(run.inputs.tables))
