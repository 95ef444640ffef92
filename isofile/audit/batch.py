"""Runs many filings, on several cores where there are enough. One that fails does not stop the rest."""

import os
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from isofile.audit.verify import ERRATA, published_folder, verify
from isofile.engine.filing import load_filing
from isofile.engine.locate import CONFIG_SUFFIXES, filings_of, project
from isofile.engine.memory import collect_seldom, without_collection
from isofile.engine.run import Run
from isofile.errors import IsofileError
from isofile.figures.csv_text import as_text, csv_bytes
from isofile.reading.files import shown_path
from isofile.reviews import REVIEWS, find_filing
from isofile.writing.folder import swapping
from isofile.writing.outputs import default_folder, write_outputs

SUMMARY = "batch-summary.csv"
_WORTH_A_PROCESS, _MOST_PROCESSES = 12, 4
"""Starting a process costs about six filings. Each may need the memory that a file of raw records does."""
_USUAL_HEADLINES = ("property", "liability", "overall")
"""The summary always has a column for these. Any others follow its last column."""


@dataclass
class Outcome:
    reference: str
    config: Path | None = None
    review: str = ""
    name: str = ""
    state: str = ""
    status: str = "ok"
    """ok, different (from the printed figures) or failed."""
    changes: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By headline: as CSV has it, and as people read it."""
    verified: str = ""
    message: str = ""
    warnings: list[str] = field(default_factory=list)


Work = Callable[[Sequence[str]], list[Outcome]]


def configs_of(references: Sequence[str]) -> list[str]:
    """Each config once. With no references: the project's, or else the shipped filings."""
    own = project() / "configs"
    if not references and not own.is_dir():
        return [f"{review}/{name}" for review in REVIEWS for name in filings_of(review)]
    found: dict[Path, str] = {}
    for reference in references or [str(own)]:
        inside = sorted(map(str, _configs_under(Path(reference)))) if Path(reference).is_dir() else []
        for each in inside or [reference]:
            found.setdefault(Path(each).resolve(), each)
    return list(found.values())


