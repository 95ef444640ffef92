"""`impact`."""

import click


@click.command()
def impact() -> None:
    """Example: not built yet."""
