"""`isofile REVIEW init`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from isofile.cli import completion
from isofile.cli.options import current_review, expanded, run_filing
from isofile.reviews import find_filing, review_module

if TYPE_CHECKING:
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

    named = [f"--{kind}" for kind, words in by_kind.items() if words]
    records = records or bool(named)
    flags = {"--from": source, "--copy": original, named[0] if named else "--records": records}
    starts = [flag for flag, given in flags.items() if given]
    if starts[1:] or (original and workbook):
        raise click.UsageError(f"{' and '.join([*starts, '--workbook'][:2])} cannot be used together.")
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
    from isofile.engine.copying import copy_filing
    from isofile.engine.filing import load_filing

    config, count = copy_filing(load_filing(*find_filing(original, review)), name)
    _show(review, config, count)


def _create(draft: Draft, as_workbook: bool, keeps_form: bool) -> None:
    from isofile.engine.starter import create
    from isofile.writing.workbook.inputs import gather_in_workbook, is_one_workbook

    if as_workbook or (keeps_form and is_one_workbook(draft.source)):
        gather_in_workbook(draft)
    config = create(draft)
    _show(draft.review, config, len(draft.files), draft.notes, list(dict.fromkeys(draft.needs_data.values())))


def _show(review: str, config: Path, count: int, notes: Sequence[str] = (), needed: Sequence[str] = ()) -> None:
    from isofile.engine.new_filing import paths_of
    from isofile.errors import counted
    from isofile.reading.files import shown_path
    from isofile.writing.console import Screen

    screen, name = Screen(), config.stem
    screen.line(f"Wrote {shown_path(config)} and {counted(count, 'file')} in {shown_path(paths_of(review, name)[1])}")
    for note in notes:
        screen.line()
        screen.paragraph(note)
    screen.items("These tables need your data", needed)
    screen.line(f"\nThen: isofile {review} check {name}\n      isofile {review} run {name}")
