"""`import`: from a circular, or from isofile's own workbook, to a filing."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import options


@click.command("import")
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=click.Path(path_type=Path))
@click.option("--name", metavar="NAME", help="The new filing's name. Default: the state and year.")
@click.option("--tables", "lists_tables", is_flag=True, help="Also list each table found, and how it verifies.")
def import_command(files: Sequence[Path], name: str | None, lists_tables: bool) -> None:
    """Make a filing from an ISO circular, and verify it. Never overwrites.

    Give the circular's files in any order, or their folder or .zip. Each is a Word document (.docx), a workbook of
    the tables as printed, a PDF with a text layer, or text. A workbook that isofile wrote, given alone, comes back as
    a filing with your edits.

    Exits with 0 when all is explained, 1 when the filing was written but has differences or gaps, and 2 on trouble.

    \b
    Example:
      isofile import LI-BP-2018-085.zip --name oregon
    """
    from isofile.cli.views.importing import import_circular_and_show, import_workbook_and_show
    from isofile.importing.workbook.filing import is_own_workbook

    paths = list(map(Path, options.expanded(files)))
    if len(paths) == 1 and is_own_workbook(paths[0]):
        click.get_current_context().exit(import_workbook_and_show(paths[0], name))
    click.get_current_context().exit(import_circular_and_show(paths, name, lists_tables))
