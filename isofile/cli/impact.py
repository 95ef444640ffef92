"""`isofile bop impact` and `isofile cpp impact`."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import options
from isofile.cli.process import complain
from isofile.errors import IsofileError


@click.command()
@click.argument("words", nargs=-1, metavar="[FILING] BOOK...")
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write the exhibits and policies into DIR.")
@options.format_option
@click.option("--all", "show_all", is_flag=True, help="Show every exhibit.")
@options.quiet_option
@options.set_option
def impact(
    words: Sequence[str], out: Path | None, formats: list[str], show_all: bool, quiet: bool, settings: options.Settings
) -> None:
    """Show the filing's rate impact on a company's own book of policies.

    BOOK is CSV, Excel or Parquet with the columns policy, territory, coverage and premium. A package policy book has
    top and side in place of territory and coverage. --set takes the settings of `isofile adopt`. Nothing is written
    without --out or --format.

    \b
    Example:
      isofile {review} impact {sample} book.csv --set multiplier.current=1.4 --set multiplier.selected=revenue-neutral
    """
    from isofile.adopt.impact import impact_run
    from isofile.adopt.stages.circular import circular
    from isofile.cli.views.impact import show_impact
    from isofile.cli.views.receipt import show_briefly
    from isofile.cli.views.run import Progress, show_files
    from isofile.writing.console import Screen
    from isofile.writing.outputs import default_folder

    filing, (first_book,) = options.optional_filing(words[:2], ["BOOK"])
    screen = None if quiet else Screen()
    try:
        run = impact_run(filing, [first_book, *words[2:]], settings, options.current_review(), Progress(screen))
    except IsofileError as error:  # there is no config for `check` to list the other problems of
        for problem in error.problems[:-1]:
            complain("Error", problem)
        raise IsofileError(error.problems[-1]) from None
    options.say_if_shipped(run.result(circular).run.filing.document.path)
    options.report_notices(run, screen)
    folder = out or (default_folder(run) if options.has_format() else None)
    names = options.write_run(run, folder, formats)
    if screen:
        show_briefly(screen, run.inputs.receipts["book"])
        show_impact(screen, run, show_all)
        show_files(screen, folder, names)