def _configs_under(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        is_hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if path.suffix.lower() in CONFIG_SUFFIXES and path.name != ERRATA and not is_hidden:
            yield path


def run_batch(references: Sequence[str], root: Path, formats: Sequence[str], with_verify: bool) -> Iterator[Outcome]:
    """Filings of one name come out together. They may claim the same folder, so one process takes them in turn."""
    namesakes: dict[str, list[str]] = {}
    for reference in references:
        namesakes.setdefault(Path(reference).stem.lower(), []).append(reference)
    work = partial(_run_in_turn, root=root, formats=formats, with_verify=with_verify)
    processes = min(os.cpu_count() or 1, _MOST_PROCESSES, len(namesakes) // _WORTH_A_PROCESS)
    groups = list(namesakes.values())
    for outcomes in map(work, groups) if processes < 2 else _in_workers(work, groups, processes):
        yield from outcomes


def _in_workers(work: Work, waiting: list[list[str]], processes: int) -> Iterator[list[Outcome]]:
    """A worker has its own pipe and one group at a time. If it is killed, only that group is lost."""
    from multiprocessing import connection, get_context

    spawning, workers = get_context("spawn"), []
    idle: list[Any] = []
    busy: dict[Any, list[str]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < processes:
                if not idle:
                    ours, theirs = spawning.Pipe()
                    worker = spawning.Process(target=_serve, args=(work, theirs))
                    worker.start()
                    theirs.close()
                    workers.append(worker)
                    idle.append(ours)
                pipe = idle.pop()
                busy[pipe] = waiting.pop(0)
                with suppress(OSError):  # a worker that has died is found when its pipe is read
                    pipe.send(busy[pipe])
            ready: list[Any] = connection.wait(list(busy))
            for pipe in ready:
                try:
                    outcomes = pipe.recv()
                    idle.append(pipe)
                except (EOFError, OSError):
                    outcomes = [_lost(reference) for reference in busy[pipe]]
                del busy[pipe]
                yield outcomes
    finally:
        for pipe in [*idle, *busy]:
            pipe.close()
        for worker in workers:
            worker.join()  # a filing that has started is finished, so no folder is left half done


def _serve(work: Work, pipe: Any) -> None:
    """A worker's life. It ends when the first process closes the pipe, or dies."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):  # these are the first process's to handle
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    collect_seldom()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(work(pipe.recv()))


def _lost(reference: str) -> Outcome:
    message = f"{reference}: its process was killed, perhaps for lack of memory. Run it again by itself."
    return Outcome(reference, name=Path(reference).stem, status="failed", message=message)


def _run_in_turn(references: Sequence[str], root: Path, formats: Sequence[str], with_verify: bool) -> list[Outcome]:
    outcomes, written = [Outcome(each, name=Path(each).stem) for each in references], dict[str, str]()
    for outcome in outcomes:
        try:
            _run_one(outcome, root, formats, with_verify, written)
        except Exception as error:  # whatever goes wrong with one filing, the others still run
            cause = error.problems[0] if isinstance(error, IsofileError) else f"{outcome.reference}: {error!r}"
            outcome.status, outcome.message = "failed", cause
    return outcomes


@without_collection()
def _run_one(outcome: Outcome, root: Path, formats: Sequence[str], with_verify: bool, written: dict[str, str]) -> None:
    if Path(outcome.reference).is_dir():
        raise IsofileError(f"{outcome.reference}: has no configs in it.")
    review, document = find_filing(outcome.reference)
    outcome.config, outcome.review = document.path, review.name
    run = Run(load_filing(review, document)).complete()
    outcome.state = f"{run.config.state} (synthetic)" if run.config.synthetic else run.config.state
    folder = default_folder(run, root)
    if (earlier := written.setdefault(str(folder).lower(), outcome.reference)) != outcome.reference:
        raise IsofileError(
            f"{outcome.reference}: would overwrite {earlier}'s outputs in {shown_path(folder)}. Rename one."
        )
    write_outputs(run, folder, formats)
    outcome.changes = {label: (cell.plain, cell.shown) for label, cell in run.headlines()}
    outcome.warnings = run.warnings
    if with_verify and not published_folder(run).is_dir():
        outcome.verified = "nothing published"
    elif with_verify:
        found = verify(run)
        outcome.verified = f"{found.unexplained} unexplained" if found.unexplained else "yes"
        if found.unexplained:
            starts = [f"the first difference is {each.cell.address}." for each in found.first_differences]
            outcome.status, outcome.message = "different", f"{outcome.reference}: {[*starts, *found.unmatched][0]}"
    for exhibit in run.exhibits.values():
        exhibit.withdraw()  # so that its memory goes at once, without a search for cycles


def write_summary(outcomes: Sequence[Outcome], root: Path) -> Path:
    with swapping(root) as swap:
        swap.stage(SUMMARY, csv_bytes(_summary_rows(outcomes)))
    return root / SUMMARY


def headlines_of(outcomes: Sequence[Outcome]) -> list[str]:
    """The label of every headline that a filing has, with the overall one last."""
    labels = dict.fromkeys([*_USUAL_HEADLINES, *(label for each in outcomes for label in each.changes)])
    return sorted(labels, key=lambda label: label == "overall")


def _summary_rows(outcomes: Sequence[Outcome]) -> list[list[str]]:
    others = [label for label in headlines_of(outcomes) if label not in _USUAL_HEADLINES]
    header = [
        "review",
        "filing",
        "state",
        "status",
        *(f"{each}_pct" for each in _USUAL_HEADLINES),
        "verified",
        "warnings",
        "message",
        *(f"{each.replace(' ', '_')}_pct" for each in others),
    ]
    return [
        header,
        *(
            [
                *map(as_text, (each.review, each.name, each.state, each.status)),
                *(each.changes.get(label, ("", ""))[0] for label in _USUAL_HEADLINES),
                each.verified,
                str(len(each.warnings)),
                as_text(each.message),
                *(each.changes.get(label, ("", ""))[0] for label in others),
            ]
            for each in outcomes
        ),
    ]
