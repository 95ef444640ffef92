"""The commands that every review has."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

import click

from isofile.cli import completion, options
from isofile.cli.init import init
from isofile.cli.options import Settings, current_review, optional_filing, run_filing
from isofile.cli.process import DIFFERENT, TROUBLE, CommandGroup, complain, emit, warn_of
from isofile.errors import IsofileError, counted, listing
from isofile.reviews import ReviewEntry


def review_group(review: str, listed: ReviewEntry) -> click.Group:
    """The commands that every review has, and this one's own, with examples from its shipped filing."""
    group = CommandGroup(
        review,
        help=f"{listed.title}.\n\nFILING is a name under the project's configs/{review}/, a shipped filing, or "
        "the path of a config. It may be left out where `isofile list` shows only one."
        f"\n\n\b\nExample:\n  isofile {review} run {listed.sample}",
    )
    extra = [getattr(import_module(f"isofile.cli.{name}"), name) for name in listed.commands]
    for command in (run, show, check, verify, explain, init, *extra):
        text = (command.help or "").format(review=review, **listed._asdict())
        group.add_command(click.Command(command.name, callback=command.callback, params=command.params, help=text))
    return group


@click.command()
@options.filing_argument
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write straight into DIR, not outputs/REVIEW/FILING/."
)
@options.format_option
@click.option(
    "--stage",
    metavar="NAME",
    shell_complete=completion.stages,
    help="Run one stage with what it needs, and show it. Writes only with --out.",
)
@click.option("--all", "show_all", is_flag=True, help="Show every exhibit.")
@click.option("--quiet", "-q", is_flag=True, help="Show only warnings and errors.")
@options.set_option
@options.restate_option
def run(
    filing: str | None,
    out: Path | None,
    formats: list[str],
    stage: str | None,
    show_all: bool,
    quiet: bool,
    settings: Settings,
    restate: bool,
) -> None:
    """Run the review, and write its exhibits and manual pages.

    With --set and no --out, the files go to outputs/REVIEW/FILING-what-if/.

    \b
    Example:
      isofile {review} run {sample} --format csv,xlsx,html
    """
    from isofile.cli.views.run import show_files, show_run
    from isofile.writing.console import Screen
    from isofile.writing.outputs import default_folder

    screen = None if quiet else Screen()
    done = run_filing(current_review(), filing, settings, restate, stage, screen)
    folder = out or (None if stage else default_folder(done))
    names = options.write_run(done, folder, formats)
    if screen:
        show_run(screen, done, show_all)
        show_files(screen, folder, names)


@click.command()
@click.argument("words", nargs=-1, metavar="[FILING] TABLE", shell_complete=completion.filings_then_tables)
@options.csv_option
@options.set_option
@options.restate_option
def show(words: Sequence[str], as_csv: bool, settings: Settings, restate: bool) -> None:
    """Show a table, by its number or its file's name. Writes nothing.

    \b
    Example:
      isofile {review} show {sample} {table}
    """
    from isofile.engine.annotations import exhibits_named
    from isofile.figures.csv_text import csv_text, exhibit_rows
    from isofile.writing.console import Screen

    filing, (table,) = optional_filing(words, ["TABLE"])
    done = run_filing(current_review(), filing, settings, restate)
    stream = f"{table.lower().removesuffix('.csv')}.csv"
    if stream in done.streams:
        raise IsofileError(f"{stream} can be too long to show. `run` writes it, and `explain` shows any one row.")
    names = exhibits_named(done, table)
    if as_csv and len(names) > 1:
        raise IsofileError(f"--csv prints one exhibit, and '{table}' could be any of: {listing(names)}.")
    for name in names:
        exhibit = done.exhibits[name]
        if as_csv:
            emit(csv_text(exhibit_rows(exhibit, done.config.synthetic)))
        else:
            Screen().exhibit(exhibit, f"{done.filing.heading}: {exhibit.name}")


@click.command()
@options.filing_argument
def check(filing: str | None) -> None:
    """Show how each input file was read, and report every problem. Exits with 2 if there is one.

    \b
    Example:
      isofile {review} check {sample}
    """
    from isofile.cli.views.receipt import show_receipts
    from isofile.engine.check import check
    from isofile.engine.locate import advice_on_shipped
    from isofile.reviews import find_filing
    from isofile.writing.console import Screen

    review, document = find_filing(filing, current_review())
    problems, tables, notices, receipts = check(review, document)
    options.say_if_shipped(document.path)
    show_receipts(Screen(), receipts)
    for problem in problems:
        complain("Error", problem)
    if advice := advice_on_shipped(" ".join(problems)):
        click.echo(advice, err=True)
    options.show_notices(notices, Screen())
    done = f"All {tables} tables were read, and every stage ran" if tables else "Every stage ran"
    verdict = counted(len(problems), "problem") if problems else f"no problems. {done}"
    Screen().line(f"{document.file}: {verdict}.")
    click.get_current_context().exit(TROUBLE if problems else 0)


@click.command()
@options.filing_argument
@options.json_option
@click.option("--accept", "accepts", is_flag=True, help="Record today's differences in published/errata.yaml.")
@click.option("--reason", metavar="TEXT", help="With --accept: why they differ. Default: that they were not examined.")
def verify(filing: str | None, as_json: bool, accepts: bool, reason: str | None) -> None:
    """Compare a run with the printed figures in the inputs' published/ folder.

    Exits with 0 when nothing is unexplained, 1 when something is, and 2 on trouble. A difference that was
    accepted is unexplained again when either of its figures changes.

    \b
    Example:
      isofile {review} verify {sample}
    """
    import json

    from isofile.audit.accept import accept
    from isofile.audit.verify import report_of, verify
    from isofile.cli.views.verify import show_acceptance, show_verification

    if reason is not None and not accepts:
        raise click.UsageError("--reason goes with --accept.")
    done = run_filing(current_review(), filing)
    found, added = accept(done, reason or "") if accepts else (verify(done), 0)
    if as_json:
        emit(json.dumps(report_of(found), indent=1) + "\n")
    else:
        show_verification(found)
        if accepts:
            show_acceptance(found, added)
    warn_of(found.warnings)
    click.get_current_context().exit(DIFFERENT if found.unexplained else 0)


@click.command()
@click.argument("words", nargs=-1, metavar="[FILING] TABLE ROW COLUMN", shell_complete=completion.filings_then_tables)
@click.option(
    "--depth", type=click.IntRange(0), metavar="N", help="How many steps down to go. Default: what fits a screen."
)
@click.option("--all", "to_sources", is_flag=True, help="Go all the way down to every source.")
@options.set_option
@options.restate_option
def explain(words: Sequence[str], depth: int | None, to_sources: bool, settings: Settings, restate: bool) -> None:
    """Show where a figure came from, down to the input's line or the config's key.

    ROW is the row's key in the CSV file, with / between its parts.

    \b
    Example:
      isofile {review} explain {sample} {cell}
    """
    from isofile.audit.explain import explain, find_cell
    from isofile.cli.views.run import show_explanation
    from isofile.engine.citations import Citations

    filing, (table, row, column) = optional_filing(words, ["TABLE", "ROW", "COLUMN"])
    done = run_filing(current_review(), filing, settings, restate)
    done.filing.review.look_up(done, table, row)
    cell = find_cell(done, table, row, column)
    show_explanation(done, explain(cell, float("inf") if to_sources else depth, Citations(done.filing)))
