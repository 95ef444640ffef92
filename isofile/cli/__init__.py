"""The command line. Commands parse, call the library and show; each imports what it needs only when it runs."""

import click

from isofile.cli.batch import batch
from isofile.cli.calc import calc
from isofile.cli.diff import diff
from isofile.cli.importing import import_command
from isofile.cli.process import Main
from isofile.cli.review import review_group
from isofile.cli.samples import samples
from isofile.reviews import REVIEWS
from isofile.version import __version__


@click.group("isofile", cls=Main, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="isofile", message="%(prog)s %(version)s")
def main() -> None:
    """Reproduce, audit and rerun property/casualty advisory filings.

    \b
    Examples:
      isofile bop run oregon-2018
      isofile cpp pmf --cap
    """


@main.command("list")
def list_filings() -> None:
    """List the filings under the project's configs folder, and those that ship with isofile.

    \b
    Example:
      isofile list
    """
    from isofile.cli.views.run import show_filings

    show_filings()


for _name, _entry in REVIEWS.items():
    main.add_command(review_group(_name, _entry))
for _command in (import_command, diff, batch, calc, samples):
    main.add_command(_command)
