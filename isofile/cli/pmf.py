"""`isofile cpp pmf`."""

import click

from isofile.cli import options
from isofile.cli.process import emit


@click.command()
@options.filing_argument
@click.option(
    "--cap", is_flag=True, help="Add the capped PMFs, the changes, and the redistribution of the off-balance."
)
@options.csv_option
@options.set_option
@options.restate_option
def pmf(filing: str | None, cap: bool, as_csv: bool, settings: options.Settings, restate: bool) -> None:
    """Show current and indicated PMFs by type of policy. Writes nothing.

    \b
    Example:
      isofile cpp pmf oregon-2018 --cap
    """
    from isofile.cli.views.run import show_headlines
    from isofile.cpp.pmf_table import pmf_table
    from isofile.figures.csv_text import csv_text, exhibit_rows
    from isofile.writing.console import Screen

    run = options.run_filing("cpp", filing, settings, restate)
    table = pmf_table(run, cap)
    if as_csv:
        emit(csv_text(exhibit_rows(table, run.config.synthetic)))
        return
    screen = Screen()
    screen.exhibit(table, run.filing.heading)
    if cap:
        screen.exhibit(run.exhibits["02_capped-revenue"])
        show_headlines(screen, run)
