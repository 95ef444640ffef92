"""`isofile REVIEW init`: starts a filing from a sample, from records, or from another filing."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from isofile.cli import completion
from isofile.cli.options import current_review, expanded, run_filing
from isofile.reviews import find_filing, review_module

if TYPE_CHECKING:
    from isofile.engine.new_filing import NewFiling
    from isofile.engine.starter import Draft


@click.command()
@click.argument("name")
@click.argument("files", nargs=-1, type=click.Path(path_type=Path), metavar="[FILE]...")
@click.option(
    "--from", "source", metavar="FILING", shell_complete=completion.filings, help="Roll this filing forward a year."
)
@click.option("--restate", is_flag=True, help="With --from, bring last year's experience up to date too (bop only).")
@click.option(
    "--copy",
    "original",
    metavar="FILING",
    shell_complete=completion.filings,
    help="Make an exact copy of this filing, to edit.",
)
@click.option(
    "--records", is_flag=True, help="Start from premium and loss records: the FILEs, or synthetic ones (bop only)."
)
@click.option("--premiums", multiple=True, metavar="FILE", help="A file of premium records. Implies --records.")
@click.option("--losses", multiple=True, metavar="FILE", help="A file of loss records. Implies --records.")
@click.option("--monthly", multiple=True, metavar="FILE", help="A file of monthly history. Implies --records.")
@click.option("--workbook", is_flag=True, help="Put the input tables in one workbook, with a sheet for each.")
def init(
    name: str,
    files: Sequence[Path],
    source: str | None,
    restate: bool,
    original: str | None,
    records: bool,
    workbook: bool,
    **by_kind: Sequence[str],
) -> None:
    """Start a filing: a commented config and input tables to edit. Never overwrites.

    \b
    Example:
      isofile {review} init my-state
    """
    from isofile.engine.new_filing import require_free

    kind_flags = [f"--{kind}" for kind, words in by_kind.items() if words]
    records = records or bool(kind_flags)
    records_flag = kind_flags[0] if kind_flags else "--records"
    ways_to_start = {"--from": source, "--copy": original, records_flag: records}
    given = [flag for flag, value in ways_to_start.items() if value]
    if original and workbook:
        given.append("--workbook")
    if len(given) > 1:
        raise click.UsageError(f"{given[0]} and {given[1]} cannot be used together.")
    if files and not records:
        raise click.UsageError(f"'{files[0]}' is one word too many. Files go with --records.")
    if restate and not source:
        raise click.UsageError("--restate goes with --from.")
    review = current_review()
    require_free(review, name)
    if original:
        _copy(review, original, name)
        return
    starter = review_module(review, "starter")
    if source:
        draft = starter.rolled_forward(run_filing(review, source), name, restate)
        draft.note_state()
    else:
        paths = {kind: list(map(Path, expanded(words))) for kind, words in by_kind.items()}
        paths["unsorted"] = list(map(Path, expanded(files)))
        draft = starter.fresh(name, paths if records else None)
    _create(draft, workbook, bool(source))


def _copy(review: str, original: str, name: str) -> None:
    from isofile.engine.copying import copy_of
    from isofile.engine.filing import load_filing

    copy = copy_of(load_filing(*find_filing(original, review)), name)
    copy.write()
    _show(copy, len(copy.files))


def _create(draft: Draft, as_workbook: bool, is_rolled_forward: bool) -> None:
    """A filing that is rolled forward keeps its tables in one workbook if its source did."""
    from isofile.writing.workbook.inputs import gather_in_workbook, is_one_workbook

    if as_workbook or (is_rolled_forward and is_one_workbook(draft.source)):
        gather_in_workbook(draft)
    file_count = len(draft.files)  # without the list of copied rows, which is not for the user to edit
    draft.finish()
    draft.write()
    _show(draft, file_count, draft.notes, list(dict.fromkeys(draft.needs_data.values())))


def _show(filing: NewFiling, file_count: int, notes: Sequence[str] = (), needs_data: Sequence[str] = ()) -> None:
    from isofile.errors import counted
    from isofile.reading.files import shown_path
    from isofile.writing.console import Screen

    screen, review, name = Screen(), filing.review, filing.name
    files = f"{counted(file_count, 'file')} in {shown_path(filing.inputs_folder)}"
    screen.line(f"Wrote {shown_path(filing.config_path)} and {files}")
    for note in notes:
        screen.line()
        screen.paragraph(note)
    screen.items("These tables need your data", needs_data)
    screen.line(f"\nThen: isofile {review} check {name}\n      isofile {review} run {name}")
