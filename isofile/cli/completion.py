"""What the shell offers for filings, stages and tables. A fault here only means that nothing is offered."""

from collections.abc import Iterable
from contextlib import suppress

import click
from click.shell_completion import CompletionItem

from isofile.errors import IsofileError
from isofile.reviews import REVIEWS, find_filing, review_named


def _starting(names: Iterable[str], typed: str) -> list[CompletionItem]:
    return [CompletionItem(name) for name in names if name.lower().startswith(typed.lower())]


def _review(context: click.Context) -> str | None:
    """The review whose command is being completed, if any."""
    name = context.parent.command.name if context.parent else None
    return name if name in REVIEWS else None


def filings(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
    """By name under a review's commands, and as review/name elsewhere. Where none fits, the shell offers files."""
    from isofile.engine.locate import filings_of

    review = _review(context)
    if review:
        names = list(filings_of(review))
    else:
        names = [f"{review_name}/{name}" for review_name in REVIEWS for name in filings_of(review_name)]
    return _starting(names, typed) or [CompletionItem(typed, type="file")]


def stages(context: click.Context, _: click.Parameter, typed: str) -> list[CompletionItem]:
    review = _review(context)
    return _starting((stage.name for stage in review_named(review).stages), typed) if review else []


def filings_then_tables(context: click.Context, parameter: click.Parameter, typed: str) -> list[CompletionItem]:
    """For [FILING] TABLE. The tables are those of a real run, unless that would mean reading raw records."""
    from isofile.engine.what_if import run_with

    words = context.params.get("words") or ()
    offered = [] if words else [choice for choice in filings(context, parameter, typed) if choice.type == "plain"]
    name = _review(context)
    if name and len(words) < 2:
        with suppress(IsofileError):
            review, document = find_filing(words[0] if words else None, name)
            if isinstance(document.data, dict) and document.data.keys() & {"records", "book"}:
                review, document = find_filing(REVIEWS[name].sample, name)
            offered += _starting(run_with(review, document).exhibits, typed)
    return offered
