"""`isofile samples`."""

import click


@click.command()
def samples() -> None:
    """Write a synthetic circular, books and experience into this folder, to try the other commands on.

    A file that is already there is left as it is.

    \b
    Example:
      isofile samples
    """
    from pathlib import Path

    from isofile.engine.locate import SHIPPED

    for source in (*sorted(SHIPPED.glob("inputs/samples/*")), SHIPPED / "inputs/adopt/example/synthetic-book.csv"):
        path = Path(source.name)
        if path.exists():
            click.echo(f"{path} is already there, and was left as it is.")
        else:
            path.write_bytes(source.read_bytes())
            click.echo(f"Wrote {path}")
