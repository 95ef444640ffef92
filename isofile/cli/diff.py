"""`isofile diff`."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import completion, options
from isofile.cli.process import DIFFERENT, TROUBLE, emit
from isofile.errors import listing


@click.command()
@click.argument("a", shell_complete=completion.filings)
@click.argument("b", required=False, metavar="B", shell_complete=completion.filings)
@click.option("--table", "tables", multiple=True, metavar="TABLE", help="Compare only this table. Repeatable.")
@click.option(
    "--tolerance",
    type=click.FloatRange(0, 1e15),
    metavar="X",
    help="Ignore differences up to X, in each cell's printed unit.",
)
@options.csv_option
@options.json_option
@click.option("--markdown", "as_markdown", is_flag=True, help="Print a short summary for a pull request.")
def diff(
    a: str,
    b: str | None,
    tables: Sequence[str],
    tolerance: float | None,
    as_csv: bool,
    as_json: bool,
    as_markdown: bool,
) -> None:
    """Show what moved between two runs, or two trees of runs, and why.

    A and B are each an output folder, a filing as review/name, or the path of a config; or both are folders that
    hold output folders. Exits with 0 when they are the same, 1 when they differ, and 2 on trouble. With --table or
    --tolerance, only the exhibits decide that.

    \b
    Example:
      isofile diff outputs/bop/oregon-2018 bop/oregon-2018
    """
    from decimal import Decimal

    from isofile.audit.diff import are_trees, diff, diff_trees, load_side
    from isofile.cli.views import diff as view

    if as_csv + as_json + as_markdown > 1:
        raise click.UsageError("Choose one of --csv, --json and --markdown.")
    names = options.expanded([a] if b is None else [a, b])
    if len(names) != 2:
        raise click.UsageError(f"Give two things to compare, A and B. This names {len(names)}: {listing(names)}.")
    a, b = names
    context, within = click.get_current_context(), None if tolerance is None else Decimal(repr(tolerance))
    if are_trees(Path(a), Path(b)):
        trees = diff_trees(Path(a), Path(b), tables, within)
        of_trees = view.trees_csv if as_csv else view.trees_json if as_json else view.of_trees
        emit(of_trees(trees)) if as_csv or as_json or as_markdown else view.show_trees(trees, a, b)
        has_trouble = any(each.status == "unreadable" for each in trees.branches)
        context.exit(TROUBLE if has_trouble else 0 if trees.is_same else DIFFERENT)
    sides = load_side(a), load_side(b)
    for config in dict.fromkeys(side.run.filing.document.path for side in sides if side.run):
        options.say_if_shipped(config)
    found = diff(*sides, tables, within)
    of_one = view.diff_csv if as_csv else view.diff_json if as_json else view.of_diff
    emit(of_one(found)) if as_csv or as_json or as_markdown else view.show_diff(found, a, b)
    context.exit(0 if found.is_same else DIFFERENT)
