"""Arguments and options that several commands share, and the run that they describe."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from isofile.cli import completion
from isofile.cli.process import complain, warn_of
from isofile.errors import IsofileError
from isofile.reviews import find_filing

if TYPE_CHECKING:
    from isofile.engine.run import Run
    from isofile.figures.notice import Notice
    from isofile.writing.console import Screen

Settings = Sequence[tuple[str, str]]


def _parse_settings(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> Settings:
    if not given:
        return []
    from isofile.engine.settings import parse_setting

    try:
        return [parse_setting(text) for text in given]
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _parse_formats(context: click.Context, parameter: click.Parameter, given: Sequence[str]) -> list[str]:
    from isofile.writing.outputs import checked_formats

    return checked_formats([name for text in given for name in text.split(",")])


filing_argument = click.argument("filing", required=False, shell_complete=completion.filings)
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_parse_settings,
    help="Change a setting for this run. += and -= move it. Repeatable.",
)
restate_option = click.option(
    "--restate", is_flag=True, help="Carry changed trends, factors and dates into the supplied experience."
)
format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    default=["csv"],
    metavar="csv,xlsx,html,pdf",
    callback=_parse_formats,
    help="What to write: any of CSV exhibits (the default), a workbook, a report and a PDF.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print CSV, for scripts.")
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Show only warnings and errors.")


def expanded(words: Sequence[str | Path]) -> list[str]:
    """The words, with each pattern replaced by the folders and files that it matches. Windows shells leave that out."""
    from glob import glob

    from isofile.reading.files import LocationError
    from isofile.reading.records.sources import matching

    names = []
    for word in map(str, words):
        found = []
        if not Path(word).exists():
            found = sorted(map(Path, glob(f"{word}/", recursive=True)))  # noqa: PTH207 (absolute patterns)
            with suppress(LocationError):  # it may be a filing's name, and the command reports it if it is nothing
                found += matching(Path(), [word])
        names += [str(path) for path in found] or [word]
    return names


def optional_filing(given: Sequence[str], names: Sequence[str]) -> tuple[str | None, list[str]]:
    """Splits [FILING] from the arguments that must follow it. The word Table may stand before the first of them."""
    from isofile.engine.locate import CONFIG_SUFFIXES, filings_of

    words = list(given)
    if len(words) > len(names) and words[-len(names) - 1].lower() == "table":
        del words[-len(names) - 1]
    first = words[0].lower().removeprefix(f"{current_review()}/") if words else ""
    is_filing = first.endswith(CONFIG_SUFFIXES) or first in map(str.lower, filings_of(current_review()))
    if is_filing and len(words) <= len(names):
        raise click.UsageError(f"{names[len(words) - 1]} is missing, since '{words[0]}' is the filing.")
    if len(words) - len(names) not in (0, 1):
        raise click.UsageError(f"Give {' '.join(names)}, after the filing if there is more than one.")
    filings = expanded(words[: -len(names)])
    if len(filings) > 1:
        raise click.UsageError(f"'{words[0]}' matches {len(filings)} names, and only one filing can be given.")
    return (filings[0] if filings else None), words[-len(names) :]


def say_if_shipped(config: Path) -> None:
    """Says that a filing is a shipped one, so that nobody takes its figures for their own. For scripts, on stderr."""
    from isofile.engine.locate import is_shipped

    flags = click.get_current_context().params
    if is_shipped(config) and not flags.get("quiet"):
        is_for_scripts = any(flags.get(name) for name in ("as_csv", "as_json", "as_markdown"))
        click.echo(f"Using the {config.parent.name}/{config.stem} filing that ships with isofile.", err=is_for_scripts)


def current_review() -> str:
    """The review that the running command is for, which is the name of its group."""
    parent = click.get_current_context().parent
    assert parent and parent.command.name
    return parent.command.name


def run_filing(
    review: str,
    filing: str | None,
    settings: Settings = (),
    restate: bool = False,
    stage: str | None = None,
    screen: Screen | None = None,
) -> Run[Any]:
    """Runs a filing and reports its notices. With a screen, each stage is shown as it completes."""
    from isofile.cli.views.run import Progress
    from isofile.engine.what_if import run_with

    definition, document = find_filing(filing, review)
    run = run_with(definition, document, settings, restate, stage, Progress(screen))
    say_if_shipped(document.path)
    report_notices(run, screen)
    return run


def has_format() -> bool:
    """Whether the user gave --format."""
    return click.get_current_context().get_parameter_source("formats") is not click.core.ParameterSource.DEFAULT


def write_run(run: Run[Any], folder: Path | None, formats: Sequence[str]) -> list[str]:
    """Writes a run's outputs, if there is a folder, and reports any new warnings. Returns the files' names."""
    from isofile.writing.outputs import write_outputs

    reported = len(run.warnings)
    earlier = _earlier_what_if(run, folder) if folder and run.filing.document.changed else ""
    names = write_outputs(run, folder, formats) if folder else []
    warn_of(run.warnings[reported:])
    if earlier:
        complain("Note", f"This replaced the files of an earlier what-if. To keep both, use --out. It said: {earlier}")
    return names


def _earlier_what_if(run: Run[Any], folder: Path) -> str:
    """The first notice of another what-if whose files are in the folder, which names its settings."""
    from isofile.writing.manifest import read_manifest

    with suppress(IsofileError, OSError, LookupError, TypeError):
        manifest = read_manifest(folder)
        if manifest["config"] != run.filing.settings():
            return next((str(notice["text"]) for notice in manifest["notices"] if notice["kind"] == "what-if"), "")
    return ""


def report_notices(run: Run[Any], screen: Screen | None = None) -> None:
    """Shows a run's notices, and marks the cells that they are about."""
    from isofile.engine.annotations import annotate

    show_notices(run.notices, screen)
    annotate(run)


def show_notices(notices: Sequence[Notice], screen: Screen | None) -> None:
    """Warnings go to stderr. So do notes, where there is no screen."""
    from isofile.figures.notice import WARNING_KINDS

    for notice in notices:
        if notice.kind in WARNING_KINDS:
            complain("Warning", notice.for_console)
    for notice in notices:
        if notice.kind in ("what-if", "estimate", "unfit", "note"):
            if screen:
                screen.paragraph(notice.for_console)
            else:
                complain("Note", notice.for_console)
