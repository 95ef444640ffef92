"""`isofile REVIEW scenarios`."""

from collections.abc import Sequence
from pathlib import Path

import click

from isofile.cli import completion, options
from isofile.cli.process import complain, emit, warn_of


@click.command()
@click.argument("words", nargs=-1, metavar="[FILING] FILE", shell_complete=completion.filings)
@options.csv_option
@click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help="Write the response into DIR.")
@options.format_option
def scenarios(words: Sequence[str], as_csv: bool, out: Path | None, formats: list[str]) -> None:
    """Run each scenario in a file, restated, and show it beside the filed result.

    FILE is YAML that gives each scenario's name a list of settings, as --set takes them. With --format or --out, a
    response to send is written, by default to outputs/REVIEW/FILING-scenarios/.

    \b
    Example:
      isofile {review} scenarios {sample} questions.yaml --format pdf
    """
    from isofile.audit.scenarios import read_scenarios, respond
    from isofile.cli.views.run import Progress, show_files
    from isofile.figures.csv_text import csv_text
    from isofile.figures.notice import SYNTHETIC_DATA
    from isofile.reviews import find_filing
    from isofile.writing.console import Screen
    from isofile.writing.outputs import default_folder
    from isofile.writing.response import write_response

    if len(words) not in (1, 2):
        raise click.UsageError("Give the FILE of scenarios, after the filing if there is more than one.")
    review, document = find_filing(words[0] if len(words) == 2 else None, options.current_review())
    response = respond(review, document, read_scenarios(words[-1]), Progress(Screen(stderr=True)))
    filed = response.filed
    options.say_if_shipped(document.path)
    options.show_notices(filed.notices, None)
    if out is None and options.has_format():
        out = default_folder(filed).with_name(f"{filed.filing.name}-scenarios")
    had_files = out is not None and any(out.glob("*-scenarios.*"))
    names, warnings = write_response(response, out, formats) if out else ([], [])
    warn_of(warnings)
    if had_files:
        complain("Note", "This replaced the files of an earlier response. To keep both, use --out.")
    if as_csv:
        for name, run in response.runs.items():
            warn_of([f"{name}: {warning}" for warning in run.warnings if warning not in filed.warnings])
        if filed.config.synthetic:
            complain("Note", SYNTHETIC_DATA)
        emit(csv_text(response.changes))
        return
    screen = Screen()
    screen.paragraph(filed.filing.heading, "bold")
    for passage in response.passages:
        screen.items(passage.heading, passage.paragraphs)
    screen.exhibit(response.exhibit)
    if out:
        show_files(screen, out, names)
