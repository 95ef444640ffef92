"""The commands that span filings: diff and batch."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import options
from isofile.cli.frame import DIFFERENT, TROUBLE, complain, emit, warn_of


@click.command()
@click.argument("a")
@click.argument("b")
@click.option("--table", "tables", multiple=True, metavar="TABLE", help="Compare only this table. Repeatable.")
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1e15),
    metavar="X",
    help="Ignore differences up to X, in each cell's printed unit.",
)
@options.csv_option
@options.json_option
def diff(a: str, b: str, tables: Sequence[str], tolerance: float | None, as_csv: bool, as_json: bool) -> None:
    """Show what moved between two runs, and why.

    A and B are each an output folder, a filing as review/name, or the path of a config. Exits with 0 when they
    are the same, 1 when they differ, and 2 on trouble. With --table or --tolerance, only the exhibits decide that.

    \b
    Example:
      isofile diff outputs/bop/oregon-2018 bop/oregon-2018
    """
    from decimal import Decimal

    from isofile.audit.diff import diff, load_side
    from isofile.cli.diff_view import diff_csv, diff_json, show_diff

    if as_csv and as_json:
        raise click.UsageError("Choose one of --csv and --json.")
    found = diff(load_side(a), load_side(b), tables, None if tolerance is None else Decimal(repr(tolerance)))
    emit(diff_csv(found) if as_csv else diff_json(found)) if as_csv or as_json else show_diff(found, a, b)
    click.get_current_context().exit(0 if found.is_same else DIFFERENT)


@click.command()
@click.argument("references", nargs=-1, metavar="[CONFIG or FOLDER]...")
@click.option(
    "--out", type=click.Path(path_type=Path), default="outputs", metavar="DIR", help="Write under DIR, not outputs/."
)
@options.format_option
@click.option("--verify", is_flag=True, help="Also verify each filing that has published figures.")
@click.option("--quiet", "-q", is_flag=True, help="Show only warnings and errors.")
def batch(references: Sequence[str], out: Path, formats: list[str], verify: bool, quiet: bool) -> None:
    """Run many filings, and write one summary.

    With no arguments, runs every config under ./configs. Exits with 2 if a filing fails, or else with 1 if one
    does not verify.

    \b
    Example:
      isofile batch bop/oregon-2018 cpp/oregon-2018 --verify
    """
    from isofile.audit.batch import configs_of, run_batch, write_summary
    from isofile.cli.progress import Bar
    from isofile.cli.views import show_batch

    configs, outcomes = configs_of(references), []
    bar = None if quiet else Bar(f"Running {len(configs)} filings")
    try:
        for outcome in run_batch(configs, out, formats, verify):
            outcomes.append(outcome)
            if bar:
                bar.show(len(outcomes) / len(configs))
    finally:
        if bar:
            bar.close()
    for outcome in outcomes:
        warn_of([f"{outcome.reference}: {warning}" for warning in outcome.warnings])
        if outcome.message:
            complain("Error", outcome.message)
    summary = write_summary(outcomes, out)
    if not quiet:
        show_batch(outcomes, summary)
    statuses = {outcome.status for outcome in outcomes}
    click.get_current_context().exit(TROUBLE if "failed" in statuses else DIFFERENT if "different" in statuses else 0)
