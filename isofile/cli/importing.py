"""`importing`."""

import click


@click.command("import")
def import_command() -> None:
    """Example: not built yet."""
