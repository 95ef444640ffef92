"""Arguments and options that several commands share, and the run that they describe."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from isofile.cli.frame import complain, warn_of
from isofile.reviews import find_filing

if TYPE_CHECKING:
    from isofile.engine.run import Run
    from isofile.writing.console import Screen

Settings = Sequence[tuple[str, str]]


def _pairs(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> Settings:
    pairs = [each.partition("=") for each in given]
    for key, sign, _ in pairs:
        if not (sign and key.strip()):
            raise click.BadParameter(f"'{key}' should read key=value, such as dates.effective=2019-06-01.")
    return [(key.strip(), value) for key, _, value in pairs]


def _formats(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> list[str]:
    from isofile.writing.outputs import checked_formats

    return checked_formats([name for each in given for name in each.split(",")])


filing_argument = click.argument("filing", required=False)
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_pairs,
    help="Change a setting for this run. Repeatable.",
)
format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    default=["csv"],
    metavar="csv,xlsx,html",
    callback=_formats,
    help="What to write: any of CSV exhibits (the default), a workbook and a report.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print CSV, for scripts.")


def optional_filing(words: Sequence[str], names: Sequence[str]) -> tuple[str | None, list[str]]:
    """Splits [FILING] from the arguments that must follow it."""
    if len(words) - len(names) not in (0, 1):
        raise click.UsageError(
            f"Give {' '.join(names)}, with the filing before {'it' if len(names) == 1 else 'them'} if need be."
        )
    return (words[0] if len(words) > len(names) else None), list(words[-len(names) :])


def run_filing(
    review: str, filing: str | None, settings: Settings = (), stage: str | None = None, screen: Screen | None = None
) -> Run[Any]:
    """Runs a filing and reports its warnings. With a screen, each stage is shown as it completes."""
    from isofile.cli.progress import Progress
    from isofile.engine.filing import load_filing, with_settings
    from isofile.engine.run import Run
    from isofile.engine.what_if import reach_notes

    found, original = find_filing(filing, review)
    loaded = load_filing(found, with_settings(original, settings))
    if screen:
        screen.paragraph(loaded.heading, "bold")
    run = Run(loaded, Progress(screen)).complete(stage)
    warn_of(run.warnings)
    for note in reach_notes(run, original, settings) if settings and not stage else ():
        screen.paragraph(note) if screen else complain("Note", note)
    return run
