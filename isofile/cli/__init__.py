"""The command line. Commands parse, call the library and show; each imports what it needs only when it runs."""

import click

from isofile import __version__
from isofile.cli.audit import batch, diff
from isofile.cli.calc import calc
from isofile.cli.frame import Main
from isofile.cli.pmf import pmf
from isofile.cli.review import review_group
from isofile.reviews import REVIEWS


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
    """List the filings under ./configs, and those that ship with isofile.

    \b
    Example:
      isofile list
    """
    from isofile.cli.views import show_filings

    show_filings()


_GROUPS = {name: review_group(name, title) for name, title in REVIEWS.items()}
_GROUPS["cpp"].add_command(pmf)
for _command in (*_GROUPS.values(), diff, batch, calc):
    main.add_command(_command)
