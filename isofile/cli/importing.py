"""`import`: from a circular, or from isofile's own workbook, to a filing."""

from pathlib import Path

import click


@click.command("import")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--name", metavar="NAME", help="The new filing's name. Default: the state and year.")
def import_command(file: Path, name: str | None) -> None:
    """Make a filing from an ISO circular, and verify it. Never overwrites.

    FILE is a PDF with a text layer, text, or a workbook of the tables as printed. A workbook that isofile wrote
    comes back as a filing with your edits.

    Exits with 0 when all is explained, 1 when the filing was written but has differences or gaps, and 2 on trouble.

    \b
    Example:
      isofile import LI-BP-2018-085.pdf --name oregon
    """
    from isofile.cli.views.importing import import_circular_and_show, import_workbook_and_show
    from isofile.importing.workbook.filing import is_own_workbook

    import_and_show = import_workbook_and_show if is_own_workbook(file) else import_circular_and_show
    click.get_current_context().exit(import_and_show(file, name))
