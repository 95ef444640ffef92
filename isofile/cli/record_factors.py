"""`isofile bop record-factors`."""

from collections.abc import Sequence

import click

from isofile.cli import options


@click.command("record-factors")
@options.filing_argument
@click.option("--year", "years", multiple=True, metavar="YEAR", help="Only the accident year that ends in YEAR.")
def record_factors(filing: str | None, years: Sequence[str]) -> None:
    """Record that the supplied experience is already at the config's trends, development and other factors.

    Run it after putting in new experience. --restate then starts from these factors.

    \b
    Example:
      isofile {review} record-factors my-state
    """
    from isofile.engine.experience_factors import rewrite_record
    from isofile.engine.filing import load_filing
    from isofile.reading.files import shown_path
    from isofile.reviews import find_filing

    path = rewrite_record(load_filing(*find_filing(filing, options.current_review())), years)
    which = f" of {', '.join(years)}" if years else ""
    click.echo(f"Wrote {shown_path(path)}. The experience{which} is now assumed to stand at the config's factors.")
