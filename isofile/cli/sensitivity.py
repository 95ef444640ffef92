"""`sensitivity`."""

import click


@click.command()
def sensitivity() -> None:
    """Example: not built yet."""
