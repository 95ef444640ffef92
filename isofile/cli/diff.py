"""`isofile diff`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from isofile.cli import completion, options
from isofile.cli.process import DIFFERENT, TROUBLE, emit
from isofile.errors import listing

if TYPE_CHECKING:
    from decimal import Decimal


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
@click.option("--all", "show_all", is_flag=True, help="List every difference, however many there are.")
@options.csv_option
@options.json_option
@click.option("--markdown", "as_markdown", is_flag=True, help="Print a short summary for a pull request.")
def diff(
    a: str,
    b: str | None,
    tables: Sequence[str],
    tolerance: float | None,
    show_all: bool,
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

    from isofile.audit.diff import are_trees

    forms = [form for form, is_chosen in (("csv", as_csv), ("json", as_json), ("markdown", as_markdown)) if is_chosen]
    if len(forms) > 1:
        raise click.UsageError("Choose one of --csv, --json and --markdown.")
    names = options.expanded([a] if b is None else [a, b])
    if len(names) != 2:
        raise click.UsageError(f"Give two things to compare, A and B. This names {len(names)}: {listing(names)}.")
    a, b = names
    compare = _compare_trees if are_trees(Path(a), Path(b)) else _compare_runs
    exact_tolerance = None if tolerance is None else Decimal(repr(tolerance))
    click.get_current_context().exit(
        compare(a, b, tables, exact_tolerance, forms[0] if forms else None, show_all or bool(tables))
    )


def _compare_runs(
    a: str, b: str, tables: Sequence[str], tolerance: "Decimal | None", form: str | None, show_all: bool
) -> int:
    """Prints the diff in `form`, or else on the console, and returns the exit status."""
    from isofile.audit.diff import diff, load_snapshot
    from isofile.cli.views import diff as view

    snapshots = load_snapshot(a), load_snapshot(b)
    for config in dict.fromkeys(snapshot.run.filing.document.path for snapshot in snapshots if snapshot.run):
        options.say_if_shipped(config)
    found = diff(*snapshots, tables, tolerance)
    if form:
        writers = {"csv": view.diff_csv, "json": view.diff_json, "markdown": view.diff_markdown}
        emit(writers[form](found))
    else:
        view.show_diff(found, a, b, show_all)
    return 0 if found.is_same else DIFFERENT


def _compare_trees(
    a: str, b: str, tables: Sequence[str], tolerance: "Decimal | None", form: str | None, show_all: bool
) -> int:
    """As `_compare_runs`, for two trees of output folders."""
    from isofile.audit.diff import diff_trees
    from isofile.cli.views import diff as view

    trees = diff_trees(Path(a), Path(b), tables, tolerance)
    if form:
        writers = {"csv": view.trees_csv, "json": view.trees_json, "markdown": view.trees_markdown}
        emit(writers[form](trees))
    else:
        view.show_trees(trees, a, b, show_all)
    if any(filing.status == "unreadable" for filing in trees.filings):
        return TROUBLE
    return 0 if trees.is_same else DIFFERENT
