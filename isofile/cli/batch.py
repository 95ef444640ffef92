"""`isofile batch`."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import completion, options
from isofile.cli.process import DIFFERENT, TROUBLE, complain, warn_of


@click.command()
@click.argument("references", nargs=-1, metavar="[CONFIG or FOLDER]...", shell_complete=completion.filings)
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write under DIR, not outputs/.")
@options.format_option
@click.option("--verify", is_flag=True, help="Also verify each filing that has published figures.")
@options.quiet_option
def batch(references: Sequence[str], out: Path | None, formats: list[str], verify: bool, quiet: bool) -> None:
    """Run many filings, and write one summary.

    With no arguments, runs every config under the project's configs/. Exits with 2 if a filing fails, or else with 1
    if one does not verify.

    \b
    Example:
      isofile batch bop/oregon-2018 cpp/oregon-2018 --verify
    """
    from isofile.audit.batch import configs_of, run_batch, write_summary
    from isofile.cli.views.batch import show_batch
    from isofile.engine.locate import project
    from isofile.writing.console import Bar

    out = out or project() / "outputs"
    configs = configs_of(options.expanded(references))
    outcomes = []
    bar = None if quiet else Bar(f"Running {len(configs)} filings")
    try:
        for outcome in run_batch(configs, out, formats, verify):
            outcomes.append(outcome)
            if bar:
                bar.show(len(outcomes) / len(configs))
    finally:
        if bar:
            bar.close()
    outcomes.sort(key=lambda outcome: configs.index(outcome.reference))
    for outcome in outcomes:
        if outcome.config:
            options.say_if_shipped(outcome.config)
        warn_of([f"{outcome.reference}: {warning}" for warning in outcome.warnings])
        if outcome.message:
            complain("Error", outcome.message)
    summary = write_summary(outcomes, out)
    if not quiet:
        show_batch(outcomes, summary)
    statuses = {outcome.status for outcome in outcomes}
    if "failed" in statuses:
        click.get_current_context().exit(TROUBLE)
    click.get_current_context().exit(DIFFERENT if "different" in statuses else 0)
