"""`isofile bop sensitivity` and `isofile cpp sensitivity`."""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import options
from isofile.cli.process import emit, warn_of

_Target = tuple[str | None, float]
"""The headline, if one is named, and the change in percent that it should have."""


def _parse_target(context: click.Context, parameter: click.Parameter, given: str | None) -> _Target | None:
    from isofile.reading.values import parse_number

    if given is None:
        return None
    headline, _, change = given.rpartition("=")
    try:
        return headline.strip() or None, parse_number(change.strip()).value
    except ValueError:
        raise click.BadParameter(f"'{given}' should be a change in percent, such as 0 or property=2.5.") from None


def _varied(given: Sequence[str], has_target: bool) -> dict[str, list[str]]:
    """The values to try for each setting that --vary names."""
    from isofile.audit.sensitivity import values_of

    if has_target and (len(given) != 1 or given[0].partition("=")[2]):
        raise click.UsageError("With --target, name the one setting to search, with no values: --vary KEY --target 0.")
    varied = {}
    for text in given:
        key, _, listed = text.partition("=")
        varied[key.strip()] = values_of(listed)
    if len(given) > 2 or len(varied) < len(given):
        raise click.UsageError("Give --vary once, or twice for two different settings.")
    if not has_target and not all(key and all(values) for key, values in varied.items()):
        raise click.UsageError("--vary should read KEY=A,B,C, with no value left empty.")
    if any(re.fullmatch(r"0\d\d(\.\d+)?", value) for values in varied.values() for value in values):
        raise click.UsageError("In --vary, a comma starts the next value. Write numbers without thousands separators.")
    return varied


@click.command()
@options.filing_argument
@click.option("--vary", multiple=True, metavar="KEY=A,B,C", help="Try each of these values. Give it once or twice.")
@click.option(
    "--target",
    metavar="[HEADLINE=]PERCENT",
    callback=_parse_target,
    help="With --vary KEY, find the value that gives this overall, property or liability change.",
)
@click.option("--all", "show_all", is_flag=True, help="Show every step, not only the largest.")
@options.csv_option
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write the run and this table into DIR.")
@options.format_option
@options.set_option
@options.restate_option
def sensitivity(
    filing: str | None,
    vary: Sequence[str],
    target: _Target | None,
    show_all: bool,
    as_csv: bool,
    out: Path | None,
    formats: list[str],
    settings: options.Settings,
    restate: bool,
) -> None:
    """Rank the selections and inputs by how far a plausible step in each moves the overall change.

    Experience is restated wherever a setting needs it. Writes only with --out or --format; the report then has a
    tornado chart.

    \b
    Example:
      isofile {review} sensitivity {sample}
    """
    from isofile.audit.sensitivity import begin, ranking, solve, variations
    from isofile.cli.views import sensitivity as view
    from isofile.cli.views.run import Progress, show_files
    from isofile.figures.csv_text import csv_text, exhibit_rows
    from isofile.reviews import find_filing
    from isofile.writing.console import Screen
    from isofile.writing.outputs import default_folder

    varied = _varied(vary, target is not None)
    progress = Progress(Screen(stderr=True))
    study = begin(*find_filing(filing, options.current_review()), settings, restate, progress)
    run = study.base
    options.say_if_shipped(run.filing.document.path)
    options.report_notices(run)
    if target:
        exhibit, outcomes = solve(study, next(iter(varied)), *target)
    elif varied:
        exhibit, outcomes = variations(study, varied)
    else:
        exhibit, outcomes = ranking(study)
    if out is None and options.has_format():
        out = default_folder(run).with_name(f"{run.filing.name}-what-if")
    names = options.write_run(run, out, formats)
    if as_csv:
        warn_of(study.caveats)
        warn_of([f"Line {number}: {outcome.note}" for number, outcome in enumerate(outcomes, 1) if outcome.note])
        emit(csv_text(exhibit_rows(exhibit, run.config.synthetic)))
        return
    screen = Screen()
    if target:
        view.show_target(screen, study, outcomes)
    elif varied:
        view.show_variations(screen, study, outcomes)
    else:
        view.show_ranking(screen, study, outcomes, show_all)
    if out:
        show_files(screen, out, names)
