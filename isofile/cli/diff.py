"""`isofile diff`."""

from collections.abc import Sequence

import click

from isofile.cli import options
from isofile.cli.frame import DIFFERENT, emit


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
